"""What holds for every format: options, limits, damaged files and light imports."""

import gzip
import io
import os
import subprocess
import sys
import threading
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from bisslb import InputError, read_matrix
from bisslb.io import FORMATS, _limits

TABLE = "id,a,b\nr,1,0\ns,0,1\n"


def npy_header(shape):
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(buffer, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return buffer.getvalue()


def npz(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            with archive.open(f"{name}.npy", "w") as member:
                member.write(content) if isinstance(content, bytes) else np.save(member, content)
    return buffer.getvalue()


HAPMAP = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"
VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
TOO_BIG = {
    "mtx sides": "%%MatrixMarket matrix coordinate pattern general\n2000000000 2 1\n1 1\n",
    "mtx entries": "%%MatrixMarket matrix coordinate pattern general\n9 9 99999999999\n1 1\n",
    "mtx array": "%%MatrixMarket matrix array real general\n100000 100000\n1\n",
    "npy": npy_header((100_000, 100_000)),
    "npy gzipped": gzip.compress(npy_header((100_000, 100_000))),
    "npz": npz(x=npy_header((100_000, 100_000))),
    "npz sides": npz(format="coo", shape=[2**40, 2], data=[1], row=[0], col=[0]),
    "npz entries": npz(format="coo", shape=[2, 2], data=npy_header((10**10,)), row=[0], col=[0]),
    "table": gzip.compress((("0," * 1999 + "1\n") * 300 + "0\n" * 300_000).encode()),
    "hapmap": HAPMAP + " S" * 20_000 + "\n" + "rs1\n" * 30_000,
}


@pytest.mark.parametrize("kind", TOO_BIG)
def test_a_size_past_the_limit_is_refused_before_memory_is_taken(write, kind):
    path = write(TOO_BIG[kind])
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="past the limit"):
            read_matrix(path)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_vcf_is_counted_as_it_is_read(write, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_DENSE_CELLS", 5)
    with pytest.raises(InputError, match="past the limit"):
        read_matrix(write(VCF + "\tS\tT\n" + "1\t1\t.\tA\tG\t.\t.\t.\tGT\t0/0\t0/1\n" * 3))


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_LINE_LENGTH"])
def test_text_that_unpacks_too_far(write, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 10_000)
    with pytest.raises(InputError, match="limit of 10,000"):
        read_matrix(write(gzip.compress(b"0," * 10_000)))


def test_huge_sparse_inputs_stay_sparse(tmp_path):
    at = np.arange(50_000)
    expected = sparse.csr_array((np.ones(len(at)), (at, at * 7 % len(at))))
    sparse.save_npz(tmp_path / "a.npz", expected)
    scipy.io.mmwrite(tmp_path / "a.mtx", expected)
    (tmp_path / "a.txt").write_text("".join(f"r{i} c{i * 7 % len(at)}\n" for i in at))
    for name in ("a.npz", "a.mtx"):
        assert (read_matrix(tmp_path / name).values != expected).nnz == 0
    edges = read_matrix(tmp_path / "a.txt")
    assert (edges.shape, edges.values.nnz) == (expected.shape, len(at))
    with pytest.raises(InputError, match="past the limit"):
        read_matrix(tmp_path / "a.npz", threshold=-1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "csv2"}, "must be one of 'table'"),
        ({"treshold": 1}, "unknown reading option 'treshold'"),
        ({"threshold": float("nan")}, "finite number"),
        ({"header": "maybe"}, "true or false"),
        ({"skip_rows": -1}, "whole number"),
        ({"separator": "ab"}, "one character"),
        ({"encoding": "rot13"}, "text encoding"),
        ({"taxa": "human"}, "taxonomy numbers"),
        ({"isoforms": False}, "does not apply to the format 'table'"),
        ({"sheet": "a"}, "not an xlsx"),
    ],
)
def test_bad_options(write, options, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(TABLE), **options)


@pytest.mark.parametrize("format", [name for name in FORMATS if name not in ("table", "edges")])
def test_the_wrong_format_is_an_input_error(write, format):
    if format == "vcf":
        pytest.importorskip("cyvcf2")
    with pytest.raises(InputError, match="input"):
        read_matrix(write(TABLE), format)


def test_files_that_cannot_be_read(write, tmp_path):
    for path, message in [
        (tmp_path / "absent", "absent: no such file"),
        (tmp_path, "is a folder"),
        (write(gzip.compress(TABLE.encode())[:-9], "cut"), "cut short"),
        (write(bytes(range(256)), "binary"), "binary data"),
        (write(b"\xd0\xcf\x11\xe0\xa1", "old"), "save it as .xlsx"),
    ]:
        with pytest.raises(InputError, match=message):
            read_matrix(path)


def test_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[TABLE], daemon=True).start()
    assert read_matrix(tmp_path / "pipe").values.tolist() == [[1, 0], [0, 1]]


PIECES = ["0", "1", "2", "NA", "a", "id", "AG", "0.5", ",", ",", ";", "\t", " ", "\n", "\n", '"', "#", "rs1"]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.sampled_from([None, "table", "edges", "genotypes"])
)
def test_any_text_gives_a_matrix_or_a_one_line_error(tmp_path_factory, text, format):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_text(text)
    try:
        matrix = read_matrix(path, format)
    except InputError as error:
        assert str(error).startswith(str(path))
        assert "\n" not in str(error)
    else:
        assert matrix.shape == (len(set(matrix.row_names)), len(set(matrix.column_names)))


def test_every_format_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
    assert [name for name in FORMATS if f"`{name}`" not in page] == []


def test_reading_imports_nothing_heavy(write):
    code = (
        "import sys, bisslb.io.options; assert 'numpy' not in sys.modules; bisslb.io.read_matrix(sys.argv[1]); "
        "print([name for name in ('sklearn', 'numba', 'pandas', 'openpyxl') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code, write(TABLE)], text=True) == "[]\n"
