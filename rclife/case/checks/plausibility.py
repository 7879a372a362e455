"""Inputs that can be used, but are probably not what was meant."""

import functools
from collections.abc import Iterator

from rclife.case.schema.base import Finding, InputWarning, Model
from rclife.case.schema.case import Case
from rclife.case.schema.parts import parts, values_in
from rclife.case.spelling import unknown
from rclife.case.values.value import Value, parse_value
from rclife.errors import FieldPath, InputError

_LARGEST_USUAL_COV = 2.0
_NEGLIGIBLE_PROBABILITY = 1e-6
_bound = functools.cache(parse_value)


def unusual_values(case: Case) -> Iterator[InputWarning]:
    """Yield the values that are out of the ordinary."""
    for name, variable in case.random_variables.items():
        if (cov := variable.parameters.cov) and cov > _LARGEST_USUAL_COV:
            message = f"a cov of {cov:g} is {cov:.0%}; for {cov:g}% write {cov / 100:g}"
            yield InputWarning(message, ("variables", name, "cov"))
    for path, part in parts(case):
        if isinstance(part, Model):
            for key, bounds in part.usual.items():
                if isinstance(value := getattr(part, key), Value):
                    yield from _outside(case, value, bounds, (*path, key))
                    yield from _may_be_negative(case, value, key)


def unused_variables(case: Case) -> Iterator[Finding]:
    """Yield the variables that nothing uses; one that `--set` made up is an error."""
    named = {name for value in values_in(case) for name in value.names}
    correlated = {name for pair in case.correlations for name in pair[:2]}
    used = named | (case.origin.scope.used - correlated)
    for name in sorted(case.variables.keys() - used):
        field = ("variables", name)
        if case.origin.document.find(field).place.is_option:
            yield InputError(unknown("variable", name, sorted(used & case.variables.keys())), field)
        else:
            yield InputWarning(f"the variable '{name}' is not used", field)


def _outside(
    case: Case, value: Value, bounds: tuple[str, str], field: FieldPath
) -> Iterator[InputWarning]:
    low, high = map(_bound, bounds)
    mean = case.mean(value)
    if mean and not case.mean(low) <= mean <= case.mean(high):
        shown = f"{mean / low.unit.factor:.4g} {low.unit.text}" if low.unit else f"{mean:.4g}"
        yield InputWarning(
            f"{shown} is outside the usual range of {low} to {high}; check the unit", field
        )


def _may_be_negative(case: Case, value: Value, key: str) -> Iterator[InputWarning]:
    names = case.random_names(value)
    if len(names) != 1:
        return
    (name,) = names
    distribution = case.random_variables[name].distribution
    chance = float(distribution.cdf(0.0))
    if (
        chance > _NEGLIGIBLE_PROBABILITY
        and distribution.mean > 0
        and _vanishes_with(case, value, name)
    ):
        message = (
            f"'{name}', used as {key}, is negative with a probability of {chance:.1e}; "
            "make it lognormal, or give it a lower bound"
        )
        yield InputWarning(message, ("variables", name))


def _vanishes_with(case: Case, value: Value, name: str) -> bool:
    """Whether the value is no longer positive when one random variable is zero."""
    namespace = {**case.means, name: 0.0}
    for other, variable in case.variables.items():
        if isinstance(variable, Value):
            namespace[other] = float(variable.evaluate(namespace))
    return not value.evaluate(namespace) > 0
