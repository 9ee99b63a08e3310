"""Say why a table is not a 0/1 matrix. An option is spelled out only if the table's cells bear it out.

Before ``format="sets"``, ``filled`` or ``one_hot`` is advised, the start of the file is read that way, and must give no
error or warning. Otherwise the error lists the columns and the options that choose among them.
"""

from collections.abc import Callable
from typing import Any

from bisslb.errors import InputError
from bisslb.io._networks.edge_titles import TITLE_WORDS, stem
from bisslb.io._odd_columns import unlike_the_rest
from bisslb.io._settings import KINDS_HINT, Settings, option
from bisslb.io._source import shown
from bisslb.io._tables.cells import EMPTY, CellValues, cell_values, is_binary, is_value
from bisslb.io._tables.layout import is_id_title
from bisslb.io._tables.roles import Roles
from bisslb.io._tables.sample import Sample

_PAIR_OPTIONS = f"{option('rows_from')} and {option('columns_from')}"
_MOST_CATEGORIES = 15


class UntriedAdviceError(InputError):
    """A refusal that advises ``options``. If a trial with them fails our checks, ``otherwise`` is raised instead."""

    def __init__(self, advice: InputError, options: dict[str, Any], otherwise: InputError) -> None:
        super().__init__(str(advice))
        self.options, self.otherwise = options, otherwise


def cell_error(
    error: Callable[[str], InputError],
    sample: Sample,
    roles: Roles,
    settings: Settings,
    row: int,
    at: int,
    cell: str,
    cause: str,
) -> InputError:
    """``cause`` is what is wrong with the cell itself. It gives way to a cause in the table's layout."""
    plain = error(cause + _hint_at_names(sample, roles, row, at))
    advised, options = _about_layout(sample, roles, cell_values(settings), at, cell)
    if not advised:
        return plain
    refusal = error(advised if KINDS_HINT in advised else f"{advised}; {KINDS_HINT}")
    otherwise = plain if is_value(cell) else error(f"{_choices(sample, cell)}; {KINDS_HINT}")
    return UntriedAdviceError(refusal, options, otherwise) if options else refusal


def _hint_at_names(sample: Sample, roles: Roles, row: int, column: int) -> str:
    """For a bad cell in the first row or column, which may hold names."""
    cells = sample.rows[0][1:] if sample.rows and not row else None
    if column == roles.first and (sample.has_text(column) or all(map(sample.is_binary, roles.values))):
        return f"; if this column holds names, set {option('row_names', True)}"
    if cells is not None and not sample.has_header and not any(map(is_binary, cells)):
        return f"; if this row holds names, set {option('header', True)}"
    if cells is not None and not any(map(is_value, cells)):
        return f"; if the header has several rows, keep the last with {option('skip_rows')}"
    return ""


def _about_layout(
    sample: Sample, roles: Roles, lookup: CellValues, at: int, cell: str
) -> tuple[str | None, dict[str, Any]]:
    """What to do about the unreadable ``cell`` in column ``at``, if the layout is the cause; and the options to try."""
    lead = f"{shown(cell)} is not 0, 1 or missing"
    first = roles.first
    data = roles.values if first is None or sample.is_distinct(first) else [first, *roles.values]
    words = [column for column in data if sample.is_text(column) and len(sample.rows) > 1]
    numeric = sorted(set(data).difference(words))
    foreign = sorted([*words, *(numeric[k] for k in unlike_the_rest(sample.numbers(lookup)[:, numeric]))])
    has_partners = first is not None and any(
        len({*sample.cells(first)} & {*sample.known(w)}) > 2 for w in words if w != first
    )
    if (has_partners and len(words) < sample.width) or (words and _are_records(sample, first, data)):
        return _choices(sample, cell), {}
    if at not in foreign and (not is_value(cell) or not words):
        return _about_numbers(sample, roles, lead, cell)
    rest = [column for column in data if column not in foreign and sample.known(column)]
    is_named = bool(roles.names) or (first is not None and first not in data)
    if is_named and len(words) > max(len(rest), 1) and _are_marks(sample, roles):
        advice = f"the cells hold words or marks. To read any filled cell as 1, set {option('filled', True)}"
        return f"{lead}: {advice}", {"filled": True}
    if len(words) == sample.width > 2 and _are_items(sample):
        advice = f"each line looks like a list of items. To read one set a line, set {option('format', 'sets')}"
        return f"{lead}: {advice}", {"format": "sets"}
    if len(words) > max(len(rest), 3 if is_named else 5) and all(_is_category(sample, column) for column in data):
        return (
            f"{lead}: the cells hold categories. To make a 0/1 column of each, set {option('one_hot', '*')}, "
            f"and set aside any column of classes with {option('label_column')}"
        ), {"one_hot": ("*",)}
    is_matrix = len(rest) > 1 or all(map(sample.is_binary, rest))  # one column of other numbers is more likely a weight
    if len(rest) > 2 or (len(rest) >= len(foreign) and is_matrix and is_named and at != 1):
        if not (at in foreign and words):
            return None, {}
        about_foreign = _about_foreign_columns(sample, foreign, is_named)
        if all(map(sample.is_binary, rest)):
            return f"{lead}, and {about_foreign}", {}
        return f"{lead}; {KINDS_HINT}. If only the numbers are data, {about_foreign}", {}
    return _choices(sample, cell), {}


def _choices(sample: Sample, cell: str) -> str:
    """For when no one reading is sure."""
    return (
        f"{shown(cell)} is not 0, 1 or missing; the columns are {sample.columns.listed()}. If each line is a pair, "
        f"choose the two with its names with {_PAIR_OPTIONS}; if it is a row, choose its columns with "
        f"{option('keep_columns')} or {option('one_hot')}"
    )


