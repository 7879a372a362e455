"""The last Newton correction of a step in lumped damage, which no further sweep need confirm.

That law is smooth between yielding and unloading, so a small correction leaves a residual of the
order of its square. The forces and the state variables follow it along their tangents. The next
step removes what is left, since the residuals are those of the total loads.
"""

from rclife.compiled import inline, part
from rclife.frame.kernel import interface
from rclife.frame.kernel.constants import own_flexibility
from rclife.frame.kernel.interface import ACTION_ROWS, Frame, Settings
from rclife.frame.kernel.workspace import Moving, Work
from rclife.simd import Lanes, Mask, every, larger, smaller, some, where

# The share of its yield moment by which a correction may take a hinge past yield or unloading.
_PAST_CORNER = 5e-3
# A path of more steps is probably creeping along a corner, and needs each step confirmed.
_USUAL_STEPS = 50


@inline
def is_brisk(work: Work, settings: Settings) -> Mask:
    """Tell which lanes may still take shortcuts."""
    return work.paths[0].steps < _USUAL_STEPS * settings.refinement


@inline
def _whole(moving: Moving, change: Lanes) -> Lanes:
    return moving.correction + change * moving.per_factor


@inline
def _changes(work: Work, frame: Frame, number: int, change: Lanes) -> tuple[Lanes, ...]:
    """Return a station's change of rotation, axial force, effective moment and plastic rotation."""
    station, rotation = work.stations[number], _whole(work.stations[number], change)
    force = _whole(work.elements[frame.element[number]], change)
    force += change * work.actions[ACTION_ROWS * number + interface.FREE_FORCE].slope
    effective = station.effective_slope * rotation + station.effective_per_force * force
    return rotation, force, effective, rotation - own_flexibility(work, frame, number) * effective


@inline
def _is_small(work: Work, frame: Frame, settings: Settings, change: Lanes) -> Mask:
    """Tell where the correction is short, and makes no hinge yield or unload to speak of."""
    length, past_corner = every(0.0), every(0.0)
    for element in work.elements:
        length = larger(length, abs(_whole(element, change)) * element.activity)
    for number in range(len(work.stations)):
        station = work.stations[number]
        rotation, _, effective, plastic = _changes(work, frame, number, change)
        length = larger(length, abs(rotation) * station.activity)
        flow = station.plastic + plastic - station.old_plastic
        back = where(station.overstress > 0, -flow, flow) * work.zones[frame.zone[number]].rigidity
        over = where(
            station.yielding,
            back * (1 / frame.stations[number, interface.BESIDE]),
            abs(station.overstress + effective) - station.yield_limit,
        )
        past_corner = larger(past_corner, over - _PAST_CORNER * station.yield_limit)
    return (length < smaller(work.paths[0].step, settings.last_correction)) & (past_corner <= 0)


@part
def correct_last(work: Work, frame: Frame, settings: Settings, centred: bool, lanes: Mask) -> Mask:
    """Take the correction in those of some lanes in which it is small, and return them."""
    path = work.paths[0]
    room = settings.limit - path.now
    change = where(path.pinned, room, -path.held_correction / path.held_per_factor)
    lanes &= (change <= room) & _is_small(work, frame, settings, change)
    if not some(lanes):
        return lanes
    for number in range(len(work.stations)):
        station = work.stations[number]
        rotation, force, effective, plastic = _changes(work, frame, number, change)
        moment = rotation / station.compliance + station.interaction * force
        loss = station.integrity * effective - moment
        if centred:
            centre = 2 * interface.TABLE_FIELDS * frame.zone[number] + interface.CENTRE
            loss += work.constants[centre].slope * force
        past = where(station.sagging, station.past_sagging, station.past_hogging)
        integrity = smaller(station.integrity - loss / station.effective, past)
        station.integrity = where(lanes & (station.integrity < past), integrity, station.integrity)
        station.now += where(lanes, rotation, 0.0)
        station.moment += where(lanes, moment, 0.0)
        station.effective += where(lanes, effective, 0.0)
        station.plastic += where(lanes & station.yielding, plastic, 0.0)
        station.overstress += where(lanes & ~station.yielding, effective, 0.0)
    for element in work.elements:
        element.now += where(lanes, _whole(element, change), 0.0)
    for unknown in work.unknowns:
        unknown.now += where(lanes, _whole(unknown, change), 0.0)
    path.now += where(lanes, change, 0.0)
    return lanes
