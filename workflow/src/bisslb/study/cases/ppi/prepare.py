"""The paper's protein interaction matrix."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bisslb.io import read_matrix
from bisslb.matrix import BinaryMatrix
from bisslb.study.run.preparing import write_prepared

_TITLES = {"dip": "DIP interactions", "synthetic": "Synthetic interactions"}


def write_matrix(path: Sequence[str], matrix: str, account: str, settings: Mapping[str, Any]) -> None:
    """``path`` is one file. ``settings`` has its source and the options of ``prepare_dip``."""
    options = dict(settings)
    title = _TITLES[options.pop("source")]
    write_prepared(lambda: prepare_dip(*path, **options), path, matrix, account, title)


def prepare_dip(
    path: str | os.PathLike[str],
    *,
    isoforms: bool = True,
    self_interactions: bool = True,
    taxa: Iterable[int] | None = None,
) -> BinaryMatrix:
    """A symmetric sparse matrix of proteins by UniProtKB accession. The defaults give the paper's matrix.

    ``isoforms=False`` merges isoforms into their protein and ``self_interactions=False`` drops those records.
    With ``taxa``, NCBI taxonomy numbers, a record is kept only if both partners belong to one of them.
    """
    chosen = list(taxa) if isinstance(taxa, Iterable) and not isinstance(taxa, str) else taxa
    return read_matrix(
        path, "mitab", identifiers="uniprot", isoforms=isoforms, self_interactions=self_interactions, taxa=chosen
    )
