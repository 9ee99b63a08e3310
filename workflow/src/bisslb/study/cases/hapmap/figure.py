"""Figure 3: loadings, genotypes and ancestry, in the order that a fit suggests."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import sparse
from scipy.cluster.hierarchy import leaves_list, linkage

from bisslb.errors import InputError
from bisslb.study.reporting.frames import read_frame, tabulated_models
from bisslb.study.reporting.labels import extension_notes, in_order, marked
from bisslb.study.reporting.style import Paths, drawing
from bisslb.study.run.prepared import load_prepared

_MOST_FACTORS = 12
_MOST_TICKS = 9  # labels of two digits would touch
_MEMBERS = ListedColormap(["white", "#404040"])
_GENOTYPES = {"0: wild type": "#FFFFFF", "1: mutant": "#B2182B", "missing": "#A6A6A6"}


def draw(matrix: str, scores: str, models: Sequence[str], paths: Paths, synthetic: bool) -> None:
    plot_hapmap(*load_prepared(matrix), tabulated_models(read_frame(scores), models), paths, synthetic=synthetic)


def plot_hapmap(
    values: Any, ancestry: Sequence[str], models: Mapping[str, Any], paths: Paths, *, synthetic: bool = False
) -> None:
    """One row of three panels for each of ``models``, and one more for the main groups of a model that has them.

    ``values`` is samples × SNPs (NaN where missing); ``ancestry`` has a label for each sample. ``models`` maps a
    method's label to its fitted estimator (``bisslb.load``): pass BiSSLB and BiSSLB-Search, whichever were run.
    It may be empty. Only ``biclusters_`` is needed; ``A_`` and ``B_`` are used when present.
    """
    genotypes = np.nan_to_num(values.toarray() if sparse.issparse(values) else np.asarray(values), nan=2)
    if len(ancestry) != len(genotypes):
        raise InputError(f"{len(ancestry)} ancestry labels were given for {len(genotypes)} samples")
    notes = [
        f"{len(genotypes):,} samples × {genotypes.shape[1]:,} SNPs. Samples are ordered by clustering the loadings"
        " shown, SNPs by their largest loading; ancestry plays no part.",
        *extension_notes(models),
    ]
    with_main_groups = [name for name in models if len(getattr(models[name], "main_", ()))]
    if with_main_groups:
        notes.insert(1, "Main groups are of the same fit as the row above them, and order the samples and the SNPs.")
    n_rows = max(len(models), 1) + len(with_main_groups)
    with drawing(paths, height=0.3 + 2.75 * n_rows, notes=notes, synthetic=synthetic) as figure:
        rows = iter(figure.subplots(n_rows, 4, width_ratios=[0.08, 1.35, 4.7, 0.6], squeeze=False))
        if not models:
            A, B = (np.zeros((length, 0)) for length in genotypes.shape)
            _draw_factors(figure, next(rows), genotypes, ancestry, A, B, "No factor model was run")
        for name in in_order(models):
            model = models[name]
            A, B = _loadings(model, genotypes.shape, name)
            title = f"{marked(name)}: {_count(len(model.biclusters_.rows), 'bicluster')}"
            _draw_factors(figure, next(rows), genotypes, ancestry, A, B, title)
            if name in with_main_groups:
                title = f"{marked(name)}: {_count(len(model.main_), 'main group')}"
                _draw_main_groups(next(rows), genotypes, ancestry, model, title)
        handles = [Patch(facecolor=fill, edgecolor="#404040", lw=0.5, label=text) for text, fill in _GENOTYPES.items()]
        figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _loadings(model: Any, shape: tuple[int, ...], name: str) -> tuple[np.ndarray, np.ndarray]:
    """The factors that are not empty; memberships stand in for a method without loadings."""
    rows, columns = model.biclusters_
    A, B = np.asarray(getattr(model, "A_", rows.T)), np.asarray(getattr(model, "B_", columns.T))
    if (len(A), len(B)) != shape:
        raise InputError(f"{name} was fitted to a {len(A)} × {len(B)} matrix, not to this {shape[0]} × {shape[1]} one")
    used = A.any(axis=0) & B.any(axis=0)
    return A[:, used], B[:, used]


def _shuffled(n_samples: int) -> np.ndarray:
    """The files list samples by ancestry: without a shuffle, a fit that tells nobody apart would look perfect."""
    return np.random.default_rng(0).permutation(n_samples)


def _by_label(labels: np.ndarray) -> np.ndarray:
    """An order in which those without a label come last."""
    return np.lexsort((labels, labels < 0))


def _sample_order(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    shuffle = _shuffled(len(A))
    if A.shape[1] == 0 or len(A) < 3:
        return shuffle
    return shuffle[leaves_list(linkage((A * np.linalg.norm(B, axis=0))[shuffle], "ward", optimal_ordering=True))]


def _snp_order(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    if B.shape[1] == 0:
        return np.arange(len(B))
    weights = B * np.linalg.norm(A, axis=0)
    factor = np.abs(weights).argmax(axis=1)
    weight = weights[np.arange(len(B)), factor]
    return np.lexsort((-weight, np.where(weight == 0, B.shape[1], factor)))


def _draw_factors(
    figure: Figure,
    panels: Sequence[Axes],
    genotypes: np.ndarray,
    ancestry: Sequence[str],
    A: np.ndarray,
    B: np.ndarray,
    title: str,
) -> None:
    scale, left, *_ = panels
    n_factors = A.shape[1]
    A, B = A[:, :_MOST_FACTORS].astype(float), B[:, :_MOST_FACTORS].astype(float)
    samples = _sample_order(A, B)

    left.set(title="Loadings A", xticks=[])
    if n_factors:
        limit = np.quantile(np.abs(A[A != 0]), 0.95)  # a few huge loadings must not bleach the rest
        image = left.imshow(A[samples], aspect="auto", cmap="RdBu_r", vmin=-limit, vmax=limit)
        figure.colorbar(image, cax=scale, ticklocation="left", extend="both" if np.abs(A).max() > limit else "neither")
        _number_columns(left, A.shape[1])
        left.set_xlabel("Factor" if n_factors == A.shape[1] else f"First {A.shape[1]} of {n_factors:,} factors")
    else:
        scale.set_visible(False)
        left.text(0.5, 0.5, "none", ha="center", va="center", transform=left.transAxes)
    _draw_ordered(panels, genotypes[np.ix_(samples, _snp_order(A, B))], np.asarray(ancestry)[samples], title)


def _draw_main_groups(
    panels: Sequence[Axes], genotypes: np.ndarray, ancestry: Sequence[str], model: Any, title: str
) -> None:
    scale, left, *_ = panels
    scale.set_visible(False)
    shuffle, groups = _shuffled(len(genotypes)), np.arange(len(model.main_))
    samples, snps = shuffle[_by_label(model.row_labels_[shuffle])], _by_label(model.column_labels_)
    left.imshow(model.row_labels_[samples, None] == groups, aspect="auto", cmap=_MEMBERS, vmin=0, vmax=1)
    _number_columns(left, len(groups))
    left.set(title="Labels", xlabel="Main group")
    _draw_ordered(panels, genotypes[np.ix_(samples, snps)], np.asarray(ancestry)[samples], title)


def _number_columns(axes: Axes, n_columns: int) -> None:
    ticks = range(0, n_columns, math.ceil(n_columns / _MOST_TICKS))
    axes.set_xticks(ticks, [str(tick + 1) for tick in ticks], size=5.5)


def _draw_ordered(panels: Sequence[Axes], genotypes: np.ndarray, ancestry: np.ndarray, title: str) -> None:
    """The middle and the right panel, from genotypes and ancestries that are in the order to show."""
    _, left, middle, right = panels
    middle.imshow(genotypes, aspect="auto", cmap=ListedColormap(list(_GENOTYPES.values())), vmin=0, vmax=2)
    middle.set(xlabel="SNPs, reordered", ylabel="Samples, reordered", xticks=[])
    middle.set_title(title, weight="bold", parse_math=False)

    groups = np.unique(ancestry)
    right.imshow(ancestry[:, None] == groups, aspect="auto", cmap=_MEMBERS, vmin=0)
    right.set_xticks(range(len(groups)), groups, rotation=90, parse_math=False)
    right.set_title("Ancestry")
    for axes in (left, middle, right):
        axes.set_yticks([])
        axes.tick_params(length=0)
        axes.spines[:].set_visible(True)
