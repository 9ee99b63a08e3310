"""Tables that other programs write, each known by its titles and read with the general options.

Catalogues of mutations are known by their cells instead, and only with ``kinds``. They are turned to tumours ×
channels; ``transpose=True`` then changes nothing, and False keeps the file's way round. Their first columns may hold:

- ``A[C>T]G``, as SigProfiler and COSMIC 3 write it, which is also the name that the next two get;
- ``C>T`` and ``ACG`` (PCAWG, ICAMS, COSMIC 2);
- ``ACGT`` (the row names of ICAMS);
- other classes, such as indels, under SigProfiler's title MutationType. These keep their names.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bisslb.io._columns import condition_titles, title_key
from bisslb.io._contents import AMOUNTS, Presence
from bisslb.io._formats import SIGNED
from bisslb.io._networks.edge_titles import TITLE_WORDS, stem
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.cells import is_value
from bisslb.io._tables.delimited import Grid, Row
from bisslb.spectra import channel_name

_NON_SILENT = (
    "Missense_Mutation,Nonsense_Mutation,Nonstop_Mutation,Frame_Shift_Del,Frame_Shift_Ins,"
    "In_Frame_Del,In_Frame_Ins,Splice_Site,Translation_Start_Site"
)
_ABOUT_A_GENE_CLUSTER = (
    *("Non-unique Gene name", "Annotation", "No. isolates", "No. sequences", "Avg sequences per isolate"),
    *("Genome Fragment", "Order within Fragment", "Accessory Fragment", "Accessory Order with Fragment", "QC"),
    *("Min group size nuc", "Max group size nuc", "Avg group size nuc", "Inference"),
)
_ABOUT_A_GENE = ("Locus ID", "Gene ID", "Entrez_Gene_Id", "Cytoband")
_ABOUT_A_PEAK = (
    *("Wide Peak Limits", "Peak Limits", "Region Limits", "q values", "Broad or Focal"),
    "Residual q values after removing segments shared with higher peaks",
)
_CALLS = Presence(
    lambda values: np.isin(values, (-2, -1.5, -1, 2)),
    f"Any gain or loss became a 1. For deep ones alone, set {option('threshold', 1)} and {option('absolute', True)}; "
    f"for gains alone, {option('threshold', 0)}.",
)
_SCORES = AMOUNTS._replace(note=f"Every pair with a score above 0 is a 1. For a cut, set {option('threshold')}.")
_KONECT = re.compile(r"%\s*(bip|sym|asym)\s+(\w*weighted|\w*signed|positive|dynamic)\b")


def _is_wide(header: Row, below: list[Row], settings: Settings) -> bool:
    """One row a name, rather than one a pair."""
    names = [row.cells[0] for row in below]
    seconds = [cell for row in below for cell in row.cells[1:2]]
    if header.filled <= 3 and (len(set(names)) < len(names) or _names_things(header.cells[1:2])):
        return False
    return len(set(names)) * 2 > len(names) and sum(map(is_value, seconds)) * 2 > len(seconds)


def _names_things(titles: list[str]) -> bool:
    return any(stem(title) in TITLE_WORDS or title.lower().endswith("barcode") for title in titles)


def _is_no_plain_pair_list(header: Row, below: list[Row], settings: Settings) -> bool:
    is_pair = set(map(title_key, header.cells[:2])) == {"hugo_symbol", "tumor_sample_barcode"}
    return not is_pair or (header.filled > 2 and settings.format != "edges" and not is_value(below[0].cells[-1]))


class Signature(NamedTuple):
    """A header with all of ``titles``, the first of them in the first column if the layout is a table.

    The user's options replace ``options``, but add to ``drop_columns`` and ``where``. Those two may name columns that
    a file lacks. If it ``has_channels``, its rows are named by classes of mutation, and get the usual spelling.
    """

    description: str
    format: str
    layout: str
    titles: tuple[str, ...]
    options: Mapping[str, Any]
    presence: Presence | None = None
    fits: Callable[[Row, list[Row], Settings], bool] | None = None
    has_channels: bool = False


def _network(description: str, format: str, a: str, b: str, score: str | None = None) -> Signature:
    pair = {"rows_from": a, "columns_from": b, "values_from": score or "none", "graph": "undirected"}
    if score is None:
        return Signature(description, format, "edges", (a, b), pair | {"where": (f"{a}!=-", f"{b}!=-")})
    return Signature(description, format, "edges", (a, b, score), pair, _SCORES)


_SIGNATURES = (
    Signature(
        "a MAF: samples against genes, with 1 for a mutation",
        *("maf", "edges", ("Hugo_Symbol", "Tumor_Sample_Barcode")),
        {
            "rows_from": "Tumor_Sample_Barcode",
            "columns_from": "Hugo_Symbol",
            "values_from": "none",
            "graph": "bipartite",
            "where": (f"Variant_Classification={_NON_SILENT}", "Hugo_Symbol!=Unknown"),
        },
        fits=_is_no_plain_pair_list,
    ),
    _network("BioGRID, by official symbol", "biogrid", "Official Symbol Interactor A", "Official Symbol Interactor B"),
    _network("BioGRID, by official symbol", "biogrid", "OFFICIAL_SYMBOL_A", "OFFICIAL_SYMBOL_B"),
    _network("a STRING network", "edges", "protein1", "protein2", "combined_score"),
    _network("a STRING network", "edges", "node1", "node2", "combined_score"),
    _network("a STRING network", "edges", "preferredName_A", "preferredName_B", "score"),
    Signature(
        "a Roary or Panaroo table: genes against isolates, with 1 for a filled cell",
        *("roary", "table", ("Gene", "Non-unique Gene name", "Annotation")),
        {"name_column": ("Gene",), "drop_columns": _ABOUT_A_GENE_CLUSTER, "filled": True},
    ),
    *(
        Signature("a QIIME table", "table", "table", (title,), {"name_column": (title,)}, AMOUNTS, _is_wide)
        for title in ("OTU ID", "OTU_ID", "OTUID", "ASV ID", "Feature ID")
    ),
    Signature(
        "GISTIC's lesions, without the rows of actual copy changes",
        *("gistic", "table", ("Unique Name", "Descriptor", "Amplitude Threshold")),
        {
            "name_column": ("Unique Name", "Descriptor"),
            "drop_columns": _ABOUT_A_PEAK,
            "where": ("Amplitude Threshold!=Actual Copy Change Given",),
        },
        _CALLS,
    ),
    Signature(
        "GISTIC's genes",
        *("gistic", "table", ("Gene Symbol", "Cytoband")),
        {"name_column": ("Gene Symbol",), "drop_columns": _ABOUT_A_GENE},
        _CALLS,
    ),
    Signature(
        "a cBioPortal matrix",
        *("table", "table", ("Hugo_Symbol",)),
        {"name_column": ("Hugo_Symbol",), "drop_columns": _ABOUT_A_GENE},
        *(_CALLS, _is_wide),
    ),
    Signature(
        "cBioPortal's sample matrix",
        *("table", "table", ("studyID:sampleId", "Altered")),
        {"name_column": ("studyID:sampleId",), "drop_columns": ("Altered",)},
    ),
)


def sign(source: Source, grid: Grid, settings: Settings) -> tuple[Signature | None, Settings]:
    """The signature of a grid, if it has one, and the settings to read it with."""
    signature, titles = _konect(grid), set[str]()
    if signature is None and settings.header is not False:
        signature, titles = _by_titles(grid, settings)
    if signature is None and settings.header is not False and settings.kinds and settings.kinds.named != {"binary"}:
        signature, titles = _catalogue(grid)
    if signature is None or not _is_wanted(signature, settings):
        if settings.format in SIGNED:
            needed = next(entry.titles for entry in _SIGNATURES if entry.format == settings.format)
            raise source.error(f"the format {settings.format!r} needs a header with {', '.join(needed)}")
        return None, settings
    source.note(f"Read as {signature.description}.")
    options = {name: value for name, value in signature.options.items() if name not in settings.given}
    if signature.layout == "table" and settings.name_column and "name_column" in signature.options:
        own = signature.options["name_column"]
        signature = signature._replace(options={"drop_columns": (*signature.options.get("drop_columns", ()), *own)})
    if dropped := [title for title in signature.options.get("drop_columns", ()) if title_key(title) in titles]:
        options["drop_columns"] = (*dropped, *(settings.drop_columns or ()))
    else:
        options.pop("drop_columns", None)
    untested = titles.difference(map(title_key, condition_titles(settings.where)))
    conditions = [
        text for text in signature.options.get("where", ()) if title_key(*condition_titles([text])) in untested
    ]
    options["where"] = (*conditions, *(settings.where or ())) or None
    return signature, replace(settings, **options)


def _is_wanted(signature: Signature, settings: Settings) -> bool:
    """Whether the user's options leave room for the signature."""
    if signature.layout == "table" and (settings.rows_from or settings.graph or settings.row_names is False):
        return False
    return settings.format in (None, "xlsx", "parquet", signature.format, signature.layout)


