"""What each target asks of a run: over which years it is judged, and against which β.

A probability over one period decides a target over another only in part. Where nothing ages, the
chance of failing in n periods lies between P and 1 − (1 − P)^n, where P is that in one: the first
if the resistance alone decides, and the second if the loads do.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from rclife.analysis.observations.overlap import overlapping_survivals
from rclife.analysis.rows import CLOSE
from rclife.case import Case
from rclife.case.checks.observations import event_age
from rclife.case.schema.limit_states import Durability
from rclife.probability.targets import Target
from rclife.years import in_years

# In years: the design working life of a temporary structure (EN 1990, table 2.1).
_SHORTEST_LIFE = 10
RETURNING = "give the loads that return a 'maximum_over'"


@dataclass(frozen=True)
class Criterion:
    """A target as one run can judge it. Between `missed_below` and `required` it cannot."""

    target: float
    source: str | None
    required: float
    missed_below: float
    # Why these two differ.
    reason: str | None = None
    # In a run in time the worst period of so many years is judged; infinity is all that remain.
    period: float = math.inf

    @property
    def basis(self) -> str:
        if math.isinf(self.period):
            return "cumulative"
        return "annual" if self.period == 1 else f"{self.period:g} year"

    def verdict(self, pf: float, lower: float, upper: float, trusted: bool = True) -> str:
        """Judge by the bounds; without any, by the estimate, if it can be trusted to pass."""
        if np.isnan(upper):
            lower, upper = pf, pf if trusted else 1.0
        if upper <= ndtr(-self.required) and self.required < math.inf:
            return "met"
        return "missed" if lower > ndtr(-self.missed_below) else "unresolved"

    def never_met(self, reason: str) -> "Criterion":
        """Return the same target for a probability that may be too low."""
        return replace(self, required=math.inf, reason=reason)

    def doubt(self, pf: float, upper: float) -> str:
        """Say why the verdict is unresolved."""
        beyond = pf > ndtr(-self.required) or self.required == math.inf
        if self.reason and beyond and not pf > ndtr(-self.missed_below):
            return self.reason
        if np.isnan(upper):
            return "the estimate has no bounds, and is in doubt"
        return "the target lies within the 95% bounds"


def criteria_of(case: Case, limit_state: str, until: float | None = None) -> list[Criterion]:
    """Return a limit state's targets for the whole run, or for a life that ends at some age."""
    targets = [keys.target for keys in case.targets.get(limit_state, ())]
    if case.time is None:
        return [_with_no_time(case, limit_state, target) for target in targets]
    end = in_years(case.time.end) if until is None else until
    return [_in_time(case, limit_state, target, end) for target in targets]


def load_periods(case: Case, limit_state: str) -> list[float]:
    """Return the years over which a run with no time takes each load of a limit state."""
    periods = (
        case.combined_period if name in case.combined_loads else case.random_variables[name].period
        for name in case.loads_of(limit_state)
    )
    return sorted(set(map(in_years, periods)))


def presumes_survival(case: Case, limit_state: str) -> bool:
    """Tell whether a limit state is judged given that it has not been reached so far.

    A structure that is assessed stands, but its steel may well have begun to corrode unseen.
    """
    return not isinstance(case.limit_states[limit_state], Durability)


def _plain(target: Target, years: float | None) -> Criterion:
    beta = target.over(years)
    shown = next((pair for pair in target.tabulated if pair[0] == years), None)
    period, written = shown or (target.period, target.beta)
    over = f"β {written:.3g} over {period:g} year" if period else ""
    return Criterion(beta, ": ".join(filter(None, (target.source, over))) or None, beta, beta)


def _in_part(target: Target, years: float, advice: str) -> Criterion:
    """The target of another period than the run's, where nothing ages."""
    plain = _plain(target, years)
    low, high = sorted((target.beta, plain.target))
    reason = (
        f"the run covers {years:g} year and the target {target.period:g}, which only a β over "
        f"{high:.2f} or under {low:.2f} decides; {advice}"
    )
    return replace(plain, required=high, missed_below=low, reason=reason)


