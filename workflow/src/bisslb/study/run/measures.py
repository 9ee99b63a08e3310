"""Apply the scores of ``bisslb.metrics`` to stored fits. A rule's ``measures`` name the classes here."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from bisslb import metrics
from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.competitors import link_prediction
from bisslb.metrics.signatures import mean_matched_cosine, signature_f1
from bisslb.spectra import cosines
from bisslb.storage import load
from bisslb.study.reporting.frames import labelled, write_frame
from bisslb.study.reporting.labels import NEAREST, TRIVIAL
from bisslb.study.run.prepared import load_kinds, load_known_groups, load_known_signatures, load_prepared
from bisslb.study.run.records import read_record
from bisslb.validation import Cells, as_cells

_Path = str | os.PathLike[str]
Row = dict[str, Any]


@dataclass
class Known:
    """The whole matrix, a boolean row for each known group, and the matrices from which part of it was hidden."""

    values: Any
    groups: Any = ()
    splits: Sequence[Any] = ()
    kinds: Sequence[str] = ()
    signatures: Mapping[str, np.ndarray] = field(default_factory=dict)

    @cached_property
    def cells(self) -> Cells:
        return as_cells(self.values)

    @cached_property
    def network(self) -> bool:
        return not self.kinds and self.cells.is_symmetric


@dataclass
class StoredFit:
    """A row of a record, and the model behind it."""

    row: Row
    path: Path
    known: Known

    @cached_property
    def model(self) -> BiclusterEstimator:
        return load(self.path)

    @cached_property
    def row_sets(self) -> np.ndarray:
        """In the matrix's own order."""
        model = load(self.path)  # not kept, as all seeds' sets are held at once
        return metrics.row_sets(model, network=self.known.network)[:, np.argsort(model.row_order_)]


@dataclass
class Measure:
    known: Known

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        raise NotImplementedError

    def references(self) -> Iterator[Row]:
        """The scores of what needs no fit, each with a name under "method"."""
        yield from ()


@dataclass
class LabelledBlocks(Measure):
    """Against one true bicluster for each known group, its rows × its ``true_columns``; on cells, and on rows alone.

    A model that names its main groups is scored on those alone too, in columns that start with "main_".
    """

    true_columns: str = "all"
    ce_union: Literal["multiset", "set"] = "multiset"

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        model = fit.model
        row = self._scores(model.biclusters_)
        if (positions := getattr(model, "main_", None)) is not None:
            main = Biclusters(model.rows_[positions], model.columns_[positions])
            scores = self._scores(main) | {"n_biclusters": main.n_biclusters}
            row |= {f"main_{name}": value for name, value in scores.items()}
        return row

    def references(self) -> Iterator[Row]:
        everything = Biclusters(*map(np.ones_like, self._truth))
        yield {"method": TRIVIAL, "n_biclusters": everything.n_biclusters} | self._scores(everything)

    @cached_property
    def _truth(self) -> Biclusters:
        groups = np.asarray(self.known.groups)
        ones, missing = (groups.astype(int) @ cells for cells in self.known.cells)
        observed = groups.sum(axis=1, keepdims=True) - missing
        rates = ones / np.maximum(observed, 1)
        columns = {
            "present": rates > 0,
            "majority": rates > 0.5,
            "enriched": rates > ones.sum(axis=0) / np.maximum(observed.sum(axis=0), 1),
            "highest": (rates == rates.max(axis=0)) & (rates > 0),
        }
        return Biclusters(groups, columns.get(self.true_columns, np.ones(rates.shape, dtype=bool)))

    def _scores(self, found: Biclusters) -> Row:
        on_rows = metrics.score(self._truth, found, on="rows", union=self.ce_union)
        ignored = self.true_columns == "ignored"
        on_cells = on_rows if ignored else metrics.score(self._truth, found, union=self.ce_union)
        return on_cells._asdict() | {f"row_{name}": value for name, value in on_rows._asdict().items()}


class InSample(Measure):
    """AUC and AUPR over all cells of the matrix that was fitted."""

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        ranks = fit.model.cell_scores() if _ran(fit.model) else _no_ranks(fit.model)
        return metrics.ranking_scores(self.known.cells.ones, ranks)._asdict()


@dataclass
class HiddenInteractions(Measure):
    """AUC and AUPR for the interactions that a fit of the split saw as zeros, beside link-prediction baselines."""

    svd_ranks: Sequence[int] = ()

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        return self._scores(_probabilities(fit.model))

    def references(self) -> Iterator[Row]:
        (train,) = self.known.splits
        yield {"method": "Degree product"} | self._scores(link_prediction.degree_product(train))
        yield {"method": "L3"} | self._scores(link_prediction.paths_of_length_three(train))
        for rank in self.svd_ranks:
            yield {"method": f"Truncated SVD (rank {rank})"} | self._scores(link_prediction.truncated_svd(train, rank))

    def _scores(self, ranks: np.ndarray) -> Row:
        (train,) = self.known.splits
        return metrics.held_out_scores((train, self.known.values - train), ranks)._asdict()


