"""Arrange the finest groups in a tree, from the bottom up, and read off its effects."""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.groups.sorting import Sorter, are_peopled
from bisslb.model.search.groups.tally import Tally, distance, own_share


@dataclass(eq=False)
class Group:
    """A node of the tree. ``evidence`` is that of its split into ``children``, if it has any."""

    memberships: np.ndarray
    tally: Tally
    children: list["Group"] = field(default_factory=list)
    evidence: float = 0.0

    @property
    def total_evidence(self) -> float:
        return self.evidence + sum(child.total_evidence for child in self.children)

    def leaves(self) -> list["Group"]:
        return [leaf for child in self.children for leaf in child.leaves()] or [self]

    def splits(self) -> Iterator["Group"]:
        """The groups that are split, each after its parent, and otherwise by evidence."""
        waiting, order = [(0.0, 0, self)] if self.children else [], itertools.count(1)
        while waiting:
            group = heapq.heappop(waiting)[2]
            yield group
            for child in group.children:
                if child.children:
                    heapq.heappush(waiting, (-child.evidence, next(order), child))


def resorted(sorter: Sorter, memberships: np.ndarray) -> np.ndarray:
    """Let every line choose among all groups, so that no early split has the last word."""
    for step in range(constants.RESORTING_STEPS):
        if len(memberships) < 2 or (step and sorter.sample.effort.is_spent):
            break
        before, memberships = memberships, sorter.step(memberships)
        if step == 2 and len(memberships) > 2:
            # By now a piece of a block has drawn the block's other lines out of all groups.
            tallies = sorter.sample.tallies(memberships)
            whole = sum(tallies[1:], tallies[0])
            blocks = np.array([sorter.sample.is_block(tally, whole - tally) for tally in tallies])
            blocks[memberships.sum(axis=1).argmax()] = False
            memberships[blocks] = 0
        if not (kept := are_peopled(memberships)).all():
            memberships = memberships[kept]
        elif np.abs(memberships - before).sum() < 0.1 + 0.002 * before.shape[1]:
            break
    memberships = memberships + 1e-12 * memberships.sum(axis=1, keepdims=True) * (memberships.sum(axis=0) == 0)
    return memberships / memberships.sum(axis=0)


def joined(sorter: Sorter, memberships: np.ndarray) -> Group:
    """The root that comes of joining the two nearest groups in turn. A split stays if its branch has evidence."""
    sample = sorter.sample
    groups = list(map(Group, memberships, sample.tallies(memberships)))
    sample.effort.spend(len(groups) ** 2 * (50_000 + 25 * sample.matrix.shape[1]))
    distances = {(a, b): distance(a.tally, b.tally) for a, b in itertools.combinations(groups, 2)}
    while distances:
        pair = first, second = min(distances, key=distances.__getitem__)
        split = sorter.weighed(
            np.array([first.memberships, second.memberships]), sample.contrast(first.tally, second.tally)
        )
        children = sorted(pair, key=lambda child: child.memberships.sum())
        parent = Group(first.memberships + second.memberships, first.tally + second.tally, children, split.evidence)
        if parent.total_evidence <= 0:
            parent = Group(parent.memberships, parent.tally)
        groups = [group for group in groups if group not in pair]
        distances = {key: value for key, value in distances.items() if key[0] not in pair and key[1] not in pair}
        distances |= {(group, parent): distance(group.tally, parent.tally) for group in groups}
        groups.append(parent)
    return groups[0]


def lineage(root: Group) -> tuple[dict[Group, Group], set[Group]]:
    """Each group's nearest ancestor with effects of its own, and the groups that have none.

    A binary tree must join equal siblings in some order. Such a *union* is no more than the sum of its parts.
    """
    parents, unions = dict.fromkeys(root.children, root), set()
    for group in itertools.islice(root.splits(), 1, None):
        parent, (first, second) = parents[group], group.children
        if parent is not root:
            others = parent.tally - group.tally, root.tally - parent.tally
            if own_share(first.tally, second.tally, *others) < constants.OWN_SHARE:
                unions.add(group)
        parents[first] = parents[second] = parent if group in unions else group
    return parents, unions
