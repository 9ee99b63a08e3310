"""When two spellings are one name."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence, Sized

_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_UNKNOWN_LABELS = ("NA", "N/A", "#N/A", "NaN", "nan", "<NA>")


def name_key(name: str) -> str:
    """The same for names that look the same: spaces of any kind, and accents however they are stored."""
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", name))).strip()


class Numbering(dict[str, int]):
    """Numbers names as they first appear. ``names`` has the first spelling of each."""

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []

    def __missing__(self, name: str) -> int:
        number = self[name] = self.setdefault(name_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number


def numbered_repeats(names: Sequence[str]) -> list[str]:
    """The names with each repeat numbered: TP53, TP53#2."""
    result, taken = list(names), set(names)
    if len(taken) == len(result):
        return result
    copies: dict[str, int] = {}
    for at, name in enumerate(names):
        copies[name] = copies.get(name, 0) + 1
        if copies[name] > 1:
            while f"{name}#{copies[name]}" in taken:
                copies[name] += 1
            result[at] = f"{name}#{copies[name]}"
    return result


def label_doubts(members: Mapping[str, Sized]) -> Iterator[str]:
    for label in _UNKNOWN_LABELS:
        if label in members:
            yield f"{label!r} is scored as a label of {len(members[label]):,} names; for unknown, leave it blank"
