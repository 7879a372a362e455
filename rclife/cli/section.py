"""`rclife section`: the resistances of one section."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rclife.cli.options import (
    FILE,
    case_argument,
    json_option,
    quantity,
    require_other_file,
    set_option,
)
from rclife.cli.output import print_json, print_table, print_warnings
from rclife.errors import InputError

if TYPE_CHECKING:
    from rclife.analysis.section_summary import SectionSummary
    from rclife.case import Case
    from rclife.results.result import Table

_UNITS = {"Mcr": "N*m", "My": "N*m", "Mu": "N*m", "rotation_capacity": "rad", "Vu": "N"}


@click.command()
@case_argument
@click.argument("name")
@click.option("--axial", metavar="FORCE", help='Axial force, compression positive: "700 kN".')
@click.option("--mass-loss", metavar="PERCENT", help="Mass that the bottom bars lost to corrosion.")
@click.option(
    "--shear-span",
    metavar="LENGTH",
    help="Distance to contraflexure, for the rotation capacity and for shear by "
    "critical_crack.  [default: 3 heights]",
)
@click.option(
    "--plot",
    type=FILE,
    metavar="FILE",
    help="Draw the section, its moment-curvature curves and its N-M domain, as .png or .svg.",
)
@set_option
@json_option
def section(
    case_path: Path,
    name: str,
    axial: str | None,
    mass_loss: str | None,
    shear_span: str | None,
    plot: Path | None,
    overrides: tuple[str, ...],
    as_json: bool,
) -> None:
    """Compute the resistances of the section NAME, with every variable at its mean."""
    from rclife.analysis.section_summary import summarise_section
    from rclife.case import load_case
    from rclife.case.spelling import unknown
    from rclife.case.values import dimensions

    case = load_case(case_path, overrides)
    if name not in case.sections:
        raise InputError(case.explain(unknown("section", name, case.sections), ("sections",)))
    force = quantity(case, "--axial", axial, dimensions.FORCE) or 0.0
    span = quantity(case, "--shear-span", shear_span, dimensions.LENGTH)
    if span is not None and span <= 0:
        raise InputError("--shear-span: must be positive")
    lost = _share(mass_loss)
    summary = summarise_section(case, name, force, lost, span)
    print_warnings([*case.warnings, *summary.warnings])
    title = f"Section {name}, under {force / 1e3:g} kN"
    if lost:
        title += f", with {100 * lost:g}% of the bottom bars' mass lost"
    if plot:
        require_other_file(plot, case_path)
        _plot(case, name, summary, force, title, plot)
    if as_json:
        print_json(_as_json(summary))
    else:
        print_table(_as_table(summary, title))
        click.echo(f"\nWrote {plot}\n" if plot else "", nl=False)


def _plot(
    case: "Case", name: str, summary: "SectionSummary", force: float, title: str, path: Path
) -> None:
    from rclife.analysis.section_curves import section_curves
    from rclife.analysis.tables.structure import describe_sections
    from rclife.concrete.section import GivenSection
    from rclife.report.section_sheet import plot_section

    if isinstance(summary.section, GivenSection):
        message = "--plot needs a section that is drawn, with its shape and bars"
        raise InputError(case.explain(message, ("sections", name, "given")))
    title += f". Mu and the domain are by {summary.section.bending}."
    plot_section(describe_sections(case) | section_curves(summary, force), name, title, path)


def _share(percent: str | None) -> float:
    try:
        number = float((percent or "0").strip().removesuffix("%"))
    except ValueError:
        number = float("nan")
    if not 0 <= number <= 100:
        raise InputError(f"--mass-loss: expected a percentage from 0 to 100, not {percent!r}")
    return number / 100


def _as_json(summary: "SectionSummary") -> dict[str, object]:
    sagging, hogging = dict(summary.sagging), dict(summary.hogging)
    del hogging["Vu"]
    return {"sagging": sagging, "hogging": hogging, "Vu": sagging.pop("Vu")}


def _as_table(summary: "SectionSummary", title: str) -> "Table":
    from rclife.results.result import Table

    values = {key: [summary.sagging[key], summary.hogging[key]] for key in _UNITS}
    return Table(title, {"sign": ["sagging", "hogging"], **values}, _UNITS, " ".join(summary.notes))
