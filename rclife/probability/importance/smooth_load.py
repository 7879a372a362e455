"""Samples of a row's failures where its load is integrated out, at few calls of the model.

A search's margin is then g = i(u) − z, where z stands for the load. One evaluation gives the chance
Φ(b − i) that g < b, for every b. So the levels of subset simulation that only raise the load need
no Markov chains: reweighting passes them. This is sequential importance sampling with a smoothed
indicator (Papaioannou, Papadimitriou and Straub, 2016), in which the smoothing is exact.
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from rclife.arrays import Floats
from rclife.probability.importance.constants import SUBSET_FLOOR
from rclife.probability.importance.fitting import effective_size
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.particles import Chains, Model, Population
from rclife.probability.methods.roulette import resample

# Under a z this low nothing fails that can survive, and no index is farther from zero.
_NO_LOAD = -40.0
# Each level keeps this share of its points effective, and then moves them all so many times.
_KEPT, _MOVES = 0.5, 2
# At that share, these levels reach a shift of ten standard deviations three times over.
_MOST_LEVELS = 40


def reweighted(
    drawn: Population, source: Mixture, worth: float, size: int, generator: np.random.Generator
) -> Population | None:
    """Turn points whose variables but the load came from `source` into failures of the true
    distribution, unless they are `worth` fewer independent ones."""
    u, z = drawn.u[:-1], drawn.u[-1]
    # An unresolved point is known only to have failed under its own load.
    indices = np.where(np.isnan(drawn.margins[0]), 0.0, drawn.margins[0]) + z
    weights = np.exp(source.weigh(u)[0] + drawn.log_weights + log_ndtr(-indices))
    if effective_size(weights) < worth:
        return None
    bare = replace(drawn, u=u, margins=indices[None])
    return _loaded(bare.take(resample(weights, size, generator)), generator)


def by_levels(chains: Chains, start: Floats) -> tuple[Population, float] | None:
    """Bring points of the true distribution to failure. Return them, and its probability."""
    model, generator = chains.model, chains.generator
    bound, probability = np.inf, 1.0
    chains.model = _below(model, bound)
    population = chains.evaluate(start[:-1])
    for _ in range(_MOST_LEVELS):
        indices = population.margins[0]
        before = log_ndtr(bound - indices)
        bound = _next_bound(indices, before, bound)
        gains = log_ndtr(bound - indices) - before
        weights = np.exp(gains) * (population.log_weights > -np.inf)
        if (probability := probability * float(weights.mean())) < SUBSET_FLOOR:
            break
        population = replace(population, log_weights=population.log_weights + gains)
        population = population.take(resample(weights, len(weights), generator))
        chains.model = _below(model, bound)
        for _ in range(_MOVES):
            spread = np.maximum(population.u.std(axis=1, keepdims=True), 0.1)
            population = chains.step(population, spread, np.inf)
        if bound == 0:
            break
    chains.model = model
    if bound > 0 or probability < SUBSET_FLOOR:
        return None
    others = population.log_weights - log_ndtr(-population.margins[0])
    return _loaded(replace(population, log_weights=others), generator), probability


def _below(model: Model, bound: float) -> Model:
    """Return the index of each point, weighted by the chance of a margin below a bound."""

    def weighted(u: Floats) -> tuple[Floats, Floats]:
        margins, log_weights = model(np.vstack([u, np.full(u.shape[1], _NO_LOAD)]))
        indices = np.clip(np.nan_to_num(margins[:1], nan=0.0) + _NO_LOAD, _NO_LOAD, -_NO_LOAD)
        return indices, log_weights + log_ndtr(bound - indices[0])

    return weighted


def _next_bound(indices: Floats, before: Floats, bound: float) -> float:
    """The lowest bound, down to zero, that keeps enough of the points effective."""

    def keeps(trial: float) -> bool:
        gains = log_ndtr(trial - indices) - before
        return effective_size(np.exp(gains - gains.max())) >= _KEPT * len(indices)

    low, high = 0.0, min(bound, -2 * _NO_LOAD)
    if keeps(low):
        return low
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (low, middle) if keeps(middle) else (middle, high)
    return low


def _loaded(population: Population, generator: np.random.Generator) -> Population:
    """Give each point, whose margin is its index, a load that fails it."""
    indices = np.maximum(population.margins[0], _NO_LOAD)
    z = -ndtri_exp(log_ndtr(-indices) - generator.standard_exponential(len(indices)))
    margins = np.minimum(indices - z, 0.0)[None]
    return replace(population, u=np.vstack([population.u, z]), margins=margins)
