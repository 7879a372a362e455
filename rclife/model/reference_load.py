"""A frame under a raised load of a round size.

Where one variable only scales the raised load, the frame's capacity does not depend on that
variable. What concerns the capacity alone is worked out with the variable held at a power of two,
so that the variants of a sweep of that load ask the very same questions, and share the answers.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from rclife.arrays import Floats, Sampled
from rclife.case import Case
from rclife.model.frame import Frame
from rclife.model.inputs import Inputs
from rclife.model.load_variable import factored_variable
from rclife.model.scenarios import altering


@dataclass(frozen=True)
class ReferenceLoad:
    """A case whose scaling variable is a constant. Its draws are the others, in their order."""

    case: Case

    @cached_property
    def frame(self) -> Frame:
        return Frame(Inputs(self.case))

    @property
    def memo_key(self) -> object:
        return [getattr(self.case, key) for key in Case.model_fields]


@dataclass(frozen=True)
class Scaled:
    """A frame's reference load, which is `ratio` times its mean load."""

    reference: ReferenceLoad
    ratio: float

    def factors(self, of_reference: Sampled) -> Floats:
        """Return load factors of the frame itself. Those below zero belong to the held loads."""
        return np.where(np.greater(of_reference, 0), of_reference * self.ratio, of_reference)


_known: WeakKeyDictionary[Frame, Scaled | None] = WeakKeyDictionary()


def reference_load(frame: Frame) -> Scaled | None:
    """Return the same one to all who ask, so that its frame is built once."""
    if frame not in _known:
        _known[frame] = _found(frame)
    return _known[frame]


def _found(frame: Frame) -> Scaled | None:
    """Return None for an elastic frame, whose path ends at a multiple of its own load, and wherever
    more than the case decides the frame or its loads."""
    case = frame.case
    special = case.time or case.observations or case.combined_loads or case.has_movable_loads
    if special or not frame.law.yields or frame.is_altered or altering(case):
        return None
    if (load := factored_variable(frame.inputs)) is None:
        return None
    mean = frame.inputs.mean_of[load.name]
    size = 2.0 ** round(math.log2(mean))
    return Scaled(ReferenceLoad(case.with_constant(load.name, size)), size / mean)
