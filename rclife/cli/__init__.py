"""The `rclife` command. Each subcommand is a module, imported only when it is used."""

import importlib
import os
import sys
from typing import Any

import click

from rclife.cli.boundary import accept_any_character, error_boundary, log_to_stderr
from rclife.execution.cores import ONE_BLAS_THREAD, collect_seldom
from rclife.version import __version__

_COMMANDS = {
    "init": "Copy the example cases into a folder.",
    "check": "Validate cases and show what they mean.",
    "section": "Compute the resistances of one section.",
    "analyse": "Give the forces, deflections and utilisations at the means.",
    "run": "Run a case and write its result file.",
    "sweep": "Run variants of a case and print one table.",
    "solve": "Find the value of an input that just meets a target.",
    "optimise": "Find the inputs of least expected cost that meet the targets.",
    "report": "Turn a result file into an HTML page.",
    "export": "Turn a result file into CSV.",
    "compare": "Tell whether two result files, or two folders of them, agree.",
    "schema": "Print the JSON Schema of case files.",
}
_SPELLINGS = {"analyze": "analyse", "optimize": "optimise"}
# A worker is idle until the thread that feeds it has had its turn, several times for each task.
_SWITCH_SECONDS = 5e-4


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        cmd_name = _SPELLINGS.get(cmd_name, cmd_name)
        if cmd_name not in _COMMANDS:
            return None
        return getattr(importlib.import_module(f"rclife.cli.{cmd_name}"), cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        # Cores are used by whole processes; BLAS threads would only compete with them.
        os.environ.update(ONE_BLAS_THREAD)
        accept_any_character()
        collect_seldom()
        sys.setswitchinterval(_SWITCH_SECONDS)
        with log_to_stderr(), error_boundary():
            return super().invoke(ctx)


@click.group(
    "rclife",
    cls=_Commands,
    # The names let click suggest the nearest one after a typing error.
    commands={name: click.Command(name) for name in _COMMANDS},
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done; 1 a comparison failed or a required target was missed; "
    "2 bad input; 3 the analysis failed.",
)
@click.version_option(__version__, prog_name="rclife")
def main() -> None:
    """How likely a reinforced-concrete beam or plane frame is to fail, where, and when."""
