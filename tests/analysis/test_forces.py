"""The frame at the means: its forces, reactions, deflections and utilisations."""

import math

import numpy as np
import pytest

import rclife
from rclife.analysis.at_means import analyse_structure
from rclife.analysis.section_summary import summarise_section
from rclife.case import load_case, parse_case
from rclife.report.forces import force_plots
from rclife.years import YEAR
from tests.analysis.elastic_peer import as_case, differences, random_frame
from tests.frame.examples import EI, beam, cantilever, case_of, given, run
from tests.model.test_moment_curvature import MATERIALS, column

MODELS = ("elastic", "plastic", "lumped_damage", "moment_curvature")
DRAWN = "tests/report/drawn_frame.yaml"


def analysed(case, *overrides, **keys):
    return analyse_structure(parse_case(case, overrides), **keys)


def values(found, table, name):
    return np.array(found.tables[table].columns[name], float)


def span(udl, ends=("pinned", "roller"), **keys):
    return beam({"raised": [{"member": "AB", "udl": udl}]}, ends, **keys)


@pytest.mark.parametrize("seed", [1, 2])
def test_random_elastic_frames_agree_with_opensees(seed):
    found = differences(pytest.importorskip("openseespy.opensees"), seed)
    assert len(found) == 10 and max(found.values()) < 1e-4, found


def test_a_propped_cantilever_has_its_extremes_between_the_stations():
    found = analysed(span(["0 kN/m", "10 kN/m"], ("roller", "fixed"), model="elastic"))
    (row,) = found.tables["extremes"].rows()
    assert row["M_max"] == pytest.approx(1e4 * 36 / 15 / math.sqrt(5))
    assert row["M_min"] == pytest.approx(-1e4 * 36 / 15)
    assert row["deflection"] == pytest.approx(-1e4 * 6**4 / EI * 2 / 375 / math.sqrt(5))
    at = values(found, "forces", "position")[values(found, "forces", "M").argmax()]
    assert at == pytest.approx(6 / math.sqrt(5))
    assert values(found, "reactions", "Fy") == pytest.approx([6e3, 24e3])
    assert found.failure == (pytest.approx(200 / 24), "bending", "AB@B")
    assert found.tables["utilisation"].rows()[0]["utilisation"] == pytest.approx(24 / 200)


def test_shear_deformation_adds_to_the_deflection():
    case = span("10 kN/m", section=given(GA="1e5 kN"), model="elastic", shear_deformation=True)
    bending, shear = 5e4 * 6**4 / 384 / EI, 1e4 * 36 / 8 / 1e8
    assert values(analysed(case), "forces", "deflection").min() == pytest.approx(-bending - shear)


def test_a_plastic_beam_redistributes():
    found = analysed(span("80 kN/m", ("fixed", "fixed"), model="plastic"))
    moments = values(found, "forces", "M")
    assert (moments.min(), moments.max()) == pytest.approx((-200e3, 160e3), rel=1e-5)
    simple, relief = 5 * 8e4 * 6**4 / 384 / EI, 200e3 * 36 / 8 / EI
    assert values(found, "forces", "deflection").min() == pytest.approx(relief - simple, rel=1e-5)
    assert found.failure == (pytest.approx(400 / 360, rel=1e-4), "peak", None)


def test_a_column_follows_the_second_order_solution():
    loads = {"dead": [{"node": "B", "Fy": "-4000 kN"}], "raised": [{"node": "B", "Fx": "10 kN"}]}
    found = analysed(cantilever(loads, to=None, model="elastic", second_order=True))
    k, x = math.sqrt(4e6 / EI), values(found, "forces", "position")
    moments = -1e4 / k * np.sin(k * (3 - x)) / math.cos(3 * k)
    assert values(found, "forces", "M") == pytest.approx(moments, abs=2e-3 * abs(moments[0]))
    sway = (moments - moments[0] - 1e4 * x) / 4e6
    assert values(found, "forces", "deflection") == pytest.approx(sway, abs=3e-3 * sway[-1])
    # Statics on the displaced column.
    tip = values(found, "displacements", "dx")[1]
    assert values(found, "reactions", "Mz") == pytest.approx([3e4 + 4e6 * tip])


