"""A case's sections at any age, under its exposures and repairs."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from rclife.arrays import Bools, Sampled
from rclife.case import Value
from rclife.case.schema.exposure import FibChloride, Fick
from rclife.case.schema.extent import covers
from rclife.case.schema.life import Repair
from rclife.case.schema.parts import values_in
from rclife.case.schema.sections import DrawnSection
from rclife.concrete.section import AnySection, Layer, Section, Stirrups
from rclife.model.ageing.exposure import chloride_of, front_of
from rclife.model.ageing.reinforcement import NEVER, Reinforcement, corroded, least_of
from rclife.model.curtailment import Curtailment
from rclife.model.inputs import Inputs, Values
from rclife.model.pits import Bar, Pit, cell_at
from rclife.model.sections import (
    Detail,
    Embedment,
    bars_in,
    build_layers,
    build_section,
    section_name,
)
from rclife.model.stations import Station
from rclife.model.variation import Spot, Where, member_of, with_materials

Key = TypeVar("Key")


class MakeUp(NamedTuple):
    """All that decides a section through life, but for a member's own draws."""

    section: str
    detail: Detail
    # The numbers of the case's exposures that reach it.
    exposures: tuple[int, ...]
    # The number of each repair that reaches it, and how far that repair's bars are anchored.
    repairs: tuple[tuple[int, tuple[Embedment | None, ...]], ...]


class AgeingSection:
    """One section through life, for a batch, with the draws of `where`.

    `where` is None for a section on its own. `cells` has its length at risk under each exposure.
    """

    def __init__(
        self,
        values: Values,
        make_up: MakeUp,
        where: Where,
        repairs: Sequence[Repair],
        cells: Sequence[int] = (),
    ) -> None:
        self._values, self._make_up, self._where, self._cells = values, make_up, where, cells
        self.name, self._read = make_up.section, partial(values.evaluate, member=where)
        self.exposures = [values.inputs.case.corrosion[number] for number in make_up.exposures]
        self._repairs = [repairs[number] for number, _ in make_up.repairs]
        self._renewals = sorted(r.time for r in self._repairs if "renew_cover" in r.action)
        stops = (repair.time for repair in self._repairs if "stop_corrosion" in repair.action)
        # The age at which corrosion is stopped for good, and those at which a cover is cast.
        self.halt = min(stops, default=math.inf)
        self.cast = [*self._renewals, *(repair.time for repair in self._repairs if repair.bars)]

    @cached_property
    def new(self) -> AnySection:
        values, made, where = self._values, self._make_up, self._where
        build = partial(build_section, values.inputs.case, self.name, values, where, made.detail)
        # The sections of a field are too many to keep.
        return build() if isinstance(where, Spot) else values.once((made, where), build)

    @cached_property
    def steel(self) -> list[Reinforcement]:
        values, made = self._values, self._make_up
        case, drawn = values.inputs.case, values.inputs.case.sections[self.name]
        if not (isinstance(self.new, Section) and isinstance(drawn, DrawnSection)):
            return []
        fronts = [(keys, front_of(keys.initiation, self._read)) for keys in self.exposures]
        place = partial(Reinforcement, fronts=fronts, repairs=self._repairs, read=self._read)
        own = zip(self.new.layers, bars_in(case, drawn.bars, made.detail.bars), strict=True)
        steel = [place(layer, pits=self._pits(None, *bars)) for layer, bars in own]
        if stirrups := self.new.stirrups:
            steel.append(place(stirrups, pits=self._pits(None, None, range(stirrups.legs))))
        for repair, (number, embedments) in zip(self._repairs, made.repairs, strict=True):
            if repair.bars:
                added = build_layers(case, self.name, repair.bars, values, self._where, embedments)
                for layer, bars in zip(added, bars_in(case, repair.bars, embedments), strict=True):
                    steel.append(place(layer, placed=repair.time, pits=self._pits(number, *bars)))
        return steel

    def _pits(
        self, repair: int | None, layer: int | None, numbers: range
    ) -> Callable[[int], list[Sampled]]:
        """It holds no reference to the section, whose arrays are then freed at once."""
        values, member, exposures = self._values, member_of(self._where), self._make_up.exposures
        name, cells = self.name, self._cells or [0] * len(exposures)

        def drawn(at: int) -> list[Sampled]:
            variable = values.inputs.case.corrosion[exposures[at]].pit_variable
            pits = (Pit(exposures[at], cells[at], Bar(name, repair, layer, n)) for n in numbers)
            return [values.pit(variable, member, pit) for pit in pits] if variable else []

        return drawn

    @property
    def is_exposed(self) -> bool:
        return any(steel.is_exposed for steel in self.steel)

    def at(self, age: Sampled) -> AnySection:
        """Return the section at an age, before any repair of that very date. Each sample may have
        its own, if no repair lies between them."""
        latest = float(np.max(age))
        if not isinstance(self.new, Section) or not self.changes(0.0, latest).any():
            return self.new
        layers, stirrups = [], None
        for steel in self.steel:
            if isinstance(steel.part, Stirrups):
                stirrups = corroded(steel.part, steel.decay(age))
            elif isinstance(steel.part, Layer) and steel.placed < latest:
                layers.append(corroded(steel.part, steel.decay(age)))
        return replace(self.new, layers=tuple(layers), stirrups=stirrups)

    def changes(self, earlier: float, later: float) -> Bools:
        """Tell for which samples the section may differ between two ages."""
        if not (self.exposures or self._repairs):
            return np.array(False)
        changes = (steel.changes(earlier, later) for steel in self.steel)
        return reduce(np.logical_or, changes, np.array(False))

    def margin(self, age: Sampled, cracking: bool, slowness: Sampled = 1.0) -> Sampled:
        """Return the least margin of the steel against depassivation, or cover cracking."""
        return least_of(steel.margin(age, cracking, slowness) for steel in self.steel)

    def lateness(self, age: float, cracking: bool, slowness: Sampled = 1.0) -> Sampled:
        """Return when the cover that is in place at an age is depassivated, or cracks."""
        since = float(self._last_cast(age))
        found = (steel.lateness(since, age, cracking, slowness) for steel in self.steel)
        return least_of([NEVER, *found])

    def _last_cast(self, age: Sampled) -> Sampled:
        return np.array([0.0, *self._renewals])[np.searchsorted(self._renewals, age)]

    def chlorides(self, depth: Sampled, age: Sampled) -> list[Sampled]:
        """Return each exposure's chloride content at a depth, in the cover of that age."""
        exposed = age - self._last_cast(age)
        return [
            chloride_of(keys.initiation, self._read).content(depth, exposed)
            for keys in self.exposures
            if isinstance(keys.initiation, Fick | FibChloride)
        ]


