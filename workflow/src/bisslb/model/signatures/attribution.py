"""The exposures of tumours to given signatures. Each tumour is worked out alone."""

import numpy as np

from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.prior import ExposurePrior, precisions_of, slab_probabilities
from bisslb.model.signatures.solver import LADDER, Loadings, take_round

_RUNGS = (0.0, *LADDER, 2.0)  # the last spike is narrow, so that only what noise could have made is left in it
_ROUNDS = 5
_LEAST_EXPOSURE = 0.5  # of a mutation
_TINY = 1e-9


def attribute(cells: np.ndarray, signatures: np.ndarray, prevalences: np.ndarray, dispersion: float) -> np.ndarray:
    """Tumours × K, in counts, with an exact 0 where the spike is likelier than the slab.

    Channels that no signature has are left out. A tumour with no mutation in the others has only zeros.
    """
    exposures = np.zeros((len(cells), len(signatures)))
    channels = signatures.any(axis=0)
    tumours = np.nansum(cells[:, channels], axis=1) > 0
    if tumours.any():
        catalogue, signatures = Catalogue(cells[np.ix_(tumours, channels)]), signatures[:, channels].astype(np.float32)
        present = _present(catalogue, signatures, prevalences.astype(np.float32), dispersion)
        exposures[tumours] = _without_shrinkage(catalogue, present, signatures, dispersion)
    return exposures


def _present(catalogue: Catalogue, signatures: np.ndarray, prevalences: np.ndarray, dispersion: float) -> np.ndarray:
    """The exposures at the top of the ladder, with 0 for those in the spike. A tumour keeps at least its largest."""
    exposures = Loadings(catalogue.burdens * prevalences / prevalences.sum(), _TINY * catalogue.burdens)
    for rung in np.repeat(_RUNGS, _ROUNDS).tolist():
        means = exposures.values @ signatures
        prior = ExposurePrior(catalogue, signatures, precisions_of(catalogue, means, dispersion), rung)
        shrinkage = prior.shrinkage(slab_probabilities(prior.spike_odds(exposures.values), prevalences))
        take_round(catalogue, exposures, signatures, catalogue.weights(means, dispersion), shrinkage)
    values = exposures.values
    in_slab = (slab_probabilities(prior.spike_odds(values), prevalences) > 0.5) & (values >= _LEAST_EXPOSURE)
    return values * (in_slab | (values == values.max(axis=1, keepdims=True)))


def _without_shrinkage(
    catalogue: Catalogue, start: np.ndarray, signatures: np.ndarray, dispersion: float
) -> np.ndarray:
    """Refit what is present, and then share out each observed mutation, so that exposures add up to the burden."""
    exposures = Loadings(start, _TINY * start)
    for _ in range(_ROUNDS):
        take_round(catalogue, exposures, signatures, catalogue.weights(exposures.values @ signatures, dispersion), 0)
    values, signatures = exposures.values.astype(float), signatures.astype(float)
    means = values @ signatures
    return values * (np.where(catalogue.observed, catalogue.cells / means, 1) @ signatures.T)
