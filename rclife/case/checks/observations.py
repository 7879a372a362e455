"""Checks of observations, in view of the whole case."""

from collections.abc import Iterator

from rclife.case.checks.extent import require_on_member
from rclife.case.checks.part import check
from rclife.case.checks.scenarios import require_held
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.dates import event_age_in
from rclife.case.schema.exposure import ChlorideIngress
from rclife.case.schema.fields import (
    require_dimension,
)
from rclife.case.schema.observations import (
    CHLORIDE,
    SETTLEMENT,
    STEEL_LOSS,
    Event,
    Measurement,
    time_names,
)
from rclife.case.schema.parts import values_in
from rclife.case.schema.scenarios import groups_of
from rclife.case.values import dimensions as dim
from rclife.case.values.dimensions import Dimension
from rclife.case.values.value import Value
from rclife.errors import FieldPath, InputError
from rclife.years import YEAR

# As a share of the cement. Concrete in the sea reaches about half of this.
_MOST_CHLORIDE = 0.2


def reading_error(part: Measurement, case: Case) -> float:
    """The standard deviation in SI. It is a difference, so a unit's offset has no part."""
    return case.mean(part.std) - (part.std.unit.offset if part.std.unit else 0.0)


def event_age(part: Event, case: Case) -> float:
    """The age of an event, which is 0 in a run with no time."""
    return event_age_in(part, case.time) if case.time else 0.0


def reading_dimension(part: Measurement, case: Case) -> Dimension | None:
    """The dimension of the quantity; None if it has every one, as 0 does."""
    scope = case.origin.scope
    if isinstance(part.quantity, Value):
        return scope.read(part.quantity.text, time_names(scope))[1]
    if part.kind == STEEL_LOSS:
        return dim.NUMBER
    if part.kind == SETTLEMENT:
        return dim.LENGTH
    return next((scope.read(keys.surface.text)[1] for keys in _chlorides(part, case)), None)


@check.register
def _measurement(part: Measurement, case: Case) -> Iterator[Finding]:
    dimension = reading_dimension(part, case)
    for key, values in (("measured", part.measured), ("std", (part.std,))):
        for value in values:
            yield from _check_constant(case, value, dimension, (key,))
    if reading_error(part, case) <= 0:
        yield InputError("must be positive; make a known value a constant instead", ("std",))
    if part.std.text[-1].isdigit() and not part.std.names and part.measured[0].text.endswith("%"):
        yield InputWarning(
            "the readings are in %, but this is a fraction; is '%' missing?", ("std",)
        )
    if part.at and part.member:
        yield from require_on_member(part.at, case, part.member, "at")
    if isinstance(part.quantity, Value):
        yield from _check_expression(part, case, part.quantity)
    elif part.kind == SETTLEMENT:
        yield from _check_settlement(part, case)
    else:
        yield from _check_corrosion(part, case)
    yield from _check_time(case, part.time, needed=False)


def _check_expression(part: Measurement, case: Case, quantity: Value) -> Iterator[Finding]:
    variables = {name: case.random_variables[name] for name in case.random_names(quantity)}
    if not any(variable.distribution.std > 0 for variable in variables.values()):
        yield InputError("this is not random, so a measurement cannot update it", ("quantity",))
    for name, variable in sorted(variables.items()):
        if variable.independent and case.structure and not part.member:
            yield InputError(f"each member has its own {name}: add the key 'member'")
        elif variable.correlation_length is not None and case.structure and not part.at:
            yield InputError(f"{name} varies along each member: add the key 'at'")
        if variable.is_process and case.time and part.time is None:
            yield InputError(f"{name} is drawn anew at each step: add the key 'time'")
    if part.time is None and quantity.names & case.dated:
        yield InputError("this quantity changes with age: add the key 'time'")


def _check_settlement(part: Measurement, case: Case) -> Iterator[Finding]:
    nodes = {key: getattr(part, key) for key in part.written("node", "relative_to")}
    for key, node in nodes.items():
        yield from require_held(case, node, (key,))
    if part.node == part.relative_to:
        yield InputError("this is the measured node itself", ("relative_to",))
    settling = (each for each in case.scenarios.values() if not each.alters)
    if not any((node, "down") in each.movements for each in settling for node in nodes.values()):
        yield InputWarning("this has no effect: no scenario settles there", ("node",))
    if case.time and part.time is None:
        yield InputError("say when this was measured: add the key 'time'")


