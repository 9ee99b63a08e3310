"""Genotypes as 0, 1 or 2 copies of an allele: PLINK's .raw and .traw, GAPIT, and tables like them.

A tie between homozygotes needs both alleles. GAPIT and vcftools name none, so the homozygote written as 0 wins. A .raw
file names one, and the other is taken to be its transition; written with ``--recode A include-alt``, it matches the VCF
exactly.

If no rsID or title says where the SNPs are, they are taken to be the columns, or with ``transpose`` the rows.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bisslb.coding import DOSAGES, UNNAMED, alleles_by_snp
from bisslb.io._columns import title_key, wanted_titles
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import ABOUT_A_SNP, HETEROZYGOUS, NO_CALL, RSID, States, genotype_contents
from bisslb.io._genotypes.calls_table import fitted_snps_in_rows, read_calls, rsids_name_the_rows
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.cells import CellValues, is_missing
from bisslb.io._tables.delimited import Grid
from bisslb.io._tables.layout import is_id_title
from bisslb.io._tables.sample import Sample
from bisslb.io._tables.titled import titled_layout

_PEDIGREE = ("fid", "iid", "sid", "pat", "mat", "sex", "phenotype")
_TRAW = ["chr", "snp", "(c)m", "pos", "counted", "alt"]
_SNP_TITLE = re.compile(r"(snp|marker|variant|locus|rs)s?[ _.#]?(id|name)?")
_COUNTED = re.compile(r"(.+)_([^_()]+?)(?:\(/(.+)\))?")
# Most SNPs are transitions, which is the best guess where a file names one allele only. It only breaks ties.
_LIKELY_PARTNER = {"A": "G", "G": "A", "C": "T", "T": "C", "1": "2", "2": "1", "D": "I", "I": "D"}
_MANY_SNPS = 50


class DosageStates(States):
    """The homozygote of the other allele is 0, and that of the counted one 1."""

    def complaint(self, call: str) -> str:
        lead = "is not a genotype call of 0, 1 or 2 copies"
        if re.fullmatch(r"[01]?[.,]\d+", call):
            return f"{lead}; to keep imputed dosages, set {option('format', 'table')} and {option('kinds', 'dosage')}"
        return f"{lead}; if it marks a failed call, set {option('missing', call)}"

    def __missing__(self, text: str) -> int:
        if is_missing(text) or text in ("-", "N"):
            return self.setdefault(text, NO_CALL)
        if not text[0].isdigit() or (copies := CellValues()[text]) not in (0, 1, 2):
            raise KeyError(text)
        return self.setdefault(text, (0, HETEROZYGOUS, 1)[int(copies)])


def is_known(grid: Grid, settings: Settings) -> bool:
    """Whether the header is PLINK's, or names SNPs over cells that are unlike a survey's counts of species."""
    last = grid.head[-1]
    header = next((row for row in grid.head if row.filled >= last.filled - 1), last)  # below any title
    titles = [title_key(cell) for cell in header.cells[:7]]
    if titles[:6] == _TRAW or ("iid" in titles[:2] and {"pat", "mat"} <= set(titles)):
        return True
    if not settings.may_mean_genotypes or not names_snps(header.cells[: header.filled], last.cells):
        return False
    cells = Counter(cell.removesuffix(".0") for row in grid.head if row.line > header.line for cell in row.cells[1:])
    is_likely = cells["2"] >= cells["1"] or len(header.cells) > _MANY_SNPS or titles[0] != "taxa"
    return (
        all(cell in ("0", "1", "2", settings.missing) or is_missing(cell) for cell in cells)
        and cells["2"] > 0
        and is_likely
    )


def names_snps(titles: list[str], row: list[str]) -> bool:
    """Whether the corner is that of GAPIT or TASSEL, or rsIDs name either side."""
    return title_key(titles[0]) in ("taxa", "<marker>") or bool(RSID.match(titles[-1]) or RSID.match(row[0]))


def has_dosages(grid: Grid) -> bool:
    cells = [cell for row in grid.head[1:][-20:] for cell in row.cells[len(row.cells) // 2 :][:200]]
    called = [cell for cell in cells if not is_missing(cell)]
    return sum(bool(re.fullmatch(r"-?\d([.,]\d+)?", cell)) for cell in called) * 2 > len(called)


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    chosen = wanted_titles(settings.name_column, settings.labelling, settings.keep_columns, settings.drop_columns)
    layout = titled_layout(source, grid, settings, chosen | {"iid", "(c)m", "taxa"})
    sample = Sample(source, grid, layout)
    keys = list(map(title_key, sample.titles))
    fitted = alleles_by_snp(settings.fitted)
    n_leading = _count_leading(sample, keys, fitted)
    is_raw = "iid" in keys[:n_leading]
    if is_raw:  # PLINK may follow each SNP with a column that marks its heterozygotes
        marks = [title for title in sample.titles if title.endswith("_HET")]
        settings = replace(settings, drop_columns=(*(settings.drop_columns or ()), *marks))
    lookup = DosageStates(settings.missing)
    table = read_calls(source, grid, sample, list(range(n_leading)), lookup, settings)
    states, rows, columns, leading = table
    titles = columns.names
    if titles and keys[:6] == _TRAW:
        chromosomes, _, _, positions, counted, others = leading
        snps = Axis(rows.names, {"chromosome": chromosomes, "position": positions})
        alleles = list(zip(others, counted, strict=True))
        return genotype_contents(source, states, alleles, Axis(list(map(_individual, titles))), snps)
    if titles and is_raw:
        found = [_COUNTED.fullmatch(title) for title in titles]
        titles = [match[1] if match else title for match, title in zip(found, titles, strict=True)]
        alleles = [(m[3] or _LIKELY_PARTNER.get(m[2], "") + UNNAMED, m[2]) if m else DOSAGES for m in found]
        if not settings.name_column:
            people = list(zip(leading[0], leading[keys.index("iid")], strict=True))
            rows = replace(rows, names=sample_names(source, people))
        return genotype_contents(source, states.T, alleles, rows, Axis(titles))
    if not (fitted or (states == 1).any()):
        raise source.error("has no genotype call such as AA or 2; a matrix of 0 and 1 is read as a table")
    declared = False if settings.labelling else fitted_snps_in_rows(table, fitted, settings)
    if declared is None:
        declared = _declares_snps_in_rows(keys[:n_leading], rows.names, titles)
    snps_in_rows = _seems_to_have_snps_in_rows(source, states, settings) if declared is None else declared
    source.note(f"Each {'row' if snps_in_rows else 'column'} of the file was taken as one SNP.")
    states, samples, snps = (states, columns, rows) if snps_in_rows else (states.T, rows, columns)
    contents = unnamed_contents(source, states, samples, snps)
    return replace(contents, is_turned=snps_in_rows and declared is None)


def unnamed_contents(source: Source, states: np.ndarray, samples: Axis, snps: Axis) -> Contents:
    source.note("The file does not name the alleles, so where the homozygotes tie, the one written as 0 is 0.")
    return genotype_contents(source, states, [DOSAGES] * len(states), samples, snps)


def sample_names(source: Source, people: Sequence[Sequence[str]]) -> list[str]:
    """As PLINK's files name their samples, whose fields start with the family and the individual."""
    if len({fields[1] for fields in people}) == len(people):
        return [fields[1] for fields in people]
    source.note("Samples are named family_individual, because the individual IDs repeat.")
    return [f"{fields[0]}_{fields[1]}" for fields in people]


