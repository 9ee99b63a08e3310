"""Figure 4: a window of the interaction matrix with biclusters laid over it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from scipy import sparse
from scipy.cluster.hierarchy import leaves_list, linkage

from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.study.reporting.frames import read_frame, tabulated_models
from bisslb.study.reporting.labels import extension_notes, in_order, marked
from bisslb.study.reporting.style import Paths, drawing
from bisslb.study.run.prepared import load_prepared

# In the order of 2 × covered + observed; the four differ in lightness as well as in hue.
_CELLS = {
    "No interaction": "#FFFFFF",
    "Interaction": "#000000",
    "No interaction, in a bicluster": "#FBD5CC",
    "Interaction, in a bicluster": "#E8392B",
}


def draw(matrix: str, scores: str, models: Sequence[str], paths: Paths, window: int, synthetic: bool) -> None:
    drawn = tabulated_models(read_frame(scores), models)
    plot_ppi(load_prepared(matrix).values, drawn, paths, window=window, synthetic=synthetic)


def plot_ppi(
    values: Any, models: Mapping[str, Any], paths: Paths, *, window: int = 200, synthetic: bool = False
) -> None:
    """One panel for each of ``models``, all on the same window of the square, sparse or dense ``values``.

    The window holds the ``window`` proteins that remain when the one with the fewest remaining partners is removed
    again and again, so it depends on the data alone. ``models`` maps a label to its estimator, and may be empty.
    """
    network = sparse.csr_array(values) == 1
    if network.shape[0] != network.shape[1]:
        raise InputError(f"an interaction matrix must be square, not {network.shape[0]} × {network.shape[1]}")
    if window < 1:
        raise InputError(f"the window must hold at least one protein, not {window}")
    proteins = _window(network, window)
    observed = network[proteins][:, proteins].toarray()
    notes = [
        f"The {len(proteins):,} of {network.shape[0]:,} proteins left when the one with the fewest remaining partners"
        " is removed repeatedly, ordered by shared partners.",
        "The window is the network's densest part, and no fit has a say in it.",
        *extension_notes(models),
    ]
    with drawing(paths, height=4.15 if len(models) > 1 else 5.5, notes=notes, synthetic=synthetic) as figure:
        panels = figure.subplots(1, max(len(models), 1), squeeze=False)[0]
        for axes, name in zip(panels, in_order(models), strict=False):
            found = Biclusters(*models[name].biclusters_)
            if found.shape != network.shape:
                raise InputError(f"{name} was fitted to a matrix of shape {found.shape}, not {network.shape}")
            inside = Biclusters(found.rows[:, proteins], found.columns[:, proteins]).non_empty()
            covered = inside.cover()
            title = f"{marked(name)}: {inside.n_biclusters:,} of {found.n_biclusters:,} biclusters in view"
            caption = f"They cover {_share(covered, observed)} of the interactions, {_share(covered, ~observed)} of"
            _draw(axes, 2 * covered + observed, title, f"{caption} the other cells")
        if not models:
            _draw(panels[0], observed, "No factor model was run", "")
        handles = [Patch(facecolor=fill, edgecolor="#404040", lw=0.5, label=text) for text, fill in _CELLS.items()]
        figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))


def _window(network: sparse.csr_array, size: int) -> np.ndarray:
    """The proteins of the window, in the order they are drawn. Of equals, the first in the matrix goes first."""
    partners = sparse.csr_array(network + network.T)
    degree = (np.diff(partners.indptr) - partners.diagonal()).astype(float)
    for _ in range(len(degree) - size):
        loneliest = degree.argmin()
        degree[partners.indices[partners.indptr[loneliest] : partners.indptr[loneliest + 1]]] -= 1
        degree[loneliest] = np.inf
    kept = np.flatnonzero(np.isfinite(degree))
    if len(kept) < 3:
        return kept
    neighbourhoods = partners[kept][:, kept].toarray() | np.eye(len(kept), dtype=bool)
    return kept[leaves_list(linkage(neighbourhoods, "average", metric="jaccard", optimal_ordering=True))]


def _share(covered: np.ndarray, among: np.ndarray) -> str:
    return f"{covered[among].mean():.1%}" if among.any() else "none"


def _draw(axes: Axes, cells: np.ndarray, title: str, caption: str) -> None:
    axes.imshow(cells, cmap=ListedColormap(list(_CELLS.values())), vmin=0, vmax=3)
    axes.set_title(title, weight="bold", parse_math=False)
    axes.set(xticks=[], yticks=[], ylabel="Proteins")
    axes.set_xlabel(caption, size=7)
    axes.spines[:].set_visible(True)
