"""Whether the instants that a run checks are the worst ones.

A run takes the largest of a load's short pulses. A load whose low values do harm is worst at an
instant that it never sees.
"""

from collections.abc import Iterator

import numpy as np

from rclife.analysis.case_problem import CaseProblem
from rclife.case.schema.limit_states import System
from rclife.errors import InputError
from rclife.model.inputs import Inputs

# A change of a margin by less than this share of it is a solver's step error.
_SAME = 0.01
# A low and a high draw, in standard normal units.
_PROBES = (-3.0, 3.0)


def check_instants(problem: CaseProblem) -> Iterator[str]:
    """Yield the warnings, or refuse a variable of which the wrong extreme would be drawn."""
    inputs = problem.inputs
    for name in _drawn_by_maxima(inputs):
        field = "variables", name, "lasts"
        if state := _helped_by(problem, name):
            raise InputError(
                f"low values of {name} do harm in '{state}', but only the largest of its pulses "
                "are drawn. Use steps no longer than it lasts, or write what it falls short by as "
                "a load",
                field,
            )
        if not inputs.random[name].is_load:
            message = f"the least pulses of {name} are not drawn; if they do harm, Pf is too low"
            yield inputs.case.explain(message, field)


def _drawn_by_maxima(inputs: Inputs) -> Iterator[str]:
    """Yield the variables that describe one pulse, whose lesser pulses are never checked."""
    processes = inputs.processes
    for name in processes.combined:
        variable, pulses = inputs.random.get(name), processes.pulses[name]
        if variable is None or variable.maximum_over:
            continue
        several = any(each.rank or each.duration > 1.001 * variable.pulse for each in pulses)
        least = any(each.is_least for each in pulses)
        if several and not (name in processes.lapsing or least):
            yield name


def _helped_by(problem: CaseProblem, name: str) -> str | None:
    """Return a limit state whose margin rises with a variable, with the others at their medians."""
    u = np.zeros((problem.dimension, 2))
    u[problem.inputs.places[name]] = _PROBES
    margins, case = problem.margins(u), problem.inputs.case
    if frame := problem.frame:  # a frame's margins grow with the size of its raised load
        own = slice(frame.rows)
        margins[own] = 1 + margins[own] / frame.frame.loads.raised_size(problem.inputs.values(u))
    first = min(row.time or 0.0 for row in problem.labels)
    for row, (low, high) in zip(problem.labels, margins.tolist(), strict=True):
        state = case.limit_states[row.limit_state]
        judged = row.location is None and (row.time or 0.0) == first
        if judged and not isinstance(state, System) and low < high - _SAME * abs(high):
            return row.limit_state
    return None
