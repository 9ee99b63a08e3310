"""Choose columns by title, number, range or pattern, and records by conditions on them.

A title matches in any letter case, and wins over reading the same text as a number, range or pattern. In a condition,
the values after ``=`` may be patterns.
"""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cached_property

from bisslb.io._names import name_key
from bisslb.io._settings import CONDITION, Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import CellValues

_RANGE = re.compile(r"(\d{1,9})(-(\d{1,9})?)?|-(\d{1,9})", re.ASCII)
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MOST_LISTED = 12


def title_key(title: str) -> str:
    return name_key(title).lstrip("#").strip().casefold()


def some(texts: Sequence[str]) -> str:
    """The start of a list, for messages."""
    more = len(texts) - _MOST_LISTED
    return ", ".join(texts) if more < 2 else ", ".join(texts[:_MOST_LISTED]) + f" and {more:,} more"


def wanted_titles(*selectors: str | Iterable[str] | None) -> set[str]:
    """The keys of what may be titles among the selectors, by which a header is known."""
    texts = [text for given in selectors for text in ([given] if isinstance(given, str) else given or ())]
    parts = {title_key(part) for text in texts for part in (text, *text.split(","))}
    return {part for part in parts if part and not _RANGE.fullmatch(part)}


def condition_titles(where: Iterable[str] | None) -> list[str]:
    return [found[1] for found in map(CONDITION.fullmatch, where or ()) if found]


class Columns:
    """A table's titles, blank if it has none. Users count columns from 1, including ``offset`` before these."""

    def __init__(self, source: Source, titles: Sequence[str], offset: int = 0) -> None:
        self.titles = titles
        self._source = source
        self._offset = offset

    def name(self, at: int) -> str:
        return f"{at + self._offset + 1} {shown(self.titles[at])}" if self.titles[at] else str(at + self._offset + 1)

    def listed(self, chosen: Iterable[int] | None = None) -> str:
        return some([self.name(at) for at in (range(len(self.titles)) if chosen is None else chosen)])

    def selector(self, chosen: Sequence[int]) -> str:
        """What a user would type for these columns: their titles, or a range for a long run."""
        if len(chosen) > 4 and chosen[-1] - chosen[0] == len(chosen) - 1:
            return f"{chosen[0] + self._offset + 1}-{chosen[-1] + self._offset + 1}"
        return ",".join(
            self.titles[at]
            if self._by_title(self.titles[at]) == [at] and re.fullmatch(r"[\w .:-]{1,40}", self.titles[at])
            else str(at + self._offset + 1)
            for at in chosen
        )

    def has(self, selector: str) -> bool:
        return all(matches for _, matches in self._matches(selector))

    def find(self, name: str, selectors: Iterable[str] | None) -> list[int]:
        """The columns that the option ``name`` selects, in its order. A selector that matches none is an error."""
        found: list[int] = []
        for selector in selectors or ():
            for part, matches in self._matches(selector):
                if not matches:
                    raise self._source.error(
                        f"{option(name)} asks for a column {shown(part)}, but the columns are {self.listed()}"
                    )
                found += matches
        return list(dict.fromkeys(found))

    def one(self, name: str, selector: str | None) -> int | None:
        found = self.find(name, None if selector is None else [selector])
        if len(found) > 1:
            raise self._source.error(f"{option(name)} takes one column, but matches {self.listed(found)}")
        return found[0] if found else None

    def labelling(self, settings: Settings) -> dict[str, int]:
        """Where each column of labels is, by its selector."""
        return {text: at for text, name in settings.labelling.items() if (at := self.one(name, text)) is not None}

    def kept(self, settings: Settings) -> list[int]:
        """The columns that ``keep_columns`` and ``drop_columns`` leave, in the file's order."""
        kept = self.find("keep_columns", settings.keep_columns) or range(len(self.titles))
        return sorted(set(kept).difference(self.find("drop_columns", settings.drop_columns)))

    def _matches(self, selector: str) -> Iterator[tuple[str, list[int]]]:
        for part in [selector] if self._by_title(selector) else map(str.strip, selector.split(",")):
            yield part, self._by_title(part) or self._by_number(part) or self._by_pattern(part)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for at, title in enumerate(self.titles):
            positions.setdefault(title_key(title), []).append(at)
        return positions

    def _by_title(self, text: str) -> list[int]:
        alike = self._positions.get(title_key(text), []) if text else []
        return [at for at in alike if self.titles[at] == text] or alike

    def _by_number(self, text: str) -> list[int]:
        if not (found := _RANGE.fullmatch(text)):
            return []
        n_columns = self._offset + len(self.titles)
        first = n_columns + 1 - int(found[4]) if found[4] else int(found[1])
        last = int(found[3] or n_columns) if found[2] else first
        if first < 1 or last > n_columns:
            return []
        return list(range(max(first - 1 - self._offset, 0), last - self._offset))

    def _by_pattern(self, text: str) -> list[int]:
        exact = [at for at, title in enumerate(self.titles) if text and fnmatchcase(title, text)]
        return exact or [
            at for at, title in enumerate(self.titles) if text and fnmatchcase(title.lower(), text.lower())
        ]


