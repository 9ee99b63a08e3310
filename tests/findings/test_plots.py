import warnings
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from bisslb.plots.canvas import Plot
from bisslb.plots.colours import INK, group_colours
from bisslb.plots.groups import Group, draw_markers, draw_share_panels, draw_tree
from bisslb.plots.heatmap import Lines, Picture, plot_heatmap
from bisslb.plots.names import shown_names
from bisslb.plots.oncoprint import draw_oncoprint
from bisslb.validation import as_cells

TWO = np.eye(2, dtype=bool)


def named(titles):
    colours = group_colours(len(titles))
    return [Group(title, colour, 1, [title], [title]) for title, colour in zip(titles, colours, strict=True)]


FIGURES = {
    "markers": lambda names, axes: draw_markers(axes, named(names), TWO * 1.0),
    "tree": lambda names, axes: draw_tree(axes, named(names)),
    "shares": lambda names, axes: draw_share_panels(
        axes, [(named(names), TWO)], named(names), np.arange(2), by_labels=True
    ),
    "oncoprint": lambda names, axes: draw_oncoprint(axes, TWO, TWO & False, names, named(names), np.arange(2)),
    "heatmap": lambda names, axes: plot_heatmap(
        Picture(as_cells(TWO), Lines(TWO, names, names, np.arange(2)), Lines(TWO, names), names, names[0]), axes
    ),
}


def new_axes():
    return Figure(figsize=(7, 4)).subplots()


def ticks(axis, minor=False):
    return [text.get_text() for text in axis.get_ticklabels(minor=minor)]


@given(st.lists(st.text("ab\t …#1", max_size=3).map(lambda part: f"{'x' * 12}{part}{'y' * 12}")), st.integers(8, 30))
def test_different_names_get_different_texts(names, length):
    texts = shown_names(new_axes(), names, length)
    assert len(set(texts)) == len(set(names)) == len(set(zip(names, texts, strict=True)))
    assert all(len(text) <= length for text in texts)


@pytest.mark.parametrize("pattern", ["the same long start of {}", "the same start {} and the same long end"])
def test_a_cut_keeps_what_tells_names_apart(pattern):
    texts = shown_names(new_axes(), map(pattern.format, "XY"), 14)
    assert ("X" in texts[0], "Y" in texts[1]) == (True, True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("figure", FIGURES)
def test_long_names_are_whole_where_there_is_room(figure):
    names = [f"_a name of $\\many{{$ letters, more than any cap, {end}" for end in "XY"]
    picture = Plot(partial(FIGURES[figure], names), (14, 10)).rendered(["svg"])["svg"].decode()
    assert "many" in picture
    assert "…" not in picture


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize(("letter", "n_warnings"), [("\U00030000", 1), ("\N{SCRIPT SMALL G}", 0)])
def test_only_a_letter_that_no_font_has_gives_a_warning_and_only_one(figure, letter, n_warnings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Plot(partial(FIGURES[figure], [f"a{letter}", f"b{letter}"]), (7, 4)).rendered(["png", "pdf"])
    assert [f"a{letter}" in str(warning.message) for warning in caught] == [True] * n_warnings


def test_unnamed_nodes_are_apart_and_have_no_text():
    lineages = [["\0a", "A"], ["\0a", "B"], ["\0b", "C"], ["\0b", "D"], ["E+F", "E"], ["E+F", "F"]]
    axes = new_axes()
    draw_tree(axes, [Group(lineage[-1], INK, 1, lineage) for lineage in lineages])
    assert [text.get_text() for text in axes.texts] == ["E+F"]
    assert len(axes.collections[0].get_segments()) == 9


def test_an_oncoprint_is_sorted_by_group_and_then_by_the_commonest_columns():
    ones = np.array([[1, 0], [0, 1], [1, 1], [0, 0], [0, 1]], dtype=bool)
    missing = np.zeros_like(ones)
    missing[3, 1] = True
    axes = new_axes()
    draw_oncoprint(axes, ones, missing, ["rare", "common"], named(["A"]), np.array([0, 0, 0, 0, -1]))
    inked = np.isclose(axes.collections[0].get_array(), to_rgb(INK)).all(axis=2)
    np.testing.assert_array_equal(inked, [[1, 1, 0, 0, 1], [1, 0, 1, 0, 0]])
    assert (ticks(axes.yaxis), ticks(axes.yaxis, minor=True)) == (["common", "rare"], ["75%", "40%"])
    assert ticks(axes.xaxis) == ["A", "no group"]


def test_an_oncoprint_of_many_rows_is_a_small_file():
    ones, names = np.random.default_rng(0).random((100_000, 25)) < 0.1, list(map(str, range(25)))
    plot = Plot(lambda axes: draw_oncoprint(axes, ones, ones & False, names, [], np.full(len(ones), -1)), (7, 4))
    assert len(plot.rendered(["pdf"])["pdf"]) < 200_000


def test_panels_of_shares_have_one_order_of_rows():
    fine = np.array([[0.6, 0.1, 0.3], [0.1, 0.1, 0.8], [0.9, 0.1, 0], [0, 1, 0]])
    panels = [(named(["A+B", "C"]), np.c_[fine[:, :2].sum(axis=1), fine[:, 2]]), (named("ABC"), fine)]
    axes = new_axes()
    draw_share_panels(axes, panels, named(["north", "empty", "south"]), np.array([2, 0, 2, -1]), by_labels=True)
    heights = np.array([bars.get_data().values - bars.get_data().baseline for bars in axes.patches])
    np.testing.assert_allclose(heights.T, np.hstack([shares for _, shares in panels])[[1, 2, 0, 3]], atol=1e-12)
    assert (ticks(axes.yaxis), ticks(axes.xaxis)) == (["K = 3", "K = 2"], ["north", "south", "no label"])
    assert [text.get_text() for text in axes.get_legend().texts] == ["A", "B", "C"]
