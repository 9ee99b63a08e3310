"""The short names of groups, and the user's own names for them."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any

from bisslb.analysis.groups.main import MainGroups, main_groups_of
from bisslb.analysis.groups.partition import Partition
from bisslb.analysis.known.sheets import AnyPath, read_rows, without_row_numbers
from bisslb.errors import InputError
from bisslb.io.parts import shown
from bisslb.structure import Structure

GivenNames = AnyPath | Mapping[Any, str] | None
_SHORT_NAME = r"[A-Z]{1,2}\d*"
_GROUP = re.compile(
    rf"(?:(?:bicluster|group)[ _]?)?(?:(\d{{1,9}})(?:\.0)?|(?!ID$|N[OR]$)({_SHORT_NAME}(?:\+{_SHORT_NAME})*))",
    re.IGNORECASE,
)


def named_groups(structure: Structure, partition: Partition, names: Mapping[str, str]) -> MainGroups | None:
    """The main groups. ``structure`` gets the short names of all groups, and the user's ``names`` for them.

    A name that could be taken for another group's gets its number too: 'T cells (4)'.
    """
    main = main_groups_of(structure, partition, names)
    if main is not None and main.tree is not None:
        groups = main.tree.listed | dict(zip(main.biclusters.tolist(), main.groups, strict=True))
        structure.short_names = {k: main.tree.name(group) for k, group in groups.items()}
    place_of = {_key(k, structure): k for k in (*range(len(structure)), *structure.short_names)}
    settled = settled_names(names, structure, main)
    if main is not None and main.in_tree and _count_the_main_groups(names, main):
        numbers = ", ".join(f"{structure.short_name(k)} is {k + 1}" for k in main.biclusters[:3].tolist())
        warnings.warn(
            f"group_names: 1 to {len(main)} are numbers in biclusters.tsv, where {numbers}; "
            "to name the main groups in their order, give their short names",
            stacklevel=3,
        )
    own = {place_of[key]: name for key, name in settled.items() if key in place_of}
    uses = Counter(own.get(k, str(k + 1)) for k in place_of.values())
    structure.group_names = {k: name if uses[name] == 1 else f"{name} ({k + 1})" for k, name in own.items()}
    return main


def settled_names(names: Mapping[str, str], structure: Structure, main: MainGroups | None) -> dict[str, str]:
    """``names`` by keys that hold in every cut: a listed bicluster's number, and any other group's short name.

    Of two names for one group the later counts, and an empty one takes the earlier away.
    """
    tree, settled = main and main.tree, {}
    place_of = {name: k for k, name in structure.short_names.items()}
    for key, name in names.items():
        if key.isdecimal() and (int(key) <= len(structure) or int(key) - 1 in structure.short_names):
            settled[_key(int(key) - 1, structure)] = name
        elif not tree and key in place_of:
            settled[str(place_of[key] + 1)] = name
        elif tree and (group := tree.find(key)):
            settled[tree.key(group)] = name
        else:
            warnings.warn(f"group_names: the result has no group {key}, so its name is not used", stacklevel=4)
    return {key: name for key, name in settled.items() if name}


def read_group_names(given: GivenNames, encoding: str | None = None) -> dict[str, str]:
    """Names by the short names or the numbers of their groups, from a mapping or from a table of two columns."""
    if given is None or isinstance(given, Mapping):
        lines = [("group_names", [str(group), str(name)]) for group, name in (given or {}).items()]
    else:
        lines = without_row_numbers(read_rows(given, encoding, set()))
        if len(lines) > 1 and _is_header(lines[0][1]):
            del lines[0]
    names: dict[str, str] = {}
    for place, cells in lines:
        found, name = _GROUP.fullmatch(cells[0].strip()), "".join(cells[1:2]).strip()
        if found and found[2] and name.isdecimal():
            raise InputError(
                f"{place}: expected a group's number or short name first, and then a name that is no number"
            )
        if found is None:
            raise InputError(
                f"{place}: expected a group's number or short name and then its name, not {shown(cells[0])}"
            )
        if len(cells) > 2:
            raise InputError(f"{place}: {len(cells)} cells, expected a group's number or short name, and its name")
        key = found[2].upper() if found[2] else str(int(found[1]))
        if key == "0":
            raise InputError(
                f"{place}: there is no group 0. Groups go by their short names (A, B, …) or by their numbers in "
                "biclusters.tsv, from 1; the label 0 of row_labels_ is the group A"
            )
        if names.get(key) and name not in ("", names[key]):
            raise InputError(f"{place}: group {key} already has the name {shown(names[key])}")
        names[key] = name or names.get(key, "")
    return names


def joined_names(earlier: Mapping[str, str], later: Mapping[str, str]) -> dict[str, str]:
    """In the order in which ``settled_names`` lets the later ones count."""
    return {key: name for key, name in earlier.items() if key not in later} | dict(later)


def _count_the_main_groups(names: Mapping[str, str], main: MainGroups) -> bool:
    """Whether the names go by 1, 2, 3 up to the number of main groups, which have other numbers."""
    return set(names) == set(map(str, range(1, len(main) + 1))) != set(map(str, main.biclusters + 1))


def _key(k: int, structure: Structure) -> str:
    return str(k + 1) if k < len(structure) else structure.short_names[k]


def _is_header(cells: list[str]) -> bool:
    """A first line with a number is meant as data, right or wrong; dropping it would lose or shift a name."""
    has_number = re.search(r"\d", cells[0]) or (cells[0] and cells[-1].strip().isdecimal())
    return not (has_number or _GROUP.fullmatch(re.sub(r"^\W+|\W+$", "", cells[0])))
