"""Rows of digits with nothing between them: PHYLIP, FASTA, or one row a line with or without a name before it."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from bisslb.io._contents import Axis, Contents
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.cells import cell_values

_SIZE = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})\s*")
_NAMED = re.compile(r"""\s*(?:"?([^\t,;]*?)"?(?<! {2})[\s,;]++)?"?([\d?-]++)"?\s*""")
_BETWEEN_BLOCKS = re.compile(r"(?<=[01?-]{8}) (?=[01?-]+( |$))")
_STRICT_NAME = 10  # characters in the original PHYLIP, which needs no space after them
_LONGER_THAN_A_CODE = 6
_LONGER_THAN_A_NUMBER = 20


def recognises(source: Source) -> bool:
    lines = [line for line in source.first_lines if not line.startswith("#")]
    if len(lines) < 2:
        return False
    if lines[0].startswith(">"):
        return bool(re.fullmatch(r"[01?\s-]{4,}", lines[1]))
    if (size := _SIZE.fullmatch(lines[0])) and int(size[2]) >= 4:
        rest = [re.fullmatch(r"\s*[^\W\d]\S*?\s*([01?-]{4}[01?\s-]*)", line) for line in lines[1 : 1 + int(size[1])]]
        if rest and rest[0] and len(re.sub(r"\s", "", rest[0][1])) <= int(size[2]) + _STRICT_NAME:
            return True
    lines = [_BETWEEN_BLOCKS.sub("", line[:300]) for line in lines[_is_size_of_bare_rows(lines[0], lines[1]) :]]
    found = [_NAMED.fullmatch(line) for line in lines[not _NAMED.fullmatch(lines[0]) :]]
    rows = [match[2] for match in found if match and not re.fullmatch(r"\S+(\s+[\d.]+){2,}\s*", match[0])]
    if len(rows) < max(2, len(found)) or len(set(rows)) < 2:
        return False
    digits, is_even = set("".join(rows)), len({len(row) for row in rows if len(row) < 200}) <= 1
    is_bare, is_binary = not any(match[1] for match in found if match), digits <= set("01?-")
    is_long = min(map(len, rows)) >= _LONGER_THAN_A_CODE and sum(map(len, rows)) >= _LONGER_THAN_A_NUMBER
    if is_long and ((is_binary and (is_even or is_bare)) or (digits <= set("012?-") and is_even and is_bare)):
        return True
    # Shorter rows could be numbers, unless one has a leading zero or there is nothing else on the lines.
    is_binary = is_binary and (is_bare or any(row[0] == "0" and "1" in row for row in rows))
    return is_even and len(rows) > 2 and len(rows[0]) >= (4 if is_binary else _LONGER_THAN_A_NUMBER)


def _is_size_of_bare_rows(first: str, second: str) -> bool:
    size = _SIZE.fullmatch(first)
    return bool(size and re.fullmatch(r"[\d?-]+", second.strip()) and len(second.strip()) == int(size[2]) > 3)


def read(source: Source, settings: Settings) -> Contents:
    lines = list(source.records())
    if not lines:
        raise source.error("holds no data")
    if len(lines) > 1 and _is_size_of_bare_rows(lines[0][1], lines[1][1]):
        del lines[0]
    size = _SIZE.fullmatch(lines[0][1])
    if size and len(size[2]) < 8 and not (len(lines) > 1 and len(size[2]) == len(lines[1][1].split()[-1]) > 3):
        rows = _phylip(source, lines[1:], int(size[1]), int(size[2]))
    else:
        rows = list(_fasta(lines) if lines[0][1].startswith(">") else _one_a_line(source, lines))
    if not rows:
        raise source.error("holds no rows of digits")
    width = len(rows[0][2])
    check_dense(source.name, len(rows), width)
    lookup = cell_values(settings)
    lookup["-"] = np.nan

    def cell_error(row: int, column: int, digit: str, cause: str) -> Exception:
        return source.error(cause, f"line {rows[row][0]}, digit {column + 1}")

    values = np.empty((len(rows), width), dtype=np.float32)
    for at, (line, _, digits) in enumerate(rows):
        if len(digits) != width:
            raise source.error(f"{len(digits)} digits where the first row has {width}", f"line {line}")
        values[at] = lookup.numbers(digits, partial(cell_error, at))
    source.note("Each digit was read as one cell; '?' and '-' are missing.")
    names = [name for _, name, _ in rows]
    return Contents(values, Axis(names if any(names) else None), spellings=lookup, cell_error=cell_error)


_Row = tuple[int, str, str]  # the line, the name and the digits


def _one_a_line(source: Source, lines: list[tuple[int, str]]) -> Iterator[_Row]:
    for number, line in lines:
        if found := _NAMED.fullmatch(_BETWEEN_BLOCKS.sub("", line) if " " in line else line):
            yield number, found[1] or "", found[2]
        elif number != lines[0][0]:  # that may be a header
            raise source.error("does not end in a row of digits", f"line {number}")


def _fasta(lines: list[tuple[int, str]]) -> Iterator[_Row]:
    starts = [at for at, (_, line) in enumerate(lines) if line.startswith(">")]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        digits = "".join("".join(line.split()) for _, line in lines[start + 1 : end])
        yield lines[start][0], lines[start][1][1:].strip(), digits


def _phylip(source: Source, lines: list[tuple[int, str]], n_rows: int, width: int) -> list[_Row]:
    """Rows may run on in the next lines (sequential), or in later blocks with a line for each (interleaved)."""
    is_sequential = len(lines) > n_rows > 1 and bool(re.fullmatch(r"[01?\s-]+", lines[1][1]))
    rows: list[_Row] = []
    for at, (number, line) in enumerate(lines):
        if (rows and len(rows[-1][2]) < width) if is_sequential else at >= n_rows > 0:
            row = -1 if is_sequential else at % n_rows
            rows[row] = (*rows[row][:2], rows[row][2] + "".join(line.split()))
            continue
        name, *rest = line.split()
        if not re.fullmatch(r"[\d?-]+", "".join(rest)) or (len(lines) == n_rows and len("".join(rest)) != width):
            name, rest = line[:_STRICT_NAME].strip(), line[_STRICT_NAME:].split()
        rows.append((number, name, "".join(rest)))
    if len(rows) != n_rows or any(len(digits) != width for _, _, digits in rows):
        lengths = sorted({len(digits) for _, _, digits in rows})
        raise source.error(
            f"declares {n_rows} rows of {width} digits, but holds {len(rows)} of {' or '.join(map(str, lengths[:3]))}"
        )
    return rows
