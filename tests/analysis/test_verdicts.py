"""Verdicts on a target's own period and load, from today, against quadrature."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtri

import rclife
from rclife.analysis.case_problem import CaseProblem
from rclife.analysis.criteria import criteria_of
from rclife.analysis.observations.evidence import CaseEvidence
from rclife.analysis.rows import Row
from rclife.analysis.solve import Goal, solve
from rclife.analysis.unknown_input import UnknownInput
from rclife.case import parse_case
from rclife.errors import InputError
from rclife.model.history import History
from rclife.model.inputs import Inputs
from rclife.years import YEAR

FORMULA = """
variables:
  R: {distribution: lognormal, mean: 300 kN, cov: 0.10}
  S: {distribution: gumbel, mean: 100 kN, cov: 0.20, maximum_over: 1 year}
  life: 160 year
limit_states:
  g: {type: expression, g: R - S}
method: {samples: 15000}
"""
AGEING = "limit_states.g.g=R * (1 - t / life) - S"
BEAM = """
variables:
  P: {distribution: gumbel, mean: 100 kN, cov: 0.2}
  Mu: {distribution: lognormal, mean: 300 kN*m, cov: 0.10}
sections:
  beam: {given: {EI: 50000 kN*m^2, Mu: Mu}}
structure: {length_unit: m, bays: [6], beams: beam}
loads:
  live: [{members: all, at: 0.5, Fy: -P}]
limit_states:
  collapse: {type: collapse}
analysis: {type: collapse, model: elastic, increase: live}
targets: {collapse: 3.8}
method: {samples: 10000}
"""
YEARLY_BEAM = (BEAM, "variables.P.maximum_over=1 year")
U, WEIGHTS = np.polynomial.hermite_e.hermegauss(120)
WEIGHTS /= WEIGHTS.sum()


def run(text, *settings):
    return rclife.run(parse_case(text, list(settings)), jobs=1)


def target(text, *settings):
    (line,) = run(text, *settings).tables["targets"].rows()
    return line


def lognormal(mean, cov):
    sigma = np.sqrt(np.log1p(cov**2))
    return mean * np.exp(sigma * U - sigma**2 / 2)


def gumbel(mean, cov):
    scale = mean * cov * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def standing(years, loss=0.0, mean=300.0):
    """The chance of standing after each of 0 to so many years."""
    strengths = lognormal(mean, 0.1) * (1 - loss * np.arange(1, years + 1))[:, None]
    return np.append(1.0, np.cumprod(gumbel(100, 0.2).cdf(strengths), axis=0) @ WEIGHTS)


def beta_between(survival, first, last):
    return -ndtri(1 - survival[last] / survival[first])


@pytest.mark.parametrize(("step", "ageing", "worst"), [(25, True, 60), (7, False, 46)])
def test_the_worst_year_after_survival_agrees_with_quadrature(step, ageing, worst):
    result = run(
        FORMULA,
        *[AGEING] * ageing,
        f"time={{end: 60 year, step: {step} year}}",
        "observations=[{limit_state: g, time: 45 year, failed: false}]",
        "targets.g={code: en1990, class: RC2, period: 1 year}",
    )
    (line,), (life,) = (result.tables[name].rows() for name in ("targets", "service_life"))
    exact = beta_between(standing(60, ageing / 160), worst - 1, worst)
    assert line["beta"] == pytest.approx(exact, abs=0.02)
    assert (line["time"], line["target"], line["verdict"]) == (worst, 4.7, "missed")
    assert (life["service_life"], life["remaining_life"]) == (45, 0)


def test_each_year_is_as_sharp_as_the_cumulative_row_and_a_late_year_misses():
    result = run(FORMULA, AGEING, "time={end: 50 year}", "targets.g={beta: 3.3, period: 1 year}")
    survival, (line,) = standing(50, 1 / 160), result.tables["targets"].rows()
    assert (line["verdict"], line["beta"]) == ("missed", pytest.approx(3.01, abs=0.01))
    whole = result.reliability.rows()[-1]
    assert line["pf_upper"] / line["pf_lower"] < 1.05 * whole["pf_upper"] / whole["pf_lower"]
    for year in result.tables["annual"].rows():
        age = round(year["time"])
        assert year["beta"] == pytest.approx(beta_between(survival, age - 1, age), abs=0.02)
        assert year["pf_upper"] < 1.15 * year["pf_lower"]


@pytest.mark.parametrize("method", ["auto", "{type: monte_carlo, samples: 40000}", "form"])
def test_targets_and_the_remaining_life_count_from_now(method):
    settings = AGEING, "time={now: 40 year, end: 70 year, step: 1 year}", "targets.g=2.0"
    result = run(FORMULA, *settings, *[f"method={method}"] * (method != "auto"))
    survival = standing(70, 1 / 160)
    (line,), (life,) = (result.tables[name].rows() for name in ("targets", "service_life"))
    assert line["beta"] == pytest.approx(beta_between(survival, 40, 70), abs=0.03)
    betas = [beta_between(survival, 40, age) for age in range(70, 40, -1)]
    left = np.interp(2.0, betas, range(30, 0, -1))
    assert (line["since"], life["remaining_life"]) == (40, pytest.approx(left, abs=0.7))


def test_a_target_of_several_years_is_judged_on_the_worst_of_its_periods():
    line = target(FORMULA, AGEING, "time={end: 40 year}", "targets.g={beta: 3, period: 15 year}")
    assert (line["since"], line["time"], line["target"]) == (25, 40, 3)
    assert line["beta"] == pytest.approx(beta_between(standing(40, 1 / 160), 25, 40), abs=0.02)


ONE_LOAD = """
variables:
  R: 10.15
  S: {distribution: normal, mean: 5, std: 1, maximum_over: 1 year}
