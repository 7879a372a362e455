"""Checks of repairs and the keys of a life, in view of the whole case."""

from collections.abc import Iterator

from rclife.case import limits
from rclife.case.checks.part import check
from rclife.case.checks.scenarios import require_held
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.life import LifeKeys, Repair
from rclife.case.schema.scenarios import INTACT
from rclife.case.schema.sections import DrawnSection
from rclife.errors import InputError


@check.register
def _repair(part: Repair, case: Case) -> Iterator[Finding]:
    members = case.structure.members if case.structure else {}
    repaired = [name for name in members if part.reaches(name)]
    exposed = any(each.reaches(name) for name in repaired or [""] for each in case.corrosion)
    if part.mends_members and not (part.bars or exposed):
        yield InputWarning("nothing corrodes in these members, so this repair changes nothing")
    if part.bars:
        sections = {name for member in repaired for name in members[member].sections}
        for name in sorted(sections or case.sections):
            yield from _check_bars(part, case, name)
    for node in part.supports:
        yield from _check_support(part, case, node)


def _check_support(part: Repair, case: Case, node: str) -> Iterator[Finding]:
    yield from require_held(case, node, ("supports",))
    moves = [
        (scenario.settles, way, size)
        for scenario in case.scenarios.values()
        for (moved, way), size in scenario.movements.items()
        if moved == node
    ]
    if any(case.random_variables[n].is_process for *_, s in moves for n in case.random_names(s)):
        yield InputError(f"the settlement of '{node}' is drawn anew in time", ("supports",))
    shares = [(settles.share(part.time) if settles else 1.0, way) for settles, way, _ in moves]
    if "underpin" in part.action and not any(share < 1 for share, _ in shares):
        cause = f"in no scenario does '{node}' settle after this date (see 'settles')"
        yield InputWarning(f"underpinning has no effect: {cause}", ("action",))
    sunk = any(share > 0 and way == "down" for share, way in shares)
    lifted = any(x.lift and node in x.supports and x.time < part.time for x in case.every_repair)
    if "jack" in part.action and not (part.lift or sunk or lifted):
        cause = f"in no scenario has '{node}' settled by this date, and there is no 'lift'"
        yield InputWarning(f"jacking has no effect: {cause}", ("action",))


def _check_bars(part: Repair, case: Case, name: str) -> Iterator[InputError]:
    section = case.sections[name]
    if not isinstance(section, DrawnSection):
        yield InputError(f"bars cannot be added to the given section '{name}'", ("bars",))
        return
    for index, bars in enumerate(part.bars):
        if not (bars.steel or section.steel):
            yield InputError("the key 'steel' is missing", ("bars", index))
        if not (bars.depth or bars.cover or section.cover):
            yield InputError("give this layer a 'depth' or a 'cover'", ("bars", index))
        if bars.face == "ring" and section.shape != "circle":
            yield InputError("only a circle has a ring of bars", ("bars", index, "face"))
        inside = bars.depth or bars.cover
        if inside and case.mean(inside) >= case.mean(section.overall_depth):
            yield InputError(f"these bars lie outside the section '{name}'", ("bars", index))


@check.register
def _life_keys(part: LifeKeys, case: Case) -> Iterator[Finding]:
    kind = case.analysis.type if case.analysis else None
    if part.time is None:
        for key in ("corrosion", "repairs", "repair_options"):
            if getattr(part, key):
                yield InputError("this needs the key 'time', as in {end: 50 year}", (key,))
        if part.costs and part.costs.discount_rate:
            yield InputWarning(
                "this has no effect: the case has no 'time'", ("costs", "discount_rate")
            )
        if kind == "corrosion" and not part.corrosion:
            yield InputError("a corrosion analysis needs the key 'time'", ("analysis", "type"))
    elif len(part.time.ends) > limits.STEPS:
        message = "with those that dates, targets and loads add, this is beyond the limit of"
        yield InputError(f"{message} {limits.STEPS:,} steps", ("time",))
    if part.repair_options and kind == "expression":
        yield InputError("expression analyses do not take this key", ("repair_options",))
    if kind == "expression" and (part.corrosion or part.repairs):
        yield InputError("an expression analysis has nothing to corrode", ("corrosion",))
    now = part.time.now if part.time else None
    for name, repairs in part.repair_options.items():
        if now and any(repair.time < now * (1 - 1e-9) for repair in repairs):
            message = "this option has a repair before time.now, whose cost is not counted"
            yield InputWarning(
                f"{message}; list past work under 'repairs'", ("repair_options", name)
            )
    for name in part.repair_options.keys() & {INTACT, *case.scenarios}:
        yield InputError("a scenario already has this name", ("repair_options", name))
