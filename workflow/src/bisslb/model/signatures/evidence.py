"""What a fit must pay for its loadings, so that fits with different numbers of signatures can be compared.

Each cost is the log-likelihood at the mode less an estimate of the marginal one.
"""

import numpy as np

from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.prior import MOST_EXPONENT, buffet_prevalences, precisions_of, rate_ratios

_LEAST_MEAN = 0.01
_BLOCK = 256  # tumours
_LEAST_CHANNEL_PRICE = 0.85  # without it, a signature of a few stray mutations would cost nearly nothing
_NOISE_EDGE = 0.7  # the share of √(nJ)
_RIDGE = 1e-3
_MOST_LENDERS = 600
_LENDER_STEPS = 10
_LENDER_PRIOR = 0.1  # in tumours, so that no lender's share falls to 0


def signature_costs(exposures: np.ndarray, precisions: np.ndarray) -> np.ndarray:
    """Of stating each signature's channels as exactly as the data tell them, under a flat prior, and of choosing it.

    A factor that is free to choose among n tumours and J channels gains (√n + √J)² / 2 from noise alone. Its loadings
    pay for the two squares, and most of the product is charged here.
    """
    information = np.square(exposures).T @ precisions
    n_channels = precisions.shape[1]
    stating = np.log1p(information / n_channels**2).sum(axis=1, dtype=float) / 2
    leverages = np.square(exposures, dtype=float) * precisions.mean(axis=1, keepdims=True)
    n_carriers = np.square(leverages.sum(axis=0)) / np.square(leverages).sum(axis=0)
    return np.maximum(stating, _LEAST_CHANNEL_PRICE * n_channels) + _NOISE_EDGE * np.sqrt(n_carriers * n_channels)


def exposure_costs(
    catalogue: Catalogue,
    exposures: np.ndarray,
    signatures: np.ndarray,
    prevalences: np.ndarray,
    dispersion: float,
    alpha: float,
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
    precisions = precisions_of(catalogue, means, dispersion)
    rates = np.sqrt(information) * _own_parts(exposures, signatures, precisions)
    sizes, ratios = exposures * rates, rate_ratios(catalogue, rates)
    in_spike = np.exp(-np.minimum(sizes + sizes**2 / 2, MOST_EXPONENT))
    prevalences = buffet_prevalences(in_spike * ratios, prevalences, alpha)
    return -np.log((1 - prevalences) * in_spike + prevalences / ratios)


def _own_parts(exposures: np.ndarray, signatures: np.ndarray, precisions: np.ndarray) -> np.ndarray:
    """From 0 to 1: how much of each exposure's effect the tumour's larger exposures could not have.

    Flat signatures are alike, so their exposures are far less certain together than one at a time. These are the
    diagonals of the Cholesky factors of the tumours' information matrices, scaled as correlations.
    """
    n_signatures = len(signatures)
    products = (signatures[:, None] * signatures).reshape(n_signatures**2, -1).T
    parts, diagonal = np.empty_like(exposures), np.arange(n_signatures)
    for start in range(0, len(exposures), _BLOCK):
        block = slice(start, start + _BLOCK)
        order = np.argsort(-exposures[block], axis=1)
        places = (n_signatures * order[:, :, None] + order[:, None]).reshape(len(order), -1)
        information = np.take_along_axis(precisions[block] @ products, places, axis=1).astype(float)
        information = information.reshape(-1, n_signatures, n_signatures)
        information[:, diagonal, diagonal] = alone = information[:, diagonal, diagonal] * (1 + _RIDGE) + 1e-30
        own = np.linalg.cholesky(information)[:, diagonal, diagonal] / np.sqrt(alone)
        np.put_along_axis(parts[block], order, own, axis=1)
    return parts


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
