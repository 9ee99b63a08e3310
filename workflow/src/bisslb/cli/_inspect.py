"""``bisslb inspect``."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from bisslb.cli._messages import printable
from bisslb.cli._options import PATH, SectionedCommand, given, reader_options

_SHOWN_NAMES = 5
_SHOWN_CATEGORIES = 12


@click.command(cls=SectionedCommand, short_help="Print what is read from a file.")
@click.argument("file", type=PATH)
@reader_options
def inspect(file: Path, **reading: Any) -> None:
    """Print what fit would read from FILE: format, shape, ones, missing cells, names, kinds, and what was dropped."""
    from bisslb.io import read_matrix

    matrix = read_matrix(file, **given(reading))
    n_rows, n_columns = matrix.shape
    n_ones, n_missing = matrix.n_ones, matrix.n_missing
    observed = n_rows * n_columns - n_missing
    facts = [
        ("file", str(file)),
        ("format", matrix.format),
        ("shape", f"{n_rows} rows x {n_columns} columns"),
        (
            "nonzero" if matrix.kinds else "ones",
            f"{n_ones} ({100 * n_ones / observed:.3g}% of observed cells)" if observed else "0",
        ),
        ("missing", str(n_missing)),
        ("rows", _some(matrix.row_names)),
        ("columns", _some(matrix.column_names)),
    ]
    for kind, count in Counter(matrix.kinds).items():
        names = [name for name, own in zip(matrix.column_names, matrix.kinds, strict=True) if own == kind]
        facts.append(("kind", f"{kind} ({count}): {_some(names)}"))
    levels = [("levels", f"{name}: {_some(texts)}") for name, texts in matrix.categories.items()]
    facts += levels[:_SHOWN_CATEGORIES] + [("levels", "...")] * (len(levels) > _SHOWN_CATEGORIES)
    if labels := matrix.row_labels or matrix.column_labels:
        facts.append(("labels", _some([f"{label} ({len(names)})" for label, names in labels.items()])))
    dropped = [("dropped", f"{reason}: {count}") for reason, count in matrix.dropped.items() if count]
    facts += dropped or [("dropped", "nothing")]
    facts += [("note", note) for note in matrix.notes]
    for name, text in facts:
        click.echo(f"{name + ':':<9}{printable(text)}")


def _some(names: list[str]) -> str:
    return ", ".join(names if len(names) <= _SHOWN_NAMES + 2 else [*names[:_SHOWN_NAMES], "...", names[-1]])
