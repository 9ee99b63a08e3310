"""Made-up genotypes in the real files' formats, for running the workflow offline."""

import gzip
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bisslb.atomic import atomic_path, write_text
from bisslb.study.plan.release24 import RELEASE24_CHROMOSOMES, RELEASE24_POPULATIONS, release24_name

_GROUPS = ("CEU", "YRI", "ASN")
_HAPMAP_HEADER = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"


def write_genotypes(path: str | os.PathLike[str], seed: int, *, n_per_ancestry: int = 30, n_snps: int = 200) -> None:
    """Write three ancestries' calls laid out as RawSNPMatrix.csv, with no-calls and SNPs untyped in one ancestry."""
    snps, _, calls = _draw_genotypes(seed, n_per_ancestry, n_snps)
    rows = [["Ethnicity", "Subject", *snps]]
    for group, block in zip(_GROUPS, calls, strict=True):
        rows += [[group, sample, *row] for sample, row in zip(_samples(group, n_per_ancestry), block, strict=True)]
    write_text(path, "".join(",".join(c if c == "NA" else f'"{c}"' for c in row) + "\n" for row in rows))


def write_release24(
    folder: str | os.PathLike[str],
    seed: int,
    *,
    n_per_ancestry: int = 30,
    n_snps: int = 200,
    chromosomes: Iterable[str | int] = RELEASE24_CHROMOSOMES,
) -> list[Path]:
    """Write the calls of ``write_genotypes`` as release 24 bulk files, and return their paths.

    Each file also has a repeated sample and a SNP outside the panel. The panel goes to locations.csv in ``folder``.
    """
    snps, alleles, calls = _draw_genotypes(seed, n_per_ancestry, n_snps)
    write_text(Path(folder) / "locations.csv", "Locus,RSID\n" + "".join(f"SYNTHETIC,{snp}\n" for snp in snps))
    chromosomes = list(chromosomes)
    paths = []
    for group, population, block in zip(_GROUPS, RELEASE24_POPULATIONS, calls, strict=True):
        samples = _samples(group, n_per_ancestry)
        for offset, chromosome in enumerate(chromosomes):
            typed = [at for at in range(offset, n_snps, len(chromosomes)) if block[0, at] != "NA"]
            records = [(snps[at], "/".join(alleles[at]), list(block[:, at])) for at in typed]
            records.append((f"rs8{offset:09d}", "A/C", ["AC"] * n_per_ancestry))
            lines = ["# Synthetic genotypes", " ".join([_HAPMAP_HEADER, *samples, f"{samples[0]}.dup"])]
            for number, (snp, pair, row) in enumerate(records, 1):
                about = f"{snp} {pair} chr{chromosome} {1000 * number} + ncbi_b36 synthetic NA NA NA QC+"
                lines.append(" ".join([about, *row, row[0]]))
            paths.append(Path(folder) / release24_name(chromosome, population))
            with atomic_path(paths[-1]) as scratch:
                scratch.write_bytes(gzip.compress(("\n".join(lines) + "\n").encode(), mtime=0))
    return paths


def _samples(group: str, count: int) -> list[str]:
    return [f"SYN{group}{number:03d}" for number in range(1, count + 1)]


def _draw_genotypes(seed: int, n_per_ancestry: int, n_snps: int) -> tuple[list[str], list[list[str]], np.ndarray]:
    """SNP names, their alleles, and calls as ancestry × sample × SNP, under the Balding-Nichols model of drift."""
    rng = np.random.default_rng(seed)
    drift = 0.3
    ancestral = rng.uniform(0.1, 0.9, n_snps)
    scale = (1 - drift) / drift
    frequencies = rng.beta(ancestral * scale, (1 - ancestral) * scale, size=(len(_GROUPS), 1, n_snps))
    dosages = rng.binomial(2, frequencies, size=(len(_GROUPS), n_per_ancestry, n_snps))
    alleles = [sorted(rng.choice(list("ACGT"), size=2, replace=False).tolist()) for _ in range(n_snps)]
    calls = np.array([[a + a, a + b, b + b] for a, b in alleles])[np.arange(n_snps), dosages]
    calls[rng.random(calls.shape) < 0.005] = "NN"
    for snp in range(10, n_snps, 20):
        calls[rng.integers(len(_GROUPS)), :, snp] = "NA"
    return [f"rs9{number:09d}" for number in range(n_snps)], alleles, calls
