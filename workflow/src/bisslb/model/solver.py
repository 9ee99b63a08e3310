"""Algorithm 1 of the paper for one spike rate: accelerated proximal steps in A and B, then μ and the IBP weights."""

from typing import NamedTuple

import numpy as np

from bisslb.errors import InputError
from bisslb.model.elementary import kernel
from bisslb.model.likelihood import AnyLikelihood
from bisslb.model.penalty import SpikeAndSlab, ibp_weights

_DIVERGENCE = 1e-4  # a step has diverged if it worsens the objective by more than this share of it
_MAX_HALVINGS = 40
_WINDOW = 5  # convergence is judged over this many iterations, as momentum makes single ones misleading
_SETTLING = 10  # iterations that the momentum needs to build up
_R_PRUNING_PERIOD = 100


class Factors(NamedTuple):
    """The loadings, held transposed (K × I and K × J), and the offsets: the rows', then any that the columns have."""

    A: np.ndarray
    B: np.ndarray
    mu: np.ndarray


class Settings(NamedTuple):
    """What stays the same along a ladder; see ``BiSSLB`` for their meaning."""

    alpha: float
    beta: float
    tol: float
    update_order: str


class Solution(NamedTuple):
    """Where a run ended. ``trace`` has the log posterior of each iteration, and ``step`` is η after any halving."""

    factors: Factors
    row_weights: np.ndarray
    column_weights: np.ndarray
    log_likelihood: float
    trace: list[float]
    converged: bool
    step: float


class _State(NamedTuple):
    A: np.ndarray
    B: np.ndarray
    last_A: np.ndarray
    last_B: np.ndarray
    row_weights: np.ndarray
    column_weights: np.ndarray


def solve(
    likelihood: AnyLikelihood,
    start: Factors,
    priors: tuple[SpikeAndSlab, SpikeAndSlab],
    step: float,
    max_iter: int,
    settings: Settings,
) -> Solution:
    """Climb the posterior from ``start``, with the first prior on A and the second on B.

    A step that diverges is taken back and the momentum restarts. If it had hardly built up, the step size is halved.
    """
    A, B, mu = start
    as_r = settings.update_order == "r_package"
    state = _State(A, B, A, B, np.full(len(A), 0.5), np.full(len(A), 0.5))
    loss = likelihood.evaluate(A, B, mu).loss
    trace: list[float] = []
    smallest_step, streak, converged = step / 2**_MAX_HALVINGS, 0, False
    while len(trace) < max_iter and not converged:
        t = max(2, streak + (1 if as_r else 2))  # the paper's counter, since the momentum last restarted
        momentum = (t - 2) / (t + 1)
        if as_r and not trace:
            A, B = state.A, state.B
        else:
            A, B = _propose(likelihood, state, mu, priors, step, momentum, as_r)
        evaluation = likelihood.evaluate(A, B, mu)
        # Both objectives use the same weights, so that their difference is the step's alone.
        before = loss + _penalty(priors, state.A, state.B, state)
        after = evaluation.loss + _penalty(priors, A, B, state)
        if not (np.isfinite(after) and after <= before + _DIVERGENCE * max(before, 1)):
            if streak < _SETTLING:
                step /= 2
            if step < smallest_step:
                raise InputError(
                    f"BiSSLB diverges even with a step of {step:.1e}; give a smaller learning_rate or a milder start"
                )
            state, streak = state._replace(last_A=state.A, last_B=state.B), 0
            continue
        loss, mu = evaluation.loss, evaluation.moved(mu)
        trace.append(-after)
        state, streak = _tidy(A, B, state, len(trace), settings), streak + 1
        if as_r and len(state.A) < len(A):  # it also drops factors that were not empty
            loss = likelihood.evaluate(state.A, state.B, mu).loss
        recent = trace[-_WINDOW - 1 :]
        converged = streak >= _SETTLING and max(recent) - min(recent) < _WINDOW * settings.tol * max(after, 1)
    factors = Factors(state.A, state.B, mu)
    log_likelihood = -likelihood.evaluate(*factors).loss
    return Solution(factors, state.row_weights, state.column_weights, log_likelihood, trace, converged, step)


