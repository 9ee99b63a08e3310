"""The levels of a category exclude each other, and that is no finding."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, describe, read_matrix

pytestmark = pytest.mark.filterwarnings("ignore:.*duplicates")


def survey(folder, seed, n_kinds=1):
    """Answers with 2 to 6 choices, and some gaps, beside up to 30 questions of yes or no; and each row's kind."""
    rng = np.random.default_rng(seed)
    kinds, answers = rng.integers(n_kinds, size=rng.integers(200, 600)), {}
    for question in range(rng.integers(3, 12) if n_kinds == 1 else 20):
        chances = rng.dirichlet(np.full(rng.integers(2, 7), 2 if n_kinds == 1 else 0.4), n_kinds)[kinds]
        choices = (rng.random((len(kinds), 1)) > chances.cumsum(axis=1)).sum(axis=1)
        answers[f"q{question}"] = pd.Series(choices).map("a{}".format).mask(rng.random(len(kinds)) < 0.02)
    answers |= {f"yes{j}": (rng.random(len(kinds)) < rng.uniform(0.1, 0.6)).astype(int) for j in range(seed % 3 * 15)}
    pd.DataFrame(answers).rename("p{}".format).to_csv(folder / "survey.csv", index_label="id", na_rep="NA")
    return read_matrix(folder / "survey.csv", one_hot="q*", name_column="id"), kinds


def test_independent_questions_give_no_groups(tmp_path):
    found = [BiSSLBSearch(random_state=0).fit(survey(tmp_path, seed)[0]).n_biclusters_ for seed in range(20)]
    assert np.count_nonzero(found) <= 1


@pytest.mark.parametrize("seed", [0, 1])
def test_kinds_of_people_are_found_predicted_and_checked_as_for_any_ones(tmp_path, seed):
    matrix, kinds = survey(tmp_path, seed, n_kinds=3)
    model = BiSSLBSearch(random_state=0).fit(matrix)
    assert ari(kinds, model.row_labels_) > 0.95
    assert ari(model.predict(matrix), model.row_labels_) > 0.98
    values = pd.DataFrame(matrix.values)
    rates = values.groupby(kinds).transform("mean").to_numpy()
    for probabilities in (model.predict_proba(), model.predict_proba(matrix)):
        assert np.abs(probabilities - rates).mean() < 0.04
    assert model.predict_cells([3], [1])[0] == pytest.approx(model.predict_proba()[3, 1])
    findings = describe(model, matrix, shuffles=2, stability=2)
    assert findings.shuffles["n_biclusters"] == [0, 0]
    assert findings.main_groups["stability"].min() == 1
    first, second = (findings.pairs[title].str.split("=").str[0] for title in ("first", "second"))
    assert (first != second).all()
