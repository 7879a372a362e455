"""Checks of sections, in view of the whole case."""

from collections.abc import Iterator

from rclife.case.checks.materials import require_rising
from rclife.case.checks.part import check
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.sections import (
    DrawnSection,
    Properties,
)


@check.register
def _drawn_section(part: DrawnSection, case: Case) -> Iterator[Finding]:
    yield from require_rising(part, case, "width", "flange_width")
    yield from require_rising(part, case, "flange_thickness", "height")


@check.register
def _properties(part: Properties, case: Case) -> Iterator[Finding]:
    yield from require_rising(part, case, "Mcr", "My", "Mu", kind=InputWarning)
