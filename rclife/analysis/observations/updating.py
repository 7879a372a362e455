"""Applying a case's observations, and saying where they are in doubt."""

import copy
from collections.abc import Iterator, Sequence

import numpy as np

from rclife.analysis.case_problem import CaseProblem
from rclife.analysis.observations.events import step_at
from rclife.analysis.observations.evidence import CaseEvidence
from rclife.analysis.observations.omissions import ONE_GROUP, note_omissions
from rclife.analysis.observations.states import (
    State,
    is_settled,
    known_scenarios,
    likeliest,
    on_frame,
    prior_chances,
    reads_as_intact,
    state_behind,
    state_of,
    told_apart,
    updated_chances,
    with_sharper_evidence,
)
from rclife.analysis.rows import Row, fresh_starts
from rclife.analysis.run import Run
from rclife.case import Case
from rclife.case.checks.observations import event_age
from rclife.case.schema.observations import Event
from rclife.case.schema.scenarios import INTACT
from rclife.errors import InputError
from rclife.model.inputs import Inputs
from rclife.model.timeline import past_of, variant_name, variant_names
from rclife.probability.estimates import Estimates, Status
from rclife.probability.problem import Problem
from rclife.probability.settings import Settings
from rclife.probability.updating.evidence import IMPOSSIBLE, SURPRISING, ImpossibleObservation
from rclife.probability.updating.update import Rival, Update, update
from rclife.results.highlights import FINAL_READING
from rclife.years import YEAR

_FEW_EFFECTIVE_SAMPLES = 200
_ADVICE = "Check its value, unit, std and time; if they are right, the model is wrong."


def apply_observations(run: Run) -> Update:
    """Update the variables of a run, and warn of observations that the model hardly expects."""
    run.states = _states(run)
    found = run.states[0].update
    _weigh_scenarios(run)
    note_omissions(run)
    run.warnings += _surprises(run.case, found)
    if past := sorted({draw.name for draw in run.inputs.draws if draw.is_past}):
        run.notes.append(
            f"With no 'time', a survival is that of one earlier reference period, with its own "
            f"maxima of {', '.join(past)}. The probabilities are for the next period."
        )
    if ended := _read_as_final(run.case):
        run.notes.append(
            f"{FINAL_READING} in {', '.join(ended)}. If the support is still moving, give 'time' "
            "and the scenario's 'settles', or observe the part of the movement that is done."
        )
    return found


def _read_as_final(case: Case) -> list[str]:
    """Return the scenarios whose settlement was measured, and does not grow with time."""
    readings = (each for each in case.observations if not isinstance(each, Event))
    nodes = {node for each in readings for node in (each.node, each.relative_to)}
    return [
        name
        for name, each in case.scenarios.items()
        if nodes & each.settlements.keys() and not each.alters and not (case.time and each.settles)
    ]


def _states(run: Run) -> list[State]:
    """Return the update in each state that can explain the observations, the likeliest first.

    That one is on the run's own problem, and also serves the rows of the states that cannot.
    """
    case, every = run.case, np.arange(len(run.rows))
    distinct, states, refusals = list(told_apart(case)), dict[str, State](), []
    for name in INTACT, *distinct:
        alike = (each.update for each in states.values() if reads_as_intact(case, each.scenario))
        like = next(alike, None) if reads_as_intact(case, name) else None
        try:
            states[name] = _state(run, name, distinct, like)
        except _Unexplained as error:
            refusals.append(error)
    if not states and len({case.scenarios[name].group for name in distinct}) > 1:
        advice = f"If scenarios of several groups have happened together, {ONE_GROUP}."
        raise InputError(f"{refusals[-1]} {advice}", refusals[-1].field)
    if not states:
        raise refusals[-1]
    first = states.pop(likeliest(case, {name: state.update for name, state in states.items()}))
    if first.update.posterior.problem is not run.problem:
        first.update = update_of(
            run, run.inputs, run.problem, run.rows, first.scenario, first.update
        )
    first.numbers = first.own = np.setdiff1d(every, [n for s in states.values() for n in s.numbers])
    return [first, *states.values()]


