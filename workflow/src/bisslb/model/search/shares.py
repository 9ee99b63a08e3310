"""Each row as a mixture of groups: its rates of ones are a weighted mean of theirs, and the weights are its shares.

The shares minimise the squared error, with each column weighted by its precision. The rates are those of a row with as
many ones in the same batch, and a shift in the row's own offset is fitted freely, so that depth is not taken for
ancestry.
"""

import numpy as np
from scipy import sparse

from bisslb.model.search import constants
from bisslb.model.search.base_rates import bounded, logistic, logit
from bisslb.model.search.codebook import traits_of
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.labels import labels_of_leaves
from bisslb.model.search.traits import Traits
from bisslb.validation import Cells

_MOST_STEPS = 200  # of either iteration, for each group; both mostly end far sooner
_APART = 0.25  # of the variance between the groups; admixed finest groups have under 0.1


def shares_of(
    model: Fitted, cells: Cells, labels: np.ndarray, leaves: np.ndarray, batch_of: np.ndarray, batch_effects: np.ndarray
) -> np.ndarray:
    """The rows' shares (n × groups) of the groups that ``labels`` make of the finest. ``leaves`` has each row's finest.

    Within a broader group, a main group stays a source of its own if a gap sets it off and it is no mixture.
    """
    main, sizes = labels_of_leaves(model), model.leaf_probabilities_.sum(axis=1)
    is_source = (model.separation_[model.main_] >= constants.DISTINCT) & (model.main_ >= 0)
    if is_source.any() and not np.array_equal(labels, main):
        is_apart = _pure_logits(model, labels, traits_of(model))[1]
        is_source &= np.bincount(main, sizes * is_apart) > np.bincount(main, sizes) / 2
    parts, part_of = np.unique([labels, np.where(is_source[main], main, -1)], axis=1, return_inverse=True)
    shares = _shares_of_parts(model, cells, part_of.ravel(), leaves, batch_of, batch_effects)
    return shares @ (parts[0][:, None] == np.arange(labels.max() + 1))


def _shares_of_parts(
    model: Fitted, cells: Cells, labels: np.ndarray, leaves: np.ndarray, batch_of: np.ndarray, batch_effects: np.ndarray
) -> np.ndarray:
    """With a source for each label.

    A group may hold a finest group that is unlike any mixture, such as a family, whose rows would pass for parts of
    the other groups. They are measured again with their finest group as one more source, which counts for its group.
    """
    sizes, traits = model.leaf_probabilities_.sum(axis=1), traits_of(model)
    (pure, is_apart), start = _pure_logits(model, labels, traits), np.bincount(labels, sizes) / sizes.sum()
    shares = _shares_of_sources(cells, pure, start, batch_of, batch_effects, traits)
    is_stray = is_apart[leaves] & (shares[np.arange(len(leaves)), labels[leaves]] < shares.max(axis=1) / 2)
    for leaf in np.unique(leaves[is_stray]).tolist():
        rows = np.flatnonzero(is_stray & (leaves == leaf))
        own = Cells(*(pattern[rows] for pattern in cells))
        sources = np.vstack((pure, model.nu_ + model.leaf_effects_[leaf]))
        again = _shares_of_sources(own, sources, np.append(start, 0), batch_of[rows], batch_effects, traits)
        shares[rows] = again[:, :-1]
        shares[rows, labels[leaf]] += again[:, -1]
    return shares


def _shares_of_sources(
    cells: Cells, logits: np.ndarray, start: np.ndarray, batch_of: np.ndarray, batch_effects: np.ndarray, traits: Traits
) -> np.ndarray:
    """By weighted least squares. ``start`` has the shares of a typical row."""
    typical = start @ logistic(logits) * traits.depth_trials
    depths = (traits.totals(cells.ones) + 0.5) / np.maximum(1 - cells.missing @ typical / (typical.sum() or 1), 1e-3)
    # Rows of one batch with about as many ones are compared with the same rates.
    strata, stratum_of = np.unique([batch_of, np.rint(4 * np.log(depths))], axis=1, return_inverse=True)
    shares = np.empty((cells.shape[0], len(start)))
    for stratum, (batch, log_depth) in enumerate(strata.T):
        rows = np.flatnonzero(stratum_of == stratum)
        rates = _rates_at(logits + batch_effects[int(batch)], np.exp(log_depth / 4), traits)
        shares[rows] = _fitted_shares(cells.ones[rows], cells.missing[rows], rates, start, traits)
    return shares


