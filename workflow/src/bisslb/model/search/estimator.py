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

    The model is BiSSLB's logistic factor model with a base rate for every row and column, and two kinds of bicluster.
    Broad *groups* of rows, or of columns, nest in a tree, and have an effect for each line across. Local *blocks* may
    overlap, and have one amplitude each. One level of the tree, the *main groups*, is the answer. Missing cells (NaN)
    are left out. docs/search.md states the model and its limits.

    Below, the matrix is I × J, K biclusters were found, and a *line* is a row or a column.

    Parameters
    ----------
    kinds : str, list, dict or None, default=None
        What the columns hold: "binary", "count", "dosage", "continuous", "categorical", or "auto", which decides from
        the values (see Notes). Give one kind for all columns, a list with one for each, or a dict by name that leaves
        the others to "auto". None means 0 and 1, unless the matrix was read with kinds. A table with other kinds than
        "binary" has groups of rows, and no blocks.
    max_biclusters : int or None, default=None
        Aim at this many of the strongest biclusters, and end sooner, with the status "size_cap". The main groups are
        then as many as fit; with 1, there are only blocks.
    max_rounds : int, default=60
        A limit on the rounds in which blocks are born, which gives the status "iteration_cap". The search usually ends
        by itself after fewer than 15.
    effort : float, default=1.0
        Above 1, the search goes on to weaker splits and blocks, and its limits on their numbers rise. Below 1, it ends
        sooner.
    time_limit : float or None, default=None
        Seconds, compiling aside, after which the search winds up and returns its best model, with the status
        "time_limit". The result can then vary from run to run.
    groups : {"auto", "rows", "columns"} or None, default="auto"
        Where groups may lie; None for blocks alone.
    network : "auto" or bool, default="auto"
        Whether rows and columns are the same nodes. "auto" says so of a symmetric matrix with at least one link; a pair
        with one cell missing does not break the symmetry. With True, two nodes are linked if either of their cells says
        so.
    random_state : int, RandomState or None, default=None
        Seeds the search. Dense and sparse input give the same result; another processor may not.
    n_jobs : int or None, default=None
        Threads; -1 for all cores. They help on large matrices, and the result does not depend on them.
    verbose : bool, default=False
        Show progress on standard error.

    Attributes
    ----------
    row_labels_ : int array of shape (I,)
        Each row's main group, 0 being the largest. Label 0 is the group A of the result files. Without groups, it is
        the row's strongest block, or -1.
    column_labels_ : int array of shape (J,)
        The main group in which each column is most clearly raised, by at least three standard errors and 0.3 in the
        logit, or else -1. If the groups are of columns, this and ``row_labels_`` swap roles.
    main_ : int array
        The bicluster that each label stands for. In the result files, label g has the number ``main_[g] + 1``.
    n_main_groups_ : int
        The number of main groups in the tree.
    levels_ : int array of shape (3,)
        The numbers of broad, main and fine groups, each for ``cut``; zeros without groups.
    rows_ : bool array of shape (K, I)
        The rows of each bicluster. The main groups and their ancestors come first, then the other groups, then the
        unions, and last the blocks by evidence.
    columns_ : bool array of shape (K, J)
        Their columns. ``biclusters_`` is the pair of the two.
    n_biclusters_ : int
        K, which is 0 if nothing was found.
    status_ : {"ok", "size_cap", "iteration_cap", "time_limit"}
        Whether the search ran to its end, or which limit stopped it.
    converged_ : bool
        Whether the search ended by itself.
    support_ : array of shape (K,)
        From 0 to 1, how well each bicluster holds when the rows are resampled. The main groups' is ``support_[main_]``.
    row_support_ : array of shape (I,)
        The same for each row's label.
    column_support_ : array of shape (J,)
        The same for each column's label.
    close_calls_ : bool array of shape (K,)
        The groups whose split nearly entered the main level, or nearly left it.
    separation_ : array of shape (K,)
        How far each bicluster's members lie from their neighbours, in standard deviations. ``distinct_`` says whether
        that is a gap. It is NaN in a stored model that lacks it.
    evidence_ : array of shape (K,)
        How far the objective would fall without the block, or without the split that made the group. A block has its
        evidence given the margins if that is less. Use it to rank: it is no probability or p-value.
    graded_ : bool array of shape (K,)
        Which biclusters are groups rather than blocks.
    union_ : bool array of shape (K,)
        Which groups only hold their parts together in the tree.
    parent_ : int array of shape (K,)
        The smallest earlier group that encloses each bicluster, or -1.
    group_axis_ : {"rows", "columns"} or None
        Where the groups lie.
    duplicates_ : int array of shape (I,)
        A label for each set of rows that are copies of each other, or nearly, and -1 for all other rows. The search
        counts a set once, and gives all its rows the same results.
    row_probabilities_ : array of shape (K, I)
        Each row's probability of being a member, everything else held.
    column_probabilities_ : array of shape (K, J)
        The same for each column.
    amplitudes_ : array of shape (K,)
        How far each bicluster moves the logit of its cells; for a group, the root mean square.
    A_ : array of shape (I, K)
        The rows' loadings, 0 for non-members. A block's are ± the root of its amplitude, and a group of rows has 1.
    B_ : array of shape (J, K)
        The columns' loadings, likewise. A group of rows has its effects here: the posterior mean of its logit less its
        parent's. For a group of columns, ``A_`` and ``B_`` swap roles.
    mu_ : array of shape (I,)
        The rows' offsets.
    nu_ : array of shape (J,)
        The columns' offsets.
    overlap_ : {"max", "sum"}
        How effects combine where blocks overlap: the largest counts, or they add up as in the paper.
    network_ : bool
        Whether the matrix was taken for a network; each bicluster then stands for its mirror image too.
    leaf_probabilities_ : array with one row for each finest group
        Each line's probability of being in it.
    leaf_effects_ : array with one row for each finest group
        Its total effect on every line across, member or not.
    leaf_splits_ : bool array with one row for each split
        The finest groups on its smaller side. The splits are in the order of ``cut``.
    batches_ : list of str
        The batches' names.
    row_batches_ : int array of shape (I,)
        Each row's place in ``batches_``.
    batch_effects_ : array with one row for each batch
        Its shift of each column's logit; zeros if the batches were ignored.
    batch_overlap_ : float
        The share of the rows that are in their batch's commonest group; NaN without batches. If there are no groups, it
        refers to those that appear when the batches are ignored.
    objective_trace_ : array
        The objective after each accepted step; it never falls.
    kinds_ : list of str
        Each column's kind.
    kinds_note_ : str or None
        What "auto" chose.
    categories_ : dict
        The levels of each categorical column, by its position.
    codebook_ : dict
        How values become the fractions that the tree sees; empty for 0 and 1.
    trials_ : array
        How many 0/1 cells a cell of each column of fractions is worth.
    refined_cells_ : array
        Flat indices of the cells in and near blocks.
    refined_probabilities_ : array
        Their part of ``predict_proba``.
    row_names_ : list of str
        Only if the rows came with names that are text.
    column_names_ : list of str
        The same for the columns. ``feature_names_in_`` has them as an array.
    coding_ : dict or None
        How the fitted file's values became 0 and 1. ``read_matrix(path, coding=model.coding_)`` reads another file
        alike.

    Notes
    -----
    ``kinds="auto"`` gives a column the first of these kinds that fits, and says what it chose in a warning:

    1. "categorical" for text, or a pandas category.
    2. "dosage" if it holds only 0, 1 and 2, as do ten or more columns and most of those with whole numbers, and no
       count goes on to 3.
    3. "count" if it holds whole numbers from 0, as do ten or more columns. Most of those must reach down towards 0,
       unlike ages or weights, unless there are 200 of them; and they must not share a ceiling, as ratings do. A rare
       column of 0 and 1 among them is a count too.
    4. "binary" if it holds only 0 and 1.
    5. "categorical" if it holds at most eight different whole numbers, such as codes or ratings.
    6. "continuous" otherwise.

    A table's only column of counts has no depth to allow for, and is taken for a measurement. Twenty or more
    measurements that look like normalised, logged or estimated counts are turned back into counts, with a warning. If a
    reader made some columns of a 0/1 matrix with ``one_hot``, they count as their category does. Such a fit has groups
    of rows and no blocks, and still predicts cells; ``kinds="binary"`` or ``groups=None`` takes the columns for
    independent.

    In a fit to values, logits and effects are those of the fractions. ``nu_``, ``leaf_effects_``, ``batch_effects_``
    and ``trials_`` have a column for each level of a category, and speak of a dosage's minor allele. All other results
    are by the table's own columns, and in the direction of its values. A category is a member of a group if any level
    is, and ``B_`` has the effect of the level that the group favours most.

    Warnings tell of what may pass for groups or hide them: two columns that say nearly the same, 0/1 columns that are
    one category's levels, a code such as -999 among measurements, fewer than 50 columns of counts, rows without counts,
    fewer than 12 rows, and a kind that far outnumbers another.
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
        """Find the biclusters of a matrix.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData of shape (I, J)
            0, 1 and NaN, or the values that ``kinds`` describes. Of an AnnData it reads ``X``, and without ``kinds``
            takes any value above 0 for a 1. Scaled data are refused: pass ``adata.raw`` or a layer.
        y : None
            Ignored.
        batch : array-like, data frame, str or list of str, optional
            Gives each batch of rows its own base rate for each column. It is one label a row, a data frame of several,
            or names of an AnnData's ``obs`` columns. It cannot go with ``network=True`` or ``groups="columns"``.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        InputError
            If a column holds what its kind cannot: a negative or fractional count, a dosage outside 0 to 2, a code for
            a failed call, an infinite value or an identifier. The message names the column and the remedy.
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
        """What the fit found, with signs, probabilities, the tree and the main groups."""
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
        """Label the lines on the side of the groups at another level of the tree.

        Parameters
        ----------
        n_groups : int
            The number of groups, such as an entry of ``levels_``. The first ``n_groups - 1`` splits are made, level by
            level, and within a level by evidence.

        Returns
        -------
        int array
            One label for each line, 0 being the largest group.
        """
        check_is_fitted(self, "A_")
        return labels_of_leaves(self, n_groups)[self.leaf_probabilities_.argmax(axis=0)]

    def place(self, X: Any, *, batch: Any = None) -> Placing:
        """All that ``predict``, ``transform`` and ``predict_proba`` say of new rows, from one pass. Internal."""
        return placed(self, *self._rows_and_batches(X, batch))

    def predict(self, X: Any, *, batch: Any = None) -> np.ndarray:
        """Place new rows in the main groups.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The n rows. Columns are matched with the fitted ones by name if both have names, and otherwise by position.
            Unknown columns are ignored, and absent ones count as missing. Values are coded as the fitted ones were, and
            a category's unseen level counts as missing, with a warning. In a network, a row is a new node's links.
        batch : array-like, data frame, str or list of str, optional
            The rows' batches, as in ``fit``, for a model that was fitted with batches. The effects of a batch that the
            fit has not seen are estimated from its rows.

        Returns
        -------
        int array of shape (n,)
            Each row's label, as ``row_labels_`` has them for the fitted rows.
        """
        return self.place(X, batch=batch).labels

    def fit_predict(self, X: Any, y: Any = None, *, batch: Any = None) -> np.ndarray:
        """Fit, and return ``row_labels_``."""
        return self.fit(X, batch=batch).row_labels_

    def fit_transform(self, X: Any, y: Any = None, *, batch: Any = None) -> np.ndarray:
        """Fit, and return ``transform(X)``."""
        return self.fit(X, batch=batch).transform(X, batch=batch)

    def shares(self, X: Any, n_groups: int | None = None, *, batch: Any = None) -> np.ndarray:
        """Estimate each row's proportions of the groups.

        These are parts of a row, such as a person's ancestries, and not probabilities of a label. They need groups of
        rows. With values they mix the groups' mean fractions, which for counts is only nearly a mix of the counts.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The n rows, as in ``predict``.
        n_groups : int, optional
            Use the groups of ``cut(n_groups)`` in place of the main groups.
        batch : array-like, data frame, str or list of str, optional
            The rows' batches, as in ``fit``, for a model that was fitted with batches.

        Returns
        -------
        array of shape (n, groups)
            Each row sums to 1.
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
        """Give each row's probability of being in each bicluster.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The n rows, as in ``predict``.
        batch : array-like, data frame, str or list of str, optional
            The rows' batches, as in ``fit``, for a model that was fitted with batches.

        Returns
        -------
        array of shape (n, K)
            If the groups are of columns, it has the probability that the row marks each. K depends on the fitted data
            and may be 0, which most later steps of a pipeline refuse.
        """
        return self.place(X, batch=batch).memberships

    def predict_proba(self, X: Any = None, *, batch: Any = None) -> np.ndarray:
        """Give the probability of a one in every cell, missing ones too. A model of values refuses this.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData, optional
            New rows, as in ``predict``. By default, the rows of the fitted matrix.
        batch : array-like, data frame, str or list of str, optional
            The rows' batches, as in ``fit``, for a model that was fitted with batches.

        Returns
        -------
        array of shape (n, J)
            In and near the blocks of the fitted matrix, the model is relaxed so that members may differ in strength.
        """
        self._check_binary("predict_proba")
        return (Predictor.of(self) if X is None else self.place(X, batch=batch).predictor).rows()

    def predict_cells(self, rows: ArrayLike, columns: ArrayLike) -> np.ndarray:
        """Give ``predict_proba()[rows, columns]`` without an I × J array. A model of values refuses this.

        Parameters
        ----------
        rows, columns : array-like of int
            The cells' positions in the fitted matrix, from 0. The two are broadcast against each other.

        Returns
        -------
        array
            The probability of a one in each of those cells.
        """
        self._check_binary("predict_cells")
        cells = np.broadcast_arrays(
            _positions(rows, "row", len(self.mu_)), _positions(columns, "column", len(self.nu_))
        )
        return Predictor.of(self).cells(*map(np.ravel, cells)).reshape(cells[0].shape)

    def top_links(self, X: Any, n: int = 100) -> Links:
        """List the likeliest cells that are not ones; in a network, each pair once. A model of values refuses this.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The fitted matrix.
        n : int, default=100
            How many cells to list.

        Returns
        -------
        Links
            The arrays ``rows``, ``columns`` and ``probabilities``, with the likeliest cell first.
        """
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
        """Name the columns of ``transform`` bicluster_1, bicluster_2 and so on, as the result files number them."""
        check_is_fitted(self, "A_")
        return np.array([f"bicluster_{k + 1}" for k in range(self.n_biclusters_)], dtype=object)


def _positions(values: ArrayLike, line: str, n_lines: int) -> np.ndarray:
    positions = np.asarray(values)
    if positions.size and positions.dtype.kind not in "iu":
        raise InputError(f"{line}s must be given by position, as whole numbers, not as {positions.dtype.name}")
    if (outside := positions[(positions < -n_lines) | (positions >= n_lines)]).size:
        raise InputError(f"there is no {line} {outside[0]}: the fitted matrix has {n_lines}")
    return positions.astype(np.int64) % n_lines
