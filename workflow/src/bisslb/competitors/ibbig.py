"""iBBiG (Gusenleitner et al. 2012): modules found one at a time by a genetic algorithm."""

from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.utils import check_random_state
from tqdm import tqdm

from bisslb._bits import n_words, unpack
from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.competitors._ibbig_fitness import BLOCK, UNIT, Landscape, homogeneities
from bisslb.competitors._ibbig_search import Breeding, draw_scoring_pairs, evolve
from bisslb.constraints import Interval
from bisslb.validation import Cells

_DENSE_FROM = 0.03  # the share of ones from which dense columns are quicker to add up
_SMALLEST_EXCESS = UNIT >> 22  # two entries that pass 1 by less have an entropy that rounds to 1


class IBBiG(BiclusterEstimator):
    """Breeds a set of columns in which many rows are mostly ones, damps those cells, and starts again.

    This is the method of Gusenleitner et al. (2012), which calls a bicluster a module. Settings have the names of R's
    ``iBBiG`` unless another is given. The matrix is I × J and must have no missing cells.

    Parameters
    ----------
    max_biclusters : int, default=20
        The number of modules to look for (R's ``nModules``). The search ends sooner only if nothing is left to find.
    alpha : float, default=0.3
        The weight of homogeneity against size. Larger gives smaller, purer modules.
    min_columns : int, default=2
        Modules with fewer columns are dropped at the end. The default keeps all, as the original does; 4 removes most
        of those that fit noise.
    min_score : float, default=0
        The same for modules with a lower score. The original has neither setting.
    population_size : int, default=100
        The sets of columns in a generation (R's ``pop_size``).
    mutation_rate : float, default=0.08
        The chance that a child is mutated (R's ``mutation``); each of its columns then flips with chance 1/J.
    stagnation : int, default=50
        The generations without progress that end a module's search.
    selection_pressure : float, default=1.2
        From 1 to 2: how much likelier than average the fittest individual is to be a parent.
    success_ratio : float, default=0.6
        A generation is bred until this share of a population has beaten its weaker parent.
    max_selection_pressure : float, default=15
        The most populations of children that are tried to reach that share (R's ``max_sp``).
    random_state : int, RandomState or None, default=None
        The seed. The original seeds itself from the clock.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    rows_ : bool array of shape (K, I)
        The rows of each bicluster, in the order found and not in order of score.
    columns_ : bool array of shape (K, J)
        Their columns. ``biclusters_`` is the pair of the two.
    n_biclusters_ : int
        K, which is 0 if nothing was found.
    status_ : {"ok"}
        The method has no cap.
    module_scores_ : array of shape (K,)
        Each module's fitness.
    row_scores_ : array of shape (K, I)
        Each row's part of that fitness.

    Notes
    -----
    The order of the columns matters: crossover cuts them at one point, which favours modules of neighbouring columns.
    The paper of BiSSLB reports fewer modules than it asked for in Simulation I, without giving a rule.

    Besides taking a seed, this version departs from the original in three ways:

    - It always ends. When no pair of columns scores any more, it returns the modules that it has, whereas the original
      runs for ever. A generation is also cut short after 100 times the children that it may count.
    - If the random start finds no scoring pair though some exist, as in a very sparse matrix, it takes pairs from
      within rows. The original waits for mutation to hit on one.
    - The damped matrix is rounded to multiples of 2⁻³⁰, which makes its sums exact.

    The search needs 8 bytes for each one, and from 3% ones up 4 bytes a cell more. Its time grows with the product of
    the modules, their columns and the rows.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left")],
        "alpha": [Interval(Real, 0, 10, closed="right")],
        "min_columns": [Interval(Integral, 1, None, closed="left")],
        "min_score": [Interval(Real, 0, None, closed="left")],
        "population_size": [Interval(Integral, 2, None, closed="left")],
        "mutation_rate": [Interval(Real, 0, 1, closed="both")],
        "stagnation": [Interval(Integral, 1, None, closed="left")],
        "selection_pressure": [Interval(Real, 1, 2, closed="both")],
        "success_ratio": [Interval(Real, 0, 1, closed="both")],
        "max_selection_pressure": [Interval(Real, 1, 1e6, closed="both")],
        "random_state": ["random_state"],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        max_biclusters: int = 20,
        *,
        alpha: float = 0.3,
        min_columns: int = 2,
        min_score: float = 0.0,
        population_size: int = 100,
        mutation_rate: float = 0.08,
        stagnation: int = 50,
        selection_pressure: float = 1.2,
        success_ratio: float = 0.6,
        max_selection_pressure: float = 15.0,
        random_state: int | np.random.RandomState | None = None,
        verbose: bool = False,
    ) -> None:
        self.max_biclusters = max_biclusters
        self.alpha = alpha
        self.min_columns = min_columns
        self.min_score = min_score
        self.population_size = population_size
        self.mutation_rate = mutation_rate
        self.stagnation = stagnation
        self.selection_pressure = selection_pressure
        self.success_ratio = success_ratio
        self.max_selection_pressure = max_selection_pressure
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, cells: Cells) -> Biclusters:
        n_rows, n_columns = cells.shape
        rng = check_random_state(self.random_state)
        rules = Breeding(*(kind(getattr(self, name)) for name, kind in Breeding.__annotations__.items()))
        landscape = _landscape(cells.ones, float(self.alpha))
        row_scores, columns = [], []
        for _ in tqdm(range(self.max_biclusters), desc="iBBiG", disable=not self.verbose, leave=False):
            seeds = rng.randint(2**64, size=2, dtype=np.uint64)
            pairs = draw_scoring_pairs(landscape, n_columns, rules.population_size, seeds[0])
            if not len(pairs):
                pairs = _pairs_within_rows(landscape, rules.population_size, rng)
            if not len(pairs):
                break
            members = unpack(evolve(landscape, n_columns, pairs, rules, seeds[1])[None], n_columns)[0]
            scores = _damp(landscape, np.flatnonzero(members), n_rows)
            if members.sum() >= self.min_columns and scores.sum() >= self.min_score and scores.any():
                row_scores.append(scores)
                columns.append(members)
        self.row_scores_ = np.array(row_scores).reshape(-1, n_rows)
        self.module_scores_ = self.row_scores_.sum(axis=1)
        return Biclusters(self.row_scores_ > 0, np.array(columns, dtype=bool).reshape(-1, n_columns))


def _landscape(ones: sparse.csr_array, alpha: float) -> Landscape:
    n_rows, n_columns = ones.shape
    by_column, padded = ones.tocsc(), -(-n_rows // BLOCK) * BLOCK
    dense = np.zeros((n_columns if ones.nnz >= _DENSE_FROM * padded * n_columns else 0, padded), dtype=np.int32)
    if len(dense):
        dense[by_column.tocoo().coords[::-1]] = UNIT
    return Landscape(
        starts=by_column.indptr.astype(np.uint64),
        rows=by_column.indices.astype(np.uint32),
        values=np.full(ones.nnz, UNIT, dtype=np.int32),
        dense=dense,
        alpha=alpha,
        anchor=np.zeros(n_words(n_columns), dtype=np.uint64),
        anchor_sums=np.zeros(padded, dtype=np.int64),
        sums=np.zeros(padded, dtype=np.int64),
        majorities=np.zeros(padded + BLOCK),
        weights=np.zeros(padded + BLOCK),
        listed=np.zeros(padded + 1, dtype=np.uint32),
    )


def _damp(landscape: Landscape, columns: np.ndarray, n_rows: int) -> np.ndarray:
    """Take a module out of the working copy, and return its row scores."""
    spans = [np.arange(int(landscape.starts[column]), int(landscape.starts[column + 1])) for column in columns]
    entries = np.concatenate(spans)
    rows = landscape.rows[entries]
    sums = np.bincount(rows, landscape.values[entries], n_rows)
    weights = np.empty(n_rows)
    homogeneities(sums, n_rows, len(columns), landscape.alpha, weights)
    weights[2 * sums <= len(columns) * UNIT] = 0
    landscape.values[entries] = np.rint(landscape.values[entries] * (1 - weights[rows]))
    if len(landscape.dense):
        landscape.dense[np.repeat(columns, [len(span) for span in spans]), rows] = landscape.values[entries]
    landscape.anchor[:], landscape.anchor_sums[:] = 0, 0
    return sums * weights / UNIT


def _pairs_within_rows(landscape: Landscape, size: int, rng: np.random.RandomState) -> np.ndarray:
    """Scoring pairs of columns, where they are too rare to be drawn blindly; none if no pair scores.

    The original waits for mutation to hit on them, for ever if there are none.
    """
    columns = np.repeat(np.arange(len(landscape.starts) - 1), np.diff(landscape.starts).astype(np.int64))
    order = np.lexsort((rng.random_sample(len(columns)), -landscape.values, landscape.rows))
    rows, columns, values = landscape.rows[order], columns[order], landscape.values[order].astype(np.int64)
    largest = np.searchsorted(rows, rows)  # for each entry, the largest of its row
    partners = np.flatnonzero((largest != np.arange(len(rows))) & (values + values[largest] > UNIT + _SMALLEST_EXCESS))
    chosen = rng.choice(partners, size) if len(partners) else partners
    return np.column_stack([columns[largest[chosen]], columns[chosen]])