def _pure_logits(model: Fitted, labels: np.ndarray, traits: Traits) -> tuple[np.ndarray, np.ndarray]:
    """The logits of a row that is wholly of each group, and which finest groups lie apart from all mixtures.

    A group's mean is drawn towards the others by its mixed rows. So the finest groups are taken for mixtures too, and
    their shares and the pure rates are fitted in turn.
    """
    logits, sizes = model.nu_ + model.leaf_effects_, model.leaf_probabilities_.sum(axis=1)
    depths = (logistic(logits + model.mu_.mean()) * traits.depth_trials).sum(axis=1)
    leaves = _rates_at(logits, sizes @ depths / sizes.sum(), traits)
    shares, gaps = np.eye(labels.max() + 1)[labels], sparse.csr_array(leaves.shape)
    for _ in range(_MOST_STEPS):
        pure = np.linalg.lstsq(np.sqrt(sizes)[:, None] * shares, np.diag(np.sqrt(sizes)))[0] @ leaves
        before, shares = shares, _fitted_shares(leaves, gaps, pure, sizes @ shares / sizes.sum(), traits)
        # Small shares are mostly a group's own drift, and would push the pure rates ever further apart.
        is_pure = shares.max(axis=1) > constants.NEARLY_ALL
        shares[is_pure] = np.rint(shares[is_pure])
        if np.abs(shares - before).max() < 0.005:
            break
    misfits, spread = np.sum((leaves - shares @ pure) ** 2, axis=1), np.var(pure, axis=0).sum()
    return logit(np.clip(pure, leaves.min(axis=0) / 2, (1 + leaves.max(axis=0)) / 2)), misfits > _APART * spread


def _rates_at(logits: np.ndarray, n_ones: float, traits: Traits) -> np.ndarray:
    """Each group's rates in a row with this many ones."""
    return np.array([logistic(own + traits.row_offsets(own, np.array(n_ones))[0] * traits.has_depth) for own in logits])


def _fitted_shares(
    values: np.ndarray | sparse.csr_array,
    missing: sparse.csr_array,
    rates: np.ndarray,
    start: np.ndarray,
    traits: Traits,
) -> np.ndarray:
    mean = bounded(start @ rates)
    # The last direction is that in which a row's offset moves its rates. It is fitted freely, and so taken out.
    directions = np.vstack((rates - mean, mean * (1 - mean) * traits.has_depth))
    weighted = directions / traits.damped_variances(mean, 0.1)
    targets = values @ weighted.T - weighted @ mean + missing @ (weighted * mean).T
    products = np.broadcast_to(weighted @ directions.T, (len(targets), len(directions), len(directions)))
    if missing.nnz:
        products = products - np.stack([missing @ (weighted * direction).T for direction in directions], axis=1)
    slopes = products[:, :-1, -1] / (products[:, -1:, -1] + 1e-9)
    products = products[:, :-1, :-1] - slopes[:, :, None] * products[:, None, -1, :-1]
    return least_squares_on_simplex(products, targets[:, :-1] - slopes * targets[:, -1:], start)


def least_squares_on_simplex(products: np.ndarray, targets: np.ndarray, start: np.ndarray) -> np.ndarray:
    """For each row, the weights q ≥ 0 with sum 1 that minimise q·products·q / 2 − q·targets.

    Each step moves weight from the group that loses least by it to the one that gains most.
    """
    rows, weights = np.arange(len(targets)), np.tile(start, (len(targets), 1))
    slopes = products @ start - targets
    for _ in range(_MOST_STEPS * len(start)):
        up, down = slopes.argmin(axis=1), np.where(weights > 0, slopes, -np.inf).argmax(axis=1)
        change = products[rows, up] - products[rows, down]
        curvature = np.abs(change[rows, up] - change[rows, down]) + 1e-6
        steps = np.minimum((slopes[rows, down] - slopes[rows, up]) / curvature, weights[rows, down])
        steps[(steps < 1e-5) & (steps < weights[rows, down])] = 0
        if not steps.any():
            break
        weights[rows, up] += steps
        weights[rows, down] -= steps
        slopes += steps[:, None] * change
    return weights
