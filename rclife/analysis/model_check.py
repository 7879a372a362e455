"""Whether the chosen model is off: it is tried at the means beside the best one that applies."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from rclife.analysis.loaded_frame import trace_to_collapse
from rclife.arrays import Bools, Floats, Sampled
from rclife.case import Case, Value
from rclife.case.schema import sections as schema
from rclife.case.schema.analysis import BEST_ESTIMATE, BEST_SWITCHES, Imperfection
from rclife.case.schema.limit_states import Displacement, Rotation
from rclife.concrete.section import Section
from rclife.errors import InputError
from rclife.frame.laws import LAWS
from rclife.frame.solver import Record
from rclife.memo import remembered
from rclife.model.arrangements import Arrangement
from rclife.model.checks import Checks
from rclife.model.frame import Frame
from rclife.model.governing import at_means
from rclife.model.inputs import Inputs, Values
from rclife.model.reference_load import ReferenceLoad, Scaled, reference_load
from rclife.model.solvers.outcome import Outcome
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Step
from rclife.model.stages import load_path
from rclife.model.timeline import Variant, step_ends

# A model may be this many times as strong as the better one, or as stiff, unremarked. Moduli are
# seldom known better than within a third.
_STRONGER, _STIFFER = 1.05, 1.35
# Shares of the collapse load: about a service load, and the highest at which stiffness matters.
_SERVICE, _NEAR_COLLAPSE = 0.6, 0.9
# A difference of displacement that nobody would see, in metres.
_UNSEEN = 2e-4
# A variable of mean zero is also tried this many standard deviations away, as in a usual failure.
_SEVERE = 2.0
_MOST_SCENARIOS, _NEVER = 12, 1e9
_UNSAID = dict.fromkeys(("Mcr", "My", "Mu", "GA"), Value.of(1e15)) | {
    "rotation_capacity": Value.of(1e3)
}
# One less the cosine of 40°, and the number of such kinks that make a curve.
_GENTLE_KINK, _KINKS_OF_ARCH = 0.234, 3


class _Trial(NamedTuple):
    collapse: float
    record: Record | None
    start: float

    def of_own_load(self, scaled: Scaled) -> "_Trial":
        """Return a trial under the reference load as one under the frame's own."""
        record = self.record and self.record._replace(factor=scaled.ratio * self.record.factor)
        return _Trial(float(scaled.factors(self.collapse)), record, self.start)

    def displacement(self, dof: int, factor: Sampled) -> Floats:
        """Return its size on the rising part of the path."""
        assert self.record is not None
        rising = slice(int(np.argmax(self.record.factor)) + 1)
        factors = self.start + np.maximum.accumulate(self.record.factor[rising])
        return np.abs(
            np.asarray(np.interp(factor, factors, self.record.displacements[rising, dof]))
        )


class Situation(NamedTuple):
    """One variant at one age, and the arrangement that fails it first if that is known."""

    variant: int
    age: float | None
    weakest: Arrangement | None


def model_warnings(frame: Frame, means: Values, only: Situation | None = None) -> Iterator[str]:
    """Drawn sections are set beside `moment_curvature`, and others beside second-order effects.

    The frame is tried as built, and then in each scenario at `time.end`, or `only` in one.
    """
    plan = frame.case.plan
    if not frame.loads.leaders:
        return
    yield from _arch_warnings(frame)
    drawn = any(isinstance(section, Section) for section in frame.mean_sections.values())
    if frame.law.has_backbone or (plan.second_order and not drawn):
        return
    if scaled := reference_load(frame):
        found = _under_reference(scaled.reference, frame.usual_forces, drawn, only)
        trials = {when: [each.of_own_load(scaled) for each in pair] for when, pair in found.items()}
    else:
        trials = _trials(frame, means, drawn, only)
    when, (ours, theirs) = min(trials.items(), key=lambda item: _share(*item[1]))
    if _STRONGER * _share(ours, theirs) < 1:
        carried = f"{theirs.collapse:.4g}" if theirs.collapse > 0 else "none of the raised load"
        yield (
            f"At the means{when} the {plan.model} model collapses at a load factor of "
            f"{ours.collapse:.4g}, but {BEST_ESTIMATE}, which has cracking, second-order effects "
            f"and imperfections, at {carried}. These results err on the unsafe side: set "
            f"'model: {BEST_ESTIMATE}' in 'analysis'."
            if drawn
            else f"Second-order effects are off, but at the means{when} they lower the load factor "
            f"of collapse from {ours.collapse:.4g} to {carried}. Set 'second_order: true' in "
            "'analysis'."
        )
    if all(trial.record for trial in trials[""]):
        yield from _stiffness_warnings(frame, *trials[""])


