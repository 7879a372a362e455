"""The force-based elements of a mesh: which segments each joins, and its stations.

An element is a whole member, so that only joints have unknowns. The two sides of an inner place are
one station unless their sections or their forces differ.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from rclife.arrays import Bools, Floats, Ints
from rclife.frame.kernel import interface
from rclife.frame.kernel.interface import Actions
from rclife.frame.loading import Loading
from rclife.frame.mesh import Mesh, Span, chord_kinematics
from rclife.frame.ordering import Ordering

# The rows, columns and values of a part of a sparse matrix.
_Entries = tuple[Ints, Ints, Floats]


@dataclass(frozen=True)
class Detailing:
    """What the elements need beyond the mesh. Arrays are by segment end unless they say."""

    # Ends of one site have the same section.
    site: Ints
    # Every unit load, and by column whether it may change the axial force much along a member.
    unit: Loading
    heavy: Bools
    # The distance to the end of the span, on the side of this end's segment.
    reach: Floats
    # The plastic hinge that this end stands for, as a multiple of one side of a whole hinge.
    spread: Floats
    # Its bars slip in a joint or a footing.
    slips: Bools
    # The shape of the bow, towards the bottom face.
    bow: Floats
    # By member: a rotation of its chord shortens it, as in an arch.
    shortens: Bools


class Elements:
    """The kernel's geometry, and the maps between it and the mesh."""

    def __init__(self, mesh: Mesh, detailing: Detailing, second_order: bool) -> None:
        self.mesh, self._detailing = mesh, detailing
        self._runs = list(_runs(mesh, detailing, second_order))
        self.dofs: Ints = np.array(
            [[*mesh.dofs[r[0], :3], *mesh.dofs[r[-1], 3:]] for _, r in self._runs]
        )
        self._kinematics = np.array([self._chord_kinematics(*each) for each in self._runs])
        ordering = Ordering(
            np.intersect1d(mesh.free, self.dofs).tolist() + self._lone_springs(), self.dofs.tolist()
        )
        self.entries = ordering.entries
        # Degrees of freedom in the kernel's order, and each one's place in it.
        self.order: Ints = np.array(list(ordering.position), dtype=np.int64)
        self.unknown: Ints = np.full(mesh.dof_count, len(self.order))
        self.unknown[self.order] = np.arange(len(self.order))
        self._chords, self._moments, self._forces = self._statics()
        self._number_stations()
        self.frame = self._describe(ordering)
        self._to_joints, self._free_moments = self._chords.T, self._moments[self._first_end]

    def actions(self, loading: Loading, springs: Floats) -> Actions:
        """Express a loading as the kernel needs it."""
        mesh, size, ends = self.mesh, loading.nodal.shape[1], self._first_end
        nodal = (self._to_joints @ loading.nodal)[self.order]
        imposed = np.zeros((len(self._runs), 4, size))
        for dof in np.flatnonzero(loading.imposed.any(axis=1)):
            if dof in mesh.spring_dofs:
                nodal[self.unknown[dof]] += (
                    springs[mesh.spring_dofs == dof][0] * loading.imposed[dof]
                )
                continue
            for element, local in np.argwhere(self.dofs == dof):
                imposed[element] += np.outer(
                    self._kinematics[element, :, local], loading.imposed[dof]
                )
        stations = np.zeros((len(ends), interface.ACTION_ROWS, size))
        stations[:, interface.FREE_MOMENT] = self._free_moments @ loading.nodal
        stations[:, interface.FREE_FORCE] = self._free_forces(loading)[ends]
        if loading.transverse.any():
            first, second = loading.transverse[::2], loading.transverse[1::2]
            stations[self.station[::2], interface.SPAN_LOAD] = (first + second) / 2
            stations[self.station[::2], interface.SPAN_TILT] = (first - second) / 2
        return Actions(nodal, imposed, stations)

    def displacements(self, of_joints: Floats, deflections: Floats) -> Floats:
        """Return every displacement (degree of freedom, step), from the joints' and the stations'
        deflections. Inside an element, the rotation and the axial movement are its chord's."""
        moved = self._chords @ of_joints
        for span, run in self._runs:
            for segment in run[1:]:
                bottom = span.face * np.array([span.axis[1], -span.axis[0]])
                moved[self.mesh.dofs[segment, :2]] += np.outer(
                    bottom, deflections[self.station[2 * segment]]
                )
        return moved

    @cached_property
    def ends_in_series(self) -> Ints:
        """By segment end, the end of another station that has the same moment, or -1."""
        mesh, turns = self.mesh, self.mesh.dofs[:, [2, 5]].ravel()
        passes = np.isin(np.arange(mesh.dof_count), np.setdiff1d(mesh.free, mesh.spring_dofs))
        passes &= ~self._detailing.unit.nodal.any(axis=1)
        passes[turns[mesh.arms.ravel() > 0]] = False
        order, other = np.argsort(turns, kind="stable"), np.full(turns.size, -1)
        first, second = order[np.bincount(turns)[turns[order]] == 2].reshape(-1, 2).T
        other[first], other[second] = second, first
        return np.where(passes[turns] & (self.station[other] != self.station), other, -1)

    def _lone_springs(self) -> list[int]:
        return np.setdiff1d(self.mesh.spring_dofs, self.dofs).tolist()

    def _chord_kinematics(self, span: Span, run: range) -> Floats:
        mesh = self.mesh
        length, arms = mesh.length[run].sum(), (mesh.arms[run[0], 0], mesh.arms[run[-1], 1])
        return chord_kinematics(span, length, *arms)

    def _places(self, run: range) -> Floats:
        """Return where each end of some segments lies, as a share of their length."""
        edges = np.append(0.0, np.cumsum(self.mesh.length[run]))
        return np.repeat(edges / edges[-1], 2)[1:-1]

    def _statics(self) -> tuple[sparse.csr_array, ...]:
        """Return the displacements that follow the chords (dof, dof); and, of simple spans, the
        moment and the axial force at each segment end under unit loads (end, dof)."""
        mesh, count, size = self.mesh, 2 * self.mesh.element_count, self.mesh.dof_count
        joints = np.setdiff1d(
            np.arange(size), [mesh.dofs[at, :3] for _, run in self._runs for at in run[1:]]
        )
        chords, moments, forces = (
            [(joints, joints, np.ones(joints.size))],
            list[_Entries](),
            list[_Entries](),
        )
        for (span, run), dofs, kinematics in zip(
            self._runs, self.dofs, self._kinematics, strict=True
        ):
            places, length = self._places(run), mesh.length[run].sum()
            ends, axis = np.arange(2 * run[0], 2 * run[-1] + 2), np.array(span.axis)
            left, arms = (
                np.array([-axis[1], axis[0]]),
                (mesh.arms[run[0], 0], -mesh.arms[run[-1], 1]),
            )
            faces = [np.column_stack([np.eye(2), arm * left]) for arm in arms]
            for segment in run[1:]:
                inner, after = mesh.dofs[segment, :3], ends >= 2 * segment
                at = places[2 * (segment - run[0])]
                moves = np.hstack([(1 - at) * faces[0], at * faces[1]])
                chords.append(_block(inner, dofs, np.vstack([moves, kinematics[3]])))
                lever = length * np.minimum(places, at) * (1 - np.maximum(places, at))
                unit = np.column_stack([-np.outer(lever, left), places - after])
                moments.append(_block(ends, inner, span.face * unit))
                forces.append(_block(ends, inner[:2], np.outer(at - ~after, axis)))
        return (
            _matrix(chords, size, size),
            _matrix(moments, count, size),
            _matrix(forces, count, size),
        )

    def _free_forces(self, loading: Loading) -> Floats:
        forces = self._forces @ loading.nodal
        if loading.along.any():
            inward = np.tile([[1.0], [-1.0]], (self.mesh.element_count, 1))
            forces -= inward * loading.end_shares(loading.along)
        return forces

    def _number_stations(self) -> None:
        """Set each end's `station` and `element`, and each station's zone."""
        detailing = self._detailing
        self._element = np.repeat(
            np.arange(len(self._runs)), [2 * len(run) for _, run in self._runs]
        )
        forces = self._free_forces(detailing.unit)
        sections = (np.diff(self._element) != 0) | (np.diff(detailing.site) != 0)
        moments = _changes(self._moments @ detailing.unit.nodal, detailing.unit.nodal)
        parted = sections | _changes(forces, detailing.unit.nodal) | moments
        parted[::2] = True
        self.station: Ints = np.append(0, np.cumsum(parted))
        self._first_end: Ints = np.unique(self.station, return_index=True)[1]
        heavy = _changes(forces[:, detailing.heavy], detailing.unit.nodal[:, detailing.heavy])
        self._zone = np.append(0, np.cumsum(sections | heavy))[self._first_end]
        # The first end of each zone.
        self.zone_ends: Ints = self._first_end[np.unique(self._zone, return_index=True)[1]]

    def _describe(self, ordering: Ordering) -> interface.Frame:
        mesh, detailing, station = self.mesh, self._detailing, self.station
        stations = np.zeros((len(self._first_end), interface.STATION_COLUMNS))
        elements = np.zeros((len(self._runs), interface.ELEMENT_COLUMNS))
        members = mesh.member[[run[0] for _, run in self._runs]]
        for row, member, (span, run) in zip(elements, members, self._runs, strict=True):
            ends, places = slice(2 * run[0], 2 * run[-1] + 2), self._places(run)
            bow, length = detailing.bow[ends], mesh.length[run].sum()
            stations[station[ends], interface.PLACE] = places
            stations[station[ends], interface.BOW] = bow - bow[0] - places * (bow[-1] - bow[0])
            arms = mesh.arms[run[0], 0], mesh.arms[run[-1], 1]
            leaning = -(span.axis[1] ** 2) * (1 + sum(arms) / length)
            bowing = -span.face * (bow[-1] - bow[0]) / length
            row[:] = (
                length,
                span.length,
                *arms,
                length * detailing.shortens[member],
                leaning,
                bowing,
            )
        stations[station[::2], interface.FOLLOWING] = mesh.length
        stations[station[::2], interface.REACH_ON] = detailing.reach[::2]
        stations[station[1::2], interface.REACH_BACK] = detailing.reach[1::2]
        for column, by_end in (
            (interface.BESIDE, np.repeat(mesh.length, 2)),
            (interface.SIDES, None),
            (interface.SPREAD, detailing.spread),
            (interface.SLIPS, detailing.slips),
        ):
            stations[:, column] = np.bincount(station, by_end)
        levers = np.full(mesh.dof_count, np.mean(elements[:, interface.MEMBER_LENGTH]) / 2)
        levers[mesh.dofs[:, [2, 5]]] = 1.0
        slots = [[[ordering.slot(a, b) for b in row] for a in row] for row in self.dofs.tolist()]
        element, counts = self._element[self._first_end], np.arange(len(self._runs) + 1)
        return interface.Frame(
            unknowns=self.unknown[self.dofs],
            slots=np.array(slots, dtype=np.int64),
            kinematics=self._kinematics,
            elements=elements,
            member=members,
            first_station=np.searchsorted(element, counts),
            first_zone=np.searchsorted(self._element[self.zone_ends], counts),
            stations=stations,
            element=element,
            zone=self._zone,
            leader=station[self.zone_ends],
            levers=levers[self.order],
            springs=self.unknown[mesh.spring_dofs],
            pattern=ordering.pattern,
        )


