"""The moment-curvature curve of a cracked section, traced at a few stations.

Nothing softens until the cover spalls, so the moment rises from first yield to that point. The
stations then follow the spalling, and last the core, until it crushes or a bar breaks. They move
continuously with the inputs, and so do the results.
"""

from rclife.compiled import inline, kernel
from rclife.concrete.equilibrium import FAR, find_equilibrium
from rclife.concrete.resultants import LANES, Lanes, lanes_of

# Shares of the way through spalling, at the top fibre; then of the way to the core's crushing.
STATIONS = (0.0, 0.11, 0.23, 0.36, 0.5, 0.65, 0.82, 1.0, 0.15, 0.45, 1.0)
_SPALLING_STATIONS = 8
# Curvature counts in full until the moment falls to the first share of its peak, and no longer once
# it has fallen to the second. A sharp limit at 80% would make the capacity jump.
_INTACT, LOST = 0.85, 0.75
# Spalling can relieve a bar that was about to break. For the same reason, what follows counts less
# once a bar has come within this share of breaking.
_NEAR_RUPTURE = 0.05
# The peak lasts as long as the moment is still to come this close to it, and again less and less: a
# curve may have two peaks of nearly the same height, one before spalling and one long after.
_NEAR_PEAK = 0.05
# Marks a force that no plane carries.
NO_MOMENT = -1e30

OUTLINE = lanes_of("height centroid inset peak_strain spalling spalled crushing")
POINT = lanes_of(
    "axial yield_moment ultimate_moment yield_curvature plastic_curvature "
    "hardening_curvature crushing_curvature neutral_axis"
)
# The moment at yield and at each station, and the curvature that counted on the way there. It is
# filled from its end, since a loop that runs down an array does not vectorise.
TRAIL = lanes_of("moment gain")
# `running` is 1 until the curve ends, `standing` the last moment on the scale from LOST to _INTACT
# and `weight` its lowest so far, `reached` the largest curvature, and `core` the strain of the core
# when the top fibre has spalled.
PROGRESS = lanes_of("running standing weight reached core")


@kernel
def trace_curves(
    outlines: Lanes,
    edges: Lanes,
    bars: Lanes,
    points: Lanes,
    scratch: tuple[Lanes, Lanes, Lanes, Lanes],
) -> None:
    """Fill in `points` (forces, blocks), given the axial force of each."""
    search, plane, progress, trail = scratch[0][0], scratch[1][0], scratch[2][0], scratch[3]
    for block in range(len(outlines)):
        outline, block_edges, block_bars = outlines[block], edges[block], bars[block]
        for force in range(len(points)):
            point = points[force, block]
            _aim_at_yield(search, outline, point, block_bars)
            find_equilibrium(search, plane, block_edges, block_bars)
            _note_yield(search, progress, point, block_bars, trail[len(STATIONS)])
            for station in range(len(STATIONS)):
                _aim_at_station(search, progress, outline, station)
                find_equilibrium(search, plane, block_edges, block_bars)
                last = len(STATIONS) - 1 - station
                if _note_station(search, progress, outline, point, trail[last], station) == 0:
                    break
            _find_peak(search, progress, outline, point, trail, last)


@inline
def _aim_at_yield(search: Lanes, outline: Lanes, point: Lanes, bars: Lanes) -> None:
    for i in range(LANES):
        search.axial[i], search.height[i] = point.axial[i], outline.height[i]
        search.centroid[i], search.inset[i] = outline.centroid[i], outline.inset[i]
        search.top_limit[i], search.core_limit[i] = outline.peak_strain[i], outline.crushing[i]
        search.curvature[i], search.active[i] = 0.0, 1.0
    for index in range(len(bars)):
        for i in range(LANES):
            bars[index].limit[i] = bars[index].yield_strain[i]


@inline
def _note_yield(search: Lanes, progress: Lanes, point: Lanes, bars: Lanes, mark: Lanes) -> None:
    for i in range(LANES):
        moment = search.moment[i] if search.curvature[i] > 0 else NO_MOMENT
        point.yield_moment[i] = point.ultimate_moment[i] = mark.moment[i] = moment
        point.yield_curvature[i] = search.curvature[i]
        point.plastic_curvature[i] = 0.0
        progress.running[i] = progress.standing[i] = progress.weight[i] = 1.0
        progress.reached[i] = search.curvature[i]
    for index in range(len(bars)):
        for i in range(LANES):
            bars[index].limit[i] = bars[index].rupture_strain[i]


