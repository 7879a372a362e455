"""Thinning: of many draws from the mixture, a slow model evaluates those that are likely to count.

A draw of weight w is kept with a chance in proportion to

    q = a + b s(all rows) + c s(deciding rows),    s ∝ w √(e (1 + Σ λ_r p_r / Pf_r²))

p_r is a classifier's guess that it fails row r, and e that it reproduces the observed events. If
the guesses are right, s minimises the sum of the rows' relative variances with the weights λ_r. The
draw then weighs w / q, which is exact whatever the guesses. The share a is kept blindly, so a
region of which the classifier knows nothing still gets that share of the samples that it had.
The widened density, which looks for such regions, gets more than it had. Within each
component, the blind share goes to the draws that fit any readings, as it does with no thinning.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.chunks import Chunk
from rclife.probability.importance.classifier import SECONDS_TO_GUESS, Classifier, features_of
from rclife.probability.importance.constants import (
    BLIND_SHARES,
    LEARNT_FAILURES,
    LEARNT_ROWS,
    SMALLEST,
    SPARE_DRAWS,
    SPARE_SHARE,
    STEERED_SHARES,
    WIDTH,
)
from rclife.probability.importance.fitting import thinned
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.roulette import capped, survivors
from rclife.probability.problem import Arrays


class Lessons(NamedTuple):
    """Evaluated points to learn from. The last axis is the point's."""

    features: np.ndarray
    # Each primary row's probability of failure.
    failed: np.ndarray
    # The draws that it stands for, its weight before the events, and their probability.
    counts: Floats
    weights: Floats
    agreeing: Floats
    # Its share a.
    blind: Floats

    @classmethod
    def of(
        cls,
        integrand: Integrand,
        mixture: Mixture,
        v: Floats,
        log_counts: Floats,
        failed: Floats,
        log_weights: Floats,
    ) -> "Lessons":
        """`log_weights` are those by all the observations."""
        u, by_readings = integrand.read(v)
        agreeing = np.exp(log_weights - np.where(by_readings > -np.inf, by_readings, 0.0))
        counts = np.exp(log_counts)
        log_ratios, blind = _weigh(integrand, mixture, v, by_readings, counts)
        features, weights = features_of(u, integrand.renewals), np.exp(log_ratios + by_readings)
        return cls(features, failed.astype(np.float32), counts, weights, agreeing, blind)

    @classmethod
    def joined(cls, parts: "list[Lessons]") -> "Lessons":
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))

    def packed(self) -> Arrays:
        """Return them as a task does."""
        return {f"lesson {name}": values for name, values in self._asdict().items()}

    @classmethod
    def taken_from(cls, found: Arrays) -> "Lessons":
        """Remove them from a task's answer."""
        return cls(*(found.pop(f"lesson {name}") for name in cls._fields))


