"""The coordinates of u: each draw of each random variable, by member, place and step."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.case.limits import LOCAL_DRAWS
from rclife.case.schema.case import Case
from rclife.case.schema.observations import Event
from rclife.case.values.value import Value
from rclife.errors import InputError
from rclife.model.load_processes import FEW, LoadProcesses, Rank
from rclife.model.pits import Pit, pits_of
from rclife.model.stations import Station
from rclife.model.variation import Fields, Node, Spot, Where
from rclife.probability.variables.distributions import Distribution


@dataclass(frozen=True)
class Draw:
    """One draw of a random variable: a coordinate of u.

    `step` numbers the draws of a load that returns. One that was survived before a run with no
    time has a negative number, and `stands_for` the draw of the period to come.

    `local` is the node of a field, or a pit. A variable that each member draws has its `common`
    part in one more draw.
    """

    name: str
    member: str | None
    step: int | None
    distribution: Distribution
    rank: Rank | None = None
    local: Node | Pit | None = None
    common: bool = False

    @property
    def is_past(self) -> bool:
        return (self.step or 0) < 0

    @property
    def stands_for(self) -> int | None:
        return None if self.step is None or self.step == -1 else -2 - self.step

    @property
    def label(self) -> str:
        """The variable's name, with its member and step where it has several draws."""
        step = self.stands_for if self.is_past else self.step
        where = self.member, self.local and str(self.local), "common" * self.common
        parts = *where, "past" * self.is_past, step is not None and f"step {step + 1}"
        which = ", ".join(part for part in parts if part)
        return f"{self.name}[{which}]" if which else self.name


