"""A table of values as the tables and figures measure it, and its markers in the data's own terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.analysis.tables.members import Tally, ratio, tally
from bisslb.model.search.codebook import Codebook
from bisslb.structure import Sets, Structure
from bisslb.validation import Cells
from bisslb.values import ValueTable

MEASURES = ["kind", "mean_inside", "mean_outside", "difference", "fold_change", "rate_inside", "rate_outside"]
_MOST_TRIALS = 100  # for a column that hardly varies


@dataclass
class Variables:
    """The table's columns, with one for each level of a category, as in ``island=Biscoe``. ``sources`` says whose.

    ``fractions`` has each cell from 0 to 1 as the search sees it: free of depth, units and skew. Markers are chosen on
    those, and told in ``amounts``.
    """

    table: ValueTable
    sources: np.ndarray
    fractions: Cells

    @classmethod
    def of(cls, model: Any, table: ValueTable) -> Self:
        widths = [max(len(table.levels.get(column, ())), 1) for column in range(table.shape[1])]
        codebook = Codebook.of(model) if model.finds_groups else Codebook.fit(table)
        variables = cls(table, np.repeat(np.arange(table.shape[1]), widths), codebook.fractions(table))
        fractions = variables.fractions.ones
        fractions.data[(variables.kinds == "categorical")[fractions.indices]] = 1
        if (is_dosage := variables.kinds == "dosage").any():  # of the table's own allele, and not of the minor one
            fractions = fractions.multiply(~is_dosage) + table.values[:, variables.sources].multiply(is_dosage / 2)
        return cls(table, variables.sources, variables.fractions._replace(ones=sparse.csr_array(fractions)))

    @cached_property
    def kinds(self) -> np.ndarray:
        kinds = np.array(self.table.kinds, dtype=object)
        # A lone count, such as a number of visits, has no depth to be measured against.
        return np.where((kinds == "count") & (np.sum(kinds == "count") == 1), "continuous", kinds)[self.sources]

    @cached_property
    def trials(self) -> np.ndarray:
        """How many 0/1 cells a cell of each variable is worth: as many as would vary as little."""
        everyone = np.ones((1, self.table.shape[0]), dtype=bool)
        mean, square = (tally(everyone, self.fractions._replace(ones=self.fractions.ones**n)).rate[0] for n in (1, 2))
        return np.nan_to_num(ratio(mean * (1 - mean), square - mean**2), nan=1).clip(1, _MOST_TRIALS)

    @cached_property
    def amounts(self) -> Cells:
        """The values themselves, with counts scaled to the median row's total, and 0 or 1 for a level."""
        values, is_count = self.table.values[:, self.sources], self.kinds == "count"
        if is_count.any():
            totals = values @ is_count
            factors = np.median(totals[totals > 0]) / np.maximum(totals, 1) if totals.any() else totals
            values.data *= np.where(is_count[values.indices], np.repeat(factors, np.diff(values.indptr)), 1)
        if (is_level := self.kinds == "categorical").any():
            values = sparse.csr_array(values.multiply(~is_level) + self.fractions.ones.multiply(is_level))
        return Cells(values, self.fractions.missing.astype(np.int32))

    @cached_property
    def frequencies(self) -> Cells:
        """What a rate counts: rows with any count, a 1 or the level; and for a dosage, alleles."""
        values = self.amounts.ones
        data = np.where((self.kinds == "dosage")[values.indices], values.data / 2, values.data != 0)
        return self.amounts._replace(ones=sparse.csr_array((data, values.indices, values.indptr), shape=values.shape))

    def measures(self, groups: np.ndarray, among: np.ndarray, group: np.ndarray, line: np.ndarray) -> pd.DataFrame:
        """The ``MEASURES`` of the variables ``line``, in the rows ``groups[group]`` and in the rest of ``among``."""
        (means, other_means), rates = (
            _inside_and_outside(groups, among, cells, group, line) for cells in (self.amounts, self.frequencies)
        )
        kinds, sizes = self.kinds[line], groups.sum(axis=1)[group]
        is_count, is_rate = kinds == "count", kinds != "continuous"
        # Half a count in the smaller of the two sets keeps the ratio finite.
        floor = 0.5 / np.maximum(np.minimum(sizes, among.sum() - sizes), 1)
        fold_changes = np.divide(means + floor, other_means + floor, np.full(len(line), np.nan), where=is_count)
        values = [kinds, means, other_means, means - other_means, fold_changes, *np.where(is_rate, rates, np.nan)]
        return pd.DataFrame(dict(zip(MEASURES, values, strict=True)))

    def spread_out(self, structure: Structure, annotations: Sets) -> tuple[Structure, Sets]:
        """With these variables for its columns. A level points the way in which its rate differs from the parent's."""
        (rows, columns), levels, sources = structure.sides, self.table.levels, self.sources.tolist()
        if not levels:
            return structure, annotations
        names_of = {
            name: [f"{name}={level}" for level in levels.get(column, ())] or [name]
            for column, name in enumerate(columns.names)
        }

        def renamed(sets: Sets) -> Sets:
            return {title: [new for name in names for new in names_of[name]] for title, names in sets.items()}

        def repeated(texts: Sequence[str]) -> list[str]:
            return [texts[source] for source in sources] if len(texts) else []

        signs = np.ones(columns.members.shape, dtype=np.int8) if columns.signs is None else columns.signs
        parents = np.where(structure.parents[:, None] < 0, True, rows.members[structure.parents])
        facing = np.where(rows.signed.sum(axis=1, keepdims=True) < 0, -1, 1)  # the sign of most of its rows
        gaps = facing * (tally(rows.signed == facing, self.amounts).rate - tally(parents, self.amounts).rate)
        spread = replace(
            columns,
            names=[new for name in columns.names for new in names_of[name]],
            members=columns.members[:, sources],
            signs=np.where(self.kinds == "categorical", np.where(gaps < 0, -1, 1), signs[:, sources]),
            probabilities=None if columns.probabilities is None else columns.probabilities[:, sources],
            labels=renamed(columns.labels),
            details={title: repeated(texts) for title, texts in columns.details.items()},
            captions=repeated(columns.captions),
        )
        return replace(structure, sides=(rows, spread)), renamed(annotations)


def in_words(marker: Any) -> str:
    """A line of ``MEASURES``, as the report says it."""
    rates = f"{marker.rate_inside:.0%} vs {marker.rate_outside:.0%}"
    is_raised = marker.direction in (1, "raised")
    if (marker.difference > 0) != is_raised:
        return f"{'higher' if is_raised else 'lower'} in most rows, but outliers turn the mean"
    match marker.kind:
        case "continuous":
            return f"mean {' vs '.join(distinct_figures(marker.mean_inside, marker.mean_outside))}"
        case "count":
            return f"× {distinct_figures(marker.fold_change, 1, digits=2)[0]}; seen in {rates}"
        case "dosage":
            return f"allele {rates}"
    return rates


def distinct_figures(first: float, second: float, digits: int = 3) -> tuple[str, str]:
    """With as few significant digits as tell the two apart."""
    while True:
        one, other = (f"{float(f'{number:.{digits}g}'):,.12g}" for number in (first, second))
        if one != other or digits >= 10:
            return one, other
        digits += 1


def _inside_and_outside(
    groups: np.ndarray, among: np.ndarray, cells: Cells, group: np.ndarray, line: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    inside = Tally(*(values[group, line] for values in tally(groups, cells)))
    whole = Tally(*(values[0, line] for values in tally(among[None], cells)))
    return inside.rate, ratio(whole.ones - inside.ones, whole.observed - inside.observed)
