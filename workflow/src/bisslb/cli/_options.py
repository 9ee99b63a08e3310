"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bisslb.io.options import READ_OPTIONS

PATH = click.Path(path_type=Path, readable=False)  # the code that opens a path says what is wrong with it
SEED = click.IntRange(0, 2**32 - 1)
_KNOWN_OPTIONS = (
    click.option("--labels", type=PATH, metavar="FILE", help="Compare with the rows' labels: a table or a GMT."),
    click.option("--label-name-column", help="The column of names in --labels. Default: the one that matches best."),
    click.option("--column-labels", type=PATH, metavar="FILE", help="As --labels, for the columns."),
    click.option("--column-label-column", help="The column of labels in --column-labels."),
    click.option("--column-label-name-column", help="The column of names in --column-labels."),
    click.option(
        "--annotations", type=PATH, metavar="FILE", help="Test the columns against the gene sets of a GMT or GMX."
    ),
    click.option("--label-encoding", help="The code page of labels and annotations that are not Unicode, as cp1251."),
    click.option(
        "--truth", type=PATH, help="Score against known biclusters: a members table or a simulation's folder."
    ),
)
QUIET = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")


def known_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags for what is known beforehand, but for ``--label-column``, which is also a reader's."""
    for add in reversed(_KNOWN_OPTIONS):
        command = add(command)
    return command


def reader_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add a flag for every option of ``read_matrix``. One that is not given arrives as None, or empty."""
    for option in reversed(READ_OPTIONS):
        flag = option.name.replace("_", "-")
        if option.type is bool:
            add = click.option(f"--{flag}/--no-{flag}", default=None, show_default=False, help=option.help)
        elif option.type is list:
            add = click.option(f"--{flag}", multiple=True, help=option.help)
        else:
            kind = click.Choice(option.choices, case_sensitive=False) if option.choices else option.type
            add = click.option(f"--{flag}", type=kind, help=option.help)
        command = add(command)
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, ())}
