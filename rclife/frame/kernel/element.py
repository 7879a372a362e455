"""The force-based element: statics gives the moment at every station, and the stations' rotations
are condensed out (Spacone, Filippou and Taucer, 1996; iterated along with the structure, as
Neuenhofer and Filippou, 1997, do).

At a share ξ of the length, M = (1 - ξ) Mi + ξ Mj + M0 + N v. M0 is the moment of a simple span, and
v the deflection from the chord towards the bottom face. The slope falls at each station by its
*kink*: its own rotation, plus the end rotations of the segments on either side, whose curvature is
linear between stations. Going along the element from its first end, the deflection and the slope
must arrive at those of the second; the two misses give the changes of Mi and Mj.
"""

from rclife.compiled import inline, part
from rclife.frame.kernel import interface
from rclife.frame.kernel.backbone_law import bar_slip
from rclife.frame.kernel.constants import load_cell, own_flexibility, place_of
from rclife.frame.kernel.interface import ACTION_ROWS, FREE_FORCE, Frame, Sections, Settings
from rclife.frame.kernel.station import branson, respond, unload
from rclife.frame.kernel.workspace import AHEAD, Element, Station, Work, action, outgrows_cache
from rclife.simd import (
    Lanes,
    Mask,
    every,
    field_bits,
    larger,
    nowhere,
    prefetch,
    smaller,
    some,
    sqrt,
    where,
)

# The range of N l² / EI over which a segment's own bowing is allowed for.
_MOST_TENSION, _MOST_COMPRESSION = -4.0, 9.0
# Iterations after which a step has stalled, and a step that is tiny.
_STALLED, _TINY_STEP = 7, 2e-3
# Under tension N, each soft station magnifies the rounding of those before it. A stiffness of this
# share of N times its segments bounds that, and is small beside the stiffness that N itself gives.
_TAUT = 0.07
# A change of axial force is large at this share of the way to the tension limit.
_LONG_PULL = 0.25
_WHOLE_STATION, _ALL_ACTIONS = field_bits(Station), (1 << 2 * ACTION_ROWS) - 1
_TO_RECOVER = field_bits(
    Station,
    "per_factor correction compliance interaction activity weight residual deflection"
    " lower diagonal upper per_force per_load",
)
_FREE_RATES = 2 << 2 * interface.FREE_MOMENT | 2 << 2 * FREE_FORCE

# Changes on the way along an element: of the slope, the deflection, and the moments at the last
# station and at this one.
Front = tuple[Lanes, Lanes, Lanes, Lanes]


@inline
def axial_force(element: Element, shortening: Lanes) -> None:
    """Set the force and its tangent. A cracked tie stretches by T f1 - (f1 - f0) Tcr² / T, with the
    flexibilities f0 of its gross section and f1 of its bars (EN 1992-1-1, 7.4.3)."""
    element.now, element.axial_stiffness = (
        element.gross_stiffness * shortening,
        element.gross_stiffness,
    )
    cracked = element.now < -element.cracking_tension
    if some(cracked):
        bare, cracking = element.bare_flexibility, element.cracking_tension
        root = sqrt(
            shortening * shortening
            + 4 * bare * (bare - 1 / element.gross_stiffness) * cracking * cracking
        )
        tension = (root - shortening) / (2 * bare)
        element.now = where(cracked, -tension, element.now)
        element.axial_stiffness = where(cracked, tension / root, element.axial_stiffness)


@inline
def pull(element: Element, change: Lanes) -> Lanes:
    """Return the length of step that a change of axial force counts as, if it is towards tension.

    With unequal faces the domain's centre moves with the tension, so a long step could find a
    false balance beyond the tension limit.
    """
    return -change / (_LONG_PULL * (element.lopsided_limit + larger(element.now, 0.0)))


@part
def update_stations(
    work: Work, frame: Frame, sections: Sections, settings: Settings, number: int, start: int
) -> None:
    """Find the moment of each station of an element, under the element's present axial force."""
    for zone in range(frame.first_zone[number], frame.first_zone[number + 1]):
        force = work.elements[number].now + action(work, frame.leader[zone], FREE_FORCE)
        if some((force < work.zones[zone].cell_low) | (force > work.zones[zone].cell_high)):
            load_cell(work, sections, zone, force, start)
    stalled = work.paths[0].iterations >= _STALLED
    for at in range(frame.first_station[number], frame.first_station[number + 1]):
        if outgrows_cache(work):
            prefetch(work.stations, at + AHEAD, _WHOLE_STATION)
            prefetch(work.actions, ACTION_ROWS * (at + AHEAD), _ALL_ACTIONS)
        place = place_of(work, frame, sections, number, at)
        taut = place.force * (-_TAUT * settings.second_order * frame.stations[at, interface.BESIDE])
        respond(place, work.zones[frame.zone[at]], work.stations[at], settings, stalled, taut)


