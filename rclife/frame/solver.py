"""The Python face of the kernel: a frame that can be loaded, one increment after another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from rclife.arrays import Bools, Floats, Ints, put
from rclife.frame.elements import Elements
from rclife.frame.hinge_table import HingeTable
from rclife.frame.kernel import interface, workspace
from rclife.frame.kernel.increment import increment
from rclife.frame.kernel.interface import (
    Actions,
    EventFunctions,
    Outcome,
    Sections,
    Settings,
    StateVariables,
)
from rclife.frame.laws import Law
from rclife.simd import LANES

# No increment passes this factor: a frame that reaches it does not collapse.
ENDLESS = 1e12
# In segments; and how much coarser its steps may be, which moves its peak by under 0.1%.
_LARGE_FRAME, _MOST_LENIENCY = 1000, 10
_MOST_RECORDED_STEPS, _MOST_RECORDED_NUMBERS = 10_000, 20_000_000
_CLEAR_FALL = 0.03
# A share of each moment: more than a hinge loses in a step of time, and too little to reverse it.
_EASING = 0.2
# It leaves about half its square, which is the tolerance of the iterations.
_LAST_CORRECTION = 0.03


class Attempt(NamedTuple):
    """A way to trace a path; see kernel.interface.Settings. Only the steps and the iterations
    differ, and the last ones settle for a smaller fall, still above the error of a step."""

    refinement: float = 1.0
    least_stiffness: float = 1e-4
    sure_fall: float = _CLEAR_FALL

    @property
    def settles(self) -> bool:
        """Whether it takes a small fall for a peak."""
        return self.sure_fall < _CLEAR_FALL

    def finer(self, refinement: float) -> "Attempt":
        """Return its like in a series that starts at this refinement."""
        return self._replace(refinement=self.refinement + refinement - 1)


# In the order in which they are tried on a sample that does not converge.
ATTEMPTS = (
    Attempt(),
    Attempt(1.4, 1e-2),
    Attempt(1.1, 0.1),
    Attempt(2.7, 3e-3),
    Attempt(1.9, 3e-2),
    Attempt(8.3, 1e-4, 3e-3),
    Attempt(4.1, 1e-2, 3e-3),
    Attempt(21.0, 1e-3, 3e-3),
)


class EventFunction(NamedTuple):
    """An event to look for; see kernel.interface for the kinds."""

    kind: int
    # A segment's end, a segment for SPAN_EVENT, or a degree of freedom of the mesh.
    place: int
    threshold_row: int = 0
    # The path ends there.
    fatal: bool = False
    partner: int = -1
    # 1 or -1 where only a sagging or a hogging moment counts.
    sign: int = 0


@dataclass(frozen=True)
class Options:
    """How a frame is modelled and traced."""

    law: Law
    second_order: bool = False
    distributed_cracking: bool = False
    # Larger is finer.
    refinement: float = 1.0
    # Follow the path far down, and keep the first sample's every step.
    record: bool = False
    most_recorded: int = _MOST_RECORDED_STEPS


@dataclass(frozen=True)
class State:
    """A frame's deformation and damage, and the actions on it."""

    memory: StateVariables
    actions: Actions

    @property
    def size(self) -> int:
        return self.memory.stations.shape[-1]

    def take(self, samples: Ints) -> Self:
        """Return the state of some samples."""
        memory, actions = (
            [a.take(samples, -1) for a in part] for part in (self.memory, self.actions)
        )
        return type(self)(StateVariables(*memory), Actions(*actions))

    def eased(self) -> Self:
        """Return a state with the same damage, whose stations have been partly unloaded. The next
        increment must `rebalance` it, and then sets out with no hinge softening."""
        stations = self.memory.stations.copy()
        total, plastic = stations[:, interface.TOTAL_ROTATION], stations[:, interface.PLASTIC]
        total -= _EASING * (total - plastic)
        return type(self)(self.memory._replace(stations=stations), self.actions)

    def put(self, samples: Ints, other: Self) -> None:
        """Overwrite some samples."""
        for mine, theirs in zip(
            self.memory + self.actions, other.memory + other.actions, strict=True
        ):
            put(mine, samples, theirs)


@dataclass(frozen=True)
class Increment:
    """What an increment found. The state holds where the increment reached its limit."""

    outcome: Outcome
    state: State


@dataclass(frozen=True)
class Structure:
    """The properties of a batch: tables, each segment end's table, springs (spring, sample), and
    each member's bow and then its sway (2 x member, sample)."""

    tables: Sequence[HingeTable]
    table_of_end: Ints
    springs: Floats
    imperfections: Floats

    def take(self, samples: Ints) -> Self:
        """Return the properties of some samples."""
        tables = [table.take(samples) for table in self.tables]
        return type(self)(
            tables, self.table_of_end, self.springs[:, samples], self.imperfections[:, samples]
        )

    @cached_property
    def in_blocks(self) -> Sections:
        """The same as the kernel reads it, but with a table for each segment end."""
        return _sections(self, _in_lanes(self.springs.shape[1]))


