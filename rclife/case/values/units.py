"""Units. The usual ones are tabulated, since starting pint takes half a second."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from rclife.case.spelling import nearest, plain, quote
from rclife.case.values import dimensions as dim
from rclife.case.values.dimensions import Dimension
from rclife.errors import InputError
from rclife.years import YEAR

_INCH = 0.0254
_POUND_FORCE = 0.45359237 * 9.80665
_FOOT = 12 * _INCH
_KIP = 1e3 * _POUND_FORCE
_LONGEST_UNIT = 60
_DEEPEST_POWER = 12


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `value * factor + offset` in SI."""

    text: str
    factor: float
    dimension: Dimension
    offset: float = 0.0

    def to_si(self, number: float) -> float:
        """Convert, rounding off the last bit so that 350 mm is exactly 0.35 m."""
        return float(f"{number * self.factor + self.offset:.15g}")


NO_UNIT = Unit("", 1.0, dim.NUMBER)

_SIZES: list[tuple[Dimension, dict[str, float]]] = [
    (dim.NUMBER, {"1 rad radian": 1, "mrad": 1e-3, "deg degree °": math.pi / 180}),
    (dim.NUMBER, {"% percent": 1e-2, "‰ permille": 1e-3}),
    (dim.LENGTH, {"m metre meter": 1, "cm": 1e-2, "um micron": 1e-6, "km": 1e3}),
    (dim.LENGTH, {"mm millimetre": 1e-3}),
    (dim.LENGTH, {"in inch inches": _INCH, "ft foot feet": _FOOT, "yd": 3 * _FOOT}),
    (dim.MASS, {"kg": 1, "g": 1e-3, "t tonne": 1e3, "lb": 0.45359237}),
    (dim.TIME, {"s second": 1, "h hour": 3600, "d day": 86400, "week": 7 * 86400}),
    (dim.TIME, {"month": YEAR / 12, "year yr a y": YEAR}),
    (dim.FORCE, {"N newton": 1, "daN": 10, "kN": 1e3, "MN": 1e6, "kgf": 9.80665, "tf": 9806.65}),
    (dim.FORCE, {"lbf": _POUND_FORCE, "kip": _KIP}),
    (dim.STRESS, {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}),
    (dim.STRESS, {"psi": _POUND_FORCE / _INCH**2, "ksi": _KIP / _INCH**2}),
    (dim.STRESS, {"psf": _POUND_FORCE / _FOOT**2, "ksf": _KIP / _FOOT**2}),
    (dim.LINE_LOAD, {"plf": _POUND_FORCE / _FOOT, "klf": _KIP / _FOOT}),
    (dim.UNIT_WEIGHT, {"pcf": _POUND_FORCE / _FOOT**3}),
    (dim.CURRENT, {"A": 1, "mA": 1e-3, "uA": 1e-6}),
    (dim.TEMPERATURE, {"K kelvin": 1}),
]
TABULATED = {
    name: Unit(name, float(factor), dimension)
    for dimension, sizes in _SIZES
    for names, factor in sizes.items()
    for name in names.split()
}
# In another letter case these would be other units: mN, Mm, nm, S.
_CASE_MATTERS = {"MN", "mA", "a", "A", "g", "t", "s", "h", "d", "y", "K"}
_ANY_CASE = {name.lower(): unit for name, unit in TABULATED.items() if name not in _CASE_MATTERS}
_CELSIUS = Unit("degC", 1.0, dim.TEMPERATURE, 273.15)
_FAHRENHEIT = Unit("degF", 5 / 9, dim.TEMPERATURE, 459.67 * 5 / 9)
_SCALES = dict.fromkeys(("°c", "degc", "celsius"), _CELSIUS)
_SCALES |= dict.fromkeys(("°f", "degf", "fahrenheit"), _FAHRENHEIT)

_NAME = r"(?:[^\W\d]+|[%‰°])"
_TOKEN = re.compile(
    rf"\s*(?:(?P<name>{_NAME}|1(?=\s*/|$))|(?P<open>\()|(?P<close>\)))"
    r"(?:\s*(?:\^|\*\*)\s*(?P<power>[-+]?\d+(?:\.\d+)?|\([-+]?\d+(?:\.\d+)?(?:/[1-9]\d*)?\))"
    r"|(?P<suffix>-?\d+))?\s*(?P<joint>[*./-]?)"
)
_FORCE_TIMES_LENGTH = re.compile(r"(M?N|(?i:kn|tf|kgf|kip|lbf))((?i:mm|cm|m|ft|in))")


def is_same_unit(one: str, other: str) -> bool:
    """Whether two spellings are of one unit."""
    return replace(parse_unit(one), text=other) == parse_unit(other)


