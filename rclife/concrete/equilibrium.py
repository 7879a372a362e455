"""The plane of strain that carries an axial force and just reaches a limit of strain.

The search turns the plane about a concrete fibre at its limit. If a bar would pass its own limit
first, it turns about that bar. Newton's method on the curvature is kept inside a bracket. A lane
that has finished is left as it is, so its answer does not depend on its neighbours.
"""

from rclife.compiled import inline, part
from rclife.concrete.resultants import LANES, Lanes, integrate, lanes_of

# Of the last Newton step, which is still taken: the error is of the order of its square.
_TOLERANCE = 2e-4
# A strain difference over the height below which the section is not bent at all. Rounding swamps
# the integrals there, and zero curvature is a false root.
_STRAIGHT = 1e-6
_MOST_STEPS = 60
# From this step on, every other one halves the bracket.
_PATIENCE = 8
FAR = 1e9

# Given: the axial force; the strain limits of the top fibre and of the core, which starts at the
# depth `inset`. Kept: the bracket from `low` to `high`, and the `corner`, where concrete and a bar
# both reach their limits. Found: curvature, top strain, and moment about the centroid, all zero
# where there is no equilibrium. `active` and `on_bar` are 0 or 1.
SEARCH = lanes_of(
    "axial height centroid inset top_limit core_limit active on_bar low high corner "
    "curvature top moment"
)


@part
def find_equilibrium(search: Lanes, plane: Lanes, edges: Lanes, bars: Lanes) -> None:
    """Solve the active lanes, starting from the point that each found last."""
    _find_corner(search, bars)
    _guess(search, plane)
    for step in range(_MOST_STEPS):
        _turn_about_concrete(search, plane)
        for index in range(len(bars)):
            _turn_about_bar(search, plane, bars[index])
        integrate(plane, edges, bars, search)
        if _advance(search, plane, step >= _PATIENCE and step % 2 == 0) == 0:
            break


@inline
def _find_corner(search: Lanes, bars: Lanes) -> None:
    for i in range(LANES):
        search.corner[i] = FAR
    for index in range(len(bars)):
        bar = bars[index]
        for i in range(LANES):
            with_top = (search.top_limit[i] + bar.limit[i]) / max(bar.depth[i], 1e-9)
            below_core = max(bar.depth[i] - search.inset[i], 1e-9)
            with_core = (search.core_limit[i] + bar.limit[i]) / below_core
            search.corner[i] = min(search.corner[i], min(with_top, with_core))


@inline
def _guess(search: Lanes, plane: Lanes) -> None:
    """Keep the neutral axis where it was."""
    for i in range(LANES):
        curvature, top, active = search.curvature[i], search.top[i], search.active[i] > 0
        corner, moment = search.corner[i], search.moment[i]
        next_top = min(search.top_limit[i], search.core_limit[i] + curvature * search.inset[i])
        scaled = curvature * max(next_top, 1e-4) / max(top, 1e-4)
        fresh = 5 * next_top / search.height[i]
        plane.curvature[i] = min(scaled if curvature > 0 else fresh, corner)
        search.low[i], search.high[i], search.on_bar[i] = 0.0, FAR, 0.0
        search.curvature[i] = 0.0 if active else curvature
        search.top[i] = 0.0 if active else top
        search.moment[i] = 0.0 if active else moment


@inline
def _turn_about_concrete(search: Lanes, plane: Lanes) -> None:
    for i in range(LANES):
        inset, top_limit = search.inset[i], search.top_limit[i]
        by_core = search.core_limit[i] + plane.curvature[i] * inset
        plane.top[i] = -FAR if search.on_bar[i] > 0 else min(top_limit, by_core)
        plane.pivot[i] = inset if by_core < top_limit else 0.0


@inline
def _turn_about_bar(search: Lanes, plane: Lanes, bar: Lanes) -> None:
    for i in range(LANES):
        depth, top, pivot = bar.depth[i], plane.top[i], plane.pivot[i]
        by_bar = plane.curvature[i] * depth - bar.limit[i]
        governs = (search.on_bar[i] > 0) & (by_bar > top)
        plane.top[i] = by_bar if governs else top
        plane.pivot[i] = depth if governs else pivot


@inline
def _advance(search: Lanes, plane: Lanes, halve: bool) -> int:
    """Take one step in each active lane, and count those that need another."""
    remaining = 0
    for i in range(LANES):
        active, on_bar = search.active[i] > 0, search.on_bar[i] > 0
        curvature, corner, axial = plane.curvature[i], search.corner[i], search.axial[i]
        excess, rate = plane.force[i] - curvature * axial, plane.force_rate[i] - axial
        change = -excess / rate
        # More curvature sheds compression about concrete, and gains it about a bar.
        downhill = (rate > 0) == on_bar
        too_little = (excess > 0) != on_bar
        bent = curvature * search.height[i] >= _STRAIGHT
        solved = active & bent & downhill & (abs(change) <= _TOLERANCE * curvature)
        _keep(search, plane, i, change, solved)

        to_bar = active & (not solved) & (not on_bar) & too_little & (curvature >= corner)
        low, high = search.low[i], search.high[i]
        low, high = (curvature, high) if too_little else (low, curvature)
        newton = max(curvature + change, curvature / 8)
        trusted = downhill & (low < newton) & (newton < high) & (not halve)
        following = min(newton if trusted else _split(low, high), corner)
        hopeless = (high * search.height[i] < _STRAIGHT) | (high - low < 1e-9 * high)
        active = active & (not solved) & (not hopeless)

        following = 0.8 * corner if to_bar else following
        plane.curvature[i] = following if active else curvature
        search.low[i] = 0.0 if to_bar else low
        search.high[i] = corner if to_bar else high
        search.on_bar[i] = 1.0 if on_bar | to_bar else 0.0
        search.active[i] = 1.0 if active else 0.0
        remaining += active
    return remaining


@inline
def _split(low: float, high: float) -> float:
    return 2 * low if high >= FAR else (0.5 * (low + high) if low > 0 else 0.25 * high)


@inline
def _keep(search: Lanes, plane: Lanes, i: int, change: float, solved: bool) -> None:
    curvature = plane.curvature[i] + change
    top = plane.top[i] + plane.pivot[i] * change
    inverse = 1 / plane.curvature[i]
    about_top = plane.moment[i] * (1 - 2 * change * inverse) + plane.moment_rate[i] * change
    moment = search.axial[i] * search.centroid[i] - about_top * inverse * inverse
    old_curvature, old_top, old_moment = search.curvature[i], search.top[i], search.moment[i]
    search.curvature[i] = curvature if solved else old_curvature
    search.top[i] = top if solved else old_top
    search.moment[i] = moment if solved else old_moment
