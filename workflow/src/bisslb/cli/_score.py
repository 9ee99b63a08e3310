"""``bisslb score``."""

import sys
from pathlib import Path

import click

from bisslb.cli._options import PATH


@click.command(short_help="Score biclusters against true ones.")
@click.argument("truth", type=PATH)
@click.argument("estimate", type=PATH)
@click.option("--on", type=click.Choice(["cells", "rows", "columns"]), default="cells", help="What to compare.")
def score(truth: Path, estimate: Path, on: str) -> None:
    """Score the biclusters of ESTIMATE against those of TRUTH, matching members by name.

    Each is a folder from fit or simulate, a model file, or a members table: a TSV or CSV with the columns bicluster,
    axis and name. In a folder that holds both, truth.tsv is the truth and model.npz the estimate. A model that was
    saved without names has the names 1, 2, 3 and so on.

    Prints CE, CS, relevance and recovery as a tab-separated table; all run from 0 to 1, and 1 is perfect.
    """
    from bisslb.analysis import align, compiling_announced, read_biclusters
    from bisslb.metrics import score as score_biclusters

    true, found = align(read_biclusters(truth, as_truth=True), read_biclusters(estimate))
    with compiling_announced(sys.stderr.isatty()):
        scores = score_biclusters(true, found, on=on)  # type: ignore[arg-type]
    click.echo("\t".join(scores._fields))
    click.echo("\t".join(f"{value:.6g}" for value in scores))
