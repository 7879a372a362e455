"""Limit states that start afresh after a repair."""

from rclife.case.schema.case import Case
from rclife.case.schema.life import Repair
from rclife.case.schema.limit_states import Durability, System


def restarts(case: Case, limit_state: str, option: str | None = None) -> list[float]:
    """The ages after which a limit state starts afresh, as a share of the surface does when
    its cover is renewed."""
    states = case.with_parts(limit_state).values()
    shares = [state for state in states if isinstance(state, Durability) and state.share]
    return sorted(
        repair.time
        for repair in _renewals(case, option)
        if any(any(map(repair.reaches, x.members or case.frame.members)) for x in shares)
    )


def is_renewed_whole(case: Case, limit_state: str, option: str | None, age: float) -> bool:
    """Whether the repairs at one of its restarts leave nothing that had reached it."""
    then = [repair for repair in _renewals(case, option) if abs(repair.time - age) < 1.0]
    return all(
        isinstance(state, Durability)
        and state.share
        and all(any(r.reaches(m) for r in then) for m in state.members or case.frame.members)
        for state in case.with_parts(limit_state).values()
        if not isinstance(state, System)
    )


def _renewals(case: Case, option: str | None) -> list[Repair]:
    repairs = (*case.repairs, *(case.repair_options[option] if option else ()))
    return [repair for repair in repairs if "renew_cover" in repair.action]
