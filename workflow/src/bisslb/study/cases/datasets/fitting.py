"""The fit of ``bisslb fit``, for one entry of ``datasets`` and one method."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bisslb.analysis.folder.stored import result_folder
from bisslb.analysis.read_and_fit import FileFit
from bisslb.study.run.timed_fit import original_options, timed_params


def fit_into_folder(
    path: Sequence[str],
    beside: Sequence[str],
    folder: str,
    settings: Mapping[str, Any],
    n_jobs: int,
    labels: Sequence[str] = (),
) -> None:
    """``path`` is one file. The reader finds the files ``beside`` by itself. ``labels`` is read only for batches."""
    fit = settings["fit"]
    steps = FileFit(
        method=fit["method"],
        params=timed_params(fit),
        stability=settings["stability"],
        shuffles=settings["shuffles"],
        seed=settings["seed"],
        n_jobs=n_jobs,
        implementation=fit["implementation"],
        original_options=original_options(fit),
    )
    sheet = Path(labels[0]) if labels and labels != path else None
    matrix = steps.read(Path(path[0]), settings["read_options"], sheet=sheet, **settings.get("batches", {}))
    stored = steps.fit(matrix)
    with result_folder(Path(folder)).writing(stored.record) as scratch:
        stored.write(scratch)
