"""Line up two lists of rows or columns: a model's with new data, or a matrix's with what is known of it."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bisslb.errors import InputError
from bisslb.names import name_key, numbered_repeats, without_number

Names = Sequence[str] | int  # a side without names has only its length

_NUMBERED_REPEAT = re.compile(r"(.+)([-#])(\d{1,9})")
_SERIES = (("", 0), ("row", 1), ("column", 1))  # as pandas and our readers number lines without names


def line_up(wanted: Names, given: Names, line: str, ours: str, theirs: str, if_absent: str | None = None) -> np.ndarray:
    """Where each of ``wanted`` stands in ``given``, or -1.

    That goes by name where both sides have names, and otherwise by position at equal length. Repeats of a name are
    matched in their order. Messages call the things ``line``, and the sides ``ours`` and ``theirs``, as in "row",
    "the model" and "X". With ``if_absent``, which says what becomes of them, a warning tells of names that are absent.
    """
    n_wanted, n_given = (side if isinstance(side, int) else len(side) for side in (wanted, given))
    if isinstance(wanted, int) or isinstance(given, int) or not _go_by_name(wanted, given):
        if n_wanted != n_given:
            unnamed = "unnamed " * (isinstance(wanted, int) or _only_count(wanted))
            raise InputError(
                f"{ours} has {n_wanted:,} {unnamed}{line}s and {theirs} has {n_given:,}; "
                "without names on both sides, they can only be matched by position"
            )
        if _is_shuffled(given):
            warnings.warn(
                f"the numbers of the {line}s in {theirs} are out of order, but {ours} has no names, so they go by "
                "position; sort them if they should not",
                stacklevel=4,
            )
        return np.arange(n_wanted)
    if _is_shuffled(wanted) and _only_count(given):
        warnings.warn(
            f"the numbers of the {line}s in {ours} are out of order, and {theirs} is matched with them by number; "
            "to go by position, give an array",
            stacklevel=4,
        )
    if name := _unevenly_repeated(wanted, given):
        raise InputError(f"several {line}s are named {name!r}, but not as many in {theirs} as in {ours}")
    places = places_by_name(wanted, given)
    absent = np.flatnonzero(places < 0)
    if absent.size == n_wanted:
        raise InputError(f"in {theirs}, no {line}, such as {given[0]!r}, is among {ours}'s, such as {wanted[0]!r}")
    if absent.size and if_absent:
        unused = np.setdiff1d(np.arange(n_given), places)
        instead = f"; it has {unused.size:,} more, such as {given[unused[0]]!r}" if unused.size else ""
        warnings.warn(
            f"{absent.size:,} of {ours}'s {n_wanted:,} {line}s, such as {wanted[absent[0]]!r}, "
            f"are absent from {theirs} and {if_absent}{instead}",
            stacklevel=4,
        )
    return places


def places_by_name(wanted: Sequence[str], given: Sequence[str]) -> np.ndarray:
    """The second X is 'X#2' to the readers, and 'X-1' once AnnData has made the names unique."""
    ours, theirs = (numbered_repeats([name_key(name).strip() for name in side]) for side in (wanted, given))
    place_of = {name: place for place, name in enumerate(theirs)}
    for name in set(theirs).difference(ours):
        if found := _NUMBERED_REPEAT.fullmatch(name):
            other = f"{found[1]}#{int(found[3]) + 1}" if found[2] == "-" else f"{found[1]}-{int(found[3]) - 1}"
            place_of.setdefault(other, place_of[name])
    return np.array([place_of.get(name, -1) for name in ours], dtype=np.intp)


def _go_by_name(wanted: Sequence[str], given: Sequence[str]) -> bool:
    """Mere numbers in a row count as names only if the other side was reordered or picked from them."""
    are_numbers = _only_count(wanted), _only_count(given)
    if not any(are_numbers):
        return True
    ours, theirs = set(wanted), set(given)
    return not all(are_numbers) and (ours <= theirs or theirs <= ours)


def _only_count(names: Sequence[str]) -> bool:
    return any(all(name == f"{stem}{at}" for at, name in enumerate(names, first)) for stem, first in _SERIES)


def _is_shuffled(names: Names) -> bool:
    """A default index in another order, which may or may not be meant as names."""
    return not isinstance(names, int) and not _only_count(names) and set(names) == set(map(str, range(len(names))))


def uneven_repeats(wanted: Sequence[str], given: Sequence[str]) -> np.ndarray:
    """Which of ``wanted`` have a name that one side repeats more often than the other, numbered or not."""
    ours, theirs = ([without_number(name) for name in side] for side in (wanted, given))
    our_counts, their_counts = Counter(ours), Counter(theirs)
    # Once the given side has numbered a name's repeats, each is known for itself.
    numbered = {found[1] for found in map(_NUMBERED_REPEAT.fullmatch, given) if found}
    return np.array([their_counts[stem] not in (0, our_counts[stem]) and stem not in numbered for stem in ours])


def _unevenly_repeated(wanted: Sequence[str], given: Sequence[str]) -> str | None:
    counts = Counter(given)
    return next((name for name, count in Counter(wanted).items() if counts[name] not in (0, count)), None)
