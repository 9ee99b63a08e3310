"""The claims of the paper's Section 4.1."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from bisslb.study.cases.hapmap.printed import MEASURES, N_ANCESTRIES, SHAPE
from bisslb.study.reporting.labels import SCORE_NAMES
from bisslb.study.reporting.scorecard.chapter import Settings
from bisslb.study.reporting.scorecard.fits import Fits
from bisslb.study.reporting.scorecard.verdicts import ENUMERATORS, Claim, NoMeasurement, Outcome, listing

_FROM_TEN, _FROM_THREE = ("iBBiG(10)", "GBC(10)"), ("iBBiG(3)", "GBC(3)")
_GROSS, _POOR, _JACCARD = 10, 0.05, 0.8


@dataclass(frozen=True)
class HapMap:
    """``results`` is the frame given to ``write_hapmap_table``, with ``seconds``; ``model`` is the fitted BiSSLB."""

    results: pd.DataFrame
    shape: tuple[int, int]
    ancestry: Sequence[str]
    synthetic: bool = False
    model: Any = None
    settings: Settings = field(default_factory=dict)


class HapMapFits(Fits):
    def __init__(self, evidence: HapMap, paper: pd.DataFrame) -> None:
        super().__init__(evidence.results, paper, MEASURES, (evidence.shape, SHAPE), evidence.synthetic)
        self.model = evidence.model
        ancestry = np.asarray(evidence.ancestry)
        self.groups = {str(name): ancestry == name for name in np.unique(ancestry)}

    def loadings(self) -> np.ndarray:
        """BiSSLB's A, each factor weighted by the length of its column of B."""
        self.fit("BiSSLB")
        if not hasattr(self.model, "A_"):
            raise NoMeasurement("BiSSLB's loadings were not kept")
        return self.model.A_ * np.linalg.norm(self.model.B_, axis=0)


def _matrix(fits: HapMapFits) -> Outcome:
    same = tuple(fits.shape) == SHAPE
    return Outcome(same, "{} × {}".format(*fits.shape), "" if same else "we do not have the paper's genotype files")


def _finds_three(fits: HapMapFits) -> Outcome:
    count = fits.measure("n_biclusters", ["BiSSLB"]).iloc[0]
    return Outcome(count == N_ANCESTRIES, f"K̂ = {count:.0f}", gap=abs(count - N_ANCESTRIES))


def _keep_ten(fits: HapMapFits) -> Outcome:
    counts = fits.measure("n_biclusters", _FROM_TEN)
    return Outcome((counts == 10).all(), f"K̂: {listing(counts, 0)}")


def _three_helps(fits: HapMapFits) -> Outcome:
    means = pd.concat([fits.measure(score, _FROM_THREE + _FROM_TEN) for score in SCORE_NAMES], axis=1).mean(axis=1)
    helped = all(means[three] > means[ten] for three, ten in zip(_FROM_THREE, _FROM_TEN, strict=True))
    return Outcome(helped, f"Mean score: {listing(means.sort_index())}")


def _overestimate(fits: HapMapFits) -> Outcome:
    counts, scores = fits.measure("n_biclusters", ENUMERATORS), fits.measure("cs", ENUMERATORS)
    holds = (counts >= _GROSS * N_ANCESTRIES).all() and (scores < _POOR).all()
    return Outcome(holds, f"K̂: {listing(counts, 0)}; highest CS {scores.max():.3f}")


def _alone_finds_three(fits: HapMapFits) -> Outcome:
    counts = fits.measure("n_biclusters", ["BiSSLB", *ENUMERATORS, *_FROM_TEN])
    return Outcome(list(counts.index[counts == N_ANCESTRIES]) == ["BiSSLB"], f"K̂: {listing(counts, 0)}")


def _recovers_ancestries(fits: HapMapFits) -> Outcome:
    A = fits.loadings()
    sets = np.vstack([fits.model.biclusters_.rows, A.T > 0, A.T < 0])
    best = pd.Series(
        {
            name: ((sets & group).sum(axis=1) / (sets | group).sum(axis=1)).max(initial=0)
            for name, group in fits.groups.items()
        }
    )
    return Outcome(
        (best >= _JACCARD).all(), f"Best Jaccard index: {listing(best, 2)}", gap=max(_JACCARD - best.min(), 0)
    )


def _africans_differ_most(fits: HapMapFits) -> Outcome:
    A = fits.loadings()
    if set(fits.groups) != {"ASN", "CEU", "YRI"}:
        raise NoMeasurement("the ancestries are not ASN, CEU and YRI")
    centres = {name: A[group].mean(axis=0) for name, group in fits.groups.items()}
    apart = pd.Series({f"{a}–{b}": np.linalg.norm(centres[a] - centres[b]) for a, b in combinations(centres, 2)})
    return Outcome(apart["ASN–CEU"] < apart.drop("ASN–CEU").min(), f"Distance: {listing(apart, 1)}")


CLAIMS: list[Claim[HapMapFits]] = [
    Claim(
        "H1",
        "The matrix is 270 samples × 1391 SNPs.",
        "Ours has that size. Another size comes from other source files and tests nothing.",
        _matrix,
        "snps",
    ),
    Claim(
        "H2",
        "BiSSLB has the highest CS, CE, recovery and relevance.",
        "It is above every other row of the paper's Table 1 in all four.",
        lambda fits: fits.leads(SCORE_NAMES, ENUMERATORS + _FROM_THREE + _FROM_TEN),
        "fit members rivals snps truth ce",
    ),
    Claim("H3", "From K* = 10, BiSSLB finds three biclusters.", "K̂ = 3.", _finds_three, "fit members snps"),
    Claim("H4", "iBBiG(10) and GBC(10) do not shrink their count.", "K̂ = 10 for both.", _keep_ten, "rivals snps"),
    Claim(
        "H5",
        "Starting iBBiG and GBC from three biclusters raises their scores.",
        "For both, the mean of the four scores rises (in the paper's table too, not every single score does).",
        _three_helps,
        "rivals snps truth ce",
    ),
    Claim(
        "H6",
        "iBBiG(3) and GBC(3) still score below BiSSLB.",
        "BiSSLB is above both in all four scores.",
        lambda fits: fits.leads(SCORE_NAMES, _FROM_THREE),
        "fit members rivals snps truth ce",
    ),
    Claim(
        "H7",
        "BiBit, BiBit2 and Bimax grossly overestimate the count and score poorly.",
        f"Each has K̂ ≥ {_GROSS * N_ANCESTRIES} and a CS below {_POOR}.",
        _overestimate,
        "rivals snps truth",
    ),
    Claim(
        "H8",
        "BiSSLB alone learns the right number of biclusters.",
        "Of the fits that were not told the number, only BiSSLB has K̂ = 3.",
        _alone_finds_three,
        "fit members rivals snps",
    ),
    Claim(
        "H9",
        "BiSSLB's biclusters correspond to the three ancestries (Figure 3).",
        f"Each ancestry has a Jaccard index of at least {_JACCARD} with the rows of a bicluster, or with the rows of"
        " one sign in a factor.",
        _recovers_ancestries,
        "fit snps",
    ),
    Claim(
        "H10",
        "In A, the European and Asian samples resemble each other more than the African ones.",
        "Of the three mean rows of A (factors weighted by the length of their columns in B), ASN and CEU are closest.",
        _africans_differ_most,
        "fit snps",
    ),
]
