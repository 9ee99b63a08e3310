"""The table that opens a report: one line a main group or, without a tree, a leading block."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bisslb.analysis.report.appearance import bicluster_colours, display_order
from bisslb.analysis.report.opening import agreement, pair_verdict, percent, shuffle_verdict
from bisslb.analysis.tables.enrichment import PARTS
from bisslb.analysis.tables.groups import Tables
from bisslb.analysis.tables.variables import in_words
from bisslb.plots.text import first_that_fit

_MOST_BLOCKS = 10
_MOST_PRINTED = 20
_MOST_MARKERS = 6
_MARKERS_LENGTH = 70
_MOST_LABELS = 30  # columns of the table of groups by labels
_MOST_NAMED = 3  # labels or batches in a make-up
_ONE_BATCH = 0.9
_SET_OFF = {True: "distinct", False: "no clear gap", None: ""}


def leading_lines(tables: Tables) -> list[dict[str, Any]]:
    """What the page, a notebook and the terminal say of each. Nothing for a method without main groups."""
    structure, main = tables.structure, tables.main
    if main is None:
        return []
    if main.in_tree:
        places = main.biclusters[display_order(tables)]
        members = main.members[display_order(tables)]
    else:
        places = tables.ranking[:_MOST_BLOCKS]
        members = structure.sets(0)[places] != 0
    colours, known = bicluster_colours(tables), structure.sides[structure.grouped].label_members()
    facts = tables.summary.reindex(places).astype(object)
    if main.in_tree and (groups := tables.main_groups) is not None:  # their annotations are those of their markers
        of_markers = groups.set_index(main.biclusters).filter(["n_raised", "n_lowered", "annotation"])
        facts = facts.drop(columns="annotation", errors="ignore").join(of_markers)
    lines = []
    for k, inside, (_, record) in zip(places.tolist(), members, facts.iterrows(), strict=True):
        line = {title: None if pd.isna(value) else value for title, value in record.items()}
        line |= {"number": k + 1, "name": structure.group_names.get(k), "colour": colours[k], "size": int(inside.sum())}
        line |= {"listed": k < len(structure), "share": inside.mean(), "set_off": _SET_OFF[line.get("distinct")]}
        line |= {"short_name": structure.short_name(k)}
        line |= {part: _markers(tables, k, sign) for sign, part in PARTS.items()}
        line |= {"labels": _label_makeup(tables, known[:, inside])} | _batch_makeup(tables, inside)
        lines.append(line)
    return lines


def brief(tables: Tables) -> list[str]:
    """The same in a few lines of plain text, for the terminal."""
    lines = []
    if tables.main is not None and tables.main.in_tree:
        groups = leading_lines(tables)
        lines.append(f"Main groups of {tables.structure.sides[tables.structure.grouped].axis}s: {len(groups):,}")
        for group in groups[:_MOST_PRINTED]:
            k = group["number"] - 1
            markers = tables.marked_by(k, 3) or "no marker that is clear on its own"
            facts = ", ".join(filter(None, [f"n = {group['size']:,}", group["set_off"]]))
            labels = f" [{group['labels']}]" if group["labels"] else ""
            lines.append(f"  {tables.structure.caption(k)} ({facts}): {markers}{labels}{_sureness(tables, k)}")
        lines += [f"  and {len(groups) - _MOST_PRINTED:,} more"] * (len(groups) > _MOST_PRINTED)
        lines += _levels(tables)
    if found := tables.signatures:
        for caption, line in zip(found.captions[:_MOST_PRINTED], found.summary.itertuples(), strict=False):
            support = f"; support {line.support:.2f}" * bool(line.support >= 0)
            lines.append(f"  {caption} (in {line.n_rows:,} rows): {line.top_channels}{support}")
        lines += [f"  and {len(found.names) - _MOST_PRINTED:,} more"] * (len(found.names) > _MOST_PRINTED)
    return [*lines, *agreement(tables), *pair_verdict(tables), *shuffle_verdict(tables)]


def label_table(tables: Tables) -> dict[str, Any] | None:
    """``groups_by_labels`` in the order of the figures, with each label under the group that has most of it."""
    if tables.groups_by_labels is None or not tables.required_main().in_tree:
        return None
    table = tables.groups_by_labels.iloc[display_order(tables)]
    counts, unlabelled = table.to_numpy()[:, :-1], table.to_numpy()[:, -1]
    largest = np.argsort(-counts.sum(axis=0), kind="stable")
    shown, others = largest[:_MOST_LABELS], largest[_MOST_LABELS:]
    shown = shown[np.argsort(counts[:, shown].argmax(axis=0), kind="stable")]
    columns = [(table.columns[at], counts[:, at]) for at in shown]
    columns += [(f"{others.size:,} other labels", counts[:, others].sum(axis=1))] * bool(others.size)
    shades = np.array([values for _, values in columns]).T / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    columns += [(table.columns[-1], unlabelled)] * bool(unlabelled.any())
    cells = [
        [(int(values[row]), shades[row, at] if at < shades.shape[1] else 0) for at, (_, values) in enumerate(columns)]
        for row in range(len(table))
    ]
    return {"titles": [title for title, _ in columns], "cells": cells}


def shown_marker(tables: Tables, line: int, marker: Any) -> dict[str, str]:
    """``marker`` has the measures of ``line``, as a table of markers names them."""
    side = tables.structure.sides[tables.structure.marking]
    rates = f"{percent(marker.rate_inside)} vs {percent(marker.rate_outside)}"
    return {
        "name": side.names[line],
        "caption": side.captions[line] if side.captions else "",
        "rates": in_words(marker) if hasattr(marker, "kind") else rates,
    }


def _levels(tables: Tables) -> Iterator[str]:
    """The other cuts that the tree offers."""
    if (tree := tables.required_main().tree) is None:
        return
    (broad, main, fine), n_finest = tree.hierarchy.levels.tolist(), len(tree.children) + 1
    if broad < fine:
        yield f"The search's levels have {broad:,} broad, {main:,} main and {fine:,} fine groups (--level)."
    if n_finest > fine:
        yield f"The tree can be cut at any number of groups up to {n_finest:,} (--n-groups)."


def _sureness(tables: Tables, k: int) -> str:
    """Of a group that the model lists; one of an earlier release has no support."""
    support, close_calls = tables.structure.support, tables.structure.close_calls
    if support is None or close_calls is None or k >= len(support) or np.isnan(support[k]):
        return ""
    return f"; support {support[k]:.2f}" + ", a close call" * bool(close_calls[k])


def _markers(tables: Tables, k: int, sign: int) -> list[dict[str, str]]:
    """The best few, each with the two rates by which it was chosen."""
    side = tables.structure.sides[tables.structure.marking]
    if tables.required_main().in_tree:
        found = tables.against_all
        if sign > 0:  # not those that few of the group have
            found = found[found["line"].isin(tables.telling_markers(k)[1])]
    else:
        found = tables.measured[tables.structure.marking].query("marker_score > 0")
    best = found[(found["k"] == k) & (found["direction"] == sign)].head(_MOST_MARKERS)
    count = len(first_that_fit([side.described(line) for line in best["line"]], _MARKERS_LENGTH))
    return [shown_marker(tables, marker.line, marker) for marker in best.head(max(count, 3)).itertuples()]


def _label_makeup(tables: Tables, known: np.ndarray) -> str:
    """``known`` is labels × the group's lines."""
    labels, n_labelled = list(tables.structure.sides[tables.structure.grouped].labels), known.any(axis=0).sum()
    if not labels:
        return ""
    n_unlabelled = known.shape[1] - n_labelled
    parts = [_commonest(labels, known.sum(axis=1), n_labelled), f"{n_unlabelled:,} unlabelled" * bool(n_unlabelled)]
    return "; ".join(filter(None, parts))


