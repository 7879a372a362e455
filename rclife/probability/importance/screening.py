"""A first look at all rows at once, through a distribution with s times the scatter.

    β ≈ −s Φ⁻¹(share of points that fail)

This is exact for a plane, and the idea of asymptotic sampling (Bucher, 2009).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rclife.arrays import Floats, Ints
from rclife.probability.chunks import Chunk, add_by_name
from rclife.probability.importance.constants import WIDTH
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import denoised
from rclife.probability.problem import Arrays, Executor
from rclife.probability.work import Meter


class Screen(NamedTuple):
    """Rough figures for each row, as if its failure surface were a plane."""

    failures: Floats
    # Infinite where no point failed.
    beta: Floats
    # Some of the rows, and their design points (located, dimension).
    located: Ints
    centres: Floats
    # The nominal seconds that it took.
    seconds: float


def screen(integrand: Integrand, located: Ints, chunks: list[Chunk], executor: Executor) -> Screen:
    """See how often, and in which direction, each row fails when all scatter is widened."""
    samples = sum(chunk.size for chunk in chunks)
    sums: Arrays = {}
    for found in executor.map(_count, (integrand, located), chunks, samples):
        add_by_name(sums, found)
    failures = sums["failures"].astype(float)
    counted = np.maximum(failures[located], 1.0)
    directions = denoised(sums["moments"] / counted[:, None], counted**-0.5)
    beta = -WIDTH * ndtri(failures / np.maximum(sums["possible"], 1))
    lengths = np.maximum(np.linalg.norm(directions, axis=1), 1e-9)
    # Failures on opposite sides leave a short mean, which should not be stretched.
    centres = directions * np.minimum(np.maximum(beta[located], 0.0) / lengths, WIDTH)[:, None]
    return Screen(
        failures, beta, located, centres[:, : integrand.dimension], float(sums["seconds"])
    )


def _count(subject: tuple[Integrand, Ints], chunk: Chunk) -> Arrays:
    integrand, located = subject
    sums: Arrays = {}
    meter = Meter()
    for block in integrand.workload.blocks(chunk.size):
        unit = chunk.part(block).normals(integrand.search_dimension)
        margins, log_weights = integrand.signs(WIDTH * unit)
        possible = np.atleast_2d(log_weights > -np.inf)[integrand.states]
        failed = ~(margins > 0) & possible
        found = {"failures": failed.sum(axis=1), "moments": failed[located] @ unit.T}
        add_by_name(sums, found | {"possible": possible.sum(axis=1)})
    return sums | {"seconds": np.array(integrand.workload.taken(chunk.size, meter))}
