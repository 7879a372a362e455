"""Loads as rectangular pulse processes, combined as by Ferry Borges and Castanheta (1971).

Each load holds a value for as long as it lasts, and is then drawn anew, from the age 0 on. A step
is checked under each `Combination` of draws that it holds.

- The slower loads have a draw for each pulse. Their renewals cut time into intervals.
- The fastest has one draw for each interval: the largest of its pulses there, which is exact.
- Where the pulses of a second fast load are too many, they are ranked by size, and the ranks are
  gathered into groups that grow by a factor. Every pulse of a group is given the value at one
  typical rank, so the faster loads again need only their maximum over the group.
- A short load may also help, so each interval is checked in its absence too. A variable with no
  sense of its own, as a wind of either sign, has a draw for its least pulse instead.
"""

import functools
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from scipy.special import digamma

from rclife.case import limits
from rclife.case.schema.case import Case
from rclife.errors import InputError

# Times that differ by this share of a pulse are the same.
_SAME = 1e-6
# With so many pulses in an interval, the one that straddles its end does not matter.
_MANY = 10
# Each combination brings a draw or two, and searches lose their way in many more than so many.
_AFFORDABLE = 400
# So few pulses can each have a region of failure of their own in a search.
FEW = 3
_GROWTHS = (1.05, 1.1, 1.25, 1.5, 2.0, 3.0)
# The share of Pf by which the coarsest groups err, from scripts/check_short_loads.py.
GROUPING_ERROR = 0.03


class Rank(NamedTuple):
    """The pulse that comes `gap` places after another draw. `left` pulses lie below each of those
    places, in the harmonic mean."""

    after: int | None
    gap: float
    left: float


class Pulse(NamedTuple):
    """A draw of a load: its largest value, or its least, in a duration that ends at an age, in
    seconds."""

    duration: float
    age: float
    rank: Rank | None = None
    is_least: bool = False


# For each load, the draws whose largest it takes. With none it is absent.
Combination = Mapping[str, tuple[int, ...]]


