"""The formats and options of ``read_matrix``. Standard library only: the command line builds its flags from this."""

from bisslb.io._formats import FORMATS
from bisslb.io._settings import READ_OPTIONS, ReadOption

__all__ = ["FORMATS", "READ_OPTIONS", "ReadOption"]
