"""A section's N-M domain: its two edges at each axial force, and the centre between them.

Moments are about the centroid of the gross section. With unequal faces the domain leans, and near
each of its ends it leaves out M = 0: both edges then have the same sign.
"""

from functools import cached_property

import numpy as np

from rclife.arrays import Floats, Sampled
from rclife.concrete.axial import (
    Resultant,
    compression_end,
    even_compression,
    even_tension,
    tension_end,
)
from rclife.concrete.bending import Bending, is_symmetric, strain_limits
from rclife.concrete.block_interaction import block_ends, block_moment
from rclife.concrete.curve import NO_MOMENT
from rclife.concrete.fibre import Curve, moment_curvature
from rclife.concrete.section import Section


class Limited:
    """A physical section, with the ends of its domain."""

    def __init__(self, section: Section) -> None:
        self.section = section

    @cached_property
    def ends(self) -> tuple[Resultant, Resultant]:
        """In tension and in compression."""
        if self.section.bending == "stress_block":
            return block_ends(self.section)
        return tension_end(self.section), compression_end(self.section)


class Edge:
    """One sign of moment of a physical section, at forces of (forces, samples or 1)."""

    def __init__(self, bending: Bending, axial: Floats) -> None:
        self.bending, self.axial = bending, axial
        self.sign = 1.0 if bending.sagging else -1.0

    @cached_property
    def curve(self) -> Curve:
        return moment_curvature(self.bending, self.axial)

    @cached_property
    def moment(self) -> Sampled:
        """The largest in this sign."""
        if self.bending.section.bending == "stress_block":
            return block_moment(self.bending, self.axial)
        return self._completed(self.curve.ultimate_moment, at_yield=False)

    @property
    def yield_moment(self) -> Floats:
        """By fibres."""
        return self._completed(self.curve.yield_moment, at_yield=True)

    def _completed(self, moment: Floats, at_yield: bool) -> Floats:
        """Where an even strain already passes the limit, go straight from there to the end."""
        missing = moment == NO_MOMENT
        if not missing.any():
            return moment
        section = self.bending.section
        pulled, pressed = tension_end(section), compression_end(section)
        limits = [both[0 if at_yield else 1] for both in strain_limits(section.layers)]
        in_tension = _between(even_tension(section, limits), pulled, self.axial)
        in_compression = pressed.moment
        if at_yield:
            (start,) = even_compression(section, section.concrete.peak_strain)
            in_compression = _between(start, pressed, self.axial)
        closing = np.where(self.axial < 0, in_tension, (self.axial > 0) * in_compression)
        return np.where(missing, self.sign * closing, moment)


class Domain:
    """Both edges. A symmetric section has one, which serves both signs."""

    def __init__(self, limited: Limited, axial: Floats) -> None:
        section = limited.section
        signs = (True,) if is_symmetric(section) else (True, False)
        self.edges = [Edge(Bending(section, sagging), axial) for sagging in signs]
        upper, lower = self.edges[0].moment, -self.edges[-1].moment
        self.centre: Sampled = 0.0
        if axial.any():
            pulled, pressed = limited.ends
            past = (axial <= pulled.force) | (axial >= pressed.force)
            tip = np.where(axial < 0, pulled.moment, (axial > 0) * pressed.moment)
            tip = tip if len(signs) > 1 else np.zeros(1)
            middle = (upper + lower) / 2
            upper = np.where(past, tip, np.maximum(upper, middle))
            lower = np.where(past, tip, np.minimum(lower, middle))
            self.centre = np.clip(0.0, lower, upper)
        self._ultimate = {1.0: upper - self.centre, -1.0: self.centre - lower}

    def ultimate_moment(self, edge: Edge) -> Floats:
        """Measured from the centre."""
        return np.maximum(self._ultimate[edge.sign], 0.0)


def _between(start: Resultant, end: Resultant, force: Floats) -> Floats:
    gap = end.force - start.force
    along = (force - start.force) / np.where(np.abs(gap) > 1e-9, gap, np.inf)
    return start.moment + np.clip(along, 0.0, 1.0) * (end.moment - start.moment)
