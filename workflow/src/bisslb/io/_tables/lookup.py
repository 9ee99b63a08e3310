"""Turn the text of a cell into 0, 1 or missing."""

import math
import re

from bisslb.io._result import THRESHOLD_HINT, number_complaint
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import WORDS, CellValues, ReadAgainError, is_missing, is_value

EMPTY = ("", "-", "–", "—")
_CODE_FOR_MISSING = re.compile(r"-1|-?9+")


class BinaryCells(dict[str, float]):
    """Looks up a cell as 0, 1 or NaN, and raises KeyError if it is none of them."""

    def __init__(self, source: Source, settings: Settings) -> None:
        super().__init__()
        self._numbers = CellValues(settings.decimal, settings.missing)
        self._source, self._settings = source, settings
        self._presence = source.presence
        self._used_presence = False
        if settings.blank == "zero":
            self._numbers[""] = 0.0

    def __missing__(self, text: str) -> float:
        value = self._whether_filled(text) if self._settings.filled else self._binarised(text)
        if len(self) < 100_000:
            self[text] = value
        return value

    def _binarised(self, text: str) -> float:
        value = self._numbers[text]
        if math.isnan(value):
            return value
        value = abs(value) if self._settings.absolute else value
        if self._settings.threshold is not None:
            return float(value > self._settings.threshold)
        if value not in (0, 1):
            if not (self._presence and self._presence.accepts(value)):
                raise KeyError(text)
            self._used_presence = True
        return float(value != 0)

    def _whether_filled(self, text: str) -> float:
        if text == self._settings.missing or (text and is_missing(text) and text.lower() != "none"):
            return math.nan
        says_no = text.lower() == "none" or (len(text) > 1 and WORDS.get(text.lower()) == 0)
        return float(not (text in EMPTY or says_no or text in ("0", "0.0", "0,0")))

    def reads(self, text: str) -> bool:
        try:
            self[text]
        except KeyError:
            return False
        return True

    def complaint(self, text: str) -> str:
        if self._settings.threshold is None and _CODE_FOR_MISSING.fullmatch(text):
            return (
                f"{shown(text)} is not 0, 1 or missing; if it marks a missing cell, set {option('missing', text)}, "
                f"or else, {THRESHOLD_HINT}"
            )
        if is_value(text) and self._settings.threshold is None:
            return number_complaint(self._source, shown(text))
        return (
            f"{shown(text)} is not 0, 1 or missing, nor a number; if it marks a missing cell, set {option('missing')}"
        )

    def finish(self) -> None:
        """Check the decimal mark, now that all cells are seen, and note what was assumed."""
        if text := self._numbers.doubtful():
            if mark := self._numbers.evident_decimal():
                raise ReadAgainError(mark)
            raise self._source.error(
                f"the mark in {shown(text)} could be a decimal mark or a thousands separator; "
                f"give the decimal mark with {option('decimal')}"
            )
        if self._presence and self._used_presence:
            self._source.note(self._presence.note)
