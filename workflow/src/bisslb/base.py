"""What all estimators share."""

import warnings
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, BiclusterMixin
from sklearn.utils.validation import check_is_fitted

from bisslb.biclusters import Biclusters
from bisslb.coding import differently_coded, is_recoded
from bisslb.errors import InputError
from bisslb.matching import Names, line_up
from bisslb.matrix import BinaryMatrix
from bisslb.structure import Side, Structure
from bisslb.validation import Cells, as_cells, keys_of, names_of, values_of, with_columns


class BiclusterEstimator(BiclusterMixin, BaseEstimator):
    """What every method has in common. Below, a fit has found K biclusters in an I × J matrix.

    Estimators follow scikit-learn's conventions. Those that have ``transform`` work in a pipeline, but K depends on the
    data and may be 0, which most later steps refuse. Bad input raises ``InputError``, a ``ValueError``, in words that
    differ from scikit-learn's.

    Attributes
    ----------
    rows_, columns_ : boolean arrays of shape (K, I) and (K, J)
        The members of each bicluster; no bicluster is empty.
    n_biclusters_ : int
        K, which is 0 if nothing was found.
    status_ : {"ok", "size_cap", "iteration_cap", "time_limit"}
        Whether the fit ran to its end or stopped at a limit.
    row_names_, column_names_ : lists of strings
        Only if the matrix came with names. ``feature_names_in_`` is the columns' as an array.
    row_keys_, column_keys_ : lists of strings
        Only if a data frame's index or columns were not text: those as text, to match other data with.
    coding_ : dict or None
        How the fitted file's values became 0 and 1, for ``read_matrix``; None in a model of an earlier release.

    Notes
    -----
    One rule matches other data with a fit, be they batches, labels, the columns of new rows, or the matrix that is
    given to ``describe``. They go by name if both sides have names, which may be numbers, and a warning says what did
    not match. Otherwise they go by position, and must be of equal length. A default index (0, 1, 2, …) counts as names
    only if the other side was reordered or picked from it. Repeats of a name are matched in their order. If one side
    repeats a name more often than the other, those rows are refused, or left out with a warning.

    A subclass declares ``_parameter_constraints`` and implements ``_fit``. Its fitted attributes end in an underscore
    and hold only arrays, numbers, strings, and lists and dictionaries of those, so that ``bisslb.save`` can store them.
    An argument named ``random_state`` receives the seed. One named ``time_limit`` receives the config's limit, and the
    method is then trusted to stop itself and to set ``status_``. Set ``handles_missing`` if it can leave out missing
    cells, and ``takes_kinds`` if it takes other values than 0 and 1. Override ``structure`` if it has signs, and
    ``cell_scores`` if it ranks cells better than by membership; if those are logits, add ``predict_proba``. Raise
    ``NotApplicableError`` for a matrix that it is not made for.
    """

    handles_missing: ClassVar[bool] = False
    finds_groups: ClassVar[bool] = False
    takes_kinds: ClassVar[str | None] = None  # "any", or the one kind of column that it takes beside 0 and 1
    _parameter_constraints: ClassVar[dict[str, Any]] = {}

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the biclusters of a 0/1 array, sparse matrix, data frame, ``BinaryMatrix`` or AnnData. ``y`` is ignored.

        In an AnnData's ``X``, any value above 0 counts as a 1. Scaled data are refused: pass ``adata.raw``, or a layer
        as in ``adata.to_df("counts") > 0``. The competitors refuse missing cells (NaN), so fill those first.
        """
        cells = self._checked(X)
        self.status_ = "ok"
        self._set_result(self._fit(cells), X)
        return self

    def _checked(self, X: Any) -> Cells:
        """The matrix, if it and the settings can be used."""
        self._validate_params()
        self.check_together()
        cells = as_cells(X)
        if cells.missing.nnz and not self.handles_missing:
            raise InputError(
                f"{type(self).__name__} cannot leave out missing cells (NaN), and the matrix has {cells.missing.nnz}; "
                "fill them with 0, or use BiSSLBSearch or BiSSLB"
            )
        return cells

    def _set_result(self, biclusters: Biclusters, X: Any) -> None:
        """Set the attributes that all estimators have."""
        self.rows_, self.columns_ = biclusters.non_empty()
        self.n_biclusters_ = len(self.rows_)
        self.n_features_in_ = self.columns_.shape[1]
        self.coding_: dict[str, Any] | None = getattr(X, "coding", {})
        for axis, (side, names) in enumerate(zip(("row", "column"), names_of(X), strict=True)):
            for attribute, value in ((f"{side}_names_", names), (f"{side}_keys_", names is None and keys_of(X, axis))):
                self.__dict__.pop(attribute, None)
                if value:
                    setattr(self, attribute, value)

    @property
    def has_values(self) -> bool:
        """Whether it was fitted to more than 0 and 1."""
        return not set(vars(self).get("kinds_", ())) <= {"binary"}

    def fitted_lines(self, axis: int) -> Names:
        """What the fitted rows (0) or columns (1) can be matched by."""
        side, fitted = ("row", "column")[axis], vars(self)
        return fitted.get(f"{side}_names_") or fitted.get(f"{side}_keys_") or self.biclusters_.shape[axis]

    def structure(self) -> Structure:
        """What the fit found, in the one form from which tables and figures are made."""
        check_is_fitted(self, "rows_")
        sides = []
        for side, members in zip(("row", "column"), self.biclusters_, strict=True):
            names = vars(self).get(f"{side}_names_") or [f"{side}{at + 1}" for at in range(members.shape[1])]
            sides.append(Side(side, names, members))
        return Structure((sides[0], sides[1]), parents=np.full(len(self.rows_), -1))

    def check_together(self) -> None:
        """Raise ``InputError`` if settings that are each allowed contradict one another, whatever the matrix."""

    def _fit(self, cells: Cells) -> Biclusters:
        raise NotImplementedError

    def _new_rows(self, X: Any) -> Cells:
        """New rows over the fitted columns: matched by name if both have names, and then missing where absent."""
        check_is_fitted(self, "rows_")
        cells = as_cells(X, vars(self).get("coding_"))
        return with_columns(cells, self._places_in(X, cells.shape[1]))

    def _places_in(self, X: Any, n_columns: int) -> np.ndarray:
        """Where each fitted column stands in ``X``, or -1."""
        fitted, given = self.fitted_lines(1), keys_of(X, 1) or n_columns
        if (isinstance(fitted, int) or isinstance(given, int)) and n_columns != self.columns_.shape[1]:
            raise InputError(  # in the words that scikit-learn's checks ask for
                f"X has {n_columns} features, but {type(self).__name__} is expecting "
                f"{self.columns_.shape[1]} features as input; only named columns can be matched"
            )
        places = line_up(fitted, given, "column", "the model", "the new matrix", "count as missing")
        coding = vars(self).get("coding_")
        if coding and isinstance(X, BinaryMatrix) and (others := differently_coded(coding, X.coding, X.column_names)):
            cause = f"{len(others):,} columns, such as {others[0]!r}, were coded otherwise than in the fitted file"
            remedy = "read the new file with coding=model.coding_"
            places[np.isin(places, np.flatnonzero(np.isin(X.column_names, others)))] = -1
            if (places < 0).all():
                raise InputError(f"{cause}; {remedy}")
            warnings.warn(f"{cause}, and count as missing; {remedy}", stacklevel=5)
        elif coding and self.has_values and is_recoded(coding) and hasattr(X, "columns"):
            warnings.warn(
                "the fitted dosages count each SNP's rarer allele, which this table's may not; "
                "read the new genotypes with read_matrix(path, coding=model.coding_)",
                stacklevel=5,
            )
        return places

    @property
    def feature_names_in_(self) -> np.ndarray:
        """``column_names_`` as scikit-learn has them."""
        if "column_names_" not in vars(self):
            raise AttributeError(f"this {type(self).__name__} was not fitted to columns with names")
        return np.array(vars(self)["column_names_"], dtype=object)

    @property
    def biclusters_(self) -> Biclusters:
        """``rows_`` and ``columns_`` as a pair."""
        return Biclusters(self.rows_, self.columns_)

    def get_submatrix(self, i: int, data: Any) -> Any:
        """The cells of bicluster ``i`` in ``data``, with NaN where missing; sparse if ``data`` is."""
        check_is_fitted(self, "rows_")
        values = values_of(data)
        if values.shape != self.biclusters_.shape:
            raise InputError(f"the model is of a matrix of shape {self.biclusters_.shape}, not {values.shape}")
        return (values.tocsr() if sparse.issparse(values) else values)[np.ix_(*self.get_indices(i))]

    def cell_scores(self) -> np.ndarray:
        """An I × J array that ranks cells by how likely they are ones: by default, 1 inside any bicluster."""
        check_is_fitted(self, "rows_")
        return self.biclusters_.cover().astype(np.float32)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.handles_missing
        return tags
