"""The files that an entry under ``datasets``, or under a comparison's, names."""

from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from bisslb.study.plan.slices import Config

FILE_ROLES = ("path", "labels", "column_labels", "annotations", "truth", "column_info", "group_names", "reference")


class Download(NamedTuple):
    """A file to fetch. ``name`` is its path under data/downloads/."""

    name: str
    url: str
    sha256: str


File = str | Download


def entry_files(name: str, entry: Config) -> dict[str, list[File]]:
    """The files of the config's entry for the data set ``name``, by role."""

    def file(given: str | Config) -> File:
        if isinstance(given, str):
            return given
        own_name = PurePosixPath(unquote(urlsplit(given["url"]).path)).name
        return Download(f"{name}/{given.get('name', own_name)}", given["url"], given.get("sha256", ""))

    given = {role: entry[role] for role in FILE_ROLES if entry.get(role)}
    return {role: list(map(file, files if isinstance(files, list) else [files])) for role, files in given.items()}


def downloads(files: dict[str, list[File]]) -> list[Download]:
    return [file for of_a_role in files.values() for file in of_a_role if isinstance(file, Download)]


def has_labels(entry: Config) -> bool:
    own = any(entry.get(key) for key in ("labels", "label_column", "label_before"))
    return own or bool(entry.get("read_options", {}).get("label_column"))


def with_kinds(entry: Config) -> Config:
    """An entry's ``kinds`` are one of its ``read_options``."""
    if entry.get("kinds") is None:
        return entry
    return {**entry, "read_options": entry.get("read_options", {}) | {"kinds": entry["kinds"]}}


def has_values(entry: Config) -> bool:
    return with_kinds(entry).get("read_options", {}).get("kinds") not in (None, "binary")
