"""The settlement engine, against closed forms and the known answers of the settling frame."""

import math
from pathlib import Path

import pytest
from scipy.special import ndtr, ndtri

import rclife
from rclife.case import load_case, parse_case
from rclife.errors import InputError

FRAME = Path(__file__).parents[2] / "cases" / "settlement_frame.yaml"
# The middle support, down 10 mm, makes 41.667 kN m of sagging there.
TWO_SPANS = """
variables:
  Mu: {distribution: normal, mean: 60 kN*m, std: 10 kN*m}
sections:
  beam: {given: {EI: 50000 kN*m^2, Mu: Mu, hogging: {Mu: 500 kN*m}}}
structure: {length_unit: m, bays: [6, 6], beams: beam}
scenarios:
  middle: {settlements: {B0: 10 mm}}
limit_states:
  bending: {type: bending}
analysis: {type: settlement}
method: {type: form}
"""
PER_MM = 25 / 6
LOAD = "loads.floor={members: all, udl: 10 kN/m}"
SUPPORT = "A0-B0@B0"


def two_spans(*overrides):
    return rclife.run(parse_case(TWO_SPANS, overrides), jobs=1)


def find(table, **keys):
    (row,) = (row for row in table.rows() if keys.items() <= row.items())
    return row


def beta(result, location=SUPPORT, scenario="middle"):
    return find(result.reliability, location=location, scenario=scenario)["beta"]


def test_a_settling_middle_support():
    result = two_spans()
    assert beta(result) == pytest.approx((60 - 10 * PER_MM) / 10, abs=1e-4)
    assert result.tables["distortion"].columns["one_in"] == pytest.approx([600, 600])


def test_sensitivity_comes_unless_it_is_turned_off():
    quick = "method={type: monte_carlo, samples: 100}"
    assert "sensitivity" in two_spans(quick).tables
    assert "sensitivity" not in two_spans(quick, "sensitivity=false").tables


def test_an_edge_settlement_reverses_the_moment():
    hogging = "sections.beam.given={EI: 50000 kN*m^2, Mu: 500 kN*m, hogging: {Mu: Mu}}"
    result = two_spans(
        hogging, "scenarios.edge={settlements: {A0: 10 mm}}", "scenarios.middle=null"
    )
    assert beta(result, scenario="edge") == pytest.approx((60 - 5 * PER_MM) / 10, abs=1e-4)


def test_a_member_is_checked_at_its_exact_maximum():
    result = two_spans(LOAD)
    reduction = find(result.tables["reduction"], location="A0-B0@A0+0.5")["reduction"]
    assert reduction == pytest.approx(5 * PER_MM / (60 - 22.5), abs=1e-4)
    reaction = 22.5 + 10 * PER_MM / 6
    assert beta(result, "A0-B0") == pytest.approx((60 - reaction**2 / 20) / 10, abs=1e-4)
    assert beta(result, "A0-B0") < beta(result, "A0-B0@A0+0.5") - 1e-4


def test_creep_relaxes_the_settlement():
    assert beta(two_spans("analysis.creep=1.5")) == pytest.approx(6 - PER_MM / 2.5, abs=1e-4)


def test_a_spring_takes_part_of_the_settlement():
    as_stiff_as_the_beam = 48 * 50000 / 12**3
    result = two_spans(f"structure.supports.B0={{y: {as_stiff_as_the_beam} kN/m}}")
    assert beta(result) == pytest.approx(6 - PER_MM / 2, abs=1e-4)


def test_correlated_random_settlements():
    result = two_spans(
        "variables.a={distribution: normal, mean: 4 mm, std: 2 mm}",
        "variables.b={distribution: normal, mean: 10 mm, std: 3 mm}",
        "correlations=[[a, b, 0.6]]",
        "scenarios.middle.settlements={A0: a, B0: b}",
    )
    variance = 10**2 + PER_MM**2 * (3**2 + 1 - 2 * 0.6 * 3)
    assert beta(result) == pytest.approx((60 - 8 * PER_MM) / math.sqrt(variance), abs=1e-3)
    distortion = find(result.tables["distortion"], to="C0")
    assert distortion["distortion_95"] == pytest.approx((10 + 1.645 * 3) / 6000, rel=0.01)


