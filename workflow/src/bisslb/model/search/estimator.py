"""The scikit-learn face of the search."""

import math
import os
import time
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numba.core import event
from numpy.typing import ArrayLike
from sklearn.base import TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from bisslb.base import BiclusterEstimator
from bisslb.batches import batch_doubts, batch_names
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval, Options, StrOptions
from bisslb.errors import InputError
from bisslb.kinds import AUTO, KINDS, KindsArgument
from bisslb.model.search import constants
from bisslb.model.search.algorithm import GroupSearch, Outcome, Search
from bisslb.model.search.background import Background
from bisslb.model.search.batches import confounding, overlap
from bisslb.model.search.blocks.state import State
from bisslb.model.search.budget import Budget
from bisslb.model.search.codebook import Codebook
from bisslb.model.search.duplicates import account_of, duplicate_labels, representatives
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.labels import labels_of_leaves, main_labels, support_by_membership
from bisslb.model.search.network import as_network
from bisslb.model.search.new_rows import Placing, effects_of_batches, in_leaves, placed
from bisslb.model.search.pattern import Lines, Pattern, both_sides
from bisslb.model.search.prediction import Links, Predictor
from bisslb.model.search.results import fitted_attributes, for_all_rows, for_table_columns
from bisslb.model.search.shares import shares_of
from bisslb.model.search.table_doubts import doubts_about_values, dummy_columns
from bisslb.model.search.traits import Traits
from bisslb.structure import Hierarchy, Labelling, Structure
from bisslb.validation import Cells, is_anndata, names_of, one_hot_variables
from bisslb.values import ValueTable, as_fitted, as_table, carries_kinds, unchecked_table

_thread_pools = cache(ThreadpoolController)  # finding the libraries takes as long as a small fit
_AXES = {"auto": (0, 1), "rows": (0,), "columns": (1,), None: ()}
_TOO_DEEP = 'Nearly all values are above 0, so little is left of them as 0 and 1; kinds="auto" keeps the values'