def unit_words(text: str) -> list[str]:
    """The words of a unit, as an expression would read them."""
    return re.findall(r"[^\W\d]\w*", text)


def is_usual_unit(text: str) -> bool:
    """Whether a text, in brackets or not, is made of tabulated units."""
    try:
        names = [name for name, _ in _powers(_spelled(plain(text).strip("[]")))]
    except InputError:
        return _scale(text) is not None
    return _scale(text) is not None or (bool(names) and all(map(_tabulated_unit, names)))


@cache
def parse_unit(text: str) -> Unit:
    """Read `kN*m^2`, `kNm`, `kN.m`, `kip-ft`, `mm²`, `N mm-2` or `(mm2/year)/(kg/m3)`."""
    text = plain(text)
    if scale := _scale(text):
        return scale
    if not text or len(text) > _LONGEST_UNIT:
        raise _unreadable(text)
    factor, dimension = 1.0, dim.NUMBER
    for name, power in _powers(_spelled(text)):
        if abs(power) > _DEEPEST_POWER:
            raise _unreadable(text)
        unit = _tabulated_unit(name) or _rare_unit(name)
        try:
            factor *= unit.factor**power
        except OverflowError:
            raise _unreadable(text) from None
        dimension *= unit.dimension**power
    if not 0 < factor < math.inf:
        raise _unreadable(text)
    return Unit(text, factor, dimension)


def _scale(text: str) -> Unit | None:
    return _SCALES.get(text.lower().replace(" ", ""))


def _spelled(text: str) -> str:
    text = re.sub("[µμ]", "u", text).removesuffix(".")
    text = re.sub(r"\bsq\.? ?(in|ft|mm|cm|m)\b", r"\g<1>2", text)
    # To an engineer a pound is a force, except in a content per cubic yard.
    text = re.sub(r"\blbs?\b(?! ?/ ?yd)", "lbf", text)
    return re.sub(r"(?:sqrt|√)\(([^()]*)\)|√(\w+)", r"(\1\2)^0.5", text)


def _powers(text: str) -> list[tuple[str, float]]:
    """Each named unit of a product, with its power."""
    groups: list[tuple[list[tuple[str, float]], float]] = [([], 1.0)]
    position, joint = 0, "*"
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or (token["close"] and (joint or len(groups) == 1)):
            raise _unreadable(text)
        sign, power = -1.0 if joint == "/" else 1.0, _exponent(token["power"] or token["suffix"])
        if token["open"]:
            if token["joint"] or power != 1:
                raise _unreadable(text)
            groups.append(([], sign))
        elif token["close"]:
            inner, sign = groups.pop()
            groups[-1][0].extend((name, each * power * sign) for name, each in inner)
        elif joined := _FORCE_TIMES_LENGTH.fullmatch(token["name"]):
            groups[-1][0].extend([(joined[1], sign), (joined[2], sign * power)])
        else:
            groups[-1][0].append((token["name"], sign * power))
        position, joint = token.end(), token["joint"]
    if joint or len(groups) > 1:
        raise _unreadable(text)
    return groups[0][0]


def _exponent(text: str | None) -> float:
    numerator, _, denominator = (text or "1").strip("()").partition("/")
    return float(numerator) / float(denominator or 1)


def _tabulated_unit(name: str) -> Unit | None:
    singular = name.lower().removesuffix("s") if len(name) > 2 else ""
    return TABULATED.get(name) or _ANY_CASE.get(name.lower()) or _ANY_CASE.get(singular)


def _rare_unit(name: str) -> Unit:
    if name.lower() in ("ton", "tons"):
        raise InputError("'ton' is ambiguous; write 'tf' for a tonne-force, 't' or 'kip'")
    try:
        one, zero = (_pint().Quantity(size, name).to_base_units() for size in (1.0, 0.0))
        dimension = dim.NUMBER
        for base, power in one.dimensionality.items():
            dimension *= _PINT_BASES[base] ** power
        if zero.magnitude == 0:
            return Unit(name, float(one.magnitude), dimension)
    except Exception:  # pint raises many kinds of error for a word it does not know
        pass
    match = nearest(name, TABULATED)
    raise InputError(
        f"unknown unit {quote(name)}" + (f"; did you mean '{match}'?" if match else "")
    )


_PINT_BASES = {
    "[mass]": dim.MASS,
    "[length]": dim.LENGTH,
    "[time]": dim.TIME,
    "[current]": dim.CURRENT,
    "[temperature]": dim.TEMPERATURE,
    "[substance]": dim.AMOUNT,
}


@cache
def _pint() -> Any:
    import pint

    return pint.UnitRegistry()


def _unreadable(text: str) -> InputError:
    return InputError(f"cannot read the unit {quote(text)}; write it like kN*m, mm2 or kN/m^2")
