"""Options that several commands share."""

from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from typing import Any

import click

from bisslb.io.options import READ_OPTIONS

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
PATH = click.Path(path_type=Path, readable=False)  # the code that opens a path says what is wrong with it
SEED = click.IntRange(0, 2**32 - 1)


def _count_or_auto(_context: click.Context, _option: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text == "auto":
        return text
    if not text.isdecimal() or int(text) < 2:
        raise click.BadParameter(f"{text!r} is neither a whole number, 2 or more, nor 'auto'")
    return int(text)


class _SectionedOption(click.Option):
    def __init__(self, *args: Any, section: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


class SectionedCommand(click.Command):
    """Its help lists each option under the heading of its section."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def section(heading: str) -> Callable[..., Decorator]:
    """``click.option`` for the options under this heading."""
    return partial(click.option, cls=_SectionedOption, section=heading)


def together(*options: Decorator) -> Decorator:
    return lambda command: reduce(lambda decorated, add: add(decorated), reversed(options), command)


method_option, check_option = section("The method"), section("Checks by refitting")
known_option, _group_option = section("What is known beforehand"), section("Groups, and what is shown of them")
_READER_SECTIONS = {  # by the first option of each
    "format": section("Reading the file"),
    "header": section("Reading: the layout of a table"),
    "array": section("Reading: arrays and networks"),
    "name_column": section("Reading: choosing columns and records"),
    "filled": section("Reading: which values, and what they mean"),
    "min_row_ones": section("Reading: filters"),
}

GROUP_OPTIONS = together(
    _group_option(
        "--level", type=click.Choice(["broad", "main", "fine"]), help="Take this level of the search's tree."
    ),
    _group_option(
        "--n-groups",
        metavar="N",
        callback=_count_or_auto,
        help="Cut the tree into N main groups; auto lets the search choose.",
    ),
    _group_option(
        "--split",
        metavar="GROUP",
        multiple=True,
        help="Replace a group by its two parts; repeatable. Give its short name, its number or your name for it.",
    ),
    _group_option(
        "--merge", metavar="A,B", multiple=True, help="Make one group of these, after any splits; repeatable."
    ),
    _group_option(
        "--group-names",
        type=PATH,
        metavar="FILE",
        help="A table of groups and your names for them, with lines such as 'A,T cells'.",
    ),
)
SHOWN_OPTIONS = together(
    _group_option("--compare", metavar="A,B", multiple=True, help="List the markers between two groups; repeatable."),
    _group_option(
        "--shares",
        metavar="NUMBERS",
        help="Draw each row's shares: main, none, or numbers of groups as in 2-5. Default: main for genotypes, "
        "and otherwise none.",
    ),
    _group_option(
        "--shares-order",
        type=click.Choice(["labels", "groups"]),
        help="The order of the rows in that figure. Default: by their labels, if there are at most 60.",
    ),
)
LABEL_NAME_COLUMN = known_option(
    "--label-name-column", help="The column of names in --labels. Default: the one that matches best."
)
LABEL_ENCODING = known_option(
    "--label-encoding", help="The code page of labels and other tables that are not Unicode, as cp1251."
)
# All but `--label-column`, which is also a reader's.
KNOWN_OPTIONS = together(
    known_option("--labels", type=PATH, metavar="FILE", help="Compare with the rows' labels: a table or a GMT."),
    LABEL_NAME_COLUMN,
    known_option("--column-labels", type=PATH, metavar="FILE", help="As --labels, for the columns."),
    known_option("--column-label-column", help="The column of labels in --column-labels."),
    known_option("--column-label-name-column", help="The column of names in --column-labels."),
    known_option(
        "--annotations",
        type=PATH,
        metavar="FILE",
        help="Test the columns against the gene sets of a GMT or GMX. Names must match in case.",
    ),
    LABEL_ENCODING,
    known_option(
        "--truth", type=PATH, help="Score against known biclusters: a members table, a model file or a folder."
    ),
    known_option("--reference", type=PATH, metavar="FILE", help="Known signatures, to name the nearest of each found."),
    known_option(
        "--column-info",
        type=PATH,
        metavar="FILE",
        help="A table of facts to show beside markers, with the columns' names in one of its columns.",
    ),
)
SHUFFLES = check_option(
    "--shuffles",
    type=click.IntRange(min=0),
    metavar="N",
    help="Refit to N shuffled copies, and say which biclusters stand above theirs. A fit of the search makes 3 "
    "if it found anything and the matrix has at most a million ones and missing cells; 0 turns them off.",
)
THREADS = click.option("--threads", type=click.IntRange(min=1), metavar="N", default=1, help="The most threads to use.")
BATCH_COLUMN = known_option(
    "--batch-column",
    metavar="COLUMN",
    multiple=True,
    help="The column of the rows' batches, in --labels or else in FILE; repeatable. Each combination is a batch, and "
    "rows without one form their own. A sheet of batches gives labels only if --label-column names them.",
)
QUIET = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")


def reader_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add a flag for every option of ``read_matrix``. One that is not given arrives as None, or empty."""
    flags, add = [], _READER_SECTIONS["format"]
    for option in READ_OPTIONS:
        flag, add = option.name.replace("_", "-"), _READER_SECTIONS.get(option.name, add)
        if option.type is bool:
            flags.append(add(f"--{flag}/--no-{flag}", default=None, show_default=False, help=option.help))
        elif option.type is list:
            flags.append(add(f"--{flag}", multiple=True, help=option.help))
        else:
            kind = click.Choice(option.choices, case_sensitive=False) if option.choices else option.type
            flags.append(add(f"--{flag}", type=kind, help=option.help))
    return together(*flags)(command)


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, ())}