@remembered
def _under_reference(
    reference: ReferenceLoad, usual_forces: Floats | None, drawn: bool, only: Situation | None
) -> dict[str, list[_Trial]]:
    frame = reference.frame
    frame.usual_forces = usual_forces  # which it lacks if they too were remembered
    return _trials(frame, frame.inputs.means(), drawn, only)


def _trials(
    frame: Frame, means: Values, drawn: bool, only: Situation | None
) -> dict[str, list[_Trial]]:
    """Return those of the frame and of the better one, by the words for their situation."""
    case = frame.case
    if case.has_movable_loads and only and only.weakest:
        frame = Frame(frame.inputs, [only.weakest])
    elif case.has_movable_loads:
        _, weakest = at_means(PathFollowing(frame, True), means, frame.variants[0], None)
        frame = Frame(frame.inputs, [frame.loads.arrangements[weakest]])
    frames, solver_of = (
        (frame, _better(frame, drawn)),
        cache(partial(PathFollowing, for_means=True)),
    )
    moves, end, where = drawn and _checks_movement(case), step_ends(case)[-1], ""
    trials = {"": [_try(solver_of(each), means, None, None, moves) for each in frames]}
    idle, usual = _without_mean(frame.inputs), trials[""][0].collapse < _NEVER
    for way, deviations in (("down", -_SEVERE), ("up", _SEVERE)) if idle.any() else ():
        values = frame.inputs.values(np.where(idle, deviations, 0.0)[:, None])
        when = f", with those of zero {_SEVERE:g} standard deviations {way},"
        trials[when] = [_try(solver_of(each), values, None, None, False) for each in frames]
        if not usual:
            means, where = values, when
    numbers, age = range(min(len(frame.variants), _MOST_SCENARIOS)), " at time.end"
    if only:
        numbers, end, age = range(only.variant, only.variant + 1), only.age, " at that age"
    for number, variant in ((number, frame.variants[number]) for number in numbers):
        places = [each.of_variant(number) for each in frames]
        differs = bool(variant.settled(end)) or places[0][0] is not frame
        if not variant.option and (differs or (end and number == 0)):
            when = where + f" in '{variant.name}'" * differs + age * bool(end)
            trials[when] = [
                _try(solver_of(own), means, own.variants[at], end, False) for own, at in places
            ]
    return trials


def _without_mean(inputs: Inputs) -> Bools:
    """Tell which variables have a mean of zero, as a wind of random sign has."""
    return np.array([inputs.mean_of.get(label) == 0 for label in inputs.labels], bool)


def _share(ours: _Trial, theirs: _Trial) -> float:
    """Return the better model's collapse load over ours, or 1 where they cannot be compared."""
    known = 0 < ours.collapse < _NEVER and not np.isnan(theirs.collapse)
    return theirs.collapse / ours.collapse if known else 1.0


def _checks_movement(case: Case) -> bool:
    states = case.limit_states.values()
    return bool(case.plan.control) or any(
        isinstance(state, Displacement | Rotation) for state in states
    )


def _better(frame: Frame, drawn: bool) -> Frame:
    case, plan = frame.case, frame.case.plan
    if not drawn:
        return _frame_with(frame, {"second_order": True})
    changes: dict[str, object] = dict.fromkeys(BEST_SWITCHES, True) | {
        "model": BEST_ESTIMATE,
        "distributed_cracking": False,
        "imperfection": plan.imperfection or Imperfection.model_construct(),
    }
    sections = {name: _completed(section) for name, section in case.sections.items()}
    try:
        return _frame_with(frame, changes, sections=sections)
    except InputError:
        # Not every frame has the sizes that rigid joints need.
        return _frame_with(frame, changes | {"rigid_joints": plan.rigid_joints}, sections=sections)


