"""Russian roulette: keep a few of many cheap draws for a slow model, and weight them to match.

A draw that is kept with the chance π stands for 1 / π draws, so every sum keeps its expectation
(Horvitz and Thompson, 1952). Exactly the wanted number is kept, by systematic sampling.
"""

import numpy as np

from rclife.arrays import Floats, Ints


def capped(scores: Floats, counts: Floats | float, total: float, most: float) -> Floats:
    """Scale positive scores so that their sum, each taken `counts` times, is `total`, with none
    above `most`."""
    counts, full = np.broadcast_to(counts, scores.shape), np.zeros(len(scores), bool)
    while not full.all():
        free = (total - most * counts[full].sum()) / (scores @ (counts * ~full))
        if not (over := ~full & (free * scores > most)).any():
            return np.where(full, most, free * scores)
        full |= over
    return np.full(len(scores), most)


def survivors(scores: Floats, size: int, generator: np.random.Generator) -> tuple[Ints, Floats]:
    """Keep `size` draws in proportion to their scores, in random order. Return them, and the log
    of the draws that each stands for, over the mean."""
    chances = capped(scores, 1.0, size, 1.0)
    edges = np.cumsum(chances)
    kept = np.searchsorted(edges[:-1], np.arange(size) + generator.random(), side="right")
    kept = generator.permutation(kept)
    return kept, np.log(size / len(scores) / chances[kept])


def resample(weights: Floats, size: int, generator: np.random.Generator) -> Ints:
    """Choose indices in proportion to their weights, systematically, in random order."""
    edges = np.cumsum(weights)
    picks = np.searchsorted(
        edges, (np.arange(size) + generator.random()) * (edges[-1] / max(size, 1))
    )
    return generator.permutation(np.minimum(picks, len(weights) - 1))
