"""The force and moment of a plane of strain, for a block of samples side by side.

Compression is positive, and the strain at depth y is `top - curvature * y`. Concrete is integrated
in closed form: each change of width adds the integral from its depth down to the neutral axis.
"""

from typing import Any, TypeAlias

import numpy as np

from rclife import simd
from rclife.compiled import inline, part
from rclife.simd import every, larger, load, smaller, some, store, where

LANES = 4 * simd.LANES
# A numpy record whose every field holds one value for each lane; or an array of such records.
Lanes: TypeAlias = Any


def lanes_of(fields: str) -> np.dtype[Any]:
    """The record type with these fields. Its fixed offsets let the lane loops vectorise."""
    return np.dtype([(name, np.float64, (LANES,)) for name in fields.split()])


# From `depth` down, there is `width` more concrete of one law: a parabola to `peak_strain`, then
# level, then a line of slope `-softening` that reaches zero at `spalled`.
EDGE = lanes_of("depth width strength peak_strain inverse_peak spalling spalled softening")
# `gain` is fu - fy, and `limit` the tensile strain that the present search must not pass.
BAR = lanes_of(
    "depth area modulus fy gain hardening_strain inverse_range yield_strain rupture_strain limit"
)
# The plane turns about the depth `pivot` as the curvature changes. `force` is the axial force times
# the curvature, `moment` the moment about the top times its square; each has its rate of change.
PLANE = lanes_of("top curvature pivot force force_rate moment moment_rate")


# The four results of PLANE, for one vector of its lanes.
_Sums = tuple[simd.Lanes, simd.Lanes, simd.Lanes, simd.Lanes]


@part
def integrate(plane: Lanes, edges: Lanes, bars: Lanes, search: Lanes) -> None:
    """Fill in the plane's force and moment, at least where `search.active` is set."""
    for first in range(0, LANES, simd.LANES):
        at = (first,)
        if not some(load(search.active, at) > 0):
            continue
        top, curvature, pivot = (
            load(plane.top, at),
            load(plane.curvature, at),
            load(plane.pivot, at),
        )
        force = force_rate = moment = moment_rate = every(0.0)
        for index in range(len(edges)):
            depth, width = load(edges[index].depth, at), load(edges[index].width, at)
            lever, arm = curvature * depth, pivot - depth
            if some(top > lever):
                stress, once, twice = _concrete_law(edges[index], at, top - lever)
                force += width * once
                force_rate += width * stress * arm
                moment += width * (lever * once + twice)
                moment_rate += width * (depth * once + (lever * stress + once) * arm)
        for index in range(len(bars)):
            depth, area = load(bars[index].depth, at), load(bars[index].area, at)
            lever = curvature * depth
            stress, tangent = _steel_law(bars[index], at, top - lever)
            own, change = area * stress, area * tangent * curvature * (pivot - depth)
            force += curvature * own
            force_rate += own + change
            moment += lever * curvature * own
            moment_rate += lever * (2 * own + change)
        _keep(plane, at, (force, force_rate, moment, moment_rate))


@part
def integrate_at_curvature(plane: Lanes, edges: Lanes, bars: Lanes, state: Lanes) -> None:
    """The same, with rates for a change of the top strain alone, and with concrete that is elastic
    in tension with the modulus `state.tension`."""
    for first in range(0, LANES, simd.LANES):
        at = (first,)
        if not some(load(state.active, at) > 0):
            continue
        top, curvature = load(plane.top, at), load(plane.curvature, at)
        force = force_rate = moment = moment_rate = every(0.0)
        for index in range(len(edges)):
            lever, width = curvature * load(edges[index].depth, at), load(edges[index].width, at)
            stress, once, twice = _concrete_law(edges[index], at, top - lever)
            stretch = smaller(top - lever, 0.0)
            pull = load(state.tension, at) * stretch
            once, twice = once + pull * stretch * 0.5, twice + pull * stretch * stretch * (1 / 6)
            force += width * once
            force_rate += width * (stress + pull)
            moment += width * (lever * once + twice)
            moment_rate += width * (lever * (stress + pull) + once)
        for index in range(len(bars)):
            lever = curvature * load(bars[index].depth, at)
            area = curvature * load(bars[index].area, at)
            stress, tangent = _steel_law(bars[index], at, top - lever)
            force += area * stress
            force_rate += area * tangent
            moment += area * stress * lever
            moment_rate += area * tangent * lever
        _keep(plane, at, (force, force_rate, moment, moment_rate))


@inline
def _keep(plane: Lanes, at: tuple[int], sums: _Sums) -> None:
    store(plane.force, at, sums[0])
    store(plane.force_rate, at, sums[1])
    store(plane.moment, at, sums[2])
    store(plane.moment_rate, at, sums[3])


@inline
def _concrete_law(edge: Lanes, at: tuple[int], strain: simd.Lanes) -> tuple[simd.Lanes, ...]:
    """The stress, and its first and second integrals over the strain."""
    strength, peak = load(edge.strength, at), load(edge.peak_strain, at)
    rising, level = smaller(larger(strain, 0.0), peak), larger(strain - peak, 0.0)
    x = rising * load(edge.inverse_peak, at)
    parabola = rising * x * (1 - x * (1 / 3))
    parabola_twice = rising * rising * x * (1 / 3 - x * (1 / 12))
    stress, once = strength * x * (2 - x), strength * (parabola + level)
    twice = strength * (parabola_twice + level * (parabola + 0.5 * level))
    a = larger(strain - load(edge.spalling, at), 0.0)
    if some(a > 0):
        b, softening = larger(strain - load(edge.spalled, at), 0.0), load(edge.softening, at)
        stress -= softening * (a - b)
        once -= softening * 0.5 * (a * a - b * b)
        twice -= softening * (1 / 6) * (a * a * a - b * b * b)
    return stress, once, twice


@inline
def _steel_law(bar: Lanes, at: tuple[int], strain: simd.Lanes) -> tuple[simd.Lanes, simd.Lanes]:
    """The stress and the tangent modulus."""
    modulus, fy, gain = load(bar.modulus, at), load(bar.fy, at), load(bar.gain, at)
    elastic, inverse_range = modulus * abs(strain), load(bar.inverse_range, at)
    x = smaller(larger((abs(strain) - load(bar.hardening_strain, at)) * inverse_range, 0.0), 1.0)
    stress = smaller(elastic, fy) + gain * x * (2 - x)
    hardening = where(x > 0, 2 * gain * (1 - x) * inverse_range, 0.0)
    return where(strain > 0, stress, -stress), where(elastic < fy, modulus, hardening)
