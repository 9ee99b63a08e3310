"""The fit of ``bisslb fit``, for one entry of ``datasets`` and one method."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bisslb.analysis.file_fit import FileFit, save_undrawn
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
    save_undrawn(steps.fit(matrix), Path(folder))
