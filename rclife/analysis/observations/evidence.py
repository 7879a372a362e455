"""A case's observations as evidence: what the model predicts of each reading and event."""

from collections.abc import Sequence

import numpy as np

from rclife.analysis.observations.events import ObservedEvent, SurvivedLoads
from rclife.analysis.observations.predictions import Predictions
from rclife.analysis.observations.states import state_of
from rclife.analysis.rows import Row
from rclife.arrays import Floats, Ints
from rclife.case import Value
from rclife.case.checks.observations import reading_error
from rclife.case.schema.limit_states import Durability
from rclife.case.schema.observations import Event, Measurement
from rclife.case.schema.parts import values_in
from rclife.case.schema.scenarios import INTACT, Scenario
from rclife.model.inputs import Inputs
from rclife.model.pits import Pit
from rclife.probability.problem import Problem
from rclife.probability.updating.evidence import SHARED, Evidence
from rclife.probability.updating.readings import SURVEY

_SECONDS_PER_READING = 4e-8


class CaseEvidence(Evidence):
    """The observations of a case. Each keeps its place in the case's list, for messages.

    They are taken as made in one `scenario`.
    """

    def __init__(
        self, inputs: Inputs, problem: Problem, rows: Sequence[Row], scenario: str = INTACT
    ) -> None:
        self._scenario = inputs.case.scenarios.get(scenario, Scenario.model_construct())
        self.problem, self._inputs = problem, inputs
        case, listed = inputs.case, list(enumerate(inputs.case.observations))
        self.measurements = {at: keys for at, keys in listed if isinstance(keys, Measurement)}
        self.happenings = {at: keys for at, keys in listed if isinstance(keys, Event)}
        # The observation behind each reading.
        self.sources = [at for at, keys in self.measurements.items() for _ in keys.measured]
        self._predictions = Predictions(inputs, self.measurements, self._scenario)
        readings = [
            (number, case.mean(value), reading_error(keys, case))
            for number, keys in enumerate(self.measurements.values())
            for value in keys.measured
        ]
        numbers, self._measured, self._errors = np.reshape(readings, (-1, 3)).T[..., None]
        self._of_reading = numbers[:, 0].astype(np.int64)
        self.cost = _SECONDS_PER_READING * len(readings) * (len(readings) >= SURVEY)
        self._blocks = self._by_member()
        self._events = [
            ObservedEvent.of(
                keys, ("observations", at), inputs, rows, state_of(keys, case, scenario)
            )
            for at, keys in self.happenings.items()
        ]
        self.events = len(self._events)
        self.rows = np.array([row for event in self._events for row in event.rows], np.int64)
        self.interpolates = any(event.share < 1 for event in self._events)
        self.runs = 1 + sum(event.reruns for event in self._events)
        self.lifelong = inputs.lifelong
        # Student's t has moments only once it is measured; until then its body stands for it.
        measured, draws = set[str]().union(*self.measured_together()), inputs.draws
        self._laws = {
            at: draws[at].distribution
            if draws[at].name in measured
            else draws[at].distribution.body
            for at in self.lifelong
        }
        if problem.conditional and self._can_integrate(problem.conditional.load):
            self.conditional = SurvivedLoads(problem, problem.conditional, self._events)

    def blocks(self) -> tuple[Ints, Ints]:
        return self._blocks

    def _by_member(self) -> tuple[Ints, Ints]:
        """Each member with readings is a block. Loads that return are shared, and pits unread."""
        members = [self._predictions.member_of(keys) for keys in self.measurements.values()]
        numbers = {member: at for at, member in enumerate(dict.fromkeys([None, *members]), SHARED)}
        blocks = [
            -1 if isinstance(draw.local, Pit) else numbers.get(draw.member, -1)
            for draw in self._inputs.draws
        ]
        renewed = [draw.step is not None for draw in self._inputs.draws]
        of_readings = np.array([numbers[member] for member in members], np.int64)
        return np.where(renewed, np.minimum(blocks, SHARED), blocks), of_readings[self._of_reading]

    def about(self, problem: Problem) -> Evidence:
        other = super().about(problem)
        if self.conditional and problem.conditional:
            other.conditional = SurvivedLoads(problem, problem.conditional, self._events)
        return other

    def residuals(self, u: Floats) -> Floats:
        errors = self._predictions(u)[self._of_reading]
        errors -= self._measured
        errors /= self._errors
        return errors

    def violations(self, u: Floats, margins: Floats) -> Floats:
        found = [event.violation(self.problem, u, margins) for event in self._events]
        return np.array(found).reshape(self.events, u.shape[1])

    def quantities(self, u: Floats) -> Floats:
        """The variables that last for life, then the quantities that were measured."""
        inputs = self._inputs
        variables = [law.from_normal(inputs.normal(u, at)) for at, law in self._laws.items()]
        return np.vstack([*variables, self._predictions(u)])

    def measured_together(self) -> list[set[str]]:
        """Return the random variables behind each measurement."""
        inputs, case = self._inputs, self._inputs.case
        steel = values_in((case.sections, case.corrosion))
        ageing = set().union(*map(inputs.sources, steel))
        sinking = set().union(*map(inputs.sources, self._scenario.movements.values()))
        return [
            set(inputs.sources(keys.quantity))
            if isinstance(keys.quantity, Value)
            else ageing
            if keys.of_corrosion
            else sinking
            for keys in self.measurements.values()
        ]

    def _can_integrate(self, load: Ints | None) -> bool:
        """Whether every event either is a survival at the end of a step, or ignores the load."""
        if load is None:
            return False
        series = self.problem.series
        in_step = {len(rows) for rows in series} == {load.size}
        in_step &= len(series) * load.size == self.problem.rows
        states = self._inputs.case.limit_states
        return (load.size == 1 or in_step) and all(
            event.share == 1
            and not event.reruns
            and (not event.failed or isinstance(states[keys.limit_state], Durability))
            for event, keys in zip(self._events, self.happenings.values(), strict=True)
        )
