"""Whether a trial point is accepted, and whether the path ends there."""

import math

from rclife.compiled import inline, part
from rclife.frame.kernel import interface
from rclife.frame.kernel.constants import own_flexibility, place_of, rotation_constant
from rclife.frame.kernel.events import accept_events, measure_events, shear_into
from rclife.frame.kernel.interface import EventFunctions, Frame, Sections, Settings
from rclife.frame.kernel.last_correction import is_brisk
from rclife.frame.kernel.stepping import FINE_CUTBACKS, PROBE, factor_scale, sets_out
from rclife.frame.kernel.workspace import AHEAD, Station, Work, action, outgrows_cache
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

_MOST_ITERATIONS = 16
_MOST_CUTBACKS = 12
# From its second cut on, a step keeps at most this share.
_LONGEST_RECUT = 0.7
# The factor may miss its prediction by this share of itself, or of its change in the step.
_MISS_OF_FACTOR, _MISS_OF_CHANGE, _MOST_LENIENT_MISS = 2e-3, 0.2, 0.7
# A step must balance exactly once an event is this near, or the load gains less than this.
_NEAR_EVENT, _NEAR_PEAK = 0.9, 0.01
# A step that ends unstable may rise this far, or it could leap past the peak to another branch.
_BUCKLING_REACH, _UNSTABLE_REACH = 5e-4, 3e-3
# A step in which the frame or a hinge passes its peak may rise this far.
_TIPPING_REACH = 0.02
# A new hinge may take this share of its rotation at the peak, if its shear span shrinks at all.
_FIRST_TURN, _SAME_SPAN = 0.1, 0.95
# A step that balances roughly must have its factor within this share.
_ROUGH_FACTOR = 2e-3
# From this share of its yield moment on, a station's shear span is followed.
_NEAR_YIELD = 0.3
_FLAT, _CLEAR_FALL = 1e-5, 1e-3
_DEAD_END = 2e-3
# The shares of its strength that a hinge may lose in a step: at all, and without raising a doubt.
_LARGEST_LOSS, _SUDDEN_LOSS = 0.25, 0.05
_TO_REMEMBER = field_bits(
    Station,
    "now accepted old_plastic old_effective past_sagging past_hogging sagging yielding effective"
    " plastic integrity moment",
)
_MODEST_ROTATION, _LARGEST_ROTATION = 0.1, 0.5


@inline
def _coarseness(work: Work, settings: Settings) -> Lanes:
    """Return how far the step bent, over how far it may. After the peak nothing hangs on it."""
    path = work.paths[0]
    miss = abs(path.now - path.accepted - path.step * path.direction)
    leniency = where(~path.indefinite & (path.now > path.accepted), settings.leniency, 1.0)
    allowed = larger(
        leniency * (_MISS_OF_FACTOR / settings.refinement) * factor_scale(work),
        smaller(leniency * _MISS_OF_CHANGE, _MOST_LENIENT_MISS) * abs(path.now - path.accepted),
    )
    # A step that was to rise may not fall unchecked, even from just below the peak.
    descends = path.direction < 0
    if settings.law != interface.DAMAGE_LAW:
        descends &= path.accepted < path.peak
    falling = (path.has_fallen | descends) & (path.now < path.peak)
    return where(falling, 0.0, miss / allowed)


@inline
def _starts_yielding(work: Work) -> Mask:
    starts = nowhere()
    for station in work.stations:
        starts |= station.yielding & (abs(station.old_plastic) <= 0)
    return starts


@inline
def _softens(work: Work, lanes: Mask) -> Mask:
    """Tell which of some lanes have a softening station, under which a frame may rise unstably."""
    softens = nowhere()
    if some(lanes):
        for station in work.stations:
            softens |= station.compliance < 0
    return softens


