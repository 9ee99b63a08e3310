"""The one place where each column of a file gets its kind, and is refused if it holds what that kind cannot.

Under "auto", some formats need no guess. 10x, h5ad, BIOM, QIIME and mothur hold counts, if all values are whole numbers
from 0 and some exceed 1. Genotype formats, and files that end in .geno or .lfmm, hold dosages. ARFF's nominal
attributes are binary or categorical, and its numeric ones are never categorical.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.coding import kinds_by_column
from bisslb.errors import InputError
from bisslb.io._columns import Columns, some
from bisslb.io._contents import AMOUNTS, COUNTS, NUMBER, Contents
from bisslb.io._failed_calls import FAILED_CALLS, GENOTYPE_ENDINGS, marking
from bisslb.io._levels import with_codes, with_words_settled
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.kinds import AUTO, account_of_kinds, decide_kinds
from bisslb.values import as_table, unchecked_table

_IDENTIFIER = re.compile(r"(?i:(.*[ _.-])?id)|.*[a-z]I[Dd]")
_HOLDS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], str]] = {
    "binary": (lambda values: (values == 0) | (values == 1), "a binary column holds 0 and 1"),
    "count": (COUNTS.accepts, "a count is a whole number, 0 or more"),
    "dosage": (lambda values: (values >= 0) & (values <= 2), "a dosage lies between 0 and 2"),
}


def with_kinds(source: Source, contents: Contents, settings: Settings) -> Contents:
    """The columns of ``contents`` are those of the result. Categories become codes from 0."""
    asked = _asked(source, contents, settings)
    if not settings.keep_columns:
        kept = _without_identifiers(source, contents.columns.names or (), asked)
        contents, asked = contents.subset(1, kept), [asked[at] for at in kept]
    names = list(contents.columns.names or ())
    declared = _declared(source, contents)
    kinds = [own if kind == AUTO else kind for kind, own in zip(asked, declared, strict=True)]
    contents, kinds = with_words_settled(source, contents, kinds)
    if {AUTO, NUMBER}.intersection(kinds):
        kinds = _decided(source, contents, kinds)
    _check_cells(source, contents, kinds)
    if contents.lists_pairs:
        _doubt_unlisted_pairs(source, contents, kinds)
    if not isinstance(contents.cells, np.ndarray):
        contents.cells.eliminate_zeros()
    fitted = settings.fitted.get("categories", {})
    contents = with_codes(source, contents, [at for at, kind in enumerate(kinds) if kind == "categorical"], fitted)
    if new := [at for at, name in enumerate(names) if name in contents.columns.levels and name not in fitted]:
        codes = replace(unchecked_table(contents.cells[:, new]), column_names=[names[at] for at in new])
        with _naming_the_file(source):  # an identifier is refused
            as_table(
                replace(codes, levels=dict(enumerate(contents.columns.levels[names[at]] for at in new))), "categorical"
            )
    if account := account_of_kinds(asked, kinds, names):
        source.note(account)
    return replace(contents, columns=replace(contents.columns, kinds=kinds))


def _asked(source: Source, contents: Contents, settings: Settings) -> list[str]:
    """The user's kind for each column, or else the fitted file's, or else "auto"."""
    assert settings.kinds
    in_order, chosen = settings.kinds
    names = contents.columns.names or ()
    if len(in_order) not in (1, len(names)):
        raise source.error(
            f"{option('kinds')} lists {len(in_order):,} kinds for the {len(names):,} columns "
            f"{some(list(map(shown, names)))}; give one for each, or name them as in age=continuous"
        )
    asked = list(in_order) * (len(names) // len(in_order))
    places: dict[str | int, int] = {key: at for at, name in enumerate(names) for key in (name, at)} if chosen else {}
    for selector, kind in chosen:
        for at in [places[selector]] if selector in places else _selected(source, contents, selector):
            asked[at] = kind
    fitted = kinds_by_column(settings.fitted)
    if others := [name for name, kind in zip(names, asked, strict=True) if kind not in (AUTO, fitted.get(name, kind))]:
        source.doubt(f"{option('kinds')} differs from that of the fitted file in {some(list(map(shown, others)))}")
    return [fitted.get(name, AUTO) if kind == AUTO else kind for name, kind in zip(names, asked, strict=True)]


def _selected(source: Source, contents: Contents, selector: str | int) -> list[int]:
    columns, names = contents.columns, contents.columns.names or ()
    found = []
    if isinstance(selector, str) and contents.titles is None:
        found = Columns(source, names).find("kinds", [selector])
    elif isinstance(selector, str) and contents.titles:
        in_file = set(contents.titles.find("kinds", [selector]))
        found = [at for at in range(len(names)) if columns.position(at) in in_file]
    if not found:
        listed = some(list(map(shown, names)))
        raise source.error(f"{option('kinds')} asks for a column {selector!r}, but those of the matrix are {listed}")
    return found


def _without_identifiers(source: Source, names: Sequence[str], asked: Sequence[str]) -> Sequence[int]:
    """The number of a book or a batch is no count or measurement, though its values may look like one."""
    found = {at for at, name in enumerate(names) if asked[at] == AUTO and _IDENTIFIER.fullmatch(name)}
    if not found or len(found) * 3 > len(names):
        return range(len(names))
    titles = some([shown(names[at]) for at in sorted(found)])
    source.note(f"Left out, as identifiers by their titles: {titles}. To keep any, name it in {option('kinds')}.")
    source.drop("columns of identifiers", len(found))
    return [at for at in range(len(names)) if at not in found]


def _declared(source: Source, contents: Contents) -> Sequence[str]:
    """What the format says that each column is."""
    if contents.columns.kinds:
        return contents.columns.kinds
    kind, stored = AUTO, contents.stored
    if source.suffix in GENOTYPE_ENDINGS or any(axis.alleles is not None for axis in contents.axes):
        kind = "dosage"
    elif contents.presence is AMOUNTS and (stored > 1).any() and (COUNTS.accepts(stored) | np.isnan(stored)).all():
        kind = "count"
    return [kind] * contents.cells.shape[1]


def _decided(source: Source, contents: Contents, kinds: Sequence[str]) -> list[str]:
    _check_cells(source, contents, ["continuous"] * len(kinds))
    table = replace(unchecked_table(contents.cells), column_names=list(contents.columns.names or ()))
    with _naming_the_file(source):
        decided = decide_kinds([AUTO if kind == NUMBER else kind for kind in kinds], table.facts)
    return ["continuous" if pair == (NUMBER, "categorical") else pair[1] for pair in zip(kinds, decided, strict=True)]


@contextmanager
def _naming_the_file(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        options = ", ".join(map(option, ("drop_columns", "name_column", "kinds")))
        raise source.error(f"{error}; see {options}") from None


def _check_cells(source: Source, contents: Contents, kinds: Sequence[str]) -> None:
    cells, values = contents.cells, contents.stored
    misfits = np.isinf(values)
    for kind in _HOLDS.keys() & set(kinds):
        is_of_kind = np.array(kinds) == kind
        is_of_kind = is_of_kind if isinstance(cells, np.ndarray) else is_of_kind[cells.indices]
        misfits |= is_of_kind & ~(_HOLDS[kind][0](values) | np.isnan(values))
    if not misfits.any():
        return
    at = int(misfits.argmax())
    (row, column), number = contents.cell_at(at), values.flat[at]
    value, name = contents.spelling(number), (contents.columns.names or ())[column]
    as_missing = marking(contents, value)
    if np.isinf(number):
        cause = f"an infinite value; give the values before the log, or {as_missing}"
    elif kinds[column] == "dosage" and number in (*FAILED_CALLS, 3):
        cause = f"but {_HOLDS['dosage'][1]}; if it stands for a failed call, {as_missing}"
    else:
        cause = (
            f"but {_HOLDS[kinds[column]][1]}; if it stands for a missing cell, {as_missing}; "
            f"otherwise give the column another kind, as in {option('kinds', f'{name}=continuous')}"
        )
    raise contents.error_at(source, row, column, value, f"the column {shown(name)} has {value}, {cause}")


def _doubt_unlisted_pairs(source: Source, contents: Contents, kinds: Sequence[str]) -> None:
    """A count that is not listed is 0. A measurement may as well not have been taken."""
    cells = sparse.csr_array(contents.cells)
    n_unlisted = cells.shape[0] - np.bincount(cells.indices, minlength=cells.shape[1])
    if (count := n_unlisted[np.isin(kinds, ("continuous", "categorical"))].sum()) and not contents.is_mirrored:
        source.doubt(
            f"{count:,} pair(s) in columns of measurements or categories are not listed, and were read as 0; if they "
            f"are unknown, list them with the value NA, and if the values are counts, set {option('kinds', 'count')}"
        )
