"""What all estimators share."""

from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, BiclusterMixin
from sklearn.utils.validation import check_is_fitted

from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.validation import Cells, as_cells


class BiclusterEstimator(BiclusterMixin, BaseEstimator):
    """Base of every method. A subclass declares ``_parameter_constraints`` and implements ``_fit``.

    Fitted attributes end in an underscore and hold only arrays, numbers, strings, and lists and
    dictionaries of those, so that ``bisslb.save`` can store any estimator without pickling.

    Attributes
    ----------
    rows_, columns_ : boolean arrays of shape (K, I) and (K, J)
        The members of each bicluster; no bicluster is empty.
    n_biclusters_ : int
    status_ : {"ok", "size_cap", "iteration_cap", "time_limit"}
        Whether the fit ran to its end or stopped at a limit.
    """

    handles_missing: ClassVar[bool] = False
    _parameter_constraints: ClassVar[dict[str, Any]] = {}

    def fit(self, X: Any, y: None = None) -> Self:
        """Find the biclusters of a 0/1 array, sparse matrix or data frame. ``y`` is ignored."""
        self._validate_params()
        cells = as_cells(X)
        if cells.missing.nnz and not self.handles_missing:
            raise InputError(
                f"{type(self).__name__} cannot leave out missing cells, and the matrix has {cells.missing.nnz}; "
                "fill them with 0, or use BiSSLBSearch or BiSSLB"
            )
        self.status_ = "ok"
        self.rows_, self.columns_ = self._fit(cells).non_empty()
        self.n_biclusters_ = len(self.rows_)
        self.n_features_in_ = cells.shape[1]
        return self

    def _fit(self, cells: Cells) -> Biclusters:
        raise NotImplementedError

    @property
    def biclusters_(self) -> Biclusters:
        """``rows_`` and ``columns_`` as a pair."""
        return Biclusters(self.rows_, self.columns_)

    def cell_scores(self) -> np.ndarray:
        """An I × J array that ranks cells by how likely they are ones: by default, 1 inside any bicluster."""
        check_is_fitted(self, "rows_")
        return self.biclusters_.cover().astype(np.float32)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.handles_missing
        return tags
