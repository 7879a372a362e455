"""The settlement engine: the shipped run, forces beside OpenSeesPy, and cost against size."""

import tempfile
import time
from pathlib import Path

import numpy as np
import openseespy.opensees as ops
from timing import wall_seconds

from rclife.analysis.case_problem import CaseProblem
from rclife.case import load_case
from rclife.frame.layout import DIRECTIONS, Layout, Member, oriented
from rclife.frame.linear import LinearFrame
from rclife.frame.loading import Loading
from rclife.frame.mesh import Mesh
from rclife.model.inputs import Inputs

CASE = Path(__file__).parents[1] / "cases" / "settlement_frame.yaml"
FRAMES = 50
# (bays, storeys): 6 to 260 members.
SIZES = ((1, 2), (3, 4), (6, 2), (6, 5), (6, 10), (6, 20))
MODELS = ("elastic", "plastic", "lumped_damage")


def shipped_run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = ("run", CASE, "--method", "monte_carlo", "-o", Path(folder, "out.h5"))
        wall_seconds(*run, "--samples", 100)  # compiles, if need be
        seconds = wall_seconds(*run, "--samples", 200_000)
        print(f"7 scenarios, 200,000 samples, start-up included: {seconds:.1f} s")


class IrregularFrame:
    """A random frame with leaning columns, sloping beams and a brace, loaded and settled."""

    def __init__(self, generator: np.random.Generator) -> None:
        bays, storeys = generator.integers(1, 5, size=2)
        grid = [(i, j) for i in range(bays + 1) for j in range(storeys + 1)]
        self.nodes = {
            f"{i},{j}": tuple(np.array([5.0 * i, 3.0 * j]) + generator.uniform(-1, 1, 2))
            for i, j in grid
        }
        pairs = [(f"{i},{j - 1}", f"{i},{j}") for i, j in grid if j]
        pairs += [(f"{i - 1},{j}", f"{i},{j}") for i, j in grid if i and j] + [("0,0", "1,1")]
        self.members = [
            Member(
                str(number), *oriented(self.nodes, *pair), stations=[generator.uniform(0.2, 0.8)]
            )
            for number, pair in enumerate(pairs)
        ]
        self.bases = {f"{i},0": DIRECTIONS[: generator.integers(2, 4)] for i in range(bays + 1)}
        self.settlements = generator.uniform(0, 0.02, bays + 1)
        self.bending, self.axial, self.udl = generator.uniform(
            [[1e7], [1e9], [0]], [[1e8], [5e9], [4e4]], (3, len(pairs))
        )
        self.forces = generator.normal(0, 2e4, (len(grid), 3))

    def ours(self) -> np.ndarray:
        """Return the moment and shear at both ends, and the mean axial force, of each member."""
        held = [(node, way) for node, ways in self.bases.items() for way in ways]
        mesh = Mesh(Layout(self.nodes, self.members, held))
        loading = Loading(mesh, 1)
        for member, udl in zip(self.members, self.udl, strict=True):
            loading.add_distributed(member.name, (0.0, -1.0), (0.0, 1.0), (1.0, 1.0), udl)
        for node, forces in zip(self.nodes, self.forces, strict=True):
            for way, force in zip(DIRECTIONS, forces, strict=True):
                loading.add_nodal(node, way, force)
        for node, down in zip(self.bases, self.settlements, strict=True):
            loading.add_movement(node, "y", -down)
        found = LinearFrame(mesh, self.bending[mesh.member], self.axial[mesh.member]).solve(loading)
        moments, shears = found.moments.reshape(-1, 4), found.shears.reshape(-1, 4)
        axial = np.average(
            found.axial.reshape(-1, 2, 2).mean(axis=2), 1, mesh.length.reshape(-1, 2)
        )
        return np.column_stack([moments[:, [0, 3]], shears[:, [0, 3]], axial])

    def theirs(self) -> np.ndarray:
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        tags = {name: tag for tag, name in enumerate(self.nodes, 1)}
        for (name, point), forces in zip(self.nodes.items(), self.forces, strict=True):
            ops.node(tags[name], *point)
            ops.load(tags[name], *forces)
        for (name, ways), down in zip(self.bases.items(), self.settlements, strict=True):
            ops.fix(tags[name], 1, 0, int("rz" in ways))
            ops.sp(tags[name], 2, -down)
        for at, member in enumerate(self.members):
            ends = tags[member.start], tags[member.end]
            ops.element(
                "elasticBeamColumn", at + 1, *ends, self.axial[at], 1.0, self.bending[at], 1
            )
            axis = np.subtract(self.nodes[member.end], self.nodes[member.start])
            ops.eleLoad(
                "-ele", at + 1, "-type", "-beamUniform", *-self.udl[at] * axis / np.hypot(*axis)
            )
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        ops.analyze(1)
        local = [ops.eleResponse(at + 1, "localForce") for at in range(len(self.members))]
        n0, v0, m0, n1, v1, m1 = np.transpose(local)
        return np.column_stack([-m0, m1, v0, -v1, (n0 - n1) / 2])


def forces_beside_opensees() -> None:
    generator = np.random.default_rng(1)
    gaps = []
    for _ in range(FRAMES):
        frame = IrregularFrame(generator)
        ours, theirs = frame.ours(), frame.theirs()
        gaps.append(np.max(np.abs(ours - theirs) / np.abs(theirs).max(axis=0)))
    print(f"Largest gap from OpenSeesPy's forces, {FRAMES} irregular frames: {max(gaps):.1e}")


def cost_of(bays: int, storeys: int, model: str) -> str:
    """CPU time of a sample, for the intact frame and one settlement."""
    # The columns grow with the storeys that they carry.
    side = max(0.25, 0.125 * storeys**0.5)
    overrides = [f"structure.bays.count={bays}", f"structure.storeys.count={storeys}"]
    overrides += [f"sections.inner.{key}={side} m" for key in ("width", "height")]
    overrides += ["structure.members=null", "sections.edge=null", f"analysis.model={model}"]
    overrides += ["scenarios=null", "scenarios={edge: {settlements: {A0: 10 mm}}}"]
    overrides += ["limit_states.bending.members=all", "limit_states.shear=null", "targets=null"]
    inputs = Inputs(load_case(CASE, overrides))
    problem = CaseProblem(inputs)
    samples = int(np.clip(0.3 / problem.cost // 16 * 16, 16, 2048))
    u = np.random.default_rng(1).standard_normal((problem.dimension, max(samples, 128)))
    problem.tally(u[:, :1])
    start = time.process_time()
    lost = problem.tally(u)["unresolved"].max()
    counted = time.process_time()
    lost += np.isnan(problem.margins(u[:, :samples])).any(axis=0).sum()
    each = 1e6 * np.diff([start, counted, time.process_time()]) / [u.shape[1], samples]
    return f"{each[0]:,.0f} / {each[1]:,.0f}" + (f" ({lost} lost)" if lost else "")


def cost_against_size() -> None:
    print("CPU µs a sample in two scenarios: to the load (plain sampling) / to the peak")
    print(f"{'bays':>5}{'storeys':>9}{'members':>9}", *(f"{model:>20}" for model in MODELS))
    for bays, storeys in SIZES:
        costs = (f"{cost_of(bays, storeys, model):>20}" for model in MODELS)
        print(f"{bays:>5}{storeys:>9}{storeys * (2 * bays + 1):>9}", *costs, flush=True)


if __name__ == "__main__":
    shipped_run()
    forces_beside_opensees()
    cost_against_size()
