"""A density for the variables given the readings, which keeps every mode that may matter.

A mode with a thousandth of the posterior may hold all of Pf, and a population of the posterior
loses it. So the readings are also brought in under a widened prior, where such a mode is common,
and the density must cover those points too. A fresh population then tests it.
"""

import numpy as np
from scipy.special import chdtrc, logsumexp, ndtr

from rclife.arrays import Floats, Ints
from rclife.probability.chunks import Chunk
from rclife.probability.methods.roulette import resample
from rclife.probability.problem import Arrays
from rclife.probability.updating.evidence import Evidence
from rclife.probability.updating.linearised import block_log_weights, fit_linearised
from rclife.probability.updating.narrow_modes import with_narrow_modes
from rclife.probability.updating.tempering import (
    POSTERIOR,
    WIDE_POSTERIOR,
    WIDE_PRIOR,
    WIDE_SCALE,
    Powers,
    Tempering,
)
from rclife.probability.updating.whitening import Whitening

# Points whose log density is this far below the usual hold under 1e-13, and decide no target.
_NEGLIGIBLE = 30.0
# A point is not covered if the log of its weight is this far above the mean: a sample of some
# thousands would seldom come near it.
_HEAVY = 7.0
# One normal will not do if pieces raise the mean log density by this much: it wastes 40%.
_WORTH_PIECES = 0.5
# The shares of the fits to the posterior, to the widened one, and of the widened prior.
_SHARES = (0.55, 0.42, 0.03)
# The density is trusted once it leaves less than this share of a fresh population uncovered.
_UNCOVERED, _ATTEMPTS = 0.005, 3
# Up to this share, what is uncovered is the fringe of a mode or a ridge, and its probability can be
# estimated. That rests on a few correlated points, so it is taken this many times.
_NEARLY_COVERED, _MISSED_MARGIN = 0.03, 10.0
# Draws for each point of a population that is weighed anew.
_DRAWS = 5
# Beyond the first number of coordinates, the readings are linearised if that leaves this share of a
# sample effective. Beyond the second they always are, since a population no longer fits them.
_SOME, _MANY, _EFFICIENT = 12, 40, 0.3
# From so many readings on, their scatter is told apart from a single wrong one.
SURVEY = 20
# The coordinates that are tried in one evaluation of the readings.
_TRIED_AT_ONCE = 16


def fit_readings(evidence: Evidence, chunk: Chunk) -> Arrays:
    """Return a Whitening's fields; the `offset` of its log weights; the `chance` of readings that
    fit as badly as these; the `worst` reading; and the share of the posterior that the density may
    have `missed`, which is 0 if it is trusted.

    A survey also has its `scatter` about the model, in its stated errors, and the chance of its
    worst reading alone, `outlier`. `candidates` is for splicing.
    """
    generator = chunk.generator()
    prior = generator.standard_normal((evidence.problem.dimension, chunk.size))
    residuals, informed = evidence.residuals(prior), _informed(evidence, prior[:, :32])
    found = {"worst": _most_surprising(residuals), "chance": np.array(0.0)}
    fit = _Fit(evidence, informed, generator, chunk.size)
    if (u := fit.run()) is None:
        return found
    # For a linear model this is the chi-square of the readings against their prediction.
    misfit = -2 * np.median(fit.log_posterior(u)) - informed.size
    whitening = fit.whitening
    if (count := len(residuals)) >= SURVEY:
        errors = abs(np.median(evidence.residuals(u), axis=1))
        found["worst"] = np.asarray(np.argmax(errors))
        found["outlier"] = np.minimum(2 * count * ndtr(-errors.max()), 1.0)
        found["scatter"] = np.sqrt(np.array(max(misfit, 0.0) / count))
    return found | {
        "candidates": np.array(fit.candidates),
        "informed": informed,
        "shares": whitening.shares,
        "centres": whitening.centres,
        "matrices": whitening.matrices,
        "offset": np.asarray(np.median(fit.log_weights(whitening, u))),
        "chance": np.array(chdtrc(len(residuals), max(misfit, 0.0))),
        "missed": np.array(fit.missed),
    }


