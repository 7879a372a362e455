"""Checks of materials, in view of the whole case."""

from collections.abc import Iterator
from itertools import pairwise

from rclife.case.checks.part import check
from rclife.case.schema.base import Finding, InputWarning, Model
from rclife.case.schema.case import Case
from rclife.case.schema.materials import Concrete, Steel
from rclife.case.schema.sections import DrawnSection
from rclife.errors import InputError


@check.register
def _concrete(part: Concrete, case: Case) -> Iterator[Finding]:
    yield from require_rising(part, case, "peak_strain", "crushing_strain")
    readers = (
        case.materials.get(section.concrete) is part and section.shear == "critical_crack"
        for section in case.sections.values()
        if isinstance(section, DrawnSection)
    )
    if part.aggregate is not None and not any(readers):
        yield InputWarning(
            "this has no effect: only 'shear: critical_crack' reads it", ("aggregate",)
        )


@check.register
def _steel(part: Steel, case: Case) -> Iterator[Finding]:
    yield from require_rising(part, case, "fy", "fu", kind=InputWarning)
    yield from require_rising(part, case, "hardening_strain", "ultimate_strain")


def require_rising(
    model: Model, case: Case, *keys: str, kind: type[Finding] = InputError
) -> Iterator[Finding]:
    """Report fields that, at the means, fall in the order of `keys`."""
    means = [(key, case.mean(getattr(model, key))) for key in model.written(*keys)]
    for (earlier, low), (later, high) in pairwise(means):
        if high < low * (1 - 1e-12):
            yield kind(f"{later} should not be less than {earlier}", (later,))
