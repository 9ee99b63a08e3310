"""The tables of mutational signatures: their spectra, who has them, and the known ones that they resemble."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bisslb.analysis.tables.members import ratio
from bisslb.structure import Structure

MATCH = 0.9  # the cosine from which the field takes two signatures for one
_TOP_CHANNELS = 3


@dataclass
class Signatures:
    """The tables of BiSSLB-Signatures, as ``Findings.signatures`` holds them.

    ``spectra`` is signatures × channels, and ``counts`` rows × signatures, with each row's ``cosines`` of fit.
    ``nearest`` has, for each signature, the name of the closest known one under "nearest", and their "cosine".
    """

    structure: Structure
    spectra: np.ndarray
    counts: np.ndarray
    cosines: np.ndarray
    nearest: dict[str, list] | None = None

    @property
    def names(self) -> list[str]:
        return [self.structure.short_name(k) for k in range(len(self.spectra))]

    @property
    def captions(self) -> list[str]:
        """With the user's name, or else with the known signature that it matches."""
        matches = self.summary.get("match", [""] * len(self.spectra))
        return [
            f"{name} ≈ {match}" if match and k not in self.structure.group_names else self.structure.caption(k)
            for k, (name, match) in enumerate(zip(self.names, matches, strict=True))
        ]

    @cached_property
    def shares(self) -> np.ndarray:
        """Of each row's counts; zeros for a row without any."""
        return np.nan_to_num(ratio(self.counts, self.counts.sum(axis=1, keepdims=True)))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """``signatures.tsv`` has a line for each signature.

        It has the signature's ``n_rows``, its ``mean_share`` of a row, its ``total`` counts, its ``support`` and its
        ``top_channels``. A reference adds the ``nearest`` known signature and the ``cosine``, and that name again under
        ``match`` if the cosine is 0.9 or more.
        """
        channels = np.array(self.structure.sides[1].names, dtype=object)
        table = pd.DataFrame({"signature": self.names, "n_rows": np.count_nonzero(self.counts, axis=0)})
        table["mean_share"], table["total"] = self.shares.mean(axis=0), self.counts.sum(axis=0)
        table["support"] = self.structure.support
        table["top_channels"] = [", ".join(channels[np.argsort(-own)[:_TOP_CHANNELS]]) for own in self.spectra]
        if self.nearest is not None:
            table = table.assign(**self.nearest)
            table["match"] = table["nearest"].where(table["cosine"] >= MATCH, "")
        if self.structure.group_names:
            table["name"] = [self.structure.group_names.get(k, "") for k in range(len(table))]
        return table

    @property
    def by_channel(self) -> pd.DataFrame:
        """``spectra.tsv`` has each signature's share of every channel, with the channels down."""
        return _titled("channel", self.structure.sides[1].names, self.spectra.T, self.names)

    @property
    def exposures(self) -> pd.DataFrame:
        """``exposures.tsv`` has each row's counts from each signature, and the ``cosine`` of their fit."""
        return _titled("name", self.structure.sides[0].names, self.counts, self.names).assign(cosine=self.cosines)

    @property
    def exposures_by_label(self) -> pd.DataFrame | None:
        """``exposures_by_label.tsv`` says how many of a label's rows have each signature, and their mean share."""
        side = self.structure.sides[0]
        if not side.labels or not self.names:
            return None
        lines = [
            (label, name, len(shares), np.count_nonzero(shares), shares.mean())
            for label, rows in zip(side.labels, side.label_members(), strict=True)
            for name, shares in zip(self.names, self.shares[rows].T, strict=True)
        ]
        return pd.DataFrame(lines, columns=["label", "signature", "n_rows", "n_with_signature", "mean_share"])


def _titled(title: str, names: object, values: np.ndarray, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame({title: pd.Series(names, dtype=object)}).join(pd.DataFrame(values, columns=columns))
