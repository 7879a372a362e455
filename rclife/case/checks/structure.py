"""Checks of the structure, in view of the whole case."""

from collections.abc import Iterator

from rclife.case.checks.joints import loose_joints
from rclife.case.checks.part import check
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.structure import (
    SAME_POINT,
    Structure,
)
from rclife.errors import InputError

_USUAL_LENGTHS = (0.02, 100.0)  # m


@check.register
def _structure(part: Structure, case: Case) -> Iterator[Finding]:
    joined: dict[frozenset[str], str] = {}
    for name, member in part.members.items():
        field, length = ("members", name, "nodes"), part.length(name)
        twin = joined.setdefault(frozenset(member.nodes), name)
        if length < SAME_POINT:
            yield InputError("both ends of the member are at one point", field)
        elif twin != name:
            yield InputWarning(f"the member '{twin}' joins the same nodes", field)
        elif not _USUAL_LENGTHS[0] <= length <= _USUAL_LENGTHS[1]:
            yield InputWarning(f"the member is {length:g} m long; check 'length_unit'", field)
    connected = frozenset().union(*joined)
    for node in part.nodes:
        if node not in connected:
            yield InputError(f"no member is connected to the node '{node}'", ("nodes", node))
    if all(part.length(name) >= SAME_POINT for name in part.members):
        yield from loose_joints(part)
