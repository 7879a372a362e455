"""Members that touch in the drawing, but share no node and so pass no force."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.case import limits
from rclife.case.schema.base import InputWarning
from rclife.case.schema.structure import Structure

# A gap counts as none below this many metres, as coordinates are often rounded to a centimetre,
# and below this share of the member's length, for small models.
_TOUCHING, _TOUCHING_SHARE = 0.02, 0.01


def loose_joints(structure: Structure) -> Iterator[InputWarning]:
    """Yield a warning for each. They may be meant, as an expansion joint or cross-bracing is."""
    return islice(_loose_joints(structure), limits.REPORTED_ERRORS + 1)


def _loose_joints(structure: Structure) -> Iterator[InputWarning]:
    nodes, members = sorted(structure.nodes), sorted(structure.members)
    numbers = {node: number for number, node in enumerate(nodes)}
    points = np.array([structure.nodes[node] for node in nodes])
    ends = np.array([[numbers[node] for node in structure.members[name].nodes] for name in members])
    # The pairs of nodes that a member joins, or that have been reported.
    settled = set(map(frozenset, ends.tolist()))
    for number, (name, (first, last)) in enumerate(zip(members, ends.tolist(), strict=True)):
        length = structure.length(name)
        along, across = _local(points - points[first], (points[last] - points[first]) / length)
        gap = min(_TOUCHING, _TOUCHING_SHARE * length)
        on_line = abs(across) <= gap
        for node in np.flatnonzero(
            on_line & (abs(along - length / 2) <= length / 2 + gap)
        ).tolist():
            end = first if along[node] < length / 2 else last
            if gap < along[node] < length - gap:
                yield InputWarning(
                    f"this node lies on the member '{name}', but is not joined to it; "
                    "split the member there",
                    ("nodes", nodes[node]),
                )
            elif node != end and frozenset((node, end)) not in settled:
                settled.add(frozenset((node, end)))
                yield InputWarning(
                    f"this node touches the node '{nodes[end]}', but is not joined to it; "
                    "use one node for both",
                    ("nodes", nodes[node]),
                )
        for other in number + 1 + _crossing(along, across, ends[number + 1 :], length, gap):
            yield InputWarning(
                f"this member crosses the member '{name}', but is not joined to it; "
                "to join them, split both at one node",
                ("members", members[other]),
            )


def _local(offsets: Floats, axis: Floats) -> tuple[Floats, Floats]:
    return offsets @ axis, offsets @ np.array([-axis[1], axis[0]])


def _crossing(along: Floats, across: Floats, ends: Ints, length: float, gap: float) -> Ints:
    """Return the members whose nodes lie on either side of a member, and pass between its ends."""
    (x0, x1), (y0, y1) = along[ends.T], across[ends.T]
    (sides,) = np.nonzero((y0 * y1 < 0) & (np.minimum(abs(y0), abs(y1)) > gap))
    meets = x0[sides] + (x1 - x0)[sides] * y0[sides] / (y0 - y1)[sides]
    return sides[(gap < meets) & (meets < length - gap)]
