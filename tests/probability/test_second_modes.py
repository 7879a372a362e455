"""A second way to fail, which holds a small part of Pf, in a model too slow for a full search."""

import numpy as np
import pytest
from scipy import optimize, stats

import rclife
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


# Four simple spans. Uplift may break three of them in any year; the fourth has a growing weight.
SPANS = """
variables:
  G: {distribution: normal, mean: 130 kN, cov: 0.115}
  M: 300 kN*m
  Q: {distribution: gumbel, mean: 60 kN, cov: 0.1, maximum_over: 1 year, lasts: 1 day}
  R: {distribution: lognormal, mean: 1, cov: 0.1}
  R4: {distribution: lognormal, mean: 1, cov: 0.03}
  life: 30 year
sections:
  b:
    given: {EI: 5e4 kN*m^2, Mcr: 30 kN*m, My: 0.9*M*R, Mu: M*R, rotation_capacity: 0.02,
            hogging: {My: 0.9*0.95*M*R, Mu: 0.95*M*R}}
  l:
    given: {EI: 5e4 kN*m^2, Mcr: 30 kN*m, My: 0.9*M*R4, Mu: M*R4, rotation_capacity: 0.02,
            hogging: {My: 0.9*0.8*M*R4, Mu: 0.8*M*R4}}
structure:
  length_unit: m
  nodes: {A0: [0, 0], A1: [0, 3], A2: [0, 6], A3: [0, 9],
          B0: [6, 0], B1: [6, 3], B2: [6, 6], B3: [6, 9]}
  members:
    m0: {nodes: [A0, B0], section: b}
    m1: {nodes: [A1, B1], section: b}
    m2: {nodes: [A2, B2], section: b}
    m3: {nodes: [A3, B3], section: l}
  supports: {A0: pinned, A1: pinned, A2: pinned, A3: pinned,
             B0: roller, B1: roller, B2: roller, B3: roller}
loads:
  dead: [{members: m3, at: 0.5, Fy: -G*(0.5+0.5*t/life)}]
  live: [{members: all, at: 0.5, Fy: Q}]
time: {end: 30 year}
limit_states: {c: {type: collapse}}
analysis: {type: collapse, model: lumped_damage, increase: live}
method: {seed: 1}
targets: {c: {beta: 4.3, period: 30 year}}
"""


@pytest.mark.slow
def test_a_mode_that_decides_only_the_early_years_is_kept():
    rows = rclife.run(parse_case(SPANS), jobs=1).reliability.rows()
    spread, scale = np.sqrt(np.log(1.01)), 6 * np.sqrt(6) / np.pi
    load = stats.gumbel_r(60 - np.euler_gamma * scale, scale)
    yearly = stats.norm.expect(lambda u: load.sf(190 * np.exp(spread * (u - spread / 2))), epsabs=0)
    for row in rows:
        if row["location"] is None and row["time"] in (1, 5, 10):
            assert row["pf_lower"] < row["time"] * yearly < row["pf_upper"]
