"""The direct solvers and the general one, against statics."""

from itertools import product

import numpy as np
import pytest

from rclife.analysis.frame_problem import FrameProblem
from rclife.case import parse_case
from rclife.model.arrangements import Arrangement, Placement
from rclife.model.frame import Frame
from rclife.model.inputs import Inputs
from rclife.model.solvers.imperfections import Imperfections
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Step

# Just right of P, the moment is 75 − 1.5 Q in kN·m and the shear 75 + 0.5 Q in kN.
OVERHANG = """
variables:
  Q: {distribution: lognormal, mean: 70 kN, cov: 1}
sections:
  beam:
    given: {EI: 1e5 kN*m^2, Mcr: 900 kN*m, My: 1800 kN*m, Mu: 2000 kN*m, rotation_capacity: 0.05,
            Vu: 95 kN, hogging: {Vu: 400 kN}}
structure:
  length_unit: m
  nodes: {A: [0, 0], P: [3, 0], B: [4, 0], C: [6, 0]}
  members:
    AP: {nodes: [A, P], section: beam}
    PB: {nodes: [P, B], section: beam}
    BC: {nodes: [B, C], section: beam}
  supports: {A: pinned, B: roller}
loads:
  held: [{node: P, Fy: -100 kN}]
  tip: [{node: C, Fy: -Q}]
limit_states: {shear: {type: shear}}
analysis: {type: collapse, increase: tip}
"""
MODELS = ["elastic", "plastic", "lumped_damage", "moment_curvature"]


def failing_loads(model, location, *changes):
    """Return Q at failure in kN, by each solver, for samples from 0.1 to 330 kN."""
    inputs = Inputs(parse_case(OVERHANG, [f"analysis.model={model}", *changes]))
    frame, u = Frame(inputs), np.array([[-7.5, -2.0, -0.3, 0.0, 0.4, 1.0, 2.3]])
    row = [place.location for place in frame.places].index(location)
    loads = inputs.physical(u)[0] / 1e3
    solvers = None, PathFollowing(frame)
    return np.array([70 * FrameProblem(frame, each).margins(u)[row] + loads for each in solvers])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("sagging", "hogging", "load"), [(95, 400, 40), (400, 90, 50), (400, 110, 70), (105, 125, 100)]
)
def test_shear_is_judged_on_both_sides_of_a_reversal_of_the_moment(model, sagging, hogging, load):
    given = "sections.beam.given"
    changes = f"{given}.Vu={sagging} kN", f"{given}.hogging.Vu={hogging} kN"
    # The sign is that of the moment 1 mm away, which reverses 0.07 kN sooner.
    assert failing_loads(model, "PB@P", *changes) == pytest.approx(load, abs=0.1)


def test_a_light_load_has_its_whole_elastic_margin():
    changes = "limit_states={shear: null, bending: {type: bending}}", "loads.held.0.Fy=-10 kN"
    changes += "sections.beam.given.Mcr=100 kN*m", "sections.beam.given.My=300 kN*m"
    changes += ("sections.beam.given.Mu=400 kN*m",)
    assert failing_loads("elastic", "PB@P", *changes) == pytest.approx(407.5 / 1.5, rel=1e-3)


@pytest.mark.parametrize(("strength", "factor"), [(100e3, 2.5), (84e3, None)])
def test_carried_damage_does_not_put_an_old_load_on_a_new_strength(strength, factor):
    """A shear of 120 kN meets a Vu of 130 kN. Then Vu falls, and the shear falls to 85 kN."""
    changes = ["analysis.model=lumped_damage", "limit_states={collapse: {type: collapse}}"]
    changes += [f"sections.beam.given.{key}=V" for key in ("Vu", "hogging.Vu")]
    changes += ["variables.V={distribution: lognormal, mean: 130 kN, cov: 0.2}"]
    inputs = Inputs(parse_case(OVERHANG, changes))
    frame, states = Frame(inputs), []
    solver = PathFollowing(frame)
    for sizes in {"Q": 90e3, "V": 130e3}, {"Q": 20e3, "V": strength}:
        u = np.zeros((2, 1))
        for name, size in sizes.items():
            u[inputs.places[name]] = inputs.random[name].distribution.to_normal(size)
        step = Step(inputs.values(u), frame.variants[0].scenario, ())
        (outcome,) = solver.outcomes(
            step, solver.resistances(frame.sections(step.values), 1), states
        )
        states = [outcome.path.state]
    assert outcome.collapse == pytest.approx(factor, rel=1e-3) if factor else outcome.collapse < 1


@pytest.mark.parametrize("gap", [1e-6, 3e-5, 1e-4, 3e-4, 1e-3])
def test_an_axle_beside_a_support_does_not_overturn_an_overhang_at_no_load(gap):
    changes = ["analysis.model=plastic", "analysis.second_order=true"]
    changes += ["loads.tip=[{members: [AP, PB, BC], vehicle: {axles: [Q], spacing: []}}]"]
    changes += ["limit_states={shear: null, collapse: {type: collapse}}"]
    changes += ["sections.beam.given.Vu=null", "sections.beam.given.hogging=null"]
    changes += ["sections.beam.given.EA=4e6 kN"]
    inputs = Inputs(parse_case(OVERHANG, changes))
    beside = Arrangement((), (Placement(("tip", 0), 0, (4 - gap,), ()),))
    assert FrameProblem(Frame(inputs, [beside])).margins(np.zeros((1, 1)))[0] > 100


PORTAL = """
sections:
  beam: {given: {EI: 1e5 kN*m^2, EA: 4e6 kN, Mu: 900 kN*m}}
  weak: {given: {EI: 2e4 kN*m^2, EA: 4e6 kN, Mu: 900 kN*m, hogging: {Mu: 50 kN*m}}}
structure: {length_unit: m, bays: [6], storeys: [4], beams: beam, columns: weak, base: fixed}
loads:
  all:
    - {members: beams, udl: 20 kN/m}
    - {node: A1, Fx: 2 kN, Fy: -500 kN}
    - {node: B1, Fy: -500 kN}
limit_states: {collapse: {type: collapse}}
analysis: {type: collapse, model: elastic, imperfection: true}
"""


def test_imperfections_take_the_worst_of_all_directions_for_an_elastic_frame(monkeypatch):
    problem, u = FrameProblem(Frame(Inputs(parse_case(PORTAL)))), np.zeros((0, 1))
    chosen, every = problem.margins(u).item() + 1, []
    for *bows, sway in product((1, -1), repeat=4):
        sizes = np.array([*(0.001 * each for each in bows), *[0.0015 * sway] * 3])[:, None]
        monkeypatch.setattr(Imperfections, "of", lambda *_, sizes=sizes: sizes)
        every.append(problem.margins(u).item() + 1)
    assert chosen == pytest.approx(min(every), rel=1e-3)
    assert max(every) > 1.1 * chosen
