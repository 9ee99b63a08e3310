"""Gather the data sets' scores, and hand them to the table and the figure."""

from collections.abc import Sequence

import pandas as pd

from bisslb.study.cases.real_data.figure import plot_comparison
from bisslb.study.cases.real_data.summary import Sets
from bisslb.study.cases.real_data.table import write_comparison_table
from bisslb.study.reporting.labels import in_order
from bisslb.study.reporting.table_formats import Paths

_COUNTS = ["n_biclusters", "max_biclusters", "n_filled", "peak_memory_mb", "n_rows", "n_columns", "n_groups"]
_COLUMNS = ["dataset", "method", "seed", "ari", "n_labels", "group_f1", "auc", "aupr", "agreement"]
_COLUMNS += ["base_auc", "base_aupr", "seconds", "status", "hidden_status", *_COUNTS, "told_groups"]


def tabulate(scores: Sequence[str], paths: Paths, sets: Sets, fraction: float) -> None:
    write_comparison_table(gathered(scores, sets), sets, paths, fraction=fraction)


def draw(scores: Sequence[str], paths: Paths, sets: Sets, fraction: float) -> None:
    plot_comparison(gathered(scores, sets), sets, paths, fraction=fraction)


def write_partial(scores: Sequence[str], folder: str, sets: Sets, fraction: float) -> None:
    """The table and the figure of a failed run. One of ``sets`` with no file among ``scores`` is marked."""
    tabulate(scores, [f"{folder}/real_data.{suffix}" for suffix in ("tsv", "md", "tex")], sets, fraction)
    draw(scores, [f"{folder}/real_data.{suffix}" for suffix in ("png", "pdf")], sets, fraction)


def gathered(scores: Sequence[str], sets: Sets) -> pd.DataFrame:
    """A row for each data set, method and seed, with every column whether or not its measure was asked for."""
    frames = [pd.read_csv(path, sep="\t", converters={"dataset": str}) for path in scores]  # a set may be named 007
    results = pd.concat(frames).reindex(columns=_COLUMNS).astype(dict.fromkeys([*_COUNTS, "n_labels"], "Int64"))
    facts = pd.DataFrame(sets).set_index("dataset")
    results["seen_in_tuning"] = results["dataset"].map(facts["tuned"])
    results["data"] = results["dataset"].map(facts["synthetic"].map({True: "synthetic", False: "real"}))
    orders = {"dataset": list(facts.index), "method": in_order(results["method"])}
    return results.sort_values(
        [*orders, "seed"], key=lambda keys: keys.map(orders[keys.name].index) if keys.name in orders else keys
    ).reset_index(drop=True)
