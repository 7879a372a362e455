"""The kernel's working records, each field holding one value for every lane."""

from __future__ import annotations

from typing import Any, NamedTuple

from rclife.compiled import inline
from rclife.frame.kernel.interface import ACTION_ROWS, TABLE_FIELDS, Frame
from rclife.simd import Lanes, Mask, as_records, record_memory, record_type

AHEAD, _STATIONS_IN_CACHE = 4, 100


class Line:
    """A straight line: a constant over the axial force, or an action over the load factor."""

    base: Lanes
    slope: Lanes


class Moving:
    """An unknown of the path: its value now and at the last accepted point, the direction of the
    current step, and its change per unit load factor and to remove the residuals."""

    now: Lanes
    accepted: Lanes
    direction: Lanes
    per_factor: Lanes
    correction: Lanes


class Unknown(Moving):
    """A displacement, and the load on it."""

    load: Lanes
    load_rate: Lanes
    residual: Lanes


class Station(Moving):
    """A section of an element. Its unknown is its total rotation: its plastic rotation, plus its
    effective moment times l / 3EI for its two segments. All else follows without iteration."""

    # At the last accepted point. The past of each sign never rises: it is 1 - d under lumped
    # damage, and minus the greatest effective moment on a backbone.
    old_plastic: Lanes
    old_effective: Lanes
    past_sagging: Lanes
    past_hogging: Lanes
    shear_span: Lanes
    # At the present rotation. The moment is the centre's, plus integrity times effective moment.
    sagging: Mask
    yielding: Mask
    yielded_before: Mask
    effective: Lanes
    plastic: Lanes
    integrity: Lanes
    moment: Lanes
    # Effective moment less back stress, and the limit on it in its direction.
    overstress: Lanes
    yield_limit: Lanes
    # Rotation per unit moment, moment per unit axial force, and the effective moment's
    # derivatives by rotation and by axial force.
    compliance: Lanes
    interaction: Lanes
    effective_slope: Lanes
    effective_per_force: Lanes
    # Step length per unit rotation, and this station's weight in the control of the step.
    activity: Lanes
    weight: Lanes
    # The share of its correction that it may take.
    restraint: Lanes
    # The moment that statics asks for less the present one, and the deflection from the chord.
    residual: Lanes
    deflection: Lanes
    # The change of the kink here with the moments before, here and after, the axial force and
    # the load factor.
    lower: Lanes
    diagonal: Lanes
    upper: Lanes
    per_force: Lanes
    per_load: Lanes
    # Gross over effective bending stiffness of the segment that follows.
    old_cracked: Lanes
    due_cracked: Lanes


class Zone:
    """Stations of one element that have the same section."""

    # 3 EI, its inverse, and 1 / GA.
    rigidity: Lanes
    flexibility: Lanes
    shear_flexibility: Lanes
    moment_scale: Lanes
    # The elastic end rotation of the whole member under `moment_scale`.
    rotation_scale: Lanes
    tension_limit: Lanes
    squash_load: Lanes
    # Under less moment than this, it does not matter which constants the zone has.
    least_moment: Lanes
    # The forces between which the loaded constants hold, and those met so far.
    cell_low: Lanes
    cell_high: Lanes
    least_force: Lanes
    greatest_force: Lanes


class Element(Moving):
    """A member, or a part of one, between two joints. Its unknown is its mean axial force."""

    # The tangent; and of the element as a tie, see `element.axial_force`.
    axial_stiffness: Lanes
    gross_stiffness: Lanes
    bare_flexibility: Lanes
    cracking_tension: Lanes
    activity: Lanes
    weight: Lanes
    # The least tension limit of its zones with unequal faces.
    lopsided_limit: Lanes
    chord: Lanes
    # The imperfections: a rotation of the chord, and the size of the bow.
    tilt: Lanes
    bow: Lanes
    # How far the last station misses the end: in deflection, and in rotation.
    gap: Lanes
    mismatch: Lanes
    # The change of each end moment with the two end rotations, the axial force and the load
    # factor, and that which removes the residuals.
    first_by_first: Lanes
    first_by_second: Lanes
    first_by_force: Lanes
    first_by_load: Lanes
    first_correction: Lanes
    second_by_first: Lanes
    second_by_second: Lanes
    second_by_force: Lanes
    second_by_load: Lanes
    second_correction: Lanes


