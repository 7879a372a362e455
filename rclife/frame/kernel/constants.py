"""A station's constants at its present axial force."""

from typing import Any, NamedTuple

from rclife.compiled import inline, part
from rclife.frame.kernel import interface
from rclife.frame.kernel.interface import TABLE_FIELDS, Frame, Sections
from rclife.frame.kernel.workspace import Work, action
from rclife.simd import Lanes, Mask, every, larger, read_block, some, where

# A cell is kept a little past its ends, so that a force on a level does not flip between two.
_OVERLAP = 1e-3
_FAR = 1e300
_LEAST_ROTATION = 1e-5


class Place(NamedTuple):
    """What a law needs to know of a station."""

    # Its zone's constants, by sign and field, and the count of fields that its table has.
    lines: Any
    fields: int
    force: Lanes
    # 3 EI over the length of its segments, and the inverse.
    rigidity: Lanes
    flexibility: Lanes
    sides: float
    spread: float


@inline
def own_flexibility(work: Work, frame: Frame, number: int) -> Lanes:
    """Return l / 3EI of a station's two segments."""
    return work.zones[frame.zone[number]].flexibility * frame.stations[number, interface.BESIDE]


@inline
def place_of(work: Work, frame: Frame, sections: Sections, element: int, number: int) -> Place:
    zone, geometry = work.zones[frame.zone[number]], frame.stations[number]
    return Place(
        work.constants[2 * TABLE_FIELDS * frame.zone[number] :],
        sections.table.shape[2],
        work.elements[element].now + action(work, number, interface.FREE_FORCE),
        zone.rigidity * (1 / geometry[interface.BESIDE]),
        own_flexibility(work, frame, number),
        geometry[interface.SIDES],
        geometry[interface.SPREAD],
    )


@part
def load_cell(work: Work, sections: Sections, number: int, force: Lanes, start: int) -> None:
    """Load the lines between the two levels around the force; past the last, constants stay."""
    zone, table = work.zones[number], sections.table_number[number]
    lanes = (force < zone.cell_low) | (force > zone.cell_high)
    count, spacing = sections.level_count[table], sections.force_spacing[table]
    for cell in range(count + 1):
        level_force = sections.first_force[table] + (cell - 1) * spacing
        low = level_force if cell > 0 else -_FAR
        high = level_force + spacing if cell < count else _FAR
        if count == 1:
            low, high = -_FAR, _FAR
        inside = lanes & (force >= low) & (force < high)
        if not some(inside):
            continue
        lanes &= ~inside
        zone.cell_low = where(inside, low - _OVERLAP * spacing, zone.cell_low)
        zone.cell_high = where(inside, high + _OVERLAP * spacing, zone.cell_high)
        below = sections.first_level[table] + max(cell - 1, 0)
        above = sections.first_level[table] + min(cell, count - 1)
        per_force = every(1 / spacing)
        for sign in range(2):
            for field in range(sections.table.shape[2]):
                line = work.constants[(2 * number + sign) * TABLE_FIELDS + field]
                first = read_block(sections.table, (below, sign, field, start))
                slope = (
                    read_block(sections.table, (above, sign, field, start)) - first
                ) * per_force
                line.slope = where(inside, slope, line.slope)
                line.base = where(inside, first - slope * level_force, line.base)


@inline
def signed_constant(place: Place, field: int, sagging: Mask) -> tuple[Lanes, Lanes]:
    """Return a constant for each lane's sign of moment, and its derivative by the axial force."""
    positive, negative = place.lines[field], place.lines[TABLE_FIELDS + field]
    slope = where(sagging, positive.slope, negative.slope)
    return where(sagging, positive.base, negative.base) + slope * place.force, slope


@inline
def constant(place: Place, field: int, sagging: Mask) -> tuple[Lanes, Lanes]:
    """The same for one that is positive. Past an axial limit, its line runs on below zero."""
    value, slope = signed_constant(place, field, sagging)
    return abs(value), where(value < 0, -slope, slope)


@inline
def rotation_constant(place: Place, field: int, sagging: Mask, span: Lanes) -> tuple[Lanes, Lanes]:
    """The same for a rotation a + b z of one side of a hinge, z from the point of contraflexure."""
    base, per_span = (
        signed_constant(place, field, sagging),
        signed_constant(place, field + 1, sagging),
    )
    return larger(base[0] + span * per_span[0], _LEAST_ROTATION), base[1] + span * per_span[1]
