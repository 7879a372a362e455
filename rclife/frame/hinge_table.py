"""A section's hinge constants over a range of axial forces, as the kernel reads them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rclife.arrays import Floats, Ints, Sampled
from rclife.concrete.strength import BACKBONE_POINTS, Backbone, Stiffness, Strength
from rclife.frame.hinge_constants import UNLIMITED
from rclife.frame.kernel import interface
from rclife.frame.laws import Law

# A section with no strength keeps this curvature's worth of moment, and this strain's worth of
# force: nothing against any load, but enough to keep the equations solvable.
LEAST_CURVATURE, _LEAST_STRAIN = 1e-7, 1e-9
_LEAST_CRACKED_RATIO, _LEAST_BARE = 0.01, 1e-3
_USUAL_CURVATURE = 0.01
# A force may pass the last level by this share of the spacing.
_OVERHANG = 0.005
# EA over EI, per m², of a section whose EA is not given.
RIGID_AXIAL = 1e5
# The fields that are moments.
_MOMENTS = np.r_[
    : interface.ROTATION, interface.CENTRE, interface.CURVE_EFFECTIVE : interface.PEAK_ROTATION
]


@dataclass(frozen=True)
class ForceGrid:
    """Evenly spaced axial forces, from `first * spacing` to `last * spacing`."""

    spacing: float = 1.0
    first: int = 0
    last: int = 0

    @property
    def forces(self) -> Floats:
        return self.spacing * np.arange(self.first, self.last + 1, dtype=np.float64)

    def covering(self, least: float, greatest: float) -> Self:
        """Return grid of the same spacing around a range of forces."""
        first = math.floor(least / self.spacing + _OVERHANG)
        last = math.ceil(greatest / self.spacing - _OVERHANG)
        return type(self)(self.spacing, first, max(first, last))

    @property
    def covered(self) -> tuple[float, float]:
        """The least and the greatest force that the grid serves."""
        return (self.first - _OVERHANG) * self.spacing, (self.last + _OVERHANG) * self.spacing


@dataclass(frozen=True)
class HingeTable:
    """What the kernel needs of the stations that share a section."""

    grid: ForceGrid
    # (row, sample) and (level, sign, field, sample); see kernel.interface.
    properties: Floats
    constants: Floats

    def take(self, samples: Ints) -> Self:
        """Return the table of some samples."""
        properties, constants = self.properties.take(samples, -1), self.constants.take(samples, -1)
        return type(self)(self.grid, properties, constants)

    def strengthened(self, bending: Sampled, shear: Sampled) -> Self:
        """Multiply the resistances by model errors: the moments and axial limits, and Vu."""
        bending, shear = np.maximum(bending, 1e-6), np.maximum(shear, 1e-6)
        properties, constants = self.properties.copy(), self.constants.copy()
        properties[[interface.TENSION_LIMIT, interface.SQUASH_LOAD, interface.MOMENT_SCALE]] *= (
            bending
        )
        constants[:, :, _MOMENTS[constants.shape[2] > _MOMENTS]] *= bending
        constants[:, :, interface.SHEAR] *= shear
        if constants.shape[2] > interface.SHEAR_PER_SQUARE:
            constants[:, :, interface.SHEAR_PER_MOMENT] /= shear
            constants[:, :, interface.SHEAR_PER_SQUARE] /= shear**2
        return type(self)(self.grid, properties, constants)


def hinge_table(
    law: Law,
    grid: ForceGrid,
    stiffness: Stiffness,
    limits: tuple[Sampled, Sampled],
    strengths: tuple[Strength, Strength],
    backbones: tuple[Backbone, Backbone] | None,
) -> HingeTable:
    """Tabulate a section from its (tension, squash) limits, and its strengths and backbones in
    (sagging, hogging)."""
    fields = interface.CENTRE + int(strengths[0].centre.any())
    if any(sign.shear_per_moment.any() or sign.shear_per_square.any() for sign in strengths):
        fields = interface.SHEAR_PER_SQUARE + 1
    size, equal = strengths[0].ultimate_moment.shape[1], strengths[1] is strengths[0]
    constants = np.empty(
        (len(grid.forces), 2, interface.TABLE_FIELDS if backbones else fields, size)
    )
    least_moment = LEAST_CURVATURE * stiffness.bending
    for sign in range(1 if equal else 2):
        _fill(constants[:, sign], law, strengths[sign], least_moment)
        if backbones:
            _fill_backbone(constants[:, sign], backbones[sign], stiffness.bending)
    if equal:
        constants[:, 1] = constants[:, 0]
    properties = np.empty((interface.PROPERTY_ROWS, size))
    axial = np.where(np.isinf(stiffness.axial), RIGID_AXIAL * stiffness.bending, stiffness.axial)
    properties[interface.BENDING], properties[interface.AXIAL] = stiffness.bending, axial
    properties[interface.CRACKING_TENSION] = np.clip(stiffness.cracking_tension, 1.0, UNLIMITED)
    properties[interface.BARE_AXIAL] = np.clip(stiffness.bars, _LEAST_BARE * axial, axial)
    properties[interface.SHEARING] = np.minimum(stiffness.shear, UNLIMITED)
    for row, limit in zip((interface.TENSION_LIMIT, interface.SQUASH_LOAD), limits, strict=True):
        properties[row] = np.clip(limit, _LEAST_STRAIN * axial, UNLIMITED)
    strongest = constants[:, :, interface.YIELDING if law.yields else interface.ULTIMATE].max(
        axis=(0, 1)
    )
    usual = _USUAL_CURVATURE * stiffness.bending
    properties[interface.MOMENT_SCALE] = np.where(
        strongest < UNLIMITED, np.maximum(strongest, 0.01 * usual), usual
    )
    properties[interface.UNEQUAL] = not equal
    # In both signs: one face with few bars or none is usually meant.
    least = np.argmin(np.abs(grid.forces))
    properties[interface.WEAKER_CRACKED] = np.all(
        [sign.cracking_moment[least] > sign.ultimate_moment[least] for sign in strengths], axis=0
    )
    _fade_to_limits(constants, grid, properties, law)
    return HingeTable(grid, properties, constants)


def _fill(table: Floats, law: Law, strength: Strength, least: Sampled) -> None:
    ultimate = np.clip(strength.ultimate_moment, least, UNLIMITED)
    cracking = np.minimum(strength.cracking_moment, UNLIMITED)
    fields = (
        *law.calibrate(cracking, strength.yield_moment, ultimate),
        np.minimum(strength.rotation_base, UNLIMITED),
        strength.rotation_per_span,
        np.clip(strength.shear, least, UNLIMITED),
        np.clip(strength.cracked_ratio, _LEAST_CRACKED_RATIO, 1),
        strength.centre,
        strength.shear_per_moment,
        strength.shear_per_square,
    )
    for field, values in enumerate(fields[: table.shape[1]]):
        table[:, field] = values


def _fill_backbone(table: Floats, backbone: Backbone, bending: Sampled) -> None:
    """The points rise, however little the section has left."""
    least = LEAST_CURVATURE * bending / BACKBONE_POINTS
    effective = moment = np.zeros(1)
    for point, field in enumerate(
        (*range(interface.CURVE_EFFECTIVE, interface.CURVE_MOMENT), interface.YIELDING)
    ):
        effective = np.maximum(bending * backbone.curvatures[point], effective + least)
        moment = np.maximum(backbone.moments[point], moment + least)
        table[:, field], table[:, interface.CURVE_MOMENT + point] = effective, moment
    table[:, interface.ULTIMATE] = np.maximum(table[:, interface.ULTIMATE], moment)
    # As a rotation, since the slip length is unbounded where the curvature at yield vanishes.
    slip = backbone.slip_length * backbone.curvatures[-1]
    rest = (*backbone.peak_rotation, *backbone.softening_rotation, slip)
    for field, values in enumerate(rest, interface.PEAK_ROTATION):
        table[:, field] = values


def _fade_to_limits(constants: Floats, grid: ForceGrid, properties: Floats, law: Law) -> None:
    """Make the moments reach their last values at the axial limits, and not at the first level
    past them. Those values are zero, but for the centre of the domain."""
    fields, forces = _MOMENTS[constants.shape[2] > _MOMENTS], grid.forces
    fields = fields if law.yields else fields[fields >= interface.ULTIMATE]
    for level, force in enumerate(forces):
        inner = level - int(np.sign(force))
        if force == 0 or not 0 <= inner < len(forces):
            continue
        limit = properties[interface.SQUASH_LOAD if force > 0 else interface.TENSION_LIMIT]
        room = limit - abs(forces[inner])
        (beyond,) = np.nonzero((room > 0) & (room < grid.spacing))
        if beyond.size:
            place = np.ix_(np.arange(2), fields, beyond)
            near, last = (
                constants[inner][place],
                constants[level][place] * (fields == interface.CENTRE)[:, None],
            )
            constants[level][place] = near + (last - near) * grid.spacing / room[beyond]
