"""What each row of a problem stands for."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.case import Case
from rclife.case.limits import RESULT_ROWS
from rclife.case.schema.restarts import restarts
from rclife.case.schema.scenarios import INTACT
from rclife.errors import InputError
from rclife.model.timeline import load_factors, step_ends, variant_name, variant_names
from rclife.results.highlights import judged_factor
from rclife.years import in_years

# Ages in years that agree this closely are the same.
CLOSE = 1e-6


class Row(NamedTuple):
    """A limit state at one place and step. No location is failure anywhere; time is in years."""

    limit_state: str
    location: str | None = None
    scenario: str = INTACT
    time: float | None = None
    load_factor: float | None = None

    @property
    def factor(self) -> float:
        """The factor on the raised load, which may be 0."""
        return 1.0 if self.load_factor is None else self.load_factor

    def __str__(self) -> str:
        words = [
            self.limit_state,
            self.location and f"at {self.location}",
            self.scenario != INTACT and f"in {self.scenario}",
            self.time is not None and f"by year {self.time:g}",
            self.load_factor not in (None, 1) and f"at load factor {self.load_factor:g}",
        ]
        return " ".join(word for word in words if word)


def grid_rows(case: Case, places: Sequence[tuple[str, str | None]]) -> list[Row]:
    """Return the rows of some places, by variant, place, step and load factor."""
    times = [age and in_years(age) for age in step_ends(case)]
    factors: Sequence[float | None] = load_factors(case)
    as_written = case.time or (case.plan.defaults.member_checks and not case.plan.increase)
    if factors == (1.0,) and (as_written or not case.frame_limit_states):
        factors = [None]
    axes = variant_names(case), places, times, factors
    require_room(math.prod(map(len, axes)))
    return [Row(*place, variant, *step) for variant, place, *step in product(*axes)]


def is_section(location: str | None) -> bool:
    """Tell whether a location is one place along a member, and not a member or the frame."""
    return "@" in (location or "")


def require_room(count: int) -> None:
    """Refuse more rows than a result may hold, before they are built."""
    if count > RESULT_ROWS:
        raise InputError(
            f"{count:,} results are beyond the limit of {RESULT_ROWS:,}; "
            "use fewer steps or scenarios, or name fewer members",
            ("analysis",),
        )


def histories(rows: Sequence[Row], by_time: bool = False, by_load: bool = False) -> list[Ints]:
    """Group the rows that differ only in time, or only in load factor, in rising order.

    Unless one is asked for, it is time wherever there are several steps.
    """
    in_time = by_time or (not by_load and len({row.time for row in rows}) > 1)
    groups = defaultdict(list)
    for number, (state, place, scenario, time, factor) in enumerate(rows):
        key = state, place, scenario, factor if in_time else time
        groups[key].append((time or 0.0, factor or 0.0, number))
    return [np.array([step[-1] for step in sorted(group)]) for group in groups.values()]


def option_of(case: Case, row: Row) -> str | None:
    """Return the repair option of a row, if it has one."""
    pairs = product((INTACT, *case.scenarios), case.repair_options)
    return next((o for s, o in pairs if variant_name(s, o) == row.scenario), None)


def fresh_starts(case: Case, row: Row, times: Sequence[float] | Floats) -> Floats:
    """Return the age in years at which a row had last started afresh, before each of some times.

    It is 0 for all but a share of the surface, or a system that has one among its parts.
    """
    dates = [0.0]
    if any(getattr(state, "share", None) for state in case.limit_states.values()):
        dates += map(in_years, restarts(case, row.limit_state, option_of(case, row)))
    return np.array(dates)[np.searchsorted(dates[1:], np.asarray(times) - CLOSE)]


def nested_rows(case: Case, rows: Sequence[Row]) -> list[Ints]:
    """Return the runs of rows of which each fails whenever the last did."""
    runs = []
    for steps in histories(rows):
        starts = fresh_starts(case, rows[steps[0]], [rows[step].time or 0.0 for step in steps])
        runs += np.split(steps, np.flatnonzero(np.diff(starts)) + 1)
    return [run for run in runs if run.size > 1]


def judged_rows(rows: Sequence[Row]) -> list[int]:
    """Return the rows at the last time, and at load factor 1 or else the largest."""
    end = max((row.time for row in rows if row.time is not None), default=None)
    factor = judged_factor({row.load_factor for row in rows})
    return [
        number
        for number, row in enumerate(rows)
        if row.time in (None, end) and row.load_factor in (None, factor)
    ]


def headline_rows(rows: Sequence[Row]) -> list[int]:
    """Return the judged rows that speak for the whole structure."""
    return [number for number in judged_rows(rows) if rows[number].location is None]
