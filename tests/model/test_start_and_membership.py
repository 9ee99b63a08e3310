import numpy as np
import pytest
from scipy.special import expit

from bisslb.model import start
from bisslb.model.membership import biclusters_from, strongest_first
from bisslb.simulate import simulation_one
from bisslb.validation import as_cells


def planted(n_rows, n_columns):
    sizes = {"row_sizes": (12, 20), "column_sizes": (12, 20)}
    values = simulation_one(0.02, n_rows=n_rows, n_columns=n_columns, n_biclusters=3, random_state=4, **sizes).values
    return np.where(np.random.default_rng(0).random(values.shape) < 0.05, np.nan, values)


def svd_start(Y, rank, kind):
    return start.svd_start(as_cells(Y), rank, kind, "float64", np.random.RandomState(0))


@pytest.mark.parametrize("exact_side", [1000, 10])
@pytest.mark.parametrize("shape", [(50, 80), (80, 50)])
@pytest.mark.parametrize("kind", ["svd", "varimax", "paper"])
def test_the_start_is_the_truncated_svd(kind, shape, exact_side, monkeypatch):
    monkeypatch.setattr(start, "_EXACT_SIDE", exact_side)
    monkeypatch.setattr(start, "_CHUNK_CELLS", 1500)
    Y = planted(*shape)
    means = np.nanmean(Y, axis=1, keepdims=True)
    background = min(np.nanmean(Y), np.median(means), np.median(np.nanmean(Y, axis=0)))
    centres = 0 if kind == "paper" else means * background / np.nanmean(Y)
    U, d, Vt = np.linalg.svd(np.where(np.isnan(Y), means, Y) - centres)
    A, B, mu = svd_start(Y, 3, kind)
    np.testing.assert_allclose(A.T @ B, U[:, :3] * d[:3] @ Vt[:3], atol=1e-6)
    np.testing.assert_allclose(A @ A.T, B @ B.T, atol=1e-6)
    np.testing.assert_allclose(expit(mu), 0.5 if kind == "paper" else means.ravel(), atol=0.02)


@pytest.mark.parametrize("shape", [(50, 80), (80, 50)])
@pytest.mark.parametrize(("kind", "powers"), [("printed", (-0.5, -0.5)), ("r_package", (1, 0))])
def test_the_authors_starts_scale_the_singular_vectors_their_own_way(kind, powers, shape):
    Y = np.nan_to_num(planted(*shape))
    U, d, Vt = np.linalg.svd(Y)
    A, B, mu = svd_start(Y, 3, kind)
    np.testing.assert_allclose(abs(A.T), abs(U[:, :3]) * d[:3] ** powers[0], atol=1e-6)
    np.testing.assert_allclose(abs(B.T), abs(Vt[:3].T) * d[:3] ** powers[1], atol=1e-6)
    np.testing.assert_allclose(mu, Y.mean(axis=1) * (kind == "r_package"))


def test_varimax_concentrates_the_loadings():
    plain, rotated = (np.hstack(svd_start(planted(50, 80), 3, kind)[:2]) for kind in ("svd", "varimax"))
    assert (rotated**2).var(axis=1).sum() > 1.05 * (plain**2).var(axis=1).sum()


def test_the_start_has_no_more_factors_than_the_rank():
    assert len(svd_start(np.kron(np.eye(2), np.ones((3, 4))), 5, "paper").A) == 2


A = np.array([[0, 1.0, 0], [-2, -2, 1], [1, 1, 1]])
B = np.array([[1.0, 0], [-3, 1], [0, 0]])


def test_factors_are_ranked_signed_and_pruned():
    rows, columns, order = strongest_first(A, B)
    assert (rows.tolist(), columns.tolist(), order.tolist()) == ([[2, 2, -1], [0, 1, 0]], [[3, -1], [1, 0]], [1, 0])


@pytest.mark.parametrize(
    ("limits", "kept"),
    [({"min_size": 2}, [1]), ({"min_size": 3}, []), ({"min_strength": 0.1}, [1, 0]), ({"min_strength": 0.11}, [1])],
)
def test_tiny_and_weak_biclusters_can_be_left_out(limits, kept):
    assert biclusters_from(A, B, **limits)[1].tolist() == kept  # their strengths are 3√10 and 1


def test_members_are_the_non_zero_loadings():
    (rows, columns), factors = biclusters_from(A, B)
    assert (rows.tolist(), columns.tolist(), factors.tolist()) == ([[1, 1, 1], [0, 1, 0]], [[1, 1], [1, 0]], [1, 0])


def test_splitting_by_sign_gives_the_blocks_of_raised_odds():
    (rows, columns), factors = biclusters_from(A, B, split_by_sign=True)
    assert rows.tolist() == [[1, 1, 0], [0, 1, 0], [0, 0, 1]]
    assert (columns.tolist(), factors.tolist()) == ([[1, 0], [1, 0], [0, 1]], [1, 0, 1])
