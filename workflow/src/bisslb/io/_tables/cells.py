"""What the text of one cell means."""

import math
import re
import unicodedata
from collections.abc import Sequence

WORDS = {
    **dict.fromkeys(["true", "t", "yes", "y", "present", "wahr", "vrai", "verdadero", "vero", "ja", "oui"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n", "absent", "falsch", "faux", "falso", "nein", "non"], 0.0),
}
MISSING = {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "#n/a", "#nv", ".", "?", "missing", "\\n"}

_PLAIN = re.compile(r"[+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_OTHER_MARK = {".": ",", ",": "."}


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower().replace("−", "-")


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


class ReadAgainError(Exception):
    """Later cells showed the decimal mark, and with it that earlier ones have thousands separators."""

    def __init__(self, decimal: str) -> None:
        super().__init__(decimal)
        self.decimal = decimal


class CellValues(dict[str, float]):
    """Looks up the number in a cell, NaN if missing, and raises KeyError for other text.

    ``1,234`` is read with a decimal comma; ``doubtful`` says afterwards whether the other cells bear that out.
    """

    def __init__(self, decimal: str | None = None, missing: str | None = None) -> None:
        super().__init__({} if missing is None else {missing: math.nan})
        self._decimal = decimal
        self._marks: set[str] = set()
        self._two_readings: dict[str, str] = {}

    def __missing__(self, text: str) -> float:
        value = self._parse(_normal(text))
        if value is None:
            raise KeyError(text)
        if len(self) < 100_000:
            self[text] = value
        return value

    def doubtful(self) -> str | None:
        """A cell whose mark may be a thousands separator, if the file does not settle it."""
        if "," in self._two_readings and self._marks != {","}:
            return self._two_readings[","]
        return self._two_readings.get(".") if "," in self._marks else None

    def evident_decimal(self) -> str | None:
        """The decimal mark, if all the cells that can be read in only one way agree on it."""
        return next(iter(self._marks)) if len(self._marks) == 1 else None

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
