"""Signs that a catalogue is not what the model takes it for: independent tumours, counted in channels."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.stats import chi2
from sklearn.neighbors import NearestNeighbors

from bisslb.errors import InputError
from bisslb.spectra import CHANNELS, channel_name

_OTHER_CHANNEL = re.compile(r"\d:(Del|Ins):[A-Z]+:\d|[ACGT]{2}>[ACGT]{2}|(DEL|INS)[:_].+")  # indels and doublets
_FALSE_ALARM = 1e-3  # of a catalogue
_ENOUGH_COUNTS, _POOR_COSINE = 200, 0.85


def check_not_turned(row_names: Sequence[str] | None) -> None:
    if row_names and np.mean([bool(channel_name(name) or _OTHER_CHANNEL.fullmatch(name)) for name in row_names]) > 0.8:
        raise InputError(
            f"the rows are channels, such as {row_names[0]!r}, but tumours go in the rows: "
            "give the transpose, as with --transpose or .T"
        )


def catalogue_doubts(counts: np.ndarray, rows: Sequence[str], columns: Sequence[str]) -> Iterator[str]:
    others = [name for name in columns if channel_name(name) is None]
    if others and len(columns) - len(others) > len(CHANNELS) / 2:
        yield f"{len(others):,} columns, such as {others[0]!r}, are no channels but count as mutations; leave them out"
    if pairs := related_rows(np.nan_to_num(counts)):
        first, second = (rows[row] for row in pairs[0])
        yield (
            f"{len(pairs):,} rows, such as {first!r} with {second!r}, are more alike than chance allows, so they "
            "share mutations. Such rows make false signatures with high support; keep one sample of each tumour"
        )


def related_rows(counts: np.ndarray) -> list[tuple[int, int]]:
    """Each row, with its nearest, if the two differ less than two Poisson draws from one spectrum would."""
    filled = np.flatnonzero(counts.any(axis=1))
    if filled.size < 2:
        return []
    own, totals = counts[filled], counts[filled].sum(axis=1, keepdims=True)
    nearest = NearestNeighbors(n_neighbors=1).fit(np.sqrt(own / totals)).kneighbors()[1][:, 0]
    both, share = own + own[nearest], totals / (totals + totals[nearest])
    statistics = np.sum((own - both * share) ** 2 / np.maximum(both * share * (1 - share), 1e-12), axis=1)
    freedoms = np.maximum(np.count_nonzero(both, axis=1) - 1, 1)
    is_related = (chi2.cdf(statistics, freedoms) < _FALSE_ALARM / filled.size**2) & (freedoms >= 20)
    return list(zip(filled[is_related].tolist(), filled[nearest[is_related]].tolist(), strict=True))


def fit_cosines(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """For each row, the cosine between its observed counts and those that its exposures give; NaN without any."""
    counts, expected = np.nan_to_num(counts), np.where(np.isnan(counts), 0, expected)
    lengths = np.linalg.norm(counts, axis=1) * np.linalg.norm(expected, axis=1)
    return np.sum(counts * expected, axis=1) / np.where(counts.any(axis=1), np.maximum(lengths, 1e-300), np.nan)


def poor_fits(counts: np.ndarray, cosines: np.ndarray, rows: Sequence[str] | None) -> str | None:
    """With few counts, chance alone lowers the cosine."""
    poor = np.flatnonzero((cosines < _POOR_COSINE) & (np.nansum(counts, axis=1) >= _ENOUGH_COUNTS))
    if not poor.size:
        return None
    name = repr(rows[poor[0]]) if rows else f"row {poor[0] + 1}"
    return (
        f"the signatures do not explain {poor.size:,} rows, such as {name} (cosine {cosines[poor[0]]:.2f}); "
        "they may have another process, so do not trust their exposures"
    )
