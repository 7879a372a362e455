"""`rclife report`."""

from pathlib import Path

import click

from rclife.cli import options


@click.command()
@options.result_argument
@click.option("-o", "--output", type=options.FILE, help="The page.  [default: beside RESULT]")
@options.figures_option
def report(result_path: Path, output: Path | None, figures: Path | None) -> None:
    """Turn a result file into one self-contained HTML page."""
    from rclife.report import write_report
    from rclife.results.atomic import require_writable
    from rclife.results.file import read_result

    result = read_result(result_path)
    output = output or options.page_beside(result_path)
    options.require_other_file(output, result_path)
    require_writable(output)
    saved = write_report(result, output, figures)
    click.echo(f"Wrote {output}" + (f" and {len(saved)} pictures in {figures}" if saved else ""))