class Piece(NamedTuple):
    """A stretch of a member. If it `varies`, its section is at several places at once."""

    section: AgeingSection
    where: Where
    length: float
    # Whether the places are close enough to interpolate between.
    is_smooth: bool = True

    @property
    def varies(self) -> bool:
        return isinstance(self.where, Spot)


class Life:
    """The exposures and repairs of a case, and the section that they leave at each station."""

    def __init__(self, inputs: Inputs, option: Sequence[Repair] = ()) -> None:
        self._inputs, self._case = inputs, inputs.case
        self.repairs = (*self._case.repairs, *option)
        self._curtailment = Curtailment(inputs)
        # Each distinct make-up, with the owner of its draws, if any, and its lengths at risk.
        self._kinds: dict[tuple[MakeUp, Where, tuple[int, ...]], int] = {}
        self._built_from: list[tuple[MakeUp, Where, tuple[int, ...]]] = []
        self._numbers: dict[Station, int] = {}
        self._values_of: dict[MakeUp, set[Value]] = {}

    def make_up(self, station: Station) -> int:
        """Return a number that is equal for stations whose sections are the same at every age."""
        if station not in self._numbers:
            made, case = self._made_at(station), self._case
            exposures = [case.corrosion[number] for number in made.exposures]
            pitted = any(each.pit_length for each in exposures)
            cells = tuple(cell_at(case, each, *station) for each in exposures if pitted)
            owner = self._inputs.owner(self._values_in(made), station)
            kind = made, owner or (station.member if pitted else None), cells
            self._numbers[station] = self._kinds.setdefault(kind, len(self._kinds))
            if len(self._kinds) > len(self._built_from):
                self._built_from.append((made, owner or station.member, cells))
        return self._numbers[station]

    def is_local(self, station: Station) -> bool:
        """Tell whether a station's section reads a field, or has pits of its own."""
        _, where, cells = self._built_from[self.make_up(station)]
        return isinstance(where, Spot) or bool(cells)

    def made_at(self, station: Station) -> MakeUp:
        """Return all that decides a station's section, but for its draws."""
        return self._built_from[self.make_up(station)][0]

    def of_stations(
        self, values: Values, stations: Sequence[Station]
    ) -> dict[Station, AgeingSection]:
        """Return the section of each station; those of one make-up are one object."""
        numbers = {station: self.make_up(station) for station in stations}
        built = {
            number: AgeingSection(values, made, where, self.repairs, cells)
            for number in dict.fromkeys(numbers.values())
            for made, where, cells in [self._built_from[number]]
        }
        return {station: built[number] for station, number in numbers.items()}

    def along(self, values: Values, places: Iterable[str]) -> dict[str, list[AgeingSection]]:
        """Return the sections of `pieces`."""
        found = self.pieces(values, places).items()
        return {place: [piece.section for piece in own] for place, own in found}

    def pieces(self, values: Values, places: Iterable[str]) -> dict[str, list[Piece]]:
        """Return each stretch of some members, with the steel of its middle.

        A case with no structure has its sections in the place of members.
        """
        if self._case.structure is None:
            return {name: [Piece(self._on_its_own(values, name), None, 1.0)] for name in places}
        middles = {member: list(self._middles(member).values()) for member in places}
        built = self.of_stations(values, [at for its in middles.values() for at in its])
        fields, pieces = self._inputs.fields, dict[str, list[Piece]]()
        for member, its in middles.items():
            pieces[member] = []
            for at, stretch in zip(its, self._curtailment.stretches(member), strict=True):
                length = (stretch[1] - stretch[0]) * self._case.frame.length(member)
                piece = Piece(built[at], member, length)
                if fields.on(member):
                    spots = Spot(member, fields.places(member, stretch))
                    section = AgeingSection(values, self.made_at(at), spots, self.repairs)
                    piece = Piece(section, spots, length, fields.is_resolved(member))
                pieces[member].append(piece)
        return pieces

    def alike(self, values: Values) -> dict[str, AgeingSection]:
        """Return a section for each group of members, or of stretches of them, that differ at most
        by their own draws. The keys name the groups."""
        if self._case.structure is None:
            return {name: self._on_its_own(values, name) for name in self._case.sections}
        groups: dict[MakeUp, dict[str, Station]] = {}
        for member in sorted(self._case.frame.members):
            for label, station in self._middles(member).items():
                groups.setdefault(self._made_at(station), {})[label] = station
        firsts = {", ".join(group): next(iter(group.values())) for group in groups.values()}
        built = self.of_stations(values, list(firsts.values()))
        return {label: built[station] for label, station in firsts.items()}

    def _middles(self, member: str) -> dict[str, Station]:
        """The middle of each stretch, by a label for it."""
        stretches, length = self._curtailment.stretches(member), self._case.frame.length(member)
        if len(stretches) == 1:
            return {member: Station(member, 0.5, 1)}
        return {
            f"{member} from {start * length:.5g} to {end * length:.5g} m": Station(
                member, (start + end) / 2, 1
            )
            for start, end in stretches
        }

    def _on_its_own(self, values: Values, name: str) -> AgeingSection:
        exposures, repairs = range(len(self._case.corrosion)), range(len(self.repairs))
        made = MakeUp(name, Detail(), tuple(exposures), tuple((number, ()) for number in repairs))
        return AgeingSection(values, made, None, self.repairs)

    def _made_at(self, station: Station) -> MakeUp:
        case, (member, fraction, side) = self._case, station
        name, length = section_name(case, station), case.frame.length(member)
        exposures = (
            number
            for number, exposure in enumerate(case.corrosion)
            if exposure.reaches(member) and covers(exposure.stretch(length), fraction, side)
        )
        drawn = isinstance(case.sections[name], DrawnSection)
        repairs = (
            (number, self._curtailment.embedments(name, repair.bars, station))
            for number, repair in enumerate(self.repairs)
            if drawn and repair.reaches(member)
        )
        return MakeUp(name, self._curtailment.detail(station), tuple(exposures), tuple(repairs))

    def _values_in(self, made: MakeUp) -> set[Value]:
        """Return the values of a make-up that differ from member to member."""
        if self._inputs.of_members and made not in self._values_of:
            case = self._case
            pieces: list[object] = [case.sections[made.section]]
            pieces += [case.corrosion[number] for number in made.exposures]
            pieces += [self.repairs[number] for number, _ in made.repairs]
            every = values_in(with_materials(case, pieces))
            self._values_of[made] = set(filter(self._inputs.by_member, every))
        return self._values_of.get(made, set())


def sections_at(sections: dict[Key, AgeingSection], age: float) -> dict[Key, AnySection]:
    """Return each section at an age; those that age alike share the object."""
    aged = {section: section.at(age) for section in dict.fromkeys(sections.values())}
    return {member: aged[section] for member, section in sections.items()}
