"""Write 13 real 0/1 matrices that were left out of all tuning, as .npz files for search_known_groups.py.

They ship in these Debian packages, which may be installed or only unpacked (`apt-get download`, then `dpkg -x`):

    r-cran-ade4 r-cran-adegenet r-cran-kernlab r-cran-mlbench r-cran-vegan
    r-bioc-destiny r-bioc-hsmmsinglecell r-bioc-metagenomeseq

untouched_sets.R, which needs only base R, gives each set's credit and rule. A column is kept if it has at least three
ones and three zeros. The sets, labels and rules were chosen before any method was fitted to them, and no label comes
from a clustering. Do not tune a method on them.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

FEWEST_ROWS = 3  # in a known group, and with each of a column's two values


def convert(source: Path, target: Path) -> None:
    """Turn one CSV file of untouched_sets.R into an .npz file."""
    table = pd.read_csv(source, index_col=0, dtype={0: str, "group": str})
    labels = table.pop("group")
    table = table.loc[:, (table.eq(1).sum() >= FEWEST_ROWS) & (table.eq(0).sum() >= FEWEST_ROWS)]
    sizes = labels.value_counts().sort_index()
    names = sizes.index[sizes >= FEWEST_ROWS].to_numpy(dtype=str)
    values = table.to_numpy(dtype=float)
    np.savez_compressed(
        target,
        rows=table.index.to_numpy(dtype=str),
        columns=table.columns.to_numpy(dtype=str),
        ones=np.nonzero(values == 1),
        missing=np.nonzero(np.isnan(values)),
        groups=names[:, None] == labels.to_numpy(dtype=str),
        group_names=names,
    )
    print(f"{target.stem}: {values.shape[0]} × {values.shape[1]}, {len(names)} known groups")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("library", type=Path, help="a folder of R packages, such as /usr/lib/R/site-library")
    parser.add_argument("out", type=Path, help="the folder for the .npz files")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), arguments.library, folder], check=True)
        for source in sorted(Path(folder).glob("*.csv")):
            convert(source, arguments.out / f"{source.stem}.npz")
