"""How two groups of rows differ: a 2 × 2 table for each column, under one spike-and-slab prior.

A table is taken given its margins. That leaves one unknown, its log odds ratio, and needs no prior for base rates.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.base_rates import bounded, logit
from bisslb.model.search.pattern import TINY
from bisslb.model.search.traits import Traits, effect_units

_SIZES = np.array(constants.EFFECT_SIZES)
EFFECTS = np.concatenate(([0.0], _SIZES, -_SIZES))


def _components() -> np.ndarray:
    """One row for the spike, and one for each sign and scale of half-normal slab: its weights on ``EFFECTS``."""
    slabs = np.gradient(_SIZES) * np.exp(-0.5 * (_SIZES / np.array(constants.EFFECT_SCALES)[:, None]) ** 2)
    components = np.zeros((1 + 2 * len(slabs), len(EFFECTS)))
    components[0, 0] = 1
    components[1:, 1:] = np.kron(np.eye(2), slabs / slabs.sum(axis=1, keepdims=True))
    return components


COMPONENTS = _components()


@dataclass(frozen=True)
class Counts:
    """A group's weighted ones and observed cells in each column, and the ones that base rates expect there."""

    ones: np.ndarray
    observed: np.ndarray
    expected: np.ndarray
    traits: Traits

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.ones + other.ones,
            self.observed + other.observed,
            self.expected + other.expected,
            self.traits,
        )

    def __sub__(self, other: "Counts") -> "Counts":
        ones, expected = np.maximum(self.ones - other.ones, 0), np.maximum(self.expected - other.expected, 0)
        return Counts(ones, np.maximum(self.observed - other.observed, ones + TINY), expected, self.traits)

    @cached_property
    def rates(self) -> np.ndarray:
        return bounded(self.ones / self.observed)

    @cached_property
    def base_logits(self) -> np.ndarray:
        return logit(self.expected / self.observed)


class Profile(NamedTuple):
    """A group's effects, and how a cell's log probability there changes when the cell is left out of the counts.

    ``left_out`` is indexed by whether the cell was counted in the other group, by its value, and by its column.
    """

    effects: np.ndarray
    left_out: np.ndarray


