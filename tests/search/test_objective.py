import itertools
from dataclasses import replace

import numpy as np
import pytest
import search_by_brute_force as brute
from scipy.special import expit, gammaln

from bisslb.model.search.background import STEP
from bisslb.model.search.blocks import prior
from bisslb.model.search.blocks.likelihood import (
    block_gains,
    gain,
    line_gains,
    line_moments,
    log_likelihood,
    residuals,
    window,
)
from bisslb.model.search.blocks.membership import select
from bisslb.model.search.blocks.model import AMPLITUDES, MIXED_BOTH, Block
from bisslb.model.search.blocks.state import State

SEEDS = range(25)


@pytest.mark.parametrize("seed", SEEDS)
def test_objective_equals_brute_force(seed):
    values, state = brute.random_case(seed)
    assert state.objective == pytest.approx(brute.objective(values, state), abs=1e-6)


def test_prior_of_shared_lines_and_pairs_equals_brute_force():
    _, state = brute.random_case(0, shape=(60, 80), n_blocks=0)
    spans = [
        (0, 10, 0, 20),
        (2, 10, 30, 45),
        (4, 14, 32, 50),
        *((20 + 3 * k, 23 + 3 * k, 2 * k, 2 * k + 4) for k in range(12)),
    ]
    blocks = [Block(2 * np.arange(a, b), 2 * np.arange(c, d), 10) for a, b, c, d in spans]
    blocks.append(Block(np.array([112, 114, 117, 119]), np.array([140, 142, 145]), 10))
    state = State.of(state.model, blocks, state.offset_priors)
    assert state.blocks_log_prior == pytest.approx(brute.blocks_log_prior(state.model, blocks))


@pytest.mark.parametrize("seed", SEEDS)
def test_gains_equal_differences_of_likelihoods(seed):
    values, state = brute.random_case(seed)
    *others, block = state.blocks
    model = state.model_without([block])
    without = brute.log_likelihood(values, model, others)
    by_grade = [brute.log_likelihood(values, model, [*others, block._replace(grade=g)]) - without for g in range(3, 9)]
    assert block_gains(model, block, 3, 9) == pytest.approx(by_grade)
    for axis, name in enumerate(("columns", "rows")):
        gains = line_gains(model, axis, block.members(axis), block.grade)
        for code in range(gains.size):
            joined = brute.log_likelihood(values, model, [*others, block._replace(**{name: np.array([code])})])
            assert gains[code % 2, code // 2] == pytest.approx(joined - without, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_network_counts_each_pair_once(seed):
    rng = np.random.default_rng(seed)
    values = rng.choice([0, 1, np.nan], (8, 8), p=[0.5, 0.4, 0.1])
    values = np.triu(values, 1) + np.triu(values, 1).T + np.diag([np.nan] * 8)
    model, offsets = brute.empty_state(values, symmetric=True).model, rng.integers(-30, 10, 8)
    model = replace(model, background=replace(model.background, offsets=(offsets, offsets)))
    sides = [2 * np.sort(rng.choice(8, size, replace=False)) for size in (4, 3, 5, 5)]
    blocks = [Block(sides[0], sides[0], 12), Block(sides[1], sides[2], 9), Block(sides[3], sides[2 + seed % 2], 15)]
    upper = np.where(np.tri(8, dtype=bool), np.nan, values)
    by_count = [brute.log_likelihood(upper, model, blocks[:k] + [b.mirror for b in blocks[:k]]) for k in range(4)]
    assert log_likelihood(model.with_blocks(blocks)) == pytest.approx(by_count[3])
    assert [gain(model.with_blocks(blocks[:k]), blocks[k]) for k in range(3)] == pytest.approx(np.diff(by_count))


@pytest.mark.parametrize("seed", range(6))
def test_moments_residuals_and_windows_equal_dense_ones(seed):
    values, state = brute.random_case(seed)
    logits = brute.logits(state.model, state.blocks)
    for axis, (data, rates) in enumerate([(values, expit(logits)), (values.T, expit(logits).T)]):
        observed = np.where(np.isnan(data), 0, rates)
        expected, variance = line_moments(state.model, axis)
        assert expected == pytest.approx(observed.sum(axis=1))
        assert variance == pytest.approx((observed * (1 - rates)).sum(axis=1))
        assert residuals(state.model, axis, True) == pytest.approx(np.nan_to_num(data - rates), abs=1e-6)
        assert residuals(state.model, axis, False) == pytest.approx(1 - rates[data == 1], abs=1e-6)
    rows, columns = np.array([1, 4, 5]), np.array([0, 2, 8])
    data, effects = window(state.model, rows, columns)
    np.testing.assert_array_equal(data, values[np.ix_(rows, columns)])
    background = brute.logits(state.model, [])
    assert effects == pytest.approx((logits - background)[np.ix_(rows, columns)])


@pytest.mark.parametrize("seed", SEEDS)
def test_membership_update_is_the_best_of_all_signed_sets(seed):
    values, state = brute.random_case(seed, shape=(6, 9))
    *others, block = state.blocks
    model = state.model_without([block])
    gains = line_gains(model, 1, block.columns, block.grade)

    def value(rows):
        kind = block._replace(rows=rows).kind
        cost = model.costs.kinds[kind] + (kind == MIXED_BOTH) * np.log(len(AMPLITUDES))
        cost += sum(brute.part_cost(len(part), 6) for part in brute.parts(rows))
        return brute.log_likelihood(values, model, [*others, block._replace(rows=rows)]) - cost

    supported = [[0, *([1 - 2 * gains[:, i].argmax()] if gains[:, i].max() > 1e-9 else [])] for i in range(6)]
    sets = [rows for signs in itertools.product(*supported) if len(rows := brute.codes_of(signs)) >= 2]
    chosen = select(model, 1, block.columns, block.grade)[0]
    assert (value(chosen) if len(chosen) else None) == pytest.approx(max(map(value, sets), default=None))


@pytest.mark.parametrize("seed", range(10))
def test_rise_of_an_exchange_is_the_change_in_the_objective_less_the_others_doubts(seed):
    values, state = brute.random_case(seed, n_blocks=4)
    kept, old, new = state.blocks[0], state.blocks[1:3], state.blocks[3]
    before = State.of(state.model, [kept, *old], state.offset_priors)
    after = before.exchanged(old, [new])
    kept_doubts = [brute.uncertainty(values, s.model, s.blocks, 0) for s in (before, after)]
    change = brute.objective(values, after) - brute.objective(values, before) - (kept_doubts[1] - kept_doubts[0])
    if after.log_posterior - before.log_posterior > -45:
        assert before.rise(old, [new]) == pytest.approx(change, abs=1e-6)
    else:
        assert max(before.rise(old, [new]), change) < 0


def test_learnt_priors_are_distributions_that_favour_what_was_seen():
    sizes = np.arange(1, 201)
    subsets = np.array([brute.part_cost(n, 200) - np.log(n * (1 / sizes).sum()) for n in sizes.tolist()])
    probabilities = np.exp(subsets - prior.part_costs(gammaln(np.arange(201) + 1), np.array([28, 30, 30, 33, 35]))[1:])
    assert probabilities.sum() == pytest.approx(1)
    assert probabilities[19:45].sum() > 0.6
    amplitudes = np.exp(-prior.grade_costs(np.array([20, 20, 21])))
    assert amplitudes.sum() == pytest.approx(1)
    assert AMPLITUDES[amplitudes.argmax()] * STEP == pytest.approx(0.8 * 2 ** (20 / 8), abs=STEP)
