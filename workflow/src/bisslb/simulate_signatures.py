"""Simulated catalogues of mutations, whose signatures and exposures are known."""

from typing import NamedTuple

import numpy as np

from bisslb.errors import InputError
from bisslb.simulate import Seed

_N_CLASSES, _N_BASES = 6, 4
_FLAT, _PEAKED = 0.1, 1.0
_FLAT_EVERY = 4  # every fourth signature is flat, and so resembles the other flat ones
_N_UBIQUITOUS = 2  # like the clock-like processes: one flat and one peaked
_ROWS_PER_TYPE = 40
_FEWEST_CARRIERS = 3
_HYPERMUTATION, _OWN_VARIATION = 200, 0.15


class SimulatedCatalogue(NamedTuple):
    """``counts`` is tumours × 96, ``signatures`` is K × 96, and ``exposures`` is tumours × K, in expected counts."""

    counts: np.ndarray
    signatures: np.ndarray
    exposures: np.ndarray
    cancer_types: np.ndarray


def simulate_catalogue(
    n_rows: int = 200,
    n_signatures: int = 6,
    depth: float = 3000,
    *,
    dispersion: float = 0.0,
    n_hypermutated: int = 0,
    random_state: Seed = None,
) -> SimulatedCatalogue:
    """Tumours of several cancer types, each type with its own few processes beside two that all tumours have.

    ``depth`` is the median number of mutations: thousands in a genome, and under a hundred in an exome. A cell of
    mean μ has the variance μ + ``dispersion`` · μ². The ``n_hypermutated`` tumours have 200 times the median from
    one further signature, the last, which differs a little in each of them.
    """
    if min(n_rows, n_signatures) < 1 or depth <= 0 or dispersion < 0 or not 0 <= n_hypermutated <= n_rows:
        raise InputError(
            "n_rows, n_signatures and depth must be above 0, dispersion 0 or more, and n_hypermutated from 0 to n_rows"
        )
    rng = np.random.default_rng(random_state)
    peakedness = [_PEAKED if k % _FLAT_EVERY else _FLAT for k in range(n_signatures)]
    signatures = np.array([_signature(own, rng) for own in peakedness])
    cancer_types = rng.integers(max(n_rows // _ROWS_PER_TYPE, 2), size=n_rows)
    exposures = _exposures(cancer_types, n_signatures, rng)
    exposures *= depth / np.median(exposures.sum(axis=1))
    means = exposures @ signatures
    if n_hypermutated:
        signature, exposure = _signature(_PEAKED, rng), np.zeros(n_rows)
        exposure[rng.choice(n_rows, n_hypermutated, replace=False)] = _HYPERMUTATION * depth
        means += np.outer(exposure, signature) * rng.lognormal(0, _OWN_VARIATION, means.shape)
        signatures, exposures = np.vstack([signatures, signature]), np.column_stack([exposures, exposure])
    if dispersion:
        means *= rng.gamma(1 / dispersion, dispersion, means.shape)
    return SimulatedCatalogue(rng.poisson(means), signatures, exposures, cancer_types)


def _signature(peakedness: float, rng: np.random.Generator) -> np.ndarray:
    """A preference for some substitutions, times one for the base on either side, times one for each channel."""
    substitution = rng.normal(0, 0.3 + 1.5 * peakedness, (_N_CLASSES, 1, 1))
    before = rng.normal(0, 0.15 + 0.7 * peakedness, (_N_CLASSES, _N_BASES, 1))
    after = rng.normal(0, 0.15 + 0.7 * peakedness, (_N_CLASSES, 1, _N_BASES))
    own = rng.normal(0, 0.25 + 0.2 * peakedness, (_N_CLASSES, _N_BASES, _N_BASES))
    weights = np.exp(substitution + before + after + own).ravel()
    return weights / weights.sum()


def _exposures(cancer_types: np.ndarray, n_signatures: int, rng: np.random.Generator) -> np.ndarray:
    n_rows, n_types = len(cancer_types), cancer_types.max() + 1
    is_of_type = rng.random((n_types, n_signatures)) < rng.uniform(0.05, 0.4, n_signatures)
    is_of_type[rng.integers(n_types, size=n_signatures), np.arange(n_signatures)] = True
    prevalence = is_of_type * rng.uniform(0.2, 0.9, is_of_type.shape)
    prevalence[:, :_N_UBIQUITOUS] = 1
    is_present = rng.random((n_rows, n_signatures)) < prevalence[cancer_types]
    for carriers in is_present.T:
        carriers[rng.permutation(n_rows)[:_FEWEST_CARRIERS]] = True
    log_sizes = rng.normal(0, 0.6, n_signatures) + rng.normal(0, 0.5, prevalence.shape)
    log_sizes[:, 0] += 1  # most mutations of most tumours come from a flat process
    burdens = rng.lognormal(0, 0.7, (n_rows, 1))
    return is_present * burdens * rng.lognormal(log_sizes[cancer_types], 0.7)
