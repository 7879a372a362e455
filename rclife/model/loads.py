"""A case's loads and settlements, as terms: each an amount times a fixed pattern."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from rclife.arrays import Floats, Ints, Sampled
from rclife.case import Case, Value
from rclife.case.schema.analysis import SETTLEMENTS
from rclife.case.schema.extent import common
from rclife.case.schema.loads import (
    ZERO,
    LineLoad,
    NodalLoad,
    PointLoad,
    SelfWeight,
    VehicleLoad,
    can_move,
)
from rclife.case.schema.scenarios import Scenario
from rclife.concrete.section import Section
from rclife.frame.layout import DIRECTIONS
from rclife.frame.loading import Loading
from rclife.frame.mesh import Mesh
from rclife.model.arrangements import Arrangement, LoadId, Placement
from rclife.model.inputs import Inputs, Values
from rclife.model.scaling import Monomial, Scaling
from rclife.model.sections import build_section
from rclife.model.settling import Settled
from rclife.model.spacing import load_vector
from rclife.model.stages import raised_cases
from rclife.model.variation import Spot, Where

_EVEN, _DOWN = (1.0, 1.0), (0.0, -1.0)
# The owner of the unit cases that act in every arrangement.
_FIXED = -1
_OUTLINE = ("width", "height", "diameter", "flange_width", "flange_thickness")
# By node and axis.
Movements = dict[tuple[str, str], Sampled]
AXES = {"down": "y", "right": "x"}


@dataclass(frozen=True)
class Term:
    """One load on one place: `add(loading, *place, amount)` puts it on."""

    value: Value
    member: Where
    add: Callable[..., None]
    place: tuple[object, ...]
    # The value is a unit weight, to be multiplied by the area of this section.
    weighs: str | None = None

    def amount(self, values: Values) -> Sampled:
        """Return its size in each sample."""
        size, case = values.evaluate(self.value, self.member), values.inputs.case
        if self.weighs is None:
            return size
        section = build_section(case, self.weighs, values, self.member)
        assert isinstance(section, Section)
        return size * section.shape.area


class Loads:
    """The loads as unit cases, each a set of terms of one load case that vary together.

    `leaders` holds each unit case's first term, and `unit` the loading when that term is 1. Each of
    the `arrangements` has its own unit cases for the loads that can move.
    """

    def __init__(
        self,
        inputs: Inputs,
        mesh: Mesh,
        scaling: Scaling,
        arrangements: Sequence[Arrangement] = (Arrangement(),),
    ) -> None:
        self._case, self._mesh, means = inputs.case, mesh, inputs.means()
        self.arrangements = list(arrangements)

        @functools.cache
        def measure(term: Term) -> tuple[Monomial, Sampled]:
            size = scaling.of(term.value, term.member)
            if term.weighs and term.member:
                size *= scaling.of_section(term.member, term.weighs)["area"]
            return size, term.amount(means)

        groups: dict[tuple[str, int, object], list[Term]] = {}
        for name in sorted(self._case.loads):
            owned = _owned_terms(self._case, name, self.arrangements)
            for owner, term in ((n, x) for n, whole in owned for x in _along(whole, inputs, mesh)):
                size, mean = measure(term)
                if size.constant:
                    # The ratio of two terms is read at the means, so neither may be zero there.
                    key = name, owner, size.powers if mean else len(groups)
                    groups.setdefault(key, []).append(term)
        self.cases = np.array([name for name, _, _ in groups], str)
        self._owners = np.array([owner for _, owner, _ in groups], np.int64)
        self.leaders = [terms[0] for terms in groups.values()]
        sizes: dict[Term, Floats] = defaultdict(lambda: np.zeros(len(groups)))
        for column, (leader, *others) in enumerate(groups.values()):
            sizes[leader][column] += 1.0
            for term in others:
                sizes[term][column] += measure(term)[1] / measure(leader)[1]
        self.unit = Loading(mesh, len(groups))
        for term, own in sizes.items():
            term.add(self.unit, *term.place, own)
        # Under a mean of zero, the yardstick is the load one standard deviation away.
        away = inputs.values(np.ones((inputs.dimension, 1)))
        self._fullest = self._heaviest(np.array([measure(term)[1] for term in self.leaders]))
        self._products = self._raised_products()
        self._usual = self._norm(means).item() or self._norm(away).item() or 1.0

    def amounts(self, values: Values, arrangement: int | Ints | None = None) -> Floats:
        """Return the size of each unit case: (unit case, sample).

        There may be an arrangement for each sample. The default is the one with the most load.
        """
        chosen = np.atleast_1d(self._fullest if arrangement is None else arrangement)
        acting = (self._owners[:, None] == chosen) | (self._owners[:, None] == _FIXED)
        amounts = np.zeros((len(self.leaders), values.size))
        for number in np.flatnonzero(acting.any(axis=1)):
            np.copyto(amounts[number], self.leaders[number].amount(values), where=acting[number])
        return amounts

    def settlements(self, values: Values, scenario: Scenario, settled: Settled) -> Movements:
        """Return the movements of the supports, in x and y.

        Creep relaxes the forces of a slow settlement as the effective modulus E / (1 + φ) does.
        """
        creep = 1 + np.maximum(values.evaluate(self._case.plan.creep or ZERO), 0)
        movements: Movements = {}
        for node, way, share, lift, sudden in settled:
            if node in self._case.frame.nodes:  # a scenario may have removed it
                relaxed = (-share if way == "down" else share) / (1.0 if sudden else creep)
                size = relaxed * values.evaluate(lift or scenario.movements[node, way])
                movements[node, AXES[way]] = movements.get((node, AXES[way]), 0.0) + size
        return movements

    def loading(self, amounts: Floats, cases: Iterable[str], settlements: Movements) -> Loading:
        """Add up some load cases, and the settlements if they are named among them."""
        loading, cases = Loading(self._mesh, amounts.shape[1]), list(cases)
        for number in np.flatnonzero(np.isin(self.cases, cases) & amounts.any(axis=1)):
            loading.add_multiple(self.unit, int(number), amounts[number])
        for place, size in settlements.items() if SETTLEMENTS in cases else ():
            loading.add_movement(*place, size)
        return loading

    def raised_size(self, values: Values) -> Floats:
        """Return the size of each sample's raised load, over its size at the means."""
        return np.fmax(self._norm(values) / self._usual, 1e-12)

    def to_usual_size(self, values: Values) -> Floats:
        """Return the factor that brings a lighter raised load up to its size at the means."""
        return 1 / np.minimum(self.raised_size(values), 1.0)

    def _norm(self, values: Values) -> Floats:
        """A plain sum, since the rounding of a matrix product depends on the batch."""
        amounts, total = self.amounts(values), np.zeros(values.size)
        for first, second, product in self._products:
            total += product * amounts[first] * amounts[second]
        return np.sqrt(np.abs(total))

    def _heaviest(self, means: Floats) -> int:
        """Return the arrangement that has the most raised load, and then the most of any."""
        loads = abs(self.unit.nodal).sum(axis=0) * np.where(means, np.abs(means), 1.0)
        loads *= np.where(np.isin(self.cases, raised_cases(self._case)), 1.0, 1e-6)
        return int(np.bincount(self._owners + 1, loads, minlength=2)[1:].argmax())

    def _raised_products(self) -> list[tuple[int, int, float]]:
        """Return the inner products of the raised unit cases' nodal forces that are not zero."""
        acting = np.isin(self._owners, (_FIXED, self._fullest))
        forces = self.unit.nodal * (np.isin(self.cases, raised_cases(self._case)) & acting)
        forces[self._mesh.dofs[:, [2, 5]]] /= np.mean(self._mesh.length)
        products = forces.T @ forces
        return [(i, j, products[i, j]) for i, j in np.argwhere(products).tolist()]


