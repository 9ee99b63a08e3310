"""Fetch a data set's files, assemble its matrix from them, and say what was done."""

from typing import TYPE_CHECKING

from bisslb.markdown import markdown_text

if TYPE_CHECKING:
    from bisslb.matrix import BinaryMatrix

__all__ = ["account"]


def account(matrix: "BinaryMatrix") -> str:
    """Markdown that says what a matrix holds, what was dropped on the way and why."""
    n_rows, n_columns = matrix.shape
    lines = [
        f"The matrix is {n_rows:,} × {n_columns:,}, "
        f"with {matrix.n_ones:,} {'non-zero' if matrix.kinds else 'ones'} and {matrix.n_missing:,} missing cells.",
        "",
    ]
    if matrix.dropped:
        lines += ["| Dropped | Count |", "|---|---:|"]
        lines += [f"| {markdown_text(reason)} | {count:,} |" for reason, count in matrix.dropped.items()]
    else:
        lines.append("Nothing was dropped.")
    if matrix.notes:
        lines += ["", *(f"- {markdown_text(note)}" for note in matrix.notes)]
    return "\n".join(lines) + "\n"