class Draws:
    """The draws of a case, in order of name, and what each of its variables varies with.

    `steps` are the durations of a run in time, in seconds. Variables in `held` keep their means.
    """

    def __init__(
        self, case: Case, steps: Sequence[float] | Floats | None = None, held: Collection[str] = ()
    ) -> None:
        self.case = case
        self.steps = None if steps is None else tuple(map(float, steps))
        # The end of each step.
        self.times = tuple(accumulate(self.steps or ()))
        self.formulas = {name: v for name, v in case.variables.items() if isinstance(v, Value)}
        declared = case.random_variables
        self.random = {
            name: v for name, v in declared.items() if v.distribution.std > 0 and name not in held
        }
        self.mean_of = {name: variable.distribution.mean for name, variable in declared.items()}
        members = sorted(case.structure.members) if case.structure else []
        self.of_members = self._dependants(
            {name for name, v in self.random.items() if v.independent and members}
        )
        self.fields = Fields(case, frozenset(self.random))
        # What differs from place to place along a member.
        self.of_spots = self._dependants(set(self.fields.names))
        self.processes = LoadProcesses(case, self.steps)
        self.dated = case.dated
        # What differs from step to step, or within one.
        self.of_steps = self.dated | self._dependants(self.random.keys() & self.processes.pulses)
        self._survived = self._met_before()
        self.draws = [draw for name in self.random for draw in self._all_draws(name, members)]
        self._coordinates = {
            (d.name, d.member, d.step, d.local): place for place, d in enumerate(self.draws)
        }
        self._require_room()
        names = np.array([draw.name for draw in self.draws], dtype=str)
        # The coordinates of each variable's draws.
        self.places: dict[str, Ints] = {name: np.flatnonzero(names == name) for name in self.random}

    @property
    def dimension(self) -> int:
        return len(self.draws)

    @property
    def labels(self) -> list[str]:
        return [draw.label for draw in self.draws]

    @property
    def lifelong(self) -> list[int]:
        """The coordinates of the draws that are values, and last for life."""
        return [at for at, draw in enumerate(self.draws) if draw.step is None and not draw.common]

    def renewals(self, tails: Collection[str]) -> list[Ints]:
        """Return the coordinates of each load that returns, or (load, instant) for several that
        meet and for those in `tails`, whose worst draw may be their least."""
        renewed = {name: at for name, at in self.places.items() if name in self.of_steps}
        by_count: dict[int, list[str]] = {}
        for name in self.processes.combined:
            if name in renewed and name not in self.of_members | self._survived:
                by_count.setdefault(renewed[name].size, []).append(name)
        meeting = [names for count, names in by_count.items() if count > FEW and len(names) > 1]
        joint = [np.array([renewed.pop(name) for name in names]) for names in meeting]
        return [*(at[None] if name in tails else at for name, at in renewed.items()), *joint]

    @property
    def two_tailed(self) -> list[str]:
        """The loads that return, and whose least draws may be their worst."""
        returning = sorted(self.of_steps.intersection(self.random))
        return [name for name in returning if self.random[name].is_two_tailed]

    def sources(self, value: Value) -> frozenset[str]:
        """Return the random variables on which a value depends, directly or not."""
        return self.case.random_names(value).intersection(self.random)

    def by_member(self, value: Value) -> bool:
        """Tell whether a value differs from member to member."""
        return not value.names.isdisjoint(self.of_members)

    def owner(self, values: Iterable[Value], station: Station) -> Where:
        """Return the widest owner of the draws that some values take at a station."""
        names = frozenset().union(*(value.names for value in values))
        if not names.isdisjoint(self.of_spots):
            return Spot(station.member, station.fraction)
        return None if names.isdisjoint(self.of_members) else station.member

    def where(self, member: str, fraction: float) -> Spot | str:
        """Return a place on a member, or the member if nothing varies along it."""
        return Spot(member, fraction) if self.fields.on(member) else member

    def place(
        self, name: str, member: str | None, step: int | None, local: Node | Pit | None = None
    ) -> int:
        """Return the coordinate of a draw."""
        return self._coordinates[name, member, step, local]

    def find(self, name: str, member: str | None, local: Node | None) -> int | None:
        """Return the coordinate of a draw that lasts for life, if there is such a draw."""
        return self._coordinates.get((name, member, None, local))

    def interval_means(self, count: int) -> Floats:
        """Return u at the means of equally likely intervals: (dimension, count)."""
        laws = dict.fromkeys(draw.distribution for draw in self.draws)
        points = {law: law.to_normal(law.interval_means(count)) for law in laws}
        return np.clip([points[draw.distribution] for draw in self.draws], -8.0, 8.0)

    def _dependants(self, names: set[str]) -> frozenset[str]:
        return frozenset(
            names | {name for name, v in self.formulas.items() if self.sources(v) & names}
        )

    def _met_before(self) -> frozenset[str]:
        """The loads that a run with no time has survived. Those were other maxima than the next."""
        seen = (each for each in self.case.observations if isinstance(each, Event))
        met = (self.case.loads_of(e.limit_state) - e.given.keys() for e in seen if not e.failed)
        return frozenset() if self.case.time else frozenset().union(*met)

    def _all_draws(self, name: str, members: Sequence[str]) -> Iterator[Draw]:
        variable = self.random[name]
        if pits := pits_of(self.case, name):
            laws = {gauges: variable.distribution.power(gauges) for gauges in set(pits.values())}
            for (member, pit), gauges in pits.items():
                yield Draw(name, member, None, laws[gauges], local=pit)
            return
        for drawn in self._draws_of(name):
            if name not in self.of_members:
                yield Draw(name, None, *drawn)
                continue
            if drawn[2] and (variable.common or name in self.of_spots):
                message = "too many pulses for 'common' or 'correlation_length'; let it last longer"
                raise InputError(message, ("variables", name, "lasts"))
            if variable.common:
                yield Draw(name, None, *drawn, common=True)
            for member in members:
                nodes = self.fields.nodes(name, member) if name in self.of_spots else [None]
                yield from (Draw(name, member, *drawn, node) for node in nodes)

    def _require_room(self) -> None:
        local = Counter(draw.name for draw in self.draws if draw.local)
        if local.total() > LOCAL_DRAWS:
            raise InputError(
                f"fields and pits need {local.total():,} draws, which is beyond the limit of "
                f"{LOCAL_DRAWS:,}; use a longer 'correlation_length' or 'pit_length'",
                ("variables", local.most_common(1)[0][0]),
            )

    def _draws_of(self, name: str) -> list[tuple[int | None, Distribution, Rank | None]]:
        variable = self.random[name]
        drawn: list[tuple[int | None, Distribution, Rank | None]] = []
        laws: dict[tuple[float, float, bool], Distribution] = {}
        for number, (duration, age, rank, least) in enumerate(self.processes.pulses.get(name, ())):
            if (key := (duration, age if variable.dated else 0.0, least)) not in laws:
                extreme = variable.minimum if least else variable.maximum
                laws[key] = extreme(duration, self.case.distribution_at(name, age))
            drawn.append((number, laws[key], rank))
        drawn = drawn or [(None, variable.distribution, None)]
        past = [(-1 if step is None else -2 - step, law, None) for step, law, _ in drawn]
        return [*drawn, *past] if name in self._survived else drawn
