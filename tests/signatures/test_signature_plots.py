import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from bisslb.plots.signatures import SUBSTITUTION_COLOURS, draw_exposures, draw_exposures_by_label, draw_spectra
from bisslb.spectra import CHANNELS

EXPOSURES = np.array([[30.0, 10.0], [5.0, 0.0], [0.0, 8.0], [0.0, 0.0]])


@pytest.fixture
def axes():
    figure = Figure(figsize=(7, 3), layout="constrained")
    yield figure.subplots()
    figure.draw_without_rendering()


def test_channels_take_the_fields_order_and_colours(axes):
    channels = sorted(CHANNELS)  # as SigProfiler writes them
    draw_spectra(axes, (np.array(channels) == "T[C>T]A")[np.newaxis] * 1.0, channels, ["$S_1$"])
    assert [to_hex(patch.get_facecolor()) for patch in axes.patches] == list(SUBSTITUTION_COLOURS)
    bars = np.concatenate([patch.get_data().values[::2] for patch in axes.patches])
    assert np.flatnonzero(bars).tolist() == [2 * 16 + 12]
    assert axes.get_xticklabels()[2 * 16 + 12].get_text() == "TCA"
    assert [text.get_text() for text in axes.texts] == ["$S_1$", "T[C>T]A 100%"]


def test_a_lone_peak_shows_among_thousands_of_columns(axes):
    draw_spectra(axes, np.eye(1, 5000, 3751), [f"gene{j}" for j in range(5000)], ["S1"])
    heights, edges, _ = axes.patches[0].get_data()
    assert len(heights) < 1000 and edges[heights.argmax()] == pytest.approx(0.75, abs=0.003)


@pytest.mark.parametrize("label_of", [None, np.array([0, 0, 1, -1])])
def test_exposures_are_stacked_as_shares(axes, label_of):
    draw_exposures(axes, EXPOSURES, ["S1", "S2"], ["lung", "skin"], label_of)
    assert axes.patches[0].get_data().values.tolist() == [1, 0.75, 0, 0]
    assert axes.patches[1].get_data().values.tolist() == [1, 1, 1, 0]


def test_a_signature_that_is_never_the_largest_is_in_the_key(axes):
    draw_exposures(axes, EXPOSURES[:2], ["S1", "S2"])
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["S1", "S2"]


def test_a_dots_area_is_the_share_of_carriers(axes):
    members = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, 0]], dtype=bool)
    draw_exposures_by_label(axes, EXPOSURES, ["S1", "S2"], ["lung", "skin", "none"], members)
    lung, skin = axes.collections[:2]
    assert lung.get_sizes()[0] == 2 * lung.get_sizes()[1] == 2 * skin.get_sizes()[0]
    assert skin.get_offsets().tolist() == [[1, 1]]
    assert skin.get_facecolors()[0, :3].sum() < lung.get_facecolors()[1, :3].sum()  # a larger part is darker
