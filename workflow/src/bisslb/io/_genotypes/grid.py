"""Tables of genotypes, as letters or as dosages."""

from bisslb.coding import DOSAGES, depends_on_file
from bisslb.io._contents import Contents
from bisslb.io._genotypes import dosages, letters
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.delimited import Grid


def is_genotype_table(grid: Grid, settings: Settings) -> bool:
    if depends_on_file(settings.fitted) and settings.threshold is None:
        return True  # a few new samples may have only 0 and 1
    return (letters.has_calls(grid) and (settings.may_mean_genotypes or not settings.kinds)) or dosages.is_known(
        grid, settings
    )


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    were_dosages = any(DOSAGES[0] in alleles for alleles in settings.fitted.get("genotypes", {}).get("alleles", ()))
    if dosages.is_known(grid, settings) or dosages.has_dosages(grid) or (were_dosages and not letters.has_calls(grid)):
        return dosages.read(source, grid, settings)
    return letters.read(source, grid, settings)
