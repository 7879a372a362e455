"""A frame through the steps of a run, while its steel corrodes, its supports settle and its loads
return. A run with no time is a history of one step."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from rclife.arrays import Bools, Ints
from rclife.case.schema.parts import values_in
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.load_combination import (
    Combinations,
    WorstCombination,
    keep_worst,
    samples_in_call,
)
from rclife.model.load_variable import factored_variable
from rclife.model.look_ahead import LookAhead, Moment
from rclife.model.screening import Screen
from rclife.model.solvers.choice import fastest_exact_solver
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Capacities, FrameSolver, Request, Step
from rclife.model.solvers.time_stepping import TimeStepping
from rclife.model.steel import SECTION_CALL, Steel
from rclife.model.timeline import Variant, past_of, step_ends

# The sections of all the samples of one call, at most.
SECTIONS_IN_CALL = 20_000


@dataclass
class _Course:
    """Where a batch stands in one variant."""

    found: Capacities
    stepping: TimeStepping | None
    # The samples to which nothing happened when they were last looked at.
    quiet: Bools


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
        self._combinations = Combinations(
            frame, self._renewed, self.load.name if self.load else None, self.carries
        )
        chosen = solver or fastest_exact_solver(frame)
        self._single = chosen.single if isinstance(chosen, WorstCombination) else chosen
        self.solver = self.combined(self._single)
        self.past = past_of(case)
        alone = self.carries and self.load and self.load.renewed and self.only_load_returns
        self._carried_load = self.load.name if self.load and alone else None

    def combined(self, solver: FrameSolver) -> FrameSolver:
        """Return a solver that takes the worst combination of each step's loads."""
        several = self._combinations.per_step > 1
        return WorstCombination(solver, self._combinations) if several else solver

    def solve_step(
        self,
        solver: FrameSolver,
        values: Values,
        variant: int,
        request: Request,
        some: Ints | None = None,
    ) -> Capacities:
        """Load a new frame of one variant, as it is in the step of `values`; or `some` of them.

        A scenario with its own frame takes its own solver, or else the general one.
        """
        frame, number = self.frame.of_variant(variant)
        if own := self._altered.get(frame):
            theirs = own.solver if solver is self.solver else own.combined(PathFollowing(frame))
            return own._spread(
                own.solve_step(theirs, values, number, request._replace(rows=None), some)
            )
        chosen, age = frame.variants[number], self._ends[values.step]
        resistances = solver.resistances(frame.sections(values, age or 0.0, number), values.size)
        if some is not None:
            values, resistances = values.take(some), resistances.take(some)
        return solver.solve(
            Step(values, chosen.scenario, chosen.settled(age), request), resistances
        )

    def _spread(self, found: Capacities) -> Capacities:
        """Put an answer on the rows of the intact frame. What is not there does not fail."""
        (places, count), (modes, all_modes), size = *self._rows, found.factors.shape[1]
        factors = np.full((count + all_modes * bool(len(found.modes)), size), np.inf)
        spread = Capacities(factors[:count], np.zeros((count, size), bool), factors[count:])
        spread.factors[places], spread.unknown[places] = found.factors, found.unknown
        spread.modes[modes[: len(found.modes)]] = found.modes
        return replace(spread, conditions=found.conditions)

    @cached_property
    def screen(self) -> Screen | None:
        """What can spare most steps their solution, where only the loads as applied matter."""
        return Screen.of(self.frame, self._single.cost)

    @cached_property
    def _exposed(self) -> tuple[int, int]:
        """How many distinct sections corrode, and how many there are."""
        means = self.frame.inputs.means()
        ageing = set(self.frame.variants[0].life.of_stations(means, self.frame.sites).values())
        return sum(section.is_exposed for section in ageing), len(ageing)

    def cost(self, steps: int, batch: int) -> float:
        """Return the nominal CPU seconds of one variant of a sample, if so many steps are solved
        in batches of this size. After the first, only the exposed sections are analysed again."""
        solver, (exposed, sections) = self.solver, self._exposed
        later = solver.cost - solver.section_cost * (1 - exposed / sections)
        calls = (solver.call_cost + exposed * SECTION_CALL) / batch
        return solver.cost + solver.call_cost / batch + (steps - 1) * (later + calls)

    def steps(
        self, values: Values, request: Request
    ) -> Iterator[tuple[int, int, Capacities, bool]]:
        """Yield each step and variant, with its capacities and whether any of them are new."""
        every, outline = self.frame.variants, request.outline
        asked = request.variants or (outline and outline.variants) or range(len(every))
        wanted = sorted({*asked, *(every[number].base for number in asked)})
        frames = {number: self.frame.of_variant(number)[0] for number in wanted}
        variants = {number: every[number] for number in wanted if frames[number] is self.frame}
        whole = request._replace(outline=outline and outline._replace(variants=None), variants=None)
        others = {frame: own.steps(values, whole) for frame, own in self._altered.items()}
        lives = dict.fromkeys(variant.life for variant in variants.values())
        steels = {life: Steel(self.frame, self.solver, life, values) for life in lives}
        stepping = (
            TimeStepping(self.frame, values.size, self._carried_load) if self.carries else None
        )
        modes = len(self.frame.paths.modes) * request.paths
        unloaded = Capacities.never(len(self.frame.places), modes, values.size)
        start = _Course(unloaded, stepping, np.zeros(values.size, bool))
        courses, ahead = dict[int, _Course](), dict[int, LookAhead]()
        blocks = self._blocks(request)
        firsts = {block[0]: at for at, block in enumerate(blocks)}
        ages = [self._ends[block[-1]] or 0.0 for block in blocks]
        for step in range(blocks[-1][-1] + 1):
            fresh = dict.fromkeys(variants, False)
            if (at := firsts.get(step)) is not None:
                for number, variant in variants.items():
                    if number not in courses and (
                        self._ends[0] is None or ages[at] > variant.parting
                    ):
                        courses[number] = deepcopy(courses[variant.base] if step else start)
                for number, course in sorted(courses.items()):
                    variant, steel = every[number], steels[every[number].life]
                    moment = partial(self._moment, variant, steel, values, request, blocks)
                    if course.stepping:
                        fresh[number] = self._carry(course, steel, moment(at), step)
                        continue
                    if number not in ahead:
                        ahead[number] = self._look_ahead(steel, ages, moment, request)
                    fresh[number] = _renew(course, ahead[number], at, request)
            for number, variant in enumerate(every):
                if number in variants:
                    source = number if number in courses else variant.base
                    yield step, number, courses[source].found, fresh[source] or self._load_ages
                elif variant.base in frames and frames[variant.base] is not self.frame:
                    *_, theirs, is_new = next(others[frames[variant.base]])
                    yield step, number, self._altered[frames[variant.base]]._spread(theirs), is_new

    def _blocks(self, request: Request) -> list[range]:
        """Return the steps that each solution stands for."""
        lasts = request.outline.steps if request.outline else range(len(self._ends))
        blocks = (range(before + 1, last + 1) for before, last in pairwise((-1, *lasts)))
        return [own for own in blocks if request.last_step is None or own[0] <= request.last_step]

    def _moment(
        self,
        variant: Variant,
        steel: Steel,
        values: Values,
        request: Request,
        blocks: Sequence[range],
        at: int,
    ) -> Moment:
        """Return a block of steps as one: with its last sections, and its largest loads."""
        steps, loads = blocks[at], values.inputs.processes
        now, age = values.at_step(steps[-1]), self._ends[steps[-1]]
        if request.outline:
            drawn = {
                n: {draw for k in steps for draw in loads.draws_in(n, k)} for n in loads.pulses
            }
            now = now.under({name: tuple(sorted(own)) for name, own in drawn.items()})
        step, due = Step(now, variant.scenario, variant.settled(age), request), True
        if steps[0]:
            earlier = self._ends[steps[0] - 1]
            due = variant.settled(earlier) != step.settled
            due |= not self._carried_load and not self._renewed.isdisjoint(now.inputs.of_steps)
            due |= steps[0] <= self.past.steps <= steps[-1]  # the load factors start to act
            if not due:
                changed = steel.changes(earlier or 0.0, age or 0.0)
                return Moment(age or 0.0, step, np.full(now.size, changed))
        return Moment(age or 0.0, step, np.ones(now.size, bool))

    def _look_ahead(
        self, steel: Steel, ages: Sequence[float], moment: Callable[[int], Moment], request: Request
    ) -> LookAhead:
        solver = WorstCombination(self._single, self._combinations)
        several = request.reach < np.inf and len(ages) * self._combinations.per_step > 1
        screen = self.screen if several else None
        fixed = self._single.call_cost + self._exposed[0] * SECTION_CALL
        room = SECTIONS_IN_CALL // len(self.frame.sites)
        together = min(samples_in_call(self._single, fixed), room)
        if screen and not screen.bound.holds_to(request.reach):
            screen = None
        return LookAhead(solver, screen, steel, ages, moment, together)

    def _carry(self, course: _Course, steel: Steel, moment: Moment, number: int) -> bool:
        """Take a damaged frame from step `number` on to a moment; tell whether that took work."""
        (age, step, due), stepping, load = moment, course.stepping, self._carried_load
        assert stepping is not None
        now, request = step.values, step.request
        if number:
            due = stepping.due(due, now.variable(load) if load else None)
            due &= _standing(course.found, request)
        if not due.any():
            return False
        samples, found = np.flatnonzero(due), None
        applied = min(request.applied, self.past.limit(now.step))
        step = step._replace(
            values=now if due.all() else now.take(samples),
            request=request._replace(applied=applied),
        )
        resistances = steel.resistances(age, samples)
        for one in self._combinations.steps(step):
            later = stepping.step(self._single, one, resistances, samples)
            found = replace(keep_worst(found, later), modes=later.modes) if found else later
        assert found is not None
        _put(course, samples, found)
        return True


def _renew(course: _Course, ahead: LookAhead, at: int, request: Request) -> bool:
    """Load a new frame at a moment; tell whether any answer has changed."""
    quiet, samples, found = ahead.solve(at, _standing(course.found, request))
    (calmed,) = np.nonzero(quiet & ~course.quiet)
    if calmed.size:
        rows = len(course.found.factors), len(course.found.modes)
        course.found.put(calmed, Capacities.never(*rows, calmed.size))
    if found:
        _put(course, samples, found)
    course.quiet[calmed], course.quiet[samples] = True, False
    return bool(calmed.size or samples.size)


def _standing(found: Capacities, request: Request) -> Bools:
    """Tell for which samples the history goes on."""
    if request.until == -np.inf:
        return np.ones(found.factors.shape[1], bool)
    return np.asarray(((found.factors > request.until) | found.unknown).any(axis=0))


def _put(course: _Course, samples: Ints, found: Capacities) -> None:
    if len(samples) == len(course.quiet):
        course.found = found
    else:
        course.found.put(samples, found)