def _state(run: Run, name: str, distinct: Sequence[str], like: Update | None) -> State:
    """Update in one scenario; if it can be, on a problem that leaves out the others."""
    case, options = run.case, (None, *run.case.repair_options)
    behind = {each: state_behind(case, each) for each in (INTACT, *case.scenarios)}
    alike = [each for each, own in behind.items() if (own if own in distinct else INTACT) == name]
    variants = {variant_name(each, option): option for each in alike for option in options}
    numbers = np.flatnonzero([row.scenario in variants for row in run.rows])
    events = (each for each in case.observations if isinstance(each, Event))
    elsewhere = any(e.scenario or (on_frame(e, case) and not is_settled(e, case)) for e in events)
    # Moving loads keep the rows of different places in each frame.
    if name == INTACT or len(alike) > 1 or elsewhere or case.has_movable_loads:
        found = update_of(run, run.inputs, run.problem, run.rows, name, like)
        return State(name, found, numbers, numbers)
    inputs = copy.copy(run.inputs)
    inputs.case = case.with_same_places(scenarios={INTACT: case.scenarios[name]})
    problem = CaseProblem(inputs)
    places = {row: number for number, row in enumerate(problem.labels)}
    rows = (run.rows[number] for number in numbers)
    own = [places[row._replace(scenario=variants[row.scenario] or INTACT)] for row in rows]
    found = update_of(run, inputs, problem, problem.labels, like=like)
    return State(name, found, numbers, np.array(own, int))


def _weigh_scenarios(run: Run) -> None:
    """Update the scenarios' probabilities, and say what each row is then given."""
    case, updates = run.case, {state.scenario: state.update for state in run.states}
    distinct = list(told_apart(case))
    if distinct or known_scenarios(case):
        run.chances = updated_chances(case, updates)
        run.warnings += [
            f"No scenario of the group '{group}' explains the observations, nor does the intact "
            "structure, so its probabilities are as written."
            for group in prior_chances(case)
            if group not in run.chances
        ]
    if distinct:
        main = run.states[0].scenario
        run.notes.append(
            "Each scenario's probabilities are given that the observations were made in it. The "
            f"tables of observations, sequences, sensitivity and means take them as made in {main}."
        )
        if excluded := [name for name in (INTACT, *distinct) if name not in updates]:
            run.notes.append(
                f"The observations rule out {', '.join(excluded)}; there the rows take the "
                f"variables as they are updated in {main}."
            )


def updated_estimates(run: Run) -> tuple[Estimates, Estimates]:
    """Return the estimates without and with the observations."""
    assert run.update is not None
    first, *others = run.states
    shared = {each.scenario: each for each in others if first.update.can_share(each.update)}
    rivals = [
        Rival(CaseEvidence(run.inputs, run.problem, run.rows, name), state.numbers)
        for name, state in shared.items()
    ]
    estimates, effective = first.update.estimates(
        run.settings, run.executor, len(run.states), rivals
    )
    first.sample = estimates.sample
    for state in others:
        if state.scenario in shared:
            state.sample, state.own = first.sample, state.numbers
        else:
            theirs, worth = state.update.estimates(run.settings, run.executor, len(run.states))
            state.sample, effective = theirs.sample, min(effective, worth)
            _adopt_rows(estimates, theirs, state)
        _adopt_paths(run, estimates, state)
    _settle_observed_rows(estimates, run)
    estimates.notes[:0] = _notes(effective, run.settings)
    if effective < _FEW_EFFECTIVE_SAMPLES:
        estimates.warnings.append(
            f"The observations leave an effective sample size of only {effective:.0f}, so the "
            "updated figures are rough. Raise method.samples, or check that each std includes the "
            "error of the model."
        )
    return run.update.prior_estimates(run.settings, run.executor, estimates), estimates


def _adopt_rows(estimates: Estimates, theirs: Estimates, state: State) -> None:
    estimates.adopt(theirs, state.numbers, state.own)
    estimates.warnings += theirs.warnings
    if estimates.trace:
        estimates.trace.pf[:, state.numbers] = np.nan


def _adopt_paths(run: Run, estimates: Estimates, state: State) -> None:
    """Take a state's own counts of the failure paths."""
    theirs = state.update.summary
    if not (run.problem.frame and theirs.tally_samples):
        return
    from rclife.analysis.frame_problem import PATH  # brings in the compiler

    names, labels = variant_names(run.case), {run.rows[number].scenario for number in state.numbers}
    ours = [number for number, name in enumerate(names) if name in labels]
    whole = state.update.posterior.problem is run.problem
    prefixes = {f"{PATH} {n if whole else at} ": f"{PATH} {n} " for at, n in enumerate(ours)}
    replaced, scale = tuple(prefixes.values()), estimates.tally_samples / theirs.tally_samples
    kept = {k: v for k, v in estimates.tallies.items() if not f"{k} ".startswith(replaced)}
    estimates.tallies = kept | {
        (new + key[len(old) :]).strip(): np.rint(scale * counts).astype(np.int64)
        for old, new in prefixes.items()
        for key, counts in theirs.tallies.items()
        if f"{key} ".startswith(old)
    }


