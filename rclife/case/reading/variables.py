"""Reads the variables, each after those that it is defined from."""

import contextlib
import graphlib
import re
from dataclasses import replace
from typing import Any

from rclife.case import limits
from rclife.case.reading.findings import Findings
from rclife.case.reading.variable_presets import expand_preset, parts_of, preset_of
from rclife.case.schema.fields import read_name
from rclife.case.schema.limit_states import TIME_NAMES
from rclife.case.schema.variables import DistributionKeys, Parameter, RandomVariable, Variable
from rclife.case.spelling import quote
from rclife.case.values import dimensions as dim
from rclife.case.values.expressions import NAME_PATTERN, NUMBER_PATTERN
from rclife.case.values.scope import AlreadyReported, Scope
from rclife.case.values.units import NO_UNIT, Unit, parse_unit
from rclife.case.values.value import Value, parse_value
from rclife.errors import InputError
from rclife.probability.variables import predictive
from rclife.probability.variables.parameters import Parameters

_BARE_NUMBER = re.compile(rf"[-+]?{NUMBER_PATTERN}")
_INFINITE = re.compile(r"(?P<sign>[-+]?) *(\.?inf(inity)?|∞)( +[^-+*/ ]\S*)?", re.IGNORECASE)
_DIMENSIONED_KEYS = ("mean", "nominal", "characteristic", "lower", "upper", "std")
_NUMERIC_KEYS: tuple[str, ...] = _DIMENSIONED_KEYS
_NUMERIC_KEYS += ("cov", "bias", "fractile", "maximum_over", "lasts", "area")
_NUMERIC_KEYS += ("correlation_length", "common")


def read_variables(written: Any, scope: Scope, findings: Findings) -> dict[str, Variable]:
    """Enter into `scope` and return those that can be read."""
    variables: dict[str, Variable] = {}
    order: list[str] = []
    with findings.collecting("variables"):
        order = _order(written)
    # The age, and the expressions of it that are not random.
    dated = set(TIME_NAMES) - set(scope.names["variable"]) if scope.in_time else set()
    scope.dimensions |= dict.fromkeys(dated, dim.TIME)
    scope.means |= dict.fromkeys(dated, 0.0)
    for name in order:
        with findings.collecting("variables", name):
            _check_name(name)
            if parts_of(name, written[name]):
                variables |= _with_model_factor(name, written, scope, dated)
            elif isinstance(written[name], dict):
                variables[name] = _random(name, written[name], scope, dated)
            else:
                variables[name] = value = _derived(name, written[name], scope)
                if value.names & dated and value.names <= dated | scope.constants.keys():
                    dated.add(name)
    return variables


def _with_model_factor(
    name: str, written: dict[str, Any], scope: Scope, dated: set[str]
) -> dict[str, Variable]:
    """Read a load whose preset is a maximum that returns, times a factor that lasts for life."""
    (peak, model), preset = parts_of(name, written[name]), preset_of(written[name])
    assert preset is not None
    if peak in written:
        raise InputError(f"its preset declares the variable '{peak}', so rename that one")
    scope.names["variable"] += [part for part in (peak, model) if part not in written]
    found: dict[str, Variable] = {peak: _random(peak, written[name], scope, dated)}
    if model not in written:
        found[model] = _random(model, {"preset": preset.model}, scope, dated)
    return found | {name: _derived(name, f"{peak} * {model}", scope)}


def _order(written: Any) -> list[str]:
    if not isinstance(written, dict):
        raise InputError(f"expected a mapping of names, not {quote(written)}")
    parts = {name: parts_of(name, written[name]) for name in written}
    owners = {part: name for name in written for part in parts[name] if part not in written}
    named = {name: {owners.get(n, n) for n in _names_in(written[name])} for name in written}
    needs = {n: sorted({*named[n], *parts[n][1:]} & written.keys()) for n in sorted(written)}
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        message = f"'{cycle[0]}' is defined from itself: {' -> '.join(cycle)}"
        raise InputError(message, (cycle[0],)) from None


def _names_in(written: Any) -> set[str]:
    if isinstance(written, dict):
        return set().union(*(_names_in(written.get(key)) for key in _NUMERIC_KEYS))
    with contextlib.suppress(InputError):  # reported when the variable is read
        return set(parse_value(written).names)
    return set()


def _check_name(name: str) -> None:
    if name == "pi" or not re.fullmatch(NAME_PATTERN, read_name(name)):
        raise InputError(
            "a variable's name holds letters, digits and '_', starts with a letter, and is not 'pi'"
        )


def _derived(name: str, written: Any, scope: Scope) -> Value:
    value, dimension = scope.read(written)
    scope.means[name] = scope.mean(value)
    scope.dimensions[name] = dimension
    if value.names <= scope.constants.keys():
        scope.constants[name] = scope.means[name]
    return value


