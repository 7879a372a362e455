"""The failure modes of a row, each searched by itself so that none can hide another.

A row is a series system, g = min g_k. A search of g follows the mode that is least at its start,
which need not be the likeliest to fail. So a widened sample shows in which modes the row fails,
and each of them gets a search of its own margin g_k. The sample grows until the share of failures
in modes not yet seen is small. Good (1953) estimates that share as

    (failures whose mode was seen only once) / (all failures)

The first-order probability of the system is that of the union of its tangent half-spaces,

    Pf = P(∪ α_k·u ≥ β_k) = Σ Φ(−β_k) E_k[1 / S]

where S counts the half-spaces that hold u, and E_k is over the k-th (Owen, Maximov and Chertkov,
2019).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, ndtri_exp

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import denoised

# The first probes have from 1 to this many times the scatter; it reaches β = 12.
_FIRST_PROBES, _WIDEST = 512, 5.0
# The others have the scale below which this share of the first failed. In a large system about
# half then fail: enough to see each mode, and few enough that one seldom masks another.
_FAILING_SHARE = 0.06
# The sample is complete with this many failures, of which unseen modes have less than this share.
_LEAST_FAILURES, _UNSEEN = 60, 0.005
# In a row of no more modes than this, even those that never failed are searched.
_FEW_MODES = 16
# A row is in doubt if modes that were never seen may hold this share of its failures.
UNSEEN_SHARE = 0.1
# So the sample of a row with many modes goes on while this share of them seems to be missing.
_MISSING = UNSEEN_SHARE / 2
# Draws for the probability of a union: its cov is then below 1%, and nil for disjoint modes.
_UNION_DRAWS = 20_000


class ModeStarts(NamedTuple):
    """The modes worth a search, the likeliest first, and a point (dimension, k) in each."""

    modes: Ints
    points: Floats
    # How far each variable's mean moves in each one's failures, or in all, in standard errors.
    significance: Floats
    # How often each failed in the widened sample.
    failures: Ints
    # Whether its margin was finite and varied: no other mode ever cut its path short.
    uncensored: Bools
    # The estimated share of the failures that are in none of these modes.
    unseen: float
    evaluations: int


class ModeMargins:
    """The margins of pairs of a row and a mode, which a `Searcher` takes for rows."""

    def __init__(self, integrand: Integrand, rows: Ints, modes: Ints) -> None:
        self._integrand, self._rows, self._modes = integrand, rows, modes

    def __call__(self, pairs: Ints, u: Floats) -> Floats:
        return self.weighted(pairs, u, weighed=False)[0]

    def weighted(self, pairs: Ints, u: Floats, weighed: bool = True) -> tuple[Floats, Floats]:
        """Return the margin of pair `pairs[i]` at point i, and the log of the point's weight."""
        margins, log_weights = np.empty((2, len(pairs)))
        for block in self._integrand.workload.blocks(len(pairs)):
            own = pairs[block]
            every, log_weights[block] = self._integrand.mode_margins(
                self._rows[own], u[:, block], weighed
            )
            margins[block] = every[self._modes[own], np.arange(len(own))]
        return margins, log_weights


def find_modes(
    integrand: Integrand,
    row: int,
    generator: np.random.Generator,
    budget: float,
    lean: bool = False,
) -> ModeStarts:
    """See in which modes a row fails, with about `budget` evaluations at most.

    That is overrun for the first two rounds of probes, unless the search is `lean`.
    """
    probes = min(_FIRST_PROBES, int(budget / 2)) if lean else _FIRST_PROBES
    dimension = integrand.search_dimension
    scales = np.geomspace(1.0, _WIDEST, probes)
    u = scales * generator.standard_normal((dimension, len(scales)))
    # Just off the origin, where a symmetric margin has no slope.
    u[:, 0] *= 0.1 / np.linalg.norm(u[:, 0])
    margins = _margins(integrand, row, u)
    centre, finite = u[:, :1], np.isfinite(margins)
    varies = margins.max(axis=1) > margins.min(axis=1)
    uncensored = (finite[:, :32].all(axis=1) | (margins < np.inf).all(axis=1)) & varies
    so_far = np.cumsum((margins <= 0).any(axis=0))
    last = min(int(np.searchsorted(so_far, _FAILING_SHARE * len(scales))), len(scales) - 1)
    tally = _Tally(len(margins), dimension)
    tally.add(u[:, : last + 1] / scales[: last + 1], u[:, : last + 1], margins[:, : last + 1])
    drawn, size = 0, probes if lean else max(probes, integrand.workload.batch)
    budget -= probes * lean
    while so_far[-1] and not tally.complete and (not drawn or drawn + size <= budget):
        for block in integrand.workload.blocks(size):
            unit = generator.standard_normal((dimension, block.stop - block.start))
            unit = unit[:, _may_fail(integrand, row, scales[last] * unit)]
            if unit.size:
                tally.add(unit, scales[last] * unit, _margins(integrand, row, scales[last] * unit))
        drawn += size
        size = int(max(min(drawn, budget - drawn), probes))
    # Modes that always fail together, as the two ends of a simple span do, are one.
    _, distinct = np.unique([tally.signatures, np.nan_to_num(margins[:, 0])], True, axis=1)
    wanted = (tally.failures > 0) | (uncensored & (len(margins) <= _FEW_MODES))
    modes = distinct[wanted[distinct]]
    modes = modes[np.argsort(-tally.failures[modes], kind="stable")]
    failures = tally.failures[modes]
    points = np.where(failures > 0, tally.nearest[:, modes], centre)
    counted = np.maximum(failures, 1)
    directions = tally.sums[:, modes] / counted
    pooled = tally.sums.sum(axis=1, keepdims=True) / max(tally.failures.sum(), 1)
    own, common = directions * counted**0.5, pooled * tally.total**0.5
    significance = np.where(abs(own) > abs(common), own, common)
    if failures.any():
        # The mean of a mode's failures points at its design point better than any one of them.
        # What all modes share, as a load, is known far better than the rest.
        shared = denoised(pooled.T, np.array([tally.total**-0.5]))
        means = (shared + denoised(directions.T - shared, counted**-0.5)).T
        lengths = np.linalg.norm(means, axis=0)
        betas = -scales[last] * ndtri(np.minimum(counted / max(drawn, 2), 0.5))
        means *= np.minimum(betas / np.maximum(lengths, 1e-9), scales[last])
        pairs = ModeMargins(integrand, np.full(modes.size, row), modes)
        # A mean in another mode, or so deep in its own that failure is sure, has no slope.
        usable = np.isfinite(pairs(np.arange(modes.size), means)) & (lengths > 1) & (failures > 0)
        points[:, usable] = means[:, usable]
    evaluations = probes + drawn + modes.size
    return ModeStarts(
        modes, points, significance, failures, uncensored[modes], tally.unseen, evaluations
    )


