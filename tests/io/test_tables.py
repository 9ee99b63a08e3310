import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from bisslb import InputError, read_matrix

CLEAN = "id,s1,s2,s3\ng1,1,0,1\ng2,0,NA,1\ng3,1,1,0\ng4,0,0,0\n"
VALUES = [[1, 0, 1], [0, np.nan, 1], [1, 1, 0], [0, 0, 0]]
ROWS, COLUMNS = ["g1", "g2", "g3", "g4"], ["s1", "s2", "s3"]
BARE = "1,0,1\n0,NA,1\n1,1,0\n0,0,0\n"


def spelled(one, zero, missing="NA", separator=","):
    words = {"1": one, "0": zero, "NA": missing}
    return "".join(separator.join(words.get(c, c) for c in line.split(",")) + "\n" for line in CLEAN.splitlines())


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("table.csv", text)
    return buffer.getvalue()


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]},
    **{f"separator {s!r}": CLEAN.replace(",", s) for s in ["\t", ";", "|", " ", "   ", ", ", " ; ", " \t"]},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\r\r\n", "\n\n", ",\n", ",,,\n"]},
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "gzip in blocks": gzip.compress(CLEAN[:15].encode(), mtime=0) + gzip.compress(CLEAN[15:].encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "no last newline": CLEAN.strip(),
    "blank corner": CLEAN[2:],
    "R header": CLEAN[3:],
    "R header saved by Excel": CLEAN[3:].replace("s3", "s3,"),
    "R header, trailing separators": CLEAN[3:].replace("\n", ",\n"),
    "write.table": '"s1" "s2" "s3"\n"g1" 1 0 1\n"g2" 0 NA 1\n"g3" 1 1 0\n"g4" 0 0 0\n',
    "write.csv of a data frame": '"","gene","s1","s2","s3"\n"1","g1",1,0,1\n'
    '"2","g2",0,NA,1\n"3","g3",1,1,0\n"4","g4",0,0,0',
    "all quoted": "".join(",".join(f'"{c}"' for c in line.split(",")) + "\n" for line in CLEAN.splitlines()),
    "trailing separator below the header only": CLEAN.replace("\n", ",\n").replace("s3,", "s3"),
    "trailing separator on one row": CLEAN.replace("g3,1,1,0", "g3,1,1,0,"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Table 1\n" + CLEAN,
    "padded title": "Table 1,,,\n,,,\n" + CLEAN,
    "title with commas": "Mutations, by sample\nExported,2024-01-01,,\n" + CLEAN,
    "title with a number": "Year,2024\n" + CLEAN,
    "title over spaces": "A table of all the mutations\n\n" + CLEAN.replace(",", " "),
    "title as wide as the table": "Mutations in four genes\n" + CLEAN.replace(",", " "),
    "title over tabs": "Mutations, all; final\n" + CLEAN.replace(",", "\t"),
    "comments": "# made, by, a, script\n#\n" + CLEAN.replace("g3", "# checked\ng3") + "# end\n",
    "comment header": "# Constructed from biom file\n#OTU ID" + CLEAN[2:].replace(",", "\t"),
    "empty rows": ",,,\n" + CLEAN.replace("g3", ",,,\ng3") + ",,,\n",
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "footnote": CLEAN + ",,,\nSource: our lab,,,\n",
    "short footnote": CLEAN + "Source: our lab\n",
    "totals": "id,s1,s2,s3,Total\ng1,1,0,1,2\ng2,0,NA,1,1\ng3,1,1,0,2\ng4,0,0,0,0\nTotal,2,1,2,5\n",
    "quoted names in a comment header": CLEAN.replace("id,s1", '#id,"s1"'),
    "full-width digits": spelled("１", "０"),
    "TRUE": spelled("TRUE", "FALSE"),
    "T": spelled("T", "F"),
    "yes": spelled("Yes", "no", "n/a"),
    "1.0": spelled("1.0", "0.0", ""),
    "1,0": spelled("1,0", "0,0", "", ";"),
    "1,000": spelled("1,000", "0,000", "NaN", "\t"),
    "quoted 1,0": spelled('"1,0"', '"0,0"', "#N/A"),
    "exponents": spelled("1.000000e+00", "-0.000000e+00", "nan", " "),
}


@pytest.mark.parametrize("kind", SAME)
def test_a_table_as_people_save_it(write, kind):
    matrix = read_matrix(write(SAME[kind]))
    assert_array_equal(matrix.values, VALUES)
    assert (matrix.row_names, matrix.column_names, matrix.format) == (ROWS, COLUMNS, "table")


@pytest.mark.parametrize(
    "index", [ROWS, range(4), range(1, 5), [7157, 672, 1956, 5], ["007", "NA", "SEPT2", "1e3"], None]
)
@pytest.mark.parametrize("header", [COLUMNS, range(3), range(1, 4), [2019, 2020, 2021], ["NA", "y", "007"], None])
@pytest.mark.parametrize("separator", ",\t")
def test_what_pandas_writes(write, index, header, separator):
    frame = pd.DataFrame(VALUES, index=index, columns=header)
    matrix = read_matrix(write(frame.to_csv(sep=separator, index=index is not None, header=header is not None)))
    assert_array_equal(matrix.values, VALUES)
    assert matrix.row_names == [str(name) for name in index or ["row1", "row2", "row3", "row4"]]
    assert matrix.column_names == [str(name) for name in header or ["column1", "column2", "column3"]]


NAMES = st.text("abXY019 ,;\t|\"'=é漢-_.", min_size=1, max_size=8).map(lambda name: f"g{name}x")


@given(st.data(), st.sampled_from(",;\t"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC]))
def test_any_names_and_shape_survive(tmp_path_factory, data, separator, quoting):
    rows, columns = (data.draw(st.lists(NAMES, min_size=1, max_size=6, unique=True)) for _ in range(2))
    values = np.random.default_rng(data.draw(st.integers(0, 99))).integers(2, size=(len(rows), len(columns)))
    path = tmp_path_factory.mktemp("table") / "input"
    pd.DataFrame(values, rows, columns).to_csv(path, sep=separator, quoting=quoting)
    matrix = read_matrix(path)
    assert (matrix.values.tolist(), matrix.row_names, matrix.column_names) == (values.tolist(), rows, columns)


