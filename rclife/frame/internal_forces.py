"""The forces and displacements all along the members, and the reactions, of one recorded state.

The kernel gives the moment, the axial force and the deflection at each station. Between two
stations, statics gives the rest: under a load w towards the bottom face and p along the member,

    d²M/ds² = -w,    V = dM/ds,    dN/ds = p,    d²v/ds² = -M / EI.

Each is a polynomial in ξ, the share of a segment's length, stored as (power, segment).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from rclife.arrays import Floats, Ints
from rclife.frame.elements import Elements
from rclife.frame.kernel import interface
from rclife.frame.layout import is_steep
from rclife.frame.loading import Loading
from rclife.frame.mesh import Mesh

# Enough for a deflection that the axial force has amplified twice.
_POWERS = 10


@dataclass(frozen=True)
class Equilibrium:
    """One sample's state, as the kernel found it. Arrays are by segment end unless they say."""

    loading: Loading
    # By degree of freedom, with the movements of the supports.
    displacements: Floats
    moment: Floats
    axial: Floats
    # Curvature over moment, and shear strain over shear force.
    flexibility: Floats
    shear_flexibility: Floats
    # Each member's bow, and then each member's sway.
    imperfections: Floats


class Points(NamedTuple):
    """Places along the members: a segment, and a share of its length."""

    segment: Ints
    share: Floats

    def of(self, polynomials: Floats) -> Floats:
        own = polynomials[:, self.segment]
        return np.asarray(polynomial.polyval(self.share, own, tensor=False), float)


class Statics(NamedTuple):
    """Resultants (Fx, Fy, Mz) about one point, which add up to nothing in equilibrium."""

    loads: Floats
    # The moment of the axial forces over the members' sway, Σ N Δ, imperfections included.
    second_order: Floats
    reactions: Floats


class InternalForces:
    """`axial`, `shear` and `moment`, and the displacements `x` and `y`, as polynomials.

    `unbalanced` is, by degree of freedom, what the members need beyond the loads: the reaction at
    a support, and elsewhere the residual that the solver left.
    """

    def __init__(self, elements: Elements, state: Equilibrium, second_order: bool) -> None:
        self.mesh = mesh = elements.mesh
        self.displacements, self._loads = state.displacements, state.loading.nodal[:, 0]
        loading, length, moved = state.loading, mesh.length, state.displacements[mesh.dofs]
        spans = list(mesh.spans.values())
        face = np.array([span.face for span in spans])[mesh.member]
        cos, sin = np.array([span.axis for span in spans])[mesh.member].T

        pushed = polynomial.polyint(_linear(loading.along[:, 0]))[:_POWERS] * length
        self.axial = pushed + _linear(np.repeat(state.axial[::2], 2))
        bulge = _sag(_linear(loading.transverse[:, 0]), length)
        self.moment = _linear(state.moment) + bulge
        # As the check of shear reads it: under second-order effects, normal to a segment's chord.
        self.shear = polynomial.polyder(self.moment) / length

        # An element has one axial force for its second-order effects.
        free = elements.actions(loading, np.zeros((len(mesh.spring_dofs), 1))).stations
        thrust = (state.axial - free[elements.station, interface.FREE_FORCE, 0])[::2]
        flexibility = state.flexibility.reshape(-1, 2).mean(axis=1)
        sag = _sag(_linear(state.moment * state.flexibility) + bulge * flexibility, length)
        sag += bulge * state.shear_flexibility[::2]
        if second_order:
            sag += _sag(thrust * flexibility * sag, length)
            self.moment += thrust * sag
        start, end = moved[:, 2] * mesh.arms[:, 0], -moved[:, 5] * mesh.arms[:, 1]
        arms = np.column_stack([start, end]).ravel()
        self.x = _linear(moved[:, [0, 3]].ravel()) - sin * _linear(arms) + face * sin * sag
        self.y = _linear(moved[:, [1, 4]].ravel()) + cos * _linear(arms) - face * cos * sag

        lean = _initial_lean(elements, state.imperfections, face)
        lean += second_order * np.einsum("ij,ij->i", mesh.kinematics[:, 3], moved)
        chord_force = state.axial[::2] + loading.end_shares(loading.along)[::2, 0]
        overturning = thrust * length * lean
        basic = np.column_stack([state.moment.reshape(-1, 2), chord_force, -overturning])
        needed = np.einsum("ij,ijk->ik", basic, mesh.kinematics)
        on_arms = second_order * thrust[:, None] * mesh.arms * moved[:, [2, 5]]
        needed[:, [2, 5]] -= on_arms
        self._overturning = float(overturning.sum() + on_arms.sum())
        self.unbalanced = -self._loads
        np.add.at(self.unbalanced, mesh.dofs, needed)

    @property
    def reactions(self) -> Floats:
        """By degree of freedom; zero where there is no support."""
        layout, reactions = self.mesh.layout, np.zeros(self.mesh.dof_count)
        dofs = [self.mesh.dof(*support) for support in (*layout.held, *layout.springs)]
        reactions[dofs] = self.unbalanced[dofs]
        return reactions

    def statics(self, about: tuple[float, float]) -> Statics:
        """Sum the loads and the reactions, each at its place on the frame as drawn."""
        levers = _rigid_motions(self.mesh, about)
        overturning = np.array([0.0, 0.0, self._overturning])
        return Statics(levers @ self._loads, overturning, levers @ self.reactions)

    def transverse(self) -> Floats:
        """Return the displacement across each member: up, or to the right if it is steep."""
        cos, sin = np.array([span.axis for span in self.mesh.spans.values()])[self.mesh.member].T
        steep = np.array([is_steep((0.0, 0.0), span.axis) for span in self.mesh.spans.values()])
        return np.where(steep[self.mesh.member], -1.0, 1.0) * (cos * self.y - sin * self.x)


