"""A frame through the steps of a run, while its steel corrodes, its supports settle and its loads
return. A run with no time is a history of one step."""

from collections.abc import Hashable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from rclife.arrays import Bools, Ints
from rclife.case.schema.parts import values_in
from rclife.concrete.section import AnySection
from rclife.model.ageing.sections import AgeingSection
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.load_combination import Combinations, WorstCombination, keep_worst
from rclife.model.load_variable import factored_variable
from rclife.model.sections import take_sections
from rclife.model.solvers.choice import fastest_exact_solver
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Capacities, FrameSolver, Outline, Request, Step
from rclife.model.solvers.time_stepping import TimeStepping
from rclife.model.stations import Station
from rclife.model.timeline import Variant, past_of, step_ends
from rclife.probability.work import charge

# The share of a batch above which it is simpler to work on all of it.
_MOST = 0.7
# Nominal CPU seconds to age and analyse one section, however few its samples.
_SECTION_CALL = 2e-3


class _Steel:
    """The sections of a batch under one set of repairs, analysed as seldom as may be."""

    def __init__(
        self, solver: FrameSolver, ageing: dict[Station, AgeingSection], values: Values
    ) -> None:
        self._solver, self._values, self._ageing = solver, values, ageing
        self._known: tuple[float, Any] | None = None

    def changes(self, earlier: float, later: float) -> Bools:
        """Tell for which samples any section may differ between two ages."""
        distinct = dict.fromkeys(self._ageing.values())
        return reduce(np.logical_or, (section.changes(earlier, later) for section in distinct))

    def resistances(self, age: float, samples: Ints) -> Any:
        """Analyse the sections that have changed: of some samples, or of all if that may serve
        again."""
        size, (since, earlier) = self._values.size, self._known or (None, None)
        distinct = dict.fromkeys(self._ageing.values())
        aged = {
            section: section.at(age)
            for section in distinct
            if since is None or (since < age and section.changes(since, age).any())
        }
        if aged and earlier and len(samples) < _MOST * size:
            some = dict(zip(aged, take_sections(list(aged.values()), samples), strict=True))
            return self._analyse(some, len(samples), earlier.take(samples))
        if aged:
            self._known = age, (earlier := self._analyse(aged, size, earlier))
        assert earlier is not None
        return earlier if len(samples) == size else earlier.take(samples)

    def _analyse(self, aged: dict[AgeingSection, AnySection], size: int, earlier: Any) -> Any:
        share = len(aged) / len(set(self._ageing.values()))
        charge(len(aged) * _SECTION_CALL + size * share * self._solver.section_cost)
        sections = [
            aged[section] if section in aged else earlier.sections[site]
            for site, section in enumerate(self._ageing.values())
        ]
        return self._solver.resistances(sections, size, earlier)


@dataclass
class _Course:
    """Where a batch stands in one variant."""

    found: Capacities | None
    stepping: TimeStepping | None


def _numbers(items: Sequence[Hashable], among: Sequence[Hashable]) -> Ints:
    numbers = {item: number for number, item in enumerate(among)}
    return np.array([numbers[item] for item in items], np.int64)


