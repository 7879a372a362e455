"""What the adaptive methods integrate: failure times a weight, over standard normal points."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from rclife.arrays import Floats, Ints
from rclife.probability.chunks import Chunk, Workload
from rclife.probability.methods.maxima import added_coordinates, from_maxima
from rclife.probability.methods.mixture import Mixture
from rclife.probability.problem import Conditional, Problem

# To set one draw of a load that returns, given the largest.
_SECONDS_PER_RENEWAL = 5e-8


class Integrand:
    """A problem as it stands: each point fails or not, and all weigh the same.

    Searches for failure work on `margins`, which may have more dimensions than `failures`.
    """

    integrates_load = False

    def __init__(self, problem: Problem, renewals: Sequence[Ints] = ()) -> None:
        """Each group of `renewals` gets a coordinate for its maximum."""
        self.problem, self.renewals = problem, renewals
        # The coordinates that say only when a load's maximum comes. Where they are equal it comes
        # every time, and the least change ends that, so their slopes mean nothing.
        self.timing = [at for draws in renewals if draws.ndim == 1 for at in draws.tolist()]
        moved = sum(draws.size for draws in renewals)
        self.workload = Workload.of(problem).plus(_SECONDS_PER_RENEWAL * moved)
        self.dimension = self.search_dimension = problem.dimension + added_coordinates(renewals)
        # A density close to that of the points, whether they fail or not.
        self.base = Mixture.centred(self.dimension)
        # The nominal seconds to draw a point and `read` it, without the model.
        self.drawing = _SECONDS_PER_RENEWAL * moved
        # Rows may be weighted in several ways; this is the number of each one's. See `given`.
        self.states = np.zeros(problem.rows, np.int64)

    def given(self, row: int) -> "Integrand":
        """Return the one that weights every row as it does this. Where there are several ways,
        `signs` and `failures` give a line of log weights for each."""
        return self

    def outlined(self, row: int | None = None) -> Self:
        """Return the same on the problem's outline, to steer the sampling."""
        problem = self.problem.outlined(row)
        if problem is self.problem:
            return self
        rough = copy.copy(self)
        rough.rest_on(problem)
        share = problem.metered / self.problem.metered - 1
        rough.workload = self.workload.plus(*[share * self.workload.metered] * 2)
        return rough

    def rest_on(self, problem: Problem) -> None:
        """Take another problem with the same variables and rows."""
        self.problem = problem

    def read(self, v: Floats) -> tuple[Floats, Floats]:
        """Return the problem's own points, and the log of each one's weight."""
        return from_maxima(v, self.renewals), np.zeros(v.shape[1])

    def margins(self, u: Floats) -> tuple[Floats, Floats]:
        """Return the margins (rows, n), and the log of each point's weight."""
        points, log_weights = self.read(u)
        return self.problem.margins(points), log_weights

    def signs(self, u: Floats) -> tuple[Floats, Floats]:
        """The same, where only the signs of the margins matter."""
        points, log_weights = self.read(u)
        return self.problem.signs(points), log_weights

    def row_margins(self, rows: Ints, u: Floats, signs: bool = False) -> tuple[Floats, Floats]:
        """Return the margin of row `rows[i]` at point i, or its sign, and the log of its weight."""
        margins, log_weights = np.empty((2, len(rows)))
        own = self._row_signs if signs else self._row_margins
        for block in self.workload.blocks(len(rows)):
            margins[block], log_weights[block] = own(rows[block], u[:, block])
        return margins, log_weights

    def mode_margins(self, rows: Ints, u: Floats, weighed: bool = True) -> tuple[Floats, Floats]:
        """The same for each mode of the row (modes, n), for one block of points.

        Unless they are to be `weighed`, the weights may leave out what takes another run.
        """
        points, log_weights = self.read(u)
        return self.problem.mode_margins(rows, points), log_weights

    def failures(self, u: Floats) -> tuple[Floats, Floats]:
        """Return each row's probability of failure at each point, NaN if it is unresolved,
        and the log of each point's weight."""
        margins, log_weights = self.signs(u)
        failed = (margins <= 0).astype(np.float64)
        failed[np.isnan(margins)] = np.nan
        return failed, log_weights

    def ceilings(self, u: Floats) -> Floats | float:
        """Return the most that each of the `failures` can be where it is unresolved."""
        return 1.0

    def at_most(self, u: Floats, failed: Floats) -> Floats:
        """Return the `failures` with each unresolved one at its ceiling; themselves if none is."""
        if not (lost := np.flatnonzero(np.isnan(failed.sum(axis=0)))).size:
            return failed
        most, own = failed.copy(), failed[:, lost]
        ceilings = np.nan_to_num(self.ceilings(u[:, lost]), nan=1.0)
        most[:, lost] = np.where(np.isnan(own), ceilings, own)
        return most

    def under_load(
        self, u: Floats, signs: bool = False, rows: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Return margins, or their signs, where the last variable stands for an integrated load.

        A point is unresolved only above its ceiling. `rows` picks one row for each point.
        """
        failed, log_weights = self.failures(u[:-1])
        most = self.at_most(u[:-1], failed)
        picks = ... if rows is None else (rows, np.arange(len(rows)))
        margins = ndtr(-u[-1]) - most[picks] if signs else -ndtri(most[picks]) - u[-1]
        if most is not failed:
            margins[np.isnan(failed[picks]) & (margins <= 0)] = np.nan
        return margins, log_weights

    def draw(self, mixture: Mixture, chunk: Chunk, sparing: bool = True) -> tuple[Floats, Floats]:
        """Draw a chunk of points, each with the log of the draws that it stands for.

        With `sparing`, they may be the weightiest of more draws.
        """
        pages = chunk.pages(self.dimension)
        points = [mixture.draw(generator, size)[:, own] for generator, size, own in pages]
        return np.hstack(points), np.zeros(chunk.size)

    def plausibility(
        self, v: Floats, log_weights: Floats, parts: Floats, counts: Floats | float = 1.0
    ) -> Floats | float:
        """Return how well each point fits any readings beside its like, which is 1 on average.

        `log_weights` are those of `read`, and `parts` those of each component of a mixture in the
        point, which stands for `counts` draws.
        """
        return 1.0

    def population(self, generator: np.random.Generator, size: int) -> Floats:
        """Draw points for a search, in proportion to their density times their weight."""
        return generator.standard_normal((self.search_dimension, size))

    def _row_margins(self, rows: Ints, u: Floats) -> tuple[Floats, Floats]:
        points, log_weights = self.read(u)
        return self.problem.row_margins(rows, points), log_weights

    def _row_signs(self, rows: Ints, u: Floats) -> tuple[Floats, Floats]:
        margins, log_weights = self.signs(u)
        return margins[rows, np.arange(len(rows))], log_weights


class LoadIntegrated(Integrand):
    """A problem whose load is integrated out.

    Searches need a boundary of failure, so they get one more variable, which stands for the
    load: a point fails where that exceeds the index of the point's conditional probability.
    """

    integrates_load = True

    def __init__(
        self, problem: Problem, conditional: Conditional, renewals: Sequence[Ints] = ()
    ) -> None:
        super().__init__(problem, renewals)
        self._conditional = conditional
        self.workload = self.workload.plus(1e-8 * problem.rows)
        self.dimension = conditional.dimension + added_coordinates(self.renewals)
        self.search_dimension = self.dimension + 1
        self.base = Mixture.centred(self.dimension)

    def rest_on(self, problem: Problem) -> None:
        assert problem.conditional is not None
        self.problem, self._conditional = problem, problem.conditional

    def margins(self, u: Floats) -> tuple[Floats, Floats]:
        return self.under_load(u)

    def signs(self, u: Floats) -> tuple[Floats, Floats]:
        return self.under_load(u, signs=True)

    def mode_margins(self, rows: Ints, u: Floats, weighed: bool = True) -> tuple[Floats, Floats]:
        probabilities = self._conditional.mode_probabilities(rows, self.read(u[:-1])[0])
        return -ndtri(probabilities) - u[-1], np.zeros(len(rows))

    def failures(self, u: Floats) -> tuple[Floats, Floats]:
        return self._conditional.probabilities(self.read(u)[0]), np.zeros(u.shape[1])

    def ceilings(self, u: Floats) -> Floats | float:
        return self._conditional.ceilings(self.read(u)[0])

    def _row_margins(self, rows: Ints, u: Floats) -> tuple[Floats, Floats]:
        return self.under_load(u, rows=rows)


def _without(problem: Problem, load: Ints) -> list[Ints]:
    """Return the other loads' draws, in the coordinates that are left without one load."""
    groups = (np.atleast_2d(draws) for draws in problem.renewals)
    others = (draws[~np.isin(draws[:, 0], load)] for draws in groups)
    left = (
        draws[0] if len(draws) == 1 and draws[0, 0] not in problem.two_tailed else draws
        for draws in others
    )
    return [draws - np.searchsorted(load, draws) for draws in left if len(draws)]


def integrand_of(problem: Problem) -> Integrand:
    """Integrate the load out where the problem allows it."""
    if problem.conditional is None:
        return Integrand(problem, problem.renewals)
    load = problem.conditional.load
    others = () if load is None else _without(problem, load)
    return LoadIntegrated(problem, problem.conditional, others)
