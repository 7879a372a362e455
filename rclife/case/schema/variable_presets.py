"""Probabilistic models of common variables, from their characteristic or nominal values."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rclife.case.values import dimensions as dim
from rclife.case.values.dimensions import Dimension
from rclife.errors import InputError

PresetName = Literal[
    "concrete",
    "rebar",
    "size",
    "cover",
    "top_cover",
    "self_weight",
    "permanent",
    "imposed",
    "sustained",
    "intermittent",
    "wind",
    "snow",
    "traffic",
    "bending_model",
    "compression_model",
    "shear_model",
    "load_effect_model",
    "imposed_model",
    "wind_model",
    "snow_model",
    "traffic_model",
]
FloorUse = Literal[
    "office",
    "lobby",
    "residence",
    "hotel",
    "ward",
    "classroom",
    "retail",
    "laboratory",
    "library",
    "storage",
    "light_industry",
    "heavy_industry",
]
# The keys of a distribution, as a case would write them.
Keys = dict[str, str]

_CODECAL = "JCSS CodeCal 2.0"
_MODEL_CODE = "JCSS Probabilistic Model Code"
_TNO = "TNO's calibration for shear (unconfirmed)"
# Characteristic values over the mean of the 50-year maximum. Those of wind and snow are the yearly
# 98% fractiles of the load times its model factor.
_IMPOSED, _WIND, _SNOW = 1.35, 1.0838, 0.8207
# The characteristic traffic load returns every 1000 years (EN 1991-2, table 2.1). This is that
# fractile of the yearly Gumbel maximum, over its mean.
_TRAFFIC = 1 + 0.075 * math.sqrt(6) / math.pi * (-math.log(-math.log(0.999)) - np.euler_gamma)
# The peak factor κ of a usual influence surface.
_KAPPA = 2.0


class Floor(NamedTuple):
    """A row of the Model Code's table of live loads, in m², kN/m², years and days."""

    correlation_area: float
    mean: float
    std_between_floors: float
    std_within_floor: float
    renewal: float
    # The table gives some uses no intermittent load.
    mean_pulse: float = 0.0
    pulse_interval: float = 0.0
    pulse_days: float = 0.0


# Of a range, the shortest renewal and the longest pulse.
FLOORS = {
    "office": Floor(20, 0.5, 0.3, 0.6, 5, 0.2, 0.3, 3),
    "lobby": Floor(20, 0.2, 0.15, 0.3, 10, 0.4, 1, 3),
    "residence": Floor(20, 0.3, 0.15, 0.3, 7, 0.3, 1, 3),
    "hotel": Floor(20, 0.3, 0.05, 0.1, 10, 0.2, 0.1, 3),
    "ward": Floor(20, 0.4, 0.3, 0.6, 5, 0.2, 1, 3),
    "classroom": Floor(100, 0.6, 0.15, 0.4, 10, 0.5, 0.3, 5),
    "retail": Floor(100, 0.9, 0.6, 1.6, 1, 0.4, 1, 14),
    "laboratory": Floor(20, 0.7, 0.4, 0.8, 5),
    "library": Floor(20, 1.7, 0.5, 1.0, 10),
    "storage": Floor(100, 3.5, 2.5, 6.9, 0.1),
    "light_industry": Floor(100, 1.0, 1.0, 2.8, 5),
    "heavy_industry": Floor(100, 3.0, 1.5, 4.1, 5),
}


@dataclass(frozen=True)
class Preset:
    """`keys` are fixed, and `derive` gives those that follow from what the case writes."""

    source: str
    keys: Keys
    # What it must be given: `characteristic` or `nominal`; or `use`, with `area` if it is named.
    needs: tuple[str, ...] = ("characteristic",)
    dimension: Dimension | None = None
    derive: Callable[..., Keys] | None = None
    # The preset of a factor that lasts for life, by which it is multiplied.
    model: str | None = None


def _law(family: str, **keys: float | str) -> Keys:
    return {"distribution": family} | {key: str(item) for key, item in keys.items()}


