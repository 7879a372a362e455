"""`rclife sweep`."""

import importlib
import logging
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rclife.cli import options
from rclife.cli.boundary import EXIT_CHECK_FAILED, print_error
from rclife.cli.output import print_warnings
from rclife.errors import AnalysisError, InputError, RclifeError

if TYPE_CHECKING:
    from rclife.sweep.running import Outcome
    from rclife.sweep.table import Part
    from rclife.sweep.variants import Variant


@click.command()
@options.case_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="PATH=A,B,C",
    help="The values to try for one input. Several give every combination.",
)
@click.option(
    "--variants",
    "variants_path",
    type=options.FILE,
    metavar="CSV",
    help="A table with one column for each path and one row for each variant.",
)
@click.option(
    "-o",
    "--output",
    "folder",
    type=options.FILE,
    metavar="FOLDER",
    help="Where the results, the table and the plot go.  [default: results/NAME_sweep]",
)
@options.case_options
@options.jobs_option
@options.scheduler_option
@click.option(
    "--require-targets", is_flag=True, help="Exit 1 unless every variant meets every target."
)
def sweep(
    case_path: Path,
    vary: tuple[str, ...],
    variants_path: Path | None,
    folder: Path | None,
    overrides: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    require_targets: bool,
) -> None:
    """Run variants of a case, with the same random numbers, and print one table as CSV.

    A bad variant is reported and the rest finish. A second run skips what is done.
    """
    from rclife.case import load_case
    from rclife.execution.executors import open_executor
    from rclife.execution.lock import sole_writer
    from rclife.results.as_csv import table_as_csv
    from rclife.results.atomic import require_writable, write_atomically
    from rclife.sweep.running import run_sweep
    from rclife.sweep.table import Listing, sweep_table, target_rows
    from rclife.sweep.variants import list_variants

    variants = list_variants(vary, variants_path)
    base = load_case(case_path, overrides)
    print_warnings(base.warnings)
    varies_targets = any(path.startswith("targets") for v in variants for path, _ in v.settings)
    if require_targets and not (base.targets or varies_targets):
        raise InputError(f"{case_path}: --require-targets needs `targets` in the case")
    folder = folder or Path("results") / f"{case_path.stem}_sweep"
    table_path, plot_path = folder / "sweep.csv", folder / "sweep.png"
    targets_path = folder / "sweep_targets.csv"
    if variants_path:
        options.require_other_file(table_path, variants_path)
        options.require_other_file(targets_path, variants_path)
    require_writable(table_path)

    listing, verdicts, exit_codes, warned = Listing(variants), {}, [], set(base.warnings)
    with sole_writer(table_path), open_executor(jobs, scheduler) as executor:
        for outcome in run_sweep(base, variants, folder, executor):
            listing.add(outcome)
            verdicts[outcome.variant] = target_rows(outcome)
            exit_codes.append(_report(outcome, warned))
            if len(verdicts) == len(variants) // 2:  # while the other cores still have work
                importlib.import_module("rclife.report.sweep")
        text = listing.as_csv()
        write_atomically(table_path, text.encode())
        targets = sweep_table(variants, verdicts)
        if targets.size:
            write_atomically(targets_path, table_as_csv(targets).encode())
        else:
            targets_path.unlink(missing_ok=True)
    click.echo(text, nl=False)
    _warn_of_earlier_variants(folder, variants)

    from rclife.report import plot_sweep

    if done := exit_codes.count(0):
        plot_sweep(listing.of_whole_structure(), plot_path, targets)
    logging.getLogger("rclife").info("%d of %d variants are in %s.", done, len(variants), folder)
    if require_targets:
        ran = [variant for variant in variants if listing.rows[variant]["status"][0] != "error"]
        exit_codes += [_require_targets(variant, verdicts[variant]) for variant in ran]
    raise click.exceptions.Exit(max(exit_codes))


def _warn_of_earlier_variants(folder: Path, variants: list["Variant"]) -> None:
    """Their files are kept, and would hide from `compare` that they have left the sweep."""
    own = {variant.file_name for variant in variants}
    if others := sorted({path.name for path in folder.glob("variant_*.h5")} - own):
        print_warnings(
            [
                f"{folder} also holds results that are not of this sweep: {others[0]}"
                f"{f' and {len(others) - 1} more' * (len(others) > 1)}. `rclife compare` counts "
                "them too, so delete them or use an empty folder."
            ]
        )


def _require_targets(variant: "Variant", verdicts: "Part") -> int:
    """Name a variant that does not meet its targets, or has none; return its exit code."""
    met = verdicts.get("met", ())
    unmet = sum(each is not True for each in met)
    if verdicts and not unmet:
        return 0
    why = f"{unmet} of {len(met)} targets are missed or unresolved"
    print_error(f"variant {variant}: {why if verdicts else 'no target is judged'}")
    return EXIT_CHECK_FAILED


def _report(outcome: "Outcome", warned: set[str]) -> int:
    """Print a variant's error and its new warnings; return its exit code."""
    found = outcome.found
    if not isinstance(found, RclifeError):
        fresh = [warning for warning in found.warnings if warning not in warned]
        print_warnings(f"{outcome.variant}: {warning}" for warning in fresh)
        warned.update(fresh)
        if not found.failure:
            return 0
        found = AnalysisError(found.failure)
    print_error(f"variant {outcome.variant}: {found}")
    return found.exit_code