def _check_corrosion(part: Measurement, case: Case) -> Iterator[Finding]:
    places = case.structure.members if case.structure else case.sections
    key = "member" if case.structure else "section"
    if part.section and case.structure:
        yield InputError("in a structure, name the 'member' instead", ("section",))
    elif getattr(part, key) is None and len(places) != 1:
        yield InputError(f"say where this was measured: add the key '{key}'")
    elif not any(keys.reaches(part.member) for keys in case.corrosion):
        yield InputError("nothing corrodes there: no entry of 'corrosion' reaches it")
    elif part.kind == CHLORIDE and not _chlorides(part, case):
        yield InputError("no entry of 'corrosion' brings chloride there", ("quantity",))
    elif case.structure and not part.at and (fields := _fields_behind(part, case)):
        yield InputError(f"{fields[0]} varies along each member: add the keys 'member' and 'at'")
    most = 1.0 if part.kind == STEEL_LOSS else _MOST_CHLORIDE
    is_share = reading_dimension(part, case) == dim.NUMBER
    if is_share and any(case.mean(x) > (1.0 if x.unit else most) for x in part.measured):
        yield InputError("this is a fraction; for a percentage add '%'", ("measured",))


def _fields_behind(part: Measurement, case: Case) -> list[str]:
    """The random fields on which a reading of chloride or of steel loss depends."""
    behind: list[object] = [part.depth, *_chlorides(part, case)]
    if part.kind == STEEL_LOSS:
        member = case.frame.members[part.member or next(iter(case.frame.members))]
        behind = [keys for keys in case.corrosion if keys.reaches(part.member)]
        behind += [case.sections[name] for name in member.sections]
    names = frozenset[str]().union(*map(case.random_names, values_in(behind)))
    return sorted(n for n in names if case.random_variables[n].correlation_length is not None)


def _chlorides(part: Measurement, case: Case) -> list[ChlorideIngress]:
    starts = (keys.initiation for keys in case.corrosion if keys.reaches(part.member))
    return [start for start in starts if isinstance(start, ChlorideIngress)]


@check.register
def _event(part: Event, case: Case) -> Iterator[Finding]:
    yield from _check_time(case, part.time, needed=True)
    if case.time and part.time is None:
        yield InputWarning(
            f"with no 'time', this is taken to hold at year {event_age(part, case) / YEAR:g}"
        )
    if part.settled and not any(each.settlements for each in case.scenarios.values()):
        yield InputWarning("this has no effect: no scenario has settlements", ("settled",))
    for group in (each for each in groups_of(case.scenarios).values() if part.scenario in each):
        named = {each.scenario for each in case.observations if isinstance(each, Event)}
        for other in (name for name in group if name in named - {part.scenario}):
            message = f"another event is in '{other}', and the two exclude each other"
            yield InputError(message, ("scenario",))
    correlated = {name for *names, rho in case.correlations if rho for name in names}
    for name, value in part.given.items():
        variable, field = case.random_variables.get(name), ("given", name)
        formula = case.variables.get(name)
        if isinstance(formula, Value) and (parts := sorted(case.random_names(formula))):
            message = f"{name} is made of other variables; give values to {' and '.join(parts)}"
            yield InputError(message, field)
        elif variable is None or variable.distribution.std == 0:
            yield InputError("this variable is not random; use 'load_factor' instead", field)
        elif name in correlated:
            yield InputError("a correlated variable cannot be given a value", field)
        elif case.structure and (variable.common or variable.correlation_length is not None):
            message = "a variable with 'common' or 'correlation_length' cannot be given a value"
            yield InputError(f"{message}; use 'load_factor' instead", field)
        else:
            yield from _check_constant(case, value, variable.dimension, field)


def _check_constant(
    case: Case, value: Value, dimension: Dimension | None, field: FieldPath
) -> Iterator[InputError]:
    scope = case.origin.scope
    try:
        require_dimension(value, scope.read(value.text)[1], *([dimension] if dimension else []))
        scope.constant(value)
    except InputError as error:
        yield InputError(str(error), field)


def _check_time(case: Case, time: float | None, needed: bool) -> Iterator[Finding]:
    if time is not None and case.time is None and needed:
        yield InputError("the case does not run in time: it has no key 'time'", ("time",))
    if time is not None and case.time and time > case.time.end * (1 + 1e-9):
        yield InputError("this is after time.end", ("time",))
    elif time and case.time and case.time.now is not None and time > case.time.now * (1 + 1e-9):
        yield InputWarning("this is after time.now, so it cannot have been observed yet", ("time",))
