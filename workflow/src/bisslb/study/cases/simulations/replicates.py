"""Simulate, fit and score replicates in memory."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from scipy.special import expit

from bisslb.biclusters import Biclusters
from bisslb.metrics import score
from bisslb.simulate import derive_seed, simulation_one, simulation_two
from bisslb.study.run.records import write_record
from bisslb.study.run.timed_fit import run_fit


def fit_batch(record: str, batch: Mapping[str, str], settings: Mapping[str, Any], n_jobs: int) -> None:
    """``batch`` has the simulation, the level and the first and last replicate, as in the record's path."""
    replicates = range(int(batch["first"]), int(batch["last"]) + 1)
    rows = run_replicates(batch["simulation"], float(batch["level"]), replicates, **settings, n_jobs=n_jobs)
    write_record(record, rows)


def run_replicates(
    simulation: str,
    level: float,
    replicates: Iterable[int],
    *,
    design: Mapping[str, Any],
    fit: Mapping[str, Any],
    seed: int,
    n_jobs: int = 1,
) -> Iterator[dict[str, Any]]:
    """One row for each replicate. ``level`` is the fraction flipped in simulation "I", and mu in "II".

    Seeds depend on the study's seed, the simulation, the level and the replicate alone: all methods see the same
    matrices, however the replicates are batched.
    """
    simulate, noise = (simulation_one, level) if simulation == "I" else (simulation_two, float(expit(level)))
    for replicate in replicates:
        identity = (seed, simulation, level, replicate)
        truth, found, outcome = fit_replicate(partial(simulate, level, **design), identity, fit, n_jobs)
        row = {"simulation": simulation, "noise": noise, "replicate": replicate, "method": fit["method"]}
        yield row | score(truth, found)._asdict() | outcome


def fit_replicate(
    simulate: Callable[..., tuple[Any, Biclusters]], identity: tuple, fit: Mapping[str, Any], n_jobs: int
) -> tuple[Biclusters, Biclusters, dict[str, Any]]:
    """The planted biclusters, those found, and the fit's outcome. Both seeds derive from ``identity``."""
    values, truth = simulate(random_state=derive_seed(*identity))
    model, outcome = run_fit(fit, values, derive_seed(*identity, "fit"), n_jobs)
    return truth, model.biclusters_, outcome
