"""Loads as pulse processes, in formulas and frames, against quadrature and against every pulse."""

import numpy as np
import pytest
from scipy import signal, stats
from scipy.special import ndtri

import rclife
from rclife.analysis.case_problem import CaseProblem
from rclife.analysis.first_failures import FirstFailures
from rclife.case import parse_case
from rclife.errors import InputError
from rclife.model.inputs import Inputs
from rclife.model.load_processes import GROUPING_ERROR
from rclife.probability.methods.integrand import integrand_of
from rclife.probability.variables.worst_instant import place_worst_instant
from scripts.check_short_loads import error as grouping_error

CHECK = """
variables:
  R: {distribution: lognormal, mean: 1, std: 0.15}
  G: {distribution: normal, mean: 1, std: 0.1}
  Q1: {distribution: gumbel, mean: 1, std: 0.2, maximum_over: 1 year}
  Q2: {distribution: gumbel, mean: 1, std: 0.4, maximum_over: 1 year}
limit_states:
  g: {type: expression, g: 3.05 * R - 0.4 * G - 0.6 * Q1 - 0.3 * Q2}
"""
LOADS = """
variables:
  R: 150 kN
  S: {distribution: gumbel, mean: 40 kN, std: 12 kN, maximum_over: 1 year}
  W: {distribution: gumbel, mean: 45 kN, std: 13 kN, maximum_over: 1 year}
  arm: 1.5 m
  life: 20 year
time: {end: 10 year}
"""
FORMULA = LOADS + "limit_states: {g: {type: expression, g: R - S - W}}"
# The same margin: a simple beam of 6 m with both loads at its middle.
BEAM = (
    LOADS
    + """
sections: {beam: {given: {EI: 50000 kN*m^2, Mu: R * arm}}}
structure: {length_unit: m, bays: [6], beams: beam}
loads:
  snow: [{members: all, at: 0.5, Fy: -S}]
  wind: [{members: all, at: 0.5, Fy: -W}]
limit_states: {g: {type: collapse}}
analysis: {type: collapse, model: elastic, increase: wind}
"""
)
DAMAGING = (
    "sections.beam.given={EI: 5e4 kN*m^2, Mcr: 0.2 * R * arm, My: 0.9 * R * arm, Mu: R * arm, "
    "rotation_capacity: 0.02}"
)
BOTH = pytest.mark.parametrize("text", [FORMULA, BEAM], ids=["formula", "beam"])
GRID = np.arange(0, 400, 0.05)


def gumbel(mean, std, years=1.0):
    scale = std * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean + scale * (np.log(years) - np.euler_gamma), scale)


def masses(law):
    """What lies below zero is no load."""
    return np.diff(law.cdf(GRID + 0.025), prepend=0.0)


def exact(slow, fast, pulses, strength=150):
    """Pf of so many pulses of the slow load, each with the fast one's maximum in it."""
    return 1 - (1 - masses(slow) @ fast.sf(strength - GRID)) ** pulses


def problem_of(text, *settings):
    return CaseProblem(Inputs.of(parse_case(text, list(settings))))


def counted(text, *settings, samples=20000):
    """The share that has failed by each step, and its standard error at the end."""
    problem = problem_of(text, *settings)
    u = np.random.default_rng(1).standard_normal((problem.dimension, samples))
    margins = problem.margins(u)[[row.location is None for row in problem.labels]]
    assert not np.isnan(margins).any()
    pf = (margins <= 0).mean(axis=1)
    return pf, np.sqrt(pf[-1] * (1 - pf[-1]) / samples)


@pytest.mark.parametrize(("lasts", "beta"), [("null", 4.021), ("0.5 year", 4.143)])
@pytest.mark.parametrize("time", ["null", "{end: 1 year, step: 0.25 year}"])
def test_the_combination_of_two_loads(lasts, beta, time):
    settings = [f"variables.{name}.lasts={lasts}" for name in ("Q1", "Q2")]
    case = parse_case(CHECK, [*settings, f"time={time}", "method.samples=60000"])
    result = rclife.run(case, jobs=1)
    assert result.reliability.columns["beta"][-1] == pytest.approx(beta, abs=0.02)
    assert any("Ferry Borges" in note for note in result.notes)