@part
def unload_stations(work: Work, frame: Frame, sections: Sections, number: int) -> None:
    """Give each station of an element the tangent with which it would unload."""
    for at in range(frame.first_station[number], frame.first_station[number + 1]):
        unload(place_of(work, frame, sections, number, at), work.stations[at])


@inline
def _effective_change(station: Station) -> tuple[Lanes, Lanes]:
    """Return the derivatives of the effective moment by the moment and by the axial force."""
    by_moment = station.effective_slope * station.compliance
    return by_moment, station.effective_per_force - by_moment * station.interaction


@inline
def _cracking(
    work: Work, frame: Frame, sections: Sections, number: int, at: int, frozen: bool
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return a segment's gross over effective inertia, at its worse end, and the derivatives by
    its two moments and the axial force. It never heals."""
    here, path = work.stations[at], work.paths[0]
    first = branson(place_of(work, frame, sections, number, at), here)
    second = branson(place_of(work, frame, sections, number, at + 1), work.stations[at + 1])
    here.due_cracked = larger(larger(first[0], second[0]), here.old_cracked)
    # Under net tension cracks can run away; a tiny step that stalls leaves them to the next.
    stalled = (path.iterations >= _STALLED) & (path.cutbacks > 0) & (path.step < _TINY_STEP)
    cracked = where(stalled, here.old_cracked, here.due_cracked)
    growing, leads = nowhere() if frozen else cracked > here.old_cracked, first[0] >= second[0]
    per_force = where(growing, where(leads, first[2], second[2]), 0.0)
    return (
        cracked,
        where(growing & leads, first[1], 0.0),
        where(growing & ~leads, second[1], 0.0),
        per_force,
    )


@inline
def _centre_slope(work: Work, frame: Frame, at: int) -> Lanes:
    return work.constants[2 * interface.TABLE_FIELDS * frame.zone[at] + interface.CENTRE].slope


@inline
def _segment(
    work: Work,
    frame: Frame,
    sections: Sections,
    settings: Settings,
    number: int,
    at: int,
    frozen: bool,
) -> tuple[Lanes, Lanes]:
    """Return the rotations of the two ends of a segment from its chord. Add their derivatives to
    the kink of its first station, and start that of its second."""
    here, there, zone = work.stations[at], work.stations[at + 1], work.zones[frame.zone[at]]
    length, zero = frame.stations[at, interface.FOLLOWING], every(0.0)
    if length == 0:
        here.upper = there.lower = there.diagonal = there.per_force = there.per_load = zero
        return zero, zero
    gross = zone.flexibility * length
    cracked, by_first, by_second, by_force = every(1.0), zero, zero, zero
    if settings.distributed_cracking:
        cracked, by_first, by_second, by_force = _cracking(
            work, frame, sections, number, at, frozen
        )
    bending, shear = gross * cracked, zone.shear_flexibility * (1 / length)
    # What bends the segment: damage belongs to a hinge, but a backbone's curvature is spread.
    first_slope, second_slope = _effective_change(here), _effective_change(there)
    first, second, first_own, second_own = (
        here.moment,
        there.moment,
        here.effective,
        there.effective,
    )
    first_change = second_change = every(1.0), zero
    if settings.law == interface.CURVE_LAW:
        first, second, first_change, second_change = (
            first_own,
            second_own,
            first_slope,
            second_slope,
        )
    elif sections.table.shape[2] > interface.CENTRE:
        # A hinge measures its moment from the centre of its domain, but the member does not.
        first_own += first - here.integrity * here.effective
        second_own += second - there.integrity * there.effective
        first_slope = first_slope[0], first_slope[1] + _centre_slope(work, frame, at)
        second_slope = second_slope[0], second_slope[1] + _centre_slope(work, frame, at + 1)
    own, cross = zero, 0.5 * bending
    if settings.second_order:
        # The first terms of the stability functions.
        compression = 3 * length * work.elements[number].now * bending
        if settings.law == interface.CURVE_LAW:
            compression *= 2 / (here.integrity + there.integrity)
        bowing = bending * smaller(larger(compression, _MOST_TENSION), _MOST_COMPRESSION)
        own, cross = bowing * (1 / 15), cross + bowing * (7 / 120)
    loads = work.actions[ACTION_ROWS * at + interface.SPAN_LOAD :]
    level = action(work, at, interface.SPAN_LOAD) * (length * length / 8)
    tilt = action(work, at, interface.SPAN_TILT) * (length * length / 120)
    level_rate, tilt_rate = (
        loads[0].slope * (length * length / 8),
        loads[1].slope * (length * length / 120),
    )
    first_bent = gross * (first_own + 0.5 * second + level)
    second_bent = gross * (second_own + 0.5 * first + level)
    here.diagonal += (
        bending * first_slope[0] + own * first_change[0] + shear + first_bent * by_first
    )
    here.upper = cross * second_change[0] - shear + first_bent * by_second
    here.per_force += (
        bending * first_slope[1]
        + own * first_change[1]
        + cross * second_change[1]
        + first_bent * by_force
    )
    here.per_load += bending * (level_rate + tilt_rate)
    there.diagonal = (
        bending * second_slope[0] + own * second_change[0] + shear + second_bent * by_second
    )
    there.lower = cross * first_change[0] - shear + second_bent * by_first
    there.per_force = (
        bending * second_slope[1]
        + own * second_change[1]
        + cross * first_change[1]
        + second_bent * by_force
    )
    there.per_load = bending * (level_rate - tilt_rate)
    sheared = shear * (here.moment - there.moment)
    return (
        bending * (first_own + level + tilt) + own * first + cross * second + sheared,
        bending * (second_own + level - tilt) + own * second + cross * first - sheared,
    )


@inline
def _own_rotation(work: Work, frame: Frame, sections: Sections, number: int, at: int) -> Lanes:
    """Return a station's plastic rotation and bar slip, and add their derivatives to its kink."""
    station, geometry = work.stations[at], frame.stations[at]
    slip = by_effective = slip_by_force = every(0.0)
    if geometry[interface.SLIPS] > 0:
        slip, by_effective, slip_by_force = bar_slip(
            place_of(work, frame, sections, number, at), station
        )
    by_moment, by_force = _effective_change(station)
    by_effective -= own_flexibility(work, frame, at)
    station.diagonal += station.compliance + by_effective * by_moment
    station.per_force += (
        by_effective * by_force - station.compliance * station.interaction + slip_by_force
    )
    return station.plastic + slip


@part
def integrate(
    work: Work,
    frame: Frame,
    sections: Sections,
    settings: Settings,
    number: int,
    rotations: tuple[Lanes, Lanes],
    frozen: bool,
) -> tuple[Lanes, Lanes]:
    """Go along an element whose ends have these rotations, and find its residuals and the
    derivatives of its kinks. Return the sum of squares of the stations' residuals, and the
    largest moment. With `frozen`, no crack spreads."""
    element, stations = work.elements[number], work.stations
    first, last = frame.first_station[number], frame.first_station[number + 1] - 1
    slope, deflection, squares, largest = rotations[0], every(0.0), every(0.0), every(0.0)
    start = stations[first]
    start.lower = start.diagonal = start.per_force = start.per_load = stations[last].upper = every(
        0.0
    )
    for at in range(first, last + 1):
        station, geometry = stations[at], frame.stations[at]
        station.deflection, station.residual = deflection, every(0.0)
        if first < at < last:
            lever = element.bow * geometry[interface.BOW]
            if settings.second_order:
                lever += deflection
            linear = start.moment + geometry[interface.PLACE] * (
                stations[last].moment - start.moment
            )
            free = action(work, at, interface.FREE_MOMENT)
            station.residual = linear + free + element.now * lever - station.moment
            squares += station.residual * station.residual
        largest = larger(abs(station.moment), largest)
        slope -= _own_rotation(work, frame, sections, number, at)
        if at < last:
            before, after = _segment(work, frame, sections, settings, number, at, frozen)
            deflection += geometry[interface.FOLLOWING] * (slope - before)
            slope -= before + after
        station.per_load += station.per_force * work.actions[ACTION_ROWS * at + FREE_FORCE].slope
    element.gap, element.mismatch = deflection, slope + rotations[1]
    return squares, largest


@inline
def _advance(
    front: Front, station: Station, kink: Lanes, moment: Lanes, segment: tuple[float, Lanes, Lanes]
) -> Front:
    """Pass a station and its segment. `kink` and `moment` are the changes that do not come from
    the front: of this kink, and of the next station's moment."""
    (slope, deflection, before, here), (length, force, relief) = front, segment
    slope -= station.lower * before + station.diagonal * here + station.upper * moment + kink
    deflection = (deflection + length * slope) * relief
    return slope - station.upper * force * deflection, deflection, here, moment + force * deflection


@inline
def _ahead(
    work: Work, frame: Frame, settings: Settings, number: int, at: int
) -> tuple[tuple[float, Lanes, Lanes], tuple[float, Lanes, Lanes, Lanes]]:
    """Return a station's segment for `_advance`; and the next station's place, with its moment's
    change by the axial force, by the load factor and to remove its residual."""
    length, zero = frame.stations[at, interface.FOLLOWING], every(0.0)
    if at + 2 >= frame.first_station[number + 1]:
        return (length, zero, every(1.0)), (1.0, zero, zero, zero)
    element, there, geometry = work.elements[number], work.stations[at + 1], frame.stations[at + 1]
    force, relief, lever = zero, every(1.0), element.bow * geometry[interface.BOW]
    if settings.second_order:
        force, lever = element.now, lever + there.deflection
        relief = 1 / (1 + length * work.stations[at].upper * force)
    free = work.actions[ACTION_ROWS * (at + 1) + interface.FREE_MOMENT].slope
    return (length, force, relief), (geometry[interface.PLACE], lever, free, there.residual)


@part
def condense(work: Work, frame: Frame, settings: Settings, number: int) -> Mask:
    """Find the changes of the end moments. Return the lanes in which the element is unstable
    between fixed ends: where its flexibility and its stations' compliances differ in sign."""
    element, zero, one, unstable = work.elements[number], every(0.0), every(1.0), nowhere()
    first, turned = (zero, zero, zero, one), (one, zero, zero, zero)
    second = force = load = residual = (zero, zero, zero, zero)
    for at in range(frame.first_station[number], frame.first_station[number + 1]):
        station = work.stations[at]
        segment, (place, lever, free, miss) = _ahead(work, frame, settings, number, at)
        first = _advance(first, station, zero, every(1 - place), segment)
        second = _advance(second, station, zero, every(place), segment)
        turned = _advance(turned, station, zero, zero, segment)
        force = _advance(force, station, station.per_force, lever, segment)
        load = _advance(load, station, station.per_load, free, segment)
        residual = _advance(residual, station, zero, miss, segment)
        unstable = where(station.compliance < 0, ~unstable, unstable)
    inverse = 1 / (first[1] * second[0] - second[1] * first[0])
    # The end moments that take away a unit miss of slope, and of deflection.
    by_slope = second[1] * inverse, -first[1] * inverse
    by_gap = -second[0] * inverse, first[0] * inverse
    element.first_by_second, element.second_by_second = by_slope
    element.first_by_first, element.second_by_first = _moments(
        by_slope, by_gap, turned[0], turned[1]
    )
    element.first_by_force, element.second_by_force = _moments(by_slope, by_gap, force[0], force[1])
    element.first_by_load, element.second_by_load = _moments(by_slope, by_gap, load[0], load[1])
    element.first_correction, element.second_correction = _moments(
        by_slope, by_gap, residual[0] + element.mismatch, residual[1] + element.gap
    )
    return where(inverse < 0, ~unstable, unstable)


@inline
def _moments(
    by_slope: tuple[Lanes, Lanes], by_gap: tuple[Lanes, Lanes], slope: Lanes, gap: Lanes
) -> tuple[Lanes, Lanes]:
    return by_slope[0] * slope + by_gap[0] * gap, by_slope[1] * slope + by_gap[1] * gap


@part
def recover(
    work: Work,
    frame: Frame,
    settings: Settings,
    number: int,
    rising: tuple[Lanes, Lanes, Lanes],
    mending: tuple[Lanes, Lanes, Lanes],
) -> None:
    """Find each station's change per unit load factor, and to remove the residuals, from those of
    the first end's rotation and of the two end moments."""
    element, path, zero = work.elements[number], work.paths[0], every(0.0)
    rise, mend = (rising[0], zero, zero, rising[1]), (mending[0], zero, zero, mending[1])
    rise_force, mend_force = element.per_factor, element.correction
    held_rise, held_mend = element.weight * rise_force, element.weight * mend_force
    fastest = larger(abs(rise_force) * element.activity, pull(element, rise_force))
    for at in range(frame.first_station[number], frame.first_station[number + 1]):
        station = work.stations[at]
        if outgrows_cache(work):
            prefetch(work.stations, at + AHEAD, _TO_RECOVER)
            prefetch(work.actions, ACTION_ROWS * (at + AHEAD), _FREE_RATES)
        own_force = rise_force + work.actions[ACTION_ROWS * at + FREE_FORCE].slope
        station.per_factor = (rise[3] - station.interaction * own_force) * station.compliance
        station.correction = (mend[3] - station.interaction * mend_force) * station.compliance
        held_rise += station.weight * station.per_factor
        held_mend += station.weight * station.correction
        fastest = larger(abs(station.per_factor) * station.activity, fastest)
        segment, (place, lever, free, miss) = _ahead(work, frame, settings, number, at)
        risen = rising[1] + place * (rising[2] - rising[1]) + lever * rise_force + free
        mended = mending[1] + place * (mending[2] - mending[1]) + lever * mend_force + miss
        if settings.second_order:
            kink = station.per_force * rise_force + station.per_load
            rise = _advance(rise, station, kink, risen, segment)
            mend = _advance(mend, station, station.per_force * mend_force, mended, segment)
        else:
            rise, mend = (zero, zero, zero, risen), (zero, zero, zero, mended)
    path.held_per_factor += held_rise
    path.held_correction += held_mend
    path.fastest = larger(fastest, path.fastest)
