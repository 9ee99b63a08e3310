"""``bisslb report``."""

import sys
from pathlib import Path
from typing import Any

import click

from bisslb.cli._messages import printable
from bisslb.cli._options import (
    GROUP_OPTIONS,
    KNOWN_OPTIONS,
    PATH,
    QUIET,
    SHOWN_OPTIONS,
    SHUFFLES,
    THREADS,
    SectionedCommand,
    known_option,
)
from bisslb.registry import METHODS


@click.command(
    cls=SectionedCommand, short_help="Draw a result again, with other labels, names or groups, without refitting."
)
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("-o", "--out", type=PATH, metavar="DIR", help="Write to this folder, and leave the result as it is.")
@GROUP_OPTIONS
@SHOWN_OPTIONS
@KNOWN_OPTIONS
@known_option("--label-column", help="The column of labels: in --labels, or else in the files that were fitted.")
@click.option(
    "--matrix", type=PATH, metavar="FILE", help="Where the fitted file is now, if it is needed and has moved."
)
@SHUFFLES
@THREADS
@QUIET
def report(folder: Path, out: Path | None, threads: int, quiet: bool, **files: Any) -> None:
    """Write the tables, figures and report.html of the result in DIR again. The model does not change.

    What is given here replaces what the result had, and the rest stays. Names add to the earlier ones, and an empty
    name takes one away. --split and --merge go on from the groups as they are, and --level main starts anew. --compare
    none drops the earlier comparisons. Only --shuffles fits anything.

    A folder without report_data.npz needs its input and label files unchanged.
    """
    from bisslb.analysis import redraw

    result = redraw(folder, out, n_jobs=threads, progress=sys.stderr.isatty() and not quiet, **files)
    if not quiet:
        say_outcome(result.record, result.folder)


def say_outcome(record: dict[str, Any], folder: Path) -> None:
    for line in record["in_brief"]:
        click.echo(printable(line))
    for score in record["scores"]:
        if record["n_main_groups"] and "ari" in score:
            continue  # these scores count each level of a tree as a mistake
        if score["against"] == "labels" and record["method"] == METHODS["signatures"].label:
            continue  # and each signature that labels share
        click.echo(
            "Against the {against}, on {on}: CE {ce:.3f}, CS {cs:.3f}, relevance {relevance:.3f}, "
            "recovery {recovery:.3f}.".format(**score)
        )
    click.echo(printable(f"Report: {folder / 'report.html'}"))
