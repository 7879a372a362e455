"""A load factor that may hang on the length of the steps counts only if shorter steps repeat it."""

from collections.abc import Callable

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.model.solvers.outcome import LOST
from rclife.model.solvers.paths import STEP_TOLERANCE
from rclife.model.solvers.protocol import Capacities

# Far enough apart that two traces seldom share a wrong turn, which 1 and 2 do.
_REFINEMENTS = 2.5, 7.0
# A factor nearer to zero than this has its error from the held loads.
_LEAST_SCALE = 0.5
# Under a level moment, the tolerance of the iterations moves a rotation's factor this much.
_SCATTER = 0.04


def confirm(
    found: Capacities,
    samples: Ints,
    rows: list[int],
    reach: float,
    trace: Callable[[Ints, float], Capacities],
) -> None:
    """Trace some samples again until two traces agree in each of the `rows`, and keep the finer.
    A row on which none agree takes the least of its factors, and if they lie far apart it is
    unresolved above that."""
    traces = [found.take(samples)]
    for refinement in _REFINEMENTS:
        traces.append(finer := trace(samples, refinement))
        *earlier, latest = (each.of_rows(rows) for each in traces)
        agreements: Bools = np.array([_agree(each, latest, reach) for each in earlier])
        found.put(samples, finer)
        for each, agrees in zip(traces, np.asarray(agreements.all(axis=1)), strict=False):
            # Of two that agree, the finer may have been lost at the other's failure, or have ended
            # just short of a check that is met at the peak.
            unmet = np.isinf(latest.factors) & np.isfinite(each.factors[rows])
            (fuller,) = np.nonzero(agrees & (latest.unknown | unmet).any(axis=0))
            found.put(samples[fuller], each.take(fuller))
        (disputed,) = np.nonzero(~agreements.any(axis=0).all(axis=0))
        if not disputed.size:
            return
        samples, traces = samples[disputed], [each.take(disputed) for each in traces]
    block, open_rows = np.ix_(np.array(rows), samples), ~agreements[..., disputed].any(axis=0)
    whole = [each.of_rows(rows) for each in traces]
    least = np.min([each.factors for each in whole], axis=0)
    found.factors[block] = np.where(open_rows, least, found.factors[block])
    close = np.all([_agree(each, whole[0], reach, _SCATTER) for each in whole], axis=0)
    found.unknown[block] = np.where(open_rows, ~close, found.unknown[block])
    found.conditions[LOST][samples] = found.unknown[:, samples].any(axis=0)


def _agree(
    first: Capacities, second: Capacities, reach: float, share: float = STEP_TOLERANCE
) -> Bools:
    one, other = _bounded(first, reach), _bounded(second, reach)
    with np.errstate(invalid="ignore"):
        near = np.abs(one - other) <= share * np.maximum(np.abs(other), _LEAST_SCALE)
    return np.asarray(((one == other) | near & np.isfinite(other)) & ~first.unknown)


def _bounded(found: Capacities, reach: float) -> Floats:
    """A check that is met together with the last may or may not count, as it ends the path."""
    last = np.max(found.factors, axis=0, where=np.isfinite(found.factors), initial=-np.inf)
    return np.asarray(np.minimum(found.factors, np.where(np.isfinite(last), last, reach)))
