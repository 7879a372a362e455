"""The few steps at which a history is solved to steer the sampling.

An outline only shows where to sample. Every estimate comes from whole histories, with exact
weights. But a way to fail that the outline lacks is not searched for, so it must hold each of them.
"""

import numpy as np

from rclife.arrays import Floats, Sampled
from rclife.case import Case, Value
from rclife.case.checks.observations import event_age
from rclife.case.schema.observations import Event
from rclife.case.schema.parts import values_in
from rclife.model.frame import Frame
from rclife.model.solvers.protocol import Outline

# The ends of the blocks of steps, as shares of the history: for one row, and for all. Each block
# has the resistance of its last step, so they are shorter where most failures come.
_FOR_A_ROW, _FOR_ALL = (0.5, 0.85, 1.0), (0.0, 0.25, 0.45, 0.62, 0.78, 0.91, 1.0)
# An age this many seconds past a step is at that step.
_SAME_AGE = 30.0


def outline_of(
    frame: Frame, step: int | None = None, variant: int = 0, place: int | None = None
) -> Outline:
    """Return the outline of all rows, or of those of one variant up to a step.

    It always solves the last step before each repair, the steps of the observed events, and those
    at which a load that follows the age turns.
    """
    case, ends = frame.case, np.array(frame.inputs.times)
    last, shares = (len(ends) - 1, _FOR_ALL) if step is None else (step, _FOR_A_ROW)
    events = [seen for seen in case.observations if isinstance(seen, Event)]
    ages = [repair.time for each in frame.variants for repair in each.life.repairs]
    before = np.searchsorted(ends, np.array(ages) + _SAME_AGE) - 1
    steps = {round(share * last) for share in shares} | {*before[before < last].tolist()}
    steps |= {turn for turn in _turns(frame.case, ends) if turn < last}
    for age in (event_age(event, case) for event in events):
        after = min(int(np.searchsorted(ends, age - _SAME_AGE)), len(ends) - 1)
        steps |= {after, after - int(ends[after] > age + _SAME_AGE)}
    solved = tuple(sorted(steps - {-1}))
    if step is None:
        return Outline(solved)
    # An event may have been seen in any scenario.
    bases = (each.base for each in (frame.variants if events else [frame.variants[variant]]))
    variants = frozenset({variant, *bases})
    return Outline(solved, variants, None if events or place is None else (place,))


def _turns(case: Case, ages: Floats) -> set[int]:
    """Return the steps at which a formula of the age starts or stops rising or falling."""
    dated = [value for value in values_in((case.loads, case.scenarios)) if value.names & case.dated]
    known: dict[str, Sampled] = dict.fromkeys(case.dated, ages)
    turns = set()
    with np.errstate(all="ignore"):
        for name, variable in case.variables.items() if dated else ():
            if isinstance(variable, Value):
                known[name] = variable.evaluate(known)
            else:  # off the mean, which may be zero
                known[name] = variable.distribution.mean + variable.distribution.std
        for value in dated:
            trend = np.sign(np.diff(np.broadcast_to(value.evaluate(known), ages.shape)))
            turns |= {*np.flatnonzero(np.diff(trend, prepend=0.0)).tolist()}
    return turns
