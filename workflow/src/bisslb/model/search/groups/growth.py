"""Find the finest groups, by splitting from the top."""

import heapq
import itertools

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.groups.sorting import Sorter


class Growth:
    """Splits the groups with these memberships further, the split with most evidence first."""

    def __init__(self, sample: Sample, memberships: np.ndarray, rng: np.random.Generator) -> None:
        self.sample, self.rng = sample, rng
        self.evidence: list[float] = []  # of the splits made
        self._untried = list(memberships)
        self._whole: list[np.ndarray] = []
        self._splits: list[tuple[float, int, np.ndarray]] = []
        self._order = itertools.count()

    @property
    def leaves(self) -> np.ndarray:
        unsplit = [memberships.sum(axis=0) for *_, memberships in self._splits]
        return np.array(self._whole + unsplit + self._untried)

    @property
    def finished(self) -> bool:
        return not (self._untried or self._splits)

    def grow(self, most_leaves: float) -> None:
        while not self.finished and len(self._whole) + len(self._splits) + len(self._untried) < most_leaves:
            while self._untried and not self.sample.effort.is_spent:
                self._try(self._untried.pop())
            if self._splits:
                loss, _, memberships = heapq.heappop(self._splits)
                self.evidence.append(-loss)
                self._untried += list(memberships)
            elif self._untried:
                break

    def _try(self, weights: np.ndarray) -> None:
        for _ in range(constants.MOST_PEELED):
            sample = self.sample.subset(weights) if weights.sum() > 3.5 else None
            split = Sorter(sample).best_split(self.rng) if sample else None
            if not sample or not split or split.evidence <= 0:
                break
            memberships = np.zeros((2, len(weights)))
            memberships[:, sample.lines] = split.memberships
            if not sample.is_block(*sample.tallies(split.memberships)):
                heapq.heappush(self._splits, (-split.evidence, next(self._order), memberships))
                return
            # The block's lines would hide the groups that they belong to. They rejoin those when all lines are sorted.
            weights = memberships[memberships.sum(axis=1).argmax()]
            if self.sample.effort.is_spent:
                break
        self._whole.append(weights)