def _batch_makeup(tables: Tables, inside: np.ndarray) -> dict[str, Any]:
    """A group that lies in one batch, when the other rows do not, may be no more than that batch."""
    structure = tables.structure
    if not structure.batches:
        return {"batches": "", "in_one_batch": False}
    counts, others = (
        np.bincount(structure.row_batches[rows], minlength=len(structure.batches)) for rows in (inside, ~inside)
    )
    top = counts.argmax()
    in_one_batch = counts[top] >= _ONE_BATCH * counts.sum() and others[top] < (2 * _ONE_BATCH - 1) * others.sum()
    return {"batches": _commonest(list(structure.batches), counts, counts.sum()), "in_one_batch": bool(in_one_batch)}


def _commonest(titles: list[str], counts: np.ndarray, total: int) -> str:
    order = np.argsort(-counts, kind="stable")[:_MOST_NAMED]
    named = [at for rank, at in enumerate(order) if counts[at] and (rank == 0 or counts[at] >= 0.1 * total)]
    parts = [f"{percent(counts[at] / total)} {_set_apart(titles[at])}" for at in named]
    if counts[named].sum() < total / 2:
        parts.append(f"and {np.count_nonzero(counts) - len(named):,} more")
    return ", ".join(parts)


def _set_apart(title: str) -> str:
    """A label that is a number would run into the percentage before it."""
    return f'"{title}"' if title[:1].isdigit() else title