class Contrast:
    """The posterior of the effects that tell ``first`` from ``second``, beyond base rates and a difference in level.

    Columns with nearly the same table share one, so the cost hardly grows with their number.
    """

    def __init__(self, first: Counts, second: Counts) -> None:
        expected = first.base_logits - second.base_logits
        is_common = _is_common(first + second)
        self._table_of = _alike(first, second, expected, is_common)
        self._repeats = np.bincount(self._table_of)
        columns = first.ones, first.observed, second.ones, second.observed, expected
        *tables, self._expected = (np.bincount(self._table_of, values) / self._repeats for values in columns)
        self._tables = y1, n1, y2, n2 = np.array(tables)
        self._traits = first.traits.pooled(self._table_of)
        # A lone one, or zero, ties no rows together, so such columns count neither for effects nor against them.
        self._varying = self._repeats * np.clip(np.minimum(y1 + y2, n1 + n2 - y1 - y2) - 1, 0, 1)
        # Drivers among thousands of rare passengers would be improbable under one prior for all columns.
        self._prior_of = 2 * self._traits.kind_of + (np.bincount(self._table_of, is_common) > 0)
        self._evaluate(self._varying)

    def relevelled(self) -> "Contrast":
        """Markers of one sign shift the level, and make all other columns seem opposite. This undoes that."""
        for _ in range(2):
            self._evaluate(self._varying * (1e-6 + (np.abs(EFFECTS) < constants.NOTABLE_EFFECT) @ self._posterior))
        return self

    def log_bayes_factor(self, certainty: float = 1.0) -> float:
        """Of effects against none. ``certainty`` is the share of the information that unsure memberships leave."""
        marginals, weights = self._marginals, self._weights
        if certainty < 0.99:
            # Weighted counts pay for each effect as if the memberships were known; Laplace's formula gives the excess.
            y1, n1, y2, n2 = self._tables
            rates = (y1 + y2) / (n1 + n2)
            spread = 0.6 * (COMPONENTS @ EFFECTS**2)[:, None] * (rates * (1 - rates) * n1 * n2 / (n1 + n2))
            spread *= self._units**2
            marginals = marginals * np.sqrt((1 + spread) / (1 + certainty * spread)) ** np.minimum(y1 + y2, 1)
            weights = self._mixed(marginals)
        return self._varying @ (np.log((weights * marginals).sum(axis=0)) + self._peaks) - self._null

    def as_block(self, same_level: bool = False) -> tuple[float, float]:
        """The log Bayes factor of the best single effect that raises the first group, and in how many columns.

        With ``same_level``, the two groups have the same rates in all other columns.
        """
        likelihoods, peaks = self._likelihoods, self._peaks
        if same_level:
            likelihoods, peaks = _scaled(fit_tables(self._tables, EFFECTS[:, None])[0])
        raising = likelihoods[EFFECTS >= 1]
        others = likelihoods[np.abs(EFFECTS) < constants.NOTABLE_EFFECT].mean(axis=0)
        shares = np.full((len(raising), 1), 0.05)
        for _ in range(10):
            mixed = shares * raising + (1 - shares) * others
            shares = shares * (raising / mixed @ self._varying / (self._varying.sum() + TINY))[:, None]
        values = (np.log(mixed) + peaks) @ self._varying
        return values.max() - self._null, shares[values.argmax(), 0] * self._varying.sum()

    def logits(self, side: int) -> np.ndarray:
        """Of the first group (0) or the second (1): a row with its effects, and a row without."""
        return logit(np.array([self._mean_rates[side], self._rates[side, 0]]))[:, self._table_of]

    def effects(self, side: int) -> np.ndarray:
        """How far the logits of the first group (0) or the second (1) lie from where they would without effects."""
        return np.subtract(*self.logits(side))

    def chances(self) -> np.ndarray:
        """For each column, the probability that the first group is notably higher there, and notably lower."""
        return ((np.array([EFFECTS, -EFFECTS]) >= constants.NOTABLE_EFFECT) @ self._posterior)[:, self._table_of]

    def profile(self, side: int) -> Profile:
        left_out = self._left_out[side][:: 1 - 2 * side]
        return Profile(self.effects(side), left_out.take(self._table_of, axis=2))

    def _evaluate(self, trust: np.ndarray) -> None:
        """The likelihood of each effect, at the level that gives the groups their ones in the trusted tables."""
        self._log_odds = self._expected
        for tables in self._traits.level_sets:
            self._log_odds = _levelled(self._tables, self._log_odds, trust, tables)
        self._units, self._is_estimated = _units(self._tables, self._log_odds, self._traits)
        log_likelihoods, self._rates = fit_tables(self._tables, self._log_odds + EFFECTS[:, None] * self._units)
        self._no_effect, (self._likelihoods, self._peaks) = log_likelihoods[0], _scaled(log_likelihoods)
        self._marginals = COMPONENTS @ self._likelihoods
        self._weights = self._mixed(self._marginals)
        posterior = COMPONENTS.T @ self._weights * self._likelihoods
        self._posterior = posterior / posterior.sum(axis=0)
        self._mean_rates = np.einsum("et,set->st", self._posterior, self._rates)

    def _mixed(self, marginals: np.ndarray) -> np.ndarray:
        """The components' weights for each table, fitted by EM to each kind's commonest and other columns apart."""
        weights = np.ones((2 * self._traits.kind_of.max() + 2, len(marginals)))
        counts = self._varying * (self._prior_of == np.arange(len(weights))[:, None])
        for _ in range(15):
            weights = weights * (counts / weights.dot(marginals)).dot(marginals.T) + 1 / len(marginals)
        return (weights.T / weights.sum(axis=1))[:, self._prior_of]

    @cached_property
    def _left_out(self) -> np.ndarray:
        """``Profile.left_out`` by the group that predicts, the group that counted the cell, its value, and table."""
        y1, n1, y2, n2 = self._tables
        counts = np.maximum([[n1 - y1, y1], [n2 - y2, y2]], 0)
        # How far a zero's odds, and a one's, fall when one such cell is taken from the table's margin.
        margins = counts.sum(axis=0)[:, None]
        shrink = ((np.maximum(margins - 1, 0) + 0.5) / (margins + 0.5)).astype(np.float32)
        cells = np.stack((1 - self._rates, self._rates), axis=1).astype(np.float32)
        cells = cells * shrink / (cells[:, ::-1] + cells * shrink)
        without = self._posterior.astype(np.float32) * np.exp(
            np.log(cells) * -np.minimum(counts, 1, dtype=np.float32)[:, :, None]
        )
        predicted = np.einsum("hvet,svet->shvt", without, cells) / without.sum(axis=2)
        changes = np.log(predicted / np.stack((1 - self._mean_rates, self._mean_rates), axis=1)[:, None])
        if self._is_estimated.any():  # the step then moves with the counts, which the grid cannot show
            own = np.log((np.maximum(counts - 1, 0) + 0.5) / (counts + 0.5)) + np.log1p(1 / self._tables[1::2, None])
            changes = np.where(self._is_estimated, np.eye(2)[:, :, None, None] * np.minimum(own, 0), changes)
        return changes

    @cached_property
    def _null(self) -> float:
        """The log likelihood without effects. Levels may act on logits, multiply rates or counts, or add to rates."""
        has_depth, everywhere = self._traits.has_depth, self._varying + TINY
        if not has_depth.any():
            return self._no_effect @ everywhere
        ones, observed, repeats = self._tables[::2], self._tables[1::2], everywhere * has_depth
        rates = bounded(ones.sum(axis=0) / observed.sum(axis=0))
        found, expected = (ones @ repeats)[:, None], (observed * rates @ repeats)[:, None]
        moved = np.array([rates * found / expected, rates + (found - expected) / (observed @ repeats)[:, None]])
        links = logit(np.minimum(np.maximum(moved, rates / 20), 1 - (1 - rates) / 20))
        # A cell may also be a count above 0. Its mean then differs by more than the ones do, as those saturate.
        counted = logit(1 - (1 - rates) ** (found / expected))
        others = np.vstack((links[:, 0] - links[:, 1], np.outer([1, 1.4, 2], counted[0] - counted[1])))
        others = _levelled(self._tables, self._log_odds + others * has_depth, repeats, has_depth)
        return max(self._no_effect @ everywhere, *fit_tables(self._tables, others)[0] @ everywhere)


