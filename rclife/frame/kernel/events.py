"""Events along the path."""

import math

from rclife.compiled import inline, part
from rclife.frame.kernel import interface
from rclife.frame.kernel.backbone_law import peak_of
from rclife.frame.kernel.constants import constant, place_of, rotation_constant, signed_constant
from rclife.frame.kernel.interface import EventFunctions, Frame, Sections, Settings
from rclife.frame.kernel.workspace import EventFunction, Work, action
from rclife.simd import Lanes, Mask, every, larger, nowhere, smaller, some, where

# A measure that gains less than this in a step is not on its way to its event.
_GROWTH = 1e-3
_STEEP = 0.2
# A step is cut to this share of the way to an axial limit, so that it ends before the limit even
# where the force does not grow along a line.
_SHORT_OF_LIMIT = 0.9
# A force that was borne starts this near its resistance: below 1 by more than the tolerance.
_JUST_BORNE = 0.999
# Moments this close are equal within the tolerance of the iterations.
_EQUAL = 2e-3
# A hinge whose moment is that close to Mu has more than half the measure of Mu.
_HALF_WAY = 0.5
# No step is more than this many times as long as the last.
_FORESIGHT = 3


@inline
def shear_into(work: Work, frame: Frame, end: int) -> Lanes:
    """Return the rise of the moment for each metre from a segment's end into it."""
    first, side = end // 2, end % 2
    length = frame.stations[first, interface.FOLLOWING]
    rise = work.stations[first + 1 - side].moment - work.stations[first + side].moment
    level, tilt = action(work, first, interface.SPAN_LOAD), action(work, first, interface.SPAN_TILT)
    return rise * (1 / length) + level * (length / 2) + tilt * ((1 - 2 * side) * length / 6)


@inline
def _apex(work: Work, frame: Frame, first: int) -> tuple[Lanes, Lanes]:
    """Return the moment at the apex of a segment's parabola, or at the end that is nearer to it,
    and by how much the axial force there exceeds that at its start."""
    start, end = work.stations[first].moment, work.stations[first + 1].moment
    length = frame.stations[first, interface.FOLLOWING]
    bulge = action(work, first, interface.SPAN_LOAD) * (length * length / 2)
    share = smaller(larger(0.5 + 0.5 * (end - start) / bulge, 0.0), 1.0)
    rise = action(work, first + 1, interface.FREE_FORCE) - action(work, first, interface.FREE_FORCE)
    return start + (end - start + bulge * (1 - share)) * share, rise * share


@inline
def _measure(
    work: Work,
    frame: Frame,
    sections: Sections,
    law: int,
    kind: int,
    end: int,
    sign: int,
) -> Lanes:
    if kind == interface.DISPLACEMENT_EVENT:
        return abs(work.unknowns[end].now)
    number = end // 2 + end % 2
    station, zone = work.stations[number], work.zones[frame.zone[number]]
    place, sagging = place_of(work, frame, sections, frame.element[number], number), station.sagging
    if kind == interface.AXIAL_EVENT:
        return place.force / where(place.force > 0, zone.squash_load, -zone.tension_limit)
    if kind == interface.SPAN_EVENT:
        moment, more_force = _apex(work, frame, number)
        moment += station.effective - station.moment
        sagging = moment > 0
        ultimate, slope = constant(place, interface.ULTIMATE, sagging)
        use = abs(moment) / abs(ultimate + slope * more_force)
    elif kind == interface.DAMAGE_EVENT:
        use = 1 - station.integrity
    elif kind == interface.CRACKING_EVENT:
        use = abs(station.moment) / constant(place, interface.CRACKING, sagging)[0]
    elif kind == interface.YIELD_EVENT:
        flow = abs(station.plastic - station.old_plastic) / (place.sides * zone.rotation_scale)
        use = abs(station.overstress) / station.yield_limit + flow
    elif kind == interface.ULTIMATE_EVENT and law == interface.CURVE_LAW:
        use = where(sagging, station.now, -station.now) / peak_of(place, station)[1]
    elif kind == interface.ULTIMATE_EVENT:
        use = abs(station.effective) / constant(place, interface.ULTIMATE, sagging)[0]
    else:
        use, sagging = abs(station.plastic) * (1 / place.spread), station.plastic > 0
        if kind == interface.CAPACITY_EVENT:
            use /= rotation_constant(place, interface.ROTATION, sagging, station.shear_span)[0]
    return use if sign == 0 else where(sagging if sign > 0 else ~sagging, use, 0.0)


