"""Importance sampling from a fixed mixture h: one weighted sample serves every row.

    Pf = Σ w f / Σ w,    var = Σ w² (f − Pf)² / (Σ w)²,    w = L(u) φ(u) / h(u)

f is 1 for a failure, or its probability where the load is integrated out, and L is the likelihood
of any observations. This is the self-normalised estimator (Owen, 2013, chapter 9). All rows share
their points and weights, so an estimate lies between 0 and 1, and a row that fails whenever another
does is never less likely. Only rows that are given different observed states have different L.

A sample may grow in stages, each thinned in its own way. Every stage estimates the same sums, and
its weights are scaled by what its points are worth, so that the sharpest stage counts most.
"""

import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.budget import Budget
from rclife.probability.chunks import Chunk, Stream, add_by_name
from rclife.probability.convergence import BY_ROW, ConvergenceLog
from rclife.probability.estimates import Estimates, Status
from rclife.probability.importance.classifier import SECONDS_TO_GUESS
from rclife.probability.importance.constants import SECONDS_TO_WEIGH, SMALLEST, TRUSTED_FAILURES
from rclife.probability.importance.thinning import Lessons, Thinning
from rclife.probability.intervals import TAIL, binomial_lower, binomial_upper, logit_interval
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.phases import phase
from rclife.probability.problem import Arrays, Executor
from rclife.probability.work import Meter

# Rows are summed in pieces that stay in the processor's cache.
_CACHED_NUMBERS = 1 << 16


class _Draw(NamedTuple):
    chunk: Chunk
    mixture: Mixture
    # Rows for which to report where they fail, and which components their variance comes from.
    tracked: Ints | None
    thinning: Thinning | None
    # Rows whose failures are wanted point by point, to learn from.
    taught: Ints | None


class WeightedSample:
    """A growing sample of a mixture, of which only weighted sums are kept."""

    def __init__(
        self,
        integrand: Integrand,
        mixture: Mixture,
        stream: Stream,
        executor: Executor,
        budget: Budget,
        tracked: Ints | None = None,
    ) -> None:
        self._integrand, self._mixture, self._tracked = integrand, mixture, tracked
        self._stream, self._executor, self.budget = stream, executor, budget
        self._convergence = ConvergenceLog(integrand.problem)
        self.problem, self.samples = integrand.problem, 0
        self.sums: Arrays = {}
        # How the next samples are thinned, and the worth of all so far, in unthinned ones.
        self.thinning: Thinning | None = None
        self._worth = 0.0
        # The latest stage's thinning, and its samples and seconds.
        self._stage: Thinning | None = None
        self._latest = 0, 0.0
        self.lessons: list[Lessons] = []

    def grow_to(self, samples: int, taught: Ints | None = None) -> None:
        """Draw until there are this many samples; keep `lessons` on any rows that are `taught`."""
        extra = samples - self.samples
        manner = self._mixture, self._tracked, self.thinning, taught
        draws = [_Draw(chunk, *manner) for chunk in self._stream.take(extra)]
        with phase("importance sampling" if self._tracked is None else "pilot run", self.budget):
            results = self._executor.map(_weigh, self._integrand, draws, extra)
        if self._stage is not self.thinning:
            self._latest, self._stage = (0, 0.0), self.thinning
        for draw, found in zip(draws, results, strict=True):
            if taught is not None:
                found = dict(found)
                self.lessons.append(Lessons.taken_from(found))
            self.budget.spend(draw.chunk.size, seconds := float(found["seconds"]))
            self._latest = self._latest[0] + draw.chunk.size, self._latest[1] + seconds
            self._worth += draw.chunk.size * _worth(self.thinning)
            heaviest = np.maximum(found["heaviest"], self.sums.get("heaviest", 0.0))
            add_by_name(self.sums, found)
            self.sums["heaviest"] = heaviest
            self.samples += draw.chunk.size
            if self._tracked is None:
                self._convergence.record(self.samples, self.sums)

    @property
    def price(self) -> float:
        """The nominal seconds of a sample, as the latest have been thinned."""
        samples, seconds = self._latest
        if samples:
            return seconds / samples
        return self._integrand.workload.seconds + _weighing(self._mixture)

    @property
    def drawing(self) -> float:
        """The nominal seconds to draw and weigh a point, without the model."""
        return self._integrand.drawing + _weighing(self._mixture)

    def periods(self) -> "WeightedSample":
        """Return a view whose rows are the differences of the problem's `periods`."""
        view = copy.copy(self)
        view.sums = self.sums | {name: self.sums[f"{name} between"] for name in BY_ROW}
        return view

    def figures(self) -> Floats:
        """Return each row's estimate and bounds: (3, rows)."""
        found = _from_sums(self.sums, self.samples)
        return np.array([found.pf, found.lower, found.upper])

    @property
    def pf(self) -> Floats:
        """Each row's estimate."""
        return _mean_and_error(self.sums["failed"], self.sums["weights"])[0]

    @property
    def effective_failures(self) -> Floats:
        """The number of equally weighted failures that each row's are worth."""
        return _effective_failures(self.sums["failed"])

    @property
    def effective_size(self) -> float:
        """The number of equally weighted samples that all are worth, for the row served worst."""
        total, squares = self.sums["weights"]
        return float((total**2 / np.maximum(squares, 1e-300)).min())

    @property
    def sure_upper(self) -> Floats:
        """An upper bound of each row that holds even if the mixture misses a region."""
        plain = _plain_size(self.sums)
        return binomial_upper(self.pf * plain, plain)

    def needed(self, cov: float) -> Floats:
        """Predict the samples at which each row reaches this cov; infinite if none has failed."""
        pf, std = _mean_and_error(self.sums["failed"], self.sums["weights"])
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = np.maximum((std / pf / cov) ** 2, TRUSTED_FAILURES / self.effective_failures)
        more = (growth - 1) * np.where(
            growth > 1, self._worth / _worth(self.thinning), self.samples
        )
        return np.where(pf > SMALLEST, self.samples + more, np.inf)

    def estimates(self) -> Estimates:
        """Return the estimates so far, with their trace."""
        estimates = _from_sums(self.sums, self.samples)
        estimates.trace = self._convergence.trace(_from_sums)
        return estimates