class _Unexplained(InputError):
    """The model cannot have given an observation."""


def update_of(
    run: Run,
    inputs: Inputs,
    problem: Problem,
    rows: Sequence[Row],
    scenario: str = INTACT,
    like: Update | None = None,
) -> Update:
    """Apply the observations of a case, as made in one scenario, to the rows of any problem.

    An update that is `like` it has the same readings.
    """
    if not inputs.dimension:
        raise InputError("nothing is random, so there is nothing to update", ("observations",))
    evidence = CaseEvidence(inputs, problem, rows, scenario)
    try:
        found = update(evidence, run.settings, run.executor, like)
        has_rivals = any(told_apart(run.case))
        return with_sharper_evidence(found, run.settings.seed) if has_rivals else found
    except ImpossibleObservation as error:
        at = (list(evidence.happenings) if error.event else evidence.sources)[error.index]
        company = " together with the other observations" * (len(inputs.case.observations) > 1)
        scatter = f" It fits worst of all. {_too_wide(error.scatter)}" * bool(error.scatter)
        raise _Unexplained(
            f"the model finds this observation all but impossible{company}: its probability is "
            f"below {IMPOSSIBLE:g}. {_ADVICE}{scatter}",
            ("observations", at),
        ) from None


def _settle_observed_rows(estimates: Estimates, run: Run) -> None:
    """A row that an event decides has no sampling error, in any repair option that starts later."""
    case, rows = run.case, run.rows
    starts = {name: min(r.time for r in each) / YEAR for name, each in case.repair_options.items()}
    variants = {
        variant_name(scenario, option): (scenario, starts[option] if option else np.inf)
        for scenario in (INTACT, *case.scenarios)
        for option in (None, *starts)
    }
    updated, past = {state.scenario for state in run.states}, past_of(case)
    for event in case.observations:
        if not isinstance(event, Event) or event.given:
            continue
        if not (case.time or event.failed) and case.loads_of(event.limit_state):
            continue  # it survived other loads than those to come
        seen = (event_age(event, case) / YEAR, event.factor)
        names = {event.limit_state}
        names |= case.implied_by(names) if event.is_whole_survival else set()
        for number, row in enumerate(rows):
            if row.limit_state not in names or row.location != event.location:
                continue
            highest = past.limit(step_at(run.inputs, row.time)) if past.steps else np.inf
            step = np.array([row.time or 0.0, min(row.factor, highest)])
            decided = ((step - seen) * (1 if event.failed else -1) > -1e-6).all()
            decided &= not np.ptp(fresh_starts(case, row, [step[0], seen[0]]))
            scenario, parting = variants[row.scenario]
            held = state_of(event, case, scenario if scenario in updated else INTACT)
            same = held == scenario and min(step[0], seen[0]) <= parting
            if decided and same and estimates.pf[number] == event.failed:
                estimates.lower[number] = estimates.upper[number] = event.failed
                estimates.mark(number, Status.OK)


def _notes(effective: float, settings: Settings) -> Iterator[str]:
    yield (
        "The probabilities are updated by the observations; beta_prior is without them. "
        f"The effective sample size is {effective:,.0f}."
    )
    if settings.method not in ("auto", "importance"):
        yield f"Observations need weighted samples, so these take the place of {settings.method}."


def _too_wide(scatter: float) -> str:
    return (
        f"The readings scatter {scatter:.2f} times as widely as the model and their std explain, "
        "which makes an update too sure of itself. Raise std, or let the variables vary from "
        "place to place with a 'correlation_length', or a shorter one."
    )


def _surprises(case: Case, found: Update) -> Iterator[str]:
    evidence = found.posterior.evidence
    assert isinstance(evidence, CaseEvidence)
    if found.scatter:
        yield case.explain(_too_wide(found.scatter), ("observations",))
    chances = dict(zip(evidence.happenings, found.event_chances, strict=True))
    if evidence.sources:
        chances[evidence.sources[found.worst_reading]] = found.readings_chance
    for at, chance in sorted(chances.items()):
        if chance < SURPRISING:
            message = f"the model finds this observation very unlikely (about {chance:.1g})"
            yield case.explain(f"{message}. {_ADVICE}", ("observations", at))
