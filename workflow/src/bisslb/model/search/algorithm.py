"""The search, step by step. docs/search.md states the model.

The estimator has set duplicates aside. The batches' effects come first, and then the three steps of ``Search._model``.
``groups`` grows the tree, and ``blocks`` searches for blocks on it or alone. Blocks alone are tried if the tree is
weak, if one amplitude explains its splits or its finest groups, if many rows are empty, or if the margins are even.

Batches are ignored if they differ by no more than chance, or only by their mix of groups, which is tested by growing a
small tree without them. The fit is then the one with groups of rows and no batches. Otherwise their effects are
refitted beside the groups at every step.

The cost follows the ones, since lines with equal offsets share their sums. Only the seeding of blocks visits every
cell, and only in a matrix that is dense and small enough. The numbers behind all these rules are in ``constants``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import STEP, Background
from bisslb.model.search.blocks.backfitting import with_refitted_offsets
from bisslb.model.search.blocks.partition import row_partition
from bisslb.model.search.blocks.rounds import BlockSearch
from bisslb.model.search.blocks.state import State
from bisslb.model.search.budget import Budget
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.groups.splitting import Leaves, Splitter, explain_batches, resorted
from bisslb.model.search.groups.tree import Tree, tree_of
from bisslb.model.search.pattern import Lines
from bisslb.model.search.traits import Traits


class Outcome(NamedTuple):
    """The tree of groups, if there is one, and the blocks on it; a table of values has none.

    ``offsets`` are those of the rows and of the columns, beside the groups' own.
    """

    tree: Tree | None
    batch_effects: np.ndarray
    offsets: list[np.ndarray]
    traits: Traits
    blocks: BlockSearch | None = None
    base_rates_objective: float = 0.0

    @property
    def n_found(self) -> int:
        return (len(self.tree.groups) if self.tree else 0) + (len(self.blocks.state.blocks) if self.blocks else 0)


@dataclass
class GroupSearch:
    """For a tree alone. ``matrix`` is as seen from each of ``axes``, the sides on which groups may lie."""

    matrix: tuple[Lines, ...]
    traits: Traits
    budget: Budget
    batch_of: np.ndarray
    axes: tuple[int, ...]
    max_biclusters: float
    effort: float
    rng: np.random.Generator

    def run(self) -> Outcome:
        self.traits = self.traits.fitted(self.matrix[0], self.batch_of, self.budget)
        batch_effects, tree = self._batch_effects(), self._tree() if self.axes else None
        sample = self._sample(0)
        if not tree:
            return Outcome(None, batch_effects, [sample.offsets, sample.logits], self.traits)
        sizes = tree.memberships.sum(axis=1)
        within_groups = sample.offsets - (tree.memberships @ sample.offsets / sizes) @ tree.memberships
        batch_effects = tree.batch_effects if self.batch_of.any() else batch_effects
        return Outcome(tree, batch_effects, [within_groups, tree.logits], tree.traits)

    def _batch_effects(self) -> np.ndarray:
        """Batches that differ by chance, or only by their mix of groups, have none, and are ignored from here on."""
        sample = self._sample(0) if self.batch_of.any() else None
        if sample and sample.has_batch_effects and not explain_batches(self.groups_across_batches, sample):
            return sample.effects
        n_batches, self.batch_of = self.batch_of.max() + 1, np.zeros_like(self.batch_of)
        return np.zeros((n_batches, self.matrix[0].shape[1]))

    @cached_property
    def groups_across_batches(self) -> Leaves:
        """The rows' groups after a split for each batch, were there no batches."""
        sample = Sample(self.matrix[0], np.zeros_like(self.batch_of), self.budget, self.traits)
        splitter = Splitter(sample, self.rng, leaves_blocks=False)
        splitter.split(min(self.batch_of.max() + 1, constants.MOST_SPLITS // 4), constants.LEAST_SPLIT_SHARE)
        return resorted(sample, splitter.groups) if splitter.evidence else Leaves(sample, *np.ones((2, 1, len(sample))))

    def _tree(self) -> Tree | None:
        """On the side whose first splits have most evidence."""
        streams = self.rng.spawn(2)
        splitters = {axis: Splitter(self._sample(axis), streams[axis], self.traits.is_binary) for axis in self.axes}
        for splitter in splitters.values():
            splitter.split(constants.SCOUTED_SPLITS, 0)
        rows, columns = (sum(splitters[axis].evidence) if axis in splitters else -np.inf for axis in (0, 1))
        axis = int(columns > constants.COLUMN_HANDICAP * rows + constants.COLUMN_FEE)
        splitter = splitters[axis]
        if not splitter.evidence or self._sets_off_small_blocks(splitter, axis):
            return None
        most_splits = min(constants.MOST_SPLITS * max(self.effort, 1), self.max_biclusters + 1)
        splitter.split(most_splits, constants.LEAST_SPLIT_SHARE / max(self.effort, 0.3))  # more would cost main groups
        tree = tree_of(resorted(splitter.sample, splitter.groups), axis, self.max_biclusters, streams[axis], False)
        return tree._replace(complete=tree.complete and splitter.finished) if tree else None

    def _sets_off_small_blocks(self, splitter: Splitter, axis: int) -> bool:
        return False

    def _sample(self, axis: int) -> Sample:
        if axis:
            return Sample(self.matrix[1], np.zeros(self.matrix[1].shape[0], dtype=int), self.budget)
        return Sample(self.matrix[0], self.batch_of, self.budget, self.traits)


@dataclass
class Search(GroupSearch):
    """For a tree and blocks, in a matrix of 0 and 1. ``background`` has one rate for all cells."""

    background: Background
    max_rounds: int
    report: Callable[[State], None]

    def run(self) -> Outcome:
        batch_effects = self._batch_effects()
        if self.batch_of.any():
            self.background = self.background.with_effects(0, self.batch_of, batch_effects)
        tree, blocks = self._model()
        if tree and self.batch_of.any():
            batch_effects = tree.batch_effects
        offsets = [offsets * STEP for offsets in blocks.state.model.background.offsets]
        return Outcome(tree, batch_effects, offsets, self.traits, blocks, self._base_rates.objective)

    def _model(self) -> tuple[Tree | None, BlockSearch]:
        # 1. Grow a tree of groups. Unless it may be blocks in disguise, it is the model, with blocks on top.
        tree = self._tree() if self.axes else None
        if tree and not tree.may_be_blocks and not self._has_even_margins(tree):
            return tree, self._blocks_on(tree)

        # 2. Search for blocks alone. If they divide the rows among them, they are groups after all.
        alone = self._blocks_alone
        labels = row_partition(alone.state, alone.evidence) if 0 in self.axes else None
        if labels is not None and alone.explained > (1 - constants.LITTLE) * (tree.evidence if tree else 0):
            groups = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
            flat = tree_of(resorted(self._sample(0), groups), 0, self.max_biclusters, self.rng, is_flat=True)
            if flat and len(flat.groups) == min(len(groups), self.max_biclusters):  # or it would merge two blocks' rows
                return flat, self._blocks_on(flat)
            tree = tree if tree and tree.axis == 0 else None  # groups of columns would say nothing of those rows

        # 3. Otherwise keep the model that explains more.
        if tree:
            on_tree = self._blocks_on(tree)
            if not _blocks_win(alone, on_tree.explained):
                return tree, on_tree
        return None, alone

    def _sets_off_small_blocks(self, splitter: Splitter, axis: int) -> bool:
        """Whether the first splits only set off a few lines each, which small blocks explain better."""
        *small, _ = sorted(splitter.groups, key=len)
        if len(small[-1]) > constants.WIDE / 2 * len(splitter.sample):
            return False
        alone, set_off = self._blocks_alone, np.concatenate(small)
        shares = [np.isin(block.members(axis) >> 1, set_off).mean() for block in alone.state.blocks]
        return not alone.has_wide_blocks and np.dot(shares, alone.evidence) > sum(splitter.evidence)

    def _has_even_margins(self, tree: Tree) -> bool:
        """Real groups come with base rates that differ, whereas blocks with both signs leave the margins even."""
        return self._base_rates.objective - State.empty(self.background).objective < constants.LITTLE * tree.evidence

    @cached_property
    def _base_rates(self) -> State:
        """The model without groups or blocks."""
        empty = State.empty(self.background)
        return max(with_refitted_offsets(empty.model, [], flat=False), empty, key=lambda state: state.objective)

    def _blocks_on(self, tree: Tree) -> BlockSearch:
        homes, effects = tree.memberships.argmax(axis=0), tree.effects + tree.offsets[:, None]
        background = self.background.with_groups(tree.axis, homes, effects, self.batch_of, tree.batch_effects)
        state = with_refitted_offsets(State.empty(background.with_logits(tree.axis, tree.logits)).model, [], flat=False)
        # The groups' effects are fixed from here on, and count for their evidence rather than for their fit.
        search = self._block_search(state, state.objective - tree.evidence, len(tree.splits))
        search.flat = False
        search.finish(self.max_rounds if len(tree.groups) < self.max_biclusters else 0)
        return search

    @cached_property
    def _blocks_alone(self) -> BlockSearch:
        """Free offsets absorb part of every block, and one offset for all makes blocks of base rates.

        So the search opens with one offset. Where its blocks explain less than offsets do, or are wide, it opens again
        with free ones, and the better opening goes on.
        """
        starts = State.empty(self.background), self._base_rates
        flat, free = (self._block_search(state, self._base_rates.objective, 0) for state in starts)
        flat.is_opening, free.is_opening, free.flat = True, True, False
        rounds = min(constants.IDLE_ROUNDS, self.max_rounds)
        if free.largest_deviation:
            flat.run(1, passes=1)
        if flat.explained > 0:
            flat.run(rounds, passes=2)
            flat.free_offsets()
        if flat.flat or flat.has_wide_blocks:
            free.run(rounds, passes=2)
        search = max(free, flat, key=lambda search: search.explained)
        search.finish(self.max_rounds)
        return search

    def _block_search(self, state: State, baseline: float, n_splits: int) -> BlockSearch:
        # A few more blocks than were asked for let the last places be won rather than taken first.
        max_blocks = 2 * self.max_biclusters + constants.FEW_BLOCKS
        # A network's small complexes are what its users look for, and they are quickly found.
        least_share = 0 if self.background.symmetric else constants.LEAST_BLOCK_SHARE / self.effort
        return BlockSearch(state, baseline, n_splits, max_blocks, least_share, self.rng.spawn(1)[0], self.report)


def _blocks_win(alone: BlockSearch, rival: float) -> bool:
    """Each model can mimic the other, so a near tie goes to blocks only if they need no offsets.

    Blocks that need offsets and hold nearly every row are pieces of groups, such as the gene clusters of lineages.
    """
    model = alone.state.model
    if (
        alone.largest_deviation
        and len(np.unique(model.members[0].codes >> 1)) > (1 - constants.MOST_ASTRAY) * model.shape[0]
    ):
        return False
    return alone.explained > rival * (1 + constants.LEAST_LEAD if alone.largest_deviation else 1 - constants.LITTLE)
