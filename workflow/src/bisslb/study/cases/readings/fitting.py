"""One method on every level of a simulation. The matrices are the study's own first replicates."""

from collections.abc import Mapping
from typing import Any

from bisslb.study.cases.simulations.replicates import run_replicates
from bisslb.study.run.records import write_record


def fit_levels(record: str, settings: Mapping[str, Any], n_jobs: int) -> None:
    job = dict(settings)
    simulation, levels, replicates = job.pop("simulation"), job.pop("levels"), range(1, job.pop("replicates") + 1)
    rows = (row for level in levels for row in run_replicates(simulation, level, replicates, **job, n_jobs=n_jobs))
    write_record(record, rows)
