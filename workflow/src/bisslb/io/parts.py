"""The parts of the readers on which the rest of the package builds."""

from bisslb.io._choosing import within_limits
from bisslb.io._companions import files_beside
from bisslb.io._dispatch import read_with_columns
from bisslb.io._formats import FILE_FORMATS, LAYOUTS
from bisslb.io._genotypes import hapmap, letters
from bisslb.io._genotypes.calls import RULE
from bisslb.io._genotypes.zeros import code_letters
from bisslb.io._labels import columns_of_sheet, open_labels
from bisslb.io._labels import read as read_label_file
from bisslb.io._names import name_key, numbered_repeats
from bisslb.io._settings import MAKE_ONES, Settings, option
from bisslb.io._source import open_source, shown
from bisslb.io._tables.categories import rank
from bisslb.io._tables.containers import container_of, open_grid
from bisslb.io._tables.delimited import text_grid
from bisslb.io._tables.gmt import gene_sets

__all__ = [
    "FILE_FORMATS",
    "LAYOUTS",
    "MAKE_ONES",
    "RULE",
    "Settings",
    "code_letters",
    "columns_of_sheet",
    "container_of",
    "files_beside",
    "gene_sets",
    "hapmap",
    "is_genotype_format",
    "letters",
    "name_key",
    "numbered_repeats",
    "open_grid",
    "open_labels",
    "open_source",
    "option",
    "rank",
    "read_label_file",
    "read_with_columns",
    "shown",
    "text_grid",
    "within_limits",
]


def is_genotype_format(name: str) -> bool:
    format = (FILE_FORMATS | LAYOUTS).get(name)
    return format is not None and format.module.startswith("_genotypes")
