"""The plastic hinge with kinematic hardening, and lumped damage on top of it."""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import lambertw

from rclife.compiled import inline
from rclife.frame.kernel.constants import Place, constant, rotation_constant
from rclife.frame.kernel.interface import CRACK_RESISTANCE, CRACKING, ROTATION, ULTIMATE, YIELDING
from rclife.frame.kernel.workspace import Station
from rclife.simd import Lanes, Mask, every, larger, smaller, some, sqrt, where

# A hinge that sits exactly on its yield surface counts as elastic.
ON_THE_SURFACE = 1 + 1e-10
_FITTED_TO = 60.0


def _fit_integrity() -> tuple[tuple[float, ...], float, float, float]:
    """Fit w = exp(-W(x)) in s = 1/sqrt(1 + x): a polynomial, then a tail that falls to zero."""
    joint = (1 + _FITTED_TO) ** -0.5
    s = joint + (1 - joint) * np.cos(np.linspace(0.01, np.pi / 2, 200)) ** 2
    exact = np.exp(-lambertw(s**-2 - 1).real)
    factor = Polynomial.fit(s, (exact - 1) / (s - 1), 8).convert()
    whole = 1 + Polynomial([-1, 1]) * factor
    # The tail s² (a + b s) meets the polynomial with the same slope.
    cubic = (whole.deriv()(joint) * joint - 2 * whole(joint)) / joint**3
    square = whole(joint) / joint**2 - cubic * joint
    return tuple(map(float, factor.coef[::-1])), joint, float(square), float(cubic)


_COEFFICIENTS, _JOINT, _TAIL_SQUARE, _TAIL_CUBIC = _fit_integrity()


@inline
def integrity_of(x: Lanes) -> Lanes:
    """Return 1 - d for x = (effective moment² - Mcr²) / Q >= 0."""
    s = 1 / sqrt(1 + x)
    factor = every(0.0)
    for coefficient in _COEFFICIENTS:
        factor = factor * s + coefficient
    return where(s > _JOINT, 1 + (s - 1) * factor, s * s * (_TAIL_SQUARE + _TAIL_CUBIC * s))


@inline
def _hardening(place: Place, station: Station, sagging: Mask) -> tuple[Lanes, Lanes]:
    """Return c = (ultimate - k0) / rotation capacity, and its derivative by the axial force."""
    ultimate, ultimate_slope = constant(place, ULTIMATE, sagging)
    limit, limit_slope = constant(place, YIELDING, sagging)
    capacity, capacity_slope = rotation_constant(place, ROTATION, sagging, station.shear_span)
    per_rotation = 1 / (place.spread * capacity)
    hardening = abs(ultimate - limit) * per_rotation
    change = ultimate_slope - limit_slope - hardening * place.spread * capacity_slope
    return hardening, change * per_rotation


@inline
def return_to_yield(place: Place, station: Station, hardens: bool) -> None:
    """Find the effective moment and the plastic rotation."""
    back_stress = every(0.0)
    if hardens and some(abs(station.old_plastic) > 0):
        back_stress = _hardening(place, station, station.old_plastic > 0)[0] * station.old_plastic
    overstress = (station.now - station.old_plastic) * place.rigidity - back_stress
    limit, limit_slope = constant(place, YIELDING, overstress > 0)
    station.yielding = abs(overstress) > limit * ON_THE_SURFACE
    station.plastic, station.effective = station.old_plastic, overstress + back_stress
    station.overstress, station.yield_limit = overstress, limit
    station.effective_slope, station.effective_per_force = place.rigidity, every(0.0)
    if some(station.yielding):
        _flow(place, station, limit_slope, hardens)


@inline
def _flow(place: Place, station: Station, limit_slope: Lanes, hardens: bool) -> None:
    """Bring the lanes that yield back to the yield surface."""
    yielding, sign = station.yielding, where(station.overstress > 0, 1.0, -1.0)
    limit = sign * station.yield_limit
    plastic = station.now - place.flexibility * limit
    effective, slope, per_force = limit, every(0.0), sign * limit_slope
    if hardens:
        hardening, hardening_slope = _hardening(place, station, plastic > 0)
        flow = 1 / (1 + place.flexibility * hardening)
        plastic *= flow
        effective, slope = limit + hardening * plastic, hardening * flow
        per_force = flow * (per_force + hardening_slope * plastic)
    station.plastic = where(yielding, plastic, station.plastic)
    station.effective = where(yielding, effective, station.effective)
    station.overstress = where(yielding, limit, station.overstress)
    station.effective_slope = where(yielding, slope, station.effective_slope)
    station.effective_per_force = where(yielding, per_force, 0.0)


@inline
def crack(place: Place, station: Station) -> tuple[Lanes, Lanes]:
    """Find the damage of the moment's sign. Return the moment's derivatives by the effective
    moment, and by the axial force under a constant effective moment."""
    effective = station.effective
    cracking, cracking_slope = constant(place, CRACKING, station.sagging)
    resistance, resistance_slope = constant(place, CRACK_RESISTANCE, station.sagging)
    softness = 1 / resistance
    x = larger((effective * effective - cracking * cracking) * softness * softness, 0.0)
    fresh = integrity_of(x)
    past = where(station.sagging, station.past_sagging, station.past_hogging)
    station.integrity = smaller(fresh, past)
    # The moment's derivative by x, times 2 / Q.
    loss = where(fresh < past, 2 * effective * fresh * fresh / (1 + x * fresh), 0.0) * softness
    per_force = loss * (cracking * cracking_slope * softness + x * resistance_slope)
    return station.integrity - loss * softness * effective, per_force
