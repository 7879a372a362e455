"""Every limit state of a case as one problem: its frame, durability, formulas and systems."""

import copy
from functools import reduce
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from rclife.analysis.case_modes import CaseModes, Combination
from rclife.analysis.formulas import Formulas, both, either
from rclife.analysis.helping_loads import find_reliefs
from rclife.analysis.periods import Periods
from rclife.analysis.rows import Row, grid_rows, histories, nested_rows, require_room
from rclife.analysis.shortcuts import check_integration
from rclife.arrays import Bools, Floats, Ints
from rclife.case.schema.limit_states import Durability, Expression, System
from rclife.model.inputs import Inputs
from rclife.probability.chunks import Workload, add_by_name
from rclife.probability.problem import Arrays, Conditional, Problem, count_failures

if TYPE_CHECKING:
    from rclife.analysis.frame_problem import FrameProblem
    from rclife.model.solvers.protocol import Outline

_PILOT_SAMPLES = 64


class CaseProblem(Problem):
    """The rows of each part in turn, then the systems'. `labels` says what every row is."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, case = inputs, inputs.case
        self.frame: FrameProblem | None = None
        self.parts: list[Problem] = []
        self.labels: list[Row] = []
        kinds = {type(state) for state in case.limit_states.values()}
        # A case of formulas alone does not wait for the compiler to load.
        if case.frame_limit_states:
            from rclife.analysis import frame_problem, frame_shortcuts
            from rclife.model.governing import traced_frame

            self.frame, found = frame_shortcuts.check_frame(
                frame_problem.FrameProblem(traced_frame(inputs))
            )
            self.notes, self.warnings = found
            self._add(self.frame, self.frame.labels)
        if Durability in kinds:
            from rclife.analysis.durability_problem import DurabilityProblem

            durability = DurabilityProblem(inputs)
            self._add(durability, durability.labels)
        if Expression in kinds:
            formulas = Formulas(inputs)
            if not self.parts:
                self.notes, self.warnings = check_integration(formulas)
            self._add(formulas, formulas.labels)
        self._systems, parts = self._add_systems(), self.parts
        self.dimension, self.rows = inputs.dimension, len(self.labels)
        require_room(self.rows)
        self.cost = sum(part.cost for part in parts)
        self.metered = sum(part.metered for part in parts)
        self.gradient_step = max((part.gradient_step for part in parts), default=0.0)
        if parts:
            self.tally_samples = parts[0].tally_samples
            self.batch, self.tally_batch = parts[0].batch, parts[0].tally_batch
            self.full_batch = parts[0].full_batch
        self.series = nested_rows(case, self.labels)
        self.primary = np.array([row.location is None for row in self.labels])
        self._periods = Periods(case, self.labels) if case.time else None
        self.periods = self._periods.pairs if self._periods else None
        self.judged = self._periods.judged if self._periods else None
        self._scales = self._pilot_scales()
        self._modes = CaseModes(inputs, self.labels, self._slices(), self._systems, self._scales)
        self.mode_counts = self._modes.counts
        self.conditional = self._conditional() if parts else None
        self._helping = frozenset[str]()
        self.reliefs = find_reliefs(self)
        self._helping = inputs.of_steps & {relief.load for relief in self.reliefs}
        tails = sorted(self._helping.union(inputs.two_tailed))
        self.renewals = inputs.renewals(tails)
        self.two_tailed = [int(inputs.places[name][0]) for name in tails]

    def margins(self, u: Floats) -> Floats:
        return self._with_systems(self._components(u))

    def signs(self, u: Floats) -> Floats:
        return self._with_systems(self._components(u, signs=True))

    def some_margins(self, rows: Ints, u: Floats, signs: bool = False) -> Floats:
        """A part with none of the rows is not run, unless a system is wanted."""
        if rows.max() >= sum(part.rows for part in self.parts):
            return super().some_margins(rows, u, signs)
        margins = np.full((self.rows, u.shape[1]), np.inf)
        for part, own in self._slices():
            if (some := rows[(rows >= own.start) & (rows < own.stop)] - own.start).size:
                margins[own] = part.some_margins(some, u, signs)
        return margins

    def without(self, load: str) -> Problem:
        """Return the margins with one load absent. Nothing else of the copy may be used."""
        other = copy.copy(self)
        other.parts = [p.without(load) if isinstance(p, Formulas) else p for p in self.parts]
        if self.frame:
            other.parts[0] = self.frame.without(load)
        return other

    def outlined(self, row: int | None = None) -> "CaseProblem":
        if not (self.frame and self.frame.metered):
            return self
        part = self.frame.in_outline(self._outline(self.frame, row)._replace(helping=self._helping))
        if part is self.frame:
            return self
        rough = copy.copy(self)
        rough.frame, rough.parts = part, [part, *self.parts[1:]]
        rough.cost, rough.metered = self.cost - self.frame.cost + part.cost, part.metered
        rough._modes = self._modes.with_first(part)
        rough.conditional = rough._conditional()
        return rough

    def margins_in(self, step: int, u: Floats) -> Floats:
        found = [part.margins_in(step, u) for part in self.parts]
        systems = np.zeros((self.rows - sum(map(len, found)), u.shape[1]))
        return self._with_systems(np.vstack([*found, systems]))

    def deciding(self, pf: Floats) -> Bools | None:
        return self._periods.deciding(pf) if self._periods else None

    def row_margins(self, rows: Ints, u: Floats) -> Floats:
        if (rows < self.parts[0].rows).all():
            return self.parts[0].row_margins(rows, u)
        return super().row_margins(rows, u)

    def mode_margins(self, rows: Ints, u: Floats) -> Floats:
        return self._modes.margins(rows, u)

    def tally(self, u: Floats) -> Arrays:
        found = [_tally(part, u) for part in self.parts]
        if self._systems:
            return found[0] | count_failures(self.signs(u))
        return found[0] | {
            name: np.concatenate([each[name] for each in found])
            for name in ("failed", "unresolved")
        }

    def capacities(self, u: Floats, margins: Floats) -> Floats | None:
        capacities = np.full_like(margins, np.nan)
        for part, rows in self._slices():
            if (own := part.capacities(u, margins[rows])) is not None:
                capacities[rows] = own
        return capacities

    def interval_means(self, count: int) -> Floats:
        return self.inputs.interval_means(count)

    def _add(self, part: Problem, labels: list[Row]) -> None:
        self.parts.append(part)
        self.labels += labels

    def _slices(self) -> list[tuple[Problem, slice]]:
        ends = accumulate(part.rows for part in self.parts)
        return [(p, slice(end - p.rows, end)) for p, end in zip(self.parts, ends, strict=True)]

    def _components(self, u: Floats, signs: bool = False) -> Floats:
        """Return the margins, with the systems' rows left at zero."""
        found = [part.signs(u) if signs else part.margins(u) for part in self.parts]
        if len(found) == 1 and not self._systems:
            return found[0]
        return np.vstack([*found, np.zeros((self.rows - sum(map(len, found)), u.shape[1]))])

    def _with_systems(self, margins: Floats) -> Floats:
        for system in self._systems:
            scaled = margins[system.parts] / self._scales[system.parts, None]
            margins[system.rows] = reduce(system.join, scaled)
        return margins

    def _outline(self, part: "FrameProblem", row: int | None) -> "Outline":
        from rclife.analysis.outlines import outline_of

        if row is None:
            return outline_of(part.frame)
        if row < part.rows:
            variant, place, step, _ = map(int, np.unravel_index(row, part.shape))
            return outline_of(part.frame, step, variant, place)
        if row < sum(each.rows for each in self.parts):  # only observed events need the frame
            return outline_of(part.frame, 0)
        # A system's rows are ordered as the frame's, with one place.
        variants, _, steps, factors = part.shape
        system = next(each for each in self._systems if row in each.rows)
        own = np.unravel_index(np.searchsorted(system.rows, row), (variants, steps, factors))
        return outline_of(part.frame, int(own[1]), int(own[0]))

    def _conditional(self) -> Conditional | None:
        """A frame's load is in no other part, but a system would tie it to them."""
        first, *others = self.parts
        if first.conditional is None or self._systems or (others and not self.frame):
            return None
        return _WithOthers(first.conditional, others, self._modes)

    def _add_systems(self) -> list[Combination]:
        case = self.inputs.case
        systems = {name: s for name, s in case.limit_states.items() if isinstance(s, System)}
        self.labels += grid_rows(case, [(name, None) for name in systems])
        numbers = {row: number for number, row in enumerate(self.labels)} if systems else {}

        def rows_of(name: str) -> list[int]:
            return [numbers[row] for row in grid_rows(case, [(name, None)])]

        order = TopologicalSorter({name: system.of for name, system in systems.items()})
        return [
            Combination(
                np.array(rows_of(name)),
                np.array([rows_of(part) for part in systems[name].of]),
                either if systems[name].type == "series" else both,
            )
            for name in order.static_order()
            if name in systems
        ]

    def _pilot_scales(self) -> Floats:
        """Return each margin's scatter, so that a system compares margins of any units fairly."""
        scales = np.ones(self.rows)
        if not self._systems:
            return scales
        u = np.random.default_rng(0).standard_normal((self.dimension, _PILOT_SAMPLES))
        margins = self._components(u)
        for history in histories(self.labels):
            # One scale for a whole history keeps the system's margin monotonic along it.
            last = margins[history[-1]]
            finite = last[np.isfinite(last)]
            if finite.size:
                scales[history] = finite.std() or np.abs(finite).max() or 1.0
        return scales


