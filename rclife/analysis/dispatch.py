"""The one way from a case to its result. What the case holds decides what is worked out."""

import importlib
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rclife.analysis.helping_loads import relief_warnings
from rclife.analysis.observations.updating import apply_observations, updated_estimates
from rclife.analysis.rows import Row
from rclife.analysis.run import Run
from rclife.analysis.tables import SUBJECTS
from rclife.analysis.tables.variables import variable_notes, variable_warnings, variables_table
from rclife.analysis.unseen_instants import check_instants
from rclife.case import Case, dump_case
from rclife.case.schema.limit_states import Expression, System
from rclife.errors import AnalysisError
from rclife.model.inputs import Inputs
from rclife.model.timeline import variant_names
from rclife.probability.estimates import Estimates, Status
from rclife.probability.estimation import estimate
from rclife.probability.phases import phase
from rclife.probability.problem import Executor
from rclife.results.result import Cell, Result, Table, without_empty

_NAMED_ROWS = 3
# β prior is shown without its bounds, so it is left out at a cov above this: under four failures.
_ROUGHEST_PRIOR = 0.5
_DOUBTS = {
    Status.BUDGET_EXHAUSTED: "The budget ran out before the target cov was met; rely on the bounds",
    Status.NO_DESIGN_POINT: "No design point was found",
    Status.SEVERAL_DESIGN_POINTS: "There are several design points; check β with method auto",
    Status.METHODS_DISAGREE: "The methods disagree; rely on the bounds",
}


def analyse(case: Case, executor: Executor, for_report: bool = False) -> Result:
    """Update by the observations, estimate the probabilities, and build the tables that apply.

    `for_report` adds the likeliest failure, which takes a search and serves only to be drawn.
    """
    run, reliability, failure = Run(case, Inputs.of(case), executor, for_report), None, ""
    described = describe(case)
    if case.observations:
        with phase("updating by the observations"):
            run.update = apply_observations(run)
    if case.has_probabilities:
        with phase(case.method.type):
            reliability, failure = _assess(run)
    tables: dict[str, Table] = {}
    for subject in SUBJECTS:
        if subject.applies(case):
            with phase("tables"):
                module = importlib.import_module(f"rclife.analysis.{subject.module}")
                (described if subject.describes else tables).update(module.tables(run))
    return Result(
        title=case.title,
        analysis=case.plan.type,
        seed=case.method.seed,
        case=dump_case(case),
        reliability=reliability,
        response=run.response,
        tables=without_empty(tables),
        model=without_empty(described),
        notes=run.notes,
        warnings=tuple(dict.fromkeys((*case.warnings, *run.warnings))),
        failure=failure,
    )


def describe(case: Case) -> dict[str, Table]:
    """Describe the variables, and as much of the structure as the run uses."""
    described = {"variables": variables_table(case)}
    framed = case.structure and (case.analysis is None or case.has_frame)
    if framed or case.corrosion:
        from rclife.analysis.tables import structure  # brings in the compiler

        described |= structure.describe(case) if framed else structure.describe_sections(case)
    return described


def _assess(run: Run) -> tuple[Table, str]:
    """Return the reliability table, and why part of it is missing."""
    failure = ""
    run.warnings += [*check_instants(run.problem), *relief_warnings(run.problem)]
    if run.update:
        run.prior, run.estimates = updated_estimates(run)
    else:
        run.estimates = estimate(run.problem, run.settings, run.executor)
    estimates = run.estimates
    _doubt_single_instants(run)
    if len(estimates.failed_rows):
        failure = (
            f"{run.case.method.type} found no design point for "
            f"{_name_some([run.rows[row] for row in estimates.failed_rows])}: failure may be "
            "impossible, or the margin flat or discontinuous; method auto needs no design point"
        )
    if np.isnan(estimates.pf).all():
        raise AnalysisError(failure or "the method found no probability")
    run.notes += [*estimates.notes, *variable_notes(run.inputs)]
    run.warnings += [*estimates.warnings, *_row_warnings(run.rows, estimates)]
    run.warnings += variable_warnings(run.inputs)
    return _reliability_table(run.rows, estimates, run.prior).take(_listed_order(run)), failure


def _doubt_single_instants(run: Run) -> None:
    """A design point stands for one instant at which loads meet, and leaves out the others."""
    processes, estimates = run.inputs.processes, run.estimates
    returning = {name for name in processes.combined if len(processes.pulses[name]) > 1}
    if len(processes.combined) > 1 and returning:
        states = {name for name in run.case.limit_states if run.case.loads_of(name) & returning}
        rows = np.array([row.limit_state in states for row in run.rows])
        rows &= np.isin(estimates.method, ("form", "sorm")) & (estimates.status == Status.OK)
        estimates.mark(rows, Status.SEVERAL_DESIGN_POINTS)


def _listed_order(run: Run) -> list[int]:
    """The structure's rows come by scenario; those of formulas and systems follow."""
    states, names = run.case.limit_states, {n: at for at, n in enumerate(variant_names(run.case))}
    ranks = [
        len(names)
        if isinstance(states[row.limit_state], Expression | System)
        else names[row.scenario]
        for row in run.rows
    ]
    return np.argsort(ranks, kind="stable").tolist()


def _reliability_table(
    rows: Sequence[Row], estimates: Estimates, prior: Estimates | None = None
) -> Table:
    """Return one line for each row."""
    columns: dict[str, Sequence[Cell]] = dict(
        zip(Row._fields, zip(*rows, strict=True), strict=True)
    )
    found = {
        "pf": estimates.pf,
        "beta": estimates.beta,
        "pf_lower": estimates.lower,
        "pf_upper": estimates.upper,
        "evaluations": estimates.evaluations,
        "status": estimates.status,
        "unresolved": estimates.unresolved,
        "cov": estimates.cov,
        "method": estimates.method,
    }
    if prior:
        found["beta_prior"] = np.where(prior.cov > _ROUGHEST_PRIOR, np.nan, prior.beta)
        found |= {"pf_prior_lower": prior.lower, "pf_prior_upper": prior.upper}
    columns |= {name: array.tolist() for name, array in found.items()}
    return Table("Reliability", columns, {"time": "year"}, "Bounds are 95%.")


def _row_warnings(rows: Sequence[Row], estimates: Estimates) -> Iterator[str]:
    if estimates.unresolved.any():
        worst = int(np.argmax(estimates.unresolved / np.maximum(estimates.evaluations, 1)))
        count, evaluations = estimates.unresolved[worst], estimates.evaluations[worst]
        yield (
            f"{count:,} of {evaluations:,} samples ({100 * count / evaluations:.3g}%) are "
            f"unresolved in {rows[worst]}: the margin is undefined, or the solver did not "
            "converge. They count as failed in pf and pf_upper, and as safe in pf_lower."
        )
    by_status = defaultdict(list)
    for row, status in zip(rows, estimates.status, strict=True):
        by_status[status].append(row)
    for status, doubt in _DOUBTS.items():
        if doubted := by_status[status.value]:
            yield f"{doubt}: {_name_some(doubted)}."


def _most_telling(row: Row) -> tuple[bool, float, float]:
    return row.location is not None, -(row.time or 0.0), -(row.load_factor or 0.0)


def _name_some(rows: Sequence[Row]) -> str:
    first = sorted(rows, key=_most_telling)[:_NAMED_ROWS]
    more = len(rows) - len(first)
    rest = f", and {more:,} more row{'s' * (more > 1)}" if more else ""
    return "; ".join(map(str, first)) + rest