def _completed(section: schema.Section) -> schema.Section:
    """Among drawn sections, a given one is elastic and ductile in all that it leaves unsaid."""
    if not isinstance(section, schema.GivenSection):
        return section
    unsaid = (
        key for key in (*LAWS[BEST_ESTIMATE].given_keys, "GA") if not getattr(section.given, key)
    )
    given = section.given.model_copy(update={key: _UNSAID[key] for key in unsaid})
    return section.model_copy(update={"given": given})


def _frame_with(frame: Frame, changes: dict[str, object], **parts: object) -> Frame:
    case, plan = frame.case, frame.case.plan.model_copy(update=changes)
    unjudged = {"analysis": plan, "limit_states": {}, "observations": []}
    return Frame(Inputs(case.model_copy(update=unjudged | parts)), frame.loads.arrangements)


def _try(
    solver: PathFollowing, means: Values, variant: Variant | None, age: float | None, record: bool
) -> _Trial:
    """With no variant, the frame is new and has not settled."""
    frame = solver.frame
    step = Step(
        means, (variant or frame.variants[0]).scenario, variant.settled(age) if variant else ()
    )
    checks, start = (
        Checks(frame.mesh, frame.inputs),
        load_path(frame.case, bool(step.settled))[-1].start,
    )
    tracer = solver.tracer(checks, record=record, refinement=4.0 if record else 1.0)
    tables = solver.resistances(frame.sections(means, age or 0.0), 1)
    path = trace_to_collapse(solver, tracer, step, tables)
    collapse = np.nan if path.unresolved[0] else float(Outcome(checks, path).collapse[0])
    drawn = tracer.solver.read_record(path.record) if len(path.record) > 1 else None
    return _Trial(collapse, drawn, start)


def _stiffness_warnings(frame: Frame, ours: _Trial, theirs: _Trial) -> Iterator[str]:
    """Compare them where the better model reaches each limit on a displacement, or else under a
    service load."""
    case, mesh, collapse = frame.case, frame.mesh, min(ours.collapse, theirs.collapse)
    if not ours.start < _SERVICE * collapse < np.inf:
        return
    factors = np.linspace(ours.start, _NEAR_COLLAPSE * collapse, 100)[1:]
    places: list[tuple[int, float]] = [
        (
            dof,
            np.interp(
                case.mean(state.limit),
                np.maximum.accumulate(theirs.displacement(dof, factors)),
                factors,
            ),
        )
        for state in case.limit_states.values()
        if isinstance(state, Displacement)
        for dof in [mesh.dof(state.node, state.direction)]
    ]
    if not places:
        factor, control = _SERVICE * collapse, case.plan.control
        dofs = [dof for dof in range(3 * len(mesh.layout.nodes)) if dof % 3 < 2]
        furthest = max(dofs, key=lambda dof: float(theirs.displacement(dof, factor)))
        places = [(mesh.dof(control.node, control.direction) if control else furthest, factor)]
    for dof, factor in places:
        first, second = (float(each.displacement(dof, factor)) for each in (ours, theirs))
        if second > _STIFFER * first + _UNSEEN:
            yield (
                f"The {case.plan.model} model is too stiff to judge displacements and rotations: "
                f"at the means and a load factor of {factor:.4g}, "
                f"{list(mesh.layout.nodes)[dof // 3]} moves {1e3 * first:.3g} mm in "
                f"{'xy'[dof % 3]}, but {1e3 * second:.3g} mm in {BEST_ESTIMATE}. Set "
                f"'model: {BEST_ESTIMATE}' in 'analysis'."
            )
            return


def _arch_warnings(frame: Frame) -> Iterator[str]:
    """An arch buckles antisymmetrically, in a shape that no member's bow has."""
    if not frame.case.plan.imperfection:
        return
    supported, joined = frame.case.frame.supports, defaultdict(list)
    for span in frame.mesh.spans.values():
        for node in span.member.start, span.member.end:
            joined[node].append(span.axis)
    kinks = [
        node
        for node, axes in joined.items()
        if len(axes) == 2
        and node not in supported
        and 1e-6 < 1 - abs(np.dot(axes[0], axes[1])) < _GENTLE_KINK
    ]
    if len(kinks) >= _KINKS_OF_ARCH:
        yield (
            f"The members through {', '.join(kinks[:_KINKS_OF_ARCH])} form a curve. If it is an "
            "arch, its imperfection lacks the antisymmetric shape in which it buckles: draw that "
            "shape into the nodes."
        )
