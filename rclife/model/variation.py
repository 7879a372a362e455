"""What varies along a member: the random fields that it reads, and the stations that they need."""

import math
from functools import cached_property
from typing import NamedTuple

from rclife.case import Case
from rclife.case.schema.extent import Stretch
from rclife.case.schema.parts import parts, values_in
from rclife.probability.variables.field import MOST_INTERVALS, Field

# Stations h apart miss the share (α β h / ℓ)² / 12 of the failures that a field causes: with six to
# a correlation length ℓ, 4% where the field alone decides at β = 4.
_STATIONS_PER_LENGTH = 6


class Spot(NamedTuple):
    """A place on a member, as a fraction of its length. Several give values (place, sample)."""

    member: str
    at: float | tuple[float, ...]


# Whose draws a value takes: a place's, a member's, or nobody's.
Where = Spot | str | None


class Node(NamedTuple):
    """A place at which a field is drawn."""

    number: int
    metres: float

    def __str__(self) -> str:
        return f"{self.metres:.4g} m"


def member_of(where: Where) -> str | None:
    return where.member if isinstance(where, Spot) else where


def with_materials(case: Case, pieces: list[object]) -> list[object]:
    """Return some pieces of a case, and the materials that they name."""
    used = {getattr(x, key, None) for _, x in parts(pieces) for key in ("concrete", "steel")}
    return [*pieces, *(case.materials[material] for material in used if material)]


class Fields:
    """The variables of a case that have a correlation length, among those in `random`."""

    def __init__(self, case: Case, random: frozenset[str]) -> None:
        self._case = case
        lengths = {name: case.random_variables[name].correlation_length for name in random}
        self._lengths = {n: x for n, x in lengths.items() if x is not None and case.structure}
        self.names = frozenset(self._lengths)
        self._fields: dict[float, Field] = {}
        self._nodes: dict[tuple[str, str], list[Node]] = {}

    def of(self, name: str, member: str) -> Field:
        """Return a field along a member."""
        length = self._lengths[name]
        lengths = self._case.frame.length(member) / length if length else math.inf
        return self._fields.setdefault(lengths, Field(lengths))

    def nodes(self, name: str, member: str) -> list[Node]:
        """Return the nodes of a field on a member; none where nothing reads it."""
        if name not in self._drawn[member]:
            return []
        if (name, member) not in self._nodes:
            metres = self.of(name, member).nodes * self._case.frame.length(member)
            self._nodes[name, member] = [Node(*node) for node in enumerate(metres.tolist())]
        return self._nodes[name, member]

    def on(self, member: str) -> frozenset[str]:
        """Return the fields in a member's sections, exposures, repairs, loads and checks."""
        return self._acting[member] if self.names else frozenset()

    def intervals(self, member: str) -> float:
        """Return the intervals between stations that a member's fields ask for."""
        lengths = (self.of(name, member).lengths for name in self.on(member))
        return _STATIONS_PER_LENGTH * max(lengths, default=0.0)

    def spacing(self, member: str) -> float:
        """Return the widest spacing of a member's stations, as a fraction of its length."""
        return 1 / min(max(self.intervals(member), 1.0), MOST_INTERVALS)

    def is_resolved(self, member: str) -> bool:
        """Tell whether each of a member's fields is smooth between its nodes."""
        return all(self.of(name, member).is_resolved for name in self.on(member))

    def places(self, member: str, stretch: Stretch) -> tuple[float, ...]:
        """Return the evenly spaced places at which the surface of a stretch is checked."""
        intervals = self.intervals(member) if self.is_resolved(member) else MOST_INTERVALS
        intervals = max(intervals, self._case.frame.members[member].divisions or 1)
        start, end = stretch
        count = max(math.ceil((end - start) * intervals - 1e-6), 1)
        return tuple(start + (end - start) * number / count for number in range(count + 1))

    def _among(self, piece: object) -> frozenset[str]:
        return self.names & frozenset().union(*map(self._case.random_names, values_in(piece)))

    @cached_property
    def _acting(self) -> dict[str, frozenset[str]]:
        case, members = self._case, self._case.frame.members
        sections = {n: self._among(with_materials(case, [s])) for n, s in case.sections.items()}
        found = {
            name: frozenset().union(*(sections[section] for section in member.sections))
            for name, member in members.items()
        }
        repairs = [
            repair for each in (case.repairs, *case.repair_options.values()) for repair in each
        ]
        everywhere = [*case.corrosion, *repairs, *case.limit_states.values()]
        for piece in (*everywhere, *(x for x in case.every_load if hasattr(x, "members"))):
            if names := self._among(with_materials(case, [piece])):
                for member in getattr(piece, "members", None) or members:
                    found[member] |= names
        # A model error on strength scales every member, whichever the limit state names.
        errors = self._among([state.model_error for state in case.frame_limit_states.values()])
        return {member: names | errors for member, names in found.items()}

    @cached_property
    def _drawn(self) -> dict[str, frozenset[str]]:
        """Those that act or are measured, each with the fields that it is correlated with."""
        found = dict(self._acting)
        for seen in self._case.observations:
            if member := getattr(seen, "member", None):
                found[member] |= self._among(seen)
        idle = self.names.difference(*found.values())
        pairs = [{first, second} for first, second, _ in self._case.correlations]
        for member, names in found.items():
            names |= idle
            for _ in pairs:
                names = names.union(*(pair for pair in pairs if pair & names))
            found[member] = names
        return found
