"""One method on every replicate of the simulation of counts."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

from bisslb.biclusters import Biclusters
from bisslb.matrix import BinaryMatrix
from bisslb.metrics import score
from bisslb.registry import METHODS
from bisslb.simulate import RECODINGS, recoded, simulation_counts
from bisslb.study.cases.simulations.replicates import fit_replicate
from bisslb.study.run.records import write_record


def fit_folds(record: str, settings: Mapping[str, Any], n_jobs: int) -> None:
    write_record(record, run_folds(**settings, n_jobs=n_jobs))


def run_folds(
    *,
    folds: Sequence[float],
    replicates: int,
    design: Mapping[str, Any],
    given: str,
    fit: Mapping[str, Any],
    seed: int,
    n_jobs: int = 1,
) -> Iterator[dict[str, Any]]:
    """A row for each fold and replicate. The method is ``given`` the counts or a recoding, of the same matrices."""

    def simulate(fold: float, random_state: int) -> tuple[Any, Biclusters]:
        counts, truth = simulation_counts(fold, **design, random_state=random_state)
        if given in RECODINGS:
            return recoded(counts, given), truth
        return BinaryMatrix(counts, [], [], kinds=["count"] * counts.shape[1]), truth

    argument = METHODS[fit["method"]].group_count
    told = bool(argument and argument not in fit["params"])
    # One cluster more, for the rows that are in no block.
    fit = {**fit, "params": fit["params"] | ({argument: design["n_biclusters"] + 1} if told else {})}
    for fold, replicate in product(folds, range(1, replicates + 1)):
        truth, found, outcome = fit_replicate(partial(simulate, fold), (seed, "counts", fold, replicate), fit, n_jobs)
        row = {"fold": fold, "input": given, "method": fit["method"], "seed": replicate, "told_groups": told}
        if outcome["status"] != "not_applicable":
            row |= score(truth, found)._asdict() | {"row_cs": score(truth, found, on="rows").cs}
        yield row | outcome | {"n_groups": truth.n_biclusters}
