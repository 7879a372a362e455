"""`rclife analyse`: the structure at the means, in one scenario and at one age."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rclife.analysis.diagnostics import model_note, range_warnings
from rclife.analysis.loaded_frame import (
    Failure,
    LoadedFrame,
    Shortfall,
    first_failure,
    preloaded,
    recorders,
)
from rclife.analysis.model_check import Situation, model_warnings
from rclife.analysis.tables.forces import force_tables
from rclife.case import Case
from rclife.case.schema.scenarios import INTACT
from rclife.case.spelling import unknown
from rclife.errors import AnalysisError, InputError
from rclife.model.arrangements import Arrangement
from rclife.model.frame import Frame
from rclife.model.governing import at_means
from rclife.model.inputs import Inputs, Values
from rclife.model.solvers.hinge_tables import Tables
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Request, Step
from rclife.model.stages import raised_cases
from rclife.model.timeline import variant_names
from rclife.results.result import Table
from rclife.years import in_years

if TYPE_CHECKING:
    from rclife.analysis.run import Run

# A pushover that carries this many times its load shows its forces at that share of failure.
_UNIT_LOAD, _SHORT_OF_FAILURE = 10.0, 0.99
_MODES = {
    "peak": "at the peak of the load path",
    "buckling": "by buckling",
    "rotation": "by exhausted rotation",
    "axial force": "by axial force",
    "shear": "in shear",
    "bending": "in bending",
}


@dataclass(frozen=True)
class StructuralAnalysis:
    """`load_factor` is that of the forces: the one asked for, if the frame carries it."""

    scenario: str
    # In years; None for the structure as built.
    time: float | None
    load_factor: float
    failure: Failure
    tables: Mapping[str, Table]
    # The headline, and then what it rests on.
    findings: list[str]
    notes: list[str]
    warnings: list[str]


class MeanFrame:
    """One variant of a frame at one age, ready to be loaded."""

    def __init__(self, frame: Frame, variant: int, means: Values, age: float | None) -> None:
        chosen, self._frame = frame.variants[variant], frame
        self._solver = PathFollowing(frame, for_means=True)
        # Where loads can move, the arrangement that fails first.
        movable = frame.case.has_movable_loads
        weakest = at_means(self._solver, means, chosen, age)[1] if movable else 0
        self._step = Step(means, chosen.scenario, chosen.settled(age), arrangement=weakest)
        self.arrangement = frame.loads.arrangements[weakest]
        self._sections = frame.sections(means, age or 0.0, variant)
        self._tables: Tables = self._solver.resistances(self._sections, 1)

    def loaded(self, factor: float = 1.0) -> tuple[dict[str, Table], Shortfall | None]:
        """Return the tables at a factor on the raised load, and where the frame falls short."""
        first = self._step._replace(request=Request(applied=factor))
        others = [n for n in range(len(self._frame.loads.arrangements)) if n != first.arrangement]
        solver, tracers = self._solver, recorders(self._solver)
        loaded, tables = [LoadedFrame(solver, tracers, first, self._tables)], self._tables
        if others:
            solver.expect(*loaded[0].axial_range, spare=2)
            tables = solver.resistances(self._sections, 1)
            for number, start in zip(others, preloaded(solver, first, tables, others), strict=True):
                step = first._replace(arrangement=number)
                loaded.append(LoadedFrame(solver, tracers, step, tables, start))
        found = force_tables(self._frame, self._sections, [each.forces for each in loaded])
        return found, next((each.shortfall for each in loaded if each.shortfall), None)

    def failure(self) -> Failure:
        """Return the first failure as the load rises."""
        return first_failure(self._solver, self._step, self._tables)


def analyse_structure(
    case: Case, scenario: str = INTACT, age: float | None = None, factor: float = 1.0
) -> StructuralAnalysis:
    """`age` is in seconds. By default it is `time.now`; with none, the structure is as built and
    its settlements are complete. `factor` multiplies the raised load."""
    if scenario not in (names := variant_names(case)):
        raise InputError(unknown("scenario", scenario, names), ("scenarios",))
    if age is None and case.time:
        age = case.time.now
    inputs = Inputs(case, [age] if age and case.time else None)
    frame, means = Frame(inputs), inputs.means()
    mean_frame = MeanFrame(*frame.of_variant(names.index(scenario)), means, age)
    (tables, shortfall), failure = mean_frame.loaded(factor), mean_frame.failure()
    weakest = mean_frame.arrangement if not frame.altered else None
    compared = model_warnings(frame, means, Situation(names.index(scenario), age, weakest))
    warnings = [
        *_unapplied(case, age),
        *compared,
        *range_warnings(frame, means),
    ]
    if shortfall:
        warnings.insert(0, shortfall_warning(shortfall, factor))
    return StructuralAnalysis(
        scenario,
        None if age is None else in_years(age),
        factor * (shortfall.load_factor if shortfall else 1.0),
        failure,
        tables,
        list(_findings(case, failure, tables["utilisation"])),
        [
            *_notes(frame, scenario, age),
            *_factor_notes(case, factor),
            *_arrangement_notes(case, mean_frame.arrangement),
        ],
        warnings,
    )


def tables(run: "Run") -> dict[str, Table]:
    """Return the forces of a run's intact frame, at `time.now` or else as built.

    They illustrate the run, so a frame that cannot be loaded costs it only these tables.
    """
    case = run.case
    age = case.time.now if case.time else None
    means = run.means.at_step(int(np.argmin(abs(np.array(run.inputs.times) - age))) if age else 0)
    try:
        mean_frame = MeanFrame(run.whole_frame, 0, means, age)
        factor = _telling_factor(run, mean_frame)
        tables, shortfall = mean_frame.loaded(factor)
    except AnalysisError as error:
        run.notes.append(f"There are no forces to show: {error}.")
        return {}
    basis = [f"These are for the intact frame {_when(age)}."]
    basis += _factor_notes(case, factor, ", just short of its first failure")
    basis += ["The means are those that the observations give."] * bool(run.update)
    basis += _arrangement_notes(case, mean_frame.arrangement)
    basis += [shortfall_warning(shortfall, factor)] if shortfall else []
    return tables | {"forces_basis": Table("Basis of the forces", {"statement": basis})}


def _telling_factor(run: "Run", mean_frame: MeanFrame) -> float:
    """A pushover is often written with a unit load, whose forces would say nothing."""
    if run.response is None or not run.response.collapse_load_factor > _UNIT_LOAD:
        return 1.0
    collapse = mean_frame.failure().load_factor
    return float(f"{_SHORT_OF_FAILURE * collapse:.3g}") if _UNIT_LOAD < collapse < np.inf else 1.0


def _raised(case: Case) -> str:
    names = raised_cases(case)
    return f"the load case {', '.join(names)}" if case.plan.increase else "all loads"


def _factor_notes(case: Case, factor: float, why: str = "") -> Iterator[str]:
    if factor != 1:
        yield f"The forces are at a factor of {factor:.4g} on {_raised(case)}{why}."


def _when(age: float | None) -> str:
    return "as built" if age is None else f"at an age of {in_years(age):g} years"


def shortfall_warning(shortfall: Shortfall, factor: float) -> str:
    """Say that the forces are not those under the loads that were asked for."""
    loads = "as written" if factor == 1 else f"at a factor of {factor:.4g}"
    cause = "the solver lost the path" if shortfall.lost else "the frame collapses"
    return (
        f"At the means, {cause} before the loads {loads} are on. The forces are those at the "
        f"highest load, with {shortfall.share:.1%} of {', '.join(shortfall.stage.cases)}"
        f"{' as factored' * (factor != 1)}."
    )


def _findings(case: Case, failure: Failure, utilisation: Table) -> Iterator[str]:
    raised = _raised(case)
    if failure.mode:
        place = f" at {failure.location}" if failure.location else ""
        how = _MODES[failure.mode] + place
        if failure.load_factor:
            yield f"First failure at a factor of {failure.load_factor:.4g} on {raised}, {how}"
        else:
            yield f"First failure before any of {raised} is on, {how}"
    elif failure.load_factor > 0:
        yield f"No failure under any factor on {raised}"
    else:
        yield "The solver lost the path before the first failure"
    for row in utilisation.rows()[:1]:
        yield (
            f"The highest utilisation is {row['utilisation']:.1%}: {row['check']} in "
            f"{row['member']}, {row['position']:.4g} m from its left or lower node."
        )


def _notes(frame: Frame, scenario: str, age: float | None) -> Iterator[str]:
    plan, law = frame.case.plan, frame.law
    yield f"Every variable is at its mean. Scenario: {scenario}, {_when(age)}."
    yield model_note(frame)
    if age and law.yields and frame.case.ages:
        yield "The loads go on a frame that has the sections of that age, and no earlier damage."
    if plan.rigid_joints and frame.mesh.arms.any():
        yield "Forces are given from one joint face to the other."


def _arrangement_notes(case: Case, weakest: Arrangement) -> Iterator[str]:
    if case.has_movable_loads:
        yield (
            "The envelope, the extremes and the utilisations cover every arrangement of the loads. "
            f"All else is for the one that fails first: {weakest.spelled(case)}."
        )


def _unapplied(case: Case, age: float | None) -> Iterator[str]:
    if case.observations:
        message = "these are not applied: the means are those of the variables as written"
        yield case.explain(message, ("observations",))
    if age and not case.ages:
        yield "The age has no effect: nothing in this case changes with it."
