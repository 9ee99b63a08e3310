"""The first rows of a table, column by column, from which its columns' roles are judged."""

import numpy as np

from bisslb.io._columns import Columns
from bisslb.io._source import Source
from bisslb.io._tables.cells import CellValues, is_binary, is_missing, is_value
from bisslb.io._tables.delimited import Grid
from bisslb.io._tables.layout import Layout


class Sample:
    def __init__(self, source: Source, grid: Grid, layout: Layout) -> None:
        self.width = layout.right - layout.left
        self.first_line = layout.first_line
        self.has_header = layout.header is not None
        self.titles = layout.header or [""] * self.width
        self.columns = Columns(source, self.titles, layout.left)
        rows = [row for row in grid.head if row.line >= layout.first_line and len(row.cells) >= layout.right]
        rows = [row for row in rows if not row.is_comment] or rows
        # Lines that need no cutting are not copied, since a sample may be the whole table.
        self.rows = [cells if len(cells) == self.width else cells[layout.left : layout.right] for _, cells in rows]

    def cells(self, at: int) -> list[str]:
        return [cells[at] for cells in self.rows]

    def numbers(self, lookup: CellValues) -> np.ndarray:
        """Text is infinite, so that it is neither 0 or 1 nor a part of any sum."""
        cells = [lookup[cell] if lookup.reads(cell) else np.inf for cells in self.rows for cell in cells]
        return np.reshape(cells, (len(self.rows), self.width))

    def known(self, at: int) -> list[str]:
        return [cell for cell in self.cells(at) if not is_missing(cell)]

    def is_text(self, at: int) -> bool:
        """Letters such as t, f, y and n count as text where they stand among other words."""
        cells = self.known(at)
        n_text = sum(not is_value(cell) for cell in cells)
        n_letters = sum(len(cell) == 1 and cell.isalpha() and is_value(cell) for cell in cells)
        return (n_text + n_letters * (n_text > 1)) * 2 > len(cells)

    def has_text(self, at: int) -> bool:
        return not all(map(is_value, self.cells(at)))

    def is_binary(self, at: int) -> bool:
        return all(map(is_binary, set(self.known(at))))

    def is_whole(self, at: int) -> bool:
        return all(cell.isdecimal() and len(cell) < 20 for cell in self.cells(at))

    def is_distinct(self, at: int) -> bool:
        """Whether most cells differ, as names do."""
        return len(set(self.cells(at))) * 2 > len(self.rows)
