import gzip
import io
import pickle

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from scipy import sparse

from bisslb import InputError, read_matrix

VALUES = np.array([[1, 0, 1], [0, np.nan, 1]])
BANNER = "%%MatrixMarket matrix coordinate integer general\n"


def saved(save, *arrays, **named):
    buffer = io.BytesIO()
    save(buffer, *arrays, **named)
    return buffer.getvalue()


def dense(matrix):
    return matrix.values.toarray() if sparse.issparse(matrix.values) else matrix.values


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("save", "values", "format"),
    [
        *((np.save, VALUES.astype(kind), "npy") for kind in ["<f8", ">f4", "f2"]),
        (np.save, np.asfortranarray(VALUES), "npy"),
        (np.savez, VALUES, "npz"),
        (np.savez_compressed, VALUES, "npz"),
        *(
            (sparse.save_npz, sparse.coo_array(VALUES).asformat(kind), "npz")
            for kind in ["csr", "csc", "coo", "bsr", "dia"]
        ),
        (sparse.save_npz, sparse.csr_matrix(VALUES), "npz"),
        (scipy.io.mmwrite, VALUES, "mtx"),
        (scipy.io.mmwrite, sparse.coo_array(VALUES), "mtx"),
    ],
)
def test_what_numpy_and_scipy_write(write, pack, save, values, format):
    matrix = read_matrix(write(pack(saved(save, values))))
    assert_array_equal(dense(matrix), VALUES)
    assert (matrix.format, sparse.issparse(matrix.values)) == (format, sparse.issparse(values))
    assert matrix.row_names == ["row1", "row2"]


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize(("symmetry", "sign"), [("symmetric", 1), ("skew-symmetric", -1)])
@pytest.mark.parametrize("threshold", [-2, 0, 3])
def test_symmetric_matrix_market_with_a_threshold(write, kind, symmetry, sign, threshold):
    half = np.random.default_rng(0).integers(-3, 4, size=(5, 5))
    values = half + sign * half.T
    path = write(saved(scipy.io.mmwrite, kind(values), symmetry=symmetry))
    assert_array_equal(dense(read_matrix(path, threshold=threshold)), values > threshold)


def test_a_pattern_with_comments_and_a_repeat(write):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\r\n% note\r\n\r\n2 2 3\r\n2 1\r\n% more\r\n2 2\r\n2 1 "
    assert dense(read_matrix(write(text))).tolist() == [[0, 1], [1, 1]]
    assert dense(read_matrix(write(BANNER + "1 2 0\n"))).tolist() == [[0, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "2 2 2\n1 1 1\n2 1 0.5\n", r"line 4 \(row 2, column 1\): 0.5 is not.*--threshold"),
        (BANNER + "2 2 2\n1 1 1\n0 1 1\n", "line 4: the position is not in"),
        (BANNER + "2 2 2\n1 1 1\n2 1\n", "line 4: expected 3"),
        (BANNER + "2 2 2\n1 1 1\n", "declares 2 entries but holds 1"),
        (BANNER + "2 2 1\n1 1 1\n2 2 1\n", "declares 1 entries but holds more"),
        (BANNER, "expected the matrix's size"),
        (BANNER.replace("integer", "complex") + "1 1 0\n", "complex"),
        (saved(np.save, np.array([[0, 1], [3, 0]])), "row 2, column 1: 3 is not"),
        (saved(np.save, np.zeros(3)), "two dimensions"),
        (saved(np.save, np.zeros((0, 3))), "no cells"),
        (saved(np.save, np.array([["a"]])), "not real numbers"),
        (saved(np.save, VALUES)[:-8], "cut short"),
        (saved(np.save, VALUES)[:30], "header"),
        (saved(np.savez, VALUES)[:-30], "damaged"),
        (saved(sparse.save_npz, sparse.csr_array([[0, 0], [0, 7]])), "row 2, column 2: 7 is not"),
        (saved(np.savez, format="csr", shape=[1, 2], data=[1], indices=[99], indptr=[0, 1]), "not a valid SciPy"),
        (saved(np.savez, a=VALUES, b=VALUES), r"several matrices.*--array \(array=\)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "binary",
)
def test_flawed_arrays_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(content))


def test_an_npz_array_by_name_with_its_names(write):
    path = write(saved(np.savez, a=VALUES * 0, b=VALUES, row_names=["x", "y"], column_names=[b"p", b"q", b"r"]))
    matrix = read_matrix(path, array="b")
    assert_array_equal(matrix.values, VALUES)
    assert (matrix.row_names, matrix.column_names) == (["x", "y"], ["p", "q", "r"])


def test_nothing_is_unpickled(write, tmp_path):
    class LeavesAMark:
        def __reduce__(self):
            return open, (str(tmp_path / "mark"), "w")

    objects = np.array([[LeavesAMark()]])
    for content in [
        pickle.dumps(objects),
        saved(np.save, objects),
        saved(np.savez, objects),
        saved(np.savez, format="csr", shape=[1, 1], data=objects[0], indices=[0], indptr=[0, 1]),
    ]:
        with pytest.raises(InputError, match="never opened"):
            read_matrix(write(content))
    assert read_matrix(write(saved(np.savez, x=[[1]], row_names=objects[0]))).row_names == ["row1"]
    assert not (tmp_path / "mark").exists()
