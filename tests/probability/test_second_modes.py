"""A second way to fail, which holds a small part of Pf, in a model too slow for a full search."""

import numpy as np
import pytest
from scipy import optimize, stats

from rclife.analysis.case_problem import CaseProblem
from rclife.case import parse_case
from rclife.model.inputs import Inputs
from rclife.probability.estimation import estimate
from rclife.probability.importance.mode_search import search_modes
from rclife.probability.methods.integrand import integrand_of
from rclife.probability.problem import InProcess
from rclife.probability.settings import Settings
from tests.probability.problems import Margins

CASE = """
variables:
  R: {distribution: normal, mean: 200, std: 10}
  V: {distribution: normal, mean: 330, std: 50}
  Q: {distribution: gumbel, mean: 60, std: 9, maximum_over: 1 year}
  life: 20 year
limit_states: {g: {type: expression, g: "min(R - 30 * t / life - Q, V - Q)"}}
time: {end: 20 year}
"""


def largest(years):
    scale = 9 * np.sqrt(6) / np.pi
    return stats.gumbel_r(60 + scale * (np.log(years) - np.euler_gamma), scale)


def test_the_modes_of_a_structure_that_ages_under_a_yearly_load_are_found():
    def index(mean, std):
        def distance(u):
            return np.hypot(u, (mean - largest(20).isf(stats.norm.sf(u))) / std)

        return optimize.minimize_scalar(distance, bounds=(0, 8)).fun

    integrand = integrand_of(CaseProblem(Inputs.of(parse_case(CASE))))
    found = search_modes(integrand, 19, np.random.default_rng(1), 8000)
    expected = sorted([index(170, 10), index(330, 50)])
    assert np.linalg.norm(found.centres, axis=1) == pytest.approx(expected, abs=0.05)


def test_a_model_of_ten_milliseconds_still_has_its_modes_searched():
    settings = ["time=null", "limit_states.g.g=min(R - 55 - Q, V - Q)"]
    problem = CaseProblem(Inputs.of(parse_case(CASE, settings)))
    problem.cost, problem.batch = 0.01, 256
    found = estimate(problem, Settings(seed=1), InProcess())
    pf = largest(1).expect(lambda q: 1 - stats.norm.sf(q, 145, 10) * stats.norm.sf(q, 330, 50))
    assert found.pf[0] == pytest.approx(pf, rel=3 * found.cov[0])
    assert "2 failure modes of a row were each searched" in found.notes[-1]


def test_an_early_row_with_few_failures_takes_the_bound_of_a_later_one():
    def rows(u):
        return [6 - u[1], np.minimum(6 - u[1], 5 - u[0]), np.minimum(6 - u[1], 4 - u[0])]

    problem = Margins(12, rows, cost=2e-3, batch=256, series=[np.arange(3)])
    found = estimate(problem, Settings(samples=6000, seed=2), InProcess())
    assert found.cov[0] > 0.2 > found.cov[1]
    assert stats.norm.sf(6) < found.upper[0] == found.upper[1]
