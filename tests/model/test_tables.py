"""BiSSLB with kinds and column offsets, and on new rows."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from bisslb import BiSSLB, InputError, load, save
from bisslb.metrics import score
from bisslb.model.bisslb import ColumnOffsetsWarning
from bisslb.simulate import simulation_counts, simulation_one
from bisslb.values import as_table

KINDS = ["count", "dosage", "continuous", "binary", "categorical"]
IN_BLOCK = np.arange(160) % 5 == 0


def drawn(kind, effects, rng):
    """Columns of uneven levels, with ``effects`` added to their linear predictors."""
    predictors = effects + rng.normal(0, 0.5, effects.shape[1])
    if kind == "count":
        return rng.poisson(rng.gamma(4, np.exp(predictors + rng.normal(0, 0.5, (len(effects), 1)))))
    if kind == "continuous":
        return rng.normal(predictors) * rng.lognormal(0, 3, effects.shape[1])
    if kind == "categorical":
        return np.where(rng.random(effects.shape) < expit(predictors - 2), 2, rng.integers(0, 2, effects.shape))
    return rng.binomial(2 if kind == "dosage" else 1, expit(predictors - 2))


def planted(kinds, effect=4.0, seed=0):
    """Sixty columns shared among ``kinds``, with a block in every third; their kinds; and the block."""
    rng, in_columns = np.random.default_rng(seed), np.arange(60) % 3 == 0
    parts = np.split(effect * np.outer(IN_BLOCK, in_columns), len(kinds), axis=1)
    values = np.hstack([drawn(kind, part, rng) for kind, part in zip(kinds, parts, strict=True)]).astype(float)
    return values, np.repeat(kinds, 60 // len(kinds)).tolist(), (IN_BLOCK[None], in_columns[None])


def frame_of(values):
    frame = pd.DataFrame(values).add_prefix("v")
    return frame.assign(**{name: frame[name].map({0: "low", 1: "mid", 2: "top"}) for name in frame.columns[48:]})


@pytest.fixture(scope="module")
def mixed():
    values, kinds, _ = planted(KINDS)
    return BiSSLB(5, kinds=kinds).fit(frame_of(values))


@pytest.mark.parametrize("kinds", [*([kind] for kind in KINDS), KINDS], ids="+".join)
def test_a_block_is_found_despite_gaps_and_none_in_noise(kinds):
    values, column_kinds, truth = planted(kinds)
    values[np.random.default_rng(1).random(values.shape) < 0.05] = np.nan
    model = BiSSLB(5, kinds=column_kinds, column_offsets=True)
    assert score(truth, model.fit(values).biclusters_).cs > 0.8
    assert model.fit(planted(kinds, effect=0)[0]).n_biclusters_ == 0


@pytest.mark.parametrize(
    ("kind", "draw"),
    [
        ("continuous", lambda rng: rng.lognormal(size=(100, 300))),
        ("continuous", lambda rng: rng.exponential(size=(100, 300)) * (rng.random((100, 300)) < 0.05)),
        ("dosage", lambda rng: 2 * rng.binomial(1, rng.uniform(0.05, 0.5, 300), (100, 300))),
        ("count", lambda rng: simulation_counts(1, n_rows=12, row_sizes=(1, 1), random_state=rng).values),
        ("count", lambda rng: rng.negative_binomial(0.3, 0.3 / (0.3 + rng.lognormal(2, 1, 15)), (400, 15))),
    ],
    ids=["skewed", "mostly zero", "inbred", "few rows", "few wild columns"],
)
def test_awkward_noise_holds_nothing(kind, draw):
    assert BiSSLB(kinds=kind).fit(draw(np.random.default_rng(0))).n_biclusters_ == 0


def test_counts_give_their_number_of_biclusters_their_fold_and_their_dispersion():
    sizes = {"n_rows": 120, "n_columns": 300, "n_biclusters": 4, "row_sizes": (10, 20), "column_sizes": (25, 40)}
    values, truth = simulation_counts(4, **sizes, shuffle=True, random_state=3)  # no block nests in another
    model = BiSSLB(10, kinds="count").fit(values)
    assert model.n_biclusters_ == 4
    assert score(truth, model.biclusters_).cs > 0.85
    rows, columns = model.loadings()
    assert np.exp(np.median((rows @ columns.T)[truth.cover()])) == pytest.approx(4, rel=0.15)
    assert np.median(model.dispersions_) == pytest.approx(0.25, rel=0.15)
    assert np.exp(model.cell_scores()).sum() == pytest.approx(values.sum(), rel=0.03)


def test_units_do_not_matter():
    values = planted(["continuous"])[0]
    first, second = (BiSSLB(5, kinds="continuous").fit(own) for own in (values, values * np.logspace(-6, 6, 60) - 7))
    np.testing.assert_array_equal(first.columns_, second.columns_)
    np.testing.assert_allclose(first.cell_scores(), second.cell_scores(), atol=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_empty_and_constant_lines_join_nothing(kind):
    values, _, truth = planted([kind])
    values[:, 1], values[:, 2], values[1] = 0, np.nan, np.nan
    model = BiSSLB(5, kinds=kind, column_offsets=True).fit(values)
    assert score(truth, model.biclusters_).cs > 0.8
    assert not model.columns_[:, 1:3].any()
    assert not model.memberships(values[1:2]).any()
    assert BiSSLB(kinds=kind, column_offsets=True).fit(np.ones((1, 1))).n_biclusters_ == 0


def test_a_category_is_one_column_of_the_results(mixed):
    assert mixed.categories_[48] == ["low", "mid", "top"]
    assert (len(mixed.B_), mixed.columns_.shape) == (48 + 12 * 3, (1, 60))
    rows, columns = mixed.loadings()
    np.testing.assert_array_equal(rows != 0, mixed.rows_.T)
    np.testing.assert_array_equal(columns != 0, mixed.columns_.T)
    assert mixed.structure().sides[1].signs.shape == (1, 60)
    with pytest.raises(InputError, match="needs a fit to 0 and 1"):
        mixed.predict_proba()


def test_a_table_brings_its_kinds():
    values, kinds, _ = planted(KINDS)
    model = BiSSLB(5).fit(as_table(values, kinds))
    assert model.kinds_ == kinds
    np.testing.assert_array_equal(model.A_, BiSSLB(5, kinds=kinds).fit(values).A_)
    assert model.set_params(warm_start=True).fit(as_table(values, kinds)).rows_.tolist() == [IN_BLOCK.tolist()]


def test_new_rows_are_placed_by_name_alone_and_after_storing(mixed, tmp_path):
    values = planted(KINDS)[0]
    new = frame_of(values).iloc[:30, ::-1]
    save(mixed, tmp_path / "model.npz")
    loadings = load(tmp_path / "model.npz").transform(new)
    np.testing.assert_allclose(loadings, mixed.loadings().rows[:30], rtol=0.05)
    np.testing.assert_allclose(mixed.transform(new.iloc[5:6]), loadings[5:6], rtol=1e-3)
    with pytest.warns(UserWarning, match="count as missing"):
        np.testing.assert_array_equal(mixed.memberships(new.iloc[:, 10:])[:, 0], IN_BLOCK[:30])


@pytest.mark.parametrize("settings", [{}, {"transpose": True}, {"membership": "sign"}, {"membership": "slab"}], ids=str)
def test_a_model_of_ones_from_an_earlier_release_places_unseen_rows(settings):
    sizes = {"n_rows": 200, "n_columns": 150, "n_biclusters": 2, "row_sizes": (30, 40), "column_sizes": (25, 30)}
    values, truth = simulation_one(0.03, **sizes, shuffle=True, random_state=3)
    model = BiSSLB(6, init="varimax", **settings).fit(values[:140])
    for name in ("kinds_", "kinds_note_", "categories_", "encoding_", "nu_", "dispersions_"):
        delattr(model, name)
    assert np.mean(model.memberships(values[:140]) == model.rows_.T) > 0.98
    assert np.mean(model.memberships(values[140:]).any(axis=1) == truth.rows[:, 140:].any(axis=0)) > 0.95


def test_uneven_columns_bring_the_advice_of_offsets_which_then_helps():
    rng, in_columns = np.random.default_rng(0), np.arange(120) % 4 == 0
    values = rng.random((160, 120)) < expit(rng.normal(-2, 2, 120).clip(-3, 0.5) + 4 * np.outer(IN_BLOCK, in_columns))
    with pytest.warns(ColumnOffsetsWarning, match="column_offsets=True"):
        BiSSLB(5).fit(values)
    with warnings.catch_warnings(action="error", category=ColumnOffsetsWarning):
        assert BiSSLB(5, column_offsets=False).fit(values).nu_ is None
        model = BiSSLB(5, column_offsets=True).fit(values)
    assert score((IN_BLOCK[None], in_columns[None]), model.biclusters_).cs > 0.85
    np.testing.assert_allclose(model.predict_proba().mean(axis=0), values.mean(axis=0), atol=0.02)


def test_binary_kinds_are_the_papers_model():
    values = planted(["binary"])[0]
    np.testing.assert_array_equal(BiSSLB(5, kinds=["binary"] * 60).fit(values).A_, BiSSLB(5).fit(values).A_)


@pytest.mark.parametrize("setting", [{"transpose": True}, {"update_order": "r_package"}, {"init": "paper"}], ids=str)
def test_settings_of_the_papers_model_alone_are_refused(setting):
    with pytest.raises(InputError, match=f"{next(iter(setting))}=.* is for the paper's model"):
        BiSSLB(kinds="count", **setting).fit(np.eye(4))


def test_biclusters_come_in_the_order_of_their_evidence():
    rng = np.random.default_rng(0)
    means = np.full((120, 100), 2.0)
    means[:, :20] = 50
    means[:30, :20] *= 2  # a small effect on deep counts says more than a large one on shallow counts
    means[60:80, 40:55] *= 4
    model = BiSSLB(4, kinds="count").fit(rng.poisson(means))
    rows, columns = model.loadings()
    first, second = np.linalg.norm(rows, axis=0) * np.linalg.norm(columns, axis=0)
    assert model.rows_[0, :30].all()
    assert first < second
