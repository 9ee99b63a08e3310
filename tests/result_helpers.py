"""Small inputs and readers shared by the tests of result folders and of the command line."""

import csv

import numpy as np

AWKWARD_NAMES = [
    "=1+1",
    "+SUM(A1)",
    "-2",
    "@home",
    "'=quoted",
    '"=2+2"',
    "</script><img src=x onerror=document.title='broken'>",
    "$\\notacommand{$",
    "tab\there",
    "{{ 7 * 7 }} & <b>bold</b>",
    "基因",
    "007",
]


def two_blocks():
    """12 × 14; rows 0, 2, 4, 6, 8 by the first 6 even columns, and rows 1, 3, 5, 7 by the first 5 odd columns."""
    values = np.zeros((12, 14))
    values[np.ix_([0, 2, 4, 6, 8], [0, 2, 4, 6, 8, 10])] = 1
    values[np.ix_([1, 3, 5, 7], [1, 3, 5, 7, 9])] = 1
    return values


def write_table(path, values, row_names=None):
    row_names = row_names or [f"g{i}" for i in range(len(values))]
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(["gene", *(f"s{j}" for j in range(values.shape[1]))])
        for name, row in zip(row_names, values, strict=True):
            writer.writerow([name, *("NA" if np.isnan(value) else int(value) for value in row)])
    return path


def read_tsv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def visible_files(folder):
    """What someone who opens the folder can read, by name."""
    files = folder.iterdir() if folder.exists() else ()
    return {file.name: file.read_bytes() for file in files if file.is_file()}
