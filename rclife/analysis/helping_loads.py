"""Loads that return and relieve the structure, found by trying it without each of them.

Such a load is worst at its least, so the search for failures must look there. And one that is held
at its maximum makes the structure look safer than it is.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import ndtri

from rclife.analysis.rows import Row
from rclife.arrays import Floats
from rclife.case import Case
from rclife.case.checks.usage import entry_of
from rclife.case.schema.limit_states import Expression
from rclife.case.schema.parts import values_in
from rclife.model.inputs import Inputs

if TYPE_CHECKING:
    from rclife.analysis.case_problem import CaseProblem

# The probes have this many times the scatter, so that one in fifteen fails at β = 4.5. They may
# take these nominal seconds, within a range of numbers; the least meets that β six times.
_WIDTH, _SECONDS, _PROBES = 3.0, 0.05, (96, 512)
# A load helps if it saves this share of the probes that fail without it: it adds about 0.1 to β.
_SAVED = 0.05
# The probes' β is rough, and is that of one draw of each load. A whole life's may be so much less.
_ROUGHNESS = 1.5
# The highest β that a code asks for: EN 1990, RC3, for one year.
_HIGHEST_TARGET = 5.2


class Relief(NamedTuple):
    """A load that helps in the last row of a history, whose β without it may be as low as this."""

    load: str
    row: Row
    beta: float


def find_reliefs(problem: "CaseProblem") -> list[Relief]:
    """Return the loads that help the whole structure, where it could miss a target without them."""
    if not (names := _suspects(problem)):
        return []
    outline, labels = problem.outlined(), problem.labels
    last = max(row.time or 0.0 for row in labels)
    rows = [at for at, r in enumerate(labels) if r.location is None and (r.time or 0.0) == last]
    u, found = _probes(problem.inputs, int(np.clip(_SECONDS / outline.cost, *_PROBES))), []
    for name in names:
        failed = outline.without(name).signs(u)[rows] <= 0
        betas = -_WIDTH * ndtri(failed.mean(axis=1)) - _ROUGHNESS
        failed &= (betas < _HIGHEST_TARGET)[:, None]
        if (some := failed.any(axis=0)).any():
            saved = failed[:, some] & (outline.signs(u[:, some])[rows] > 0)
            helped = np.flatnonzero(saved.sum(axis=1) > _SAVED * failed.sum(axis=1))
            found += [Relief(name, labels[rows[at]], float(betas[at])) for at in helped]
    return found


def held_reliefs(problem: "CaseProblem") -> list[Relief]:
    """Return those that rest on a maximum, of which nothing says that it lasts."""
    loads, combined = problem.inputs.random, problem.inputs.processes.combined
    return [
        each
        for each in problem.reliefs
        if loads[each.load].maximum_over and not (loads[each.load].lasts and each.load in combined)
    ]


def relief_warnings(problem: "CaseProblem") -> Iterator[str]:
    """Yield one for each load that is counted on at its maximum."""
    case, reliefs = problem.inputs.case, held_reliefs(problem)
    for name in dict.fromkeys(each.load for each in reliefs):
        states = dict.fromkeys(f"'{each.row.limit_state}'" for each in reliefs if each.load == name)
        entry = entry_of(case, name)
        message = (
            f"{entry} helps in {', '.join(states)}, and is taken to act at its maximum all the "
            f"time, so Pf may be far too low; {_advice(case, name)}"
        )
        yield case.explain(message, ("variables", entry))


def relief_doubt(problem: "CaseProblem", row: Row, required: float) -> str | None:
    """Say why a row cannot be known to reach a β, if a load that is held may decide that."""
    for name, own, beta in held_reliefs(problem):
        if own._replace(time=row.time) == row and beta < required:
            case = problem.inputs.case
            return (
                f"{entry_of(case, name)} helps, and is taken to act at its maximum all the time; "
                f"{_advice(case, name)}"
            )
    return None


def _advice(case: Case, name: str) -> str:
    if case.time or name in case.combined_loads:
        return "say how long it 'lasts', such as 1 day"
    return "give the case a 'time', and say how long the load 'lasts'"


def _suspects(problem: "CaseProblem") -> list[str]:
    """Return the loads that return, and whose absence the run does not check anyway."""
    inputs, case = problem.inputs, problem.inputs.case
    formulas = [state for state in case.limit_states.values() if isinstance(state, Expression)]
    acting = values_in((formulas, (case.loads, case.scenarios) if problem.frame else ()))
    names = set[str]().union(*map(inputs.sources, acting)) - inputs.processes.lapsing
    # On a new frame the raised load starts from nothing.
    if problem.frame and (history := problem.frame.history).load and not history.carries:
        names.discard(history.load.name)
    loads = ((name, inputs.random[name]) for name in sorted(names))
    return [name for name, load in loads if load.is_process and load.is_load]


def _probes(inputs: Inputs, count: int) -> Floats:
    """Return points in which each load that returns has the same draw at all times. Otherwise the
    largest of its many draws would fail them all."""
    u = _WIDTH * np.random.default_rng(0).standard_normal((inputs.dimension, count))
    first: dict[object, int] = {}
    draws = enumerate(inputs.draws)
    return u[[first.setdefault((d.name, d.member, d.local), at) for at, d in draws]]
