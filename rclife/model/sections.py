"""From a case's sections to those of `rclife.concrete`, for a batch of samples."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import accumulate, pairwise, zip_longest
from typing import NamedTuple, overload

import numpy as np

from rclife.arrays import Ints, Sampled, take
from rclife.case import Case, Value
from rclife.case.schema import materials
from rclife.case.schema import sections as schema
from rclife.case.schema.extent import uppermost
from rclife.concrete.anchorage import bond_length
from rclife.concrete.bending import ASSUMED_DIAMETER
from rclife.concrete.materials import Concrete, Steel, make_concrete, make_steel
from rclife.concrete.section import (
    AnySection,
    Face,
    GivenSection,
    GivenStrength,
    Layer,
    RotationTable,
    Section,
    Stirrups,
)
from rclife.concrete.shapes import Circle, Rectangle, Shape, Tee
from rclife.errors import InputError
from rclife.model.inputs import Values
from rclife.model.pits import bar_count
from rclife.model.stations import Station
from rclife.model.variation import Where


class Embedment(NamedTuple):
    """How far a station is from a bar's nearest cut, and the length that anchors the bar."""

    length: float
    anchorage: Value


class Detail(NamedTuple):
    """The steel of a section at one station. By default: every bar, and the first stirrups."""

    # For each layer; None where it has its full force.
    bars: tuple[Embedment | None, ...] = ()
    # The zone of stirrups; None where there are none.
    zone: int | None = 0


def section_name(case: Case, station: Station) -> str:
    """Return the name of the section at a station."""
    member = case.frame.members[station.member]
    if not member.segments:
        return member.section
    length = case.frame.length(station.member)
    stretches = [segment.stretch(length) for segment in member.segments]
    number = uppermost(stretches, station.fraction, station.side)
    return member.section if number is None else member.segments[number].section


def build_section(
    case: Case, name: str, values: Values, member: Where = None, detail: Detail | None = None
) -> AnySection:
    """The named section with these values, and with the own draws of this member or place."""
    written, reader = case.sections[name], _Reader(case, values, member)
    if isinstance(written, schema.GivenSection):
        return _given_section(written.given, reader)
    return _Drawing(written, reader).section(detail or Detail())


def build_layers(
    case: Case,
    name: str,
    bars: Sequence[schema.Layer],
    values: Values,
    member: Where = None,
    embedments: Sequence[Embedment | None] = (),
) -> tuple[Layer, ...]:
    """Other bars, placed in the named drawn section."""
    return _drawing(case, name, values, member).layers(bars, embedments)


def bars_in(
    case: Case, written: Sequence[schema.Layer], embedments: Sequence[Embedment | None] = ()
) -> Iterator[tuple[int, range]]:
    """For each layer that these are built as, yield the written one's number and its own bars."""
    for number, (bars, embedded) in enumerate(zip_longest(written, embedments)):
        if embedded is None or embedded.length:
            shares = [1.0] if bars.depth else [share for _, share in _levels(bars)]
            edges = [
                round(bar_count(case, bars) * done) for done in accumulate(shares, initial=0.0)
            ]
            yield from ((number, range(*ends)) for ends in pairwise(edges))


def default_anchorage(name: str, bars: schema.Layer, means: Values) -> float:
    """The bond length, and the bars' effective depth d for the shift of tension by shear."""
    return _drawing(means.inputs.case, name, means, None).anchorage(bars)


def _drawing(case: Case, name: str, values: Values, member: Where) -> "_Drawing":
    written = case.sections[name]
    assert isinstance(written, schema.DrawnSection)
    return _Drawing(written, _Reader(case, values, member))


def require_given(case: Case, name: str, keys: Iterable[str], purpose: str) -> None:
    """Refuse a given section that lacks any of `keys`; `purpose` names what needs them."""
    written = case.sections[name]
    if isinstance(written, schema.GivenSection):
        missing = [f"'{key}'" for key in keys if getattr(written.given, key) is None]
        if missing:
            message = f"{purpose} needs {' and '.join(missing)}"
            raise InputError(message, ("sections", name, "given"))


