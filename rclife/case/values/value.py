"""A physical input: a quantity, or an expression over variables."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from rclife.arrays import Sampled
from rclife.case import limits
from rclife.case.spelling import plain, quote
from rclife.case.values.expressions import NUMBER_PATTERN, parse_expression
from rclife.case.values.program import Program, run
from rclife.case.values.units import Unit, is_usual_unit, parse_unit, unit_words
from rclife.errors import InputError

# The lookahead keeps `1e5` from being read as 1 of the unit `e5`.
_QUANTITY = re.compile(
    rf"([-+]? ?(?=({NUMBER_PATTERN}))\2) ?((?:[^\W\d]|[%‰°]|\([^\W\d]|(?<= )1/[^\W\d]).*)"
)
_NUMBER_WITH_COMMA = re.compile(r"[-+]?[0-9.]+,[0-9]")
_SPACED_THOUSANDS = re.compile(r"^([-+]?[1-9][0-9]{0,2})((?: [0-9]{3})+)(?![0-9])")
_TIMES_TEN = re.compile(r"^([-+]?[0-9.]+) ?[*x] ?10\^([-+]?[0-9]+)(?= ?[^\W\d]|$)")
# As on American drawings: 12'-6", 12 ft 6 in, 14", 1 1/2 in.
_FEET_AND_INCHES = re.compile(
    r"(?P<sign>[-+]?)(?:(?P<feet>[0-9]{1,9}(?:\.[0-9]+)?) ?(?:['’′]|ft(?= ?-? ?[0-9].*in)) ?-? ?)?"
    r"(?:(?:(?P<inches>[0-9]{1,9}(?:\.[0-9]+)?)"
    r"|(?:(?P<whole>[0-9]{1,9})[ -])?(?P<parts>[0-9]{1,2})/(?P<of>2|4|8|16|32|64))"
    r" ?(?:[\"”″]|in\.?|inch|inches))?"
)
_BAR_MARK = re.compile(r"#[0-9]+|[Øø⌀] ?[0-9]+(?: ?mm)?")
# Each variant of a sweep reads nearly the same texts again.
_RECENT = 4096


@dataclass(frozen=True)
class Value:
    """Two values are equal if they compute the same thing, however they were written."""

    program: Program
    text: str = field(compare=False)
    unit: Unit | None = field(default=None, compare=False)  # as written, for a quantity

    @classmethod
    def of(cls, number: float) -> "Value":
        """A constant in SI."""
        return cls((float(number),), f"{number:g}")

    @cached_property
    def names(self) -> frozenset[str]:
        """The variables that it names directly, constants among them."""
        return frozenset(step for step in self.program if isinstance(step, str))

    def evaluate(self, namespace: Mapping[str, Sampled]) -> Sampled:
        """The value in SI: a float unless a variable is an array. Never write to the result."""
        return run(self.program, namespace)

    def __str__(self) -> str:
        return self.text


def parse_value(written: object, variables: Collection[str] = ()) -> Value:
    """Read a number, a quantity or an expression. Its names and dimension are not checked."""
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise InputError(f"expected a number, a quantity or an expression, not {quote(written)}")
    text = _checked(str(written))
    if _BAR_MARK.fullmatch(text) and text not in variables:
        raise InputError(f"for the bar {quote(text)} give its diameter, as in '20 mm' or '0.75 in'")
    found = _parsed(text)
    return found if isinstance(found, Value) else _quantity(text, *found, variables)


@lru_cache(_RECENT)
def _checked(written: str) -> str:
    text = plain(written)
    if not text:
        raise InputError("this has no value")
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(f"longer than the limit of {limits.EXPRESSION_CHARACTERS} characters")
    if _NUMBER_WITH_COMMA.match(text):
        raise InputError(
            f"{quote(text)} may hold a decimal comma; "
            "write decimals with a point, and thousands with no mark"
        )
    return text


@lru_cache(_RECENT)
def _parsed(text: str) -> Value | tuple[str, str]:
    """Return an expression, or the number and the unit of a quantity."""
    joined = _SPACED_THOUSANDS.sub(lambda found: found[0].replace(" ", ""), _in_inches(text))
    joined = _TIMES_TEN.sub(r"\1e\2", joined)
    if quantity := _QUANTITY.fullmatch(joined):
        return quantity[1].replace(" ", ""), quantity[3]
    return Value(parse_expression(joined), text)


def _in_inches(text: str) -> str:
    """Write feet, inches and their fractions as one number of inches; leave other text alone."""
    found = _FEET_AND_INCHES.fullmatch(text)
    if (
        not found
        or text.endswith("-")
        or not (found["feet"] or found["parts"] or text[-1] in '"”″')
    ):
        return text
    feet, inches, whole, parts = (
        float(found[key] or 0) for key in ("feet", "inches", "whole", "parts")
    )
    return f"{found['sign']}{12 * feet + inches + whole + parts / int(found['of'] or 1)} inch"


def _quantity(text: str, number: str, unit_text: str, variables: Collection[str]) -> Value:
    words = unit_words(unit_text)
    if words and all(word in variables for word in words):
        raise InputError(_ambiguity(text, number, unit_text))
    if any(word in variables for word in words) and not is_usual_unit(unit_text):
        raise InputError(
            f"cannot read {quote(text)}: an expression holds no units, and writes products "
            "with '*'; declare a constant with its unit as a variable"
        )
    unit = parse_unit(unit_text)
    magnitude = unit.to_si(float(number))
    if not math.isfinite(magnitude):
        raise InputError(f"{quote(text)} is too large")
    return Value((magnitude,), text, unit)


_FULL_NAMES = {"N": "newton", "m": "metre", "s": "second", "h": "hour", "d": "day", "a": "year"}
_FULL_NAMES |= {"y": "year", "t": "tonne", "g": "gram", "K": "kelvin", "A": "ampere"}
_FULL_NAMES |= {"mm": "millimetre", "cm": "centimetre", "kN": "kilonewton", "MPa": "megapascal"}


def _ambiguity(text: str, number: str, unit_text: str) -> str:
    message = f"{quote(text)} is ambiguous, since {quote(unit_text)} is a variable; "
    message += f"write '{number} * {unit_text}' for the product"
    if unit_text in _FULL_NAMES:
        message += f", or '{number} {_FULL_NAMES[unit_text]}' for the unit"
    return message
