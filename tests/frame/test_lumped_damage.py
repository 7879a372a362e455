from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import lambertw

import rclife
from rclife.case import load_case
from rclife.frame.hinge_constants import lumped_damage
from rclife.model.frame import Frame
from rclife.model.history import History
from rclife.model.inputs import Inputs
from rclife.model.solvers.protocol import Request
from tests.frame.examples import EI, beam, cantilever, events, given, run, two_storeys

CASES = Path(__file__).parents[2] / "cases"
PUSH = {"raised": [{"node": "B", "Fx": "1 kN"}]}


def moment_at(constants, effective):
    x = np.maximum(effective**2 - constants.cracking**2, 0) / constants.crack_resistance**2
    return effective * np.exp(-lambertw(x).real)


def test_the_hinge_of_the_exact_check():
    hinge = lumped_damage(*np.array([[30.0], [160.0], [200.0]]))
    hardening = (hinge.ultimate - hinge.yielding) / 0.03
    found = [1 - 200 / hinge.ultimate, 1 - 160 / hinge.yielding, hinge.yielding, hardening]
    assert np.ravel(found) == approx([0.62985, 0.27298, 220.078, 10674.9], rel=2e-5)


def test_any_hinge_yields_and_peaks_where_it_was_told_to():
    cracking, yielding = np.random.default_rng(1).uniform(0, 1.1, (2, 5000))
    hinge = lumped_damage(cracking, yielding, np.ones(5000))
    assert moment_at(hinge, hinge.ultimate) == approx(1, abs=1e-8)
    assert moment_at(hinge, hinge.yielding) == approx(
        np.clip(yielding, np.maximum(hinge.cracking, 0.05), 0.999)
    )
    assert (moment_at(hinge, np.outer([0.99, 1.01], hinge.ultimate)) < 1).all()
    assert (hinge.ultimate > hinge.yielding).all()


def test_a_cantilever_follows_the_hinge_law():
    case = cantilever(PUSH, to="400 mm") | {"limit_states": {"repair": {"type": "damage"}}}
    result = run(case)
    found = {event: 3 * factor for (event, at), factor in events(result).items()}
    expected = {"cracking": 30, "yield": 160, "damage 0.5": 194.404, "ultimate": 200, "peak": 200}
    assert found == approx(expected, rel=0.01)
    assert [found["yield"], found["damage 0.5"]] == approx([160, 194.404], rel=2e-4)
    # Tip displacement: the length times the turn of the hinge, well down the far side.
    hinge = lumped_damage(*np.array([[30e3], [160e3], [200e3]]))
    hardening = (hinge.ultimate - hinge.yielding) / 0.03
    effective = np.linspace(0, 2e6, 20_000)
    turn = effective / EI + np.maximum(effective - hinge.yielding, 0) / hardening
    response = result.response
    exact = np.interp(response.displacement, 3 * turn, moment_at(hinge, effective))
    assert 3e3 * response.load_factor == approx(exact, rel=1e-3, abs=1)


def test_the_frame_of_the_exact_check():
    response = run(two_storeys()).response
    loads = response.load_factor[[5, 10, 20, 40, 80, 150, 200]]
    assert loads == approx([101.94, 179.67, 265.36, 303.03, 327.05, 339.27, 337.18], rel=5e-4)
    assert response.peak_load_factor == approx(339.34, rel=1e-4)
    assert response.displacement[np.argmax(response.load_factor)] == approx(0.157, abs=0.002)
    damage = [response.hinges[at].damage[80] for at in ("AB@A", "FE@F", "BE@B", "CD@C", "CD@D")]
    assert sorted(damage) == approx([0.444, 0.445, 0.462, 0.515, 0.516], abs=0.001)


@pytest.mark.parametrize("divisions", [2, 4])
def test_strength_does_not_depend_on_the_mesh(divisions):
    response = run(two_storeys(divisions), "analysis.control.to=300 mm").response
    assert response.peak_load_factor == approx(339.34, rel=0.002)