def _undecidable(target: Target, reason: str) -> Criterion:
    return replace(_plain(target, None), required=math.inf, reason=reason)


def _with_no_time(case: Case, limit_state: str, target: Target) -> Criterion:
    if not case.loads_of(limit_state) and any(overlapping_survivals(case, limit_state)):
        reason = "the survival that was observed met the very loads that are judged"
        return _undecidable(target, f"{reason}; {RETURNING}")
    periods = load_periods(case, limit_state)
    if len(periods) > 1:
        return _of_mixed_periods(target, periods[0], periods[-1])
    return _of_period(target, periods[0] if periods else None)


def _of_mixed_periods(target: Target, shortest: float, longest: float) -> Criterion:
    """Such a run fails more often than its shortest period would, and less than its longest."""
    for_life = replace(target, period=longest) if target.period is None else target
    both = _of_period(for_life, shortest), _of_period(target, longest)
    required, missed_below = max(c.required for c in both), min(c.missed_below for c in both)
    reason = (
        f"the loads are maxima over different periods, from {shortest:g} to {longest:g} year, and "
        "the verdict depends on which is meant; give the life as 'time: {end: ...}'"
    )
    return replace(
        _plain(target, None), required=required, missed_below=missed_below, reason=reason
    )


def _of_period(target: Target, years: float | None) -> Criterion:
    if years and years < _SHORTEST_LIFE and target.source and target.period is None:
        reason = f"the target is for the whole life, and the run covers {years:g} year"
        return _undecidable(target, f"{reason}; give the life as 'time: {{end: ...}}'")
    if years is None or target.fits_any_life or math.isclose(years, target.period or 0.0):
        return _plain(target, years)
    return _in_part(target, years, f"add 'time: {{end: {max(years, target.period or 0):g} year}}'")


def _in_time(case: Case, limit_state: str, target: Target, end: float) -> Criterion:
    """Where a survival has taken away the risk of earlier years, only the later ones may count."""
    start = in_years(case.start_of(limit_state))
    own = _from_age(case, limit_state, target, start, end)
    survivals = overlapping_survivals(case, limit_state)
    ages = [(in_years(event_age(seen, case)), seen.limit_state) for seen in survivals]
    age, name = max((each for each in ages if each[0] < end + CLOSE), default=(0.0, ""))
    if age <= start + CLOSE or own.reason:
        return own
    later = _from_age(case, limit_state, target, age, end)
    reason = later.reason or (
        f"the survival of {name} to year {age:g} takes away risk of the years before, and those "
        f"after need a β over {later.required:.2f}; give today's age as time.now"
    )
    stricter = later.required > own.required
    return replace(own, required=later.required, reason=reason) if stricter else own


def _from_age(case: Case, limit_state: str, target: Target, start: float, end: float) -> Criterion:
    left = round(end - start, 9)
    if left <= CLOSE:
        return _undecidable(target, "no years remain after the observed survival; raise time.end")
    if start and not (case.ages or case.loads_of(limit_state)):
        reason = "nothing ages and no load returns, so what has stood cannot fail"
        return _undecidable(target, f"{reason}; {RETURNING}")
    if target.fits_any_life or target.period is None:
        return _plain(target, left if presumes_survival(case, limit_state) else end)
    if target.period < left - CLOSE or (target.period == 1 and left > 1 - CLOSE):
        return replace(_plain(target, None), period=target.period)
    if start or target.period < left + CLOSE:  # the life ends with the run
        return _plain(target, left)
    advice = f"raise time.end to {target.period:g} year"
    if case.ages:
        reason = f"the run ends before the target's period, and the structure ages; {advice}"
        return _undecidable(target, reason)
    return _in_part(target, left, advice)