def test_a_lean_is_in_the_reactions():
    loads = {"raised": [{"node": "B", "Fy": "-1000 kN", "Fx": "1 kN"}]}
    leaning = {"sway": 0.01, "bow": 0.002}
    found = analysed(cantilever(loads, to=None, model="elastic", imperfection=leaning))
    assert found.tables["reactions"].rows() == [
        {
            "node": "A",
            "Fx": pytest.approx(-1e3),
            "Fy": pytest.approx(1e6),
            "Mz": pytest.approx(33e3),
        }
    ]


def closure(found):
    """Return what is out of balance, over the sum of the sizes of the reactions."""
    sums = {row["sum"]: row for row in found.tables["statics"].rows()}
    forces = sum(abs(values(found, "reactions", name)).sum() for name in ("Fx", "Fy"))
    left = sums["out of balance"]
    return max(abs(left["Fx"]), abs(left["Fy"]), abs(left["Mz"]) / 5) / forces


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("switch", ["false", "true"])
def test_statics_close_in_every_model(model, switch):
    names = "second_order", "rigid_joints", "shear_deformation", "imperfection"
    overrides = [f"analysis.model={model}", *(f"analysis.{name}={switch}" for name in names)]
    found = analysed(as_case(*random_frame(11)), *overrides, scenario="sunk")
    assert found.load_factor == 1 and closure(found) < 1e-5


@pytest.mark.parametrize("model", MODELS[1:])
def test_a_frame_that_collapses_is_shown_at_its_highest_load(model):
    found = analysed(span("100 kN/m", model=model))
    assert found.load_factor == pytest.approx(200 / 450, rel=2e-3)
    assert found.failure.load_factor == pytest.approx(200 / 450, rel=2e-3)
    assert values(found, "reactions", "Fy") == pytest.approx(3e5 * found.load_factor, rel=1e-4)
    assert "collapses before the loads as written" in found.warnings[0]


def test_collapse_in_an_earlier_stage():
    case = span("1 kN/m", model="plastic")
    case["loads"]["dead"] = [{"member": "AB", "udl": "100 kN/m"}]
    found = analysed(case)
    assert (found.load_factor, found.failure.load_factor) == (0, 0)
    assert "44.4% of dead" in found.warnings[0]
    assert values(found, "forces", "M").max() == pytest.approx(200e3, rel=1e-4)


def test_a_truss_has_no_moments_and_its_joints_no_rotation():
    members = {name: {"releases": list(name)} for name in ("AB", "AC", "CB")}
    nodes, loads = (
        {"A": [0, 0], "B": [8, 0], "C": [4, 3]},
        {"raised": [{"node": "C", "Fy": "-60 kN"}]},
    )
    found = analysed(case_of(nodes, members, {"A": "pinned", "B": "roller"}, loads))
    assert values(found, "extremes", "N_max") == pytest.approx([-40e3, 50e3, 50e3])
    assert not values(found, "forces", "M").any()
    assert found.tables["displacements"].columns["rz"] == [None] * 3
    assert found.findings == ["No failure under any factor on the load case raised"]


def test_a_settlement_alone():
    case = span("0 kN/m", ("fixed", "fixed"), model="elastic")
    case["scenarios"] = {"sunk": {"settlements": {"B": "10 mm"}, "settles": {"to": "10 year"}}}
    case["time"] = {"end": "20 year"}
    for age, share in (None, 1.0), (0.0, 0.0), (2.5 * YEAR, 0.25):
        found = analysed(case, scenario="sunk", age=age)
        assert values(found, "forces", "M")[0] == pytest.approx(-6 * EI * 0.01 * share / 36)
        assert values(found, "displacements", "dy")[1] == pytest.approx(-0.01 * share)