@BOTH
@pytest.mark.parametrize(
    ("snow", "wind"), [(1, 1), (1, 1 / 1096), (2.5, 1), (0.25, 0.25), (0.25, 1 / 12), (1, 0.5)]
)
@pytest.mark.parametrize("step", [0.4, 5, 25, None])
def test_the_step_does_not_decide_how_loads_combine(text, snow, wind, step):
    settings = [f"variables.S.lasts={snow} year", f"variables.W.lasts={wind} year"]
    if step:
        settings += [f"time.step={step} year"]
    else:  # the same wind, written as its maximum over the reference period
        mean = gumbel(45, 13, 10).mean()
        settings += ["time=null", f"variables.W.mean={mean} kN", "variables.W.maximum_over=10 year"]
    pf, error = counted(text, *settings, samples=6000)
    # A pulse of 2.5 years shares a year's wind with its neighbour, which matters little.
    expected = exact(gumbel(40, 12, min(snow, 1)), gumbel(45, 13, snow), 10 / snow)
    assert abs(pf[-1] - expected) < 3.5 * error + 0.1 * expected * (snow == 2.5)


@pytest.mark.parametrize("step", [1, 5, 25])
def test_three_yearly_loads_have_one_beta_for_every_step(step):
    settings = [
        "variables.Q={distribution: gumbel, mean: 50 kN, std: 12 kN, maximum_over: 1 year}",
        "limit_states.g.g=R - Q - S - W",
        "variables.R=240 kN",
        f"time={{end: 50 year, step: {step} year}}",
    ]
    pf, error = counted(FORMULA, *settings)
    together = signal.fftconvolve(masses(gumbel(50, 12)), masses(gumbel(40, 12)))[: GRID.size]
    assert abs(pf[-1] - 1 + (1 - together @ gumbel(45, 13).sf(240 - GRID)) ** 50) < 3.5 * error


@BOTH
def test_two_short_loads_meet_as_quadrature_has_it(text):
    settings = "variables.S.lasts=1 day", "variables.W.lasts=8 hour", "variables.R=120 kN"
    settings += ("time.step=5 year",)
    inputs = Inputs.of(parse_case(text, list(settings)))
    assert inputs.dimension < 500 and inputs.processes.ranked == ("S",)
    pf, error = counted(text, *settings, samples=8000)
    days = 365.25
    expected = exact(gumbel(40, 12, 1 / days), gumbel(45, 13, 1 / days), 10 * days, 120)
    assert abs(pf[-1] - expected) < 3.5 * error


@pytest.mark.parametrize(("ratio", "pf"), [(0.3, 1e-5), (1.5, 0.1)])
def test_the_coarsest_groups_of_pulses_err_by_less_than_is_said(ratio, pf):
    assert abs(grouping_error(ratio, 365.25 / 60, pf, 100, samples=5000)) < GROUPING_ERROR


EITHER_SIGN = "variables.W={distribution: normal, mean: 0 kN, std: 10 kN, lasts: 1 day}"


@BOTH
def test_a_short_load_of_either_sign_has_both_its_extremes(text):
    settings = [EITHER_SIGN, "variables.S=-10 kN", "variables.R=52 kN", "time.step=5 year"]
    settings += ["limit_states.g.g=R - abs(S + W)"] * (text is FORMULA)
    pf, error = counted(text, *settings)
    assert abs(pf[-1] - 1 + (stats.norm.cdf(6.2) - stats.norm.cdf(-4.2)) ** 3652.5) < 3.5 * error


@BOTH
def test_a_short_load_with_a_small_mean_has_both_its_extremes_too(text):
    settings = [EITHER_SIGN, "variables.W.mean=1 kN", "variables.S=-11 kN", "variables.R=52 kN"]
    settings += ["limit_states.g.g=R - abs(S + W)"] * (text is FORMULA)
    pf, error = counted(text, *settings, samples=2000)
    assert abs(pf[-1] - 1 + (stats.norm.cdf(6.2) - stats.norm.cdf(-4.2)) ** 3652.5) < 3.5 * error