class EventFunction:
    """An event being looked for."""

    inverse_threshold: Lanes
    measure: Lanes
    old_measure: Lanes
    # The measure at this step's end that, along a straight line, passes 1 where the event does.
    straight: Lanes
    # For shear, the moment whose sign says which bars are in tension.
    bending: Lanes
    old_bending: Lanes
    # The share by which a force exceeded its new resistance as the increment began.
    excess: Lanes
    pending: Mask
    factor: Lanes
    position: Lanes


class Path(Moving):
    """The progress of each lane. Its unknown is the load factor."""

    status: Lanes
    peak: Lanes
    # The highest factor before the first step whose outcome may hang on its length.
    untroubled: Lanes
    # The peak before any rotation grew large, and the largest rotation at the accepted point.
    modest_peak: Lanes
    rotation: Lanes
    # The load that was on before the increment, and a small one for this frame, both as factors.
    carried: Lanes
    least_scale: Lanes
    # Length of the step under way, and that wished for the next.
    step: Lanes
    wished_step: Lanes
    # The step that would end at the next event, if that is worth a step of its own.
    to_event: Lanes
    # The step ends exactly at the limit.
    pinned: Mask
    has_yielded: Mask
    # On a backbone: the load has fallen clearly, so that any later rise does not count.
    has_fallen: Mask
    # Since the peak the frame has been unstable, so a lower load is no mere unloading.
    has_tipped: Mask
    iterations: Lanes
    cutbacks: Lanes
    probes: Lanes
    steps: Lanes
    # Stiffness matrix with a negative pivot: now, and at the last accepted point.
    indefinite: Mask
    was_indefinite: Mask
    # The change of the held combination per unit factor and by the correction, and the fastest
    # change of any station or element.
    held_per_factor: Lanes
    held_correction: Lanes
    fastest: Lanes


class Entry:
    value: Lanes


class Work(NamedTuple):
    """Arrays of the records above; from Python, the memory for them."""

    unknowns: Any
    stations: Any
    zones: Any
    elements: Any
    # By zone, sign and table field.
    constants: Any
    # As functions of the load factor: four for each element, and ACTION_ROWS for each station.
    imposed: Any
    actions: Any
    matrix: Any
    events: Any
    paths: Any


_UNKNOWN, _STATION, _ZONE, _ELEMENT, _LINE, _ENTRY, _EVENT, _PATH = map(
    record_type, (Unknown, Station, Zone, Element, Line, Entry, EventFunction, Path)
)


def allocate(frame: Frame, entries: int, events: int) -> Work:
    """Return the memory for a frame of this size."""
    stations, zones, elements = len(frame.zone), len(frame.leader), len(frame.member)
    return Work(
        record_memory(Unknown, len(frame.levers) + 1),
        record_memory(Station, stations),
        record_memory(Zone, zones),
        record_memory(Element, elements),
        record_memory(Line, 2 * TABLE_FIELDS * zones),
        record_memory(Line, 4 * elements),
        record_memory(Line, ACTION_ROWS * stations),
        record_memory(Entry, entries),
        record_memory(EventFunction, events),
        record_memory(Path, 1),
    )


@inline
def as_work(memory: Work) -> Work:
    return Work(
        as_records(memory.unknowns, _UNKNOWN),
        as_records(memory.stations, _STATION),
        as_records(memory.zones, _ZONE),
        as_records(memory.elements, _ELEMENT),
        as_records(memory.constants, _LINE),
        as_records(memory.imposed, _LINE),
        as_records(memory.actions, _LINE),
        as_records(memory.matrix, _ENTRY),
        as_records(memory.events, _EVENT),
        as_records(memory.paths, _PATH),
    )


@inline
def outgrows_cache(work: Work) -> bool:
    """Then loops ask for the station AHEAD; the processor does not foresee such long strides."""
    return len(work.stations) > _STATIONS_IN_CACHE


@inline
def at(line: Line, place: Lanes) -> Lanes:
    return line.base + line.slope * place


@inline
def action(work: Work, station: int, row: int) -> Lanes:
    """Return one of a station's actions at the present load factor."""
    return at(work.actions[ACTION_ROWS * station + row], work.paths[0].now)
