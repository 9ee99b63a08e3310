"""All that a result folder holds, as one object in memory."""

import os
from dataclasses import dataclass, field
from typing import Any

from matplotlib.axes import Axes

from bisslb.analysis.report.figures import figures_of, markers_plot, oncoprint_plot, tree_plot
from bisslb.analysis.report.heatmap import picture_of
from bisslb.analysis.report.page import notebook_html, page_html
from bisslb.analysis.report.share_panels import ShareChoice, share_panels, shares_plot
from bisslb.analysis.report.signature_figures import signature_figure
from bisslb.analysis.tables.groups import Tables
from bisslb.atomic import write_text
from bisslb.plots.heatmap import plot_heatmap


@dataclass(repr=False)
class Findings(Tables):
    """The tables of a result as data frames, with its figures and its report. ``describe`` returns one.

    A table that does not apply is None. Only ``BiSSLBSearch`` has main groups. In a notebook, this object shows as the
    report's table of main groups.

    Each ``plot_`` method draws on ``ax``, or on a new figure of pyplot, and returns the axis. Give your own figure a
    constrained layout. Names that have no room are cut or left out, and a character that no installed font has becomes
    "?", with a warning.

    Attributes
    ----------
    main_groups, groups, markers, comparisons, duplicates, pairs, groups_by_labels : data frames
        The files of those names.
    summary, members, label_enrichment, annotation_enrichment, marker_enrichment : data frames
        Likewise; ``summary`` is ``biclusters.tsv``.
    signatures : Signatures
        The tables of BiSSLB-Signatures.
    record : dict
        The method, its settings and its input, as in ``run.json``.
    """

    record: dict[str, Any] = field(default_factory=dict)

    def plot_markers(self, ax: Axes | None = None, *, n_markers: int | None = None) -> Axes:
        """A dot plot of the main groups by their best markers: ``n_markers`` of each, or as many as fit.

        A dot's area is the marker's rate in the group, or a measurement's place in its range. A count's dot is paler
        for a lower mean.
        """
        return markers_plot(self, n_markers).on(ax)

    def plot_shares(self, ax: Axes | None = None, *, n_groups: ShareChoice = None, order: str | None = None) -> Axes:
        """Each row's shares of the main groups, as stacked bars, or a panel for each of ``n_groups``.

        The rows are in the ``order`` of their "labels", if there are any, or of their "groups".
        """
        asked = None if n_groups or order else self.share_panels
        asked = asked or share_panels(self, n_groups or True, order, is_default=True)
        assert asked is not None
        return shares_plot(self, asked).on(ax)

    def plot_oncoprint(self, ax: Axes | None = None) -> Axes:
        """The commonest columns down, and the rows across by main group."""
        return oncoprint_plot(self).on(ax)

    def plot_signatures(self, ax: Axes | None = None) -> Axes:
        """Each signature's spectrum; that of the 96 substitutions in the field's order and colours."""
        return signature_figure(self.signatures, "signatures").on(ax)

    def plot_exposures(self, ax: Axes | None = None, *, by_label: bool = False) -> Axes:
        """Each row's shares of the signatures as stacked bars, or a dot plot of the labels by signature."""
        return signature_figure(self.signatures, "exposures_by_label" if by_label else "exposures").on(ax)

    def plot_tree(self, ax: Axes | None = None) -> Axes:
        """The tree, down to the main groups."""
        return tree_plot(self).on(ax)

    def plot_heatmap(self, ax: Axes | None = None) -> Axes:
        """The reordered matrix, with its groups and labels.

        Rows follow the main groups, and each column stands under the group that it marks best. Constant columns are
        left out, and so are blocks under 1% of the matrix. Without groups, each row and column goes with the first
        bicluster that has it. At most 300 biclusters are drawn. Past 700 rows or 1,100 columns, a pixel is the mean of
        several cells, and lines that are in no bicluster are squeezed. Values are drawn on a scale from 0 to 1.
        """
        return plot_heatmap(picture_of(self), ax)

    def write_report(self, path: str | os.PathLike[str], *, title: str = "Biclusters") -> None:
        """Write the report as one HTML file, whole or not at all.

        It lists up to 1,000 biclusters, or as few as 300 if they are large, and says when it leaves some out. It keeps
        the first of a method that ranks its own, and otherwise those with the most ones.
        """
        images = {name: plot.rendered(["png"])["png"] for name, plot in figures_of(self, title).items()}
        write_text(path, page_html(self, self.record, title, images))

    def __repr__(self) -> str:
        groups = f"{len(self.main):,} main groups among " if self.main is not None and self.main.in_tree else ""
        n_rows, n_columns = self.cells.shape
        return f"<Findings: {groups}{len(self.structure):,} biclusters in {n_rows:,} × {n_columns:,}>"

    def _repr_html_(self) -> str:
        return notebook_html(self, self.record["method"])
