"""CPU time of ``read_matrix`` on large files: python benchmarks/reading.py [common] [vcf] [10x]

Each read has a process of its own, so that the peak memory is that of the read.
"""

import gzip
import multiprocessing
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import common
import numpy as np
import scipy.io
from cyvcf2 import VCF
from scipy import sparse

from bisslb.io import read_matrix

SIDE, N_ONES = 50_000, 2_000_000
TABLE_SHAPE = (2_000, 5_000)
N_SAMPLES, N_SNPS = 500, 50_000
N_GENES, N_CELLS, GENES_A_CELL = 30_000, 25_000, 2_000

Case = tuple[Path, Callable[[Path], Any] | None]  # a file, and the library call to compare with


def common_files(folder: Path) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    rows, columns = np.divmod(rng.choice(SIDE * SIDE, N_ONES, replace=False), SIDE)
    matrix = sparse.csr_array((np.ones(N_ONES, dtype=np.int8), (rows, columns)), shape=(SIDE, SIDE))
    sparse.save_npz(folder / "sparse.npz", matrix)
    scipy.io.mmwrite(folder / "sparse.mtx", matrix)
    with (folder / "edges.tsv").open("w") as file:
        file.writelines(f"g{row}\ts{column}\n" for row, column in zip(rows, columns, strict=True))
    np.savetxt(folder / "table.csv", rng.integers(2, size=TABLE_SHAPE, dtype=np.int8), fmt="%d", delimiter=",")
    yield from ((folder / name, None) for name in ("sparse.npz", "sparse.mtx", "edges.tsv", "table.csv"))


def vcf_files(folder: Path) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    kinds = {"GT": ["0/0", "0/1", "1/1", "./."], "GT:DP:GQ": ["0/0:31:99", "0/1:8:45", "1/1:12:36", "./.:.:."]}
    for keys, calls in kinds.items():
        path = folder / f"{keys.replace(':', '_')}.vcf"
        with path.open("w") as file:
            file.write("##fileformat=VCFv4.2\n##contig=<ID=1>\n")
            for key, kind in (("GT", "String"), ("DP", "Integer"), ("GQ", "Integer")):
                file.write(f'##FORMAT=<ID={key},Number=1,Type={kind},Description="{key}">\n')
            samples = "\t".join(f"s{at}" for at in range(N_SAMPLES))
            file.write(f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{samples}\n")
            for at in range(N_SNPS):
                fields = rng.choice(np.array(calls, dtype=object), N_SAMPLES, p=[0.6, 0.28, 0.1, 0.02])
                file.write(f"1\t{at + 1}\trs{at}\tA\tG\t.\tPASS\t.\t{keys}\t" + "\t".join(fields) + "\n")
        yield path, iterate_vcf
    yield gzipped(folder / "GT.vcf"), iterate_vcf


def tenx_files(folder: Path) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    genes = [np.sort(rng.choice(N_GENES, GENES_A_CELL, replace=False)).astype(np.int32) for _ in range(N_CELLS)]
    counts = rng.geometric(0.5, N_CELLS * GENES_A_CELL).astype(np.int32)
    pointers = np.arange(N_CELLS + 1) * GENES_A_CELL
    matrix = sparse.csc_array((counts, np.concatenate(genes), pointers), (N_GENES, N_CELLS))
    scipy.io.mmwrite(folder / "matrix.mtx", matrix)
    (folder / "features.tsv").write_text("".join(f"id{at}\tgene{at}\tGene Expression\n" for at in range(N_GENES)))
    (folder / "barcodes.tsv").write_text("".join(f"cell{at}\n" for at in range(N_CELLS)))
    yield folder / "matrix.mtx", scipy.io.mmread
    yield gzipped(folder / "matrix.mtx"), scipy.io.mmread


def gzipped(path: Path) -> Path:
    packed = Path(f"{path}.gz")
    with path.open("rb") as plain, gzip.open(packed, "wb", compresslevel=1) as file:
        shutil.copyfileobj(plain, file)
    return packed


def iterate_vcf(path: Path) -> None:
    for _ in VCF(str(path)):
        pass


def time_reader(path: Path) -> list[Any]:
    matrix, seconds = common.cpu_time(lambda: read_matrix(path))
    # Unlike getrusage, this peak does not include that of the parent.
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return [*matrix.shape, matrix.n_ones, f"{int(peak.split()[1]) / 2**20:.2f}", seconds]


def time_library(read: Callable[[Path], Any], path: Path) -> float:
    return common.cpu_time(lambda: read(path))[1]


def main() -> None:
    makers = {"common": common_files, "vcf": vcf_files, "10x": tenx_files}
    print("file\trows\tcolumns\tones\tpeak_gb\tcpu_seconds\tlibrary_seconds\tratio")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for kind in sys.argv[1:] or makers:
            with tempfile.TemporaryDirectory() as folder:
                for path, library in makers[kind](Path(folder)):
                    *facts, seconds = pool.apply(time_reader, [path])
                    bare = library and pool.apply(time_library, [library, path])
                    times = (seconds, bare, seconds / bare) if bare else (seconds,)
                    print(path.name, *facts, *(f"{time:.2f}" for time in times), sep="\t", flush=True)


if __name__ == "__main__":
    main()
