import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse
from scipy.special import expit
from scipy.stats import binom

from bisslb.analysis.tables.pairs import find_pairs, tail
from bisslb.validation import as_cells

KNOWN = {
    "LGG": {"TP53 ATRX": (184, 106.3), "TP53 CIC": (7, 62.4), "CIC FUBP1": (34, 13.9), "IDH1 EGFR": (2, 30.0)},
    "THCA": {"BRAF NRAS": (0, 27.5)},
    "UVM": {"GNAQ GNA11": (2, 19.0)},
    **{name: {} for name in ("ACC", "CHOL", "HNSC", "KIRC", "KIRP", "MESO", "PAAD", "SARC", "UCS")},
}


def drawn(logits, seed=0):
    return (np.random.default_rng(seed).random(logits.shape) < expit(logits)).astype(float)


def significant(values, batches=None, groups=None):
    return find_pairs(as_cells(values), batches, groups).query("q_value <= 0.05")


@pytest.mark.parametrize("cohort", KNOWN)
def test_the_known_pairs_of_tumours_are_found_and_none_elsewhere(data_dir, cohort):
    path = data_dir.parent / "cohorts" / f"{cohort}.npz"
    if not path.exists():
        pytest.skip("needs the cohorts")
    with np.load(path) as stored:
        ones, genes, n_rows = stored["ones"], stored["columns"], len(stored["rows"])
    pairs = significant(sparse.coo_array((np.ones(ones.shape[1]), tuple(ones)), shape=(n_rows, len(genes))))
    found = {f"{genes[p.first]} {genes[p.second]}": (p.observed, round(p.expected, 1)) for p in pairs.itertuples()}
    assert found.items() >= KNOWN[cohort].items()
    assert bool(found) == bool(KNOWN[cohort])


@pytest.mark.parametrize(("level", "most"), [(-8, 3), (-3, 20), (0, 2), (0, 200), (5, 20)])
def test_the_tail_is_that_of_a_convolution(level, most):
    rng = np.random.default_rng(0)
    chances, counts, exact = expit(rng.normal(level, 2, 6)), rng.integers(1, most, 6), np.ones(1)
    for chance, count in zip(chances, counts, strict=True):
        exact = np.convolve(exact, binom.pmf(np.arange(count + 1), count, chance))
    expected = np.where(np.arange(exact.size) < chances @ counts, exact.cumsum(), exact[::-1].cumsum()[::-1])
    found = [tail(chances, counts, observed) for observed in range(exact.size)]
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-250)


def test_many_rows_with_few_ones_do_not_make_columns_exclusive():
    assert significant(drawn(np.full((20_000, 40), -3.0))).empty


def test_many_rows_of_unequal_depth_do_not_bring_columns_together():
    rng = np.random.default_rng(0)
    assert significant(rng.poisson(np.outer(rng.lognormal(0, 1, 10_000), 7 / np.arange(20, 320))) > 0).empty


def test_pairs_that_batches_or_groups_explain_go_and_a_direct_one_stays():
    codes, logits = np.arange(600) % 2, np.full((600, 200), -3.0)
    logits[:, :4] += 4 * (codes[:, None] == [0, 0, 1, 1])
    logits[:, 4:6] = 0
    values = drawn(logits)
    values[:, 5] *= 1 - values[:, 4]
    pairs = significant(values, groups=codes).set_index(["first", "second"])
    assert pairs.direction.value_counts().to_dict() == {"exclusive": 5, "together": 2}
    assert pairs.index[pairs.within_groups].tolist() == [(4, 5)]
    pairs = significant(values, batches=codes, groups=codes - 1)
    assert pairs[["first", "second"]].to_numpy().tolist() == [[4, 5]]
    assert "within_groups" not in pairs


def test_missing_cells_are_not_zeros():
    values = drawn(np.zeros((600, 60)) + (np.arange(60) < 2) * 2 - 1)
    values[:250, 0] = values[250:500, 1] = np.nan
    pairs = find_pairs(as_cells(values), None, None, n_columns=60)
    (pair,) = pairs.query("first < 2 and second < 2").itertuples()
    assert (pair.n_first, pair.n_second) == tuple(values[500:, [pair.first, pair.second]].sum(axis=0))
    assert pair.expected == pytest.approx(100 * expit(1) ** 2, rel=0.15)
    assert pairs.q_value.min() > 0.05


def test_nearly_constant_columns_are_left_out():
    values = drawn(np.zeros((300, 6)))
    values[4:, 0], values[2:, 1] = 1, 0
    assert set(find_pairs(as_cells(values), None, None)[["first", "second"]].to_numpy().ravel()) == {2, 3, 4, 5}


@pytest.mark.filterwarnings("error")
@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=16),
        elements=st.sampled_from([0, 1, 0, 1, np.nan]),
        fill=st.nothing(),
    ),
    st.integers(1, 16),
)
def test_any_small_matrix_gives_a_sound_table(values, n_batches):
    rows = np.arange(len(values))
    pairs = find_pairs(as_cells(values), rows % n_batches, rows % 3 - 1)
    assert pairs.notna().all(axis=None)
    assert pairs.p_value.is_monotonic_increasing
    assert pairs.p_value.between(1e-4, 1).all()
