"""Whether the batches that a user gives can be told from the groups."""

import numpy as np
from sklearn.metrics.cluster import contingency_matrix

from bisslb.batches import batch_names as batch_names  # released here
from bisslb.model.search import constants
from bisslb.model.search.base_rates import logistic
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.traits import effect_units


def overlap(labels: np.ndarray, batch_of: np.ndarray) -> float:
    """The share of the rows that have their batch's commonest label."""
    return float(contingency_matrix(batch_of, labels).max(axis=1).sum() / len(labels))


def confounding(model: Fitted, labels: np.ndarray) -> str | None:
    """A warning if batches that differ are each filled by one group, which their effects may then hide.

    ``labels`` are the main groups, or if there are none, the groups that the rows have when batches are ignored.
    """
    notable = constants.NOTABLE_EFFECT * effect_units(model.trials_, logistic(model.nu_))
    differs = (np.abs(model.batch_effects_) >= 2 * notable).any(axis=1)
    table = contingency_matrix(model.row_batches_, labels)
    if not differs.any() or table.shape[1] < 2:
        return None
    figure = f"{model.batch_overlap_:.0%} of the rows are in their batch's commonest group"
    advice = "Fit without batch to see the difference, or with batches that each hold several groups"
    if not model.group_axis_:
        return (
            "batch and group cannot be told apart: the batches differ, but no groups were found within them. "
            f"When batches are ignored there are groups, and the overlap is high: {figure}. {advice}"
            if model.batch_overlap_ > constants.NEARLY_ALL**2
            else None
        )
    others = table.sum(axis=1) - table.max(axis=1)
    # In a small batch, or with a group that has most rows anyway, that happens by chance.
    by_chance = (table.sum(axis=0) / table.sum())[table.argmax(axis=1)] ** table.max(axis=1)
    is_filled = differs & (others <= constants.FILLED * table.sum(axis=1)) & (by_chance < 0.001 / len(table))
    if not is_filled.any():
        return None
    names = [repr(model.batches_[batch]) for batch in np.flatnonzero(is_filled)]
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
    return (
        f"batch and group cannot be told apart in {listed}: nearly all rows there are in one group, and they may be a "
        f"group of their own that passed for the batch's effect. The overlap: {figure}. {advice}"
    )
