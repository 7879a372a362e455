"""One layer of bars, or the stirrups, through a life of corrosion and repairs."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from rclife.arrays import Bools, Sampled
from rclife.case.schema.exposure import Exposure, Ingress
from rclife.case.schema.life import Repair
from rclife.concrete.bending import ASSUMED_DIAMETER
from rclife.concrete.section import Layer, Stirrups
from rclife.durability.initiation import Front, GivenStart
from rclife.durability.loss import uniform_loss
from rclife.durability.propagation import Attack, cracking_penetration
from rclife.model.ageing.exposure import Decay, Read, attack_of, decay_of, side_by_side
from rclife.years import YEAR

Part = TypeVar("Part", Layer, Stirrups)
_THINNEST = 1e-6
# The age whose lateness is a half; and a lateness beyond every age.
_MIDLIFE, NEVER = 25 * YEAR, 2.0
# In metres in the first year.
_TYPICAL_ADVANCE = 0.05


class _Exposed(NamedTuple):
    """One exposure, as this steel meets it."""

    keys: Exposure
    front: Front | GivenStart
    cover: Sampled
    delay: Sampled
    attack: Attack
    # Its place among the section's exposures.
    number: int


def lateness(age: Sampled) -> Sampled:
    """Put an age on a scale from 0 to 1. As the root of the age, it is about linear in the cover
    and in the depth of a front, so it interpolates well along a member."""
    return 1 - 1 / (1 + np.sqrt(age / _MIDLIFE))


def least_of(numbers: Iterable[Sampled]) -> Sampled:
    """Return each sample's least number; infinity if there are none."""
    return reduce(np.minimum, [np.inf, *numbers])


def corroded(part: Part, decay: Decay) -> Part:
    """Return bars or stirrups with what is left of their area and their steel."""
    steel = replace(
        part.steel,
        fy=part.steel.fy * decay.strength,
        fu=part.steel.fu * decay.strength,
        ultimate_strain=part.steel.ultimate_strain * decay.ductility,
    )
    return replace(part, area=part.area * decay.area, steel=steel)


