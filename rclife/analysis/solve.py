"""The value of one input that just meets a case's targets."""

import json
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scipy.special import ndtri

from rclife.analysis.criteria import criteria_of
from rclife.analysis.rows import Row
from rclife.analysis.unknown_input import UnknownInput
from rclife.case import Case, vary_case
from rclife.case.schema.observations import Event
from rclife.case.schema.scenarios import INTACT
from rclife.case.spelling import unknown
from rclife.errors import AnalysisError, InputError
from rclife.model.timeline import variant_name, variant_names
from rclife.probability.inversion import Inversion, Root, Trial
from rclife.results.result import Cell, Line, Result
from rclife.years import in_years

logger = logging.getLogger("rclife")
_STEP = ("limit_state", "scenario", "time", "load_factor")
_REPORTED = (*_STEP, "target", "beta", "pf", "pf_lower", "pf_upper", "status", "since")


@dataclass(frozen=True)
class Goal:
    """Which of a case's targets to meet; `target` replaces the case's own."""

    limit_state: str | None = None
    target: float | None = None
    scenario: str | None = None


@dataclass(frozen=True)
class Solution:
    """The answer, in the unit of the unknown as it was written."""

    root: Root
    # The row that governs there: its limit state, scenario, time, load factor and target.
    governing: Line
    # For each value tried, that value and the same, with β and its bounds.
    trials: list[Line]
    warnings: list[str]


def solve(
    case: Case, unknown_input: UnknownInput, goal: Goal, run: Callable[[Case], Result]
) -> Solution:
    """Find where the worst of the targets is just met. Every trial has the same seed."""
    trials = _Trials(narrowed(case, goal, [unknown_input.path]), unknown_input, goal, run)
    inversion = Inversion(trials.attempt, unknown_input.step)
    low, high = unknown_input.low, unknown_input.high
    if not (inversion.bracket_around(low) if high is None else inversion.bracket_within(low, high)):
        raise AnalysisError(_no_crossing(inversion.trials, unknown_input))
    root = inversion.refine()
    left, right = inversion.crossings[-1]
    met, missed = (left, right) if left.meets else (right, left)
    if math.isinf(met.slack) and met.lower < 0:
        raise AnalysisError(
            f"no sample fails at {unknown_input.text(met.value)}, but they are too few to show "
            "that the target is met; use more samples, or method auto"
        )
    warnings = [*case.warnings, *trials.warnings[met.value]]
    warnings += [
        f"The answer is on the safe side of the target of {name}: {criterion.reason}."
        for name in _wanted(case, goal)
        for criterion in criteria_of(case, name)
        if criterion.reason and goal.target is None
    ]
    if len(inversion.crossings) > 1:
        other = unknown_input.text(inversion.crossings[-2][0].value)
        warnings.append(
            f"β also crosses the target above {other}; the answer is the last crossing."
        )
    lines = [trials.lines[trial.value] for trial in inversion.trials]
    return Solution(root, trials.lines[missed.value], lines, list(dict.fromkeys(warnings)))


class _Trials:
    def __init__(
        self, case: Case, unknown_input: UnknownInput, goal: Goal, run: Callable[[Case], Result]
    ) -> None:
        self._case, self._unknown, self._goal, self._run = case, unknown_input, goal, run
        self.lines: dict[float, Line] = {}
        self.warnings: dict[float, list[str]] = {}

    def attempt(self, value: float) -> Trial | None:
        setting = self._unknown.setting(value)
        try:
            varied = vary_case(self._case, [setting])
            if varied.time and varied.time.now:
                refuse_past_repairs(self._case, varied, varied.time.now)
            result = self._run(varied)
        except InputError:
            # A search outwards may pass the values that make sense; a given range may not.
            if self._unknown.high is None and self.lines:
                return None
            raise
        if result.failure:
            raise AnalysisError(f"with {setting}: {result.failure}")
        judged = [(slacks_of(value, line), line) for line in self._targets(varied, result)]
        worst, line = min(judged, key=lambda pair: pair[0].slack)
        self.lines[value] = {"value": value} | {key: line.get(key) for key in _REPORTED}
        self.warnings[value] = own_warnings(self._case, result)
        beta = worst.slack + _number(line["target"])
        logger.info("%s: β = %.3f", self._unknown.setting(value, digits=6), beta)
        lower, upper = (min(getattr(t, side) for t, _ in judged) for side in ("lower", "upper"))
        return Trial(value, worst.slack, lower, upper)

    def _targets(self, case: Case, result: Result) -> list[Line]:
        """An input of a repair option is judged with that option, in every scenario."""
        lines, asked, owner = (
            target_lines(case, result),
            self._goal.scenario,
            self._unknown.scenario,
        )
        if asked and asked not in (names := variant_names(case)):
            raise InputError(f"--scenario: {unknown('scenario', asked, names)}")
        wanted, scenarios = [asked or owner], [INTACT, *case.scenarios]
        if owner in case.repair_options and asked in (None, *scenarios):
            wanted = [variant_name(name, owner) for name in ([asked] if asked else scenarios)]
        return [line for line in lines if line["scenario"] in wanted or wanted == [None]]


def refuse_past_repairs(case: Case, varied: Case, today: float) -> None:
    """Refuse a trial that moves a repair into the past, where it would cost nothing."""
    for written, tried in zip(case.every_repair, varied.every_repair, strict=False):
        if tried.time != written.time and tried.time < today * (1 - 1e-9):
            raise InputError(
                f"--vary: a repair in year {in_years(tried.time):g} lies in the past; begin the "
                f"range at today's age, {in_years(today):g} year"
            )


