"""Features that meet, against closed forms and quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from scipy.special import ndtr, ndtri

import rclife
from rclife.case import parse_case

TWO_SPANS = """
variables:
  q: {distribution: gumbel, mean: 20 kN/m, cov: 0.1}
  Mu: {distribution: lognormal, mean: 240 kN*m, cov: 0.12}
sections:
  beam: {given: {EI: 50000 kN*m^2, Mu: Mu}}
structure: {length_unit: m, bays: [6, 6], beams: beam}
loads:
  floor: [{members: all, udl: q}]
scenarios:
  s: {settlements: {A0: 15 mm}}
limit_states:
  bending: {type: bending}
analysis: {type: settlement}
"""
TESTED = "observations=[{quantity: Mu, measured: 170 kN*m, std: 5 kN*m}]"
COLLAPSE = "limit_states={collapse: {type: collapse}}"
X = np.linspace(-8, 8, 4001)


def run(*overrides, text=TWO_SPANS):
    return rclife.run(parse_case(text, overrides), jobs=1)


def table(result, name, **wanted):
    rows = (result.reliability if name == "reliability" else result.tables[name]).rows()
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def gumbel(mean, cov):
    scale = mean * cov * 6**0.5 / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def lognormal(mean, cov):
    """The variable at the points X."""
    sigma = np.log1p(cov**2) ** 0.5
    return mean * np.exp(sigma * X - sigma**2 / 2)


def weights(values=0.0, measured=0.0, std=1.0):
    density = np.exp(-(X**2) / 2 - ((values - measured) / std) ** 2 / 2)
    return density / density.sum()


MU = lognormal(240, 0.12)
AFTER_TEST = weights(MU, 170, 5)


def test_the_largest_settlement_and_the_sensitivities_follow_a_test():
    result = run(TESTED, "analysis.largest_settlement=[A0]", "targets={bending: 3.8}")

    def slack(settlement):
        return AFTER_TEST @ gumbel(20, 0.1).sf((MU - 2083.3 * settlement) / 4.5) - ndtr(-3.8)

    (line,) = table(result, "largest_settlement")
    assert line["settlement"] == approx(optimize.brentq(slack, 0, 0.03), abs=2e-4)
    variance = AFTER_TEST @ MU**2 - (AFTER_TEST @ MU) ** 2
    (line,) = table(result, "sensitivity", variable="Mu", scenario="s", location=None)
    assert line["sobol_total"] == approx(variance / (variance + 9**2), abs=0.02)


@pytest.mark.slow
def test_the_largest_settlement_follows_a_proof_load():
    proof = "observations=[{limit_state: bending, failed: false, given: {q: 42 kN/m}}]"
    result = run(proof, "analysis.largest_settlement=[A0]", "targets={bending: 3.8}")
    after = weights() * (MU > 4.5 * 42) / (weights() @ (MU > 4.5 * 42))

    def slack(settlement):
        return after @ gumbel(20, 0.1).sf((MU - 2083.3 * settlement) / 4.5) - ndtr(-3.8)

    (line,) = table(result, "largest_settlement")
    assert line["settlement"] == approx(optimize.brentq(slack, 0, 0.05), abs=4e-4)


def test_the_distortion_follows_a_measured_settlement():
    result = run(
        "variables.d={distribution: normal, mean: 15 mm, std: 4 mm}",
        "scenarios.s.settlements.A0=d",
        "observations=[{quantity: d, measured: 25 mm, std: 3 mm}]",
    )
    (line,) = table(result, "distortion")
    assert line["differential"] == approx(0.0214, rel=0.005)
    assert line["distortion_95"] == approx((0.0214 + 1.645 * 0.0024) / 6, rel=0.01)


@pytest.mark.parametrize("model", ["elastic", "plastic"])
def test_a_pushover_follows_the_observations_and_the_model_error(model):
    changes = [f"analysis={{type: damage, model: {model}}}", "scenarios=null", COLLAPSE, TESTED]
    result = run(*changes, "limit_states.collapse.model_error=0.9")
    exact = {"elastic": 8, "plastic": 11.657}[model] * (AFTER_TEST @ MU) / 36 / 20
    assert result.response.collapse_load_factor == approx(exact, rel=0.004)
    assert table(result, "limit_loads")[0]["load_factor"] == approx(0.9 * exact, rel=0.004)


def test_a_pushover_has_the_settlement_of_its_age_and_names_the_weakest_scenario():
    result = run(
        "analysis={type: damage, model: elastic}",
        "time={end: 35 year, step: 35 year}",
        "scenarios.a_later={settlements: {A0: 60 mm}, settles: {from: 40 year, to: 50 year}}",
        "scenarios.z_half={settlements: {A0: 60 mm}, settles: {from: 30 year, to: 40 year}}",
    )
    found = {row["scenario"]: row["collapse_load_factor"] for row in table(result, "peaks")}
    settled = {"intact": 0, "a_later": 0, "s": 0.015, "z_half": 0.03}
    assert found == approx({name: (240 - 2083.3 * s) / 90 for name, s in settled.items()}, rel=1e-3)
    assert {row["peak_load_factor"] for row in table(result, "peaks")} == {None}
    assert any("'z_half'" in note for note in result.notes)


@pytest.mark.parametrize("more", [["analysis.type=collapse"], ["time={end: 2 year}"]])
def test_scenarios_with_probabilities_give_their_total(more):
    result = run(*more, "analysis.model=elastic", "scenarios.s.probability=0.1")
    intact, settled = (weights() @ gumbel(20, 0.1).sf((MU - m) / 4.5) for m in (0, 31.25))
    (line,) = table(result, "total_probability", location=None)
    assert line["beta"] == approx(-ndtri(0.9 * intact + 0.1 * settled), abs=0.04)


@pytest.mark.parametrize("model", ["elastic", "plastic"])
@pytest.mark.parametrize("general", [[], ["analysis.second_order=true"]])
def test_the_margin_does_not_depend_on_which_load_is_raised(model, general):
    changes = [f"analysis.model={model}", "sensitivity={samples: 600}", COLLAPSE, *general]
    changes += [
        "variables.g={distribution: normal, mean: 15 kN/m, cov: 0.3}",
        "variables.q.cov=0.3",
    ]
    changes += ["loads.dead=[{members: all, udl: g}]", "method={type: lhs, samples: 200}"]
    first, second = (run(*changes, *more) for more in ([], ["analysis.increase=floor"]))
    for name, column, wanted in (
        ("sensitivity", "sobol_total", {}),
        ("moments", "beta_cornell", {"quantity": "margin"}),
    ):
        ours, theirs = (
            [row[column] for row in table(result, name, location=None, **wanted)]
            for result in (first, second)
        )
        assert ours == approx(theirs, abs=0.02)


def test_the_sequences_follow_the_model_error():
    changes = ["analysis={type: collapse, model: plastic}", "scenarios=null", COLLAPSE]
    changes += ["variables.V={distribution: lognormal, mean: 260 kN, cov: 0.3}"]
    changes += ["sections.beam.given.Vu=V", "variables.q.mean=45 kN/m"]
    plain, weak = (run(*changes, f"limit_states.collapse.model_error={e}") for e in (1, 0.5))
    brittle = [
        sum(
            row["collapse_share"]
            for row in table(result, "sequences")
            if "shear" in row["sequence"]
        )
        for result in (plain, weak)
    ]
    # At half the strength nearly every sample collapses, so the two shares are the same.
    share = sum(row["share"] for row in table(weak, "sequences") if "shear" in row["sequence"])
    assert brittle[0] > 0.95 and brittle[1] == approx(share, abs=0.03) and share < 0.8


def test_the_admissible_load_at_each_age():
    result = run(
        "scenarios=null",
        "variables.q.maximum_over=1 year",
        "time={end: 40 year, step: 20 year}",
        "analysis.load_factors={from: 0.8, to: 2, steps: 12}",
        "targets={bending: 3}",
    )
    for line in table(result, "admissible_load"):

        def slack(factor, years=line["time"]):
            return 1 - weights() @ gumbel(20, 0.1).cdf(MU / 4.5 / factor) ** years - ndtr(-3)

        assert line["load_factor"] == approx(optimize.brentq(slack, 0.8, 2), rel=0.005)
    assert [line["time"] for line in table(result, "admissible_load")] == [40, 20]


LUMPED = [
    "sections.beam.given={EI: 50000 kN*m^2, Mcr: 0.2 * Mu, My: 0.85 * Mu, Mu: Mu,"
    " rotation_capacity: 0.03}",
    "analysis={type: collapse, model: lumped_damage, increase: floor}",
    "structure.bays=[6]",
    "variables.q={distribution: gumbel, mean: 30 kN/m, cov: 0.15, maximum_over: 1 year}",
    "scenarios.s={settlements: {A0: 15 mm}, settles: {to: 30 year}}",
    "time={end: 30 year, step: 10 year}",
    COLLAPSE,
]


def test_damage_that_is_carried_has_load_factors_and_a_failure_tree():
    result = run(
        *LUMPED, "analysis.load_factors=[0.8]", "method={type: monte_carlo, samples: 2000}"
    )
    for row in table(result, "reliability", scenario="s"):
        exact = 1 - weights() @ gumbel(30, 0.15).cdf(MU / 4.5 / row["load_factor"]) ** row["time"]
        assert row["pf"] == approx(exact, abs=3.5 * (exact / 2000) ** 0.5)
    (row,) = table(result, "reliability", scenario="s", time=30, load_factor=1)
    paths = table(result, "failure_tree", scenario="s", time=30)
    fallen = [line for line in paths if line["collapse"]]
    assert sum(line["probability"] for line in fallen) == approx(row["pf"])
    assert fallen[0]["path"].startswith("bending A0-B0") and len(fallen) < len(paths)


CORRODING = """
variables:
  fy: {distribution: lognormal, mean: 500 MPa, cov: 0.1}
  i: {distribution: lognormal, mean: 3 uA/cm2, cov: 0.4}
  P: {distribution: gumbel, mean: 130 kN, cov: 0.12, maximum_over: 1 year}
