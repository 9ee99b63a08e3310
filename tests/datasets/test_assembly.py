import numpy as np
import pytest
from workflow_runs import checked

from bisslb import InputError
from bisslb.datasets.assembly import assemble
from bisslb.study.plan import real_data
from bisslb.study.plan.slices import StudyPlan

# Rows, columns, ones, missing cells, known groups and their members, from an independent preparation of the same files.
COLLECTION = {
    "mushroom": (8124, 116, 176_248, 9920, 2, 8124),
    "cstr": (475, 1000, 16_157, 0, 4, 475),
    "classic3": (3891, 4303, 176_347, 0, 3, 3891),
    "gdsc_events": (988, 677, 28_125, 0, 27, 988),
    "hmp_bodysite": (812, 1264, 116_572, 0, 4, 812),
    "pneumo_pangenome": (200, 2893, 136_241, 0, 21, 153),
    "scmixology_5cl": (571, 8220, 1_204_964, 0, 5, 571),
    "pbmc68k_reduced": (700, 765, 174_400, 0, 10, 700),
    "yeast_collins": (1622, 1622, 18_148, 0, 145, 1091),
    "yeast_krogan_core": (2708, 2708, 14_246, 0, 169, 1074),
}
# Rows, columns, missing cells, known groups and their members.
VALUES = {
    "authors": (841, 69, 0, 4, 841),
    "rna_mixtures": (340, 6893, 0, 7, 340),
    "tumour_genomes": (2780, 96, 0, 36, 2778),
    "synthetic_tumours": (2700, 96, 0, 9, 2700),
    "heart_disease": (303, 13, 7, 2, 303),
    "penguins": (344, 7, 19, 3, 344),
}


@pytest.fixture
def files(tmp_path):
    def write(*texts):
        paths = [tmp_path / f"file{len(list(tmp_path.iterdir())) + at}.csv" for at in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text.replace(" ", "\n") + "\n")
        return paths

    return write


def test_plates_are_stacked_then_rows_chosen_then_columns_filtered(files):
    plates = files("cell,x,y,z,own a,1,0,1,1 b,1,1,0,1 c,0,0,1,0", "cell,z,y,x a,1,0,0 b,0,0,1")
    sheets = files("cell,line,kind a,L,single b,L,double c,L,single", "cell,line,kind a,L,single b,M,single")
    options = {"label_column": "line", "label_where": {"kind": "single"}, "labelled_only": True}
    matrix = assemble(plates, sheets, read_options={"min_column_ones": 1}, **options)
    assert (matrix.row_names, matrix.column_names) == (["1:a", "1:c", "2:a", "2:b"], ["x", "z"])
    np.testing.assert_array_equal(matrix.values.toarray(), [[1, 1], [0, 1], [0, 1], [1, 0]])
    assert matrix.row_labels == {"L": ["1:a", "1:c", "2:a"]}
    assert list(matrix.dropped.values()) == [1, 1, 1, 1]


def test_an_entry_names_the_code_page_of_its_labels(files, tmp_path):
    (matrix,), sheet = files("id,x,y a,1,0 b,0,1 c,1,1"), tmp_path / "labels.csv"
    sheet.write_text("id,group\na,肿瘤\nb,肿瘤\nc,肿瘤\n", encoding="gbk")
    entry = {"path": str(matrix), "labels": str(sheet), "label_encoding": "gbk"}
    own = real_data.datasets(StudyPlan(checked({"real_data": {"datasets": {"own": entry}}})))["own"]
    assert assemble([matrix], [sheet], **own.preparation["options"]).row_labels == {"肿瘤": ["a", "b", "c"]}


@pytest.mark.parametrize(
    ("matrices", "sheets", "options", "cause"),
    [
        (["id,x,y a,1,0 b,0,1", "id,v,w c,1,0 d,0,1"], [], {}, "file1.csv: none of its columns, such as 'v'"),
        (["id,x,y a,1,0 b,0,1"] * 2, ["id,group a,L b,L"], {}, "one file of labels for each"),
        (["id,x,y a,1,0 b,0,1"], ["id,group a,L b,L"], {}, "file1.csv: no label is on 3 or more rows"),
        (["id,x,y a,1,0 b,0,1"], ["id,group,ok a,L,Y b,L,Y"], {"label_where": {"ok": "y"}}, "no row has 'y' in"),
    ],
)
def test_what_cannot_be_assembled_says_why(files, matrices, sheets, options, cause):
    with pytest.raises(InputError, match=cause):
        assemble(files(*matrices), files(*sheets), **options)


def assembled(data_dir, part, name):
    data = real_data.datasets(StudyPlan(checked({})), part)[name]
    paths = {role: [data_dir / file.name for file in files] for role, files in data.files.items()}
    if not paths["path"][0].is_file():
        pytest.skip(f"needs {name}/ in BISSLB_DATA_DIR")
    return assemble(**paths, **data.preparation["options"])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", VALUES)
def test_the_tables_of_values_have_their_known_sizes(data_dir, name):
    matrix = assembled(data_dir, "counts", name)
    groups = matrix.row_labels.values()
    assert (*matrix.shape, matrix.n_missing, len(groups), sum(map(len, groups))) == VALUES[name]


@pytest.mark.filterwarnings("ignore:.*name nothing in the matrix")
@pytest.mark.parametrize("name", COLLECTION)
def test_the_collection_has_its_known_sizes(data_dir, name):
    matrix = assembled(data_dir, "real_data", name)
    groups = matrix.row_labels.values()
    assert (*matrix.shape, matrix.n_ones, matrix.n_missing, len(groups), sum(map(len, groups))) == COLLECTION[name]


def test_labels_come_from_several_columns_or_from_the_start_of_the_names(files):
    names = [f"{kind}::{n}" for kind in "ab" for n in range(6)]
    matrix = "id,x,y lone,1,1 " + " ".join(f"{name},1,0" for name in names)
    sheet = "id,site,dose " + " ".join(f"{name},{name[0]},{'low' if name[-1] < '3' else 'high'}" for name in names)
    assert assemble(files(matrix), label_before="::").row_labels == {"a": names[:6], "b": names[6:]}
    combined = assemble(files(matrix), files(sheet), label_columns=["site", "dose"]).row_labels
    assert combined == {"a/low": names[:3], "a/high": names[3:6], "b/low": names[6:9], "b/high": names[9:]}


def test_stacked_files_agree_on_kinds_and_codes(tmp_path):
    first, second = tmp_path / "a.csv", tmp_path / "b.csv"
    first.write_text("id,none,town,dose,ill\np,0,Oslo,0,yes\nq,0,Rome,1,no\nr,0,NA,1,no\n")
    second.write_text("id,ill,dose,town,none\ns,maybe,2.5,Bonn,0\nt,no,0,Oslo,0\n")
    matrix = assemble([first, second], read_options={"kinds": "auto", "min_column_ones": 1})
    assert matrix.kinds == ["categorical", "continuous", "categorical"]
    assert matrix.categories == {"town": ["Bonn", "Oslo", "Rome"], "ill": ["maybe", "no", "yes"]}
    expected = [[1, 0, 2], [2, 1, 1], [np.nan, 1, 1], [0, 2.5, 0], [1, 0, 1]]
    np.testing.assert_array_equal(matrix.values.toarray(), expected)
