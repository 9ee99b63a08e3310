"""Write a simulated matrix and its truth as files that ``fit`` and ``score`` take."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bisslb.analysis.folder.publishing import OutputFolder
from bisslb.analysis.known.scoring import TRUTH_FILE
from bisslb.analysis.tables.biclusters import member_table
from bisslb.analysis.tables.writing import open_text, write_table
from bisslb.errors import InputError
from bisslb.simulate import simulation_one, simulation_two
from bisslb.structure import Side

MATRIX_FILE = "matrix.tsv"
_MAX_CELLS = 200_000_000


def simulation_folder(path: Path) -> OutputFolder:
    return OutputFolder(path, "simulation.json", "bisslb-simulation")


def write_simulation(out: Path, simulation: int, settings: dict[str, Any]) -> None:
    """``settings`` are the arguments of ``simulation_one`` or ``simulation_two``."""
    n_rows, n_columns = settings["n_rows"], settings["n_columns"]
    if max(n_rows * n_columns, settings["n_biclusters"] * max(n_rows, n_columns)) > _MAX_CELLS:
        raise InputError(f"a simulated matrix, and its truth, may each have at most {_MAX_CELLS:,} cells")
    folder = simulation_folder(out)
    folder.check([MATRIX_FILE, TRUTH_FILE])
    values, truth = simulation_one(**settings) if simulation == 1 else simulation_two(**settings)
    rows = Side("row", [f"r{position + 1}" for position in range(n_rows)], truth.rows)
    columns = Side("column", [f"c{position + 1}" for position in range(n_columns)], truth.columns)
    members = pd.concat([member_table(side, *np.nonzero(side.members)) for side in (rows, columns)])
    with folder.writing({"simulation": simulation, "settings": settings}) as scratch:
        write_table(members.sort_values("bicluster", kind="stable"), scratch / TRUTH_FILE)
        with open_text(scratch / MATRIX_FILE) as stream:
            stream.write("\t".join(["name", *columns.names]) + "\n")
            line = np.full(2 * n_columns, ord("\t"), dtype=np.uint8)
            for name, row in zip(rows.names, values, strict=True):
                line[1::2] = row + ord("0")
                stream.write(f"{name}{line.tobytes().decode()}\n")
