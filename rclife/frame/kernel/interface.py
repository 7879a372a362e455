"""What Python hands to the kernel. The last axis of sampled arrays is a multiple of LANES."""

from typing import NamedTuple

from rclife.arrays import Floats, Ints

# Rows of a table's properties. MOMENT_SCALE is a moment that counts as large for the section.
BENDING, AXIAL, SHEARING, TENSION_LIMIT, SQUASH_LOAD, MOMENT_SCALE = range(6)
# 1 where the two signs of moment differ; and, for Python alone, where Mcr exceeds Mu.
UNEQUAL, WEAKER_CRACKED = 6, 7
# The tension that cracks a tie, and its EA once the concrete carries nothing.
CRACKING_TENSION, BARE_AXIAL, PROPERTY_ROWS = 8, 9, 10
# Fields of a table entry. A table may end after any group; the fields that it lacks are zero.
# A rotation is followed by its part for each metre to the point of contraflexure.
CRACKING, CRACK_RESISTANCE, YIELDING, ULTIMATE, ROTATION, _, SHEAR, CRACKED_RATIO = range(8)
CENTRE = 8
SHEAR_PER_MOMENT, SHEAR_PER_SQUARE = 9, 10
# The backbone: three effective moments before YIELDING, the moments at all four, two rotations,
# and the rotation by bar slip at yield.
CURVE_EFFECTIVE, CURVE_MOMENT, PEAK_ROTATION, SOFTENING_ROTATION, SLIP = 11, 14, 18, 20, 22
TABLE_FIELDS = 23
# The forms of a station's law.
PLASTIC_LAW, DAMAGE_LAW, CURVE_LAW = range(3)
# Rows of a station's actions: its moment and axial force if the element were simply supported,
# and the mean and the half difference of the load on the segment that follows it.
FREE_MOMENT, FREE_FORCE, SPAN_LOAD, SPAN_TILT, ACTION_ROWS = range(5)
# Rows of a station's state variables; the last is of the segment that follows it.
TOTAL_ROTATION, PLASTIC, PAST_SAGGING, PAST_HOGGING, SHEAR_SPAN, CRACKED_FLEXIBILITY = range(6)
# Kinds of event. Each measures something against its threshold, and happens on reaching 1.
(
    DAMAGE_EVENT,
    YIELD_EVENT,
    ULTIMATE_EVENT,
    CAPACITY_EVENT,
    ROTATION_EVENT,
    SHEAR_EVENT,
    SPAN_EVENT,
    AXIAL_EVENT,
    DISPLACEMENT_EVENT,
    CRACKING_EVENT,
) = range(10)
# How an increment ends: at its limit, past a peak, at a fatal event, by buckling, with rotations
# too large for the theory while still rising, or without converging.
RUNNING, REACHED, PEAKED, BROKEN, BUCKLED, OVERTURNED, UNRESOLVED = range(7)
# Columns of a station's geometry: its place as a share of the element, the segment that follows,
# the length of both its segments, and its sides, spread, reaches, slip and bow (see Detailing).
PLACE, FOLLOWING, BESIDE, SIDES, SPREAD, REACH_BACK, REACH_ON, SLIPS, BOW, STATION_COLUMNS = range(
    10
)
# Columns of an element's: its length, its member's, its rigid arms, the length that a
# rotation of its chord shortens, and that rotation under a unit sway and a unit bow.
LENGTH, MEMBER_LENGTH, ARMS, _, SHORTENS, SWAY_CHORD, BOW_CHORD, ELEMENT_COLUMNS = range(8)


class Pattern(NamedTuple):
    """Where the entries of the factorised stiffness matrix lie; see `ordering`."""

    starts: Ints
    later: Ints
    updates: Ints


