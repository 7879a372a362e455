"""95% intervals of probabilities."""

import numpy as np
from scipy.special import betaincinv

from rclife.arrays import Floats, Sampled

TAIL = 0.025
Z = 1.959963984540054
# Among so many rows, most counts recur.
_MANY = 64


def binomial_lower(count: Floats, samples: Sampled) -> Floats:
    """Clopper and Pearson's lower bound; one-sided where every sample counted."""
    if np.size(count) > _MANY and not np.ndim(samples):
        distinct, which = np.unique(count, return_inverse=True)
        return _lower(distinct, samples)[which]
    return _lower(count, samples)


def _lower(count: Floats, samples: Sampled) -> Floats:
    tail = np.where(count >= samples, 2 * TAIL, TAIL)
    bound = betaincinv(np.maximum(count, 1e-9), np.maximum(samples - count, 0) + 1, tail)
    return np.where(count > 0, bound, 0.0)


def binomial_upper(count: Floats, samples: Sampled) -> Floats:
    """Clopper and Pearson's upper bound; one-sided where no sample counted."""
    return 1 - binomial_lower(samples - count, samples)


def logit_interval(p: Floats, std: Floats, quantile: Sampled = Z) -> tuple[Floats, Floats]:
    """Bound an estimate whose log-odds are about normal, as those of weighted samples are."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        factor = np.exp(np.minimum(quantile * std / (p * (1 - p)), 50.0))
    factor = np.where((p > 0) & (p < 1), factor, 1.0)
    return p / (p + (1 - p) * factor), p * factor / (p * factor + 1 - p)
