"""Where sharp readings put the variables, found by bringing their likelihood L in by degrees.

    p ∝ φ_wide^(1 − s) φ^s L^t,    s and t from 0 to 1

Each step reweighs, resamples and moves a population: the transitional Markov chain Monte Carlo of
Ching and Chen (2007). φ_wide has 2.5 times the scatter of the prior φ, so under it a mode or a
stretch of ridge that holds 1e-9 of the posterior holds about 4%.
"""

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.probability.importance.fitting import effective_size
from rclife.probability.methods.particles import Chains
from rclife.probability.methods.roulette import resample
from rclife.probability.updating.evidence import Evidence
from rclife.probability.updating.whitening import Whitening

WIDE_SCALE = 2.5
# Each level narrows the points about threefold, so these reach any reading that a float holds.
_LEVELS = 100
_MOVES = 6
# If fewer points than this have moved, one normal does not fit them, and pieces are tried.
_MOVED = 0.9
# Readings that need the variables this far out are impossible; there is no need to go on.
_FARTHEST = 12.0

# The powers s and t.
Powers = tuple[float, float]
WIDE_PRIOR, WIDE_POSTERIOR, POSTERIOR = (0.0, 0.0), (0.0, 1.0), (1.0, 1.0)


class Tempering:
    """Moves populations in the `informed` coordinates."""

    def __init__(self, evidence: Evidence, informed: Ints, generator: np.random.Generator) -> None:
        self._evidence, self._informed, self._generator = evidence, informed, generator

    def start(self, size: int) -> Floats:
        """Draw from the widened prior."""
        u = self._generator.standard_normal((self._evidence.problem.dimension, size))
        u[self._informed] *= WIDE_SCALE
        return u

    def log_density(self, u: Floats, powers: Powers) -> Floats:
        """Return the log of p over the prior, but for a constant."""
        widening = 0.5 * (1 - WIDE_SCALE**-2) * (u[self._informed] ** 2).sum(axis=0)
        likelihood = powers[1] * self._evidence.log_likelihood(u) if powers[1] else 0.0
        return (1 - powers[0]) * widening + likelihood

    def run(self, u: Floats, start: Powers, end: Powers) -> Floats | None:
        """Take equally likely points from one density to another; None if they cannot get there."""
        done, change = 0.0, np.subtract(end, start)
        for _ in range(_LEVELS):
            # The difference of two log densities is one with the difference of their powers.
            gain = self.log_density(u, (1 + change[0], change[1]))
            if not np.isfinite(gain).any() or abs(u.mean(axis=1)).max() > _FARTHEST:
                return None
            step = _next_step(gain, 1 - done)
            done = done + step if step < 1 - done else 1.0
            u = u[:, resample(np.exp(step * (gain - gain.max())), u.shape[1], self._generator)]
            if self._informed.size:
                u = self._move(u, (start[0] + done * change[0], start[1] + done * change[1]))
            if done == 1:
                return u
        return None

    def _move(self, u: Floats, powers: Powers) -> Floats:
        """Spread resampled points by Markov chains that work in whitened coordinates."""
        whitening = Whitening.fit(self._informed, u, WIDE_SCALE)

        def model(v: Floats) -> tuple[Floats, Floats]:
            points, log_ratios = whitening.apply(v)
            return np.zeros((1, v.shape[1])), log_ratios + self.log_density(points, powers)

        chains, start = Chains(model, self._generator), whitening.undo(u)
        population = chains.evaluate(start)
        for _ in range(_MOVES):
            population = chains.step(population, 1.0, np.inf)
        u = whitening.apply(population.u)[0]
        return u if (population.u != start).any(axis=0).mean() > _MOVED else self._jump(u, powers)

    def _jump(self, u: Floats, powers: Powers) -> Floats:
        """Independence Metropolis steps from a mixture, which cross between modes."""
        pieces = Whitening.fit_pieces(self._informed, u, WIDE_SCALE)
        current = pieces.log_ratios(u) + self.log_density(u, powers)
        for _ in range(_MOVES):
            v = self._generator.standard_normal((pieces.selectors + len(u), u.shape[1]))
            proposed, weights = pieces.apply(v)
            weights += self.log_density(proposed, powers)
            moved = weights + self._generator.standard_exponential(len(weights)) > current
            u, current = np.where(moved, proposed, u), np.where(moved, weights, current)
        return u


def _next_step(gain: Floats, most: float) -> float:
    """The largest step of the power, within a factor, that keeps a third of the points."""
    relative = gain[np.isfinite(gain)] - gain.max()
    while most > 1e-300 and effective_size(np.exp(most * relative)) < len(relative) / 3:
        most /= 2
    return most
