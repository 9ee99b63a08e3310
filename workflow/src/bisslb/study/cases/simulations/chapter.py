"""The simulations' part of the scorecard."""

from bisslb.study.cases.simulations.claims import CLAIMS, SIMULATION_RULE
from bisslb.study.cases.simulations.curves import Curves, Simulations
from bisslb.study.reporting.frames import read_frame
from bisslb.study.reporting.labels import is_extension, marked, tidy_simulations
from bisslb.study.reporting.scorecard.beyond import best_of
from bisslb.study.reporting.scorecard.chapter import Chapter
from bisslb.study.reporting.scorecard.verdicts import PAPER_METHODS, judge
from bisslb.study.reporting.table_formats import ABSENT, number

_CHOICES = {
    "signs": "Which loadings of Simulation II draw a sign. The paper leaves it open; the default is every member.",
}


def _extension_rows(evidence: Simulations) -> list[list[str]]:
    rows = []
    for simulation, fits in tidy_simulations(evidence.results, ["cs", "ce", "n_biclusters"]).groupby("simulation"):
        for method in filter(is_extension, fits["method"].unique()):
            for column, heading in (("cs", "Mean CS"), ("ce", "Mean CE"), ("n_biclusters", "Mean K̂")):
                means = fits.pivot_table(index="noise", columns="method", values=column).dropna(subset=method)
                others = means[[name for name in PAPER_METHODS if name in means]].dropna(axis=1)
                comparison = [ABSENT, ABSENT]
                if column != "n_biclusters" and not others.empty:
                    comparison = [
                        best_of(others.mean()),
                        f"{(means[method] > others.max(axis=1)).sum()} of {len(means)}",
                    ]
                value = number(means[method].mean(), 1 if column == "n_biclusters" else 3)
                rows.append([f"Simulation {simulation}", heading, marked(method), value, *comparison])
    return rows


CHAPTER = Chapter(
    title="Simulations",
    gather=lambda files, settings, facts: Simulations(read_frame(files["simulations"]), facts["design"], settings),
    judge=lambda evidence, _: judge("Section 3: simulations", CLAIMS, Curves(evidence) if evidence else None),
    extension_rows=_extension_rows,
    choices=_CHOICES,
    rule=SIMULATION_RULE,
    headlines={"The right K̂ in Simulation II": ["S12"]},
)
