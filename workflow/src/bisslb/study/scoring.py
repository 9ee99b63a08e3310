"""Score the stored fits of the real data sets."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.metrics import ranking_scores, score
from bisslb.storage import load
from bisslb.study import holdout
from bisslb.study.frames import labelled
from bisslb.study.prepared import Prepared
from bisslb.study.records import read_record
from bisslb.study.tables import TRIVIAL

_Path = str | os.PathLike[str]


def hapmap_scores(data: Prepared, models: Iterable[_Path]) -> pd.DataFrame:
    """Scores against one true bicluster for each ancestry, its samples × all SNPs; and the trivial baseline's."""
    members = np.unique(data.groups)[:, None] == np.array(data.groups)
    truth = Biclusters(members, np.ones((len(members), data.values.shape[1]), dtype=bool))

    def scored(found: Biclusters) -> dict[str, float]:
        on_rows = score(truth, found, on="rows")._asdict()
        return score(truth, found)._asdict() | {f"row_{name}": value for name, value in on_rows.items()}

    everything = Biclusters(np.ones_like(truth.rows), truth.columns)
    trivial = {"method": TRIVIAL, "n_biclusters": truth.n_biclusters} | scored(everything)
    return pd.DataFrame([*(row | scored(model.biclusters_) for row, model in _fits(models)), trivial])


def in_sample_scores(values: Any, models: Iterable[_Path]) -> pd.DataFrame:
    """AUC and AUPR over all cells of the matrix that was fitted."""
    labels = values.astype(np.uint8).toarray()
    return pd.DataFrame(row | ranking_scores(labels, _ranking(model))._asdict() for row, model in _fits(models))


def held_out_scores(split: holdout.Split, models: Iterable[_Path], svd_ranks: Sequence[int]) -> pd.DataFrame:
    """AUC and AUPR for the hidden pairs, of models fitted to ``split.train`` and of the baselines."""

    def rankings() -> Iterator[tuple[dict[str, Any], np.ndarray]]:
        for row, model in _fits(models):
            yield row, _ranking(model)
        yield {"method": "Degree product"}, holdout.degree_product(split.train)
        yield {"method": "L3"}, holdout.paths_of_length_three(split.train)
        for rank in svd_ranks:
            yield {"method": f"Truncated SVD (rank {rank})"}, holdout.truncated_svd(split.train, rank)

    return pd.DataFrame(row | holdout.held_out_scores(split, cells)._asdict() for row, cells in rankings())


def _fits(models: Iterable[_Path]) -> Iterator[tuple[dict[str, Any], BiclusterEstimator]]:
    """Each model with the row of the record that lies beside it."""
    for path in map(Path, models):
        (row,) = read_record(path.with_suffix(".json"))["rows"]
        yield labelled(row) | {"model": path.name}, load(path)


def _ranking(model: BiclusterEstimator) -> np.ndarray:
    if model.status_ == "time_limit" and not model.n_biclusters_:  # stopped before it had any fitted values
        return np.zeros(model.biclusters_.shape, dtype=np.float32)
    return model.cell_scores()
