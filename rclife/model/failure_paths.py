"""The modes in which a frame can fail, and the path that each sample takes through them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats
from rclife.case import Case
from rclife.case.schema.limit_states import Damage
from rclife.frame.kernel.interface import DAMAGE_EVENT, YIELD_EVENT
from rclife.model.checks import Checks, ModelError
from rclife.model.path_order import NONE, TOGETHER, order_modes

PEAK, UNRESOLVED = "mechanism", "unresolved"

# The number of the mode that ends a path, or NONE, and then those of its hinges in order.
FailurePath = tuple[int, ...]


class Mode(NamedTuple):
    """A cause at a hinge, or anywhere between the ends of a member."""

    cause: str
    location: str | None = None

    @property
    def brittle(self) -> bool:
        return self.cause not in ("bending", PEAK, UNRESOLVED)

    def __str__(self) -> str:
        return f"{self.cause} {self.location}" if self.location else self.cause


class FailurePaths:
    """The `modes` are the hinges that a path goes on from, its endings, the peak, and its loss.

    A history has a tree for each step, so it joins the hinges within a span, and those that form
    together. A run with no time lists every hinge, at its damage limit if it has one.
    """

    def __init__(self, case: Case, checks: Checks, error: ModelError) -> None:
        self.checks, members = checks, list(checks.mesh.spans)
        inner = [hinge for hinge in checks.mesh.hinges if case.time and len(hinge.ends) > 1]
        spans = {hinge.name: members[hinge.member] for hinge in inner}
        self._gap, self._longest = (TOGETHER, 6) if case.time else (0.0, 8)
        states = () if case.time else case.frame_limit_states.values()
        limit = next((state.threshold for state in states if isinstance(state, Damage)), None)
        self.hinge_event = f"reach a damage of {limit}" if limit else "yield"
        self.events: dict[Mode, tuple[int, ...]] = defaultdict(tuple)
        for hinge in () if checks.elastic else checks.hinges():
            events = checks.at_hinge(DAMAGE_EVENT if limit else YIELD_EVENT, hinge, limit)
            self.events[Mode("bending", spans.get(hinge.name, hinge.name))] += events
        self.hinges = len(self.events)
        for (cause, location), events in checks.endings(error):
            self.events[Mode(cause, spans.get(location, location))] += events
        self.modes = [*self.events, Mode("buckling" if checks.elastic else PEAK), Mode(UNRESOLVED)]

    def count(
        self, factors: Floats, applied: Floats, weights: Floats | None = None
    ) -> dict[FailurePath, float]:
        """Count the samples on each path up to the applied factor, from (mode, sample) factors."""
        paths = np.empty((len(applied), self._longest + 2), np.int64)
        codes = np.empty(len(applied), np.int64)
        order_modes(np.ascontiguousarray(factors), self.hinges, applied, self._gap, paths, codes)
        (some,) = np.nonzero(codes)
        _, first, which = np.unique(codes[some], return_index=True, return_inverse=True)
        counts = np.bincount(which, None if weights is None else weights[some]).tolist()
        found = (path[: [*path, NONE].index(NONE, 1)] for path in paths[some[first]].tolist())
        return dict(zip(map(tuple, found), counts, strict=True))

    def spell(self, path: FailurePath) -> tuple[list[Mode | None], Mode | None]:
        """Return the hinges of a path, with None for more than are listed, and its ending."""
        ending, *hinges = (self.modes[number] if number >= 0 else None for number in path)
        return hinges, ending