@pytest.mark.slow
def test_auto_finds_the_years_in_which_a_load_is_least():
    settings = [EITHER_SIGN, "variables.W.lasts=1 year", "variables.S=-5 kN", "variables.R=55 kN"]
    settings += ["limit_states.g.g=R - abs(S + W)", "time.end=20 year"]
    last = rclife.run(parse_case(FORMULA, settings), jobs=1).reliability.rows()[-1]
    assert last["status"] == "ok" and last["method"] == "importance"
    assert last["pf"] == pytest.approx(20 * stats.norm.sf([5, 6]).sum(), rel=3.5 * last["cov"])


@pytest.mark.parametrize(
    ("snow", "draw"), [("-S", -6.0), ("-S * (1 + 9 * (t > 0.32 * life) * (t < 0.38 * life))", 0.0)]
)
def test_an_outline_fails_under_a_load_that_reverses_or_passes_in_one_year(snow, draw):
    problem = problem_of(
        BEAM,
        "analysis.model=lumped_damage",
        DAMAGING,
        "variables.W={distribution: normal, mean: 0 kN, std: 30 kN, lasts: 1 year}",
        "variables.S=20 kN",
        f"loads.snow.0.Fy={snow}",
        "time.end=40 year",
    )
    u, row = np.zeros((40, 1)), 39
    u[6] = draw
    for outline in problem.outlined(), problem.outlined(row):
        assert outline is not problem and outline.signs(u)[row] <= 0
    assert problem.signs(u)[5] > 0 >= problem.signs(u)[6]
    assert [draws.shape for draws in problem.renewals] == [(1, 40)]


@pytest.mark.parametrize(("mean", "shape"), [("0 kN", (1, 10)), ("40 kN", (10,))])
def test_a_load_keeps_its_two_tails_beside_one_that_is_integrated_out(mean, shape):
    snow = f"variables.S={{distribution: normal, mean: {mean}, std: 9 kN, maximum_over: 1 year}}"
    integrand = integrand_of(problem_of(BEAM, snow))
    assert integrand.integrates_load and [draws.shape for draws in integrand.renewals] == [shape]


@pytest.mark.parametrize("increase", ["wind", "null"])
def test_an_outline_fails_without_a_short_load_that_helps(increase):
    problem = problem_of(
        BEAM,
        f"analysis={{type: collapse, model: lumped_damage, increase: {increase}}}",
        DAMAGING,
        "variables.W.lasts=1 day",
        "variables.S=80 kN",
        "loads.snow.0.Fy=-S * t / life",
        "loads.wind.0.Fy=W",
        "time.end=40 year",
    )
    outline = problem.outlined(39)
    assert outline is not problem and outline.signs(np.zeros((40, 1)))[39] <= 0


@BOTH
def test_a_short_load_whose_low_values_do_harm_is_refused(text):
    settings = ["variables.S={distribution: normal, mean: 40 kN, std: 9 kN, lasts: 1 day}"]
    settings += ["variables.W=160 kN", "method.samples=500"]
    settings += ["limit_states.g.g=R + S - W" if text is FORMULA else "loads.snow.0.Fy=S"]
    with pytest.raises(InputError, match="lasts: low values of S do harm in 'g'"):
        rclife.run(parse_case(text, settings), jobs=1)


@pytest.mark.parametrize(
    "analysis",
    ["model: elastic", "model: lumped_damage", "model: lumped_damage, increase: wind"],
)
@pytest.mark.parametrize("combined", [False, True])
def test_a_frame_that_ages_is_checked_without_its_short_load(analysis, combined):
    """The wind lifts a beam whose weight grows to 1.5 G, and which carries 150 kN."""
    pf, error = counted(
        BEAM,
        f"analysis={{type: collapse, {analysis}}}",
        DAMAGING,
        "variables.G={distribution: normal, mean: 90 kN, std: 8 kN}",
        "variables.S={distribution: lognormal, mean: 1 N, cov: 0.1, lasts: 5 year}"
        if combined
        else "variables.S=0 kN",
        "variables.W.lasts=1 day",
        "loads.snow.0.Fy=-S - G * (1 + t / life)",
        "loads.wind.0.Fy=W",
        samples=1000,
    )
    assert abs(pf[-1] - stats.norm.sf(10 / 8)) < 3.5 * error