@dataclass(frozen=True)
class Thinning:
    """Keeps one draw in `spare`."""

    classifier: Classifier
    # λ / Pf² of each learnt row, for all rows and for those that decide: (2, rows).
    urgencies: Floats
    # For each row, the weight beyond which a guess counts no more. A point far from any failure
    # may weigh a million times as much as they do, and no guess is near enough to zero for that.
    heaviest: Floats
    spare: int
    # It has random streams of its own.
    number: int
    # By how much it lowers the largest relative variance of the deciding rows, on unseen points.
    # That is against the lessons as they were drawn, each of which has the gain of its own stage.
    gain: float = 1.0

    @classmethod
    def learnt(
        cls, integrand: Integrand, lessons: Lessons, deciding: Bools, spare: int, chunk: Chunk
    ) -> "Thinning | None":
        """Fit one to the `deciding` primary rows, unless none has failed often enough."""
        mass = lessons.counts * lessons.weights * lessons.agreeing
        rows, labels = _labels(lessons.failed, mass, deciding)
        if not (wanted := deciding[rows]).any():
            return None
        known = np.vstack([np.ones_like(mass), np.broadcast_to(mass > 0, labels.shape)])
        labels = np.vstack([lessons.agreeing**2, labels])
        classifier, chances = Classifier.fit(
            lessons.features, integrand.renewals, labels, known, chunk.generator()
        )
        heaviest = 2 * (lessons.weights * (labels[1:] > 0.1)).max(axis=1, keepdims=True)
        guessed = chances[1:] * np.minimum(lessons.weights, heaviest)
        expected = np.maximum(guessed @ (chances[0] * lessons.counts) / mass.sum(), SMALLEST)
        failed, draws = lessons.failed[rows[wanted]], lessons.counts.sum()
        relative = failed / (failed @ mass / mass.sum())[:, None] - 1
        terms = relative**2 * (mass * lessons.weights * lessons.agreeing) * draws / mass.sum() ** 2
        shares, best = np.ones(wanted.sum()), None
        # The rows that are served worst get more, until all need about the same sample.
        for _ in range(4):
            urgencies = np.array([np.full(len(rows), 1 / len(rows)), np.zeros(len(rows))])
            urgencies[1, wanted] = shares
            trial = cls(classifier, urgencies / expected**2, heaviest, spare, chunk.key[-1])
            scores = lessons.blind + trial._steered(chances, lessons.weights, lessons.counts)
            variances = terms @ (1 / capped(scores, lessons.counts, draws, spare))
            gain = float((terms @ lessons.counts).max() / variances.max())
            best = best if best and best.gain > gain else replace(trial, gain=gain)
            shares = shares * np.maximum(variances / variances.max(), 0.3)
        return best

    def draw(self, integrand: Integrand, mixture: Mixture, chunk: Chunk) -> tuple[Floats, Floats]:
        """Return a chunk of points, each with the log of the draws that it stands for."""
        points, log_counts, start = [], [], chunk.start
        for generator, size, own in chunk.pages(self.spare * integrand.dimension):
            first, start = start - own.start, start + own.stop - own.start
            key = (*chunk.key, 0, self.number)
            pool = Chunk(chunk.seed, key, self.spare * size, self.spare * first)
            v, before = integrand.draw(mixture, pool, sparing=False)
            u, log_weights = integrand.read(v)
            chances = self.classifier.chances(features_of(u, integrand.renewals))
            log_ratios, blind = _weigh(integrand, mixture, v, log_weights)
            weights = np.exp(before + log_weights + log_ratios)
            scores = blind + self._steered(chances, weights, np.ones_like(weights))
            kept, after = survivors(scores, size, generator)
            points.append(v[:, kept[own]])
            log_counts.append((before[kept] + after)[own])
        return np.hstack(points), np.concatenate(log_counts)

    def _steered(self, chances: Floats, weights: Floats, counts: Floats) -> Floats:
        failing = chances[1:] * np.minimum(weights, self.heaviest) ** 2
        parts = np.sqrt(chances[0] * (weights**2 + self.urgencies @ failing))
        parts /= np.maximum(parts @ counts / counts.sum(), 1e-300)[:, None]
        return np.array(STEERED_SHARES) @ parts


def spare_draws(price: float, drawing: float) -> int:
    """Return the draws that an evaluation can pay for, given the nominal seconds of each."""
    spare = min(int(SPARE_SHARE * price / (drawing + SECONDS_TO_GUESS)), SPARE_DRAWS[1])
    return spare if spare >= SPARE_DRAWS[0] else 0


def _weigh(
    integrand: Integrand,
    mixture: Mixture,
    v: Floats,
    by_readings: Floats,
    counts: Floats | float = 1.0,
) -> tuple[Floats, Floats]:
    """Return the log weights by the mixture, and each point's share a."""
    log_ratios, parts = mixture.weigh(v)
    widened = parts[(mixture.scales == WIDTH).all(axis=1)].sum(axis=0)
    fitting = integrand.plausibility(v, by_readings, parts, counts)
    return log_ratios, np.interp(widened, (0.0, 1.0), BLIND_SHARES) * fitting


def _labels(failed: np.ndarray, mass: Floats, deciding: Bools) -> tuple[Ints, Floats]:
    """Choose the rows to learn, the deciding ones first, and return a label from 0 to 1 for each
    point. Where a load is integrated out, 1 is the probability at which most of Pf arises."""
    failed = failed.astype(np.float64) * (mass > 0)
    pf = failed @ mass
    usual = failed**2 @ mass / np.maximum(pf, 1e-300)
    labels = np.minimum(failed / np.maximum(usual, 1e-300)[:, None], 1.0) ** 2
    totals = labels.sum(axis=1)
    usable = np.minimum(totals, np.count_nonzero(mass) - totals) >= LEARNT_FAILURES
    usable &= pf > SMALLEST * mass.sum()
    rows = np.flatnonzero(usable)
    # Of rows that fail at the same points, one is enough.
    rows = rows[np.argsort(~deciding[rows], kind="stable")]
    rows = rows[np.sort(np.unique(pf[rows], return_index=True)[1])]
    first, rest = rows[deciding[rows]], rows[~deciding[rows]]
    first = first[np.argsort(totals[first], kind="stable")]
    first = thinned(first, LEARNT_ROWS // 2)
    spread = np.linspace(0, rest.size, LEARNT_ROWS - first.size, endpoint=False).astype(np.int64)
    rows = np.concatenate([first, rest[np.unique(spread)[: rest.size]]])
    return rows, labels[rows]
