"""How two groups of 0/1 lines differ: a 2 × 2 table for each line across, under one spike-and-slab prior.

A table is taken given its margins. That leaves one unknown, its log odds ratio, and needs no prior for base rates.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from bisslb.model.search import constants
from bisslb.model.search.effort import Effort
from bisslb.model.search.groups.tally import Tally, bounded

_SIZES = np.array(constants.EFFECT_SIZES)
EFFECTS = np.concatenate(([0.0], _SIZES, -_SIZES))
_RESOLUTION = 12  # tables within about a sixth of a standard error of each other are worked out once
_PIECE = 1024  # tables that one thread takes at a time


def _components() -> np.ndarray:
    """One row for the spike, and one for each sign and scale of half-normal slab: its weights on ``EFFECTS``."""
    slabs = np.gradient(_SIZES) * np.exp(-0.5 * (_SIZES / np.array(constants.EFFECT_SCALES)[:, None]) ** 2)
    components = np.zeros((1 + 2 * len(slabs), len(EFFECTS)))
    components[0, 0] = 1
    components[1:, 1:] = np.kron(np.eye(2), slabs / slabs.sum(axis=1, keepdims=True))
    return components


COMPONENTS = _components()


class Profile(NamedTuple):
    """A group's logits, and the log probabilities of a zero and of a one there for a line that is left out.

    ``inside`` is for a line that was counted in the group, and ``outside`` for one counted in the other.
    """

    logits: np.ndarray
    inside: np.ndarray
    outside: np.ndarray


class Contrast:
    """The posterior of the effects that tell ``first`` from ``second``, beyond a difference in level.

    The levels are those that match the groups' numbers of ones, where lines across count by ``trust``.
    """

    def __init__(self, first: Tally, second: Tally, effort: Effort, trust: np.ndarray | None = None) -> None:
        self._effort, self._table_of = effort, _alike(first, second)
        self._counts = np.bincount(self._table_of)
        self._groups = [Tally(self._mean(t.ones), self._mean(t.observed), t.offsets) for t in (first, second)]
        self._both = self._groups[0] + self._groups[1]
        effort.spend(600_000 + 100 * len(first.ones) + 700 * len(self._counts))
        logits = self._both.logits_for(self._both.rates)
        weights = self._counts if trust is None else np.bincount(self._table_of, trust)
        rates = [group.rates_for(logits + group.level(logits, weights)) for group in self._groups]
        self._log_likelihoods, *self._rates = self._tables(logit(rates[0]) - logit(rates[1]) + EFFECTS[:, None])
        self._peaks = self._log_likelihoods.max(axis=0)
        self._likelihoods = np.exp(np.maximum(self._log_likelihoods - self._peaks, -200))

    def log_bayes_factor(self, certainty: float = 1.0) -> float:
        """Of effects against none. ``certainty`` is the share of the information that unsure memberships leave."""
        marginals = COMPONENTS @ self._likelihoods
        if certainty < 0.99:
            # Weighted counts pay for each effect as if the memberships were known; Laplace's formula gives the excess.
            (first, second), both = self._groups, self._both
            information = both.rates * (1 - both.rates) * first.observed * second.observed / both.observed
            spread = 0.6 * (COMPONENTS @ EFFECTS**2)[:, None] * information
            marginals *= np.sqrt((1 + spread) / (1 + certainty * spread)) ** np.minimum(both.ones, 1)
        return self._counts @ (np.log(self._mixed(marginals) @ marginals) + self._peaks) - self._null

    def block(self) -> tuple[float, float]:
        """The log Bayes factor of the best single effect that raises the first group, and in how many lines across."""
        raising = self._likelihoods[EFFECTS >= 1]
        others = self._likelihoods[np.abs(EFFECTS) < constants.NOTABLE_EFFECT].mean(axis=0)
        shares = np.full((len(raising), 1), 0.05)
        for _ in range(10):
            mixed = shares * raising + (1 - shares) * others
            shares = shares * (raising / mixed @ self._counts / self._counts.sum())[:, None]
        values = (np.log(mixed) + self._peaks) @ self._counts
        return values.max() - self._null, shares[values.argmax(), 0] * self._counts.sum()

    def profile(self, side: int) -> Profile:
        """Of the first group (0) or the second (1)."""
        both, posterior = self._both, self._posterior
        self._effort.spend(250_000 + 30 * len(self._table_of) + 700 * len(self._counts))
        counts = [np.array([np.maximum(group.observed - group.ones, 0), group.ones]) for group in self._groups]
        # How far a zero's odds, and a one's, fall when one such cell is taken from the table's margin.
        shrink = (np.maximum(counts[0] + counts[1] - 1, 0) + 0.5) / (counts[0] + counts[1] + 0.5)

        def left_out(part: slice) -> np.ndarray:
            logs = np.empty((2, 2, len(both.ones[part])))
            for value in (0, 1):
                cells = [rates[:, part] if value else 1 - rates[:, part] for rates in self._rates]
                cells = [cell * shrink[value, part] / (1 + cell * (shrink[value, part] - 1)) for cell in cells]
                for home in (0, 1):
                    without = posterior[:, part] * np.exp(
                        np.log(cells[home]) * -np.minimum(counts[home][value, part], 1)
                    )
                    logs[int(home != side), value] = np.log((without * cells[side]).sum(axis=0) / without.sum(axis=0))
            return logs

        rates = self._mean_rates(side)
        logits = self._groups[side].logits_for(rates)
        logs = np.concatenate(self._effort.map(left_out, self._pieces), axis=2)
        logs -= np.logaddexp(0, [logits, -logits]) + np.log([1 - rates, rates])  # from mean rates to offset 0
        return Profile(logits[self._table_of], *logs[:, :, self._table_of])

    def effects(self, side: int) -> np.ndarray:
        """How far one group's logits lie from where they would without effects."""
        logits_for = self._groups[side].logits_for
        return (logits_for(self._mean_rates(side)) - logits_for(self._rates[side][0]))[self._table_of]

    def chances(self) -> np.ndarray:
        """For each line across, the probability that the first group is notably higher there, and notably lower."""
        return (np.array([EFFECTS, -EFFECTS]) >= constants.NOTABLE_EFFECT).dot(self._posterior)[:, self._table_of]

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._table_of, values) / self._counts

    def _mean_rates(self, side: int) -> np.ndarray:
        return bounded((self._posterior * self._rates[side]).sum(axis=0))

    @property
    def _pieces(self) -> list[slice]:
        return [slice(first, first + _PIECE) for first in range(0, len(self._counts), _PIECE)]

    def _tables(self, log_odds_ratios: np.ndarray) -> np.ndarray:
        first, second = self._groups
        counts = np.array([first.ones, first.observed, second.ones, second.observed])
        return np.concatenate(
            self._effort.map(lambda part: fit_tables(counts[:, part], log_odds_ratios[:, part]), self._pieces), axis=2
        )

    @cached_property
    def _posterior(self) -> np.ndarray:
        posterior = (self._mixed(COMPONENTS @ self._likelihoods) @ COMPONENTS)[:, None] * self._likelihoods
        return posterior / posterior.sum(axis=0)

    def _mixed(self, marginals: np.ndarray) -> np.ndarray:
        """The components' weights, fitted by EM to the lines across that are not constant."""
        both = self._both
        counts = self._counts * (np.minimum(both.ones, both.observed - both.ones) > 0.01)
        weights = np.ones(len(marginals))
        for _ in range(15):
            weights = weights * (marginals @ (counts / (weights @ marginals))) + 1 / len(weights)
        return weights / weights.sum()

    @cached_property
    def _null(self) -> float:
        """The log likelihood without effects. Levels may act on logits, multiply rates or add to them."""
        rates, counts, links = self._both.rates, self._counts, []
        for group in self._groups:
            ones, expected = counts @ group.ones, counts @ (group.observed * rates)
            moved = [rates * ones / expected, rates + (ones - expected) / (counts @ group.observed)]
            links.append(logit(np.clip(moved, rates / 20, 1 - (1 - rates) / 20)))
        return max(self._log_likelihoods[0] @ counts, *self._tables(links[0] - links[1])[0] @ counts)


