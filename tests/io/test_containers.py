"""Names, indexes and odd columns, as other programs store them."""

import json
import re
import struct
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from reading_helpers import CONTAINERS, dense, ones_of, text_of
from scipy import sparse

from bisslb import InputError, read_matrix
from bisslb.io import files_beside

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EXPECTED = json.loads((CONTAINERS / "expected.json").read_text())
LIBRARIES = {".parquet": "pyarrow", ".h5ad": "h5py", ".biom": "h5py"}

MARKS = np.random.default_rng(1).integers(2, size=(8, 5)) | np.eye(8, 5, dtype=int) | np.eye(8, 5, -5, dtype=int)
ROWS, COLUMNS = [f"s{at}" for at in range(8)], [f"g{at}" for at in range(5)]
FRAME = pd.DataFrame(MARKS, columns=COLUMNS)
PAIRS = {(ROWS[i], COLUMNS[j]) for i, j in np.argwhere(MARKS)}


def case(name):
    path = CONTAINERS / name
    pytest.importorskip(LIBRARIES.get(path.suffix, "json"))
    return path


def check(matrix, rows=ROWS, columns=COLUMNS):
    assert (matrix.row_names, matrix.column_names) == (rows, columns)
    assert_array_equal(dense(matrix), MARKS)


@pytest.mark.filterwarnings("ignore:.*names are not unique")
@pytest.mark.parametrize("name", EXPECTED)
def test_shape_counts_and_names(name):
    expected = EXPECTED[name]
    matrix = read_matrix(case(name), **expected["options"])
    assert [*matrix.shape, matrix.n_ones, matrix.n_missing] == [*expected["shape"], expected["ones"], 0]
    assert matrix.row_names[:3] == expected["rows"]
    assert matrix.column_names[:3] == expected.get("columns", matrix.column_names[:3])


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("flags-and-age.parquet", {}, "'age' are unlike the rest.*--drop-columns age"),
        ("long-blank-last-cell.tsv", {}, "1 'Pathway', 2 'Gene', 3 'Role'.*--rows-from.*--columns-from"),
        ("ppi-id-symbol-pairs.tsv", {"format": "edges"}, "name the same node.*--rows-from"),
        ("ppi-id-symbol-pairs.tsv", {}, "--rows-from"),
        ("geo-series-matrix.txt", {}, "line 5.*--threshold"),
        ("symbols-in-var.h5ad", {"name_column": "symbol"}, "of its columns it knows '_index', 'feature_name'"),
    ],
)
def test_refusals_give_no_advice_that_misreads(name, options, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}") as caught:
        read_matrix(case(name), **options)
    assert "--format" not in str(caught.value)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize("claim", ["obs/_index", "var/_index", "obs/kind/categories"])
def test_a_list_that_claims_two_billion_names_is_refused_under_a_cap_on_memory(tmp_path, claim):
    path = case("index-claims-two-billion.h5ad")
    if claim != "obs/_index":
        with pytest.importorskip("h5py").File(path := tmp_path / "m.h5ad", "w") as file:
            stored = {"X": MARKS, "obs/_index": ROWS, "var/_index": COLUMNS, "obs/kind/codes": [0] * 8}
            stored["obs/kind/categories"] = ["a"]
            file.update({key: value for key, value in stored.items() if key != claim})
            file.create_dataset(claim, (2 * 10**9,), "S8", chunks=(1000,))
    code = "import resource as r; r.setrlimit(r.RLIMIT_AS, (3 << 30,) * 2); from bisslb.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "inspect", path, "--label-column=kind"], capture_output=True)
    assert re.search(
        rf"{path.name}: /(obs|var)/\S+ (has 2,000,000,000 entries|is past the limit)", done.stderr.decode()
    )


NAMED = FRAME.assign(name=ROWS)[["name", *COLUMNS]]
SHUFFLED = [5, 2, 9, 11, 0, 7, 3, 20]


@pytest.mark.parametrize(
    ("frame", "rows"),
    [
        (NAMED.set_axis(SHUFFLED), ROWS),
        (NAMED.set_axis(pd.RangeIndex(10, 18)), ROWS),
        (NAMED.set_axis(SHUFFLED).reset_index(), ROWS),
        (FRAME.set_axis(SHUFFLED), list(map(str, SHUFFLED))),
        (FRAME.set_axis(pd.Index(SHUFFLED, name="plot")), list(map(str, SHUFFLED))),
        (FRAME.set_axis(pd.RangeIndex(0, 16, 2)), list(map(str, range(0, 16, 2)))),
        (FRAME, [f"row{at + 1}" for at in range(8)]),
        (
            FRAME.set_axis(pd.MultiIndex.from_product([["a", "b"], [0, 1], ["x", "y"]])),
            [f"{a}:{n}:{x}" for a in "ab" for n in (0, 1) for x in "xy"],
        ),
    ],
)
def test_the_index_of_pandas_in_parquet(tmp_path, frame, rows):
    pytest.importorskip("pyarrow")
    frame.to_parquet(tmp_path / "t")
    check(read_matrix(tmp_path / "t"), rows)


