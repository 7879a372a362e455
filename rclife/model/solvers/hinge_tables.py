"""The hinge tables of a frame's sites, for a batch of samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.concrete import properties as concrete
from rclife.concrete.section import AnySection, Section
from rclife.concrete.strength import Resistance, Strength
from rclife.frame.hinge_table import ForceGrid, HingeTable, hinge_table
from rclife.frame.laws import Law
from rclife.memo import remembered
from rclife.model.frame import Frame
from rclife.model.sections import take_sections

# The grid's spacing, as shares of the squash load: closer where there is little steel.
_WIDEST_SPACING, _NARROWEST_SPACING = 1 / 24, 1 / 60


@dataclass(frozen=True)
class Tables:
    """A batch's sections by site, and their hinge tables; sites that share a section share one."""

    sections: Sequence[AnySection]
    tables: Sequence[HingeTable]
    table_of_site: Ints

    def take(self, samples: Ints) -> Self:
        """Return the tables of some samples."""
        tables = [table.take(samples) for table in self.tables]
        return type(self)(take_sections(self.sections, samples), tables, self.table_of_site)


class Tabulator:
    """Turns sections into hinge tables, over ranges of axial force (least or greatest, site)."""

    def __init__(self, frame: Frame, site_of_zone: Ints, rotations: bool) -> None:
        """With `rotations`, some event needs the rotation capacities."""
        self._law, self._site_of_zone, plan = frame.law, site_of_zone, frame.case.plan
        self._shears = plan.shear_deformation
        grids = [
            force_grid(section, frame.law.has_backbone) for section in frame.mean_sections.values()
        ]
        # Zero where the constants do not follow the axial force.
        self._spacing = np.array([grid.spacing if grid else 0.0 for grid in grids])
        self.follows_axial_force = bool(self._spacing.any())
        self._needs_curve = frame.law.damages or plan.distributed_cracking or rotations
        self.expected = np.tile([[np.inf], [-np.inf]], len(grids))

    def strayed(self, tables: Tables, least: Floats, greatest: Floats) -> Bools:
        """Tell which samples' forces (zone, sample) left the tables."""
        covered = np.array([table.grid.covered for table in tables.tables])[tables.table_of_site]
        low, high = np.where(self._spacing > 0, covered.T, [[-np.inf], [np.inf]])[
            :, self._site_of_zone, None
        ]
        return np.asarray(((least < low) | (greatest > high)).any(axis=0))

    def ranges(self, least: Floats, greatest: Floats, spare: float) -> Floats:
        """Return the ranges of forces (zone, sample), wider by `spare` levels."""
        ranges = np.tile([[np.inf], [-np.inf]], len(self._spacing))
        np.minimum.at(ranges[0], self._site_of_zone, least.min(axis=1))
        np.maximum.at(ranges[1], self._site_of_zone, greatest.max(axis=1))
        return np.asarray(ranges + [[-1], [1]] * (spare * self._spacing))

    def tabulate(
        self,
        sections: Sequence[AnySection],
        size: int,
        ranges: Floats,
        earlier: Tables | None = None,
    ) -> Tables:
        """Tabulate each distinct section object once, unless the `earlier` tables have it."""
        numbers: dict[int, int] = {}
        table_of_site = np.array([numbers.setdefault(id(each), len(numbers)) for each in sections])
        tables = []
        for number in range(len(numbers)):
            (sites,) = np.nonzero(table_of_site == number)
            section, site = sections[sites[0]], int(sites[0])
            if earlier and earlier.sections[site] is section:
                tables.append(earlier.tables[earlier.table_of_site[site]])
            else:
                tables.append(self.table(section, site, size, ranges[:, sites]))
        return Tables(sections, tables, table_of_site)

    def table(self, section: AnySection, site: int, size: int, forces: Floats) -> HingeTable:
        """Tabulate one site's section, over some forces (least or greatest, ...)."""
        spacing, least, greatest = self._spacing[site], forces[0].min(), forces[1].max()
        grid = ForceGrid(spacing or 1.0)
        if spacing and least <= greatest:
            # No section outlives twice its mean squash load.
            end = 2 * spacing / _NARROWEST_SPACING
            grid = grid.covering(*np.clip([least, greatest], -end, end))
        return _table(section, grid, size, self._law, self._shears, self._needs_curve)


@remembered
def _table(
    section: AnySection, grid: ForceGrid, size: int, law: Law, shears: bool, needs_curve: bool
) -> HingeTable:
    stiffness = (concrete.backbone_stiffness if law.has_backbone else concrete.stiffness)(section)
    if not shears:
        stiffness = replace(stiffness, shear=np.inf)
    curves = None
    if law.has_backbone:
        strengths, curves = concrete.strength_and_backbone(section, grid.forces, size)
    elif needs_curve:
        strengths = concrete.strength(section, grid.forces, size)
    else:
        sagging, hogging = concrete.resistance(section, grid.forces, size)
        first = _as_strength(sagging)
        strengths = first, first if hogging is sagging else _as_strength(hogging)
    return hinge_table(law, grid, stiffness, concrete.axial_limits(section), strengths, curves)


def _as_strength(resistance: Resistance) -> Strength:
    """Fill in the properties that the model at hand does not read."""
    moment, unread = resistance.ultimate_moment, np.ones((1, 1))
    return Strength(
        cracking_moment=moment,
        yield_moment=moment,
        rotation_base=unread,
        rotation_per_span=unread,
        cracked_ratio=unread,
        **vars(resistance),
    )


def force_grid(section: AnySection, backbone: bool = False) -> ForceGrid | None:
    """Return the grid of forces for a section at the means, or None if no force changes it."""
    if not isinstance(section, Section):
        return None
    if not (
        backbone
        or concrete.follows_axial_force(section)
        or concrete.shear_follows_axial_force(section)
    ):
        return None
    tension, squash = (float(np.max(limit)) for limit in concrete.axial_limits(section))
    return ForceGrid(
        float(np.clip(tension / 2, _NARROWEST_SPACING * squash, _WIDEST_SPACING * squash))
    )
