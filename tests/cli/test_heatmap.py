import tracemalloc

import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import imread
from result_helpers import AWKWARD_NAMES, nested_findings, two_blocks
from scipy import sparse

from bisslb import Biclusters
from bisslb.plots import heatmap
from bisslb.plots.colours import group_colours
from bisslb.validation import as_cells

COLOURS = to_rgba_array(group_colours(2))[:, :3]
TWO_BLOCKS = Biclusters.from_indices([(range(0, 9, 2), range(0, 11, 2)), (range(1, 8, 2), range(1, 10, 2))], (12, 14))


def paint(values, rows, columns):
    picture = heatmap.Picture(as_cells(values), heatmap.Lines(rows), heatmap.Lines(columns), range(len(rows)))
    return heatmap._paint(picture, *heatmap._layouts(picture))[0]


def test_interleaved_biclusters_become_blocks_on_the_diagonal():
    values = two_blocks()
    values[11, 13], values[10, 12] = 1, np.nan
    expected = np.ones((12, 14, 3))
    expected[:5, :6], expected[5:9, 6:11] = COLOURS[:2]
    expected[11, 13], expected[10, 12] = heatmap._OUTSIDE, heatmap._MISSING
    np.testing.assert_allclose(paint(values, *TWO_BLOCKS), expected)


def test_members_are_grouped_by_sign():
    signs = np.array([[1, -1, 1, -1]])
    dark = np.isclose(paint(signs.T @ signs > 0, signs, signs), COLOURS[0]).all(axis=2)
    np.testing.assert_array_equal(dark, np.kron(np.eye(2), np.ones((2, 2))))


@pytest.mark.parametrize("turned", [False, True])
def test_the_map_follows_the_tree_with_the_labels_beside_it(turned):
    axes = nested_findings(turned).plot_heatmap(Figure().subplots())
    matrix, track = (np.swapaxes(image.get_array(), 0, int(turned)) for image in axes.images)
    expected = np.zeros((40, 20), dtype=bool)
    expected[:20, :6] = expected[20:30, 6:10] = expected[20:, 10:16] = expected[30:, 16:] = True
    np.testing.assert_array_equal(matrix[:, :20].min(axis=2) < 1, expected)
    assert matrix.shape[1] == 23  # seven columns have no one
    legend = axes.get_legend()
    colours = {
        text.get_text(): key.get_facecolor() for text, key in zip(legend.texts, legend.get_patches(), strict=True)
    }
    np.testing.assert_allclose(track[:, 0], [colours[label] for label in "C" * 20 + "A" * 10 + "B" * 10])
    bars = [bar.get_bbox().intervalx if turned else bar.get_bbox().intervaly for bar in axes.patches]
    assert (np.array(bars) + 0.5).tolist() == [[0, 20], [20, 30], [30, 40]]


def test_a_network_has_one_order_and_both_mirror_images():
    left, right = np.array([[[1, 0, 1, 0, 0]], [[0, 1, 0, 0, 1]]])
    links = left.T @ right + right.T @ left
    picture = heatmap.Picture(as_cells(links), heatmap.Lines(left), heatmap.Lines(right), [1], mirrored=True)
    image = heatmap._paint(picture, *heatmap._layouts(picture))[0]
    np.testing.assert_array_equal(image, image.swapaxes(0, 1))
    assert np.isclose(image, COLOURS[0]).all(axis=2).sum() == 8


@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (5000, 1)])
@pytest.mark.parametrize("count", [0, 1])
def test_thin_matrices_are_drawn(tmp_path, shape, count):
    members = [np.ones((count, size), dtype=bool) for size in shape]
    heatmap.draw_heatmap(as_cells(np.ones(shape)), *members, path=tmp_path / "map.png")
    colour = COLOURS[0] if count else heatmap._OUTSIDE
    assert np.isclose(imread(tmp_path / "map.png")[..., :3], colour, atol=0.01).all(axis=2).mean() > 0.3


def test_a_small_bicluster_of_a_huge_sparse_matrix_is_visible_in_little_memory(tmp_path):
    size, rng = 50_000, np.random.default_rng(0)
    members = rng.choice(size, 30, replace=False)
    block = np.array(np.meshgrid(members, members)).reshape(2, -1)
    ones = np.unique(np.hstack([block, rng.integers(0, size, (2, 50_000))]), axis=1)
    cells = as_cells(sparse.coo_array((np.ones(ones.shape[1]), tuple(ones)), shape=(size, size)))
    tracemalloc.start()
    heatmap.draw_heatmap(cells, *Biclusters.from_indices([(members, members)], cells.shape), path=tmp_path / "map.png")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400e6
    assert np.isclose(imread(tmp_path / "map.png")[..., :3], COLOURS[0], atol=0.01).all(axis=2).mean() > 0.2


@pytest.mark.filterwarnings("error:(?!no installed font)")
def test_names_are_not_read_as_mathematics(tmp_path):
    path = tmp_path / "map.svg"
    heatmap.draw_heatmap(as_cells(two_blocks()), *TWO_BLOCKS, path=path, row_names=AWKWARD_NAMES, title="$x_{$")
    assert "$\\notacommand{$" in path.read_text()
