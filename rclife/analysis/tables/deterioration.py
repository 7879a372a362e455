"""When the steel starts to corrode, and what is left of it and of the resistance in time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter

import numpy as np

from rclife.analysis.run import Run
from rclife.analysis.section_summary import USUAL_SHEAR_SPAN
from rclife.arrays import Sampled
from rclife.case.schema.extent import Extent
from rclife.case.schema.parts import parts
from rclife.case.schema.scenarios import INTACT
from rclife.concrete.critical_crack import ShearLine
from rclife.concrete.properties import resistance
from rclife.concrete.section import Section
from rclife.model.ageing.sections import AgeingSection
from rclife.model.timeline import variants_of
from rclife.results.result import BY_ROW, Line, Table
from rclife.years import YEAR, in_years

_SAMPLES = 2000
_STREAM = 0xC0
_FRACTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


def tables(run: Run) -> dict[str, Table]:
    """Return the tables `initiation` and `deterioration`."""
    assert run.case.time is not None
    values, ages = run.inputs.values(run.points(_SAMPLES, _STREAM)), [0.0, *run.case.time.ends]
    starts: list[Line] = []
    lines: list[Line] = []
    for variant in (variant for variant in variants_of(run.inputs) if variant.base == 0):
        for label, section in variant.life.alike(values).items():
            if variant.name == INTACT:
                starts += ({"members": label} | line for line in _starts(section, ages[-1]))
            if section.changes(0.0, ages[-1]).any() or section.is_exposed:
                where = {"scenario": variant.name, "members": label}
                lines += (where | line for line in _history(section, ages, values.size))
    lines.sort(key=itemgetter("time"), reverse=True)
    case = run.case
    steel = case.sections, case.structure, case.corrosion, case.repairs, case.repair_options
    basis = f"Fractiles of 5, 50 and 95% among {values.size:,} samples."
    if any(isinstance(part, Extent) and part.is_partial for _, part in parts(steel)):
        basis += " A stretch of a member is taken at its middle, with cut bars as anchored there."
    if run.inputs.of_spots or any(each.pit_length for each in case.corrosion):
        basis += " Fields and pits are those of one section, and not the worst along a member."
    spanned = ""
    if any(getattr(each, "shear", None) == "critical_crack" for each in case.sections.values()):
        spanned = f" Vu by the critical crack is for a shear span of {USUAL_SHEAR_SPAN:g} heights."
    return {
        "initiation": Table.from_rows(
            "Start of corrosion",
            starts,
            dict.fromkeys(_FRACTILES, "year"),
            f"The age at which each steel starts to corrode, if nothing is repaired. {basis} "
            "The last column is the share of the samples in which it has started by year "
            f"{in_years(ages[-1]):g}.",
        ),
        "deterioration": Table.from_rows(
            "Steel and resistance",
            lines,
            {"time": "year"} | dict.fromkeys(("mean", *_FRACTILES), BY_ROW),
            f"{basis} Areas are at the weakest section; resistances are with no axial force."
            + spanned,
        ),
    }


def _starts(section: AgeingSection, end: float) -> Iterator[Line]:
    earliest: dict[str, Sampled] = {}
    for steel in (steel for steel in section.steel if steel.is_exposed and steel.placed < 0):
        earliest[steel.name] = np.minimum(earliest.get(steel.name, np.inf), steel.start)
    for name, start in earliest.items():
        years = np.quantile(start / YEAR, list(_FRACTILES.values()), method="inverted_cdf")
        fractiles = dict(zip(_FRACTILES, np.where(np.isinf(years), np.nan, years), strict=True))
        yield {"steel": name, **fractiles, "started": float(np.mean(start <= end))}


def _history(ageing: AgeingSection, ages: Sequence[float], size: int) -> Iterator[Line]:
    lines: list[Line] = []
    for earlier, age in zip([0.0, *ages], ages, strict=False):
        section = ageing.at(age)
        if isinstance(section, Section) and (not lines or ageing.changes(earlier, age).any()):
            lines = list(_quantities(section, size))
        yield from ({"time": in_years(age)} | line for line in lines)


def _quantities(section: Section, size: int) -> Iterator[Line]:
    found: dict[tuple[str, str], Sampled] = defaultdict(float)
    for layer in section.layers:
        found[f"area_{layer.face}", "m^2"] += layer.area
    if section.stirrups:
        found["area_stirrups", "m^2"] = section.stirrups.area
    sagging, hogging = resistance(section, np.zeros(1), size)
    found["Mu_sagging", "N*m"] = sagging.ultimate_moment
    found["Mu_hogging", "N*m"] = hogging.ultimate_moment
    if section.shear != "none":
        span = USUAL_SHEAR_SPAN * section.shape.height
        for name, sign in ("Vu_sagging", sagging), ("Vu_hogging", hogging):
            line = ShearLine(sign.shear, sign.shear_per_moment, sign.shear_per_square)
            found[name, "N"] = line.at_shear_span(span)
    for (quantity, unit), sampled in found.items():
        fractiles = dict(
            zip(_FRACTILES, np.quantile(sampled, list(_FRACTILES.values())), strict=True)
        )
        yield {"quantity": quantity, "mean": float(np.mean(sampled)), **fractiles, "unit": unit}
