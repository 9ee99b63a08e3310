import numpy as np
import pytest
from scipy.special import expit

from bisslb import InputError
from bisslb.simulate import RECODINGS, derive_seed, recoded, simulation_counts, simulation_one, simulation_two


@pytest.mark.parametrize("noise", [0, 0.05, 0.2])
@pytest.mark.parametrize("shuffle", [False, True])
def test_simulation_one_flips_exactly_its_share_of_cells(noise, shuffle):
    values, truth = simulation_one(noise, shuffle=shuffle, random_state=0)
    assert values.shape == (300, 1000)
    assert (values != (truth.rows.T.astype(int) @ truth.columns > 0)).sum() == round(noise * 300_000)


def test_blocks_are_runs_of_every_allowed_size_and_reach_both_edges():
    truth = simulation_one(0, n_rows=40, n_columns=60, n_biclusters=1000, random_state=0).truth
    assert set(truth.rows.sum(axis=1)) == set(range(5, 21))
    assert set(truth.columns.sum(axis=1)) == set(range(10, 51))
    assert truth.rows.any(axis=0).all()
    assert all((np.diff(np.flatnonzero(rows)) == 1).all() for rows in truth.rows)


@pytest.mark.parametrize(
    ("signs", "inside"), [("positive", expit(2)), ("entry", (expit(2) + expit(-6)) / 2), ("bicluster", expit(2) / 2)]
)
def test_simulation_two_has_the_rates_of_its_model(signs, inside):
    design = {"n_rows": 40, "n_columns": 60, "n_biclusters": 1, "signs": signs}
    draws = [simulation_two(-2, random_state=seed, **design) for seed in range(400)]
    assert np.mean([values[truth.cover()].mean() for values, truth in draws]) == pytest.approx(inside, abs=0.05)
    assert np.mean([values[~truth.cover()].mean() for values, truth in draws]) == pytest.approx(expit(-2), abs=0.005)


@pytest.mark.parametrize(
    ("signs", "rates"), [("positive", [0.5]), ("entry", [(0.5 + expit(-4)) / 2]), ("bicluster", [0.5, expit(-4)])]
)
def test_the_product_can_take_the_values_in_place_of_the_loadings(signs, rates):
    design = {"n_rows": 150, "n_columns": 150, "n_biclusters": 1, "row_sizes": (90, 90), "column_sizes": (90, 90)}
    drawn = [simulation_two(-2, signs=signs, signal="product", random_state=seed, **design) for seed in range(8)]
    inside = np.array([values[truth.cover()].mean() for values, truth in drawn])
    distances = abs(inside[:, None] - rates)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 0.02
    assert np.mean([values[~truth.cover()].mean() for values, truth in drawn]) == pytest.approx(expit(-2), abs=0.005)


def test_seeds_depend_on_values_not_on_how_they_are_written():
    assert derive_seed(1, "I", 0) == derive_seed(1.0, "I", -0.0)
    assert len({derive_seed(1, name, level) for name in ("I", "II") for level in (0, 0.01)}) == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulation_one(1.5), "between 0 and 1"),
        (lambda: simulation_one(0, n_rows=10), "row_sizes"),
        (lambda: simulation_two(0, signs="mixed"), "signs must be"),
    ],
)
def test_impossible_designs_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_counts_have_their_fold_their_mean_and_their_dispersion():
    even = {"mean_sd": 0, "depth_sd": 0, "dispersion_sd": 0, "row_sizes": (60, 60), "column_sizes": (200, 200)}
    values, truth = simulation_counts(3, n_biclusters=1, **even, shuffle=True, random_state=0)
    background = values[~truth.cover()]
    assert (background.mean(), background.var()) == pytest.approx((5, 5 + 0.25 * 25), rel=0.02)
    assert values[truth.cover()].mean() == pytest.approx(15, rel=0.02)


def test_counts_without_an_effect_are_uneven_and_hold_no_bicluster():
    values, truth = simulation_counts(1, random_state=0)
    assert (truth.n_biclusters, truth.shape) == (0, (300, 1000))
    assert [np.log(values.mean(axis=axis)).std() for axis in (0, 1)] == pytest.approx([1, 0.5], rel=0.1)
    np.testing.assert_array_equal(values, simulation_counts(1, random_state=0).values)


@pytest.mark.parametrize("wrong", [{"fold": 0}, {"fold": 2, "dispersion": 0}, {"fold": 2, "depth_sd": -1}], ids=str)
def test_impossible_counts_are_refused(wrong):
    with pytest.raises(InputError, match=f"{list(wrong)[-1]} must be"):
        simulation_counts(**wrong)


def test_the_recodings_of_counts():
    counts = np.array([[0, 2], [3, 1], [10, 30]])
    assert [recoded(counts, rule).tolist() for rule in RECODINGS] == [
        [[0, 1], [1, 1], [1, 1]],
        [[0, 0], [0, 0], [1, 1]],
        [[0, 1], [1, 0], [0, 1]],
    ]
    with pytest.raises(InputError, match="rule must be one of"):
        recoded(counts, "above_mean")