def _weigh(integrand: Integrand, draw: _Draw) -> Arrays:
    sums: Arrays = {}
    heaviest, meter, periods = 0.0, Meter(), integrand.problem.periods
    lessons, thinning, states = [], draw.thinning, integrand.states
    for block in integrand.workload.blocks(draw.chunk.size):
        drawn = partial(thinning.draw, integrand) if thinning else integrand.draw
        u, log_counts = drawn(draw.mixture, draw.chunk.part(block))
        log_counts += np.log(_worth(thinning))
        failed, log_weights = integrand.failures(u)
        log_ratios, parts = draw.mixture.weigh(u)
        log_weights = np.atleast_2d(log_weights)
        weights = np.exp(log_counts + log_ratios + log_weights)
        heaviest, possible = max(heaviest, weights.max()), log_weights > -np.inf
        most = integrand.at_most(u, failed)
        found = _sums_by_state(states, failed, most, weights, possible)
        if draw.taught is not None:
            own, either = most[draw.taught], log_weights.max(axis=0)
            if len(weights) > 1:
                own *= (weights / np.maximum(weights.max(axis=0), 1e-300))[states[draw.taught]]
            lessons.append(Lessons.of(integrand, draw.mixture, u, log_counts, own, either))
        if draw.tracked is not None:
            terms = most[draw.tracked] * weights[states[draw.tracked] if len(weights) > 1 else 0]
            found["moments"], found["variance_shares"] = terms @ u.T, terms**2 @ parts.T
        elif periods is not None:
            first, second = failed[periods]
            between = np.where(first == 1, 0.0, np.maximum(second - first, 0.0))
            highest = (
                between
                if most is failed
                else np.where(np.isnan(between), most[periods[1]], between)
            )
            apart = _sums_by_state(states[periods[1]], between, highest, weights, possible)
            found |= {f"{name} between": part for name, part in apart.items()}
        add_by_name(sums, found)
    each = _weighing(draw.mixture)
    each += thinning.spare * (each + integrand.drawing + SECONDS_TO_GUESS) if thinning else 0.0
    seconds = integrand.workload.taken(draw.chunk.size, meter) + draw.chunk.size * each
    sums |= Lessons.joined(lessons).packed() if lessons else {}
    return sums | {"heaviest": np.array(heaviest), "seconds": np.array(seconds)}


def _worth(thinning: Thinning | None) -> float:
    return thinning.gain if thinning else 1.0


def _weighing(mixture: Mixture) -> float:
    components, dimension = mixture.means.shape
    return float(np.dot(SECONDS_TO_WEIGH, (dimension, components, dimension * components)))