materials:
  c: {type: concrete, fc: 30 MPa}
  s: {type: steel, fy: fy}
sections:
  beam:
    {width: 300 mm, height: 550 mm, concrete: c, steel: s, bending: stress_block, shear: none,
     rotation_capacity: 0.3,
     bars: [{count: 4, diameter: 20 mm, depth: 500 mm}, {count: 4, diameter: 20 mm, depth: 50 mm}]}
structure: {length_unit: m, bays: [6], beams: beam, supports: {A0: fixed}}
loads:
  live: [{members: all, at: 0.5, Fy: -P}]
corrosion:
  initiation: {model: given, time: 0 year}
  rate: {model: constant, current: i}
  loss: uniform
  yield_loss: 0
time: {end: 40 year, step: 10 year}
limit_states: {collapse: {type: collapse}}
analysis: {type: corrosion, increase: live}
observations:
  - {quantity: fy, measured: 470 MPa, std: 30 MPa}
  - {quantity: steel_loss, time: 20 year, measured: 26 %, std: 3 %}
  - {limit_state: collapse, time: 20 year, failed: false}
"""


@pytest.mark.parametrize(("model", "error"), [("plastic", 0.03), ("lumped_damage", 0.05)])
def test_observations_on_a_nonlinear_frame_in_time(model, error):
    """A propped cantilever collapses at P = 6 Mu / L. The section's own Mu is taken as known."""
    from rclife.analysis.section_summary import summarise_section

    fy, current = lognormal(500, 0.1)[::16, None], lognormal(3, 0.4)[::16]
    forces = np.linspace(1, 1300, 30)
    drawn = "sections.beam.bars=[{{area: {0} mm2, depth: 500 mm}}, {{area: {0} mm2, depth: 50 mm}}]"
    moments = [
        summarise_section(parse_case(CORRODING, [drawn.format(2 * force)]), "beam").sagging["Mu"]
        for force in forces
    ]

    def left(age):
        return np.maximum(1 - 2 * 0.0116 * current * age / 20, 0) ** 2

    def standing(ages):
        strength = [np.interp(1.2566 * fy * left(age), forces, moments) / 1e3 for age in ages]
        return np.prod(gumbel(130, 0.12).cdf(strength) ** 10, axis=0)

    posterior = weights(lognormal(500, 0.1), 470, 30)[::16, None] * weights()[::16]
    posterior *= np.exp(-(((1 - left(20) - 0.26) / 0.03) ** 2) / 2) * standing([10, 20])
    exact = 1 - (posterior * standing([30, 40])).sum() / posterior.sum()
    result = run(f"analysis.model={model}", "method.samples=30000", text=CORRODING)
    (row,) = table(result, "reliability", time=40)
    assert row["beta"] == approx(-ndtri(exact), abs=error)
    assert abs(row["beta"] - row["beta_prior"]) > 3 * error