def test_lists_in_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    path, items = tmp_path / "t", [[COLUMNS[at] for at in np.flatnonzero(row)] for row in MARKS]
    table = pd.DataFrame({"kind": list("ab" * 4), "name": ROWS, "items": items}, SHUFFLED)
    table.to_parquet(path)
    assert ones_of(read_matrix(path)) == ones_of(read_matrix(path, "sets")) == PAIRS
    assert read_matrix(path, label_column="kind").row_labels == {"a": ROWS[::2], "b": ROWS[1::2]}
    with pytest.raises(InputError, match="'items' holds lists"):
        read_matrix(path, rows_from="name", columns_from="items")
    table.assign(flags=list(MARKS)).to_parquet(path)
    with pytest.raises(InputError, match=r"'items', 5 'flags' all hold lists.*--keep-columns"):
        read_matrix(path)
    check(read_matrix(path, keep_columns="flags"), columns=[f"column{at + 1}" for at in range(5)])
    NAMED.assign(items=items).to_parquet(path)
    with pytest.raises(InputError, match="--drop-columns items"):
        read_matrix(path)


def test_dosages_are_coded_along_their_snps(write):
    rng = np.random.default_rng(0)
    dosages = rng.binomial(2, rng.uniform(0.05, 0.95, 40), (15, 40))
    expected = read_matrix(write(text_of(dosages)), "genotypes").values
    assert_array_equal(read_matrix(write(text_of(dosages)), "genotypes", transpose=True).values, expected.T)
    named = [["id", *(f"p{at}" for at in range(15))], *([f"chr1_{at}", *row] for at, row in enumerate(dosages.T))]
    for rows in (dosages.T, named):
        assert_array_equal(read_matrix(write(text_of(rows)), "genotypes", transpose=True).values, expected)
        with pytest.warns(UserWarning, match="if each row is a SNP, set --transpose"):
            read_matrix(write(text_of(rows)), "genotypes")


@pytest.mark.parametrize(
    ("matrix", "rows", "columns", "line"),
    [
        ("UniqueAndMult-EM.mtx", "features.tsv", "barcodes.tsv", "{name}"),
        ("GSM1_counts.mtx", "GSM1_genes.txt", "GSM1_cells.txt", "{name}"),
        ("matrix_day2.mtx", "features_day2.tsv", "barcodes_day2.tsv", '"{number}" "{name}"'),
        ("Amatrix.mtx", "Agenes.tsv", "Abarcodes.tsv", "{name}"),
        ("m.mtx", "m_row_names.csv", "m_col_names.csv", "{number},{name}"),
        ("m.mtx", "m.mtx_rows", "m.mtx_cols", "{number}\t{name}"),
    ],
)
def test_names_beside_an_mtx(tmp_path, write, matrix, rows, columns, line):
    scipy.io.mmwrite(path := tmp_path / matrix, sparse.coo_array(MARKS))
    write("a\nb\n", "GSM2_barcodes.tsv")
    assert "No file beside this one names the rows." in read_matrix(path).notes
    for file, names in ((rows, ROWS), (columns, COLUMNS)):
        write("\n".join(line.format(number=at, name=name) for at, name in enumerate(names, 1)), file)
    check(read_matrix(path))
    assert {file.name for file in files_beside(path)} == {rows, columns}


@pytest.mark.parametrize(("kind", "names"), [("{" + ",".join(ROWS) + "}", ROWS), ("numeric", list("23456789"))])
def test_an_identifier_in_arff(write, kind, names):
    top = f"@relation r\n@attribute id {kind}\n" + "".join(f"@attribute {name} {{0,1}}\n" for name in COLUMNS)
    check(read_matrix(write(top + "@data\n" + text_of(zip(names, *MARKS.T, strict=True), ","))), names)


