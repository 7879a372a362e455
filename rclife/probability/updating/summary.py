"""A weighted sample of the updated variables: their moments, and points for a model to count."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats
from rclife.probability.chunks import Chunk, Stream, add_by_name
from rclife.probability.importance.fitting import effective_size
from rclife.probability.methods.roulette import resample
from rclife.probability.problem import Arrays, Executor
from rclife.probability.updating.posterior import Posterior

_SAMPLES = (1000, 200_000)
# The weights of many readings are uneven, and the tables still want some thousand points.
_SURVEY_SAMPLES = 4000
# The points that tables get, and the most numbers in them.
_KEPT_POINTS, _KEPT_NUMBERS = (2000, 40_000), 1_000_000
# Each part is resampled by itself, so the parts are the same whatever a sample costs.
_PART = 8192
_TALLY = "tally "


@dataclass(frozen=True)
class Summary:
    """What the observations do to the variables."""

    # Mean and standard deviation (2, quantities).
    before: Floats
    after: Floats
    effective_samples: float
    # The probability of each event, given the readings and the events before it.
    event_chances: Floats
    # Equally likely points, and the model's own counts over such points.
    points: Floats
    tallies: Arrays
    tally_samples: int
    # The log of the observations' probability, but for the readings' constant; its largest error.
    log_evidence: float
    evidence_cov: float


class _Part(NamedTuple):
    chunk: Chunk
    # Its share of all the samples.
    share: float
    # The samples that the model should count, in all parts together.
    tallied: int


def summarise(posterior: Posterior, tallied: int, seed: int, executor: Executor) -> Summary:
    """Sample the posterior's base density. The events' chances hold only if it ignores them."""
    workload, problem = posterior.workload, posterior.problem
    if not posterior.evidence.events:
        workload = replace(workload, seconds=1e-6 + 3e-8 * posterior.dimension)
        workload = workload.plus(posterior.reading * (3 + posterior.candidates))
    samples = max(int(np.clip(workload.affords(0.3), *_SAMPLES)), tallied)
    samples = max(samples, _SURVEY_SAMPLES * (posterior.reading > 0))
    first = _SAMPLES[0] if workload.metered else _SAMPLES[0] // 2
    chunks = Stream(seed, (8,), _PART, first).take(samples)
    parts = [_Part(chunk, chunk.size / samples, tallied) for chunk in chunks]
    sums: Arrays = {}
    points = []
    for found in executor.map(_sample, posterior, parts, samples):
        points.append(found["points"])
        add_by_name(sums, {name: part for name, part in found.items() if name != "points"})
    origin = posterior.evidence.quantities(np.zeros((problem.dimension, 1)))[:, 0]
    passing = np.maximum(sums["passing"], 1e-300)
    tallies = {n.removeprefix(_TALLY): part for n, part in sums.items() if n.startswith(_TALLY)}
    variance = sums["squares"] / passing[-1] / passing[-1]
    return Summary(
        log_evidence=float(posterior.offset + np.log(passing[-1] / samples)),
        evidence_cov=float(np.sqrt(variance)),
        before=_moments(sums["before"] / samples, origin),
        after=_moments(sums["after"] / passing[-1], origin),
        effective_samples=float(sums["passing"][-1] ** 2 / max(sums["squares"], 1e-300)),
        event_chances=passing[1:] / passing[:-1],
        points=np.hstack(points),
        tallies=tallies,
        tally_samples=int(sums["tallied"]),
    )


def _sample(posterior: Posterior, part: _Part) -> Arrays:
    generator, evidence = part.chunk._replace(key=(9,)).generator(), posterior.evidence
    v, log_counts = posterior.draw(posterior.base, part.chunk)
    violations, log_weights = posterior.violations(v, signs=True)
    # The weights by the readings alone, then after each event in turn.
    log_weights += log_counts + posterior.base.weigh(v)[0]
    stages = np.vstack([np.exp(log_weights), ~(violations > 0)]).cumprod(axis=0)
    u, weights = posterior.read(v)[0], stages[-1]
    # About the values at the origin, so that the squares lose no digits.
    origin = evidence.quantities(np.zeros((len(u), 1)))
    before = evidence.quantities(generator.standard_normal((len(u), part.chunk.size))) - origin
    after = np.where(weights > 0, evidence.quantities(u) - origin, 0.0)
    worth = effective_size(weights)
    tallied = round(min(worth, part.share * part.tallied))
    most = part.share * np.clip(_KEPT_NUMBERS // len(u), *_KEPT_POINTS)
    kept = int(np.ceil(min(most, max(worth, part.share * _KEPT_POINTS[0])))) if worth else 0
    return _tally(posterior, u[:, resample(weights, tallied, generator)]) | {
        "tallied": np.array(tallied),
        "points": u[:, resample(weights, kept, generator)],
        "passing": stages.sum(axis=1),
        "squares": weights @ weights,
        "before": np.array([before.sum(axis=1), (before**2).sum(axis=1)]),
        "after": np.array([after @ weights, after**2 @ weights]),
    }


def _tally(posterior: Posterior, u: Floats) -> Arrays:
    sums: Arrays = {}
    for block in posterior.workload.blocks(u.shape[1]):
        add_by_name(sums, posterior.problem.tally(np.ascontiguousarray(u[:, block])))
    return {_TALLY + name: counts for name, counts in sums.items()}


def _moments(powers: Floats, origin: Floats) -> Floats:
    return np.array([origin + powers[0], np.sqrt(np.maximum(powers[1] - powers[0] ** 2, 0.0))])