@inline
def _gives_way(work: Work, lower: Mask) -> Mask:
    """Tell where the frame is unstable, or a station softens or yields under a `lower` load."""
    gives_way = work.paths[0].indefinite
    for station in work.stations:
        gives_way |= (station.effective_slope < 0) | (station.yielding & lower)
    return gives_way


@inline
def _note_trouble(work: Work, settings: Settings, judged: Mask, forced: Mask) -> None:
    """Note the first step that is `forced` to end, or that a shorter one might not repeat: a path
    forks where a backbone softens, and where an axial force takes a damaged hinge's strength."""
    path = work.paths[0]
    if settings.law == interface.CURVE_LAW:
        for station in work.stations:
            forced |= judged & (station.effective_slope < 0)
    elif settings.law == interface.DAMAGE_LAW and some(judged & path.has_yielded):
        for station in work.stations:
            weaker = abs(station.effective) < (1 - _SUDDEN_LOSS) * abs(station.old_effective)
            forced |= judged & station.yielding & weaker
    path.untroubled = where(forced, smaller(path.peak, path.untroubled), path.untroubled)


@inline
def _breaks(work: Work, frame: Frame) -> Mask:
    """Tell where a hinge lost so much in one step that a dip of the load may have been missed."""
    breaks = nowhere()
    for number in range(len(work.stations)):
        station = work.stations[number]
        if some(station.yielding):
            before, scale = abs(station.old_effective), work.zones[frame.zone[number]].moment_scale
            lost = before - abs(station.effective) > larger(_LARGEST_LOSS * before, 0.01 * scale)
            breaks |= lost & station.yielding & (station.old_effective * station.effective > 0)
    return breaks


@inline
def _shear_span(work: Work, frame: Frame, number: int) -> Lanes:
    """Return M / V, the distance to the point of contraflexure, as the mean of a station's sides.
    It goes no further than the end of the span, and a hinge keeps the one with which it formed."""
    geometry, moment, total = frame.stations[number], work.stations[number].moment, every(0.0)
    for side in range(2):
        reach = geometry[interface.REACH_ON - side]
        if reach > 0:
            distance = -moment / shear_into(work, frame, 2 * number - side)
            total += where(distance > 0, smaller(distance, reach), reach)
    return total * (1 / geometry[interface.SIDES])


@inline
def _overruns(work: Work, frame: Frame, sections: Sections) -> Mask:
    """Tell where a hinge turned far in the step in which it formed. It keeps the distance to
    contraflexure of that step's end, and would get it only after the moments have redistributed."""
    overruns = nowhere()
    for number in range(len(work.stations)):
        station = work.stations[number]
        new = station.yielding & (abs(station.old_plastic) <= 0)
        if some(new):
            place = place_of(work, frame, sections, frame.element[number], number)
            span = _shear_span(work, frame, number)
            peak = rotation_constant(place, interface.PEAK_ROTATION, station.sagging, span)[0]
            far = min(place.spread, _FIRST_TURN * place.sides)
            shrinks = span < _SAME_SPAN * station.shear_span
            overruns |= new & shrinks & (abs(station.plastic) > far * peak)
    return overruns


