"""The estimator of mutational signatures."""

import math
import time
import warnings
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval
from bisslb.errors import NotApplicableError
from bisslb.matching import line_up
from bisslb.model.signatures.algorithm import find_signatures
from bisslb.model.signatures.attribution import attribute
from bisslb.model.signatures.doubts import catalogue_doubts, check_not_turned, fit_cosines, poor_fits
from bisslb.model.signatures.likelihood import LEAST_DISPERSION, Catalogue
from bisslb.spectra import respelled
from bisslb.structure import Structure
from bisslb.validation import keys_of, names_of
from bisslb.values import ValueTable, as_table

_MOST_CELLS = 50_000_000  # the fit holds about 80 bytes for every cell, zero or not


class BiSSLBSignatures(TransformerMixin, BiclusterEstimator):
    """Mutational signatures, and their number, from a table of counts. This project's extension, not in the paper.

    A Poisson factor model with the identity link: tumour i expects Σₖ exposureᵢₖ · signatureₖⱼ mutations in channel j,
    up to a fitted overdispersion. Exposures have the paper's spike-and-slab lasso and buffet priors. The I rows are
    tumours and the J columns are channels. Missing cells (NaN) are left out. docs/signatures.md states the method and
    its limits.

    Parameters
    ----------
    max_biclusters : int, default=60
        The most signatures. Reaching it gives a warning and the status "size_cap". The buffet prior's α is one over it.
    n_resamples : int, default=10
        How often the tumours are split in two for ``support_``; 0 for never, which about halves the time.
    time_limit : float or None, default=None
        Seconds after which no further trial or refit begins.
    random_state : int, RandomState or None, default=None
        The seed. The order of the rows plays no part.

    Attributes
    ----------
    components_ : array of shape (K, J)
        The signatures. Each sums to 1, and the one that makes the largest mean share of a tumour comes first.
    exposures_ : array of shape (I, K)
        How many of each fitted tumour's mutations each signature made; exactly 0 where the data do not show it. They
        add up to the tumour's mutations, with the expected count in place of a missing cell.
    cosines_ : array of shape (I,)
        The cosine between each tumour's counts and those that its exposures give. One below 0.85, in a tumour with 200
        counts or more, gives a warning.
    support_ : array of shape (K,)
        The share of fresh fits to half of the tumours that find the signature again, at a cosine of 0.9; NaN without
        any. Above 0.5, two halves that share no tumour have both found it.
    rows_ : bool array of shape (K, I)
        The tumours that have each signature.
    columns_ : bool array of shape (K, J)
        The channels to which it gives at least an even share, 1 / J.
    n_biclusters_ : int
        K, the number of signatures.
    status_ : {"ok", "size_cap", "time_limit"}
        Whether the fit ran to its end, or which limit stopped it.
    row_weights_ : array of shape (K,)
        τ, the prior probability that a tumour has the signature.
    dispersion_ : float
        φ: a cell of mean μ has the variance μ + φμ².
    is_consensus_ : bool
        Whether the posterior mode left a pattern in the residuals, as real catalogues do, so that the signatures are
        those on which many refits agree.
    kinds_ : list of str
        "count" for each column.
    row_names_ : list of str
        Only if the rows came with names that are text.
    column_names_ : list of str
        The same for the columns. ``feature_names_in_`` has them as an array.

    Notes
    -----
    The method was tuned on 96 channels. A signature must add about as much log-likelihood as there are columns, so
    small blocks in a wide matrix are missed. The matrix is held dense, and may have up to 50 million cells.
    """

    handles_missing = True
    takes_kinds: ClassVar[str] = "count"
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left")],
        "n_resamples": [Interval(Integral, 0, None, closed="left")],
        "time_limit": [Interval(Real, 0, None, closed="neither"), None],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        max_biclusters: int = 60,
        *,
        n_resamples: int = 10,
        time_limit: float | None = None,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.max_biclusters = max_biclusters
        self.n_resamples = n_resamples
        self.time_limit = time_limit
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the signatures of a catalogue.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData of shape (I, J)
            The counts, with one row for each tumour.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._validate_params()
        table = as_table(X, self.takes_kinds)
        check_not_turned(names_of(X)[0])
        cells = _dense(table)
        self.status_, self.kinds_ = "ok", table.kinds
        self._find_signatures(cells)
        self._keep_strongest_first(cells)
        is_raised = self.components_ >= np.minimum(1 / cells.shape[1], self.components_.max(axis=1, keepdims=True))
        self._set_result(Biclusters(self.exposures_.T > 0, is_raised), X)
        self.cosines_ = fit_cosines(cells, self.exposures_ @ self.components_)
        rows, columns = (side.names for side in self.structure().sides)
        for doubt in filter(None, [*catalogue_doubts(cells, rows, columns), poor_fits(cells, self.cosines_, rows)]):
            warnings.warn(doubt, stacklevel=2)
        if self.status_ != "ok":
            setting = "time_limit" if self.status_ == "time_limit" else "max_biclusters"
            message = (
                f"the fit stopped at {setting}={getattr(self, setting)}, so its result may be incomplete: raise it"
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Give the exposures of new tumours.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The counts of n tumours. Columns are matched with the fitted ones by name if both have names, and otherwise
            by position. Unknown columns are ignored, and absent ones count as missing.

        Returns
        -------
        array of shape (n, K)
            The exposures, in counts.
        """
        return self.explain(X)[0]

    def explain(self, X: Any) -> tuple[np.ndarray, np.ndarray]:
        """Give the exposures of new tumours, and how well they fit.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The counts of n tumours, as in ``transform``.

        Returns
        -------
        exposures : array of shape (n, K)
            In counts.
        cosines : array of shape (n,)
            Between each tumour's counts and those that its exposures give.
        """
        check_is_fitted(self, "components_")
        table, fitted, given = as_table(X, self.takes_kinds), self.fitted_lines(1), keys_of(X, 1)
        check_not_turned(names_of(X)[0])
        if given and not isinstance(fitted, int):
            absent = "count as missing, so add them if they are 0"
            places = line_up(respelled(fitted), respelled(given), "column", "the model", "the new matrix", absent)
        else:
            places = self._places_in(X, table.shape[1])
        cells = _dense(table.with_columns(places))
        exposures = self._exposures(cells)
        cosines = fit_cosines(cells, exposures @ self.components_)
        if doubt := poor_fits(cells, cosines, names_of(X)[0]):
            warnings.warn(doubt, stacklevel=3)
        return exposures, cosines

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit, and return ``exposures_``."""
        return self.fit(X).exposures_.copy()

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The signatures' names: S1, S2 and so on."""
        check_is_fitted(self, "components_")
        return np.array([f"S{k + 1}" for k in range(len(self.components_))], dtype=object)

    def signature_table(self) -> pd.DataFrame:
        """``components_``, with the names of the signatures and of the channels."""
        names, channels = self.get_feature_names_out(), self.fitted_lines(1)
        return pd.DataFrame(self.components_, index=names, columns=None if isinstance(channels, int) else channels)

    def structure(self) -> Structure:
        return replace(super().structure(), ranked=True, support=self.support_)

    def cell_scores(self) -> np.ndarray:
        """The expected count of every cell."""
        check_is_fitted(self, "components_")
        return (self.exposures_ @ self.components_).astype(np.float32)

    def _find_signatures(self, cells: np.ndarray) -> None:
        tumours, channels = (np.nansum(cells, axis=axis) > 0 for axis in (1, 0))
        if not tumours.any():
            self.components_, self.dispersion_ = np.zeros((0, cells.shape[1])), LEAST_DISPERSION
            self.support_, self.row_weights_, self.is_consensus_ = np.zeros(0), np.zeros(0), False
            return
        deadline = time.monotonic() + (self.time_limit or math.inf)

        def is_late() -> bool:
            if time.monotonic() >= deadline:
                self.status_ = "time_limit"
            return self.status_ == "time_limit"

        used = cells[np.ix_(tumours, channels)]
        used = used[np.lexsort(used.T)]  # so that the order of the rows cannot matter
        rng = np.random.default_rng(check_random_state(self.random_state).randint(2**31))
        mode, self.support_, self.is_consensus_, is_capped = find_signatures(
            Catalogue(used), self.max_biclusters, self.n_resamples, rng, is_late
        )
        if is_capped and self.status_ == "ok":
            self.status_ = "size_cap"
        self.components_ = np.zeros((len(mode), cells.shape[1]))
        self.components_[:, channels] = mode.signatures / mode.signatures.sum(axis=1, keepdims=True, dtype=float)
        self.row_weights_, self.dispersion_ = mode.prevalences.astype(float), mode.dispersion

    def _keep_strongest_first(self, cells: np.ndarray) -> None:
        """Set the exposures, drop any signature that no tumour has, and order the rest."""
        while True:
            exposures = self._exposures(cells)
            strengths = (exposures / np.maximum(exposures.sum(axis=1, keepdims=True), 1)).sum(axis=0)
            kept = np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)]
            self.components_, self.exposures_ = self.components_[kept], exposures[:, kept]
            self.row_weights_, self.support_ = self.row_weights_[kept], self.support_[kept]
            if strengths.all():
                return

    def _exposures(self, cells: np.ndarray) -> np.ndarray:
        return attribute(cells, self.components_, self.row_weights_, self.dispersion_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags


def _dense(table: ValueTable) -> np.ndarray:
    if math.prod(table.shape) > _MOST_CELLS:
        raise NotApplicableError(
            f"BiSSLB-Signatures takes at most {_MOST_CELLS:,} cells, and the matrix has {table.shape[0]:,} × "
            f"{table.shape[1]:,}; keep fewer rows or columns, or use BiSSLB-Search"
        )
    return table.toarray()