def _sums_by_state(
    states: Ints, failed: Floats, most: Floats, weights: Floats, possible: Bools
) -> Arrays:
    """Sum each row with the weights (state, n) of its own state."""
    if len(weights) == 1:
        return _sums_by_row(failed, most, weights[0], possible[0])
    rows = [np.flatnonzero(states == state) for state in range(len(weights))]
    parts = [
        _sums_by_row(failed[own], most[own], *weighing)
        for own, *weighing in zip(rows, weights, possible, strict=True)
    ]
    order = np.argsort(np.concatenate(rows))
    return {name: np.hstack([part[name] for part in parts])[..., order] for name in BY_ROW}


def _sums_by_row(failed: Floats, most: Floats, weights: Floats, possible: Bools) -> Arrays:
    """Return the sums with the unresolved points at their `most`, and as safe; the number of those
    points; and the sums of w and w²."""
    size = max(_CACHED_NUMBERS // len(weights), 1)
    pieces = (failed[at : at + size] for at in range(0, max(len(failed), 1), size))
    worst = np.hstack([_sums(piece * weights, weights) for piece in pieces])
    best, counts = worst.copy(), np.zeros(len(failed), np.int64)
    if (doubtful := np.flatnonzero(np.isnan(worst[0]))).size:
        unknown = np.isnan(own := failed[doubtful])
        worst[:, doubtful] = _sums(most[doubtful] * weights, weights)
        best[:, doubtful] = _sums(np.where(unknown, 0.0, own) * weights, weights)
        counts[doubtful] = np.count_nonzero(unknown & possible, axis=1)
    totals = np.tile([[weights.sum()], [weights @ weights]], len(failed))
    return {"failed": worst, "resolved": best, "unresolved": counts, "weights": totals}


def _sums(terms: Floats, weights: Floats) -> Floats:
    """Sum each row's w f, (w f)² and w² f."""
    return np.array([terms.sum(axis=1), np.einsum("ij,ij->i", terms, terms), terms @ weights])


def _mean_and_error(sums: Floats, weights: Floats) -> tuple[Floats, Floats]:
    total = np.maximum(weights[0], 1e-300)
    mean = sums[0] / total
    mean = np.where(mean > 1 - 1e-13, 1.0, mean)
    squares = sums[1] - 2 * mean * sums[2] + mean**2 * weights[1]
    return mean, np.sqrt(np.maximum(squares, 0.0)) / total


def _effective_failures(sums: Floats) -> Floats:
    return np.where(sums[1] > SMALLEST**2, sums[0] ** 2 / np.maximum(sums[1], 1e-300), 0.0)


def _plain_size(sums: Arrays) -> Floats:
    """The plain samples that would be at least as informative about each row."""
    return np.asarray(sums["weights"][0] / max(sums["heaviest"], 1e-300))


def _bounds(sums: Floats, every: Arrays) -> tuple[Floats, Floats]:
    """Normal bounds where the sample can be trusted; elsewhere, those of its heaviest weight."""
    pf, std = _mean_and_error(sums, every["weights"])
    failures = _effective_failures(sums)
    lower, upper = logit_interval(pf, std, stdtrit(np.maximum(failures, 2.0), 1 - TAIL))
    plain = _plain_size(every)
    # By Markov's inequality, an unbiased estimate is seldom many times too large.
    lower = np.where(failures < TRUSTED_FAILURES, TAIL * pf * (pf > SMALLEST), lower)
    upper = np.where(failures < TRUSTED_FAILURES, binomial_upper(pf * plain, plain), upper)
    few_survivors = (1 - pf) * plain < TRUSTED_FAILURES
    lower = np.where(few_survivors, binomial_lower(pf * plain, plain), lower)
    return lower, np.where(few_survivors, binomial_upper(pf * plain, plain), upper)


def _from_sums(sums: Arrays, samples: int) -> Estimates:
    estimates = Estimates.blank(len(sums["unresolved"]), "importance")
    pf, std = _mean_and_error(sums["failed"], sums["weights"])
    estimates.pf = pf
    estimates.lower = _bounds(sums["resolved"], sums)[0]
    estimates.upper = _bounds(sums["failed"], sums)[1]
    estimates.cov = std / np.where(pf > SMALLEST, pf, np.nan)
    estimates.evaluations[:] = samples
    estimates.unresolved[:] = sums["unresolved"]
    estimates.mark(_effective_failures(sums["failed"]) < TRUSTED_FAILURES, Status.BUDGET_EXHAUSTED)
    estimates.mark(pf == 0, Status.NO_FAILURES)
    estimates.mark_unresolved(pf - _mean_and_error(sums["resolved"], sums["weights"])[0])
    return estimates
