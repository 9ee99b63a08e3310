"""What a fit must pay for its loadings, so that fits with different numbers of signatures can be compared.

Each cost is the log-likelihood at the mode less an estimate of the marginal one.
"""

import numpy as np

from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.prior import MOST_EXPONENT, rate_ratios

_LEAST_MEAN = 0.01
_MOST_LENDERS = 600
_LENDER_STEPS = 10
_LENDER_PRIOR = 0.1  # in tumours, so that no lender's share falls to 0


def signature_costs(exposures: np.ndarray, precisions: np.ndarray) -> np.ndarray:
    """Of stating each signature's channels as exactly as the data tell them, under a flat prior."""
    information = np.square(exposures).T @ precisions
    n_channels = precisions.shape[1]
    return np.log1p(information / n_channels**2).sum(axis=1, dtype=float) / 2


def exposure_costs(
    catalogue: Catalogue, exposures: np.ndarray, signatures: np.ndarray, prevalences: np.ndarray, dispersion: float
) -> np.ndarray:
    """Tumours × K: minus the log of the spike-and-slab prior, at the resolution of each exposure's standard error.

    An exposure in the spike pays back what it adds to the likelihood, as if it were 0. Otherwise a spare signature
    would earn a little from the noise of every tumour.
    """
    means, information = exposures @ signatures, np.empty_like(exposures)
    for k, signature in enumerate(signatures):
        # The error is that of a tumour without the signature, or a lone mutation would vouch for its own channel.
        means_without = np.maximum(means + np.outer(exposures[:, k], catalogue.profile - signature), _LEAST_MEAN)
        information[:, k] = (catalogue.weights(means_without, dispersion) / means_without) @ np.square(signature)
    rates = np.sqrt(information)
    sizes = exposures * rates
    in_spike = (1 - prevalences) * np.exp(-np.minimum(sizes + sizes**2 / 2, MOST_EXPONENT))
    return -np.log(in_spike + prevalences / rate_ratios(catalogue, rates))


def borrowing_costs(catalogue: Catalogue, means: np.ndarray, dispersion: float) -> np.ndarray:
    """For each tumour, what is lost if it takes the fitted spectrum of another one, drawn from a fitted mixture.

    A tumour of fifty mutations has no exposure that is worth its price, though a thousand such tumours show their
    signatures clearly. For them this cost is the lower and the more exact. Deep tumours are all too unlike for it.
    """
    n_tumours = len(means)
    lenders = np.argsort(catalogue.burdens[:, 0], kind="stable")[:: -(-n_tumours // _MOST_LENDERS)]
    spectra = (means[lenders] / means[lenders].sum(axis=1, keepdims=True)).astype(float)
    weights = catalogue.weights(means, dispersion).astype(float)
    counts = weights * catalogue.counts
    totals = counts.sum(axis=1, keepdims=True)
    own = (counts * np.log(means)).sum(axis=1, keepdims=True) - totals * np.log((weights * means).sum(axis=1))[:, None]
    log_ratios = counts @ np.log(spectra).T - totals * np.log(weights @ spectra.T) - own
    log_ratios[lenders, np.arange(lenders.size)] = -np.inf
    best = np.maximum(log_ratios.max(axis=1), -1e30)
    ratios = np.exp(np.maximum(log_ratios - best[:, None], -MOST_EXPONENT))
    shares = np.full(lenders.size, 1 / lenders.size)
    for _ in range(_LENDER_STEPS):  # EM
        borrowers = shares * (ratios.T @ (1 / (ratios @ shares))) + _LENDER_PRIOR
        shares = borrowers / borrowers.sum()
    return -best - np.log(ratios @ shares)