@pytest.mark.parametrize("structural", [True, False])
def test_formulas_and_systems_have_a_row_in_each_scenario(structural):
    parts = "[weak, bending]" if structural else "[weak]"
    result = two_spans(
        "variables.least=30 kN*m",
        "limit_states.weak={type: expression, g: Mu - least}",
        f"limit_states.any={{type: series, of: {parts}}}",
        "method={type: monte_carlo, samples: 20000}",
        *([] if structural else ["limit_states.bending=null"]),
    )
    for scenario, moment in ("intact", 30), ("middle", 10 * PER_MM if structural else 30):
        row = find(result.reliability, limit_state="any", scenario=scenario)
        assert row["beta"] == pytest.approx((60 - moment) / 10, abs=0.15)


def test_what_is_left_of_a_group_is_the_intact_frame():
    result = two_spans(
        "variables.Mu.std=20 kN*m",
        "scenarios.middle.probability=0.25",
        "scenarios.more={settlements: {B0: 15 mm}, probability: 0.05}",
        "method={type: monte_carlo, samples: 50000}",
        "targets.bending=1",
    )
    total = find(result.tables["total_probability"], location=None)
    exact = sum(p * ndtr((mm * PER_MM - 60) / 20) for p, mm in [(0.7, 0), (0.25, 10), (0.05, 15)])
    assert total["pf_lower"] < exact < total["pf_upper"] < 1.04 * exact
    assert total["verdict"] == "met"


@pytest.mark.slow
def test_the_largest_settlement_inverts_the_closed_form():
    result = two_spans("targets.bending=3", "analysis.largest_settlement=[A0, B0]")
    middle = find(result.tables["largest_settlement"], node="B0")
    assert middle["settlement"] == pytest.approx(30 / PER_MM / 1000, rel=0.02)
    assert middle["settlement_lower"] < middle["settlement"] < middle["settlement_upper"]
    edge = find(result.tables["largest_settlement"], node="A0")
    assert edge["settlement"] == pytest.approx(500 / (PER_MM / 2) / 1000, rel=0.02)
    result = two_spans("targets.bending=4", "analysis.largest_settlement=B0", LOAD)
    assert result.tables["largest_settlement"].columns["status"] == ["missed_when_intact"]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("structure.supports.B0=[x]", "not held vertically"),
        ("scenarios.intact={settlements: {B0: 1 mm}}", "choose another name"),
        ("scenarios={a: {probability: 0.7}, b: {probability: 0.4}}", "add up to 1.1"),
        ("analysis.largest_settlement=B0", "needs 'targets'"),
    ],
)
def test_what_cannot_be_meant_is_refused(override, cause):
    with pytest.raises(InputError, match=cause):
        two_spans(override)


@pytest.mark.parametrize(("model", "loses"), [("elastic", True), ("plastic", False)])
def test_settlement_costs_a_ductile_beam_no_collapse_load(model, loses):
    result = two_spans(
        f"analysis.model={model}",
        "sections.beam.given.hogging=null",
        "loads.floor={members: all, at: 0.5, Fy: -40 kN}",
        "scenarios.middle.settlements.B0=20 mm",
        "limit_states.bending={type: collapse}",
        "method={type: monte_carlo, samples: 2000}",
    )
    settled = find(result.reliability, scenario="middle")
    # A mechanism needs Mu = PL/6; elastically, the span has 5PL/32 and half the support's moment.
    needed = 37.5 + 10 * PER_MM if loses else 40
    assert settled["pf_lower"] <= ndtr((needed - 60) / 10) <= settled["pf_upper"]