def test_node_order_and_units_change_nothing():
    plain = two_storeys()
    plain["sections"]["s"] = given(hogging={"My": "100 kN*m", "Mu": "120 kN*m"})
    expected = run(plain).response
    structure = plain["structure"]
    structure["length_unit"] = "mm"
    structure["nodes"] = {
        n: [1000 * x for x in xy] for n, xy in reversed(structure["nodes"].items())
    }
    for member in structure["members"].values():
        member["nodes"].reverse()
    response = run(plain).response
    assert response.load_factor == approx(expected.load_factor, rel=1e-9)
    assert response.hinges["BE@B"].moment == approx(expected.hinges["BE@B"].moment, rel=1e-9)


@pytest.mark.parametrize(("flip", "strength"), [(False, 200), (True, 100)])
def test_sagging_uses_the_bottom_face(flip, strength):
    section = given(hogging={"My": "80 kN*m", "Mu": "100 kN*m"})
    case = beam({"raised": [{"members": ["AB"], "udl": "1 kN/m"}]}, section=section)
    response = run(case, f"structure.members.AB.flip={flip}").response
    assert response.peak_load_factor == approx(8 * strength / 36, rel=1e-3)
    assert np.sign(response.hinges["AB@A+0.5"].moment[-1]) == (-1 if flip else 1)


def test_unloading_keeps_the_damage_of_each_sign_apart():
    def reload(first, back):
        loads = {"first": [{"node": "B", "Fx": first}], "back": [{"node": "B", "Fx": back}]} | PUSH
        case = cantilever(loads, to="3 mm", stages=["first", "back"])
        return run(case, "analysis.control.steps=3").response

    elastic = 3 * EI / 27 / 1e3
    same_way = reload("50 kN", "-50 kN")
    damage = same_way.hinges["AB@A"].damage
    assert damage[0] > 0.2 and damage[-1] == approx(damage[0])
    assert same_way.load_factor[1] / 1e-3 == approx(elastic * (1 - damage[0]), rel=2e-3)
    other_way = reload("-50 kN", "50 kN")
    assert other_way.load_factor[1] / 1e-3 == approx(elastic, rel=2e-3)


def test_the_pushover_follows_the_test_of_vecchio_and_emara():
    response = rclife.run(CASES / "vecchio_pushover.yaml", jobs=1).response
    tested = np.array([124.8, 203.8, 256.7, 292.5, 308.3, 328.6, 333.0, 311.5])
    found = response.load_factor[[10, 20, 30, 40, 50, 60, 100, 155]]
    assert response.peak_load_factor == approx(333, rel=0.05)
    assert np.mean(np.abs(found / tested - 1)) < 0.037
    hinged = {at for at, hinge in response.hinges.items() if abs(hinge.plastic_rotation[-1]) > 1e-3}
    assert hinged == {"c1@A", "c3@F", "b1@B", "b1@E", "b2@C", "b2@D"}


def main_case_factors(u, *overrides):
    case = load_case(CASES / "vecchio_frame.yaml", overrides)
    frame = Frame(Inputs(case))
    ((_, _, found, _),) = History(frame).steps(frame.inputs.values(u), Request())
    return found.factors


def test_event_loads_agree_with_very_fine_steps():
    u = 1.5 * np.random.default_rng(2).standard_normal((4, 256))
    assert main_case_factors(u) == approx(main_case_factors(u, "analysis.refinement=20"), rel=0.003)


def test_so_they_do_where_steel_does_not_harden_and_damage_comes_right_after_yield():
    u = np.random.default_rng(4).standard_normal((3, 512))
    flat = "variables.fu=1.01 * fy"
    fine = main_case_factors(u, flat, "analysis.refinement=20")
    assert main_case_factors(u, flat) == approx(fine, rel=0.003)


def test_a_sample_does_not_depend_on_its_neighbours():
    u = np.random.default_rng(3).standard_normal((4, 40))
    np.testing.assert_array_equal(main_case_factors(u)[:, 21:26], main_case_factors(u[:, 21:26]))
