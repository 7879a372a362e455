"""The convergence of the primary rows' estimates as their samples grow."""

from collections.abc import Callable

import numpy as np

from rclife.probability.estimates import Estimates, Trace
from rclife.probability.problem import Arrays, Problem
from rclife.probability.rows import primary_rows

_GROWTH = 1.4
# The running sums that have a figure for each row.
BY_ROW = ("failed", "resolved", "unresolved", "weights")


class ConvergenceLog:
    """Keeps running sums at sample counts that are evenly spaced on a log scale."""

    def __init__(self, problem: Problem) -> None:
        self._traced = primary_rows(problem)
        self._points: list[tuple[int, Arrays]] = []

    def record(self, samples: int, sums: Arrays) -> None:
        """Note the latest sums, in place of the last if those came too soon to keep."""
        points = self._points
        if len(points) > 1 and points[-1][0] < _GROWTH * points[-2][0]:
            points.pop()
        traced = {name: sums[name][..., self._traced] for name in BY_ROW if name in sums}
        points.append((samples, sums | traced))

    def trace(self, estimate: Callable[[Arrays, int], Estimates]) -> Trace:
        """Turn the sums into estimates; NaN for the rows that are not traced."""
        figures = np.full((3, len(self._points), len(self._traced)), np.nan)
        for point, (samples, sums) in enumerate(self._points):
            found = estimate(sums, samples)
            figures[:, point, self._traced] = found.pf, found.lower, found.upper
        return Trace(np.array([samples for samples, _ in self._points]), *figures)
