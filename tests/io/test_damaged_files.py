"""Any bytes give a matrix or an InputError, and soon."""

import time
from collections import Counter
from itertools import islice

import pytest
from fuzz_readers import trials

from bisslb import InputError, read_matrix

HUGE = "9" * 5000  # more digits than int() takes
GAP = " " * 60_000
BIOM = '{"matrix_type": "sparse", "rows": [{"id": "a"}], "columns": [{"id": "b"}], "data": %s}'
REFUSED = {
    "mothur titles apart": ("label\t\t\tGroup\tnumOtus\tOtu1\n0.03\tA\t1\t4\n", {}, "no mothur header"),
    "BIOM position too large": (BIOM % "[[1e200, 0, 1]]", {}, "position is not in a 1 × 1 matrix"),
    "BIOM position a fraction": (BIOM % "[[0.5, 0, 1]]", {}, "position is not in a 1 × 1 matrix"),
    "BIOM value too large": (BIOM % f"[[0, 0, {'9' * 400}]]", {}, "not a valid BIOM"),
    "BIOM nested too deeply": (BIOM % ("[" * 100_000), {}, "not a valid BIOM"),
    "npy header of 4 GB": (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{}", {}, "valid .npy header"),
    "huge count or node": (f"a,{HUGE}\nb,7\n", {}, "edge list or a table"),
    "huge node on both sides": (f"{HUGE} 5\n7 {HUGE}\n", {"format": "edges"}, "in both columns"),
    "huge ARFF index": (f"@relation r\n@attribute a real\n@data\n{{{HUGE} 1}}\n", {}, "indices below 1"),
    "gap in a row of digits": (f"a 0101\nb{GAP}0.5\n", {"format": "digits"}, "does not end in a row of digits"),
    "gap in an ARFF cell": (f"@relation r\n@attribute a real\n@data\n1{GAP}x,'y'\n", {}, "2 value"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_the_cause(write, case):
    content, options, cause = REFUSED[case]
    start = time.process_time()
    with pytest.raises(InputError, match=cause):
        read_matrix(write(content), **options)
    assert time.process_time() - start < 2


@pytest.mark.parametrize("header", [f"{'1' * 40}x {'2' * 40}y c", f"{GAP}a b c"], ids=["digits", "gap"])
def test_odd_titles_are_read(write, header):
    assert read_matrix(write(f"{header}\n0 1 1\n1 0 1\n1 1 0\n")).shape == (3, 3)


def test_a_short_run_of_the_fuzzer(tmp_path):
    outcomes = Counter(trial.outcome for trial in islice(trials(0, tmp_path), 1500))
    assert outcomes.keys() == {"read", "refused"}