class Frame(NamedTuple):
    """The geometry. Unknowns are numbered in the order of elimination."""

    # By element. A held displacement points to one spare unknown, after the real ones.
    unknowns: Ints
    # Matrix entry of each pair of an element's unknowns, or -1.
    slots: Ints
    kinematics: Floats
    elements: Floats
    member: Ints
    # Each element's first station and first zone, and then their counts.
    first_station: Ints
    first_zone: Ints
    # By station: its geometry, its element, and its zone of stations that share constants.
    stations: Floats
    element: Ints
    zone: Ints
    # By zone: the station whose axial force picks the constants.
    leader: Ints
    # By unknown: the length that turns its residual into a moment.
    levers: Floats
    springs: Ints
    pattern: Pattern


class Sections(NamedTuple):
    """The properties of a batch."""

    # By zone.
    table_number: Ints
    # (table, row, sample)
    properties: Floats
    # (level, sign, field, sample): each table has its levels at evenly spaced axial forces.
    table: Floats
    first_level: Ints
    level_count: Ints
    first_force: Floats
    force_spacing: Floats
    # (spring, sample)
    springs: Floats
    # Each member's bow, and then each member's sway: (2 x member, sample).
    imperfections: Floats


class Actions(NamedTuple):
    """Loads on the joints (unknown, sample), the four deformations imposed on each element
    (element, row, sample), and the loads along it (station, row, sample)."""

    nodal: Floats
    elements: Floats
    stations: Floats


class StateVariables(NamedTuple):
    """All that a frame remembers from one increment to the next."""

    displacements: Floats
    stations: Floats
    # The least and the greatest axial force that each zone has met: (zone, 2, sample).
    forces: Floats


class EventFunctions(NamedTuple):
    """Events to look for."""

    kind: Ints
    # An unknown, or a segment's end: twice the number of its first station, plus 0 or 1.
    place: Ints
    # The end across the same hinge, or -1. Its rotation is added; its reaching Mu counts as this
    # end's if the two are equal.
    partner: Ints
    # 1 or -1 where only a sagging or a hogging moment counts.
    sign: Ints
    fatal: Ints
    threshold_row: Ints
    thresholds: Floats


class Outcome(NamedTuple):
    """What an increment found, by sample or by (event, sample)."""

    # Samples that are not RUNNING on entry are left alone.
    status: Floats
    peak: Floats
    # The same before any rotation grew large.
    modest_peak: Floats
    # Up to this factor, no step's outcome is thought to hang on its length.
    untroubled: Floats
    # The highest factor so far when each event fired, or infinity.
    factors: Floats
    # Position along the path of each event, which orders those after the peak.
    positions: Floats
    measures: Floats
    # The first sample's steps, if there is room: factor, displacements, then the damage,
    # plastic rotation, moment, axial force and deflection of each station.
    record: Floats
    # The sweeps, and the accepted steps of all samples, for benchmarks.
    effort: Floats


class Settings(NamedTuple):
    """Switches and step control."""

    law: int
    # Some rotation depends on the distance to the point of contraflexure.
    shear_spans: bool
    second_order: bool
    distributed_cracking: bool
    # The factor at which to stop.
    limit: float
    # The load that is already on, as a factor; accuracy is relative to the whole.
    carried: float
    # Start by moving any imbalance, as after a loss of steel, into the increment.
    rebalance: bool
    # Stop after the load has fallen by `least_fall` if no event is nearing its event, and after
    # `greatest_fall` in any case.
    least_fall: float
    greatest_fall: float
    # A path that finds no way on has peaked if it has fallen this far.
    sure_fall: float
    # The least stiffness that iterations assume, as a share of the secant stiffness.
    least_stiffness: float
    # Hinges that yield within this share of the load go in one step.
    yield_gap: float
    # An event is interpolated over at most this share of the load.
    event_reach: float
    refinement: float
    longest_step: float
    # Away from events and from the peak, steps may bend and miss balance this many times more.
    leniency: float
    # A correction of less than this length of step needs no sweep to confirm it; 0 where all do.
    last_correction: float
    most_sweeps: int
    # The displacements and the stations' state are written back.
    keeps_state: bool = True
