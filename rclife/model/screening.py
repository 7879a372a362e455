"""The elastic bound over many instants at once, which spares most of them their section analysis.

Between repairs steel is only lost, so the lesser of a section's resistances at two ages serves for
every age between. Where that leaves many instants unproven, the span of ages is halved.

There are two ways in which a section can weaken and then recover. A layer may grow brittle, and
then so slight that its rupture no longer ends the curve; nothing is proved across such ages. And Vu
follows the effective depth, which rises again as inner layers corrode; that rise is not counted on.
"""

import math
from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple, Self

import numpy as np

from rclife.arrays import Bools, Floats, Ints, Sampled, take
from rclife.case.schema.parts import values_in
from rclife.concrete.bending import TRACE_AREA, Bending, strain_limits
from rclife.concrete.physical import physical
from rclife.concrete.section import AnySection, Section
from rclife.concrete.shapes import Circle
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.instants import Instants
from rclife.model.solvers.elastic_bound import ElasticBound
from rclife.model.solvers.hinge_tables import Tabulator
from rclife.model.solvers.linear import Sections
from rclife.model.solvers.protocol import Step
from rclife.model.steel import SECTION_CALL, Steel
from rclife.probability.work import charge

# The amounts of the instants that are screened together hold at most so many numbers.
_NUMBERS = 1 << 22
# A section analysis pays if it may prove so many instants: of a sample, and of a batch.
_OF_SAMPLE, _OF_BATCH = 5, 300
# A strain of rupture that grows by less than this factor is within the bound's own reserve.
_SAME_LEEWAY = 1.01
# Nominal CPU seconds: for the loads of one instant, and for a sample in it; to analyse a sample's
# section over its few axial forces.
_INSTANT_CALL, _INSTANT, _SECTION = 1.5e-4, 2e-7, 5e-6
# It may prove nothing, so it must be so many times as cheap as a solution.
_CHEAPER = 3


class _Doubt(NamedTuple):
    """The samples that some instant may overload in a stretch, and their (effect, instant,
    sample) there."""

    stretch: int
    samples: Ints
    effects: Floats


class _Aged(NamedTuple):
    """The bound's resistances at an age, and by (stretch, sample) how far slight layers may be
    strained past their rupture. `depths` are those of `_depths`, by (stretch, sample) too."""

    age: float
    resistances: Floats
    leeway: Floats
    depths: Floats

    def take(self, samples: Ints) -> "_Aged":
        return _Aged(self.age, *(each.take(samples, -1) for each in self[1:]))

    def until(self, later: "_Aged") -> Floats:
        """Return the resistances that serve from this age to a later one."""
        lesser = np.minimum(self.resistances, later.resistances)
        (_, before), (levered, after) = self.depths, later.depths
        if before.any():
            # The least effective depth on the way, over the later one. Vu falls no faster than it.
            share = (1 - (before - after) / levered).min(axis=0).clip(1e-9, 1.0)
            np.minimum(lesser[2], share * later.resistances[2], out=lesser[2])
        return np.where(later.leeway <= _SAME_LEEWAY * self.leeway, lesser, -np.inf)


