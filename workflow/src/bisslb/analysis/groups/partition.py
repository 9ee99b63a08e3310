"""The groups that a user asks for in place of the search's own: a level, and groups to split or to merge."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Literal, Self

from bisslb.analysis.groups.tree import GroupTree, Leaves
from bisslb.errors import InputError
from bisslb.io.parts import option

GroupName = str | int  # a short name, a number among the biclusters, or the user's name
GroupNames = GroupName | Sequence[GroupName] | None
GroupSets = GroupName | Sequence[GroupName | Sequence[GroupName]] | None
LEVELS = ("broad", "main", "fine")
_MOST_LISTED = 12


@dataclass(frozen=True)
class Partition:
    """It starts from ``n_groups``, a ``level`` or the given ``groups``. Splits come next, and merges last."""

    n_groups: int | Literal["auto"] | None = None
    level: str | None = None
    split: GroupNames = None
    merge: GroupSets = None
    groups: GroupNames = None

    @property
    def given(self) -> list[str]:
        """The options that ask for other groups than the search's own."""
        return [name for name, value in vars(self).items() if _as_list(value) not in ([], ["auto"], ["main"])]

    def check(self, model: Any) -> None:
        """What can be known before ``model`` is fitted."""
        count = self.n_groups
        if count not in (None, "auto") and (isinstance(count, bool) or not isinstance(count, Integral) or count < 2):
            raise InputError(f"{option('n_groups')} must be a whole number, 2 or more, not {count!r}")
        if self.level not in (None, *LEVELS):
            raise InputError(f"{option('level')} must be broad, main or fine, not {self.level!r}")
        if len(starts := [name for name in ("n_groups", "level", "groups") if getattr(self, name) is not None]) > 1:
            raise InputError(f"give either {option(starts[0])} or {option(starts[1])}, not both")
        if any(len(names) < 2 for names in group_sets(self.merge)):
            raise InputError(f"{option('merge')} takes two or more groups, as in A,B")
        if self.given and not model.finds_groups:
            raise InputError(f"{option(self.given[0])} needs a tree of groups, which only BiSSLB-Search finds")

    def after(self, record: Mapping[str, Any]) -> Self:
        """Without a start of its own, it goes on from the groups of the result that has this ``run.json``."""
        if self.n_groups is None and self.level is None and self.groups is None:
            return replace(self, n_groups=record.get("n_groups"), groups=record.get("groups"))
        return self

    def of(self, tree: GroupTree, names: Mapping[str, str]) -> list[Leaves]:
        """The groups, the largest first. ``names`` has the user's names, by short name or number."""
        groups = self._start(tree)
        for name in _flattened(self.split):
            group = find_group(name, tree, names, "split")
            parts = tree.children.get(group) or tree.branches(group)
            if len(parts) == 1:
                raise InputError(f"{option('split', name)}: the search found no finer groups in {tree.name(group)}")
            groups = _set_off(groups, parts, tree)
        for merged in group_sets(self.merge):
            whole = frozenset().union(*(find_group(name, tree, names, "merge") for name in merged))
            if whole == tree.root:
                raise InputError(f"{option('merge', ','.join(merged))} would leave one group of everything")
            groups = _set_off(groups, [whole], tree)
        return groups

    def _start(self, tree: GroupTree) -> list[Leaves]:
        if self.groups is not None:
            groups = [find_group(name, tree, {}, "groups") for name in _flattened(self.groups)]
            if len(groups) < 2 or sorted(leaf for group in groups for leaf in group) != sorted(tree.root):
                raise InputError("groups must be two or more that together hold every line once")
            return groups
        if self.n_groups is None or self.n_groups == "auto":
            return tree.cut(int(tree.hierarchy.levels[LEVELS.index(self.level or "main")]))
        try:
            return tree.cut(self.n_groups)
        except InputError as error:
            raise InputError(f"{option('n_groups', self.n_groups)}: {error}") from error


def find_group(name: str, tree: GroupTree, names: Mapping[str, str], flag: str) -> Leaves:
    """By its short name, its number, or one of the user's ``names``."""
    found = {tree.find(name), *(tree.find(key) for key, own in names.items() if own == name)}
    groups = tree.by_size(filter(None, found))
    if len(groups) == 1:
        return groups[0]
    if groups:
        choices = " or ".join(f"{tree.key(group)} for {tree.name(group)}" for group in groups)
        raise InputError(f"{option(flag)}: several groups go by the name {name!r}; give a number instead: {choices}")
    known = ", ".join(map(tree.name, tree.main[:_MOST_LISTED])) + ", …" * (len(tree.main) > _MOST_LISTED)
    raise InputError(
        f"{option(flag)}: there is no group {name!r}; the search's main groups are {known}, "
        "and biclusters.tsv has the short names of the finer ones"
    )


def group_sets(given: GroupSets) -> list[list[str]]:
    """One set from "A,B" or ["A", "B"], and several from ["A,B", "C,D"] or a list of lists."""
    sets = [item.split(",") if isinstance(item, str) else _as_list(item) for item in _as_list(given)]
    sets = [[str(name).strip() for name in names] for names in sets]
    return [[name for (name,) in sets]] if sets and all(len(names) == 1 for names in sets) else sets


def _flattened(given: GroupNames) -> list[str]:
    return [name for names in group_sets(given) for name in names]


def _as_list(value: Any) -> list[Any]:
    return (
        [] if value is None else list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    )


def _set_off(groups: list[Leaves], parts: list[Leaves], tree: GroupTree) -> list[Leaves]:
    """``parts``, and what they leave of ``groups``."""
    return tree.by_size(filter(None, [*(group.difference(*parts) for group in groups), *parts]))