@pytest.mark.parametrize("remarks", [{2: '"open'}, {2: '"open', 600: 'shut"'}, {699: '"last'}, {5: '"two\nlines"'}])
def test_quotation_marks_in_a_maf_swallow_no_record(write, remarks):
    records = [(f"g{at}", f"s{at % 9}", remarks.get(at, "x")) for at in range(700)]
    path = write(text_of([("Hugo_Symbol", "Tumor_Sample_Barcode", "Remark"), *records]))
    assert ones_of(read_matrix(path)) == {(sample, gene) for gene, sample, _ in records}


def test_quotation_marks_that_would_swallow_the_records_of_a_csv_are_refused(write):
    with pytest.raises(InputError, match="line 3: a quotation mark"):
        read_matrix(write('user,item,remark\na,x,1\nb,y,"2\nc,x,3\nd,z,4"\n'), rows_from=1, columns_from=2)


@pytest.mark.parametrize("is_padded", [True, False])
def test_a_long_table_is_not_read_as_sets_in_silence(write, is_padded):
    lines = [
        [f"p{at % 7}", f"p{at % 11}", *([f"seen on day {at}"] if at % 3 else [""] * is_padded)] for at in range(30)
    ]
    path = write(text_of([["one", "other", "remark"], *lines]))
    with pytest.warns(UserWarning, match="long table.*--rows-from"):
        read_matrix(path, "sets", row_names=False)


def test_advice_that_fails_our_checks_is_not_given(write):
    """With two columns from many lines, the result of --filled would come with a warning."""
    rows = [[name, *(("hit", "NA", "gain")[(at + k) % 3] for k in range(5))] for at, name in enumerate(ROWS)]
    with pytest.raises(InputError, match="--filled"):
        read_matrix(write(text_of([["id", *COLUMNS], *rows])))
    with pytest.raises(InputError, match="the columns are") as caught:
        read_matrix(
            write(text_of([["id", *COLUMNS[:2]], *([f"{k}{row[0]}", *row[1:3]] for row in rows for k in "ab")]))
        )
    assert "--filled" not in str(caught.value)


def test_what_a_file_knows_of_its_columns_can_name_label_and_choose_them(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path := tmp_path / "m", "w") as file:  # with no attributes, and a factor as R stores it
        file.update({"X": MARKS, "obs/_index": ROWS, "var/_index": list("abcde"), "var/symbol": COLUMNS})
        file.update({"var/kind/values": [1, 2, 1, 2, 2], "var/kind/levels": ["coding", "other"]})
    check(read_matrix(path, name_column="symbol"))
    matrix = read_matrix(path, name_column="symbol", label_column="kind", where="symbol!=g0", transpose=True)
    assert matrix.row_labels == {"other": ["g1", "g3", "g4"], "coding": ["g2"]}
    assert_array_equal(matrix.values, MARKS.T[1:])


def test_a_taxonomy_in_biom(write):
    rows = [{"id": name, "metadata": {"taxonomy": ["k__B", f"p__{at % 2}"]}} for at, name in enumerate(ROWS)]
    document = {"matrix_type": "dense", "rows": rows, "columns": [{"id": name} for name in COLUMNS]}
    matrix = read_matrix(write(json.dumps(document | {"data": MARKS.tolist()})), label_column="taxonomy")
    check(matrix)
    assert matrix.row_labels == {"k__B; p__0": ROWS[::2], "k__B; p__1": ROWS[1::2]}
    with pytest.raises(InputError, match="not a valid BIOM table: it lacks the entry 'data'"):
        read_matrix(write(json.dumps(document)))


def matlab_object(name, kind):
    """A variable of the class ``kind`` as MATLAB stores it: with no size, and a pointer in place of its contents."""

    def element(code, content):
        return struct.pack("<II", code, len(content)) + content + bytes(-len(content) % 8)

    def flags(code):
        return element(6, struct.pack("<II", code, 0))

    pointer = flags(13) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"") + element(6, bytes(24))
    return element(14, flags(17) + b"".join(element(1, text) for text in (name, b"MCOS", kind)) + element(14, pointer))


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_matlab_with_a_string_or_a_table_beside_the_matrix(tmp_path, form):
    path, objects = tmp_path / "m.mat", matlab_object(b"title", b"string") + matlab_object(b"T", b"table")
    scipy.io.savemat(path, {"X": form(MARKS * 1.0), "docs": ROWS, "terms": np.array(COLUMNS, object)})
    path.write_bytes(path.read_bytes() + objects)
    check(read_matrix(path))
    scipy.io.savemat(path, {"ages": np.arange(8)})
    path.write_bytes(path.read_bytes() + objects)
    with pytest.raises(InputError, match="only MATLAB can read"):
        read_matrix(path)