@pytest.mark.parametrize(
    ("text", "values", "rows", "columns"),
    [
        ("id,a,b\nr,1,0\n", [[1, 0]], ["r"], ["a", "b"]),
        ("1,0,1\n", [[1, 0, 1]], ["row1"], ["column1", "column2", "column3"]),
        ("r,1,0\n", [[1, 0]], ["r"], ["column1", "column2"]),
        ("1\n0\n", [[1], [0]], ["row1", "row2"], ["column1"]),
        ("a\n1\n0\n", [[1], [0]], ["row1", "row2"], ["a"]),
        ("a\nr,1\ns,0\n", [[1], [0]], ["r", "s"], ["a"]),
        ("id,a\nr,1\ns,0\n", [[1], [0]], ["r", "s"], ["a"]),
        ("Survey, 2024\nid,a\nr,1\ns,0\n", [[1], [0]], ["r", "s"], ["a"]),
        ("Title\n,a,b\n,1,0\n", [[1, 0]], ["row1"], ["a", "b"]),
        ("id,a,b\n% GC,1,0\n# s,1,1\nr,0,0\n", [[1, 0], [0, 0]], ["% GC", "r"], ["a", "b"]),
        ("x,y\n1,0\n0,0\n", [[1, 0], [0, 0]], ["row1", "row2"], ["x", "y"]),
        (",0,1\n0,1,1\n1,0,0\n", [[1, 1], [0, 0]], ["0", "1"], ["0", "1"]),
        ("id,a,b\n1,1,1\n2,0,0\n", [[1, 1], [0, 0]], ["1", "2"], ["a", "b"]),
        ('"1" "2"\n"1" 1 0\n"2" 1 1\n', [[1, 0], [1, 1]], ["1", "2"], ["1", "2"]),
        (",1\n1,0\n1,1\n", [[np.nan, 1], [1, 0], [1, 1]], ["row1", "row2", "row3"], ["column1", "column2"]),
        ("# a b\n1 0\n1 1\n", [[1, 0], [1, 1]], ["row1", "row2"], ["a", "b"]),
        ("id,a,b\n#1,1,0\n#2,1,1\n", [[1, 0], [1, 1]], ["#1", "#2"], ["a", "b"]),
        ("id,a,b\n#1,1,0\nr,1,1\n", [[1, 0], [1, 1]], ["#1", "r"], ["a", "b"]),
        ("#1,1,0\nr,1,1\n", [[1, 0], [1, 1]], ["#1", "r"], ["column1", "column2"]),
        ("id,a,b\nr,,\ns,1,\n", [[np.nan, np.nan], [1, np.nan]], ["r", "s"], ["a", "b"]),
        ("id,a,b\nr,1,0\n\ns,,\n", [[1, 0], [np.nan, np.nan]], ["r", "s"], ["a", "b"]),
        ("id,a,a\nr,1,0\nr,1,1\nr#2,0,0\n", [[1, 0], [1, 1], [0, 0]], ["r", "r#3", "r#2"], ["a", "a#2"]),
        ('id,"a\nb",c\n"5\\" x",1,0\n,1,1\ns,0,0\n', [[1, 0], [1, 1], [0, 0]], ['5" x', "row2", "s"], ["a\nb", "c"]),
        ("id\ta b\tc\ngene 1\t1\t0\ngene 0\t1\t1\n", [[1, 0], [1, 1]], ["gene 1", "gene 0"], ["a b", "c"]),
        ("id,a,b\nT,1,0\nF,1,1\nY,0,0\n", [[1, 0], [1, 1], [0, 0]], ["T", "F", "Y"], ["a", "b"]),
    ],
)
def test_small_and_odd_tables(write, text, values, rows, columns):
    matrix = read_matrix(write(text))
    assert_array_equal(matrix.values, values)
    assert (matrix.row_names, matrix.column_names) == (rows, columns)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            CLEAN.replace("g3,1,1", "g3,1,2"),
            r"line 4, column 3 \(row 'g3', column 's2'\): '2' .*--threshold \(threshold=\)",
        ),
        (CLEAN.replace("g1,1", "g1,x"), "line 2, column 2 .*'x'"),
        (CLEAN.replace("g1,1,0,1", "g1,x,x,x"), "line 2, column 2 .*'x'"),
        (CLEAN.replace("g3,1,1,0", "g3,1,1"), "line 4: 3 cell.* have 4"),
        (CLEAN.replace("g1,1,0,1", "g1,1"), "line 2: 2 cell"),
        (CLEAN.replace("g3,1,1,0", "g3,1,1,0,1"), "line 4: 5 cell"),
        (CLEAN + "g5", "line 6: 1 cell"),
        (CLEAN.replace("s3", "s3,s4"), "line 1: the header has 5 cells but the rows have 4"),
        (CLEAN.replace("id,s1,", ""), "line 1: the header has 2 cells"),
        (CLEAN.replace("g2", '"g2'), "line 3: a quotation mark"),
        ("group,a,a,b\n" + CLEAN, "line 2, column 2.*--skip-rows"),
        ("2" + BARE[1:], "line 1, column 1: '2'"),
        ("x" + BARE[1:], "line 1, column 1: 'x'"),
        (BARE.replace("1,0,1", "1,0,2"), "line 1, column 3: '2'"),
        (BARE.replace("1,0,1", "1,0,x"), "line 1, column 3: 'x'"),
        (BARE.replace("1,0,1", "1,0"), "line 1: 2 cell"),
        (BARE.replace("1,1,0", "x,1,0"), "line 3, column 1: 'x'"),
        ("0.5,0.7,0.2\n" + BARE, "line 1, column ."),
        ("a,b,c\n0.5,1,0\n0.7,0,0\n0.2,1,1\n", "line 2, column 1"),
        ("a,b\n0,1\n2,0\n1,1\n", "line 3, column 1 .*'2'"),
        ("a,b\n0,1\n1,2\n1,1\n", "line 3, column 2 .*'2'"),
        ("a,b\n" + BARE, "header is one cell short"),
        ("age,a,b\n30,1,0\n30,0,0\n41,1,1\n", r"--row-names \(row_names=True\) or --no-row-names"),
        ("id,a,b\nr,5,17\ns,3,0\n", "line 2, column 2 .*--threshold"),
        ("id,a,note\nr,1,ok\ns,0,fine\n", "line 2, column 3 .*--drop-columns note"),
        ("0,2,3\n" + BARE, "line 1, column 2: '2'"),
        ("id,a,b\n", "no rows of values"),
        ("# nothing\n", "no data|no rows"),
        ("\n \n", "no data"),
        ("", "empty"),
    ],
)
def test_a_flawed_table_is_refused_with_its_place(write, text, message):
    with pytest.raises(InputError, match=f"input.*({message})"):
        read_matrix(write(text))


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("id,a,b\nr,5,0\ns,NA,2\n", {"threshold": 2}, [[1, 0], [np.nan, 0]]),
        ("5,3,9\n0,7,1\n", {"threshold": 4}, [[1, 0, 1], [0, 1, 0]]),
        (",0,1\n0,5,0\n1,0,2\n", {"threshold": 0}, [[1, 0], [0, 1]]),
        ("id;a;b\nr;1,234;-0,5\n", {"threshold": 2}, [[0, 0]]),
        ("id;a;b\nr;1,234;7\n", {"threshold": 10, "decimal": "."}, [[1, 0]]),
        ("id;a;b\nr;1.234,5;1.234\n", {"threshold": 10, "decimal": ","}, [[1, 1]]),
        ("id,a,b\nr,0.1000001,0.1\n", {"threshold": 0.1}, [[1, 0]]),
        ("id,a,b\nr,-9,1\ns,0,-9\n", {"missing": -9}, [[np.nan, 1], [0, np.nan]]),
        ("id;a;b\nr;3.000;7\ns;1.500,5;0,5\n", {"threshold": 10}, [[1, 0], [1, 0]]),
        ("id;a;b\nr;3,000;7\ns;2.5;0\n", {"threshold": 10}, [[1, 0], [0, 0]]),
        ("s1,s2\n0,5\n1,0\n2,0\n3,7\n", {"threshold": 1}, [[0, 1], [0, 0], [1, 0], [1, 1]]),
        ("id,a,b\nr,,1\ns,NA,\n", {"blank": "zero"}, [[0, 1], [np.nan, 0]]),
        ("#id,a,b\nr,0,1\ns,1,1\n", {"header": True}, [[0, 1], [1, 1]]),
        ("0,1\n1,1\n", {"header": True}, [[1, 1]]),
        ("0,1\n1,1\n", {"row_names": True}, [[1], [1]]),
        ("0,1,2\n1,1,0\n", {"header": False, "threshold": 1}, [[0, 0, 1], [0, 0, 0]]),
        ("1:0\n0:0\n", {"separator": ":"}, [[1, 0], [0, 0]]),
        ("group,a,a,b\n" + CLEAN, {"skip_rows": 1}, VALUES),
        (CLEAN, {"transpose": True}, np.transpose(VALUES)),
    ],
)
def test_options(write, text, options, values):
    assert_array_equal(read_matrix(write(text), **options).values, values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id;a;b\nr;1,234;7\n", r"'1,234'.*--decimal \(decimal=\)"),
        ("time,0.5,1,1.5,2,4,8\ng,3,0.2,7,1,1,0\n", "--header"),
        ("2019,2020,2021\n5,0,3\n1,1,9\n", r"--header \(header=True\) or --no-header \(header=False\)"),
        ("x,a,b\n7157,5,0\n672,1,9\n", "--row-names"),
    ],
)
def test_ambiguous_counts_name_the_option(write, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(text), threshold=2)


