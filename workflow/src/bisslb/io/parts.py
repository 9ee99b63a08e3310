"""The parts of the readers on which the rest of the package builds a data set's own preparation."""

from bisslb.io._genotypes import hapmap, letters
from bisslb.io._genotypes.calls import RULE, code_letters
from bisslb.io._settings import Settings
from bisslb.io._source import open_source
from bisslb.io._tables.delimited import text_grid
from bisslb.io._trimming import filtered

__all__ = ["RULE", "Settings", "code_letters", "filtered", "hapmap", "letters", "open_source", "text_grid"]
