"""What spares a slow model its evaluations: thinning, reweighted levels and small floors."""

import numpy as np
import pytest
from scipy.special import ndtr

from rclife.probability.budget import Budget
from rclife.probability.chunks import Chunk, Stream
from rclife.probability.estimation import estimate
from rclife.probability.importance.failure_regions import (
    RegionSearch,
    find_regions,
    find_regions_spread,
)
from rclife.probability.importance.smooth_load import by_levels
from rclife.probability.importance.thinning import Lessons, Thinning
from rclife.probability.importance.weighted import WeightedSample
from rclife.probability.methods.integrand import Integrand, integrand_of
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.particles import Chains
from rclife.probability.methods.roulette import survivors
from rclife.probability.methods.subset import model_of
from rclife.probability.problem import Conditional, InProcess, Problem
from rclife.probability.settings import Settings
from rclife.probability.work import charge
from tests.probability.problems import Margins


def test_survivors_stand_for_all_the_draws():
    generator, scores = np.random.default_rng(0), np.geomspace(1, 30, 40)
    counts = np.zeros(40)
    for _ in range(2000):
        kept, log_counts = survivors(scores, 12, generator)
        assert len(set(kept)) == 12
        # Any part of them will do, as they come in random order.
        counts[kept[:6]] += np.exp(log_counts[:6]) * 40 / 6 / 2000
    assert counts == pytest.approx(1, rel=0.45)
    assert counts.sum() == pytest.approx(40, rel=0.05)


def next_year(u):
    """It has stood until now and fails in the next year; and it fails by then."""
    margin = 2.46 - u[:4].sum(axis=0) / 2
    return [abs(margin + 0.04) - 0.04, margin]


def test_a_thin_region_takes_fewer_evaluations_than_any_normal_density_needs():
    found = estimate(Margins(30, next_year, cost=5e-3, batch=256), Settings(seed=1), InProcess())
    assert found.pf == pytest.approx([ndtr(2.54) - ndtr(2.46), ndtr(-2.46)], rel=0.15)
    assert set(found.status) == {"ok"}
    # Even one on its centre has a relative variance of 30, and so needs 12,000.
    assert found.sample.samples < 11_000


def misled_sample(chunk, samples):
    """Thin by what was learnt where only the first of two regions fails."""

    def sample_of(margin, size):
        integrand, mixture = Integrand(Margins(3, margin)), Mixture.centred(3)
        stream = Stream(1, (6,), size)
        return integrand, WeightedSample(integrand, mixture, stream, InProcess(), Budget(1.0, 1.0))

    integrand, first = sample_of(lambda u: 1.5 - u[0], 600)
    first.grow_to(600, np.array([0]))
    _, sample = sample_of(lambda u: 1.5 - u[:2].max(axis=0), chunk)
    sample.grow_to(500)
    lessons = Lessons.joined(first.lessons)
    sample.thinning = Thinning.learnt(integrand, lessons, np.array([True]), 8, Chunk(1, (10, 1), 0))
    assert sample.thinning.gain > 2
    sample.grow_to(samples)
    return sample


def test_a_wrong_guess_moves_no_estimate():
    pf, lower, upper = misled_sample(8192, 40_000).figures()[:, 0]
    assert lower < 1 - ndtr(1.5) ** 2 < upper < 1.1 * pf


def test_a_thinned_sample_does_not_depend_on_its_chunks():
    assert misled_sample(300, 3000).pf == pytest.approx(misled_sample(2048, 3000).pf, rel=1e-12)


class Given(Conditional):
    def __init__(self, dimension, index):
        self.dimension, self._index = dimension, index

    def probabilities(self, u):
        return ndtr(-self._index(u))[None]


def loaded(dimension, index, **attributes):
    given = Given(dimension, index)
    return Margins(dimension + 1, lambda u: index(u[:-1]) - u[-1], conditional=given, **attributes)


@pytest.mark.parametrize(("slope", "most"), [(0.0, 800), (0.3, 1800), (5.0, 9000)])
def test_levels_that_only_raise_the_load_take_no_evaluations(slope, most):
    integrand = integrand_of(loaded(2, lambda u: 5 * np.hypot(1, slope) - slope * u[0]))
    generator, found = np.random.default_rng(0), []
    for _ in range(12):
        chains = Chains(model_of(integrand, np.array([0])), generator)
        failures, probability = by_levels(chains, integrand.population(generator, 250))
        assert (integrand.margins(failures.u)[0] < 1e-9).all()
        assert chains.evaluations < most
        found.append(probability)
    assert np.mean(found) == pytest.approx(ndtr(-5), rel=0.35)


@pytest.mark.parametrize("dimension", [3, 20])
def test_a_sudden_weakness_is_not_hidden_by_the_load(dimension):
    problem = loaded(dimension, lambda u: np.where(u[1] > 5, -np.inf, 5.2 - 0.3 * u[0]), cost=5e-5)
    found = estimate(problem, Settings(seed=1), InProcess())
    assert found.pf[0] == pytest.approx(ndtr(-5) + ndtr(-5.2 / np.hypot(1, 0.3)), rel=0.15)


def test_a_smooth_rare_failure_takes_under_15_000_evaluations():
    problem = loaded(3, lambda u: 5.2 - 0.3 * u[0], cost=5e-5)
    found = estimate(problem, Settings(), InProcess())
    assert found.lower[0] < ndtr(-5.2 / np.hypot(1, 0.3)) < found.upper[0]
    assert (found.status[0], found.evaluations[0] < 15_000) == ("ok", True)


class Outlined(Problem):
    """A history of seven variables and a load, which charges `cost` for each evaluation."""

    dimension, rows, batch = 8, 1, 48

    def __init__(self, cost, outline=None):
        self.cost, self.metered, self._outline = cost, cost, outline
        self.conditional = Given(7, self._index)

    def _index(self, u):
        charge(self.cost * u.shape[1])
        return 4.4 - 0.4 * u[0]

    def margins(self, u):
        return (self._index(u) - u[-1])[None]

    def outlined(self, row=None):
        return self._outline or self


def test_a_history_that_takes_a_third_of_a_second_gets_its_rare_answer():
    found = estimate(Outlined(0.35, Outlined(0.03)), Settings(), InProcess())
    assert found.pf[0] == pytest.approx(ndtr(-4.4 / np.hypot(1, 0.4)), rel=0.15)
    assert found.status[0] == "ok"
    assert found.sample.budget.spent < 500


def test_a_search_finds_the_same_when_its_evaluations_are_tasks():
    integrand = Integrand(Margins(5, lambda u: 4 - abs(u[0]), cost=0.02, batch=16))
    task = RegionSearch(0, Chunk(1, (5, 0), 3000), searches=False, chains=False)
    alone, spread = find_regions(integrand, task), find_regions_spread(integrand, task, InProcess())
    for name, values in alone.items():
        assert spread[name] == pytest.approx(values, nan_ok=True)
