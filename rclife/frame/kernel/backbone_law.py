"""The law of `moment_curvature`, in which the effective moment is the gross EI times the curvature.

Up to yield the moment follows the backbone's four lines, and unloads to the origin. Then plastic
rotation raises it to Mu along a cubic that is level there, lowers it by a fifth over the softening
rotation, and goes on down that line to a residual fifth. It unloads with the secant stiffness at
yield. The cubic fills 0.75 of its box; the fibre curves of ordinary sections fill 0.57 to 0.85.
"""

from rclife.compiled import inline
from rclife.frame.kernel.constants import Place, constant, rotation_constant
from rclife.frame.kernel.hinge_law import ON_THE_SURFACE
from rclife.frame.kernel.interface import (
    CURVE_EFFECTIVE,
    CURVE_MOMENT,
    PEAK_ROTATION,
    SLIP,
    SOFTENING_ROTATION,
    ULTIMATE,
    YIELDING,
)
from rclife.frame.kernel.workspace import Station
from rclife.simd import Lanes, every, larger, smaller, some, where

_RESIDUAL = 0.2
_FIFTHS = 5 * (1 - _RESIDUAL)
# Of a piece of the backbone, over the gross EI: more than bars add to any uncracked section.
_STIFFEST = 3.0
_TINY = 1e-200


@inline
def peak_of(place: Place, station: Station) -> tuple[Lanes, Lanes]:
    """Return Mu / My, and the station's total rotation at Mu."""
    sagging = station.sagging
    limit, moment = (
        constant(place, YIELDING, sagging)[0],
        constant(place, CURVE_MOMENT + 3, sagging)[0],
    )
    gain = larger(constant(place, ULTIMATE, sagging)[0] / moment, 1.0)
    plastic = rotation_constant(place, PEAK_ROTATION, sagging, station.shear_span)[0]
    return gain, place.flexibility * limit * gain + place.spread * plastic


@inline
def follow_backbone(place: Place, station: Station) -> tuple[Lanes, Lanes]:
    """Update the station. Return the moment's derivatives by the effective moment, and by the
    axial force under a constant effective moment."""
    trial = (station.now - station.old_plastic) * place.rigidity
    station.sagging = sagging = trial > 0
    limit, limit_slope = constant(place, YIELDING, sagging)
    station.effective, station.plastic, station.yield_limit = trial, station.old_plastic, limit
    station.effective_slope, station.effective_per_force = place.rigidity, every(0.0)
    station.yielding = abs(trial) > limit * ON_THE_SURFACE
    past = -where(sagging, station.past_sagging, station.past_hogging)
    reach = larger(smaller(larger(abs(trial), past), limit), _TINY)
    moment, slope, per_force = _before_yield(place, station, reach, limit, limit_slope)
    per_reach = 1 / reach
    station.integrity = integrity = moment * per_reach
    # Past yield the point that is reached moves with the axial force.
    loading, yielded = (abs(trial) >= past) & (reach < limit), reach >= limit
    per_force = where(yielded, per_force + (slope - integrity) * limit_slope, per_force)
    if some(station.yielding | (abs(station.old_plastic) > 0)):
        _flow(place, station, limit_slope, per_force * per_reach)
    station.overstress = station.effective
    return where(loading, slope, integrity), per_force * per_reach * station.effective


