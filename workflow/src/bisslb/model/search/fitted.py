"""What a fit leaves behind. Prediction, labels and new rows need no more, so they work alike on a reloaded model."""

import numpy as np


class Fitted:
    """The fitted attributes of ``BiSSLBSearch``, which documents them."""

    rows_: np.ndarray
    columns_: np.ndarray
    A_: np.ndarray
    B_: np.ndarray
    row_probabilities_: np.ndarray
    column_probabilities_: np.ndarray
    graded_: np.ndarray
    union_: np.ndarray
    parent_: np.ndarray
    evidence_: np.ndarray
    separation_: np.ndarray
    support_: np.ndarray
    close_calls_: np.ndarray
    main_: np.ndarray
    levels_: np.ndarray
    row_labels_: np.ndarray
    column_labels_: np.ndarray
    row_support_: np.ndarray
    column_support_: np.ndarray
    duplicates_: np.ndarray
    mu_: np.ndarray
    nu_: np.ndarray
    overlap_: str
    network_: bool
    group_axis_: str | None
    leaf_probabilities_: np.ndarray
    leaf_effects_: np.ndarray
    leaf_splits_: np.ndarray
    n_main_groups_: int
    batches_: list[str]
    row_batches_: np.ndarray
    batch_effects_: np.ndarray
    batch_overlap_: float
    kinds_: list[str]
    kinds_note_: str | None
    categories_: dict[int, list[str]]
    codebook_: dict[str, dict[str, np.ndarray]]
    trials_: np.ndarray
    refined_cells_: np.ndarray
    refined_probabilities_: np.ndarray