def _propose(
    likelihood: AnyLikelihood,
    state: _State,
    mu: np.ndarray,
    priors: tuple[SpikeAndSlab, SpikeAndSlab],
    step: float,
    momentum: float,
    as_r: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Steps 1 and 2. The paper alternates; the R package takes both gradients, and λ*, at the momentum points."""
    weight = mu.dtype.type(momentum)
    ahead_A, ahead_B = _extrapolate(state.A, state.last_A, weight), _extrapolate(state.B, state.last_B, weight)
    anchor_A, anchor_B = (ahead_A, ahead_B) if as_r else (state.A, state.B)
    gradient, scales = likelihood.row_gradient(ahead_A, anchor_B, mu)
    A = priors[0].proximal_step(ahead_A, gradient, anchor_A, state.row_weights, step * scales)
    gradient, scales = likelihood.column_gradient(ahead_A if as_r else A, ahead_B, mu)
    return A, priors[1].proximal_step(ahead_B, gradient, anchor_B, state.column_weights, step * scales)


def _penalty(priors: tuple[SpikeAndSlab, SpikeAndSlab], A: np.ndarray, B: np.ndarray, state: _State) -> float:
    return priors[0].penalty(A, state.row_weights) + priors[1].penalty(B, state.column_weights)


def _tidy(A: np.ndarray, B: np.ndarray, last: _State, iteration: int, settings: Settings) -> _State:
    """Steps 4 to 7: new weights, then sort, prune and rescale the factors."""
    (row_counts, row_norms), (column_counts, column_norms) = _sizes(A), _sizes(B)
    as_r = settings.update_order == "r_package"
    fewest = (2 if iteration % _R_PRUNING_PERIOD == 0 else 0) if as_r else 1
    order = np.argsort(-row_counts, kind="stable")
    order = order[np.minimum(row_counts, column_counts)[order] >= fewest]
    scale, unscaled = np.ones(len(A)), np.ones(len(A))
    np.divide(column_norms, row_norms, out=scale, where=(row_counts > 0) & (column_counts > 0))
    np.sqrt(scale, out=scale)
    last_scale = unscaled if as_r else scale
    return _State(
        _select(A, order, scale),
        _select(B, order, 1 / scale),
        _select(last.A, order, last_scale),
        _select(last.B, order, 1 / last_scale),
        ibp_weights(row_counts[order], A.shape[1], settings.alpha, settings.beta),
        ibp_weights(column_counts[order], B.shape[1], settings.alpha, settings.beta),
    )


@kernel
def _extrapolate(current: np.ndarray, last: np.ndarray, momentum: float) -> np.ndarray:
    result = np.empty_like(current)
    for k in range(len(current)):
        for i in range(current.shape[1]):
            result[k, i] = current[k, i] + momentum * (current[k, i] - last[k, i])
    return result


@kernel
def _sizes(loadings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    counts, norms = np.empty(len(loadings), np.int64), np.empty(len(loadings))
    for k in range(len(loadings)):
        count, norm = 0, loadings.dtype.type(0)
        for i in range(loadings.shape[1]):
            count += loadings[k, i] != 0
            norm += abs(loadings[k, i])
        counts[k], norms[k] = count, norm
    return counts, norms


@kernel
def _select(loadings: np.ndarray, order: np.ndarray, scale: np.ndarray) -> np.ndarray:
    result = np.empty((len(order), loadings.shape[1]), loadings.dtype)
    for k in range(len(order)):
        source, target, factor = loadings[order[k]], result[k], loadings.dtype.type(scale[order[k]])
        for i in range(len(source)):
            target[i] = factor * source[i]
    return result
