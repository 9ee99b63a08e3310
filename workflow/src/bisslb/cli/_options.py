"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bisslb.io.options import READ_OPTIONS

PATH = click.Path(path_type=Path, readable=False)  # the code that opens a path says what is wrong with it
SEED = click.IntRange(0, 2**32 - 1)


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
