"""Loads that return and relieve a structure."""

import numpy as np
import pytest
from scipy import stats

import rclife
from rclife.case import parse_case
from tests.analysis.test_load_processes import BEAM, DAMAGING, FORMULA, problem_of

# The wind lifts a beam that carries 150 kN, and whose weight is above that in one case of ten.
WEIGHT = "variables.S={distribution: normal, mean: 140 kN, std: 8 kN}"
LIFTED = {
    "formula": (FORMULA, WEIGHT, "limit_states.g.g=R - S + W"),
    "beam": (BEAM, WEIGHT, "loads.wind.0.Fy=W", "analysis.increase=null"),
    "damage": (
        *(BEAM, WEIGHT, "loads.wind.0.Fy=W", DAMAGING, "analysis.model=lumped_damage"),
        *("loads.snow.0.Fy=-S * t / life", "variables.life=10 year"),
    ),
}


def run(text, *settings):
    method = "method={type: monte_carlo, samples: 600}"
    result = rclife.run(parse_case(text, [*settings, method, "targets.g=2"]), jobs=1)
    (line,) = result.tables["targets"].rows()
    return line, [warning for warning in result.warnings if " helps in " in warning]


@pytest.mark.parametrize("kind", LIFTED)
def test_a_load_that_helps_meets_no_target_until_it_is_said_how_long_it_lasts(kind):
    line, (warning,) = run(*LIFTED[kind])
    assert line["verdict"] == "unresolved" and "W helps" in line["reason"]
    assert "variables.W: W helps in 'g'" in warning and "'lasts'" in warning
    line, warnings = run(*LIFTED[kind], "variables.W.lasts=1 day")
    assert line["verdict"] == "missed" and not warnings
    assert line["pf"] == pytest.approx(stats.norm.sf(10 / 8), abs=0.04)
    line, warnings = run(*LIFTED[kind], "variables.W.lasts=1 year")
    assert line["verdict"] == "met" and not warnings


@pytest.mark.parametrize(
    "wind", ["variables.W.lasts=1 day", "variables.W={preset: wind, characteristic: 90 kN}"]
)
def test_with_no_time_the_advice_is_to_give_one(wind):
    line, (warning,) = run(*LIFTED["beam"], wind, "time=null")
    assert line["verdict"] == "unresolved" and "W helps" in warning and "a 'time'" in warning


@pytest.mark.parametrize(
    "settings",
    [
        ["variables.S=80 kN", "analysis.increase=null"],  # it does harm
        [WEIGHT, "loads.wind.0.Fy=W"],  # it is raised from nothing
        [WEIGHT, "loads.wind=[{members: all, at: 0.5, Fx: W}]", "analysis.increase=null"],
        [*LIFTED["beam"][1:], "variables.S.mean=70 kN"],  # the beam does not need it
    ],
)
def test_a_load_that_is_not_counted_on_draws_no_warning(settings):
    assert not problem_of(BEAM, *settings).reliefs


def test_an_outline_fails_in_the_year_in_which_a_load_helps_least():
    settings = "time.end=40 year", "variables.life=40 year", "variables.W.lasts=1 year"
    problem = problem_of(*LIFTED["damage"], *settings)
    u = np.zeros((problem.dimension, 1))
    u[problem.inputs.places["S"]], u[problem.inputs.places["W"][38]] = 5.0, -4.0
    assert problem.signs(u)[37] > 0 >= problem.signs(u)[38]
    for outline in problem.outlined(), problem.outlined(39):
        assert outline is not problem and outline.signs(u)[39] <= 0 < outline.signs(0 * u)[39]
    assert [draws.shape for draws in problem.renewals] == [(1, 40)]
