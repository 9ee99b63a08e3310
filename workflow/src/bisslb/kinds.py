"""The kinds of column: which one a user means, which one the values suggest, and what each may hold."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
from scipy import sparse

from bisslb.errors import InputError

KINDS = ("binary", "count", "dosage", "continuous", "categorical")
AUTO = "auto"
KindsArgument = str | Sequence[str] | Mapping[str, str] | Mapping[int, str]

_FAILED_CALLS = (9, -9, -1, 99, -99, 999, -999)  # what genotyping programs write for a missing dosage
_MANY_COLUMNS = 10  # fewer columns of whole numbers are judged one by one, and not as a table of counts or dosages
_WIDE_TABLE = 200  # nobody takes this many measurements in whole numbers
_MOST_CODES = 8  # whole numbers with no more distinct values may be codes, whose order means nothing
_MANY_LEVELS = 20  # a category with more levels needs two rows for each


@dataclass
class ColumnFacts:
    """What the columns hold. ``values`` has the observed cells that are not 0; ``levels`` has each text column's."""

    values: sparse.csr_array
    n_observed: np.ndarray
    levels: Mapping[int, Sequence[str]]
    names: Sequence[str] | None = None

    def title(self, column: int) -> str:
        """The column, as a message names it."""
        return f"column {self.names[column]!r}" if self.names else f"column {column} (counting from 0)"

    def count(self, is_counted: np.ndarray) -> np.ndarray:
        """How many of each column's stored cells are marked."""
        return np.bincount(self.values.indices[is_counted], minlength=len(self.n_observed))

    def distinct(self, column: int) -> np.ndarray:
        """The values that occur in a column, in order."""
        first, end = self._by_column.indptr[column : column + 2]
        return np.unique(np.append(self._by_column.data[first:end], [0] * int(end - first < self.n_observed[column])))

    @cached_property
    def least(self) -> np.ndarray:
        return self._extreme(np.minimum, np.inf)

    @cached_property
    def most(self) -> np.ndarray:
        return self._extreme(np.maximum, -np.inf)

    @cached_property
    def means(self) -> np.ndarray:
        return self.values.sum(axis=0) / np.maximum(self.n_observed, 1)

    @cached_property
    def is_whole(self) -> np.ndarray:
        return self.count(self.values.data != np.rint(self.values.data)) == 0

    @cached_property
    def _by_column(self) -> sparse.csc_array:
        return self.values.tocsc()

    def _extreme(self, choose: np.ufunc, start: float) -> np.ndarray:
        n_stored = np.bincount(self.values.indices, minlength=len(self.n_observed))
        extremes = np.where(n_stored < np.maximum(self.n_observed, 1), 0.0, start)
        choose.at(extremes, self.values.indices, self.values.data)
        return extremes


def resolve_kinds(kinds: KindsArgument, n_columns: int, names: Sequence[str] | None = None) -> list[str]:
    """A kind, or "auto", for each column. A dict is by name or by position, and leaves the other columns "auto"."""
    kinds = kinds.to_dict() if hasattr(kinds, "to_dict") else kinds  # a series goes by its index
    if isinstance(kinds, str):
        resolved = [kinds] * n_columns
    elif isinstance(kinds, Mapping):
        known = set(names or []) | set(range(n_columns))
        if unknown := [key for key in kinds if key not in known]:
            examples = f"they are named like {names[0]!r}" if names else "they have no names, so give their positions"
            raise InputError(f"kinds names the column {unknown[0]!r}, which is not among the columns; {examples}")
        asked: dict[str | int, str] = dict(kinds.items())
        resolved = [asked.get(names[j] if names else j, asked.get(j, AUTO)) for j in range(n_columns)]
    else:
        resolved = list(kinds)
        if len(resolved) != n_columns:
            raise InputError(f"kinds lists {len(resolved):,} kinds for {n_columns:,} columns; give one for each column")
    if wrong := [kind for kind in resolved if not isinstance(kind, str) or kind not in (*KINDS, AUTO)]:
        raise InputError(f"there is no kind {wrong[0]!r}; choose from {', '.join(KINDS)} and {AUTO}")
    return [str(kind) for kind in resolved]


def decide_kinds(kinds: Sequence[str], facts: ColumnFacts) -> list[str]:
    """``kinds``, with each "auto" replaced by what the values suggest.

    Whole numbers are first judged together: a rare gene holds only 0 and 1, and is a count because the others are.
    """
    decided = np.array(kinds, dtype=object)
    decided[[column for column in facts.levels if kinds[column] == AUTO]] = "categorical"
    if (decided == AUTO).any():
        whole = (decided == AUTO) & facts.is_whole
        decided[_dosage_columns(facts, whole)] = "dosage"
        decided[_count_columns(facts, whole & (decided == AUTO))] = "count"
        decided[whole & (decided == AUTO) & (facts.least >= 0) & (facts.most <= 1)] = "binary"
        for column in np.flatnonzero(whole & (decided == AUTO)).tolist():
            decided[column] = _kind_of_whole_numbers(facts, column)
        decided[decided == AUTO] = "continuous"
    return decided.tolist()


