"""Weka's ARFF, dense or sparse. SciPy's reader takes neither sparse rows nor strings.

Without ``kinds``, nominal attributes are one-hot. One with a single value is an item, for which ? is 0. An attribute
that tells the rows apart names them, even if it is nominal. Other text and the attribute "class" are left out, or give
labels.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bisslb.io._columns import Columns, Filter
from bisslb.io._contents import COUNTS, NUMBER, Axis, Contents
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.categories import Categories
from bisslb.io._tables.cells import cell_values, is_binary
from bisslb.io._tables.layout import is_id_title

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(?:\{{(.*)\}}|(\w+))", re.IGNORECASE)
_FIELD = re.compile(rf"\s*((?:\d+\s+)?(?:{_QUOTED})|(?:[^,\t]*[^,\s])?)\s*(?:[,\t]|$)")
_INDEX = re.compile(r"\d{1,18}")
_WEIGHT = re.compile(r",\s*\{[\d.]+\}$")
_DECLARED = {"number": NUMBER, "marks": "binary", "item": "binary", "categories": "categorical", "text": "categorical"}


class _Attribute(NamedTuple):
    """``default`` is the value that a sparse row leaves out."""

    name: str
    kind: str
    default: str


def recognises(source: Source) -> bool:
    return source.opens_with(lambda line: re.match(r"\s*@(relation|attribute)\s", line, re.IGNORECASE))


def read(source: Source, settings: Settings) -> Contents:
    lines = source.records("%")
    attributes = list(_attributes(source, lines))
    columns = Columns(source, [attribute.name for attribute in attributes])
    records = Filter(source, columns, settings)
    stored: dict[int, tuple[list[int], list[str]]] = defaultdict(lambda: ([], []))
    shared: dict[str, str] = {}
    numbers: list[int] = []
    is_sparse = False
    for number, line in lines:
        is_sparse = is_sparse or line.startswith("{")
        given = _cells(source, number, line, len(attributes))
        if records.passes([given.get(at, attributes[at].default) for at in records.columns]):
            row = len(numbers)
            for at, cell in given.items():
                if cell != attributes[at].default:
                    stored[at][0].append(row)
                    stored[at][1].append(shared.setdefault(cell, cell))
            numbers.append(number)
    records.finish()

    def whole(at: int) -> list[str]:
        cells = [attributes[at].default] * len(numbers)
        for row, cell in zip(*stored[at], strict=True):
            cells[row] = cell
        return cells

    labels = columns.labelling(settings)
    categories = Categories(source, columns, settings)
    spread = categories.chosen
    asked = {*labels.values(), *spread, *categories.with_kind, *columns.find("keep_columns", settings.keep_columns)}
    identifiers = [
        at
        for at, attribute in enumerate(attributes)
        if attribute.kind == "text" or (at not in asked and (attribute.kind == "categories" or at == 0))
        if _names_rows(attribute, whole(at))
    ]
    texts = sorted({*identifiers, *(at for at, attribute in enumerate(attributes) if attribute.kind == "text")})
    naming = (
        columns.find("name_column", settings.name_column)
        or [at for at in identifiers if at not in categories.with_kind][:1]
    )
    aside = {*naming, *labels.values()}
    classes = [at for at, (name, kind, _) in enumerate(attributes) if name.lower() == "class" and kind == "categories"]
    unread = [
        at
        for at in dict.fromkeys([*texts, *classes])
        if at not in aside and at not in spread | categories.with_kind and (at in texts or not settings.keep_columns)
    ]
    if unread:
        source.note(
            f"Left out, as text or the class: {columns.listed(unread)}. For labels, set {option('label_column')}."
        )
    data = sorted(set(columns.kept(settings)).difference(aside, unread))
    source.drop("attributes that are not data", len(attributes) - len(data) - len(aside))
    if not (data and numbers):
        raise source.error("holds no data")

    def cell_error(row: int, column: int, cell: str, cause: str) -> Exception:
        return source.error(cause, f"line {numbers[row]}, attribute {shown(attributes[column].name)}")

    def value_error(rows: Sequence[int], column: int, at: int, cell: str, cause: str) -> Exception:
        return cell_error(rows[at], column, cell, cause)

    lookup = cell_values(settings, with_words=True)
    names, positions, parts = [], [], []
    for at in data:
        name, kind, default = attributes[at]
        if (kind == "categories" and not settings.kinds) or at in spread:
            titles, values = categories.spread(at, whole(at))
            source.note("Each category of a nominal attribute became a column of 0 and 1.")
            part = sparse.csc_array(values)
        else:
            rows, cells = (range(len(numbers)), whole(at)) if kind != "item" and lookup[default] else stored[at]
            if kind == "item":
                source.note("An attribute with one value is an item, as Weka writes baskets: '?' is 0.")
            values = np.ones(len(cells)) if kind == "item" else lookup.numbers(cells, partial(value_error, rows, at))
            titles = [name]
            part = sparse.csc_array((values, np.array(rows, dtype=np.int32), [0, len(values)]), (len(numbers), 1))
        names += titles
        positions += [at] * len(titles)
        parts.append(part)
    categories.compare_with_the_fit(data)
    lookup.check_decimal_mark(source)
    matrix = sparse.hstack(parts, format="csr", dtype=lookup.dtype)
    if not is_sparse:
        check_dense(source.name, *matrix.shape)
    instances = Axis(
        [":".join(cells) for cells in zip(*map(whole, naming), strict=True)] or None,
        details={attributes[at].name: whole(at) for at in unread},
        labels={
            selector: [(row, cell) for row, cell in enumerate(whole(at)) if cell != "?"]
            for selector, at in labels.items()
        },
    )
    return Contents(
        matrix if is_sparse else matrix.toarray(),
        instances,
        Axis(
            names,
            positions=positions,
            categories=categories.levels,
            kinds=[_DECLARED[attributes[at].kind] for at in data] if settings.kinds else None,
        ),
        COUNTS,
        spellings=lookup,
        words=lookup.words,
        titles=columns,
        cell_error=cell_error,
    )


def _names_rows(attribute: _Attribute, cells: list[str]) -> bool:
    """Text or a title such as 'id' need most cells to differ; any other nominal attribute, nearly all."""
    n_distinct = len(set(cells))
    if attribute.kind == "text" or (is_id_title(attribute.name) and not all(map(is_binary, set(cells) - {"?"}))):
        return n_distinct * 2 > len(cells)
    return attribute.kind == "categories" and n_distinct >= 0.9 * len(cells) > 3


def _attributes(source: Source, lines: Iterator[tuple[int, str]]) -> Iterator[_Attribute]:
    for number, line in lines:
        if line.lower().startswith("@data"):
            return
        if not line.lower().startswith("@attribute"):
            continue
        if not (found := _ATTRIBUTE.match(line)) or (found[3] or "").lower() == "relational":
            raise source.error("expected an attribute's name, and a plain type or a list of values", f"line {number}")
        name = _unquoted(found[1])
        if found[3]:
            is_number = found[3].lower() in ("numeric", "real", "integer")
            yield _Attribute(name, "number", "0") if is_number else _Attribute(name, "text", "")
        elif len(values := list(map(_unquoted, _fields(found[2])))) == 1 and values != ["0"]:
            yield _Attribute(name, "item", "?")
        else:
            yield _Attribute(
                name, "marks" if len(values) <= 2 and all(map(is_binary, values)) else "categories", values[0]
            )
    raise source.error("has no @data line, which an ARFF header must end with")


def _cells(source: Source, number: int, line: str, width: int) -> dict[int, str]:
    line = _WEIGHT.sub("", line)
    if not line.startswith("{"):
        cells = _fields(line)
        if len(cells) != width:
            raise source.error(f"{len(cells)} value(s) for {width} attributes", f"line {number}")
        return dict(enumerate(map(_unquoted, cells) if "'" in line or '"' in line else cells))
    entries = [field.split(None, 1) for field in _fields(line[1:-1].replace("\t", " ")) if field]
    if line[-1] != "}" or not all(
        len(entry) == 2 and _INDEX.fullmatch(entry[0]) and int(entry[0]) < width for entry in entries
    ):
        raise source.error(f"expected {{index value, ...}} with indices below {width}", f"line {number}")
    return {int(at): _unquoted(cell) for at, cell in entries}


def _fields(text: str) -> list[str]:
    text = text.strip().removesuffix(",")
    if "'" in text or '"' in text:
        return _FIELD.findall(text)[:-1]
    return list(map(str.strip, text.split(","))) if "," in text or "\t" not in text else text.split()


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if len(text) > 1 and text[0] == text[-1] in "'\"" else text
