"""The steps of one variant of a history in which each step loads a new frame.

Such steps do not depend on each other. So the screen takes many at once, and what it leaves of
several instants is solved in one call, since a call costs as much as hundreds of samples.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rclife.arrays import Bools, Ints
from rclife.model.instants import Instants
from rclife.model.load_combination import WorstCombination, keep_worst
from rclife.model.screening import Screen
from rclife.model.solvers.protocol import Capacities, Step
from rclife.model.steel import MOST, Steel

# The least instants that repay a screen.
_FEW = 4


class Moment(NamedTuple):
    """A step that is to be solved, and the samples that may differ from the step before."""

    age: float
    step: Step
    due: Bools


class _Open(NamedTuple):
    """A moment's combinations of loads, and the (instant, sample) that need solving."""

    moment: Moment
    instants: list[Step]
    needed: Bools


class LookAhead:
    """`moment` gives each of so many `ages`. One call takes at most `together` samples."""

    def __init__(
        self,
        solver: WorstCombination,
        screen: Screen | None,
        steel: Steel,
        ages: Sequence[float],
        moment: Callable[[int], Moment],
        together: int,
    ) -> None:
        self._solver, self._screen, self._steel = solver, screen, steel
        self._ages, self._moment, self._together = ages, moment, together
        self._open: dict[int, _Open] = {}
        self._solved: dict[int, list[tuple[Ints, Capacities]]] = {}

    def solve(self, at: int, standing: Bools) -> tuple[Bools, Ints, Capacities | None]:
        """Return the samples of a moment to which nothing happens, those that were solved, and
        their answer. The rest are as they were. Moments are asked for in order."""
        if at not in self._open:
            self._plan(at)
        moment, _, needed = self._open[at]
        due, needed = moment.due & standing, needed & standing
        samples, found = np.flatnonzero(needed.any(axis=0)), None
        # A direct solver analyses sections as it meets them, and the first moment keeps them.
        alone = len(needed) == 1 and (
            at + 1 == len(self._ages) or (self._solver.is_direct and not at)
        )
        if samples.size and at not in self._solved and (alone or not self._is_sparse(needed)):
            # Picking samples out costs about as much as a fast solver does.
            if self._solver.is_direct and samples.size > (1 - MOST) * len(due):
                samples = np.arange(len(due))
            step = moment.step
            if samples.size < len(due):
                step = step._replace(values=step.values.take(samples))
            found = self._solver.solve(step, self._steel.resistances(moment.age, samples))
        elif samples.size:
            if at not in self._solved:
                self._solve_from(at, standing)
            found = self._worst(self._solved[at], samples)
        del self._open[at]
        self._solved.pop(at, None)
        due[samples] = False
        return due, samples, found

    def _is_sparse(self, needed: Bools) -> bool:
        """Tell whether the instants have too few samples each to repay their own calls."""
        return bool(2 * np.count_nonzero(needed) <= self._together * len(needed))

    def _plan(self, at: int) -> None:
        """Open a moment, and with a screen as many more as it can take."""
        first, screen = self._opened(at), self._screen
        most = screen.most_instants(len(first.moment.due)) if screen else 0
        self._open[at], planned, count = first, [first], len(first.instants)
        if not (screen and most >= _FEW and first.moment.due.any()):
            return
        for later in range(at + 1, len(self._ages)):
            if count >= most or not self._only_corrodes(at, later):
                break
            self._open[later] = self._opened(later)
            planned.append(self._open[later])
            count += len(planned[-1].instants)
        rows = [
            (step, each.moment.age, needed)
            for each in planned
            for step, needed in zip(each.instants, each.needed, strict=True)
            if needed.any()
        ]
        blocks = -(-len(rows) // most)
        for block in range(blocks) if len(rows) >= _FEW else ():
            own = rows[block * len(rows) // blocks : (block + 1) * len(rows) // blocks]
            steps, ages, masks = zip(*own, strict=True)
            for mask, unproven in zip(
                masks, screen.unproven(steps, ages, self._steel), strict=True
            ):
                mask &= unproven

    def _opened(self, at: int) -> _Open:
        moment = self._moment(at)
        instants = self._solver.combinations.instants(moment.step)
        return _Open(moment, instants, np.tile(moment.due, (len(instants), 1)))

    def _only_corrodes(self, first: int, last: int) -> bool:
        before = self._steel.repairs_before
        return before(self._ages[first]) == before(self._ages[last])

    def _solve_from(self, at: int, standing: Bools) -> None:
        """Solve a moment together with as many of the next as fill a call."""
        step, count = self._open[at].moment.step, 0
        parts: list[tuple[int, Step, Ints]] = []
        for later in range(at, len(self._ages)):
            if count >= self._together or not self._only_corrodes(at, later):
                break
            if later not in self._open:
                self._plan(later)
            moment, instants, needed = self._open[later]
            needed = needed & standing
            if moment.step.settled != step.settled or not self._is_sparse(needed):
                break
            self._solved[later], count = [], count + int(needed.sum())
            own = zip(instants, map(np.flatnonzero, needed), strict=True)
            parts += [(later, instant, samples) for instant, samples in own if samples.size]
        while parts:
            sizes = np.cumsum([len(samples) for *_, samples in parts])
            taken = int(np.searchsorted(sizes, 2 * self._together, "right")) or 1
            self._solve_together(step, parts[:taken])
            del parts[:taken]

    def _solve_together(self, step: Step, parts: Sequence[tuple[int, Step, Ints]]) -> None:
        values = Instants([(instant.values, samples) for _, instant, samples in parts])
        sizes = [len(samples) for *_, samples in parts]
        ages = np.repeat([self._ages[at] for at, *_ in parts], sizes)
        resistances = self._steel.resistances_at(ages, values.samples)
        found = self._solver.solve_instant(step._replace(values=values), resistances)
        for (at, _, samples), end in zip(parts, np.cumsum(sizes), strict=True):
            self._solved[at].append((samples, found.take(slice(end - len(samples), end))))

    def _worst(self, pieces: Sequence[tuple[Ints, Capacities]], samples: Ints) -> Capacities:
        """Join the instants of a moment, for those of their samples that are still wanted."""
        if len(pieces) == 1 and len(pieces[0][0]) == len(samples):
            return pieces[0][1]
        found = Capacities.never(len(pieces[0][1].factors), len(pieces[0][1].modes), len(samples))
        worse = partial(keep_worst, hinges=self._solver.combinations.hinges)
        for number, (own, piece) in enumerate(pieces):
            places = np.searchsorted(samples, own).clip(max=len(samples) - 1)
            if not (wanted := samples[places] == own).all():
                places, piece = places[wanted], piece.take(np.flatnonzero(wanted))
            found.put(places, worse(found.take(places), piece) if number else piece)
        return found
