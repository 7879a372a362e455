"""What spares a history its work must leave its answers as the general route gives them."""

from copy import deepcopy

import numpy as np
import pytest

import rclife
from rclife.analysis.case_problem import CaseProblem
from rclife.case import parse_case
from rclife.model import load_combination
from rclife.model.frame import Frame
from rclife.model.history import History
from rclife.model.inputs import Inputs
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Request, Step
from rclife.probability.work import Meter
from tests.durability import beams

PORTAL = """
variables:
  fc: {distribution: lognormal, mean: 33 MPa, cov: 0.18}
  fy: {distribution: lognormal, mean: 550 MPa, cov: 0.06}
  Q: {distribution: gumbel, mean: 30 kN/m, cov: 0.3, maximum_over: 1 year}
  W: {distribution: normal, mean: 10 kN, std: 40 kN}
  P: {distribution: normal, mean: 600 kN, std: 500 kN}
  e: {distribution: lognormal, mean: 1, cov: 0.1}
  rust: {distribution: lognormal, mean: 6 uA/cm2, cov: 0.5}
materials:
  c: {type: concrete, fc: fc}
  s: {type: steel, fy: fy}
sections:
  beam:
    {width: 300 mm, height: 500 mm, concrete: c, steel: s, cover: 35 mm, shear: ec2,
     bars: [{face: top, count: 4, diameter: 20 mm}, {face: bottom, count: 3, diameter: 20 mm}],
     stirrups: {diameter: 10 mm, spacing: 250 mm}}
  column:
    {width: 350 mm, height: 350 mm, concrete: c, steel: s, cover: 35 mm,
     bars: [{face: top, count: 5, diameter: 20 mm}, {face: bottom, count: 2, diameter: 20 mm}],
     stirrups: {diameter: 8 mm, spacing: 200 mm}}
structure: {length_unit: m, bays: [6], storeys: [3], beams: beam, columns: column, base: fixed}
loads:
  dead: [{members: beams, udl: 10 kN/m}, {node: A1, Fy: -P}, {node: B1, Fy: -P}]
  live: [{members: beams, udl: Q}]
  wind: [{node: A1, Fx: W}]
corrosion: [{members: beams, preset: XD3, rate: {current: rust}}]
time: {end: 40 year, step: 10 year}
limit_states: {collapse: {type: collapse, model_error: e}}
analysis: {type: corrosion}
"""
SHEAR = "limit_states.shear={type: shear, model_error: e}"
SUNK = "scenarios.sunk.settlements={B0: 15 mm}"
MENDED = "repair_options.mend={time: 20 year, members: beams, action: restore_steel}"
TURNS = "analysis.limited_rotation=true"
SPRING = "structure.supports={A0: {x: fixed, y: fixed, rz: 20000 kN*m}, B0: fixed}"


def problem_of(*changes):
    return CaseProblem(Inputs.of(parse_case(PORTAL, list(changes))))


def points(dimension, count=96):
    return 1.3 * np.random.default_rng(3).standard_normal((dimension, count))


@pytest.mark.parametrize(
    "changes",
    [[], [SHEAR, TURNS], [SUNK], ["analysis.increase=wind", "analysis.rigid_joints=true"]],
)
def test_nothing_happens_to_a_sample_that_the_elastic_bound_proves_safe(changes):
    frame = Frame(Inputs.of(parse_case(PORTAL, changes)))
    solver, variant, age = PathFollowing(frame), frame.variants[-1], frame.case.time.ends[1]
    values = frame.inputs.values(points(frame.inputs.dimension, 400)).at_step(1)
    tables = solver.resistances(frame.sections(values, age), values.size)
    step = Step(values, variant.scenario, variant.settled(age), Request(1.0, paths=True))
    general = solver.solve_each(step, tables)
    proved, quiet = solver._is_safe(step, tables), (general.modes > 1).all(axis=0)
    assert quiet[proved].all() and (general.factors[:, proved] > 1).all()
    # It is sharp too: most of the quiet samples are spared their path.
    assert 40 < 0.8 * quiet.sum() < proved.sum() < 360
    found = solver.solve(step, tables)
    assert np.array_equal(found.factors[:, ~proved], general.factors[:, ~proved])


