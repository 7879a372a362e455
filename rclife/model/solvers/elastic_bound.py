"""A proof that nothing happens to an elastic or plastic frame, which needs no load path.

A first-order frame with rigid-plastic hinges is linear until its first hinge turns. Within a stage
its forces then move along a straight line, and a section's domain is convex. So if the elastic
forces at the end of every stage lie inside all the domains, no hinge turns and no check fails.

The bound compares two arrays of (effect, stretch, sample): the largest sagging moment, hogging
moment and shear in each stretch of one section, and the `resistances` to them.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from rclife.arrays import Bools, Floats, Ints, Sampled
from rclife.frame.hinge_table import HingeTable
from rclife.frame.kernel import interface
from rclife.model.checks import Checks
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.solvers.hinge_tables import Tables, force_grid
from rclife.model.solvers.linear import LinearModel, Sections, has_axial_force
from rclife.model.solvers.protocol import Step
from rclife.model.stages import is_staged, load_path, raised_cases
from rclife.model.variation import Where

# The forces must stay within this share of the resistances. The general solver's first events
# differ from the elastic ones by up to 0.5%, and it alone decides what is closer than this.
_INSIDE = 0.98
_BENDING = interface.YIELD_EVENT, interface.ULTIMATE_EVENT, interface.SPAN_EVENT
# The events that a force decides, and those that need a hinge to turn.
_BY_FORCE = {*_BENDING, interface.SHEAR_EVENT, interface.AXIAL_EVENT}
_BY_ROTATION = {interface.CAPACITY_EVENT, interface.ROTATION_EVENT}
_SECONDS_PER_END = 1e-8
# The samples whose forces stay in the processor's cache.
_IN_CACHE = 4096


class Factors(NamedTuple):
    """On the resistances of one load path."""

    # The shares of Mu, of Vu and of the axial limits that may be used: (3, sample).
    shares: Floats
    # The model errors on bending and on shear: (2, stretch, sample).
    errors: Floats


class ElasticBound:
    """Checks each stretch of one section in a member, under the extremes of its forces."""

    @classmethod
    def of(cls, frame: Frame) -> Self | None:
        """Return the bound, if the case's expressions show that it holds for this frame."""
        kinds = {event.kind for checks in frame.checks for event in checks.events}
        if frame.law.damages or not (
            LinearModel.suits(frame) and kinds <= _BY_FORCE | _BY_ROTATION
        ):
            return None
        linear = LinearModel(frame)
        exact = linear.is_exact(has_axial_force(linear.effects), springs=False, displacements=False)
        return cls(frame, linear) if exact else None

    def __init__(self, frame: Frame, linear: LinearModel) -> None:
        self._frame, self.linear = frame, linear
        errors = [e for checks in frame.checks for e in (checks.error, checks.shear_error) if e]
        stretches: dict[tuple[str, int, Where], list[int]] = {}
        for end, (station, site) in enumerate(zip(frame.stations, frame.site_of_end, strict=True)):
            stretches.setdefault(
                (station.member, site, frame.inputs.owner(errors, station)), []
            ).append(end)
        follows = [force_grid(section) is not None for section in frame.mean_sections.values()]
        self._follows = np.array(follows)
        self.sites: Ints = np.array([site for _, site, _ in stretches])
        self._owners = [owner for *_, owner in stretches]
        # By stretch, for its moment, shear and axial force: (place, unit case).
        self.effects = [_unit_effects(frame, linear, ends) for ends in stretches.values()]
        self.cost = _SECONDS_PER_END * len(frame.stations)
        self._threshold_rows = {
            checks: [
                sorted({event.threshold_row for event in checks.events if event.kind in kinds})
                for kinds in (_BENDING, [interface.SHEAR_EVENT], [interface.AXIAL_EVENT])
            ]
            for checks in frame.checks
        }

    def holds_to(self, reach: float) -> bool:
        """Past its whole load, the factors of a staged elastic frame are only extrapolated."""
        frame = self._frame
        return reach < np.inf and (frame.law.yields or reach <= 1 or not is_staged(frame.case))

    def proves_safe(self, step: Step, tables: Tables) -> Bools:
        """Tell for which samples nothing happens on any path, up to the reach of the step."""
        safe, factors = np.ones(step.values.size, bool), self.factors(step.values)
        numbers = tables.table_of_site[self.sites]
        for amounts in self.states(step, self.linear.relative_stiffness(Sections(tables.sections))):
            effects, axial = self.extremes(amounts)
            for number, table in enumerate(tables.tables):
                (own,) = np.nonzero(numbers == number)
                resistances = self.resistances(own, table, axial[:, own], factors)
                safe &= (effects[:, own] < resistances).all(axis=(0, 1))
        return safe

    def states(self, step: Step, relative: Sampled) -> list[Floats]:
        """Return the amount of each unit case at the end of each stage."""
        case, linear = self._frame.case, self.linear
        amounts = linear.amounts(step, relative)
        if step.request.applied != 1:
            amounts[np.isin(linear.cases, raised_cases(case))] *= step.request.applied
        states: list[Floats] = []
        for stage in load_path(case, bool(step.settled)):
            length = 1.0 if stage.end is not None else step.request.reach - stage.start
            if length > 0:
                added = length * linear.of_cases(amounts, stage.cases, step, relative)
                states.append(states[-1] + added if states else added)
        return states

    def extremes(self, amounts: Floats, spread: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the effects, and the (least or greatest, stretch, sample) axial force, under any
        amounts (unit case, sample) that differ from these by at most `spread`."""
        ranges = np.empty((3, 2, len(self.effects), amounts.shape[1]))
        for number, own in enumerate(self.effects):
            for (least, greatest), effects in zip(ranges[:, :, number], own, strict=True):
                low = high = effects @ amounts
                if spread is not None:
                    either = np.abs(effects) @ spread
                    low, high = low - either, high + either
                least[:], greatest[:] = low.min(axis=0), high.max(axis=0)
        moment, shear, axial = ranges
        return np.array([moment[1], -moment[0], np.maximum(shear[1], -shear[0])]), axial

    def effects_in(self, stretch: int, amounts: Floats) -> Floats:
        """Return one stretch's (effect, sample)."""
        found = np.empty((3, amounts.shape[1]))
        for some in (slice(at, at + _IN_CACHE) for at in range(0, amounts.shape[1], _IN_CACHE)):
            moment, shear = (effects @ amounts[:, some] for effects in self.effects[stretch][:2])
            found[:, some] = moment.max(axis=0), -moment.min(axis=0), np.abs(shear).max(axis=0)
        return found

    def resistances(
        self, stretches: Ints, table: HingeTable, axial: Floats, factors: Sequence[Factors]
    ) -> Floats:
        """Return the effects below which nothing happens on any path, for some stretches that
        share a table. They may be NaN, and are minus infinity under too great an axial force."""
        found = np.full((3, *axial.shape[1:]), np.inf)
        follows = self._follows[self.sites[stretches[0]]]
        sagging, hogging, shear, centre = _constants(table, axial, self._frame.law.yields)
        covered = table.grid.covered if follows else (-np.inf, np.inf)
        tension, squash = table.properties[[interface.TENSION_LIMIT, interface.SQUASH_LOAD]]
        for shares, errors in factors:
            bending, on_shear = errors[:, stretches]
            own = [
                bending * (shares[0] * sagging + centre).min(axis=0),
                bending * (shares[0] * hogging - centre).min(axis=0),
                on_shear * shares[1] * shear.min(axis=0),
            ]
            inside = -axial[0] < np.minimum(shares[2] * bending * tension, -covered[0])
            inside &= axial[1] < np.minimum(shares[2] * bending * squash, covered[1])
            np.minimum(found, np.where(inside, own, -np.inf), out=found)
        return found

    def factors(self, values: Values) -> list[Factors]:
        """Return those of each load path."""
        return [self._factors(checks, values) for checks in self._frame.checks]

    def _factors(self, checks: Checks, values: Values) -> Factors:
        thresholds = checks.thresholds(values)
        rows = self._threshold_rows[checks]
        shares = np.array([thresholds[own].min(axis=0, initial=np.inf) for own in rows])
        if self._frame.law.yields:  # a hinge turns at Mu, whatever is checked
            shares = np.minimum(shares, [[1.0], [np.inf], [1.0]])
        errors = np.ones((2, len(self._owners), values.size))
        if checks.error and checks.shear_error:
            for rows_of, error in zip(errors, (checks.error, checks.shear_error), strict=True):
                drawn = {at: values.evaluate(error, at) for at in dict.fromkeys(self._owners)}
                for row, owner in zip(rows_of, self._owners, strict=True):
                    row[:] = drawn[owner]
        return Factors(_INSIDE * shares, np.maximum(errors, 1e-6))


def _unit_effects(frame: Frame, linear: LinearModel, ends: list[int]) -> list[Floats]:
    """Return the distinct rows of the moments, shears and axial forces at some segment ends.

    The elastic model also checks the parabola between a segment's ends. That lies within the
    triangle of its ends and the point at which their tangents meet.
    """
    effects, moments = linear.effects, [linear.effects.moments[ends]]
    if not frame.law.yields:
        first = np.array(ends) // 2 * 2
        length, shear = frame.mesh.length[first // 2, None], effects.shears[first]
        load = (linear.loading.transverse[first] + linear.loading.transverse[first + 1]) / 2
        moments.append(effects.moments[first] + shear * length / 2)
        moments.append(effects.moments[first] + (shear - load * length / 2) * length)
    return [
        _distinct(rows) for rows in (np.vstack(moments), effects.shears[ends], effects.axial[ends])
    ]


def _distinct(rows: Floats) -> Floats:
    """Drop the rows that equal another but for rounding."""
    digits = (rows / np.maximum(np.abs(rows).max(axis=0), 1e-300)).round(9) + 0.0
    return rows[list({row.tobytes(): at for at, row in enumerate(digits)}.values())]


def _constants(table: HingeTable, axial: Floats, yields: bool) -> tuple[Floats, ...]:
    """Return the sagging and hogging resistance, Vu and the domain's centre at some forces."""
    grid, size = table.grid, axial.shape[-1]
    last = grid.last - grid.first
    place = np.fmin(np.fmax(axial / grid.spacing - grid.first, 0), last)
    below: Ints = place.astype(np.int64)
    along, at = place - below, below * size + np.arange(size)

    def constant(levels: Floats) -> Floats:
        rises = np.diff(levels, axis=0, append=levels[-1:])
        return levels.take(at) + along * rises.take(at)

    constants, field = table.constants, interface.YIELDING if yields else interface.ULTIMATE
    leans = constants.shape[2] > interface.CENTRE
    return (
        constant(constants[:, 0, field]),
        constant(constants[:, 1, field]),
        constant(constants[:, :, interface.SHEAR].min(axis=1)),
        constant(constants[:, 0, interface.CENTRE]) if leans else np.zeros(1),
    )