def own_warnings(case: Case, result: Result) -> list[str]:
    """Return a trial's warnings, less those that the narrowed case draws at any value."""
    return [text for text in result.warnings if text not in case.warnings]


def target_lines(case: Case, result: Result) -> list[Line]:
    """Return the lines of the targets, each with the β that meets it."""
    if result.reliability is None or "targets" not in result.tables:
        raise InputError(f"a {result.analysis} analysis gives no β to solve for")
    rows = {_key(row): row for row in result.reliability.rows() if row["location"] is None}
    lines = [rows[_key(line)] | line for line in result.tables["targets"].rows()]
    return [line | {"target": _required(case, line)} for line in lines]


def _required(case: Case, line: Line) -> float:
    """Return the β from which the verdict is `met`. It exceeds a target of another period."""
    criteria = criteria_of(case, str(line["limit_state"]))
    own = [
        each for each in criteria if (each.target, each.source) == (line["target"], line["source"])
    ]
    if math.isinf(own[0].required):
        raise InputError(f"no value can meet the target of {line['limit_state']}: {own[0].reason}")
    return own[0].required


def _key(line: Line) -> tuple[Cell, ...]:
    return tuple(line[name] for name in Row._fields)


def _number(cell: Cell) -> float:
    return math.nan if cell is None else float(cell)


def slacks_of(value: float, line: Line) -> Trial:
    """Return a line's β less its target, with its bounds."""
    target = _number(line["target"])
    beta, lower, upper = (-ndtri(_number(line[key])) for key in ("pf", "pf_upper", "pf_lower"))
    # A row with no estimate has a bound at least; an approximation has no bounds.
    if line["beta"] is not None:
        beta = _number(line["beta"])
    elif math.isnan(beta):
        beta = lower
    lower, upper = (beta if math.isnan(bound) else bound for bound in (lower, upper))
    return Trial(value, beta - target, lower - target, upper - target)


def narrowed(case: Case, goal: Goal, paths: Sequence[str], with_costs: bool = False) -> Case:
    """Keep the wanted targets, and drop the limit states and studies that they do not need."""
    wanted = list(case.targets) if with_costs else _wanted(case, goal)
    needed = {*wanted, *(keys.limit_state for keys in case.observations if isinstance(keys, Event))}
    needed |= {n for n in case.limit_states for p in paths if p.startswith(f"limit_states.{n}.")}
    if with_costs and case.costs:
        # A repair is paid only if the frame has not collapsed.
        collapses = (name for name, state in case.limit_states.items() if state.type == "collapse")
        needed = needed.union(case.costs.failure, collapses) or set(case.limit_states)
    needed = {part for name in needed for part in case.with_parts(name)}
    dropped = [f"limit_states.{name}" for name in case.limit_states if name not in needed]
    dropped += [f"targets.{name}" for name in case.targets if name not in wanted]
    dropped += [key for key in ("sensitivity", *["costs"] * (not with_costs)) if getattr(case, key)]
    dropped += ["analysis.largest_settlement"] if case.plan.largest_settlement else []
    settings = [f"{path}=null" for path in dropped]
    if goal.target is not None:
        targets = dict.fromkeys(wanted, goal.target)
        settings.append(f"targets={json.dumps(targets, ensure_ascii=False)}")
    less = vary_case(case, settings)
    for head, name, *_ in (f"{path}.".split(".") for path in paths):
        if head == "variables" and name in case.variables and name not in less.origin.scope.used:
            subject = "the cost" if with_costs else " and ".join(wanted)
            raise InputError(f"--vary: {subject} does not depend on {name}")
    return less


def _wanted(case: Case, goal: Goal) -> list[str]:
    if goal.limit_state and goal.limit_state not in case.limit_states:
        known = list(case.limit_states)
        raise InputError(f"--limit-state: {unknown('limit state', goal.limit_state, known)}")
    if goal.target is not None and not abs(goal.target) <= 10:
        raise InputError("--target is a reliability index β, between -10 and 10")
    wanted = [goal.limit_state] if goal.limit_state else list(case.targets or case.limit_states)
    if goal.target is None and not (wanted and case.targets.keys() >= set(wanted)):
        raise InputError("there is no target to meet: add 'targets' to the case, or give --target")
    if not wanted:
        raise InputError("there is nothing to assess: the key 'limit_states' is missing")
    return wanted


def _no_crossing(trials: list[Trial], unknown_input: UnknownInput) -> str:
    low, high = (unknown_input.text(trial.value) for trial in (trials[0], trials[-1]))
    if len({trial.slack for trial in trials}) == 1 and math.isfinite(trials[0].slack):
        return f"β does not change with {unknown_input.path} from {low} to {high}"
    verdict = "met" if trials[0].meets else "missed"
    message = f"the target is {verdict} at all {len(trials)} values tried, from {low} to {high}"
    nearest = min(trials, key=lambda trial: abs(trial.slack))
    if math.isfinite(nearest.slack):
        message += (
            f"; β is nearest at {unknown_input.text(nearest.value)}, by {abs(nearest.slack):.2f}"
        )
    return f"{message}. Give another range, as in --vary {unknown_input.path}=LOW,HIGH"
