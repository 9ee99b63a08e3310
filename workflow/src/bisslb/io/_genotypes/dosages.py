"""Genotypes as 0, 1 or 2 copies of an allele: PLINK's .raw and .traw, GAPIT, and tables like them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bisslb.io._columns import title_key, wanted_titles
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import ABOUT_A_SNP, HETEROZYGOUS, NO_CALL, RSID, code_snps, genotype_contents
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import CellValues, is_missing
from bisslb.io._tables.delimited import Grid
from bisslb.io._tables.sample import Sample
from bisslb.io._tables.titled import titled_layout

_PEDIGREE = ("fid", "iid", "sid", "pat", "mat", "sex", "phenotype")
_TRAW = ["chr", "snp", "(c)m", "pos", "counted", "alt"]
_SNP_TITLE = re.compile(r"(snp|marker|variant|locus|rs)s?[ _.#]?(id|name)?")
_COUNTED = re.compile(r"(.+)_([^_()]+?)(?:\(/(.+)\))?")
# Most SNPs are transitions, which is the best guess where a file names one allele only.
_LIKELY_PARTNER = {"A": "G", "G": "A", "C": "T", "T": "C", "1": "2", "2": "1", "D": "I", "I": "D"}
_MANY_SNPS = 50


class States(dict[str, int]):
    """Looks up a dosage as a state: the homozygote of the other allele is 0, and that of the counted one 1."""

    def __init__(self, missing: str | None) -> None:
        super().__init__({} if missing is None else {missing: NO_CALL})
        self._numbers = CellValues()

    def __missing__(self, text: str) -> int:
        if is_missing(text) or text in ("-", "N"):
            return self.setdefault(text, NO_CALL)
        if not text[0].isdigit() or self._numbers[text] not in (0, 1, 2):
            raise KeyError(text)
        return self.setdefault(text, (0, HETEROZYGOUS, 1)[int(self._numbers[text])])

    def of(self, source: Source, cells: Sequence[str], place: str) -> np.ndarray:
        try:
            return np.fromiter(map(self.__getitem__, cells), np.int8, len(cells))
        except KeyError as error:
            raise source.error(
                f"{shown(error.args[0])} is not a genotype call of 0, 1 or 2 copies; round imputed dosages first, "
                f"or if it marks a missing call, set {option('missing')}",
                place,
            ) from None


def is_known(grid: Grid, settings: Settings) -> bool:
    """Whether the header is PLINK's, or names SNPs over cells that are unlike a survey's counts of species."""
    titles = [title_key(cell) for cell in grid.head[0].cells[:7]]
    if titles[:6] == _TRAW or ("iid" in titles[:2] and {"pat", "mat"} <= set(titles)):
        return True
    if settings.threshold is not None or not names_snps(grid.head[0].cells, grid.head[-1].cells):
        return False
    counts = Counter(cell for row in grid.head[1:] for cell in row.cells[1:] if not is_missing(cell))
    is_likely = counts["2"] >= counts["1"] or len(grid.head[0].cells) > _MANY_SNPS or titles[0] != "taxa"
    return counts.keys() <= {"0", "1", "2"} and counts["2"] > 0 and is_likely


def names_snps(titles: list[str], row: list[str]) -> bool:
    """Whether the corner is that of GAPIT or TASSEL, or rsIDs name either side."""
    return title_key(titles[0]) in ("taxa", "<marker>") or bool(RSID.match(titles[-1]) or RSID.match(row[0]))


def has_dosages(grid: Grid) -> bool:
    cells = [cell for row in grid.head[1:][-20:] for cell in row.cells[len(row.cells) // 2 :][:200]]
    called = [cell for cell in cells if not is_missing(cell)]
    return sum(bool(re.fullmatch(r"-?\d([.,]\d+)?", cell)) for cell in called) * 2 > len(called)


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    chosen = wanted_titles(settings.name_column, settings.label_column, settings.keep_columns, settings.drop_columns)
    layout = titled_layout(source, grid, settings, chosen | {"iid", "(c)m", "taxa"})
    sample = Sample(source, grid, layout)
    keys = list(map(title_key, sample.titles))
    n_leading = _count_leading(sample, keys)
    naming = sample.columns.find("name_column", settings.name_column)
    label = sample.columns.one("label_column", settings.label_column)
    is_raw, is_traw = "iid" in keys[:n_leading], keys[:6] == _TRAW
    data = [at for at in sample.columns.kept(settings) if at >= n_leading and at not in (*naming, label)]
    data = [at for at in data if not (is_raw and sample.titles[at].endswith("_HET"))]
    if not data:
        raise source.error(f"has no column of genotypes; the columns are {sample.columns.listed()}")
    check_dense(source.name, grid.n_rows - sample.has_header, len(data))

    lookup = States(settings.missing)
    states = np.empty((grid.n_rows, len(data)), dtype=np.int8)
    about: dict[int, list[str]] = {at: [] for at in (*range(n_leading), *naming, label) if at is not None}
    n_rows = 0
    for row in grid.rows_from(layout.first_line):
        if row.is_comment and not row.could_be_data(sample.width):
            continue
        if not row.filled <= sample.width <= len(row.cells):
            raise source.error(f"{row.filled} cells, but the other rows have {sample.width}", grid.place(row.line))
        states[n_rows] = lookup.of(source, [row.cells[at] for at in data], grid.place(row.line))
        n_rows += 1
        for at, cells in about.items():
            cells.append(row.cells[at])
    states = states[:n_rows]

    titles = [sample.titles[at] for at in data] if sample.has_header else None
    if not naming and n_leading and not is_raw:
        plain = [at for at in range(n_leading) if at != label and not ABOUT_A_SNP.fullmatch(keys[at])]
        naming = [max(plain or [0], key=lambda at: (len(set(about[at])), sample.has_text(at)))]
    names = [":".join(cells) for cells in zip(*(about[at] for at in naming), strict=True)] or None
    details = {sample.titles[at]: about[at] for at in range(n_leading) if sample.titles[at] and at not in naming}
    rows = Axis(names, details, None if label is None else list(enumerate(about[label])))
    if is_traw and titles:
        alleles = list(zip(about[5], about[4], strict=True))
        snps = Axis(names, {"chromosome": about[0], "position": about[3]})
        return genotype_contents(source, code_snps(states, alleles), Axis(list(map(_individual, titles))), snps)
    if is_raw and titles:
        found = [_COUNTED.fullmatch(title) for title in titles]
        titles = [match[1] if match else title for match, title in zip(found, titles, strict=True)]
        alleles = [(m[3] or _LIKELY_PARTNER.get(m[2], ""), m[2]) if m else ("0", "2") for m in found]
        people = list(zip(about[0], about[keys.index("iid")], strict=True))
        rows = replace(rows, names=names or sample_names(source, people))
        return genotype_contents(source, code_snps(states.T, alleles), rows, Axis(titles))
    if not (states == 1).any():
        raise source.error("has no genotype call such as AA or 2; a matrix of 0 and 1 is read as a table")
    declared = False if label is not None else _declares_snps_in_rows(keys[:n_leading], names, titles)
    snps_in_rows = _seems_to_have_snps_in_rows(source, states, settings) if declared is None else declared
    source.note(f"Each {'row' if snps_in_rows else 'column'} of the file was taken as one SNP.")
    if not snps_in_rows:
        return genotype_contents(source, code_unnamed(source, states.T), rows, Axis(titles))
    contents = genotype_contents(source, code_unnamed(source, states), Axis(titles), rows)
    return replace(contents, is_turned=declared is None)


def code_unnamed(source: Source, states: np.ndarray) -> np.ndarray:
    source.note("The file does not name the alleles, so where the homozygotes tie, the one written as 0 is 0.")
    return code_snps(states, [("0", "2")] * len(states))


def sample_names(source: Source, people: Sequence[Sequence[str]]) -> list[str]:
    """As PLINK's files name their samples, whose fields start with the family and the individual."""
    if len({fields[1] for fields in people}) == len(people):
        return [fields[1] for fields in people]
    source.note("Samples are named family_individual, because the individual IDs repeat.")
    return [f"{fields[0]}_{fields[1]}" for fields in people]


def _count_leading(sample: Sample, keys: list[str]) -> int:
    if keys[:6] == _TRAW:
        return len(_TRAW)
    for at, key in enumerate(keys):
        is_titled = (
            key in _PEDIGREE or ABOUT_A_SNP.fullmatch(key) or (not at and sample.has_header and key in ("", "taxa"))
        )
        is_numbered = not at and sample.is_whole(0) and len(set(sample.cells(0))) == len(sample.rows) > 3
        if not (is_titled or is_numbered or sample.is_text(at)):
            return at
    return len(keys)


def _declares_snps_in_rows(leading: list[str], names: list[str] | None, titles: list[str] | None) -> bool | None:
    """None if neither the names nor the titles tell."""
    if titles and RSID.match(titles[-1]):
        return False
    is_titled = any(_SNP_TITLE.fullmatch(key) or ABOUT_A_SNP.fullmatch(key) for key in leading)
    if is_titled or (names and RSID.match(names[0])):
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
