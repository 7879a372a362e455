"""Checks of segments, cut bars and zones of stirrups against the members that have them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rclife.case.checks.extent import require_within
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.extent import WHOLE, Stretch, common, overlaid
from rclife.case.schema.life import Repair
from rclife.case.schema.parts import parts
from rclife.case.schema.sections import DrawnSection, Layer
from rclife.errors import FieldPath

# A member, and a stretch of it.
Use = tuple[str, Stretch]


def misplaced_along_members(case: Case) -> Iterator[Finding]:
    """Yield what leaves its member, and what no member ends up with."""
    members = case.structure.members if case.structure else {}
    uses: dict[str, list[Use]] = defaultdict(list)
    for member in filter(case.frame.length, members) if members else ():
        yield from _segments(case, member)
        for stretch, name in case.frame.pieces(member):
            uses[name].append((member, stretch))
    for name, section in case.sections.items():
        if isinstance(section, DrawnSection) and (uses[name] or not members):
            yield from _bars(case, section.bars, uses[name], ("sections", name, "bars"))
            yield from _zones(case, section, uses[name], ("sections", name, "stirrups"))
            yield from _plain_concrete(case, section, uses[name], ("sections", name, "bars"))
    for key in "repairs", "repair_options":
        for path, repair in parts(getattr(case, key), (key,)):
            if isinstance(repair, Repair):
                repaired = [(member, WHOLE) for member in members if repair.reaches(member)]
                yield from _bars(case, repair.bars, repaired, (*path, "bars"))


def _segments(case: Case, member: str) -> Iterator[Finding]:
    written, field = case.frame.members[member], ("structure", "members", member)
    length = case.frame.length(member)
    shown = {number for _, number in overlaid([each.stretch(length) for each in written.segments])}
    for number, segment in enumerate(written.segments):
        errors = list(require_within(segment, case, [member], (*field, "segments", number)))
        yield from errors
        if number not in shown and not errors:
            yield InputWarning(
                "this has no effect: later segments cover it", (*field, "segments", number)
            )
    if None not in shown:
        yield InputWarning(
            "this has no effect: segments cover the whole member", (*field, "section")
        )


def _bars(case: Case, bars: Sequence[Layer], uses: list[Use], path: FieldPath) -> Iterator[Finding]:
    for number, layer in enumerate(bars):
        field = (*path, number)
        errors = list(require_within(layer, case, dict(uses), field))
        yield from errors
        if errors or not (layer.is_partial or layer.anchorage):
            continue
        stretches = [(layer.stretch(case.frame.length(member)), piece) for member, piece in uses]
        if layer.anchorage and all(stretch == WHOLE for stretch, _ in stretches):
            message = "this has no effect: the bars are not cut between the ends of a member"
            yield InputWarning(message, (*field, "anchorage"))
        elif not any(common(*pair) for pair in stretches):
            yield InputWarning(
                "this has no effect: the section is not used there; 'from' and 'to' count along "
                "the whole member",
                field,
            )


def _zones(
    case: Case, section: DrawnSection, uses: list[Use], path: FieldPath
) -> Iterator[Finding]:
    listed = isinstance(section.stirrups, tuple)
    fields = [(*path, number) if listed else path for number in range(len(section.zones))]
    errors = [
        error
        for zone, field in zip(section.zones, fields, strict=True)
        for error in require_within(zone, case, dict(uses), field)
    ]
    yield from errors
    if errors or not (listed or any(zone.is_partial for zone in section.zones)):
        return
    # A section on its own has the first zone.
    shown: dict[int | None, Use] = {} if uses else {0: ("", WHOLE)}
    for member, piece in uses:
        length = case.frame.length(member)
        for stretch, number in overlaid([zone.stretch(length) for zone in section.zones]):
            if shared := common(stretch, piece):
                shown.setdefault(number, (member, shared))
    for number, field in enumerate(fields):
        if number not in shown:
            reason = "later zones or other sections cover it" if uses else "there are no members"
            yield InputWarning(f"this has no effect: {reason}", field)
    if None in shown:
        yield InputWarning(f"{_spelled(case, *shown[None])} has no stirrups", path)


def _plain_concrete(
    case: Case, section: DrawnSection, uses: list[Use], path: FieldPath
) -> Iterator[InputWarning]:
    for member, piece in uses if all(layer.is_partial for layer in section.bars) else ():
        length = case.frame.length(member)
        for stretch, number in overlaid([layer.stretch(length) for layer in section.bars]):
            if number is None and (bare := common(stretch, piece)):
                yield InputWarning(f"{_spelled(case, member, bare)} has no bars", path)
                return


def _spelled(case: Case, member: str, stretch: Stretch) -> str:
    start, end = (case.frame.length(member) * fraction for fraction in stretch)
    return f"from {start:.4g} m to {end:.4g} m, the member '{member}'"
