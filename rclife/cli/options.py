"""Arguments and options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rclife.errors import InputError

if TYPE_CHECKING:
    from rclife.case import Case
    from rclife.case.values.dimensions import Dimension

FILE = click.Path(path_type=Path)

case_argument = click.argument("case_path", metavar="CASE", type=FILE)
result_argument = click.argument("result_path", metavar="RESULT", type=FILE)
set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="PATH=VALUE",
    help='Change a value of the case, as in --set "variables.H.mean=300 kN". Repeatable.',
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)
figures_option = click.option(
    "--figures",
    type=FILE,
    metavar="FOLDER",
    help="Also save each figure in this folder, as PNG and SVG.",
)
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most cores to use; the answer does not depend on it.  [default: all]",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Compute on the dask scheduler at this address."
)


def case_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --set and its shorthands, which all reach the command as `overrides`."""

    @set_option
    @click.option("--samples", metavar="N", help="Short for --set method.samples=N.")
    @click.option("--seed", metavar="S", help="Short for --set method.seed=S.")
    @click.option("--method", metavar="NAME", help="Short for --set method.type=NAME.")
    @functools.wraps(command)
    def with_overrides(
        overrides: tuple[str, ...],
        samples: str | None,
        seed: str | None,
        method: str | None,
        **others: Any,
    ) -> None:
        short = {"type": method, "samples": samples, "seed": seed}
        added = [f"method.{key}={value}" for key, value in short.items() if value is not None]
        command(overrides=(*overrides, *added), **others)

    return with_overrides


def quantity(case: "Case", option: str, text: str | None, dimension: "Dimension") -> float | None:
    """Read an option that has a unit, as a value of the case would be."""
    from rclife.case.schema.fields import read_value

    if text is None:
        return None
    try:
        return case.mean(read_value(text, case.origin.scope, dimension))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def require_other_file(output: Path, source: Path) -> None:
    """Refuse an output that would overwrite the command's own input."""
    if output.resolve() == source.resolve():
        raise InputError(f"cannot write {output}: it is the file being read")


def page_beside(result: Path) -> Path:
    """Return the usual path of a result's report."""
    return result.parent / f"{result.name.removesuffix('.h5')}.html"
