"""Sections: drawn with their bars, or given by their properties."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from rclife.case import limits
from rclife.case.schema.base import Model, invalid, one_of
from rclife.case.schema.extent import Extent
from rclife.case.schema.fields import (
    Area,
    Distance,
    PositiveLength,
    SteelName,
    Written,
    as_list,
    is_keyword,
    measure,
    read_value,
    reader,
    reference,
    whole,
)
from rclife.case.values import dimensions as dim
from rclife.case.values.scope import Scope
from rclife.case.values.value import Value
from rclife.errors import InputError

_Count = Annotated[int, whole(1, limits.BARS)]
_Moment = Annotated[Value, measure(dim.MOMENT, sign="positive")]
_Force = Annotated[Value, measure(dim.FORCE, sign="positive")]
_Rigidity = Annotated[Value, measure(dim.BENDING_STIFFNESS, sign="positive")]
_RotationRule = Literal["section", "ceb1978"]
RotationTable = tuple[tuple[float, float], ...]  # (x/d, radians), x/d rising
_SHAPE_KEYS = {
    "rectangle": ("width", "height"),
    "tee": ("width", "height", "flange_width", "flange_thickness"),
    "circle": ("diameter",),
}


class Layer(Extent):
    """Bars at one depth, or in a ring. It has `area`, or `count` and `diameter`."""

    face: Literal["top", "bottom", "ring"] | None = None
    count: _Count | None = None
    diameter: PositiveLength | None = None
    area: Area | None = None  # of all the bars; with it, `count` or `diameter` gives their size
    depth: PositiveLength | None = None
    cover: Distance | None = None  # in place of the section's
    steel: SteelName | None = None
    anchorage: Distance | None = None  # over which a cut bar gains its force

    usual = {
        "diameter": ("2 mm", "60 mm"),
        "area": ("3 mm2", "1e5 mm2"),
        "anchorage": ("20 mm", "10 m"),
    }

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.area is None and not (self.count and self.diameter):
            raise invalid("give 'count' and 'diameter', or 'area'")
        if self.face is None and self.depth is None:
            raise invalid("give 'face' (top, bottom, or ring in a circle) or 'depth'")
        if self.face == "ring" and (self.depth or not self.count):
            raise invalid("a ring has a 'count' and no 'depth'")
        return self


class Stirrups(Extent):
    """Shear and confining steel."""

    diameter: PositiveLength | None = None
    area: Area | None = None  # of one leg
    spacing: PositiveLength
    legs: _Count = 2
    steel: SteelName | None = None

    usual = {"diameter": ("2 mm", "32 mm"), "spacing": ("15 mm", "1 m")}

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if len(self.written("diameter", "area")) != 1:
            raise invalid("give either 'diameter' or 'area' (of one leg)")
        return self


# One mapping, or zones of which a later one overrides an earlier.
_Zones = Annotated[
    Annotated[Stirrups, Tag("Stirrups")]
    | Annotated[tuple[Stirrups, ...], Field(min_length=1, max_length=limits.ZONES), Tag("zones")],
    Discriminator(lambda written: "zones" if isinstance(written, list) else "Stirrups"),
]


def _read_rotation_capacity(written: Any, scope: Scope) -> str | Value | RotationTable:
    if is_keyword(written, scope, "section", "ceb1978"):
        return written
    if not isinstance(written, list):
        return read_value(written, scope, dim.NUMBER, sign="not negative")
    if len(written) < 2 or any(not isinstance(row, list) or len(row) != 2 for row in written):
        raise InputError("a table has two or more rows of [x/d, rotation]")

    def number(cell: Any) -> float:
        return scope.constant(read_value(cell, scope, dim.NUMBER, sign="not negative"))

    table = tuple((number(depth), number(rotation)) for depth, rotation in written)
    if any(later[0] <= earlier[0] for earlier, later in pairwise(table)):
        raise InputError("x/d must rise from row to row")
    return table


class DrawnSection(Model):
    """A section with its shape and steel. A tee's `width` is its web's; its flange is on top."""

    shape: Literal["rectangle", "tee", "circle"] = "rectangle"
    width: PositiveLength | None = None
    height: PositiveLength | None = None
    flange_width: PositiveLength | None = None
    flange_thickness: PositiveLength | None = None
    diameter: PositiveLength | None = None
    concrete: Annotated[str, reference("concrete")]
    steel: SteelName | None = None  # None only if every layer and the stirrups name their own
    cover: Distance | None = None
    bars: Annotated[tuple[Layer, ...], Field(max_length=limits.LAYERS)]
    stirrups: _Zones | None = None
    bending: Literal["fibre", "stress_block"] = "fibre"
    # None leaves the law to the amount of stirrups.
    shear: Literal["nbr6118", "ec2", "aci318", "critical_crack", "none"] | None = None
    rotation_capacity: Annotated[
        _RotationRule | Value | RotationTable,
        reader(_read_rotation_capacity, _RotationRule | Written | list[list[Written]]),
    ] = "section"

    usual = {
        "width": ("30 mm", "15 m"),
        "height": ("40 mm", "10 m"),
        "diameter": ("50 mm", "10 m"),
        "flange_width": ("50 mm", "20 m"),
        "flange_thickness": ("15 mm", "2 m"),
        "cover": ("3 mm", "200 mm"),
        "rotation_capacity": ("0.0005", "0.5"),
    }

    @property
    def resists_shear(self) -> bool:
        """Whether it has a shear resistance to check."""
        return self.shear != "none"

    @property
    def overall_depth(self) -> Value:
        """Its height, or its diameter."""
        depth = self.height or self.diameter
        assert depth is not None
        return depth

    @property
    def zones(self) -> tuple[Stirrups, ...]:
        """The stirrups, as zones."""
        return (self.stirrups,) if isinstance(self.stirrups, Stirrups) else self.stirrups or ()

    @model_validator(mode="before")
    @classmethod
    def _ring_by_default(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("shape") != "circle":
            return data
        bars = [
            {"face": "ring"} | layer if isinstance(layer, dict) and "depth" not in layer else layer
            for layer in as_list(data.get("bars", []))
        ]
        return data | {"bars": bars}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = _SHAPE_KEYS[self.shape]
        for key in self.written(*_SHAPE_KEYS["tee"], "diameter"):
            if key not in needed:
                raise invalid(f"a {self.shape} has no '{key}'; set 'shape'", key)
        if missing := [key for key in needed if not self.written(key)]:
            raise invalid(f"a {self.shape} needs '{missing[0]}'")
        if not self.bars:
            raise invalid("a section needs at least one layer of bars", "bars")
        steels = [layer.steel for layer in self.bars] + [zone.steel for zone in self.zones]
        if not self.steel and not all(steels):
            raise invalid("the key 'steel' is missing")
        for index, layer in enumerate(self.bars):
            if layer.face == "ring" and self.shape != "circle":
                raise invalid("only a circle has a ring of bars", "bars", index, "face")
            if not (layer.depth or layer.cover or self.cover):
                raise invalid("give this layer a 'depth', or the section a 'cover'", "bars", index)
        return self


class Properties(Model):
    """Strength in one sign of moment, as positive numbers."""

    EI_cracked: _Rigidity | None = None
    Mcr: Annotated[Value, measure(dim.MOMENT, sign="not negative")] | None = None
    My: _Moment | None = None
    Mu: _Moment | None = None
    rotation_capacity: Annotated[Value, measure(dim.NUMBER, sign="not negative")] | None = None
    Vu: _Force | None = None

    usual = {
        "Mu": ("0.1 kN*m", "1e6 kN*m"),
        "Vu": ("0.5 kN", "1e6 kN"),
        "rotation_capacity": ("0.0001", "1"),
    }


class Given(Properties):
    """A section's properties. Each key of `hogging` defaults to the one beside it."""

    EI: _Rigidity | None = None
    EA: _Force | None = None
    GA: _Force | None = None
    height: PositiveLength | None = None
    hogging: Properties | None = None

    usual = Properties.usual | {"EI": ("10 kN*m2", "1e13 kN*m2"), "height": ("40 mm", "10 m")}


class GivenSection(Model):
    """A section known by its properties alone."""

    given: Given

    @property
    def resists_shear(self) -> bool:
        """Whether it has a shear resistance to check."""
        return any(sign and sign.Vu for sign in (self.given, self.given.hogging))


if TYPE_CHECKING:
    Section = DrawnSection | GivenSection
else:
    Section = one_of(
        lambda keys: GivenSection if "given" in keys else DrawnSection, DrawnSection, GivenSection
    )
