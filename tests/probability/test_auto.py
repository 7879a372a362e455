"""The default method, on single rows and on whole histories."""

import numpy as np
import pytest
from scipy.special import log_ndtr, ndtr, ndtri

from rclife.case import vary_case
from rclife.probability.estimates import Estimates, Status
from rclife.probability.estimation import estimate
from rclife.probability.methods.maxima import from_maxima
from rclife.probability.problem import Conditional, InProcess
from rclife.probability.rows import respect_series
from rclife.probability.settings import Settings
from tests.probability.problems import (
    COLLECTION,
    HARD,
    Margins,
    formula_case,
    law,
    rows_of,
    uniform,
)


@pytest.mark.parametrize(
    ("name", "cov", "error"),
    [*((name, 0.01, 0.03) for name in COLLECTION), *((name, 0.04, 0.15) for name in HARD)],
)
def test_known_problems_come_within_their_error(name, cov, error):
    known = (COLLECTION | HARD)[name]
    (row,) = rows_of(known.case(target_cov=cov))
    assert row["pf"] == pytest.approx(known.pf, rel=error)
    assert row["status"] == "ok"
    assert row["cov"] <= cov


def test_a_spent_budget_gives_bounds_and_says_so():
    known = COLLECTION["RP25"]
    (row,) = rows_of(known.case(target_cov=0.001, samples=60_000))
    assert row["status"] == "budget_exhausted"
    assert row["evaluations"] <= 60_000
    assert row["pf_lower"] < known.pf < row["pf_upper"]


def test_an_impossible_failure_is_only_bounded():
    case = formula_case({"R": uniform(2, 3), "S": uniform(0, 1)}, "R - S", samples=200_000)
    (row,) = rows_of(case)
    assert (row["pf"], row["beta"], row["status"]) == (0, None, "no_failures")
    assert 3 / 200_000 <= row["pf_upper"] < 1e-4


LEVELS = np.linspace(9, -3, 25)


def hinge_map(u):
    """Three hinges along 25 load levels, the frame that any of them fails, and one out of reach."""
    hinges = LEVELS[None, :, None] + np.array([0.0, 0.5, 1.0])[:, None, None] - u[:3, None]
    return np.vstack([hinges.min(axis=0), *hinges, np.full_like(hinges[0], np.inf)])


def hinge_problem(**attributes):
    series = list(np.arange(125).reshape(5, 25))
    return Margins(8, hinge_map, series=series, primary=np.arange(125) < 25, **attributes)


def hinge_probabilities():
    logs = log_ndtr(LEVELS + np.array([0.0, 0.5, 1.0])[:, None])
    return -np.expm1(np.vstack([logs.sum(axis=0), logs, np.zeros(25)]))


@pytest.mark.parametrize(
    ("method", "attributes"),
    [
        ("auto", {"cost": 3e-5}),
        ("auto", {"cost": 1e-4, "batch": 1024}),
        ("importance", {"cost": 3e-5}),
        ("subset", {"cost": 3e-5}),
    ],
)
def test_one_sample_serves_a_hinge_map(method, attributes):
    found = estimate(hinge_problem(**attributes), Settings(method, target_cov=0.1), InProcess())
    exact = hinge_probabilities()
    pf, upper = found.pf.reshape(5, 25), found.upper.reshape(5, 25)
    assert (np.diff(pf) >= 0).all()
    assert pf[exact > 1e-7] == pytest.approx(exact[exact > 1e-7], rel=0.4)
    assert (upper > 0.7 * exact).all()
    assert set(found.status[100:]) == {"no_failures"}
    assert np.isnan(found.beta[100:]).all()


def test_rows_below_the_floor_are_only_bounded():
    found = estimate(hinge_problem(cost=3e-5), Settings(), InProcess())
    deep = hinge_probabilities().ravel()[:100] < 1e-15
    assert set(found.status[:100][deep]) == {"negligible"}
    assert (found.upper[:100][deep] < 1e-7).all()


def test_a_row_that_a_doubtful_one_lifts_is_not_ok():
    found = Estimates.blank(3, "importance")
    found.pf, found.upper = np.array([4e-5, 8e-6, 2e-4]), np.array([1e-4, 9e-6, 3e-4])
    found.mark(0, Status.METHODS_DISAGREE)
    respect_series(found, [np.arange(3)])
    assert list(found.status) == ["methods_disagree", "methods_disagree", "ok"]
    assert list(found.upper) == [1e-4, 1e-4, 3e-4]


class GivenResistance(Conditional):
    dimension = 1

    def probabilities(self, u):
        return ndtr(-(5 + 0.3 * u))


def test_an_integrated_load_gives_the_same_answer_more_precisely():
    def margin(u):
        return 5 + 0.3 * u[0] - u[1]

    settings = Settings("importance", samples=5000)
    sampled = estimate(Margins(2, margin, cost=1e-4), settings, InProcess())
    problem = Margins(2, margin, cost=1e-4, conditional=GivenResistance())
    integrated = estimate(problem, settings, InProcess())
    assert integrated.pf == pytest.approx(ndtr(-5 / np.hypot(1, 0.3)), rel=0.06)
    assert integrated.cov < sampled.cov / 2


def test_a_load_that_is_the_only_variable_is_integrated_exactly():
    load = law("gumbel", 100, 30) | {"maximum_over": "1 year"}
    case = vary_case(formula_case({"X": load}, "200 - X"), ["time={end: 50 year}"])
    rows = rows_of(case)
    for row, pf in ((rows[0], 7.7793e-3), (rows[-1], 0.32327)):
        assert row["pf_lower"] < pf < row["pf_upper"] < 1.001 * pf


def test_draws_made_from_their_maximum_are_still_independent_normals():
    v = np.random.default_rng(1).standard_normal((7, 100_000))
    u = from_maxima(v, [np.arange(1, 6)])
    assert np.cov(u) == pytest.approx(np.eye(6), abs=0.02)
    assert (u < -2).mean(axis=1) == pytest.approx(ndtr(-2), rel=0.1)
    assert ndtri(ndtr(u[1:].max(axis=0)) ** 5) == pytest.approx(v[6], abs=1e-6)


def test_a_slow_history_fails_in_any_of_its_years():
    def history(u):
        return np.minimum.accumulate(6 + 0.5 * u[0] - u[1:], axis=0)

    years = np.arange(50)
    problem = Margins(51, history, cost=1e-3, batch=1024, series=[years], renewals=[years + 1])
    found = estimate(problem, Settings(), InProcess())
    exact = (years + 1) * ndtr(-6 / np.hypot(1, 0.5))
    assert found.pf[[24, 49]] == pytest.approx(exact[[24, 49]], rel=0.2)
    assert found.evaluations.max() <= 30_000
