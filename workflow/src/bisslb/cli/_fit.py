"""``bisslb fit``."""

import ast
import sys
from pathlib import Path
from typing import Any

import click

from bisslb.cli._messages import printable
from bisslb.cli._options import PATH, SEED, given, reader_options
from bisslb.registry import METHODS

_WORDS = {"true": True, "false": False, "none": None, "null": None}


@click.command(short_help="Find the biclusters of a file; write tables, a heat map and a report.")
@click.argument("file", type=PATH)
@click.option("-o", "--out", type=PATH, metavar="DIR", required=True, help="The folder for the result.")
@click.option(
    "--method",
    metavar="NAME",
    default=METHODS["bisslb_search"].label,
    help=f"One of {', '.join(method.label for method in METHODS.values())}, in any case.",
)
@click.option("--max-biclusters", type=click.IntRange(min=1), metavar="N", help="Replace the method's own limit.")
@click.option(
    "--set", "settings", metavar="NAME=VALUE", multiple=True, help="Set a parameter of the method; repeatable."
)
@click.option("--seed", type=SEED, metavar="N", default=0, help="The seed of a method that draws random numbers.")
@click.option("--threads", type=click.IntRange(min=1), metavar="N", default=1, help="The most threads to use.")
@click.option("--labels", type=PATH, metavar="FILE", help="Score against a two-column table of row names and labels.")
@click.option("--column-labels", type=PATH, metavar="FILE", help="The same for column names.")
@click.option("--truth", type=PATH, help="Score against known biclusters: a members table or a simulation's folder.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@reader_options
def fit(
    file: Path,
    out: Path,
    method: str,
    max_biclusters: int | None,
    settings: tuple[str, ...],
    seed: int,
    threads: int,
    labels: Path | None,
    column_labels: Path | None,
    truth: Path | None,
    quiet: bool,
    **reading: Any,
) -> None:
    """Find the biclusters of the 0/1 matrix in FILE.

    Writes tables, the model, a heat map and report.html into DIR. An earlier result there is replaced; other files
    are left alone.
    """
    params = dict(map(_parse_setting, settings))
    if max_biclusters is not None and params.setdefault("max_biclusters", max_biclusters) != max_biclusters:
        raise click.UsageError("--max-biclusters and --set max_biclusters disagree; give only one")

    from bisslb.analysis import fit_file

    result = fit_file(
        file,
        out,
        method=method,
        params=params,
        read_options=given(reading),
        labels=labels,
        column_labels=column_labels,
        truth=truth,
        seed=seed,
        n_jobs=threads,
        progress=sys.stderr.isatty() and not quiet,
    )
    if not quiet:
        _summarise(result.record, out)


def _parse_setting(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise click.UsageError(f"--set takes NAME=VALUE, not {text!r}")
    name = name.replace("-", "_")
    if value.lower() in _WORDS:
        return name, _WORDS[value.lower()]
    try:
        return name, ast.literal_eval(value)
    except (ValueError, SyntaxError, TypeError):
        return name, value


def _summarise(record: dict[str, Any], out: Path) -> None:
    source, count = record["input"], record["n_biclusters"]
    lines = [f"Read {source['n_rows']:,} rows x {source['n_columns']:,} columns as {source['format']}."]
    lines += [f"  {note}" for note in source["notes"]]
    lines += [f"  dropped {reason}: {number:,}" for reason, number in source["dropped"].items() if number]
    lines.append(f"{record['method']} found {count:,} bicluster{'s' * (count != 1)} in {record['seconds']:.1f} s.")
    lines += [
        "Against the {against}, on {on}: CE {ce:.3f}, CS {cs:.3f}, relevance {relevance:.3f}, "
        "recovery {recovery:.3f}.".format(**score)
        for score in record["scores"]
    ]
    lines.append(f"Report: {out / 'report.html'}")
    click.echo("\n".join(map(printable, lines)))
