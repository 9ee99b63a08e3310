"""Measure each member of each bicluster on the matrix, in the same way for every method.

The comments speak of a member column and the rows across it; for a member row, swap the two.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, logit

from bisslb.structure import Structure
from bisslb.validation import Cells

_CHUNK_CELLS = 2**20


class Tally(NamedTuple):
    ones: np.ndarray
    observed: np.ndarray

    @property
    def rate(self) -> np.ndarray:
        return ratio(self.ones, self.observed)

    @property
    def log_odds(self) -> np.ndarray:
        """With half a one and half a zero added, so that it is finite."""
        return np.log((self.ones + 0.5) / (self.observed - self.ones + 0.5))

    def times(self, trials: np.ndarray | int) -> "Tally":
        return Tally(self.ones * trials, self.observed * trials)


def ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole, whole, np.nan)


def tally(lines: np.ndarray, cells: Cells) -> Tally:
    """For each set of rows in ``lines`` and each column of ``cells``, which must be ``countable``."""
    chosen = sparse.csr_array(lines, dtype=np.int32)
    ones, missing = ((chosen @ pattern).toarray() for pattern in cells)
    return Tally(ones, lines.sum(axis=1, keepdims=True) - missing)


def countable(cells: Cells, axis: int = 1) -> Cells:
    """``cells`` as integers, unless they are fractions; turned so that the lines of ``axis`` are its columns."""
    turned = (sparse.csr_array(pattern if axis else pattern.T) for pattern in cells)
    return Cells(*(pattern if pattern.dtype.kind == "f" else pattern.astype(np.int32) for pattern in turned))


def chunks(count: int, cells: Cells) -> Iterator[slice]:
    """Few enough biclusters at a time for dense arrays over an axis; one chunk even if there are none."""
    step = max(1, _CHUNK_CELLS // max(cells.shape))
    return (slice(start, start + step) for start in range(0, max(count, 1), step))


def measure(structure: Structure, cells: Cells, axis: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One line a member on ``axis``, the best markers first, and one line a bicluster with the rates of its parts."""
    counts = countable(cells, axis)
    everywhere = tally(np.ones((1, counts.shape[0]), dtype=bool), counts)
    pieces = [_measure(structure, counts, everywhere, axis, chunk) for chunk in chunks(len(structure), cells)]
    members, parts = (pd.concat(frames, ignore_index=True) for frames in zip(*pieces, strict=True))
    return members, parts


def _measure(
    structure: Structure, counts: Cells, everywhere: Tally, axis: int, chunk: slice
) -> tuple[pd.DataFrame, pd.DataFrame]:
    own, across = (structure.sides[at].members[chunk] for at in (axis, 1 - axis))
    count, parents = len(own), structure.parents[chunk]
    k, line = np.nonzero(own)
    direction = structure.directions[axis][chunk][k, line]
    # Rows of the sign with which raised columns have more ones, and rows of the opposite sign.
    facing = structure.directions[1 - axis][chunk]
    is_hole = (facing <= 0).all(axis=1) & (structure.directions[axis][chunk] <= 0).all(axis=1)
    facing = np.where(np.expand_dims(is_hole, 1), -facing, facing)
    along, against = tally(facing > 0, counts), tally(facing < 0, counts)
    inside = Tally(along.ones + against.ones, along.observed + against.observed)
    outside = Tally(everywhere.ones - inside.ones, everywhere.observed - inside.observed)

    # The background is the cells beside the bicluster; a parent confines it to the parent's own lines.
    rest, beside, nested = outside, ~own, (parents >= 0)[:, None]
    if nested.any():
        parent_lines = structure.sides[structure.grouped].members[parents]
        if axis == structure.grouped:
            beside &= parent_lines | ~nested
        else:
            in_parent = tally(parent_lines & nested & ~across, counts)
            rest = Tally(*(np.where(nested, *pair) for pair in zip(in_parent, outside, strict=True)))

    def at_members(counted: Tally) -> Tally:
        return Tally(counted.ones[k, line], counted.observed[k, line])

    def level(counted: Tally) -> np.ndarray:
        return Tally(*(values.sum(axis=1, where=beside) for values in counted)).log_odds

    reference, rest_level = at_members(rest), level(rest)
    reference_logit = np.where(reference.observed, logit(reference.rate), 0)
    n_inside, rate_outside = at_members(inside).observed, at_members(outside).rate
    effect, gaps = np.zeros(k.size), np.zeros((2, k.size))
    parts = {"raised": np.zeros((3, k.size)), "lowered": np.zeros((3, k.size))}
    for sign, counted in ((1, along), (-1, against)):
        found, shift = at_members(counted), (level(counted) - rest_level)[k]  # rows may be fuller than the rest
        weight = sign * ratio(found.observed, n_inside)
        effect += weight * (found.log_odds - reference.log_odds - shift)
        expected, others = expit(reference_logit + shift), np.array([rate_outside, reference.rate])
        gaps += weight * np.nan_to_num(found.rate - np.where(np.isnan(others), expected, others))  # no other rows
        totals = np.array([found.ones, found.observed, found.observed * expected])
        parts["raised"] += totals * (direction == sign)
        parts["lowered"] += totals * (direction != sign)

    has_background = (inside.observed.sum(axis=1, where=beside) + rest.observed.sum(axis=1, where=own)) > 0
    members = pd.DataFrame(
        {
            "effect": np.where(has_background[k], effect, np.nan),
            "rate_inside": at_members(inside).rate,
            "rate_outside": rate_outside,
            "marker_score": (direction * gaps).min(axis=0) + 0,  # adding 0 turns −0 into 0
            "rate_rest_of_parent": np.where(nested[k, 0] & (axis == structure.marking), reference.rate, np.nan),
        }
        | {f"rate_{name}": ratio(ones, observed) for name, (ones, observed, _) in parts.items()},
        dtype=np.float32,
    ).assign(k=k + chunk.start, line=line, direction=direction)
    rates = {}
    for name, totals in parts.items():
        ones, observed, expected = (np.bincount(k, values, count) for values in totals)
        rates[f"rate_{name}"] = ratio(ones, observed)
        rates[f"expected_{name}"] = np.where(has_background, ratio(expected, observed), np.nan)
    return members.iloc[np.lexsort((-members["marker_score"], k))], pd.DataFrame(rates)
