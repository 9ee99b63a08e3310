"""The list of formats. Standard library only: a reader is imported when it is first asked about a file.

Adding a format: the readers are grouped by family, in ``_tables``, ``_networks``, ``_genotypes`` and ``_arrays``.

- A table that is known by its titles needs only an entry in ``_signatures``.
- Anything else is a module with ``read`` and ``recognises``, and a line in ``FILE_FORMATS`` below.
- ``read`` returns ``Contents``: the file's numbers, and for each axis the names and whatever else the file says.
  ``_to_matrix`` does the rest. A reader of genotypes gives each call's state and each SNP's alleles, and
  ``_genotypes.zeros`` decides what is 0.
- Add the format to the table in docs/inputs.md, and a sample to ``benchmarks/fuzz_readers.py``. That script damages
  files at random, and lists each that gives neither a matrix nor an ``InputError``. Files that a library parses (HDF5,
  Parquet, workbooks, MATLAB 5, .bed, BCF) are not fuzzed.
"""

from typing import NamedTuple

HDF5_MAGIC = b"\x89HDF"
LIMITS = tuple(f"{end}_{axis}_ones" for end in ("min", "max") for axis in ("row", "column"))
# What works on any matrix once it is read.
GENERAL_OPTIONS = frozenset({"format", "kinds", "transpose", "keep_columns", "drop_columns", *LIMITS})


class Format(NamedTuple):
    """``module`` has ``read(source, settings)`` and, unless ``magic`` is all that marks it, ``recognises(source)``.

    ``read`` returns ``Contents``. ``options`` are those that the format takes. Of the options that choose rows and
    columns, the reader itself applies those in ``chooses``, as it goes through the lines.

    A format that ``refines`` a plainer one is still looked for when the user names that. One that is ``guessed`` from
    its looks gives way if an option does not apply to it.
    """

    module: str
    options: str = ""
    magic: tuple[bytes, ...] = ()
    refines: str | None = None
    guessed: bool = False
    chooses: str = ""

    @property
    def takes(self) -> frozenset[str]:
        return GENERAL_OPTIONS.union(self.options.split(), self.chooses.split())


_NUMBERS = "threshold absolute"
_LABELS = "label_column set_aside"
_ANNOTATED = f"{_NUMBERS} name_column {_LABELS} where"
_GRID = "encoding separator skip_rows sheet"
_CELLS = f"{_GRID} {_NUMBERS} header decimal missing"
_COLUMNS = f"name_column {_LABELS} keep_columns drop_columns"

# Tried in this order.
FILE_FORMATS = {
    "npy": Format("_arrays.npy", _NUMBERS, (b"\x93NUMPY",)),
    "npz": Format("_arrays.npz", f"{_NUMBERS} array"),
    "mat": Format("_arrays.matlab", f"{_ANNOTATED} array", (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")),
    "mtx": Format("_arrays.mtx", f"{_ANNOTATED} encoding", (b"%%MatrixMarket",)),
    "h5ad": Format("_arrays.h5ad", f"{_ANNOTATED} layer raw"),
    "10x_h5": Format("_arrays.tenx_h5", f"{_ANNOTATED} array"),
    "biom": Format("_arrays.biom", _ANNOTATED),
    "plink": Format("_genotypes.plink", "", (b"\x6c\x1b\x01", b"\x6c\x1b\x00")),
    "bcf": Format("_genotypes.bcf", "", (b"BCF\x02",)),
    "vcf": Format("_genotypes.vcf", "encoding", (b"##fileformat=VCF",)),
    "hapmap": Format("_genotypes.hapmap", "encoding"),
    "ped": Format("_genotypes.ped", "encoding", refines="genotypes"),
    "vcftools": Format("_genotypes.vcftools", "encoding", refines="genotypes"),
    "mitab": Format("_networks.mitab", "encoding identifiers isoforms self_interactions taxa"),
    "arff": Format("_tables.arff", f"{_NUMBERS} encoding one_hot missing", chooses=f"{_COLUMNS} where"),
    "mothur": Format("_tables.mothur", f"{_NUMBERS} encoding", chooses="where"),
    "gmt": Format("_tables.gmt", "encoding separator skip_rows", refines="edges", guessed=True),
    "sif": Format(
        "_networks.sif", "encoding separator skip_rows graph", refines="edges", guessed=True, chooses="where"
    ),
    "digits": Format("_tables.digits", f"{_NUMBERS} encoding missing", guessed=True),
    "sets": Format("_tables.sets", "encoding separator skip_rows sheet header row_names"),
}
# The ways to read a grid of cells; their ``read`` also takes the grid.
LAYOUTS = {
    "table": Format("_tables.table", f"{_CELLS} row_names blank filled one_hot", chooses=f"{_COLUMNS} where"),
    "edges": Format(
        "_networks.edges", f"{_CELLS} graph rows_from columns_from values_from", chooses=f"where {_LABELS}"
    ),
    "genotypes": Format("_genotypes.grid", f"{_GRID} missing", chooses=_COLUMNS),
}
# For a grid that declares a column of lists.
LISTS = Format("_tables.lists", _ANNOTATED, chooses="keep_columns drop_columns")
# What holds a grid, other than text.
CONTAINERS = ("xlsx", "parquet")
# The tables of ``_signatures`` that go by a name of their own.
SIGNED = ("maf", "biogrid", "roary", "gistic")
FORMATS = (*LAYOUTS, *CONTAINERS, *SIGNED, *FILE_FORMATS)
