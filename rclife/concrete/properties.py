"""What the rest of the program asks of a section, drawn or given.

Axial forces are positive in compression, and come as (forces,) for all samples or as (forces,
samples). Results are read-only, in the order sagging, hogging; a symmetric section gives one object
twice.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from rclife.arrays import Floats, Sampled
from rclife.concrete.backbone import drawn_backbone
from rclife.concrete.confinement import core_until_ties_break
from rclife.concrete.cracking import cracked_ratio, cracking_moment
from rclife.concrete.domain import Domain, Edge, Limited
from rclife.concrete.fibre import moment_curvature
from rclife.concrete.given import given_backbone, given_stiffness, given_strength
from rclife.concrete.physical import physical, physical_concrete, physical_shape
from rclife.concrete.rotation import rotation_capacity
from rclife.concrete.section import AnySection, GivenSection, GivenStrength, Section
from rclife.concrete.shear import shear_resistance
from rclife.concrete.strength import Backbone, Resistance, Stiffness, Strength
from rclife.concrete.stress_block import stress_block
from rclife.memo import for_latest, remembered

Kind = TypeVar("Kind", Strength, Resistance)
Properties = Mapping[str, Sampled]

_POISSON = 0.2


def stiffness(section: AnySection) -> Stiffness:
    """EI, EA and GA of the gross concrete section."""
    if isinstance(section, GivenSection):
        return given_stiffness(section)
    shape, modulus = physical_shape(section.shape), physical_concrete(section.concrete).modulus
    return Stiffness(
        bending=modulus * shape.inertia,
        axial=modulus * shape.area,
        shear=modulus / (2 + 2 * _POISSON) * shape.shear_area,
    )


def backbone_stiffness(section: AnySection) -> Stiffness:
    """The stiffnesses that go with a backbone. A drawn section has half its gross GA, for its
    cracks (Elwood and Eberhard, 2009), and cracks as a tie."""
    gross = stiffness(section)
    if isinstance(section, GivenSection):
        return gross
    real = physical(section)
    bars = sum(layer.area * layer.steel.modulus for layer in real.layers)
    cracking = (gross.axial + bars) * real.concrete.tensile_strength / real.concrete.modulus
    return replace(gross, shear=gross.shear / 2, cracking_tension=cracking, bars=bars)


@remembered
def axial_limits(section: AnySection) -> tuple[Sampled, Sampled]:
    """The ends of the N-M domain: the largest tension and compression, both positive. With unequal
    faces it takes the moment `centre` to reach them. They are infinite for a given section."""
    if isinstance(section, GivenSection):
        return np.inf, np.inf
    pulled, pressed = _limited(section).ends
    return 0.0 - pulled.force, pressed.force


@remembered
def squash_eccentricity(section: AnySection) -> Sampled:
    """How far above the gross centroid the squash load acts."""
    if isinstance(section, GivenSection):
        return 0.0
    pressed = _limited(section).ends[1]
    return pressed.moment / np.maximum(pressed.force, 1.0)


def follows_axial_force(section: AnySection) -> bool:
    """Whether the moments depend on the axial force, as those of every drawn section do."""
    return isinstance(section, Section)


def shear_follows_axial_force(section: AnySection) -> bool:
    """Whether the shear resistance can depend on the axial force. The default does so only below
    the minimum stirrups, to which corrosion may bring any section."""
    return isinstance(section, Section) and section.shear not in ("nbr6118", "none")


def shear_follows_moment(section: AnySection) -> bool:
    """Whether `shear_per_moment` or `shear_per_square` can be other than zero."""
    return isinstance(section, Section) and section.shear == "critical_crack"


def strength(section: AnySection, axial: Floats, size: int) -> tuple[Strength, Strength]:
    """All that a hinge needs."""
    return _both_signs(Strength, _strength, section, axial, size)


@remembered
def resistance(section: AnySection, axial: Floats, size: int) -> tuple[Resistance, Resistance]:
    """Mu and Vu alone, which for `stress_block` are closed formulas."""
    return _both_signs(Resistance, _resistance, section, axial, size)


def backbone(section: AnySection, axial: Floats, size: int) -> tuple[Backbone, Backbone]:
    """The curves of the model `moment_curvature`."""
    return strength_and_backbone(section, axial, size)[1]


def strength_and_backbone(
    section: AnySection, axial: Floats, size: int
) -> tuple[tuple[Strength, Strength], tuple[Backbone, Backbone]]:
    """Both, at the cost of `backbone` alone."""
    shape = (len(axial), size)
    if isinstance(section, GivenSection):
        strengths = strength(section, axial, size)
        curves = [given_backbone(section, sign) for sign in _given_signs(section)]
    else:
        domain = _domain(section, axial)
        strengths = _collected(Strength, [_strength(domain, e) for e in domain.edges], shape)
        curves = [_backbone(domain, edge) for edge in domain.edges]
    spread = [
        Backbone(*(np.broadcast_to(v, (*v.shape[:-2], *shape)) for v in vars(curve).values()))
        for curve in curves
    ]
    return strengths, (spread[0], spread[-1])


def _both_signs(
    kind: type[Kind],
    analyse: Callable[[Domain, Edge], Properties],
    section: AnySection,
    axial: Floats,
    size: int,
) -> tuple[Kind, Kind]:
    found: list[Properties]
    if isinstance(section, GivenSection):
        found = [given_strength(section, sign) for sign in _given_signs(section)]
    else:
        domain = _domain(section, axial)
        found = [analyse(domain, edge) for edge in domain.edges]
    return _collected(kind, found, (len(axial), size))


def _given_signs(section: GivenSection) -> list[GivenStrength]:
    alike = section.hogging is section.sagging
    return [section.sagging] if alike else [section.sagging, section.hogging]


def _domain(section: Section, axial: Floats) -> Domain:
    return Domain(_limited(section), np.asarray(axial, dtype=float).reshape(len(axial), -1))


@for_latest
def _limited(section: Section) -> Limited:
    """A section's strength and its axial limits are asked for one after the other."""
    return Limited(physical(section))