def turning_points(polynomials: Floats) -> Points:
    """Return where some polynomials have a maximum or a minimum inside their segment."""
    slopes, edges = np.asarray(polynomial.polyder(polynomials), float), np.linspace(0.0, 1.0, 9)
    rising = polynomial.polyval(edges, slopes) > 0
    segment, cell = np.nonzero(rising[:, :-1] != rising[:, 1:])
    low, high = edges[cell], edges[cell + 1]
    own, rose = slopes[:, segment], rising[segment, cell]
    for _ in range(30 if segment.size else 0):
        middle = (low + high) / 2
        before = (polynomial.polyval(middle, own, tensor=False) > 0) == rose
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return Points(segment, (low + high) / 2)


def _linear(by_end: Floats) -> Floats:
    line = np.zeros((_POWERS, len(by_end) // 2))
    line[0], line[1] = by_end[::2], by_end[1::2] - by_end[::2]
    return line


def _sag(curvature: Floats, length: Floats) -> Floats:
    """Solve d²v/ds² = -curvature, with v = 0 at both ends. A load gives its moment likewise."""
    sag = np.zeros_like(curvature)
    powers = np.arange(2, _POWERS)[:, None]
    sag[2:] = -curvature[:-2] / (powers * (powers - 1)) * length**2
    sag[1] = -sag.sum(axis=0)
    return sag


def _initial_lean(elements: Elements, imperfections: Floats, face: Floats) -> Floats:
    """Return the anticlockwise rotation of each segment by the sway and its member's bow."""
    mesh, kernel = elements.mesh, elements.frame
    geometry = kernel.elements[kernel.element[elements.station[::2]]]
    offsets = kernel.stations[elements.station, interface.BOW]
    bowing = geometry[:, interface.BOW_CHORD] - face * (offsets[1::2] - offsets[::2]) / mesh.length
    swaying = geometry[:, interface.SWAY_CHORD]
    bows, sways = imperfections.reshape(2, -1)[:, mesh.member]
    return sways * swaying + bows * bowing


def _rigid_motions(mesh: Mesh, about: tuple[float, float]) -> Floats:
    """Return the displacements (3, dof) of a unit move right, one up, and a unit rotation."""
    places = {mesh.dof(node, "x"): place for node, place in mesh.layout.nodes.items()}
    places |= {mesh.dofs[h.ends[1] // 2, 0]: h.position for h in mesh.hinges if len(h.ends) == 2}
    across, (x, y) = np.array(list(places)), (np.array(list(places.values())) - about).T
    motions = np.zeros((3, mesh.dof_count))
    motions[2] = 1.0
    motions[0, across] = motions[1, across + 1] = 1.0
    motions[2, across], motions[2, across + 1] = -y, x
    return motions