def distinct_sections(sections: Iterable[AnySection]) -> list[AnySection]:
    """Return each section object once, however many members share it."""
    return list({id(section): section for section in sections}.values())


def take_sections(sections: Sequence[AnySection], samples: Ints) -> list[AnySection]:
    """Return some samples of the sections; those that were one object still are."""
    taken = {id(each): take(each, samples) for each in distinct_sections(sections)}
    return [taken[id(section)] for section in sections]


class _Reader:
    """Evaluates fields and materials."""

    def __init__(self, case: Case, values: Values, member: Where) -> None:
        self.case, self._values, self._member = case, values, member
        self._steels: dict[str | None, Steel] = {}

    @overload
    def __call__(self, value: Value) -> Sampled: ...
    @overload
    def __call__(self, value: Value | None) -> Sampled | None: ...
    def __call__(self, value: Value | None) -> Sampled | None:
        return None if value is None else self._values.evaluate(value, self._member)

    def required(self, value: Value | None) -> Sampled:
        """A field that the schema guarantees here."""
        assert value is not None
        return self(value)

    def concrete(self, name: str) -> Concrete:
        written = self.case.materials[name]
        assert isinstance(written, materials.Concrete)
        optional = (written.Ec, written.fct, written.peak_strain, written.crushing_strain)
        modulus, fct, peak, crushing = map(self, optional)
        return make_concrete(
            self(written.fc), modulus, fct, peak, crushing, aggregate=self(written.aggregate)
        )

    def steel(self, name: str | None) -> Steel:
        if name not in self._steels:
            written = self.case.materials[str(name)]
            assert isinstance(written, materials.Steel)
            optional = (written.fu, written.Es, written.hardening_strain, written.ultimate_strain)
            self._steels[name] = make_steel(self(written.fy), *map(self, optional))
        return self._steels[name]


def _given_section(given: schema.Given, read: _Reader) -> GivenSection:
    def one_sign(own: schema.Properties) -> GivenStrength:
        keys = ("Mcr", "My", "Mu", "rotation_capacity", "Vu", "EI_cracked")
        return GivenStrength(*(read(getattr(own, key) or getattr(given, key)) for key in keys))

    sagging = one_sign(given)
    hogging = one_sign(given.hogging) if given.hogging else sagging
    stiffnesses = read(given.EI), read(given.EA), read(given.GA)
    return GivenSection(*stiffnesses, sagging, hogging, read(given.height))


