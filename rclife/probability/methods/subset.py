"""Subset simulation (Au and Beck, 2001), with an error that allows for its correlated chains.

    Pf = P(F_1) Π P(F_k+1 | F_k),    F_k = {g < b_k},    b_1 > b_2 > … > 0

Every failing point descends from one point of the first, independent level. The estimate is a
sum over these families, and its variance is that of a sum of nearly independent terms (Chan and
Lai, 2013). This counts the correlation within chains, between chains and between levels alike.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.chunks import Chunk, add_by_name
from rclife.probability.estimates import Estimates, Status
from rclife.probability.intervals import TAIL, logit_interval
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.monte_carlo import PlainSample, mark_imprecise
from rclife.probability.methods.particles import LEVEL_PROBABILITY, Chains, Model, subset_levels
from rclife.probability.phases import phase
from rclife.probability.problem import Arrays, Executor, Problem
from rclife.probability.rows import all_series, primary_rows, respect_series
from rclife.probability.settings import NEGLIGIBLE, Settings

_FLOOR = 1e-20
_SERIES_FLOOR = 1e-12
_FIRST_SAMPLES = 2000
_USUAL_LEVELS = 20
# A row's estimate is taken from another row's run if its cov is within this factor of that row's.
_CLOSE_ENOUGH = 1.5


class _Run(NamedTuple):
    # The first row leads the descent; the others are counted on the way.
    rows: Ints
    chunk: Chunk


def subset(problem: Problem, settings: Settings, executor: Executor) -> Estimates:
    """Descend with `samples` on each level, or with as many as `target_cov` needs."""
    plain = PlainSample(problem, settings.seed, executor)
    plain.grow_to(max(problem.tally_samples, settings.samples or _FIRST_SAMPLES))
    estimates = plain.estimates()
    estimates.trace, estimates.method[:] = None, "subset"
    rare = estimates.pf < LEVEL_PROBABILITY
    if settings.samples is None:
        rare |= estimates.cov > settings.cov
    simulation = SubsetSimulation(Integrand(problem), settings, executor)
    series, primary = all_series(problem), primary_rows(problem)
    # Primary series come first, and get the samples that were asked for whatever they cost.
    asked = _USUAL_LEVELS * (settings.samples or 0) * sum(primary[rows[0]] for rows in series)
    budget = max(plain.workload.budget, asked)
    simulation.improve(estimates, [rows[rare[rows]] for rows in series], budget)
    respect_series(estimates, problem.series)
    mark_imprecise(estimates, settings.target_cov if settings.samples else settings.cov)
    estimates.notes.append(
        f"Subset simulation with levels of probability {LEVEL_PROBABILITY}, "
        f"{plain.samples + simulation.evaluations:,} evaluations in all."
    )
    return estimates


class SubsetSimulation:
    """Runs of subset simulation, each of which serves the rows of one series."""

    def __init__(self, integrand: Integrand, settings: Settings, executor: Executor) -> None:
        self._integrand, self._settings, self._executor = integrand, settings, executor
        self.evaluations = 0
        self._runs = 0
        # A call of the model takes one point from each chain.
        self._least = max(_FIRST_SAMPLES, int(integrand.workload.batch / LEVEL_PROBABILITY))

    def improve(self, estimates: Estimates, series: Sequence[Ints], budget: float) -> None:
        """Replace the estimates of these rows, rarest first, while the budget lasts."""
        queue = [rows for rows in series if len(rows)]
        while queue and self.evaluations < budget:
            share = (budget - self.evaluations) / min(len(queue) + 1, 8)
            rows = queue.pop(0)
            found = self._estimate(rows, share)
            reached = np.flatnonzero(found.pf[rows] > 0)
            first = reached[0] if reached.size else len(rows)
            if first == len(rows) or (first > 0 and found.pf[rows[first]] > NEGLIGIBLE):
                # The leader is out of reach, and led nowhere near the others: try a likelier one.
                queue += [rows[max(1, first // 2) :]] if len(rows) > 1 else []
                continue
            standard = _CLOSE_ENOUGH * max(found.cov[rows[first]], self._settings.cov)
            served = rows[found.cov[rows] <= standard]
            estimates.adopt(found, served)
            if (rest := np.setdiff1d(rows[reached], served, assume_unique=True)).size:
                queue.append(rest)

    def _estimate(self, rows: Ints, budget: float) -> Estimates:
        fixed = self._settings.samples
        sums: Arrays = {}
        self._add_runs(sums, rows, fixed or self._least)
        found = self._estimates(sums, rows)
        while not fixed and (covs := found.cov[rows][found.pf[rows] > 0]).size:
            growth = min((covs[0] / self._settings.cov) ** 2, budget / sums["evaluations"])
            if growth <= 1:
                break
            extra = int(sums["samples"] * (min(1.2 * growth, 8) - 1))
            self._add_runs(sums, rows, max(extra, self._least))
            found = self._estimates(sums, rows)
        return found

    def _add_runs(self, sums: Arrays, rows: Ints, samples: int) -> None:
        """Add independent runs, of a size that suits one task."""
        integrand = self._integrand.given(rows[0])
        largest = min(integrand.workload.affords(0.05), 1_000_000 // (integrand.dimension + 1))
        count = -(-samples // max(min(largest, 20_000), self._least))
        keys = [(3, self._runs + number) for number in range(count)]
        runs = [_Run(rows, Chunk(self._settings.seed, key, -(-samples // count))) for key in keys]
        self._runs += count
        with phase("subset simulation"):
            results = self._executor.map(_simulate, integrand, runs)
        for found in results:
            add_by_name(sums, found)
            self.evaluations += int(found["evaluations"])

    def _estimates(self, sums: Arrays, rows: Ints) -> Estimates:
        estimates = Estimates.blank(self._integrand.problem.rows, "subset")
        pf, std, quantile = _mean_and_error(sums["failed"], sums["samples"])
        estimates.pf[rows] = pf
        estimates.upper[rows] = logit_interval(pf, std, quantile)[1]
        estimates.cov[rows] = std / np.where(pf > 0, pf, np.nan)
        resolved = _mean_and_error(sums["resolved"], sums["samples"])
        estimates.lower[rows] = logit_interval(*resolved)[0]
        estimates.evaluations[rows] = sums["evaluations"]
        estimates.unresolved[rows] = sums["unresolved"]
        estimates.mark(rows[pf - resolved[0] > 0.1 * pf], Status.UNRESOLVED)
        return estimates


def model_of(integrand: Integrand, rows: Ints, signs: bool = False) -> Model:
    """Return the margins of some rows, or the `signs` of one, as a model for Markov chains."""

    def one_row(u: Floats) -> tuple[Floats, Floats]:
        margins, log_weights = integrand.row_margins(np.full(u.shape[1], rows[0]), u, signs)
        return margins[None], log_weights

    def several_rows(u: Floats) -> tuple[Floats, Floats]:
        margins, log_weights = np.empty((len(rows), u.shape[1])), np.empty(u.shape[1])
        for block in integrand.workload.blocks(u.shape[1]):
            every, log_weights[block] = integrand.margins(u[:, block])
            margins[:, block] = every[rows]
        return margins, log_weights

    return one_row if len(rows) == 1 else several_rows


def _simulate(integrand: Integrand, run: _Run) -> Arrays:
    generator, size = run.chunk.generator(), run.chunk.size
    chains = Chains(model_of(integrand, run.rows), generator)
    # What each family adds to each row's estimate, times the number of families.
    failed, resolved = np.zeros((2, len(run.rows), size))
    unresolved = np.zeros(len(run.rows), np.int64)
    floor = _FLOOR if len(run.rows) == 1 else _SERIES_FLOOR
    for level in subset_levels(chains, integrand.population(generator, size), floor):
        staying = level.population.take(~level.passing)
        weight = level.probability * size / len(level.population)
        failed += weight * _by_family(~(staying.margins > 0), staying.ancestors, size)
        resolved += weight * _by_family(staying.margins <= 0, staying.ancestors, size)
        unresolved += np.isnan(staying.margins).sum(axis=1)
    return {
        "failed": np.array([(failed**power).sum(axis=1) for power in (1, 2, 4)]),
        "resolved": np.array([(resolved**power).sum(axis=1) for power in (1, 2, 4)]),
        "unresolved": unresolved,
        "samples": np.array(size),
        "evaluations": np.array(chains.evaluations),
    }


def _by_family(counted: Bools, ancestors: Ints, families: int) -> Ints:
    rows, points = np.nonzero(counted)
    cells = rows * families + ancestors[points]
    return np.bincount(cells, minlength=len(counted) * families).reshape(-1, families)


def _mean_and_error(power_sums: Floats, families: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the mean, its standard error, and Student's quantile for the families that count."""
    first, second, fourth = power_sums
    mean = np.minimum(first / families, 1.0)
    std = np.sqrt(np.maximum(second / families - mean**2, 0.0) / families)
    freedom = second**2 / np.maximum(fourth, 1e-300)
    return mean, std, stdtrit(np.maximum(freedom, 1.0) + 1, 1 - TAIL)
