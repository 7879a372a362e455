"""The general solver: any frame in any model, followed step by step through its peak."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.concrete.section import AnySection
from rclife.frame.elements import Elements
from rclife.frame.kernel import interface
from rclife.frame.kernel.interface import Actions
from rclife.frame.solver import ATTEMPTS, ENDLESS, Attempt, Options, Solver, State, Structure
from rclife.memo import remembered
from rclife.model.checks import Checks
from rclife.model.detailing import detailing_of, straight_runs
from rclife.model.frame import Frame
from rclife.model.mesh import spring_stiffness
from rclife.model.reference_load import ReferenceLoad, reference_load
from rclife.model.sections import take_sections
from rclife.model.solvers.confirmation import confirm
from rclife.model.solvers.elastic_bound import ElasticBound
from rclife.model.solvers.hinge_tables import Tables, Tabulator
from rclife.model.solvers.imperfections import Imperfections
from rclife.model.solvers.linear import LinearModel
from rclife.model.solvers.outcome import Outcome, capacities_of
from rclife.model.solvers.paths import STEP_TOLERANCE, Change, Path, follow
from rclife.model.solvers.protocol import Capacities, Step
from rclife.model.stages import (
    ELASTIC_REACH,
    LAST_STRETCH,
    TRIAL_LOAD,
    LoadStage,
    is_staged,
    load_path,
    raised_cases,
)
from rclife.model.variation import Where
from rclife.probability.work import charge
from rclife.simd import LANES

# The samples that find the usual axial forces, and their spread in standard deviations.
_PILOT_SAMPLES, _PILOT_SPREAD = 48, 1.8
_SMALL_MESH = 100
# To analyse a section at one axial force, and at several.
_SECONDS_PER_SITE = (2e-6, 8e-6)
# A path that stops at the loads as applied takes about this share of one through the peak.
_SHORT_PATH = 0.5
# A load factor that only shows how the held loads have left the frame.
_NO_LOAD = 1e-9
# An element of a sample takes about 2 kB. Rows whose length is a power of two would compete for one
# place in the processor's cache.
_ELEMENTS_IN_BATCH, _LARGEST_BATCH = 50_000, 8200


class Tracer(NamedTuple):
    """Some checks, and the kernel that follows their events."""

    checks: Checks
    solver: Solver


class PathFollowing:
    """A FrameSolver. One that is made `for_means` serves single samples, and any events."""

    name, is_direct, least_batch = "path following", False, 256
    call_cost = 3e-3

    def __init__(self, frame: Frame, for_means: bool = False) -> None:
        self.frame, plan, elements = frame, frame.case.plan, frame.mesh.element_count
        cracking = plan.distributed_cracking and not frame.law.has_backbone
        self.options = Options(frame.law, plan.second_order, cracking, plan.refinement)
        runs, linear, axial = list(straight_runs(frame.mesh)), None, None
        if frame.loads.leaders and (plan.second_order or plan.imperfection):
            linear, means = LinearModel(frame), frame.loads.amounts(frame.inputs.means())[:, 0]
            axial = linear.effects.axial[:, : len(means)] @ means if plan.second_order else None
        detailing = detailing_of(frame, runs, axial)
        self.elements = remembered(Elements)(frame.mesh, detailing, plan.second_order)
        self._imperfections = None
        if linear and plan.imperfection:
            self._imperfections = Imperfections(frame, linear, runs, detailing.bow)
        self._tracers = {
            paths: [
                self.tracer(checks, None if paths else count)
                for checks, count in zip(frame.checks, frame.event_counts, strict=True)
            ]
            for paths in (False, True)
        }
        kinds = {event.kind for checks in frame.checks for event in checks.events}
        self._tabulator = Tabulator(
            frame,
            frame.site_of_end[self.elements.zone_ends],
            for_means or interface.CAPACITY_EVENT in kinds,
        )
        # A larger frame has more events, and falls out of the processor's cache.
        path = elements * frame.law.seconds * (1 + elements / _SMALL_MESH) ** 0.35
        self.section_cost = (
            len(frame.sites) * _SECONDS_PER_SITE[self._tabulator.follows_axial_force]
        )
        self.cost = len(frame.checks) * path + self.section_cost
        self.batch = min(max(_ELEMENTS_IN_BATCH // elements // LANES, 1) * LANES, _LARGEST_BATCH)
        if frame.usual_forces is None and self._tabulator.follows_axial_force and not for_means:
            scaled = reference_load(frame)
            frame.usual_forces = _usual_forces(scaled.reference) if scaled else self._pilot_forces()
        if frame.usual_forces is not None:
            self._tabulator.expected = frame.usual_forces

    def tracer(self, checks: Checks, events: int | None = None, **options: Any) -> Tracer:
        """Return a tracer for the first events of any checks on this frame."""
        chosen = replace(self.options, **options)
        return Tracer(checks, Solver(self.elements, chosen, checks.events[:events]))

    def resistances(
        self, sections: Sequence[AnySection], size: int, earlier: Tables | None = None
    ) -> Tables:
        return self._tabulator.tabulate(sections, size, self._tabulator.expected, earlier)

    def solve(self, step: Step, resistances: Tables) -> Capacities:
        """Follow the paths of the samples that the elastic bound cannot prove safe."""
        frame, size = self.frame, step.values.size
        safe = self._is_safe(step, resistances)
        if not safe.any() and size <= self.batch:
            return self.solve_each(step, resistances)
        modes = len(frame.paths.modes) * step.request.paths
        found = Capacities.never(len(frame.places), modes, size)
        (unproven,) = np.nonzero(~safe)
        for some in (unproven[at : at + self.batch] for at in range(0, unproven.size, self.batch)):
            found.put(some, self.solve_each(step.take(some), resistances.take(some)))
        return found

    def solve_each(self, step: Step, tables: Tables) -> Capacities:
        """Follow every path, the doubtful ones again in shorter steps, and the overstretched ones
        to their end."""

        def again(samples: Ints, refinement: float) -> Capacities:
            own, theirs = step.take(samples), tables.take(samples)
            return self.capacities(own, theirs, self.outcomes(own, theirs, finer=refinement))

        outcomes = self.outcomes(step, tables)
        found = self.capacities(step, tables, outcomes)
        doubtful = np.any([each.path.doubtful & ~each.path.unresolved for each in outcomes], axis=0)
        if doubtful.any():
            rows = [row for row, place in enumerate(self.frame.places) if place.location is None]
            confirm(found, np.flatnonzero(doubtful), rows, step.request.reach, again)
        (far,) = np.nonzero(np.any([each.path.overstretched for each in outcomes], axis=0))
        if far.size and self.options.second_order and step.request.reach < np.inf:
            whole = step.take(far)._replace(request=step.request._replace(reach=np.inf))
            found.put(far, self.solve_each(whole, tables.take(far)))
        return found

    def capacities(self, step: Step, tables: Tables, outcomes: Sequence[Outcome]) -> Capacities:
        """Read the outcomes of the frame's own paths."""
        found = capacities_of(outcomes, self.frame.paths if step.request.paths else None)
        if self.frame.law.damages:
            weak = [each.properties[interface.WEAKER_CRACKED] for each in tables.tables]
            found.conditions["Mu < Mcr"] = np.any(weak, axis=0)
        return found

    def outcomes(
        self, step: Step, tables: Tables, states: Sequence[State] | None = None, finer: float = 1.0
    ) -> list[Outcome]:
        """Follow the frame's own paths. With `states`, which are empty for a new frame, each goes
        on from its state to the whole load, and keeps the state that it has there."""
        case, outcomes = self.frame.case, []
        share = 1.0 if step.request.reach == np.inf else _SHORT_PATH
        work = step.values.size * share * np.sqrt(finer)
        charge(self.call_cost + work * (self.cost - self.section_cost))
        if states:
            whole = LoadStage(sum(case.stages, ()), 1 - LAST_STRETCH, 1.0)
            to, *further = self.changes(step, [whole, LoadStage(raised_cases(case), 1.0)])
            moves = (goal - now for goal, now in zip(to.actions, states[0].actions, strict=True))
            changes = [to._replace(actions=Actions(*moves)), *further]
        else:
            final = states is not None or (is_staged(case) and not self.frame.law.yields)
            changes = self.changes(step, load_path(case, bool(step.settled), final))
        stretch = None
        if not (self.frame.law.yields or step.request.reach < np.inf or changes[-1].stage.start):
            stretch = self.frame.loads.to_usual_size(step.values)
            raised = Actions(*(each * stretch for each in changes[-1].actions))
            changes[-1] = changes[-1]._replace(actions=raised)
        for number, tracer in enumerate(self._tracers[step.request.paths]):
            state = states[number].eased() if states else None
            path = self.trace(tracer, step, tables, changes, state, finer)
            if stretch is not None:
                for factors in path.factors, path.peak:
                    np.multiply(factors, stretch, out=factors, where=factors > 0)
            outcomes.append(Outcome(tracer.checks, path))
        return outcomes

    def changes(
        self, step: Step, stages: Sequence[LoadStage], to_collapse: bool = False
    ) -> list[Change]:
        """Return the actions of some stages, as far as the step asks for. An elastic path ends
        soon after the loads of the case, unless it is to go `to_collapse`."""
        frame, values, request = self.frame, step.values, step.request
        amounts = frame.loads.amounts(values, step.arrangement)
        amounts[np.isin(frame.loads.cases, raised_cases(frame.case))] *= request.applied
        settlements = frame.loads.settlements(values, step.scenario, step.settled)
        springs, changes = spring_stiffness(frame.case, frame.mesh, values), []
        for stage in stages:
            limit = 1.0 if stage.end is not None else min(request.reach - stage.start, ENDLESS)
            if stage.end is None and not (frame.law.yields or (to_collapse and not stage.start)):
                far = to_collapse or not stage.start
                limit = min(limit, ELASTIC_REACH * frame.factors[-1] if far else TRIAL_LOAD)
            if limit > 0:
                loading = frame.loads.loading(amounts, stage.cases, settlements)
                actions = self.elements.actions(loading, springs)
                changes.append(Change(stage, actions, limit))
        return changes

    def trace(
        self,
        tracer: Tracer,
        step: Step,
        tables: Tables,
        changes: Sequence[Change],
        state: State | None = None,
        finer: float = 1.0,
    ) -> Path:
        """Follow one path. Samples that leave their tables or do not converge are redone apart."""
        values, (checks, solver) = step.values, tracer
        start, samples = state or solver.unloaded(values.size), np.arange(values.size)
        thresholds = checks.thresholds(values)
        attempts = [attempt.finer(finer) for attempt in ATTEMPTS]
        path = latest = self._follow(tracer, step, tables, start, changes, thresholds, attempts[0])
        lost, stored = path.unresolved, np.ones(values.size, bool)
        for number, attempt in enumerate(attempts):
            strayed = self._tabulator.strayed(tables, *latest.forces)
            redo = lost | strayed
            if not redo.any():
                break
            samples, (some,) = samples[redo], np.nonzero(redo)
            # Each attempt takes shorter steps, and a few samples cost as much as a whole vector.
            charge(self.call_cost + max(some.size, LANES) * self.cost * (number + 1))
            least, greatest = (extreme[:, redo] for extreme in latest.forces)
            ranges = self._tabulator.ranges(least, greatest, spare=3.0 ** min(number, 4))
            tables = self._tabulator.tabulate(
                take_sections(tables.sections, some), some.size, ranges
            )
            own, theirs = step.take(samples), [change.take(samples) for change in changes]
            begun, limits = start.take(samples), thresholds[:, samples]
            latest = self._follow(tracer, own, tables, begun, theirs, limits, attempt)
            latest.doubtful |= number > 0
            # An attempt that gives up below what an earlier one carried has shown nothing.
            carried = np.where((strayed & stored)[redo], -np.inf, path.peak[samples])
            short = latest.peak < carried - STEP_TOLERANCE * np.abs(carried)
            worse = short & (latest.unresolved | attempt.settles)
            path.put(samples, latest, ~worse)
            lost, stored = latest.unresolved | worse, ~worse
        return path

    @cached_property
    def bound(self) -> ElasticBound | None:
        """What spares a sample its path, where only the loads as applied matter."""
        return ElasticBound.of(self.frame) if self.frame.law.yields else None

    def _is_safe(self, step: Step, tables: Tables) -> Bools:
        if step.request.reach == np.inf or self.bound is None:
            return np.zeros(step.values.size, bool)
        charge(self.call_cost + step.values.size * self.bound.cost)
        return self.bound.proves_safe(step, tables)

    def _follow(
        self,
        tracer: Tracer,
        step: Step,
        tables: Tables,
        start: State,
        changes: Sequence[Change],
        thresholds: Floats,
        attempt: Attempt,
    ) -> Path:
        """Make one attempt. The frame must also carry the held loads with its imperfections turned
        their way, which the raised load may oppose."""
        structure = self._structure(tables, tracer.checks, step)
        path = follow(tracer.solver, start, structure, changes, thresholds, attempt)
        held = [change for change in changes if change.stage.start < 0]
        if self._imperfections and held:
            leaning = self._imperfections.of(step, tables.sections, held=True)
            if (turned := (leaning != structure.imperfections).any(axis=0)).any():
                other = replace(structure, imperfections=leaning)
                stages = held + [each._replace(limit=_NO_LOAD) for each in changes[len(held) :][:1]]
                path.fail_with(
                    follow(tracer.solver, start, other, stages, thresholds, attempt, turned)
                )
        return path

    def _structure(self, tables: Tables, checks: Checks, step: Step) -> Structure:
        """Join the tables, under the path's model errors, to the springs and imperfections."""
        frame, scaled, values = self.frame, tables.tables, step.values
        of_end = tables.table_of_site[frame.site_of_end]
        if checks.error and checks.shear_error:
            errors = checks.error, checks.shear_error
            numbers: dict[tuple[int, Where], int] = {}
            keys = zip(of_end, (frame.inputs.owner(errors, s) for s in frame.stations), strict=True)
            of_end = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
            scaled = [
                scaled[table].strengthened(*(values.evaluate(error, member) for error in errors))
                for table, member in numbers
            ]
        springs = spring_stiffness(frame.case, frame.mesh, values)
        return Structure(scaled, of_end, springs, self.imperfections(step, tables))

    def imperfections(self, step: Step, tables: Tables) -> Floats:
        """Return each member's bow, and then its sway: (2 x member, sample)."""
        if self._imperfections:
            return self._imperfections.of(step, tables.sections)
        return np.zeros((2 * len(self.frame.mesh.spans), step.values.size))

    def _pilot_forces(self) -> Floats:
        """Find from a few samples the axial forces at which sections are worth analysing."""
        frame, small = self.frame, self.frame.mesh.element_count < _SMALL_MESH
        count = _PILOT_SAMPLES if small else _PILOT_SAMPLES // 3
        u = np.random.default_rng(0).standard_normal((frame.inputs.dimension, count))
        values = frame.inputs.values(_PILOT_SPREAD * u)
        tables = self.resistances(frame.sections(values), count)
        variants = [variant for variant in frame.variants if variant.option is None]
        arrangements = np.arange(count) % len(frame.loads.arrangements)
        steps = (
            Step(values, each.scenario, each.settled(None), arrangement=arrangements)
            for each in (variants if small else variants[-1:])
        )
        forces = [self.outcomes(step, tables)[0].path.forces for step in steps]
        least, greatest = (np.hstack(extreme) for extreme in zip(*forces, strict=True))
        return self._tabulator.ranges(least, greatest, spare=0 if small else 1)

    def expect(self, least: Floats, greatest: Floats, spare: float) -> None:
        """Make later tables cover these axial forces (zone, sample), and `spare` more levels."""
        self._tabulator.expected = self._tabulator.ranges(least, greatest, spare)


@remembered
def _usual_forces(reference: ReferenceLoad) -> Floats | None:
    return PathFollowing(reference.frame).frame.usual_forces
