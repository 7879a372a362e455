"""The elastic model by superposition of unit cases, with no solve for any sample."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.concrete.properties import axial_limits, resistance
from rclife.concrete.section import AnySection
from rclife.frame import superposition as sup
from rclife.frame.hinge_constants import UNLIMITED
from rclife.frame.hinge_table import LEAST_CURVATURE
from rclife.frame.kernel.interface import DISPLACEMENT_EVENT
from rclife.model.frame import Frame
from rclife.model.solvers.hinge_tables import force_grid
from rclife.model.solvers.influence import influence_coefficients
from rclife.model.solvers.linear import LinearModel, Sections, has_axial_force
from rclife.model.solvers.protocol import Capacities, Step
from rclife.model.stages import ELASTIC_REACH, LEAST_RATE, TRIAL_LOAD, is_staged, load_path
from rclife.probability.work import charge

# No section outlives a force of this many levels of its grid.
_FARTHEST_LEVEL = 120
_SECONDS_PER_EVENT, _SECONDS_PER_SPRING = 6e-9, 8e-10
# More for an event whose resistance follows the axial force.
_SECONDS_TO_FOLLOW = 4e-8
_SECONDS_PER_SECTION, _SECONDS_PER_TABLE = 2e-7, 4e-6


class Superposition:
    """A FrameSolver."""

    # Building the sections takes a fixed time, which a large batch spreads thin.
    name, is_direct, batch, least_batch = "superposition", True, 4096, 4096
    call_cost = 1.5e-3

    @classmethod
    def of(cls, frame: Frame) -> Self | None:
        """Return the solver, if it is exact for this frame."""
        if frame.law.yields or not LinearModel.suits(frame) or not frame.checks[0].events:
            return None
        linear = LinearModel(frame)
        moves = any(event.kind == DISPLACEMENT_EVENT for event in frame.checks[0].events)
        exact = linear.is_exact(has_axial_force(linear.effects), springs=False, displacements=moves)
        return cls(frame, linear) if exact else None

    def __init__(self, frame: Frame, linear: LinearModel) -> None:
        self._frame, self._linear = frame, linear
        grids = list(map(force_grid, frame.mean_sections.values()))
        # Zero where the resistances do not follow the axial force.
        self._spacing = np.array([grid.spacing if grid else 0.0 for grid in grids])
        self._spacing *= has_axial_force(linear.effects)
        self._influence, self._incidence = influence_coefficients(frame, linear, self._spacing > 0)
        checked = self._influence.section[self._incidence[False].of_all_rows(0).event]
        self.section_cost = float(
            _SECONDS_PER_SECTION * np.unique(checked).size
            + _SECONDS_PER_TABLE * np.count_nonzero(self._spacing[np.unique(checked)])
        )
        self.cost = float(
            _SECONDS_PER_EVENT * checked.size
            + _SECONDS_TO_FOLLOW * np.count_nonzero(self._spacing[checked])
            + _SECONDS_PER_SPRING * frame.mesh.spring_dofs.size * (50 + checked.size)
            + self.section_cost
        )

    def resistances(
        self, sections: Sequence[AnySection], size: int, earlier: Sections | None = None
    ) -> Sections:
        return Sections.after(earlier, sections)

    def solve(self, step: Step, resistances: Sections) -> Capacities:
        frame, linear, request, size = self._frame, self._linear, step.request, step.values.size
        incidence = self._incidence[request.paths]
        charge(self.call_cost + size * (self.cost - self.section_cost))
        jobs = (
            incidence.of_all_rows(size)
            if request.rows is None
            else incidence.of_own_rows(request.rows)
        )
        *held, raised = load_path(frame.case, bool(step.settled), whole=is_staged(frame.case))
        relative = linear.relative_stiffness(resistances)
        amounts = linear.amounts(step, relative)
        base, rate = (
            linear.of_cases(amounts, cases, step, relative)
            for cases in (sum((stage.cases for stage in held), ()), raised.cases)
        )
        # A staged frame is judged in its final state, and any other along the raised load.
        span = min(request.reach, ELASTIC_REACH * frame.factors[-1])
        span = TRIAL_LOAD * (span > 1) if raised.start else span
        endless = request.reach == np.inf and not raised.start
        stretch = frame.loads.to_usual_size(step.values) if endless else 1.0
        loads = sup.Loads(base, rate * stretch, span, bool(raised.start), LEAST_RATE)
        batch = self._batch(step, resistances, jobs, loads, np.full(size, relative))
        places, modes = len(frame.places), len(frame.paths.modes) * request.paths
        factors = sup.failure_factors(self._influence, jobs, loads, batch, places + modes)
        if endless:
            np.multiply(factors, stretch, out=factors, where=factors > 0)
        sampled = (base, rate, batch.stiffness, batch.thresholds, batch.limits, batch.table)
        undefined = ~np.isfinite(sum(array.reshape(-1, size).sum(axis=0) for array in sampled))
        if undefined.any():
            factors[:, undefined] = np.inf
            factors[:places, undefined] = factors[-1, undefined] = 0.0
        return Capacities(factors[:places], np.tile(undefined, (places, 1)), factors[places:])

    def _batch(
        self, step: Step, sections: Sections, jobs: sup.Jobs, loads: sup.Loads, relative: Floats
    ) -> sup.Batch:
        """Tabulate the sections that the jobs check, around the axial forces that they meet.

        The forces lie on a fixed grid, so a sample's answer does not depend on its batch.
        """
        size, count = step.values.size, len(self._spacing)
        limits, (first, counts) = np.ones((count, 2, size)), np.zeros((2, count), np.int64)
        forces = sup.axial_ranges(self._influence, jobs, loads, count)
        tables = [np.ones((0, 5, size))]
        for number in np.unique(self._influence.section[jobs.event]):
            section, spacing = sections.sections[number], self._spacing[number]
            if (number, None) not in sections.known:
                ends = np.broadcast_arrays(*axial_limits(section), relative)[:2]
                sections.known[number, None] = np.clip(ends, 1.0, UNLIMITED)
            limits[number], levels = sections.known[number, None], np.zeros(1, np.int64)
            if spacing:
                met = np.nan_to_num(np.clip(forces[number], -limits[number, 0], limits[number, 1]))
                cells = np.floor(np.clip(met / spacing, -_FARTHEST_LEVEL, _FARTHEST_LEVEL))
                levels = np.arange(int(cells.min()), int(cells.max()) + 2)
            first[number], counts[number] = levels[0], len(levels)
            tables.append(self._table(sections, number, levels, size))
        thresholds, table = self._frame.checks[0].thresholds(step.values), np.concatenate(tables)
        starts = np.cumsum(counts) - counts
        return sup.Batch(relative, thresholds, limits, table, first, starts, counts, self._spacing)

    def _table(self, sections: Sections, number: int, levels: Ints, size: int) -> Floats:
        """Return Mu and Vu in each sign, and the centre of the domain, as (level, row, sample)."""
        if missing := [level for level in levels if (number, level) not in sections.known]:
            section = sections.sections[number]
            signs = resistance(section, self._spacing[number] * np.array(missing), size)
            rows = [*(sign.ultimate_moment for sign in signs), *(sign.shear for sign in signs)]
            least = LEAST_CURVATURE * self._linear.bending.min()
            found = np.clip(np.stack(rows, axis=1), least, UNLIMITED)
            found = np.concatenate([found, signs[0].centre[:, None]], axis=1)
            sections.known |= {(number, at): each for at, each in zip(missing, found, strict=True)}
        return np.array([sections.known[number, level] for level in levels])