def _by_titles(grid: Grid, settings: Settings) -> tuple[Signature | None, set[str]]:
    n_plain = 0
    for at, row in enumerate(grid.head[:-1]):
        keys = [title_key(cell) for cell in row.cells[:300]]
        for signature in _SIGNATURES:
            wanted = list(map(title_key, signature.titles))
            if set(wanted) <= set(keys) and (signature.layout != "table" or keys[0] == wanted[0]):
                below = [other for other in grid.head[at + 1 :] if not other.is_comment]
                if below and (signature.fits is None or signature.fits(row, below, settings)):
                    return signature, set(keys)
        n_plain += not row.is_comment
        if n_plain > 40:  # BioGRID's oldest format starts with a page of prose
            break
    return None, set()


def _catalogue(grid: Grid) -> tuple[Signature | None, set[str]]:
    """A table with a class of mutations on each line. Its titles vary from program to program, so its cells tell."""
    rows = [row.cells for row in grid.head if not row.is_comment]
    if len(rows) < 3 or min(map(len, rows[1:])) < 2 or _names_a_channel(rows[0]):
        return None, set()
    header, below = [""] * (len(rows[1]) - len(rows[0])) + rows[0], rows[1:]  # R leaves out the corner
    is_numbered = not header[0] and all(cells[0].isdecimal() for cells in below)
    first = int(is_numbered)
    names = [cells[first] for cells in below]
    options: dict[str, Any] = {"transpose": True}
    in_one_column = all(map(channel_name, names))
    if not any(map(channel_name, names)) and all(channel_name(" ".join(cells[first : first + 2])) for cells in below):
        options["name_column"] = tuple(header[at] or str(at + 1) for at in (first, first + 1))
        if all(channel_name("".join(cells[first + 2 : first + 3])) for cells in below):  # COSMIC 2 spells it twice
            options["drop_columns"] = (header[first + 2],)
    elif not in_one_column and (header[first] != "MutationType" or len(set(names)) < len(names)):
        return None, set()
    description = "a catalogue of mutations, with a channel on each line"
    return Signature(description, "table", "table", (), options, has_channels=True), set(map(title_key, header))


def _names_a_channel(cells: list[str]) -> bool:
    return any(channel_name(" ".join(cells[:count])) for count in (1, 2))


def _konect(grid: Grid) -> Signature | None:
    edges = [" ".join(row.cells).split() for row in grid.head if not row.is_comment]
    found = _KONECT.match(" ".join(grid.head[0].cells))
    if not (found and edges and all(len(edge) > 1 and edge[0].isdecimal() for edge in edges)):
        return None
    is_weighted = all(len(edge) > 2 for edge in edges)
    options = {"rows_from": "1", "columns_from": "2", "values_from": "3" if is_weighted else "none", "header": False}
    options |= {"graph": "undirected" if found[1] == "sym" else "bipartite", "separator": " "}
    kind = {"bip": "bipartite", "sym": "undirected", "asym": "directed, with sources as rows"}[found[1]]
    return Signature(f"a KONECT network, {kind}", "edges", "edges", (), options, _SCORES)
