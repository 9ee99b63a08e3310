"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bisslb.io.options import READ_OPTIONS

PATH = click.Path(path_type=Path, readable=False)  # the code that opens a path says what is wrong with it
SEED = click.IntRange(0, 2**32 - 1)


def _count_or_auto(_context: click.Context, _option: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text == "auto":
        return text
    if not text.isdecimal() or int(text) < 2:
        raise click.BadParameter(f"{text!r} is neither a whole number, 2 or more, nor 'auto'")
    return int(text)


N_GROUPS = click.option(
    "--n-groups",
    metavar="N",
    callback=_count_or_auto,
    help="Cut the tree into N main groups; auto lets the search choose.",
)
GROUP_NAMES = click.option("--group-names", type=PATH, metavar="FILE", help="A table of groups' numbers and names.")
LABEL_NAME_COLUMN = click.option(
    "--label-name-column", help="The column of names in --labels. Default: the one that matches best."
)
LABEL_ENCODING = click.option(
    "--label-encoding", help="The code page of labels and other tables that are not Unicode, as cp1251."
)
_KNOWN_OPTIONS = (
    click.option("--labels", type=PATH, metavar="FILE", help="Compare with the rows' labels: a table or a GMT."),
    LABEL_NAME_COLUMN,
    click.option("--column-labels", type=PATH, metavar="FILE", help="As --labels, for the columns."),
    click.option("--column-label-column", help="The column of labels in --column-labels."),
    click.option("--column-label-name-column", help="The column of names in --column-labels."),
    click.option(
        "--annotations", type=PATH, metavar="FILE", help="Test the columns against the gene sets of a GMT or GMX."
    ),
    LABEL_ENCODING,
    click.option(
        "--truth", type=PATH, help="Score against known biclusters: a members table or a simulation's folder."
    ),
    click.option(
        "--column-info", type=PATH, metavar="FILE", help="A table of facts about the columns, to show beside markers."
    ),
    GROUP_NAMES,
    N_GROUPS,
)
SHUFFLES = click.option(
    "--shuffles",
    type=click.IntRange(min=0),
    metavar="N",
    help="Refit to N shuffled copies, and say which biclusters stand above theirs. A fit makes 3 where they are cheap.",
)
THREADS = click.option("--threads", type=click.IntRange(min=1), metavar="N", default=1, help="The most threads to use.")
BATCH_COLUMN = click.option(
    "--batch-column",
    metavar="COLUMN",
    multiple=True,
    help="The column of the rows' batches, in --labels or else in FILE; repeatable.",
)
QUIET = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")


def known_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags for what is known and how it is shown, but for ``--label-column``, which is also a reader's."""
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