class LoadProcesses:
    """The draws of the loads that return, and the combinations of them in each step."""

    def __init__(self, case: Case, steps: Sequence[float] | None) -> None:
        self.combined = case.combined_loads if steps or not case.time else ()
        loads = {name: v for name, v in case.random_variables.items() if v.is_process}
        self._lasts = {name: loads[name].pulse for name in self.combined}
        self._may_lapse = {name for name in self.combined if loads[name].is_load}
        # Of a lone load that describes one pulse, the low values are known and are not zero.
        self._has_lulls = len(self.combined) > 1 or any(
            loads[name].lasts and loads[name].maximum_over for name in self.combined
        )
        self._two_sided = {
            name for name in self.combined if loads[name].reverses and not loads[name].maximum_over
        }
        self.pulses: dict[str, list[Pulse]] = {name: [] for name in self.combined}
        self._ends = case.time.ends if case.time and steps else [case.combined_period]
        self.combinations: list[list[Combination]] = [[] for _ in self._ends]
        # The loads that are ranked, and by how much their groups grow.
        self.ranked: tuple[str, ...] = ()
        self.growth = 1.0
        if self.combined:
            self._combine(_AFFORDABLE)
        # A load that meets no other needs only its maximum in each step.
        alone = [name for name in loads if name not in self.combined] if steps else []
        for name in alone:
            self.pulses[name] = [*map(Pulse, steps or (), self._ends)]
        for step, own in enumerate(self.combinations):
            own[:] = [{**each, **dict.fromkeys(alone, (step,))} for each in own or [{}]]

    def draws_in(self, name: str, step: int) -> tuple[int, ...]:
        """Return the draws of a load that act in a step."""
        return tuple(sorted({draw for each in self.combinations[step] for draw in each[name]}))

    def is_stepwise(self, name: str) -> bool:
        """Tell whether a load has one draw for each step, or one for all time."""
        steps = range(len(self._ends))
        return name not in self.pulses or all(self.draws_in(name, k) == (k,) for k in steps)

    @functools.cached_property
    def lapsing(self) -> frozenset[str]:
        """The short loads that some combination is without."""
        every = (each for step in self.combinations for each in step)
        return frozenset(name for each in every for name, draws in each.items() if not draws)

    @property
    def meet_often(self) -> bool:
        """Whether several loads meet at more instants than a search can visit one by one."""
        return sum(len(self.pulses[name]) > FEW for name in self.combined) > 1

    def _combine(self, most: int) -> None:
        slow = self._slow_loads(most)
        fast, intervals = self.combined[len(slow) :], self._intervals(slow)
        self.ranked = fast[:-1]
        if self.ranked:
            lasts = tuple(self._lasts[name] for name in fast)
            affordable = (
                growth
                for growth in _GROWTHS
                if sum(_count(lasts, b - a, growth) for _, a, b in intervals) <= most
            )
            self.growth = next(affordable, _GROWTHS[-1])
            count = sum(_count(lasts, b - a, self.growth) for _, a, b in intervals)
            if count > limits.COMBINATIONS:
                raise InputError(
                    f"{', '.join(fast)} combine in {count:,} ways, beyond the limit of "
                    f"{limits.COMBINATIONS:,}; use longer steps, or let one of them last a year, "
                    "which is on the safe side",
                    ("variables", fast[0]),
                )
        for name in slow:
            pulse, end = self._lasts[name], self._ends[-1]
            ages = (min(pulse * (k + 1), end) for k in range(_pulses(end, pulse)))
            self.pulses[name] = [Pulse(pulse, age) for age in ages]
        for step, start, end in intervals:
            held = {name: (self._pulse_at(name, (start + end) / 2),) for name in slow}
            among = list(self._among(fast, end - start, end))
            self.combinations[step] += [held | each for each in among]
            if self._has_lulls:
                self.combinations[step] += [held | each for each in self._lulls(among, end - start)]

    def _pulse_at(self, name: str, age: float) -> int:
        return min(int(age // self._lasts[name]), len(self.pulses[name]) - 1)

    def _slow_loads(self, most: int) -> tuple[str, ...]:
        """Return the loads that get a draw for each pulse: as many as can be afforded."""
        names, end = self.combined, self._ends[-1]
        step = statistics.median(b - a for a, b in pairwise((0.0, *self._ends)))
        most = max(most, 2 * len(self._ends))
        for count in range(len(names) - 1):
            lasts = self._lasts[names[count]]
            if end / lasts > most and lasts < step:
                return names[:count]
        lasts, intervals = self._lasts[names[-1]], self._intervals(names[:-1])
        aligned = all(abs(a / lasts - round(a / lasts)) <= _SAME for _, a, _ in intervals)
        short = _MANY * lasts <= statistics.median(b - a for _, a, b in intervals)
        return names[:-1] if aligned or short or end / lasts > most else names

    def _intervals(self, slow: Sequence[str]) -> list[tuple[int, float, float]]:
        """Return the step, start and end of each stretch in which the slow loads stand still."""
        periods, intervals = {self._lasts[name] for name in slow}, []
        for step, (start, end) in enumerate(pairwise((0.0, *self._ends))):
            close, cuts = _SAME * min(periods, default=0.0), [start]
            multiples = (p * k for p in periods for k in range(int(start // p), int(end // p) + 1))
            for age in sorted(multiples):
                if cuts[-1] + close < age < end - close:
                    cuts.append(age)
            intervals += [(step, *pair) for pair in pairwise((*cuts, end))]
        return intervals

    def _among(
        self, fast: Sequence[str], duration: float, age: float
    ) -> Iterator[dict[str, tuple[int, ...]]]:
        """Draw the fast loads for a duration, and yield their combinations."""
        if not fast:
            yield {}
            return
        name, *faster = fast
        lasts, own = self._lasts[name], self.pulses[name]
        count = _pulses(duration, lasts)
        if not faster:
            own.append(Pulse(duration if count > _MANY else count * lasts, age))
            yield {name: (len(own) - 1,)}
            # The two extremes are drawn independently, which errs only where both fail.
            if count > 1 and name in self._two_sided:
                own.append(own[-1]._replace(is_least=True))
                yield {name: (len(own) - 1,)}
            return
        previous, draw = 0.0, None
        for first, size in _groups(count, self.growth):
            rank = _typical_rank(first, size)
            gap, left = rank - previous, count - previous
            own.append(Pulse(lasts, age, Rank(draw, gap, _harmonic_mean(left - gap + 1, gap))))
            previous, draw = rank, len(own) - 1
            for others in self._among(faster, size * lasts, age):
                yield {name: (draw,)} | others

    def _lulls(
        self, among: Sequence[Combination], duration: float
    ) -> Iterator[dict[str, tuple[int, ...]]]:
        """Yield an interval with none of its short loads, and with each alone at its largest."""
        largest = {
            name: among[0][name] if name in self.ranked[:1] else _all_draws(among, name)
            for name in among[0]
        }
        short = [name for name in largest if _pulses(duration, self._lasts[name]) > 1]
        absent = dict.fromkeys(self._may_lapse.intersection(short), ())
        if absent:
            yield largest | absent
        for name in sorted(absent) if len(absent) > 1 else ():
            yield largest | absent | {name: largest[name]}


def _all_draws(combinations: Sequence[Combination], name: str) -> tuple[int, ...]:
    return tuple(sorted({draw for each in combinations for draw in each[name]}))


def _pulses(duration: float, lasts: float) -> int:
    return max(math.ceil(duration / lasts - _SAME), 1)


def _groups(count: int, growth: float) -> Iterator[tuple[int, int]]:
    """Yield the first rank and the size of each group of so many pulses."""
    yield 1, 1
    rank = 2
    while rank <= count:
        size = min(max(int(rank * (growth - 1) + _SAME), 1), count - rank + 1)
        yield rank, size
        rank += size


def _typical_rank(first: int, size: int) -> float:
    """Return the rank whose pulse brings as much risk as the mean of a group's.

    With exponential tails of one scale, the k-th largest pulse brings a risk in proportion to
    1 / (k − 1). Where the ranked load scatters less, this errs a little on the safe side; where
    it scatters more, the largest pulse decides, and that is a group of its own.
    """
    return 1 + _harmonic_mean(first - 1, size) if size > 1 else first


def _harmonic_mean(first: float, count: float) -> float:
    """Of `count` numbers that rise by 1 from the first."""
    return float(count / (digamma(first + count) - digamma(first))) if count != 1 else first


@functools.lru_cache(maxsize=4096)
def _count(lasts: tuple[float, ...], duration: float, growth: float) -> int:
    """Return the combinations of fast loads in a duration."""
    if len(lasts) == 1:
        return 1
    groups = _groups(_pulses(duration, lasts[0]), growth)
    return sum(_count(lasts[1:], size * lasts[0], growth) for _, size in groups)
