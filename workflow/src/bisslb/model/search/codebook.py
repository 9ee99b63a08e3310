"""The codes of a whole table, and the way back from its columns of fractions to its own columns."""

from collections import Counter
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.model.search import constants
from bisslb.model.search.amounts import form_of_counts
from bisslb.model.search.codes import CODES, Code, CountCode
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.traits import Traits
from bisslb.validation import Cells
from bisslb.values import ValueTable


class Codebook(NamedTuple):
    """The codes of a table, by kind. The columns of fractions come in the order of their sources."""

    codes: dict[str, Code]

    @classmethod
    def fit(cls, table: ValueTable) -> "Codebook":
        kinds = np.array(table.kinds, dtype=object)
        if np.sum(kinds == "count") == 1:  # such as a number of visits, which cannot be told from a depth
            kinds[kinds == "count"] = "continuous"
        if "continuous" in kinds and form_of_counts(table.with_columns(np.flatnonzero(kinds == "continuous"))):
            kinds[kinds == "continuous"] = "amount"
        columns = {kind: np.flatnonzero(kinds == kind) for kind in CODES if kind in kinds}
        return cls({kind: CODES[kind].fit(own, table.with_columns(own)) for kind, own in columns.items()})

    @classmethod
    def of_one_hot(cls, n_columns: int, variables: list[list[int]]) -> "Codebook":
        """For a 0/1 matrix in which each of ``variables`` lists the columns of one category's levels."""
        levels = np.sort(np.concatenate(variables))
        columns = {"binary": np.setdiff1d(np.arange(n_columns), levels), "level": levels}
        return cls({kind: CODES[kind](own) for kind, own in columns.items() if own.size})

    @classmethod
    def of(cls, model: Fitted) -> "Codebook":
        return cls({kind: CODES[kind](**fields) for kind, fields in model.codebook_.items()})

    @property
    def stored(self) -> dict[str, dict[str, Any]]:
        """As plain data."""
        return {kind: asdict(code) for kind, code in self.codes.items()}

    @property
    def sources(self) -> np.ndarray:
        """For each column of fractions, the column of the table that it comes from."""
        return np.sort(np.concatenate([code.sources for code in self.codes.values()]))

    @property
    def traits(self) -> Traits:
        """With the fewest trials. A row has one offset, for its counts or else the widest kind with a level."""
        codes, sizes = list(self.codes.values()), np.array([len(code.sources) for code in self.codes.values()])
        kind_of = np.repeat(np.arange(len(codes)), sizes)[self._order]
        least, most = np.array([code.trials for code in codes], dtype=float)[kind_of].T
        has_level = sizes >= [code.depth_columns for code in codes]
        deep = max(range(len(codes)), key=lambda k: (has_level[k], isinstance(codes[k], CountCode), sizes[k]))
        return Traits(least, least, most, has_level[kind_of], has_level[kind_of] & (kind_of == deep), kind_of)

    @property
    def signs(self) -> np.ndarray:
        return np.concatenate([code.signs for code in self.codes.values()])[self._order]

    def fractions(self, table: ValueTable) -> Cells:
        """``ones`` holds the fractions that are not 0."""
        parts = [code.fractions(table.with_columns(code.columns)) for code in self.codes.values()]
        if len(parts) > 1:
            parts = [Cells(*(sparse.hstack(own, format="csr")[:, self._order] for own in zip(*parts, strict=True)))]
        ones, missing = parts[0]
        return Cells(ones.astype(np.float32, copy=False).sorted_indices(), missing.sorted_indices())

    @property
    def _order(self) -> np.ndarray:
        return np.argsort(np.concatenate([code.sources for code in self.codes.values()]), kind="stable")


def traits_of(model: Fitted) -> Traits:
    """Those that the fit ended with."""
    if not model.codebook_:
        return Traits.binary(len(model.nu_))
    return replace(Codebook.of(model).traits, trials=model.trials_)


def level_factors(model: Fitted) -> np.ndarray:
    """What turns each column's fraction back into the probability of a one, in a model of a 0/1 matrix."""
    factors = np.ones(len(model.nu_))
    if "level" in model.codebook_:
        factors[model.codebook_["level"]["columns"]] = constants.LEVEL_TRIALS
    return factors


def signs_of(model: Fitted) -> np.ndarray | int:
    """What turns a change in each column of fractions into the direction of the table's values."""
    return Codebook.of(model).signs if model.codebook_ else 1


def by_column(model: Fitted, values: np.ndarray) -> np.ndarray:
    """From ``values`` whose last axis is the columns of fractions: for each of the table's, the largest of its own."""
    if not model.categories_:
        return values
    return np.maximum.reduceat(values, np.unique(Codebook.of(model).sources, return_index=True)[1], axis=-1)


def account_of_imbalance(kinds: list[str]) -> str | None:
    """A warning if one kind has so many columns that those of another can hardly matter."""
    (commonest, most), *others = Counter(kinds).most_common()
    few = [f"{count:,} {kind}" for kind, count in others if most >= max(constants.OUTNUMBERED * count, constants.MANY)]
    if not few:
        return None
    return (
        f"The {most:,} {commonest} columns outweigh the {' and the '.join(few)}: each column counts for what it shows, "
        "so the main groups will mostly be those of the many. Fit the others alone to see theirs"
    )
