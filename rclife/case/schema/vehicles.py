"""Vehicles: those of the codes, and those that a case writes out axle by axle."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rclife.case import limits
from rclife.case.schema.base import Model, invalid
from rclife.case.schema.fields import (
    Written,
    as_list,
    measure,
    read_value,
    reader,
    shorthand,
)
from rclife.case.spelling import unknown
from rclife.case.values import dimensions as dim
from rclife.case.values.program import Call
from rclife.case.values.scope import Scope
from rclife.case.values.units import TABULATED
from rclife.case.values.value import Value
from rclife.errors import InputError

VehicleName = Literal[
    "lm1",
    "lm1_lane2",
    "lm1_lane3",
    "hl93",
    "hl93_truck",
    "hl93_tandem",
    "type3",
    "type3s2",
    "type3_3",
    "su4",
    "su5",
    "su6",
    "su7",
    "ev2",
    "ev3",
]
# The least and the greatest distance between two axles, in metres.
Gap = tuple[float, float]
_KILONEWTON, _KIP, _FOOT = (TABULATED[unit].factor for unit in ("kN", "kip", "ft"))


class Train(Model):
    """Axles from front to back, and the lane load that goes with them."""

    name: str
    axles: tuple[Value, ...]
    spacing: tuple[Gap, ...]
    lane: Value | None = None
    # It is placed only for the hogging moments around inner supports.
    over_supports: bool = False


class Vehicle(Model):
    """The worst of its trains governs. `weight` is the first one's, with no factor."""

    trains: tuple[Train, ...]
    weight: float

    def times(self, factor: Value | None, on_axles: Value | None) -> Self:
        """Return it with its loads multiplied."""
        trains = [
            train.model_copy(
                update={
                    "axles": tuple(_product(axle, factor, on_axles) for axle in train.axles),
                    "lane": train.lane and _product(train.lane, factor),
                }
            )
            for train in self.trains
        ]
        return self.model_copy(update={"trains": tuple(trains)})


def _product(load: Value, *factors: Value | None) -> Value:
    for factor in filter(None, factors):
        load = Value((*load.program, *factor.program, Call("*", 2)), f"({load}) * ({factor})")
    return load


def _train(
    name: str, axles: Sequence[float], spacing: Sequence[float | Gap], lane: float = 0.0
) -> Train:
    """From kN, m and kN/m."""
    return Train.model_construct(
        name=name,
        axles=tuple(Value.of(_KILONEWTON * axle) for axle in axles),
        spacing=tuple(gap if isinstance(gap, tuple) else (gap, gap) for gap in spacing),
        lane=Value.of(_KILONEWTON * lane) if lane else None,
        over_supports=any(isinstance(gap, tuple) and math.isinf(gap[1]) for gap in spacing),
    )


def _legal(name: str, kips: Sequence[float], feet: Sequence[float]) -> list[Train]:
    return [_train(name, [_KIP / _KILONEWTON * x for x in kips], [_FOOT * x for x in feet])]


def _trains() -> dict[str, list[Train]]:
    """EN 1991-2, 4.3.2, on lanes of 3 m; AASHTO LRFD, 3.6.1.2 and 3.6.1.3; and the legal loads of
    AASHTO's Manual for Bridge Evaluation."""
    truck = _train("HL-93 truck", [35, 145, 145], [4.3, (4.3, 9.0)], 9.3)
    tandem = _train("HL-93 tandem", [110, 110], [1.2], 9.3)
    axles = [0.9 * axle for axle in (35, 145, 145)] * 2
    pair = _train("two HL-93 trucks", axles, [4.3, 4.3, (15.0, math.inf), 4.3, 4.3], 0.9 * 9.3)
    return {
        "lm1": [_train("LM1 tandem", [300, 300], [1.2], 27)],
        "lm1_lane2": [_train("LM1 tandem of lane 2", [200, 200], [1.2], 7.5)],
        "lm1_lane3": [_train("LM1 tandem of lane 3", [100, 100], [1.2], 7.5)],
        "hl93": [truck, tandem, pair],
        "hl93_truck": [truck],
        "hl93_tandem": [tandem],
        "type3": _legal("Type 3", [16, 17, 17], [15, 4]),
        "type3s2": _legal("Type 3S2", [10, 15.5, 15.5, 15.5, 15.5], [11, 4, 22, 4]),
        "type3_3": _legal("Type 3-3", [12, 12, 12, 16, 14, 14], [15, 4, 15, 16, 4]),
        "su4": _legal("SU4", [12, 8, 17, 17], [10, 4, 4]),
        "su5": _legal("SU5", [12, 8, 8, 17, 17], [10, 4, 4, 4]),
        "su6": _legal("SU6", [11.5, 8, 8, 17, 17, 8], [10, 4, 4, 4, 4]),
        "su7": _legal("SU7", [11.5, 8, 8, 17, 17, 8, 8], [10, 4, 4, 4, 4, 4]),
        "ev2": _legal("EV2", [24, 33.5], [15]),
        "ev3": _legal("EV3", [24, 31, 31], [15, 4]),
    }


def _read_gap(written: Any, scope: Scope) -> Gap:
    read = (read_value(each, scope, dim.LENGTH, sign="positive") for each in as_list(written))
    lengths = list(map(scope.constant, read))
    if len(lengths) not in (1, 2) or lengths[0] > lengths[-1]:
        raise InputError("expected one distance, or two: [the least, the greatest]")
    return lengths[0], lengths[-1]


class AxleKeys(Model):
    """A vehicle as a case writes it."""

    axles: Annotated[
        tuple[Annotated[Value, measure(dim.FORCE, sign="positive")], ...],
        Field(min_length=1, max_length=limits.AXLES),
        shorthand(as_list, Written | list[Written]),
    ]
    spacing: Annotated[
        tuple[Annotated[Gap, reader(_read_gap)], ...],
        shorthand(as_list, Written | list[Written | list[Written]]),
    ] = ()
    lane: Annotated[Value, measure(dim.LINE_LOAD, sign="positive")] | None = None

    @model_validator(mode="after")
    def _has_its_gaps(self) -> Self:
        if len(self.spacing) != (gaps := len(self.axles) - 1):
            raise invalid(f"{gaps + 1} axles have {gaps} distances between them", "spacing")
        if sum(least < most for least, most in self.spacing) > 1:
            raise invalid("only one of the distances may be a range", "spacing")
        return self


def read_vehicle(written: Any, scope: Scope) -> Vehicle:
    """Read a vehicle's name, or its axles."""
    if isinstance(written, dict):
        keys = AxleKeys.model_validate(written, context=scope)
        trains = [Train.model_construct(name="vehicle", **dict(keys))]
    elif not (trains := _trains().get(str(written), [])):
        raise InputError(unknown("vehicle", str(written), list(_trains())))
    weight = sum(map(scope.mean, trains[0].axles))
    return Vehicle.model_construct(trains=tuple(trains), weight=weight)
