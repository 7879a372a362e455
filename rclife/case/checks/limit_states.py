"""Checks of limit states, in view of the whole case."""

from collections.abc import Iterator

from rclife.case.checks.extent import sections_under
from rclife.case.checks.part import check
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.limit_states import Damage, Displacement, Durability
from rclife.case.schema.sections import DrawnSection
from rclife.errors import InputError


@check.register
def _damage(part: Damage, case: Case) -> Iterator[Finding]:
    if case.mean(part.threshold) >= 1:
        yield InputError("damage lies between 0 and 1", ("threshold",))


@check.register
def _displacement(part: Displacement, case: Case) -> Iterator[Finding]:
    if case.analysis and case.analysis.creep and case.moved_supports:
        message = "with 'creep', this sees only 1 / (1 + φ) of the movement that a settlement gives"
        yield InputWarning(f"{message}; check it in a run without 'creep'")


@check.register
def _durability(part: Durability, case: Case) -> Iterator[Finding]:
    if part.share and part.share > 1:
        yield InputError("this is a fraction, at most 1; for a percentage add '%'", ("share",))
    elif part.share and case.structure is None:
        yield InputError("a share of the surface needs the members of a 'structure'", ("share",))
    elif part.share and all(x.correlation_length is None for x in case.random_variables.values()):
        message = "no variable has a 'correlation_length', so each member corrodes all at once"
        yield InputWarning(message, ("share",))


def exposed_locations(part: Durability, case: Case) -> list[str]:
    """The exposed members that it checks, or the drawn sections where there are no members."""
    if case.structure is None:
        drawn = (name for name, item in case.sections.items() if isinstance(item, DrawnSection))
        return sorted(name for name in drawn if part.section in (None, name))
    return [
        member
        for member in sorted(part.members or case.structure.members)
        if any(
            part.section in (None, name)
            for exposure in case.corrosion
            if exposure.reaches(member)
            for name in sections_under(exposure, case, member)
        )
    ]