def test_a_code_page_is_noted_and_can_be_named(write):
    western = read_matrix(write(CLEAN.replace("g1", "Zoë’s").encode("cp1252")))
    assert western.row_names[0] == "Zoë’s"
    assert any("--encoding" in note for note in western.notes)
    path = write(CLEAN.replace("g1", "Łódź").encode("cp1250"))
    assert read_matrix(path, encoding="cp1250").row_names[0] == "Łódź"
    with pytest.raises(InputError, match="not valid utf-8"):
        read_matrix(path, encoding="utf-8")


def test_one_windows_letter_does_not_garble_a_utf8_file(write):
    content = CLEAN.replace("g1", "Zoë").encode().replace(b"g2", "Noël".encode("cp1252"))
    assert read_matrix(write(content)).row_names[:2] == ["Zoë", "Noël"]


@pytest.mark.parametrize("name", ["r", "ro", "row", "rows"])
def test_very_long_quoted_lines(write, name):
    assert read_matrix(write((f'"{name}"' + ';"1"' * 6000 + "\n") * 3)).shape == (3, 6000)


def test_assumptions_are_noted_and_a_clean_table_needs_none(write):
    assert read_matrix(write(CLEAN)).notes == []
    for text, words in [
        (SAME["title"], "Table 1"),
        (SAME["R header"], "one cell short"),
        (SAME["1.0"], "Blank cells"),
        (BARE, "No header"),
        ("0,1,2\n" + BARE, "--no-header"),
        (CLEAN.replace("g2", "g1"), "duplicate row"),
    ]:
        assert words in " ".join(read_matrix(write(text)).notes)


