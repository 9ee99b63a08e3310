"""What the scorecard says of the other readings: beside each result, and in a section that lists them all."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from bisslb.study.reporting.scorecard.outcomes import UNDER_A_READING, UNDER_NONE, Readings, some
from bisslb.study.reporting.table_formats import Panel, markdown_panel


def under_readings(finding: pd.Series, readings: Readings) -> str:
    key, n_tried = finding["key"], finding["n_tried"]
    if finding["outcome"] == UNDER_A_READING:
        remark = f"; borderline, as ours also meets it on {readings.replicates} replicates" * readings.is_borderline(
            key
        )
        return f"reproduced under {len(finding['readings'])} of {n_tried}: {some(finding['readings'])}{remark}"
    if finding["outcome"] != UNDER_NONE:
        return ""
    nearest = [f"; nearest is {row['reading']} ({row['measurement']})" for _, row in readings.nearest(key).iterrows()]
    return f"under none of the {n_tried} tried" + "".join(nearest) if n_tried else "none tried"


def readings_section(findings: pd.DataFrame, readings: Readings) -> list[str]:
    if not readings.entries:
        return ["None was run."]
    balance = readings.balance(findings)
    rows = [
        [name, entry["reason"], "; ".join(_flat(entry["changes"])), *map(str, balance.loc[name])]
        for name, entry in readings.entries.items()
    ]
    return [
        f"Every reading that was run, with {readings.replicates} replicates a noise level. It *affects* the results"
        " whose fits or scores it changes; of those it *gains* the ones that only it reproduces, and *loses* the ones"
        " that only we do. [readings.tsv](tables/readings.tsv) has each verdict and measurement.",
        "![The verdict on each result under each reading](figures/readings.png)",
        markdown_panel(Panel(["Reading", "Why", "Changes", "Affects", "Gains", "Loses", "Reproduced in all"], rows)),
    ]


def _flat(changes: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[str]:
    """Such as "bisslb: spike = 1, slab = 1", without the keys that say nothing."""
    values = {key: value for key, value in changes.items() if not isinstance(value, Mapping)}
    if values:
        place = " ".join(key for key in path if key not in ("method_settings", "params"))
        texts = (f"{key} = {json.dumps(value, ensure_ascii=False)}".replace('"', "") for key, value in values.items())
        yield f"{place}: " * bool(place) + ", ".join(texts)
    for key, value in changes.items():
        if key not in values:
            yield from _flat(value, (*path, key))
