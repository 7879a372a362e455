"""Whether `from`, `to` and `at` lie on the members that they are meant for."""

from collections.abc import Iterable, Iterator

from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.extent import WHOLE, Extent, Position, common
from rclife.case.schema.sections import GivenSection
from rclife.errors import FieldPath, InputError


def require_on_member(
    position: Position | None, case: Case, member: str, *field: str | int
) -> Iterator[InputError]:
    """Refuse a length that the member does not have."""
    length = case.frame.length(member)
    if position and not position.fits(length):
        yield InputError(f"the member '{member}' is only {length:g} m long", field)


def require_within(
    part: Extent, case: Case, members: Iterable[str], field: FieldPath = ()
) -> Iterator[Finding]:
    """Refuse a stretch that leaves one of the members, or covers none of it."""
    if not part.is_partial:
        return
    if case.structure is None:
        key = "from" if part.start else "to"
        yield InputWarning("this has no effect: there are no members", (*field, key))
    for member in members:
        length = case.frame.length(member)
        errors = [
            *require_on_member(part.start, case, member, *field, "from"),
            *require_on_member(part.end, case, member, *field, "to"),
        ]
        if not errors and length and not common(part.stretch(length), WHOLE):
            start, end = (length * fraction for fraction in part.stretch(length))
            message = f"on the member '{member}' this runs from {start:g} m to {end:g} m"
            errors = [InputError(f"{message}; 'from' must come before 'to'", field)]
        if errors:
            yield from errors
            return


def sections_under(part: Extent, case: Case, member: str) -> list[str]:
    """Return the names of the sections in the stretch that it covers of a member."""
    stretch = part.stretch(case.frame.length(member))
    return [name for piece, name in case.frame.pieces(member) if common(piece, stretch)]


def given_section_under(part: Extent, case: Case, member: str) -> bool:
    """Tell whether it covers any section of a member that is not drawn."""
    sections = (case.sections[name] for name in sections_under(part, case, member))
    return any(isinstance(section, GivenSection) for section in sections)