@inline
def _before_yield(
    place: Place, station: Station, reach: Lanes, limit: Lanes, limit_slope: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the moment at an effective moment, and its derivatives by that and the axial force."""
    zero, sagging = (every(0.0), every(0.0)), station.sagging
    start, low = zero, zero
    end, high = constant(place, CURVE_EFFECTIVE, sagging), constant(place, CURVE_MOMENT, sagging)
    for point in range(1, 4):
        passed = reach > end[0]
        if not some(passed):
            break
        further = (limit, limit_slope)
        if point < 3:
            further = constant(place, CURVE_EFFECTIVE + point, sagging)
        higher = constant(place, CURVE_MOMENT + point, sagging)
        # Beyond the forces of the zone's cell, two points can cross, and the moment would jump.
        least = end[0] + abs(higher[0] - high[0]) * (1 / _STIFFEST)
        further = larger(further[0], least), where(further[0] < least, end[1], further[1])
        start = where(passed, end[0], start[0]), where(passed, end[1], start[1])
        low = where(passed, high[0], low[0]), where(passed, high[1], low[1])
        end = where(passed, further[0], end[0]), where(passed, further[1], end[1])
        high = where(passed, higher[0], high[0]), where(passed, higher[1], high[1])
    per_width = 1 / larger(end[0] - start[0], _TINY)
    share, slope = (reach - start[0]) * per_width, (high[0] - low[0]) * per_width
    per_force = (
        low[1] + share * (high[1] - low[1]) - slope * (start[1] + share * (end[1] - start[1]))
    )
    return low[0] + share * (high[0] - low[0]), slope, per_force


@inline
def _flow(place: Place, station: Station, limit_slope: Lanes, integrity_slope: Lanes) -> None:
    """Cap the effective moment at the strength that goes with the total rotation."""
    sagging, limit = station.sagging, station.yield_limit
    sign = where(sagging, 1.0, -1.0)
    gain, at_peak = peak_of(place, station)
    at_yield, peak, total = place.flexibility * limit, gain * limit, sign * station.now
    # The descent is never so steep that the station's own segments would snap back.
    fifth, fifth_slope = rotation_constant(place, SOFTENING_ROTATION, sagging, station.shear_span)
    fifth, fifth_slope = place.sides * fifth, place.sides * fifth_slope
    own, steepest = fifth - 0.2 * place.flexibility * peak, 0.25 * fifth
    descent = _FIFTHS * larger(own, steepest)
    falling = total > at_peak
    per_width = 1 / where(falling, descent, at_peak - at_yield)
    share = (total - where(falling, at_peak, at_yield)) * per_width
    change, within = where(falling, (_RESIDUAL - 1) * peak, peak - limit), smaller(share, 1.0)
    left = 1 - larger(within, 0.0)
    within = where(falling, within, 1 - left * left * left)
    strength = where(falling, peak, limit) + within * change
    touched = station.yielding | (abs(station.old_plastic) > 0)
    station.yielding = yielding = touched & (abs(station.effective) > strength * ON_THE_SURFACE)
    station.yield_limit = where(touched, strength, limit)
    station.effective = where(yielding, sign * strength, station.effective)
    station.plastic = where(
        yielding, station.now - place.flexibility * sign * strength, station.plastic
    )
    slope = where((share > 0) & (share < 1), change * per_width, 0.0)
    slope = where(falling, slope, 3 * left * left * slope)
    station.effective_slope = where(yielding, slope, station.effective_slope)
    # The strength follows the axial force as My does at yield, and as Mu does from the peak on.
    ultimate_slope = constant(place, ULTIMATE, sagging)[1]
    peak_slope = (ultimate_slope - integrity_slope * peak) / station.integrity
    rising = limit_slope + larger(within, 0.0) * (peak_slope - limit_slope)
    per_force = where(falling, peak_slope * (1 + (_RESIDUAL - 1) * within), rising)
    # So do the rotations at which each branch starts and ends.
    plastic_slope = rotation_constant(place, PEAK_ROTATION, sagging, station.shear_span)[1]
    yield_shift = place.flexibility * limit_slope
    peak_shift = place.flexibility * peak_slope + place.spread * plastic_slope
    own_slope = fifth_slope - 0.2 * place.flexibility * peak_slope
    widening = _FIFTHS * where(own > steepest, own_slope, 0.25 * fifth_slope)
    widening = where(falling, widening, peak_shift - yield_shift)
    per_force -= slope * (where(falling, peak_shift, yield_shift) + share * widening)
    station.effective_per_force = where(yielding, sign * per_force, 0.0)


@inline
def bar_slip(place: Place, station: Station) -> tuple[Lanes, Lanes, Lanes]:
    """Return the rotation by slip, and its derivatives by the effective moment and the axial force.
    It grows with the curvature up to yield; the plastic hinge holds what comes after."""
    slip, slip_slope = constant(place, SLIP, station.sagging)
    limit, limit_slope = constant(place, YIELDING, station.sagging)
    per_limit, elastic = 1 / limit, abs(station.effective) < limit
    share = smaller(larger(station.effective * per_limit, -1.0), 1.0)
    rate = where(elastic, slip * per_limit, 0.0)
    return share * slip, rate, share * (slip_slope - rate * limit_slope)
