"""The search, step by step. docs/search.md states the model and gives the reasons."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import Background
from bisslb.model.search.blocks.backfitting import with_refitted_offsets
from bisslb.model.search.blocks.rounds import BlockSearch
from bisslb.model.search.blocks.state import State
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.groups.splitting import Splitter, split_of
from bisslb.model.search.groups.tree import Tree, tree_of
from bisslb.model.search.pattern import Lines


class Outcome(NamedTuple):
    """The blocks, and the tree of groups beneath them if there is one."""

    blocks: BlockSearch
    tree: Tree | None
    batch_effects: np.ndarray
    base_rates_objective: float


@dataclass
class Search:
    """``background`` has one rate for all cells. ``axes`` are the sides on which groups may lie."""

    background: Background
    batch_of: np.ndarray
    axes: tuple[int, ...]
    max_biclusters: float
    max_rounds: int
    effort: float
    rng: np.random.Generator
    report: Callable[[State], None]

    def run(self) -> Outcome:
        # 1. Give each batch its own base rates.
        batch_effects = np.zeros((1, self.background.shape[1]))
        if self.batch_of.any():
            batch_effects = self._sample(self.background.matrix, 0).effects
            self.background = self.background.with_effects(0, self.batch_of, batch_effects)

        # 2. Search for blocks alone. Wide ones take long and are mostly pieces of groups, so only a few are tried.
        alone = self._blocks_alone(constants.TRIAL_CELLS if self.axes else math.inf)
        if not self.axes or self._leaves_only_noise(alone):
            return Outcome(alone, None, batch_effects, alone.baseline)

        # 3. Grow a tree of groups, and search for blocks on top of it.
        tree = self._tree()
        on_tree = self._blocks_on(tree) if tree else None

        # 4. If blocks rival the groups, search for blocks alone in full.
        if not alone.finished and not (tree and on_tree and _groups_lead(tree, on_tree, alone)):
            alone = max(self._blocks_alone(math.inf), alone, key=lambda search: search.explained)
            if not alone.finished:  # the trial had the better start
                alone.finish(self.max_rounds)

        # 5. Keep the better model.
        if tree and on_tree and not _blocks_win(alone, on_tree.explained):
            return Outcome(on_tree, tree, batch_effects if tree.axis else tree.batch_effects, alone.baseline)
        return Outcome(alone, None, batch_effects, alone.baseline)

    def _blocks_alone(self, wide_cells: float) -> BlockSearch:
        """Free offsets absorb part of every block, and one offset for all makes blocks of base rates.

        So the search opens with one offset. Where its blocks explain less than offsets do, or are wide, it opens again
        with free ones, and the better opening goes on. Each may try wide blocks up to ``wide_cells`` cells in all.
        """
        empty, budget = State.empty(self.background), self.background.budget
        fitted = max(with_refitted_offsets(empty.model, [], flat=False), empty, key=lambda state: state.objective)
        flat, free = (self._block_search(state, fitted.objective, 0) for state in (empty, fitted))
        flat.is_opening, free.is_opening, free.flat = True, True, False
        rounds = min(constants.IDLE_ROUNDS, self.max_rounds)
        if free.largest_deviation:
            with budget.trial(wide_cells):
                flat.run(1, passes=1)
        if flat.explained > 0:
            with budget.trial(wide_cells):
                flat.run(rounds, passes=2)
                flat.free_offsets()
        with budget.trial(wide_cells):
            if flat.flat or flat.has_wide_blocks:
                free.run(rounds, passes=2)
            search = max(free, flat, key=lambda search: search.explained)
            search.finish(self.max_rounds)
        return search

    def _leaves_only_noise(self, blocks: BlockSearch) -> bool:
        """Whether the search ended with small blocks, and the cells outside them show no split worth a tree."""
        model = blocks.state.model
        covered = max(len(np.unique(model.members[axis].codes >> 1)) / model.shape[axis] for axis in (0, 1))
        if not blocks.finished or blocks.has_wide_blocks or covered > constants.NEARLY_ALL:
            return False
        uncovered = model.uncovered()
        least = constants.LITTLE * blocks.explained / (len(blocks.state.blocks) + 1)
        samples = (self._sample(uncovered, axis) for axis in self.axes)
        splits = (split_of(sample, np.arange(len(sample)), self.rng, tries=1) for sample in samples)
        return not any(split and split.evidence > least for split in splits)

    def _tree(self) -> Tree | None:
        """On the side whose first splits have most evidence."""
        matrix = self.background.matrix
        splitters = [Splitter(self._sample(matrix, axis), axis, self.rng.spawn(1)[0]) for axis in self.axes]
        for splitter in splitters:
            splitter.split(constants.SCOUTED_SPLITS, 0)
        best = max(splitters, key=lambda splitter: sum(splitter.evidence) / constants.COLUMN_HANDICAP**splitter.axis)
        most_splits = min(constants.MOST_SPLITS * max(self.effort, 1), self.max_biclusters + 1)
        least_share = constants.LEAST_SPLIT_SHARE / max(self.effort, 0.3)  # any more would cost main groups
        best.split(most_splits, least_share)
        if self.batch_of.any() and best.evidence:
            # A batch's effects absorb part of a group that only it has, so the first splits scatter that group.
            best.reopen()
            best.split(most_splits, least_share)
        return tree_of(best, self.max_biclusters) if best.evidence else None

    def _blocks_on(self, tree: Tree) -> BlockSearch:
        homes, effects = tree.memberships.argmax(axis=0), tree.effects + tree.levels[:, None]
        background = self.background.with_groups(tree.axis, homes, effects, self.batch_of, tree.batch_effects)
        state = with_refitted_offsets(State.empty(background.with_logits(tree.axis, tree.logits)).model, [], flat=False)
        # The groups' effects are fixed from here on, and count for their evidence rather than for their fit.
        search = self._block_search(state, state.objective - tree.evidence, len(tree.splits))
        search.flat = False
        search.finish(self.max_rounds if len(tree.groups) < self.max_biclusters else 0)
        return search

    def _block_search(self, state: State, baseline: float, n_splits: int) -> BlockSearch:
        # A few more blocks than were asked for let the last places be won rather than taken first.
        max_blocks = 2 * self.max_biclusters + constants.FEW_BLOCKS
        # A network's small complexes are what its users look for, and they are quickly found.
        least_share = 0 if self.background.symmetric else constants.LEAST_BLOCK_SHARE / self.effort
        return BlockSearch(state, baseline, n_splits, max_blocks, least_share, self.rng.spawn(1)[0], self.report)

    def _sample(self, matrix: tuple[Lines, Lines], axis: int) -> Sample:
        batch_of = np.zeros(matrix[axis].shape[0], dtype=int) if axis else self.batch_of
        return Sample(matrix[axis], batch_of, self.background.budget)


def _groups_lead(tree: Tree, on_tree: BlockSearch, alone: BlockSearch) -> bool:
    """Whether the tree beats the first blocks alone, even had they found the strongest block on top of it too.

    A trial reaches only a few blocks of a large matrix, so splits that look like blocks leave the question open.
    """
    if tree.block_evidence > constants.LITTLE * tree.evidence:
        return False
    strongest = max(map(on_tree.state.evidence, on_tree.state.blocks), default=0)
    reach = alone.explained + strongest
    return not _blocks_win(alone, tree.evidence) and reach < (1 + constants.LITTLE) * tree.evidence


def _blocks_win(alone: BlockSearch, rival: float) -> bool:
    """Each model can mimic the other, so a near tie goes to blocks only if they need no offsets."""
    if abs(alone.explained - rival) < constants.LITTLE * rival:
        return not alone.largest_deviation
    return alone.explained > rival
