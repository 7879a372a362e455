"""The plastic model from one hinge to the next, with no steps.

It is exact for a first-order frame whose stiffness only scales from sample to sample, and whose
resistances do not follow the axial force.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Self

import numpy as np

from rclife.arrays import Floats
from rclife.concrete.properties import axial_limits, resistance
from rclife.concrete.section import AnySection
from rclife.frame.hinge_by_hinge import Stages, first_failures
from rclife.frame.hinge_table import LEAST_CURVATURE
from rclife.frame.kernel.interface import AXIAL_EVENT, SHEAR_EVENT, YIELD_EVENT
from rclife.frame.linear import Effects
from rclife.model.checks import Checks
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.solvers.event_points import Capacity, EventPoints
from rclife.model.solvers.hinge_tables import force_grid
from rclife.model.solvers.linear import LinearModel, Sections, has_axial_force
from rclife.model.solvers.protocol import Capacities, Step
from rclife.model.stages import load_path
from rclife.probability.work import charge

# Beyond this, the dense matrices cost more than the general solver's sparse ones.
_MOST_HINGES = 300
_SECONDS_PER_HINGE, _SECONDS_PER_FIBRE_SECTION = 1.5e-8, 1e-6
_SECONDS_PER_INNER_CHECK = 4e-7


class HingeByHinge:
    """A FrameSolver."""

    name, is_direct, least_batch = "hinge by hinge", True, 1024
    call_cost = 1e-3

    @classmethod
    def of(cls, frame: Frame) -> Self | None:
        """Return the solver, if it is exact for this frame."""
        kinds = {(event.kind, event.sign) for checks in frame.checks for event in checks.events}
        if not (
            frame.law.yields
            and not frame.law.damages
            and LinearModel.suits(frame)
            and kinds <= {(YIELD_EVENT, 0), (SHEAR_EVENT, 0), (AXIAL_EVENT, 0)}
            and len(frame.mesh.hinges) <= _MOST_HINGES
        ):
            return None
        linear = LinearModel(frame)
        rotations = linear.hinge_rotations()
        axial = has_axial_force(linear.effects) or has_axial_force(rotations)
        if axial and any(map(force_grid, frame.mean_sections.values())):
            return None
        exact = linear.is_exact(axial, springs=True, displacements=False)
        return cls(frame, linear, rotations, axial) if exact else None

    def __init__(self, frame: Frame, linear: LinearModel, rotations: Effects, axial: bool) -> None:
        self._frame, self._linear, self._axial, mesh = frame, linear, axial, frame.mesh
        self.batch = max(256, (1 << 20) // len(mesh.hinges))
        fibres = sum(getattr(s, "bending", "") == "fibre" for s in frame.case.sections.values())
        self.section_cost: float = fibres * _SECONDS_PER_FIBRE_SECTION + frame.local_cost
        self.cost = len(frame.checks) * len(mesh.hinges) * _SECONDS_PER_HINGE + self.section_cost
        # A member that changes along its length, or carries a vehicle, is checked all along it.
        inner = sum(len(hinge.ends) == 2 for hinge in frame.checks[0].shear_points())
        self.cost += (
            len(frame.checks) * _SECONDS_PER_INNER_CHECK * inner * (inner > 2 * len(mesh.spans))
        )
        self._stages = {settled: self._order(settled) for settled in (False, True)}
        self._paths = []
        peak = len(frame.places) + len(frame.paths.events)
        for checks in frame.checks:
            rows = {row: (events, ends) for row, events, ends in frame.rows_of(checks)}
            rows |= {peak: ((), True)} if checks is frame.paths.checks else {}
            errors = [error for error in (checks.error, checks.shear_error) if error]
            holders = [
                (int(site), frame.inputs.owner(errors, station))
                for site, station in zip(frame.site_of_end, frame.stations, strict=True)
            ]
            points = EventPoints(checks, holders, axial)
            influence = points.influence(linear.effects, rotations, linear.bending, rows)
            influence = influence._replace(actions=influence.actions[: len(linear.cases)])
            self._paths.append((checks, influence, points.capacities, list(rows)))

    def resistances(
        self, sections: Sequence[AnySection], size: int, earlier: Sections | None = None
    ) -> Sections:
        return Sections.after(earlier, sections)

    def solve(self, step: Step, resistances: Sections) -> Capacities:
        values, places = step.values, len(self._frame.places)
        charge(self.call_cost + values.size * (self.cost - self.section_cost))
        amounts = self._linear.amounts(step, self._linear.relative_stiffness(resistances))
        factors = np.full((places + len(self._frame.paths.modes), values.size), np.inf)
        unknown = np.zeros((places, values.size), dtype=bool)
        # Every arrangement of the loads meets the same capacities.
        if resistances.latest is None or resistances.latest[0] is not values:
            own = [self._of_points(path[0], path[2], values, resistances) for path in self._paths]
            resistances.latest = values, own
        for (checks, influence, _, rows), capacities in zip(
            self._paths, resistances.latest[1], strict=True
        ):
            if isinstance(step.arrangement, int) and step.arrangement in checks.idle:
                continue
            stages, reach = self._stages[bool(step.settled)], step.request.reach
            lost = first_failures(influence, stages, amounts, capacities, factors, reach)
            if np.isfinite(lost).any():
                checked = [row for row in rows if row < places]
                unknown[checked] = factors[checked] > lost
                factors[checked] = np.minimum(factors[checked], lost)
                if checks is self._frame.paths.checks:
                    factors[-1] = lost
        modes = factors[places:] if step.request.paths else factors[:0]
        return Capacities(factors[:places], unknown, modes)

    def _of_points(
        self, checks: Checks, keys: Sequence[Capacity], values: Values, sections: Sections
    ) -> Floats:
        """Return (capacity, sample), with the thresholds and model errors."""
        thresholds, capacities = checks.thresholds(values), np.empty((len(keys), values.size))
        for row, (holders, which, threshold) in zip(capacities, keys, strict=True):
            error = checks.shear_error if which in (2, 3) else checks.error
            own = (self._capacities(sections, site, values.size)[which] for site, _ in holders)
            row[:] = reduce(np.minimum, own) * thresholds[threshold]
            if error:
                row *= np.maximum(values.evaluate(error, holders[0][1]), 1e-6)
        return np.maximum(capacities, LEAST_CURVATURE * self._linear.bending.min(), order="F")

    def _capacities(self, sections: Sections, site: int, size: int) -> Floats:
        """Return a section's capacities, in the order of `Capacity.which`."""
        if (site, None) not in sections.known:
            section, found = sections.sections[site], np.full((6, size), np.inf)
            for sign, own in enumerate(resistance(section, np.zeros(1), size)):
                found[sign], found[2 + sign] = own.ultimate_moment[0], own.shear[0]
            if self._axial:
                found[5], found[4] = axial_limits(section)
            sections.known[site, None] = found
        return sections.known[site, None]

    def _order(self, settled: bool) -> Stages:
        path = load_path(self._frame.case, settled)
        events, mechanism = (
            np.array([np.diff(each.factor(np.arange(2.0), ending), prepend=0.0) for each in path])
            for ending in (False, True)
        )
        acting = np.array([np.isin(self._linear.cases, stage.cases) for stage in path])
        return Stages(acting, events, mechanism)
