"""Names the samples whose sections are out of the ordinary, so that a run can count them."""

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from rclife.arrays import Bools
from rclife.concrete.bending import TRACE_AREA, Bending, is_symmetric
from rclife.concrete.materials import MPA
from rclife.concrete.physical import physical
from rclife.concrete.section import AnySection, GivenSection, Section
from rclife.concrete.shear import STRONGEST_CLASS, outside_range
from rclife.concrete.stress_block import stress_block
from rclife.memo import remembered


@remembered
def abnormal_samples(section: AnySection, size: int) -> dict[str, Bools]:
    """For each condition, the samples that are in it. The names complete "samples had ..."."""
    tests = _given_tests(section) if isinstance(section, GivenSection) else _drawn_tests(section)
    return {
        name: reduce(np.logical_or, found, np.zeros(size, bool)) for name, found in tests.items()
    }


def formulas_outside_range(sound: Section) -> dict[str, Bools]:
    """The conditions in which a formula that the section names does not hold."""
    sagging, hogging = (outside_range(Bending(sound, sign)) for sign in (True, False))
    outside = {name: sagging[name] | hogging[name] for name in sagging}
    if sound.bending == "stress_block":
        strong = np.greater(sound.concrete.fc, STRONGEST_CLASS * MPA)
        outside["fc > 90 MPa, outside the range of 'bending: stress_block'"] = strong
    return outside


def _drawn_tests(section: Section) -> dict[str, list[Any]]:
    layers, height, sound = section.layers, section.shape.height, physical(section)
    ties = [section.stirrups] if section.stirrups else []
    steels = [layer.steel for layer in layers] + [tie.steel for tie in ties]
    lengths = [section.shape.width, height, *(tie.spacing for tie in ties)]
    faces, signs = (
        {layer.face for layer in layers},
        (True,) if is_symmetric(sound) else (True, False),
    )
    return {name: [flags] for name, flags in formulas_outside_range(sound).items()} | {
        "fc <= 0": [_not_positive(section.concrete.fc)],
        "fy <= 0": [_not_positive(steel.fy) for steel in steels],
        "fu < fy": [steel.fu < steel.fy for steel in steels],
        "a dimension <= 0": [_not_positive(length) for length in lengths],
        "bars outside the section": [
            _not_positive(np.minimum(layer.depth, height - layer.depth)) for layer in layers
        ],
        "no steel left at a face": [
            _not_positive(sum(layer.area for layer in layers if layer.face == face))
            for face in faces
        ],
        "crushing before yield": [
            _is_over_reinforced(Bending(sound, sagging)) for sagging in signs
        ],
    }


def _given_tests(section: GivenSection) -> dict[str, list[Any]]:
    signs = (section.sagging, section.hogging)
    stiffnesses = (section.bending_stiffness, section.axial_stiffness, section.shear_stiffness)
    values = [*stiffnesses, *(value for sign in signs for value in vars(sign).values())]
    return {
        "a given property < 0": [~np.greater_equal(v, 0) for v in values if v is not None],
        "My > Mu": [
            sign.yield_moment > sign.ultimate_moment
            for sign in signs
            if sign.yield_moment is not None and sign.ultimate_moment is not None
        ],
    }


def _is_over_reinforced(bending: Bending) -> Any:
    """In pure bending, by the stress block; in `fibre` the compression bars take their share."""
    section = bending.section
    if section.bending == "fibre":
        opposite = Bending(section, not bending.sagging).tension_area
        share = np.maximum(1 - opposite / (bending.tension_area + TRACE_AREA), 0.0)
        layers = tuple(replace(layer, area=share * layer.area) for layer in section.layers)
        bending = Bending(replace(section, layers=layers), bending.sagging)
    return stress_block(bending).share_of_yield < 1


def _not_positive(value: Any) -> Any:
    return ~np.greater(value, 0)
