"""Give a search that an earlier release stored the attributes that it lacks."""

import numpy as np

from bisslb.model.search.batches import overlap
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.groups.main_groups import Node, ordered_splits
from bisslb.model.search.labels import main_labels

_MAIN_COST = 0.13  # fixed, so that a stored model keeps its labels


def upgrade(model: Fitted, format_version: int) -> None:
    """Change ``model``, of an earlier format, in place. What it has stays as it is."""
    model.kinds_, model.kinds_note_, model.categories_ = ["binary"] * len(model.nu_), None, {}
    model.codebook_, model.trials_ = {}, np.ones(len(model.nu_))
    if format_version < 3:
        _add_main_groups(model, format_version)
    if format_version < 4:
        _add_unknown_support(model)


def _add_unknown_support(model: Fitted) -> None:
    """Support and duplicates need the data, and the other levels need splits in their order."""
    n_biclusters, n_rows, n_columns = len(model.rows_), len(model.mu_), len(model.nu_)
    model.support_, model.close_calls_ = np.full(n_biclusters, np.nan), np.zeros(n_biclusters, dtype=bool)
    model.row_support_, model.column_support_ = np.full(n_rows, np.nan), np.full(n_columns, np.nan)
    model.levels_, model.duplicates_ = np.full(3, model.n_main_groups_), np.full(n_rows, -1)
    model.batch_overlap_ = overlap(model.row_labels_, model.row_batches_) if model.row_batches_.any() else np.nan


def _add_main_groups(model: Fitted, format_version: int) -> None:
    n_biclusters, n_rows, n_columns = len(model.rows_), len(model.mu_), len(model.nu_)
    if format_version == 1:  # every bicluster is a block, and no matrix a network
        model.graded_, model.parent_ = np.zeros(n_biclusters, dtype=bool), np.full(n_biclusters, -1)
        model.group_axis_, model.network_ = None, False
        model.leaf_probabilities_, model.leaf_effects_ = np.zeros((0, 0)), np.zeros((0, 0))
    model.batches_, model.row_batches_, model.batch_effects_ = [], np.zeros(n_rows, dtype=int), np.zeros((1, n_columns))
    model.separation_, model.union_ = np.full(n_biclusters, np.nan), np.zeros(n_biclusters, dtype=bool)
    model.leaf_splits_, model.n_main_groups_ = np.zeros((0, 0), dtype=bool), 0
    if model.group_axis_:
        _restore_tree(model)
    vars(model).update(main_labels(model))


def _restore_tree(model: Fitted) -> None:
    """From the groups' members. The main groups are chosen without separations, which need the data."""
    homes = model.leaf_probabilities_.argmax(axis=0)
    sizes = np.bincount(homes, minlength=len(model.leaf_probabilities_))
    members = (model.rows_ if model.group_axis_ == "rows" else model.columns_)[model.graded_]
    groups = [frozenset(homes[own].tolist()) for own in members]
    for k, group in enumerate(groups):  # a union was listed after its parts
        model.union_[k] = any(earlier < group for earlier in groups[:k])
    evidence = dict(zip(groups, model.evidence_.tolist(), strict=False))

    def node_of(leaves: frozenset[int]) -> Node:
        node = Node(sorted(leaves), sizes[sorted(leaves)].sum())
        # `max_biclusters` may have left groups out, so one side of a split has to do.
        if side := max((group for group in groups if group < leaves), key=len, default=None):
            node.children = sorted(map(node_of, (side, leaves - side)), key=lambda child: child.size)
            node.evidence = evidence[side]
        return node

    splits, (n_main,) = ordered_splits(node_of(frozenset(range(len(sizes)))), (_MAIN_COST,))
    model.leaf_splits_ = np.array([np.isin(range(len(sizes)), node.children[0].parts) for node in splits])
    model.n_main_groups_ = n_main + 1
