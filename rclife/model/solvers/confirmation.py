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
    earlier = [found.take(samples).of_rows(rows)]
    for refinement in _REFINEMENTS:
        finer = trace(samples, refinement)
        latest = finer.of_rows(rows)
        agreed = np.any([_agree(each, latest, reach) for each in earlier], axis=0)
        # A trace that was lost at the very load of another's failure confirms that.
        better = np.flatnonzero(~latest.unknown.any(axis=0) | ~agreed.all(axis=0))
        found.put(samples[better], finer.take(better))
        disputed = np.flatnonzero(~agreed.all(axis=0))
        if not disputed.size:
            return
        samples, earlier = samples[disputed], [each.take(disputed) for each in (*earlier, latest)]
    block, open_rows = np.ix_(np.array(rows), samples), ~agreed[:, disputed]
    least = np.min([each.factors for each in earlier], axis=0)
    found.factors[block] = np.where(open_rows, least, found.factors[block])
    close = np.all([_agree(each, earlier[0], reach, _SCATTER) for each in earlier], axis=0)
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
