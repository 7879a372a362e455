"""Checks of loads, in view of the whole case."""

from collections.abc import Iterator
from itertools import pairwise

from rclife.case import limits
from rclife.case.checks.extent import given_section_under, require_on_member, require_within
from rclife.case.checks.part import check
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.loads import (
    Forces,
    LineLoad,
    PointLoad,
    SelfWeight,
    VehicleLoad,
    can_move,
)
from rclife.case.schema.structure import SAME_POINT
from rclife.errors import InputError


@check.register
def _forces(part: Forces, case: Case) -> Iterator[Finding]:
    if case.mean(part.Fy) > 0:
        yield InputWarning("a positive Fy acts upward; a weight needs a minus sign", ("Fy",))


@check.register
def _point_load(part: PointLoad, case: Case) -> Iterator[Finding]:
    yield from _forces(part, case)
    yield from _within_limit(part, case)
    for member in part.members:
        yield from require_on_member(part.at, case, member, "at")


@check.register
def _line_load(part: LineLoad, case: Case) -> Iterator[Finding]:
    yield from require_within(part, case, part.members)
    yield from _within_limit(part, case)
    means = [case.mean(value) for value in part.intensities]
    if part.direction == "down" and min(means) < 0 and max(means) <= 0:
        yield InputWarning("a positive udl acts downward, so this one lifts the member", ("udl",))
    across = 0 if part.direction == "down" else 1
    for member in part.members if part.projected else ():
        first, second = (case.frame.nodes[node] for node in case.frame.members[member].nodes)
        if abs(first[across] - second[across]) < SAME_POINT:
            message = f"'{member}' lies along this load, so it has no projection and takes none"
            yield InputWarning(message, ("projected",))
            return


@check.register
def _vehicle(part: VehicleLoad, case: Case) -> Iterator[Finding]:
    frame = case.frame
    yield from _within_limit(part, case)
    if steep := [member for member in part.members if frame.is_column(member)]:
        yield InputError(f"a vehicle cannot cross '{steep[0]}', which is a column", ("members",))
        return
    for pair in pairwise(frame.from_left(part.members)):
        first, second = (sorted(frame.members[m].nodes, key=frame.nodes.__getitem__) for m in pair)
        if first[1] != second[0]:
            message = "the members must follow each other from left to right, but '{}' does not"
            yield InputError(
                f"{message.format(pair[1])} start where '{pair[0]}' ends", ("members",)
            )
            return


def _within_limit(part: PointLoad | LineLoad | VehicleLoad, case: Case) -> Iterator[Finding]:
    if can_move(part):
        movable = [load for load in case.every_load if can_move(load)]
        count = sum(len(getattr(load, "members", ())) for load in movable)
        if count > limits.MOVABLE and part is movable[-1]:
            message = f"beyond the limit of {limits.MOVABLE} members under patterns and vehicles"
            yield InputError(message, ("members",))


@check.register
def _self_weight(part: SelfWeight, case: Case) -> Iterator[Finding]:
    yield from require_within(part, case, part.members)
    for member in part.members:
        if given_section_under(part, case, member):
            message = f"the section of '{member}' is given, so it has no area; use a udl"
            yield InputError(message, ("self_weight",))
            return
