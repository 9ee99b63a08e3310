"""The claims of the paper's Section 4.2."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.biclusters import Biclusters
from bisslb.study.cases.ppi.printed import MEASURES, SHAPE
from bisslb.study.reporting.labels import label
from bisslb.study.reporting.reported import tidy_fits
from bisslb.study.reporting.scorecard.chapter import Settings
from bisslb.study.reporting.scorecard.fits import Fits
from bisslb.study.reporting.scorecard.verdicts import (
    ENUMERATORS,
    PAPER_METHODS,
    RIVALS,
    SLACK,
    Claim,
    NoMeasurement,
    Outcome,
    listing,
)

_MANY = (*ENUMERATORS, "iBBiG")
_STABLE, _COVERED, _ENRICHED, _SPREAD = 0.10, 0.5, 10, 4


@dataclass(frozen=True)
class Interactions:
    """``results`` (with ``seconds``), ``held_out`` and ``sweep`` are the frames given to the table writers;
    ``values`` is the interaction matrix and ``model`` the fitted BiSSLB."""

    results: pd.DataFrame
    values: Any
    synthetic: bool = False
    model: Any = None
    held_out: pd.DataFrame | None = None
    sweep: pd.DataFrame | None = None
    settings: Settings = field(default_factory=dict)


class InteractionFits(Fits):
    def __init__(self, evidence: Interactions, paper: pd.DataFrame) -> None:
        self.evidence = evidence
        self.ones = sparse.csr_array(evidence.values) == 1
        super().__init__(evidence.results, paper, MEASURES, (self.ones.shape, SHAPE), evidence.synthetic)

    def biclusters(self) -> Biclusters:
        self.fit("BiSSLB")
        if self.evidence.model is None:
            raise NoMeasurement("BiSSLB's biclusters were not kept")
        return Biclusters(*self.evidence.model.biclusters_)

    def sweep(self, method: str) -> pd.DataFrame:
        """The method's fits by rising K*, which is infinite where there was no cap."""
        if self.evidence.sweep is None:
            raise NoMeasurement("the sweep of K* was not run")
        self._read.add(method)
        sweep = tidy_fits(self.evidence.sweep, ["max_biclusters"], "sweep")
        return sweep[sweep["method"] == method].fillna({"max_biclusters": np.inf})


def _matrix(fits: InteractionFits) -> Outcome:
    return Outcome(fits.shape == SHAPE, "{} × {}, with {:,} ones".format(*fits.shape, fits.ones.nnz))


def _settles(method: str, fits: InteractionFits) -> Outcome:
    runs = fits.sweep(method).drop_duplicates("max_biclusters").tail(2)
    if len(runs) < 2:
        raise NoMeasurement(f"{method} was not swept over two values of K*")
    (low, high), (before, after) = runs["max_biclusters"], runs["n_biclusters"]
    obstacle = ""
    if low < fits.printed[method]["n_biclusters"] or high <= (1 + _STABLE) * low + SLACK:
        obstacle = f"the sweep needs two values of K*, over {_STABLE:.0%} apart, at or above the paper's K̂"
    elif (runs["status"] == "time_limit").any():
        obstacle = f"{method} ran out of time"
    last = f"at {high:,.0f}" if np.isfinite(high) else "without a cap"
    measurement = f"K̂ = {before:,.0f} at K* = {low:,.0f} and {after:,.0f} {last}"
    return Outcome(abs(after - before) <= _STABLE * before + SLACK, measurement, obstacle)


def _gbc_is_slowest(fits: InteractionFits) -> Outcome:
    seconds = fits.measure("seconds", PAPER_METHODS)
    settings = fits.evidence.settings
    originals = {label(name) for name in settings if settings[name].get("implementation") == "original"}
    obstacle = "" if originals >= set(PAPER_METHODS) else "these are times of our code, not of the original programs"
    return Outcome(seconds["GBC"] >= 2 * seconds.drop("GBC").max(), f"Seconds: {listing(seconds, 1)}", obstacle)


def _compact(fits: InteractionFits) -> Outcome:
    counts = fits.measure("n_biclusters", ["BiSSLB", *_MANY])
    return Outcome(0 < 2 * counts["BiSSLB"] <= counts.drop("BiSSLB").min(), f"K̂: {listing(counts, 0)}")