@pytest.mark.parametrize("model", ["elastic", "plastic"])
def test_creep_relaxes_the_forces_of_a_settlement_and_not_its_displacements(model):
    case = span("10 kN/m", ("fixed", "fixed"), model=model, creep=1.5)
    found = analysed(case | {"scenarios": {"s": {"settlements": {"B": "10 mm"}}}}, scenario="s")
    assert values(found, "forces", "M")[0] == pytest.approx(-30e3 - 6 * EI * 0.01 / 36 / 2.5)
    assert values(found, "displacements", "dy")[1] == pytest.approx(-0.01)
    x = values(found, "forces", "position") / 6
    exact = 0.01 * x**2 * (3 - 2 * x) + 1e4 * 6**4 / 24 / EI * (x * (1 - x)) ** 2
    assert values(found, "forces", "deflection") == pytest.approx(-exact, abs=1e-7)


def test_a_load_follows_the_age():
    case = span("w * (1 + t / decade)", model="elastic") | {"time": {"end": "20 year"}}
    case["variables"] = {"w": "10 kN/m", "decade": "10 year"}
    found = analysed(case, age=12.5 * YEAR)
    assert values(found, "reactions", "Fy") == pytest.approx([67.5e3] * 2)


def test_the_elastic_utilisation_is_one_at_the_first_failure():
    """The solver reads its tables, and the utilisation the sections themselves."""
    case = as_case(*random_frame(2))
    for section in case["sections"].values():
        section["shear"] = "critical_crack"
        section["stirrups"] = {"diameter": "6 mm", "spacing": "300 mm"}
    first = analysed(case).failure
    for load in case["loads"]["all"]:
        for key in load.keys() & {"Fx", "Fy", "Mz", "udl", "self_weight"}:
            scaled = [
                f"{first.load_factor * float(x)} {unit}"
                for x, unit in map(str.split, np.atleast_1d(load[key]))
            ]
            load[key] = scaled if key == "udl" else scaled[0]
    worst = analysed(case).tables["utilisation"].rows()[0]
    assert worst["utilisation"] == pytest.approx(1, abs=5e-3)
    assert (worst["check"], worst["member"]) == (first.mode, first.location.split("@")[0])


def test_the_resistances_follow_the_axial_force_and_the_age():
    case = load_case(DRAWN, ["analysis.model=elastic"])
    new, old = (analyse_structure(case, age=age * YEAR).tables["forces"].rows() for age in (0, 40))
    at_rest = summarise_section(case, "pier", new[0]["N"])
    assert new[0]["Mu_sagging"] == pytest.approx(at_rest.sagging["Mu"], rel=1e-5)
    assert old[0]["Mu_sagging"] < 0.8 * new[0]["Mu_sagging"]
    top = [[row for row in rows if row["member"] == "c1"][-1] for rows in (new, old)]
    assert top[0]["Mu_sagging"] == pytest.approx(top[1]["Mu_sagging"], rel=1e-5)


def test_the_first_failure_is_that_of_a_pushover():
    case = span("10 kN/m", ("fixed", "roller"), section=given(Vu="150 kN"))
    assert analysed(case).failure == (run(case).response.collapse_load_factor, "shear", "AB@A")


def test_a_run_keeps_the_forces_of_today_for_its_report():
    case = span("w * (1 + t / decade)", model="elastic", type="settlement")
    case["variables"] = {"w": "10 kN/m", "decade": "10 year"}
    case["variables"]["k"] = {"distribution": "normal", "mean": 1, "cov": 0.1}
    case["limit_states"] = {"bending": {"type": "bending", "model_error": "k"}}
    result = run(case, "time={now: 15 year, end: 20 year, step: 10 year}", "method=form")
    assert result.model["reactions"].columns["Fy"] == pytest.approx([75e3] * 2)
    first = next(force_plots(result.model))
    assert "intact frame at an age of 15 years" in first.caption


def test_the_envelope_of_a_patterned_load():
    nodes, supports = {"A": [0, 0], "B": [6, 0], "C": [12, 0]}, {"A": "pinned"}
    loads = {"raised": [{"members": "all", "udl": "10 kN/m", "pattern": True}]}
    supports |= dict.fromkeys("BC", "roller")
    found = analysed(case_of(nodes, ["AB", "BC"], supports, loads), "analysis.model=elastic")
    assert values(found, "extremes", "M_max") == pytest.approx([49 / 512 * 36e4] * 2)
    assert values(found, "extremes", "M_min") == pytest.approx([-36e4 / 8] * 2)
    assert values(found, "envelope", "V_max")[0] == pytest.approx(7 / 16 * 6e4)


