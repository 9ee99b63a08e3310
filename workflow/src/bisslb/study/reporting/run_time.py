"""The table of run time by method, which also ends the scorecard."""

from collections.abc import Mapping

import pandas as pd

from bisslb.study.reporting.labels import extension_notes, in_order, marked, registered, tidy_simulations
from bisslb.study.reporting.reported import tidy_fits
from bisslb.study.reporting.table_formats import Panel, Table, number

_COLUMNS = ["method", "part", "n_fits", "median_seconds", "max_seconds", "total_seconds", "n_at_limit"]


def run_time_table(simulations: pd.DataFrame | None, others: Mapping[str, pd.DataFrame], *, synthetic: bool) -> Table:
    """``others`` has the fits of each data set, by its heading."""
    parts: dict[str, pd.DataFrame] = {}
    if simulations is not None:
        by_simulation = tidy_simulations(simulations, ["seconds", "status"]).groupby("simulation")
        parts |= {f"Simulation {name}": fits for name, fits in by_simulation}
    for name, results in others.items():
        parts[f"{name} (synthetic)" if synthetic else name] = tidy_fits(results, ["seconds"], name)
    records = [
        (method, part, len(fits), *fits["seconds"].agg(["median", "max", "sum"]), int((fits["status"] != "ok").sum()))
        for part, results in parts.items()
        for method, fits in results.dropna(subset="seconds").groupby("method")
        if registered(str(method))
    ]
    methods = in_order(str(record[0]) for record in records)
    data = pd.DataFrame(sorted(records, key=lambda record: methods.index(str(record[0]))), columns=_COLUMNS)
    data["data"] = [
        "simulated" if part.startswith("Simulation") else "synthetic" if synthetic else "real" for part in data["part"]
    ]
    rows = []
    for method, own in data.groupby("method", sort=False):
        medians = dict(zip(own["part"], own["median_seconds"], strict=True))
        times = [*(medians.get(part) for part in parts), own["total_seconds"].sum()]
        counts = (f"{own[column].sum():,}" for column in ("n_fits", "n_at_limit"))
        rows.append([marked(str(method)), *map(_seconds, times), *counts])
    notes = [
        "Wall-clock seconds of fitting alone, on the machines that ran the study: the median fit of each part, and the"
        " total of these parts. At limit counts the fits that stopped at a size, iteration or time limit.",
        "Unless a method is set to its original program, these are times of this project's implementations and say"
        " nothing about the speed of the originals.",
        *extension_notes(methods),
    ]
    panel = Panel(["Method", *parts, "Total", "Fits", "At limit"], rows)
    return Table("Run time by method, in seconds", data, [panel], notes, synthetic)


def _seconds(value: float | None) -> str:
    return number(value, 3 if value is None or value < 1 else 1 if value < 100 else 0)
