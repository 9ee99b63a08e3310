"""A data set, as the chain of rules sees it: fetch, prepare, hide cells, fit, score."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from bisslb.study.plan.slices import Config

Fits = Sequence[tuple[str, str]]  # each a method and its cap, as spelt in a file name
FILE_ROLES = ("path", "labels", "column_labels", "annotations", "truth")


class Download(NamedTuple):
    """A file to fetch. Without ``url``, it is one of resources/sources.tsv."""

    name: str
    url: str = ""
    sha256: str = ""


class MadeUp(NamedTuple):
    """A synthetic file, which the function ``writer`` makes from a path and a seed."""

    name: str
    writer: str


File = str | Download | MadeUp


class Scoring(NamedTuple):
    """The files that one job scores, and its other arguments."""

    part: str
    inputs: dict[str, str | list[str]]
    arguments: Config


@dataclass(frozen=True)
class Hiding:
    """``n_splits`` matrices, in each of which a ``fraction`` of the "cells" or "interactions" is hidden.

    With ``fits``, each is fitted and scored as a data set of its own; without, by the fits of the seed of its number.
    """

    what: str = ""
    fraction: float = 0
    n_splits: int = 0
    fits: Fits = ()
    measures: Config = field(default_factory=dict)


@dataclass(frozen=True)
class DataSet:
    """``name`` is its path under data/ and fits/, and ``scores`` that under scores/.

    The function ``reader`` makes the matrix from ``files``, by role, and the arguments in ``reading``. ``section`` has
    the methods' ``params``. ``measures`` names functions of ``run.measures``, each with its arguments. ``facts`` are
    constant columns of the scores. With ``seeds``, each method is fitted that often, to shuffled rows and columns.
    """

    name: str
    title: str
    files: dict[str, list[File]]
    reader: str
    reading: Config
    section: Config
    fits: Fits
    measures: Config
    scores: str
    facts: Config
    synthetic: bool
    hiding: Hiding = Hiding()
    seeds: int = 0

    @property
    def matrix(self) -> str:
        return f"data/{self.name}.npz"

    @property
    def splits(self) -> list[str]:
        return [f"{self.name}_split{number}" for number in range(1, self.hiding.n_splits + 1)]

    @property
    def n_fits_a_job(self) -> int:
        return self.seeds + len(self.splits) if self.seeds else 1

    def records(self, split: str | None = None) -> list[str]:
        """The records of the fits of the whole matrix, or of one of ``splits``."""
        if self.seeds:
            return [] if split else [f"fits/{self.name}/{method}.json" for method, _ in self.fits]
        fits = self.hiding.fits if split else self.fits
        return [f"fits/{split or self.name}/{method}.{cap}.json" for method, cap in fits]

    def models(self, split: str | None = None, only: Sequence[str] | None = None) -> list[str]:
        """The model beside each record, or with ``seeds`` the folder of models."""
        stems = (PurePosixPath(record).with_suffix("") for record in self.records(split))
        chosen = [stem for stem in stems if only is None or stem.name.split(".")[0] in only]
        return [str(stem) if self.seeds else f"{stem}.npz" for stem in chosen]


def entry_files(name: str, entry: Config) -> dict[str, list[File]]:
    """The files of the config's entry for the data set ``name``, by role."""

    def file(given: str | Config) -> File:
        if isinstance(given, str):
            return given
        own_name = PurePosixPath(unquote(urlsplit(given["url"]).path)).name
        return Download(f"{name}/{given.get('name', own_name)}", given["url"], given.get("sha256", ""))

    given = {role: entry[role] for role in FILE_ROLES if entry.get(role)}
    return {role: list(map(file, files if isinstance(files, list) else [files])) for role, files in given.items()}
