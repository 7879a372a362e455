"""Variables: random ones, constants, and expressions of others."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from rclife.case.schema.base import Model
from rclife.case.schema.fields import (
    Duration,
    FixedNumber,
    Probability,
    VariableName,
    Written,
    fixed,
    reader,
    shorthand,
)
from rclife.case.schema.variable_presets import FloorUse, PresetName
from rclife.case.values.dimensions import LENGTH, TEMPERATURE, Dimension
from rclife.case.values.scope import Scope
from rclife.case.values.units import Unit
from rclife.case.values.value import Value
from rclife.errors import InputError
from rclife.probability.variables.distributions import Distribution, Floored, Least
from rclife.probability.variables.parameters import Parameters
from rclife.years import YEAR

# A value this many standard normal units below the median is as good as never met.
_FAR = 6.0
# The share of a load's mean that stands for no load at all.
_BAND = 0.01


@dataclass(frozen=True)
class Parameter:
    """A parameter of a distribution, in SI."""

    number: float
    value: Value
    dimension: Dimension | None


def _read_parameter(written: Any, scope: Scope) -> Parameter:
    value, dimension = scope.read(written)
    return Parameter(scope.constant(value), value, dimension)


_Parameter = Annotated[Parameter, reader(_read_parameter)]


class DistributionKeys(Model):
    """A random variable, as it is written."""

    distribution: Literal[
        "normal",
        "lognormal",
        "gumbel",
        "weibull",
        "frechet",
        "gamma",
        "beta",
        "uniform",
        "exponential",
        "measured",
    ] = "normal"
    # These three are replaced by the keys that the preset stands for, as the variable is read.
    preset: PresetName | None = None
    use: FloorUse | None = None
    area: Written | None = None
    mean: _Parameter | None = None
    std: _Parameter | None = None
    cov: FixedNumber | None = None
    nominal: _Parameter | None = None
    bias: FixedNumber | None = None
    characteristic: _Parameter | None = None
    fractile: FixedNumber | None = None
    lower: _Parameter | None = None
    upper: _Parameter | None = None
    values: tuple[Written, ...] | None = None
    unit: str | None = None
    # These two are replaced by `values` as the file is read.
    file: str | None = None
    column: Written | None = None
    maximum_over: Duration | None = None
    lasts: Duration | None = None
    independent: Literal["members"] | None = None
    correlation_length: Annotated[float, fixed(LENGTH, sign="not negative")] | None = None
    common: Probability | None = None


@dataclass(frozen=True)
class RandomVariable:
    """A random variable, in SI."""

    parameters: Parameters
    distribution: Distribution
    dimension: Dimension
    unit: Unit  # the one its parameters are written in
    maximum_over: float | None
    independent: bool  # each member has its own draw
    lasts: float | None = None
    # The parameters that follow the age. Those above are at the age 0.
    dated: tuple[tuple[str, Value], ...] = ()
    # Its preset, and where that comes from.
    source: str | None = None
    # Of a field along each member.
    correlation_length: float | None = None
    # The share of the variance, in standard normal space, that all its draws have in common.
    common: float = 0.0

    @property
    def layout(self) -> tuple[bool, float | None, float]:
        """How it is drawn in space. Only variables that are alike in this can be correlated."""
        return self.independent, self.correlation_length, self.common

    @property
    def is_process(self) -> bool:
        """Whether it is drawn anew in time."""
        return bool(self.period and self.distribution.std > 0)

    @property
    def is_load(self) -> bool:
        """Whether it has a sense of its own, and is zero when it does not act."""
        return self.distribution.mean > 0 and self.dimension != TEMPERATURE

    @property
    def reverses(self) -> bool:
        """Whether it has no sense of its own, or a quarter of it may act the other way."""
        low, high = (self.distribution.from_normal(u) for u in (-_FAR, _FAR))
        return bool(-4 * low > high or not self.is_load)

    @property
    def is_two_tailed(self) -> bool:
        """Whether its least pulses may fail a structure as its largest do: it has no sense of its
        own, or it describes one pulse and its lower tail is at least half as long as the upper."""
        low, median, high = (self.distribution.from_normal(u) for u in (-_FAR, 0.0, _FAR))
        long = not self.maximum_over and 2 * (median - low) >= high - median
        return bool(long or not self.is_load)

    @property
    def period(self) -> float:
        """The time whose maximum the distribution describes; none is shorter than one pulse."""
        return max(self.maximum_over or 0.0, self.lasts or 0.0)

    @property
    def pulse(self) -> float:
        """How long it holds one value."""
        return self.lasts or min(self.period, YEAR)

    @property
    def absent(self) -> float:
        """A load's value when it does not act. A factor on nothing at all would have no meaning."""
        return 0.1 * _BAND * self.distribution.mean

    def maximum(self, duration: float, law: Distribution) -> Distribution:
        """Return the distribution of the largest value in any duration, from that in `period`.

        F^n with n < 1 has a long lower tail that says only that little happened. It must not
        reverse the load, so it stops at zero, or for other quantities where F itself does.
        """
        share = duration / self.period
        if share >= 1 - 1e-9 or law.std == 0:
            return law.power(share)
        if self.is_load:
            return Floored(law.power(share), 0.0, _BAND * self.distribution.mean)
        return Floored(law.power(share), float(law.from_normal(-_FAR)), _BAND * law.std)

    def minimum(self, duration: float, law: Distribution) -> Distribution:
        """Return the distribution of the least pulse in a duration, from that of one."""
        return Least(law, duration / self.period)


# A Value is a constant, or an expression of other variables.
Variable = RandomVariable | Value


def _triple(written: Any) -> Any:
    if not isinstance(written, list | tuple) or len(written) != 3:
        raise InputError("expected two variables and a coefficient, as in [[fy, fu, 0.85]]")
    return written


Correlation = Annotated[
    tuple[VariableName, VariableName, FixedNumber], shorthand(_triple, list[Written])
]