def test_a_tie_that_needs_a_moment_is_overused_without_one():
    case = as_case(*random_frame(0))
    section = case["sections"]["a"] | {
        "bars": [{"face": "bottom", "count": 4, "diameter": "25 mm"}]
    }
    section["bars"].append({"face": "top", "count": 2, "diameter": "12 mm"})
    tie = beam({"raised": [{"node": "B", "Fx": "800 kN"}]}, section=section, model="elastic")
    found = analysed(tie | {"materials": case["materials"]})
    shares = {row["check"]: row["utilisation"] for row in found.tables["utilisation"].rows()}
    assert shares["axial"] < 1 < shares["bending"]
    # The moment that it lacks is the section's least, over half the width of its domain.
    case = parse_case(tie | {"materials": case["materials"]})
    summary = summarise_section(case, "s", -8e5)
    most, least = summary.sagging["Mu"], -summary.hogging["Mu"]
    assert shares["bending"] == pytest.approx(1 + 2 * least / (most - least))


SPAN = """
materials: {c: {type: concrete, fc: 30 MPa}, st: {type: steel, fy: 500 MPa}}
sections:
  s: {width: 300 mm, height: 500 mm, concrete: c, steel: st, bending: stress_block,
      bars: [{count: 3, diameter: 20 mm, depth: 450 mm}], shear: none}
structure:
  {length_unit: m, nodes: {A: [0, 0], B: [6, 0]}, members: {b: {nodes: [B, A], section: s}},
   supports: {A: pinned, B: roller}}
loads: {g: [{member: b, udl: 1 kN/m}]}
analysis: {type: damage, model: plastic}
"""


@pytest.mark.parametrize(("scenario", "years"), [("intact", 30), ("fix", 10)])
def test_an_old_span_at_a_load_factor(scenario, years):
    rust = "{initiation: {model: given, time: 10 year}, rate: {model: constant, current: 4 uA/cm2}}"
    changes = [f"corrosion={rust}", "corrosion.loss=uniform", "corrosion.yield_loss=0"]
    changes += [
        "time={end: 50 year}",
        "repair_options.fix=[{time: 20 year, action: stop_corrosion}]",
    ]
    found = analyse_structure(parse_case(SPAN, changes), scenario, 40 * YEAR, 20.0)
    pull = 500 * 3 * np.pi * (20 - 0.0232 * 4 * years) ** 2 / 4
    resistance = pull * (450 - pull / (2 * 0.85 * 30 * 300)) / 1e3
    worst = found.tables["utilisation"].rows()[0]
    assert (worst["force"], worst["resistance"]) == pytest.approx((90e3, resistance), 2e-3)
    assert found.failure.load_factor == pytest.approx(resistance / 4.5e3, 2e-3)


def test_a_pushover_with_a_unit_load_shows_its_forces_near_failure():
    result = rclife.run(parse_case(SPAN), jobs=1)
    assert result.model["utilisation"].rows()[0]["utilisation"] == pytest.approx(0.99, abs=0.002)
    assert "a factor of 43.5 on all loads" in result.model["forces_basis"].columns["statement"][1]


def test_the_first_failure_after_a_settlement_follows_the_curved_edge_of_the_domain():
    def factor(*changes):
        case = column([0, 3], {"Fx": "15 kN", "Fy": "-600 kN"}, {"A": "fixed"})
        case |= {"materials": MATERIALS, "analysis": {"type": "damage", "model": "elastic"}}
        case = parse_case(case, changes)
        return analyse_structure(case, next(iter(case.scenarios), "intact")).failure.load_factor

    # A cantilever settles as a rigid body.
    assert factor("scenarios.sunk.settlements.A=10 mm") == pytest.approx(factor(), rel=0.01)
