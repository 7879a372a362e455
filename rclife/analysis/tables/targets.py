"""The verdict against a case's targets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from rclife.analysis.criteria import (
    RETURNING,
    Criterion,
    criteria_of,
    load_periods,
    presumes_survival,
)
from rclife.analysis.helping_loads import relief_doubt
from rclife.analysis.rows import fresh_starts, headline_rows
from rclife.analysis.run import Run
from rclife.case.schema.observations import Event
from rclife.model.inputs import Inputs
from rclife.probability.estimates import Status
from rclife.results.highlights import NO_MODEL_ERROR
from rclife.results.result import VERDICTS, Line, Table
from rclife.years import in_years

# A failure before today that is less likely than this would surprise nobody by its absence.
_UNLIKELY = 0.01


class Judged(NamedTuple):
    """The probability that a target is compared with, and the row at the end of its period."""

    number: int
    pf: float
    lower: float
    upper: float
    trusted: bool


def judged(run: Run, number: int, criterion: Criterion) -> Judged:
    """Return a row itself or, in time, the worst period of the years that remain up to it."""
    found, row = run.estimates, run.rows[number]
    if row.time is None:
        figures = found.pf[number], found.lower[number], found.upper[number]
        return Judged(number, *figures, found.status[number] == Status.OK)
    curve = run.curves.judged(row, criterion.period, row.time)
    if math.isinf(criterion.period) and not run.curves.since(row).any():
        curve = curve.between(curve.times[-2]) if curve.times.size > 1 else curve
    step, pf, lower, upper = curve.worst()
    trusted = np.isin(found.status[curve.numbers], (Status.OK, Status.NEGLIGIBLE)).all()
    trusted &= np.isfinite(curve.pf).all() and found.status[number] == Status.OK
    return Judged(int(curve.numbers[step]), pf, lower, upper, bool(trusted))


def is_on_frame(run: Run, limit_state: str) -> bool:
    """Tell whether a scenario can change a limit state."""
    return not run.case.with_parts(limit_state).keys().isdisjoint(run.case.frame_limit_states)


def omission_of(run: Run, number: int, criterion: Criterion) -> str | None:
    """Say what a row leaves out that a verdict needs: an observed state, or a load's absence."""
    row = run.rows[number]
    state = run.omissions.get(row.scenario) if is_on_frame(run, row.limit_state) else None
    return state or relief_doubt(run.problem, row, criterion.required)


def highest_target(inputs: Inputs, limit_state: str) -> float | None:
    """Return the β that meets all of a limit state's targets in a run with no time, if any."""
    return max((each.required for each in criteria_of(inputs.case, limit_state)), default=None)


def index_of(probability: float) -> float:
    """Return β, or NaN where it is unbounded."""
    return float(-ndtri(probability)) + 0.0 if 0 < probability < 1 else np.nan


def tables(run: Run) -> dict[str, Table]:
    """Return a line for each target and scenario, with those not met first."""
    run.warnings += _period_warnings(run.inputs)
    states = run.case.frame_limit_states
    if exact := [n for n in states if n in run.case.targets and states[n].model_error is None]:
        run.notes.append(
            f"{NO_MODEL_ERROR} {', '.join(exact)}, so the verdict takes the mechanical model as "
            "exact; see 'model_error', and the presets bending_model and shear_model."
        )
    lines = [
        _line(run, number, criterion)
        for number in headline_rows(run.rows)
        for criterion in criteria_of(run.case, run.rows[number].limit_state)
    ]
    lines.sort(key=lambda line: VERDICTS.index(str(line["verdict"])))
    note = "A target is met or missed only if the 95% bounds lie on one side of it."
    if run.case.time:
        run.warnings += _presumed_survivals(run)
        note += (
            " β is for the years between since and time: all that remain, or the worst of the "
            "target's own periods."
        )
    units = dict.fromkeys(("time", "since"), "year") if run.case.time else {"time": "year"}
    return {"targets": Table.from_rows("Targets", lines, units, note)}


def _line(run: Run, number: int, criterion: Criterion) -> Line:
    at, pf, lower, upper, trusted = judged(run, number, criterion)
    if _is_ruled_out(run, number, criterion):
        reason = f"the observed survival leaves no way to fail; {RETURNING}"
        criterion = criterion.never_met(criterion.reason or reason)
    if omission := omission_of(run, number, criterion):
        criterion = criterion.never_met(omission)
    row, word = run.rows[at], criterion.verdict(pf, lower, upper, trusted)
    # A method that finds β first has it where pf rounds to 0 or 1.
    beta = run.estimates.beta[at] if pf == run.estimates.pf[at] else index_of(pf)
    line: Line = row._asdict() | {"target": criterion.target, "source": criterion.source}
    line |= {"beta": beta, "beta_lower": index_of(upper), "beta_upper": index_of(lower)}
    line |= {"verdict": word, "met": {"met": True, "missed": False}.get(word)}
    line |= {"pf": pf, "pf_lower": lower, "pf_upper": upper}
    if row.time is not None:
        since = max(run.curves.start(row), round(row.time - criterion.period, 9))
        whole = math.isinf(criterion.period) and not presumes_survival(run.case, row.limit_state)
        afresh = float(fresh_starts(run.case, row, [row.time])[0])
        line |= {"basis": criterion.basis, "since": max(0.0 if whole else since, afresh)}
    return line | {"reason": criterion.doubt(pf, upper) if word == "unresolved" else None}


def _is_ruled_out(run: Run, number: int, criterion: Criterion) -> bool:
    """Tell whether a survival has made impossible a failure that was likely enough to matter.

    This catches what the case's expressions do not show.
    """
    case, name = run.case, run.rows[number].limit_state
    if run.prior is None or case.loads_of(name) or not presumes_survival(case, name):
        return False
    survived = any(isinstance(seen, Event) and not seen.failed for seen in case.observations)
    mattered = run.prior.pf[number] > ndtr(-criterion.target)
    return bool(survived and mattered and run.estimates.pf[number] == 0)


def _presumed_survivals(run: Run) -> Iterator[str]:
    """Warn where a verdict rests on a survival to `now` that is neither observed nor likely."""
    case = run.case
    for row in run.curves.names():
        name, start = row.limit_state, run.curves.start(row)
        unseen = in_years(case.survived_to(name)) < start and presumes_survival(case, name)
        if unseen and name in case.targets:
            past = run.curves.cumulative(row).between(0.0, start).pf
            allowed = ndtr(-max(each.target for each in criteria_of(case, name)))
            if past.size and past[-1] > max(allowed, _UNLIKELY):
                yield (
                    f"The verdict on {row} presumes that it has not been reached by time.now, "
                    f"though the model gives that a probability of {past[-1]:.2g}. If it has been "
                    "inspected, add the observation."
                )


def _period_warnings(inputs: Inputs) -> Iterator[str]:
    """Say where a period is in doubt."""
    case = inputs.case
    for name in () if case.time else case.limit_states:
        periods = load_periods(case, name)
        if len(periods) > 1:
            listed = " and ".join(f"{period:g}" for period in periods)
            yield (
                f"The variables are maxima over different periods ({listed} year). Without 'time', "
                "each is used as written, and a verdict must hold for every one of those periods."
            )
