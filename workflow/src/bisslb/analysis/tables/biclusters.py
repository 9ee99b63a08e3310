"""What a fitted model says about its matrix, in the one form that the tables, heat map and report draw on."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.analysis.refits.stability import Stability
from bisslb.analysis.structure import Sets, Side, Structure
from bisslb.analysis.tables.enrichment import PARTS, SIGNIFICANT, annotation_enrichment, label_enrichment
from bisslb.analysis.tables.members import chunks, countable, measure, ratio, tally
from bisslb.model.search.network import as_network
from bisslb.validation import Cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOP_MARKERS = 5
_TOP_LABELS = 3


@dataclass(repr=False)
class Findings:
    """The tables of a result folder as data frames, and its heat map. docs/commands.md explains their columns.

    Attributes
    ----------
    summary : one line a bicluster, in the model's order
    members : one line a member, the best markers first
    label_enrichment, annotation_enrichment : None without labels, or without annotations
    """

    cells: Cells
    structure: Structure
    annotations: Sets = field(default_factory=dict)
    stability: Stability | None = None

    def plot_heatmap(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the reordered matrix, with its tree and labels, on ``ax`` or on a new figure of pyplot."""
        from bisslb.analysis.report.figures import picture_of
        from bisslb.plots.heatmap import plot_heatmap

        return plot_heatmap(picture_of(self), ax)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Columns that were released come first, so that their positions stay."""
        structure, sides = self.structure, self.structure.sides
        table = _sizes(self.cells, *sides)
        if structure.evidence is not None:
            table["evidence"] = structure.evidence
        for side in sides:
            if side.signs is not None:
                table[f"n_negative_{side.axis}s"] = (side.signed < 0).sum(axis=1)
        for side in sides:
            if side.labels:
                table[f"{side.axis}_label"], table[f"{side.axis}_label_jaccard"] = _closest_labels(side)
        if structure.graded is not None:
            table["kind"] = np.select([structure.in_tree, structure.graded], ["group", "union"], "block")
        table["parent"] = pd.Series(structure.parents + 1, dtype="Int64").mask(structure.parents < 0)
        table = table.join(self._measures[structure.marking][1])
        table["marker_axis"] = sides[structure.marking].axis
        for sign, part in PARTS.items():
            table[f"top_{part}"] = [", ".join(names) for names in self.top_markers(sign, _TOP_MARKERS)]
        if self.stability:
            table["stability"] = self.stability.biclusters
        return table.assign(**self._known_columns(table))

    @cached_property
    def members(self) -> pd.DataFrame:
        frames = [self._members_on(axis) for axis in (0, 1)]
        return pd.concat(frames).sort_values("bicluster", kind="stable", ignore_index=True)

    @cached_property
    def label_enrichment(self) -> pd.DataFrame | None:
        tables = []
        for axis, side in enumerate(self.structure.sides):
            if side.labels:
                tables.append(label_enrichment(self.structure.sets(axis), side.labels, side.names))
                tables[-1].insert(1, "axis", side.axis)
        return pd.concat(tables).sort_values("bicluster", kind="stable", ignore_index=True) if tables else None

    @cached_property
    def annotation_enrichment(self) -> pd.DataFrame | None:
        if not self.annotations:
            return None
        return annotation_enrichment(self.structure.sets(1), self.annotations, self.structure.sides[1].names)

    @cached_property
    def ranking(self) -> np.ndarray:
        """The biclusters from the most notable down: as the method ranks them, or else by their ones."""
        if self.structure.ranked:
            return np.arange(len(self.structure))
        return np.argsort(-self.summary["n_ones"].to_numpy(), kind="stable")

    @cached_property
    def measured(self) -> list[pd.DataFrame]:
        """For each axis its members, the best first: bicluster ``k``, ``line``, ``direction`` and the measures."""
        tables = [members for members, _ in self._measures]
        if self.stability:
            for table, shares in zip(tables, (self.stability.rows, self.stability.columns), strict=True):
                table.loc[np.lexsort((table["line"], table["k"])), "stability"] = shares
        return tables

    def ordered_members(self, axis: int, sign: int | None = None) -> list[np.ndarray]:
        """Each bicluster's lines on ``axis``, the best first; with ``sign``, only its raised or its lowered ones."""
        table = self.measured[axis]
        return self._by_bicluster(table if sign is None else table[table["direction"] == sign])

    def top_markers(self, sign: int, count: int) -> list[list[str]]:
        """The names of each bicluster's best raised (1) or lowered (-1) markers."""
        table, names = self.measured[self.structure.marking], self.structure.sides[self.structure.marking].names
        marking = table[(table["direction"] == sign) & (table["marker_score"] > 0)]
        return [[names[line] for line in lines[:count].tolist()] for lines in self._by_bicluster(marking)]

    def __repr__(self) -> str:
        return f"<Findings: {len(self.structure):,} biclusters in {self.cells.shape[0]:,} × {self.cells.shape[1]:,}>"

    @cached_property
    def _measures(self) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
        cells = as_network(self.cells) if self.structure.network else self.cells  # a node's own cell is no evidence
        return [measure(self.structure, cells, axis) for axis in (0, 1)]

    def _by_bicluster(self, table: pd.DataFrame) -> list[np.ndarray]:
        starts = np.searchsorted(table["k"].to_numpy(), np.arange(len(self.structure)))
        return np.split(table["line"].to_numpy(), starts)[1:]

    def _members_on(self, axis: int) -> pd.DataFrame:
        side, measured = self.structure.sides[axis], self.measured[axis]
        unused = ["k", "line", "direction"]
        unused += ["rate_raised", "rate_lowered"] * (side.signs is None)
        unused += ["rate_rest_of_parent"] * (self.structure.graded is None)
        return member_table(side, measured["k"].to_numpy(), measured["line"].to_numpy()).join(
            measured.drop(columns=unused)
        )

    def _known_columns(self, summary: pd.DataFrame) -> dict[str, pd.Series]:
        """What the enrichment tables say of each bicluster."""
        numbers, columns = summary["bicluster"], {}
        for side in self.structure.sides:
            if side.labels and self.label_enrichment is not None:
                tests = self.label_enrichment[self.label_enrichment["axis"] == side.axis]
                columns[f"{side.axis}_makeup"] = numbers.map(_makeups(tests)).fillna("")
                closest = tests[tests["label"] == summary[f"{side.axis}_label"].to_numpy()[tests["bicluster"] - 1]]
                columns[f"{side.axis}_label_q_value"] = numbers.map(closest.groupby("bicluster")["q_value"].min())
        if (tests := self.annotation_enrichment) is not None:
            raised = tests[(tests["q_value"] <= SIGNIFICANT) & (tests["part"] == PARTS[1])]
            best = raised.drop_duplicates("bicluster").set_index("bicluster")
            columns["annotation"] = numbers.map(best["annotation"]).fillna("")
            columns["annotation_q_value"] = numbers.map(best["q_value"])
        return columns