limit_states:
  g: {type: expression, g: R - S}
method: form
"""
FIFTY = "variables.S.maximum_over=50 year"


@pytest.mark.parametrize(
    ("beta", "settings", "verdict", "reason"),
    [
        (5.15, ["targets.g={code: en1990, class: RC3}"], "missed", None),
        (5.25, ["targets.g={code: en1990, class: RC3}"], "met", None),
        (4.8, [FIFTY, "targets.g={beta: 4.7, period: 1 year}"], "met", None),
        (4.2, [FIFTY, "targets.g={beta: 4.7, period: 1 year}"], "unresolved", "covers 50 year"),
        (3.7, [FIFTY, "targets.g={beta: 4.7, period: 1 year}"], "missed", None),
        (4.8, ["targets.g={beta: 3.8, period: 50 year}"], "met", None),
        (4.2, ["targets.g={beta: 3.8, period: 50 year}"], "unresolved", "covers 1 year"),
        (3.7, ["targets.g={beta: 3.8, period: 50 year}"], "missed", None),
        (4.2, ["targets.g={code: iso2394, class: great}"], "unresolved", "whole life"),
        (3.7, ["targets.g={code: iso2394, class: great}"], "missed", None),
        (4.2, [FIFTY, "targets.g={code: iso2394, class: great}"], "met", None),
    ],
)
def test_another_period_decides_only_what_it_can(beta, settings, verdict, reason):
    line = target(ONE_LOAD, f"variables.R={5 + beta}", *settings)
    assert line["verdict"] == verdict
    assert line["reason"] is None if reason is None else reason in line["reason"]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ([AGEING, "time={end: 5 year}", "targets.g={beta: 2, period: 50 year}"], "ends before"),
        (
            ["time={end: 5 year}", "observations=[{limit_state: g, time: 5 year, failed: false}]"],
            "no years remain",
        ),
        (["variables.S.maximum_over=null", "time={now: 2 year, end: 5 year}"], "no load returns"),
        (
            ["variables.S.maximum_over=null", "observations=[{limit_state: g, failed: false}]"],
            "very loads",
        ),
    ],
)
def test_a_run_that_does_not_ask_the_question_meets_no_target(settings, reason):
    case = parse_case(FORMULA, ["targets.g=2", "method.samples=3000", *settings])
    (line,) = rclife.run(case, jobs=1).tables["targets"].rows()
    assert line["verdict"] == "unresolved" and reason in line["reason"]
    with pytest.raises(InputError, match=reason):
        solve(case, UnknownInput.read(case, "variables.R.mean"), Goal(), rclife.run)


def test_a_survival_with_no_time_is_that_of_an_earlier_period():
    line = target(
        FORMULA,
        "variables.R.mean=200 kN",
        "variables.S.mean=130 kN",
        "variables.S.maximum_over=50 year",
        "targets.g={code: en1990, class: RC2}",
        "observations=[{limit_state: g, failed: false}]",
    )
    stands = gumbel(130, 0.2).cdf(lognormal(200, 0.1))
    exact = -ndtri(1 - (stands**2 @ WEIGHTS) / (stands @ WEIGHTS))
    assert (line["verdict"], line["beta"]) == ("missed", pytest.approx(exact, abs=0.02))


def test_a_target_is_judged_under_the_loads_as_written():
    line = target(BEAM, "analysis.load_factors={to: 0.7, steps: 7}")
    assert (line["load_factor"], line["verdict"]) == (1, "missed")
    assert line["beta"] == pytest.approx(2.89, abs=0.02)


def test_solve_just_meets_the_worst_year_that_remains():
    settings = AGEING, "time={now: 40 year, end: 50 year}", "targets.g={beta: 3.3, period: 1 year}"
    case = parse_case(FORMULA, [*settings, "method.samples=6000"])
    unknown = UnknownInput.read(case, "variables.R.mean=280 kN,380 kN")
    mean = solve(case, unknown, Goal(), lambda trial: rclife.run(trial, jobs=1)).root.value
    assert beta_between(standing(50, 1 / 160, mean), 49, 50) == pytest.approx(3.3, abs=0.02)


def test_every_table_judges_the_same_years():
    result = run(
        *YEARLY_BEAM,
        "time={now: 20 year, end: 24 year, step: 10 year}",
        "targets.collapse={beta: 2.8, period: 1 year}",
        "analysis.load_factors=[0.9, 1.1]",
        "scenarios={sunk: {settlements: {B0: 10 mm}, probability: 0.3}}",
        "costs={failure: {collapse: 1e6}}",
        "repair_options={idle: {time: 22 year, action: stop_corrosion, cost: 1000}}",
    )
    stands = gumbel(100, 0.2).cdf(lognormal(300, 0.1) / 1.5)
    survival = stands ** np.arange(25)[:, None] @ WEIGHTS
    exact = pytest.approx(beta_between(survival, 20, 21), abs=0.02)
    assert {line["verdict"] for line in result.tables["targets"].rows()} == {"met"}
    assert result.tables["targets"].columns["beta"][0] == exact
    total = result.tables["total_probability"].rows()[0]
    assert (total["verdict"], total["judged_beta"]) == ("met", exact)
    assert all(result.tables["service_life"].columns["outlasts_run"])
    admissible = result.tables["admissible_load"].rows()
    assert {line["time"] for line in admissible} == {21, 22, 23, 24}
    assert all(1 < line["load_factor"] < 1.05 for line in admissible)
    costs = {line["scenario"]: line for line in result.tables["repair_options"].rows()}
    chance = 1 - survival[24] / survival[20]
    assert costs["intact"]["failure_cost"] == pytest.approx(1e6 * chance, rel=0.05)
    assert costs["idle"]["repair_cost"] == pytest.approx(1000 * survival[22] / survival[20], 1e-3)


def test_a_cover_that_may_have_cracked_unseen_is_not_presumed_sound():
    text = """
    variables: {start: {distribution: normal, mean: 30 year, std: 10 year, lower: 0 year}}
    materials: {c: {type: concrete, fc: 30 MPa}, s: {type: steel, fy: 500 MPa}}
    sections:
      beam: {width: 0.3 m, height: 0.5 m, concrete: c, steel: s, cover: 40 mm,
             bars: [{face: bottom, count: 4, diameter: 20 mm}]}
    corrosion: {initiation: {model: given, time: start}}
    limit_states: {rust: {type: depassivation}}
    time: {now: 39 year, end: 40 year, step: 20 year}
    targets: {rust: 0.5}
    """
    line = target(text)
    assert (line["since"], line["verdict"]) == (0, "missed")
    assert line["beta"] == pytest.approx(-1.0, abs=0.03)


@pytest.mark.parametrize("step", [1, 50])
def test_cutting_a_maximum_does_not_reverse_the_load(step):
    line = target(
        BEAM,
        "variables.P={distribution: normal, mean: 60 kN, cov: 0.15, maximum_over: 50 year}",
        "variables.Mu={distribution: lognormal, mean: 165 kN*m, cov: 0.08}",
        f"time={{end: 50 year, step: {step} year}}",
        "method={type: importance, samples: 2000}",
    )
    exact = -ndtri(stats.norm(60, 9).sf(lognormal(165, 0.08) / 1.5) @ WEIGHTS)
    assert line["beta"] == pytest.approx(exact, abs=0.03)


CORRODING = """
variables:
  fy: {distribution: lognormal, mean: 550 MPa, cov: 0.06}
  q: {distribution: gumbel, mean: 20 kN/m, cov: 0.15, maximum_over: 1 year}
