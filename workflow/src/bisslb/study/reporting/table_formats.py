"""One table as TSV, Markdown and LaTeX. Headings, cells and notes are plain text, escaped for each format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from bisslb.atomic import write_text
from bisslb.errors import InputError
from bisslb.markdown import markdown_text
from bisslb.study.reporting.labels import SYNTHETIC_NOTE

Paths = Iterable[str | PathLike[str]]
ABSENT = "–"

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after a line break they would be its arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "K̂": r"$\widehat{K}$",
    "K*": r"$K^\star$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "±": r"$\pm$",
    "§": r"\S{}",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    ABSENT: "--",
}
_LATEX_SPECIAL = re.compile("|".join([*map(re.escape, _LATEX), "[^ -~]"]))
_ACCENTED = set("àáâãäåçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ")
_NUMERIC = re.compile(rf"[\d.,() ‡<{ABSENT}]*")


@dataclass(frozen=True)
class Panel:
    """Rows of text under their headings."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""

    def alignments(self) -> list[str]:
        """For each column "r" if it holds numbers, else "l"."""
        columns = ([row[k] for row in self.rows] for k in range(len(self.headings)))
        return ["r" if all(map(_NUMERIC.fullmatch, column)) else "l" for column in columns]


@dataclass(frozen=True)
class Table:
    """``data`` goes to TSV; the rest is what readers see."""

    title: str
    data: pd.DataFrame
    panels: Sequence[Panel]
    notes: Sequence[str]
    synthetic: bool = False
    panels_a_page: int = 3  # a LaTeX float cannot break

    def caption(self) -> str:
        return f"{self.title}. {SYNTHETIC_NOTE}" if self.synthetic else self.title


def save_table(table: Table, paths: Paths) -> None:
    """Write each of ``paths`` in the format that its suffix names."""
    formats = {".tsv": _tsv, ".md": _markdown, ".tex": _latex}
    targets = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    for target in targets:
        if target.suffix not in formats:
            raise InputError(f"{target}: a table's name must end in .tsv, .md or .tex")
    for target in targets:
        write_text(target, formats[target.suffix](table))


def number(value: float | None, digits: int = 3) -> str:
    return ABSENT if value is None or pd.isna(value) else f"{value:,.{digits}f}"


def markdown_panel(panel: Panel) -> str:
    rule = ["--:" if alignment == "r" else ":--" for alignment in panel.alignments()]
    rows = [map(markdown_text, panel.headings), rule, *(map(markdown_text, row) for row in panel.rows)]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"{markdown_text(panel.title)}\n\n{grid}" if panel.title else grid


def markdown_body(table: Table) -> str:
    """The panels and notes, without the title."""
    notes = "\n".join(f"- {markdown_text(note)}" for note in table.notes)
    return "\n\n".join(filter(None, [*map(markdown_panel, table.panels), notes]))


def _markdown(table: Table) -> str:
    return f"# {markdown_text(table.caption())}\n\n{markdown_body(table)}\n"


def _tsv(table: Table) -> str:
    def inert(cell: object) -> object:  # a spreadsheet would run it as a formula
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    data = table.data.copy()
    for column in data.select_dtypes(exclude=["number", "bool"]):
        data[column] = data[column].map(inert)
    if "data" not in data:
        data["data"] = "synthetic" if table.synthetic else "real"
    return data.to_csv(sep="\t", index=False, lineterminator="\n", float_format="%.6g")


def _latex_text(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        found = match.group()
        # pdflatex stops at a character that it has no glyph for.
        return _LATEX.get(found) or (found if found in _ACCENTED else f"(U+{ord(found):04X})")

    return _LATEX_SPECIAL.sub(escape, " ".join(text.split()))


def _latex_panel(panel: Panel) -> str:
    heading, *rows = (" & ".join(map(_latex_text, row)) + r" \\" for row in [panel.headings, *panel.rows])
    title = [_latex_text(panel.title) + r"\par\smallskip"] if panel.title else []
    opening = rf"\begin{{tabular}}{{{''.join(panel.alignments())}}}"
    return "\n".join([*title, opening, r"\hline", heading, r"\hline", *rows, r"\hline", r"\end{tabular}\par\medskip"])


def _latex(table: Table) -> str:
    """Floats for \\input that need no package: one, unless the panels fill several pages."""
    starts = range(0, len(table.panels), table.panels_a_page)
    lines = []
    for start in starts:
        lines += [
            r"\begin{table}" + "[p]" * (len(starts) > 1),
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.3}",
            *([] if start else [rf"\caption{{{_latex_text(table.caption())}}}\smallskip"]),
            *map(_latex_panel, table.panels[start : start + table.panels_a_page]),
            r"\raggedright",
            *(_latex_text(note) + r"\par" for note in (table.notes if start == starts[-1] else ())),
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"