class Condition(dict[str, bool]):
    """Looks up whether a cell of the column ``at`` meets one condition of ``where``."""

    def __init__(self, source: Source, columns: Columns, text: str, settings: Settings) -> None:
        super().__init__()
        found = CONDITION.fullmatch(text)
        assert found  # the settings are checked
        at = columns.one("where", found[1])
        assert at is not None
        self.at, self.text, self._title, self._relation, self._wanted = at, text, found[1], found[2], found[3]
        self._choices = {title_key(part) for part in (found[3], *found[3].split(","))}
        self._numbers = CellValues(settings.decimal, settings.missing)
        self._source = source

    def __missing__(self, cell: str) -> bool:
        if self._relation in _COMPARISONS:
            try:
                meets = cell != "-" and _COMPARISONS[self._relation](self._numbers[cell], float(self._wanted))
            except KeyError:
                cause = f"{option('where', self.text)} compares numbers, but the column holds {shown(cell)}"
                raise self._source.error(cause) from None
        else:
            meets = any(self._is(cell, choice) for choice in self._choices) == (self._relation != "!=")
        if len(self) < 100_000:
            self[cell] = meets
        return meets

    def _is(self, cell: str, choice: str) -> bool:
        if title_key(cell) == choice or fnmatchcase(title_key(cell), choice):
            return True
        try:
            return self._numbers[cell] == float(choice)
        except (KeyError, ValueError):
            return False

    def account(self, n_dropped: int) -> None:
        self._source.drop(f"records that fail the condition on {self._title}", n_dropped)
        failed = [shown(cell) for cell, meets in self.items() if not meets]
        if failed and self._relation not in _COMPARISONS:
            self._source.note(f"Records were left out if {self._title} is {some(failed)}; see {option('where')}.")


class Filter:
    """The conditions of ``where``, all of which a record must meet."""

    def __init__(self, source: Source, columns: Columns, settings: Settings) -> None:
        self._source = source
        self._conditions = [Condition(source, columns, text, settings) for text in settings.where or ()]
        self._n_failed = [0] * len(self._conditions)
        self._n_passed = 0
        self.columns = [condition.at for condition in self._conditions]

    def passes(self, cells: Iterable[str]) -> bool:
        """Whether a record stays, given its cells in ``columns``."""
        for number, (condition, cell) in enumerate(zip(self._conditions, cells, strict=True)):
            if not condition[cell]:
                self._n_failed[number] += 1
                return False
        self._n_passed += 1
        return True

    def finish(self) -> None:
        for condition, n_failed in reversed(list(zip(self._conditions, self._n_failed, strict=True))):
            if n_failed and not self._n_passed:
                seen = some(list(map(shown, condition)))
                raise self._source.error(
                    f"no record is left by the condition {shown(condition.text)} of {option('where')}; "
                    f"the column holds {seen}"
                )
            condition.account(n_failed)