def _size(nominal: float) -> Keys:
    """The deviation has a mean of 0.003 X ≤ 3 mm, and σ = 4 mm + 0.006 X ≤ 10 mm."""
    std = min(0.004 + 0.006 * nominal, 0.010)
    return {"bias": str(1 + min(0.003, 0.003 / nominal)), "std": f"{1e3 * std} millimetre"}


def _sustained(floor: Floor, area: float) -> Keys:
    """The variance is σV² + σU² κ min(1, A0 / A)."""
    share = _KAPPA * min(1.0, floor.correlation_area / area)
    std = math.sqrt(floor.std_between_floors**2 + floor.std_within_floor**2 * share)
    return {"mean": f"{floor.mean} kPa", "std": f"{std} kPa", "lasts": f"{floor.renewal} year"}


def _intermittent(floor: Floor) -> Keys:
    """The largest of a Poisson number n of exponential pulses of mean m is Gumbel: its mode is
    m ln n, and its scale m."""
    if not floor.mean_pulse:
        raise InputError("the Model Code gives this use a sustained load only", ("use",))
    mean = floor.mean_pulse * (math.log(50 / floor.pulse_interval) + np.euler_gamma)
    std = floor.mean_pulse * math.pi / math.sqrt(6)
    return {"mean": f"{mean} kPa", "std": f"{std} kPa", "lasts": f"{floor.pulse_days} day"}


def _maximum(cov: float, characteristic: float, years: int, **more: str) -> Keys:
    return _law("gumbel", cov=cov, bias=1 / characteristic, maximum_over=f"{years} year", **more)


def _factor(mean: float, cov: float, source: str = _CODECAL, family: str = "lognormal") -> Preset:
    return Preset(source, _law(family, mean=mean, cov=cov), needs=())


PRESETS = {
    "concrete": Preset(_CODECAL, _law("lognormal", cov=0.10, fractile=0.05), dimension=dim.STRESS),
    "rebar": Preset(_CODECAL, _law("lognormal", cov=0.045, fractile=0.05), dimension=dim.STRESS),
    "size": Preset(_MODEL_CODE, _law("normal"), dimension=dim.LENGTH, derive=_size),
    # The middles of the Model Code's ranges.
    "cover": Preset(
        _MODEL_CODE, _law("lognormal", bias=1, std="7.5 millimetre"), dimension=dim.LENGTH
    ),
    "top_cover": Preset(
        _MODEL_CODE,
        _law("lognormal", std="12.5 millimetre"),
        dimension=dim.LENGTH,
        derive=lambda nominal: {"bias": str(1 + 0.005 / nominal)},
    ),
    "self_weight": Preset(_CODECAL, _law("normal", cov=0.05, bias=1 / 0.98)),
    "permanent": Preset(_CODECAL, _law("normal", cov=0.10, bias=1)),
    "imposed": Preset(
        _CODECAL, _maximum(0.26, _IMPOSED, 50, lasts="5 year"), model="imposed_model"
    ),
    "sustained": Preset(_MODEL_CODE, _law("gamma"), ("use", "area"), derive=_sustained),
    "intermittent": Preset(
        _MODEL_CODE, _law("gumbel", maximum_over="50 year"), ("use",), derive=_intermittent
    ),
    "wind": Preset(_CODECAL, _maximum(0.14, _WIND, 50), model="wind_model"),
    "snow": Preset(_CODECAL, _maximum(0.20, _SNOW, 50), model="snow_model"),
    "traffic": Preset(_TNO, _maximum(0.075, _TRAFFIC, 1), model="traffic_model"),
    "bending_model": _factor(1.03, 0.07),
    "compression_model": _factor(0.97, 0.14),
    "shear_model": _factor(1.09, 0.17, "393 tests with no stirrups, over shear: ec2"),
    "load_effect_model": _factor(1.0, 0.10),
    "imposed_model": _factor(1.0, 0.10),
    "wind_model": _factor(0.97, 0.26),
    "snow_model": _factor(0.81, 0.26),
    "traffic_model": _factor(1.0, 0.142, _TNO, "normal"),
}
