"""The scikit-learn face of the search."""

import os
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy.special import expit
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, Options
from sklearn.utils.validation import check_is_fitted
from tqdm import tqdm

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.model.search.climb import Climb
from bisslb.model.search.likelihood import line_gains
from bisslb.model.search.membership import log_odds
from bisslb.model.search.scene import AMPLITUDES, STEP, signs
from bisslb.model.search.state import State, empty_state
from bisslb.validation import Cells


class BiSSLBSearch(BiclusterEstimator):
    """Biclustering by a search over whole biclusters of a spike-and-slab logistic factor model."""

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
        n_threads = (os.cpu_count() or 1) if self.n_jobs == -1 else self.n_jobs or 1
        with ThreadPoolExecutor(n_threads) as pool, tqdm(desc="Searching", unit=" rounds", disable=not self.verbose) as bar:

            def report(state: State) -> None:
                bar.set_postfix(biclusters=len(state.blocks), refresh=False)
                bar.update()

            climb = Climb(empty_state(cells), self.max_biclusters or np.inf, rng, pool)
            self.converged_ = climb.run(self.max_rounds, report)
        self.status_ = "size_cap" if climb.capped else "ok" if self.converged_ else "iteration_cap"
        self.moves_ = [move for move, _ in climb.trace]
        self.objective_trace_ = np.array([objective for _, objective in climb.trace])
        return self._describe(climb.state)

    def _describe(self, state: State) -> Biclusters:
        scene = state.scene
        evidence = np.array([state.evidence(block) for block in state.blocks])
        order = np.argsort(-evidence, kind="stable")
        blocks = [state.blocks[place] for place in order]
        self.evidence_, self.amplitudes_ = evidence[order], scene.amplitudes[order] * STEP
        self.mu_, self.nu_ = scene.rows.offsets * STEP, scene.columns.offsets * STEP
        self.overlap_ = "sum" if scene.additive else "max"
        loadings = [np.zeros((len(blocks), size)) for size in scene.shape]
        probabilities = [np.zeros((len(blocks), size), dtype=np.float32) for size in scene.shape]
        for k, block in enumerate(blocks):
            rest = state.scene_without([block])
            for axis in (0, 1):
                codes = block.members(axis)
                loadings[axis][k, codes >> 1] = signs(codes) * np.sqrt(AMPLITUDES[block.grade] * STEP)
                gains = line_gains(rest, 1 - axis, block.members(1 - axis), block.grade)
                odds = log_odds(gains, codes, scene.side(axis).part_costs)
                probabilities[axis][k] = expit(np.logaddexp(*odds))
        self.A_, self.B_ = loadings[0].T, loadings[1].T
        self.row_probabilities_, self.column_probabilities_ = probabilities
        return Biclusters(loadings[0] != 0, loadings[1] != 0)

    def cell_scores(self) -> np.ndarray:
        """The fitted logit of every cell."""
        check_is_fitted(self, "A_")
        logits = self.mu_[:, None] + self.nu_
        if self.overlap_ == "sum":
            return logits + self.A_ @ self.B_.T
        for direction in (1, -1):
            largest = np.zeros_like(logits)
            for k in range(self.n_biclusters_):
                rows, columns = np.flatnonzero(self.rows_[k]), np.flatnonzero(self.columns_[k])
                effects = direction * np.outer(self.A_[rows, k], self.B_[columns, k])
                largest[np.ix_(rows, columns)] = np.maximum(largest[np.ix_(rows, columns)], effects)
            logits += direction * largest
        return logits

    def predict_proba(self) -> np.ndarray:
        """The fitted probability of a one in every cell."""
        return expit(self.cell_scores())
