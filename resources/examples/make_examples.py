"""Write the synthetic examples of genotypes and of a mixed table, with their true groups, beside this file."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def write_genotypes(rng: np.random.Generator, n_snps: int = 1200, fst: float = 0.1) -> None:
    """Three populations that drifted from one ancestor (Balding and Nichols), some admixed people, and a duplicate."""
    ancestral = rng.uniform(0.1, 0.9, n_snps)
    frequencies = rng.beta(ancestral * (1 - fst) / fst, (1 - ancestral) * (1 - fst) / fst, (3, n_snps))
    ancestry = {"north": [1, 0, 0], "south": [0, 1, 0], "island": [0, 0, 1], "admixed": [0.5, 0.5, 0]}
    populations = rng.permutation(np.repeat(list(ancestry), [35, 50, 28, 6]))
    dosages = rng.binomial(2, np.array([ancestry[name] for name in populations]) @ frequencies)
    dosages, populations = np.vstack([dosages, dosages[0]]), [*populations, populations[0]]
    calls = np.array(["0/0", "0/1", "1/1"])[dosages]
    calls[rng.random(calls.shape) < 0.01] = "./."

    samples = [f"SYN{number:03}" for number in range(1, len(calls) + 1)]
    lines = [
        "##fileformat=VCFv4.2",
        "##source=synthetic",
        *(f"##contig=<ID={chromosome}>" for chromosome in range(1, 5)),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *samples]),
    ]
    for snp in range(n_snps):
        chromosome, place = divmod(snp, n_snps // 4)
        site = [str(chromosome + 1), str((place + 1) * 100_000), f"snp{snp + 1}", *rng.permutation(list("ACGT"))[:2]]
        lines.append("\t".join([*site, ".", "PASS", ".", "GT", *calls[:, snp]]))
    (HERE / "genotypes.vcf.gz").write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))
    pd.DataFrame({"sample": samples, "population": populations}).to_csv(HERE / "populations.csv", index=False)


def write_patients(rng: np.random.Generator) -> None:
    """Three conditions, which differ in measurements, categories and answers of yes or no."""
    conditions = np.array(["metabolic", "inflammatory", "renal"])
    group = rng.permutation(np.repeat([0, 1, 2], [100, 80, 60]))

    def measured(means: list[float], spread: float) -> np.ndarray:
        return rng.normal(np.array(means)[group], spread)

    def chosen(levels: list[str], chances: list[list[float]]) -> list[str]:
        return [rng.choice(levels, p=chances[each]) for each in group]

    table = pd.DataFrame(
        {
            "age": measured([56, 45, 69], 8).round(),
            "bmi": measured([33, 25, 26], 2.8).round(1),
            "glucose": measured([8.2, 5.4, 5.6], 0.8).round(1),
            "crp": np.exp(measured([1.0, 3.0, 1.2], 0.55)).round(1),
            "haemoglobin": measured([143, 126, 112], 9).round(),
            "creatinine": np.exp(measured([4.35, 4.3, 5.1], 0.2)).round(),
            "height": measured([170, 170, 170], 9).round(),
            "sex": chosen(["female", "male"], [[0.5, 0.5]] * 3),
            "joint_pain": chosen(["yes", "no"], [[0.15, 0.85], [0.85, 0.15], [0.15, 0.85]]),
            "complaint": chosen(["thirst", "fever", "swelling"], [[0.7, 0.1, 0.2], [0.1, 0.7, 0.2], [0.1, 0.1, 0.8]]),
            "clinic": chosen(["1", "2", "3"], [[1 / 3] * 3] * 3),
        },
        index=pd.Index([f"SYN{number:03}" for number in range(1, len(group) + 1)], name="patient"),
    )
    table = table.mask(rng.random(table.shape) < 0.02).assign(condition=conditions[group])
    table.to_csv(HERE / "patients.csv", na_rep="NA", float_format="%g")


if __name__ == "__main__":
    write_genotypes(np.random.default_rng(0))
    write_patients(np.random.default_rng(0))