@pytest.mark.parametrize(
    "change", ["analysis.second_order=true", "variables.fc.independent=members"]
)
def test_a_frame_that_is_not_linear_in_one_stiffness_has_no_elastic_bound(change):
    assert PathFollowing(Frame(Inputs.of(parse_case(PORTAL, [change])))).bound is None


@pytest.mark.parametrize("model", ["elastic", "plastic", "lumped_damage"])
def test_signs_are_those_of_the_margins(model):
    raised = "analysis.increase=wind", "analysis.load_factors=[0.5]"
    problem = problem_of(MENDED, f"analysis.model={model}", *raised)
    u = points(problem.dimension)
    margins, signs = problem.margins(u), problem.signs(u)
    # The steps of a path that stops differ a little from those of one that goes on.
    clear = abs(margins) > 0.01
    assert 0.1 < np.mean(margins <= 0) < 0.9
    assert np.array_equal(margins[clear] <= 0, signs[clear] <= 0)


@pytest.mark.parametrize("model", ["elastic", "plastic"])
def test_a_history_that_keeps_its_unchanged_sections_equals_new_frames(model):
    history = History(Frame(Inputs.of(parse_case(PORTAL, [MENDED, f"analysis.model={model}"]))))
    values = history.frame.inputs.values(points(history.frame.inputs.dimension, 32))
    for step, variant, found, _ in history.steps(values, Request()):
        anew = history.solve_step(history.solver, values.at_step(step), variant, Request())
        assert found.factors == pytest.approx(anew.factors, rel=1e-9)


ELASTIC, YEARLY = "analysis.model=elastic", "time.step=2 year"
BRITTLE = [
    "sections.beam.bars=[{face: top, count: 4, diameter: 20 mm}, {depth: 380 mm, count: 3, "
    "diameter: 25 mm}, {face: bottom, count: 2, diameter: 10 mm}]",
    "corrosion.0.loss=pitting",
]
GUSTS = [
    "variables.Q.maximum_over=20 year",
    "variables.Q.lasts=2 year",
    "variables.W={distribution: gumbel, mean: 40 kN, cov: 0.3, maximum_over: 1 year}",
    "loads.live.0.pattern=true",
]


@pytest.mark.parametrize(
    "changes",
    [
        [YEARLY, MENDED, "analysis.increase=live"],
        [YEARLY, ELASTIC, *BRITTLE],
        pytest.param(
            [YEARLY, ELASTIC, SUNK, "scenarios.sunk.settles={to: 10 year}", SPRING],
            marks=pytest.mark.slow,
        ),
        [
            ELASTIC,
            *GUSTS,
            "time=null",
            "corrosion=[]",
            "analysis.type=collapse",
        ],
    ],
)
def test_steps_that_are_screened_and_solved_together_equal_steps_on_their_own(changes, monkeypatch):
    history = History(Frame(Inputs.of(parse_case(PORTAL, changes))))
    values = history.frame.inputs.values(points(history.frame.inputs.dimension, 48))
    request = Request(1.0, paths=True)
    steps = [(k, n, deepcopy(found)) for k, n, found, _ in history.steps(values, request)]
    monkeypatch.setattr(load_combination, "samples_in_call", lambda *_: 1)
    spared = []
    for step, variant, found in steps:
        anew = history.solve_step(history.solver, values.at_step(step), variant, request)
        for ours, theirs in (found.factors, anew.factors), (found.modes, anew.modes):
            assert np.minimum(ours, 1) == pytest.approx(np.minimum(theirs, 1), rel=1e-6)
        spared.append(np.isinf(found.modes).all(axis=0))
    assert 0.1 < np.mean(spared) < 0.9


