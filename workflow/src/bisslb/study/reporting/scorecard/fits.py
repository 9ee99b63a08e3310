"""Our fits to a real data set, looked up by the rows of the paper's table; and the verdicts on that table's numbers."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import pandas as pd

from bisslb.study.reporting.reported import counterpart, row_name, tidy_fits
from bisslb.study.reporting.scorecard.verdicts import SLACK, Claim, NoMeasurement, Outcome, Part
from bisslb.study.reporting.table_formats import number

_OfCell = Callable[[pd.Series, str], str]  # takes a printed row and a column
_RELATIVE, _SMALLEST, _AUC, _SHAPE = 0.10, 0.005, 0.02, 0.10
NUMBER_RULE = (
    f"A number is reproduced when ours is within {_RELATIVE:.0%} of the paper's, or within {_SMALLEST} if that is"
    f" wider; an AUC must be within {_AUC}. A better score than the paper's counts as a difference too."
)


class Fits(Part):
    def __init__(
        self,
        results: pd.DataFrame,
        paper: pd.DataFrame,
        measures: Iterable[str],
        shapes: tuple[tuple[int, int], tuple[int, int]],
        synthetic: bool,
    ) -> None:
        super().__init__()
        self.results = tidy_fits(results, list(measures), "real-data")
        self.printed = {row_name(row, paper): row for _, row in paper.iterrows()}
        self.shape, paper_shape = shapes
        self._standing = ["the data are synthetic"] if synthetic else []
        if any(abs(ours - theirs) > _SHAPE * theirs for ours, theirs in zip(self.shape, paper_shape, strict=True)):
            self._standing.append(f"the matrix differs in size from the paper's by over {_SHAPE:.0%}")

    def fit(self, name: str) -> pd.Series:
        """Our fit for the paper's row ``name``."""
        printed = self.printed[name]
        self._read.add(printed["method"])
        fit = counterpart(printed, self.results)
        if fit is None:
            setting = f" with K* = {printed['max_biclusters']:.0f}" if pd.notna(printed["max_biclusters"]) else ""
            raise NoMeasurement(f"{printed['method']} was not run{setting}")
        if fit["max_biclusters"] < printed["n_biclusters"]:
            self._noticed.append(f"{name} was allowed {fit['max_biclusters']:.0f} biclusters, fewer than the paper's K̂")
        if fit["status"] == "time_limit":
            self._noticed.append(f"{name} ran out of time")
        return fit

    def measure(self, column: str, names: Iterable[str]) -> pd.Series:
        values = pd.Series({name: self.fit(name)[column] for name in names}, dtype=float)
        if values.isna().any():
            raise NoMeasurement(f"{values.index[values.isna()][0]} has no value for {column}")
        return values

    def leads(self, columns: Mapping[str, str], rivals: Iterable[str]) -> Outcome:
        """Whether BiSSLB is above every one of ``rivals`` in each of ``columns``."""
        leads, texts = [], []
        for column, heading in columns.items():
            ours, theirs = self.measure(column, ["BiSSLB"]).iloc[0], self.measure(column, rivals)
            leads.append(ours - theirs.max())
            texts.append(f"{heading} {ours:.3f} against {theirs.idxmax()}'s {theirs.max():.3f}")
        return Outcome(min(leads) > 0, "; ".join(texts), gap=max(-min(leads), 0))


def number_claims(
    paper: pd.DataFrame, measures: Mapping[str, str], depends: _OfCell, impossible: _OfCell = lambda *_: ""
) -> list[Claim]:
    """One claim for each cell of the paper's Table 1 or 2, with the choices it ``depends`` on."""
    claims = []
    for _, printed in paper.iterrows():
        name = row_name(printed, paper)
        for column, heading in measures.items():
            digits = 0 if column == "n_biclusters" else 3
            margin = _AUC if column == "auc" else max(_RELATIVE * printed[column], _SMALLEST)
            claims.append(
                Claim(
                    f"T{printed['table']} {name} {heading}",
                    number(printed[column], digits),
                    f"± {number(int(margin) if digits == 0 else margin, digits)}",
                    partial(_compare, name, column, margin, digits),
                    depends(printed, column),
                    impossible(printed, column),
                )
            )
    return claims


def _compare(name: str, column: str, margin: float, digits: int, fits: Fits) -> Outcome:
    printed, ours = fits.printed[name], fits.measure(column, [name]).iloc[0]
    distance = abs(ours - printed[column])
    return Outcome(distance <= margin + SLACK, number(ours, digits), gap=distance / margin)
