"""Observations that tell scenarios apart, against closed forms and quadrature."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import norm

import rclife
from rclife.case import parse_case
from rclife.cli.summary import print_summary
from rclife.results.highlights import caveats

# The end support sinks, so the middle one has M = 4.5 q + 2.5 s, in kN m, kN/m and mm.
BEAM = """
variables:
  q: {distribution: normal, mean: 20 kN/m, std: 2 kN/m}
  Mu: {distribution: normal, mean: 200 kN*m, std: 20 kN*m}
  s: {distribution: normal, mean: 30 mm, std: 8 mm}
sections:
  beam: {given: {EI: 60000 kN*m^2, Mu: Mu}}
structure: {length_unit: m, bays: [6, 6], beams: beam}
loads:
  floor: {members: all, udl: q}
scenarios:
  slight: {settlements: {A0: 10 mm}, probability: 0.3}
  severe: {settlements: {A0: s}, probability: 0.1}
limit_states:
  hinge: {type: bending, sign: hogging}
analysis: {type: collapse, model: elastic, increase: floor}
method: {samples: 40000}
"""
PRIOR = np.array([0.6, 0.3, 0.1])
NAMES = "intact", "slight", "severe"


def run(*settings):
    return rclife.run(parse_case(BEAM, settings), jobs=1)


def figures(table, key, **where):
    wanted = {"location": None, **where}
    rows = [r for r in table.rows() if all(r.get(k) == v for k, v in wanted.items())]
    return np.array([next(r[key] for r in rows if r["scenario"] == name) for name in NAMES])


def beta(mean, std):
    return (110 - 2.5 * mean) / np.sqrt(20**2 + 9**2 + (2.5 * std) ** 2)


@pytest.mark.parametrize(("measured", "std"), [(14, 5), (20, 2)])
def test_a_measured_settlement_weighs_the_scenarios_and_narrows_a_random_one(measured, std):
    reading = f"{{quantity: settlement, node: A0, measured: {measured} mm, std: {std} mm}}"
    result = run(f"observations=[{reading}]")
    assert "taken as the final one in slight, severe." in " ".join(caveats(result.notes))
    weights = PRIOR * norm.pdf(measured, [0, 10, 30], np.hypot([0, 0, 8], std))
    weights /= weights.sum()
    chances = figures(result.tables["scenario_probabilities"], "probability")
    assert chances == pytest.approx(weights, rel=0.01, abs=1e-12)
    narrowed = (8**-2 + std**-2) ** -0.5
    mean = narrowed**2 * (30 / 8**2 + measured / std**2)
    exact = beta(np.array([0, 10, mean]), np.array([0, 0, narrowed]))
    assert figures(result.reliability, "beta") == pytest.approx(exact, abs=0.03)
    total = result.tables["total_probability"].rows()[0]
    assert total["beta"] == pytest.approx(-ndtri(weights @ ndtr(-exact)), abs=0.03)
    (sunk,) = (r for r in result.tables["distortion"].rows() if r["scenario"] == "severe")
    assert sunk["differential"] == pytest.approx(mean / 1e3, rel=0.01)


def test_survival_in_time_is_that_of_each_settled_state():
    result = run(
        "variables.q.maximum_over=1 year",
        "variables.s.mean=40 mm",
        "time={end: 3 year}",
        "targets={hinge: {beta: 2, period: 1 year}}",
        "observations=[{limit_state: hinge, time: 2 year, failed: false}]",
    )
    u = np.linspace(-8, 8, 2001)
    capacity = 200 - 2.5 * np.array([[0], [10], [40]]) + np.hypot(20, [[0], [0], [20]]) * u
    year = ndtr((capacity - 90) / 9)
    stood, stands = (year**n @ norm.pdf(u) for n in (2, 3))
    chances = figures(result.tables["scenario_probabilities"], "probability")
    assert chances == pytest.approx(PRIOR * stood / (PRIOR @ stood), rel=0.02)
    assert not figures(result.reliability, "pf_upper", time=2).any()
    exact = -ndtri(1 - stands / stood)
    assert figures(result.reliability, "beta", time=3) == pytest.approx(exact, abs=0.03)
    assert figures(result.tables["targets"], "beta") == pytest.approx(exact, abs=0.03)


DEAD = "variables.G={distribution: normal, mean: 20 kN/m, std: 2 kN/m}", "loads.floor.udl=(q + G)/2"


@pytest.mark.parametrize("dead", [(), DEAD], ids=["integrated", "sampled"])
def test_states_that_differ_only_in_their_events_share_one_sample(dead):
    result = run(
        *dead,
        "variables.q.maximum_over=1 year",
        "variables.s.mean=12 mm",
        "scenarios.slight.settlements.A0=5 mm",
        "variables.Mu.mean=140 kN*m",
        "method.samples=20000",
        "sensitivity=false",
        "time={end: 3 year}",
        "observations=[{limit_state: hinge, time: 2 year, failed: false},"
        " {quantity: Mu, measured: 120 kN*m, std: 20 kN*m}]",
    )
    u, yearly, lasting = np.linspace(-8, 8, 2001), *((4.5, 4.5) if dead else (9, 0))
    scatter = np.sqrt(200 + lasting**2 + np.array([[0], [0], [400]]))
    year = ndtr((40 - 2.5 * np.array([[0], [5], [12]]) + scatter * u) / yearly)
    exact = 1 - (year**3 @ norm.pdf(u)) / (year**2 @ norm.pdf(u))
    pf, cov = (figures(result.reliability, key, time=3) for key in ("pf", "cov"))
    assert (cov < 0.12).all() and (abs(pf / exact - 1) < 3 * cov).all()
    assert len(set(figures(result.reliability, "evaluations", time=3))) == 1


def test_an_event_may_name_its_scenario():
    event = "{limit_state: hinge, failed: false, scenario: severe}"
    result = run(f"observations=[{event}]", "variables.q.maximum_over=1 year")
    assert figures(result.tables["scenario_probabilities"], "probability").tolist() == [0, 0, 1]
    (sunk,) = (r for r in result.tables["updated_variables"].rows() if r["variable"] == "s")
    index = beta(30, 8)
    shift = 2.5 * 8**2 * index / 35 * norm.pdf(index) / ndtr(index)
    assert sunk["mean"] == pytest.approx((30 - shift) / 1e3, rel=0.01)


@pytest.mark.parametrize(
    ("observation", "message"),
    [
        ("{quantity: settlement, measured: 5 mm, std: 1 mm}", "needs the key 'node'"),
        ("{quantity: settlement, node: A0, measured: -200 mm, std: 1 mm}", "all but impossible"),
        ("{limit_state: hinge, failed: false, scenario: sever}", "did you mean 'severe'"),
    ],
)
def test_refusals(observation, message):
    with pytest.raises(rclife.InputError, match=message):
        run(f"observations=[{observation}]")


def test_expected_costs_weigh_the_scenarios():
    result = run("costs={initial: 500, failure: {hinge: 1e5}}", "method=form")
    (expected,) = result.tables["expected_costs"].rows()
    pf = ndtr(-beta(np.array([0, 10, 30]), np.array([0, 0, 8])))
    assert expected["total_cost"] == pytest.approx(500 + 1e5 * PRIOR @ pf, rel=1e-3)


SUNK = "{quantity: settlement, node: %s, measured: 20 mm, std: %d mm}"
QUICK = "targets={hinge: 0.1}", "method={samples: 4000, target_cov: 0.03}", "sensitivity=false"


def by_scenario(result, key):
    return {line["scenario"]: line[key] for line in result.tables["targets"].rows()}


def test_groups_that_are_both_observed_are_judged_only_as_one():
    readings = f"observations=[{SUNK % ('A0', 6)}, {SUNK % ('C0', 6)}]"
    left, right = "settlements: {A0: 20 mm}", "settlements: {C0: 20 mm}"
    apart = run(
        *QUICK,
        readings,
        f"scenarios={{left: {{{left}, probability: 0.1, group: west}},"
        f" right: {{{right}, probability: 0.1, group: east}}}}",
    )
    totals = [r for r in apart.tables["total_probability"].rows() if r["location"] is None]
    assert [line["verdict"] for line in totals] == ["unresolved"] * 2
    assert "point to 'right'" in by_scenario(apart, "reason")["left"]
    joint = run(
        *QUICK,
        readings,
        f"scenarios={{left: {{{left}, probability: 0.09}}, right: {{{right}, probability: 0.09}},"
        " both: {settlements: {A0: 20 mm, C0: 20 mm}, probability: 0.01}}",
    )
    odds = norm.pdf(0) / norm.pdf(20 / 6) / 9
    weights = np.array([1, 2 * odds, odds**2]) / (1 + odds) ** 2
    exact = -ndtri(weights @ ndtr(-beta(np.array([0, 20, 40]), 0)))
    total = joint.tables["total_probability"].rows()[0]
    assert (total["beta"], total["verdict"]) == (pytest.approx(exact, abs=0.05), "met")


def test_one_reading_cannot_prove_a_cause_in_each_of_two_groups():
    with pytest.raises(rclife.InputError, match="'slight' and 'severe' can each explain"):
        run(*QUICK, "scenarios.severe.group=other", f"observations=[{SUNK % ('A0', 6)}]")


def test_a_hazard_meets_the_settlement_that_was_measured():
    crowd = "loads: {floor: [{members: all, udl: 1.2 * q}]}"
    result = run(
        *QUICK,
        "method={samples: 30000, target_cov: 0.015}",
        f"observations=[{SUNK % ('A0', 6)}]",
        f"scenarios={{sunk: {{settlements: {{A0: s}}, probability: 0.3}}, bare: {{{crowd}}},"
        f" crowd: {{{crowd}, settlements: {{A0: s}}}}}}",
    )
    verdicts = by_scenario(result, "verdict")
    assert verdicts == {"intact": "met", "sunk": "met", "crowd": "met", "bare": "unresolved"}
    mean, std = 0.36 * 30 + 0.64 * 20, 4.8
    exact = (92 - 2.5 * mean) / np.sqrt(20**2 + 10.8**2 + (2.5 * std) ** 2)
    assert by_scenario(result, "beta")["crowd"] == pytest.approx(exact, abs=0.05)


def test_a_moment_that_the_load_would_reverse_is_no_fault_of_the_fast_solver():
    result = run(
        "scenarios={sunk: {settlements: {B0: s}}}",
        "variables.s={distribution: lognormal, mean: 30 mm, cov: 0.4}",
        "limit_states={hinge: {type: bending}}",
        "analysis={type: settlement}",
        "method={type: monte_carlo, samples: 100}",
    )
    assert not [text for text in result.warnings if "differed" in text]


def test_the_summary_qualifies_a_levelling_and_leaves_out_an_empty_mean_reduction(capsys):
    strong = "variables.Mu.mean=900 kN*m", "analysis.type=settlement", "targets.hinge=1.5"
    reading = f"observations=[{SUNK % ('A0', 2)}]"
    result = run(*strong, reading, "scenarios.slight=null", "method.samples=500")
    print_summary(result)
    printed = capsys.readouterr().out
    assert not any(result.tables["mean_reduction"].columns["members"])
    assert "Mean reduction" not in printed
    assert printed.index("A measured settlement is") < printed.index("Angular distortion")