def test_an_option_that_only_formulas_see_is_listed_and_named():
    formula = "limit_states={g: {type: expression, g: Mu / L**2 - q}}"
    changes = [formula, "variables.L=3 m", "scenarios=null", "time={end: 2 year}"]
    option = "repair_options={mend: [{time: 1 year, action: stop_corrosion, cost: 5}]}"
    result = run(*changes, option, "analysis.type=corrosion")
    assert [line["option"] for line in table(result, "repair_options")] == [None, "mend"]
    assert any("repair_options: this has no effect" in warning for warning in result.warnings)


def test_a_spring_that_is_a_maximum_is_drawn_again():
    result = run(
        "variables={k: {distribution: gumbel, mean: 3000 kN/m, cov: 0.2, maximum_over: 1 year},"
        " q: 20 kN/m, Mu: 55 kN*m}",
        "structure.supports.B0={y: k}",
        "scenarios=null",
        "time={end: 4 year}",
        "method={type: monte_carlo, samples: 20000}",
    )
    rows = table(result, "reliability", location="A0-B0@B0")
    # The middle reaction is 150 kN / (1 + 6 EI / k L³), and it leaves 360 kN·m − 3 R of sagging.
    stiffness = 6 * 50000 / 216 / (150 / (305 / 3) - 1)
    first = rows[0]["pf"]
    assert first == approx(gumbel(3000, 0.2).cdf(stiffness), abs=0.01)
    assert [row["pf"] for row in rows] == approx(1 - (1 - first) ** np.arange(1, 5), abs=0.015)


