"""Elements, hinges and degrees of freedom of a plane frame.

An element's forces are (moment at its start, moment at its end, axial force), with sagging and
compression positive. Its deformations are their work partners, so that elastically

    rotations = L / (6 EI) [[2, 1], [1, 2]] moments + w L³ / (24 EI)

under a load w towards the bottom face, and the shear is (m_end - m_start) / L ± w L / 2.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.errors import InputError
from rclife.frame.layout import DIRECTIONS, Layout, Member

# Members continue each other up to an angle of 30°.
_IN_LINE = math.cos(math.pi / 6)


@dataclass(frozen=True)
class Hinge:
    """A named place on a member. An inner one joins two element ends."""

    name: str
    member: int
    fraction: float
    position: tuple[float, float]
    # Element ends, each numbered 2 * element + side.
    ends: tuple[int, ...]
    released: bool


@dataclass(frozen=True)
class Span:
    """A member in the mesh."""

    member: Member
    length: float
    # Unit vector from start to end.
    axis: tuple[float, float]
    elements: range
    fractions: tuple[float, ...]

    @property
    def face(self) -> float:
        """1 where the top face is to the left of the axis, -1 where the member is flipped."""
        return -1.0 if self.member.flip else 1.0


class Mesh:
    """The elements of a layout. Arrays have one entry for each element."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.spans: dict[str, Span] = {}
        self.hinges: list[Hinge] = []
        self._node_numbers = {name: number for number, name in enumerate(layout.nodes)}
        self.dof_count = 3 * len(layout.nodes)
        dofs = [row for member in layout.members for row in self._add_member(member)]
        spans = list(self.spans.values())
        # x, y and rz at the start, then at the end.
        self.dofs: Ints = np.array(dofs, dtype=np.int64)
        self.member: Ints = np.repeat(np.arange(len(spans)), [len(s.elements) for s in spans])
        self.length: Floats = np.concatenate([np.diff(s.fractions) * s.length for s in spans])
        # Rigid length between each end and its node.
        self.arms: Floats = np.zeros((len(dofs), 2))
        for span in spans:
            self.arms[span.elements[0], 0], self.arms[span.elements[-1], 1] = span.member.offsets
        # From an element's six displacements to its three deformations and its chord rotation.
        self.kinematics: Floats = np.array(
            [
                chord_kinematics(spans[member], length, *arms)
                for member, length, arms in zip(self.member, self.length, self.arms, strict=True)
            ]
        )
        self.spring_dofs: Ints = self._dofs_of(layout.springs)
        # A joint at which every member is released has no rotation of its own.
        moving = np.union1d(self.dofs, self.spring_dofs)
        self.free: Ints = np.setdiff1d(moving, self._dofs_of(layout.held))

    @property
    def element_count(self) -> int:
        return len(self.length)

    @property
    def is_determinate(self) -> bool:
        """Whether statics alone gives the forces, provided that the frame is no mechanism."""
        return 3 * self.element_count + len(self.spring_dofs) == len(self.free)

    def dof(self, node: str, direction: str) -> int:
        """Return the number of a node's displacement in x, y or rz."""
        return 3 * self._node_numbers[node] + DIRECTIONS.index(direction)

    def sides(self, hinge: Hinge) -> tuple[int, ...]:
        """Return the element ends that share a hinge's kink: two where a straight line runs on."""
        if len(hinge.ends) == 2:
            return hinge.ends
        turns = self.dofs[:, [2, 5]].ravel()
        rotation = turns[hinge.ends[0]]
        ends = np.flatnonzero(turns == rotation)
        if len(ends) != 2 or rotation not in self.free or rotation in self.spring_dofs:
            return hinge.ends
        first, second = self.kinematics[ends // 2, 2, :2]
        return tuple(ends.tolist()) if abs(first @ second) > _IN_LINE else hinge.ends

    def _dofs_of(self, supports: Sequence[tuple[str, str]]) -> Ints:
        return np.array([self.dof(*support) for support in supports], dtype=np.int64)

    def _new_dofs(self, count: int) -> list[int]:
        self.dof_count += count
        return list(range(self.dof_count - count, self.dof_count))

    def _end_dofs(self, member: Member, node: str) -> list[int]:
        x, y, rz = (self.dof(node, direction) for direction in DIRECTIONS)
        return [x, y, *self._new_dofs(1)] if node in member.released else [x, y, rz]

    def _add_member(self, member: Member) -> list[list[int]]:
        (x0, y0), (x1, y1) = self.layout.nodes[member.start], self.layout.nodes[member.end]
        length = math.hypot(x1 - x0, y1 - y0)
        if sum(member.offsets) >= 0.9 * length:
            raise InputError(
                f"member {member.name} is too short to have rigid joints: they take "
                f"{sum(member.offsets):.3g} m of its {length:.3g} m",
                ("structure", "members", member.name),
            )
        fractions = member.fractions(length)
        first = sum(len(span.elements) for span in self.spans.values())
        elements = range(first, first + len(fractions) - 1)
        for number, fraction in enumerate(fractions):
            node = {0: member.start, len(elements): member.end}.get(number)
            before, after = 2 * (first + number) - 1, 2 * (first + number)
            self.hinges.append(
                Hinge(
                    name=f"{member.name}@{node or f'{member.start}+{round(fraction, 4):g}'}",
                    member=len(self.spans),
                    fraction=fraction,
                    position=(x0 + fraction * (x1 - x0), y0 + fraction * (y1 - y0)),
                    ends=tuple(end for end in (before, after) if end // 2 in elements),
                    released=node in member.released,
                )
            )
        axis = ((x1 - x0) / length, (y1 - y0) / length)
        self.spans[member.name] = Span(member, length, axis, elements, tuple(fractions))
        inner = [self._new_dofs(3) for _ in fractions[1:-1]]
        joints = [self._end_dofs(member, member.start), *inner, self._end_dofs(member, member.end)]
        return [start + end for start, end in pairwise(joints)]


def chord_kinematics(span: Span, length: float, start_arm: float, end_arm: float) -> Floats:
    """Map six displacements to two end rotations, the shortening and the chord's rotation."""
    cos, sin = span.axis
    chord = np.array([sin, -cos, -start_arm, -sin, cos, -end_arm]) / length
    start_turn, end_turn = np.eye(6)[[2, 5]]
    shortening = np.array([cos, sin, 0.0, -cos, -sin, 0.0])
    return np.array(
        [span.face * (chord - start_turn), span.face * (end_turn - chord), shortening, chord]
    )
