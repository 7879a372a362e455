"""Checks of scenarios, in view of the whole case."""

from collections.abc import Iterator

from rclife.case.checks.part import check
from rclife.case.schema.analysis import SETTLEMENTS
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.loads import NodalLoad, VehicleLoad
from rclife.case.schema.scenarios import INTACT, Scenario, groups_of
from rclife.case.spelling import nearest
from rclife.errors import FieldPath, InputError

_USUAL_SETTLEMENT = 0.5  # m


@check.register
def _scenario(part: Scenario, case: Case) -> Iterator[Finding]:
    if case.scenarios.get(INTACT) is part and (part.settlements or part.alters):
        yield InputError(f"'{INTACT}' is the frame as it is written; choose another name")
    yield from _check_removal(part, case)
    yield from _check_loads(part, case)
    for (node, way), settlement in part.movements.items():
        yield from require_held(case, node, ("settlements", node), sideways=way == "right")
        if abs(mean := case.mean(settlement)) > _USUAL_SETTLEMENT:
            yield InputWarning(
                f"a settlement of {mean:g} m is unusually large", ("settlements", node)
            )
    if part.settles and case.time is None:
        yield InputWarning("without 'time', the whole settlement is taken at once", ("settles",))
    yield from _check_group(part, case)


def _check_removal(part: Scenario, case: Case) -> Iterator[Finding]:
    if not part.remove:
        return
    left = case.frame.without(part.remove)
    if not left.members:
        yield InputError("this leaves no member", ("remove",))
        return
    loads = [load for each in (case.loads | part.loads).values() for load in each]
    users = [*loads, *case.limit_states.values(), case.analysis and case.analysis.control]
    named = {getattr(each, "node", "") for each in users} | part.settlements.keys()
    for node in sorted(named & (case.frame.nodes.keys() - left.nodes.keys())):
        message = f"the node '{node}' goes with these members, but it is loaded, moved or checked"
        yield InputError(message, ("remove",))
    if any(isinstance(x, VehicleLoad) and set(x.members) & set(part.remove) for x in loads):
        message = "a vehicle crosses these members; replace its load case under 'loads'"
        yield InputError(message, ("remove",))


def _check_loads(part: Scenario, case: Case) -> Iterator[Finding]:
    raised = case.analysis.increase if case.analysis else ()
    if SETTLEMENTS in part.loads:
        yield InputError("this name is kept for the stage of settlements", ("loads", SETTLEMENTS))
    for name, loads in part.loads.items():
        if not loads and name not in case.loads:
            yield InputWarning("this has no effect: there is no such load case", ("loads", name))
        elif name not in case.loads and (similar := nearest(name, case.loads)):
            message = f"this is added to the load case '{similar}', and does not replace it"
            yield InputWarning(message, ("loads", name))
    cases = case.loads | part.loads
    acting = [load for name in raised or cases for load in cases[name]]
    left = (x for x in acting if isinstance(x, NodalLoad) or set(x.members) - set(part.remove))
    if part.alters and not any(left):
        yield InputError("this scenario leaves no load to raise")


def _check_group(part: Scenario, case: Case) -> Iterator[InputError]:
    group = groups_of(case.scenarios).get(part.group, {})
    if group and part.probability is None and part.written("group"):
        yield InputError(f"give a 'probability', as others in the group '{part.group}' do")
    total = sum(group.values())
    if total > 1 + 1e-9 and case.scenarios[list(group)[-1]] is part:
        message = f"the probabilities of the group '{part.group}' add up to {total:g}, above 1"
        yield InputError(message, ("probability",))


def require_held(
    case: Case, node: str, field: FieldPath, sideways: bool = False
) -> Iterator[InputError]:
    """Refuse to move a node that no support or spring holds in that direction."""
    held = [name for name, x in case.frame.supports.items() if (x.x if sideways else x.y) != "free"]
    way, move = ("horizontally", "be moved sideways") if sideways else ("vertically", "settle")
    if node not in held:
        yield InputError(
            f"the node '{node}' is not held {way}, so it cannot {move}; "
            f"those that are: {', '.join(held) or 'none'}",
            field,
        )