class _Fit:
    """`run` sets the `whitening`, and how much of the posterior it may have `missed`."""

    candidates = 1

    def __init__(
        self, evidence: Evidence, informed: Ints, generator: np.random.Generator, size: int
    ) -> None:
        self._evidence, self._informed = evidence, informed
        self._generator, self._size = generator, size
        self._tempering = Tempering(evidence, informed, generator)
        self.whitening, self.missed = Whitening.none(), 0.0

    def run(self) -> Floats | None:
        """Return equally likely points of the posterior, or None if there is none."""
        informed = self._informed
        if informed.size > _SOME and (u := self._linearised()) is not None:
            return u
        if informed.size > _MANY:
            return None
        if (u := self._tempered()) is not None and informed.size:
            log_evidence = float(np.median(self.log_weights(self.whitening, u)))
            found = with_narrow_modes(self._evidence, self.whitening, log_evidence, self._generator)
            self.whitening, self.missed = found.whitening, self.missed if found.whole else 1.0
        return u

    def _tempered(self) -> Floats | None:
        tempering, informed = self._tempering, self._informed
        direct = tempering.run(tempering.start(self._size), WIDE_PRIOR, POSTERIOR)
        if not informed.size:
            return direct
        wide = self._widened()
        if direct is not None:
            self.whitening = Whitening.fit(informed, direct)
            if self._one_will_do(direct, wide):
                return direct
        # The direct path loses what only rare values explain; the widened one, a mode near the
        # medians that fits the readings badly. Weights settle between them.
        narrowed = None if wide is None else tempering.run(wide, WIDE_POSTERIOR, POSTERIOR)
        bulk = [self._pieces(u) for u in (direct, narrowed) if u is not None]
        if not bulk:
            return None
        tails = [] if wide is None else [self._pieces(wide)]
        u = self._weigh_anew(self._blend(bulk, tails))
        bulk = [self._pieces(u), *bulk[:1]]
        for _ in range(_ATTEMPTS):
            self.whitening = self._blend(bulk, tails)
            fresh = self._widened()
            self.missed = 1.0 if fresh is None else self._missed(u, fresh)
            if not self.missed or fresh is None:
                break
            tails.append(self._pieces(fresh))
            self.whitening = self._blend(bulk, tails)
        return u

    def log_posterior(self, u: Floats) -> Floats:
        """Return log φ L, but for a constant."""
        return self._evidence.log_likelihood(u) - 0.5 * (u[self._informed] ** 2).sum(axis=0)

    def log_weights(self, whitening: Whitening, u: Floats) -> Floats:
        """Return log φ L / q."""
        return self._evidence.log_likelihood(u) + whitening.log_ratios(u)

    def _linearised(self) -> Floats | None:
        """Return points of the fit, which are nearly the posterior's; None if it will not do."""
        found = fit_linearised(self._evidence, self._informed, self._generator)
        if found is None:
            return None
        shape = self._evidence.problem.dimension, self._size
        u = found.whitening.apply(self._generator.standard_normal(shape))[0]
        # Block by block, since another mode of one member is a mode of the whole.
        v = found.whitening.undo(found.modes)[self._informed]
        weights = block_log_weights(self._evidence, self._informed, found.modes, v)
        blocks = self._evidence.blocks()[0][self._informed]
        heights = weights - 0.5 * (np.arange(len(weights))[:, None] == blocks) @ v**2
        missed = (weights > weights[:, :1] + _HEAVY) & (heights > heights[:, :1] - _NEGLIGIBLE / 2)
        alone = not missed.any()
        if self._informed.size <= _MANY and not (alone and found.efficiency > _EFFICIENT):
            return None
        self.whitening, self.candidates = found.whitening, found.candidates
        self.missed = float(not alone)
        return u

    def _widened(self) -> Floats | None:
        return self._tempering.run(self._tempering.start(self._size), WIDE_PRIOR, WIDE_POSTERIOR)

    def _pieces(self, u: Floats) -> Whitening:
        return Whitening.fit_pieces(self._informed, u, WIDE_SCALE)

    def _blend(self, bulk: list[Whitening], tails: list[Whitening]) -> Whitening:
        groups = bulk, tails, [Whitening.centred(self._informed, WIDE_SCALE)]
        shares = zip(_SHARES, groups, strict=True)
        parts = [(share / len(group), each) for share, group in shares for each in group]
        return Whitening.blend(parts).in_line()

    def _relevant(self, u: Floats, wide: Floats) -> Floats:
        """Return those of the widened points that are not negligible beside the posterior's."""
        least = np.median(self.log_posterior(u)) - _NEGLIGIBLE - self._informed.size
        return wide[:, self.log_posterior(wide) > least]

    def _one_will_do(self, u: Floats, wide: Floats | None) -> bool:
        usual = self.log_weights(self.whitening, u)
        if np.mean(usual - self.log_weights(self._pieces(u), u)) > _WORTH_PIECES:
            return False
        if wide is None:
            return True
        weights = self.log_weights(self.whitening, self._relevant(u, wide))
        return not (weights > np.median(usual) + _HEAVY).any()

    def _missed(self, u: Floats, wide: Floats) -> float:
        """Return 0 if few points of the posterior, and of the widened one, would be heavy.

        If some more of the widened ones would, they show how much of the posterior lies where the
        density is thin. If many would, any part of it may.
        """
        drawn, ratios = self._draw(self.whitening)

        def log_weights(points: Floats, powers: Powers) -> Floats:
            mean = logsumexp(ratios + self._tempering.log_density(drawn, powers), b=1 / len(ratios))
            own = self.whitening.log_ratios(points) + self._tempering.log_density(points, powers)
            return own - mean

        own, wide = self._relevant(u, u), self._relevant(u, wide)
        if np.count_nonzero(log_weights(own, POSTERIOR) > _HEAVY) >= _UNCOVERED * self._size:
            return 1.0
        weights = log_weights(wide, WIDE_POSTERIOR)
        if (share := np.count_nonzero(heavy := weights > _HEAVY) / self._size) < _UNCOVERED:
            return 0.0
        mass = np.exp(log_weights(wide, POSTERIOR) - weights)[heavy].sum() / self._size
        return min(_MISSED_MARGIN * float(mass), 1.0) if share < _NEARLY_COVERED else 1.0

    def _weigh_anew(self, whitening: Whitening) -> Floats:
        u, ratios = self._draw(whitening)
        weights = ratios + self._evidence.log_likelihood(u)
        return u[:, resample(np.exp(weights - weights.max()), self._size, self._generator)]

    def _draw(self, whitening: Whitening) -> tuple[Floats, Floats]:
        shape = whitening.selectors + self._evidence.problem.dimension, _DRAWS * self._size
        return whitening.apply(self._generator.standard_normal(shape))