def _collected(
    kind: type[Kind], found: list[Properties], shape: tuple[int, int]
) -> tuple[Kind, Kind]:
    signs = [
        kind(*(np.broadcast_to(own.get(field.name, 0.0), shape) for field in fields(kind)))
        for own in found
    ]
    return signs[0], signs[-1]


def _resistance(domain: Domain, edge: Edge) -> Properties:
    return {
        "ultimate_moment": domain.ultimate_moment(edge),
        "centre": domain.centre,
        **shear_resistance(edge.bending, edge.axial)._asdict(),
    }


def _strength(domain: Domain, edge: Edge) -> Properties:
    bending, ultimate = edge.bending, domain.ultimate_moment(edge)
    centre = edge.sign * domain.centre
    if bending.section.bending == "fibre":
        curve, yielding = edge.curve, edge.yield_moment - centre
        cracking = np.sign(ultimate) * np.maximum(
            cracking_moment(bending, edge.axial) - centre, 0.0
        )
    else:
        # The curve with no axial force, scaled to the block's moment.
        curve = moment_curvature(bending, np.zeros((1, 1)))
        scale = ultimate / np.maximum(curve.ultimate_moment, 1e-9)
        cracking, yielding = scale * cracking_moment(bending, 0.0), scale * curve.yield_moment
    base, per_span = rotation_capacity(bending, curve.plastic_curvature, _neutral_axis(edge))
    return {
        **_resistance(domain, edge),
        "cracking_moment": cracking,
        "yield_moment": np.clip(yielding, 0.0, ultimate),
        "rotation_base": base,
        "rotation_per_span": per_span,
        "cracked_ratio": cracked_ratio(bending),
    }


def _backbone(domain: Domain, edge: Edge) -> Backbone:
    centre, ultimate = edge.sign * domain.centre, domain.ultimate_moment(edge)
    bending, axial, section = edge.bending, edge.axial, edge.bending.section
    # A hinge outlasts the code's crushing strain, which sets Mu.
    curve = (
        moment_curvature(bending, axial, core_until_ties_break(section))
        if section.stirrups
        else edge.curve
    )
    return drawn_backbone(bending, axial, curve, centre, ultimate, _neutral_axis(edge))


def _neutral_axis(edge: Edge) -> Sampled:
    """The x of a rule for the rotation capacity."""
    if edge.bending.section.bending == "fibre":
        return edge.curve.neutral_axis
    return stress_block(edge.bending).neutral_axis
