"""The matrix and the known groups of one data set of the comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

from bisslb.datasets.assembly import assemble
from bisslb.study.run.preparing import write_prepared


def write_matrix(
    path: Sequence[str],
    beside: Sequence[str],
    matrix: str,
    account: str,
    settings: Mapping[str, Any],
    labels: Sequence[str] = (),
) -> None:
    """The readers find the files ``beside`` by themselves."""
    title = settings["name"] + " (synthetic)" * settings["synthetic"]
    write_prepared(lambda: assemble(path, labels, **settings["options"]), [*path, *labels], matrix, account, title)