TWO_LAYERS = """
variables: {P: {distribution: lognormal, mean: 340 kN, cov: 0.04}}
materials: {c: {type: concrete, fc: 30 MPa, fct: 3 MPa}, s: {type: steel, fy: 500 MPa}}
sections:
  beam:
    {width: 300 mm, height: 600 mm, concrete: c, steel: s, cover: 30 mm, shear: nbr6118,
     bars: [{face: bottom, count: 5, diameter: 25 mm},
            {face: bottom, cover: 254 mm, count: 8, diameter: 12 mm}]}
structure: {length_unit: m, bays: [0.8], beams: beam}
loads: {dead: [{members: all, at: 0.5, Fy: -P}]}
corrosion:
  - initiation: {model: sqrt_carbonation, coefficient: 40 mm/year^0.5}
    faces: [bottom]
    rate: 100 um/year
    loss: uniform
    yield_loss: 0
    ductility_loss: false
time: {end: 72 year, step: 4 year}
limit_states: {shear: {type: shear}}
analysis: {type: corrosion, model: plastic}
"""


def test_the_screen_does_not_pass_over_an_effective_depth_that_falls_and_recovers():
    history = History(Frame(Inputs.of(parse_case(TWO_LAYERS))))
    values, ages = history.frame.inputs.values(points(1, 200)), np.arange(4, 73, 4)
    outer, inner = (
        count * (diameter - 0.2 * np.maximum(ages - (cover / 40) ** 2, 0)) ** 2
        for count, diameter, cover in ((5, 25, 30), (8, 12, 254))
    )
    shear = 0.42 * 3 * 300 * (557.5 * outer + 340 * inner) / (outer + inner)
    exact = values.variable("P") / 2 >= shear[:, None]
    failed = [found.factors[0] <= 1 for *_, found, _ in history.steps(values, Request(1.0))]
    assert history.screen and (exact.any(axis=0) & ~exact[0] & ~exact[-1]).any()
    assert np.array_equal(failed, exact)


@pytest.mark.parametrize("model", ["plastic", "lumped_damage"])
def test_some_rows_cost_less_than_all_and_are_the_same(model):
    cracks, lost = (
        "limit_states.cracks={type: cover_cracking}",
        "scenarios.more.loads.live={members: beams, udl: 1.2 * Q}",
    )
    problem = problem_of(f"analysis.model={model}", SUNK, MENDED, cracks, lost)
    u, whole = points(problem.dimension, 16), Meter()
    every, cost = problem.margins(u), whole.seconds
    for wanted in ("collapse", "sunk, mend", 30), ("collapse", "more", 20), ("cracks", "sunk", 10):
        rows = np.flatnonzero(
            [(r.limit_state, r.scenario, r.time) == wanted for r in problem.labels]
        )
        meter = Meter()
        assert problem.some_margins(rows, u)[rows] == pytest.approx(every[rows], rel=1e-9)
        assert meter.seconds < 0.5 * cost


def test_an_outline_is_cheaper_and_errs_on_the_side_of_failure():
    problem = problem_of("time.step=2 year")
    u, row, whole = points(problem.dimension, 160), 19, Meter()
    exact, cost, rough = problem.margins(u)[row], whole.seconds, Meter()
    outlined = problem.outlined(row).margins(u)[row]
    assert rough.seconds < 0.25 * cost
    assert (outlined <= exact + 0.02).mean() > 0.9 and np.corrcoef(outlined, exact)[0, 1] > 0.95


def test_an_estimate_that_an_outline_steers_agrees_with_quadrature():
    case = beams.case(
        *beams.SIMPLE,
        "variables.P.mean=35 kN",
        "variables.fy={distribution: lognormal, mean: 500 MPa, cov: 0.08}",
        "variables.rust={distribution: lognormal, mean: 2 uA/cm2, cov: 0.4}",
        "materials.steel.fy=fy",
        "corrosion.0.rate.current=rust",
        "time.step=1 year",
        "method={type: auto}",
    )
    result, grid = rclife.run(case, jobs=1), np.linspace(-6, 6, 61)
    u = np.array(np.meshgrid(grid, grid)).reshape(2, -1)
    weights = np.exp(-0.5 * (u**2).sum(axis=0))
    exact = beams.problem_of(case).conditional.probabilities(u) @ weights / weights.sum()
    assert any("only a few ages" in note for note in result.notes) and exact[-1] < 1e-3
    found = beams.column(result.reliability, "pf")
    assert found[[9, 29, 49]] == pytest.approx(exact[[9, 29, 49]], rel=0.15)
