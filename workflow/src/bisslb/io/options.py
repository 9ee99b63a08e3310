"""The formats and options of ``read_matrix``. Standard library only: the command line builds its flags from this."""

from typing import NamedTuple

FORMATS = ("table", "xlsx", "mtx", "npy", "npz", "edges", "mitab", "hapmap", "genotypes", "vcf", "plink")


class ReadOption(NamedTuple):
    """One keyword of ``read_matrix``. Each defaults to None, "work it out"; a bool is ``--name/--no-name``."""

    name: str
    type: type
    choices: tuple[str, ...] | None
    help: str


READ_OPTIONS = (
    ReadOption("format", str, FORMATS, "The file's format. Default: detected from the content."),
    ReadOption("threshold", float, None, "Binarise counts or expression: a value above this is 1, any other 0."),
    ReadOption("transpose", bool, None, "Swap rows and columns after reading."),
    ReadOption("header", bool, None, "Whether the first row names the columns. Default: detected."),
    ReadOption("row_names", bool, None, "Whether the first column names the rows. Default: detected."),
    ReadOption("skip_rows", int, None, "Lines to skip at the top of a table. Titles and comments need none."),
    ReadOption("separator", str, None, "What separates cells: one character, 'tab' or 'space'. Default: detected."),
    ReadOption("decimal", str, (".", ","), "The decimal mark. Default: detected."),
    ReadOption("missing", str, None, "One more spelling of a missing cell, such as -9."),
    ReadOption("blank", str, ("missing", "zero"), "What a blank cell of a table means. Default: missing."),
    ReadOption("encoding", str, None, "The text encoding, such as cp1250. Default: detected."),
    ReadOption("sheet", str, None, "The worksheet of an xlsx file, by name or by number from 1."),
    ReadOption("array", str, None, "The name of the array to take from an .npz file."),
    ReadOption("graph", str, ("bipartite", "undirected"), "What an edge list describes. Default: detected."),
    ReadOption("identifiers", str, ("uniprot", "primary"), "MITAB: how to name interactors. Default: uniprot."),
    ReadOption("isoforms", bool, None, "MITAB: keep isoforms apart (the default) or merge them into their protein."),
    ReadOption("self_interactions", bool, None, "MITAB: keep self-interactions (the default) or drop them."),
    ReadOption("taxa", str, None, "MITAB: keep records whose partners both have one of these taxa, as 9606,10090."),
)
