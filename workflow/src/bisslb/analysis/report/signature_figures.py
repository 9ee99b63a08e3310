"""The figures of a result that has signatures."""

import numpy as np

import bisslb.plots.signatures as drawing
from bisslb.analysis.report.appearance import label_codes
from bisslb.analysis.tables.signatures import Signatures
from bisslb.errors import InputError
from bisslb.plots.canvas import Plot

FIGURES = ("signatures", "exposures", "exposures_by_label")
_MOST_LABELS = 60


def signature_figures(found: Signatures | None) -> dict[str, Plot]:
    """Those of ``FIGURES`` that there is something to draw for."""
    if found is None or not found.names:
        return {}
    rows, columns = found.structure.sides
    titles, (labels, codes) = found.captions, label_codes(rows)
    has_labels = 0 < len(labels) <= _MOST_LABELS
    sections = (labels, codes) if has_labels else ((), None)
    plots = {
        "signatures": Plot(
            lambda axes: drawing.draw_spectra(axes, found.spectra, columns.figure_names, titles),
            drawing.spectra_size(len(titles)),
        ),
        "exposures": Plot(
            lambda axes: drawing.draw_exposures(axes, found.counts, titles, *sections),
            drawing.exposures_size(len(titles), sections[0]),
        ),
    }
    if labels:
        shown = labels[:_MOST_LABELS]
        members = rows.label_members()[np.array(list(map(list(rows.labels).index, shown)))]
        plots["exposures_by_label"] = Plot(
            lambda axes: drawing.draw_exposures_by_label(axes, found.counts, titles, shown, members),
            drawing.exposures_by_label_size(titles, len(shown)),
        )
    return plots


def signature_figure(found: Signatures | None, name: str) -> Plot:
    if name not in (plots := signature_figures(found)):
        raise InputError("this figure needs " + ("the rows' labels" if plots else "a fit that found signatures"))
    return plots[name]
