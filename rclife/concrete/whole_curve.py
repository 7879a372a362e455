"""The whole moment-curvature curve of one cracked section, point by point, for drawing.

A run needs only the few stations of `curve`; this follows the same laws in small steps.
"""

import numpy as np

from rclife.arrays import Floats
from rclife.compiled import kernel
from rclife.concrete.bending import Bending
from rclife.concrete.confinement import confined_core
from rclife.concrete.curve import LOST, OUTLINE
from rclife.concrete.equilibrium import SEARCH, find_equilibrium
from rclife.concrete.fibre import fibre_fields
from rclife.concrete.lanes import Layout
from rclife.concrete.resultants import BAR, EDGE, LANES, PLANE, Lanes

# Strains of the top fibre, from next to nothing to past the crushing of any core.
_STRAINS = np.geomspace(1e-5, 0.2, 600)


def whole_curve(bending: Bending, axial: float) -> tuple[Floats, Floats]:
    """Return the curvatures and moments until a bar breaks, the core crushes or the moment has
    fallen by a quarter. They are empty if no plane that bends this way carries the force."""
    outline, edges, bars = fibre_fields(bending, confined_core(bending.section))
    layout, points = (
        Layout([outline, *edges, *bars], np.zeros((1, 1))),
        np.zeros((_STRAINS.size, 3)),
    )
    packed, search = layout.by_row(bars, BAR)[0], np.zeros(1, SEARCH)
    packed["limit"] = packed["rupture_strain"]
    sizes = layout.by_row([outline], OUTLINE)[0]
    for name in "height", "centroid", "inset":
        search[name] = sizes[name]
    search["axial"], search["core_limit"] = axial, sizes["crushing"]
    _trace(search, np.zeros(1, PLANE), layout.by_row(edges, EDGE)[0], packed, _STRAINS, points)
    curvature, moment, top = points.T
    # A top strain short of the one asked for means that a bar or the core is at its limit.
    ended = (curvature > 0) & (top < _STRAINS * (1 - 1e-3))
    peak = np.maximum.accumulate(np.where(curvature > 0, moment, -np.inf))
    ended |= (curvature > 0) & (peak - moment > (1 - LOST) * abs(peak))
    kept = (curvature > 0) & (np.cumsum(ended) - ended == 0)
    return curvature[kept], moment[kept]


@kernel
def _trace(
    searches: Lanes, planes: Lanes, edges: Lanes, bars: Lanes, strains: Floats, points: Floats
) -> None:
    search, plane = searches[0], planes[0]
    for number in range(len(strains)):
        for i in range(LANES):
            search.top_limit[i], search.active[i] = strains[number], 1.0
        find_equilibrium(search, plane, edges, bars)
        points[number, 0], points[number, 1] = search.curvature[0], search.moment[0]
        points[number, 2] = search.top[0]
