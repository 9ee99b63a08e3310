import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from bisslb import InputError, read_matrix
from bisslb.io import _limits

TABLE = [["id", "a", "b", "c"], ["007", 1, 0.0, True], ["NA", "0", False, None], ["SEPT2", "yes", "#N/A", 0]]
VALUES = [[1, 0, 1], [0, 0, np.nan], [1, np.nan, 0]]


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def patched(content, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(buffer, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return buffer.getvalue()


def hide_old(book):
    book["old"].sheet_state = "hidden"


@pytest.mark.parametrize(
    "make",
    [
        lambda: workbook(data=TABLE),
        lambda: gzip.compress(workbook(data=TABLE)),
        lambda: workbook(data=[["Table S1"], ["Exported", datetime.date(2024, 1, 1)], [], *TABLE, [], ["Source: us"]]),
        lambda: workbook(data=[["Table S1"], [], *([None, None, *row] for row in TABLE)]),
        lambda: workbook(data=[TABLE[0][1:], *TABLE[1:]]),
        lambda: workbook(empty=[], readme=[["About", "this file"], ["By", "us"]], data=TABLE),
        lambda: workbook(hide_old, data=TABLE, old=TABLE),
        lambda: patched(workbook(data=TABLE), b'ref="A1:D4"', b'ref="A1:A1"'),
    ],
)
def test_a_workbook_as_people_save_it(write, make):
    matrix = read_matrix(write(make()))
    assert_array_equal(matrix.values, VALUES)
    assert (matrix.format, matrix.row_names, matrix.column_names) == ("xlsx", ["007", "NA", "SEPT2"], ["a", "b", "c"])


def test_two_matrices_need_the_sheet_option(write):
    path = write(workbook(first=[[1, 1], [1, 0]], second=TABLE))
    with pytest.raises(InputError, match=r"'first', 'second'.*--sheet \(sheet=\)"):
        read_matrix(path)
    assert read_matrix(path, sheet="second").shape == read_matrix(path, sheet=2).shape == (3, 3)
    with pytest.raises(InputError, match="no sheet 'third'"):
        read_matrix(path, sheet="third")


def test_names_that_excel_stores_as_numbers_or_dates(write):
    def pad(book):
        book["data"]["A2"].number_format = "000"

    matrix = read_matrix(write(workbook(pad, data=[["id", 2019, 2020], [7, 1, 0], [datetime.date(2024, 9, 2), 0, 0]])))
    assert (matrix.row_names, matrix.column_names) == (["007", "2024-09-02"], ["2019", "2020"])
    assert "SEPT2" in " ".join(matrix.notes)


def test_formulas_count_only_with_a_stored_result(write):
    content = workbook(data=[["id", "a", "b"], ["r", 0, "=1-B2"]])
    empty = (
        b"<v />" if b"<v />" in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml") else b"<v></v>"
    )
    assert read_matrix(write(patched(content, empty, b"<v>1</v>"))).values.tolist() == [[0, 1]]
    with pytest.raises(InputError, match="cell C2: the formula has no stored result"):
        read_matrix(write(content))
    with pytest.raises(InputError, match="cell C2: the formulas were never calculated"):
        read_matrix(write(patched(content, empty, b"<v>0</v>")))


@pytest.mark.parametrize("value", [2, "#DIV/0!", datetime.date(2024, 1, 1)])
def test_a_bad_cell_is_named_as_excel_names_it(write, value):
    with pytest.raises(InputError, match="sheet 'data', cell C5"):
        read_matrix(write(workbook(data=[*TABLE, ["r", 1, value, 0]])))


def test_an_edge_list_in_a_workbook(write):
    matrix = read_matrix(write(workbook(data=[["gene", "drug"], ["g", "d"], ["h", "e"]])))
    assert (matrix.format, matrix.values.toarray().tolist()) == ("edges", [[1, 0], [0, 1]])


def test_a_damaged_workbook(write):
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_matrix(write(patched(workbook(data=TABLE), b"</sheetData>", b"")))


@pytest.mark.parametrize("limit", ["MAX_WORKBOOK_BYTES", "MAX_WORKBOOK_CELLS"])
def test_workbook_limits(write, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 10)
    with pytest.raises(InputError, match="past the limit of 10"):
        read_matrix(write(workbook(data=TABLE)))
