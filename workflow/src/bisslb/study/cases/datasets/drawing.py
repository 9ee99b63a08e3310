"""What ``bisslb report`` does, for one entry of ``datasets`` and one method."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bisslb.analysis.known.row_facts import is_for_batches_alone
from bisslb.analysis.to_folder import redraw


def draw_folder(
    fit: str,
    folder: str,
    columns: Mapping[str, Any],
    n_groups: int | None = None,
    shown: Mapping[str, Any] | None = None,
    **known: Sequence[str],
) -> None:
    """Each role of ``known``, such as labels or annotations, has one file. ``columns`` chooses those of the labels.

    ``shown`` has the other keywords of ``redraw`` that choose groups and figures.
    """
    options = {**columns, **{role: Path(files[0]) for role, files in known.items()}}
    chosen = options.get("label_column"), options.pop("batch_column", None)
    if is_for_batches_alone(options.get("labels"), *chosen, options.get("label_encoding")):
        options |= {"labels": None, "label_name_column": None}
    redraw(fit, folder, n_groups=n_groups, **(shown or {}), **options)