def unseen_for_each_single(failures: Ints) -> float:
    """Return how many modes never failed for each of the f1 that failed once, but at most one.

    There are f1² / 2 f2 of them (Chao, 1984), where f2 failed twice.
    """
    return float(min((failures == 1).sum() / (2 * (failures == 2).sum() + 1), 1.0))


def union_index(betas: Floats, alphas: Floats) -> float:
    """Return the index of failing beyond any of some planes, with normals (k, dimension)."""
    generator, logs = np.random.default_rng(0), log_ndtr(-betas)
    total, correlations = logsumexp(logs), alphas @ alphas.T
    levels = (np.arange(_UNION_DRAWS) + 0.5) / _UNION_DRAWS
    own = np.minimum(np.searchsorted(np.cumsum(np.exp(logs - total)), levels), len(betas) - 1)
    each = np.arange(_UNION_DRAWS)
    heights = alphas @ generator.standard_normal((alphas.shape[1], _UNION_DRAWS))
    beyond = -ndtri_exp(logs[own] - generator.standard_exponential(_UNION_DRAWS))
    heights += correlations[:, own] * (beyond - heights[own, each])
    counts = np.maximum(np.count_nonzero(heights >= betas[:, None], axis=0), 1)
    return float(-ndtri_exp(np.clip(total + np.log(np.mean(1 / counts)), logs.max(), -1e-12)))


def _may_fail(integrand: Integrand, row: int, u: Floats) -> Bools:
    """Tell which probes can fail in any mode. A history's signs cost far less than its modes."""
    if not integrand.problem.metered or integrand.integrates_load:
        return np.ones(u.shape[1], bool)
    signs, log_weights = integrand.row_margins(np.full(u.shape[1], row), u, signs=True)
    return ~(signs > 0) & (log_weights > -np.inf)


def _margins(integrand: Integrand, row: int, u: Floats) -> Floats:
    """Return (mode, n). A point that is unresolved, or has no weight, fails in no mode."""
    parts = []
    for block in integrand.workload.blocks(u.shape[1]):
        points = u[:, block]
        margins, log_weights = integrand.mode_margins(np.full(points.shape[1], row), points)
        parts.append(np.where(np.isnan(margins) | (log_weights == -np.inf), np.inf, margins))
    return np.hstack(parts)


class _Tally:
    """What is kept of the probes that fail, by mode."""

    def __init__(self, modes: int, dimension: int) -> None:
        self.failures, self.signatures = np.zeros(modes, np.int64), np.zeros(modes)
        # The sum of its failures at unit scale, and the failure with the least overshoot.
        self.sums, self.nearest = np.zeros((2, dimension, modes))
        self._overshoot = np.full(modes, np.inf)
        self._failed = np.zeros((modes, 0), bool)

    def add(self, unit: Floats, u: Floats, margins: Floats) -> None:
        failed = margins <= 0
        self.failures += failed.sum(axis=1)
        self.sums += unit @ failed.T
        self.signatures += failed @ np.round(1e6 * unit[0])
        self._failed = np.hstack([self._failed, failed[:, failed.any(axis=0)]])
        overshoot = np.where(failed, np.minimum(-margins, 1e300), np.inf)
        nearer = overshoot.min(axis=1) < self._overshoot
        self.nearest[:, nearer] = u[:, overshoot.argmin(axis=1)[nearer]]
        self._overshoot = np.minimum(self._overshoot, overshoot.min(axis=1))

    @property
    def total(self) -> int:
        return self._failed.shape[1]

    @property
    def unseen(self) -> float:
        """The share of failures whose modes no other probe failed in."""
        common = self._failed[self.failures > 1].any(axis=0)
        return float(np.mean(~common)) if common.size else 0.0

    @property
    def complete(self) -> bool:
        """A probe of a large system fails in several modes at once, so that nearly all have a
        common one. The modes that are missing then show only in how many were seldom seen."""
        enough, seen = self.total >= _LEAST_FAILURES, np.count_nonzero(self.failures)
        missing = (self.failures == 1).sum() * unseen_for_each_single(self.failures)
        few = seen <= _FEW_MODES or missing < _MISSING * seen
        return bool(enough and self.unseen < _UNSEEN and few)