def _count_leading(sample: Sample, keys: list[str], fitted: Collection[str]) -> int:
    if keys[:6] == _TRAW:
        return len(_TRAW)
    for at, key in enumerate(keys):
        is_titled = (
            key in _PEDIGREE or ABOUT_A_SNP.fullmatch(key) or (not at and sample.has_header and key in ("", "taxa"))
        )
        is_numbered = not at and sample.is_whole(0) and len(set(sample.cells(0))) == len(sample.rows) > 3
        if fitted and not at:  # a few new samples are too few to show that their numbers differ
            is_numbered = is_id_title(key) or (sample.is_whole(0) and max(map(int, sample.cells(0)), default=0) > 2)
        if sample.titles[at] in fitted or not (is_titled or is_numbered or sample.is_text(at)):
            return at
    return len(keys)


def _declares_snps_in_rows(
    leading: list[str], names: Sequence[str] | None, titles: Sequence[str] | None
) -> bool | None:
    """None if neither the names nor the titles tell."""
    if (in_rows := rsids_name_the_rows(names, titles)) is not None:
        return in_rows
    if any(_SNP_TITLE.fullmatch(key) or ABOUT_A_SNP.fullmatch(key) for key in leading):
        return True
    return False if leading[:1] in (["taxa"], ["<marker>"]) else None


def _seems_to_have_snps_in_rows(source: Source, states: np.ndarray, settings: Settings) -> bool:
    """The columns of the result are SNPs, so ``transpose`` says that the file's rows are, unless its dosages deny it.

    Allele frequencies differ far more between SNPs than between samples.
    """
    sample = states[:: len(states) // 500 + 1, :: states.shape[1] // 500 + 1]
    dosages = np.ma.masked_array(np.where(sample == HETEROZYGOUS, 1, 2 * sample), sample == NO_CALL)
    # The share of the variance that lies between the rows, and between the columns, beyond what chance gives.
    by_rows, by_columns = (
        dosages.mean(axis=1 - side).var() / (dosages.var() or 1) - 1 / sample.shape[1 - side] for side in (0, 1)
    )
    if settings.transpose:
        return not by_columns > max(0.05, 3 * by_rows)
    standard_error = np.sqrt(2 / len(sample)) / sample.shape[1]
    if by_rows > max(0.05, 3 * by_columns, 4 * standard_error):
        source.doubt(
            "each column was coded as a SNP, but the dosages differ between the rows as those of SNPs do; "
            f"if each row is a SNP, set {option('transpose', True)}"
        )
    return False


def _individual(title: str) -> str:
    """A .traw file joins family and individual, which can be undone if the family is 0 or the same."""
    half = title[: len(title) // 2]
    return half if title == f"{half}_{half}" else title.removeprefix("0_")
