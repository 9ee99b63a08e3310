"""One label for each row and each column, from a fitted model's attributes."""

from numbers import Integral

import numpy as np

from bisslb.errors import InputError
from bisslb.model.search import constants
from bisslb.model.search.base_rates import bounded, logistic, logit
from bisslb.model.search.codebook import by_column, signs_of, traits_of
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.groups.main_groups import leaf_labels
from bisslb.model.search.traits import Traits, effect_units


def main_labels(model: Fitted) -> dict[str, np.ndarray]:
    """``main_``, ``row_labels_`` and ``column_labels_``. A label is a place in ``main_``, or −1."""
    if not model.group_axis_:
        sides = [model.rows_ | model.columns_] * 2 if model.network_ else [model.rows_, model.columns_]
        main = np.setdiff1d(np.concatenate([strongest_blocks(side) for side in sides]), -1)
        rows, columns = (strongest_blocks(side[main]) for side in sides)
        return {"main_": main, "row_labels_": rows, "column_labels_": columns}
    on_rows = model.group_axis_ == "rows"
    members, offsets = (model.rows_, model.nu_) if on_rows else (model.columns_, model.mu_)
    own = labels_of_leaves(model)[model.leaf_probabilities_.argmax(axis=0)]
    across = marked_groups(model, offsets + model.leaf_effects_)
    # In a model of an earlier release, `max_biclusters` may have left a main group out of the list.
    places = {group.tobytes(): k for k, group in enumerate(members) if model.graded_[k]}
    main = np.array([places.get((own == label).tobytes(), -1) for label in range(model.n_main_groups_)])
    return {"main_": main, "row_labels_": own if on_rows else across, "column_labels_": across if on_rows else own}


def support_by_membership(model: Fitted) -> dict[str, np.ndarray]:
    """Where no tree sorts the lines: the probability of being in the label's bicluster, times that one's support.

    A line without a label has the probability of being in none of the main biclusters.
    """
    sides = {"row": model.row_probabilities_, "column": model.column_probabilities_}
    if model.network_:
        sides = dict.fromkeys(sides, np.maximum(*sides.values()))
    result = {}
    for (side, probabilities), labels in zip(sides.items(), (model.row_labels_, model.column_labels_), strict=True):
        if model.group_axis_ != f"{side}s":
            lines, places = np.flatnonzero(labels >= 0), model.main_[labels[labels >= 0]]
            support = 1 - probabilities[model.main_].max(axis=0, initial=0).astype(float)
            support[lines] = probabilities[places, lines] * model.support_[places]
            result[f"{side}_support_"] = support
    return result


def labels_of_leaves(model: Fitted, n_groups: int | None = None) -> np.ndarray:
    """The label of each finest group at the level that has ``n_groups``; by default, that of the main groups."""
    if not model.group_axis_:
        raise InputError("this fit has no tree of groups to cut: it found blocks alone, or nothing")
    n_groups, most = model.n_main_groups_ if n_groups is None else n_groups, len(model.leaf_splits_) + 1
    if not isinstance(n_groups, Integral) or not 1 <= n_groups <= most:
        raise InputError(
            f"the number of groups must be a whole number from 1 to {most}, the tree's finest, not {n_groups!r}"
        )
    sizes = np.bincount(model.leaf_probabilities_.argmax(axis=0), minlength=len(model.leaf_probabilities_))
    return leaf_labels(model.leaf_splits_, sizes, int(n_groups))


def marked_groups(model: Fitted, logits: np.ndarray) -> np.ndarray:
    """For lines across with these logits in each finest group: the main group that each marks best, or −1.

    A line marks a group if it is notably higher there than in all the rest, by three standard errors or more.
    """
    sizes, labels = model.leaf_probabilities_.sum(axis=1), labels_of_leaves(model)
    on_rows = model.group_axis_ == "rows"
    traits = traits_of(model) if on_rows else Traits.binary(logits.shape[1])
    level = (model.mu_ if on_rows else model.nu_).mean() * traits.has_depth
    weights, rates = (labels == np.arange(labels.max() + 1)[:, None]) * sizes, logistic(logits + level)
    n_inside, whole = weights.sum(axis=1, keepdims=True), bounded(sizes @ rates / sizes.sum())
    inside, outside = weights @ rates / n_inside, (sizes - weights) @ rates / (sizes.sum() - n_inside)
    variances = whole * (1 - whole) / traits.trials * (1 / n_inside + 1 / (sizes.sum() - n_inside))
    rises = signs_of(model) * (logit(inside) - logit(outside))
    is_notable = rises >= constants.NOTABLE_EFFECT * effect_units(traits.trials, whole)
    scores = by_column(model, np.where(is_notable, np.abs(inside - outside) / np.sqrt(variances), 0))
    return np.where(scores.max(axis=0) >= 3, scores.argmax(axis=0), -1)


def strongest_blocks(members: np.ndarray) -> np.ndarray:
    """For each line, the first of the blocks (one a row, the strongest first) that holds it, or −1."""
    return np.vstack((np.zeros(members.shape[1], dtype=bool), members)).argmax(axis=0) - 1
