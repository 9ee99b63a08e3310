"""iBBiG's genetic algorithm, which finds the columns of one module.

An individual is a bitset of columns. numba's disk cache does not see edits to the fitness from here:
delete this file's cache after one.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from bisslb._bits import ONE, ZERO, bit, scramble, word_hash
from bisslb.competitors._ibbig_fitness import Landscape, fitness, move_anchor

_MEMORY = 2**15  # remembered fitness values; a newer one takes an older one's place
_PATIENCE = 100  # children bred in a generation, for each that may be counted, before it is cut short
_GOLDEN, _HALF_WORD, _LOW_HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32), np.uint64(2**32 - 1)


class Breeding(NamedTuple):
    """The algorithm's settings; see ``IBBiG``."""

    population_size: int
    mutation_rate: float
    stagnation: int
    selection_pressure: float
    max_selection_pressure: float
    success_ratio: float


@njit(cache=True, inline="always")
def _next(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """SplitMix64: the next state and 64 random bits."""
    state += _GOLDEN
    return state, scramble(state)


@njit(cache=True, inline="always")
def _below(bits: np.uint64, bound: int) -> Any:
    """An integer in [0, bound) from the low 32 bits."""
    return np.int64(((bits & _LOW_HALF) * np.uint64(bound)) >> _HALF_WORD)


@njit(cache=True, inline="always")
def _failures(bits: np.uint64, log_failure: float) -> int:
    """A geometric draw: the trials that fail before one succeeds."""
    uniform = (np.int64(bits >> np.uint64(11)) + 0.5) * 2.0**-53
    return int(min(math.log(uniform) / log_failure, 2.0**62))


@njit(cache=True, inline="always")
def _draw_rank(bits: np.uint64, size: int, keep: np.ndarray) -> Any:
    """Linear ranking from 32 bits: ranks r and size − 1 − r have the same total chance for every r."""
    product = (bits & _LOW_HALF) * np.uint64(size)
    rank = np.int64(product >> _HALF_WORD)
    return rank if np.int64(product & _LOW_HALF) < keep[rank] else size - 1 - rank


@njit(cache=True, inline="always")
def _copy(source: np.ndarray, index: int, target: np.ndarray, place: int) -> None:
    for w in range(source.shape[1]):
        target[place, w] = source[index, w]


@njit(cache=True, inline="always")
def _hash(sets: np.ndarray, index: int) -> np.int64:
    key = ZERO
    for w in range(sets.shape[1]):
        key ^= word_hash(sets[index, w], w)
    return np.int64(key)


@njit(cache=True)
def draw_scoring_pairs(landscape: Landscape, n_columns: int, size: int, state: np.uint64) -> np.ndarray:
    """Up to ``size`` random pairs of columns with a positive fitness, from at most 100 · ``size`` draws."""
    pairs, columns = np.empty((size, 2), dtype=np.int64), np.zeros(len(landscape.anchor), dtype=np.uint64)
    count = 0
    for _ in range(100 * size):
        state, bits = _next(state)
        first, second = _below(bits, n_columns), _below(bits >> _HALF_WORD, n_columns)
        columns[first >> 6] |= bit(first)
        columns[second >> 6] |= bit(second)
        pairs[count, 0], pairs[count, 1] = first, second
        count += fitness(landscape, columns) > 0
        columns[first >> 6] = columns[second >> 6] = ZERO
        if count == size:
            break
    return pairs[:count]


@njit(cache=True, error_model="numpy")
def evolve(landscape: Landscape, n_columns: int, pairs: np.ndarray, rules: Breeding, state: np.uint64) -> np.ndarray:
    """The fittest set of columns bred from ``pairs``."""
    size, width = rules.population_size, len(landscape.anchor)
    # Three sections: the parents, worst first; the best parent and the successes; the reserves. Then the child.
    successes, reserves, child = size, 2 * size, 3 * size
    sets = np.zeros((child + 1, width), dtype=np.uint64)
    marks = np.zeros((child + 1, 2), dtype=np.int64)  # each set's hash and fitness
    for n in range(size):
        if n < len(pairs):
            for column in pairs[n]:
                sets[successes + n, column >> 6] |= bit(column)
        marks[successes + n, 0] = _hash(sets, successes + n)
        marks[successes + n, 1] = fitness(landscape, sets[successes + n])
    _rank(sets, marks, size)

    memory = np.zeros((_MEMORY, 2), dtype=np.int64)
    keep = np.empty(size, dtype=np.int64)
    for rank in range(size):
        chance = 2 - rules.selection_pressure + 2 * (rules.selection_pressure - 1) * rank / (size - 1)
        keep[rank] = int(chance * 2**32)
    log_unmutated, log_unflipped = min(math.log1p(-rules.mutation_rate), -1e-300), math.log1p(-1 / n_columns)
    state, bits = _next(state)
    until_mutation = _failures(bits, log_unmutated)
    enough_successes, most_counted = rules.success_ratio * size, rules.max_selection_pressure * size - 1
    record = stagnant = 0
    while stagnant < rules.stagnation:
        move_anchor(landscape, sets[size - 1])
        _copy(sets, size - 1, sets, successes)
        _copy(marks, size - 1, marks, successes)
        n_successes, n_reserves = 1, 0
        for _ in range(int(_PATIENCE * max(most_counted, size))):
            counted = n_successes + n_reserves
            if counted >= size and (n_successes >= enough_successes or counted >= most_counted):
                break
            state, bits = _next(state)
            first, second = _draw_rank(bits, size, keep), _draw_rank(bits >> _HALF_WORD, size, keep)
            flip = n_columns
            if until_mutation:
                until_mutation -= 1
            else:
                state, bits = _next(state)
                until_mutation = _failures(bits, log_unmutated)
                state, bits = _next(state)
                flip = _failures(bits, log_unflipped)

            born = first  # most children are copies of two equal parents
            if flip < n_columns or marks[first, 0] != marks[second, 0]:
                born = child
                state, bits = _next(state)
                cut = 1 + _below(bits, max(n_columns - 2, 1))
                _cross(sets, first, second, cut, child)
                while flip < n_columns:
                    sets[child, flip >> 6] ^= bit(flip)
                    state, bits = _next(state)
                    flip += 1 + _failures(bits, log_unflipped)
                key = _hash(sets, child)
                slot = key & (_MEMORY - 1)
                if memory[slot, 0] != key:
                    memory[slot, 0], memory[slot, 1] = key, fitness(landscape, sets[child])
                marks[child, 0], marks[child, 1] = key, memory[slot, 1]

            if marks[born, 1] > min(marks[first, 1], marks[second, 1]):
                place = successes + n_successes
                n_successes += 1
            elif marks[born, 1] > 0:
                place = reserves + n_reserves
                n_reserves += 1
                if counted >= size:  # only the earliest reserves can be needed
                    continue
            else:
                continue
            _copy(sets, born, sets, place)
            _copy(marks, born, marks, place)

        for n in range(size - n_successes):
            source = reserves + n if n < n_reserves else successes
            _copy(sets, source, sets, successes + n_successes + n)
            _copy(marks, source, marks, successes + n_successes + n)
        _rank(sets, marks, size)
        stagnant = 0 if marks[size - 1, 1] > record else stagnant + 1
        record = marks[size - 1, 1]
    return sets[size - 1].copy()


@njit(cache=True, inline="always")
def _cross(sets: np.ndarray, first: int, second: int, cut: int, child: int) -> None:
    """The child takes the columns below ``cut`` from the first parent and the rest from the second."""
    middle, low = cut >> 6, bit(cut) - ONE
    for w in range(sets.shape[1]):
        sets[child, w] = sets[first if w < middle else second, w]
    sets[child, middle] = sets[first, middle] & low | sets[second, middle] & ~low


@njit(cache=True)
def _rank(sets: np.ndarray, marks: np.ndarray, size: int) -> None:
    """Make the second section the parents, worst first."""
    for rank, n in enumerate(np.argsort(marks[size : 2 * size, 1], kind="mergesort")):
        _copy(sets, size + n, sets, rank)
        _copy(marks, size + n, marks, rank)
