"""What ``bisslb fit`` does, for one entry of ``datasets`` and one method."""

from collections.abc import Mapping, Sequence
from typing import Any

from bisslb.analysis import fit_file
from bisslb.study.run.timed_fit import original_options, timed_params


def fit_into_folder(
    path: Sequence[str],
    beside: Sequence[str],
    folder: str,
    settings: Mapping[str, Any],
    n_jobs: int,
    **known: Sequence[str],
) -> None:
    """``path`` and the ``known`` labels and truth are a file each. The reader finds the files ``beside`` by itself."""
    options = dict(settings)
    fit = options.pop("fit")
    options |= {role: files[0] for role, files in known.items()}
    fit_file(
        path[0],
        folder,
        method=fit["method"],
        params=timed_params(fit),
        implementation=fit["implementation"],
        original_options=original_options(fit),
        n_jobs=n_jobs,
        **options,
    )