def test_the_form_table_of_the_settling_frame():
    overrides = ["limit_states.shear=null", "targets=null", "method={type: form, samples: null}"]
    overrides += ["scenarios.P1-50=null", "scenarios.P2-50=null"]
    # The table takes no account of the beams' slight tension, so their stress block is written out.
    overrides += [
        *("variables.b=200 mm", "variables.h=450 mm", "variables.d=405 mm", "variables.one=1 MPa"),
        *("variables.As=942 mm2", "variables.E=(0.8 + fc / one / 400) * 5600 * sqrt(fc * one)"),
        "materials.c30.Ec=E",
        "sections.beam={given: {EI: E * b * h**3 / 12, EA: E * b * h,"
        " Mu: As * fy * (d - As * fy / (1.7 * fc * b))}}",
    ]
    result = rclife.run(
        load_case(FRAME, [*overrides, "limit_states.bending.members=[A1-B1, B1-C1]"]), jobs=1
    )
    known = {"intact": 4.739, "P1-5": 4.075, "P1-10": 3.282}
    assert {s: beta(result, "A1-B1@B1", s) for s in known} == pytest.approx(known, abs=0.002)
    known = {"P2-5": 4.130, "P2-10": 2.674}
    assert {s: beta(result, "B1-C1@C1", s) for s in known} == pytest.approx(known, abs=0.002)
    known = {"D": 0.42, "L": 0.44, "fc": -0.23, "fy": -0.38, "Er": -0.65}
    where = {"location": "A1-B1@B1", "scenario": "intact"}
    found = {v: find(result.tables["sensitivity"], variable=v, **where)["src"] for v in known}
    assert found == pytest.approx(known, abs=0.02)


def test_sure_failures_are_bounded_and_count_as_lost():
    result = rclife.run(load_case(FRAME, ["method={type: monte_carlo, samples: 5000}"]), jobs=1)
    keys = {"limit_state": "bending", "scenario": "P2-50"}
    sure = find(result.reliability, location="B1-C1@C1", **keys)
    assert (sure["pf"], sure["beta"], sure["pf_upper"]) == (1, None, 1)
    assert sure["pf_lower"] == pytest.approx(0.05 ** (1 / 5000))
    mean = find(result.tables["mean_reduction"], **keys)
    assert (mean["members_lost"], mean["members_left_out"], mean["over_members"]) == (12, 0, 1)
    # The samples see no failure of the intact frame, so FORM gives its β.
    keys = {"limit_state": "bending", "location": "A1-B1@B1"}
    line = find(result.tables["reduction"], scenario="P1-5", **keys)
    assert line["by_form"] and line["reduction"] == pytest.approx(1 - 4.075 / 4.739, abs=0.002)
    line = find(result.tables["reduction"], group="P1", **keys)
    assert line["beta"] == pytest.approx(-ndtri(0.05 + 0.25 * ndtr(-3.282)), abs=0.002)


def test_the_example_in_the_manual_runs():
    pages = "theory/settlement.md", "reference/tables.md"
    page = "".join((FRAME.parents[1] / "docs" / name).read_text(encoding="utf-8") for name in pages)
    case = parse_case(
        page.split("```yaml\n")[1].split("```")[0], ["method={type: monte_carlo, samples: 500}"]
    )
    tables = rclife.run(case, jobs=1).tables
    assert not case.warnings
    assert tables["largest_settlement"].columns["status"] == ["ok"]
    assert all(f"`{name}`" in page for name in tables.keys() - {"convergence"})


def test_a_displacement_that_creep_would_shrink_draws_a_warning():
    sag = "limit_states.sag={type: displacement, node: B0, direction: x, limit: 50 mm}"
    case = parse_case(TWO_SPANS, [sag, "analysis.creep=1.5"])
    assert any("1 / (1 + φ)" in each for each in case.warnings)


def test_load_factors_and_a_target_give_the_admissible_load_after_a_settlement():
    """The support then hogs by 45 λ kN·m, less what the settlement takes off."""
    weak = "sections.beam.given={EI: 50000 kN*m^2, Mu: 500 kN*m, hogging: {Mu: Mu}}"
    raised = "analysis.increase=floor", "analysis.load_factors=[0.6, 0.7, 1.5, 1.7]"
    lines = two_spans(LOAD, weak, *raised, "targets.bending=3").tables["admissible_load"]
    for scenario, relief in ("intact", 0), ("middle", 10 * PER_MM):
        found = find(lines, scenario=scenario)["load_factor"]
        assert found == pytest.approx((60 - 3 * 10 + relief) / 45, rel=0.005)