class BiSSLBSearch(Fitted, TransformerMixin, BiclusterEstimator):
    """Find biclusters in a 0/1 matrix, or groups in a table of values, without being told their number.

    The model is BiSSLB's logistic factor model with a base rate for every row and column, and two kinds of
    bicluster. Broad *groups* of rows, or of columns, nest in a tree and shift each line across by its own amount.
    Local *blocks* may overlap, and have one amplitude each. One level of the tree, the *main groups*, is the answer.
    docs/search.md states the model and the search.

    Parameters
    ----------
    kinds : {"binary", "count", "dosage", "continuous", "categorical", "auto"}, list, dict or None
        What the columns hold: one kind for all, a list with one for each, or a dict by name that leaves the others to
        "auto", which decides from the values. None is 0/1, unless the matrix was read with kinds. A table with other
        kinds than "binary" has groups of rows, and no blocks.
    max_biclusters : int or None
        Aim at this many of the strongest biclusters, and end sooner; None for no limit.
    max_rounds : int
        A limit on the rounds in which blocks are born; the search usually ends by itself after fewer than 15.
    effort : float
        Above 1, the search goes on to weaker splits and blocks; below 1, it ends sooner.
    time_limit : float or None
        Seconds, compiling aside, after which the search winds up and returns its best model.
    groups : {"auto", "rows", "columns"} or None
        Where broad groups may lie; None for blocks alone.
    network : "auto" or bool
        Whether rows and columns are the same nodes; by default, if the matrix is symmetric.
    random_state : int, RandomState or None
    n_jobs : int or None
        Threads; -1 for all cores. The result does not depend on it.
    verbose : bool
        Show progress on standard error.

    Attributes
    ----------
    row_labels_, column_labels_ : integer arrays of shape (I,) and (J,)
        On the side of the groups, each line's main group, 0 being the largest; on the other, the main group that it
        marks best, or -1. Without groups, its strongest block, or -1.
    main_ : integer array
        The bicluster that each label stands for.
    n_main_groups_ : int
    levels_ : integer array of shape (3,)
        The numbers of broad, main and fine groups, each for ``cut``; zeros without groups.
    support_, row_support_, column_support_ : arrays of shape (K,), (I,) and (J,)
        From 0 to 1, how well each bicluster, and each line's label, holds when the rows are resampled.
    close_calls_ : boolean array of shape (K,)
        The groups whose split nearly entered the main level, or nearly left it.
    duplicates_ : integer array of shape (I,)
        A label for each set of rows that are copies of each other, or nearly, and -1 for all other rows. The search
        counts a set once, and gives all its rows the same results.
    rows_, columns_ : boolean arrays of shape (K, I) and (K, J)
        The main groups and their ancestors, the other groups, and then the blocks by evidence.
    separation_, distinct_ : arrays of shape (K,)
        How far each bicluster's members lie from their neighbours, in spreads, and whether that is a gap.
    union_ : boolean array of shape (K,)
        Which groups only hold their parts together in the tree.
    graded_ : boolean array of shape (K,)
        Which biclusters are groups rather than blocks.
    parent_ : array of shape (K,)
        The smallest earlier group that encloses each bicluster, or -1.
    evidence_ : array of shape (K,)
        How far the objective would fall without the block, or without the split that made the group.
    row_probabilities_, column_probabilities_ : arrays of shape (K, I) and (K, J)
        Each line's probability of being a member, everything else held.
    amplitudes_ : array of shape (K,)
        How far each bicluster moves the logit of its cells; for a group, the root mean square.
    A_, B_ : arrays of shape (I, K) and (J, K)
        Loadings, 0 for non-members. A block's are ± the root of its amplitude. A group has 1 for its own lines,
        and its effects for the lines across.
    mu_, nu_ : arrays of shape (I,) and (J,)
        The rows' and the columns' offsets.
    overlap_ : {"max", "sum"}
        How effects combine where blocks overlap.
    group_axis_ : {"rows", "columns"} or None
        Where the groups lie.
    leaf_probabilities_, leaf_effects_ : arrays with one row for each finest group
        Each line's probability of being in it, and its total effect on every line across, member or not.
    leaf_splits_ : boolean array with one row for each split, in the order of ``cut``
        The finest groups on its smaller side.
    batches_, row_batches_, batch_effects_
        The batches' names, each row's batch, and each batch's shift of each column's logit.
    batch_overlap_ : float
        The share of the rows that are in their batch's commonest group; NaN without batches.
    network_ : bool
        Whether the matrix was taken for a network; each bicluster then stands for its mirror image too.
    objective_trace_ : array
        The objective after each accepted step; it never falls.
    converged_ : bool
    kinds_, kinds_note_, categories_
        Each column's kind; what "auto" chose, or None; and by a categorical column's position, its levels.
    codebook_, trials_
        How values become the fractions that the tree sees (empty for 0/1), and how many 0/1 cells a cell of each column
        of those is worth. A category has such a column for each level, also in ``nu_``, ``leaf_effects_`` and
        ``batch_effects_``; logits and effects are those of the fractions.
    refined_cells_, refined_probabilities_ : arrays
        Flat indices of the cells in and near blocks, and their part of ``predict_proba``.
    """

    handles_missing = True
    finds_groups = True
    takes_kinds = "any"
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "kinds": [StrOptions({*KINDS, AUTO}), "array-like", Mapping, None],
        "max_biclusters": [Interval(Integral, 1, None, closed="left"), None],
        "max_rounds": [Interval(Integral, 1, None, closed="left")],
        "effort": [Interval(Real, 0, math.inf, closed="right")],
        "time_limit": [Interval(Real, 0, math.inf, closed="right"), None],
        "groups": [StrOptions({"auto", "rows", "columns"}), None],
        "network": [StrOptions({"auto"}), "boolean"],
        "random_state": ["random_state"],
        "n_jobs": [Interval(Integral, 1, None, closed="left"), Options(Integral, {-1}), None],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        *,
        kinds: KindsArgument | None = None,
        max_biclusters: int | None = None,
        max_rounds: int = 60,
        effort: float = 1.0,
        time_limit: float | None = None,
        groups: Literal["auto", "rows", "columns"] | None = "auto",
        network: Literal["auto"] | bool = "auto",
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.kinds = kinds
        self.max_biclusters = max_biclusters
        self.max_rounds = max_rounds
        self.effort = effort
        self.time_limit = time_limit
        self.groups = groups
        self.network = network
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None, *, batch: Any = None) -> Self:
        """Find the biclusters of an array, sparse matrix, data frame or AnnData. ``y`` is ignored.

        ``batch`` gives each batch of rows its own base rate for each column. It is one label a row, a data frame of
        several, or names of an AnnData's ``obs`` columns.
        """
        cells, doubts = self._coded(X)
        names = np.full(cells.shape[0], "") if batch is None else batch_names(batch, X, cells.shape[0])
        batches, batch_of = np.unique(names, return_inverse=True)
        if len(batches) == len(names) > 1:
            raise InputError("batch has another label for each row, so no row could be compared with another")
        for doubt in filter(None, [*doubts, *(() if batch is None else batch_doubts(names))]):
            warnings.warn(doubt, stacklevel=2)
        self.status_ = "ok"
        self.batches_, self.row_batches_ = [] if batch is None else batches.tolist(), batch_of
        self._search(cells, X)
        return self

    def _coded(self, X: Any) -> tuple[Cells, list[str | None]]:
        """The matrix as ones, or as fractions, and what the user should know of that. Sets the attributes of kinds."""
        self.kinds_note_, self.categories_, self.codebook_ = None, {}, {}
        if (self.kinds is None and not carries_kinds(X)) or (isinstance(self.kinds, str) and self.kinds == "binary"):
            cells = self._checked(X)
            self.kinds_ = ["binary"] * cells.shape[1]
            # The levels of one variable exclude each other, which as plain 0/1 columns would pass for groups.
            variables = one_hot_variables(X) if self.kinds is None and self._seeks_row_groups else []
            if variables:
                self.codebook_ = Codebook.of_one_hot(cells.shape[1], variables).stored
                return self._fractions(cells), []
            is_full = is_anndata(X) and cells.ones.nnz > constants.NEARLY_ALL * math.prod(cells.shape)
            return cells, [_TOO_DEEP if is_full else None, dummy_columns(cells, names_of(X)[1])]
        self._validate_params()
        table = as_table(X, AUTO if self.kinds is None else self.kinds)
        self.kinds_, self.kinds_note_ = table.kinds, table.note
        if table.is_binary:
            return table.cells, [table.note, dummy_columns(table.cells, table.column_names)]
        if not self._seeks_row_groups:
            setting = "network=True" if self.groups in ("auto", "rows") else f"groups={self.groups!r}"
            raise InputError(
                f"{setting} needs a matrix of 0 and 1: a table of values has groups of rows, and no blocks"
            )
        codebook = Codebook.fit(table)
        self.categories_, self.codebook_ = dict(table.levels), codebook.stored
        fractions = codebook.fractions(table)
        return fractions, [table.note, *doubts_about_values(table, codebook, fractions)]

    @property
    def _seeks_row_groups(self) -> bool:
        return self.groups in ("auto", "rows") and (self.network == "auto" or not self.network)

    def _fractions(self, cells: Cells) -> Cells:
        """Of a 0/1 matrix over the fitted columns."""
        if not self.codebook_:
            return cells
        return Codebook.of(self).fractions(ValueTable(cells.ones.astype(float), cells.missing, self.kinds_))

    def _search(self, cells: Cells, X: Any) -> None:
        rng, batch_of = np.random.default_rng(check_random_state(self.random_state).randint(2**31)), self.row_batches_
        axes = self._settle_sides(cells)
        cells = as_network(cells) if self.network_ else cells
        with self._budget(cells) as budget, tqdm(desc="Searching", unit=" rounds", disable=not self.verbose) as bar:

            def report(state: State) -> None:
                bar.set_postfix(blocks=len(state.blocks), refresh=False)
                bar.update()

            rows = Lines(*map(Pattern.of, cells))
            self.duplicates_ = np.full(cells.shape[0], -1) if self.network_ else duplicate_labels(rows, budget)
            distinct, stand_in = np.unique(representatives(self.duplicates_, rows, batch_of), return_inverse=True)
            if len(distinct) < cells.shape[0]:
                cells = Cells(*(pattern[distinct] for pattern in cells))
            settings = budget, batch_of[distinct], axes, self.max_biclusters or math.inf, self.effort, rng
            if self.codebook_:
                search = GroupSearch((Lines(*map(Pattern.of, cells)),), Codebook.of(self).traits, *settings)
            else:
                matrix = both_sides(*cells)
                background = Background.level(matrix, self.network_, budget)
                search = Search(matrix, Traits.binary(cells.shape[1]), *settings, background, self.max_rounds, report)
            outcome = search.run()
            self.__dict__.update(for_all_rows(fitted_attributes(outcome, self.max_biclusters), stand_in))
            self.__dict__.update(for_table_columns(self) if self.codebook_ else {})
            self._set_result(Biclusters(self.A_.T != 0, self.B_.T != 0), X)
            self._set_status(outcome, budget)
            self.__dict__.update(main_labels(self))
            self.__dict__.update(support_by_membership(self))
            # Without groups, those that the batches hide are the ones to compare them with.
            are_hidden = bool(axes) and not outcome.tree and self.batch_effects_.any()
            labels = search.groups_across_batches.memberships.argmax(0)[stand_in] if are_hidden else self.row_labels_
        self.batch_overlap_ = overlap(labels, batch_of) if batch_of.any() else math.nan
        doubts = [account_of(self.duplicates_, getattr(self, "row_names_", None))]
        doubts += [confounding(self, labels)] if axes else []
        for doubt in filter(None, doubts):
            warnings.warn(doubt, stacklevel=3)

    def _settle_sides(self, cells: Cells) -> tuple[int, ...]:
        """Set ``network_``, and return the sides on which groups may lie."""
        has_batches = bool(self.row_batches_.any())
        rows_only = has_batches or bool(self.codebook_)
        self.network_ = not rows_only and cells.is_symmetric if self.network == "auto" else bool(self.network)
        if has_batches and (self.network_ or self.groups == "columns"):
            setting = "network=True" if self.network_ else "groups='columns'"
            raise InputError(f"batch cannot be combined with {setting}: batches and groups are both sets of rows")
        # A split makes two groups, for which one place is not enough.
        return () if self.network_ or self.max_biclusters == 1 else _AXES[self.groups][: 1 if rows_only else 2]

    def _set_status(self, outcome: Outcome, budget: Budget) -> None:
        blocks, tree, most = outcome.blocks, outcome.tree, self.max_biclusters or math.inf
        self.converged_ = (not blocks or blocks.finished) and (not tree or tree.complete) and not budget.timed_out
        if budget.timed_out:
            self.status_ = "time_limit"
        elif outcome.n_found > most or (outcome.n_found == most and tree and not self.converged_):
            self.status_ = "size_cap"
        elif not self.converged_:
            self.status_ = "iteration_cap"

    @contextmanager
    def _budget(self, cells: Cells) -> Iterator[Budget]:
        steps = self.effort * (constants.MOST_STEPS + 4 * sum(cells.shape))
        n_threads, compiler = os.cpu_count() if self.n_jobs == -1 else self.n_jobs or 1, event.TimingListener()

        def clock() -> float:
            return time.monotonic() - (compiler.duration if compiler.done else 0)

        with (
            _thread_pools().limit(limits=1),  # threaded BLAS would round differently
            ThreadPoolExecutor(n_threads) as pool,
            event.install_listener("numba:compiler_lock", compiler),
        ):
            yield Budget(steps, self.time_limit or math.inf, pool if n_threads != 1 else None, clock)

    @property
    def distinct_(self) -> np.ndarray:
        """Which biclusters a gap sets off from their neighbours."""
        return self.separation_ >= constants.DISTINCT

    def structure(self) -> Structure:
        """With signs, probabilities, the tree and the main groups."""
        structure, axis = super().structure().with_signs(self.A_.T, self.B_.T), int(self.group_axis_ == "columns")
        rows, columns = structure.sides
        rows.probabilities, columns.probabilities = self.row_probabilities_, self.column_probabilities_
        hierarchy = Hierarchy(
            self.leaf_probabilities_, self.leaf_splits_, self.levels_, partial(labels_of_leaves, self)
        )
        labels, support = (self.column_labels_, self.column_support_) if axis else (self.row_labels_, self.row_support_)
        return replace(
            structure,
            parents=self.parent_,
            graded=self.graded_,
            grouped=axis,
            network=bool(self.network_),
            evidence=self.evidence_,
            ranked=True,
            unions=self.union_,
            distinct=self.distinct_,
            separation=self.separation_,
            batches=self.batches_,
            row_batches=self.row_batches_,
            duplicates=self.duplicates_,
            support=self.support_,
            close_calls=self.close_calls_,
            hierarchy=hierarchy if self.group_axis_ else None,
            labelling=Labelling(labels, self.main_, support),
        )

    def cut(self, n_groups: int) -> np.ndarray:
        """One label for each line on the side of the groups, at the level of the tree that has ``n_groups``."""
        check_is_fitted(self, "A_")
        return labels_of_leaves(self, n_groups)[self.leaf_probabilities_.argmax(axis=0)]

    def place(self, X: Any, *, batch: Any = None) -> Placing:
        """All that ``predict``, ``transform`` and ``predict_proba`` say of new rows, from one pass. Internal."""
        return placed(self, *self._rows_and_batches(X, batch))

    def predict(self, X: Any, *, batch: Any = None) -> np.ndarray:
        """The label of each new row, as ``row_labels_`` has them for the fitted ones."""
        return self.place(X, batch=batch).labels

    def fit_predict(self, X: Any, y: Any = None, *, batch: Any = None) -> np.ndarray:
        """Fit, and return ``row_labels_``."""
        return self.fit(X, batch=batch).row_labels_

    def fit_transform(self, X: Any, y: Any = None, *, batch: Any = None) -> np.ndarray:
        """Fit, and return ``transform(X)``."""
        return self.fit(X, batch=batch).transform(X, batch=batch)

    def shares(self, X: Any, n_groups: int | None = None, *, batch: Any = None) -> np.ndarray:
        """Each row's proportions of the main groups, or of those of ``cut(n_groups)`` (n × groups; rows sum to 1).

        These are parts of a row, such as a person's ancestries, and not probabilities of a label.
        """
        check_is_fitted(self, "A_")
        if self.group_axis_ != "rows":
            found = "groups of columns; fit the transpose" if self.group_axis_ else "no groups"
            raise InputError(f"shares need groups of rows, and this fit found {found}")
        return self.shares_of_parts(X, labels_of_leaves(self, n_groups), batch=batch)

    def shares_of_parts(
        self, X: Any, leaf_labels: np.ndarray, *, batch: Any = None, leaves: np.ndarray | None = None
    ) -> np.ndarray:
        """``shares`` for any labels of the finest groups. ``leaves`` has each row's finest, if known. Internal."""
        cells, batches = self._rows_and_batches(X, batch)
        effects = effects_of_batches(self, cells, batches)
        leaves = in_leaves(self, cells, *effects)[0].argmax(axis=0) if leaves is None else leaves
        return shares_of(self, cells, leaf_labels, leaves, *effects)

    def _new_rows(self, X: Any) -> Cells:
        """Values become fractions as the fitted ones did."""
        check_is_fitted(self, "A_")
        if not self.has_values:
            return self._fractions(super()._new_rows(X))
        table = unchecked_table(X)
        table = table.with_columns(self._places_in(X, table.shape[1]))
        return Codebook.of(self).fractions(as_fitted(table, self.kinds_, self.categories_))

    def _rows_and_batches(self, X: Any, batch: Any) -> tuple[Cells, np.ndarray]:
        cells = self._new_rows(X)
        if batch is not None and not self.batches_:
            raise InputError("this model was fitted without batch, so new rows cannot have one")
        n_rows = cells.shape[0]
        return cells, np.full(n_rows, "") if batch is None else batch_names(batch, X, n_rows, self.batches_)

    def transform(self, X: Any, *, batch: Any = None) -> np.ndarray:
        """The probability that each row of ``X``, which has the fitted columns, is in each bicluster (n × K)."""
        return self.place(X, batch=batch).memberships

    def predict_proba(self, X: Any = None, *, batch: Any = None) -> np.ndarray:
        """The probability of a one in every cell of the fitted matrix, or of the new rows ``X``."""
        self._check_binary("predict_proba")
        return (Predictor.of(self) if X is None else self.place(X, batch=batch).predictor).rows()

    def predict_cells(self, rows: ArrayLike, columns: ArrayLike) -> np.ndarray:
        """``predict_proba()[rows, columns]`` for arrays of positions, without an I × J array."""
        self._check_binary("predict_cells")
        cells = np.broadcast_arrays(
            _positions(rows, "row", len(self.mu_)), _positions(columns, "column", len(self.nu_))
        )
        return Predictor.of(self).cells(*map(np.ravel, cells)).reshape(cells[0].shape)

    def top_links(self, X: Any, n: int = 100) -> Links:
        """The ``n`` likeliest cells that are not ones in the fitted matrix ``X``; in a network, each pair once."""
        self._check_binary("top_links")
        cells = self._new_rows(X)
        if cells.shape[0] != len(self.mu_):
            raise InputError(f"top_links needs the fitted matrix, which has {len(self.mu_)} rows, not {cells.shape[0]}")
        if not isinstance(n, Integral) or n < 1:
            raise InputError(f"n must be a whole number, 1 or more, not {n!r}")
        return Predictor.of(self).likeliest(n, as_network(cells).ones if self.network_ else cells.ones, self.network_)

    def _check_binary(self, method: str) -> None:
        check_is_fitted(self, "A_")
        if self.has_values:
            raise InputError(
                f"{method} is about the probability of a one, and this model was fitted to values; "
                "predict, transform and shares place their rows"
            )

    def cell_scores(self) -> np.ndarray:
        """``predict_proba``: unlike logits, a pair's two probabilities can be added."""
        return self.predict_proba()

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Names for the columns of ``transform``, which count from 1 as the result files do."""
        check_is_fitted(self, "A_")
        return np.array([f"bicluster_{k + 1}" for k in range(self.n_biclusters_)], dtype=object)


def _positions(values: ArrayLike, line: str, n_lines: int) -> np.ndarray:
    positions = np.asarray(values)
    if positions.size and positions.dtype.kind not in "iu":
        raise InputError(f"{line}s must be given by position, as whole numbers, not as {positions.dtype.name}")
    if (outside := positions[(positions < -n_lines) | (positions >= n_lines)]).size:
        raise InputError(f"there is no {line} {outside[0]}: the fitted matrix has {n_lines}")
    return positions.astype(np.int64) % n_lines