@part
def check_step(
    work: Work,
    frame: Frame,
    sections: Sections,
    events: EventFunctions,
    settings: Settings,
    balance: tuple[Mask, Mask],
    buckled: Mask,
) -> tuple[Lanes, Mask]:
    """Judge the lanes that balance roughly, and exactly. Return the share of the step to try again
    with, or 1 to go on, and the lanes whose iterations are over."""
    path, (converged, exact) = work.paths[0], balance
    rise = (path.now - larger(path.accepted, path.peak)) / factor_scale(work)
    stuck = path.iterations >= _MOST_ITERATIONS
    if not some(converged):
        _note_trouble(work, settings, converged, stuck)
        path.wished_step = where(stuck, 0.25 * path.step, path.wished_step)
        return where(stuck, 0.25, 1.0), converged
    share, depth, nearest = measure_events(work, frame, sections, events, settings, rise)
    # A measure that levels off puts its event near the end of the step again and again.
    share = where(path.cutbacks > 0, smaller(share, _LONGEST_RECUT), share)
    cutback = where(depth > settings.event_reach, share, 1.0)
    coarseness = _coarseness(work, settings)
    cutback = where(coarseness > 3, larger(sqrt(1 / coarseness), 0.2), cutback)
    cutback = where(sets_out(work) & (path.now < 0), 0.25, cutback)
    overruled = converged & (cutback < 1) & (path.cutbacks >= FINE_CUTBACKS)
    _note_trouble(work, settings, converged, stuck | overruled)
    cutback = where(path.cutbacks < FINE_CUTBACKS, cutback, 1.0)
    watched = converged & ~path.has_fallen & (path.cutbacks < _MOST_CUTBACKS // 2)
    if settings.law == interface.CURVE_LAW and some(watched & path.has_yielded):
        watched &= path.has_yielded & (
            path.now > path.peak - settings.least_fall * factor_scale(work)
        )
        cutback = where(watched & _breaks(work, frame), smaller(cutback, 0.4), cutback)
    dropped = converged & (path.accepted - path.now > _NEAR_PEAK * factor_scale(work))
    dropped &= path.cutbacks < _MOST_CUTBACKS // 2
    if settings.law != interface.PLASTIC_LAW and some(dropped):
        # Elastic unloading also balances, but is not the descending branch, and has no events.
        unloads = dropped & ~_gives_way(work, dropped)
        cutback = where(unloads, smaller(cutback, 0.4), cutback)
    rising = converged & (rise > _TIPPING_REACH) & (path.cutbacks < FINE_CUTBACKS)
    if settings.law == interface.CURVE_LAW and some(rising):
        cutback = where(rising & _overruns(work, frame, sections), smaller(cutback, 0.6), cutback)
    if settings.law != interface.PLASTIC_LAW:
        # A long step may throw a station past its own peak, where short ones would spare it.
        tipped = path.indefinite & ~path.was_indefinite
        cutback = where(rising & tipped, smaller(cutback, 0.6), cutback)
    if settings.second_order:
        leaps = path.indefinite & (rise > _UNSTABLE_REACH) & (path.cutbacks < _MOST_CUTBACKS - 4)
        cutback = where(leaps & ~_softens(work, leaps), smaller(cutback, 0.4), cutback)
    cutback = where(buckled & (rise > _BUCKLING_REACH), 0.5, cutback)
    exacting = (path.pinned | path.indefinite | (nearest > _NEAR_EVENT) | (rise < _NEAR_PEAK)) & (
        rise > -_CLEAR_FALL
    )
    # Where the raised load is a small part of all, a rough balance leaves its factor far out, and
    # the next step's correction would pass for a fall.
    doubt = abs(path.held_correction / path.held_per_factor)
    exacting |= ~path.has_fallen & (doubt > _ROUGH_FACTOR * factor_scale(work))
    converged &= exact | ~exacting | (cutback < 1)
    cutback = where(converged, cutback, where(stuck, 0.25, 1.0))

    fitting = path.step * smaller(1 / sqrt(coarseness), 3.0)
    # A step that was cut short to meet an event says little about the next.
    met_event = coarseness < 0.5
    if settings.law != interface.CURVE_LAW:
        met_event |= _starts_yielding(work)
    wished = where(met_event, larger(fitting, path.wished_step), fitting)
    wished = where(path.step > 2 * PROBE, smaller(wished, settings.longest_step), path.wished_step)
    path.wished_step = where(converged, wished, where(stuck, 0.25 * path.step, path.wished_step))
    return cutback, converged


@part
def cut_back(work: Work, settings: Settings, share: Lanes, lanes: Mask, exhausted: bool) -> None:
    """Shorten the step, or give up. Past the peak, a path may have no stable way on."""
    path = work.paths[0]
    path.step = where(lanes, share * path.step, path.step)
    path.pinned &= ~lanes
    path.cutbacks = where(lanes, path.cutbacks + 1, path.cutbacks)
    fallen = path.peak - path.accepted > settings.sure_fall * factor_scale(work)
    if settings.law == interface.CURVE_LAW:
        fallen = path.has_fallen | (fallen & path.has_tipped)
    lost = (
        path.status <= interface.RUNNING if exhausted else lanes & (path.cutbacks > _MOST_CUTBACKS)
    )
    ending = where(fallen, interface.PEAKED, interface.UNRESOLVED)
    path.status = where(lost, ending, path.status)
    path.status = where(lanes & fallen & (path.step < _DEAD_END), interface.PEAKED, path.status)


@inline
def _note_shear_span(
    work: Work, frame: Frame, settings: Settings, number: int, lanes: Mask
) -> None:
    """Give a new hinge its shear span. Steps along a backbone do not stop where it yields, so there
    the span is followed as yield nears, and interpolated within the step."""
    station, follows = work.stations[number], settings.law == interface.CURVE_LAW
    near = _NEAR_YIELD * station.yield_limit
    due = station.yielding | (abs(station.effective) > near) if follows else station.yielding
    due &= lanes & (abs(station.old_plastic) <= 0)
    if not some(due):
        return
    span = _shear_span(work, frame, number)
    if follows:
        beside = own_flexibility(work, frame, number)
        before = where(station.sagging, station.old_effective, -station.old_effective)
        share = (
            (station.yield_limit - before) * beside / abs(work.paths[0].step * station.direction)
        )
        share = where(station.yielding & (before > near), smaller(share, 1.0), 1.0)
        span += (1 - share) * (station.shear_span - span)
    station.shear_span = where(due, span, station.shear_span)


@part
def _remember(work: Work, frame: Frame, settings: Settings, lanes: Mask) -> Lanes:
    """Make the trial point the accepted one, and return the largest rotation."""
    path, rotation = work.paths[0], every(0.0)
    rising = lanes & (path.now >= path.peak)
    for unknown in work.unknowns:
        unknown.accepted = where(lanes, unknown.now, unknown.accepted)
    for element in work.elements:
        rotation = larger(abs(element.chord), rotation)
    for number in range(len(work.stations)):
        if outgrows_cache(work):
            prefetch(work.stations, number + AHEAD, _TO_REMEMBER)
        station, zone = work.stations[number], work.zones[frame.zone[number]]
        if settings.shear_spans:
            _note_shear_span(work, frame, settings, number, lanes)
        station.accepted = where(lanes, station.now, station.accepted)
        station.old_plastic = where(lanes, station.plastic, station.old_plastic)
        station.old_effective = where(lanes, station.effective, station.old_effective)
        if settings.law != interface.PLASTIC_LAW:
            past = station.integrity
            if settings.law == interface.CURVE_LAW:
                before = where(station.sagging, station.past_sagging, station.past_hogging)
                past = smaller(where(station.yielding, -math.inf, -abs(station.effective)), before)
            station.past_sagging = where(lanes & station.sagging, past, station.past_sagging)
            station.past_hogging = where(lanes & ~station.sagging, past, station.past_hogging)
        if settings.distributed_cracking:
            station.old_cracked = where(lanes, station.due_cracked, station.old_cracked)
        path.has_yielded |= lanes & station.yielding
        rotation = larger(abs(station.plastic), rotation)
        force = work.elements[frame.element[number]].now + action(
            work, number, interface.FREE_FORCE
        )
        bent = rising & (abs(station.moment) > zone.least_moment)
        zone.least_force = smaller(where(bent, force, math.inf), zone.least_force)
        zone.greatest_force = larger(where(bent, force, -math.inf), zone.greatest_force)
    return rotation


@part
def accept(
    work: Work, frame: Frame, events: EventFunctions, settings: Settings, lanes: Mask, buckled: Mask
) -> None:
    """Take the step, and end the lanes that are done."""
    path = work.paths[0]
    scale = factor_scale(work)
    fall, drop = (path.peak - path.now) / scale, (path.accepted - path.now) / scale
    steps_left = 2 * (settings.greatest_fall - fall) / larger(drop, 1e-12)
    if settings.law == interface.CURVE_LAW:
        tipped = _gives_way(work, (fall > _TIPPING_REACH) & (path.peak > 0)) | (
            path.has_tipped & (fall > 0)
        )
        path.has_tipped = where(lanes, tipped, path.has_tipped)
        fall = where(path.has_tipped | (fall < 0), fall, 0.0)
        path.has_fallen |= lanes & (fall > settings.least_fall)
    level = path.has_fallen | (fall > settings.least_fall - _FLAT)
    level &= path.step * settings.refinement > 0.1
    # Under the other laws, measures are too far from straight for an event to be foreseen.
    foresees = (drop < 0) & (path.step > 2 * PROBE) if settings.last_correction > 0 else nowhere()
    least_steps = where(foresees & is_brisk(work, settings), -settings.event_reach / drop, math.inf)
    fatal_share, brittle, nearing = accept_events(
        work, events, lanes, level, steps_left, least_steps
    )
    rotation = _remember(work, frame, settings, lanes)
    over = (level & ~nearing) | (fall > settings.greatest_fall)

    overturned = rotation > (_LARGEST_ROTATION if settings.second_order else math.inf)
    status = where(overturned, interface.OVERTURNED, path.status)
    over |= (rotation > _LARGEST_ROTATION) & (fall > -_FLAT)
    status = where(over, interface.PEAKED, status)
    at_limit = where(path.has_fallen, interface.PEAKED, interface.REACHED)
    status = where(path.now >= settings.limit * (1 - 1e-9), at_limit, status)
    status = where(
        buckled, where(path.has_fallen | (fall > 0), interface.PEAKED, interface.BUCKLED), status
    )
    # A mechanism that has formed turns on until a hinge is exhausted, but it failed first.
    turning = path.accepted < path.peak - _CLEAR_FALL * scale
    if settings.law == interface.PLASTIC_LAW:
        turning |= (fall > -_FLAT) & (path.step > 2 * PROBE) & (path.peak > 0)
    turning &= ~brittle
    status = where(fatal_share <= 1, where(turning, interface.PEAKED, interface.BROKEN), status)
    path.status = where(lanes, status, path.status)

    reached = path.accepted + smaller(fatal_share, 1.0) * (path.now - path.accepted)
    path.peak = where(lanes & ~path.has_fallen, larger(reached, path.peak), path.peak)
    # Tension can stiffen a mechanism without end; that gain is not counted on.
    modest = rotation < _MODEST_ROTATION
    path.modest_peak = where(lanes & modest, path.peak, path.modest_peak)
    leaves = lanes & ~modest & (path.rotation < _MODEST_ROTATION)
    if some(leaves):
        share = (_MODEST_ROTATION - path.rotation) / (rotation - path.rotation)
        within = smaller(path.accepted + share * (path.now - path.accepted), path.peak)
        path.modest_peak = where(leaves, larger(within, path.modest_peak), path.modest_peak)
    stiffened = lanes & (status >= interface.OVERTURNED) & (status <= interface.OVERTURNED)
    path.peak = where(stiffened, path.modest_peak, path.peak)
    path.rotation = where(lanes, rotation, path.rotation)
    path.accepted = where(lanes, path.now, path.accepted)
    path.was_indefinite = where(lanes, path.indefinite, path.was_indefinite)
    path.steps = where(lanes, path.steps + 1, path.steps)
    path.cutbacks = where(lanes, 0.0, path.cutbacks)
