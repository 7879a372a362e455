"""What is worked out under the reference load equals what the frame's own load gives."""

import re
from pathlib import Path

import pytest

import rclife
from rclife.model import reference_load
from rclife.model.frame import Frame
from rclife.model.inputs import Inputs

CASE = Path(__file__).parents[2] / "cases" / "vecchio_frame.yaml"
SMALL = [
    "method={type: monte_carlo, samples: 32}",
    "analysis.load_factors=[1, 1.3]",
    "targets=null",
]
THROUGH_A_FORMULA = [
    "variables.error={distribution: lognormal, mean: 1.1, cov: 0.03}",
    "variables.wind=H * error",
    "loads.lateral=[{node: C, Fx: 0.7 * wind}, {node: B, Fx: 0.2 * wind}]",
    "correlations=[[H, fy, 0], [fu, fy, 0.8]]",
    "limit_states.sway={type: displacement, node: C, direction: x, limit: 15 mm}",
    "analysis.distributed_cracking=false",
]
CRUSHED_BEFORE_THE_LOAD = ["variables.N={distribution: normal, mean: 4000 kN, cov: 0.2}"]


def figures(warnings):
    return [float(number) for number in re.findall(r"\d+\.?\d*", " ".join(warnings))]


@pytest.mark.parametrize("changes", [THROUGH_A_FORMULA, CRUSHED_BEFORE_THE_LOAD])
def test_the_sequences_and_the_comparison_of_models_do_not_change(monkeypatch, changes):
    case = rclife.load_case(CASE, SMALL + changes)
    assert reference_load.reference_load(Frame(Inputs(case))).ratio == pytest.approx(2**18 / 315e3)
    shared = rclife.run(case, jobs=1)
    monkeypatch.setattr(reference_load, "_found", lambda frame: None)
    own = rclife.run(case, jobs=1)
    assert any("At the means" in warning for warning in own.warnings)
    # They are printed to three digits, of which the last may round either way.
    assert figures(shared.warnings) == pytest.approx(figures(own.warnings), rel=0.01)
    ours, theirs = (dict(result.tables["sequences"].columns) for result in (shared, own))
    assert ours.pop("collapse_share") == pytest.approx(theirs.pop("collapse_share"), rel=1e-3)
    assert ours == theirs


def test_a_load_that_is_also_held_has_no_reference():
    case = rclife.load_case(CASE, ["loads.gravity=[{node: C, Fy: -N - H}]"])
    assert reference_load.reference_load(Frame(Inputs(case))) is None
