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
    """The tables of a result folder as data frames, its figures and its report. docs/commands.md explains them.

    Each ``plot_`` method draws on ``ax``, or on a new figure of pyplot, and returns the axis.

    Attributes
    ----------
    main_groups, groups, markers : one line a main group, a row, and a marker; None for methods without main groups
    groups_by_labels, groups_by_batches, ari : how the main groups agree with labels and batches, if there are any
    pairs, duplicates, comparisons, marker_enrichment : as the files of those names
    loadings : of the rows and of the columns, for BiSSLB
    signatures : for BiSSLB-Signatures, with ``summary``, ``by_channel``, ``exposures`` and ``exposures_by_label``
    summary : one line a bicluster, in the model's order
    members : one line a member, the best markers first
    label_enrichment, annotation_enrichment : None without labels, or without annotations
    record : the method, its settings and its input, as in ``run.json``
    """

    record: dict[str, Any] = field(default_factory=dict)

    def plot_markers(self, ax: Axes | None = None, *, n_markers: int | None = None) -> Axes:
        """A dot plot of the main groups by their best markers: ``n_markers`` of each, or as many as fit."""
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
        """The reordered matrix, with its groups and labels."""
        return plot_heatmap(picture_of(self), ax)

    def write_report(self, path: str | os.PathLike[str], *, title: str = "Biclusters") -> None:
        """Write the report as one HTML file, whole or not at all."""
        images = {name: plot.rendered(["png"])["png"] for name, plot in figures_of(self, title).items()}
        write_text(path, page_html(self, self.record, title, images))

    def __repr__(self) -> str:
        groups = f"{len(self.main):,} main groups among " if self.main is not None and self.main.in_tree else ""
        n_rows, n_columns = self.cells.shape
        return f"<Findings: {groups}{len(self.structure):,} biclusters in {n_rows:,} × {n_columns:,}>"

    def _repr_html_(self) -> str:
        return notebook_html(self, self.record["method"])
