"""The admissible load against closed forms, whatever the spacing of the load factors."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtri
from scipy.stats import norm

import rclife
from rclife.analysis.case_problem import CaseProblem
from rclife.case import parse_case
from rclife.model.inputs import Inputs
from rclife.years import YEAR

BEAM = """
variables:
  Mu: {distribution: normal, mean: 240 kN*m, cov: 0.1}
  q: {distribution: normal, mean: 30 kN/m, cov: 0.15}
sections: {beam: {given: {EI: 50000 kN*m^2, Mu: Mu}}}
structure: {length_unit: m, bays: [6, 6], beams: beam}
loads: {floor: [{members: all, udl: q}]}
limit_states: {b: {type: collapse}}
analysis: {type: collapse, model: elastic}
targets: {b: 3}
"""


def rating(*settings):
    return rclife.run(parse_case(BEAM, settings), jobs=1).tables["admissible_load"].rows()


@pytest.mark.parametrize("factors", [[2], [0.5, 2], [0.5, 0.8, 1, 1.5]])
def test_the_bounds_hold_the_error_of_interpolation(factors):
    (row,) = rating(f"analysis.load_factors={factors}")
    exact = brentq(lambda f: (240 - 135 * f) / np.hypot(24, 20.25 * f) - 3, 1, 2)
    assert row["load_factor_lower"] < exact < row["load_factor_upper"]


def test_the_admissible_vehicle_weight_at_each_age():
    rows = rating(
        "variables={k: {distribution: lognormal, mean: 0.6, cov: 0.2, maximum_over: 1 year}}",
        "sections.beam.given.Mu=240 kN*m",
        "structure.bays=[6]",
        "loads.floor=[{members: all, vehicle: {axles: 120 kN}, factor: k}]",
        "analysis.load_factors=[0.8, 0.9, 1, 1.1, 1.2]",
        "time={end: 40 year, step: 20 year}",
    )
    assert [row["time"] for row in rows] == [40, 20]
    sigma = np.log(1.04) ** 0.5
    for row in rows:
        # The axle that 240 kN·m carries is 160 kN.
        largest = 0.6 * np.exp(sigma * ndtri((1 - 0.0013499) ** (1 / row["time"])) - sigma**2 / 2)
        assert row["vehicle_weight"] == pytest.approx(160e3 / largest, rel=0.003)
        assert row["vehicle_weight_lower"] < 160e3 / largest < row["vehicle_weight_upper"]


# A simple span of 4 m, whose moment is 2 q. Its strength is far less certain than its yearly load.
AGED = [
    "variables.Mu={distribution: normal, mean: 100 kN*m, std: 12 kN*m}",
    "variables.q={distribution: normal, mean: 30 kN/m, std: 1.5 kN/m, maximum_over: 1 year}",
    "structure.bays=[4]",
    "time={now: 40 year, end: 50 year, step: 10 year}",
    "analysis.load_factors=[1, 1.03, 1.06, 1.09, 1.3]",
]


def fails_after_today(factor):
    """Return the chances of having failed by today, and in the ten years of raised loads after."""
    strength = np.linspace(28, 172, 2001)
    weights = norm.pdf(strength, 100, 12) / norm.pdf(strength, 100, 12).sum()
    stood = weights * norm.cdf(strength / 2, 30, 1.5) ** 40
    return 1 - stood.sum(), stood @ (1 - norm.cdf(strength / 2 / factor, 30, 1.5) ** 10)


@pytest.mark.parametrize("seen", ["null", "[{limit_state: b, failed: false}]"])
def test_a_rating_does_not_take_the_raised_load_to_have_been_survived(seen):
    row = rating(*AGED, f"observations={seen}", "method.samples=16000")[0]
    exact = brentq(
        lambda f: fails_after_today(f)[1] / (1 - fails_after_today(f)[0]) - 0.00135, 1, 2
    )
    assert row["load_factor"] == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("model", ["elastic", "lumped_damage"])
def test_load_factors_above_one_act_from_today(model):
    given = "{EI: 5e4 kN*m2, Mcr: 9 kN*m, My: 0.8 * Mu, Mu: Mu, rotation_capacity: 0.03}"
    # A settlement does nothing to a simple span, but makes the history carry its damage.
    sinks = "{settlements: {A0: 1 mm}, settles: {from: 0 year, to: 1 year}}"
    settings = [f"analysis.model={model}", f"sections.beam.given={given}", f"scenarios.s={sinks}"]
    settings += ["analysis.load_factors=[1, 1.3]", "analysis.increase=floor"]
    problem = CaseProblem(Inputs.of(parse_case(BEAM, AGED + settings)))
    u = np.random.default_rng(0).standard_normal((problem.dimension, 64))
    u[0] -= 2
    values, inputs = problem.inputs.physical(u), problem.inputs
    moments, past = 2 * values[inputs.places["q"]], np.array(inputs.times) <= 40.01 * YEAR
    use = np.maximum.accumulate(np.where(past, 1, 1.3)[:, None] * moments) / values[0]
    rows = [row.load_factor == 1.3 and row.scenario == "s" for row in problem.labels]
    failed, clear = problem.margins(u)[rows] <= 0, abs(use - 1) > 0.01
    assert (failed == (use >= 1))[clear].all() and 5 < failed[-2].sum() < failed[-1].sum() - 5
    assert (problem.tally(u)["failed"][rows] == failed.sum(axis=1)).all()


def test_a_scenario_is_rated_by_its_own_loads():
    truck = "[{members: all, vehicle: {axles: %d kN}}]"
    rows = rating(
        "structure.bays=[6]",
        f"loads.floor={truck % 100}",
        f"scenarios.light.loads.floor={truck % 80}",
        "analysis.load_factors=[1.1, 1.15, 1.35, 1.45]",
        "method.type=form",
    )
    # Whichever truck is raised, the axle that 240 - 3 * 24 kN·m carries is 112 kN.
    assert [row["vehicle_weight"] for row in rows] == pytest.approx([112e3] * 2, rel=0.005)


@pytest.mark.filterwarnings("error")
def test_a_load_factor_of_0_is_not_taken_for_1():
    settings = [
        *AGED[:2],
        "structure.bays=[4.6]",
        "time={end: 2 year}",
        "method={type: monte_carlo, samples: 2000}",
        "observations=[{limit_state: b, failed: false, time: 1 year}]",
        "analysis.load_factors=[0, 1]",
    ]
    rows = rclife.run(parse_case(BEAM, settings), jobs=1).reliability.rows()
    pf = {row["time"]: row["pf"] for row in rows if row["load_factor"] and not row["location"]}
    # The moment is 2.645 q. By quadrature, the second year fails 2 % of those that survive one.
    Mu = np.linspace(28, 172, 2001)
    holds, density = norm.cdf(Mu, 79.35, 3.9675), norm.pdf(Mu, 100, 12)
    second = 1 - (density @ holds**2) / (density @ holds)
    assert pf == pytest.approx({1: 0, 2: second}, rel=0.25)
