"""``bisslb fit``."""

import ast
import math
import sys
from pathlib import Path
from typing import Any

import click

from bisslb.cli._messages import printable
from bisslb.cli._options import (
    BATCH_COLUMN,
    GROUP_OPTIONS,
    KNOWN_OPTIONS,
    PATH,
    QUIET,
    SEED,
    SHOWN_OPTIONS,
    SHUFFLES,
    THREADS,
    SectionedCommand,
    check_option,
    given,
    method_option,
    reader_options,
)
from bisslb.cli._report import say_outcome
from bisslb.io.options import READ_OPTIONS
from bisslb.registry import METHODS

_WORDS = {"true": True, "false": False, "none": None, "null": None}


@click.command(
    cls=SectionedCommand, short_help="Find the groups and biclusters of a file; write tables, figures and a report."
)
@click.argument("file", type=PATH)
@click.option("-o", "--out", type=PATH, metavar="DIR", required=True, help="The folder for the result.")
@THREADS
@QUIET
@method_option(
    "--method",
    metavar="NAME",
    default=METHODS["bisslb_search"].label,
    help=f"One of {', '.join(method.label for method in METHODS.values())}, in any case. The config's keys work too.",
)
@method_option(
    "--max-biclusters",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most biclusters to look for. Default: the method's own limit.",
)
@method_option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop after this long, with the best result so far. It is an error for a method without a time_limit.",
)
@method_option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="Set a parameter of the method's Python class; repeatable. A value is a number, true, false, none, a list "
    "such as 5,10,50, or text.",
)
@method_option("--seed", type=SEED, metavar="N", default=0, help="The seed of a method that draws random numbers.")
@BATCH_COLUMN
@KNOWN_OPTIONS
@GROUP_OPTIONS
@SHOWN_OPTIONS
@SHUFFLES
@check_option(
    "--stability",
    type=click.IntRange(min=0),
    metavar="N",
    default=0,
    help="Refit to N subsamples, --threads at a time, and say how often each bicluster and member is found. "
    "It takes up to N times as long as the fit.",
)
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
    stability: int,
    quiet: bool,
    **options: Any,
) -> None:
    """Find the groups and biclusters of the 0/1 matrix in FILE, or with --kinds, of its values.

    Writes tables, the model, figures and report.html into DIR. An earlier result there is replaced; other files
    are left alone.

    The method never sees labels, annotations or the truth. The BiSSLB methods leave missing cells out; the competitors
    get 0 in their place, with a warning.
    """
    params = dict(map(_parse_setting, settings))
    if time_limit is not None and not math.isfinite(time_limit):
        raise click.UsageError(f"--time-limit takes a finite number of seconds, not {time_limit}")
    for name, value in {"max_biclusters": max_biclusters, "time_limit": time_limit}.items():
        if value is not None and params.setdefault(name, value) != value:
            raise click.UsageError(f"--{name.replace('_', '-')} and --set {name} disagree; give only one")

    reading = {option.name: options.pop(option.name) for option in READ_OPTIONS if option.name != "label_column"}
    if options["n_groups"] == "auto":
        options["n_groups"] = None

    from bisslb.analysis import fit_file

    result = fit_file(
        file,
        out,
        method=method,
        params=params,
        read_options=given(reading),
        **options,
        stability=stability,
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
    if "batch" in record:
        lines.append(f"  batches from {', '.join(record['batch']['columns'])}: {record['batch']['count']:,}")
    found = f"{count:,} bicluster{'s' * (count != 1)}"
    if record["method"] == METHODS["signatures"].label:
        found = found.replace("bicluster", "signature")
    if record["n_main_groups"]:
        found = f"a tree of groups, with {found} at all its levels,"
    lines.append(f"{record['method']} found {found} in {record['seconds']:.1f} s.")
    click.echo("\n".join(map(printable, lines)))
    say_outcome(record, out)
