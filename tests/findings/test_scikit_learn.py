"""scikit-learn's estimator checks. They feed any real numbers, which every method refuses, so a shim makes them 0/1."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.utils.estimator_checks import check_estimator

from bisslb import validation
from bisslb.fitting import build_estimator

EXPECTED_FAILURES = {
    "check_complex_data": "complex numbers are refused, but in our own words",
    "check_estimators_empty_data_messages": "an empty matrix is refused, but in our own words",
    "check_dtype_object": "a cell that is no number raises InputError, a ValueError, where a TypeError is wanted",
}
PASS_NEW_ROWS = dict.fromkeys(
    [
        "check_dict_unchanged",
        "check_estimator_sparse_array",
        "check_estimator_sparse_matrix",
        "check_estimators_dtypes",
        "check_estimators_pickle",
        "check_estimators_unfitted",
        "check_fit2d_predict1d",
        "check_fit_idempotent",
        "check_methods_sample_order_invariance",
        "check_methods_subset_invariance",
        "check_n_features_in_after_fitting",
    ],
    "predict_proba is for the fitted matrix, and takes no X",
)
OF_THE_SEARCH = {
    "check_estimator_sparse_array": "it takes whatever has predict_proba for a classifier",
    "check_estimator_sparse_matrix": "it takes whatever has predict_proba for a classifier",
    "check_fit2d_predict1d": "a vector is refused, but in our own words",
}
OF_BISSLB = PASS_NEW_ROWS | {"check_fit2d_predict1d": OF_THE_SEARCH["check_fit2d_predict1d"]}
ALSO_EXPECTED = {"bisslb": OF_BISSLB, "gbc": PASS_NEW_ROWS, "bisslb_search": OF_THE_SEARCH}


@pytest.fixture
def any_numbers(monkeypatch):
    values_of = validation.values_of

    def as_binary(X):
        values = values_of(X)
        if values.dtype.kind == "c":
            return values
        values = sparse.csr_array(values, copy=True) if sparse.issparse(values) else np.array(values)
        stored = values.data if sparse.issparse(values) else values
        finite = np.isfinite(stored)
        stored[finite] = np.floor(3.0 * stored[finite]) % 2
        return values

    monkeypatch.setattr(validation, "values_of", as_binary)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.usefixtures("any_numbers")
@pytest.mark.parametrize("method", ["bisslb_search", "bisslb", "bibit", "bimax", "ibbig", "gbc"])
def test_only_the_expected_checks_fail(method):
    results = check_estimator(build_estimator(method), on_fail=None)
    failed = {result["check_name"]: result["exception"] for result in results if result["status"] == "failed"}
    assert failed.keys() == (EXPECTED_FAILURES | ALSO_EXPECTED.get(method, {})).keys(), failed
    for name, reason in ALSO_EXPECTED.get(method, {}).items():
        if reason == PASS_NEW_ROWS[name]:
            assert "predict_proba() takes 1 positional" in str(failed[name].__cause__ or failed[name])
    assert sum(result["status"] == "passed" for result in results) > 20
