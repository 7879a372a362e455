"""The deepest pit of each bar in each length at risk (Stewart, 2004).

Pits are independent from bar to bar and from length to length. The deepest in a length L has the
distribution F^(L / 100 mm), where F is that of the deepest in 100 mm. For a Gumbel variable, that
raises the mode by ln(L / 100 mm) / α.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rclife.case import Case
from rclife.case.schema.exposure import Exposure
from rclife.case.schema.extent import SAME_PLACE, WHOLE, Stretch
from rclife.case.schema.sections import DrawnSection, Layer
from rclife.concrete.bending import ASSUMED_DIAMETER
from rclife.durability.loss import PIT_GAUGE


class Bar(NamedTuple):
    """One bar of a written layer, or with no `layer` one leg of the stirrups."""

    section: str
    # The number of the repair that adds it, if any.
    repair: int | None
    layer: int | None
    number: int


class Pit(NamedTuple):
    """The deepest pit of one bar, in one `cell` of an exposure along a member."""

    exposure: int
    cell: int
    bar: Bar

    def __str__(self) -> str:
        section, repair, layer, number = self.bar
        steel = "stirrups leg" if layer is None else f"layer {layer + 1} bar"
        added = "" if repair is None else f" repair {repair + 1}"
        cell = f"exposure {self.exposure + 1} length {self.cell + 1}"
        return f"{cell}, {section}{added} {steel} {number + 1}"


def bar_count(case: Case, layer: Layer) -> int:
    """Return the bars in a layer; for one that has an area, the nearest whole number."""
    if layer.count or layer.area is None:
        return layer.count or 1
    diameter = case.mean(layer.diameter) if layer.diameter else ASSUMED_DIAMETER
    return max(round(case.mean(layer.area) / (math.pi / 4 * diameter**2)), 1)


def cells(case: Case, exposure: Exposure, member: str) -> list[Stretch]:
    """Cut an exposure's stretch of a member into equal lengths at risk; none if it has no pits."""
    if exposure.pit_length is None or not exposure.reaches(member):
        return []
    length = case.frame.length(member)
    (start, end), count = exposure.stretch(length), exposure.lengths_at_risk(length)
    return list(pairwise(start + (end - start) * number / count for number in range(count + 1)))


def cell_at(case: Case, exposure: Exposure, member: str, fraction: float, side: int) -> int:
    """Return the number of the length at risk that holds one side of a place."""
    starts = [start for start, _ in cells(case, exposure, member)[1:]]
    return bisect(starts, fraction + 2 * side * SAME_PLACE)


def pits_of(case: Case, name: str) -> dict[tuple[str | None, Pit], float]:
    """Return a variable's pits with their members, and each one's length over that of the gauge."""
    found = {}
    for number, exposure in enumerate(case.corrosion):
        if exposure.pit_variable != name:
            continue
        for member, cell, length, section, stretch in _lengths(case, exposure):
            for bar, own in _bars(case, exposure, member, section, stretch):
                found[member, Pit(number, cell, bar)] = round((own or length) / PIT_GAUGE, 9)
    return found


def _lengths(
    case: Case, exposure: Exposure
) -> Iterator[tuple[str | None, int, float, str, Stretch]]:
    """Yield each member, cell and length at risk, with each section there and its stretch."""
    assert exposure.pit_length is not None
    if case.structure is None:
        yield from ((None, 0, exposure.pit_length, name, WHOLE) for name in sorted(case.sections))
        return
    for member in sorted(case.frame.members):
        for number, cell in enumerate(cells(case, exposure, member)):
            length = (cell[1] - cell[0]) * case.frame.length(member)
            for piece, section in case.frame.pieces(member):
                if _meet(piece, cell):
                    yield member, number, length, section, cell


def _meet(first: Stretch, second: Stretch) -> bool:
    return max(first[0], second[0]) <= min(first[1], second[1]) + 4 * SAME_PLACE


def _bars(
    case: Case, exposure: Exposure, member: str | None, name: str, stretch: Stretch
) -> Iterator[tuple[Bar, float | None]]:
    """Yield the bars that an exposure may reach. A stirrup has its own length at risk: a leg."""
    section = case.sections[name]
    if not isinstance(section, DrawnSection):
        return
    steel: list[tuple[int | None, Sequence[Layer]]] = [(None, section.bars)]
    for option in ((), *case.repair_options.values()):
        repairs = enumerate((*case.repairs, *option))
        steel += [(at, each.bars) for at, each in repairs if not member or each.reaches(member)]
    for repair, layers in steel:
        for at, layer in enumerate(layers):
            run = layer.stretch(case.frame.length(member)) if member else WHOLE
            sheltered = layer.face in ("top", "bottom") and not layer.depth
            sheltered &= not {"sides", layer.face}.intersection(exposure.faces)
            if _meet(run, stretch) and not sheltered:
                yield from ((Bar(name, repair, at, n), None) for n in range(bar_count(case, layer)))
    for leg in range(max((zone.legs for zone in section.zones), default=0)):
        yield Bar(name, None, None, leg), case.mean(section.overall_depth)
