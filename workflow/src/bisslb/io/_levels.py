"""Columns of categories: which columns with words are such, and their codes.

Text among numbers is refused, with its place. Among up to 8 different whole numbers, as in 1, 2, 3+, it makes the
column one of categories, with a warning.
"""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io._columns import some
from bisslb.io._contents import NUMBER, Contents
from bisslb.io._failed_calls import marking
from bisslb.io._limits import check_dense
from bisslb.io._names import name_key
from bisslb.io._settings import option
from bisslb.io._source import Source, shown
from bisslb.io._tables.categories import rank
from bisslb.io._tables.cells import WORD, CellValues
from bisslb.kinds import AUTO

_MOST_CODES = 8  # a column with more different numbers than this is one of numbers, whatever text strays into it


def with_words_settled(source: Source, contents: Contents, kinds: Sequence[str]) -> tuple[Contents, list[str]]:
    """A column with words is one of categories, unless they are all like yes, no and none, which become numbers."""
    kinds = list(kinds)
    if not contents.words:
        return contents, kinds
    has_words = np.asarray((contents.cells >= WORD).sum(axis=0)) > 0
    columns = [at for at in np.flatnonzero(has_words).tolist() if kinds[at] != "categorical"]
    lookup = CellValues()
    meanings = np.array([lookup[word] if word.isalpha() and lookup.reads(word) else np.inf for word in contents.words])
    block = _block(source, contents, columns)
    for column, cells in zip(columns, block.T, strict=True):
        rows = np.flatnonzero((cells >= WORD) & np.isfinite(cells))
        meant = meanings[(cells[rows] / WORD).astype(np.intp) - 1]
        if not (is_text := np.isinf(meant)).any():
            cells[rows] = meant
        else:
            _check_is_category(source, contents, column, kinds[column], cells, rows[is_text])
            kinds[column] = "categorical"
    return _with_block(contents, columns, block), kinds


def _check_is_category(
    source: Source, contents: Contents, column: int, kind: str, cells: np.ndarray, rows_with_text: np.ndarray
) -> None:
    numbers = cells[cells < WORD]
    if kind == AUTO and len(numbers) <= len(rows_with_text):
        return
    row = int(rows_with_text[0])
    name, text = (contents.columns.names or ())[column], _text(contents, cells[row])
    company = "among its numbers" if kind in (AUTO, NUMBER) else f"but its kind is {kind}"
    cause = (
        f"the column {shown(name)} has the text {shown(text)} {company}; if it stands for a missing cell, "
        f"{marking(contents, text)}; for a category, set {option('kinds', f'{name}=categorical')}"
    )
    if kind != AUTO or len(np.unique(numbers)) > _MOST_CODES or (numbers != np.floor(numbers)).any():
        raise contents.error_at(source, row, column, text, cause)
    if not any("were read as categories" in doubt for doubt in source.doubts):
        source.doubt(f"numbers were read as categories, because {cause}")


def with_codes(source: Source, contents: Contents, columns: list[int], fitted: Mapping[str, list[str]]) -> Contents:
    """With ``columns`` as codes of their levels: the ``fitted`` ones, or else those that occur, in order."""
    block, levels = _block(source, contents, columns), {}
    for column, cells in zip(columns, block.T, strict=True):
        name, is_known = (contents.columns.names or ())[column], ~np.isnan(cells)
        found, places = np.unique(cells[is_known], return_inverse=True)
        texts = [_text(contents, value) for value in found.tolist()]
        own = sorted({name_key(text): text for text in reversed(texts)}.values(), key=rank)
        levels[name] = list(fitted.get(name, own))
        codes = {name_key(level): code for code, level in enumerate(levels[name])}
        cells[is_known] = np.array([codes.get(name_key(text), np.nan) for text in texts])[places]
        if alike := _spelled_alike(own):
            source.doubt(f"the column {shown(name)} has both {alike}, which were read as two categories")
        if unseen := [shown(text) for text in own if name_key(text) not in codes]:
            source.doubt(
                f"the column {shown(name)} has categories that the fitted file lacked, "
                f"so their cells are missing: {some(unseen)}"
            )
    return replace(_with_block(contents, columns, block), columns=replace(contents.columns, levels=levels))


def _spelled_alike(levels: Sequence[str]) -> str | None:
    """They are not merged, since Aa and aa are two genotypes."""
    first: dict[str, str] = {}
    for level in levels:
        if (other := first.setdefault(unicodedata.normalize("NFKC", level).casefold().rstrip("."), level)) != level:
            return f"{shown(other)} and {shown(level)}"
    return None


def _text(contents: Contents, value: float) -> str:
    if contents.words and value >= WORD:
        return contents.words[int(value / WORD) - 1]
    return str(int(value)) if value.is_integer() else str(value)


def _block(source: Source, contents: Contents, columns: list[int]) -> np.ndarray:
    check_dense(source.name, contents.cells.shape[0], len(columns))
    block = contents.cells[:, columns]
    return block if isinstance(block, np.ndarray) else block.toarray()


def _with_block(contents: Contents, columns: list[int], block: np.ndarray) -> Contents:
    cells = contents.cells
    if isinstance(cells, np.ndarray):
        cells[:, columns] = block
    elif columns:
        places = np.arange(cells.shape[1])
        places[columns] = cells.shape[1] + np.arange(len(columns))
        cells = sparse.hstack([cells, sparse.csr_array(block)], format="csr")[:, places].sorted_indices()
    return replace(contents, cells=cells)