def test_a_pin_never_fails_in_bending():
    slab = CORRODING.replace(", {count: 4, diameter: 20 mm, depth: 50 mm}", "")
    changes = ["corrosion=null", "time=null", "observations=null", "structure.supports=null"]
    changes += ["limit_states={bending: {type: bending}}", "analysis={type: settlement}"]
    result = run(*changes, "method=form", text=slab)
    pins = [
        row for row in table(result, "reliability") if row["location"] in ("A0-B0@A0", "A0-B0@B0")
    ]
    assert [row["pf"] for row in pins] == [0, 0]


def test_splitting_a_beam_leaves_its_rotation_capacity():
    changes = ["corrosion=null", "time=null", "observations=null", "sections.beam.bending=fibre"]
    changes += [
        "sections.beam.rotation_capacity=section",
        "analysis={type: damage, model: plastic}",
    ]
    split = (
        "structure={length_unit: m, nodes: {A0: [0, 0], C: [1, 0], D: [3, 0], B0: [6, 0]},"
        " supports: {A0: fixed, B0: roller}, members: {a: {nodes: [A0, C], section: beam},"
        " b: {nodes: [C, D], section: beam}, c: {nodes: [D, B0], section: beam}}}"
    )
    found = []
    for more in [], [split, "loads.live=[{node: D, Fy: -P}]"]:
        limit = "limit_states={spent: {type: rotation, model_error: 0.02}}"
        found += table(run(*changes, *more, limit, text=CORRODING), "limit_loads")
    assert found[0]["load_factor"] == approx(found[1]["load_factor"], rel=1e-3)