def _thousands(fits: InteractionFits) -> Outcome:
    counts = fits.measure("n_biclusters", _MANY)
    return Outcome((counts >= 1000).all(), f"K̂: {listing(counts, 0)}")


def _gbc_ranks(column: str, n_above: int, fits: InteractionFits) -> Outcome:
    scores = fits.measure(column, PAPER_METHODS).sort_values(ascending=False, kind="stable")
    return Outcome((scores > scores["GBC"]).sum() == n_above, f"{MEASURES[column]}: {listing(scores)}")


def _aligned(fits: InteractionFits) -> Outcome:
    cover = fits.biclusters().cover()
    recall, share = cover[fits.ones.nonzero()].sum() / max(fits.ones.nnz, 1), cover.mean()
    measurement = f"They hold {recall:.1%} of the ones in {share:.2%} of the cells"
    return Outcome(recall >= _COVERED and recall >= _ENRICHED * share, measurement)


def _varied(fits: InteractionFits) -> Outcome:
    rows, columns = fits.biclusters()
    if not len(rows):
        return Outcome(False, "No bicluster")
    cells = rows.sum(axis=1) * columns.sum(axis=1)
    ones = ((fits.ones.astype(np.int32) @ columns.T) * rows.T).sum(axis=0)
    noisy = int((ones < cells).sum())
    measurement = f"{cells.min():,} to {cells.max():,} cells; {noisy:,} of {len(cells):,} hold a zero"
    return Outcome(cells.max() >= _SPREAD * cells.min() and noisy > 0, measurement)


def _needs_truth(_: InteractionFits) -> Outcome:
    raise NoMeasurement("neither the noise nor the true biclusters of these data are known")


CLAIMS: list[Claim[InteractionFits]] = [
    Claim("P1", "Deduplication by UniProtKB gives a 3851 × 3851 matrix.", "Ours has that size.", _matrix),
    *(
        Claim(
            f"P2 {method}",
            f"The count of {method} stops changing as K* rises.",
            f"K̂ changes by at most {_STABLE:.0%} between the two largest values of K* in the sweep.",
            partial(_settles, method),
            "fit members cap" if method == "BiSSLB" else "rivals cap",
        )
        for method in ("BiSSLB", "Bimax", "iBBiG")
    ),
    Claim(
        "P3",
        "GBC is much slower than the other methods.",
        "With all six original programs, it takes at least twice as long as any other.",
        _gbc_is_slowest,
        "rivals cap",
    ),
    Claim(
        "P4",
        "BiSSLB has the highest AUC and AUPR, so its compactness costs no accuracy.",
        "It is above the five competitors in both.",
        lambda fits: fits.leads({"auc": "AUC", "aupr": "AUPR"}, RIVALS),
        "fit rivals ranking cap",
    ),
    Claim(
        "P5",
        "BiSSLB finds far fewer biclusters than BiBit, BiBit2, Bimax and iBBiG.",
        "It finds some, and at most half as many as each.",
        _compact,
        "fit members rivals cap",
    ),
    Claim("P6", "Those four find thousands of biclusters.", "Each has K̂ ≥ 1000.", _thousands, "rivals cap"),
    Claim(
        "P7",
        "GBC has the second highest AUC.",
        "Exactly one of the other five is above it.",
        partial(_gbc_ranks, "auc", 1),
        "fit rivals ranking cap",
    ),
    Claim(
        "P8",
        "GBC has the lowest AUPR.",
        "The other five are all above it.",
        partial(_gbc_ranks, "aupr", len(PAPER_METHODS) - 1),
        "fit rivals ranking cap",
    ),
    Claim(
        "P9",
        "BiSSLB's biclusters align well with the data (Figure 4).",
        f"In the whole matrix they hold at least {_COVERED:.0%} of the ones, at {_ENRICHED} times its density or more.",
        _aligned,
        "fit members cap",
    ),
    Claim(
        "P10",
        "BiSSLB's biclusters vary in size and tolerate noise.",
        f"The largest has at least {_SPREAD} times the cells of the smallest, and at least one holds a zero.",
        _varied,
        "fit members cap",
    ),
    Claim("P11", "BiSSLB is the most robust to the noise in these data.", "None.", _needs_truth),
]