def fixed_terms(case: Case, name: str) -> Iterator[Term]:
    """Yield the terms of a load case's loads that cannot move."""
    for load in case.loads[name]:
        if isinstance(load, NodalLoad):
            for direction, value in _components(load):
                yield Term(value, None, Loading.add_nodal, (load.node, direction))
        elif not isinstance(load, VehicleLoad) and not can_move(load):
            yield from (term for member in load.members for term in _on_member(case, load, member))


def patterned_terms(case: Case, name: str) -> Iterator[tuple[tuple[LoadId, str], list[Term]]]:
    """Yield each member's share of a load case's patterned loads, with its terms."""
    for number, load in enumerate(case.loads[name]):
        if isinstance(load, PointLoad | LineLoad) and load.pattern:
            for member in load.members:
                yield ((name, number), member), list(_on_member(case, load, member))


def _owned_terms(
    case: Case, name: str, arrangements: Sequence[Arrangement]
) -> Iterator[tuple[int, Term]]:
    yield from ((_FIXED, term) for term in fixed_terms(case, name))
    shares = dict(patterned_terms(case, name))
    for owner, (loaded, vehicles) in enumerate(arrangements):
        yield from ((owner, term) for share in loaded for term in shares.get(share, ()))
        for placement in (each for each in vehicles if each.load[0] == name):
            yield from ((owner, term) for term in _placed(case, placement))


