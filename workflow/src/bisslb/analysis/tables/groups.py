"""The tables of the main groups: who is in each, what marks it, and how it agrees with known labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from bisslb.analysis.main_groups import MainGroups
from bisslb.analysis.tables.biclusters import BiclusterTables
from bisslb.analysis.tables.enrichment import PARTS
from bisslb.errors import InputError
from bisslb.structure import Structure

_TOP_MARKERS = 5


@dataclass(repr=False)
class Tables(BiclusterTables):
    """All tables of a result. Those of the main groups are None for a method that has none."""

    @cached_property
    def main_groups(self) -> pd.DataFrame | None:
        """One line a main group."""
        if self.main is None:
            return None
        places = self.main.biclusters
        table = pd.DataFrame({"main_group": self.structure.titles(places), "bicluster": places + 1})
        table["size"] = self.main.sizes
        for sign, part in PARTS.items():
            table[f"top_{part}"] = [", ".join(self.best_markers(k, sign, _TOP_MARKERS)) for k in places]
        wanted = ["distinct", "separation", "above_shuffles", "stability"]
        facts = self.summary[[title for title in wanted if title in self.summary]]
        return table.join(facts.reindex(places).reset_index(drop=True))

    @cached_property
    def groups(self) -> pd.DataFrame | None:
        """One line for each line on the side of the groups."""
        if self.main is None:
            return None
        structure, main = self.structure, self.main
        side = structure.sides[structure.grouped]
        table = pd.DataFrame({"name": pd.Series(side.names, dtype=object), "axis": side.axis})
        table["main_group"] = structure.titles(np.r_[main.biclusters, -1][main.labels])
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
        return table

    @cached_property
    def markers(self) -> pd.DataFrame | None:
        """One line a marker of a main group: the raised ones and then the lowered ones, the best first."""
        if self.main is None:
            return None
        found, side = self.main_markers, self.structure.sides[self.structure.marking]
        lines = found["line"].to_numpy()
        table = pd.DataFrame({"main_group": self.structure.titles(found["k"].to_numpy())})
        table["name"] = pd.Series(np.array(side.names, dtype=object)[lines], dtype=object)
        table["direction"] = found["direction"].map(PARTS)
        table["rank"] = found.groupby(["k", "direction"]).cumcount() + 1
        table = table.join(found[["rate_inside", "rate_outside", "log_odds_ratio", "score"]])
        for title, texts in side.details.items():
            table[f"{title}_info" if title in table else title] = np.array(texts, dtype=object)[lines]
        return table

    @cached_property
    def groups_by_labels(self) -> pd.DataFrame | None:
        """Counts, with the main groups down and the labels across. The last column counts lines without a label."""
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

    def required_main(self) -> MainGroups:
        if self.main is None:
            raise InputError("this result has no main groups: only BiSSLB-Search finds them")
        return self.main

    def _counts(self, sets: np.ndarray, titles: list[str]) -> pd.DataFrame:
        main = self.required_main()
        counts = (sparse.csr_array(main.members, dtype=np.int32) @ sparse.csr_array(sets.T, dtype=np.int32)).toarray()
        return pd.DataFrame(counts, pd.Index(self.structure.titles(main.biclusters), name="main_group"), titles)


def share_table(structure: Structure, main: MainGroups, shares: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(shares, columns=[f"share_{title}" for title in structure.titles(main.biclusters)])
