"""Tables whose making could pass for groups: normalised counts, copied columns, dummies and codes."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score as ari
from valued_noise import amounts, valued_noise

from bisslb import BiSSLBSearch, load, read_matrix, save
from bisslb.model.search.amounts import as_counts, form_of_counts
from bisslb.values import as_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FORMS = {
    "estimated": lambda counts: counts * np.random.default_rng(0).uniform(0.95, 1, counts.shape),
    "proportions": lambda counts: counts / counts.sum(axis=1, keepdims=True),
    "log1p": lambda counts: np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True)),
    "log2": lambda counts: np.log2(1 + 1e6 * counts / counts.sum(axis=1, keepdims=True)).round(4),
}


def planted_counts():
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=150)
    means = rng.lognormal(1, 1, 200) * np.where(labels[:, None] == np.arange(200) // 15, 4, 1)
    return rng.poisson(rng.gamma(3, means / 3) * rng.lognormal(0, 0.8, (150, 1))), labels


def fitted(X, kinds="auto"):
    return BiSSLBSearch(kinds=kinds, random_state=0).fit(X)


def test_noise_in_another_form_than_counts_gives_no_groups():
    assert sum(fitted(amounts(seed, 300).values, "continuous").n_biclusters_ > 0 for seed in range(20)) <= 1


@pytest.mark.parametrize("form", FORMS)
def test_groups_are_found_in_such_forms_and_new_rows_are_taken_alike(form, tmp_path):
    counts, labels = planted_counts()
    with pytest.warns(UserWarning, match="look like normalised, logged or estimated counts"):
        save(fitted(values := FORMS[form](counts)), tmp_path / "model.npz")
    assert ari(labels, load(tmp_path).row_labels_) > 0.95
    assert ari(labels[:20], load(tmp_path).predict(values[:20])) == 1
    table = as_table(values, "continuous")
    recovered = as_counts(table, *form_of_counts(table)).toarray()
    assert np.mean(np.isclose(recovered, counts, rtol=0.06).all(axis=1)) > 0.9


@pytest.mark.parametrize("digits", [1, 2, 8])
def test_measurements_are_not_taken_for_counts(digits):
    tables = (np.abs(valued_noise("continuous", seed, 300).values).round(digits) for seed in range(30))
    assert not any(form_of_counts(as_table(values, "continuous")) for values in tables)


def clinic():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {"ldl": rng.normal(3, 1, 200), "sex": rng.choice(["f", "m"], 200), "bmi": rng.normal(25, 4, 200)}
    )


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (clinic().eval("mg = 38.7 * ldl"), "'ldl' and column 'mg' say nearly the same"),
        (clinic().eval("male = sex == 'm'"), "'sex' and column 'male' say nearly the same"),
        (clinic().assign(bmi=lambda own: own["bmi"].mask(own["ldl"] > 4, -999)), "'bmi' has -999"),
        (pd.get_dummies(clinic()[["sex"]].assign(site=["a", "b", "c", "d"] * 50)), "2 sets of columns.*'sex'"),
        (clinic()[:8], "under 12 rows"),
        (planted_counts()[0][:, :12], "12 counts are taken as parts"),
        (np.vstack([planted_counts()[0], np.zeros((3, 200))]), "3 rows have no counts"),
    ],
)
def test_what_may_mislead_gets_a_warning(table, doubt):
    with pytest.warns(UserWarning, match=doubt):
        fitted(table)


def test_a_frame_of_the_fitted_file_is_read_as_the_file_was(tmp_path):
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=120)
    calls = pd.DataFrame(rng.binomial(2, rng.beta(2, 1, (3, 150))[labels])).add_prefix("rs").rename("s{}".format)
    mixed = clinic().assign(smoker=lambda own: np.where(own["ldl"] > 3, "yes", "no")).rename("p{}".format)
    for frame in (calls, mixed):
        frame.to_csv(tmp_path / "table.csv", index_label="id")
        matrix = read_matrix(tmp_path / "table.csv", kinds="auto")
        model = fitted(matrix, None)
        np.testing.assert_allclose(
            model._new_rows(frame).ones.toarray(), model._new_rows(matrix).ones.toarray(), atol=1e-5
        )