def _runs(mesh: Mesh, detailing: Detailing, second_order: bool) -> Iterator[tuple[Span, range]]:
    """Yield each element's member and segments. An element has one axial force for its
    second-order effects, so there it ends wherever a heavy load acts along the member."""
    loads = detailing.unit.nodal[:, detailing.heavy]
    for span in mesh.spans.values():
        along = [
            np.array(span.axis) @ loads[mesh.dofs[segment, :2]] for segment in span.elements[1:]
        ]
        loaded = [(abs(each) > 1e-6 * abs(loads).max(axis=0)).any() for each in along]
        cuts = [
            at for at, cut in zip(span.elements[1:], loaded, strict=True) if cut and second_order
        ]
        for first, stop in pairwise([span.elements.start, *cuts, span.elements.stop]):
            yield span, range(first, stop)


def _changes(effects: Floats, loads: Floats) -> Bools:
    """Tell where the effects (end, unit load) differ from one end to the next."""
    return np.asarray((abs(np.diff(effects, axis=0)) > 1e-9 * abs(loads).max(axis=0)).any(axis=1))


def _block(rows: Ints, columns: Ints, values: Floats) -> _Entries:
    return np.repeat(rows, len(columns)), np.tile(columns, len(rows)), values.ravel()


def _matrix(blocks: list[_Entries], *shape: int) -> sparse.csr_array:
    if not blocks:
        return sparse.csr_array(shape)
    rows, columns, values = map(np.concatenate, zip(*blocks, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=shape)
