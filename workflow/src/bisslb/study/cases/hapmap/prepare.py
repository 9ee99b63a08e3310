"""The paper's genotype matrix: HapMap samples of three ancestries at the SNPs of Serre et al. (2008)."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bisslb.errors import InputError
from bisslb.io.parts import RULE, Settings, code_letters, hapmap, letters, open_source, text_grid
from bisslb.matrix import BinaryMatrix
from bisslb.study.plan.release24 import release24_name
from bisslb.study.run.preparing import write_prepared

_TITLES = {
    "release16c": "HapMap release 16c genotypes",
    "release24": "HapMap release 24 genotypes",
    "synthetic": "Synthetic genotypes",
}
_ANCESTRY = {"CEU": "CEU", "YRI": "YRI", **dict.fromkeys(["ASN", "JPT+CHB", "CHB+JPT", "JPT", "CHB", "HCB"], "ASN")}


class HapMap(NamedTuple):
    """Samples × SNPs, and each sample's ancestry: CEU, YRI or ASN."""

    matrix: BinaryMatrix
    ancestry: list[str]


def write_matrix(
    path: Sequence[str], matrix: str, account: str, settings: Mapping[str, str], panel: Sequence[str] = ()
) -> None:
    write_prepared(lambda: read(path, panel), [*path, *panel], matrix, account, _TITLES[settings["source"]])


def read(path: Sequence[str], panel: Sequence[str] = ()) -> BinaryMatrix:
    """The matrix of one table, or with ``panel`` of the bulk files, labelled by ancestry."""
    matrix, ancestry = prepare_release24(path, *panel) if panel else prepare_hapmap(*path)
    matrix.row_labels = {}
    for name, group in zip(matrix.row_names, ancestry, strict=True):
        matrix.row_labels.setdefault(group, []).append(name)
    return matrix


def prepare_hapmap(path: str | os.PathLike[str]) -> HapMap:
    """Code a table laid out as RawSNPMatrix.csv, keeping the SNPs that have a call in every ancestry."""
    with open_source(path) as source:
        matrix, labels = letters.read_table(source, text_grid(source, Settings()), Settings())
        populations = next((cells for cells in labels.values() if set(cells) <= set(_ANCESTRY)), None)
        if populations is None:
            raise source.error(f"has no leading column of populations ({', '.join(_ANCESTRY)})")
    matrix.format, matrix.notes = "genotypes", [RULE]
    return _keep_shared_snps(matrix, [_ANCESTRY[population] for population in populations], source.name)


def prepare_release24(paths: Iterable[str | os.PathLike[str]], panel: str | os.PathLike[str]) -> HapMap:
    """Code the bulk files of release 24, one for each chromosome and population, as ``prepare_hapmap`` does.

    Only the rsIDs named in the file ``panel`` (locations.csv) are held in memory. A file's name gives its population.
    """
    with open_source(panel) as source:
        wanted = {rsid for line in source.lines() for rsid in re.findall(r"\brs\d+\b", line)}
        if not wanted:
            raise source.error("names no rsID")
    ancestry: dict[str, str] = {}
    calls: dict[str, dict[str, str]] = {}
    repeats: set[str] = set()
    n_outside = n_again = 0
    for path in sorted(paths, key=lambda path: (list(_ANCESTRY).index(_population(path)), Path(path).name)):
        with open_source(path) as source:
            samples, records = hapmap.open_records(source, wanted)
            repeats.update(sample for sample in samples if sample.endswith(".dup"))
            ancestry.update({sample: _ANCESTRY[_population(path)] for sample in samples if sample not in repeats})
            for record in records:
                hapmap.code_record(source, record, samples)  # so that a bad call is reported with its place
                known = calls.setdefault(record.cells[0], {})
                if samples[0] in known:
                    n_again += 1
                else:
                    known.update(zip(samples, record.cells[hapmap.N_LEADING :], strict=True))
            n_outside += sum(source.dropped.values())
    if not calls:
        raise InputError(f"{panel}: none of its {len(wanted)} rsIDs is in the release 24 files")
    snps = sorted(calls)
    values = np.stack([code_letters([calls[snp].get(sample, "NN") for sample in ancestry]) for snp in snps], axis=1)
    dropped = {
        "records of SNPs outside the panel": n_outside,
        "records that repeat a SNP": n_again,
        "repeated samples (.dup)": len(repeats),
        "SNPs of the panel that are in no file": len(wanted) - len(snps),
    }
    matrix = BinaryMatrix(values, list(ancestry), snps, "hapmap", {k: n for k, n in dropped.items() if n}, [RULE])
    return _keep_shared_snps(matrix, list(ancestry.values()), os.fspath(panel))


def _population(path: str | os.PathLike[str]) -> str:
    for part in Path(path).name.split("_"):
        if part in _ANCESTRY:
            return part
    raise InputError(f"{path}: the name does not give the population, as {release24_name(1, 'CEU')} does")


def _keep_shared_snps(matrix: BinaryMatrix, ancestry: list[str], file: str) -> HapMap:
    called = ~np.isnan(matrix.values)
    groups = list(dict.fromkeys(ancestry))
    keep = np.all([called[np.array(ancestry) == group].any(axis=0) for group in groups], axis=0)
    if not keep.any():
        raise InputError(f"{file}: no SNP has a call in each of {', '.join(groups)}")
    if not keep.all():
        matrix.dropped[f"SNPs without a call in at least one of {', '.join(groups)}"] = int((~keep).sum())
    matrix.values = np.ascontiguousarray(matrix.values[:, keep])
    matrix.column_names = [name for name, kept in zip(matrix.column_names, keep, strict=True) if kept]
    matrix.notes.append("Samples: " + ", ".join(f"{ancestry.count(group)} {group}" for group in groups) + ".")
    return HapMap(matrix, ancestry)