def _random(name: str, written: dict[str, Any], scope: Scope, dated: set[str]) -> RandomVariable:
    if "file" in written:
        raise AlreadyReported("file")  # a file that could be read has become `values`
    at_first = replace(scope, constants=scope.constants | {n: scope.means[n] for n in dated})
    written, source = expand_preset(written, at_first)
    written = {
        key: item
        for key, item in written.items()
        if key not in _NUMERIC_KEYS
        or item in scope.names["variable"]
        or not _is_no_bound(key, item)
    }
    following = [key for key in _NUMERIC_KEYS if _names_in(written.get(key)) & dated]
    for key in following:
        if key not in _DIMENSIONED_KEYS:
            raise InputError("this cannot follow the age; 'mean' and 'std' can", (key,))
    keys = DistributionKeys.model_validate(written, context=at_first)
    if following and not (keys.maximum_over or keys.lasts):
        trend = f"({written['mean']})" if following == ["mean"] else "(an expression of t)"
        raise InputError(
            "this variable is drawn once for life, so its distribution cannot follow the age. "
            f"Draw its scatter alone, as in '{name}_scatter: {{distribution: lognormal, mean: 1, "
            f"cov: 0.3}}', and write '{name}: {name}_scatter * {trend}'. "
            "Only a load that is drawn anew, with 'maximum_over' or 'lasts', can follow it here",
            (following[0],),
        )
    if keys.lasts and keys.lasts * limits.PULSES_A_SECOND < 1:
        raise InputError(
            f"this is beyond the limit of {1 / limits.PULSES_A_SECOND:g} second", ("lasts",)
        )
    given: dict[str, Parameter] = {
        key: getattr(keys, key) for key in keys.written(*_DIMENSIONED_KEYS)
    }
    values, unit = _measured_values(keys)
    unit = _common_unit(given, unit)
    numbers = {key: parameter.number for key, parameter in given.items()}
    if "std" in given and (scale := given["std"].value.unit):
        numbers["std"] -= scale.offset  # a difference of temperatures
    _require_true_zero(keys, unit)
    parameters = Parameters(
        keys.distribution,
        cov=keys.cov,
        bias=keys.bias,
        fractile=keys.fractile,
        values=values,
        **numbers,
    )
    distribution = parameters.distribution()
    if following and distribution.std == 0:
        raise InputError("a load whose parameters follow the age needs some scatter at the age 0")
    scope.means[name] = distribution.mean
    scope.dimensions[name] = unit.dimension
    independent = bool(keys.written("independent", "correlation_length"))
    if keys.common is not None and not independent:
        message = "this key goes with 'independent: members' or 'correlation_length'"
        raise InputError(message, ("common",))
    independent &= keys.common != 1  # which leaves one draw for all
    return RandomVariable(
        parameters,
        distribution,
        unit.dimension,
        unit,
        keys.maximum_over,
        independent,
        keys.lasts,
        tuple((key, given[key].value) for key in following),
        source,
        keys.correlation_length if independent else None,
        (keys.common or 0.0) * independent,
    )


def _is_no_bound(key: str, written: Any) -> bool:
    """Tell whether a bound is written as infinite, which is the same as leaving it out."""
    found = _INFINITE.fullmatch(str(written).strip())
    if not found:
        return False
    if (key, found["sign"] == "-") not in (("lower", True), ("upper", False)):
        raise InputError(
            "this must be finite; only 'upper: .inf' and 'lower: -.inf' are not", (key,)
        )
    return True


def _require_true_zero(keys: DistributionKeys, unit: Unit) -> None:
    """Refuse ratios of a temperature in °C or °F: they would be ratios of kelvin."""
    centres = (keys.mean, keys.nominal, keys.characteristic)
    units = (unit, *(centre.value.unit for centre in centres if centre))
    scale = next((each.text for each in units if each and each.offset), None)
    if scale and keys.cov:
        raise InputError(f"a cov has no meaning in {scale}; give std", ("cov",))
    if scale and keys.bias not in (None, 1):
        raise InputError(f"a bias has no meaning in {scale}; give the mean", ("bias",))
    if scale and keys.distribution == "exponential" and not keys.std:
        raise InputError(f"an exponential variable in {scale} needs its std", ("distribution",))


def _common_unit(given: dict[str, Parameter], unit: Unit | None) -> Unit:
    """The unit of the first parameter that has one; all must be of its dimension."""
    for key, parameter in sorted(given.items(), key=lambda item: item[1].dimension == dim.NUMBER):
        found = parameter.dimension
        if found is None:
            continue
        si_unit = NO_UNIT if found == dim.NUMBER else Unit(found.si_unit, 1.0, found)
        unit = unit or parameter.value.unit or si_unit
        if found != unit.dimension:
            cause = "the unit is missing" if found == dim.NUMBER else "wrong dimension"
            hint = "; for a ratio write 'cov'" if key == "std" and found == dim.NUMBER else ""
            raise InputError(
                f"{cause}: the variable is {unit.dimension}, "
                f"but {quote(parameter.value)} is {found}{hint}",
                (key,),
            )
    return unit or NO_UNIT


def _measured_values(keys: DistributionKeys) -> tuple[tuple[float, ...], Unit | None]:
    if keys.distribution not in ("measured", *predictive.FAMILIES):
        for key in keys.written("values", "unit", "column"):
            raise InputError(f"only a normal, lognormal or measured variable takes '{key}'", (key,))
    if keys.distribution != "measured" and not keys.written("values", "unit", "column"):
        return (), None
    if keys.values is None or not (keys.values or keys.distribution == "measured"):
        raise InputError("give 'file' (a CSV file) or 'values'")
    if keys.column is not None:
        raise InputError("'column' goes with 'file'", ("column",))
    try:
        default = parse_unit(keys.unit) if keys.unit else NO_UNIT
    except InputError as error:
        raise InputError(str(error), ("unit",)) from None
    numbers: list[float] = []
    first: Unit | None = default if keys.unit else None
    for index, written in enumerate(keys.values):
        try:
            number, unit = _measured_value(written, default)
            first = first or unit
            if unit.dimension != first.dimension:
                raise InputError(f"{quote(written)} is {unit.dimension}, not {first.dimension}")
        except InputError as error:
            raise InputError(str(error), ("values", index)) from None
        numbers.append(number)
    return tuple(numbers), first


def _measured_value(written: str | float, default: Unit) -> tuple[float, Unit]:
    value = parse_value(written)
    if value.names or not (value.unit or _BARE_NUMBER.fullmatch(value.text)):
        raise InputError(f"expected a number, not {quote(written)}")
    number = float(value.evaluate({}))
    return (number, value.unit) if value.unit else (default.to_si(number), default)