def account_of_kinds(asked: Sequence[str], decided: Sequence[str], names: Sequence[str] | None) -> str | None:
    """One sentence on what "auto" chose, if it had anything to choose."""
    chosen = {column: decided[column] for column, kind in enumerate(asked) if kind == AUTO}
    phrases = []
    for kind, count in Counter(chosen.values()).most_common():
        examples = [repr(names[column]) for column, own in chosen.items() if own == kind] if names else []
        listed = (
            f" ({', '.join(examples if count < 6 else [*examples[:3], '…', examples[-1]])})"
            if examples and count < len(asked)
            else ""
        )
        phrases.append(f"{count:,} column{'s' * (count > 1)} as {kind}{listed}")
    advice = " A known class among the categories shapes the groups; set it aside, as with --label-column."
    advice *= "categorical" in chosen.values()
    return f"Kinds were chosen from the values: {'; '.join(phrases)}.{advice}" if phrases else None


def check_kinds(kinds: Sequence[str], facts: ColumnFacts) -> None:
    """Raise ``InputError`` for a column that holds what its kind cannot."""
    kind_of, data = np.array(kinds), facts.values.data
    for column in np.flatnonzero(np.isinf(facts.least) | np.isinf(facts.most)).tolist():
        _refuse(facts, column, "has an infinite value", "mark it as missing (NaN), or give the values before the log")
    for column in np.flatnonzero((kind_of == "count") & ((facts.least < 0) | ~facts.is_whole)).tolist():
        value = next(value for value in facts.distinct(column) if value < 0 or value % 1)
        remedy = 'give the raw counts, with NaN where one is missing, or make its kind "continuous"'
        _refuse(facts, column, f"has {value:g}, but a count is a whole number, 0 or more", remedy)
    for column in np.flatnonzero((kind_of == "dosage") & ((facts.least < 0) | (facts.most > 2))).tolist():
        value = facts.least[column] if facts.least[column] < 0 else facts.most[column]
        remedy = (
            f"if {value:g} stands for a failed call, mark it as missing (NaN)"
            if value in _FAILED_CALLS
            else 'scale the dosages of a polyploid to that range, or make its kind "count" or "continuous"'
        )
        _refuse(facts, column, f"has {value:g}, but a dosage lies between 0 and 2", remedy)
    for column in np.flatnonzero((kind_of == "binary") & (facts.count(data != 1) > 0)).tolist():
        value = next(value for value in facts.distinct(column) if value not in (0, 1))
        _refuse(facts, column, f"has {value:g}, but a binary column holds 0 and 1", 'give it another kind, or "auto"')
    for column in np.flatnonzero(kind_of == "categorical").tolist():
        _check_category(facts, column)


def _check_category(facts: ColumnFacts, column: int) -> None:
    n_levels, n_rows = len(facts.distinct(column)), facts.n_observed[column]
    if not (n_levels > max(n_rows / 2, _MANY_LEVELS) or n_levels == n_rows > _MOST_CODES):
        return
    texts = [level for level in facts.levels.get(column, []) if not is_number(level)]
    if 0 < len(texts) < n_levels / 10:
        _refuse(facts, column, f"has the text {texts[0]!r} among its numbers", "mark such cells as missing (NaN)")
    remedy = "leave it out, or use it for the rows' names" + ("" if texts else ', or make its kind "continuous"')
    problem = f"has {n_levels:,} different values in {n_rows:,} rows, so it is an identifier rather than a category"
    _refuse(facts, column, problem, remedy)


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _refuse(facts: ColumnFacts, column: int, problem: str, remedy: str) -> NoReturn:
    raise InputError(f"{facts.title(column)} {problem}; {remedy}")


def _dosage_columns(facts: ColumnFacts, whole: np.ndarray) -> np.ndarray:
    """Many columns of 0, 1 and 2, among few others. One code for failed calls may be there too, to be refused."""
    data = facts.values.data
    n_others = facts.count((data != 1) & (data != 2))
    code = max(_FAILED_CALLS, key=lambda code: np.count_nonzero(data == code))
    fits = whole & (n_others == facts.count(data == code))
    # Among shallow counts most columns stop at 2 as well, but some go on to 3.
    has_threes = (facts.count(data == 3) > 0) & whole & (facts.least == 0)
    n_with_twos = np.sum(fits & (facts.count(data == 2) > 0))
    return fits & (n_with_twos >= max(_MANY_COLUMNS, np.sum(whole & ~fits)) and not has_threes.any())


def _count_columns(facts: ColumnFacts, whole: np.ndarray) -> np.ndarray:
    """Many columns that reach down towards 0, unlike ages or weights, and share no ceiling, unlike ratings."""
    natural = whole & (facts.least >= 0)
    larger = natural & (facts.most > 1)
    if larger.sum() < _MANY_COLUMNS:
        return np.zeros_like(whole)
    has_ceiling = np.unique(facts.most[larger & (facts.most > 3)], return_counts=True)[1].max(initial=0) > (
        natural.sum() / 2
    )
    reach_down = np.mean(facts.least[larger] <= facts.means[larger] / 5) > 0.75
    # A count with this many ones would have shown a 2 as well.
    is_flag = ~larger & (facts.n_observed * facts.means**2 / 2 > 15)
    return natural & ~is_flag & (not has_ceiling and (reach_down or larger.sum() >= _WIDE_TABLE))


def _kind_of_whole_numbers(facts: ColumnFacts, column: int) -> str:
    distinct, n_rows = facts.distinct(column), facts.n_observed[column]
    if len(distinct) == n_rows > _MANY_LEVELS and distinct[-1] - distinct[0] == n_rows - 1:
        _refuse(facts, column, "numbers the rows", 'leave it out, or make its kind "continuous" if it is a measurement')
    return "categorical" if len(distinct) <= min(_MOST_CODES, n_rows / 3) else "continuous"