def _about_numbers(sample: Sample, roles: Roles, lead: str, cell: str) -> tuple[str | None, dict[str, Any]]:
    if is_value(cell) and may_be_pairs(sample):
        return (
            f"{lead}; the columns are {sample.columns.listed()}. If each line is a pair, choose them with "
            f"{_PAIR_OPTIONS}; if it is a row of counts, set {option('threshold')}"
        ), {}
    if _are_item_numbers(sample):
        return (
            f"{lead}, and no line has a 0 or a number twice. If each line lists items, set "
            f"{option('format', 'sets')}; if the numbers are values, set {option('threshold')}"
        ), {"format": "sets"}
    if cell == "2" and holds_dosages(sample, roles):
        return (
            f"{lead}. If the cells are genotypes as 0, 1 and 2, set {option('format', 'genotypes')}; "
            f"if they are counts, set {option('threshold')}"
        ), {}
    return None, {}


def _are_marks(sample: Sample, roles: Roles) -> bool:
    """Whether many cells are empty, and none holds a number other than 0 and 1."""
    cells = [cell for column in roles.values for cell in sample.cells(column)]
    n_empty = sum(cell in (*EMPTY, "0", "NA") for cell in cells)
    return n_empty * 5 >= len(cells) and not any(is_value(c) and not is_binary(c) for c in set(cells) - {"", "NA"})


def _about_foreign_columns(sample: Sample, foreign: list[int], is_named: bool) -> str:
    distinct = [at for at in foreign if sample.is_text(at) and len(set(sample.cells(at))) == len(sample.rows)]
    naming = [] if is_named else sorted(distinct, key=lambda at: not is_id_title(sample.titles[at]))[:1]
    steps = [option("name_column", sample.columns.selector(naming))] if naming else []
    if others := [at for at in foreign if at not in naming]:
        steps.append(option("drop_columns", sample.columns.selector(others)))
    return (
        f"the column(s) {sample.columns.listed(foreign)} are unlike the rest. Set {' and '.join(steps)}; "
        f"or choose among them with {option('name_column')}, {option('label_column')} and {option('one_hot')}"
    )


def about_long_table(sample: Sample) -> str | None:
    """How to read a table whose first two columns are, by their titles and cells, the names of pairs."""
    if not (sample.has_header and 2 < sample.width < 12 and _are_pairs(sample)):
        return None
    stems = [stem(title) for title in sample.titles]
    are_named = [is_id_title(title) or word in TITLE_WORDS for title, word in zip(sample.titles, stems, strict=True)]
    if (
        not (are_named[0] and are_named[1])
        or len(set(stems[:3])) < 3
        or (sample.is_distinct(0) and sample.is_distinct(1) and sample.width > 4)
    ):
        return None
    rows, columns = (sample.columns.selector([at]) for at in (0, 1))
    return (
        f"this looks like a long table, with a pair on each line; its columns are {sample.columns.listed()}. "
        f"Set {option('rows_from', rows)} and {option('columns_from', columns)}, and choose any column of values "
        f"with {option('values_from')}. If each line is a row after all, choose its name with {option('name_column')}"
    )


def may_be_pairs(sample: Sample) -> bool:
    """Whether a narrow table starts with two columns of whole numbers that could be the names of pairs."""
    if not (2 < sample.width < 6 and len(sample.rows) >= 8 and sample.is_whole(1) and _are_pairs(sample)):
        return False
    return sample.cells(1).count("0") * 5 < len(sample.rows)


def holds_dosages(sample: Sample, roles: Roles) -> bool:
    cells = [cell for at in roles.values for cell in sample.known(at)]
    return set(cells) <= {"0", "1", "2"} and cells.count("2") * 50 > len(cells) > 20


def _are_items(sample: Sample) -> bool:
    """Whether the columns draw on the same words, and no line has one twice."""
    if len(sample.rows) < 5 or any(len(set(cells)) < len(cells) for cells in sample.rows):
        return False
    return all(not set(sample.cells(at)).isdisjoint(sample.cells(at + 1)) for at in range(sample.width - 1))


def _are_item_numbers(sample: Sample) -> bool:
    is_whole = all(sample.is_whole(at) and "0" not in sample.cells(at) for at in range(sample.width))
    return is_whole and _are_items(sample)


def _are_records(sample: Sample, first: int | None, data: list[int]) -> bool:
    """Whether the first column repeats and few of the others hold zeros, unlike the rows of a matrix."""
    if first is None or first not in data or sample.is_binary(first):
        return False
    numbers = [at for at in data if sample.known(at) and not sample.is_text(at)]
    return bool(numbers) and sum("0" in sample.cells(at) or sample.is_binary(at) for at in numbers) * 2 <= len(numbers)


def _are_pairs(sample: Sample) -> bool:
    starts = sample.cells(0)
    if len(set(starts)) * 10 > 9 * len(starts) or sample.is_binary(0) or sample.is_binary(1):
        return False
    return (
        (sample.is_whole(1) or sample.is_text(1))
        and len(set(sample.cells(1))) < len(starts) + (sample.width < 6)
        and len({tuple(cells[:2]) for cells in sample.rows}) >= max(0.9 * len(starts), len(set(starts)) + 2)
    )


def _is_category(sample: Sample, at: int) -> bool:
    return len(set(sample.known(at))) <= min(_MOST_CATEGORIES, len(sample.rows) / 2)