def fit_tables(counts: np.ndarray, log_odds_ratios: np.ndarray) -> np.ndarray:
    """For y ones in n cells of two groups: the log likelihood given the margins, and the two groups' rates.

    The likelihood is the saddle-point approximation to Fisher's noncentral hypergeometric, up to a constant.
    """
    y1, n1, y2, n2 = counts
    ratios, total = np.exp(log_odds_ratios), y1 + y2
    b, c = n2 - total + ratios * (n1 + total), 2 * ratios * (n1 * total)
    expected = c / np.maximum(b + np.sqrt(np.maximum(b * b - 2 * (ratios - 1) * c, 0)), 1e-300)
    p1, p2 = bounded(expected / n1), bounded((total - expected) / n2)
    q1, q2 = 1 - p1, 1 - p2
    profile = y1 * np.log(p1) + (n1 - y1) * np.log(q1) + y2 * np.log(p2) + (n2 - y2) * np.log(q2)
    return np.array([profile + 0.5 * np.log(n1 * p1 * q1 + n2 * p2 * q2 + 1 / (2 * np.pi)), p1, p2])


def _alike(*tallies: Tally) -> np.ndarray:
    """A number for each line across, shared by those with nearly the same table."""
    keys = np.zeros(len(tallies[0].ones), dtype=np.int64)
    for tally in tallies:
        steady = np.sqrt(tally.ones) - np.sqrt(np.maximum(tally.observed - tally.ones, 0)) + np.sqrt(tally.observed)
        for value in (steady, 2 * np.log1p(tally.observed)):
            keys = keys * 1_000_003 + np.rint(_RESOLUTION * value).astype(np.int64)
    return np.unique(keys, return_inverse=True)[1]
