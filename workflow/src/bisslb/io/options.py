"""The formats and options of ``read_matrix``. Standard library only: the command line builds its flags from this."""

from typing import NamedTuple

from bisslb.io._formats import CONTAINERS, FILE_FORMATS, LAYOUTS, SIGNED

FORMATS = (*LAYOUTS, *CONTAINERS, *SIGNED, *FILE_FORMATS)


class ReadOption(NamedTuple):
    """One keyword of ``read_matrix``. Each defaults to None, "work it out".

    A bool is ``--name/--no-name``. A list takes one text or several, and its flag may be repeated.
    """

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
    ReadOption("array", str, None, "The array to take from an .npz or .mat file, or the genome of a 10x .h5."),
    ReadOption("graph", str, ("bipartite", "undirected"), "What an edge list describes. Default: detected."),
    ReadOption("identifiers", str, ("uniprot", "primary"), "MITAB: how to name interactors. Default: uniprot."),
    ReadOption("isoforms", bool, None, "MITAB: keep isoforms apart (the default) or merge them into their protein."),
    ReadOption("self_interactions", bool, None, "MITAB: keep self-interactions (the default) or drop them."),
    ReadOption("taxa", str, None, "MITAB: keep records whose partners both have one of these taxa, as 9606,10090."),
    ReadOption("name_column", list, None, "The column of row names, by title or number; several are joined."),
    ReadOption(
        "keep_columns", list, None, "Read only these columns: titles, numbers, ranges (3-9) or patterns (GSM*)."
    ),
    ReadOption("drop_columns", list, None, "Leave these columns out, chosen in the same way."),
    ReadOption("label_column", str, None, "The column of known labels: in --labels if given, else in this file."),
    ReadOption("rows_from", str, None, "Long table: the column that names each record's row."),
    ReadOption("columns_from", str, None, "Long table: the column that names each record's column."),
    ReadOption("values_from", str, None, "Long table: the column of values, or 'none' to make each record a 1."),
    ReadOption("where", list, None, "Keep the records that meet a condition, as type=a,b or 'p<0.05'; repeatable."),
    ReadOption("filled", bool, None, "Any filled cell is a 1, and an empty one a 0."),
    ReadOption("one_hot", list, None, "Columns of categories, or '*' for all: each category becomes a 0/1 column."),
    ReadOption("absolute", bool, None, "Ignore the sign of a value, so that losses count like gains."),
    ReadOption("layer", str, None, "h5ad: the layer to read in place of X."),
    ReadOption("raw", bool, None, "h5ad: read raw.X in place of X."),
    ReadOption("min_row_ones", str, None, "Keep rows with at least so many ones: a count, or a share such as 2%."),
    ReadOption("max_row_ones", str, None, "Keep rows with at most so many ones."),
    ReadOption("min_column_ones", str, None, "Keep columns with at least so many ones."),
    ReadOption("max_column_ones", str, None, "Keep columns with at most so many ones."),
)
