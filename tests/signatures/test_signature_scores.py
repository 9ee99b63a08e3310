from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from bisslb import InputError
from bisslb.metrics import mean_matched_cosine, nearest_references, signature_f1


@pytest.mark.parametrize("seed", range(10))
def test_scores_equal_those_of_the_best_of_all_matchings(seed):
    rng = np.random.default_rng(seed)
    true, found = rng.random((4, 3)), 7 * rng.random((5, 3))
    similarity = 1 - cdist(true, found, "cosine")
    matchings = np.array([similarity[range(4), list(order)] for order in permutations(range(5), 4)])
    assert signature_f1(true, found) == pytest.approx(2 * (matchings >= 0.9).sum(axis=1).max() / 9)
    assert signature_f1(found, true, 0.95) == pytest.approx(2 * (matchings >= 0.95).sum(axis=1).max() / 9)
    assert mean_matched_cosine(true, found) == pytest.approx(matchings.mean(axis=1).max())


def test_nothing_found_scores_nothing():
    assert signature_f1(np.eye(3), np.zeros((0, 3))) == 0
    assert np.isnan(mean_matched_cosine(np.eye(3), np.zeros((0, 3))))


def test_the_nearest_reference_goes_by_the_channels_names():
    reference = pd.DataFrame([[1, 0], [0, 1]], index=["first", "second"], columns=["A[C>A]A", "A[C>T]G"])
    found = pd.DataFrame([[4, 3]], index=["S1"], columns=["ACGT", "ACAA"])
    assert nearest_references(found, reference).loc["S1"].tolist() == ["second", pytest.approx(0.8)]
    with pytest.raises(InputError, match="in only one of them"):
        nearest_references(found.rename(columns={"ACGT": "other"}), reference)
