"""The updated distribution, as weights on standard normal points."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from rclife.arrays import Floats, Ints
from rclife.probability.chunks import Chunk
from rclife.probability.importance.fitting import effective_size
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.roulette import resample, survivors
from rclife.probability.problem import Problem
from rclife.probability.updating.evidence import SHARED, ConditionalEvidence, Evidence
from rclife.probability.updating.linearised import block_log_weights
from rclife.probability.updating.whitening import Whitening

_READING_SECONDS, _FIT_SECONDS, _PRODUCT_SECONDS = 2e-7, 2e-8, 5e-11
# The most draws that are made for each point of a population.
_MOST_DRAWS = 16
# For a model that takes more seconds than this, readings first choose one draw in so many.
_WORTH_SPARING, _SPARE_DRAWS = 2e-5, 10
# A point that fits no reading keeps this much of its chance, so that none stands for too many.
_LEAST_PLAUSIBILITY = 0.05


class Posterior(Integrand):
    """Points v, whitened for the readings, weighted by Bayes' rule. `offset` scales the weights.

    With several `candidates`, each block of a drawn point is chosen from so many.
    """

    def __init__(
        self, evidence: Evidence, whitening: Whitening, offset: float, candidates: int = 1
    ) -> None:
        super().__init__(
            evidence.problem, () if self.integrates_load else evidence.problem.renewals
        )
        self.evidence, self.whitening, self.offset = evidence, whitening, offset
        reruns = (evidence.runs - 1) * evidence.problem.cost
        fits = whitening.selectors * len(whitening) * (1 + whitening.informed.size / 8)
        self.workload = self.workload.plus(
            reruns + _READING_SECONDS + fits * _FIT_SECONDS,
            (evidence.runs - 1) * evidence.problem.metered,
        )
        # The seconds of one more reading of a point.
        self.reading = evidence.cost + _PRODUCT_SECONDS * max(whitening.informed.size**2 - 1000, 0)
        self.candidates = candidates
        readings = self.reading * (1 + candidates * (candidates > 1))
        self.workload = self.workload.plus(readings)
        self.drawing += _READING_SECONDS + fits * _FIT_SECONDS + readings
        self.dimension = self.search_dimension = self.dimension + whitening.selectors
        self.timing = [whitening.selectors + at for at in self.timing]
        # The coordinate of the whitening that each of its own stands for.
        self._axes = np.arange(self.dimension)
        self.base = Mixture.centred(self.dimension)
        if whitening.informed.size:
            # The updated distribution may have heavier tails than the normal fitted to it.
            scales = np.ones((1, self.dimension))
            scales[0, whitening.selectors + whitening.informed] = 2.0
            self.base = Mixture.blend(
                [(0.85, self.base), (0.15, replace(self.base, scales=scales))]
            )

    def rest_on(self, problem: Problem) -> None:
        self.problem, self.evidence = problem, self.evidence.about(problem)

    def margins(self, u: Floats) -> tuple[Floats, Floats]:
        margins, *weighing = self.evaluate(u)
        return margins, _given_events(*weighing)

    def signs(self, u: Floats) -> tuple[Floats, Floats]:
        margins, *weighing = self.evaluate(u, signs=True)
        return margins, _given_events(*weighing)

    def mode_margins(self, rows: Ints, u: Floats, weighed: bool = True) -> tuple[Floats, Floats]:
        margins, by_readings = super().mode_margins(rows, u)
        return margins, self.log_weights(u) if weighed and self.evidence.events else by_readings

    def evaluate(
        self, v: Floats, signs: bool = False, rows: Ints | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Return the margins, the events' violations, and the log weights of the readings alone.

        With `signs`, only those of the margins and violations need be right. With `rows`, which
        hold the events' own, only those margins need be.
        """
        u, log_weights = self.read(v)
        signs = signs and not self.evidence.interpolates
        if rows is None:
            margins = self.problem.signs(u) if signs else self.problem.margins(u)
        else:
            margins = self.problem.some_margins(rows, u, signs)
        return margins, self.evidence.violations(u, margins), log_weights

    def violations(self, v: Floats, signs: bool = False) -> tuple[Floats, Floats]:
        """The same for any number of points, less the margins; only events run the model."""
        if not self.evidence.events:
            return np.zeros((0, v.shape[1])), self.read(v)[1]
        blocks = self.workload.blocks(v.shape[1])
        found = [self.evaluate(v[:, block], signs, self.evidence.rows)[1:] for block in blocks]
        violations, log_weights = zip(*found, strict=True)
        return np.hstack(violations), np.hstack(log_weights)

    def read(self, v: Floats) -> tuple[Floats, Floats]:
        """Return the problem's own points, and their log weights by the readings alone."""
        u, log_ratios = self._points(v)
        return u, log_ratios + self.evidence.log_likelihood(u) - self.offset

    def _points(self, v: Floats) -> tuple[Floats, Floats]:
        first = self.whitening.selectors
        own = super().read(v[first:])[0]
        return self.whitening.apply(np.vstack([v[:first], own]) if first else own)

    def log_weights(self, v: Floats) -> Floats:
        """Return the log weights, running the model only if there are events."""
        return _given_events(*self.violations(v, signs=True))

    def draw(self, mixture: Mixture, chunk: Chunk, sparing: bool = True) -> tuple[Floats, Floats]:
        """Spare a slow model the points that readings give little weight, by Russian roulette."""
        if self.candidates > 1:
            return self._spliced(mixture, chunk)
        worth = max(_WORTH_SPARING, 10 * _SPARE_DRAWS * self.reading)
        if not (sparing and self.whitening.informed.size) or self.workload.seconds < worth:
            return super().draw(mixture, chunk)
        pages = chunk.pages(_SPARE_DRAWS * self.dimension)
        points, log_counts = zip(*(self._survivors(mixture, *page) for page in pages), strict=True)
        return np.hstack(points), np.hstack(log_counts)

    def plausibility(
        self, v: Floats, log_weights: Floats, parts: Floats, counts: Floats | float = 1.0
    ) -> Floats:
        """A point is compared with the others of its component and fit, so rare regions keep their
        share. Spliced points have been chosen for their readings already."""
        if self.candidates > 1:
            return np.ones(v.shape[1])
        groups = parts.argmax(axis=0) * len(self.whitening) + self.whitening.chosen(v)
        weights, counts = np.exp(log_weights), np.broadcast_to(counts, groups.shape)
        means = np.bincount(groups, weights * counts)[groups] / np.bincount(groups, counts)[groups]
        return (1 - _LEAST_PLAUSIBILITY) * weights / (means + 1e-300) + _LEAST_PLAUSIBILITY

    def _spliced(self, mixture: Mixture, chunk: Chunk) -> tuple[Floats, Floats]:
        """Choose each block of a point from several candidates, in proportion to its own weight.

        The weights of independent blocks multiply, so many small misfits would leave few points
        that count. A block that is chosen so carries its candidates' mean weight instead, which
        is exact as well, and scatters less.
        """
        informed, pages = self.whitening.informed, list(chunk.pages(self.dimension))
        blocks, rows = self.evidence.blocks()[0][informed], np.searchsorted(self._axes, informed)
        local = rows[blocks != SHARED]

        def random(method: str, count: int) -> Floats:
            return np.hstack([getattr(g, method)((count, size))[:, own] for g, size, own in pages])

        which = np.searchsorted(np.cumsum(mixture.shares[:-1]), random("random", 1)[0], "right")
        means, scales = mixture.means.T[:, which], mixture.scales.T[:, which]
        v = means + scales * random("standard_normal", self.dimension)
        total = chosen = np.full((1, 1), -np.inf)
        for _ in range(self.candidates):
            trial = v.copy()
            trial[local] = means[local] + scales[local] * random("standard_normal", local.size)
            own = block_log_weights(self.evidence, informed, self._points(trial)[0], trial[rows])
            total = np.logaddexp(total, own)
            taken = random("standard_exponential", len(own)) >= total - own
            v[local] = np.where(taken[blocks[blocks != SHARED]], trial[local], v[local])
            chosen = np.where(taken, own, chosen)
        return v, (total - np.log(self.candidates) - chosen)[
            np.unique(blocks[blocks != SHARED])
        ].sum(axis=0)

    def _survivors(
        self, mixture: Mixture, generator: np.random.Generator, size: int, own: slice
    ) -> tuple[Floats, Floats]:
        v = mixture.draw(generator, _SPARE_DRAWS * size)
        scores = self.plausibility(v, self.read(v)[1], mixture.weigh(v)[1])
        kept, log_counts = survivors(scores, size, generator)
        return v[:, kept[own]], log_counts[own]

    def population(self, generator: np.random.Generator, size: int) -> Floats:
        """Draw from the base until that is worth `size` points, then resample."""
        drawn: list[Floats] = []
        weights = np.zeros(0)
        while len(drawn) < _MOST_DRAWS and effective_size(weights) < size / 2:
            v = generator.standard_normal((self.search_dimension, size))
            v[: self.dimension] = self.base.draw(generator, size)
            log_weights = self.base.weigh(v[: self.dimension])[0] + self.log_weights(v)
            drawn.append(v)
            weights = np.append(weights, np.exp(log_weights))
        return np.hstack(drawn)[:, resample(weights, size, generator)]

    def _row_margins(self, rows: Ints, u: Floats) -> tuple[Floats, Floats]:
        if self.evidence.events:
            margins, log_weights = self.margins(u)
            return margins[rows, np.arange(len(rows))], log_weights
        return super()._row_margins(rows, u)


