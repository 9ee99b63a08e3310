"""CPU time of ``read_matrix`` on large files: python benchmarks/reading.py"""

import tempfile
from pathlib import Path

import common
import numpy as np
import scipy.io
from scipy import sparse

from bisslb.io import read_matrix

SIDE, N_ONES = 50_000, 2_000_000
TABLE_SHAPE = (2_000, 5_000)


def write_files(folder: Path) -> list[Path]:
    rng = np.random.default_rng(0)
    rows, columns = np.divmod(rng.choice(SIDE * SIDE, N_ONES, replace=False), SIDE)
    matrix = sparse.csr_array((np.ones(N_ONES, dtype=np.int8), (rows, columns)), shape=(SIDE, SIDE))
    sparse.save_npz(folder / "sparse.npz", matrix)
    scipy.io.mmwrite(folder / "sparse.mtx", matrix)
    with (folder / "edges.tsv").open("w") as file:
        file.writelines(f"g{row}\ts{column}\n" for row, column in zip(rows, columns, strict=True))
    np.savetxt(folder / "table.csv", rng.integers(2, size=TABLE_SHAPE, dtype=np.int8), fmt="%d", delimiter=",")
    return [folder / name for name in ("sparse.npz", "sparse.mtx", "edges.tsv", "table.csv")]


def main() -> None:
    print("file\trows\tcolumns\tones\tcpu_seconds")
    with tempfile.TemporaryDirectory() as folder:
        for path in write_files(Path(folder)):
            matrix, seconds = common.cpu_time(lambda path=path: read_matrix(path))
            print(path.name, *matrix.shape, matrix.n_ones, f"{seconds:.2f}", sep="\t")
    print(f"peak memory, writing the files included: {common.peak_memory_gb():.2f} GB")


if __name__ == "__main__":
    main()
