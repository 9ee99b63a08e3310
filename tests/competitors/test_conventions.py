import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from competitor_runs import listed, matrix
from numba import njit
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils import estimator_checks

import bisslb
from bisslb import InputError, competitors
from bisslb.competitors import GBC, BiBit, Bimax, IBBiG
from bisslb.competitors._vector_math import exp, log

PLANTED = matrix("planted_60x100")
MODELS = [Bimax(), BiBit(), BiBit(noise=1), IBBiG(5, random_state=0), GBC(5, max_iter=30, random_state=0)]


@pytest.fixture(params=MODELS, ids=repr)
def model(request):
    return clone(request.param)


def test_scikit_learn_conventions(model):
    for check in (
        "no_attributes_set_in_init",
        "parameters_default_constructible",
        "get_params_invariance",
        "set_params",
    ):
        getattr(estimator_checks, f"check_{check}")(type(model).__name__, model)
    with pytest.raises(NotFittedError):
        model.cell_scores()
    params = model.get_params()
    assert model.fit(PLANTED) is model
    assert model.get_params() == params
    assert model.rows_.dtype == model.columns_.dtype == bool
    assert model.get_submatrix(0, PLANTED).shape == model.get_shape(0)
    assert listed(pickle.loads(pickle.dumps(model)).biclusters_) == listed(model.biclusters_)


def test_every_kind_of_input_gives_the_same_result(model):
    expected = listed(model.fit(PLANTED).biclusters_)
    assert expected
    for convert in (sparse.csc_matrix, sparse.coo_array, pd.DataFrame, np.asfortranarray, np.ndarray.tolist):
        assert listed(model.fit(convert(PLANTED)).biclusters_) == expected


def test_a_fit_can_be_saved(model, tmp_path):
    bisslb.save(model.fit(PLANTED), tmp_path / "model.npz")
    np.testing.assert_array_equal(bisslb.load(tmp_path / "model.npz").cell_scores(), model.cell_scores())


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (7, 1), (2, 2), (3, 64), (64, 3)])
def test_tiny_and_constant_matrices(model, shape):
    assert model.fit(np.zeros(shape)).n_biclusters_ == 0
    for Y in (np.zeros(shape), np.ones(shape), np.eye(*shape)):
        assert model.fit(Y).biclusters_.shape == model.cell_scores().shape == shape
        assert np.isfinite(model.cell_scores()).all()


def test_bad_input_is_refused(model):
    with pytest.raises(InputError, match="missing"):
        model.fit([[1, np.nan], [0, 1]])
    with pytest.raises(ValueError, match="max_biclusters"):
        model.set_params(max_biclusters=0).fit(PLANTED)


@pytest.mark.parametrize("method", [IBBiG, GBC])
def test_progress_is_shown_only_on_request(method, capsys):
    method(2, random_state=0).fit(PLANTED)
    assert capsys.readouterr() == ("", "")
    method(2, random_state=0, verbose=True).fit(PLANTED)
    assert "%" in capsys.readouterr().err


def test_one_method_does_not_import_the_others():
    code = "import sys; from bisslb.competitors import Bimax; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    methods = {f"bisslb.competitors.{name.lower()}" for name in competitors.__all__}
    assert methods.intersection(loaded) == {"bisslb.competitors.bimax"}


def test_vectorisable_exp_and_log_match_numpy():
    @njit
    def both(powers):
        return [exp(x) for x in powers], [log(np.exp(x)) for x in powers]

    powers = np.concatenate([np.linspace(-699, 699, 2001), np.linspace(-1, 1, 2001)])
    exps, logs = both(powers)
    np.testing.assert_allclose(exps, np.exp(powers), rtol=1e-15)
    np.testing.assert_allclose(logs, powers, rtol=1e-15, atol=1e-15)
