"""Users' names as a figure can show them: on one line, in the room that there is, and still told apart."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from weakref import WeakSet

import numpy as np
from matplotlib.axes import Axes

from bisslb.plots.fonts import undrawable

_SHORTEST = 8  # characters, however little room there is
_warned: WeakSet = WeakSet()  # of figures


def shown_names(axes: Axes, names: Iterable[str], lengths: float | Sequence[float]) -> list[str]:
    """Each name within its number of characters. Different names get different texts."""
    names = list(names)
    limits = np.broadcast_to(np.maximum(lengths, _SHORTEST).astype(int), len(names)).tolist()
    limit = dict(sorted(zip(names, limits, strict=True), reverse=True))  # the least, for a name that stands twice
    lacking = undrawable(names)
    if lacking and axes.figure not in _warned:
        _warned.add(axes.figure)
        example = next(name for name in names if lacking.intersection(name))
        warnings.warn(
            f"no installed font has all the characters of names such as {example!r}, so a figure shows ? for "
            "them; the tables and the report's page have the names whole",
            UserWarning,
            stacklevel=2,
        )
    alike: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        line = "".join("?" if letter in lacking else letter if letter.isprintable() else " " for letter in name)
        alike[_cut(line, limit[name])][name] = line
    texts: dict[str, str] = {}
    taken = set(alike)
    for plain, lines in alike.items():
        length = min(limit[name] for name in lines)
        ways = _ways_to_cut(list(lines.values()), length) if len(lines) > 1 else iter([[plain]])
        chosen = next(way for way in ways if len(set(way) - (taken - {plain})) == len(lines))
        texts.update(zip(lines, chosen, strict=True))
        taken.update(chosen)
    return [texts[name] for name in names]


def _ways_to_cut(lines: Sequence[str], length: int) -> Iterator[list[str]]:
    """For lines that start alike: keep their ends, or the place where each parts from the others, or number them."""
    head = length // 3
    rest = length - head - 1
    yield [line if len(line) <= length else f"{line[:head]}…{line[-rest:]}" for line in lines]
    partings = [max((_parting(line, other) for other in lines if other != line), default=0) for line in lines]
    yield [
        line if len(line) <= length else f"{line[:head]}…{_cut(line[max(head, parting - rest // 3) :], rest)}"
        for line, parting in zip(lines, partings, strict=True)
    ]
    for start in count(1):
        marks = [f" #{number}" for number in range(start, start + len(lines))]
        yield [_cut(line, length - len(mark)) + mark for line, mark in zip(lines, marks, strict=True)]


def _parting(line: str, other: str) -> int:
    return next((at for at, letter in enumerate(line) if letter != other[at : at + 1]), len(line))


def _cut(line: str, length: int) -> str:
    return line if len(line) <= length else line[: length - 1] + "…"
