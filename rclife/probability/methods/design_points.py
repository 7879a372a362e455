"""Multi-start FORM: all the design points of some rows.

A failing point x is explained by a design point u* if it lies beyond its tangent plane,
x·u* ≥ |u*|². Searches start from those that are not. On why one design point may not be enough,
see Der Kiureghian and Dakessian (1998).
"""

from dataclasses import dataclass, field

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.estimates import DesignPoint
from rclife.probability.methods.search import Searcher

_ROUNDS = 8
_APART = 0.5


@dataclass
class MultiStart:
    """The search for one row's design points.

    `leads` (dimension, n) are points across the failure surface from the origin. A lead that lies
    beyond the tangent plane of no design point so far may belong to another region.
    """

    row: int
    leads: Floats
    # Starts in the next round; they double while new points turn up.
    starts: int
    # No round starts after this many evaluations.
    budget: float
    points: list[DesignPoint] = field(default_factory=list)
    evaluations: int = 0
    # The distance of the nearest point of the surface at which a search ended, converged or not.
    nearest: float = np.inf

    @property
    def succeeded(self) -> bool:
        """Whether there is a design point, and no corner of the surface is clearly nearer."""
        return bool(self.points) and abs(self.points[0].beta) < self.nearest + 0.1

    @property
    def endless(self) -> bool:
        """Whether there are more points than a box has faces, as there are on a sphere."""
        return len(self.points) > 2 * len(self.leads) + 12

    def next_starts(self) -> Floats:
        """Take the leads whose directions differ most from all that is known."""
        known = np.array([point.u for point in self.points]).reshape(-1, len(self.leads))
        squares = (known**2).sum(axis=1, keepdims=True)
        leads = self.leads[:, (known @ self.leads < squares).all(axis=0)]
        lengths = np.linalg.norm(leads, axis=0)
        directions = leads / lengths
        likeness = (known @ directions / np.sqrt(squares + 1e-300)).max(axis=0, initial=-1.0)
        # Among equally new directions, the nearest lead is the likeliest failure.
        likeness += 0.05 * lengths / np.sqrt(len(leads))
        chosen = []
        for _ in range(min(self.starts, leads.shape[1])):
            chosen.append(best := int(likeness.argmin()))
            likeness = np.maximum(likeness, directions[:, best] @ directions)
            likeness[best] = np.inf
        self.leads = np.delete(leads, chosen, axis=1)
        return leads[:, chosen]

    def add(self, point: DesignPoint, apart: float) -> bool:
        """Keep a design point, and say whether it is a new one."""
        twins = [old for old in self.points if np.linalg.norm(old.u - point.u) < apart]
        others = [old for old in self.points if not any(old is twin for twin in twins)]
        nearest = min([*twins, point], key=lambda found: abs(found.beta))
        self.points = sorted([*others, nearest], key=lambda found: abs(found.beta))
        return not twins


def find_design_points(
    searcher: Searcher,
    searches: list[MultiStart],
    signs: Floats,
    generator: np.random.Generator,
) -> None:
    """Search from near the origin, then from leads, until a round finds nothing new.

    `signs` are those of the rows' margins at the origin.
    """
    # Off the origin itself, where a symmetric margin would lead to a saddle or have no slope.
    nudge = generator.standard_normal((len(searches[0].leads), 1))
    nudge *= 0.1 / np.linalg.norm(nudge)
    # Where some points are known already, their leads need not wait for a round of their own.
    known = np.array([bool(search.points) for search in searches])
    starts = [np.hstack([nudge, each.next_starts()]) if each.points else nudge for each in searches]
    active = np.flatnonzero(_round(searcher, searches, starts, signs) | ~known)
    for number in range(_ROUNDS):
        spent = np.array(
            [search.evaluations >= search.budget or search.endless for search in searches]
        )
        active = active[~spent[active]]
        if not active.size:
            return
        going = [searches[at] for at in active]
        news = _round(searcher, going, [search.next_starts() for search in going], signs[active])
        for search, new in zip(going, news, strict=True):
            search.starts = min(2 * search.starts, 64) if new else search.starts
        active = active[news | np.array([number == 0 and not search.points for search in going])]


def _round(
    searcher: Searcher, searches: list[MultiStart], starts: list[Floats], signs: Floats
) -> Bools:
    owners: Ints = np.repeat(np.arange(len(searches)), [start.shape[1] for start in starts])
    rows = np.array([search.row for search in searches])
    ends = searcher.run(rows[owners], np.hstack(starts))
    news = np.zeros(len(searches), bool)
    for at, owner in enumerate(owners):
        search, u, alpha = searches[owner], ends.u[:, at], ends.alpha[:, at]
        search.evaluations += int(ends.evaluations[at])
        distance = np.linalg.norm(u)
        beta = float(np.copysign(distance, u @ alpha))
        if ends.arrived[at]:
            search.nearest = min(search.nearest, float(distance))
        # A plane that faces the origin from behind is the far side of a region.
        if ends.converged[at] and not beta * signs[owner] < -1e-3:
            apart = max(_APART, 2 * float(searcher.sideways_tolerance(np.array(distance))))
            point = DesignPoint(search.row, beta, u / beta if distance > 0.1 else alpha)
            news[owner] |= search.add(point, apart)
    return news