class _Drawing:
    """Places the bars and stirrups of a drawn section."""

    def __init__(self, written: schema.DrawnSection, read: _Reader) -> None:
        self._written, self._read = written, read
        self._shape = self._outline()
        # Bars are straight, so the thickest stirrups set their cover all along.
        ties = [self._stirrup_diameter(zone) for zone in written.zones]
        self._tie_diameter = reduce(np.maximum, ties or [0.0])

    def section(self, detail: Detail) -> Section:
        written = self._written
        ties = written.zones[detail.zone] if written.zones and detail.zone is not None else None
        rule = written.rotation_capacity
        if isinstance(rule, Value):
            rotation = RotationTable((0.0,), (self._read(rule),))
        elif isinstance(rule, tuple):
            rotation = RotationTable(*zip(*rule, strict=True))
        return Section(
            shape=self._shape,
            concrete=self._read.concrete(written.concrete),
            layers=self.layers(written.bars, detail.bars),
            stirrups=self._stirrups(ties) if ties else None,
            bending=written.bending,
            shear=written.shear or "default",
            rotation=rule if isinstance(rule, str) else rotation,
        )

    def layers(
        self, written: Sequence[schema.Layer], embedments: Sequence[Embedment | None] = ()
    ) -> tuple[Layer, ...]:
        """A bar that is anchored in part counts with that share of its area."""
        layers: list[Layer] = []
        for bars, embedded in zip_longest(written, embedments):
            if embedded is None:
                layers += self._layers(bars)
            elif embedded.length:
                needed = np.maximum(self._read(embedded.anchorage), embedded.length)
                share = embedded.length / needed
                layers += (replace(layer, area=share * layer.area) for layer in self._layers(bars))
        return tuple(layers)

    def anchorage(self, bars: schema.Layer) -> float:
        layers, height = list(self._layers(bars)), self._shape.height
        diameter = ASSUMED_DIAMETER if layers[0].diameter is None else layers[0].diameter
        fct = self._read.concrete(self._written.concrete).tensile_strength
        depth = np.max([np.maximum(layer.depth, height - layer.depth) for layer in layers])
        return float(bond_length(diameter, layers[0].steel.fy, fct) + depth)

    def _outline(self) -> Shape:
        written, read = self._written, self._read.required
        if written.shape == "circle":
            return Circle(read(written.diameter))
        web = read(written.width), read(written.height)
        if written.shape == "tee":
            return Tee(*web, read(written.flange_width), read(written.flange_thickness))
        return Rectangle(*web)

    def _stirrup_diameter(self, ties: schema.Stirrups) -> Sampled:
        return _diameter(self._read(ties.area)) if ties.area else self._read.required(ties.diameter)

    def _stirrups(self, ties: schema.Stirrups) -> Stirrups:
        cover, diameter = self._read(self._written.cover), self._stirrup_diameter(ties)
        if cover is None:
            covers = (layer.cover for layer in self.layers(self._written.bars))
            cover = reduce(np.minimum, covers) - diameter
        leg = self._read(ties.area) if ties.area else _area(diameter)
        return Stirrups(
            area=ties.legs * leg,
            spacing=self._read(ties.spacing),
            legs=ties.legs,
            steel=self._read.steel(ties.steel or self._written.steel),
            cover=cover,
            diameter=diameter,
        )

    def _layers(self, bars: schema.Layer) -> Iterator[Layer]:
        area, diameter = self._size(bars)
        steel, height = self._read.steel(bars.steel or self._written.steel), self._shape.height
        radius = (ASSUMED_DIAMETER if diameter is None else diameter) / 2
        outer = bars.cover or self._written.cover
        if bars.depth:
            depth = self._read(bars.depth)
            cover = np.minimum(depth, height - depth) - radius
            if outer:
                # Inner bars are nearer to the sides than to their own face.
                stated = self._read(outer) + self._tie_diameter
                cover = stated if bars.cover or diameter is None else np.minimum(cover, stated)
            yield Layer(area, depth, steel, self._face_at(bars.depth), cover, diameter)
            return
        cover = self._read.required(outer) + self._tie_diameter
        reach = height / 2 - cover - radius
        for drop, share in _levels(bars):
            depth = height / 2 + drop * reach
            yield Layer(share * area, depth, steel, _face(drop), cover, diameter)

    def _size(self, bars: schema.Layer) -> tuple[Sampled, Sampled | None]:
        """The area of all the bars, and the diameter of one."""
        area, diameter = self._read(bars.area), self._read(bars.diameter)
        if area is None:
            return (bars.count or 1) * _area(self._read.required(bars.diameter)), diameter
        if diameter is None and bars.count:
            return area, _diameter(area / bars.count)
        return area, diameter

    def _face_at(self, depth: Value) -> Face:
        """The half in which bars lie at the means, so that no sample changes sides."""
        height, mean = self._written.overall_depth, self._read.case.mean
        return _face(round(2 * mean(depth) / mean(height) - 1, 2))


def _levels(bars: schema.Layer) -> list[tuple[float, float]]:
    """Where bars lie, from -1 at the top to 1 at the bottom, and the share at each level."""
    if bars.face != "ring":
        return [(1.0 if bars.face == "bottom" else -1.0, 1.0)]
    count = bars.count or 1
    # With one bar at mid-height, any ring is the same either way up.
    drops = np.sin(2 * np.pi * np.arange(count) / count).round(9).tolist()
    return [(drop, number / count) for drop, number in sorted(Counter(drops).items())]


def _face(drop: float) -> Face:
    return "bottom" if drop > 0 else "top" if drop < 0 else "side"


def _area(diameter: Sampled) -> Sampled:
    return np.pi / 4 * np.maximum(diameter, 0.0) ** 2


def _diameter(area: Sampled) -> Sampled:
    return np.sqrt(4 / np.pi * np.maximum(area, 0.0))
