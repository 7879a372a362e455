import json

import numpy as np
import pytest
from click.testing import CliRunner

from rclife.analysis.section_summary import summarise_section
from rclife.case import parse_case
from rclife.cli import main
from rclife.concrete.bending import Bending
from rclife.concrete.physical import physical
from rclife.concrete.whole_curve import whole_curve
from rclife.durability.loss import uneven_loss
from rclife.errors import InputError
from rclife.model.inputs import Inputs
from rclife.model.sections import build_section, require_given

CASE = """
variables:
  fc: {distribution: normal, mean: 30 MPa, cov: 0.1}
materials:
  concrete: {type: concrete, fc: fc}
  steel: {type: steel, fy: 500 MPa}
  mild: {type: steel, fy: 250 MPa}
sections:
  block:
    {width: 300 mm, height: 500 mm, concrete: concrete, steel: steel, bending: stress_block,
     bars: [{area: 1000 mm2, depth: 450 mm}]}
  column:
    width: 400 mm
    height: 400 mm
    concrete: concrete
    steel: steel
    cover: 30 mm
    bars:
      - {face: top, count: 3, diameter: 20 mm}
      - {depth: 200 mm, count: 2, diameter: 20 mm}
      - {face: bottom, count: 3, diameter: 20 mm}
    stirrups: {diameter: 10 mm, spacing: 100 mm, legs: 3, steel: mild}
  pile:
    {shape: circle, diameter: 600 mm, concrete: concrete, steel: steel, cover: 40 mm,
     bars: [{face: ring, count: 7, diameter: 20 mm}], shear: none, rotation_capacity: 0.01}
  known:
    given: {Mu: 280 kN*m, My: 250 kN*m, Vu: 90 kN, hogging: {Mu: 300 kN*m}}
"""


@pytest.fixture
def run(tmp_path):
    path = tmp_path / "sections.yaml"
    path.write_text(CASE)
    return lambda *arguments: CliRunner().invoke(main, ["section", str(path), *arguments])


def built(name):
    case = parse_case(CASE)
    return build_section(case, name, Inputs(case).means())


def test_json_has_the_public_keys(run):
    found = json.loads(run("block", "--json").stdout)
    assert list(found) == ["sagging", "hogging", "Vu"]
    assert list(found["sagging"]) == list(found["hogging"])
    assert list(found["sagging"]) == ["Mcr", "My", "Mu", "rotation_capacity"]
    assert found["sagging"]["Mu"] == pytest.approx(208.66e3, rel=3e-5)
    assert found["Vu"] == pytest.approx(113.86e3, rel=1e-4)


def test_given_section_is_echoed(run):
    found = json.loads(run("known", "--json").stdout)
    assert found["hogging"] == {"Mcr": None, "My": 250e3, "Mu": 300e3, "rotation_capacity": None}
    assert (found["sagging"]["Mu"], found["Vu"]) == (280e3, 90e3)
    with pytest.raises(InputError, match="this model needs 'EI'"):
        require_given(parse_case(CASE), "known", ["EI", "Mu"], "this model")


def test_mass_loss_weakens_the_bottom_bars(run):
    # The mean diameter falls to 0.9, so that of the weakest section falls to 0.8.
    assert uneven_loss(0.19) == pytest.approx(1 - 0.8**2)
    force = 1000 * 0.8**2 * 500 * (1 - 0.005 * 19)
    found = json.loads(run("block", "--mass-loss", "19%", "--json").stdout)
    assert found["sagging"]["Mu"] == pytest.approx(force * (450 - force / 15_300) / 1e3)
    assert json.loads(run("block", "--mass-loss", "100", "--json").stdout)["sagging"]["Mu"] == 0


def test_axial_force_and_shear_span(run):
    def sagging(*options):
        return json.loads(run("column", "--json", *options).stdout)["sagging"]

    assert sagging("--axial", "-300 kN")["Mu"] < sagging()["Mu"] < sagging("--axial", "1 MN")["Mu"]
    ratio = sagging("--shear-span", "4 m")["rotation_capacity"] / sagging()["rotation_capacity"]
    assert ratio == pytest.approx((0.175 + 0.1) / (0.175 + 0.03))
    assert "1.2 m" in run("column").stdout


