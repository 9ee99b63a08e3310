"""The few plain sentences that open a report."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bisslb.analysis.tables.biclusters import Findings
from bisslb.analysis.tables.enrichment import SIGNIFICANT
from bisslb.analysis.tables.fields import fitting

_STABLE = 0.8
_MARKERS_LENGTH = 60
_TOLD = 2  # biclusters that get a sentence


def account(findings: Findings, method: str) -> list[str]:
    """Paragraphs: what was found, the leading biclusters, and how far to trust them."""
    if not len(findings.structure):
        return []
    paragraphs = [_overview(findings, method), _leaders(findings), _support(findings)]
    return list(filter(None, map(" ".join, paragraphs)))


def _overview(findings: Findings, method: str) -> Iterator[str]:
    structure = findings.structure
    n_groups, (n_rows, n_columns) = int(structure.is_group.sum()), findings.cells.shape
    found = f"{method} found {_counted(len(structure), 'bicluster')}"
    if structure.network:
        held = int(structure.sets(0).any(axis=0).sum())
        yield f"{found} in a network of {_counted(n_rows, 'node')}, and {held:,} of the nodes are in one."
        yield "Each is a set of nodes linked among themselves, or two sets linked to each other."
        return
    yield f"{found} in {_counted(n_rows, 'row')} and {_counted(n_columns, 'column')}."
    if not n_groups:
        rows, columns = (int(side.members.any(axis=0).sum()) for side in structure.sides)
        yield f"In all, {rows:,} of the rows and {columns:,} of the columns are members."
        return
    own, across = (structure.sides[axis].axis for axis in (structure.grouped, structure.marking))
    n_finest = int(structure.in_tree.sum()) - len(set(structure.parents[structure.is_group].tolist()) - {-1})
    nesting = f", nested in a tree with {n_finest:,} at its tips" * (n_finest < n_groups)
    groups = f"Of these, {n_groups:,} are groups" if n_groups < len(structure) else "They are groups"
    if n_groups == 1:
        groups = "The first is a group" if structure.is_group[0] else "One is a group"
    yield f"{groups} of {own}s with their own marker {across}s{nesting}."
    if n_blocks := len(structure) - n_groups:
        yield f"The other {f'{n_blocks:,} are local blocks' if n_blocks > 1 else 'is a local block'} on top of them."


def _leaders(findings: Findings) -> Iterator[str]:
    structure, summary = findings.structure, findings.summary
    raised, lowered = findings.top_markers(1, 3), findings.top_markers(-1, 3)
    for k in findings.ranking[:_TOLD]:
        record = summary.iloc[k]
        size = int(np.count_nonzero(structure.sets(structure.grouped)[k]))
        noun = "node" if structure.network else structure.sides[structure.grouped].axis
        subject = f"Bicluster {k + 1} has {_counted(size, noun)}{_makeup(findings, k, size)}"
        part, markers = ("raised", raised[k]) if raised[k] else ("lowered", lowered[k])
        marked = (
            f", and is marked by {'a lack of ' * (part == 'lowered')}{_listed(fitting(markers, _MARKERS_LENGTH))}"
            if markers
            else ""
        )
        yield f"{subject}{marked}."
        if not np.isnan(record[f"expected_{part}"]):
            rate, expected = (_percent(record[f"{title}_{part}"]) for title in ("rate", "expected"))
            whole = "It" if np.isnan(record["rate_lowered"]) else f"Its {part} part"
            yield f"{whole} is {rate} ones, where the background would give {expected}."


def _makeup(findings: Findings, k: int, size: int) -> str:
    tests, axis = findings.label_enrichment, findings.structure.sides[findings.structure.grouped].axis
    if tests is None:
        return ""
    counts = tests[(tests["bicluster"] == k + 1) & (tests["axis"] == axis)].groupby("label")["n_shared"].sum()
    top = counts.nlargest(2)
    shares = [f"{_percent(count / size)} {label}" for label, count in top.items() if count >= 0.1 * size]
    return f" ({', '.join(shares)})" if shares else ""


def _support(findings: Findings) -> Iterator[str]:
    total = len(findings.structure)
    tables = {"a known label": findings.label_enrichment, "an annotation": findings.annotation_enrichment}
    counts = [
        f"for {what} in {tests['bicluster'][tests['q_value'] <= SIGNIFICANT].nunique():,} of the {total:,}"
        for what, tests in tables.items()
        if tests is not None
    ]
    if counts:
        yield f"At a false discovery rate of {SIGNIFICANT:.0%}, there is enrichment {_listed(counts)}."
    if stability := findings.stability:
        count = int((stability.biclusters >= _STABLE).sum())
        refits = _counted(stability.n_refits, "refit")
        yield f"In {refits} to subsamples, {count:,} of the {total:,} came back at least {_STABLE:.0%} of the time."


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]


def _percent(share: Any) -> str:
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"