materials: {c: {type: concrete, fc: 30 MPa}, s: {type: steel, fy: fy}}
sections:
  beam:
    {width: 300 mm, height: 550 mm, concrete: c, steel: s, cover: 40 mm, bending: stress_block,
     shear: none, bars: [{face: bottom, count: 4, diameter: 20 mm, depth: 500 mm}]}
structure: {length_unit: m, bays: [6], beams: beam}
loads: {floor: [{members: all, udl: q}]}
corrosion:
  - {initiation: {model: given, time: 5 year}, rate: {model: constant, current: 6 uA/cm2},
     loss: uniform, yield_loss: 0}
repairs: [{time: 39 year, action: [restore_steel, stop_corrosion]}]
time: {end: 50 year, step: 10 year}
limit_states: {collapse: {type: collapse}}
analysis: {type: corrosion, increase: floor}
targets: {collapse: 3.8}
"""


def test_a_repair_inside_a_step_does_not_erase_the_years_before_it():
    betas = []
    for step in 1, 10:
        problem = CaseProblem(Inputs.of(parse_case(CORRODING, [f"time.step={step} year"])))
        last = problem.labels.index(Row("collapse", time=50.0))
        betas.append(
            -ndtri(problem.conditional.probabilities(U[None, 40:80])[last] @ WEIGHTS[40:80])
        )
    assert betas[0] == pytest.approx(3.48, abs=0.01)
    assert 3.1 < betas[1] < betas[0]


def test_every_date_ends_a_step():
    case = parse_case(
        CORRODING,
        [
            "time.now=33 year",
            "repair_options={late: {time: 44.5 year, action: restore_steel}}",
            "scenarios={sunk: {settlements: {B0: 1 mm}, settles: {from: 22 year, to: 25 year}}}",
            "observations=[{limit_state: collapse, time: 20.0000001 year, failed: false},"
            " {quantity: steel_loss, time: 31 year, measured: 0.3, std: 0.1}]",
        ],
    )
    ends = [*range(1, 21), 22, 23, 24, 25, 30, 31, 33, 39, 40, 44.5, 50]
    assert np.array(case.time.ends) / YEAR == pytest.approx(ends)
    assert np.cumsum(case.time.durations) == pytest.approx(case.time.ends)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("targets.g={code: iso2394, class: great, period: 1 year}", "period: iso2394 great is"),
        ("variables.T={distribution: normal, nominal: 15 degC, bias: 1.1, std: 5 K}", "a bias has"),
        ("variables.T={distribution: normal, mean: 15 degC, lower: 0 K, cov: 0.1}", "a cov has"),
        ("variables.R.std=.inf", "std: this must be finite"),
        ("variables.R.lower=.inf", "lower: this must be finite"),
        ("time={now: 50 year, end: 50 year}", "now: must be before 'end'"),
    ],
)
def test_plain_refusals(setting, message):
    with pytest.raises(InputError, match=message):
        parse_case(FORMULA, [setting])


@pytest.mark.parametrize("bound", ["upper=.inf", "upper=inf kN", "lower=-.inf", "upper=Infinity"])
def test_an_infinite_bound_is_no_bound(bound):
    assert parse_case(FORMULA, [f"variables.R.{bound}"]) == parse_case(FORMULA)


def test_the_bounds_of_an_admissible_load_allow_for_its_interpolation():
    result = run(BEAM, "variables.Mu=300 kN*m", "analysis.load_factors=[0.4, 2]")
    (line,) = result.tables["admissible_load"].rows()
    exact = 200 / gumbel(100, 0.2).isf(stats.norm.sf(3.8))
    assert line["load_factor_lower"] < exact < line["load_factor_upper"] < 1.15 * exact


@pytest.mark.parametrize("g", ["R * left - S", "R * where(t <= mended, 1 - t / life, 1) - S"])
def test_a_long_step_does_not_skip_the_weak_years_of_a_formula(g):
    settings = ["variables.life=40 year", "variables.mended=17 year", f"limit_states.g.g={g}"]
    settings += ["variables.left=where(t <= mended, 1 - t / life, 1)"] * ("left" in g)
    case = parse_case(FORMULA, [*settings, "time={end: 50 year, step: 10 year}"])
    pf = CaseProblem(Inputs.of(case)).conditional.probabilities(U[None, 35:85])[-1] @ WEIGHTS[35:85]
    years = np.arange(1, 51)[:, None]
    strengths = lognormal(300, 0.1) * np.where(years <= 17, 1 - years / 40, 1)
    exact = ndtri(gumbel(100, 0.2).cdf(strengths).prod(axis=0) @ WEIGHTS)
    assert -ndtri(pf) == pytest.approx(exact, abs=0.001)


@pytest.mark.parametrize(
    "setting",
    [
        "sections.beam.given.Mu=Mu * left",
        "limit_states.collapse.model_error=left",
        "limit_states.sag={type: displacement, node: B0, direction: x, limit: gap * left}",
        "scenarios.sunk={settlements: {B0: gap * left}}",
    ],
)
def test_only_loads_and_formulas_follow_the_age(setting):
    ageing = ["variables.life=90 year", "variables.left=1 - t / life", "variables.gap=9 mm"]
    with pytest.raises(InputError, match="only loads and formulas can follow the age"):
        parse_case(BEAM, [*ageing, "time={end: 50 year, step: 10 year}", setting])


def test_a_proof_load_on_a_preset_is_led_to_its_parts():
    case = ["variables.P={preset: traffic, characteristic: 100 kN}"]
    event = "observations=[{limit_state: collapse, failed: false, given: {%s}}]"
    with pytest.raises(InputError, match="give values to P_model and P_peak"):
        parse_case(BEAM, [*case, event % "P: 150 kN"])
    assert parse_case(BEAM, [*case, event % "P_model: 1, P_peak: 150 kN"]).warnings == ()


def test_the_refusal_of_a_mean_that_follows_the_age_shows_the_way_that_works():
    case = ["variables={rate: 0.5 mm/year, gap: 40 mm}", "limit_states.g.g=gap - loss"]
    case += ["time={end: 50 year, step: 50 year}", "method=form"]
    refused = "variables.loss={distribution: lognormal, mean: rate * t, cov: 0.3}"
    with pytest.raises(InputError, match="drawn once for life") as error:
        parse_case(FORMULA, [*case, refused])
    advice = re.findall(r"'(loss\w*): (.*?)'", str(error.value))
    case += [f"variables.{name}={value}" for name, value in advice]
    spread = np.sqrt(np.log(1 + 0.3**2))
    last = run(FORMULA, *case).reliability.columns["beta"][-1]
    assert last == pytest.approx(np.log(40 / 25) / spread + spread / 2, abs=1e-3)


@pytest.mark.parametrize(
    "goal", ["{code: en1990, class: RC2}", "{beta: 3.8, period: 50 year}", 3.8]
)
@pytest.mark.parametrize(("beta", "verdict"), [(4.8, "met"), (4.3, "unresolved"), (3.7, "missed")])
def test_loads_of_different_periods_decide_only_what_holds_for_both(goal, beta, verdict):
    line = target(
        ONE_LOAD,
        f"variables.R={5 + beta}",
        "variables.W={distribution: normal, mean: 0.01, std: 0.001, maximum_over: 50 year}",
        "correlations=[[S, W, 0.1]]",
        "limit_states.g.g=R - S - W",
        f"targets.g={goal}",
    )
    assert line["verdict"] == verdict
    assert ("different periods" in (line["reason"] or "")) == (verdict == "unresolved")


PARTS = (
    "variables.V={distribution: lognormal, mean: 600 kN, cov: 0.1}",
    "limit_states.v={type: expression, g: V - S}",
    "limit_states.any={type: series, of: [g, v]}",
    "limit_states.all={type: parallel, of: [g, v]}",
)
SHEAR = "sections.beam.given.Vu=90 kN", "limit_states.v={type: shear}"
FRAME_STATES = *SHEAR, "limit_states.m={type: bending}"
RC2, LIFE = "{code: en1990, class: RC2}", "time={end: 50 year, step: 5 year}"
ONCE = "variables.S.maximum_over=null"


def survived(*names, keys="time: 45 year"):
    events = (f"{{limit_state: {name}, failed: false, {keys}}}" for name in names)
    return f"observations=[{', '.join(events)}]"


@pytest.mark.parametrize(
    ("text", "settings", "implied"),
    [
        (FORMULA, [*PARTS, survived("any")], "all any g v"),
        (FORMULA, [*PARTS, survived("g", "v")], "all any g v"),
        (FORMULA, [*PARTS, survived("g")], "all g"),
        (FORMULA, [*PARTS, survived("all")], "all"),
        (BEAM, [*FRAME_STATES, survived("collapse")], "collapse m v"),
        (BEAM, [*FRAME_STATES, survived("collapse"), "analysis.model=plastic"], "collapse v"),
        (
            BEAM,
            [*FRAME_STATES, survived("collapse"), "limit_states.v.model_error=0.9"],
            "collapse m",
        ),
    ],
)
def test_a_survival_counts_for_what_it_implies(text, settings, implied):
    case = parse_case(text, [LIFE, *settings])
    starts = {name: round(case.start_of(name) / YEAR) for name in case.limit_states}
    assert starts == dict.fromkeys(starts, 0) | dict.fromkeys(implied.split(), 45)


def test_a_part_is_judged_from_the_survival_of_its_series():
    line = target(FORMULA, *PARTS, LIFE, survived("any"), f"targets.g={RC2}", "method.samples=2e4")
    assert (line["since"], line["verdict"]) == (45, "missed")
    assert line["beta"] == pytest.approx(beta_between(standing(50), 45, 50), abs=0.1)


def test_a_series_needs_the_beta_of_the_years_after_one_part_survived():
    case = parse_case(FORMULA, [*PARTS, LIFE, survived("g"), f"targets={{any: {RC2}, g: {RC2}}}"])
    (whole,), (part,) = criteria_of(case, "any"), criteria_of(case, "g")
    assert (whole.missed_below, whole.required) == (3.8, part.required) and part.required > 4.3


@pytest.mark.parametrize(
    ("text", "settings", "name", "decidable"),
    [
        *(
            (BEAM, [survived("collapse", keys=keys)], "collapse", False)
            for keys in ("load_factor: 1", "load_factor: 1.2", "load_factor: 0.95", "location: x")
        ),
        (BEAM, [survived("collapse", keys="given: {Mu: 290 kN*m}")], "collapse", False),
        (BEAM, [survived("collapse", keys="given: {P: 190 kN}")], "collapse", True),
        (BEAM, [*SHEAR, survived("collapse", keys="")], "v", False),
        (FORMULA, [*PARTS, ONCE, survived("any", keys="")], "g", False),
        (FORMULA, [*PARTS, ONCE, survived("g", keys="")], "any", False),
        (FORMULA, [*PARTS, ONCE, survived("any", keys="given: {S: 250 kN}")], "g", True),
        (FORMULA, [*PARTS, ONCE, survived("v", keys=""), "limit_states.v.g=R - V"], "g", True),
    ],
)
def test_surviving_the_very_load_that_is_judged_meets_no_target(text, settings, name, decidable):
    (criterion,) = criteria_of(parse_case(text, [*settings, f"targets.{name}=3.8"]), name)
    assert criterion.verdict(0.0, 0.0, 1e-9) == ("met" if decidable else "unresolved")


def test_a_survival_that_leaves_no_way_to_fail_meets_no_target():
    settings = "variables.S=240 kN", "limit_states.v={type: expression, g: R / S - 1}"
    line = target(FORMULA, *settings, survived("v", keys=""), "targets.g=3", "method.samples=3000")
    assert line["verdict"] == "unresolved" and "no way to fail" in line["reason"]


def test_a_load_factor_on_an_event_acts_in_its_own_year_alone():
    line = target(
        *YEARLY_BEAM,
        "variables.Mu={distribution: lognormal, mean: 330 kN*m, cov: 0.2}",
        "analysis.load_factors=[1, 1.6]",
        "time={end: 50 year, step: 25 year}",
        survived("collapse", keys="time: 25 year, load_factor: 1.6"),
        "method.samples=2e4",
    )
    load, capacity = gumbel(100, 0.2), lognormal(330, 0.2) / 1.5
    stood = WEIGHTS * load.cdf(capacity) ** 24 * load.cdf(capacity / 1.6)
    exact = ndtri(stood @ load.cdf(capacity) ** 25 / stood.sum())
    assert line["beta"] == pytest.approx(exact, abs=0.06)


@pytest.mark.parametrize("frame", [True, False])
@pytest.mark.parametrize("failed", [False, True])
def test_a_proof_load_is_not_applied_before_a_strengthening(frame, failed):
    proof = 70e3 if frame else 56e3
    event = f"{{limit_state: collapse, time: 40 year, failed: {failed}, given: {{q: {proof} N/m}}}}"
    settings = ["variables.q.maximum_over=null", f"observations=[{event}]"]
    if not frame:
        formula = "limit_states.collapse={type: expression, g: fy * A * where(t > t1, 1, 0.5) - q}"
        settings += [formula, "variables.A=0.1 mm", "variables.t1=39 year"]
    problem = CaseProblem(Inputs.of(parse_case(CORRODING, settings)))
    u = np.random.default_rng(0).standard_normal((2, 64))
    (fy, q), steel = problem.inputs.physical(u), 4 * np.pi * 0.01**2

    def capacity(share):
        """The load that a span of 6 m carries with a share of its steel."""
        force = share * steel * fy
        return force * (0.5 - force / (1.7 * 30e6 * 0.3)) / 4.5

    left = (1 - 2 * 0.0116 * 6 * 34 / 20) ** 2
    new, old = (capacity(1), capacity(left)) if frame else (1e-4 * fy, 5e-5 * fy)
    evidence = CaseEvidence(problem.inputs, problem, problem.labels)
    happened = evidence.violations(u, problem.margins(u))[0] <= 0
    expected = new < proof if failed else (new > proof) & (old > q)
    clear = (abs(new / proof - 1) > 0.01) & (abs(old / q - 1) > 0.01)
    assert (happened == expected)[clear].all() and 10 < happened.sum() < 54


@pytest.mark.parametrize(
    "settings",
    [[], ["variables.Mu=300 kN*m"], ["observations=[{quantity: Mu, measured: 0, std: 1e9 N*m}]"]],
)
def test_a_lost_path_is_unresolved_only_above_the_load_that_it_carried(settings, monkeypatch):
    steps = History.steps

    def losing(*arguments):
        for step, variant, found, fresh in steps(*arguments):
            yield step, variant, replace(found, unknown=found.factors > 1.9), fresh

    monkeypatch.setattr(History, "steps", losing)
    row = run(BEAM, "method={type: importance, samples: 3000}", *settings).reliability.rows()[0]
    capacity = lognormal(300, 1e-9 if "variables.Mu=300 kN*m" in settings else 0.1) / 1.5
    assert row["pf"] == pytest.approx(gumbel(100, 0.2).sf(capacity) @ WEIGHTS, rel=0.15)
    assert row["status"] == "unresolved" and row["pf_lower"] < 0.9 * row["pf"]
