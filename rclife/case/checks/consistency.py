"""Checks that span several parts of a case."""

import graphlib
from collections.abc import Iterator

from rclife.case.checks.limit_states import exposed_locations
from rclife.case.checks.scenarios import require_held
from rclife.case.schema.analysis import SETTLEMENTS
from rclife.case.schema.base import Finding
from rclife.case.schema.case import Case
from rclife.case.schema.limit_states import Durability, Expression, Structural, System
from rclife.case.schema.parts import parts, values_in
from rclife.case.values.value import Value
from rclife.errors import InputError
from rclife.probability.variables.nataf import cholesky_factor


def inconsistencies(case: Case) -> Iterator[Finding]:
    """Yield what cannot hold together."""
    yield from _correlations(case)
    yield from _systems(case)
    yield from _ageing(case)
    if case.analysis:
        yield from _needs_of_the_analysis(case)
        yield from _loading(case)
        if case.time and case.has_probabilities:
            yield from _history(case)
    elif case.limit_states:
        yield InputError("the key 'analysis' is missing")


def _correlations(case: Case) -> Iterator[Finding]:
    random = case.random_variables
    names = {name for first, second, _ in case.correlations for name in (first, second)}
    for index, (first, second, _) in enumerate(case.correlations):
        field = ("correlations", index)
        if fixed := [name for name in (first, second) if name not in random]:
            yield InputError(f"'{fixed[0]}' has no distribution, so it cannot be correlated", field)
        elif random[first].independent != random[second].independent:
            yield InputError("both variables or neither must be 'independent: members'", field)
        elif random[first].layout != random[second].layout:
            yield InputError("both need the same 'correlation_length' and 'common'", field)
    if names <= random.keys():
        try:
            cholesky_factor({name: random[name].distribution for name in names}, case.correlations)
        except InputError as error:
            yield error


def _systems(case: Case) -> Iterator[Finding]:
    systems = {
        name: item.of for name, item in case.limit_states.items() if isinstance(item, System)
    }
    try:
        graphlib.TopologicalSorter(systems).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        message = f"'{cycle[0]}' is a part of itself: {' -> '.join(cycle)}"
        yield InputError(message, ("limit_states", cycle[0], "of"))


def _needs_of_the_analysis(case: Case) -> Iterator[Finding]:
    kind = case.plan.type
    if not case.limit_states and kind != "damage":
        yield InputError(f"a {kind} analysis needs 'limit_states'", ("analysis", "type"))
    needs_frame = kind in ("damage", "collapse", "settlement")
    for name, limit_state in case.limit_states.items():
        needs_frame |= isinstance(limit_state, Structural) and kind != "expression"
        field = ("limit_states", name, "type")
        if kind == "expression" and not isinstance(limit_state, Expression | System):
            yield InputError(f"an expression analysis has no '{limit_state.type}'", field)
        elif isinstance(limit_state, Durability) and not case.corrosion:
            yield InputError(f"'{limit_state.type}' needs the key 'corrosion'", field)
        elif isinstance(limit_state, Durability) and not exposed_locations(limit_state, case):
            message = "no drawn section that it applies to is exposed under 'corrosion'"
            yield InputError(message, field[:2])
    if needs_frame and case.structure is None:
        yield InputError(f"this {kind} analysis needs 'structure'", ("analysis", "type"))
    for node in case.plan.largest_settlement:
        key = ("analysis", "largest_settlement")
        if case.time:
            yield InputError("with 'time', use `rclife solve` instead", key)
        elif not case.targets:
            yield InputError("this needs 'targets'", key)
        elif case.structure:
            yield from require_held(case, node, key)


def _history(case: Case) -> Iterator[Finding]:
    """What a run through the steps of `time` cannot take."""
    random = {name: v for name, v in case.random_variables.items() if v.distribution.std > 0}
    renewed = {name for name, variable in random.items() if variable.is_process}
    for index, (first, second, pearson) in enumerate(case.correlations):
        if pearson and {first, second} <= random.keys() and len({first, second} & renewed) == 1:
            message = f"only one of {first} and {second} is drawn anew for each step"
            yield InputError(f"{message}, so they cannot be correlated", ("correlations", index))
        elif (
            pearson
            and {first, second} <= set(case.combined_loads)
            and (random[first].pulse != random[second].pulse)
        ):
            message = f"{first} and {second} can be correlated only if each 'lasts' as long"
            yield InputError(message, ("correlations", index))
    if case.plan.type == "expression":
        return
    lasting = case.corrosion, case.sections, case.materials, case.repairs, case.repair_options
    values = values_in(lasting)
    for name in sorted(renewed & frozenset().union(*map(case.random_names, values))):
        message = f"{name} is drawn anew at each step, so no section or exposure can use it"
        key = "maximum_over" if random[name].maximum_over else "lasts"
        yield InputError(message, ("variables", name, key))


def _ageing(case: Case) -> Iterator[Finding]:
    """What follows the age must be a load or a formula, and must make sense to the end."""
    for path, part in parts(case) if case.time else ():
        allowed = path[:1] in [("variables",), ("loads",), ("observations",)]
        allowed |= path[:3:2] == ("scenarios", "loads") or path[-1:] == ("g",)
        if isinstance(part, Value) and part.names & case.dated and not allowed:
            yield InputError("only loads and formulas can follow the age", path)
    for name, variable in case.random_variables.items():
        try:
            for age in case.time.ends if case.time and variable.dated else ():
                case.distribution_at(name, age)
        except InputError as error:
            yield error


def _loading(case: Case) -> Iterator[Finding]:
    analysis = case.plan
    if SETTLEMENTS in case.loads:
        yield InputError("this name is kept for the stage of settlements", ("loads", SETTLEMENTS))
    raised = analysis.increase
    if twice := [name for name in raised if raised.count(name) > 1]:
        yield InputError(f"'{twice[0]}' is listed twice", ("analysis", "increase"))
    if not raised:
        for key in analysis.written("control", "load_factors"):
            yield InputError("name the load case to raise with 'increase'", ("analysis", key))
    if analysis.stages is None:
        return
    field, listed = ("analysis", "stages"), [name for stage in analysis.stages for name in stage]
    if twice := [name for name in listed if listed.count(name) > 1]:
        yield InputError(f"'{twice[0]}' is listed twice", field)
    if missing := [name for name in case.loads if name not in (*listed, *raised)]:
        yield InputError(f"the load case '{missing[0]}' is in no stage", field)
    staged = [name for name in raised if name in listed]
    if staged and set(analysis.stages[-1]) != set(raised):
        company = "with the others that are, and no more" if len(raised) > 1 else "and alone"
        yield InputError(f"'{staged[0]}' is increased, so it comes last {company}", field)
