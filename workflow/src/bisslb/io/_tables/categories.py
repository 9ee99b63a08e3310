"""One 0/1 column for each category of a column."""

from collections.abc import Sequence

import numpy as np

from bisslb.coding import kinds_by_column
from bisslb.io._columns import Columns, some, title_key, wanted_titles
from bisslb.io._limits import check_dense
from bisslb.io._names import Numbering, numbered_repeats
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import is_missing


class Categories:
    """Spreads out a table's columns. ``chosen`` are those asked for, and ``fitted`` those that the fit spread out.

    The columns ``with_kind`` are not spread out, but are data all the same: the user or the fit gave each a kind.
    """

    def __init__(self, source: Source, columns: Columns, settings: Settings) -> None:
        self._source, self._settings = source, settings
        self.titles = [title or f"column{at + 1}" for at, title in enumerate(columns.titles)]
        self._keys = numbered_repeats(self.titles)
        stored = settings.fitted.get("one_hot", {})
        self.fitted = {at: stored[key] for at, key in enumerate(self._keys) if key in stored}
        self.chosen = set(self.fitted if "one_hot" in settings.inherited else columns.find("one_hot", settings.one_hot))
        told = wanted_titles(settings.kinds.selectors if settings.kinds else None)
        fitted = kinds_by_column(settings.fitted)
        self.with_kind = {
            at for at, title in enumerate(columns.titles) if title in fitted or (told and title_key(title) in told)
        }
        self.levels: dict[str, list[str]] = {}  # of the columns that were spread out

    def spread(self, at: int, cells: Sequence[str]) -> tuple[list[str], np.ndarray]:
        """The new columns' names, in the categories' order, and their values. A missing cell is missing in all."""
        numbers, settings = Numbering(), self._settings
        order = [numbers[level] for level in self.fitted.get(at, ())]
        if by_value := {value: code for level, code in numbers.items() if (value := rank(level)[0]) < np.inf}:
            for cell in set(cells).difference(numbers):  # pandas writes 4 as 4.0 in a column with a missing cell
                if (code := by_value.get(rank(cell)[0])) is not None:
                    numbers[cell] = code
        codes = np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))
        unknown = {
            code
            for code, name in enumerate(numbers.names)
            if name == settings.missing or (is_missing(name) and name.lower() != "none")
        }
        found = sorted(set(range(len(order), len(numbers.names))) - unknown, key=lambda k: rank(numbers.names[k]))
        if at not in self.fitted:
            order = found
        elif found:
            self._source.doubt(
                f"the column {shown(self.titles[at])} has categories that the fitted file lacked, so their rows are 0 "
                f"in all its others: {some([shown(numbers.names[code]) for code in found])}"
            )
        check_dense(self._source.name, len(cells), len(order))
        values = (codes[:, np.newaxis] == order).astype(np.float32)
        values[np.isin(codes, [code for code in unknown if numbers.names[code] or settings.blank != "zero"])] = np.nan
        levels = self.levels[self._keys[at]] = [numbers.names[code] for code in order]
        return [f"{self.titles[at]}={level}" for level in levels], values

    def compare_with_the_fit(self, data: Sequence[int]) -> None:
        """Once those of the columns ``data`` that hold categories are spread out."""
        others = [shown(self.titles[at]) for at in data if (at in self.fitted) != (self._keys[at] in self.levels)]
        if others and "one_hot" in self._settings.fitted:
            self._source.doubt(f"{option('one_hot')} differs from that of the fitted file in {some(others)}")


def rank(category: str) -> tuple[float, str]:
    """Numbers come first, by their size."""
    try:
        return float(category), category
    except ValueError:
        return np.inf, category
