"""What the text of one cell means.

With ``filled``, a blank, a dash, 0, no or none is 0, and NA and its like are missing, or 0 if the table has no other
zeros. Anything else is then 1.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.names import WORDS

MISSING = {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "#n/a", "#nv", ".", "?", "missing", "\\n"}
EMPTY = ("", "-", "–", "—")
# With ``kinds``, a cell of text is stored as this times its number from 1 among the file's words. No number is so
# large, and so text stays in its place while the cells are chosen and turned.
WORD = 2.0**130

_PLAIN = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_OTHER_MARK = {".": ",", ",": "."}


def _normal(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).lower().replace("−", "-")


def is_value(text: str) -> bool:
    """Whether a cell reads as a number, a truth value or missing. A code such as 007 does not."""
    text = _normal(text)
    if text in WORDS or text in MISSING:
        return True
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)) and not re.match(r"0\d|\d+,$", text)


def are_values(cells: Sequence[str]) -> bool:
    return any(cells) and all(map(is_value, cells))


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_binary(text: str) -> bool:
    return is_value(text) and CellValues()[text] in (0, 1)


def _clear_of(cut: float, value: float) -> float:
    """``value``, moved a little if float32 would round it to ``cut``, or could not hold it."""
    margin = 1e-6 * abs(cut) + 1e-37
    if 0 < abs(value - cut) < margin:
        return cut + math.copysign(margin, value - cut)
    return value * math.inf if abs(value) > 3e38 else value


class ReadAgainError(Exception):
    """Later cells showed the decimal mark, and with it that earlier ones have thousands separators."""

    def __init__(self, decimal: str) -> None:
        super().__init__(decimal)
        self.decimal = decimal


class CellValues(dict[str, float]):
    """Looks up the number in a cell, NaN if missing, and raises KeyError for other text.

    ``1,234`` is read with a decimal comma; ``check_decimal_mark`` sees whether the other cells bear that out. A
    number stays on its side of each of the ``cuts`` when it is rounded to float32, so tables need no wider type.
    """

    dtype: type = np.float32
    words: Sequence[str] = ()

    def __init__(self, decimal: str | None = None, missing: str | None = None, cuts: Sequence[float] = ()) -> None:
        super().__init__({} if missing is None else {missing: math.nan})
        self.are_binary = True  # whether all cells so far were 0, 1 or missing
        self._cuts = cuts
        self._decimal = decimal
        self._marks: set[str] = set()
        self._two_readings: dict[str, str] = {}

    def __missing__(self, text: str) -> float:
        value = self._parse(_normal(text))
        if value is None:
            raise KeyError(text)
        if value not in (0, 1) and not math.isnan(value):
            self.are_binary = False
        for cut in self._cuts:
            value = _clear_of(cut, value)
        if len(self) < 100_000:
            self[text] = value
        return value

    def numbers(self, cells: Sequence[str], error: Callable[[int, str, str], Exception]) -> np.ndarray:
        """``error`` is about a cell that is no number, from its position, its text and the cause."""
        try:
            return np.fromiter(map(self.__getitem__, cells), self.dtype, len(cells))
        except KeyError as unread:
            text = unread.args[0]
            cause = f"is not 0, 1 or missing, nor a number; if it marks a missing cell, set {option('missing')}"
            raise error(cells.index(text), text, f"{shown(text)} {cause}") from None

    def check_decimal_mark(self, source: Source) -> None:
        """Once all cells are seen: raise if a mark that was read as decimal may separate thousands."""
        if "," in self._two_readings and self._marks != {","}:
            doubtful = self._two_readings[","]
        elif "." in self._two_readings and "," in self._marks:
            doubtful = self._two_readings["."]
        else:
            return
        if len(self._marks) == 1:  # all the cells that can be read in only one way agree
            raise ReadAgainError(*self._marks)
        raise source.error(
            f"the mark in {shown(doubtful)} could be a decimal mark or a thousands separator; "
            f"give the decimal mark with {option('decimal')}"
        )

    def reads(self, text: str) -> bool:
        try:
            self[text]
        except KeyError:
            return False
        return True

    def _parse(self, text: str) -> float | None:
        if text in MISSING:
            return math.nan
        if text in WORDS:
            return WORDS[text]
        plain, grouped = _PLAIN.fullmatch(text), _GROUPED.fullmatch(text)
        if plain and grouped:
            if self._decimal is None:
                self._two_readings.setdefault(grouped[1], text)
                return float(text.replace(",", "."))
            plain = plain if grouped[1] == self._decimal else None
        if plain:
            mark = "," if "," in text else "." if "." in text else None
        elif grouped:
            mark = grouped[2] or _OTHER_MARK.get(grouped[1])
            text = text.replace(grouped[1], "")
        else:
            return None
        if mark:
            if self._decimal not in (None, mark):
                return None
            self._marks.add(mark)
        return float(text.replace(",", "."))


class _FilledCells(CellValues):
    """Looks up whether a cell is filled, in place of its number."""

    def _parse(self, text: str) -> float:
        if text and text in MISSING and text != "none":
            return math.nan
        says_no = text == "none" or (len(text) > 1 and WORDS.get(text) == 0)
        return float(not (text in EMPTY or says_no or text in ("0", "0.0", "0,0")))


class _ExactValues(CellValues):
    """For values that are kept."""

    dtype = np.float64

    def check_decimal_mark(self, source: Source) -> None:
        super().check_decimal_mark(source)
        if "." in self._two_readings and not self._marks and any(len(text) == 3 and text.isdecimal() for text in self):
            source.doubt(
                f"every point is followed by three digits, as in {shown(self._two_readings['.'])}, and was read as a "
                f"decimal mark; if it separates thousands, set {option('decimal', ',')}"
            )


class _ValuesAndWords(_ExactValues):
    """Any text is a word, even yes or none: only its whole column shows whether that is a category or a number."""

    def __init__(self, decimal: str | None, missing: str | None, cuts: Sequence[float]) -> None:
        super().__init__(decimal, missing, cuts)
        self.words: list[str] = []

    def __missing__(self, text: str) -> float:
        if not (text.lower() in WORDS or text.lower() == "none"):
            with suppress(KeyError):
                return super().__missing__(text)
        self.words.append(text)
        return self.setdefault(text, len(self.words) * WORD)

    def _parse(self, text: str) -> float | None:
        number = super()._parse(text)
        return math.inf if number and number >= WORD else number


def cell_values(settings: Settings, with_words: bool = False) -> CellValues:
    """The numbers that the user's options give to cells. ``with_words``, a read with ``kinds`` takes text as well."""
    cut = settings.threshold
    cuts = (0, 1) if cut is None else (cut, -cut) if settings.absolute else (cut,)
    if settings.kinds and not settings.filled:
        lookup: CellValues = (_ValuesAndWords if with_words else _ExactValues)(settings.decimal, settings.missing, ())
    else:
        lookup = (_FilledCells if settings.filled else CellValues)(settings.decimal, settings.missing, cuts)
    if settings.blank == "zero":
        lookup[""] = 0.0
    return lookup
