"""The next trial point of each lane: a new step, a shorter one, or a Newton correction.

A step's length is the largest change of any hinge, relative to that hinge's own scale. While the
step converges, the hinges that changed most are held, which carries the path through peaks and
snap-backs alike.
"""

from rclife.compiled import inline, part
from rclife.frame.kernel.constants import own_flexibility
from rclife.frame.kernel.element import pull
from rclife.frame.kernel.interface import CURVE_LAW, PLASTIC_LAW, Frame, Settings
from rclife.frame.kernel.workspace import AHEAD, Moving, Station, Work, outgrows_cache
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
    where,
)

# A step this short only finds out which hinges unload.
PROBE = 1e-7
_MOST_PROBES = 3
# A step is cut back for its accuracy at most this often; one that fails to converge, more often.
FINE_CUTBACKS = 4
_SMALL_STEP = 0.05
_FLICKERING = 8
_PAST_YIELD = 1e-6
_FIRST_YIELD_GAP = 1e-4
# Damage softens a hinge on its way to yield, so a step along the tangent would end short of it.
_BEYOND_TANGENT = 1.15
# The limit may lie above the peak if holding the load there lengthens the step by this share.
_OUT_OF_REACH = 0.3
# A step may gain twice the load that was foreseen, or else this share of the load.
_MOST_GAIN, _SMALL_GAIN = 2.0, 0.01
_INTO_ELASTIC = 0.02
# A correction may move a hardening station this many times the length of the step.
_LONGEST_LEAP = 3
# A slender column peaks as it cracks, at a small moment, and a step that holds its axial force
# cannot pass that peak. So where stations crack, axial forces count this much less in the control.
_AXIAL_CONTROL = 0.03
_TO_PREDICT = field_bits(
    Station, "direction per_factor yielding overstress yield_limit effective_slope activity weight"
)
_TO_DAMP = field_bits(
    Station,
    "per_factor correction yielding effective integrity compliance effective_slope activity"
    " restraint",
)
_TO_MOVE = field_bits(
    Station, "now accepted direction per_factor correction yielding yielded_before restraint"
)


@inline
def factor_scale(work: Work) -> Lanes:
    """Return the whole load as a factor, to which tolerances are relative."""
    path = work.paths[0]
    return larger(larger(abs(path.now), path.peak) + path.carried, path.least_scale)


@inline
def _weight(rate: Lanes) -> Lanes:
    square = rate * rate
    return square * square * rate


@part
def predict(work: Work, settings: Settings, lanes: Mask) -> None:
    """Choose the direction and length of a new step."""
    path = work.paths[0]
    backwards = path.indefinite & (path.held_per_factor < 0)
    rate = where(backwards, -1.0, 1.0) / path.fastest
    path.direction = where(lanes, rate, path.direction)
    small = smaller(_SMALL_STEP * abs(rate), 0.1 * settings.limit)
    path.least_scale = where(lanes & (path.steps <= 1), small, path.least_scale)
    for unknown in work.unknowns:
        unknown.direction = where(lanes, rate * unknown.per_factor, unknown.direction)
    axial_rate = rate * (1.0 if settings.law == PLASTIC_LAW else _AXIAL_CONTROL)
    for element in work.elements:
        weight = _weight(axial_rate * element.per_factor * element.activity) * element.activity
        weight += _weight(larger(pull(element, rate * element.per_factor), 0.0)) * pull(
            element, every(1.0)
        )
        element.weight = where(lanes, weight, element.weight)
    to_yield, unloads = every(1e300), nowhere()
    for number in range(len(work.stations)):
        if outgrows_cache(work):
            prefetch(work.stations, number + AHEAD, _TO_PREDICT)
        station = work.stations[number]
        rotation = rate * station.per_factor
        station.direction = where(lanes, rotation, station.direction)
        station.weight = where(
            lanes, _weight(rotation * station.activity) * station.activity, station.weight
        )
        outwards = where(station.overstress > 0, rotation, -rotation)
        room = (station.yield_limit * (1 + _PAST_YIELD) - abs(station.overstress)) / (
            outwards * station.effective_slope
        )
        to_yield = where(~station.yielding & (outwards > 0), smaller(room, to_yield), to_yield)
        unloads |= station.yielding & (outwards * station.activity < -1e-2)

    first_gap = _FIRST_YIELD_GAP if settings.law == PLASTIC_LAW else settings.yield_gap
    gap = where(path.has_yielded, settings.yield_gap, first_gap)
    gap *= abs((path.now + path.carried) / rate)
    if settings.last_correction > 0:
        to_yield = _BEYOND_TANGENT * to_yield + gap
    step = smaller(larger(to_yield, gap), path.wished_step)
    step = smaller(path.to_event, step)
    probing = unloads & (path.probes < _MOST_PROBES)
    path.probes = where(lanes, where(probing, path.probes + 1, 0.0), path.probes)
    step = where(probing, PROBE, larger(step, 10 * PROBE))
    pinned = path.now + step * rate >= settings.limit
    path.pinned = where(lanes, pinned, path.pinned)
    path.step = where(lanes, where(pinned, (settings.limit - path.now) / rate, step), path.step)


@inline
def _hold_flickering(work: Work, lanes: Mask) -> None:
    """Hand the control to a hinge that keeps going in and out of yield.

    That happens where it starts a new mechanism, which unloads the hinges held so far.
    """
    found, per_factor, correction = nowhere(), every(0.0), every(0.0)
    for station in work.stations:
        found |= lanes & station.yielding & ~station.yielded_before
    for element in work.elements:
        element.weight = where(found, 0.0, element.weight)
    for station in work.stations:
        outwards = where(station.overstress > 0, station.activity, -station.activity)
        entered = station.yielding & ~station.yielded_before
        station.weight = where(found, where(entered, outwards, 0.0), station.weight)
        per_factor += station.weight * station.per_factor
        correction += station.weight * station.correction
    path = work.paths[0]
    path.held_per_factor = where(found, per_factor, path.held_per_factor)
    path.held_correction = where(found, correction, path.held_correction)