def _given_events(violations: Floats, log_weights: Floats) -> Floats:
    return np.where((violations > 0).any(axis=0), -np.inf, log_weights)


class IntegratedPosterior(Posterior):
    """The same with the load integrated out; searches get one variable in its place."""

    integrates_load = True

    def __init__(self, posterior: Posterior, conditional: ConditionalEvidence) -> None:
        super().__init__(
            posterior.evidence, posterior.whitening, posterior.offset, posterior.candidates
        )
        self._conditional = conditional
        first = self.whitening.selectors
        self._axes = np.concatenate([np.arange(first), first + conditional.kept])
        self.dimension, self.search_dimension = self._axes.size, self._axes.size + 1
        self.base = posterior.base.marginal(self._axes)

    def rest_on(self, problem: Problem) -> None:
        super().rest_on(problem)
        assert self.evidence.conditional is not None
        self._conditional = self.evidence.conditional

    def signs(self, u: Floats) -> tuple[Floats, Floats]:
        return self.under_load(u, signs=True)

    def log_weights(self, v: Floats) -> Floats:
        if not self.evidence.events:
            return self.read(v)[1]
        blocks = self.workload.blocks(v.shape[1])
        return np.concatenate([self.signs(v[:, block])[1] for block in blocks])

    def failures(self, u: Floats) -> tuple[Floats, Floats]:
        points, log_weights = self.read(u)
        assert self.problem.conditional is not None
        prior = self.problem.conditional.probabilities(points[self._conditional.kept])
        probabilities, log_events = self._conditional.updated(prior)
        return probabilities, log_weights + log_events

    def ceilings(self, u: Floats) -> Floats | float:
        """A survival only makes a failure less likely."""
        assert self.problem.conditional is not None
        return self.problem.conditional.ceilings(self.read(u)[0][self._conditional.kept])

    def margins(self, u: Floats) -> tuple[Floats, Floats]:
        return self.under_load(u)

    def mode_margins(self, rows: Ints, u: Floats, weighed: bool = True) -> tuple[Floats, Floats]:
        """A mode is no likelier than its row, of which alone the events' effect is known."""
        assert self.problem.conditional is not None
        points, log_weights = self.read(u[:-1])
        modes = self.problem.conditional.mode_probabilities(rows, points[self._conditional.kept])
        margins = -ndtri(modes) - u[-1]
        if not self.evidence.events:
            return margins, log_weights
        whole, log_weights = self._row_margins(rows, u)
        return np.maximum(margins, whole), log_weights

    def _points(self, v: Floats) -> tuple[Floats, Floats]:
        whole = np.zeros((self.whitening.selectors + self.problem.dimension, v.shape[1]))
        whole[self._axes] = v[: self.dimension]
        return super()._points(whole)

    def _row_margins(self, rows: Ints, u: Floats) -> tuple[Floats, Floats]:
        margins, log_weights = self.margins(u)
        return margins[rows, np.arange(len(rows))], log_weights
