"""The claims of the paper's Section 3."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bisslb.study.cases.simulations.curves import FEWEST_REPLICATES, Curves
from bisslb.study.reporting.labels import SCORE_NAMES
from bisslb.study.reporting.scorecard.verdicts import (
    ENUMERATORS,
    PAPER_METHODS,
    SLACK,
    Claim,
    NoMeasurement,
    Outcome,
    listing,
)

_MOST, _CLEARLY, _DROP, _FLOOR, _CLOSE = 0.8, 1.2, 0.25, 0.01, 0.2
_TOP_TWO = ["BiSSLB", "iBBiG"]
_THREE_SCORES = ("ce", "cs", "recovery")

SIMULATION_RULE = (
    f"Rules read means over replicates at the paper's noise levels. “Most levels” is at least {_MOST:.0%} of those"
    " concerned, for each score or method named; the paper's “moderate to high” noise is read as 10% or more. The"
    " error of a count is the distance of log₁₅(mean K̂) from 1, averaged over levels. A claim is checkable only with"
    f" the paper's matrix design and initial guesses, every level it concerns, and {FEWEST_REPLICATES} replicates or"
    " more at each."
)


def _at_levels(met: Mapping[str, pd.Series] | pd.DataFrame, context: str, share: float = _MOST) -> Outcome:
    """Whether each condition is met at ``share`` of the noise levels."""
    counts = ", ".join(f"{name} {levels.sum()} of {len(levels)}" for name, levels in met.items())
    gap = max(share - min(levels.mean() for _, levels in met.items()), 0)
    return Outcome(gap <= SLACK, f"Levels met: {counts}. {context}", gap=gap)


def _mean_cs(curves: Curves, simulation: str, levels: str, methods: Iterable[str]) -> str:
    means = curves.means(simulation, levels, methods, "cs").mean()
    return f"Mean CS: {listing(means.sort_values(ascending=False, kind='stable'))}"


def _ahead(simulation: str, levels: str, leaders: list[str], factor: float, curves: Curves) -> Outcome:
    met = {}
    for score, name in SCORE_NAMES.items():
        means = curves.means(simulation, levels, PAPER_METHODS, score)
        met[name] = means[leaders].min(axis=1) > factor * means.drop(columns=leaders).max(axis=1)
    return _at_levels(met, _mean_cs(curves, simulation, levels, PAPER_METHODS))


def _ibbig_drops(simulation: str, curves: Curves) -> Outcome:
    drops, texts = [], []
    for score in _THREE_SCORES if simulation == "I" else SCORE_NAMES:
        low, high = (
            curves.means(simulation, part, ["iBBiG"], score).mean().item() for part in ("up to 10%", "above 10%")
        )
        drops.append(low > 0 and high <= (1 - _DROP) * low)
        texts.append(f"{SCORE_NAMES[score]} {low:.3f} → {high:.3f}")
    return Outcome(all(drops), ", ".join(texts))


def _beats_ibbig(simulation: str, curves: Curves) -> Outcome:
    met = {}
    for score in _THREE_SCORES:
        pairs = curves.replicates(simulation, "from 10%", _TOP_TWO, score)
        gains = (pairs["BiSSLB"] - pairs["iBBiG"]).groupby("noise")
        met[SCORE_NAMES[score]] = gains.mean() > stdtrit(gains.count() - 1, 0.95) * gains.sem()
    return _at_levels(met, _mean_cs(curves, simulation, "from 10%", _TOP_TWO), share=1)


def _all_get_worse(curves: Curves) -> Outcome:
    means = curves.means("II", "all", PAPER_METHODS, "cs")
    if len(means) < 2:
        raise NoMeasurement("a trend needs two noise levels")
    slopes = pd.Series(np.polyfit(means.index, means, 1)[0], index=means.columns)
    return Outcome(((slopes < -SLACK) | (means.max() < _FLOOR)).all(), f"Slope of CS: {listing(slopes)}")


def _most_resilient(curves: Curves) -> Outcome:
    best = {
        f"{SCORE_NAMES[score]} in {simulation}": curves.means(simulation, "from 10%", PAPER_METHODS, score).mean()
        for simulation in ("I", "II")
        for score in ("ce", "cs")
    }
    rivals = {name: means.drop("BiSSLB") for name, means in best.items()}
    texts = [
        f"{name}: {best[name]['BiSSLB']:.3f} against {means.idxmax()}'s {means.max():.3f}"
        for name, means in rivals.items()
    ]
    return Outcome(all(best[name]["BiSSLB"] > means.max() for name, means in rivals.items()), "; ".join(texts))


def _counts(
    simulation: str, levels: str, methods: Iterable[str], test: Callable[[pd.DataFrame], pd.DataFrame], curves: Curves
) -> Outcome:
    """``test`` is given the mean K̂ as a multiple of the true count."""
    means = curves.means(simulation, levels, methods, "n_biclusters")
    return _at_levels(test(means / curves.n_true), f"Mean K̂: {listing(means.mean(), 1)}")


def _closest_counts(
    simulations: list[str], levels: str, leaders: list[str], methods: Iterable[str], curves: Curves
) -> Outcome:
    if curves.n_true < 2:
        raise NoMeasurement("fewer than two biclusters were planted")
    means = pd.concat([curves.means(simulation, levels, methods, "n_biclusters") for simulation in simulations])
    with np.errstate(divide="ignore"):  # finding nothing is infinitely far from the truth
        errors = (np.log(means) / np.log(curves.n_true) - 1).abs().mean().sort_values(kind="stable")
    return Outcome(errors[leaders].max() < errors.drop(leaders).min() - SLACK, f"Error: {listing(errors)}")


def _in_both(key: str, text: str, rule: str, check: Callable[[str, Curves], Outcome], depends: str) -> list[Claim]:
    return [
        Claim(f"{key}-I", f"Simulation I: {text}", rule, partial(check, "I"), depends),
        Claim(f"{key}-II", f"Simulation II: {text}", rule, partial(check, "II"), f"{depends} signs"),
    ]


CLAIMS: list[Claim[Curves]] = [
    *_in_both(
        "S1",
        "once there is noise, BiSSLB and iBBiG are the top two in CE, CS, relevance and recovery.",
        "Both are above the other four at most levels above 0.",
        lambda simulation, curves: _ahead(simulation, "noisy", _TOP_TWO, 1, curves),
        "fit members rivals ce",
    ),
    *_in_both(
        "S2",
        "iBBiG drops sharply above 10% noise.",
        f"Its mean above 10% is at least {_DROP:.0%} below its mean from above 0 to 10%, in each score that the paper"
        " names.",
        _ibbig_drops,
        "rivals ce",
    ),
    *_in_both(
        "S3",
        "BiSSLB significantly outperforms iBBiG in CS, CE and recovery at all noise levels of 10% or more.",
        "A one-sided paired t-test gives p < 0.05 at every such level, in each score.",
        _beats_ibbig,
        "fit members rivals ce",
    ),
    Claim(
        "S4",
        "Simulation II: all methods get worse as the noise rises.",
        f"The least-squares slope of CS on noise is negative for each method whose CS ever reaches {_FLOOR}.",
        _all_get_worse,
        "fit members rivals signs",
    ),
    Claim(
        "S5",
        "Simulation II: BiSSLB is much higher than all others in the four scores at moderate to high noise.",
        f"It is above {_CLEARLY} times the best competitor at most levels.",
        partial(_ahead, "II", "from 10%", ["BiSSLB"], _CLEARLY),
        "fit members rivals ce signs",
    ),
    Claim(
        "S6",
        "BiSSLB is the most resilient method in very noisy data.",
        "Averaged over the levels of 10% or more, it has the highest CE and CS in both simulations.",
        _most_resilient,
        "fit members rivals ce signs",
    ),
    *_in_both(
        "S7",
        "once there is noise, BiBit, BiBit2 and Bimax dramatically overestimate the number of biclusters.",
        "Each finds at least twice the true number at most levels above 0.",
        lambda simulation, curves: _counts(simulation, "noisy", ENUMERATORS, lambda ratio: ratio >= 2, curves),
        "rivals",
    ),
    Claim(
        "S8",
        "Simulation I: iBBiG underestimates the number above 10% noise.",
        "Its mean K̂ is below the truth at most levels.",
        partial(_counts, "I", "above 10%", ["iBBiG"], lambda ratio: ratio < 1),
        "rivals",
    ),
    Claim(
        "S9",
        "Simulation I: BiSSLB and GBC estimate the number most consistently.",
        "Over all levels, their counts have the two smallest errors.",
        partial(_closest_counts, ["I"], "all", ["BiSSLB", "GBC"], PAPER_METHODS),
        "fit members rivals",
    ),
    Claim(
        "S10",
        "Simulation I: at higher noise, GBC's count is slightly better than BiSSLB's.",
        "From 10% up, GBC's count has the smaller error; “slightly” is not judged.",
        partial(_closest_counts, ["I"], "from 10%", ["GBC"], ["BiSSLB", "GBC"]),
        "fit members rivals",
    ),
    Claim(
        "S11",
        "Simulation II: GBC and iBBiG overestimate the number at moderate to high noise.",
        "The mean K̂ of each is above the truth at most levels.",
        partial(_counts, "II", "from 10%", ["iBBiG", "GBC"], lambda ratio: ratio > 1),
        "rivals signs",
    ),
    Claim(
        "S12",
        "Simulation II: BiSSLB estimates the right number on average, up to 50% noise.",
        f"Its mean K̂ is within {_CLOSE:.0%} of the truth at most levels.",
        partial(_counts, "II", "all", ["BiSSLB"], lambda ratio: (ratio - 1).abs() <= _CLOSE + SLACK),
        "fit members signs",
    ),
    Claim(
        "S13",
        "Overall, BiSSLB recovers the number most consistently at moderate to high noise.",
        "Over the levels of both simulations, its count has the smallest error.",
        partial(_closest_counts, ["I", "II"], "from 10%", ["BiSSLB"], PAPER_METHODS),
        "fit members rivals signs",
    ),
]