def _along(term: Term, inputs: Inputs, mesh: Mesh) -> Iterator[Term]:
    """Give a term that reads a field its place. A distributed one is cut at the stations."""
    member = term.member
    if not isinstance(member, str) or not inputs.fields.on(member):
        yield term
        return
    section = inputs.case.sections[term.weighs] if term.weighs else None
    sizes = [getattr(section, key, None) for key in _OUTLINE]
    place: tuple[Any, ...] = term.place
    if all(x.names.isdisjoint(inputs.of_spots) for x in (term.value, *sizes) if x):
        # A section is built whole, so it needs a place even if its outline is the same all along.
        yield replace(term, member=Spot(member, 0.5)) if section else term
    elif term.add is Loading.add_point:
        yield replace(term, member=Spot(member, place[1]))
    elif term.add is Loading.add_distributed:
        _, force, stretch, shape = place
        for segment in pairwise((0.0, *mesh.spans[member].fractions[1:-1], 1.0)):
            if piece := common(segment, stretch):
                own = member, force, piece, tuple(np.interp(piece, stretch, shape).tolist())
                yield replace(term, member=Spot(member, sum(piece) / 2), place=own)
    else:
        yield term


def _placed(case: Case, placement: Placement) -> Iterator[Term]:
    train, route = placement.parts(case)
    for axle, distance in zip(train.axles, placement.axles, strict=False):
        if place := route.locate(distance):
            yield Term(axle, None, Loading.add_axle, place)
    for member, stretch in (each for ends in placement.lane for each in route.stretches(*ends)):
        assert train.lane is not None
        yield Term(train.lane, None, Loading.add_distributed, (member, _DOWN, stretch, _EVEN))


def _on_member(case: Case, load: PointLoad | LineLoad | SelfWeight, member: str) -> Iterator[Term]:
    if not isinstance(load, PointLoad):
        yield from _distributed(case, load, member)
        return
    at = load.at.fraction(case.frame.length(member))
    for direction, value in _components(load):
        yield Term(value, member, Loading.add_point, (member, at, direction))


def _distributed(case: Case, load: LineLoad | SelfWeight, member: str) -> Iterator[Term]:
    force, stretch = load_vector(case, load, member), load.stretch(case.frame.length(member))
    add = Loading.add_distributed
    if isinstance(load, SelfWeight):
        for piece, section in case.frame.pieces(member):
            if shared := common(piece, stretch):
                yield Term(load.self_weight, member, add, (member, force, shared, _EVEN), section)
        return
    first, last = load.intensities
    shapes = [(first, _EVEN)] if first == last else [(first, (1.0, 0.0)), (last, (0.0, 1.0))]
    yield from (Term(size, member, add, (member, force, stretch, shape)) for size, shape in shapes)


def _components(load: NodalLoad | PointLoad) -> list[tuple[str, Value]]:
    pairs = zip(DIRECTIONS, (load.Fx, load.Fy, load.Mz), strict=True)
    return [(direction, value) for direction, value in pairs if value != ZERO]
