"""Mixtures fitted to weighted points, without fitting their noise.

An error e in a component's mean multiplies the variance of an estimate by exp(|e|²), so in many
dimensions whatever the points do not clearly show must be left out.
"""

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.probability.importance.constants import (
    CLUSTERS,
    MOST_POINTS,
    POINTS_A_CLUSTER,
    VARIANCES,
)
from rclife.probability.methods.mixture import Mixture, denoised


def effective_size(weights: Floats) -> float:
    """Return the number of equally weighted samples that these are worth."""
    largest = weights.max(initial=0.0)
    if largest == 0:
        return 0.0
    relative = weights / largest
    return float(relative.sum() ** 2 / (relative @ relative))


def candidates(u: Floats, weights: Floats, size: float, generator: np.random.Generator) -> Mixture:
    """Blend coarse and fine fits to points that are worth `size` independent ones."""
    weights = weights / weights.sum()
    mean = u @ weights
    centre = denoised(mean[None], np.array([size**-0.5]))
    fits = [Mixture.around(centre), _with_scales(centre, (u - mean[:, None]) ** 2 @ weights, size)]
    if len(weights) > MOST_POINTS:
        u = u[:, generator.choice(len(weights), MOST_POINTS, p=weights)]
        weights = np.full(MOST_POINTS, 1 / MOST_POINTS)
    for count in CLUSTERS:
        if size >= POINTS_A_CLUSTER * count:
            means, shares = _clusters(u, weights, count, generator)
            means = centre + denoised(means - centre, (shares * size) ** -0.5)
            fits.append(Mixture.around(means, shares + 0.2 / count))
    return Mixture.blend([(1.0, fit) for fit in fits])


def best_shares(mixture: Mixture, u: Floats, weights: Floats) -> Floats:
    """Return the shares that make weighted points likeliest, by expectation-maximisation."""
    densities = mixture.weigh(u)[1] / mixture.shares[:, None]
    weights = weights / weights.sum()
    shares = mixture.shares
    for _ in range(25):
        shares = shares * (densities @ (weights / (shares @ densities))) + 1e-12
    return shares


def spaced(points: Floats, existing: Floats, distance: float, most: int) -> Floats:
    """Keep the first points (k, dimension) that are far from all kept or existing ones."""
    kept = existing
    for point in points:
        if ((kept - point) ** 2).sum(axis=1).min(initial=np.inf) > distance**2:
            kept = np.vstack([kept, point])
        if len(kept) == len(existing) + most:
            break
    return kept[len(existing) :]


def thinned(rows: Ints, most: int) -> Ints:
    """Keep the first rows, and an even spread of the rest."""
    if len(rows) <= most:
        return rows
    first, rest = np.split(rows, [most // 2 + 1])
    return np.concatenate([first, rest[:: len(rest) // len(first) + 1]])


def _with_scales(centre: Floats, variances: Floats, size: float) -> Mixture:
    logs = np.log(np.maximum(variances, 1e-6))
    usual = np.median(logs)
    logs = usual + denoised(logs[None] - usual, np.array([(2 / size) ** 0.5]))
    return Mixture(np.ones(1), centre, np.sqrt(np.clip(np.exp(logs), *VARIANCES)))


def _clusters(
    u: Floats, weights: Floats, count: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Weighted k-means from spread seeds. Importing scipy.cluster would take longer."""
    means = _spread_seeds(u, weights, count, generator)
    shares = np.ones(len(means))
    for _ in range(8):
        nearest = (means @ u - 0.5 * (means**2).sum(axis=1)[:, None]).argmax(axis=0)
        members = (nearest == np.arange(len(means))[:, None]) * weights
        shares = members.sum(axis=1)
        members, shares = members[shares > 1e-9], shares[shares > 1e-9]
        means = members @ u.T / shares[:, None]
    return means, shares


def _spread_seeds(u: Floats, weights: Floats, count: int, generator: np.random.Generator) -> Floats:
    squares = (u**2).sum(axis=0)
    gaps = np.full(len(weights), 1e6)
    seeds = []
    for _ in range(count):
        odds = weights * gaps + 1e-300
        seed = u[:, generator.choice(len(odds), p=odds / odds.sum())]
        gaps = np.clip(squares - 2 * seed @ u + seed @ seed, 0.0, gaps)
        seeds.append(seed)
    return np.array(seeds)