class Reinforcement:
    """Steel that is cast in at the age `placed`. Where exposures overlap, the worse governs.

    `pits` gives each bar's own pit under one of the exposures, or none if the bars are alike.
    """

    def __init__(
        self,
        part: Layer | Stirrups,
        fronts: Sequence[tuple[Exposure, Front | GivenStart]],
        repairs: Sequence[Repair],
        read: Read,
        placed: float = -math.inf,
        pits: Callable[[int], Sequence[Sampled]] = lambda _: (),
    ) -> None:
        self._pits = cache(pits)
        self.part, self.placed, self._read = part, placed, read
        self.name = part.face if isinstance(part, Layer) else "stirrups"
        diameter = ASSUMED_DIAMETER if part.diameter is None else part.diameter
        self._diameter = np.maximum(diameter, _THINNEST)
        self._restored = [repair.time for repair in repairs if "restore_steel" in repair.action]
        self._covers = list(_covers(max(placed, 0.0), repairs))
        self._exposures = [
            self._exposed(keys, front, number)
            for number, (keys, front) in enumerate(fronts)
            if self.name == "stirrups" or {"sides", self.name}.intersection(keys.faces)
        ]

    @property
    def is_exposed(self) -> bool:
        return bool(self._exposures)

    @property
    def start(self) -> Sampled:
        """The time that corrosion takes to start under a new cover."""
        return least_of(exposed.delay for exposed in self._exposures)

    def decay(self, age: Sampled) -> Decay:
        """Return what is left by an age, or by each sample's own if no repair lies between."""
        by_exposure = []
        for exposed in self._exposures:
            known = exposed.keys, self._penetration(exposed, age), self._diameter, self._read
            own = [decay_of(*known, pit) for pit in self._pits(exposed.number)]
            by_exposure.append(own or [decay_of(*known)])
        bars = [
            Decay(*(reduce(np.minimum, shares) for shares in zip(*decays, strict=True)))
            for bar in range(max(map(len, by_exposure), default=1))
            for decays in [[own[bar % len(own)] for own in by_exposure]]
        ]
        return side_by_side(bars) if len(bars) > 1 else bars[0]

    def mass_loss(self, age: float) -> Sampled:
        """Return the share of mass lost along the bar, which is less than at a pit."""
        deepest = reduce(np.maximum, [0.0, *(self._penetration(a, age) for a in self._exposures)])
        return uniform_loss(deepest, self._diameter)

    def changes(self, earlier: float, later: float) -> Bools:
        """Tell for which samples the steel may differ between two ages."""
        changed = np.array(any(earlier <= date < later for date in (self.placed, *self._restored)))
        for exposed in self._exposures:
            for begin, end in self._covers:
                if end > earlier:
                    changed = changed | (begin + exposed.delay < min(later, end))
        return changed

    def margin(self, age: Sampled, cracking: bool, slowness: Sampled = 1.0) -> Sampled:
        """Return a margin that is not positive once corrosion has started, or cracked a cover.

        `slowness` is a factor on the time that this takes.
        """
        least: Sampled = np.inf
        for exposed in self._exposures:
            needed = self._time_to_crack(exposed) if cracking else 0.0
            for begin, end in self._covers:
                spare = (np.minimum(age, end) - begin) / np.maximum(slowness, 1e-9) - needed
                margin = exposed.front.margin(exposed.cover, np.maximum(spare, 0.0))
                if cracking:
                    short = np.log1p(np.maximum(-spare, 0.0) / (10 * YEAR))
                    margin = np.where(short > 0, np.maximum(margin, 0.0) + short, margin)
                least = np.minimum(least, np.where(age > begin, margin, np.inf))
        return least

    def lateness(self, since: float, age: float, cracking: bool, slowness: Sampled) -> Sampled:
        """Return when corrosion starts, or cracks the cover, were it never stopped or repaired.

        The cover is the one at `age`, if it was cast no earlier than `since`.
        """
        begin = max((begin for begin, _ in self._covers if begin < age), default=-1.0)
        least: Sampled = NEVER
        for exposed in self._exposures if begin >= since else ():
            needed = self._time_to_crack(exposed) if cracking else 0.0
            with np.errstate(over="ignore"):
                found = lateness(begin + (exposed.delay + needed) * np.maximum(slowness, 1e-9))
            if isinstance(exposed.front, Front):
                # A front that never forms still tells a search how far it is from forming.
                found = found + np.clip(-exposed.front.advance / _TYPICAL_ADVANCE, 0.0, 1.0)
            least = np.minimum(least, found)
        return least

    def _time_to_crack(self, exposed: _Exposed) -> Sampled:
        return exposed.attack.duration(cracking_penetration(exposed.cover, self._diameter))

    def _exposed(self, keys: Exposure, front: Front | GivenStart, number: int) -> _Exposed:
        depth = keys.initiation.depth if isinstance(keys.initiation, Ingress) else None
        # Rounded, so that a symmetric section stays so, and is analysed in one sign only.
        cover = self._read(depth) if depth else np.round(self.part.cover, 12)
        attack = attack_of(keys.rate, cover, self._read)
        return _Exposed(keys, front, cover, front.arrival(cover), attack, number)

    def _penetration(self, exposed: _Exposed, age: Sampled) -> Sampled:
        latest = age.max() if isinstance(age, np.ndarray) else age
        restored = max((date for date in self._restored if date < latest), default=0.0)
        total: Sampled = 0.0
        for begin, end in self._covers:
            if max(begin, restored) < min(latest, end):
                duration = np.minimum(age, end) - begin - exposed.delay
                total = total + exposed.attack.penetration(duration)
                if begin < restored:
                    total = total - exposed.attack.penetration(restored - begin - exposed.delay)
        return total


def _covers(placed: float, repairs: Sequence[Repair]) -> Iterator[tuple[float, float]]:
    """Yield the ages between which each cover, in turn, lets the attack in."""
    stops = (repair.time for repair in repairs if "stop_corrosion" in repair.action)
    stop = min(stops, default=math.inf)
    renewals = {repair.time for repair in repairs if "renew_cover" in repair.action}
    begins = [placed, *sorted(date for date in renewals if date > placed)]
    for begin, end in zip(begins, [*begins[1:], math.inf], strict=True):
        if begin < stop:
            yield begin, min(end, stop)
