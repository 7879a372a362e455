"""Sections at work in members and frames, against fibre models, EN 1992 and laboratory tests."""

import importlib
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtri

import rclife
from rclife.analysis.section_summary import summarise_section
from rclife.case import load_case

ROOT = Path(__file__).parents[2]
FAULTS = Path(__file__).parent / "faults"
# The laboratory tables are not shipped. `make validate` looks for them in the same place.
DATA = ROOT.parent / "shared" / "data"
BEST = ["analysis.model=moment_curvature", "analysis.distributed_cracking=null"]
BARE = [f"analysis.{key}=false" for key in ("rigid_joints", "shear_deformation", "bar_slip")]
STRAIGHT = "analysis.imperfection=false"


@pytest.fixture
def validation(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return lambda name: importlib.import_module(f"validation.{name}")


def run(name, *overrides):
    return rclife.run(load_case(FAULTS / f"{name}.yaml", list(overrides)), jobs=1)


def beta(result, limit_state):
    rows = (row for row in result.reliability.rows() if row["limit_state"] == limit_state)
    return -ndtri(max(row["pf"] for row in rows))


def test_a_tie_with_unequal_faces_fails_at_the_strength_of_its_light_face():
    # 356 kN, the rigid-plastic limit, gives -1.08.
    assert -1.3 < beta(run("unequal-faces"), "collapse") < -1.08


def test_a_stress_block_pulled_to_twice_its_strength_fails():
    assert beta(run("stress-block-tie"), "collapse") < -3


def test_a_deep_beam_with_no_stirrups_misses_its_target():
    assert beta(run("no-stirrups"), "shear") == pytest.approx(2.06, abs=0.02)


@pytest.mark.parametrize("model", ["elastic", "plastic", "lumped_damage", "moment_curvature"])
def test_a_frame_reads_the_critical_crack_at_its_own_moment(model):
    # Muttoni and Fernández Ruiz give 160 kN at this shear span; the load has two of them.
    changes = ["sections.deep.shear=critical_crack", "variables.P=1 kN", "variables.fc=38 MPa"]
    changes += [f"analysis={{type: damage, model: {model}}}", "method=null", "targets=null"]
    found = run("no-stirrups", *changes).response.collapse_load_factor
    assert found / 2 == pytest.approx(160, rel=0.04)


@pytest.mark.parametrize(
    ("name", "switches", "least", "most"),
    [
        # OpenSees fibres, without and with tension in the concrete.
        ("slender-column", [STRAIGHT], 1612, 1653),
        ("level-strut", [STRAIGHT], 412, 484),
        ("pinned-portal", [STRAIGHT], 61.2, 61.2),
        ("straight-column", ["analysis.imperfection={sway: 0, bow: 0.0005}"], 2354, 2354),
    ],
)
def test_slender_members_peak_where_fibre_models_do(name, switches, least, most):
    assert 0.95 * least < run(name, *BEST, *BARE, *switches).response.peak_load_factor < 1.05 * most


def test_a_cracked_beam_deflects_as_in_eurocode_2():
    response = run("deflection", *BEST).response
    rising = slice(response.load_factor.argmax())
    moments, deflections = response.load_factor[rising], -response.displacement[rising]
    peak = summarise_section(load_case(FAULTS / "deflection.yaml"), "a").sagging["Mu"] / 1e3
    assert np.interp(0.55 * peak, moments, deflections) == pytest.approx(11.9e-3, rel=0.05)


def test_a_short_rotation_capacity_limits_redistribution():
    found = run("redistribution", *BEST, *BARE).response.collapse_load_factor
    assert found == pytest.approx(75.4, rel=0.05)


@pytest.mark.parametrize(
    ("model", "error"), [("lumped_damage", 0.035), ("moment_curvature", 0.045)]
)
def test_the_frame_of_vecchio_and_emara(model, error):
    switches = ("second_order", "rigid_joints", "shear_deformation", "distributed_cracking")
    defaults = [f"analysis.{key}=null" for key in switches if model == "moment_curvature"]
    changes = [f"analysis.model={model}", "limit_states.repair=null", *defaults]
    case = load_case(ROOT / "cases/vecchio_pushover.yaml", changes)
    response = rclife.run(case, jobs=1).response
    moved = [10, 20, 30, 40, 50, 60, 100, 155]
    tested = [124.8, 203.8, 256.7, 292.5, 308.3, 328.6, 333.0, 311.5]
    found = np.interp(moved, 1e3 * response.displacement, response.load_factor)
    assert np.mean(np.abs(found / tested - 1)) == pytest.approx(error, abs=0.002)


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the laboratory tables")
def test_the_strength_of_tested_columns_and_beams(validation):
    laboratory = validation("laboratory")
    columns, beams = laboratory.columns(DATA), laboratory.sound_beams(DATA)
    assert (len(columns.values), len(beams.values)) == (49, 52)
    assert (columns.median, columns.cov) == pytest.approx((1.07, 0.10), abs=0.01)
    assert (beams.median, beams.cov, beams.least) == pytest.approx((1.01, 0.18, 0.70), abs=0.01)


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the laboratory tables")
def test_the_strength_of_tested_beams_with_no_stirrups(validation):
    every, deep = validation("laboratory").plain_webs(DATA, None)
    assert len(every.values) == 393
    assert (every.mean, deep.mean) == pytest.approx((1.09, 0.88), abs=0.01)


def test_the_peaks_of_five_tested_portals(validation):
    portals = validation("portals")
    ratios = [
        each.peak / portals.predicted_peak(each, rigid_joints=True)[0] for each in portals.PORTALS
    ]
    assert ratios == pytest.approx([1.23, 1.24, 0.93, 1.26, 0.75], abs=0.01)


def test_a_run_at_the_means_names_a_formula_outside_its_range():
    at_means = "analysis={type: damage}", "method=null", "targets=null"
    (warning,) = run("no-stirrups", "sections.deep.shear=nbr6118", *at_means).warnings
    assert "less than the minimum stirrups that 'shear: nbr6118' presumes" in warning
    assert "minimum stirrups" not in "".join(run("no-stirrups", *at_means).warnings)
