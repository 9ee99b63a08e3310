"""How often each signature comes back when a part of the tumours is fitted afresh."""

import math
from collections.abc import Callable

import numpy as np

from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.solver import Mode, Solver
from bisslb.spectra import found_again

_SAMPLED_SHARE = 2 / 3
_ROUNDS = (14, 4, 2)
_SAME_SIGNATURE = 0.9


def resampled_support(
    solver: Solver, mode: Mode, n_resamples: int, rng: np.random.Generator, is_late: Callable[[], bool]
) -> np.ndarray:
    """The share of the refits that find each signature; NaN without any.

    A refit is told the number of signatures and the dispersion. It starts at random, because a start from the
    signatures themselves would stay near them whether or not the data ask for it.
    """
    cells = solver.catalogue.cells
    outcomes: list[np.ndarray] = []
    while len(outcomes) < n_resamples and len(cells) > 1 and not is_late():
        sample = Catalogue(cells[rng.choice(len(cells), math.floor(_SAMPLED_SHARE * len(cells)), replace=False)])
        exposures = sample.burdens * rng.dirichlet(np.ones(len(mode)), len(sample.burdens))
        signatures = rng.dirichlet(np.ones(cells.shape[1]), len(mode))
        refit = Solver(sample, solver.alpha).climb(exposures, signatures, mode.dispersion, _ROUNDS)
        outcomes.append(found_again(mode.signatures, refit.signatures, _SAME_SIGNATURE))
    return np.mean(outcomes, axis=0) if outcomes else np.full(len(mode), np.nan)
