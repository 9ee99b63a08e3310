"""The checked options of one read, and how messages spell them."""

import math
import numbers
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bisslb.errors import InputError
from bisslb.io.options import READ_OPTIONS, ReadOption

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_OFF_BY_DEFAULT = ("filled", "absolute", "raw")
CONDITION = re.compile(r"\s*(.+?)\s*(!=|==|>=|<=|=|>|<)\s*(.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Settings:
    format: str | None = None
    threshold: float | None = None
    transpose: bool | None = None
    header: bool | None = None
    row_names: bool | None = None
    skip_rows: int | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: str | None = None
    blank: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    array: str | None = None
    graph: str | None = None
    identifiers: str | None = None
    isoforms: bool | None = None
    self_interactions: bool | None = None
    taxa: str | None = None
    name_column: tuple[str, ...] | None = None
    keep_columns: tuple[str, ...] | None = None
    drop_columns: tuple[str, ...] | None = None
    label_column: str | None = None
    rows_from: str | None = None
    columns_from: str | None = None
    values_from: str | None = None
    where: tuple[str, ...] | None = None
    filled: bool | None = None
    one_hot: tuple[str, ...] | None = None
    absolute: bool | None = None
    layer: str | None = None
    raw: bool | None = None
    min_row_ones: str | None = None
    max_row_ones: str | None = None
    min_column_ones: str | None = None
    max_column_ones: str | None = None

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value is not None]

    @property
    def asks_for_details(self) -> bool:
        return bool(self.name_column or self.label_column or self.where)

    def without(self, *names: str) -> "Settings":
        return replace(self, **dict.fromkeys(names))


def option(name: str, value: object = None) -> str:
    """An option as both a flag and a keyword, for messages."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    return f"--{flag} ({name}=)" if value is None else f"--{flag} {shlex.quote(str(value))} ({name}={value!r})"


def either(name: str) -> str:
    return f"{option(name, True)} or {option(name, False)}"


def check_settings(options: Mapping[str, Any]) -> Settings:
    known = {entry.name: entry for entry in READ_OPTIONS}
    for name in options:
        if name not in known:
            raise InputError(f"unknown reading option {name!r}; the options are {', '.join(known)}")
    checked = {name: _checked(known[name], value) for name, value in options.items() if value is not None}
    return Settings(**{name: value for name, value in checked.items() if value or name not in _OFF_BY_DEFAULT})


def amount(text: str) -> tuple[float, bool]:
    """The number in '5', '2%' or '0.02', and whether it is a share. Raises ValueError for anything else."""
    number = float(text.removesuffix("%"))
    if text.endswith("%") and 0 <= number <= 100:
        return number / 100, True
    if text.endswith("%") or not (0 <= number < 1 or (number >= 1 and number.is_integer())):
        raise ValueError(text)
    return number, 0 < number < 1


def _checked(entry: ReadOption, value: Any) -> Any:
    def refuse(expected: str) -> InputError:
        return InputError(f"{option(entry.name)} must be {expected}, got {value!r}")

    if entry.type is bool:
        if value not in (True, False):
            raise refuse("true or false")
        return bool(value)
    if entry.type is float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise refuse("a finite number")
        return float(value)
    if entry.type is int:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
            raise refuse("a whole number from 0")
        return int(value)
    if entry.type is list:
        items = tuple(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else (str(value),)
        if isinstance(value, bool):
            raise refuse("a text or a list of texts")
        for found in map(CONDITION.fullmatch, items if entry.name == "where" else ()):
            if not found or (
                found[2][0] in "<>" and not re.fullmatch(r"[+-]?(\d+\.?|\.\d)\d*([eE][+-]?\d+)?", found[3])
            ):
                raise refuse("a condition such as type=a,b or type!=c or score>=0.7")
        return items or None
    text = ",".join(map(str, value)) if entry.name == "taxa" and isinstance(value, list | tuple | set) else str(value)
    if entry.choices and text not in entry.choices:
        raise refuse("one of " + ", ".join(map(repr, entry.choices)))
    if entry.name == "separator":
        text = _SEPARATOR_NAMES.get(text.lower(), text)
        if len(text) != 1 or text in '"\r\n':
            raise refuse("one character, 'tab' or 'space'")
    if entry.name == "taxa" and not all(part.lstrip("-").isdecimal() for part in text.replace(",", " ").split()):
        raise refuse("NCBI taxonomy numbers such as 9606,10090")
    if entry.name.endswith("_ones"):
        try:
            amount(text)
        except ValueError:
            raise refuse("a count such as 5, or a share such as 2% or 0.02") from None
    if entry.name == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise refuse("the name of a text encoding, such as utf-8 or cp1250") from None
    return text