@inline
def sets_out(work: Work) -> Mask:
    """Tell which lanes are in their first step. An unloaded station may have the tangent of the
    wrong face, which misleads the control; so a first step that fails is retried at a held load."""
    path = work.paths[0]
    return (path.peak <= 0) & (path.direction > 0)


@inline
def _factor_change(work: Work, settings: Settings, correcting: Mask) -> Lanes:
    path = work.paths[0]
    change = -path.held_correction / path.held_per_factor
    retried = (path.cutbacks > 0) & (path.cutbacks < FINE_CUTBACKS)
    change = where(sets_out(work) & retried, 0.0, change)
    if settings.law != PLASTIC_LAW:
        # Where the held hinges stop moving, they would let the load leap over all that comes next.
        foreseen = _MOST_GAIN * path.step * path.direction
        small = (_SMALL_GAIN / settings.refinement) * factor_scale(work)
        change = smaller(path.accepted + larger(foreseen, small) - path.now, change)
    further = (settings.limit - path.now - change) * path.fastest
    path.pinned &= ~correcting | (further < _OUT_OF_REACH * larger(path.step, _SMALL_STEP))
    path.pinned |= correcting & (path.now + change > settings.limit)
    return where(path.pinned, settings.limit - path.now, change)


@inline
def _past_uncracking(station: Station, rotation: Lanes) -> Lanes:
    """Return how many times too far a cracked station would go back, or 1. Its tangent is too soft
    for that way, but its effective moment cannot end below the moment that is asked of it."""
    soft = station.integrity * station.compliance * station.effective_slope > 1.1
    back = soft & ~station.yielding & (rotation * station.effective < 0)
    room = abs(station.effective) * larger(1 - station.integrity, 0.2)
    room += abs(rotation / station.compliance)
    return where(back, larger(abs(rotation) * station.effective_slope / room, 1.0), 1.0)


@inline
def _past_unloading(station: Station, rotation: Lanes, flexibility: Lanes) -> Lanes:
    """The same for a yielding station, which would be thrown across its elastic range."""
    flow = 1 - flexibility * station.effective_slope
    room = abs(station.plastic - station.old_plastic) / flow
    room += _INTO_ELASTIC * flexibility * station.yield_limit
    back = where(station.overstress > 0, -rotation, rotation)
    return where(station.yielding, larger(back / room, 1.0), 1.0)


@inline
def _damping(work: Work, frame: Frame, settings: Settings, change: Lanes) -> Lanes:
    """Shorten a correction that would leap, and restrain each station that would overshoot.

    A perfectly plastic hinge that unloads may end a mechanism, so it holds a small frame back too.
    """
    law, excess = settings.law, every(1.0)
    one_by_one, longest = (
        law == PLASTIC_LAW and settings.leniency <= 1,
        1 if law == PLASTIC_LAW else _LONGEST_LEAP,
    )
    allowed = 1 / (longest * larger(work.paths[0].step, 0.02))
    for element in work.elements:
        excess = larger(pull(element, element.correction + change * element.per_factor), excess)
    for number in range(len(work.stations)):
        if outgrows_cache(work):
            prefetch(work.stations, number + AHEAD, _TO_DAMP)
        station = work.stations[number]
        rotation, over = station.correction + change * station.per_factor, every(1.0)
        if law == CURVE_LAW:
            over = _past_uncracking(station, rotation)
        if some(station.yielding):
            beside = own_flexibility(work, frame, number)
            over = larger(_past_unloading(station, rotation, beside), over)
        station.restraint = 1 / over
        leap = abs(rotation) * station.activity * allowed
        excess = larger(larger(leap, over) if one_by_one else leap * station.restraint, excess)
    return 1 / excess


@inline
def _shift(moving: Moving, stepping: Mask, correcting: Mask, amounts: tuple[Lanes, ...]) -> None:
    step, damping, change = amounts
    corrected = moving.now + damping * (moving.correction + change * moving.per_factor)
    stepped = moving.accepted + step * moving.direction
    moving.now = where(stepping, stepped, where(correcting, corrected, moving.accepted))


@part
def move(work: Work, frame: Frame, settings: Settings, stepping: Mask, correcting: Mask) -> None:
    """Move to the next trial point; finished lanes rest at their last accepted one."""
    path = work.paths[0]
    slow = correcting & (path.iterations >= _FLICKERING)
    if settings.leniency > 1:
        # In a long step, many hinges enter and leave without starting any mechanism.
        slow &= path.cutbacks > 0
    if some(slow):
        _hold_flickering(work, slow)
    change = _factor_change(work, settings, correcting)
    damping = _damping(work, frame, settings, change) if some(correcting) else every(1.0)
    amounts = path.step, damping, change
    for unknown in work.unknowns:
        _shift(unknown, stepping, correcting, amounts)
    for number in range(len(work.stations)):
        if outgrows_cache(work):
            prefetch(work.stations, number + AHEAD, _TO_MOVE)
        station = work.stations[number]
        own = path.step, smaller(station.restraint, damping), change
        _shift(station, stepping, correcting, own)
        station.yielded_before = station.yielding
    _shift(path, stepping, correcting, amounts)
    path.iterations = where(stepping, 0.0, path.iterations + 1)