def _tally(part: Problem, u: Floats) -> Arrays:
    """Count in blocks that suit this part, which may be smaller than the frame's."""
    total: Arrays = {}
    for block in Workload.of(part, tallying=True).blocks(u.shape[1]):
        add_by_name(total, part.tally(u[:, block]))
    return total


class _WithOthers(Conditional):
    """The first part with its load integrated out, beside parts that simply fail or do not."""

    def __init__(self, first: Conditional, others: list[Problem], modes: CaseModes) -> None:
        self._first, self._others, self._modes = first, others, modes
        self.dimension, self.load = first.dimension, first.load

    def probabilities(self, u: Floats) -> Floats:
        own = self._first.probabilities(u)
        if not self._others:
            return own
        whole = self._whole(u)
        return np.vstack([own, *(np.heaviside(-part.margins(whole), 1.0) for part in self._others)])

    def ceilings(self, u: Floats) -> Floats | float:
        own = self._first.ceilings(u)
        if isinstance(own, float):
            return own
        return np.vstack([own, *(np.ones((part.rows, u.shape[1])) for part in self._others)])

    def mode_probabilities(self, rows: Ints, u: Floats) -> Floats:
        return self._modes.probabilities(rows, u, self._whole(u) if self._others else u)

    def _whole(self, u: Floats) -> Floats:
        assert self.load is not None
        whole = np.zeros((self.dimension + self.load.size, u.shape[1]))
        whole[np.setdiff1d(np.arange(len(whole)), self.load)] = u
        return whole
