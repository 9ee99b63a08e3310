"""Share out the replicates among jobs, keeping the batches that are finished."""

import re
from collections.abc import Iterable
from pathlib import Path

_BATCH_FILE = re.compile(r"(\d+)-(\d+)\.json")


def batches(replicates: int, batch_size: int, finished: Iterable[tuple[int, int]] = ()) -> list[tuple[int, int]]:
    """Ranges (first, last) that cover replicates 1 to ``replicates``: the finished ones, and new ones for the gaps.

    New ranges end at multiples of ``batch_size``, so a run that was stopped plans the same ranges again.
    """
    ends = dict(sorted(finished))
    ranges = []
    first = 1
    while first <= replicates:
        boundary = -(-first // batch_size) * batch_size
        last = ends.get(first) or min(replicates, boundary, *(start - 1 for start in ends if start > first))
        ranges.append((first, last))
        first = last + 1
    return ranges


def finished_batches(folder: Path) -> list[tuple[int, int]]:
    matches = (_BATCH_FILE.fullmatch(path.name) for path in folder.glob("*.json"))
    return [(int(match[1]), int(match[2])) for match in matches if match and int(match[1]) <= int(match[2])]
