"""The moment of a station, from its total rotation and its past."""

from rclife.compiled import inline
from rclife.frame.kernel import interface
from rclife.frame.kernel.backbone_law import follow_backbone
from rclife.frame.kernel.constants import Place, constant
from rclife.frame.kernel.hinge_law import crack, return_to_yield
from rclife.frame.kernel.interface import Settings
from rclife.frame.kernel.workspace import Station, Zone, at
from rclife.simd import Lanes, Mask, every, larger, smaller, some, where


@inline
def respond(
    place: Place, zone: Zone, station: Station, settings: Settings, stalled: Mask, taut: Lanes
) -> None:
    """Update the station's moment and its derivatives. Its stiffness counts as `taut` at least."""
    law, slope, per_force = settings.law, every(1.0), every(0.0)
    if law == interface.CURVE_LAW:
        slope, per_force = follow_backbone(place, station)
    else:
        return_to_yield(place, station, law == interface.DAMAGE_LAW)
        station.sagging, station.integrity = station.effective > 0, slope
        if law == interface.DAMAGE_LAW:
            slope, per_force = crack(place, station)
    station.moment = station.integrity * station.effective
    station.interaction = slope * station.effective_per_force + per_force
    # A step is long if it changes the effective moment or the plastic rotation by much of its size.
    moment_scale = larger(zone.moment_scale, abs(station.effective))
    station.activity = abs(station.effective_slope) / moment_scale
    if some(station.yielding):
        flow = 1 - place.flexibility * station.effective_slope
        flowing = station.activity + flow / (
            place.sides * zone.rotation_scale + abs(station.plastic)
        )
        station.activity = where(station.yielding, flowing, station.activity)
    # Iterations need some stiffness, and one that stalls among softening hinges does better with
    # a positive one. The residuals, and so the answer, are exact either way.
    stiffness, small = (
        slope * station.effective_slope,
        smaller(station.yield_limit, zone.moment_scale),
    )
    least = settings.least_stiffness * station.activity * larger(abs(station.moment), 1e-2 * small)
    least = larger(taut, least)
    softening = (stiffness < -least) & ~stalled
    station.compliance = 1 / where(softening, stiffness, larger(abs(stiffness), least))
    if place.fields > interface.CENTRE:
        station.moment += at(place.lines[interface.CENTRE], place.force)
        station.interaction += place.lines[interface.CENTRE].slope


@inline
def unload(place: Place, station: Station) -> None:
    """Give the station the tangent with which it would unload."""
    station.effective_slope, station.compliance = (
        place.rigidity,
        place.flexibility / station.integrity,
    )
    station.interaction = station.effective_per_force = every(0.0)


@inline
def branson(place: Place, station: Station) -> tuple[Lanes, Lanes, Lanes]:
    """Return gross over effective inertia, Ie = (Mcr/M)³ Ig + (1 - (Mcr/M)³) Icr (Branson, 1963),
    and its derivatives by the moment and by the axial force."""
    cracking, cracking_slope = constant(place, interface.CRACKING, station.sagging)
    cracked = constant(place, interface.CRACKED_RATIO, station.sagging)[0]
    per_moment = 1 / (station.integrity * station.effective)
    ratio = smaller(cracking * abs(per_moment), 1.0)
    flexibility = 1 / (cracked + ratio * ratio * ratio * (1 - cracked))
    falling = 3 * flexibility * flexibility * ratio * ratio * (1 - cracked)
    by_moment, by_force = falling * ratio * per_moment, -falling * abs(per_moment) * cracking_slope
    return flexibility, where(ratio < 1, by_moment, 0.0), where(ratio < 1, by_force, 0.0)
