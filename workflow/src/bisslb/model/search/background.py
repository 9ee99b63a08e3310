"""The data and their logits without blocks: an offset for each row and column, and the effects of groups and batches.

Logits are whole multiples of ``STEP``. That turns every logarithm into a table look-up, and lets lines
with the same offset share one sum, which is why no kernel visits all I × J cells.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from bisslb.model.search.budget import Budget
from bisslb.model.search.pattern import Lines

STEP = 1 / 32
FARTHEST = round(18 / STEP)  # no offset lies further from 0


class Grouping(NamedTuple):
    """Each line's finest broad group, and what the groups across add to the lines' offsets (one row a group)."""

    group_of: np.ndarray
    effects: np.ndarray
    ones: np.ndarray  # the lines' ones in each group across


class Levels(NamedTuple):
    """The lines that look alike from each group across. Those of group g are numbered from ``starts[g]``."""

    starts: np.ndarray
    examples: np.ndarray  # a line of each level
    level_of: np.ndarray  # by group across and line


@dataclass(frozen=True, eq=False)
class Background:
    """Pairs are (rows, columns). If ``symmetric``, the matrix is a network's and holds each pair twice."""

    matrix: tuple[Lines, Lines]
    offsets: tuple[np.ndarray, np.ndarray]
    groupings: tuple[Grouping, Grouping]
    symmetric: bool
    budget: Budget
    log_factorials: np.ndarray
    scratch: np.ndarray  # for the kernels, so one thread at a time may use a background

    @classmethod
    def level(cls, matrix: tuple[Lines, Lines], symmetric: bool, budget: Budget) -> "Background":
        """One rate for all cells, and no groups."""
        (ones, missing), shape = matrix[0], matrix[0].shape
        zeros = shape[0] * shape[1] - len(missing.places) - len(ones.places)
        level = round(np.log((len(ones.places) + 0.5) / (zeros + 0.5)) / STEP)
        rows, columns = (
            Grouping(
                np.zeros(n, dtype=np.int32), np.zeros((1, n), dtype=np.int32), side.ones.counts[None].astype(float)
            )
            for n, side in zip(shape, matrix, strict=True)
        )
        offsets = np.full(shape[0], level), np.zeros(shape[1], dtype=int)
        log_factorials, scratch = gammaln(np.arange(max(shape) + 1) + 1), np.zeros((max(shape) + 1, 6), dtype=np.int64)
        return cls(matrix, offsets, (rows, columns), symmetric, budget, log_factorials, scratch)

    def with_offsets(self, axis: int, offsets: np.ndarray) -> "Background":
        return replace(self, offsets=(self.offsets[0], offsets) if axis else (offsets, self.offsets[1]))

    def with_logits(self, axis: int, logits: np.ndarray) -> "Background":
        """With these logits, and no offsets, for all lines of ``axis``."""
        zeros = np.zeros(self.shape[axis], dtype=int)
        return self.with_offsets(axis, zeros).with_offsets(1 - axis, np.rint(logits / STEP).astype(int))

    def with_groups(
        self, axis: int, group_of: np.ndarray, effects: np.ndarray, batch_of: np.ndarray, batch_effects: np.ndarray
    ) -> "Background":
        """With the lines of ``axis`` in groups, and the rows in batches. Each pair that occurs is a class."""
        if axis or len(batch_effects) == 1:
            return self.with_effects(axis, group_of, effects)
        pairs, class_of = np.unique([group_of, batch_of], axis=1, return_inverse=True)
        return self.with_effects(0, class_of.ravel(), effects[pairs[0]] + batch_effects[pairs[1]])

    def with_effects(self, axis: int, group_of: np.ndarray, effects: np.ndarray) -> "Background":
        """With the lines of ``axis`` in classes that have these effects, as logits, on the lines across."""
        grouped = self.groupings[axis]._replace(group_of=group_of.astype(np.int32))
        members = (group_of == np.arange(len(effects))[:, None]).astype(float)
        ones = self.matrix[axis].ones.sums(members, self.budget)
        across = self.groupings[1 - axis]._replace(effects=np.rint(effects / STEP).astype(np.int32), ones=ones)
        return replace(self, groupings=(across, grouped) if axis else (grouped, across))

    @cached_property
    def shape(self) -> tuple[int, int]:
        return self.matrix[0].shape

    @cached_property
    def totals(self) -> list[np.ndarray]:
        """A cell's logit is ``totals[0][its column's group, its row] + totals[1][its row's group, its column]``."""
        return [
            np.clip(offsets + grouping.effects, -FARTHEST, FARTHEST).astype(np.int32)
            for offsets, grouping in zip(self.offsets, self.groupings, strict=True)
        ]

    @cached_property
    def levels(self) -> list[Levels]:
        return [_levels(self.totals[axis], self.groupings[axis].group_of) for axis in (0, 1)]

    def logits(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        by_row = self.totals[0][self.groupings[1].group_of[columns], rows[:, None]]
        return (by_row + self.totals[1][self.groupings[0].group_of[rows, None], columns]) * STEP


def _levels(totals: np.ndarray, group_of: np.ndarray) -> Levels:
    lowest = totals.min()
    span = totals.max() - lowest + 1
    stride = span * (group_of.max() + 1)
    keys = totals - lowest + span * group_of + stride * np.arange(len(totals))[:, None]
    examples = np.full(stride * len(totals), -1, dtype=np.int32)
    examples[keys] = np.arange(len(group_of), dtype=np.int32)
    numbers = np.concatenate(([0], np.cumsum(examples >= 0))).astype(np.int32)
    return Levels(numbers[::stride].copy(), examples[examples >= 0], numbers[keys])