def _informed(evidence: Evidence, u: Floats) -> Ints:
    """The coordinates on which any reading depends, tried over a wide range.

    A reading may be flat but for rare values, so each is also tried far out on both sides.
    """
    u = u * np.linspace(1.0, 3.0, u.shape[1])
    dimension, count = u.shape
    copies = np.tile(u[:, None], (1, _TRIED_AT_ONCE, 1))
    before = evidence.residuals(copies.reshape(dimension, -1))
    others = np.roll(u, count // 2, axis=1)
    others[:, [0, 1, -2, -1]] = 7.0, -7.0, 7.0, -7.0
    changed, suspects = np.zeros(dimension, bool), np.flatnonzero(evidence.blocks()[0] >= 0)
    for some in np.split(suspects, range(_TRIED_AT_ONCE, suspects.size, _TRIED_AT_ONCE)):
        moved = copies.copy()
        moved[some, np.arange(some.size)] = others[some]
        after = evidence.residuals(moved.reshape(dimension, -1))
        same = (after == before) | (np.isnan(after) & np.isnan(before))
        changed[some] = ~same.reshape(-1, _TRIED_AT_ONCE, count).all(axis=(0, 2))[: some.size]
    return np.flatnonzero(changed)


def _most_surprising(residuals: Floats) -> Ints:
    """The reading that lies farthest outside what the prior predicts."""
    low, middle, high = np.quantile(np.nan_to_num(residuals, nan=1e100), [0.02, 0.5, 0.98], axis=1)
    spread = np.where(middle > 0, middle - low, high - middle)
    return np.asarray(np.argmax(abs(middle) / np.hypot(spread, 2)))