@inline
def _measure_shear(
    work: Work, frame: Frame, sections: Sections, event: EventFunction, end: int
) -> None:
    """Vu jumps where the moment changes sign, so a step over that point is judged in two parts."""
    number, scale = end // 2 + end % 2, event.inverse_threshold
    place = place_of(work, frame, sections, frame.element[number], number)
    shear, moment = shear_into(work, frame, end), work.stations[number].moment
    # At a pin, the moment next to it says which bars are in tension.
    event.bending = moment + 1e-3 * frame.stations[end // 2, interface.FOLLOWING] * shear
    sagging, force = event.bending > 0, scale * abs(shear)
    use = force / constant(place, interface.SHEAR, sagging)[0]
    event.measure = use
    if place.fields > interface.SHEAR_PER_SQUARE:
        linear = signed_constant(place, interface.SHEAR_PER_MOMENT, sagging)[0]
        square = signed_constant(place, interface.SHEAR_PER_SQUARE, sagging)[0]
        moment = scale * abs(moment)
        event.measure = use * larger(1 + moment * (linear + moment * square), 1.0)
    event.straight = event.measure
    reverses = event.bending * event.old_bending < 0
    if some(reverses):
        old, share = event.old_measure, event.old_bending / (event.old_bending - event.bending)
        unreversed = force / constant(place, interface.SHEAR, ~sagging)[0]
        before = old + share * (unreversed - old)
        after = before * use / larger(unreversed, 1e-300)
        later = share + (1 - share) * where(after < 1, (1 - after) / (event.measure - after), 0.0)
        crosses = reverses & (larger(after, event.measure) >= 1)
        event.straight = where(crosses, old + (1 - old) / larger(later, 1e-9), event.measure)
        event.straight = where(reverses & (before >= 1), unreversed, event.straight)


@inline
def _lose_strength_gradually(work: Work, event: EventFunction) -> None:
    """The loads of the last increment were borne by the structure as it was then, so a resistance
    that has since fallen below its force falls along this increment instead."""
    path = work.paths[0]
    event.excess = where(path.steps < 1, larger(event.measure / _JUST_BORNE - 1, 0.0), event.excess)
    share = 1 / (1 + event.excess * (1 - path.now))
    event.measure, event.straight = share * event.measure, share * event.straight


@part
def _ultimate(work: Work, frame: Frame, sections: Sections, end: int) -> Lanes:
    number = end // 2 + end % 2
    place = place_of(work, frame, sections, frame.element[number], number)
    return constant(place, interface.ULTIMATE, work.stations[number].sagging)[0]


@part
def _with_partner(
    work: Work,
    frame: Frame,
    sections: Sections,
    events: EventFunctions,
    law: int,
    number: int,
    measure: Lanes,
) -> Lanes:
    """Join an event's measure to that of the other end which it has."""
    kind, partner = events.kind[number], events.partner[number]
    sign = 0 if kind == interface.ULTIMATE_EVENT else events.sign[number]
    other = _measure(work, frame, sections, law, kind, partner, sign)
    if kind != interface.ULTIMATE_EVENT:
        return measure + other
    # Equal hinges in series reach Mu together, though rounding lets only one go past it.
    own = _ultimate(work, frame, sections, events.place[number])
    twins = abs(_ultimate(work, frame, sections, partner) - own) < _EQUAL * own
    return where(twins & (measure > _HALF_WAY), larger(other, measure), measure)


@part
def measure_events(
    work: Work,
    frame: Frame,
    sections: Sections,
    events: EventFunctions,
    settings: Settings,
    rise: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Find the event that lies deepest inside a step in which the load rose by the share `rise`.

    Return the share of the step at that event, its distance in load from the nearer end, and the
    highest measure of any event that is still to come.
    """
    share, depth, nearest = every(1.0), every(0.0), every(0.0)
    for number in range(len(work.events)):
        event, kind, sign = work.events[number], events.kind[number], events.sign[number]
        place, partner = events.place[number], events.partner[number]
        law, scale = settings.law, event.inverse_threshold
        if kind == interface.SHEAR_EVENT:
            _measure_shear(work, frame, sections, event, place)
        else:
            measure = _measure(work, frame, sections, law, kind, place, sign)
            if partner >= 0 and (kind != interface.ULTIMATE_EVENT or some(measure > _HALF_WAY)):
                measure = _with_partner(work, frame, sections, events, law, number, measure)
            event.measure = event.straight = measure * scale
        if settings.rebalance and kind in (interface.SHEAR_EVENT, interface.AXIAL_EVENT):
            _lose_strength_gradually(work, event)
        nearest = where(event.pending, larger(event.straight, nearest), nearest)
        crossed = event.pending & (event.straight >= 1)
        if some(crossed):
            crossing = (1 - event.old_measure) / (event.straight - event.old_measure)
            inside = smaller(crossing, 1 - crossing) * rise
            if kind == interface.AXIAL_EVENT and events.fatal[number]:
                # Past an axial limit a section has no constants, so its other events go unseen.
                inside, crossing = crossing * rise, _SHORT_OF_LIMIT * crossing
            # A measure that shoots up makes its event look earlier than it is.
            short = smaller(smaller(1 - event.old_measure, event.straight - 1) * _STEEP, rise)
            crossing = where(short > inside, larger(crossing, 0.4), crossing)
            inside = larger(short, inside)
            deeper = crossed & (inside > depth)
            share, depth = where(deeper, crossing, share), where(deeper, inside, depth)
    return share, depth, nearest


@part
def accept_events(
    work: Work,
    events: EventFunctions,
    lanes: Mask,
    ending: Mask,
    steps_left: Lanes,
    least_steps: Lanes,
) -> tuple[Lanes, Mask, Mask]:
    """Record the events of an accepted step, and aim the next at the first event that is more than
    `least_steps` such steps away.

    Return the share of the step at a fatal one, or 2; where one other than exhausted rotation
    was met; and which `ending` lanes would meet another event within `steps_left` such steps.
    """
    path = work.paths[0]
    fatal_share, nearing, soonest = every(2.0), nowhere(), every(math.inf)
    brittle, past_peak = nowhere(), some(ending)
    for number in range(len(work.events)):
        event = work.events[number]
        crossed = lanes & event.pending & (event.straight >= 1)
        if some(crossed):
            share = larger((1 - event.old_measure) / (event.straight - event.old_measure), 0.0)
            factor = larger(path.accepted + share * (path.now - path.accepted), path.peak)
            event.factor = where(crossed, where(path.has_fallen, path.peak, factor), event.factor)
            event.position = where(crossed, path.steps + share, event.position)
            event.pending &= ~crossed
            if events.fatal[number]:
                fatal_share = where(crossed, smaller(share, fatal_share), fatal_share)
                if events.kind[number] != interface.CAPACITY_EVENT:
                    brittle |= crossed
        gain = event.measure - event.old_measure
        coming = event.pending & (event.measure + _FORESIGHT * gain > 1)
        if some(coming):
            steps = (1 - event.measure) / gain
            soonest = where(coming & (steps > least_steps), smaller(steps, soonest), soonest)
        if past_peak:
            growing = event.pending & (gain > _GROWTH * event.old_measure + 1e-6)
            # A displacement that was asked for is followed however far off it is.
            asked = events.fatal[number] and events.kind[number] == interface.DISPLACEMENT_EVENT
            nearing |= growing if asked else growing & (event.measure + gain * steps_left >= 1)
        event.old_measure = where(lanes, event.measure, event.old_measure)
        if events.kind[number] == interface.SHEAR_EVENT:
            event.old_bending = where(lanes, event.bending, event.old_bending)
    path.to_event = where(lanes, soonest * path.step, path.to_event)
    return fatal_share, brittle, nearing
