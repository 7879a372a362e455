"""Whole buildings under floor loads, pushed through their peak, beside OpenSeesPy."""

import os
import sys
import time

import numpy as np

from rclife.case import parse_case
from rclife.model.frame import Frame
from rclife.model.inputs import Inputs
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Step
from rclife.simd import LANES

MODELS = ("moment_curvature", "lumped_damage", "plastic")
BAYS, BAY, STOREY, FLOOR_LOAD, STEPS = 6, 5.0, 3.0, 30e3, 50
BUILDING = """
variables:
  fc: {distribution: lognormal, mean: 35 MPa, cov: 0.12}
  fy: {distribution: lognormal, mean: 550 MPa, cov: 0.06}
  W: {distribution: gumbel, mean: 60 kN, cov: 0.25}
materials:
  concrete: {type: concrete, fc: fc}
  steel: {type: steel, fy: fy}
sections:
  beam: &beam
    {width: 300 mm, height: 550 mm, concrete: concrete, steel: steel, cover: 30 mm,
     bars: [{face: top, count: 4, diameter: 20 mm}, {face: bottom, count: 3, diameter: 20 mm}],
     stirrups: {diameter: 10 mm, spacing: 150 mm}}
  column:
    <<: *beam
    bars: [{face: top, count: 5, diameter: 25 mm}, {face: bottom, count: 5, diameter: 25 mm}]
    stirrups: {diameter: 10 mm, spacing: 120 mm, legs: 4}
structure: {length_unit: m, bays: {count: 6, size: 5}, beams: beam, columns: column}
loads:
  floors: [{members: beams, udl: 30 kN/m}]
limit_states:
  collapse: {type: collapse}
analysis: {type: collapse, increase: wind}
"""


def column_side(storeys: int) -> float:
    return round(0.16 * storeys**0.5, 2)


def building(storeys: int, model: str):
    wind = ", ".join(f"{{node: A{level}, Fx: W}}" for level in range(1, storeys + 1))
    changes = [f"structure.storeys={{count: {storeys}, size: 3}}", f"loads.wind=[{wind}]"]
    changes += [f"sections.column.{key}={column_side(storeys)} m" for key in ("width", "height")]
    return parse_case(BUILDING, [*changes, f"analysis.model={model}"])


def rclife_sample(storeys: int, model: str, samples: int = 64) -> tuple[float, str]:
    """Return the CPU seconds of a sample, with its section analysis, and what they went on."""
    frame = Frame(Inputs(building(storeys, model)))
    solver = PathFollowing(frame)
    u = np.random.default_rng(1).standard_normal((frame.inputs.dimension, samples))
    values, start = frame.inputs.values(u), time.process_time()
    step = Step(values, frame.variants[0].scenario, ())
    (outcome,) = solver.outcomes(step, solver.resistances(frame.sections(values), samples))
    seconds, (sweeps, steps) = time.process_time() - start, outcome.path.effort * LANES / samples
    return seconds / samples, (
        f"{sweeps:.0f} sweeps in {steps:.0f} steps, mean peak {np.mean(outcome.path.peak):.4f}, "
        f"{np.count_nonzero(outcome.path.unresolved)} unresolved"
    )


def apply_and_hold() -> None:
    """Set OpenSeesPy up for Newton's method, and put its first pattern on in one step."""
    import openseespy.opensees as ops

    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-6, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    ops.loadConst("-time", 0.0)


def opensees_sample(storeys: int, strength: float) -> bool:
    """Two elements a beam with bilinear end hinges, whose constants come free of charge."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta", 1)
    ops.geomTransf("Linear", 2)
    for material, moment in (1, 750e3), (2, 300e3):
        ops.uniaxialMaterial("Steel01", material, strength * moment, 1e9, 0.002)
    side, tags, beams = column_side(storeys), iter(range(1, 100_000)), []

    def node(line: int, level: int) -> int:
        return 100 * level + line + 1

    for level in range(storeys + 1):
        for line in range(0, 2 * BAYS + 1, 1 if level else 2):
            ops.node(node(line, level), line * BAY / 2, level * STOREY)
            if not level:
                ops.fix(node(line, level), 1, 1, 1)
            elif line % 2 == 0:
                ends = node(line, level - 1), node(line, level)
                column = side**2, 3e10, side**4 / 12
                ops.element("componentElement2d", next(tags), *ends, *column, 1, 1, 1)
            if level and line:
                beams.append(next(tags))
                ends = node(line - 1, level), node(line, level)
                ops.element("componentElement2d", beams[-1], *ends, 0.165, 3e10, 4.2e-3, 2, 2, 2)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", *beams, "-type", "-beamUniform", -FLOOR_LOAD)
    apply_and_hold()
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    for level in range(1, storeys + 1):
        ops.load(node(0, level), 60e3, 0.0, 0.0)
    ops.integrator("DisplacementControl", node(0, storeys), 1, 0.015 * storeys * STOREY / STEPS)
    return ops.analyze(STEPS) == 0


def peer_sample(storeys: int) -> tuple[float, int]:
    start, strengths = time.process_time(), np.linspace(0.9, 1.1, 8)
    done = sum(opensees_sample(storeys, strength) for strength in strengths)
    return (time.process_time() - start) / len(strengths), done


def main() -> None:
    """Each figure is the best of three runs."""
    for storeys in map(int, sys.argv[1:] or (5, 10, 20)):
        theirs, done = min(peer_sample(storeys) for _ in range(3))
        print(f"{storeys} storeys: OpenSeesPy {1e3 * theirs:.1f} ms, {done} of 8 to the end")
        for model in MODELS:
            ours, effort = min(rclife_sample(storeys, model) for _ in range(3))
            print(f"  {model:17}{1e3 * ours:6.2f} ms, {theirs / ours:4.1f} times; {effort}")


if __name__ == "__main__":
    main()
