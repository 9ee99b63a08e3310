"""``bisslb fit``."""

import ast
import math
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
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop the search after this long, with its best result so far.",
)
@click.option(
    "--set", "settings", metavar="NAME=VALUE", multiple=True, help="Set a parameter of the method; repeatable."
)
@click.option("--seed", type=SEED, metavar="N", default=0, help="The seed of a method that draws random numbers.")
@click.option("--threads", type=click.IntRange(min=1), metavar="N", default=1, help="The most threads to use.")
@click.option("--labels", type=PATH, metavar="FILE", help="Score against the rows' labels: a table or a GMT.")
@click.option("--label-name-column", help="The column of names in --labels. Default: the one that matches best.")
@click.option("--column-labels", type=PATH, metavar="FILE", help="As --labels, for the columns.")
@click.option("--column-label-column", help="The column of labels in --column-labels.")
@click.option("--column-label-name-column", help="The column of names in --column-labels.")
@click.option("--truth", type=PATH, help="Score against known biclusters: a members table or a simulation's folder.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@reader_options
def fit(
    file: Path,
    out: Path,
    method: str,
    max_biclusters: int | None,
    time_limit: float | None,
    settings: tuple[str, ...],
    seed: int,
    threads: int,
    labels: Path | None,
    label_column: str | None,
    label_name_column: str | None,
    column_labels: Path | None,
    column_label_column: str | None,
    column_label_name_column: str | None,
    truth: Path | None,
    quiet: bool,
    **reading: Any,
) -> None:
    """Find the biclusters of the 0/1 matrix in FILE.

    Writes tables, the model, a heat map and report.html into DIR. An earlier result there is replaced; other files
    are left alone.
    """
    params = dict(map(_parse_setting, settings))
    if time_limit is not None and not math.isfinite(time_limit):
        raise click.UsageError(f"--time-limit takes a finite number of seconds, not {time_limit}")
    for name, value in {"max_biclusters": max_biclusters, "time_limit": time_limit}.items():
        if value is not None and params.setdefault(name, value) != value:
            raise click.UsageError(f"--{name.replace('_', '-')} and --set {name} disagree; give only one")

    from bisslb.analysis import fit_file

    result = fit_file(
        file,
        out,
        method=method,
        params=params,
        read_options=given(reading),
        labels=labels,
        label_column=label_column,
        label_name_column=label_name_column,
        column_labels=column_labels,
        column_label_column=column_label_column,
        column_label_name_column=column_label_name_column,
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
