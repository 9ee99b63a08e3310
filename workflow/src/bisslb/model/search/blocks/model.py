"""Blocks, and the model that holds them in the form that the kernels read."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import STEP, Background
from bisslb.model.search.pattern import Lines, Pattern, both_sides, kernel_in_place

# A block's grade is its place in this list: logit effects from 0.8 to 28, each 9% above the last.
AMPLITUDES = np.round(0.8 * 2 ** (np.arange(42) / 8) / STEP).astype(np.int64)
RAISED, LOWERED, MIXED_ROWS, MIXED_COLUMNS, MIXED_BOTH = range(5)  # the kinds of block, by their signs
NO_MEMBERS = np.zeros(0, dtype=np.int64)


class Block(NamedTuple):
    """One local bicluster. A member is coded 2 × index, plus 1 if its sign is negative; codes ascend."""

    rows: np.ndarray
    columns: np.ndarray
    grade: int

    def members(self, axis: int) -> np.ndarray:
        return self.columns if axis else self.rows

    def parts(self, axis: int) -> dict[int, np.ndarray]:
        """The members of each sign present (0 for +, 1 for −), all coded as +."""
        codes = self.members(axis)
        return {sign: codes[codes & 1 == sign] - sign for sign in (0, 1) if np.any(codes & 1 == sign)}

    @property
    def kind(self) -> int:
        mixed_columns = 0 < n_negative(self.columns) < len(self.columns)
        if 0 < n_negative(self.rows) < len(self.rows):
            return MIXED_BOTH if mixed_columns else MIXED_ROWS
        return MIXED_COLUMNS if mixed_columns else LOWERED if (self.rows[0] ^ self.columns[0]) & 1 else RAISED

    @property
    def mirror(self) -> "Block":
        return Block(self.columns, self.rows, self.grade)

    @property
    def is_own_mirror(self) -> bool:
        return self.rows.tobytes() == self.columns.tobytes()

    def key(self) -> tuple[bytes, bytes, int]:
        return self.rows.tobytes(), self.columns.tobytes(), self.grade

    def rough_key(self) -> tuple[int, ...]:
        """A key that usually survives a small change of members."""
        sizes = (int(6 * math.log(len(codes))) for codes in self[:2])
        return self.rows[0] >> 1, self.rows[-1] >> 1, self.columns[0] >> 1, self.columns[-1] >> 1, *sizes


class Members(NamedTuple):
    """One side of several blocks: the k-th has ``codes[starts[k] : starts[k + 1]]``."""

    starts: np.ndarray
    codes: np.ndarray

    @classmethod
    def of(cls, sides: list[np.ndarray]) -> "Members":
        return cls(np.cumsum([0, *map(len, sides)]), np.concatenate([NO_MEMBERS, *sides]))

    def followed_by(self, other: "Members") -> "Members":
        starts = np.concatenate((self.starts, other.starts[1:] + len(self.codes)))
        return Members(starts, np.concatenate((self.codes, other.codes)))


class Costs(NamedTuple):
    """Minus the log prior of a set of like-signed rows, and of columns, by its size; of a grade; and of a kind."""

    parts: tuple[np.ndarray, np.ndarray]
    grades: np.ndarray
    kinds: np.ndarray


@dataclass(slots=True)
class BlockModel:
    """Blocks on a background. One whose amplitude is 0 is switched off. Models never change, but for their ``memo``."""

    background: Background
    costs: Costs
    additive: bool  # whether effects add up in an overlap; if not, the largest raise counts, or else the deepest drop
    members: tuple[Members, Members]
    amplitudes: np.ndarray
    memo: dict = field(default_factory=dict, init=False)

    @property
    def shape(self) -> tuple[int, int]:
        return self.background.shape

    def is_wide(self, block: Block) -> bool:
        return any(len(codes) > constants.WIDE * size for codes, size in zip(block[:2], self.shape, strict=True))

    def uncovered(self) -> tuple[Lines, Lines]:
        """The matrix with the blocks' cells missing."""
        rows, columns = (
            Pattern(members.starts, members.codes >> 1, size).as_array()
            for members, size in zip(self.members, self.shape, strict=True)
        )
        (ones, missing), covered = map(Pattern.as_array, self.background.matrix[0]), rows.T @ columns
        if self.background.symmetric:
            covered = covered + covered.T
        return both_sides(ones > covered, missing + covered)

    def with_blocks(self, blocks: list[Block]) -> "BlockModel":
        members = Members.of([block.rows for block in blocks]), Members.of([block.columns for block in blocks])
        return BlockModel(
            self.background, self.costs, self.additive, members, AMPLITUDES[[block.grade for block in blocks]]
        )

    def with_kind_costs(self, costs: np.ndarray) -> "BlockModel":
        return BlockModel(
            self.background, self.costs._replace(kinds=costs), self.additive, self.members, self.amplitudes
        )

    def without(self, places: list[int]) -> "BlockModel":
        amplitudes = self.amplitudes.copy()
        for place in places:
            amplitudes[place] = 0
        return BlockModel(self.background, self.costs, self.additive, self.members, amplitudes)

    def plus(self, block: Block) -> "BlockModel":
        members = _extended(self.members[0], block.rows), _extended(self.members[1], block.columns)
        amplitudes = np.concatenate((self.amplitudes, AMPLITUDES[block.grade : block.grade + 1]))
        return BlockModel(self.background, self.costs, self.additive, members, amplitudes)


def _extended(members: Members, codes: np.ndarray) -> Members:
    starts = np.empty(len(members.starts) + 1, dtype=np.int64)
    starts[:-1], starts[-1] = members.starts, len(members.codes) + len(codes)
    return Members(starts, np.concatenate((members.codes, codes)))


@kernel_in_place
def n_negative(codes: np.ndarray) -> int:
    count = 0
    for m in range(len(codes)):
        count += codes[m] & 1
    return count


def signs(codes: np.ndarray) -> np.ndarray:
    return 1 - 2 * (codes & 1)


def nearest_grade(amplitude: float) -> int:
    return int(np.abs(AMPLITUDES * STEP - amplitude).argmin())


def opposed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The lines of ``first`` as +, and the other lines of ``second`` as −."""
    return np.sort(np.concatenate((first, np.setdiff1d(second, first, assume_unique=True) + 1)))
