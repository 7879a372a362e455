"""Posteriors with several modes or a curved ridge."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from rclife.analysis.observations.updating import apply_observations
from rclife.analysis.run import Run
from rclife.case import parse_case
from rclife.model.inputs import Inputs
from rclife.probability.problem import InProcess
from rclife.probability.settings import Settings
from tests.probability.problems import run, standard
from tests.probability.systems import POSTERIORS, formula, reading, unsigned_offset


def update_of(keys, seed=0):
    case = parse_case(keys, [f"method.seed={seed}"])
    return apply_observations(Run(case, Inputs.of(case), InProcess()))


@pytest.mark.parametrize("name", ["two modes", "sharp product", "ring"])
def test_the_unlikely_part_of_a_posterior_that_fails_is_kept(name):
    exact = POSTERIORS[name]()
    (row,) = run(exact.case(samples=250_000)).reliability.rows()
    assert row["pf"] == pytest.approx(exact.pf, rel=0.2)
    assert row["status"] in ("ok", "budget_exhausted")


def test_the_points_for_tables_are_equally_likely():
    keys = unsigned_offset(10, 0.1).keys
    found = update_of(keys)
    e = found.summary.points[Inputs.of(parse_case(keys)).places["e"][0]]
    # The modes are at u = 0 and u = -2.
    assert np.mean(e < -1) == pytest.approx(1 / (1 + np.exp(2)), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_reading_that_only_rare_values_explain_is_found_with_any_seed(seed):
    keys = formula(standard(2), "x1 - x2", reading("max(x1 - 4, 0)", 0.4, 0.03))
    assert update_of(keys, seed).summary.after[0, 0] == pytest.approx(4.396, abs=0.003)


def test_one_rounded_mode_needs_one_fit():
    found = update_of(formula(standard(3), "4 - x1", reading("x1 + x2 + x3", 2, 0.01)))
    assert (len(found.posterior.whitening), found.missed) == (1, 0)


def test_more_modes_than_can_be_followed_are_owned_up_to():
    readings = [reading(f"abs(x{k})", 1.5, 0.01) for k in range(1, 11)]
    result = run(
        parse_case(formula(standard(11), "5 + x1 - x11", *readings), ["method.samples=2e4"])
    )
    assert result.reliability.rows()[0]["status"] != "ok"
    assert any("more ways than could be followed" in warning for warning in result.warnings)


@pytest.mark.parametrize("slope", [200, 20_000])
def test_a_mode_too_narrow_for_any_population_is_kept(slope):
    second = reading(f"max(x1, -{slope} * (x1 + 2.8))", 0.5, 0.1)
    case = parse_case(formula(standard(2), "3 + x1 - 0.3 * x2", second), ["method.samples=2e4"])
    (row,) = run(case).reliability.rows()
    at = -2.8 - 0.5 / slope
    share = norm.pdf(at) / slope / norm.pdf(0.5, scale=np.hypot(1, 0.1))
    assert row["pf"] == pytest.approx(share * norm.sf((3 + at) / 0.3), rel=0.2)


@pytest.mark.parametrize(("missed", "status"), [(1e-4, "ok"), (1e-2, "methods_disagree")])
def test_a_thin_fringe_of_the_posterior_doubts_only_the_rows_that_it_could_decide(missed, status):
    found = update_of(formula(standard(2), "2 - x1", reading("x2", 1, 0.1)))
    settings = Settings(samples=20_000)
    whole = found.estimates(settings, InProcess())[0]
    doubted = replace(found, missed=missed).estimates(settings, InProcess())[0]
    assert doubted.status[0] == status
    assert doubted.upper[0] >= whole.upper[0] + 0.999 * missed
    assert bool(doubted.warnings) == (status != "ok")
