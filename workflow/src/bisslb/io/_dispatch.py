"""Tell a file's format from its content, and hand it to that format's reader."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from bisslb.coding import Coding, depends_on_file
from bisslb.errors import InputError
from bisslb.io._fitted import following
from bisslb.io._formats import FILE_FORMATS, HDF5_MAGIC, LAYOUTS, LIMITS, LISTS, Format
from bisslb.io._genotypes.grid import is_genotype_table
from bisslb.io._networks.edges import is_edge_list
from bisslb.io._settings import Aside, Settings, check_settings, option
from bisslb.io._signatures import sign
from bisslb.io._source import Source, open_source
from bisslb.io._tables import lists, sets
from bisslb.io._tables.advice import UntriedAdviceError
from bisslb.io._tables.cells import ReadAgainError
from bisslb.io._tables.containers import container_of, open_grid
from bisslb.io._tables.delimited import Grid
from bisslb.io._to_matrix import to_matrix
from bisslb.matrix import BinaryMatrix
from bisslb.spectra import respelled

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"\x6c\x1b\x10": "a PLINK 2 .pgen file; convert it with 'plink2 --make-bed'",
    b"%PDF-": "a PDF document",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet or CSV",
    **dict.fromkeys([b"#NEXUS", b"#nexus"], "a NEXUS file; export its characters as PHYLIP or CSV"),
    **dict.fromkeys([b"RDX2\n", b"RDX3\n", b"X\n\0\0"], "an R data file; export the matrix with write.csv"),
    **dict.fromkeys([b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"], "a pickle, which is never opened"),
    **dict.fromkeys([b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"], "a web page or XML, not a matrix"),
    **dict.fromkeys([b"*Vertices", b"*vertices", b"*Network"], "a Pajek network; export it as an edge list"),
    **dict.fromkeys([b"graph [", b"graph\n[", b'Creator "'], "a GML network; export it as an edge list"),
    b"version https://git-lfs": "a Git LFS pointer; fetch the real file with 'git lfs pull'",
}
_SVMLIGHT = re.compile(r"[+-]?[\d.,]+( \d+:[\d.]+){2}")
_MAIN_FILES = {".bim": ".bed", ".fam": ".bed", ".map": ".ped", ".tfam": ".tped"}
# Options that only make sense for one layout, and so choose it.
_TELLING = {
    "edges": ("graph", "rows_from", "columns_from", "values_from"),
    "table": ("row_names", "filled", "one_hot"),
}


def read_with_columns(
    path: str | os.PathLike[str],
    options: Mapping[str, Any],
    titles: Sequence[str | int],
    flag: str,
    *,
    coding: Coding | None = None,
) -> BinaryMatrix:
    """As ``read_matrix``, but the columns ``titles`` are no data, and their texts are the result's ``set_aside``.

    They are chosen as ``label_column`` is. An error about them names the option ``flag``.
    """
    return read(path, options, coding, Aside(tuple(map(str, titles)), flag) if titles else None)


def read(
    path: str | os.PathLike[str],
    options: Mapping[str, Any],
    coding: Coding | None = None,
    set_aside: Aside | None = None,
) -> BinaryMatrix:
    settings = replace(check_settings(options), set_aside=set_aside)
    if not isinstance(coding, Mapping | None):
        raise InputError(f"coding must be a matrix's coding or a model's coding_, got a {type(coding).__name__}")
    with open_source(path, settings.encoding) as source:
        settings = following(source, settings, options, coding or {})
        if name := _file_format(source, settings):
            format = FILE_FORMATS[name]
            settings = _applicable(source, settings, name, format)
            # No variable holds the file's numbers, so they are freed once they are binarised.
            matrix = to_matrix(source, _reader(format).read(source, settings), settings, name, format)
        else:
            matrix = _read_grid(source, settings)
    for doubt in dict.fromkeys(source.doubts):
        warnings.warn(doubt, stacklevel=3)
    return matrix


def _reader(format: Format) -> ModuleType:
    return import_module(f"bisslb.io.{format.module}")


def _file_format(source: Source, settings: Settings) -> str | None:
    """The format that the user names or the file shows; None for a grid of cells."""
    if settings.format == "sets" and container_of(source, settings) == "parquet":
        return None if open_grid(source, settings, "parquet").lists else "sets"
    if settings.format in FILE_FORMATS:
        return settings.format
    if settings.format is None:
        for name, format in FILE_FORMATS.items():
            if source.head.startswith(format.magic):
                return name
        for magic, description in _UNREAD.items():
            if source.head.startswith(magic):
                raise source.error(f"this is {description}")
        if (suffix := _MAIN_FILES.get(source.path.suffix)) and source.path.with_suffix(suffix).exists():
            raise source.error(f"this is part of a PLINK file set; give {source.path.with_suffix(suffix).name} instead")
    for name, format in FILE_FORMATS.items():
        gives_way = format.guessed and (_foreign_options(settings, format) or depends_on_file(settings.fitted))
        if settings.format in (None, format.refines) and not gives_way:
            recognises = getattr(_reader(format), "recognises", None)
            if recognises and recognises(source):
                return name
    if source.head.startswith(HDF5_MAGIC):
        raise source.error("this HDF5 file is not h5ad, 10x or BIOM; export the matrix as Matrix Market or .npz")
    if source.first_lines and source.first_lines[0].replace(" ", "").startswith(('{"', '[{"', "[[")):
        raise source.error("this is JSON, but not a BIOM table; export the matrix as CSV")
    if settings.format is None and len(source.first_lines) > 2 and all(map(_SVMLIGHT.match, source.first_lines[-3:])):
        raise source.error("this is SVMlight's index:value format; export the matrix as Matrix Market or .npz")
    return None


def _read_grid(source: Source, given: Settings) -> BinaryMatrix:
    container = container_of(source, given)
    grid = open_grid(source, given, container)
    signature, settings = sign(source, grid, given)
    if signature is None and lists.holds_the_matrix(source, grid, given):
        given = _applicable(source, given, "parquet", LISTS)
        return to_matrix(source, lists.read(source, grid, given), given, "parquet", LISTS)
    if settings.separator != given.separator:
        grid = open_grid(source, settings, container)
    try:
        layout = signature.layout if signature else _layout_of(source, grid, settings)
        name = signature.format if signature else layout
        settings = _applicable(source, settings, name, LAYOUTS[layout])
        presence = grid.presence = (signature and signature.presence) or grid.presence
        try:
            contents = _reader(LAYOUTS[layout]).read(source, grid, settings)
        except ReadAgainError as found:
            source.dropped.clear()
            source.note(f"The decimal mark is {found.decimal!r}; the other mark was read as separating thousands.")
            settings = replace(settings, decimal=found.decimal)
            grid = open_grid(source, settings, container)
            grid.presence = presence
            contents = _reader(LAYOUTS[layout]).read(source, grid, settings)
        if signature and signature.has_channels and contents.rows.names:
            contents = contents.with_axis(0, replace(contents.rows, names=respelled(contents.rows.names)))
        name = container if container and name == "table" else name
        return to_matrix(source, contents, settings, name, LAYOUTS[layout])
    except InputError as error:
        if signature is None and container != "parquet" and not given.filled:
            error = sets.about_item_lists(source, given, error)  # the true cause, if it is one, rather than its symptom
        while isinstance(error, UntriedAdviceError):
            is_sound = _passes_our_checks(source, grid, settings, error.options)
            error = InputError(str(error)) if is_sound else error.otherwise
        raise error from error.__cause__


def _passes_our_checks(source: Source, grid: Grid, settings: Settings, advised: Mapping[str, Any]) -> bool:
    """Whether the start of the file, read with the ``advised`` options, gives a matrix and no warning."""
    trial, name = source.for_a_trial(), advised.get("format", "table")
    format = (FILE_FORMATS | LAYOUTS)[name]
    settings = replace(settings.without(*_foreign_options(settings, format), "threshold"), **advised)
    try:
        if name == "sets":
            contents = sets.read(trial, settings, n_lines=200)
        else:
            contents = _reader(format).read(trial, grid.start(), settings)
        to_matrix(trial, contents, settings.without(*LIMITS), name, format)
    except InputError:
        return False
    return not trial.doubts


def _layout_of(source: Source, grid: Grid, settings: Settings) -> str:
    if settings.format in LAYOUTS:
        return settings.format
    for layout, names in _TELLING.items():
        if any(name in settings.given for name in names):
            return layout
    if is_genotype_table(grid, settings):
        return "genotypes"
    if not (settings.header or settings.name_column or settings.keep_columns):
        sets.refuse_disguised_lists(source, grid)
    return "edges" if not settings.name_column and is_edge_list(source, grid, settings) else "table"


def _foreign_options(settings: Settings, format: Format) -> list[str]:
    return [name for name in settings.given if name not in format.takes]


def _applicable(source: Source, settings: Settings, name: str, format: Format) -> Settings:
    """An option that the format does not take is an error if the user gave it, and is dropped if the fit did."""
    foreign = _foreign_options(settings, format)
    for given in foreign:
        if given not in settings.inherited:
            flag = settings.set_aside.flag if settings.set_aside and given == "set_aside" else given
            raise source.error(f"{option(flag)} does not apply to the format {name!r}")
    if "threshold" in foreign:
        source.doubt(
            f"the fitted file's {option('threshold', settings.threshold)} does not apply to the format {name!r}"
        )
    return settings.without(*foreign)