def fit_tables(tables: np.ndarray, log_odds_ratios: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For y ones in n cells of two groups: the log likelihood given the margins, and the two groups' rates.

    The likelihood is the saddle-point approximation to Fisher's noncentral hypergeometric, up to a constant.
    """
    y1, n1, y2, n2 = tables
    rates = p1, p2 = _rates(tables, log_odds_ratios)
    q1, q2 = 1 - rates
    profile = y1 * np.log(p1) + (n1 - y1) * np.log(q1) + y2 * np.log(p2) + (n2 - y2) * np.log(q2)
    return profile + 0.5 * np.log(n1 * p1 * q1 + n2 * p2 * q2 + 1 / (2 * np.pi)), rates


def _scaled(log_likelihoods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The likelihoods of each table relative to its best, and the log of that."""
    peaks = log_likelihoods.max(axis=0)
    return np.exp(np.maximum(log_likelihoods - peaks, -200)), peaks


def _rates(tables: np.ndarray, log_odds_ratios: np.ndarray) -> np.ndarray:
    """The two groups' rates that have this odds ratio and give the table's margins."""
    y1, n1, y2, n2 = tables
    ratios, total = np.exp(log_odds_ratios), y1 + y2
    b, c = n2 - total + ratios * (n1 + total), ratios * (2 * n1 * total)
    expected = c / np.maximum(b + np.sqrt(np.maximum(b * b - 2 * (ratios - 1) * c, 0)), 1e-300)
    return bounded(np.array([expected / n1, (total - expected) / n2]))


def _units(tables: np.ndarray, log_odds_ratios: np.ndarray, traits: Traits) -> tuple[np.ndarray, np.ndarray]:
    """The unit of each table's effects, and where it is stretched so that a step is the table's own estimate.

    Where cells vary little, a clear effect must not fall between two steps.
    """
    if not traits.has_exact_values:
        return np.ones(1), np.zeros(1, dtype=bool)
    y1, n1, y2, n2 = tables
    rates = (y1 + y2) / (n1 + n2)
    units = effect_units(traits.trials, rates)
    found = np.abs(logit((y1 + 0.5) / (n1 + 1)) - logit((y2 + 0.5) / (n2 + 1)) - log_odds_ratios)
    is_clear = found**2 * rates * (1 - rates) * n1 * n2 / (n1 + n2) > constants.CLEAR_EFFECT**2
    nearest = _SIZES[np.searchsorted(np.sqrt(_SIZES[1:] * _SIZES[:-1]), found / units)]
    is_estimated = is_clear & (units < 1)
    return np.where(is_estimated, found / nearest, units), is_estimated


def _levelled(tables: np.ndarray, log_odds_ratios: np.ndarray, weights: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The log odds ratios plus, in the chosen tables, the constant that gives the first group its weighted ones."""
    (y1, n1, _, n2), weights = tables, weights * chosen
    for _ in range(constants.ITERATIONS):
        p1, p2 = _rates(tables, log_odds_ratios)
        variances = 1 / (1 / (n1 * p1 * (1 - p1)) + 1 / (n2 * p2 * (1 - p2))) @ weights + 0.01
        step = np.minimum(np.maximum((y1 - n1 * p1) @ weights / variances, -1), 1)
        log_odds_ratios = log_odds_ratios + step[..., None] * chosen
        if np.abs(step).max() < 0.05:
            break
    return log_odds_ratios


def _is_common(both: Counts) -> np.ndarray:
    """The few columns with most ones and zeros. Columns that tie for the last place are all left out.

    This must go by the margins alone: a prior fitted to columns that were picked by their difference would find one.
    """
    information = np.minimum(both.ones, both.observed - both.ones)
    if len(information) <= constants.COMMON_COLUMNS:
        return np.ones(len(information), dtype=bool)
    first_left_out = np.partition(information, -constants.COMMON_COLUMNS - 1)[-constants.COMMON_COLUMNS - 1]
    return information > first_left_out + constants.TOLERANCE


def _alike(first: Counts, second: Counts, expected: np.ndarray, is_common: np.ndarray) -> np.ndarray:
    """A number for each column, shared by those with nearly the same rate and the same surprise."""
    observed = first.observed + second.observed
    rates = (first.ones + second.ones + 0.2) / (observed + 0.4)
    # On this scale a rate's standard error hardly depends on the rate.
    steady = [np.sqrt(group.rates) - np.sqrt(1 - group.rates) for group in (first, second)]
    surprise = 2.5 * (steady[0] - steady[1]) - expected * np.sqrt(rates * (1 - rates))
    surprise *= np.sqrt(first.observed * second.observed / observed)
    features = [3 * logit(rates), 3 * surprise, is_common]
    features += [
        2 * np.log1p(group.observed / group.observed.mean() * 20)
        for group in (first, second)
        if group.observed.max() - group.observed.min() > 0.5
    ]
    if not first.traits.is_binary:
        features += [3 * np.log(first.traits.trials), first.traits.kind_of]
    keys = np.zeros(len(rates), dtype=np.int64)
    for values in features:
        steps = np.rint(values).astype(np.int64)
        steps -= steps.min()
        keys = keys * (steps.max() + 1) + steps
    if keys.max() > 50 * len(keys):
        return np.unique(keys, return_inverse=True)[1]
    return (np.cumsum(np.bincount(keys) > 0) - 1)[keys]
