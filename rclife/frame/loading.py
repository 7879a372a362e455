"""Loads and settlements on a mesh, for a batch of samples."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np

from rclife.arrays import Floats, Sampled
from rclife.frame.mesh import Mesh, Span

Pair = tuple[float, float]


class Loading:
    """One set of actions, built up by the `add_` methods."""

    def __init__(self, mesh: Mesh, size: int) -> None:
        self.mesh = mesh
        # By degree of freedom; includes each element's span load, shared between its ends.
        self.nodal: Floats = np.zeros((mesh.dof_count, size))
        # By element end, per length: towards the bottom face, and along the member.
        self.transverse: Floats = np.zeros((2 * mesh.element_count, size))
        self.along: Floats = np.zeros((2 * mesh.element_count, size))
        # By degree of freedom: the movement of a held support, or of a spring's base.
        self.imposed: Floats = np.zeros((mesh.dof_count, size))

    @property
    def _loads(self) -> tuple[Floats, ...]:
        return self.nodal, self.transverse, self.along

    def add_multiple(self, other: "Loading", column: int, amount: Sampled) -> None:
        """Add a multiple of the loads in one column of another loading."""
        for ours, theirs in zip(self._loads, other._loads, strict=True):
            (rows,) = np.nonzero(theirs[:, column])
            ours[rows] += theirs[rows, column, None] * amount

    def add_nodal(self, node: str, direction: str, amount: Sampled) -> None:
        """Add a force to the right (x) or up (y), or an anticlockwise moment (rz)."""
        self.nodal[self.mesh.dof(node, direction)] += amount

    def add_movement(self, node: str, direction: str, amount: Sampled) -> None:
        """Move a support to the right (x) or up (y), or turn it anticlockwise (rz)."""
        self.imposed[self.mesh.dof(node, direction)] += amount

    def add_point(self, member: str, fraction: float, direction: str, amount: Sampled) -> None:
        """Add a load at one of a member's stations, or within one of its rigid ends."""
        span = self.mesh.spans[member]
        station = int(np.argmin(np.abs(np.array(span.fractions) - fraction)))
        x, y, rz = self._station_dofs(span, station)
        node_fraction = {0: 0.0, len(span.elements): 1.0}.get(station, fraction)
        arm = (fraction - node_fraction) * span.length
        cos, sin = span.axis
        dof, lever = {"x": (x, -arm * sin), "y": (y, arm * cos), "rz": (rz, 0.0)}[direction]
        self.nodal[dof] += amount
        if lever:
            self.nodal[rz] += lever * amount

    def add_distributed(
        self, member: str, force: Pair, extent: Pair, shape: Pair, amount: Sampled
    ) -> None:
        """Add a load per length of member, between two fractions that are stations or lie in a
        rigid end. It is `amount` times the (x, y) `force`, times `shape` at those two places."""
        span = self.mesh.spans[member]
        (cos, sin), (x, y) = span.axis, force
        for number, (start, end) in enumerate(pairwise((0.0, *span.fractions, 1.0)), -1):
            low, high = max(start, extent[0]), min(end, extent[1])
            if high - low < 1e-9:
                continue
            first, last = np.interp([low, high], extent, shape)
            length = (high - low) * span.length
            if number in (-1, len(span.elements)):
                places = low, high
            else:
                # A station that stands for a close neighbour takes the same total.
                places, spread = (start, end), (high - low) / (end - start) * amount
                for side, size in enumerate((first, last), 2 * span.elements[number]):
                    self.transverse[side] += span.face * (sin * x - cos * y) * size * spread
                    self.along[side] += (cos * x + sin * y) * size * spread
            for place, share in zip(places, (2 * first + last, first + 2 * last), strict=True):
                for direction, component in ("x", x), ("y", y):
                    if component:
                        self.add_point(
                            member, place, direction, component * share * length / 6 * amount
                        )

    def add_axle(self, member: str, fraction: float, down: Sampled) -> None:
        """Add a downward force anywhere on a member. Between two stations h apart it becomes the
        linear load with the same reactions, so the moments and shears at the stations of a simple
        span are exact, and those of other frames err by about (h / L)²."""
        span = self.mesh.spans[member]
        edges = sorted({0.0, *span.fractions, 1.0})
        after = min(max(bisect_right(edges, fraction), 1), len(edges) - 1)
        start, end = edges[after - 1], edges[after]
        share, length = (fraction - start) / (end - start), (end - start) * span.length
        shape = (4 - 6 * share) / length, (6 * share - 2) / length
        self.add_distributed(member, (0.0, -1.0), (start, end), shape, down)

    def end_shares(self, per_length: Floats) -> Floats:
        """Return what each element end takes of a load that varies linearly along it."""
        ends = per_length.reshape(self.mesh.element_count, 2, -1)
        return ((2 * ends + ends[:, ::-1]) * self.mesh.length[:, None, None] / 6).reshape(
            per_length.shape
        )

    def _station_dofs(self, span: Span, station: int) -> list[int]:
        if station == len(span.elements):
            return list(self.mesh.dofs[span.elements[-1], 3:])
        return list(self.mesh.dofs[span.elements[station], :3])