class Record(NamedTuple):
    """The first sample's path. The first axis is the step."""

    factor: Floats
    # By degree of freedom; zero where held.
    displacements: Floats
    # By segment end. The two ends at one station share its plastic rotation.
    damage: Floats
    plastic_rotation: Floats
    moment: Floats
    axial: Floats


class Solver:
    """Traces load paths on one set of elements."""

    def __init__(
        self, elements: Elements, options: Options, events: Sequence[EventFunction] = ()
    ) -> None:
        self.elements, self.options, self.events = elements, options, tuple(events)
        self._frame = elements.frame
        columns = np.array(self.events, dtype=np.int64).reshape(-1, 6).T.copy()
        kind, place, _, _, partner, _ = columns
        if options.law.form != interface.PLASTIC_LAW:
            peaks = kind == interface.ULTIMATE_EVENT
            partner[peaks] = elements.ends_in_series[place[peaks]]
        moving = kind == interface.DISPLACEMENT_EVENT
        place[kind == interface.SPAN_EVENT] *= 2
        place[moving] = elements.unknown[place[moving]]
        for ends, chosen in (place, ~moving), (partner, partner >= 0):
            ends[chosen] = 2 * elements.station[ends[chosen] // 2 * 2] + ends[chosen] % 2
        self._columns = columns

    def unloaded(self, size: int) -> State:
        """Return a new frame."""
        frame, joints = self._frame, np.zeros((len(self._frame.levers), size))
        geometry, stations = frame.stations, np.zeros((len(frame.zone), 6, size))
        stations[
            :, [interface.PAST_SAGGING, interface.PAST_HOGGING, interface.CRACKED_FLEXIBILITY]
        ] = 1.0
        reaches = geometry[:, interface.REACH_BACK] + geometry[:, interface.REACH_ON]
        stations[:, interface.SHEAR_SPAN] = (reaches / geometry[:, interface.SIDES])[:, None]
        forces = np.tile([[np.inf], [-np.inf]], (len(frame.leader), 1, size))
        loads = (
            np.zeros((len(frame.member), 4, size)),
            np.zeros((len(stations), interface.ACTION_ROWS, size)),
        )
        return State(StateVariables(joints, stations, forces), Actions(joints.copy(), *loads))

    def read_record(self, record: Floats, imposed: Floats | None = None) -> Record:
        """Split the rows of a record. `imposed` adds the movements of held supports (dof, step)."""
        elements, count = self.elements, len(self._frame.levers)
        stations = record[:, 2 + count :].reshape(len(record), -1, 5)
        damage, plastic, moment, axial, _ = np.moveaxis(stations[:, elements.station], 2, 0)
        joints = record[:, 1 + elements.unknown].T + (0.0 if imposed is None else imposed)
        moved = elements.displacements(joints, stations[..., 4].T).T
        sides = self._frame.stations[elements.station, interface.SIDES]
        return Record(record[:, 0], moved, damage, plastic / sides, moment, axial)

    def increment(
        self,
        state: State,
        structure: Structure,
        change: Actions,
        thresholds: Floats,
        limit: float = ENDLESS,
        *,
        carried: float = 0.0,
        rebalance: bool = False,
        keep: bool = True,
        active: Bools | None = None,
        attempt: Attempt = ATTEMPTS[0],
    ) -> Increment:
        """Add `change` times a factor, which rises from 0 to `limit` or through its peak.

        `carried` is the load already on, as such a factor.
        With `rebalance`, an increment to 1 also absorbs any change of the structure since the last.
        Without `keep`, the state stays as it was, but for its record of axial forces.
        """
        size, width = state.size, _in_lanes(state.size)
        joints, stations, forces = (_padded(array, width) for array in state.memory)
        if keep:
            joints, stations = joints.copy(), stations.copy()
        memory, sections = StateVariables(joints, stations, forces.copy()), structure.in_blocks
        outcome = self._blank_outcome(width)
        outcome.status[:size] = interface.RUNNING if active is None else ~active * interface.REACHED
        increment(
            workspace.allocate(self._frame, self.elements.entries, len(self.events)),
            self._frame,
            sections._replace(table_number=sections.table_number[self.elements.zone_ends]),
            Actions(*(_padded(array, width) for array in state.actions)),
            Actions(*(_padded(array, width) for array in change)),
            self._events(_padded(thresholds, width)),
            self._settings(limit, carried, rebalance, attempt)._replace(keeps_state=keep),
            memory,
            outcome,
        )
        actions = state.actions
        if keep:
            actions = Actions(*(a + limit * b for a, b in zip(actions, change, strict=True)))
        steps = outcome.record[~np.isnan(outcome.record[:, 0])]
        return Increment(
            Outcome._make([*(array[..., :size] for array in outcome[:-2]), steps, outcome.effort]),
            State(StateVariables(*(array[..., :size] for array in memory)), actions),
        )

    def _blank_outcome(self, width: int) -> Outcome:
        by_event = (len(self.events), width)
        columns = 2 + len(self._frame.levers) + 5 * len(self._frame.zone)
        steps = min(self.options.most_recorded, _MOST_RECORDED_NUMBERS // columns)
        return Outcome(
            status=np.full(width, float(interface.REACHED)),
            peak=np.zeros(width),
            modest_peak=np.zeros(width),
            untroubled=np.full(width, np.inf),
            factors=np.full(by_event, np.inf),
            positions=np.full(by_event, np.inf),
            measures=np.zeros(by_event),
            record=np.full((steps * self.options.record, columns), np.nan),
            effort=np.zeros(2),
        )

    def _events(self, thresholds: Floats) -> EventFunctions:
        kind, place, row, fatal, partner, sign = self._columns
        return EventFunctions(kind, place, partner, sign, fatal, row, thresholds)

    def _settings(
        self, limit: float, carried: float, rebalance: bool, attempt: Attempt
    ) -> Settings:
        options = self.options
        softens = options.law.form != interface.PLASTIC_LAW
        refinement, curved = attempt.refinement * options.refinement, options.law.has_backbone
        # Stepping to each event in turn would make the cost grow with the square of the size.
        # Among many hinges, or along a backbone, the path has no sharp corners to step to.
        size = min(self.elements.mesh.element_count / _LARGE_FRAME, 1.0)
        smoothness = 0.0 if options.record else max(size, curved)
        leniency = max(_MOST_LENIENCY * smoothness / refinement, 1.0)
        # In the long steps of a large frame, some hinge is always at a corner.
        smooth = options.law.form == interface.DAMAGE_LAW and not options.record and leniency <= 1
        return Settings(
            law=options.law.form,
            shear_spans=softens or bool((self._columns[0] == interface.CAPACITY_EVENT).any()),
            second_order=options.second_order,
            distributed_cracking=options.distributed_cracking,
            limit=float(limit),
            carried=float(carried),
            rebalance=rebalance,
            least_fall=_CLEAR_FALL * softens,
            greatest_fall=0.7 if options.record else 0.2,
            sure_fall=attempt.sure_fall if softens else 1e-3,
            least_stiffness=max(attempt.least_stiffness, 1e-3 * curved),
            yield_gap=max(0.005 * softens * leniency**2, 0.05 * size) / refinement,
            event_reach=max(0.003, 0.01 * size) / refinement,
            refinement=float(refinement),
            longest_step=(0.3 if curved else 0.6) / refinement,
            leniency=float(leniency),
            last_correction=_LAST_CORRECTION / refinement * smooth,
            most_sweeps=int(1500 + 300 * refinement),
        )


def _in_lanes(size: int) -> int:
    return -(-size // LANES) * LANES


def _padded(array: Floats, width: int) -> Floats:
    """Fill the last block of lanes with copies of the last sample."""
    if array.shape[-1] == width:
        return np.ascontiguousarray(array)
    padded = np.empty((*array.shape[:-1], width))
    padded[..., : array.shape[-1]], padded[..., array.shape[-1] :] = array, array[..., -1:]
    return padded


def _sections(structure: Structure, width: int) -> Sections:
    tables = structure.tables
    counts = np.array([len(table.constants) for table in tables], dtype=np.int64)
    starts, fields = np.cumsum(counts) - counts, max(table.constants.shape[2] for table in tables)
    constants, size = np.empty((counts.sum(), 2, fields, width)), structure.springs.shape[1]
    for table, start in zip(tables, starts, strict=True):
        own, filled = constants[start : start + len(table.constants)], table.constants.shape[2]
        own[:, :, :filled, :size], own[:, :, filled:] = table.constants, 0.0
    constants[..., size:] = constants[..., size - 1 : size]
    return Sections(
        table_number=structure.table_of_end,
        properties=_padded(np.stack([table.properties for table in tables]), width),
        table=constants,
        first_level=starts,
        level_count=counts,
        first_force=np.array([table.grid.forces[0] for table in tables]),
        force_spacing=np.array([float(table.grid.spacing) for table in tables]),
        springs=_padded(structure.springs, width),
        imperfections=_padded(structure.imperfections, width),
    )
