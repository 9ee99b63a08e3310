"""What the files of arrays share: choosing one by its name, and making sense of stored names and index arrays."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from bisslb.io._columns import some
from bisslb.io._settings import option
from bisslb.io._source import Source


def choose_array(
    source: Source, shapes: Mapping[str, tuple[int, ...]], matrices: Sequence[str], wanted: str | None
) -> str:
    """The one of ``matrices`` to read. ``shapes`` has all that the file holds."""
    listed = some([f"{name!r} {shape}" for name, shape in shapes.items()]) or "nothing"
    if not matrices:
        cause = "two-dimensional array of numbers" if wanted is None else f"array {wanted!r} of numbers"
        raise source.error(f"has no {cause}; it holds {listed}")
    if len(matrices) > 1:
        raise source.error(f"holds several matrices ({listed}); choose one with {option('array')}")
    return matrices[0]


def checked_sparse(kind: str, parts: Sequence[np.ndarray], shape: tuple[int, int]) -> sparse.sparray:
    """``parts`` are data, indices and pointers, which compiled code would trust. Raises ValueError if they clash."""
    if kind not in ("csr", "csc", "bsr"):
        raise ValueError(f"unknown kind {kind!r}")
    data = parts[0].astype(np.float32) if parts[0].dtype == np.float16 else parts[0]
    matrix = getattr(sparse, f"{kind}_array")((data, *parts[1:]), shape)
    matrix.check_format(full_check=True)
    if np.any(np.diff(matrix.indptr) < 0):
        raise ValueError("indptr decreases")
    return matrix


def as_texts(values: np.ndarray) -> list[str]:
    """A text for each entry, however it is stored."""
    return list(map(as_text, np.atleast_1d(values).tolist()))


def as_text(value: object) -> str:
    """A list is a taxonomy, or a single value as R writes it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float):
        return "" if np.isnan(value) else repr(value).removesuffix(".0")
    if isinstance(value, list):
        return "; ".join(filter(None, map(as_text, value)))
    return "" if value is None else str(value)


def note_feature_types(source: Source, types: Sequence[str]) -> None:
    if len(kinds := list(dict.fromkeys(types))) > 1:
        source.note(
            f"The features are of several types: {', '.join(kinds)}. "
            f"To keep one, set {option('where', f'feature_type={kinds[0]}')}."
        )
