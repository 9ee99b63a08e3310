"""A matrix with its names, as the file readers return it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import sparse


class Details(Mapping[str, Sequence[str]]):
    """By title, a text for each row or column. Each list is made by its function when it is first asked for."""

    def __init__(self, makers: Mapping[str, Callable[[], Sequence[str]]] | None = None) -> None:
        self._makers = {title: cache(make) for title, make in (makers or {}).items()}

    def __getitem__(self, title: str) -> Sequence[str]:
        return self._makers[title]()

    def __contains__(self, title: object) -> bool:
        return title in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return f"Details({list(self)})"

    def __reduce__(self) -> tuple[type, tuple[dict[str, Sequence[str]]]]:
        return dict, (dict(self),)  # local functions cannot be pickled


def details_at(details: Mapping[str, Sequence[str]], kept: Sequence[int]) -> Details:
    """The details of the ``kept`` rows or columns."""

    def cut(title: str) -> list[str]:
        texts = details[title]
        return [texts[at] for at in kept]

    return Details({title: partial(cut, title) for title in details})


@dataclass
class BinaryMatrix:
    """A matrix with its names, as ``read_matrix`` returns it.

    Attributes
    ----------
    values : NumPy array or SciPy sparse array
        Its cells are 0, 1 and NaN (missing). If it was read with ``kinds``, they are the file's numbers.
    row_names, column_names : lists of strings
        The names, in the order of ``values``.
    format : str
        The format that the file was read as.
    notes : list of strings
        What the reader assumed.
    dropped : dict
        How much the reader left out, by reason.
    row_labels, column_labels : dict
        ``{label: names}``, if labels were asked for. After transposing, they are the columns'.
    row_details, column_details : mapping
        What else the file says, such as a taxonomy or a SNP's position: by title, one text for each row or column.
    set_aside : dict
        The columns of the file that were asked for beside the data: by title, the axis that each describes and a text
        for each of its lines.
    coding : dict
        How the file's values became 0 and 1. ``read_matrix`` takes it to read another file alike.
    kinds : list of strings
        Each column's kind, if it was read with ``kinds``.
    categories : dict
        The levels of each categorical column, by the column's name. Its cells are codes from 0.
    """

    values: np.ndarray | sparse.csr_array
    row_names: list[str]
    column_names: list[str]
    format: str = "array"
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    row_labels: dict[str, list[str]] = field(default_factory=dict)
    column_labels: dict[str, list[str]] = field(default_factory=dict)
    row_details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    column_details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    set_aside: dict[str, tuple[int, list[str]]] = field(default_factory=dict)
    coding: dict[str, Any] = field(default_factory=dict, repr=False)
    kinds: list[str] = field(default_factory=list, repr=False)
    categories: dict[str, list[str]] = field(default_factory=dict, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.values.shape[0], self.values.shape[1]

    @property
    def n_ones(self) -> int:
        """How many cells are neither 0 nor missing."""
        return int(np.count_nonzero(self._stored() != 0)) - self.n_missing

    @property
    def n_missing(self) -> int:
        """How many cells are missing."""
        return int(np.count_nonzero(np.isnan(self._stored())))

    def _stored(self) -> np.ndarray:
        return self.values if isinstance(self.values, np.ndarray) else self.values.data
