"""Which signatures to try adding, and which to try doing without."""

import numpy as np
from scipy.optimize import nnls

from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.prior import precisions_of
from bisslb.model.signatures.solver import Mode
from bisslb.spectra import cosines

_N_SEEDS, _SEED_STEPS = 60, 8
_SAME_EXCESS = 0.6  # the cosine from which two patterns of residuals count as one
_PROFILE_SHARE = 0.1
_FEW = 3


def births(catalogue: Catalogue, mode: Mode, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Exposures and signatures for mutations that some tumours have in excess, the most promising first."""
    means = mode.means
    excess = (catalogue.counts - means) * catalogue.observed
    residuals = excess * np.sqrt(precisions_of(catalogue, means, mode.dispersion))
    misfits = np.square(np.maximum(residuals, 0), dtype=float).sum(axis=1) ** 2 + 1e-12
    seeds = rng.choice(len(means), min(_N_SEEDS, len(means)), replace=False, p=misfits / misfits.sum())
    patterns = residuals[seeds]
    narrowness = rng.choice([0, 0.5], len(seeds))  # some seeds keep to their best matches, and find rare signatures
    for _ in range(_SEED_STEPS):  # power iterations that keep to the positive side
        patterns = np.maximum(patterns, 0) + 1e-9
        patterns /= np.linalg.norm(patterns, axis=1, keepdims=True)
        matches = residuals @ patterns.T
        carriers = np.maximum(matches - np.maximum(narrowness * matches.max(axis=0), 1), 0) + 1e-9  # noise gives 1
        patterns = carriers.T @ residuals
    chosen: list[int] = []
    likeness = cosines(patterns, patterns)
    for seed in np.argsort(-np.square(carriers).sum(axis=0)).tolist():
        if (likeness[seed, chosen] < _SAME_EXCESS).all():
            chosen.append(seed)
    carriers = carriers[:, chosen] / carriers[:, chosen].sum(axis=0)
    excess_shares = np.maximum(carriers.T @ (excess / catalogue.burdens), 0)
    sizes = excess_shares.sum(axis=1)
    signatures = excess_shares + _PROFILE_SHARE * (sizes[:, None] + 1e-9) * (carriers.T @ (means / catalogue.burdens))
    exposures = catalogue.burdens * sizes * carriers / carriers.max(axis=0)
    return exposures, signatures / signatures.sum(axis=1, keepdims=True)


def imitations(signatures: np.ndarray) -> np.ndarray:
    """K × K: for each signature, the weights of the others in the sum of them that comes closest to it."""
    weights = np.zeros((len(signatures), len(signatures)), dtype=np.float32)
    for k, signature in enumerate(signatures):
        others = np.arange(len(signatures)) != k
        if others.any():
            weights[k, others] = nnls(signatures[others].T, signature, maxiter=100 * len(signatures))[0]
    return weights


def redundancies(signatures: np.ndarray) -> np.ndarray:
    """The cosine of each signature with a sum of a few others. Many together can imitate any flat one."""
    weights, closest = imitations(signatures), np.zeros_like(signatures)
    for k, signature in enumerate(signatures):
        if (few := np.argsort(-weights[k])[: min(_FEW, np.count_nonzero(weights[k]))]).size:
            closest[k] = nnls(signatures[few].T, signature)[0] @ signatures[few]
    return np.diag(cosines(signatures, closest))


def weakest_first(catalogue: Catalogue, mode: Mode) -> np.ndarray:
    """The signatures by the likelihood that would be lost if the others stood in for each, as a share of its cost."""
    unexplained = mode.signatures - imitations(mode.signatures) @ mode.signatures
    information = np.square(mode.exposures).T @ precisions_of(catalogue, mode.means, mode.dispersion)
    return np.argsort((information * np.square(unexplained)).sum(axis=1) / mode.costs)


def without(mode: Mode, dropped: int) -> tuple[np.ndarray, np.ndarray]:
    """Exposures and signatures, with the mutations of one signature handed to those that imitate it."""
    exposures = mode.exposures + np.outer(mode.exposures[:, dropped], imitations(mode.signatures)[dropped])
    return np.delete(exposures, dropped, axis=1), np.delete(mode.signatures, dropped, axis=0)
