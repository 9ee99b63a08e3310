"""Tables of genotypes, as letters or as dosages."""

from bisslb.io._contents import Contents
from bisslb.io._genotypes import dosages, letters
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.delimited import Grid


def is_genotype_table(grid: Grid, settings: Settings) -> bool:
    return letters.has_calls(grid) or dosages.is_known(grid, settings)


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    if dosages.is_known(grid, settings) or dosages.has_dosages(grid):
        return dosages.read(source, grid, settings)
    return letters.read(source, grid, settings)
