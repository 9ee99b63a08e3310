import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from bisslb import InputError
from bisslb.validation import as_cells

VALUES = np.array([[1, 0, np.nan], [0, 1, 1]])


@pytest.mark.parametrize(
    "form",
    [
        VALUES,
        VALUES.tolist(),
        VALUES.astype(">f4"),
        np.ma.masked_invalid(VALUES),
        sparse.csc_matrix(VALUES),
        pd.DataFrame(VALUES).astype("boolean"),
    ],
)
def test_every_form_gives_the_same_cells(form):
    ones, missing = as_cells(form)
    assert ones.toarray().tolist() == [[True, False, False], [False, True, True]]
    assert missing.toarray().tolist() == [[False, False, True], [False, False, False]]


def test_a_sparse_input_is_left_as_it_was():
    matrix = sparse.csr_array((np.array([1.0, 0.0]), [1, 0], [0, 2]), shape=(1, 2))
    assert as_cells(matrix).ones.nnz == 1
    assert matrix.indices.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("values", "message"), [([[0, 1], [2, 0]], r"cell \[1, 0\] is 2"), ([0, 1], "shape"), ([["a"]], "0, 1 and NaN")]
)
def test_other_input_is_refused_with_its_place(values, message):
    with pytest.raises(InputError, match=message):
        as_cells(values)


@pytest.mark.parametrize(
    ("values", "symmetric"),
    [
        ([[0, 1, 0], [1, 0, 1], [0, 1, 1]], True),
        ([[0, 1, 0], [1, 0, np.nan], [np.nan, 1, 0]], True),
        ([[0, 1, 0], [1, 0, 0], [0, 1, 0]], False),
        ([[0, 1, 0], [1, 0, 0]], False),
        ([[0, np.nan], [1, 0]], False),
        (np.eye(3), False),
    ],
)
def test_symmetry_needs_a_link_and_forgives_gaps(values, symmetric):
    assert as_cells(values).is_symmetric == symmetric
