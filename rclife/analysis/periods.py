"""The periods of a run in time whose probabilities are read, and the rows that decide verdicts."""

import math
from collections.abc import Sequence

import numpy as np

from rclife.analysis.criteria import criteria_of, presumes_survival
from rclife.analysis.rows import CLOSE, Row, fresh_starts, histories
from rclife.arrays import Bools, Floats, Ints
from rclife.case import Case
from rclife.years import in_years


def steps_before(case: Case, row: Row, period: float) -> Ints:
    """Return, for each step, that at whose end the period up to it begins; -1 is the age 0, or
    a fresh start."""
    assert case.time is not None
    times, start = (
        np.array([*map(in_years, case.time.ends)]),
        in_years(case.start_of(row.limit_state)),
    )
    if math.isinf(period) and not presumes_survival(case, row.limit_state):
        start = 0.0
    begins = np.maximum(times - period, np.where(times > start + CLOSE, start, 0.0))
    before = np.minimum(np.searchsorted(times, begins + CLOSE), np.arange(len(times))) - 1
    return np.where(times[before] > fresh_starts(case, row, times) + CLOSE, before, -1)


class Periods:
    """Those of failure anywhere: each year, the years that remain, and each target's own.

    `pairs` holds the earlier and the later row of every period that has both: (2, k).
    """

    def __init__(self, case: Case, rows: Sequence[Row]) -> None:
        # The last row of each history, and those that have a target; all, if none has.
        self._ends, self.judged = np.zeros((2, len(rows)), bool)
        # For each target over a period: the later and earlier rows, and the years between them.
        self._judged: list[tuple[Ints, Ints, Floats]] = []
        pairs: set[tuple[int, int]] = set()
        whole = np.flatnonzero([row.location is None for row in rows])
        for own in histories([rows[number] for number in whole.tolist()], by_time=True):
            steps, name = whole[own], rows[whole[own[0]]].limit_state
            self._ends[steps[-1]] = True
            self.judged[steps] = name in case.targets or not case.targets
            times = np.array([rows[number].time for number in steps], float)
            targets = {criterion.period for criterion in criteria_of(case, name)}
            for period in sorted({1.0, math.inf} | targets):
                before = steps_before(case, rows[steps[0]], period)
                earlier = np.append(steps, -1)[before]
                pairs.update(zip(earlier[before >= 0], steps[before >= 0], strict=True))
                if period in targets - {math.inf} and rows[steps[0]].load_factor in (None, 1):
                    years = np.maximum(times - np.append(times, 0.0)[before], period)
                    remain = times > in_years(case.start_of(name)) + CLOSE
                    self._judged.append((steps[remain], earlier[remain], years[remain]))
        self.pairs: Ints = np.array(sorted(pairs), np.int64).reshape(-1, 2).T

    def deciding(self, pf: Floats) -> Bools:
        """Return the last row of each judged history, and the end of a target's worst period."""
        deciding, pf = self._ends & self.judged, np.append(pf, 0.0)
        for later, earlier, years in self._judged:
            chances = (pf[later] - pf[earlier]) / np.maximum(1 - pf[earlier], 1e-300)
            if (chances > 0).any():
                rates = -np.log1p(-np.clip(chances, 0.0, 1 - 1e-15)) / years
                deciding[later[np.nanargmax(rates)]] = True
        return deciding
