"""The paper's protein interaction matrix."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from bisslb.io import read_matrix
from bisslb.matrix import BinaryMatrix


def read(path: Sequence[str], **options: Any) -> BinaryMatrix:
    return prepare_dip(*path, **options)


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