def member_table(side: Side, k: np.ndarray, line: np.ndarray) -> pd.DataFrame:
    """What the model alone says of the members ``line`` of the biclusters ``k``."""
    names = pd.Series(np.array(side.names, dtype=object)[line], dtype=object)
    table = pd.DataFrame({"bicluster": k + 1, "axis": side.axis, "position": line + 1, "name": names})
    for title, values in (("sign", side.signs), ("probability", side.probabilities)):
        if values is not None:
            table[title] = values[k, line]
    return table


def _sizes(cells: Cells, rows: Side, columns: Side) -> pd.DataFrame:
    counts, totals = countable(cells), []
    for chunk in chunks(len(rows.members), cells):
        inside = tally(rows.members[chunk], counts)
        totals.append([values.sum(axis=1, where=columns.members[chunk], dtype=np.int64) for values in inside])
    n_ones, observed = np.hstack(totals)
    n_rows, n_columns = rows.members.sum(axis=1), columns.members.sum(axis=1)
    return pd.DataFrame(
        {
            "bicluster": np.arange(1, n_rows.size + 1),
            "n_rows": n_rows,
            "n_columns": n_columns,
            "n_ones": n_ones,
            "n_missing": n_rows * n_columns - observed,
            "density": ratio(n_ones, observed),
        }
    )


def _closest_labels(side: Side) -> tuple[list[str], np.ndarray]:
    """For each bicluster, the label with the largest Jaccard index (none if that is 0), and that index."""
    known, labels = side.label_members(), list(side.labels)
    shared = (sparse.csr_array(side.members, dtype=np.int32) @ sparse.csr_array(known.T, dtype=np.int32)).toarray()
    jaccard = shared / (side.members.sum(axis=1)[:, None] + known.sum(axis=1) - shared)
    best = jaccard.max(axis=1)
    return [labels[index] if value else "" for index, value in zip(jaccard.argmax(axis=1), best, strict=True)], best


def _makeups(tests: pd.DataFrame) -> pd.Series:
    """By bicluster, its commonest labels with their numbers of members."""
    counts = tests.groupby(["bicluster", "label"], sort=False, as_index=False)["n_shared"].sum()
    top = counts.sort_values("n_shared", ascending=False, kind="stable").groupby("bicluster").head(_TOP_LABELS)
    texts: dict[int, list[str]] = {}
    for number, label, count in top.itertuples(index=False):
        texts.setdefault(number, []).append(f"{label} ({count})")
    return pd.Series({number: "; ".join(parts) for number, parts in texts.items()}, dtype=object)