def test_a_long_table_is_read_past_the_rows_that_settle_its_layout(write):
    values = np.random.default_rng(0).integers(2, size=(3000, 12)).astype(float)
    values[:500, -1] = values[:500, 0] = np.nan
    frame = pd.DataFrame(values).add_prefix("c")
    assert_array_equal(read_matrix(write(frame.to_csv())).values, values)
    assert_array_equal(read_matrix(write(frame.to_csv(index=False))).values, values)


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("cut", [0, 0.1, 0.3, 1, 16_777_216])
def test_a_threshold_is_exact_beyond_the_digits_of_float32(write, cut, absolute):
    near = [cut, cut * (1 + 1e-12), cut * (1 - 1e-12), cut + 1, 1e-300, 1e300]
    numbers = np.array([near, [-value for value in near]] * 2)
    text = pd.DataFrame(numbers, index=list("wxyz"), columns=list("abcdef")).to_csv()
    matrix = read_matrix(write(text), threshold=cut, absolute=absolute)
    assert_array_equal(matrix.values, (abs(numbers) if absolute else numbers) > cut)


@pytest.mark.parametrize("cell", ["1.00000000001", "0.99999999999", "1e-300"])
def test_a_number_that_is_nearly_0_or_1_is_refused(write, cell):
    with pytest.raises(InputError, match=f"line 2, column 3.*'{cell}' is not 0, 1"):
        read_matrix(write(CLEAN.replace("g1,1,0", f"g1,1,{cell}")))
