from functools import cache
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text
from result_helpers import plain_findings

from bisslb.analysis import Findings
from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.tables.groups import SharePanels
from bisslb.structure import Side, Structure
from bisslb.validation import as_cells

PLOTS = ["plot_markers", "plot_shares", "plot_tree", "plot_heatmap"]
SIZES = [200, 120, 60, 30, 12, 8, 5, 4, 3, 3]


@cache
def crowded():
    """Ten groups, most of them tiny, with long names for them, their markers and their labels."""
    labels, marked = np.repeat(np.arange(10), SIZES), np.repeat(np.arange(10), 12)
    rows, columns = (codes == np.arange(10)[:, None] for codes in (labels, marked))
    names = [f"cell{i}" for i in range(labels.size)]
    known = {f"CD4+/CD45RA+ type {k}": np.array(names)[members].tolist() for k, members in enumerate(rows)}
    genes = [f"ENSG0000{j:07}.{j} $x$" for j in range(marked.size)]
    sides = Side("row", names, rows, labels=known), Side("column", genes, columns)
    structure = Structure(sides, np.full(10, -1), np.ones(10, bool), ranked=True, group_names={7: "Plasma cells"})
    main = MainGroups(labels, np.ones(labels.size), np.arange(10), in_tree=True, shares=0.7 * rows.T + 0.03)
    return Findings(as_cells(labels[:, None] == marked), structure, main=main, share_panels=SharePanels([], False))


def drawn_texts(findings, plot, size, monkeypatch):
    """Each text that reaches the finished figure, with its box."""
    figure = Figure(figsize=size, layout="constrained")
    canvas, drawn, draw = FigureCanvasAgg(figure), [], Text.draw
    getattr(findings, plot)(figure.subplots())
    canvas.draw()
    figure.set_layout_engine("none")

    def noting(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append((text.get_text(), text.get_window_extent(renderer), text.get_size()))
        draw(text, renderer)

    monkeypatch.setattr(Text, "draw", noting)
    canvas.draw()
    assert [(a[0], b[0]) for a, b in combinations(drawn, 2) if a[1].padded(-0.5).overlaps(b[1].padded(-0.5))] == []
    page = figure.bbox.padded(1)
    assert [text for text, box, _ in drawn if not all(page.contains(*corner) for corner in box.corners())] == []
    assert min(size for _, _, size in drawn) >= 5
    return [text for text, _, _ in drawn]


@pytest.mark.parametrize("size", [(7, 4.5), (3.4, 3.4)])
@pytest.mark.parametrize("plot", PLOTS)
def test_no_text_overlaps_and_every_group_is_named(plot, size, monkeypatch):
    starts = {text.split()[0] for text in drawn_texts(crowded(), plot, size, monkeypatch)}
    assert starts >= {"1", "2", "3", "4", "5", "6", "7", "8:", "9", "10"}


def test_the_numbers_of_many_small_blocks_do_not_overlap(monkeypatch):
    blocks = [range(start, start + 3) for start in range(0, 150, 3)]
    findings = plain_findings(np.kron(np.eye(50), np.ones((3, 3))), blocks, blocks)
    assert "1" in drawn_texts(findings, "plot_heatmap", (7, 4.5), monkeypatch)


def test_a_group_has_one_colour_throughout_and_no_label_has_it():
    markers, shares, tree, heatmap = (getattr(crowded(), plot)(Figure().subplots()) for plot in PLOTS)
    colours = [to_hex(tip.get_markeredgecolor()) for tip in tree.lines]
    assert len(set(colours)) == 10
    dots = [found for found in markers.collections if len(found.get_offsets()) > 1]
    for shapes in (shares.patches[:10], heatmap.patches):
        assert [to_hex(shape.get_facecolor()) for shape in shapes] == colours
    assert [to_hex(row.get_facecolor()[0]) for row in dots] == colours
    assert {to_hex(key.get_facecolor()) for key in heatmap.get_legend().get_patches()}.isdisjoint(colours)


def test_a_dot_is_as_large_as_the_rate():
    axes = crowded().plot_markers(Figure().subplots(), n_markers=2)
    areas = np.array([found.get_sizes() for found in axes.collections if len(found.get_offsets()) > 1])
    np.testing.assert_allclose(areas / areas.max(), np.repeat(np.eye(10), 2, axis=1))


def test_constant_columns_are_left_out_of_the_heat_map():
    values = np.c_[np.kron(np.eye(2), np.ones((5, 3))), np.ones((10, 300)), np.zeros((10, 200))]
    axes = plain_findings(values, [range(5)], [range(3)]).plot_heatmap(Figure().subplots())
    assert axes.images[0].get_array().shape[:2] == (10, 6)
    assert axes.get_xlabel() == "6 columns; 500 more left out as constant"
