"""The order in which a case's loads and settlements go on, and the load factor along the way."""

from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats
from rclife.case import Case
from rclife.case.schema.analysis import SETTLEMENTS

# The share of the factors below 1 that stands for a stage with no load of its own.
LAST_STRETCH = 0.1
# An elastic frame has no peak, so its path ends at this many times the highest load of the case:
# a sample's own, or the mean load if that is more. What lies beyond is only bounded.
ELASTIC_REACH = 5.0
# An elastic frame that is judged in its final state gets this much more load, to find how fast
# each check is used up; and that rate counts as no less than this share of the utilisation.
TRIAL_LOAD = LEAST_RATE = 0.05


class LoadStage(NamedTuple):
    """Load cases that go on together, while the load factor rises from `start` to `end`.

    An open stage has no end: its loads grow by their own size for each unit of the factor.
    """

    cases: tuple[str, ...]
    start: float
    end: float | None = None
    # The factors that a collapse within the stage spans, where they differ.
    collapse_span: tuple[float, float] | None = None

    def factor(self, progress: Floats, of_collapse: bool = False) -> Floats:
        """Turn a multiple of the stage's own loads into the load factor."""
        if self.end is None:
            return self.start + progress
        start, end = (of_collapse and self.collapse_span) or (self.start, self.end)
        return start + (end - start) * progress


def raised_cases(case: Case) -> tuple[str, ...]:
    """Return the load cases that the load factor multiplies: `increase`, or else all."""
    return case.plan.increase or tuple(sorted(case.loads))


def is_staged(case: Case) -> bool:
    """Tell whether a case with no `increase` has stages or settlements to go through."""
    settles = bool(case.moved_supports)
    return not case.plan.increase and (settles or len(_acting(case, False)) > 1)


def load_path(case: Case, settled: bool, whole: bool = False) -> list[LoadStage]:
    """Return the stages from no load; the last is open. Events before `increase` lie below 0.

    With `whole`, the open stage starts from the whole load, even where one stage would do.
    """
    stages, raised = _acting(case, settled), raised_cases(case)
    if case.plan.increase:
        count = len(stages) - 1
        held = [LoadStage(stages[at], at - count, at + 1 - count) for at in range(count)]
        if whole:
            return [*held, LoadStage(raised, 0.0, 1.0), LoadStage(raised, 1.0)]
        return [*held, LoadStage(raised, 0.0)]
    if len(stages) == 1 and SETTLEMENTS not in stages[0] and not whole:
        return [LoadStage(raised, 0.0)]
    # Settlement alone seldom brings a frame down, so for collapse the loads before it span all
    # the factors from 0 to 1.
    settles_last = stages[-1] == (SETTLEMENTS,)
    loaded, top = len(stages) - settles_last, 1 - LAST_STRETCH * settles_last
    shares = [(at / loaded, (at + 1) / loaded) for at in range(loaded)]
    path = [LoadStage(stages[at], top * a, top * b, (a, b)) for at, (a, b) in enumerate(shares)]
    return [*path, *(LoadStage(last, top, 1.0) for last in stages[loaded:]), LoadStage(raised, 1.0)]


def final_state_factor(use: Floats, rate: Floats) -> Floats:
    """Return the load factor at which an elastic check fails, from its utilisation under the
    whole load and that utilisation's rate of growth. It is at most 1 just where `use` reaches 1."""
    with np.errstate(divide="ignore"):
        return 1 + (1 - use) / np.maximum(rate, LEAST_RATE * np.maximum(abs(use), abs(rate)))


def _acting(case: Case, settled: bool) -> list[tuple[str, ...]]:
    """Return the case's stages, less the settlements where there are none."""
    idle = () if settled else (SETTLEMENTS,)
    stages = (tuple(name for name in stage if name not in idle) for stage in case.stages)
    return [stage for stage in stages if stage] or [()]