class Screen:
    """Tells which samples need solving in which instants of one variant."""

    @classmethod
    def of(cls, frame: Frame, solving: float) -> Self | None:
        """Return the screen, if the bound holds, only loads differ between instants, and it is
        cheaper than the nominal seconds of `solving` a sample."""
        case, inputs = frame.case, frame.inputs
        resisting = values_in((case.limit_states, case.frame.supports))
        if any(not value.names.isdisjoint(inputs.of_steps) for value in resisting):
            return None
        bound = ElasticBound.of(frame)
        return cls(frame, bound) if bound and solving > _CHEAPER * (bound.cost + _INSTANT) else None

    def __init__(self, frame: Frame, bound: ElasticBound) -> None:
        self.bound, self._arrangements = bound, range(len(frame.loads.arrangements))
        self._tabulator = Tabulator(frame, bound.sites, rotations=False)
        cases = bound.linear.effects.axial.shape[1]
        loadings = len(self._arrangements) * len(frame.case.stages)
        self._width = max(loadings * cases, 2 * len(bound.sites))

    def most_instants(self, size: int) -> int:
        """Return how many instants of a batch can be screened together."""
        return _NUMBERS // (self._width * size)

    def unproven(self, steps: Sequence[Step], ages: Sequence[float], steel: Steel) -> Bools:
        """Return (instant, sample). The ages do not fall, and no repair lies between them."""
        bound, size = self.bound, steps[0].values.size
        charge(len(steps) * len(self._arrangements) * (_INSTANT_CALL + size * _INSTANT))
        relative = bound.linear.relative_stiffness(Sections(steel.new_sections))
        loadings = []
        for arrangement in self._arrangements:
            states = [
                bound.states(each._replace(arrangement=arrangement), relative) for each in steps
            ]
            for stage in range(max(map(len, states))):
                loadings.append(np.stack([own[min(stage, len(own) - 1)] for own in states], axis=1))
        envelopes = [self._envelope(amounts) for amounts in loadings]
        forces = np.array([axial for _, axial in envelopes])
        axial = np.array([forces[:, 0].min(axis=0), forces[:, 1].max(axis=0)])

        aged = partial(self._aged, steps[0].values, steel, axial)
        first = last = aged(ages[0], np.arange(size))
        if ages[-1] > ages[0]:
            last = aged(ages[-1], np.arange(size), first)
        doubts = self._doubts(loadings, [each for each, _ in envelopes], first.until(last))
        unproven = np.ones((len(steps), size), bool)
        spans = [(0, len(steps), np.arange(size), first, last)]
        while spans:
            start, stop, some, first, last = spans.pop()
            span, middle = slice(start, stop), (start + stop) // 2
            unproven[span, some] &= _exceeded(doubts, span, some, first.until(last), size)
            if not (ages[start] < ages[middle] < ages[stop - 1] and unproven[span, some].any()):
                continue
            greater = np.maximum(first.resistances, last.resistances)
            hopes = (unproven[span, some] & ~_exceeded(doubts, span, some, greater, size)).sum(
                axis=0
            )
            (kept,) = np.nonzero(hopes >= _OF_SAMPLE)
            if hopes[kept].sum() >= _OF_BATCH:
                some, first, last = some[kept], first.take(kept), last.take(kept)
                between = aged(ages[middle], some, first)
                spans += [
                    (start, middle, some, first, between),
                    (middle, stop, some, between, last),
                ]
        return unproven

    def _aged(
        self,
        values: Values,
        steel: Steel,
        axial: Floats,
        age: float,
        some: Ints,
        earlier: _Aged | None = None,
    ) -> _Aged:
        """Analyse the sections of some samples, but for those that are as they were `earlier`."""
        bound, changed = self.bound, steel.changed_sites(earlier and earlier.age, age)
        shape = len(bound.sites), len(some)
        found = _Aged(age, np.empty((3, *shape)), np.empty(shape), np.empty((2, 2, *shape)))
        if earlier:
            for mine, theirs in zip(found[1:], earlier[1:], strict=True):
                mine[:] = theirs
        groups = {id(section): section for section in changed.values()}
        charge(len(groups) * (SECTION_CALL + len(some) * _SECTION))
        factors = bound.factors(Instants([(values, some)]))
        for whole in groups.values():
            sites = [site for site, section in changed.items() if section is whole]
            (own,), section = np.nonzero(np.isin(bound.sites, sites)), take(whole, some)
            forces = axial[:, own].take(some, -1)
            table = self._tabulator.table(section, sites[0], len(some), np.nan_to_num(forces))
            found.resistances[:, own] = bound.resistances(own, table, forces, factors)
            found.leeway[own] = _leeway(section)
            found.depths[:, :, own] = _depths(section, len(some))[:, :, None]
        return found

    def _envelope(self, amounts: Floats) -> tuple[Floats, Floats]:
        """Bound the effects of (unit case, instant, sample) by each amount's own range."""
        low, high = amounts.min(axis=1), amounts.max(axis=1)
        charge(low.shape[1] * self.bound.cost)
        return self.bound.extremes((low + high) / 2, (high - low) / 2)

    def _doubts(
        self, loadings: Sequence[Floats], envelopes: Sequence[Floats], resistances: Floats
    ) -> list[_Doubt]:
        """Work out each instant's effects, but only where their envelope proves nothing."""
        doubts, beyond = [], ~np.asarray((np.array(envelopes) < resistances).all(axis=1))
        for stretch in np.flatnonzero(beyond.any(axis=(0, 2))).tolist():
            (samples,) = np.nonzero(beyond[:, stretch].any(axis=0))
            effects = np.full((3, loadings[0].shape[1], len(samples)), -np.inf)
            for number in np.flatnonzero(beyond[:, stretch].any(axis=1)).tolist():
                amounts = loadings[number].take(samples, -1)
                own = self.bound.effects_in(stretch, amounts.reshape(len(amounts), -1))
                np.maximum(effects, own.reshape(effects.shape), out=effects)
                charge(own.shape[1] * self.bound.cost / len(self.bound.sites))
            doubts.append(_Doubt(stretch, samples, effects))
        return doubts


def _leeway(section: AnySection) -> Sampled:
    layers = physical(section).layers if isinstance(section, Section) else ()
    limits = zip(layers, strain_limits(layers), strict=True)
    return math.prod(
        (rupture / own.steel.ultimate_strain for own, (_, rupture) in limits), start=1.0
    )


def _depths(section: AnySection, size: int) -> Floats:
    """Return Σ A d and Σ A (d₁ − d) over the tension layers, of which the deepest lies at d₁, by
    (sum, sign, sample). Neither grows as steel is lost."""
    sums = np.zeros((2, 2, size))
    sums[0] = TRACE_AREA**2
    if isinstance(section, Section) and not isinstance(section.shape, Circle):
        for sign in range(2):
            layers = Bending(physical(section), bool(sign)).tension_layers
            for layer in layers if len(layers) > 1 else ():
                deepest = reduce(np.maximum, (each.depth for each in layers))
                sums[0, sign] += (layer.area + TRACE_AREA) * layer.depth
                sums[1, sign] += (layer.area + TRACE_AREA) * (deepest - layer.depth)
    return sums


def _exceeded(
    doubts: Sequence[_Doubt], instants: slice, some: Ints, resistances: Floats, size: int
) -> Bools:
    """Return (instant, sample) for some of a batch, whose resistances these are."""
    found, places = np.zeros((instants.stop - instants.start, len(some)), bool), np.full(size, -1)
    places[some] = np.arange(len(some))
    for stretch, samples, effects in doubts:
        (kept,) = np.nonzero(places[samples] >= 0)
        own = places[samples[kept]]
        inside = effects[:, instants].take(kept, axis=2) < resistances[:, stretch, None].take(
            own, axis=2
        )
        found[:, own] |= ~inside.all(axis=0)
    return found