def test_force_past_squash_is_reported(run):
    result = run("column", "--axial", "9 MN", "--json")
    assert json.loads(result.stdout)["sagging"]["Mu"] == 0
    assert "cannot carry" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["colum"], "did you mean 'column'"),
        (["column", "--axial", "700"], "unit is missing"),
        (["column", "--axial", "7 m"], "wrong dimension"),
        (["column", "--mass-loss", "120"], "from 0 to 100"),
        (["column", "--mass-loss", "nan"], "from 0 to 100"),
        (["column", "--shear-span", "-1 m"], "must be positive"),
        (["known", "--mass-loss", "5"], "bottom bars"),
    ],
)
def test_bad_options(run, arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_bars_lie_inside_the_stirrups():
    section = built("column")
    assert [bars.depth for bars in section.layers] == pytest.approx([0.05, 0.2, 0.35])
    assert [bars.face for bars in section.layers] == ["top", "side", "bottom"]
    assert [bars.cover for bars in section.layers] == pytest.approx([0.04] * 3)
    assert section.stirrups.area == pytest.approx(3 * 78.54e-6, rel=1e-4)
    assert section.stirrups.steel.fy == 250e6


def test_a_ring_has_the_area_and_inertia_of_its_bars():
    layers = built("pile").layers
    area = 7 * np.pi * 0.01**2
    assert sum(bars.area for bars in layers) == pytest.approx(area)
    inertia = sum(bars.area * (bars.depth - 0.3) ** 2 for bars in layers)
    assert inertia == pytest.approx(area * 0.25**2 / 2)


def test_a_force_that_needs_a_moment_gives_a_negative_resistance_and_a_warning(run):
    done = run("block", "--axial", "-250 kN", "--json")
    found = json.loads(done.stdout)
    # The only bars lie 200 mm below the centroid.
    assert found["hogging"]["Mu"] == pytest.approx(-250e3 * 0.2)
    assert "only together with a sagging moment of at least 50 kN" in done.stderr


def test_critical_crack_follows_the_shear_span_and_the_aggregate(run):
    def shear(*options):
        done = run("block", "--json", "--set", "sections.block.shear=critical_crack", *options)
        assert "no effect" not in done.stderr
        return json.loads(done.stdout)["Vu"]

    coarse = ("--set", "materials.concrete.aggregate=32 mm")
    assert shear("--shear-span", "2 m") < 0.95 * shear() < 0.9 * shear(*coarse)
    assert "only 'shear: critical_crack' reads it" in run("block", *coarse).stderr


def test_the_plot_shows_the_printed_resistances(run, tmp_path):
    path, options = tmp_path / "column.svg", ("column", "--axial", "700 kN")
    found = json.loads(run(*options, "--json", "--plot", str(path)).stdout)["sagging"]
    picture = path.read_text()
    assert all(f"{name} {found[name] / 1e3:.4g}" in picture for name in ("Mcr", "My", "Mu"))
    assert "N–M domain" in picture and "3 Ø20, depth 350" in picture
    refused = run("known", "--plot", str(path))
    assert refused.exit_code == 2 and "needs a section that is drawn" in refused.stderr


def test_a_force_that_is_not_carried_still_has_its_domain(run, tmp_path):
    assert run("block", "--axial", "1e5 kN", "--plot", str(tmp_path / "a.svg")).exit_code == 0
    assert "not carried" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("name", ["column", "pile"])
@pytest.mark.parametrize("axial", [-3e5, 0.0, 7e5, 3e6])
def test_the_whole_curve_peaks_at_the_ultimate_moment(name, axial):
    summary = summarise_section(parse_case(CASE), name, axial)
    curvatures, moments = whole_curve(Bending(physical(summary.section), True), axial)
    assert moments.max() == pytest.approx(summary.sagging["Mu"], rel=5e-3)
    assert (np.diff(curvatures[: moments.argmax()]) > 0).all()


def test_the_whole_curve_starts_as_the_cracked_elastic_section():
    section = summarise_section(parse_case(CASE), "block").section
    curvatures, moments = whole_curve(Bending(physical(section), True), 0.0)
    # The parabola starts with the slope 2 fc / εc2.
    ratio = 200e9 / (2 * 30e6 / 0.002) * 1000 / (300 * 450)
    k = np.sqrt(ratio**2 + 2 * ratio) - ratio
    assert moments[0] / curvatures[0] == pytest.approx(2e8 * 0.45**2 * (1 - k) * (1 - k / 3), 2e-3)


@pytest.mark.parametrize(
    ("change", "noted"),
    [
        ("bars.0.count=3", False),
        ("bars.0.to=0.4", True),
        ("stirrups.from=1 m", True),
        ("stirrups=[{diameter: 8 mm, spacing: 200 mm}, {diameter: 8 mm, spacing: 100 mm}]", True),
    ],
)
def test_a_section_that_changes_along_its_member_is_noted(run, change, noted):
    words = " ".join(run("column", "--set", f"sections.column.{change}").stdout.split())
    note = "Cut bars count at their full force, and the stirrups are those of the first zone."
    assert "Section column" in words and (note in words) == noted
