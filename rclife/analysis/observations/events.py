"""An observed event, tied to the rows of a problem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rclife.analysis.rows import Row
from rclife.arrays import Floats, Ints
from rclife.case.checks.observations import event_age
from rclife.case.schema.observations import Event
from rclife.case.spelling import unknown
from rclife.errors import FieldPath, InputError
from rclife.model.inputs import Inputs
from rclife.probability.problem import Conditional, Problem
from rclife.probability.updating.evidence import ConditionalEvidence
from rclife.years import YEAR

# Times and load factors that agree this closely are the same.
_CLOSE = 1e-6


class Earlier(NamedTuple):
    """The coordinate that holds an earlier draw of a load."""

    place: int


@dataclass(frozen=True)
class ObservedEvent:
    """An event whose margin lies `share` of the way from one row to the next."""

    failed: bool
    # The rows of its history up to the event's own, which is the last.
    history: Ints
    share: float
    # Coordinates of u, and the values that they had during the event.
    held: dict[int, float | Earlier]
    # In time, a test is of its own step alone. One that was survived follows an ordinary life.
    tested_in: int | None = None
    life: "ObservedEvent | None" = None

    @classmethod
    def of(
        cls, keys: Event, field: FieldPath, inputs: Inputs, rows: Sequence[Row], scenario: str
    ) -> "ObservedEvent":
        """Find the rows of an event in a scenario."""
        age = event_age(keys, inputs.case)
        history, steps, wanted, key = _history(keys, field, rows, age, scenario)
        after = int(np.searchsorted(steps, wanted - _CLOSE))
        exact = after < len(steps) and abs(steps[after] - wanted) <= _CLOSE
        if not exact and after in (0, len(steps)):
            span = f"{steps[0]:g}" if len(steps) == 1 else f"{steps[0]:g} to {steps[-1]:g}"
            name = key.replace("_", " ")
            message = f"the {name} {wanted:g} is outside those that are analysed ({span})"
            raise InputError(message, (*field, key))
        share = 1.0 if exact else (wanted - steps[after - 1]) / (steps[after] - steps[after - 1])
        held: dict[int, float | Earlier] = dict(() if keys.failed else _earlier(inputs))
        held |= _held(keys, field, inputs, rows[history[after]].time)
        if not (inputs.case.time and keys.is_test):
            return cls(keys.failed, history[: after + 1], share, held)
        ordinary = keys.model_copy(update={"given": {}, "load_factor": min(keys.factor, 1)})
        life = None if keys.failed else cls.of(ordinary, field, inputs, rows, scenario)
        step = step_at(inputs, rows[history[after]].time)
        return cls(keys.failed, history[: after + 1], share, held, step, life)

    @property
    def reruns(self) -> bool:
        """Whether it needs a run of the model with loads of its own."""
        return bool(self.held) or self.tested_in is not None

    @property
    def rows(self) -> list[int]:
        """Those whose margins it reads."""
        return [*self.history[-2:].tolist(), *(self.life.rows if self.life else ())]

    def violation(self, problem: Problem, u: Floats, margins: Floats) -> Floats:
        """Return a margin that is positive where the event did not happen."""
        own = self._violation(problem, u, margins)
        return np.fmax(own, self.life.violation(problem, u, margins)) if self.life else own

    def _violation(self, problem: Problem, u: Floats, margins: Floats) -> Floats:
        if self.reruns:
            u, step = u.copy(), self.tested_in
            for place, then in self.held.items():
                u[place] = u[then.place] if isinstance(then, Earlier) else then
            if step is None:
                margins = problem.some_margins(self.history[-2:], u)
            else:
                margins = problem.margins_in(step, u)
        margin = margins[self.history[-1]]
        if self.share < 1:
            earlier = margins[self.history[-2]]
            with np.errstate(invalid="ignore"):
                between = (1 - self.share) * earlier + self.share * margin
            margin = np.where(np.isinf(earlier) | np.isinf(margin), earlier, between)
        return margin if self.failed else np.where(margin == 0, np.finfo(float).tiny, -margin)


def _history(
    keys: Event, field: FieldPath, rows: Sequence[Row], age: float, scenario: str
) -> tuple[Ints, Floats, float, str]:
    """Return the event's rows in rising order, their steps, its own step and that step's key."""
    own = [
        (number, row)
        for number, row in enumerate(rows)
        if row.limit_state == keys.limit_state and row.scenario == scenario
    ]
    places = [row.location for _, row in own if row.location]
    own = [(number, row) for number, row in own if row.location == keys.location]
    if not own:
        known = list(dict.fromkeys(places))
        raise InputError(unknown("location", str(keys.location), known), (*field, "location"))
    key, wanted = "load_factor", keys.factor
    if times := sorted({row.time for _, row in own if row.time is not None}):
        if len(times) > 1 or len(own) == 1:
            key, wanted = "time", age / YEAR
            own = [(n, row) for n, row in own if abs(row.factor - keys.factor) <= _CLOSE]
        if not own:
            raise InputError("the run has no rows at this load factor", (*field, "load_factor"))
        if key != "time" and keys.time is not None and abs(keys.time / YEAR - times[0]) > _CLOSE:
            raise InputError(f"this run has rows at year {times[0]:g} only", (*field, "time"))
    elif keys.time is not None:
        raise InputError("this analysis has no rows in time", (*field, "time"))
    ordered = sorted((_step(row, key), number) for number, row in own)
    return np.array([n for _, n in ordered]), np.array([step for step, _ in ordered]), wanted, key


def _step(row: Row, key: str) -> float:
    step = getattr(row, key)
    return 1.0 if step is None else float(step)


def step_at(inputs: Inputs, years: float | None) -> int:
    """Return the step of a run in time that holds an age."""
    if years is None or not inputs.times:
        return 0
    ends = np.array(inputs.times) / YEAR
    return min(int(np.searchsorted(ends, years - _CLOSE)), len(ends) - 1)


def _earlier(inputs: Inputs) -> Iterator[tuple[int, Earlier]]:
    """A survival in a run with no time met the loads of a past period, not those to come."""
    for place, draw in enumerate(inputs.draws):
        if draw.is_past:
            yield inputs.place(draw.name, draw.member, draw.stands_for, draw.local), Earlier(place)


def _held(
    keys: Event, field: FieldPath, inputs: Inputs, years: float | None
) -> Iterator[tuple[int, float]]:
    step = step_at(inputs, years)
    for name, value in keys.given.items():
        if name in inputs.processes.ranked:
            message = f"{name} has too many pulses to be given a value; use 'load_factor' instead"
            raise InputError(message, (*field, "given", name))
        acting = inputs.processes.draws_in(name, step) if name in inputs.of_steps else (None,)
        for place in inputs.places[name]:
            draw = inputs.draws[place]
            if draw.step not in acting:
                continue
            known = inputs.case.mean(value)
            normal = float(draw.distribution.to_normal(known))
            reached = (
                float(draw.distribution.from_normal(normal)) if np.isfinite(normal) else np.nan
            )
            if not abs(reached - known) <= 1e-4 * draw.distribution.std:
                message = f"the distribution of {name} does not reach this value"
                raise InputError(message, (*field, "given", name))
            yield int(place), normal


class SurvivedLoads(ConditionalEvidence):
    """Survivals, where every row fails above some threshold of one integrated load.

    Surviving two rows is then surviving the stricter of them: in each step if the load is renewed,
    and once and for all if it is not. So a row's hazard, -log(1 - pf), falls by the event's.
    """

    def __init__(
        self, problem: Problem, conditional: Conditional, events: Sequence[ObservedEvent]
    ) -> None:
        assert conditional.load is not None
        self._events = events
        self._renewed = conditional.load.size > 1
        self._histories = np.array(problem.series) if self._renewed else None
        self.kept = np.setdiff1d(np.arange(problem.dimension), conditional.load)

    def updated(self, probabilities: Floats) -> tuple[Floats, Floats]:
        log_events = np.zeros(probabilities.shape[1])
        for event in self._events:
            if event.failed:
                log_events[probabilities[event.history[-1]] == 0] = -np.inf
        survivals = [event.history for event in self._events if not event.failed]
        if not survivals:
            return probabilities, log_events
        with np.errstate(divide="ignore"):
            hazards = np.minimum(-np.log1p(-probabilities), 1e3)
        if self._histories is None:
            survived = np.nan_to_num(hazards[[rows[-1] for rows in survivals]]).max(axis=0)
            hazards, total = np.maximum(hazards - survived, 0.0), survived
        else:
            steps = np.zeros((self._histories.shape[1], len(log_events)))
            for rows in survivals:
                own = np.nan_to_num(np.diff(hazards[rows], axis=0, prepend=0.0))
                np.maximum(steps[: len(rows)], own, out=steps[: len(rows)])
            by_step = np.diff(hazards[self._histories], axis=1, prepend=0.0)
            hazards[self._histories] = np.maximum(by_step - steps, 0.0).cumsum(axis=1)
            total = steps.sum(axis=0)
        return -np.expm1(-hazards), np.where(total < 1e3, log_events - total, -np.inf)
