"""The checked options of one read, and how messages spell them."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bisslb.errors import InputError
from bisslb.io.options import READ_OPTIONS, ReadOption

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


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


def option(name: str, value: object = None) -> str:
    """An option as both a flag and a keyword, for messages."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    return f"--{flag} ({name}=)" if value is None else f"--{flag} {value} ({name}={value!r})"


def either(name: str) -> str:
    return f"{option(name, True)} or {option(name, False)}"


def check_settings(options: Mapping[str, Any]) -> Settings:
    known = {entry.name: entry for entry in READ_OPTIONS}
    for name in options:
        if name not in known:
            raise InputError(f"unknown reading option {name!r}; the options are {', '.join(known)}")
    return Settings(**{name: _checked(known[name], value) for name, value in options.items() if value is not None})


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
    text = ",".join(map(str, value)) if entry.name == "taxa" and isinstance(value, list | tuple | set) else str(value)
    if entry.choices and text not in entry.choices:
        raise refuse("one of " + ", ".join(map(repr, entry.choices)))
    if entry.name == "separator":
        text = _SEPARATOR_NAMES.get(text.lower(), text)
        if len(text) != 1 or text in '"\r\n':
            raise refuse("one character, 'tab' or 'space'")
    if entry.name == "taxa" and not all(part.lstrip("-").isdecimal() for part in text.replace(",", " ").split()):
        raise refuse("NCBI taxonomy numbers such as 9606,10090")
    if entry.name == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise refuse("the name of a text encoding, such as utf-8 or cp1250") from None
    return text
