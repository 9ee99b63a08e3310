"""``bisslb report``."""

from pathlib import Path
from typing import Any

import click

from bisslb.cli._messages import printable
from bisslb.cli._options import PATH, QUIET, known_options


@click.command(short_help="Draw a result again, with new labels or annotations, without refitting.")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("-o", "--out", type=PATH, metavar="DIR", help="Write to this folder, and leave the result as it is.")
@known_options
@click.option("--label-column", help="The column of labels in --labels.")
@click.option(
    "--matrix", type=PATH, metavar="FILE", help="The fitted file, if DIR has no report_data.npz and it moved."
)
@QUIET
def report(folder: Path, out: Path | None, quiet: bool, **files: Any) -> None:
    """Write the tables, heat map and report.html of the result in DIR again. The model does not change.

    Labels, annotations or a truth given here replace those of the result; the others stay.
    """
    from bisslb.analysis import redraw

    result = redraw(folder, out, **files)
    if not quiet:
        say_outcome(result.record, result.folder)


def say_outcome(record: dict[str, Any], folder: Path) -> None:
    for score in record["scores"]:
        click.echo(
            "Against the {against}, on {on}: CE {ce:.3f}, CS {cs:.3f}, relevance {relevance:.3f}, "
            "recovery {recovery:.3f}.".format(**score)
        )
    click.echo(printable(f"Report: {folder / 'report.html'}"))