class Labels(Measure):
    """The ARI of the fit's one label a row, and the number of labels.

    Neither is given for a network, whose complexes overlap, or where fewer than two groups are known.
    """

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        if self.known.network:
            return {}
        model = load(fit.path)
        labels = metrics.row_labels(model)[np.argsort(model.row_order_)]
        ari = metrics.ari(self.known.groups, labels)
        return {} if np.isnan(ari) else {"ari": ari, "n_labels": len(np.unique(labels))}


class Groups(Measure):
    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        return {"group_f1": metrics.group_f1(self.known.groups, fit.row_sets, network=self.known.network)}


class Agreement(Measure):
    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        return {"agreement": metrics.agreement(fit.row_sets, (other.row_sets for other in other_seeds))}


class Signatures(Measure):
    """F1 and the mean cosine of the matched signatures; and for each known one, the cosine of the nearest found."""

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        known, model = np.array(list(self.known.signatures.values())), fit.model
        found = model.components_[:, np.argsort(model.column_order_)] if _ran(model) else known[:0]
        nearest = cosines(known, found).max(axis=1, initial=0)
        scores = {"f1": signature_f1(known, found), "cosine": mean_matched_cosine(known, found), "n_found": len(found)}
        return scores | {NEAREST + name: cosine for name, cosine in zip(self.known.signatures, nearest, strict=True)}


class Prediction(Measure):
    """AUC and AUPR for the cells that were missing in the seed's split, and those of the rows' and columns' rates."""

    def __call__(self, fit: StoredFit, other_seeds: Sequence[StoredFit]) -> Row:
        number = fit.row["seed"]
        (rows, columns), labels, base = self._hidden[number - 1]
        model = load(fit.path.with_name(f"split{number}.npz"))
        ranks = _probabilities(model)
        rows, columns = np.argsort(model.row_order_)[rows], np.argsort(model.column_order_)[columns]
        scores = ranks[rows, columns] + ranks[columns, rows] if self.known.network else ranks[rows, columns]
        return metrics.ranking_scores(labels, scores)._asdict() | {"base_auc": base.auc, "base_aupr": base.aupr}

    @cached_property
    def _hidden(self) -> list[tuple[tuple[np.ndarray, np.ndarray], np.ndarray, metrics.RankingScores]]:
        """For each split: the hidden cells, their values, and the scores of the base rates."""
        hidden = []
        for train in map(as_cells, self.known.splits):
            rows, columns = (train.missing > self.known.cells.missing).nonzero()
            labels = self.known.cells.ones.toarray()[rows, columns]
            row_rates, column_rates = (
                (train.ones.sum(axis=axis) + 0.5) / (train.shape[axis] - train.missing.sum(axis=axis) + 1)
                for axis in (1, 0)
            )
            base = metrics.ranking_scores(labels, row_rates[rows] * column_rates[columns])
            hidden.append(((rows, columns), labels, base))
        return hidden


MEASURES: dict[str, type[Measure]] = {
    "labelled_blocks": LabelledBlocks,
    "in_sample": InSample,
    "hidden_interactions": HiddenInteractions,
    "ari": Labels,
    "groups": Groups,
    "agreement": Agreement,
    "prediction": Prediction,
    "signatures": Signatures,
}


def write_scores(
    matrix: _Path,
    models: Sequence[_Path],
    records: Sequence[_Path],
    scores: _Path,
    measures: Mapping[str, Any],
    facts: Mapping[str, Any],
    splits: Sequence[_Path] = (),
) -> None:
    """``measures`` has the arguments of each, by its name. ``facts`` are columns that every row repeats."""
    values, *hidden = (load_prepared(path).values for path in (matrix, *splits))
    known = Known(values, load_known_groups(matrix), hidden, load_kinds(matrix), load_known_signatures(matrix))
    write_frame(scored_fits(known, models, measures, records).assign(**facts), scores)


def scored_fits(
    known: Known, models: Iterable[_Path], measures: Mapping[str, Any], records: Iterable[_Path] | None = None
) -> pd.DataFrame:
    """A row for each fit and each reference. A model, or a folder of them by seed, has its record beside it."""
    chosen = [MEASURES[name](known, **arguments) for name, arguments in measures.items()]
    paths = list(map(Path, models))
    rows = []
    for path, record in zip(paths, records or [path.with_suffix(".json") for path in paths], strict=True):
        fits = [
            StoredFit(row, path / f"seed{row['seed']}.npz" if "seed" in row else path, known)
            for row in read_record(record)["rows"]
        ]
        for fit in fits:
            row = labelled(fit.row) | {"model": fit.path.name}
            for measure in chosen if row["status"] != "not_applicable" else ():
                row |= measure(fit, [other for other in fits if other is not fit])
            rows.append(row)
    return pd.DataFrame(rows + [row for measure in chosen for row in measure.references()])


def _ran(model: BiclusterEstimator) -> bool:
    """A fit that was stopped from outside has no fitted values."""
    return hasattr(model, "n_features_in_")


def _no_ranks(model: BiclusterEstimator) -> np.ndarray:
    return np.zeros(model.biclusters_.shape, dtype=np.float32)


def _probabilities(model: BiclusterEstimator) -> np.ndarray:
    return metrics.cell_probabilities(model) if _ran(model) else _no_ranks(model)
