"""The arrays that the search's kernels read. A *line* is a row or a column.

Logits are whole multiples of ``STEP``. That turns every logarithm into a table look-up, and lets lines
with the same offset share one sum, which is why no kernel visits all I × J cells.
"""

import math
from typing import NamedTuple

import numpy as np

STEP = 1 / 32
# A bicluster's grade is its place in this list: logit effects from 0.8 to 28, each 9% above the last.
AMPLITUDES = np.round(0.8 * 2 ** (np.arange(42) / 8) / STEP).astype(np.int64)
RAISED, LOWERED, MIXED_ROWS, MIXED_COLUMNS, MIXED_BOTH = range(5)  # the kinds of bicluster, by their signs


class Block(NamedTuple):
    """One bicluster. A member is coded 2 × index, plus 1 if its sign is negative; codes ascend."""

    rows: np.ndarray
    columns: np.ndarray
    grade: int

    def members(self, axis: int) -> np.ndarray:
        return self.columns if axis else self.rows

    def parts(self, axis: int) -> dict[int, np.ndarray]:
        """The members of each sign present (0 for +, 1 for −), all coded as +."""
        codes = self.members(axis)
        return {sign: codes[codes & 1 == sign] - sign for sign in (0, 1) if np.any(codes & 1 == sign)}

    def key(self) -> tuple[bytes, bytes, int]:
        return self.rows.tobytes(), self.columns.tobytes(), self.grade

    def sketch(self) -> tuple[int, ...]:
        """A key that usually survives a small change of members."""
        sizes = (int(6 * math.log(len(codes))) for codes in self[:2])
        return self.rows[0] >> 1, self.rows[-1] >> 1, self.columns[0] >> 1, self.columns[-1] >> 1, *sizes


class Side(NamedTuple):
    """The rows, or the columns: their data, offsets, memberships and prior."""

    ones_start: np.ndarray
    ones: np.ndarray
    missing_start: np.ndarray
    missing: np.ndarray
    offsets: np.ndarray
    levels: np.ndarray  # the distinct offsets
    level_of: np.ndarray  # each line's place in `levels`
    members_start: np.ndarray
    members: np.ndarray
    part_costs: np.ndarray  # minus the log prior of a set of like-signed members, by its size
    log_factorials: np.ndarray

    def with_offsets(self, offsets: np.ndarray) -> "Side":
        levels, level_of = np.unique(offsets, return_inverse=True)
        return self._replace(offsets=offsets, levels=levels, level_of=level_of)

    def with_members(self, members: list[np.ndarray]) -> "Side":
        starts = np.cumsum([0, *map(len, members)])
        return self._replace(members_start=starts, members=np.concatenate([NO_MEMBERS, *members]))


class Scene(NamedTuple):
    """The data and a model of it. A bicluster whose amplitude is 0 is switched off."""

    rows: Side
    columns: Side
    amplitudes: np.ndarray
    additive: bool  # whether effects add up in an overlap; if not, the largest raise counts, or else the deepest drop
    grade_costs: np.ndarray
    kind_costs: np.ndarray

    def side(self, axis: int) -> Side:
        return self.columns if axis else self.rows

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.offsets), len(self.columns.offsets)

    def with_blocks(self, blocks: list[Block]) -> "Scene":
        return self._replace(
            rows=self.rows.with_members([block.rows for block in blocks]),
            columns=self.columns.with_members([block.columns for block in blocks]),
            amplitudes=AMPLITUDES[[block.grade for block in blocks]],
        )

    def without(self, places: list[int]) -> "Scene":
        amplitudes = self.amplitudes.copy()
        for place in places:
            amplitudes[place] = 0
        return Scene(self.rows, self.columns, amplitudes, *self[3:])

    def plus(self, block: Block) -> "Scene":
        amplitudes = np.concatenate((self.amplitudes, AMPLITUDES[block.grade : block.grade + 1]))
        return Scene(_extended(self.rows, block.rows), _extended(self.columns, block.columns), amplitudes, *self[3:])


NO_MEMBERS = np.zeros(0, dtype=np.int64)


def _extended(side: Side, members: np.ndarray) -> Side:
    starts = np.concatenate((side.members_start, side.members_start[-1:] + len(members)))
    return Side(*side[:7], starts, np.concatenate((side.members, members)), *side[9:])


def signs(codes: np.ndarray) -> np.ndarray:
    return 1 - 2 * (codes & 1)


def nearest_grade(amplitude: float) -> int:
    return int(np.abs(AMPLITUDES * STEP - amplitude).argmin())


def opposed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The lines of ``first`` as +, and the other lines of ``second`` as −."""
    return np.sort(np.concatenate((first, np.setdiff1d(second, first, assume_unique=True) + 1)))
