"""Survivals that take away some of the very risk that a target judges.

A limit state that has withstood a load tells about every other that the same draw of that load
could fail, whether or not the one implies the other.
"""

from collections.abc import Iterator

from rclife.analysis.formulas import split_difference
from rclife.case import Case, Value
from rclife.case.schema.limit_states import Expression, LimitState, Structural
from rclife.case.schema.observations import Event
from rclife.case.schema.parts import values_in


def overlapping_survivals(case: Case, limit_state: str) -> Iterator[Event]:
    """Yield the survivals that met the loads of a limit state, or those of any of its parts."""
    judged = case.with_parts(limit_state)
    for seen in case.observations:
        if isinstance(seen, Event) and not seen.failed:
            observed = case.with_parts(seen.limit_state).values()
            if any(_overlaps(case, seen, x, y) for x in observed for y in judged.values()):
                yield seen


def _overlaps(case: Case, seen: Event, observed: LimitState, judged: LimitState) -> bool:
    # In time, a test also shows that the ordinary loads were survived until then.
    given = frozenset(() if case.time else seen.given)
    if isinstance(observed, Structural) and isinstance(judged, Structural):
        acting = values_in((case.loads, case.scenarios))
        loads = frozenset[str]().union(*map(case.random_names, acting))
        return given.isdisjoint(loads) and bool(loads or seen.factor >= 1)
    if isinstance(observed, Expression) and isinstance(judged, Expression):
        met, loads = case.random_names(observed.g) - given, _loads(case, judged.g)
        returns = any(case.random_variables[name].is_process for name in loads & met)
        return returns or (loads <= met and bool(loads or (observed == judged and not given)))
    return False


def _loads(case: Case, margin: Value) -> frozenset[str]:
    """Return the random variables that R − S − ... subtracts; of any other formula, all."""
    demands = []
    while sides := split_difference(margin):
        margin, demand = sides
        demands.append(demand)
    return frozenset[str]().union(*map(case.random_names, demands or [margin]))
