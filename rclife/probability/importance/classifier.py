"""A rough guess of the rows that fail at a point, learnt from points that have been evaluated.

    p = σ(B tanh(A x) + C x)

x holds a few features of the point, and a constant. This is a perceptron with one hidden layer,
fitted to the cross-entropy by Adam (Kingma and Ba, 2015). All rows share the hidden layer, so a row
with few failures learns from those with many. It steers the sampling, and enters no estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rclife.arrays import Floats, Ints

Singles = NDArray[np.float32]

# Each perceptron is fitted without one of so many parts of the points, on which it is then tried.
_FOLDS = 3
# A load that returns is also seen as its largest draw in each of so many parts of its history.
_PERIODS = 4
# The most features, and the standard errors by which one must stand out. A single draw of a load
# counts for less, since there are many, and the largest draws say most of what they do.
_FEATURES, _SIGNIFICANT, _SINGLE_DRAW = 24, 2.5, 0.7
# More units or steps fit the noise of some thousand points, and steered worse when they were tried.
_UNITS, _STEPS, _RATE = 16, 200, 0.05
# The penalties on the squares of A, and of B and C. They keep the guess from being too sure.
_RIDGES = (1.0, 0.3)
# Adam forgets its means of the slopes, and of their squares, at these rates.
_FORGETTING = (0.1, 0.02)
# Nominal seconds to fit all folds to one point, and to guess at one.
SECONDS_TO_FIT, SECONDS_TO_GUESS = 1e-4, 1e-6


def features_of(u: Floats, renewals: Sequence[Ints]) -> Singles:
    """Return the coordinates, and then the largest draws of the loads that return."""
    loads = [draws for group in renewals for draws in np.atleast_2d(group)]
    spans = [part for own in loads for part in (own, *np.array_split(own, _PERIODS)) if part.size]
    return np.vstack([u, *(u[span].max(axis=0) for span in spans)], dtype=np.float32)


@dataclass(frozen=True)
class Classifier:
    """The mean of several perceptrons. `matrix` makes the `chosen` features uncorrelated."""

    chosen: Ints
    matrix: Floats
    layers: list[tuple[Singles, Singles]]

    @classmethod
    def fit(
        cls,
        features: Singles,
        renewals: Sequence[Ints],
        labels: Floats,
        known: Floats,
        generator: np.random.Generator,
    ) -> tuple["Classifier", Floats]:
        """Learn labels (k, n) from 0 to 1, where they are `known`. Also return each point's
        chances by the perceptron that has not seen it."""
        chosen = _telling(features, renewals, labels, known)
        x = np.vstack([np.ones(features.shape[1]), features[chosen]])
        matrix = np.linalg.inv(np.linalg.cholesky(x @ x.T / x.shape[1]))
        inputs, folds = (matrix @ x).astype(np.float32), np.arange(x.shape[1]) % _FOLDS
        layers, unseen = [], np.empty_like(labels)
        for own in folds == np.arange(_FOLDS)[:, None]:
            layers.append(_fitted(inputs[:, ~own], labels[:, ~own], known[:, ~own], generator))
            unseen[:, own] = _chances(*layers[-1], inputs[:, own])
        return cls(chosen, matrix, layers), unseen

    def chances(self, features: Singles) -> Floats:
        """Return the guess of each label: (k, n)."""
        x = np.vstack([np.ones(features.shape[1]), features[self.chosen]])
        inputs = (self.matrix @ x).astype(np.float32)
        return np.mean([_chances(*layers, inputs) for layers in self.layers], axis=0)


def _telling(features: Singles, renewals: Sequence[Ints], labels: Floats, known: Floats) -> Ints:
    """Choose features one by one, each for what it adds to a linear fit of some label."""
    x = features - features.mean(axis=1, keepdims=True, dtype=np.float64)
    means = (labels * known).sum(axis=1, keepdims=True) / known.sum(axis=1, keepdims=True)
    y = (labels - means) * known
    products, squares, left = y @ x.T, (x * x).sum(axis=1), (y * y).sum(axis=1)
    least, favour = 1e-8 * squares + 1e-12, np.ones(len(x))
    for draws in renewals:
        favour[draws] = _SINGLE_DRAW
    chosen: list[int] = []
    basis = np.zeros((0, x.shape[1]))
    while len(chosen) < _FEATURES:
        shares = (products**2 / np.maximum(left, 1e-9)[:, None]).max(axis=0)
        shares = np.where(squares > least, shares / np.maximum(squares, least), 0.0)
        errors = favour * np.sqrt(shares * x.shape[1])
        if not errors[best := int(errors.argmax())] > _SIGNIFICANT:
            break
        chosen.append(best)
        new = x[best] - (basis @ x[best]) @ basis
        basis = np.vstack([basis, new / np.linalg.norm(new)])
        of_x, of_y = x @ basis[-1], y @ basis[-1]
        products, squares, left = products - np.outer(of_y, of_x), squares - of_x**2, left - of_y**2
    return np.array(chosen, np.int64)


def _chances(hidden: Singles, output: Singles, x: Singles) -> Floats:
    logits = output @ np.vstack([x, np.tanh(hidden @ x)])
    return 1 / (1 + np.exp(-np.clip(logits, -40.0, 40.0).astype(np.float64)))


def _fitted(
    x: Singles, labels: Floats, known: Floats, generator: np.random.Generator
) -> tuple[Singles, Singles]:
    """Return A, and C beside B. The first feature is the constant, which has no penalty."""
    size, counted = len(x), known.astype(np.float32)
    wanted = (labels * known).astype(np.float32)
    hidden = (0.5 / size**0.5 * generator.standard_normal((_UNITS, size))).astype(np.float32)
    output = np.zeros((len(labels), size + _UNITS), np.float32)
    shares = (wanted.sum(axis=1) + 0.5) / (counted.sum(axis=1) + 1)
    output[:, 0] = np.log(shares / (1 - shares))
    layer = np.vstack([x, np.empty((_UNITS, x.shape[1]), np.float32)])
    units, means = layer[size:], [np.zeros((2, *w.shape), np.float32) for w in (hidden, output)]
    for step in range(1, _STEPS + 1):
        np.tanh(hidden @ layer[:size], out=units)
        errors = (0.5 + 0.5 * np.tanh(0.5 * output @ layer)) * counted - wanted
        slopes = ((output[:, size:].T @ errors) * (1 - units**2)) @ layer[:size].T, errors @ layer.T
        filled = [1 - (1 - rate) ** step for rate in _FORGETTING]
        for weights, slope, mean, ridge in zip(
            (hidden, output), slopes, means, _RIDGES, strict=True
        ):
            slope[:, 1:] += ridge * weights[:, 1:]
            mean[0] += _FORGETTING[0] * (slope - mean[0])
            mean[1] += _FORGETTING[1] * (slope**2 - mean[1])
            weights -= _RATE / filled[0] * mean[0] / (np.sqrt(mean[1] / filled[1]) + 1e-6)
    return hidden, output
