"""Tell a file's format from its content, and hand it to that format's reader."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib import import_module
from itertools import islice
from typing import Any

import numpy as np

from bisslb.io._genotypes import hapmap, letters
from bisslb.io._networks import edges, mitab
from bisslb.io._settings import Settings, check_settings, option
from bisslb.io._source import ZIP_MAGIC, Source, open_source
from bisslb.io._tables import table
from bisslb.io._tables.delimited import Grid, text_grid
from bisslb.matrix import BinaryMatrix

_GRID_READERS = {"table": table.read, "edges": edges.read, "genotypes": letters.read}
_GRID_OPTIONS = {"encoding", "separator", "skip_rows", "sheet"}
_OPTIONS = {
    "table": _GRID_OPTIONS | {"threshold", "header", "row_names", "decimal", "missing", "blank"},
    "edges": _GRID_OPTIONS | {"threshold", "header", "decimal", "missing", "graph"},
    "genotypes": _GRID_OPTIONS,
    "mtx": {"threshold", "encoding"},
    "npy": {"threshold"},
    "npz": {"threshold", "array"},
    "mitab": {"encoding", "identifiers", "isoforms", "self_interactions", "taxa"},
    "hapmap": {"encoding"},
    "vcf": {"encoding"},
    "plink": set(),
}
_FAMILY = {"mtx": "arrays", "npy": "arrays", "npz": "arrays", "mitab": "networks"}
_MAGIC = {b"\x93NUMPY": "npy", b"\x6c\x1b\x01": "plink", b"\x6c\x1b\x00": "plink"}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"BCF\x02": "BCF; convert it with 'bcftools view -Oz'",
    b"\x6c\x1b\x10": "a PLINK 2 .pgen file; convert it with 'plink2 --make-bed'",
    b"\x89HDF": "HDF5; export the matrix as Matrix Market or .npz",
    b"PAR1\x15": "Parquet; export it as CSV",
    b"%PDF-": "a PDF document",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    **dict.fromkeys([b"RDX2\n", b"RDX3\n", b"X\n\0\0"], "an R data file; export the matrix with write.csv"),
    **dict.fromkeys([b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"], "a pickle, which is never opened"),
    **dict.fromkeys([b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"], "a web page or XML, not a matrix"),
    b"version https://git-lfs": "a Git LFS pointer; fetch the real file with 'git lfs pull'",
}


def read(path: str | os.PathLike[str], options: Mapping[str, Any]) -> BinaryMatrix:
    settings = check_settings(options)
    with open_source(path, settings.encoding) as source:
        format = settings.format or _marked_format(source)
        if format is None or format in ("xlsx", *_GRID_READERS):
            in_workbook = format == "xlsx" or source.head.startswith(ZIP_MAGIC)
            grid = open_grid(source, settings, in_workbook)
            format = format if format in _GRID_READERS else _grid_format(source, grid, settings)
            _check_options_apply(source, settings, format)
            try:
                matrix = _GRID_READERS[format](source, grid, settings)
            except table.ReadAgainError as found:
                source.dropped.clear()
                source.note(f"The decimal mark is {found.decimal!r}; the other mark was read as separating thousands.")
                settings = replace(settings, decimal=found.decimal)
                matrix = _GRID_READERS[format](source, open_grid(source, settings, in_workbook), settings)
            format = "xlsx" if in_workbook and format == "table" else format
        else:
            _check_options_apply(source, settings, format)
            matrix = import_module(f"bisslb.io._{_FAMILY.get(format, 'genotypes')}.{format}").read(source, settings)
    matrix.format = format
    if settings.threshold is not None:
        matrix.notes.append(f"Values above {settings.threshold:g} became 1, the others 0.")
    return _transposed(matrix) if settings.transpose else matrix


def open_grid(source: Source, settings: Settings, in_workbook: bool) -> Grid:
    if in_workbook:
        from bisslb.io._tables.xlsx import sheet_grid

        grid = sheet_grid(source, settings)
    elif settings.sheet is not None:
        raise source.error(f"{option('sheet')} does not apply: this is not an xlsx workbook")
    else:
        grid = text_grid(source, settings)
    if not grid.head:
        raise source.error("holds no data")
    return grid


def _marked_format(source: Source) -> str | None:
    """The format that the file's first bytes or lines announce; None for a plain grid of cells."""
    for magic, format in _MAGIC.items():
        if source.head.startswith(magic):
            return format
    for magic, description in _UNREAD.items():
        if source.head.startswith(magic):
            raise source.error(f"this is {description}")
    if source.head.startswith(ZIP_MAGIC):
        return _archive_format(source)
    if source.path.suffix in (".bim", ".fam") and source.path.with_suffix(".bed").exists():
        raise source.error(f"this is part of a PLINK file set; give {source.path.with_suffix('.bed').name} instead")
    n_plain = 0
    for line in islice(source.lines(), 20_000):
        start = line.lstrip()[:20].lower()
        if start.startswith(("##fileformat=vcf", "#chrom\tpos\tid\tref")):
            return "vcf"
        if start.startswith(("%%matrixmarket", "%matrixmarket")):
            return "mtx"
        if hapmap.HEADER.match(line):
            return "hapmap"
        if mitab.is_mitab(line):
            return "mitab"
        n_plain += bool(start) and not start.startswith("#")
        if n_plain > 5:
            break
    return None


def _archive_format(source: Source) -> str:
    with source.archive() as archive:
        names = archive.namelist()
    if "xl/workbook.xml" in names:
        return "xlsx"
    if any(name.endswith(".npy") for name in names):
        return "npz"
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise source.error("this kind of spreadsheet is not read; save it as .xlsx or CSV")
    raise source.error(f"is a zip archive of {len(names)} files; unpack it and give the one that holds the matrix")


def _grid_format(source: Source, grid: Grid, settings: Settings) -> str:
    if settings.graph is not None:
        return "edges"
    if settings.row_names is not None:
        return "table"
    if letters.is_genotype_table(grid):
        return "genotypes"
    return "edges" if edges.is_edge_list(source, grid, settings) else "table"


def _check_options_apply(source: Source, settings: Settings, format: str) -> None:
    for name, value in asdict(settings).items():
        if value is not None and name not in _OPTIONS[format] | {"format", "transpose"}:
            raise source.error(f"{option(name)} does not apply to the format {format!r}")


def _transposed(matrix: BinaryMatrix) -> BinaryMatrix:
    values = matrix.values.T.copy() if isinstance(matrix.values, np.ndarray) else matrix.values.T.tocsr()
    notes = [*matrix.notes, "Rows and columns were then swapped."]
    return replace(matrix, values=values, row_names=matrix.column_names, column_names=matrix.row_names, notes=notes)
