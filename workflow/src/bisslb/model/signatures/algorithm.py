"""The steps of a fit: select the signatures, take a consensus if they leave a pattern behind, and find support.

A consensus starts its refits at random, on most of the tumours, with spare signatures and a fraction of the dispersion.
It is the mean of each signature that enough of them find, and so no posterior mode.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bisslb.model.signatures.likelihood import LEAST_DISPERSION, Catalogue
from bisslb.model.signatures.prior import precisions_of
from bisslb.model.signatures.resampling import Resampler, consensus, support
from bisslb.model.signatures.selection import Selection
from bisslb.model.signatures.solver import Mode, Solver

_CLEAR_PATTERN = 0.1  # by this share, the residuals' largest singular value must exceed that of noise
_SMALL_SAMPLE = 3  # or by this over the root of the number of tumours, if that is more
_LARGEST_RESIDUAL = 3  # standard deviations
_CONSENSUS_REFITS = 12
_SPARE_SIGNATURES = 1.35  # times the number that was selected
_TEMPERING = 0.02  # of the dispersion, in the refits of a consensus
_HELD_ROUNDS = (4, 4, 4)


class Outcome(NamedTuple):
    """``is_capped`` says that the selection, or the consensus, had as many signatures as it was allowed."""

    mode: Mode
    support: np.ndarray
    is_consensus: bool
    is_capped: bool


def find_signatures(
    catalogue: Catalogue, cap: int, n_resamples: int, rng: np.random.Generator, is_late: Callable[[], bool]
) -> Outcome:
    """Of a catalogue without an empty tumour or channel."""
    solver, most = Solver(catalogue, alpha=1 / cap), min(cap, *catalogue.counts.shape)
    mode = selected = Selection(solver, most, rng, is_late).run()
    resampler, is_consensus = Resampler(solver, len(mode), mode.dispersion, rng, is_late), False
    if _leaves_a_pattern(catalogue, mode, rng):
        # The dispersion is then not all noise. It hides rare signatures, which show when deep tumours weigh more.
        count = min(round(_SPARE_SIGNATURES * len(mode)), most)
        tempered = Resampler(solver, count, _TEMPERING * mode.dispersion, rng, is_late)
        refits = tempered.of_most_tumours(_CONSENSUS_REFITS)
        if len(refits) == _CONSENSUS_REFITS and len(agreed := consensus(refits)[:most]):
            even = np.tile(catalogue.burdens / len(agreed), len(agreed))
            mode = solver.climb(even, agreed, mode.dispersion, _HELD_ROUNDS, hold_signatures=True)
            resampler, is_consensus = tempered, True
    is_capped = cap in (len(selected), len(mode))
    return Outcome(mode, support(mode.signatures, resampler.of_halves(n_resamples)), is_consensus, is_capped)


def _leaves_a_pattern(catalogue: Catalogue, mode: Mode, rng: np.random.Generator) -> bool:
    """Whether the residuals are overdispersed, and alike from tumour to tumour as they are not with random signs."""
    means = mode.means
    residuals = (catalogue.counts - means) * np.sqrt(precisions_of(catalogue, means, mode.dispersion))
    residuals = residuals.clip(-_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
    residuals -= residuals.mean(axis=0)
    scrambled = residuals * rng.choice(np.array([-1, 1], dtype=np.float32), residuals.shape)
    pattern, noise = np.linalg.norm(residuals, 2), np.linalg.norm(scrambled, 2)
    margin = max(_CLEAR_PATTERN, _SMALL_SAMPLE / np.sqrt(len(means)))
    return mode.dispersion > 2 * LEAST_DISPERSION and bool(pattern > (1 + margin) * noise)