class History:
    """Finds what fails in each step, and skips the samples for which nothing has changed.

    Each step loads a new frame. A law with damage instead `carries` its state from step to step,
    unless one growing load is all that happens: then its largest value so far decides.

    A scenario with its own frame has its own history, which steps as that of the `intact` frame.
    """

    def __init__(
        self, frame: Frame, solver: FrameSolver | None = None, intact: Frame | None = None
    ) -> None:
        self.frame, inputs = frame, (intact or frame).inputs
        case, general = inputs.case, solver is not None and not solver.is_direct
        self._altered = {
            own: History(own, PathFollowing(own) if general else None, frame)
            for own in frame.altered.values()
        }
        # Its places and modes among those of the intact frame, and how many that has.
        self._rows = [
            (_numbers(ours, theirs), len(theirs))
            for ours, theirs in (
                (frame.places, (intact or frame).places),
                (frame.paths.modes, (intact or frame).paths.modes),
            )
        ]
        self.load, self._ends = factored_variable(inputs), step_ends(case)
        actions = case.loads, case.scenarios, case.limit_states, case.frame.supports, case.plan
        used = (
            inputs.sources(value) | (value.names & inputs.dated) for value in values_in(actions)
        )
        self._renewed = inputs.of_steps & set().union(*used)
        self._combinations = Combinations(
            frame, self._renewed, self.load.name if self.load else None
        )
        chosen = solver or fastest_exact_solver(frame)
        self._single = chosen.single if isinstance(chosen, WorstCombination) else chosen
        self.solver = self.combined(self._single)
        # The law of that load changes with age, so equal capacities no longer mean equal chances.
        self._load_ages = bool(self.load and inputs.random[self.load.name].dated)
        self.only_load_returns = self.load is not None and self._renewed <= {self.load.name}
        settles = any(scenario.settles for scenario in case.scenarios.values())
        ages = bool(
            case.time and (case.corrosion or case.repairs or case.repair_options or settles)
        )
        # The steps differ in more than the size of one load.
        self.varies = ages or bool(case.time and self._renewed and not self.only_load_returns)
        self.carries = frame.law.damages and self.varies
        self.past = past_of(case)
        alone = self.carries and self.load and self.load.renewed and self.only_load_returns
        self._carried_load = self.load.name if self.load and alone else None

    def combined(self, solver: FrameSolver) -> FrameSolver:
        """Return a solver that takes the worst combination of each step's loads."""
        several = self._combinations.per_step > 1
        return WorstCombination(solver, self._combinations) if several else solver

    def solve_step(
        self, solver: FrameSolver, values: Values, variant: int, request: Request
    ) -> Capacities:
        """Load a new frame of one variant, as it is in the step of `values`.

        A scenario with its own frame takes its own solver, or else the general one.
        """
        frame, number = self.frame.of_variant(variant)
        if own := self._altered.get(frame):
            theirs = own.solver if solver is self.solver else own.combined(PathFollowing(frame))
            return own._spread(own.solve_step(theirs, values, number, request._replace(rows=None)))
        chosen, age = frame.variants[number], self._ends[values.step]
        step = Step(values, chosen.scenario, chosen.settled(age), request)
        sections = frame.sections(values, age or 0.0, number)
        return solver.solve(step, solver.resistances(sections, values.size))

    def _spread(self, found: Capacities) -> Capacities:
        """Put an answer on the rows of the intact frame. What is not there does not fail."""
        (places, count), (modes, all_modes), size = *self._rows, found.factors.shape[1]
        factors = np.full((count + all_modes * bool(len(found.modes)), size), np.inf)
        spread = Capacities(factors[:count], np.zeros((count, size), bool), factors[count:])
        spread.factors[places], spread.unknown[places] = found.factors, found.unknown
        spread.modes[modes[: len(found.modes)]] = found.modes
        return replace(spread, conditions=found.conditions)

    @property
    def is_bounded(self) -> bool:
        """Whether the elastic bound can spare most steps their load path."""
        return isinstance(self._single, PathFollowing) and self._single.bound is not None

    def cost(self, steps: int, batch: int) -> float:
        """Return the nominal CPU seconds of one variant of a sample, if so many steps are solved
        in batches of this size. After the first, only the exposed sections are analysed again."""
        solver, means = self.solver, self.frame.inputs.means()
        ageing = set(self.frame.variants[0].life.of_stations(means, self.frame.sites).values())
        exposed = sum(section.is_exposed for section in ageing)
        later = solver.cost - solver.section_cost * (1 - exposed / len(ageing))
        calls = (solver.call_cost + exposed * _SECTION_CALL) / batch
        return solver.cost + solver.call_cost / batch + (steps - 1) * (later + calls)

    def steps(
        self, values: Values, request: Request
    ) -> Iterator[tuple[int, int, Capacities, bool]]:
        """Yield each step and variant, with its capacities and whether any of them are new."""
        every, outline = self.frame.variants, request.outline
        wanted = sorted((outline and outline.variants) or range(len(every)))
        frames = {number: self.frame.of_variant(number)[0] for number in wanted}
        variants = {number: every[number] for number in wanted if frames[number] is self.frame}
        whole = request._replace(outline=outline and outline._replace(variants=None))
        others = {frame: own.steps(values, whole) for frame, own in self._altered.items()}
        lives = dict.fromkeys(variant.life for variant in variants.values())
        steels = {
            life: _Steel(self.solver, life.of_stations(values, self.frame.sites), values)
            for life in lives
        }
        stepping = (
            TimeStepping(self.frame, values.size, self._carried_load) if self.carries else None
        )
        courses: dict[int, _Course] = {}
        for step, now in self._instants(values, outline):
            fresh = dict.fromkeys(variants, False)
            if now is not None:
                age = self._ends[now.step]
                for number, variant in variants.items():
                    if number not in courses and (age is None or age > variant.parting):
                        before = courses[variant.base] if step else _Course(None, stepping)
                        courses[number] = deepcopy(before)
                for number, course in sorted(courses.items()):
                    steel = steels[every[number].life]
                    fresh[number] = self._move(course, every[number], steel, step, now, request)
            for number, variant in enumerate(every):
                if number in variants:
                    source = number if number in courses else variant.base
                    found = courses[source].found
                    assert found is not None
                    yield step, number, found, fresh[source] or self._load_ages
                elif variant.base in frames and frames[variant.base] is not self.frame:
                    *_, theirs, is_new = next(others[frames[variant.base]])
                    yield step, number, self._altered[frames[variant.base]]._spread(theirs), is_new

    def _instants(
        self, values: Values, outline: Outline | None
    ) -> Iterator[tuple[int, Values | None]]:
        """Yield each step with the values to solve for; None where an outline solves nothing."""
        if outline is None:
            yield from ((step, values.at_step(step)) for step in range(len(self._ends)))
            return
        loads = values.inputs.processes
        for before, last in pairwise((-1, *outline.steps)):
            steps = range(before + 1, last + 1)
            largest = {
                name: tuple(sorted({draw for k in steps for draw in loads.draws_in(name, k)}))
                for name in loads.pulses
            }
            yield steps[0], values.at_step(last).under(largest)
            yield from ((step, None) for step in steps[1:])

    def _move(
        self,
        course: _Course,
        variant: Variant,
        steel: _Steel,
        number: int,
        now: Values,
        request: Request,
    ) -> bool:
        """Take a course through the steps from `number` to that of `now`, and tell whether that
        took any work."""
        due, age = self._due(course, variant, steel, number, now), self._ends[now.step]
        if course.found and request.until > -np.inf:
            due &= ((course.found.factors > request.until) | course.found.unknown).any(axis=0)
        if not due.any():
            return False
        # Picking samples out costs about as much as a fast solver does.
        everyone = due.all() or (self.solver.is_direct and due.mean() > 1 - _MOST)
        samples = np.arange(now.size) if everyone else np.flatnonzero(due)
        values = now if everyone else now.take(samples)
        step = Step(values, variant.scenario, variant.settled(age), request)
        resistances = steel.resistances(age or 0.0, samples)
        if course.stepping:
            found = None
            applied = min(request.applied, self.past.limit(now.step))
            step = step._replace(request=request._replace(applied=applied))
            for one in self._combinations.steps(step):
                later = course.stepping.step(self._single, one, resistances, samples)
                found = replace(keep_worst(found, later), modes=later.modes) if found else later
            assert found is not None
        else:
            found = self.solver.solve(step, resistances)
        if everyone or course.found is None:
            course.found = found
        else:
            course.found.put(samples, found)
        return True

    def _due(
        self, course: _Course, variant: Variant, steel: _Steel, number: int, now: Values
    ) -> Bools:
        """Tell which samples may differ from the step before `number`."""
        if number == 0:
            return np.ones(now.size, dtype=bool)
        earlier, age, load = self._ends[number - 1], self._ends[now.step], self._carried_load
        settles = variant.settled(earlier) != variant.settled(age)
        renewed = not load and not self._renewed.isdisjoint(now.inputs.of_steps)
        changed = np.full(now.size, settles or renewed) | steel.changes(earlier or 0.0, age or 0.0)
        changed |= number <= self.past.steps <= now.step  # the load factors start to act
        if course.stepping:
            return course.stepping.due(changed, now.variable(load) if load else None)
        return changed
