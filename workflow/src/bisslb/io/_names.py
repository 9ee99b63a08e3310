"""Names and labels as the readers meet them.

Names lose surrounding spaces and quotation marks, and otherwise stay as typed: 007, NA and SEPT2 are names. Those that
differ only in the kind of space, or in how an accent is stored, are one name in pairs, sets and labels.
"""

from collections.abc import Iterator, Mapping, Sized

from bisslb.names import name_key, numbered_repeats

__all__ = ["Numbering", "label_doubts", "name_key", "numbered_repeats"]

_UNKNOWN_LABELS = ("NA", "N/A", "#N/A", "NaN", "nan", "<NA>")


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


def label_doubts(members: Mapping[str, Sized]) -> Iterator[str]:
    for label in _UNKNOWN_LABELS:
        if label in members:
            yield f"{label!r} is scored as a label of {len(members[label]):,} names; for unknown, leave it blank"
