"""Gather the data sets' scores, and hand them to the table and the figure."""

from collections.abc import Sequence

from bisslb.study.cases.real_data.figure import plot_comparison
from bisslb.study.cases.real_data.summary import Sets, gathered
from bisslb.study.cases.real_data.table import write_comparison_table
from bisslb.study.reporting.table_formats import Paths


def tabulate(scores: Sequence[str], paths: Paths, sets: Sets, fraction: float) -> None:
    write_comparison_table(gathered(scores, sets), sets, paths, fraction=fraction)


def draw(scores: Sequence[str], paths: Paths, sets: Sets, fraction: float) -> None:
    plot_comparison(gathered(scores, sets), sets, paths, fraction=fraction)


def write_partial(scores: Sequence[str], folder: str, sets: Sets, fraction: float) -> None:
    """The table and the figure of a failed run. One of ``sets`` with no file among ``scores`` is marked."""
    tabulate(scores, [f"{folder}/real_data.{suffix}" for suffix in ("tsv", "md", "tex")], sets, fraction)
    draw(scores, [f"{folder}/real_data.{suffix}" for suffix in ("png", "pdf")], sets, fraction)
