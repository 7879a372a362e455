"""What a problem says of its rows: which come first, and which are nested in which."""

from collections.abc import Sequence

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.budget import Budget
from rclife.probability.estimates import Estimates, Status
from rclife.probability.problem import Problem
from rclife.probability.settings import NEGLIGIBLE

# The row that ends the worst period of a target may have this many times a lesser row's budget.
# The period's own probability gets the rest if its verdict needs that.
_FOR_A_PERIOD = 4.0
# The same for the last row of a whole-structure history on which no verdict rests.
_FOR_AN_END = 2.0


def primary_rows(problem: Problem) -> Bools:
    """Return the rows that are served first."""
    return np.ones(problem.rows, bool) if problem.primary is None else np.asarray(problem.primary)


def has_modes(problem: Problem) -> Bools:
    """Return the primary rows that can fail in more than one mode."""
    return primary_rows(problem) & (problem.mode_counts is not None and problem.mode_counts > 1)


def all_series(problem: Problem) -> list[Ints]:
    """Return the series, with one of its own for each row that is in none; primary ones first."""
    series = [np.asarray(rows) for rows in problem.series if len(rows)]
    alone = np.ones(problem.rows, bool)
    for rows in series:
        alone[rows] = False
    primary = primary_rows(problem)
    series += list(np.flatnonzero(alone)[:, None])
    return sorted(series, key=lambda rows: not primary[rows].any())


def later_least(series: Sequence[Ints], values: Floats) -> Floats:
    """Return the least value of each row and those after it in its series, ignoring NaN."""
    least = values.copy()
    for rows in series:
        least[rows] = np.fmin.accumulate(values[rows][::-1])[::-1]
    return least


def respect_series(estimates: Estimates, series: Sequence[Ints]) -> None:
    """Keep pf from falling along a series, and bound each row by the likelier ones after it.

    A row that an earlier one in doubt lifts beyond its own bounds shares that doubt.
    """
    for rows in series:
        doubted = estimates.status[rows] == Status.METHODS_DISAGREE
        pf, upper = np.where(doubted, [estimates.pf[rows], estimates.upper[rows]], 0.0)
        lifted = np.maximum.accumulate(pf) > estimates.upper[rows]
        estimates.upper[rows[lifted]] = np.maximum.accumulate(upper)[lifted]
        estimates.mark(rows[lifted], Status.METHODS_DISAGREE)
        estimates.pf[rows] = np.maximum.accumulate(estimates.pf[rows])
    estimates.upper = np.maximum(later_least(series, estimates.upper), estimates.pf)


class Priorities:
    """How much each row deserves of a budget."""

    def __init__(self, problem: Problem) -> None:
        self.series, self._problem = all_series(problem), problem
        self.primary = primary_rows(problem)
        self.judged = np.ones(problem.rows, bool) if problem.judged is None else problem.judged
        self.last = np.zeros(problem.rows, bool)
        self.last[[rows[-1] for rows in self.series]] = True
        # A row below its floor is only bounded.
        self.floor = np.where(self.primary, np.where(self.last, 1e-100, 1e-12), NEGLIGIBLE)

    def important(self, pf: Floats) -> Bools:
        """Return the primary rows within reach of any target, or that end their series."""
        return self.primary & (pf >= np.where(self.last, 1e-15, 1e-8))

    def deciding(self, pf: Floats) -> Bools:
        """Return the rows that may decide a verdict."""
        rows = self._problem.deciding(pf)
        return self.primary if rows is None else rows

    def amounts(self, pf: Floats, budget: Budget) -> Floats:
        """Return how much of a budget may be spent by the time that each row is given up."""
        if (deciding := self._problem.deciding(pf)) is None:
            return np.full(len(pf), float(budget.total))
        deciding = deciding & budget.judged
        early = np.where(
            deciding, _FOR_A_PERIOD, np.where(self.primary & self.last, _FOR_AN_END, 1)
        )
        early = np.minimum(early * budget.lesser, budget.total)
        return np.where(deciding & self.last, budget.total, early)

    def of(self, pf: Floats) -> Floats:
        """Rank rows of these probabilities: 4 if important, 0 if below the floor, else 1."""
        return np.where(self.important(pf), 4.0, 1.0 * (pf >= self.floor))
