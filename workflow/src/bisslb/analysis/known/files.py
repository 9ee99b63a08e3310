"""What a user knows beforehand: labels, gene sets, true biclusters and names. None of it reaches the method."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from bisslb.analysis.folder.record import describe_file, noting_warnings
from bisslb.analysis.groups.naming import GivenNames, read_group_names
from bisslb.analysis.known.details import Details
from bisslb.analysis.known.row_facts import Column, read_sheet_labels
from bisslb.analysis.known.scoring import Named, align, read_biclusters
from bisslb.analysis.known.sheets import AnyPath, read_column_info
from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.io import read_signatures
from bisslb.io.parts import Settings, gene_sets, name_key, open_labels, option, shown
from bisslb.names import without_number
from bisslb.structure import Sets


@dataclass
class Known:
    """``sets`` and ``record`` go by role. ``truth`` lies over the matrix's names followed by any others."""

    sets: dict[str, Sets] = field(default_factory=dict)
    truth: Biclusters | None = None
    record: dict[str, Any] = field(default_factory=dict)
    column_info: Details = field(default_factory=dict)
    group_names: dict[str, str] = field(default_factory=dict)
    reference: pd.DataFrame | None = None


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
    column_info: AnyPath | None = None
    group_names: GivenNames = None
    reference: AnyPath | None = None

    def __post_init__(self) -> None:
        for prefix in ("", "column_"):
            for chosen in (f"{prefix}label_name_column", f"{prefix}label_column"):
                if getattr(self, chosen) is not None and getattr(self, f"{prefix}labels") is None:
                    raise InputError(f"{option(chosen)} needs a file of labels, given with {option(f'{prefix}labels')}")

    @property
    def paths(self) -> dict[str, Path]:
        roles = ("labels", "column_labels", "annotations", "truth", "column_info", "group_names", "reference")
        given = {role: getattr(self, role) for role in roles}
        return {role: Path(path) for role, path in given.items() if path is not None and not isinstance(path, Mapping)}

    def read(self, names: tuple[Sequence[str], Sequence[str]], source: Path) -> Known:
        """Match the files with the ``names`` of the matrix in ``source``. Each one's record holds its warnings."""
        known = Known()
        if isinstance(self.group_names, Mapping):
            known.group_names = read_group_names(self.group_names)
            known.record["group_names"] = {"path": "group_names", "sha256": None}
        for role, path in self.paths.items():
            known.record[role] = describe_file(path) | {"warnings": []}
            with noting_warnings(known.record[role]["warnings"]):
                self._read_one(role, path, names, source, known)
        return known

    def _read_one(
        self, role: str, path: Path, names: tuple[Sequence[str], Sequence[str]], source: Path, known: Known
    ) -> None:
        match role:
            case "labels" | "column_labels":
                stem, axis = role.removesuffix("s"), int(role == "column_labels")
                label_at, name_at = getattr(self, f"{stem}_column"), getattr(self, f"{stem}_name_column")
                known.sets[role] = read_sheet_labels(path, names, axis, label_at, name_at, self.label_encoding)
                if (label_at, name_at) != (None, None):
                    known.record[role] |= {"label_column": label_at, "name_column": name_at}
            case "annotations":
                known.sets[role] = read_annotations(path, names[1], self.label_encoding)
            case "column_info":
                known.column_info = read_column_info(path, names[1], self.label_encoding)
            case "group_names":
                known.group_names = read_group_names(path, self.label_encoding)
            case "reference":
                known.reference = read_signatures(path, names[1])
            case "truth":
                truth = read_biclusters(path, as_truth=True)
                nothing = Named(Biclusters.from_indices([], (len(names[0]), len(names[1]))), names, source, True)
                known.truth = align(truth, nothing)[0]
                known.record[role] |= describe_file(truth.source)


def read_annotations(path: AnyPath, names: Sequence[str], encoding: str | None = None) -> dict[str, list[str]]:
    """The sets of a GMT or GMX that hold any of ``names``, cut down to those."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        for key in {name_key(name), without_number(name_key(name))}:  # the readers number a name's repeats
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