@inline
def _aim_at_station(search: Lanes, progress: Lanes, outline: Lanes, station: int) -> None:
    share, spalling = STATIONS[station], station < _SPALLING_STATIONS
    for i in range(LANES):
        crushing = outline.crushing[i]
        top = outline.spalling[i] + share * (outline.spalled[i] - outline.spalling[i])
        core = crushing - (1 - share) * (crushing - progress.core[i])
        search.top_limit[i] = top if spalling else FAR
        search.core_limit[i] = crushing if spalling else core
        search.active[i] = progress.running[i]


@inline
def _note_station(
    search: Lanes, progress: Lanes, outline: Lanes, point: Lanes, mark: Lanes, station: int
) -> int:
    """Add a point to each running curve, and count those that go on."""
    remaining = 0
    for i in range(LANES):
        # A curve that has ended repeats its last point, which changes nothing.
        curvature, moment, top = search.curvature[i], search.moment[i], search.top[i]
        mark.moment[i] = moment if curvature > 0 else NO_MOMENT
        peak = max(point.ultimate_moment[i], mark.moment[i])
        kept = 1 - max(peak - moment, 0.0) / max(abs(peak), 1e-9)
        standing = (kept - LOST) * (1 / (_INTACT - LOST))
        weight = _mean_weight(progress.standing[i], standing, progress.weight[i])
        point.ultimate_moment[i] = peak
        mark.gain[i] = weight * max(curvature - progress.reached[i], 0.0)
        point.plastic_curvature[i] += mark.gain[i]
        progress.reached[i] = max(curvature, progress.reached[i])
        progress.standing[i] = standing
        spare = (1 - curvature / search.corner[i]) * (1 / _NEAR_RUPTURE)
        # The corner of a curve that has ended is that of a station which it never reached.
        lowest = max(min(progress.weight[i], standing, spare), 0.0)
        progress.weight[i] = lowest if progress.running[i] > 0 else progress.weight[i]

        core, old_core = top - curvature * outline.inset[i], progress.core[i]
        neutral_axis, old_axis = top / curvature if curvature > 0 else FAR, point.neutral_axis[i]
        progress.core[i] = max(core, 0.0) if station < _SPALLING_STATIONS else old_core
        point.neutral_axis[i] = neutral_axis if station == 0 else old_axis
        ended = (search.on_bar[i] > 0) | (core >= outline.crushing[i] * (1 - 1e-9))
        running = (progress.running[i] > 0) & (not ended)
        progress.running[i] = 1.0 if running else 0.0
        remaining += running
    return remaining


@inline
def _find_peak(
    search: Lanes, progress: Lanes, outline: Lanes, point: Lanes, trail: Lanes, last: int
) -> None:
    """Go back along the curve, with `standing` as the nearness of the best moment still to come."""
    for i in range(LANES):
        # The top strain grows by the range of spalling, about the same neutral axis.
        growth = (outline.spalled[i] - outline.spalling[i]) / max(
            search.top[i], outline.spalling[i]
        )
        point.crushing_curvature[i] = progress.weight[i] * search.curvature[i] * growth
        point.hardening_curvature[i] = 0.0
        progress.standing[i] = _nearness(trail[last].moment[i], point.ultimate_moment[i])
    for station in range(last, len(STATIONS)):
        before, after = trail[station + 1], trail[station]
        for i in range(LANES):
            later = progress.standing[i]
            earlier = max(_nearness(before.moment[i], point.ultimate_moment[i]), later)
            point.hardening_curvature[i] += after.gain[i] * _mean_weight(earlier, later, 1.0)
            progress.standing[i] = earlier


@inline
def _nearness(moment: float, peak: float) -> float:
    return 1 - min((peak - moment) / max(abs(peak), 1e-9), 1.0) * (1 / _NEAR_PEAK)


@inline
def _mean_weight(start: float, end: float, most: float) -> float:
    """The mean of clip(standing, 0, most) as the standing falls along a line."""
    upper, lower = min(max(start, 0.0), most), min(max(end, 0.0), most)
    area = 0.5 * (upper * upper - lower * lower) + most * (max(start, most) - max(end, most))
    return area / (start - end) if start - end > 1e-6 else upper
