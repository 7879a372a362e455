"""Checks of exposures, in view of the whole case."""

from collections.abc import Iterator

from rclife.case import limits
from rclife.case.checks.extent import require_within, sections_under
from rclife.case.checks.part import check
from rclife.case.schema.base import Finding, InputWarning, Model
from rclife.case.schema.case import Case
from rclife.case.schema.exposure import (
    ChlorideIngress,
    Exposure,
    FibCarbonation,
    FibChloride,
    VuStewart,
)
from rclife.case.schema.observations import Measurement
from rclife.case.schema.parts import values_in
from rclife.case.schema.sections import GivenSection
from rclife.case.values import dimensions as dim
from rclife.errors import InputError


def _below_one(model: Model, case: Case, *keys: str) -> Iterator[InputError]:
    for key in model.written(*keys):
        if case.mean(getattr(model, key)) > 1:
            yield InputError("this is a fraction, at most 1; for a percentage add '%'", (key,))


@check.register
def _chloride_ingress(part: ChlorideIngress, case: Case) -> Iterator[Finding]:
    keys = part.written("surface", "critical", "initial")
    found = {key: case.origin.scope.read(getattr(part, key).text)[1] for key in keys}
    if len(set(found.values()) - {None}) > 1:
        bare = next(key for key in keys if found[key] == dim.NUMBER)
        message = "give all the contents in kg/m3, or all as a share of the cement"
        yield InputError(f"{message}; the unit may be missing here", (bare,))


@check.register
def _fib_chloride(part: FibChloride, case: Case) -> Iterator[Finding]:
    yield from _chloride_ingress(part, case)
    yield from _below_one(part, case, "ageing")


@check.register
def _fib_carbonation(part: FibCarbonation, case: Case) -> Iterator[Finding]:
    yield from _below_one(part, case, "humidity", "driving_rain", "wetness")


@check.register
def _vu_stewart(part: VuStewart, case: Case) -> Iterator[Finding]:
    yield from _below_one(part, case, "water_cement")


@check.register
def _exposure(part: Exposure, case: Case) -> Iterator[Finding]:
    if part.rate is None and not _only_depassivation(case):
        yield InputError("the key 'rate' is missing; only depassivation needs none")
    members = list(filter(part.reaches, case.structure.members)) if case.structure else []
    yield from require_within(part, case, members)
    exposed = {name: member for member in members for name in sections_under(part, case, member)}
    for name in sorted(exposed if members else case.sections):
        section = case.sections[name]
        if not isinstance(section, GivenSection):
            if part.rate and any(not (bars.diameter or bars.count) for bars in section.bars):
                yield InputWarning(
                    f"the section '{name}' has bars with no 'diameter' or 'count'; they "
                    "corrode as 20 mm bars, and thinner ones would lose more"
                )
        elif members:
            yield InputError(
                f"the member '{exposed[name]}' has the given section '{name}', which has no "
                "bars to corrode: draw the section, or leave the member out of 'members'",
                ("members",),
            )
    yield from _unplaced_readings(part, case, members)
    if part.pit_length:
        yield from _pits(part, case, members)


def _pits(part: Exposure, case: Case, members: list[str]) -> Iterator[Finding]:
    key, name = "pitting_factor" if part.pitting_factor else "pit_variate", part.pit_variable
    variable = case.random_variables.get(name or "")
    if not (variable and variable.distribution.std and getattr(part, key).program == (name,)):
        message = "with 'pit_length' each bar draws this anew, so it must name one random variable"
        yield InputError(message, (key,))
        return
    uses = sum(name in value.names for value in values_in(case))
    alone = uses == sum(each.pit_variable == name for each in case.corrosion)
    if not alone or variable.independent or any(name in pair[:2] for pair in case.correlations):
        yield InputError(
            f"each bar draws {name} for itself, so it cannot be used elsewhere, be correlated, or "
            "have 'independent' or 'correlation_length'",
            (key,),
        )
    for member in members:
        if part.lengths_at_risk(case.frame.length(member)) > limits.LENGTHS_AT_RISK:
            message = f"this cuts '{member}' beyond the limit of {limits.LENGTHS_AT_RISK} lengths"
            yield InputError(message, ("pit_length",))
            return


def _unplaced_readings(part: Exposure, case: Case, members: list[str]) -> Iterator[InputWarning]:
    readings = (
        each for each in case.observations if isinstance(each, Measurement) and each.of_corrosion
    )
    read = {reading.member or members[0] for reading in readings if members and not reading.at}
    for member in sorted(read.intersection(members)) if part.is_partial else ():
        yield InputWarning(
            f"'{member}' is exposed in part, so its readings of chloride and steel loss "
            "count as taken where these are greatest; place them with 'at'"
        )


def _only_depassivation(case: Case) -> bool:
    kinds = {state.type for state in case.limit_states.values()}
    damage = case.analysis is not None and case.analysis.type == "damage"
    return not damage and kinds <= {"depassivation", "expression", "series", "parallel"}
