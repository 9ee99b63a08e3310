"""The ``bisslb`` command. NumPy and its kin are imported inside the commands, so that ``--help`` is quick."""

import click

from bisslb.cli._assign import assign
from bisslb.cli._fit import fit
from bisslb.cli._inspect import inspect
from bisslb.cli._messages import OneLineErrors
from bisslb.cli._report import report
from bisslb.cli._score import score
from bisslb.cli._simulate import simulate
from bisslb.version import __version__

__all__ = ["main"]


@click.group(
    "bisslb",
    cls=OneLineErrors,
    commands=[fit, report, assign, inspect, simulate, score],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100, "show_default": True},
)
@click.version_option(__version__, prog_name="bisslb", message="%(prog)s %(version)s")
@click.option("--traceback", is_flag=True, help="On an error, print Python's traceback instead of one line.")
@click.pass_context
def main(context: click.Context, traceback: bool) -> None:
    """Find biclusters in noisy 0/1 matrices, and groups in counts and mixed tables.

    Warnings and errors are one line each on standard error, and progress shows only if that is a terminal. The exit
    status is 0 when done, even if nothing was found; 1 if a file or setting cannot be used; 2 for a malformed command
    line; and 130 after Ctrl-C. `python -m bisslb` is the same program.
    """
    if context.invoked_subcommand is None:
        click.echo(context.get_help())
