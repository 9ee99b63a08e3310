"""The matrix of one data set of a comparison, and what is known of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.datasets.assembly import assemble
from bisslb.errors import InputError
from bisslb.io import read_signatures
from bisslb.matrix import BinaryMatrix
from bisslb.simulate import derive_seed
from bisslb.study.run.preparing import write_prepared


def write_matrix(
    path: Sequence[str],
    beside: Sequence[str],
    matrix: str,
    account: str,
    settings: Mapping[str, Any],
    labels: Sequence[str] = (),
    reference: Sequence[str] = (),
) -> None:
    """The readers find the files ``beside`` by themselves. With a seed, the cells are expectations to draw from."""

    def read() -> BinaryMatrix:
        whole = assemble(path, labels, **settings["options"])
        return _drawn(whole, derive_seed(settings["seed"], settings["name"])) if "seed" in settings else whole

    def read_known(prepared: BinaryMatrix) -> pd.DataFrame | None:
        return _known_signatures(reference[0], settings["reference_names"], prepared) if reference else None

    title = settings["name"] + " (synthetic)" * settings["synthetic"]
    write_prepared(read, [*path, *labels, *reference], matrix, account, title, read_known)


def _drawn(expected: BinaryMatrix, seed: int) -> BinaryMatrix:
    means = sparse.csr_array(expected.values).toarray()
    if not expected.kinds or not (means >= 0).all():
        raise InputError("expected_counts needs kinds, and a number from 0 up in every cell")
    counts = np.random.default_rng(seed).poisson(means).astype(float)
    notes = [*expected.notes, "The file holds expectations, from which Poisson counts were drawn."]
    return replace(expected, values=counts, kinds=["count"] * counts.shape[1], notes=notes)


def _known_signatures(path: str, names: Sequence[str] | None, catalogue: BinaryMatrix) -> pd.DataFrame:
    signatures = read_signatures(path, catalogue.column_names)
    if absent := [name for name in names or () if name not in signatures.index]:
        raise InputError(f"{path} has no signature {absent[0]!r}, which reference_names lists")
    known = signatures.loc[list(names or signatures.index)]
    catalogue.notes.append(f"The known signatures are {len(known)} of the {len(signatures)} in the reference file.")
    return known
