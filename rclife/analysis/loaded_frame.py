"""The frame at the means under its loads as written, and the load factor at which it fails."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats
from rclife.case.schema.analysis import SETTLEMENTS
from rclife.errors import AnalysisError
from rclife.frame.internal_forces import Equilibrium, InternalForces
from rclife.frame.kernel import interface
from rclife.frame.kernel.interface import Actions
from rclife.frame.linear import LinearFrame
from rclife.frame.loading import Loading
from rclife.frame.solver import ENDLESS, State
from rclife.model.checks import Checks, ModelError
from rclife.model.solvers.hinge_tables import Tables
from rclife.model.solvers.outcome import Outcome, first_of
from rclife.model.solvers.path_following import PathFollowing, Tracer
from rclife.model.solvers.paths import Change, Path
from rclife.model.solvers.protocol import Step
from rclife.model.stages import LoadStage, load_path, raised_cases

# Steps fine enough to interpolate between; coarser in a large frame, whose path is smoother.
_REFINEMENT, _LARGE_REFINEMENT, _LARGE_MESH = 25.0, 5.0, 150
# A load within this share of its highest has stopped rising.
_LEVEL = 1e-6
_USUAL_STEPS = 300


class Failure(NamedTuple):
    """The first of shear, axial failure, exhausted rotation and the peak; in the elastic model,
    the first section at its resistance. The factor is infinite for a frame that never fails, and
    NaN if the solver lost the path."""

    load_factor: float
    mode: str | None
    location: str | None


class Shortfall(NamedTuple):
    """The stage in which a path ended short of the loads, and the share of it that went on."""

    stage: LoadStage
    share: float
    lost: bool

    @property
    def load_factor(self) -> float:
        return max(float(self.stage.factor(np.array(self.share), of_collapse=True)), 0.0)


class LoadedFrame:
    """`forces` are those under the whole load or, after a `shortfall`, at the highest load."""

    def __init__(
        self,
        solver: PathFollowing,
        tracers: Sequence[Tracer],
        step: Step,
        tables: Tables,
        start: State | None = None,
    ) -> None:
        """`tracers` are from `recorders`, and a `start` from `preloaded`."""
        self._solver, self._step, self._tables, frame = solver, step, tables, solver.frame
        stages = _closed_stages(solver, step)
        # A last stage with no load takes out most of the residual that the tolerance leaves.
        stages.append(LoadStage((), 1.0, 2.0))
        for tracer in tracers:
            if start:
                idle = Actions(*map(np.zeros_like, start.actions))
                path = solver.trace(tracer, step, tables, [Change(stages[-1], idle)], start)
                done = stages
            if not start or path.status[0] != interface.REACHED:
                path, changes = self._last_stage(tracer, solver.changes(step, stages))
                done = stages[: len(changes)]
            if len(path.record) < tracer.solver.options.most_recorded:
                break
        # The least and the greatest axial force on the way, by zone.
        self.axial_range = path.forces
        if not len(path.record):
            raise AnalysisError("at the means, the solver cannot start to load the frame")
        progress, self.shortfall = path.record[:, 0], None
        row, shares = len(progress) - 1, np.ones(len(done))
        if path.status[0] != interface.REACHED:
            row = int(np.argmax(progress >= progress.max() * (1 - _LEVEL)))
            shares[-1] = progress[row]
            self.shortfall = Shortfall(done[-1], shares[-1], bool(path.unresolved[0]))
        elif progress[row] < 1 - _LEVEL:
            raise AnalysisError("at the means, the load path has too many steps to be recorded")
        applied = dict(zip(stages, shares.tolist(), strict=False))
        loading = self._loading(applied)
        # A spring's own end is an unknown; what is imposed is its base.
        imposed = loading.imposed.copy()
        imposed[frame.mesh.spring_dofs] = 0.0
        record = tracer.solver.read_record(path.record[[row]], imposed)
        state = Equilibrium(
            loading,
            record.displacements[0],
            record.moment[0],
            record.axial[0],
            *self._flexibilities(path, record.damage[0]),
            solver.imperfections(step, tables)[:, 0],
        )
        self.forces = InternalForces(solver.elements, state, solver.options.second_order)
        if frame.case.plan.creep and step.settled:
            self._add_creep(applied)

    def _add_creep(self, shares: dict[LoadStage, float]) -> None:
        """The path holds 1 / (1 + φ) of a slow settlement. Creep takes up the rest with no force,
        in the shape that the settlement gives the elastic frame."""
        frame, (values, scenario, settled, *_) = self._solver.frame, self._step
        share = sum(share for stage, share in shares.items() if SETTLEMENTS in stage.cases)
        whole = tuple(shift._replace(sudden=True) for shift in settled)
        relaxed, rest = frame.loads.settlements(values, scenario, settled), Loading(frame.mesh, 1)
        for place, size in frame.loads.settlements(values, scenario, whole).items():
            rest.add_movement(*place, share * (size - relaxed[place]))
        stiffnesses = frame.mean_stiffnesses()
        effects = LinearFrame(frame.mesh, *stiffnesses).solve(rest)
        bending, _, shear = (np.repeat(k, 2) for k in np.broadcast_arrays(*stiffnesses[:3]))
        state = Equilibrium(
            rest,
            effects.displacements[:, 0],
            effects.moments[:, 0],
            effects.axial[:, 0],
            1 / bending,
            1 / shear,
            np.zeros(2 * len(frame.mesh.spans)),
        )
        crept, forces = InternalForces(self._solver.elements, state, False), self.forces
        forces.displacements = forces.displacements + crept.displacements
        forces.x, forces.y = forces.x + crept.x, forces.y + crept.y

    def _last_stage(self, tracer: Tracer, changes: list[Change]) -> tuple[Path, list[Change]]:
        """Only the last stage is recorded, and a frame that has collapsed takes no step in it. So
        stages are dropped until the path ends in the last one."""
        for count in range(len(changes), 0, -1):
            path = self._solver.trace(tracer, self._step, self._tables, changes[:count])
            if path.status[0] == interface.REACHED or (len(path.record) and count < len(changes)):
                break
        return path, changes[:count]

    def _loading(self, shares: dict[LoadStage, float]) -> Loading:
        loads, (values, scenario, settled, asked, arrangement) = (
            self._solver.frame.loads,
            self._step,
        )
        of_case = {name: share for stage, share in shares.items() for name in stage.cases}
        amounts = loads.amounts(values, arrangement)
        amounts[np.isin(loads.cases, raised_cases(self._solver.frame.case))] *= asked.applied
        amounts *= np.array([of_case.get(name, 0.0) for name in loads.cases])[:, None]
        moved, share = loads.settlements(values, scenario, settled), of_case.get(SETTLEMENTS, 0.0)
        settlements = {place: share * size for place, size in moved.items()}
        return loads.loading(amounts, of_case, settlements)

    def _flexibilities(self, path: Path, damage: Floats) -> tuple[Floats, Floats]:
        """Damage softens a hinge alone, but the secant of a backbone is that of the member."""
        frame, tables = self._solver.frame, self._tables
        properties = np.array([table.properties[:, 0] for table in tables.tables])
        own = properties[tables.table_of_site[frame.site_of_end]]
        firsts = np.repeat(self._solver.elements.station[::2], 2)
        cracked = path.state.memory.stations[firsts, interface.CRACKED_FLEXIBILITY, 0]
        secant = np.maximum(1 - damage, 1e-9) if frame.law.has_backbone else 1.0
        return cracked / (secant * own[:, interface.BENDING]), 1 / own[:, interface.SHEARING]


def _closed_stages(solver: PathFollowing, step: Step) -> list[LoadStage]:
    return load_path(solver.frame.case, bool(step.settled), whole=True)[:-1]


def preloaded(
    solver: PathFollowing, step: Step, tables: Tables, arrangements: Sequence[int]
) -> Iterator[State | None]:
    """Load the frame at the means in many arrangements at once, which is quicker than one by one.

    Yield each one's state, or None where it does not carry its loads.
    """
    frame = solver.frame
    checks, events = Checks(frame.mesh, frame.inputs), None if frame.law.yields else 0
    tracer = solver.tracer(checks, events, refinement=fine_refinement(solver))
    for at in range(0, len(arrangements), solver.batch):
        some = np.array(arrangements[at : at + solver.batch])
        many = step._replace(values=step.values.repeated(some.size), arrangement=some)
        changes = solver.changes(many, _closed_stages(solver, step))
        path = solver.trace(tracer, many, tables.take(np.zeros_like(some)), changes)
        for number, status in enumerate(path.status):
            yield path.state.take(np.array([number])) if status == interface.REACHED else None


def recorders(solver: PathFollowing, error: ModelError = None) -> list[Tracer]:
    """Return a tracer with room for a usual path, which is quick to set up, and one for any."""
    frame = solver.frame
    # No event ends an elastic path.
    checks, events = Checks(frame.mesh, frame.inputs, error), None if frame.law.yields else 0
    options = {"record": True, "refinement": fine_refinement(solver)}
    return [
        solver.tracer(checks, events, most_recorded=_USUAL_STEPS, **options),
        solver.tracer(checks, events, **options),
    ]


def fine_refinement(solver: PathFollowing) -> float:
    """Return the refinement for a single path."""
    fine = _REFINEMENT if solver.frame.mesh.element_count < _LARGE_MESH else _LARGE_REFINEMENT
    return max(fine, solver.options.refinement)


def trace_to_collapse(solver: PathFollowing, tracer: Tracer, step: Step, tables: Tables) -> Path:
    """An elastic path has no peak to end it, so it is lengthened until it holds a failure."""
    stages = load_path(solver.frame.case, bool(step.settled))
    *held, raised = solver.changes(step, stages, to_collapse=True)
    limit = raised.limit if solver.frame.law.yields or raised.stage.start else 1.0
    while True:
        path = solver.trace(tracer, step, tables, [*held, raised._replace(limit=limit)])
        expected = float(Outcome(tracer.checks, path).collapse[0])
        if limit >= raised.limit or path.status[0] != interface.REACHED or expected <= limit:
            return path
        limit = min(max(1.05 * expected, 1.5 * limit), raised.limit)


def first_failure(solver: PathFollowing, step: Step, tables: Tables) -> Failure:
    """Raise the load until the frame fails."""
    frame = solver.frame
    checks = Checks(frame.mesh, frame.inputs)
    tracer = solver.tracer(checks, refinement=fine_refinement(solver))
    path = trace_to_collapse(solver, tracer, step, tables)
    if path.unresolved[0]:
        return Failure(np.nan, None, None)
    found = float(Outcome(checks, path).collapse[0])
    # Rounding can level off an endless path short of its limit.
    if found >= 1e-3 * ENDLESS:
        return Failure(np.inf, None, None)
    for (mode, location), events in checks.brittle.items():
        if mode == "rotation" and path.status[0] == interface.PEAKED:  # a mechanism came first
            continue
        if first_of(path.factors, events)[0] <= found + _LEVEL * abs(found):
            return Failure(max(found, 0.0), mode, location)
    buckles = path.status[0] == interface.BUCKLED or not frame.law.yields
    return Failure(max(found, 0.0), "buckling" if buckles else "peak", None)