def test_a_short_load_that_only_swells_the_raised_load_is_not_refused():
    settings = ["variables.S={distribution: normal, mean: 400 kN, std: 90 kN, lasts: 1 day}"]
    settings += ["variables.W=60 kN", "loads.snow.0.at=0.01", "analysis.increase=[snow, wind]"]
    result = rclife.run(parse_case(BEAM, [*settings, "method.samples=500"]), jobs=1)
    assert result.reliability.columns["pf"][-1] < 1e-6


def test_a_year_with_few_failures_is_bounded_by_all_the_years_up_to_it(monkeypatch):
    sharp = FirstFailures.figures
    monkeypatch.setattr(FirstFailures, "figures", lambda self: sharp(self) * [[1], [1], [1e3]])
    result = rclife.run(parse_case(FORMULA, ["variables.R=250 kN", "method.samples=8000"]), jobs=1)
    yearly, whole = result.tables["annual"].columns, result.reliability.columns
    assert max(yearly["pf"]) < max(yearly["pf_upper"]) <= whole["pf_upper"][-1] < 1e-3


def test_storms_of_hours_over_a_century_take_one_draw_a_step():
    settings = "variables.S=40 kN", "variables.W.lasts=8 hour", "time.end=100 year"
    result = rclife.run(parse_case(FORMULA, [*settings, "time.step=25 year"]), jobs=1)
    assert Inputs.of(parse_case(result.case)).dimension == 4
    assert result.reliability.columns["pf"][-1] == pytest.approx(gumbel(45, 13, 100).sf(110), 1e-6)


@BOTH
def test_a_sustained_load_holds_its_value_between_renewals(text):
    settings = "variables.S={distribution: gamma, mean: 60 kN, std: 25 kN, lasts: 5 year}"
    pf, error = counted(text, settings, "variables.W.lasts=1 day")
    sustained = stats.gamma((60 / 25) ** 2, scale=25**2 / 60)
    first = [exact(sustained, gumbel(45, 13, years), 1) for years in range(1, 6)]
    expected = [*first, *(1 - (1 - first[-1]) * (1 - np.array(first)))]
    assert abs(pf - expected).max() < 3.5 * error


def test_a_load_that_outlasts_the_steps_is_integrated_once_a_pulse():
    problem = problem_of(FORMULA, "variables.S=40 kN", "variables.W.lasts=4 year")
    stands = gumbel(45, 13).cdf(110)
    found = problem.conditional.probabilities(np.zeros((0, 1)))[:, 0]
    assert found == pytest.approx(1 - stands ** np.ceil(np.arange(1, 11) / 4))


@BOTH
def test_a_short_load_that_helps_is_not_counted_on(text):
    helping = "limit_states.g.g=R + S - W" if text is FORMULA else "loads.snow.0.Fy=S"
    settings = helping, "variables.R=110 kN", "variables.S.lasts=1 day"
    pf, error = counted(text, *settings, "variables.S.mean=20 kN", "variables.S.std=3 kN")
    assert abs(pf[-1] - gumbel(45, 13, 10).sf(110)) < 3.5 * error


@BOTH
@pytest.mark.parametrize("step", [1, 10])
@pytest.mark.parametrize("what", ["load", "parameter", "both"])
def test_a_load_or_its_parameters_follow_the_age(text, step, what):
    settings = ["variables.S=40 kN", f"time.step={step} year"]
    growth = 1 + np.arange(1, 11) / 20
    laws = gumbel(45 * (1 if what == "load" else growth), 13)
    if what != "load":
        settings += [
            "variables.growth=1 + t / life",
            "variables.W.mean=w * growth",
            "variables.w=45 kN",
        ]
    if what != "parameter":
        path = "limit_states.g.g=R - S - W" if text is FORMULA else "loads.wind.0.Fy=-W"
        settings += [f"{path} * (1 + t / life)"] + ["time.step=1 year"] * (text is FORMULA)
    expected = 1 - np.cumprod(laws.cdf(110 / (1 if what == "parameter" else growth)))
    problem = problem_of(text, *settings)
    found = problem.conditional.probabilities(np.zeros((0, 1)))[:10, 0]
    assert found == pytest.approx(expected, rel=1e-5)
    pf, error = counted(text, *settings, samples=5000)
    assert abs(pf[-1] - expected[-1]) < 3.5 * error


