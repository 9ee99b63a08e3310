"""The few plain sentences that open a report: what was found, and how far to trust it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bisslb.analysis.tables.enrichment import SIGNIFICANT
from bisslb.analysis.tables.groups import Tables
from bisslb.analysis.tables.overlap import OVERLAP_TITLES
from bisslb.analysis.tables.signatures import MATCH, Signatures
from bisslb.plots.text import first_that_fit

_STABLE = 0.8
_NEARLY_ALL = 0.9
_MARKERS_LENGTH = 60
_TOLD = 2  # biclusters that get a sentence, where no table of main groups follows
_CLOSE_CALL = "with other rows from the same source, the search might well draw the line elsewhere"
_KEPT = {
    "degrees": "each node's number of links",
    "margins": "each row's and each column's number of ones",
    "margins within batches": "each row's number of ones and each column's in each batch",
    "values": "each column's values",
    "values within batches": "each column's values in each batch",
}


def opening(tables: Tables, method: str) -> list[str]:
    """Paragraphs."""
    if not len(tables.structure):
        return [f"{method} found no biclusters.", *pair_verdict(tables)]
    if tables.signatures:
        return [" ".join(_signature_overview(tables.signatures, method)), *filter(None, [" ".join(_support(tables))])]
    has_tree = tables.main is not None and tables.main.in_tree
    paragraphs = [
        [*(_tree_overview if has_tree else _block_overview)(tables, method), *agreement(tables)],
        _leaders(tables) if tables.main is None else (),
        pair_verdict(tables),
        [*shuffle_verdict(tables), *_support(tables)],
    ]
    return list(filter(None, map(" ".join, paragraphs)))


def agreement(tables: Tables) -> Iterator[str]:
    """The ARI, and the lines that it leaves out. In a network, known groups overlap too much for it to lead."""
    if tables.ari is None or tables.structure.network or not len(tables.structure):
        return
    side = tables.structure.sides[tables.structure.grouped]
    n_labels = side.label_members().sum(axis=0)
    left_out = [
        f"{count:,} {'has' if count == 1 else 'have'} {what}"
        for count, what in ((int((n_labels == 0).sum()), "none"), (int((n_labels > 1).sum()), "several"))
        if count
    ]
    subject = "main groups" if tables.required_main().in_tree else "rows' strongest blocks"
    over = (
        f", over the {_counted(int((n_labels == 1).sum()), side.axis)} with one label; {_listed(left_out)}"
        if left_out
        else ""
    )
    yield f"Against the labels, the {subject} have an ARI of {tables.ari:z.2f} (1 is perfect, 0 is chance){over}."


def pair_verdict(tables: Tables) -> Iterator[str]:
    """The strongest pairs of common columns, in a sparse matrix."""
    if tables.pairs is None or not tables.is_sparse:
        return
    found = tables.pairs[tables.pairs["q_value"] <= SIGNIFICANT]
    subject = f"of the {_counted(len(tables.pairs), 'pair')} of the commonest columns"
    if found.empty:
        yield f"None {subject} occurs together, or apart, more than chance explains."
        return
    examples = [
        f"{pair.first} {'with' if pair.direction == 'together' else 'without'} {pair.second} "
        f"(both in {_counted(pair.observed, 'row')}, {pair.expected:,.1f} expected)"
        for pair in found.drop_duplicates("direction").itertuples()
    ]
    verb = "departs" if len(found) == 1 else "depart"
    yield f"{len(found):,} {subject} {verb} from chance, led by {_listed(examples)}."


def shuffle_verdict(tables: Tables) -> Iterator[str]:
    """What came from the shuffles, and how much of the result stands above it."""
    shuffles = tables.shuffles
    if not shuffles:
        return
    counts, total = shuffles["n_biclusters"], len(tables.structure)
    copies = "One shuffled copy" if len(counts) == 1 else f"{len(counts):,} shuffled copies"
    copies += f" of the matrix, keeping {_KEPT[shuffles['kept']]},"
    if not any(counts):
        yield f"{copies} gave no bicluster at all."
        return
    best = max(value for value in shuffles["strongest"] if value is not None)
    strength = f"{'an evidence' if shuffles['measure'] == 'evidence' else 'a surprise'} of {best:,.0f}"
    in_all = " in all" if len(counts) > 1 else ""
    yield f"{copies} gave {_counted(sum(counts), 'bicluster')}{in_all}, the strongest with {strength}."
    above = tables.summary["above_shuffles"]
    of_main = ""
    if tables.main is not None and tables.main.in_tree:
        of_main = f"{int(above[tables.summary['main']].sum()):,} of the {_measured_groups(tables)}, and "
    yield f"Above that stand {of_main}{int(above.sum()):,} of the {_counted(total, 'bicluster')}."


def significant_annotations(tables: Tables) -> pd.DataFrame | None:
    """The tests of a main group's markers, and of any other bicluster's members."""
    if (tests := tables.annotation_enrichment) is None:
        return None
    if (of_markers := tables.marker_enrichment) is not None:
        numbers = {tables.structure.short_name(k): k + 1 for k in tables.required_main().biclusters.tolist()}
        of_markers = of_markers.assign(bicluster=of_markers["short_name"].map(numbers))
        tests = pd.concat([of_markers, tests[~tests["bicluster"].isin(numbers.values())]])
    return tests[tests["q_value"] <= SIGNIFICANT]


def percent(share: float) -> str:
    return "–" if np.isnan(share) else "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def _tree_overview(tables: Tables, method: str) -> Iterator[str]:
    structure, main = tables.structure, tables.required_main()
    own, across = (structure.sides[axis] for axis in (structure.grouped, structure.marking))
    groups = _counted(len(main), "group" if main.choice else "main group")
    lines = _counted(len(own.names), own.axis)
    batches = f", allowing for {len(structure.batches):,} batches" * (len(structure.batches) > 1)
    count = tables.data.shape[structure.marking]  # a category is one column, whatever its levels
    yield f"{method} divides the {lines} into {groups}, by their {_counted(count, across.axis)}{batches}."
    if main.choice:
        yield "These groups are your own choice, and not the search's."
    distinct = tables.summary.get("distinct", pd.Series(dtype="boolean")).reindex(main.biclusters)
    if distinct.notna().all() and not distinct.any():
        yield "No clear gap sets any of them off from its neighbours."
    elif n_distinct := int(distinct.sum()):
        which = "each" if n_distinct == len(main) else f"{n_distinct:,} of them"
        yield f"A clear gap sets {which} off from the neighbouring groups."
    if close := [structure.short_name(k) for k in main.biclusters.tolist() if _is_close_call(tables, k)]:
        yield f"{_listed(close)} {'is a close call' if len(close) == 1 else 'are close calls'}: {_CLOSE_CALL}."


def _is_close_call(tables: Tables, k: int) -> bool:
    close_calls = tables.structure.close_calls
    return close_calls is not None and k < len(close_calls) and bool(close_calls[k])


def _signature_overview(found: Signatures, method: str) -> Iterator[str]:
    table = found.summary
    yield f"{method} found {_counted(len(table), 'signature')} in {_counted(len(found.counts), 'row')}."
    yield f"The median row has {np.median(np.count_nonzero(found.counts, axis=1)):g} of them."
    if table["support"].notna().any():
        yield f"{int((table['support'] >= _STABLE).sum()):,} came back in at least {_STABLE:.0%} of the refits."
    if len(table) > 2 and (common := table["signature"][table["n_rows"] > _NEARLY_ALL * len(found.counts)].tolist()):
        yield (
            f"Nearly every row has {_listed(common)}. A flat background is often shared out among such signatures, so "
            "a row's exposure to one of them is no evidence of the cause that it is named after."
        )
    if "match" in table:
        yield f"{int((table['match'] != '').sum()):,} match a known signature, with a cosine of {MATCH} or more."


def _block_overview(tables: Tables, method: str) -> Iterator[str]:
    structure, (n_rows, n_columns) = tables.structure, tables.data.shape
    found = f"{method} found {_counted(len(structure), 'bicluster')}"
    if structure.network:
        held = int(structure.sets(0).any(axis=0).sum())
        yield f"{found} in a network of {_counted(n_rows, 'node')}, and {held:,} of the nodes are in one."
        yield "Each is a set of nodes linked among themselves, or two sets linked to each other."
        return
    no_groups = ", and no broad groups" * (tables.main is not None)
    yield f"{found} in {_counted(n_rows, 'row')} and {_counted(n_columns, 'column')}{no_groups}."
    rows, columns = (int(side.members.any(axis=0).sum()) for side in structure.sides)
    if tables.variables:
        columns = np.unique(tables.variables.sources[structure.sides[1].members.any(axis=0)]).size
    yield f"In all, {rows:,} of the rows and {columns:,} of the columns are members."


def _leaders(tables: Tables) -> Iterator[str]:
    structure, summary = tables.structure, tables.summary
    raised, lowered = tables.top_markers(1, 3), tables.top_markers(-1, 3)
    for k in tables.ranking[:_TOLD]:
        size = int(np.count_nonzero(structure.sets(0)[k]))
        subject = f"Bicluster {structure.caption(k)} has {_counted(size, 'row')}{_makeup(tables, k, size)}"
        markers = _listed(first_that_fit(raised[k] or lowered[k], _MARKERS_LENGTH))
        yield (
            f"{subject}, and is marked by {('low ' if tables.variables else 'a lack of ') * (not raised[k])}{markers}."
            if markers
            else f"{subject}."
        )
        needed, observed, expected = summary.reindex(columns=OVERLAP_TITLES).loc[k]
        if not pd.isna(needed):
            yield (
                f"In all, {_counted(observed, 'row')} {'has' if observed == 1 else 'have'} at least {needed:,} of its "
                f"columns, where independent columns would give {expected:,.1f}."
            )


def _makeup(tables: Tables, k: int, size: int) -> str:
    tests = tables.label_enrichment
    if tests is None or not tables.structure.sides[0].labels:
        return ""
    counts = tests[(tests["bicluster"] == k + 1) & (tests["axis"] == "row")].groupby("label")["n_shared"].sum()
    n_unlabelled = tables.summary["n_unlabelled_rows"][k]
    n_labelled = size - n_unlabelled
    top = [(label, count) for label, count in counts.nlargest(2).items() if count >= 0.1 * n_labelled]
    shares = ", ".join(f"{percent(count / n_labelled)} {label}" for label, count in top)
    parts = list(filter(None, [shares, f"{n_unlabelled:,} unlabelled" * bool(n_unlabelled)]))
    return f" ({'; '.join(parts)})" if parts else ""


def _support(tables: Tables) -> Iterator[str]:
    """Of the main groups if there is a tree, and otherwise of all biclusters."""
    numbers, among = tables.summary["bicluster"], f"of the {_counted(len(tables.structure), 'bicluster')}"
    if tables.main is not None and tables.main.in_tree:
        numbers, among = numbers[tables.summary["main"]], f"of the {_measured_groups(tables)}"
    enrichments = {"a known label": tables.label_enrichment, "an annotation": significant_annotations(tables)}
    counts = [
        f"for {what} in {numbers.isin(tests['bicluster'][tests['q_value'] <= SIGNIFICANT]).sum():,}"
        for what, tests in enrichments.items()
        if tests is not None
    ]
    if counts:
        yield f"At a false discovery rate of {SIGNIFICANT:.0%}, there is enrichment {_listed(counts)} {among}."
    if stability := tables.stability:
        count = int((stability.biclusters[numbers - 1] >= _STABLE).sum())
        refits = _counted(stability.n_refits, "refit")
        yield f"In {refits} to subsamples, {count:,} {among} came back at least {_STABLE:.0%} of the time."


def _measured_groups(tables: Tables) -> str:
    """A merged group is no bicluster of the fit, and so has none of their measures."""
    count = int(tables.summary["main"].sum())
    return _counted(count, "main group") + " that the fit has measured" * (count < len(tables.required_main()))


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def _listed(names: Sequence[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)
