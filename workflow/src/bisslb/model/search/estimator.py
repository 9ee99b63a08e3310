"""The scikit-learn face of the search."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy.special import expit
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, Options
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.model.search.climb import search
from bisslb.model.search.prediction import combined, overlaid, refinement, signed_probabilities
from bisslb.model.search.scene import STEP, signs
from bisslb.model.search.state import State, empty_state
from bisslb.validation import Cells

_thread_pools = cache(ThreadpoolController)  # finding the libraries takes as long as a small fit


class BiSSLBSearch(BiclusterEstimator):
    """Find biclusters in a 0/1 matrix without being told their number or the noise level.

    The model is BiSSLB's logistic factor model with a base rate for every row and column, and loadings
    that are 0 or ± one amplitude a bicluster. It is fitted by exact membership updates and by births,
    deaths, merges, splits and re-coverings of whole biclusters. docs/search.md states the objective.

    Parameters
    ----------
    max_biclusters : int or None
        Stop adding biclusters at this many; None for no limit.
    max_rounds : int
        A limit on the rounds of births; the search usually ends by itself after fewer than 15.
    random_state : int, RandomState or None
    n_jobs : int or None
        Threads; -1 for all cores. The result does not depend on it.
    verbose : bool
        Show progress on standard error.

    Attributes
    ----------
    rows_, columns_ : boolean arrays of shape (K, I) and (K, J), the bicluster with most evidence first
    evidence_ : array of shape (K,)
        Each bicluster's log posterior odds against its absence, everything else held.
    row_probabilities_, column_probabilities_ : arrays of shape (K, I) and (K, J)
        Each line's probability of being a member, everything else held.
    amplitudes_ : array of shape (K,)
        How far each bicluster moves the logit of its cells.
    A_, B_ : arrays of shape (I, K) and (J, K)
        Loadings: ± the square root of the amplitude for members, 0 for the rest.
    mu_, nu_ : arrays of shape (I,) and (J,)
        The rows' and the columns' offsets.
    overlap_ : {"max", "sum"}
        How effects combine where biclusters overlap.
    objective_trace_ : array
        The objective after each accepted step; it never falls.
    converged_ : bool
    refined_cells_, refined_probabilities_ : arrays
        Flat indices of the cells in and near biclusters, and their part of ``predict_proba``.
    """

    handles_missing = True
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left"), None],
        "max_rounds": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
        "n_jobs": [Interval(Integral, 1, None, closed="left"), Options(Integral, {-1}), None],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        *,
        max_biclusters: int | None = None,
        max_rounds: int = 60,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.max_biclusters = max_biclusters
        self.max_rounds = max_rounds
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _fit(self, cells: Cells) -> Biclusters:
        rng = np.random.default_rng(check_random_state(self.random_state).randint(2**31))
        with (
            _thread_pools().limit(limits=1),  # threaded BLAS would round differently
            ThreadPoolExecutor(os.cpu_count() if self.n_jobs == -1 else self.n_jobs or 1) as pool,
            tqdm(desc="Searching", unit=" rounds", disable=not self.verbose) as bar,
        ):

            def report(state: State) -> None:
                bar.set_postfix(biclusters=len(state.blocks), refresh=False)
                bar.update()

            climb = search(empty_state(cells), self.max_biclusters or np.inf, self.max_rounds, rng, pool, report)
            self.converged_, self.objective_trace_ = climb.finished, np.array(climb.trace)
            self.status_ = "size_cap" if climb.capped else "ok" if climb.finished else "iteration_cap"
            return self._describe(climb.state)

    def _describe(self, state: State) -> Biclusters:
        scene = state.scene
        evidence = np.array([state.evidence(block) for block in state.blocks])
        order = np.argsort(-evidence, kind="stable")
        self.evidence_, self.amplitudes_ = evidence[order], scene.amplitudes[order] * STEP
        self.mu_, self.nu_ = scene.rows.offsets * STEP, scene.columns.offsets * STEP
        self.overlap_ = "sum" if scene.additive else "max"
        loadings = [np.zeros((len(order), size)) for size in scene.shape]
        probabilities = [np.zeros((len(order), size), dtype=np.float32) for size in scene.shape]
        refinements = []
        for k, place in enumerate(order):
            block = state.blocks[place]
            rest = state.scene_without([block])
            beliefs = [signed_probabilities(rest, block, axis) for axis in (0, 1)]
            refinements.append(refinement(rest, block, *beliefs))
            for axis in (0, 1):
                codes = block.members(axis)
                loadings[axis][k, codes >> 1] = signs(codes) * np.sqrt(self.amplitudes_[k])
                probabilities[axis][k] = np.abs(beliefs[axis])
        self.A_, self.B_ = loadings[0].T, loadings[1].T
        self.row_probabilities_, self.column_probabilities_ = probabilities
        self.refined_cells_, self.refined_probabilities_ = combined(refinements)
        return Biclusters(loadings[0] != 0, loadings[1] != 0)

    def predict_proba(self) -> np.ndarray:
        """The probability of a one in every cell, allowing for uncertain, strong and weak members (I × J)."""
        check_is_fitted(self, "A_")
        logits = np.zeros((len(self.mu_), len(self.nu_)))
        for k in range(self.n_biclusters_):
            rows, columns = np.flatnonzero(self.rows_[k]), np.flatnonzero(self.columns_[k])
            cells, effects = np.ix_(rows, columns), np.outer(self.A_[rows, k], self.B_[columns, k])
            logits[cells] = overlaid(logits[cells], effects, self.overlap_ == "sum")
        logits += self.mu_[:, None]
        logits += self.nu_
        probabilities = expit(logits, out=logits)
        probabilities.flat[self.refined_cells_] = self.refined_probabilities_
        return probabilities

    def cell_scores(self) -> np.ndarray:
        """``predict_proba``: unlike logits, a pair's two probabilities can be added."""
        return self.predict_proba()
