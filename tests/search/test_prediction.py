import numpy as np
import pytest
from nested_groups import f1, nested
from scipy import sparse
from scipy.special import expit, logsumexp
from scipy.stats import norm

from bisslb import BiSSLBSearch, InputError, load, save
from bisslb.model.search import prediction
from bisslb.model.search.new_rows import _shift
from bisslb.validation import as_cells


@pytest.fixture(scope="module")
def grouped():
    """A model of the first 200 rows, and the other rows with their probabilities and groups."""
    values, rates, groups, _ = nested(2, n_rows=300)
    model = BiSSLBSearch(random_state=0).fit(values[:200])
    return model, values[200:], rates[200:], groups[f1(groups[:, :200], model.rows_).argmax(axis=0), 200:]


@pytest.fixture(scope="module")
def blocks():
    rng = np.random.default_rng(0)
    rows, columns = rng.random((4, 200)) < 0.13, rng.permutation(150) // 22 == np.arange(4)[:, None]
    values = (rng.random((200, 150)) < np.where(rows.T @ columns, 0.9, 0.1)).astype(float)
    model = BiSSLBSearch(random_state=0).fit(values[:140])
    return model, values, rows[f1(rows[:, :140], model.rows_).argmax(axis=0), 140:]


def test_an_offset_is_summed_out_as_by_quadrature():
    rng = np.random.default_rng(0)
    logits, offsets = rng.integers(-90, 20, 200) / 32, np.linspace(-4, 4, 801)
    values = (rng.random((5, 200)) < expit(logits + rng.normal(0, 0.7, (5, 1)))).astype(float)
    values[rng.random(values.shape) < 0.1] = np.nan
    cells = logits + offsets[:, None, None]
    weights = np.nansum(values * cells - np.logaddexp(0, cells), axis=2) + norm.logpdf(offsets, 0.2, 0.7)[:, None]
    shift = _shift(as_cells(values), logits, np.full(5, 0.2), 0.7)
    assert shift.value == pytest.approx(offsets[weights.argmax(axis=0)], abs=0.03)
    assert shift.log_likelihood - np.log(0.7) == pytest.approx(logsumexp(weights, axis=0) + np.log(0.01), abs=0.15)


def test_new_rows_join_their_groups_even_with_half_the_columns_missing(grouped, tmp_path):
    model, values, rates, groups = grouped
    save(model, tmp_path / "model.npz")
    memberships = load(tmp_path).transform(values)
    assert ((memberships > 0.5) == groups.T).mean() > 0.99
    assert memberships[:, :2].sum(axis=1) == pytest.approx(1)
    np.testing.assert_allclose(model.transform(sparse.csr_array(values[:3])), memberships[:3], atol=1e-9)
    halved = np.where(np.arange(300) % 2, values, np.nan)
    assert ((model.transform(halved) > 0.5) == groups.T).mean() > 0.95
    assert np.abs(model.predict_proba(halved) - rates)[:, ::2].mean() < 0.06


def test_a_row_with_no_data_gets_the_groups_shares(grouped):
    model = grouped[0]
    assert model.transform(np.full((1, 300), np.nan))[0] == pytest.approx(model.rows_.mean(axis=1), abs=0.02)


def test_new_rows_mark_groups_of_columns():
    values, rates, groups, effects = nested(3, n_columns=400)
    model = BiSSLBSearch(random_state=0).fit(values.T[:300])
    marks = model.transform(values.T[300:])[:, f1(groups, model.columns_)[2].argmax()]
    differences = np.abs(effects[2] - effects[3])[300:]
    assert marks[differences > 1.5].mean() > 0.8
    assert (marks[differences == 0] > 0.8).mean() < 0.05
    assert np.abs(model.predict_proba(values.T[300:]) - rates.T[300:]).mean() < 0.05


def test_new_rows_join_their_blocks(blocks):
    model, values, rows = blocks
    assert (model.n_biclusters_, model.graded_.any()) == (4, False)
    np.testing.assert_array_equal(model.transform(values[140:]) > 0.5, rows.T)
    inside = rows.T @ model.columns_
    assert np.abs(model.predict_proba(values[140:]) - np.where(inside, 0.9, 0.1)).mean() < 0.02


def test_chosen_cells_and_top_links_agree_with_the_whole_array(blocks, grouped, monkeypatch):
    monkeypatch.setattr(prediction, "_PIECE", 1000)
    for model, values in ((blocks[0], blocks[1][:140]), (grouped[0], nested(2, n_rows=300)[0][:200])):
        whole, rows, columns = model.predict_proba(), np.arange(-1, 140)[:, None], np.arange(0, 150, 3)
        np.testing.assert_allclose(model.predict_cells(rows, columns), whole[rows, columns])
        links = model.top_links(values, 25)
        np.testing.assert_allclose(links.probabilities, np.sort(whole[values == 0])[:-26:-1])
        np.testing.assert_allclose(whole[links.rows, links.columns], links.probabilities)
        assert not values[links.rows, links.columns].any()


def test_wrong_shapes_and_positions_are_explained(blocks):
    model, values, _ = blocks
    for call, message in [
        (lambda: model.transform(values[:, :9]), "9 features.*150"),
        (lambda: model.predict_cells([140], [0]), "no row 140"),
        (lambda: model.predict_cells([0], ["CD3E"]), "columns must be given by position"),
        (lambda: model.top_links(values), "140 rows, not 200"),
        (lambda: model.top_links(values[:140], 0), "1 or more"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
