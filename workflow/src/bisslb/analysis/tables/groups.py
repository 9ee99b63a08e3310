"""The tables of the main groups: who is in each, what marks it, and how it agrees with known labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.groups.partition import GroupName, GroupSets, find_group, group_sets
from bisslb.analysis.groups.tree import GroupTree
from bisslb.analysis.refits.refitting import spread_variables
from bisslb.analysis.tables.biclusters import BiclusterTables
from bisslb.analysis.tables.enrichment import PARTS, SIGNIFICANT, annotation_enrichment
from bisslb.analysis.tables.pairs import commonest_columns, find_pairs
from bisslb.analysis.tables.signatures import Signatures
from bisslb.analysis.tables.variables import MEASURES
from bisslb.errors import InputError
from bisslb.io.parts import option
from bisslb.structure import Structure
from bisslb.validation import Cells
from bisslb.values import ValueTable

_TOP_MARKERS = 5
_WORDS = {  # for raised and for lowered
    "binary": ("", "no "),
    "categorical": ("", "not "),
    "count": ("", "low "),
    "dosage": ("", "low "),
    "continuous": ("high ", "low "),
}
_PAIRED_COLUMNS = 25
_SPARSE = 0.3  # the median rate of the commonest columns
_TELLING_RATE, _TELLING_SCORE = 0.1, 1 / 3  # of a group's lines; of its best lowered marker's score


class SharePanels(NamedTuple):
    """The numbers of groups that the figure of shares shows, or none for the main groups; and the order of its rows."""

    counts: Sequence[int]
    by_labels: bool


@dataclass(repr=False, kw_only=True)
class Tables(BiclusterTables):
    """All tables of a result. Those of the main groups are None for a method that has none.

    ``user_names`` are as ``read_group_names`` gives them, and ``compared`` has pairs of keys of groups.
    """

    model: Any = None
    user_names: Mapping[str, str] = field(default_factory=dict)
    compared: Sequence[Sequence[str]] = ()
    share_panels: SharePanels | None = None
    signatures: Signatures | None = None

    @property
    def data(self) -> Cells | ValueTable:
        """The matrix as the model takes it."""
        return self.variables.table if self.variables else self.cells

    @cached_property
    def loadings(self) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        """``row_loadings.tsv`` and ``column_loadings.tsv`` have a column for each bicluster, with 0 for non-members.

        Only BiSSLB has them. The product of two loadings is what the bicluster adds to a cell, in log odds, as a
        natural log fold change, or in standard deviations.
        """
        if not hasattr(self.model, "loadings"):
            return None
        titles = [f"bicluster_{k + 1}" for k in range(len(self.structure))]
        names = self.structure.sides[0].names, self.structure.sides[1].names
        if self.variables and self.variables.table.levels:  # a category has one loading, whatever its levels
            names = names[0], self.model.structure().sides[1].names
        rows, columns = (
            pd.DataFrame({"name": pd.Series(own, dtype=object)}).join(pd.DataFrame(values, columns=titles))
            for own, values in zip(names, self.model.loadings(), strict=True)
        )
        return rows, columns

    @cached_property
    def main_groups(self) -> pd.DataFrame | None:
        """``main_groups.tsv`` has a line for each main group.

        ``short_name``, ``bicluster``, ``main_group``
            Its short name, its number, and as text your name for it or else that number.
        ``size``, ``n_raised``, ``n_lowered``, ``top_raised``, ``top_lowered``
            How many rows and markers it has, and its five best markers of each kind.
        ``marked_by``
            Its best raised markers. If few of its rows have those, or its lowered markers are three times as strong,
            this says what it lacks.
        ``annotation``
            The gene set that is most enriched among its raised markers.

        The other columns are as in ``summary``.
        """
        if self.main is None:
            return None
        places = self.main.biclusters
        table = pd.DataFrame({"main_group": self.structure.titles(places), "bicluster": places + 1})
        table["size"] = self.main.sizes
        for sign, part in PARTS.items():
            table[f"top_{part}"] = [", ".join(self.best_markers(k, sign, _TOP_MARKERS)) for k in places]
        wanted = ["distinct", "separation", "above_shuffles", "stability", "evidence", "support", "close_call"]
        facts = self.summary[[title for title in wanted if title in self.summary]]
        table = table.join(facts.reindex(places).reset_index(drop=True))
        table["short_name"] = self.structure.short_titles(places)
        for sign, part in PARTS.items():
            table[f"n_{part}"] = [self.marker_lines(k, sign).size for k in places]
        table["marked_by"] = [self.marked_by(k, _TOP_MARKERS) for k in places]
        if (tests := self.marker_enrichment) is not None:
            raised = tests[(tests["q_value"] <= SIGNIFICANT) & (tests["part"] == PARTS[1])]
            best = raised.drop_duplicates("short_name").set_index("short_name")["annotation"]
            table["annotation"] = table["short_name"].map(best).fillna("")
        return table

    @cached_property
    def groups(self) -> pd.DataFrame | None:
        """``groups.tsv`` has a line for each row, or for each column if the groups are of columns.

        ``main_group``, ``short_name``, ``probability``
            Its main group, and the probability that it belongs there. If it has under half as much of that group as of
            another, the probability is at most its share.
        ``support``
            From 0 to 1, how well its main group holds under resampling. Only the search's own main groups have it.
        ``finest_group``, ``finest_short_name``
            The smallest group of the tree that holds it.
        ``share_3``, …
            How much of the row is of each main group, as in ancestry. Shares sum to 1.
        ``larger_share``
            The group that it has most of, if that is not its own.
        ``batch``, ``duplicate_set``
            Its batch, and the number of its set of duplicates, if there are any.
        """
        if self.main is None:
            return None
        structure, main = self.structure, self.main
        side = structure.sides[structure.grouped]
        table = pd.DataFrame({"name": pd.Series(side.names, dtype=object), "axis": side.axis})
        table["main_group"] = structure.titles(main.places)
        table["probability"] = main.probabilities
        table["finest_group"] = structure.titles(self.finest)
        if structure.batches:
            table["batch"] = structure.batch_labels
        if main.shares is not None:
            table = table.join(share_table(structure, main, main.shares))
        if main.support is not None:
            table["support"] = main.support
        if structure.grouped == 0 and (structure.duplicates >= 0).any():
            table["duplicate_set"] = pd.Series(structure.duplicates + 1, dtype="Int64").replace(0, pd.NA)
        if main.in_tree:
            table["short_name"] = structure.short_titles(main.places)
            table["finest_short_name"] = structure.short_titles(self.finest)
        if main.shares is not None:
            table["larger_share"] = larger_shares(structure, main)
        return table

    @cached_property
    def duplicates(self) -> pd.DataFrame | None:
        """``duplicates.tsv`` has a line for each row that is a copy of another, or nearly, by set."""
        sets = self.structure.duplicates
        if not (rows := np.flatnonzero(sets >= 0)).size:
            return None
        names = np.array(self.structure.sides[0].names, dtype=object)[rows]
        table = pd.DataFrame({"duplicate_set": sets[rows] + 1, "name": pd.Series(names, dtype=object)})
        return table.sort_values("duplicate_set", kind="stable", ignore_index=True)

    @cached_property
    def markers(self) -> pd.DataFrame | None:
        """``markers.tsv`` has a line for each marker of a main group, the raised ones and then the lowered ones.

        ``direction``, ``rank``
            Whether it is raised or lowered, and its place among those, from 1.
        ``rate_inside``, ``rate_outside``, ``log_odds_ratio``
            Its share of ones in the group and in all other rows, and their log odds ratio with ½ added to each count.
        ``rate_expected``
            ``rate_outside``, scaled to the group's depth. One factor scales all columns. It lies between 1 and that
            which would match the group's number of ones, so that the ones which markers add do not pass for depth.
        ``score``
            What ranks it: the gap between the rates, or that to ``rate_expected`` or within batches if it is smaller.

        Further columns have what is known of the marker, such as its symbol.

        With ``kinds``, markers are chosen on the scale from 0 to 1 that the search sees. The group's mean there lies
        three standard errors from the rest, and about a third of the column's standard deviation or more. ``score`` is
        that gap, sized against the column's spread. The other columns are in the data's own terms:

        ``mean_inside``, ``mean_outside``, ``difference``
            A measurement is in its own units, a dosage runs from 0 to 2, and counts are scaled to the median row's
            total. An outlier may pull a mean, even against ``direction``.
        ``fold_change``
            For counts, the ratio of the means, with half a count added to the smaller set.
        ``rate_inside``, ``rate_outside``
            The share of rows with any count, a 1 or the level; for a dosage, the allele's frequency.
        """
        if self.main is None:
            return None
        places = self.main_markers["k"].to_numpy()
        table = self._marker_table(self.main_markers, short_name=self.structure.short_titles(places))
        table.insert(0, "main_group", self.structure.titles(places))
        return table

    def markers_between(self, first: GroupName, second: GroupName) -> pd.DataFrame:
        """The markers of the group ``first`` against the group ``second`` alone, with the columns of ``markers``.

        Either may be any group of the tree, or a sum such as "A+C". If one holds the other, its rest stands for it.
        """
        tree, (keys,) = self._required_tree(), self.pairs_of_groups([[first, second]])
        one, other = (find_group(key, tree, {}, "compare") for key in keys)
        inside, outside = tree.members(one), tree.members(other)
        inside = inside & ~outside if (inside & ~outside).any() else inside
        found = self.markers_of(inside[None], inside | outside)
        table = self._marker_table(found.rename(columns={"group": "k"}))
        table.insert(0, "against", tree.name(other))
        table.insert(0, "short_name", tree.name(one))
        return table

    def pairs_of_groups(self, given: GroupSets) -> list[list[str]]:
        """The keys of the groups in each of the ``given`` pairs."""
        pairs = []
        for names in [] if group_sets(given) == [["none"]] else group_sets(given):
            tree = self._required_tree()
            pairs.append([tree.key(find_group(name, tree, self.user_names, "compare")) for name in names])
            if len(names) != 2 or len(set(pairs[-1])) != 2:
                raise InputError(f"{option('compare')} takes two different groups, as in A,B; not {','.join(names)!r}")
        return pairs

    @cached_property
    def comparisons(self) -> pd.DataFrame | None:
        """``comparisons.tsv`` has the markers of ``short_name`` against the group ``against``, for each pair."""
        tables = [self.markers_between(*pair) for pair in self.compared]
        return pd.concat(tables, ignore_index=True) if tables else None

    @cached_property
    def marker_enrichment(self) -> pd.DataFrame | None:
        """``marker_enrichment.tsv`` is like ``annotation_enrichment``, for the markers of the main groups."""
        main, structure = self.main, self.structure
        if main is None or not main.in_tree or not self.annotations or structure.marking != 1:
            return None
        found, directions = self.main_markers, np.zeros((len(main), self.cells.shape[1]), dtype=np.int8)
        directions[found["label"], found["line"]] = found["direction"]
        table = annotation_enrichment(directions, self.annotations, structure.sides[1].names)
        table.insert(0, "short_name", structure.short_titles(main.biclusters[table.pop("bicluster") - 1]))
        return table

    @cached_property
    def pairs(self) -> pd.DataFrame | None:
        """``pairs.tsv`` has a line for each pair of the 25 commonest columns, by p-value.

        Networks and tables of values have none.

        ``first``, ``second``, ``n_first``, ``n_second``
            The commoner column and the other, and their ones.
        ``observed``, ``expected``, ``direction``
            The rows that have both, what chance gives, and "together" or "exclusive".
        ``p_value``, ``q_value``
            Two-sided, and after Benjamini and Hochberg's correction.
        ``expected_within_groups``, ``q_value_within_groups``, ``within_groups``
            The same when each main group has its own rates, and whether the pair then remains at q ≤ 0.05.

        Chance is logit p = aᵢ + bⱼ, with every margin met in each batch. A pair must also depart from a model of counts
        cut at 0, and the larger p-value is given. Nearly constant columns and missing cells are left out, and a set of
        duplicates counts once in the p-values.
        """
        structure, main = self.structure, self.main
        if structure.network or self.variables:
            return None
        groups = main.labels if main is not None and main.in_tree and structure.grouped == 0 else None
        batches, names = (
            structure.row_batches if structure.batches else None,
            np.array(structure.sides[1].names, object),
        )
        table = find_pairs(self.cells, batches, groups, _PAIRED_COLUMNS, structure.duplicates)
        for levels in spread_variables(self.model) if self.model else ():  # these exclude each other by their nature
            table = table[~(table["first"].isin(levels) & table["second"].isin(levels))].reset_index(drop=True)
        return table.assign(**{title: pd.Series(names[table[title]], dtype=object) for title in ("first", "second")})

    @cached_property
    def commonest_columns(self) -> np.ndarray:
        return commonest_columns(self.cells, _PAIRED_COLUMNS)

    @cached_property
    def is_sparse(self) -> bool:
        """As mutations are: even the commonest columns are absent from most rows, so single pairs of them say much."""
        if self.structure.network or self.variables or self.commonest_columns.size < 2:
            return False
        return bool(np.median(self.cells.ones[:, self.commonest_columns].mean(axis=0)) < _SPARSE)

    @cached_property
    def groups_by_labels(self) -> pd.DataFrame | None:
        """``groups_by_labels.tsv`` has counts, with the main groups down and the labels across; "no label" is last."""
        side = self.structure.sides[self.structure.grouped]
        if self.main is None or not side.labels:
            return None
        known, titles = side.label_members(), list(side.labels)
        unlabelled = "no label"
        while unlabelled in titles:
            unlabelled = f"({unlabelled})"
        return self._counts(np.vstack([known, ~known.any(axis=0)]), [*titles, unlabelled])

    @cached_property
    def groups_by_batches(self) -> pd.DataFrame | None:
        """Counts, with the main groups down and the batches across."""
        batches = self.structure.batches
        if self.main is None or not batches:
            return None
        return self._counts(self.structure.row_batches == np.arange(len(batches))[:, None], list(batches))

    @cached_property
    def ari(self) -> float | None:
        """The adjusted Rand index of the main groups with the labels, over the lines that have exactly one label."""
        if self.main is None or self.with_one_label.sum() < 2:
            return None
        known = self.structure.sides[self.structure.grouped].label_members().argmax(axis=0)
        return float(adjusted_rand_score(known[self.with_one_label], self.main.labels[self.with_one_label]))

    @cached_property
    def with_one_label(self) -> np.ndarray:
        return self.structure.sides[self.structure.grouped].label_members().sum(axis=0) == 1

    @cached_property
    def finest(self) -> np.ndarray:
        """Each line's finest group, or -1."""
        return self.structure.finest_groups(self.structure.sides[self.structure.grouped].members)

    @cached_property
    def main_markers(self) -> pd.DataFrame:
        """The part of ``against_all`` that is about the main groups, in their order."""
        label_of = {k: label for label, k in enumerate(self.required_main().biclusters)}
        found = self.against_all[self.against_all["k"].isin(label_of)]
        return found.assign(label=found["k"].map(label_of)).sort_values("label", kind="stable", ignore_index=True)

    def telling_markers(self, k: int) -> tuple[int, np.ndarray]:
        """The markers that group ``k`` is known by, with their sign.

        These are its raised ones, unless few of its lines have them or what it lacks says far more.
        """
        found = self.against_all[self.against_all["k"] == k]
        raised, lowered = (found[found["direction"] == sign] for sign in PARTS)
        if len(lowered):
            # A low measurement says as much as a high one.
            needed = 1 if "kind" in lowered and lowered["kind"].iloc[0] == "continuous" else _TELLING_SCORE
            is_common = ~(
                raised["rate_inside"] < min(_TELLING_RATE, lowered["score"].max())
            )  # a measurement has no rate
            raised = raised[is_common] if raised["score"].max() >= needed * lowered["score"].max() else raised[:0]
        return (1, raised["line"].to_numpy()) if len(raised) else (-1, lowered["line"].to_numpy())

    def marked_by(self, k: int, count: int) -> str:
        """The first few of those in words, as in "TP53, ATRX" or "lacks IDH1"."""
        (sign, lines), side = self.telling_markers(k), self.structure.sides[self.structure.marking]
        if self.variables:
            return ", ".join(self.signed_name(line, sign, side.described(line)) for line in lines[:count].tolist())
        return "lacks " * bool(sign < 0 and lines.size) + ", ".join(map(side.described, lines[:count].tolist()))

    def signed_name(self, line: int, sign: int, name: str) -> str:
        """A marker's ``name`` with the word for its direction, as in "no IDH1" or "high weight"."""
        kind = self.variables.kinds[line] if self.variables else "binary"
        return _WORDS[kind][sign < 0] + name

    def required_main(self) -> MainGroups:
        if self.main is None:
            raise InputError("this result has no main groups: only BiSSLB-Search finds them")
        return self.main

    def _required_tree(self) -> GroupTree:
        if (tree := self.required_main().tree) is None:
            raise InputError("this result has no tree of groups: the fit found blocks alone, or nothing")
        return tree

    def _marker_table(self, found: pd.DataFrame, **further: np.ndarray) -> pd.DataFrame:
        """Columns that were released come first, so that their positions stay."""
        side, lines = self.structure.sides[self.structure.marking], found["line"].to_numpy()
        table = pd.DataFrame({"name": pd.Series(np.array(side.names, dtype=object)[lines], dtype=object)})
        table["direction"] = found["direction"].map(PARTS)
        table["rank"] = found.groupby(["k", "direction"]).cumcount() + 1
        measures = MEASURES if self.variables else ["rate_inside", "rate_outside", "log_odds_ratio"]
        table = table.join(found[[*measures, "score"]])
        taken = {*table, "main_group", "short_name", "against", "rate_expected"}
        for title, texts in side.details.items():
            table[f"{title}_info" if title in taken else title] = np.array(texts, dtype=object)[lines]
        return table.join(found.filter(["rate_expected"])).assign(**further)

    def _counts(self, sets: np.ndarray, titles: list[str]) -> pd.DataFrame:
        main = self.required_main()
        counts = (sparse.csr_array(main.members, dtype=np.int32) @ sparse.csr_array(sets.T, dtype=np.int32)).toarray()
        return pd.DataFrame(counts, pd.Index(self.structure.titles(main.biclusters), name="main_group"), titles)


def share_table(structure: Structure, main: MainGroups, shares: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(shares, columns=[f"share_{title}" for title in structure.titles(main.biclusters)])


def larger_shares(structure: Structure, main: MainGroups) -> np.ndarray:
    """For each row, the short name of the group that it has most of, if that is not its own."""
    assert main.shares is not None
    largest = main.shares.argmax(axis=1)
    return structure.short_titles(np.where(largest == main.labels, -1, main.biclusters[largest]))
