"""Clustering the rows of a table of values, on its principal components."""

import warnings
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse
from sklearn.decomposition import PCA

from bisslb.biclusters import Biclusters
from bisslb.competitors.baselines._clustering import RowClustering, with_sets
from bisslb.constraints import StrOptions
from bisslb.errors import InputError
from bisslb.kinds import AUTO, KINDS, KindsArgument
from bisslb.values import ValueTable, as_table, carries_kinds

KINDS_CONSTRAINT = {"kinds": [StrOptions({*KINDS, AUTO}), "array-like", Mapping, None]}


class ValueClustering(RowClustering):
    """Base of the baselines that take any kind of column. A subclass implements ``_cluster_features`` as well.

    A cluster's bicluster has the columns whose mean is higher in it than overall; a category, if any level's is.

    Attributes
    ----------
    kinds_, categories_, kinds_note_
        Each column's kind, each category's levels by the column's position, and what "auto" chose.
    """

    takes_kinds: ClassVar[str] = "any"
    kinds: KindsArgument | None
    # For stored models of earlier releases, which lack them.
    kinds_: list[str] | tuple[()] = ()
    kinds_note_: str | None = None
    categories_: Mapping[int, list[str]] = MappingProxyType({})

    def _cluster_features(self, features: np.ndarray) -> np.ndarray:
        """Each row's cluster."""
        raise NotImplementedError

    def is_given_values(self, X: Any) -> bool:
        """Whether ``fit`` would read ``X`` by its kinds. It then takes missing cells too."""
        if self.kinds is None:
            return carries_kinds(X) and set(X.kinds) != {"binary"}
        return not (isinstance(self.kinds, str) and self.kinds == "binary")

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of an array, sparse matrix, data frame or AnnData. ``y`` is ignored."""
        if not self.is_given_values(X):
            super().fit(X)
            self.kinds_, self.kinds_note_, self.categories_ = ["binary"] * self.n_features_in_, None, {}
            return self
        self._validate_params()
        table = as_table(X, AUTO if self.kinds is None else self.kinds)
        if table.note:
            warnings.warn(table.note, stacklevel=2)
        self.status_ = "ok"
        self._set_result(self._fit(table.cells) if table.is_binary else self._fit_table(table), X)
        self.kinds_, self.kinds_note_, self.categories_ = table.kinds, table.note, dict(table.levels)
        return self

    def _fit_table(self, table: ValueTable) -> Biclusters:
        for name in ("profiles_", "row_totals_"):  # of an earlier fit to 0 and 1
            self.__dict__.pop(name, None)
        features, sources = centred_features(table)
        self.labels_, rows = with_sets(self._cluster_features(features))
        source_of = sparse.csr_array((np.ones(len(sources)), (np.arange(len(sources)), sources)))
        raised = (rows @ features > 0) @ source_of > 0
        # A cluster that is only lower than the rest has no such column, and must not be lost for it.
        return Biclusters(rows, raised | ~raised.any(axis=1, keepdims=True))

    def cell_scores(self) -> np.ndarray:
        """The ones expected in each cell, if a row shares out its own as its cluster does (I × J)."""
        if set(self.kinds_) - {"binary"}:
            raise InputError("cell_scores ranks ones, so it needs a fit to 0 and 1")
        return super().cell_scores()


def centred_features(table: ValueTable) -> tuple[np.ndarray, np.ndarray]:
    """Rows × features, with a missing cell at its feature's mean; and the table's column behind each feature.

    Counts become log(1 + count) at the median depth. Measurements and dosages are scaled to variance 1, and so are
    counts among other kinds. A category becomes a 0/1 feature for each level, and 0/1 features are not scaled.
    """
    values, kinds = table.toarray(), np.array(table.kinds)
    is_count = kinds == "count"
    if is_count.sum() > 1:  # one count cannot be told from a depth
        values[:, is_count] = _log_normalised(values[:, is_count])
    widths = [max(len(table.levels[j]), 1) if kind == "categorical" else 1 for j, kind in enumerate(table.kinds)]
    sources = np.repeat(np.arange(len(kinds)), widths)
    features, is_level = values[:, sources], kinds[sources] == "categorical"
    observed = ~np.isnan(features)
    features[:, is_level] = features[:, is_level] == np.concatenate([np.arange(width) for width in widths])[is_level]
    features[:, np.repeat(widths, widths) == 2] *= 0.5**0.5  # two levels weigh as they would if written as 0 and 1
    features[~observed] = 0
    n_observed = np.maximum(observed.sum(axis=0), 1)
    features = (features - features.sum(axis=0) / n_observed) * observed
    facts = table.facts
    is_scaled = ~np.isin(kinds, ("binary", "categorical")) & (facts.least < facts.most) & ~is_count.all()
    deviations = np.sqrt((features**2).sum(axis=0) / n_observed)
    return features / np.where(is_scaled[sources] & (deviations > 0), deviations, 1), sources


def principal_components(features: np.ndarray, n_components: int, random_state: Any) -> np.ndarray:
    """The rows' coordinates on the leading ones."""
    if n_components >= min(features.shape):
        return features
    return PCA(n_components, random_state=random_state).fit_transform(features)


def _log_normalised(counts: np.ndarray) -> np.ndarray:
    """A row's depth allows for the share of the total that its missing cells would have held."""
    observed = ~np.isnan(counts)
    means = np.nansum(counts, axis=0) / np.maximum(observed.sum(axis=0), 1)
    expected = observed @ means
    depths = np.nansum(counts, axis=1) * means.sum() / np.where(expected > 0, expected, 1)
    return np.log1p(counts / np.maximum(depths, 1)[:, None] * max(np.median(depths), 1))