@pytest.mark.parametrize("model", ["plastic", "lumped_damage"])
@pytest.mark.parametrize("time", ["null", "{end: 1 year, step: 0.5 year}"])
def test_every_model_fails_where_the_formula_does(model, time):
    settings = ["variables.S.lasts=0.25 year", "variables.W.lasts=1 day", "variables.R=100 kN"]
    settings += [f"time={time}"]
    given = "{EI: 5e4 kN*m2, Mcr: 30 kN*m, My: 130 kN*m, Mu: R * arm, rotation_capacity: 0.03}"
    beam = problem_of(BEAM, *settings, f"analysis.model={model}", f"sections.beam.given={given}")
    u = np.random.default_rng(2).standard_normal((beam.dimension, 128))
    margins = problem_of(FORMULA, *settings).margins(u)
    found, clear = beam.margins(u)[: len(margins)], abs(margins) > 1500
    assert (margins <= 0).sum() > 5 and not np.isnan(found).any()
    assert ((found <= 0) == (margins <= 0))[clear].all()


def test_a_survival_with_no_time_met_other_pulses():
    settings = ["time=null", "variables.S.lasts=0.5 year", "variables.W.lasts=0.5 year"]
    settings += ["variables.R=110 kN", "observations=[{limit_state: g, failed: false}]"]
    result = rclife.run(parse_case(FORMULA, [*settings, "method.samples=20000"]), jobs=1)
    expected = exact(gumbel(40, 12, 0.5), gumbel(45, 13, 0.5), 2, 110)
    assert result.reliability.columns["beta"][0] == pytest.approx(-ndtri(expected), abs=0.06)


def test_placing_the_worst_instant_leaves_the_draws_standard_normal():
    generator, draws = np.random.default_rng(3), np.arange(15).reshape(3, 5)
    u, added = generator.standard_normal((15, 20000)), generator.standard_normal((4, 20000))
    place_worst_instant(u, draws, added)
    assert abs(np.cov(u) - np.eye(15)).max() < 0.04
    radii = (u[draws] ** 2).sum(axis=0)
    assert abs(np.corrcoef(radii) - np.eye(5)).max() < 0.03
    assert stats.kstest(radii.ravel(), stats.chi2(3).cdf).pvalue > 0.01
    assert stats.kstest(stats.chi2(3).cdf(radii.max(axis=0)) ** 5, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["sections.beam.given.Mu=R * arm * (1 - t / life)"], "Mu: only loads and formulas"),
        (["variables.W.cov=0.1 + t / life", "variables.W.std=null"], "cov: this cannot follow"),
        (["variables.W.std=R * (0.1 - t / life)"], "at year 3: std cannot be negative"),
        (["variables.W.mean=R * (1 + t / life)", "variables.W.maximum_over=null"], "drawn once"),
        (["variables.W.lasts=1 day", "correlations=[[S, W, 0.5]]"], "only if each 'lasts'"),
        (["variables.W.lasts=0.01 second"], "lasts: this is beyond the limit"),
        (["time=null", "loads.wind.0.Fy=-W * t / life"], "only a case with `time` has an age"),
    ],
)
def test_plain_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        parse_case(BEAM, settings)


@BOTH
def test_auto_finds_the_instant_at_which_loads_meet(text):
    settings = ["variables.R=230 kN", "variables.W.lasts=8 hour", "time.end=8 year"]
    result = rclife.run(
        parse_case(text, [*settings, "method={type: importance, samples: 3000}"]), jobs=1
    )
    expected = exact(gumbel(40, 12), gumbel(45, 13), 8, 230)
    assert result.reliability.columns["beta"][7] == pytest.approx(-ndtri(expected), abs=0.02)
    assert not any("differed" in warning for warning in result.warnings)


def test_form_meets_no_target_on_one_instant_of_many():
    case = parse_case(FORMULA, ["variables.R=230 kN", "method=form", "targets.g=4.3"])
    assert -ndtri(exact(gumbel(40, 12), gumbel(45, 13), 10, 230)) < 4.3
    assert rclife.run(case, jobs=1).tables["targets"].columns["verdict"][0] != "met"
