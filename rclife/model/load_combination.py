"""A frame under each combination of the loads of a step, and each arrangement of its patterns and
vehicles: the worst one governs each check."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from rclife.concrete.section import AnySection
from rclife.model.frame import Frame
from rclife.model.instants import Instants
from rclife.model.load_processes import Combination
from rclife.model.solvers.protocol import Capacities, FrameSolver, Step

# The sections are built once for all combinations, so a smaller batch repays a call.
_LEAST_BATCH = 1024
# A call is repaid by samples that take so many times its fixed cost, and that fill some vectors.
_REPAID, _FEWEST, _MOST = 24, 32, 2048
# Of more loads that may help, an outline takes only each alone and all together at their least.
_MOST_TAILS = 3


class Combinations:
    """Those that differ in the loads on a frame. `raised` is a load whose factor is sought. A frame
    that `carries` its state goes straight from one combination to the next."""

    def __init__(
        self, frame: Frame, acting: frozenset[str], raised: str | None, carries: bool = False
    ) -> None:
        inputs, self.hinges = frame.inputs, frame.paths.hinges
        self._arrangements = range(len(frame.loads.arrangements))
        names = sorted(acting.intersection(inputs.processes.pulses))
        self._by_step: list[list[Combination]] = []
        for combinations in inputs.processes.combinations:
            # On a new frame the raised load starts from nothing, which checks its absence.
            absent = [each for each in combinations if each.get(raised or "") == ()]
            present = [each for each in combinations if each.get(raised or "") != ()]
            checked = absent + present if carries else present
            distinct = {tuple(each[name] for name in names): each for each in checked}
            self._by_step.append(list(distinct.values()))
        self._acting = acting if carries else acting - {raised}
        self._tails = inputs.processes.lapsing.union(inputs.two_tailed)
        self._in_time = any(len(each) > 1 for each in self._by_step)
        self.per_step = len(self._arrangements) * sum(map(len, self._by_step)) / len(self._by_step)

    def instants(self, step: Step) -> list[Step]:
        """Return a step under each of its combinations."""
        own = step.values
        if outline := step.request.outline:
            lows = _choices(sorted(self._acting & (self._tails | outline.helping)))
            return [step, *(step._replace(values=own.with_least(each)) for each in lows)]
        if not self._in_time:
            return [step]
        return [step._replace(values=own.under(each)) for each in self._by_step[own.step]]

    def arranged(self, step: Step) -> Iterator[Step]:
        """Yield an instant under each arrangement."""
        return (step._replace(arrangement=number) for number in self._arrangements)

    def steps(self, step: Step) -> Iterator[Step]:
        """Yield a step under each of its combinations and arrangements."""
        return (one for instant in self.instants(step) for one in self.arranged(instant))


def _choices(loads: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Yield the sets of loads that an outline takes at their least together."""
    for size in range(1, len(loads) + 1) if len(loads) <= _MOST_TAILS else (1, len(loads)):
        yield from itertools.combinations(loads, size)


class WorstCombination:
    """A solver that loads a new frame with each combination in turn."""

    def __init__(self, solver: FrameSolver, combinations: Combinations) -> None:
        self.single, self.combinations = solver, combinations
        self._worse = partial(keep_worst, hinges=combinations.hinges)
        self.name, self.is_direct = solver.name, solver.is_direct
        self.batch, self.least_batch = solver.batch, min(solver.least_batch, _LEAST_BATCH)
        self.section_cost = solver.section_cost
        self.cost = solver.cost + (solver.cost - self.section_cost) * (combinations.per_step - 1)
        self.call_cost = solver.call_cost * combinations.per_step

    def resistances(self, sections: Sequence[AnySection], size: int, earlier: Any = None) -> Any:
        return self.single.resistances(sections, size, earlier)

    def solve(self, step: Step, resistances: Any) -> Capacities:
        """The combinations of a small batch are solved side by side, as one larger batch."""
        instants, size = self.combinations.instants(step), step.values.size
        count = samples_in_call(self.single, self.single.call_cost) // size
        if min(count, len(instants)) < 2:
            return reduce(self._worse, (self.solve_instant(one, resistances) for one in instants))
        found: list[Capacities] = []
        for at in range(0, len(instants), count):
            values = Instants([(one.values, np.arange(size)) for one in instants[at : at + count]])
            joined = step._replace(values=values, request=step.request._replace(rows=None))
            whole = self.solve_instant(joined, resistances.take(values.samples))
            found += (whole.take(slice(n, n + size)) for n in range(0, values.size, size))
        return reduce(self._worse, found)

    def solve_instant(self, step: Step, resistances: Any) -> Capacities:
        """Take the loads as they are, under each arrangement."""
        found = (self.single.solve(one, resistances) for one in self.combinations.arranged(step))
        return reduce(self._worse, found)


def samples_in_call(solver: FrameSolver, fixed: float) -> int:
    """Return the samples beside which the `fixed` seconds of a call are small."""
    return int(np.clip(_REPAID * fixed / solver.cost, _FEWEST, _MOST))


def keep_worst(worst: Capacities, other: Capacities, hinges: int = 0) -> Capacities:
    """Keep each check's least factor, and the failure path of the combination that ends first.

    The first `hinges` modes are those that a path goes on from.
    Where the least is only a lower bound, so is the answer, unless the other has already failed.
    """
    factors, unknown = np.minimum(worst.factors, other.factors), worst.unknown
    if worst.unknown.any() or other.unknown.any():
        lower = other.factors < worst.factors
        failed = [~each.unknown & (each.factors <= 1) for each in (worst, other)]
        lower = (lower & ~(other.unknown & failed[0])) | (worst.unknown & failed[1])
        factors = np.where(lower, other.factors, worst.factors)
        unknown = np.where(lower, other.unknown, worst.unknown)
    ends = [each.modes[hinges:].min(axis=0, initial=np.inf) for each in (worst, other)]
    first = ends[1] < ends[0]
    if (endless := np.isinf(ends[0]) & np.isinf(ends[1])).any() and len(worst.modes):
        first |= endless & (other.modes.min(axis=0) < worst.modes.min(axis=0))
    conditions = {
        name: np.logical_or(worst.conditions.get(name, False), other.conditions.get(name, False))
        for name in {**worst.conditions, **other.conditions}
    }
    return replace(
        worst,
        factors=factors,
        unknown=unknown,
        modes=np.where(first, other.modes, worst.modes),
        conditions=conditions,
    )
