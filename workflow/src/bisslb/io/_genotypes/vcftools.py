"""The output of ``vcftools --012``: a row number and dosages on each line, with the names in two files beside it."""

import numpy as np

from bisslb.io._companions import companions
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.dosages import DosageStates, unnamed_contents
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source, open_source


def recognises(source: Source) -> bool:
    rows = [line.split()[:100] for line in source.first_lines]
    is_numbered = bool(rows) and all(cells[0] == str(at) for at, cells in enumerate(rows))
    return source.suffix == ".012" and is_numbered


def read(source: Source, settings: Settings) -> Contents:
    lookup = DosageStates("-1")
    rows: list[np.ndarray] = []

    def place(at: int) -> str:
        return f"line {number}, column {at + 2}"

    for number, line in source.records():
        first, *cells = line.split()
        check_dense(source.name, source.n_lines, len(cells))
        if not first.isdecimal() or (rows and len(cells) != len(rows[0])):
            raise source.error("expected the row's number and one dosage for each SNP", f"line {number}")
        rows.append(lookup.of(source, cells, place))
    if not rows:
        raise source.error("holds no data")
    names = {}
    for role, path in companions(source.path).items():
        with open_source(path) as beside:
            names[role] = [line.replace("\t", ":") for _, line in beside.records(comment=())]
    if len(names) < 2:
        source.note("Names are taken from the .012.indv and .012.pos files, which are not both beside this one.")
    return unnamed_contents(source, np.array(rows).T, Axis(names.get("samples")), Axis(names.get("snps")))
