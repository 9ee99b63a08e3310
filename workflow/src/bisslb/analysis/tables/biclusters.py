"""The tables of any method's biclusters, which the heat map and the report draw on too."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.known.details import loci, shared_locus
from bisslb.analysis.refits.shuffles import surprise
from bisslb.analysis.refits.stability import Stability
from bisslb.analysis.tables.enrichment import PARTS, SIGNIFICANT, annotation_enrichment, label_enrichment
from bisslb.analysis.tables.markers import find_markers
from bisslb.analysis.tables.members import chunks, countable, measure, ratio, tally
from bisslb.analysis.tables.overlap import OVERLAP_TITLES, overlap
from bisslb.analysis.tables.variables import Variables
from bisslb.model.search.network import as_network
from bisslb.structure import Sets, Side, Structure
from bisslb.validation import Cells

_TOP_MARKERS = 5
_TOP_LABELS = 3
_MAX_OVERLAPS = 1000  # some methods return a million blocks
_OF_ONES = r"n_ones|density|effect|(rate|expected|overlap)_\w+"  # columns that mean nothing for values
_FEW_MARKERS = 20  # a group with no more is chosen for its ones there, as a block is


@dataclass(repr=False)
class BiclusterTables:
    """``shuffles`` is what ``fit_shuffles`` returns. A table's new columns go last, so that released ones stay put.

    A table of values has ``variables``, whose fractions are then the ``cells``.
    """

    cells: Cells
    structure: Structure
    annotations: Sets = field(default_factory=dict)
    stability: Stability | None = None
    main: MainGroups | None = None
    shuffles: dict[str, Any] | None = None
    variables: Variables | None = field(default=None, kw_only=True)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """``biclusters.tsv`` has a line for each bicluster, with those of these columns that apply.

        ``bicluster``, ``short_name``, ``group_name``
            Its number from 1, its short name, and your name for it. BiSSLB and the search put the strongest first,
            and a group comes after its parent.
        ``n_rows``, ``n_columns``, ``n_negative_rows``, ``n_negative_columns``
            Its members, and in a factor model those whose sign is −1.
        ``n_ones``, ``n_missing``, ``density``
            Its ones, its missing cells, and the share of ones among its observed cells.
        ``kind``, ``main``
            A nested "group", a "union" of groups or a local "block"; and whether it is a main group.
        ``parent``, ``contrast``
            The smallest earlier group or union that encloses it, and in words what its members are measured against.
        ``evidence``
            The search's penalised score of a block, or of the split that made a group.
        ``support``, ``close_call``
            How well it holds under resampling, and whether its split nearly entered or left the main level.
        ``distinct``, ``separation``
            Whether a gap sets it off from its neighbours, and the measure of that.
        ``stability``
            The share of refits to subsamples that found it.
        ``above_shuffles``, ``surprise``
            Whether it is stronger than all that the shuffles gave. A method without evidence is judged by surprise:
            the Poisson log likelihood ratio of its ones against what the rows' and columns' totals give.
        ``marker_axis``, ``top_raised``, ``top_lowered``
            The side of its markers, and its five best members of each kind there, against the rest of its parent.
        ``markers``
            A group's five best raised markers against all other rows.
        ``rate_raised``, ``expected_raised``, ``rate_lowered``, ``expected_lowered``
            The share of ones in its raised and its lowered part, and what the background expects there. The raised
            part is the cells whose row and column agree in sign. ``members`` defines the background.
        ``overlap_ones``, ``overlap_rows``, ``overlap_expected``
            For a block, or a group with at most 20 markers: how many of its raised columns its median row has (at
            least 2), how many rows have that many, and how many would if the columns were independent. All rows count,
            or for a block all of its parent's, because its own were chosen for their ones.
        ``locus``
            The stretch of one chromosome that holds at least 80% of its columns.
        ``row_label``, ``row_label_jaccard``, ``row_label_q_value``, ``row_makeup``, ``n_unlabelled_rows``
            The commonest label of its rows, with their Jaccard index and corrected p-value; the three commonest with
            their counts; and its rows that have none. Column labels give the same for columns.
        ``annotation``, ``annotation_q_value``
            The gene set that is most enriched among its raised columns, if its q is at most 0.05.

        With ``kinds``, the counts and rates of ones are left out.
        """
        structure, sides = self.structure, self.structure.sides
        table = self._sizes.copy()
        if structure.evidence is not None:
            table["evidence"] = structure.evidence
        for side in sides:
            if side.signs is not None:
                table[f"n_negative_{side.axis}s"] = (side.signed < 0).sum(axis=1)
        for side in sides:
            if side.labels:
                commonest = self._makeups(side).drop_duplicates("bicluster").set_index("bicluster")["label"]
                table[f"{side.axis}_label"] = commonest.reindex(table["bicluster"], fill_value="").to_numpy()
                table[f"{side.axis}_label_jaccard"] = _jaccard(side, commonest)
        if structure.graded is not None:
            table["kind"] = np.select([structure.in_tree, structure.graded], ["group", "union"], "block")
        table["parent"] = pd.Series(structure.parents + 1, dtype="Int64").mask(structure.parents < 0)
        table = table.join(self._measures[structure.marking][1])
        table["marker_axis"] = sides[structure.marking].axis
        for sign, part in PARTS.items():
            table[f"top_{part}"] = [", ".join(names) for names in self.top_markers(sign, _TOP_MARKERS)]
        if self.stability:
            table["stability"] = self.stability.biclusters
        table = table.assign(**self._known_columns(table)).assign(**self._group_columns())
        table = table.join(self._overlaps())
        if places := loci(sides[structure.marking].details):
            members = self.ordered_members(structure.marking)
            table["locus"] = [shared_locus([places[line] for line in lines]) for lines in members]
        if self.shuffles:
            if self.shuffles["measure"] == "surprise":
                table["surprise"] = surprise(structure, self.cells)
            best = max((value for value in self.shuffles["strongest"] if value is not None), default=-np.inf)
            table["above_shuffles"] = table[self.shuffles["measure"]] > best
        for axis, side in enumerate(sides):
            if side.labels:
                unlabelled = ~side.label_members().any(axis=0)
                table[f"n_unlabelled_{side.axis}s"] = np.count_nonzero(structure.sets(axis)[:, unlabelled], axis=1)
        table = self._named(table, with_contrast=True)
        if structure.support is not None:
            table["support"] = structure.support
        if structure.close_calls is not None:
            table["close_call"] = structure.close_calls
        return self._without_rates(table)

    @cached_property
    def members(self) -> pd.DataFrame:
        """``members.tsv`` has a line for each member of each bicluster, the best first.

        The text speaks of a member column; for a member row, swap rows and columns.

        ``bicluster``, ``axis``, ``name``, ``position``, ``info``
            Which member it is, its place from 1 in the matrix as read, and what the report shows beside its name.
        ``sign``
            In a factor model, 1 or −1. Ones are more likely where a row and a column have the same sign. Where the
            rows have both signs, their majority decides which columns are raised, and the other rows are lowered.
        ``probability``
            The search's probability that it is a member.
        ``effect``
            The log odds ratio of a one in its cells against the background, with ½ added to each count.
        ``rate_inside``, ``rate_outside``, ``rate_rest_of_parent``
            Its share of ones in the bicluster's rows, in all other rows, and in the parent's other rows.
        ``rate_raised``, ``rate_lowered``
            ``rate_inside``, split between the raised and the lowered part.
        ``marker_score``
            What orders the members: how far ``rate_inside`` lies above both other rates, or below them for a lowered
            member. With no other rows, the background stands in.
        ``stability``
            Of the refits that sampled it, the share that found the bicluster with it as a member.

        A column's background is its share of ones outside the bicluster, shifted in log odds by how much fuller the
        bicluster's rows are in the columns that are not members. With a parent, only the parent's rows count. In
        ``effect`` and ``marker_score``, the cells of lowered rows count in reverse. Missing cells and a network's
        diagonal are left out.
        """
        frames = [self._members_on(axis) for axis in (0, 1)]
        return self._named(
            pd.concat(frames).sort_values("bicluster", kind="stable", ignore_index=True), with_contrast=True
        )

    @cached_property
    def label_enrichment(self) -> pd.DataFrame | None:
        """``label_enrichment.tsv`` has a one-sided hypergeometric test of every label that a bicluster holds.

        ``bicluster``, ``axis``, ``part``, ``label``
            What was tested. Raised and lowered members are tested apart, and a network's rows and columns together.
        ``n_shared``, ``n_members``, ``n_known``
            How many names are in both, in the part, and under the label.
        ``share``, ``fold``
            ``n_shared / n_members``, and how many times chance that is.
        ``p_value``, ``q_value``
            q is Benjamini and Hochberg's correction over all pairs of a part and a label on that axis, listed or not.
        ``n_unlabelled``
            The part's members that have no label. They are left out of the counts and the test.
        """
        tables = []
        for axis, side in enumerate(self.structure.sides):
            if side.labels:
                tables.append(label_enrichment(self.structure.sets(axis), side.labels, side.names))
                tables[-1].insert(1, "axis", side.axis)
        if not tables:
            return None
        return self._named(pd.concat(tables).sort_values("bicluster", kind="stable", ignore_index=True))

    @cached_property
    def annotation_enrichment(self) -> pd.DataFrame | None:
        """``annotation_enrichment.tsv`` is like ``label_enrichment``, for the gene sets with a p of at most 0.05.

        The background is all columns of the matrix as read, and each ``annotation`` is cut down to those. ``shared``
        has the names that are in both.
        """
        if not self.annotations:
            return None
        names = self.structure.sides[1].names
        return self._named(annotation_enrichment(self.structure.sets(1), self.annotations, names), with_contrast=True)

    @cached_property
    def ranking(self) -> np.ndarray:
        """The biclusters from the most notable down: as the method ranks them, or else by their ones."""
        if self.structure.ranked:
            return np.arange(len(self.structure))
        return np.argsort(-self._sizes["n_ones"].to_numpy(), kind="stable")

    @cached_property
    def measured(self) -> list[pd.DataFrame]:
        """For each axis its members, the best first: bicluster ``k``, ``line``, ``direction`` and the measures."""
        tables = [members for members, _ in self._measures]
        if self.stability:
            for table, shares in zip(tables, (self.stability.rows, self._column_stability()), strict=True):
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

    @cached_property
    def against_all(self) -> pd.DataFrame:
        """The markers against all other lines of each group and main block ``k``, as ``find_markers`` gives them."""
        structure, main = self.structure, self.main
        places, candidates = np.flatnonzero(structure.is_group), None
        members = structure.sides[structure.grouped].members[places]
        if main is not None and main.in_tree:
            unlisted = main.biclusters >= len(structure)
            places, members = np.r_[places, main.biclusters[unlisted]], np.vstack([members, main.members[unlisted]])
        elif main is not None:
            places, rows = main.biclusters, structure.directions[0][main.biclusters]
            members = np.where((rows > 0).any(axis=1, keepdims=True), rows > 0, rows < 0)  # a hole has no raised rows
            candidates = structure.sides[1].members[places]
        table = self.markers_of(members, candidates=candidates)
        return table.assign(k=places[table.pop("group")])

    def markers_of(
        self, groups: np.ndarray, among: np.ndarray | None = None, candidates: np.ndarray | None = None
    ) -> pd.DataFrame:
        """``find_markers`` against the rest of the lines ``among``, or of all; for values, with their own measures."""
        structure, variables = self.structure, self.variables
        counts = self.counts if among is None else Cells(*(pattern[np.flatnonzero(among)] for pattern in self.counts))
        among = np.ones(self.counts.shape[0], dtype=bool) if among is None else among
        batches = structure.row_batches[among] if structure.batches else None
        found = find_markers(groups[:, among], counts, batches, candidates, variables.trials if variables else None)
        if variables is None:
            return found
        measures = variables.measures(groups, among, found["group"].to_numpy(), found["line"].to_numpy())
        return found[["group", "line", "direction", "score"]].join(measures)

    def marker_lines(self, k: int, sign: int) -> np.ndarray:
        """The raised (1) or lowered (-1) markers of group ``k`` against all other lines, the best first."""
        return self.against_all["line"].to_numpy()[self._marker_places.get((k, sign), [])]

    def best_markers(self, k: int, sign: int, count: int) -> list[str]:
        """The first ``count`` of ``marker_lines``, by name and caption."""
        return [
            self.structure.sides[self.structure.marking].described(line) for line in self.marker_lines(k, sign)[:count]
        ]

    @cached_property
    def counts(self) -> Cells:
        """The matrix as integers, turned so that the markers are its columns."""
        return countable(self._evidence_cells, self.structure.marking)

    @cached_property
    def _sizes(self) -> pd.DataFrame:
        return _size_table(self.cells._replace(ones=self.cells.ones.astype(bool, copy=False)), *self.structure.sides)

    @cached_property
    def _marker_places(self) -> dict[Any, np.ndarray]:
        return self.against_all.groupby(["k", "direction"]).indices

    @cached_property
    def _evidence_cells(self) -> Cells:
        return as_network(self.cells) if self.structure.network else self.cells  # a node's own cell is no evidence

    @cached_property
    def _measures(self) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
        return [measure(self.structure, self._evidence_cells, axis) for axis in (0, 1)]

    def contrast(self, k: int) -> str:
        """What the members of bicluster ``k`` are raised or lowered against."""
        structure = self.structure
        if (parent := int(structure.parents[k])) >= 0:
            return f"the rest of {structure.short_name(parent)}"
        return f"all other {structure.sides[structure.grouped].axis}s"

    def _named(self, table: pd.DataFrame, with_contrast: bool = False) -> pd.DataFrame:
        """With the user's names for its biclusters and the short names of groups, if there are any."""
        structure, places = self.structure, table["bicluster"].to_numpy(dtype=int) - 1
        if structure.group_names:
            table = table.assign(group_name=(table["bicluster"] - 1).map(structure.group_names).fillna(""))
        if structure.short_names:
            table = table.assign(short_name=structure.short_titles(places))
        if structure.is_group.any() and structure.short_names and with_contrast:
            table = table.assign(contrast=np.array(list(map(self.contrast, range(len(structure)))), object)[places])
        return table

    def _by_bicluster(self, table: pd.DataFrame) -> list[np.ndarray]:
        starts = np.searchsorted(table["k"].to_numpy(), np.arange(len(self.structure)))
        return np.split(table["line"].to_numpy(), starts)[1:]

    def _members_on(self, axis: int) -> pd.DataFrame:
        side, measured = self.structure.sides[axis], self.measured[axis]
        unused = ["k", "line", "direction"]
        unused += ["rate_raised", "rate_lowered"] * (side.signs is None)
        unused += ["rate_rest_of_parent"] * (self.structure.graded is None)
        lines = measured["line"].to_numpy()
        table = member_table(side, measured["k"].to_numpy(), lines).join(measured.drop(columns=unused))
        if self.variables and axis:
            table["position"] = self.variables.sources[lines] + 1
        if any(other.captions for other in self.structure.sides):
            table["info"] = np.array(side.captions, dtype=object)[lines] if side.captions else ""
        return self._without_rates(table)

    def _column_stability(self) -> np.ndarray:
        """Refits count a category once, and its levels share that."""
        assert self.stability is not None
        if self.variables is None:
            return self.stability.columns
        k, line = np.nonzero(self.structure.sides[1].members)
        return self.stability.columns[
            np.unique([k, self.variables.sources[line]], axis=1, return_inverse=True)[1].ravel()
        ]

    def _without_rates(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.loc[:, ~table.columns.str.fullmatch(_OF_ONES)] if self.variables else table

    def _overlaps(self) -> pd.DataFrame:
        """A block's among the rows of its parent, and that of a group with few markers among all rows."""
        structure, ones = self.structure, sparse.csc_array(self.counts.ones)
        rows, columns = structure.directions[structure.grouped], structure.directions[structure.marking]
        batches = structure.row_batches if structure.batches else np.zeros(ones.shape[0], dtype=int)
        table, everyone = np.full((len(structure), 3), np.nan), np.ones(ones.shape[0], dtype=bool)
        for k in self.ranking[: 0 if self.variables else _MAX_OVERLAPS].tolist():
            if structure.is_group[k]:
                raised, members, among = self.marker_lines(k, 1), rows[k] != 0, everyone
                if raised.size + self.marker_lines(k, -1).size > _FEW_MARKERS:
                    continue
            else:
                raised, members, parent = np.flatnonzero(columns[k] > 0), rows[k] > 0, structure.parents[k]
                among = rows[parent] != 0 if parent >= 0 else everyone
            if raised.size >= 2 and members.any():
                table[k] = overlap(ones[:, raised], members, among, batches)
        return pd.DataFrame(table, columns=OVERLAP_TITLES).astype(dict.fromkeys(OVERLAP_TITLES[:2], "Int64"))

    def _group_columns(self) -> dict[str, Any]:
        structure, columns = self.structure, dict[str, Any]()
        if self.main is not None:
            columns["main"] = np.isin(np.arange(len(structure)), self.main.biclusters)
            columns["markers"] = [", ".join(self.best_markers(k, 1, _TOP_MARKERS)) for k in range(len(structure))]
        if structure.separation is not None:
            columns["distinct"] = pd.Series(structure.distinct, dtype="boolean").mask(np.isnan(structure.separation))
            columns["separation"] = structure.separation
        return columns

    def _makeups(self, side: Side) -> pd.DataFrame:
        """Each bicluster's labels with their counts, the commonest first; of equals, the one with fewer other lines."""
        assert self.label_enrichment is not None
        tests = self.label_enrichment[self.label_enrichment["axis"] == side.axis]
        counts = tests.groupby(["bicluster", "label", "n_known"], sort=False, as_index=False)["n_shared"].sum()
        return counts.sort_values(["n_shared", "n_known"], ascending=[False, True], kind="stable")

    def _known_columns(self, summary: pd.DataFrame) -> dict[str, pd.Series]:
        """What the enrichment tables say of each bicluster."""
        numbers, columns = summary["bicluster"], {}
        for side in self.structure.sides:
            if side.labels and self.label_enrichment is not None:
                tests = self.label_enrichment[self.label_enrichment["axis"] == side.axis]
                columns[f"{side.axis}_makeup"] = numbers.map(_makeup_texts(self._makeups(side))).fillna("")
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


def _size_table(cells: Cells, rows: Side, columns: Side) -> pd.DataFrame:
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


def _jaccard(side: Side, labels: pd.Series) -> np.ndarray:
    """The Jaccard index of each bicluster with its label in ``labels``, which go by its number; 0 if it has none."""
    known, k = side.label_members(), labels.index.to_numpy(dtype=int) - 1
    place_of = {label: place for place, label in enumerate(side.labels)}
    members = sparse.csr_array(side.members)[k]
    chosen = sparse.csr_array(known)[np.array([place_of[label] for label in labels], dtype=int)]
    shared, jaccard = members.multiply(chosen).sum(axis=1), np.zeros(len(side.members))
    jaccard[k] = shared / (members.sum(axis=1) + chosen.sum(axis=1) - shared)
    return jaccard


def _makeup_texts(makeups: pd.DataFrame) -> pd.Series:
    """By bicluster, its commonest labels with their numbers of members."""
    top = makeups.groupby("bicluster").head(_TOP_LABELS)[["bicluster", "label", "n_shared"]]
    texts: dict[int, list[str]] = {}
    for number, label, count in top.itertuples(index=False):
        texts.setdefault(number, []).append(f"{label} ({count})")
    return pd.Series({number: "; ".join(parts) for number, parts in texts.items()}, dtype=object)
