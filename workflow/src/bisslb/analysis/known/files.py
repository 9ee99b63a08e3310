"""What a user knows beforehand: labels, gene sets and true biclusters. None of it reaches the method."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bisslb.analysis.folder.record import describe_file
from bisslb.analysis.known.scoring import Named, align, read_biclusters
from bisslb.analysis.structure import Sets
from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.io.parts import Settings, gene_sets, name_key, open_labels, option, read_label_file, shown

AnyPath = str | os.PathLike[str]
Column = str | int | None


class Known(NamedTuple):
    """``sets`` and ``record`` go by role. ``truth`` lies over the matrix's names followed by any others."""

    sets: dict[str, Sets]
    truth: Biclusters | None
    record: dict[str, Any]


@dataclass(frozen=True)
class KnownFiles:
    labels: AnyPath | None = None
    label_column: Column = None
    label_name_column: Column = None
    column_labels: AnyPath | None = None
    column_label_column: Column = None
    column_label_name_column: Column = None
    annotations: AnyPath | None = None
    truth: AnyPath | None = None
    label_encoding: str | None = None

    def __post_init__(self) -> None:
        for prefix in ("", "column_"):
            for chosen in (f"{prefix}label_name_column", f"{prefix}label_column"):
                if getattr(self, chosen) is not None and getattr(self, f"{prefix}labels") is None:
                    raise InputError(f"{option(chosen)} needs a file of labels, given with {option(f'{prefix}labels')}")

    @property
    def paths(self) -> dict[str, Path]:
        roles = ("labels", "column_labels", "annotations", "truth")
        return {role: Path(getattr(self, role)) for role in roles if getattr(self, role) is not None}

    def read(self, names: tuple[Sequence[str], Sequence[str]], source: Path) -> Known:
        """Match the files with the ``names`` of the matrix in ``source``."""
        sets: dict[str, Sets] = {}
        paths, planted = self.paths, None
        record = {role: describe_file(path) for role, path in paths.items()}
        for prefix, side in zip(("", "column_"), names, strict=True):
            if (role := f"{prefix}labels") in paths:
                label_at, name_at = getattr(self, f"{prefix}label_column"), getattr(self, f"{prefix}label_name_column")
                sets[role] = read_label_file(paths[role], side, label_at, name_at, prefix, self.label_encoding)
                if (label_at, name_at) != (None, None):
                    record[role] |= {"label_column": label_at, "name_column": name_at}
        if "annotations" in paths:
            sets["annotations"] = read_annotations(paths["annotations"], names[1], self.label_encoding)
        if "truth" in paths:
            truth = read_biclusters(paths["truth"], as_truth=True)
            nothing = Named(Biclusters.from_indices([], (len(names[0]), len(names[1]))), names, source, True)
            planted, record["truth"] = align(truth, nothing)[0], describe_file(truth.source)
        return Known(sets, planted, record)


def read_annotations(path: AnyPath, names: Sequence[str], encoding: str | None = None) -> dict[str, list[str]]:
    """The sets of a GMT or GMX that hold any of ``names``, cut down to those."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        for key in {name_key(name), re.sub(r"#\d+$", "", name_key(name))}:  # the readers number a name's repeats
            spellings.setdefault(key, []).append(name)
    with open_labels(path, encoding) as source:
        listed = gene_sets(source, Settings(), spellings)
    sets: dict[str, dict[str, None]] = {}
    for title, items in listed:
        for name in (name for item in items for name in spellings.get(name_key(item), ())):
            sets.setdefault(title, {})[name] = None
    keys = {name_key(item): None for _, items in listed for item in items}
    in_any_case = {key.casefold() for key in keys} & {key.casefold() for key in spellings}
    differ_in_case = len(in_any_case) > 2 * len(keys.keys() & spellings.keys())
    advice = f"; {len(in_any_case):,} would match but for upper and lower case" * differ_in_case
    if not sets:
        raise source.error(
            f"none of its members, such as {shown(next(iter(keys), ''))}, is a column of the matrix, "
            f"such as {shown(names[0])}{advice}"
        )
    if differ_in_case:
        warnings.warn(f"{source.name}: few of its members are columns of the matrix{advice}", stacklevel=2)
    return {title: list(members) for title, members in sets.items()}
