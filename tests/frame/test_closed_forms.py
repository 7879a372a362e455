import math

import numpy as np
import pytest
from pytest import approx

from rclife.analysis.at_means import analyse_structure
from rclife.case import parse_case
from rclife.concrete.properties import axial_limits, resistance
from rclife.errors import AnalysisError, InputError
from rclife.model.inputs import Inputs
from rclife.model.sections import build_section
from tests.frame.examples import EI, beam, cantilever, case_of, events, given, run

# The most that inner hinges a sixteenth apart can miss, as a share of wL²/8.
HINGE_SPACING = 1 / 16**2
PUSH = {"raised": [{"node": "B", "Fx": "1 kN"}]}
UDL = {"raised": [{"members": ["AB"], "udl": "1 kN/m"}]}
MATERIALS = {"c": {"type": "concrete", "fc": "30 MPa"}, "b": {"type": "steel", "fy": "500 MPa"}}
COLUMN = {
    "width": "400 mm",
    "height": "400 mm",
    "concrete": "c",
    "steel": "b",
    "cover": "30 mm",
    "shear": "none",
    "bars": [{"face": face, "count": 4, "diameter": "20 mm"} for face in ("top", "bottom")],
}


def flexibility(case):
    """Metres for each newton of the raised load."""
    response = run(case, "analysis.model=elastic").response
    return (response.displacement[-1] - response.displacement[0]) / response.load_factor[-1] / 1e3


@pytest.mark.parametrize(
    ("ends", "coefficient"),
    [(("pinned", "roller"), 8), (("fixed", "fixed"), 16), (("fixed", "roller"), 11.657)],
)
def test_plastic_collapse_of_one_span(ends, coefficient):
    peak = run(beam(UDL, ends, model="plastic")).response.peak_load_factor
    assert peak == approx(coefficient * 200 / 36, rel=HINGE_SPACING)


def test_hinges_form_in_order_and_run_out_of_rotation():
    case = beam(UDL, ("fixed", "fixed"), given(rotation=0.002), model="plastic")
    found = events(run(case))
    first, per_radian = 12 * 200 / 36, 24 * EI / 6**3 / 1e3
    assert found["yield", "AB@A"] == approx(first, rel=1e-4)
    assert found["rotation", "AB@A"] == approx(first + 0.002 * per_radian, rel=1e-3)
    limited = run(case, "analysis.limited_rotation=true")
    assert limited.response.peak_load_factor == approx(first + 0.002 * per_radian, rel=1e-3)
    assert any("rotation capacity" in warning for warning in limited.warnings)


@pytest.mark.parametrize(("rotation", "mode"), [(0.002, "rotation"), (0.2, "peak")])
def test_a_mechanism_that_forms_first_is_not_called_exhausted_rotation(rotation, mode):
    section = given(rotation=rotation)
    case = beam(UDL, ("fixed", "fixed"), section, model="plastic", limited_rotation=True)
    assert analyse_structure(parse_case(case)).failure.mode == mode


def two_spans(loads, **more):
    nodes = {"A": [0, 0], "B": [6, 0], "C": [12, 0]}
    supports = {"A": "pinned", "B": "roller", "C": "roller"}
    section = given(rotation=0.002, EI="50000 kN*m^2")
    return case_of(nodes, ["AB", "BC"], supports, loads, section, **more)


def test_the_whole_kink_over_a_support_counts_against_its_capacity():
    loads = {"raised": [{"members": "all", "udl": "1 kN/m"}]}
    found = events(run(two_spans(loads, analysis={"model": "plastic"})))
    assert found["rotation", "AB@B"] == approx(8 * 200 / 36 + 0.002 * 12 * 5e4 / 216, rel=1e-3)


@pytest.mark.parametrize(("creep", "moment"), [(0, 41.667e3), (1.5, 41.667e3 / 2.5)])
def test_a_settlement_bends_two_spans(creep, moment):
    loads = {"raised": [{"members": "all", "udl": "1 kN/m"}]}
    scenarios = {"middle": {"settlements": {"B": "10 mm"}}}
    case = two_spans(loads, scenarios=scenarios, analysis={"model": "plastic", "creep": creep})
    response = run(case).response
    assert response.hinges["AB@B"].moment[0] == approx(moment, rel=1e-4)
    assert response.peak_load_factor == approx(11.657 * 200 / 36, rel=HINGE_SPACING)


def test_a_release_makes_a_pin():
    case = beam(UDL, ("fixed", "fixed"), model="plastic")
    peak = run(case, "structure.members.AB.releases=[A, B]").response.peak_load_factor
    assert peak == approx(8 * 200 / 36, rel=1e-4)


def test_flexibility_of_bending_shear_and_a_spring():
    bending = 27 / 3 / EI
    assert flexibility(cantilever(PUSH)) == approx(bending)
    sheared = cantilever(PUSH, given(GA="1e5 kN"), shear_deformation=True)
    assert flexibility(sheared) == approx(bending + 3 / 1e8)
    sprung = cantilever(PUSH, base={"x": "fixed", "y": "fixed", "rz": "2e4 kN*m"})
    assert flexibility(sprung) == approx(bending + 9 / 2e7)