def test_a_matrix_in_a_struct_is_preferred_to_a_vector_beside_it(tmp_path):
    fields = {"A": sparse.csc_array(MARKS), "aux": {"xy": np.eye(2), "rows": ROWS, "columns": COLUMNS}, "empty": {}}
    scipy.io.savemat(path := tmp_path / "m.mat", {"weights": np.ones(8), "Problem": fields})
    for array in (None, "Problem", "Problem.A"):
        check(read_matrix(path, array=array))
    with warnings.catch_warnings(action="ignore"):
        assert read_matrix(path, array="Problem.aux.xy").shape == (2, 2)
        assert read_matrix(path, array="weights").shape == (1, 8)


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_matlab_version_4(tmp_path, form):
    scipy.io.savemat(tmp_path / "m.mat", {"docs": ROWS, "X": form(MARKS * 1.0), "terms": COLUMNS}, format="4")
    check(read_matrix(tmp_path / "m.mat"))


def test_a_long_table_of_counts_is_refused_before_its_end_is_read(write):
    rows = [[f"s{at}", at % 5, at % 3, at % 7] for at in range(400)]
    with pytest.raises(InputError, match=r"line 4.*--threshold"):
        read_matrix(write(text_of([["id", "a", "b", "c"], *rows, ["last", "x", "y", "z"]])))


def test_matrices_in_a_cell_array_are_not_passed_over_for_a_vector(tmp_path):
    views = np.empty(2, dtype=object)
    views[:] = [MARKS, MARKS[:, :3]]
    scipy.io.savemat(path := tmp_path / "m.mat", {"views": views, "classes": np.arange(8) % 3})
    with pytest.raises(InputError, match=r"several matrices.*'views\{2\}' \(8, 3\)"):
        read_matrix(path)
    assert_array_equal(read_matrix(path, array="views{1}").values, MARKS)


@pytest.mark.parametrize(("top", "gap"), [("", ""), ("8 20\n", ""), ("", " ")])
def test_rows_of_digits_that_could_be_numbers(write, top, gap):
    digits = np.tile(MARKS | [1, 0, 0, 0, 0], 4)
    lines = ["".join(map(str, row)) for row in digits]
    assert_array_equal(
        read_matrix(write(top + text_of(((line[:10], line[10:]) for line in lines), gap))).values, digits
    )


@pytest.mark.parametrize("title", ["", "A pangenome\n"])
def test_lists_inside_cells_do_not_decide_the_separator(write, title):
    rows = [
        [name, "x;y", '"a; b, c"', *("1;2;3" * mark for mark in row)] for name, row in zip(ROWS, MARKS, strict=True)
    ]
    check(read_matrix(write(title + text_of([["Gene", "Non-unique Gene name", "Annotation", *COLUMNS], *rows], ","))))


@pytest.mark.parametrize("rest", [lambda at: [at % 5 + 51, f"K{at % 5 + 1}"], lambda at: [0.5, f"disease {at % 7}"]])
def test_ids_are_not_paired_with_their_own_symbols(write, rest):
    path = write(text_of([at % 4 + 50, f"K{at % 4}", *rest(at)] for at in range(20)))
    with pytest.raises(InputError, match="name the same node"):
        read_matrix(path, "edges")


def test_a_square_matlab_matrix_takes_its_names_from_the_variables_called_after_its_sides(tmp_path):
    scipy.io.savemat(path := tmp_path / "m.mat", {"X": MARKS[:5], "col_names": COLUMNS, "row_names": ROWS[:5]})
    matrix = read_matrix(path)
    assert (matrix.row_names, matrix.column_names) == (ROWS[:5], COLUMNS)


def test_a_struct_in_matlab_7_3(tmp_path):
    with pytest.importorskip("h5py").File(path := tmp_path / "m.mat", "w", userblock_size=512) as file:
        file.update({"data/X": MARKS.T, "title": np.ones((1, 6), np.uint32)})
        for key, kind in (("data", b"struct"), ("data/X", b"double"), ("title", b"string")):
            file[key].attrs["MATLAB_class"] = kind
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_array_equal(read_matrix(path).values, MARKS)


def test_gene_sets_beyond_the_lines_that_are_sampled(write):
    sets = {f"set{at}": [f"g{gene}" for gene in range(at, at + 250)] for at in range(300)}
    lines = [[name, "na", *members] for name, members in sets.items()]
    expected = {(name, member) for name, members in sets.items() for member in members}
    assert ones_of(read_matrix(write(text_of(lines), "sets.gmt"))) == expected
    assert ones_of(read_matrix(write(text_of(zip(*lines, strict=True)), "sets.gmx"))) == expected
