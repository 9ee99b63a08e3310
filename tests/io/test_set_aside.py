import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from bisslb import InputError
from bisslb.io.parts import read_with_columns

NAMES = ["r1", "r2", "r3", "r4"]
CELLS = np.array([[1, 0, 1, 0], [0, 0, 0, 1], [1, 1, 0, 0], [0, 1, 1, 1]])
FACTS = {"site": ["north", "south", "", "north"], "run": ["7", "8", "8", "7"]}
TABLE = pd.concat([pd.DataFrame({"id": NAMES, **FACTS}), pd.DataFrame(CELLS, columns=list("abcd"))], axis=1)


def as_csv(path):
    TABLE.to_csv(path, index=False)


def as_xlsx(path):
    with path.open("wb") as stream:
        TABLE.to_excel(stream, index=False)


def as_parquet(path):
    pytest.importorskip("pyarrow")
    TABLE.to_parquet(path)


def as_arff(path):
    kinds = {"id": "string", "site": "{north,south}", "run": "numeric"} | dict.fromkeys("abcd", "{0,1}")
    header = "".join(f"@attribute {title} {kind}\n" for title, kind in kinds.items())
    path.write_text(f"@relation r\n{header}@data\n" + TABLE.replace("", "?").to_csv(index=False, header=False))


def as_h5ad(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["X"], file["var/_index"], file["obs/_index"] = CELLS, list("abcd"), NAMES
        for title, texts in FACTS.items():
            file[f"obs/{title}"] = texts


def as_long_table(path):
    TABLE.melt(["id", *FACTS]).to_csv(path, index=False)
    return {"rows_from": "id", "columns_from": "variable"}


def as_genotypes(path):
    TABLE.replace({0: "AA", 1: "AG"}).to_csv(path, index=False)


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_parquet, as_arff, as_h5ad, as_long_table, as_genotypes])
def test_columns_follow_their_lines_through_turning_and_filters(tmp_path, save, transpose):
    options = save(tmp_path / "input") or {}
    options |= {"transpose": transpose, f"min_{'column' if transpose else 'row'}_ones": 2, "label_column": "site"}
    matrix = read_with_columns(tmp_path / "input", options, ["site", "run"], "batch_column")
    values = sparse.csr_array(matrix.values).toarray()
    assert_array_equal(values.T if transpose else values, CELLS[[0, 2, 3]])
    assert matrix.set_aside == {"site": (transpose, ["north", "", "north"]), "run": (transpose, ["7", "8", "7"])}
    assert matrix.row_labels | matrix.column_labels == {"north": ["r1", "r4"]}
    assert list(matrix.dropped.values()) == [1]


def test_a_column_by_number_gives_no_labels_and_may_hold_na(write):
    matrix = read_with_columns(write("id,site,a,b\nx,NA,1,0\ny,EU,0,1\n"), {}, [2], "batch_column")
    assert (matrix.set_aside, matrix.row_labels, matrix.column_names) == ({"2": (0, ["NA", "EU"])}, {}, ["a", "b"])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("id,a,b\nx,1,0\ny,0,1\n", {}, "asks for a column 'site'"),
        ("id,site,a,b\nx,,1,0\ny,,0,1\n", {}, "is empty"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n", {}, "asks for a column 'site'"),
        ("x\ty\nz\ty\n", {"format": "sets"}, "does not apply"),
        ("u,i,site\nx,a,N\ny,a,S\nx,b,\nx,c,S\n", {"rows_from": "u", "columns_from": "i"}, "'x' has both 'N' and 'S'"),
    ],
)
def test_errors_name_the_option_that_asked(write, text, options, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_with_columns(write(text), options, ["site"], "batch_column")
    assert "--batch-column" in str(caught.value)
    assert "label_column" not in str(caught.value)