def test_distributed_cracking_is_bransons_inertia():
    section = given(EI_cracked="10000 kN*m^2")
    case = cantilever(PUSH, section, to="20 mm", distributed_cracking=True, model="elastic")
    response = run(case).response
    load = 1e3 * response.load_factor[-1]
    uncracked = (30e3 / (3 * load)) ** 3
    assert load * 9 / (uncracked * EI + (1 - uncracked) * EI / 4) == approx(0.02, rel=1e-3)


def test_rigid_joints_move_the_hinges_to_the_faces():
    nodes = {"A": [0, 0], "B": [0, 3], "C": [5, 3], "D": [5, 0]}
    case = case_of(nodes, ["AB", "BC", "DC"], {"A": "fixed", "D": "fixed"}, PUSH)
    case["sections"]["s"] = given(height="400 mm")
    case["sections"]["beam"] = given(ultimate=900, height="600 mm")
    case["structure"]["members"]["BC"]["section"] = "beam"
    for switch, clear in (False, 3.0), (True, 2.7):
        response = run(case, "analysis.model=plastic", f"analysis.rigid_joints={switch}").response
        assert response.peak_load_factor == approx(4 * 200 / clear, rel=1e-4)


def test_second_order_amplifies_sway():
    loads = {"gravity": [{"node": "B", "Fy": "-5000 kN"}]} | PUSH
    k = math.sqrt(5e6 / EI)
    exact = (math.tan(3 * k) - 3 * k) / (5e6 * k)
    assert flexibility(cantilever(loads, second_order=True)) == approx(exact, rel=0.002)


@pytest.mark.parametrize("model", ["plastic", "lumped_damage"])
def test_a_straight_column_buckles_at_eulers_load(model):
    loads = {"raised": [{"node": "B", "Fy": "-1 kN"}]}
    result = run(cantilever(loads, to=None, second_order=True, model=model))
    assert 1e3 * result.response.peak_load_factor == approx(math.pi**2 * EI / 36, rel=0.003)
    assert any("buckles" in warning for warning in result.warnings)


def test_large_second_order_effects_that_are_off_give_a_warning():
    def warned(load):
        result = run(cantilever({"gravity": [{"node": "B", "Fy": load}]} | PUSH))
        return any("Second-order" in warning for warning in result.warnings)

    assert warned("-1500 kN") and not warned("-10 kN")


@pytest.mark.parametrize("model", ["plastic", "lumped_damage"])
@pytest.mark.parametrize("eccentricity", [0.02, 0.1, 0.5, -0.3])
def test_a_column_peaks_on_its_interaction_curve(model, eccentricity):
    force = math.copysign(1e3, eccentricity)
    loads = {"raised": [{"node": "B", "Fy": f"{-force} N", "Mz": f"{1e3 * abs(eccentricity)} N*m"}]}
    case = cantilever(loads, COLUMN, to=None, model=model) | {"materials": MATERIALS}
    axial = force * run(case).response.peak_load_factor
    parsed = parse_case(case)
    section = build_section(parsed, "s", Inputs(parsed).means())
    forces = axial * np.linspace(0.8, 1.2, 401)
    spare = resistance(section, forces, 1)[0].ultimate_moment[:, 0] - forces * eccentricity
    assert axial == approx(forces[np.argmax(spare < 0)], rel=0.01)


def test_axial_force_alone_crushes_a_column():
    loads = {"raised": [{"node": "B", "Fy": "-1 kN"}]}
    case = cantilever(loads, COLUMN, to=None) | {"materials": MATERIALS}
    parsed, result = parse_case(case), run(case)
    squash = axial_limits(build_section(parsed, "s", Inputs(parsed).means()))[1]
    assert 1e3 * result.response.peak_load_factor == approx(squash, rel=1e-3)
    assert any("axial force" in warning for warning in result.warnings)


def test_a_shear_failure_before_the_peak_is_called_a_collapse():
    result = run(cantilever(PUSH, given(Vu="40 kN"), to="300 mm"))
    assert result.response.peak_load_factor == approx(200 / 3, rel=1e-3)
    assert any("shear" in warning and "load factor of 40" in warning for warning in result.warnings)
    assert not run(cantilever(PUSH, given(Vu="80 kN"), to="300 mm")).warnings


def test_a_path_that_stops_early_says_so():
    assert any(
        "before its peak" in warning for warning in run(cantilever(PUSH, to="5 mm")).warnings
    )


def test_a_path_goes_far_down_if_it_is_asked_to():
    response = run(cantilever(PUSH, to="3 m")).response
    assert response.load_factor[-1] < 0.5 * response.peak_load_factor


def test_collapse_under_the_earlier_loads_is_an_error():
    with pytest.raises(AnalysisError, match="collapses"):
        run(cantilever({"dead": [{"node": "B", "Fx": "70 kN"}]} | PUSH))


def test_a_mechanism_is_refused_by_its_node():
    nodes, loads = (
        {"A": [0, 0], "M": [3, 0], "B": [6, 0]},
        {"raised": [{"node": "M", "Fy": "-1 kN"}]},
    )
    members = {"AM": {"releases": ["M"]}, "MB": {}}
    with pytest.raises(InputError, match="mechanism: node M can move in y"):
        run(case_of(nodes, members, {"A": "pinned", "B": "roller"}, loads))
