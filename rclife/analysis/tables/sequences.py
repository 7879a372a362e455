"""The order in which hinges fail on the way to collapse."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from rclife.analysis.run import Run
from rclife.arrays import Floats
from rclife.memo import remembered
from rclife.model.failure_paths import UNRESOLVED, FailurePath, FailurePaths
from rclife.model.history import History
from rclife.model.inputs import Values
from rclife.model.load_variable import LoadVariable
from rclife.model.reference_load import ReferenceLoad, Scaled, reference_load
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Request
from rclife.probability.intervals import binomial_lower, binomial_upper
from rclife.probability.problem import Arrays
from rclife.results.result import Line, Table

_MOST_SAMPLES, _SECONDS, _LISTED = 4096, 1.0, 10
_STREAM = 0x5E0


def tables(run: Run) -> dict[str, Table]:
    """Return the likeliest sequences in each scenario."""
    problem = run.problem.frame
    assert problem is not None
    most = min(_MOST_SAMPLES, run.case.method.samples or _MOST_SAMPLES)
    u = run.points(min(most, max(int(_SECONDS / problem.cost), 32)), _STREAM)
    load, count = problem.history.load, u.shape[1]
    # A load about which something was observed no longer has its own distribution.
    if load and run.update and run.update.involves(load.places):
        load = None
    batches = [u[:, samples] for samples in problem.batches(u)]
    scaled = None if problem.history.solver.is_direct else reference_load(problem.frame)
    subject = scaled or problem.history, load
    found = [part["modes"] for part in run.executor.map(_modes, subject, batches)]
    paths, applied = problem.frame.paths, problem.frame.factors[-1]
    lines: list[Line] = []
    for variant, modes in zip(problem.frame.variants, np.concatenate(found, axis=2), strict=True):
        ratio = modes[paths.hinges :].min(axis=0) / applied
        chance = load.exceeds(ratio) if load else 1.0 * (ratio <= 1)
        lines += ({"scenario": variant.name} | line for line in _likeliest(paths, modes, chance))
    note = (
        f"The order in which hinges {paths.hinge_event}, in {count:,} samples loaded to collapse. "
        "The share is of all these samples. The collapse share is of those that collapse by a "
        "load factor of "
        f"{applied:.4g}."
    )
    return {"sequences": Table.from_rows("Likeliest failure sequences", lines, note=note)}


def _modes(subject: tuple[History | Scaled, LoadVariable | None], u: Floats) -> Arrays:
    history, load = subject
    u = np.delete(u, load.places, axis=0) if load else u
    if isinstance(history, Scaled):
        return {"modes": history.factors(_under_reference(history.reference, u))}
    return {"modes": _traced(history, (load.others if load else history.frame.inputs).values(u))}


@remembered
def _under_reference(reference: ReferenceLoad, u: Floats) -> Floats:
    frame = reference.frame
    return _traced(History(frame, PathFollowing(frame)), frame.inputs.values(u))


def _traced(history: History, values: Values) -> Floats:
    return np.array([found.modes for _, _, found, _ in history.steps(values, Request(paths=True))])


def _likeliest(paths: FailurePaths, modes: Floats, chance: Floats) -> Iterator[Line]:
    size, any_load = len(chance), np.full(len(chance), np.finfo(float).max)
    counts = Counter(paths.count(modes, any_load))
    weights = paths.count(modes, any_load, chance)
    for path in sorted(counts, key=lambda path: (-weights[path], -counts[path], path))[:_LISTED]:
        count = np.array([float(counts[path])])
        yield {
            "sequence": _name(paths, path),
            "share": counts[path] / size,
            "share_lower": binomial_lower(count, size)[0],
            "share_upper": binomial_upper(count, size)[0],
            "collapse_share": weights[path] / (chance.sum() or np.nan),
        }


def _name(paths: FailurePaths, path: FailurePath) -> str:
    hinges, ending = paths.spell(path)
    last = "unresolved" if ending and ending.cause == UNRESOLVED else "peak"
    if ending and ending.location:
        last = f"{ending.cause} at {ending.location}"
    return " > ".join([*(str(hinge.location) if hinge else "…" for hinge in hinges), last])
