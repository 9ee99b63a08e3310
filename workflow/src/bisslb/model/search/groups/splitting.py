"""Find the finest groups: split from the top, and then let every row choose among all of them."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import entr

from bisslb.model.search import constants
from bisslb.model.search.groups.contrast import Contrast
from bisslb.model.search.groups.main_groups import priority
from bisslb.model.search.groups.mixture import Mixture, has_members, is_block
from bisslb.model.search.groups.sample import Sample


class Leaves(NamedTuple):
    """The finest groups of a sample: each row's probability of each, and its log likelihood there."""

    sample: Sample
    memberships: np.ndarray
    log_likelihoods: np.ndarray


class Splitter:
    """Splits a sample, and then its parts, the broad and strong splits first. ``evidence`` lists those made."""

    def __init__(self, sample: Sample, rng: np.random.Generator, leaves_blocks: bool = True) -> None:
        self.sample, self.rng, self.leaves_blocks = sample, rng, leaves_blocks
        self.evidence: list[float] = []
        self._whole: list[np.ndarray] = []
        self._untried = [np.arange(len(sample))]
        self._waiting: list[tuple[float, int, float, list[np.ndarray]]] = []

    @property
    def finished(self) -> bool:
        return not (self._untried or self._waiting)

    def split(self, most_splits: float, least_share: float) -> None:
        """Go on up to so many splits. None is looked for beneath one with less than this share of the evidence."""
        while not self.finished and len(self.evidence) < most_splits:
            while self._untried and not self.sample.budget.is_late:
                self._try(self._untried.pop())
            if not self._waiting:
                break
            *_, evidence, sides = heapq.heappop(self._waiting)
            self.evidence.append(evidence)
            # The largest is left out, or a split between two species would end the search within each.
            adds_little = evidence < least_share * (sum(self.evidence) - max(self.evidence))
            (self._whole if adds_little else self._untried).extend(sides)

    @property
    def groups(self) -> list[np.ndarray]:
        """The rows of each finest group so far. Rows that were set aside are in none."""
        return self._whole + self._untried + [np.concatenate(sides) for *_, sides in self._waiting]

    def _try(self, rows: np.ndarray) -> None:
        for _ in range(constants.ITERATIONS):
            subset = self.sample.subset(rows)
            split = Mixture(subset[0]).split(self.rng, thorough=2 * len(rows) > len(self.sample)) if subset else None
            if not (subset and split):
                break
            sides = [subset[1][split.memberships.argmax(axis=0) == side] for side in (0, 1)]
            if not (self.leaves_blocks and is_block(len(sides[0]), split.contrast)):
                rank = -priority(split.evidence, len(sides[0]))
                heapq.heappush(self._waiting, (rank, rows[0], split.evidence, sides))
                return
            # The block's rows would hide the groups that they belong to. They rejoin those when all rows are sorted.
            rows = np.setdiff1d(rows, sides[0])
        self._whole.append(rows)


def resorted(sample: Sample, groups: list[np.ndarray]) -> Leaves:
    """After EM among all ``groups``, so that no early split has the last word."""
    memberships = np.zeros((len(groups), len(sample)))
    for weights, rows in zip(memberships, groups, strict=True):
        weights[rows] = 1
    sample = sample.within(memberships.argmax(axis=0))
    for step in range(constants.RESORTING_STEPS):
        # Rows that were set aside are in no group yet.
        sample = sample.given_groups(np.where(memberships.any(axis=0), memberships.argmax(axis=0), -1))
        profiles = [Contrast(group, sample.whole - group).profile(0) for group in sample.counts(memberships)]
        before, (memberships, scores) = memberships, Mixture(sample).step(profiles, memberships)
        kept = has_members(memberships[:, sample.is_informative])
        kept[memberships.sum(axis=1).argmax()] = True
        if kept.all() and step and np.abs(memberships - before).sum() < constants.SETTLED * len(sample):
            break
        memberships, scores = memberships[kept], scores[kept]
        if len(memberships) == 1 or sample.budget.is_late:
            break
    lost = np.flatnonzero(memberships.sum(axis=0) == 0)
    memberships[scores[:, lost].argmax(axis=0), lost] = 1
    return Leaves(sample, memberships / memberships.sum(axis=0), scores)


def explain_batches(groups: Leaves, batched: Sample) -> bool:
    """Whether ``groups``, which were found without the batches, leave those no effects of their own.

    Groups that are the batches would. So shared groups must tie all batches together, and rows must clearly lie outside
    their batch's commonest group.
    """
    homes, rows = groups.memberships.argmax(axis=0), np.arange(len(batched))
    counts = np.zeros((len(batched.effects), len(groups.memberships)))
    np.add.at(counts, (batched.batch_of, homes), 1)
    shared = counts > np.maximum(constants.FILLED / 3 * counts.sum(axis=0), 1)
    if connected_components(shared @ shared.T)[0] > 1:
        return False
    usual = counts.argmax(axis=1)[batched.batch_of]
    gain = np.sum(groups.log_likelihoods[homes, rows] - groups.log_likelihoods[usual, rows])
    naming = entr(counts).sum() - entr(counts.sum(axis=1)).sum()
    return gain > 2 * naming + constants.FIRST_FEE and not batched.given_groups(homes).has_batch_effects
