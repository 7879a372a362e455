"""`rclife run`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rclife.cli import options
from rclife.cli.boundary import EXIT_CHECK_FAILED, print_error
from rclife.cli.output import print_json, print_warnings
from rclife.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from rclife.results.result import Result


@click.command()
@options.case_argument
@click.option(
    "-o", "--output", type=options.FILE, help="The result file.  [default: results/NAME.h5]"
)
@options.case_options
@click.option("--keep", metavar="N", help="Store N samples' inputs, capacities and load paths.")
@options.jobs_option
@options.scheduler_option
@click.option("--resume", is_flag=True, help="Go on from the checkpoint, if there is one.")
@click.option("--report", is_flag=True, help="Also write the HTML report, beside the result.")
@click.option("--require-targets", is_flag=True, help="Exit 1 unless every target is met.")
@options.json_option
def run(
    case_path: Path,
    output: Path | None,
    overrides: tuple[str, ...],
    keep: str | None,
    jobs: int | None,
    scheduler: str | None,
    resume: bool,
    report: bool,
    require_targets: bool,
    as_json: bool,
) -> None:
    """Run a case, write its result file and print a summary."""
    from rclife.case import load_case
    from rclife.cli.summary import print_summary
    from rclife.execution.executors import open_executor
    from rclife.results.as_json import result_as_json
    from rclife.results.atomic import require_writable
    from rclife.runner import run_to_file

    case = load_case(case_path, [*overrides, *[f"method.keep={keep}"] * (keep is not None)])
    print_warnings(case.warnings)
    if require_targets and not case.targets:
        raise InputError(f"{case_path}: --require-targets needs `targets` in the case")
    output = output or Path("results") / f"{case_path.stem}.h5"
    page = options.page_beside(output)
    options.require_other_file(output, case_path)
    if report:
        require_writable(page)

    with open_executor(jobs, scheduler) as executor:
        result = run_to_file(case, output, executor, resume=resume, progress=True, for_report=True)
    print_warnings(warning for warning in result.warnings if warning not in case.warnings)
    if report:
        from rclife.report import write_report

        write_report(result, page)

    if as_json:
        print_json(result_as_json(result, str(output)))
    else:
        print_summary(result)
        click.echo(f"\nWrote {output}" + (f" and {page}" if report else ""))
    if result.failure:
        raise AnalysisError(result.failure)
    if require_targets:
        _require_targets(result)


def _require_targets(result: "Result") -> None:
    if "targets" not in result.tables:
        raise InputError(f"--require-targets: this {result.analysis} analysis judges no target")
    verdicts = result.tables["targets"].columns["met"]
    if unmet := sum(met is not True for met in verdicts):
        print_error(f"{unmet} of {len(verdicts)} targets are missed or unresolved")
        raise click.exceptions.Exit(EXIT_CHECK_FAILED)
