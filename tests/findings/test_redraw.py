import json
import shutil
from collections import Counter
from pathlib import Path

import pytest
from result_helpers import read_tsv, skip_drawing, two_blocks, visible_files, write_table

from bisslb import InputError
from bisslb.analysis import fit_file, redraw
from bisslb.base import BiclusterEstimator

FIXTURES = Path(__file__).parents[1] / "fixtures" / "results"  # never regenerate these: users have stored their like


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    skip_drawing(monkeypatch)
    monkeypatch.chdir(tmp_path)
    write_table(Path("genes.csv"), two_blocks())
    Path("labels.tsv").write_text("g0\teven\ng2\teven\ng1\todd\n")


def row_labels(folder):
    return {record["row_label"] for record in read_tsv(Path(folder, "biclusters.tsv"))}


def test_a_result_is_drawn_again_from_its_folder_alone(monkeypatch):
    Path("sets.gmt").write_text("=evens\tna\ts0\ts2\ts4\ts6\ts8\n")
    Path("truth.csv").write_text("bicluster,axis,name\n1,row,g0\n1,column,s0\n")
    Path("labels.tsv").write_text("g0\tNA\ng1\todd\n")
    with pytest.warns(UserWarning, match="'NA' is scored"):
        options = {"labels": "labels.tsv", "annotations": "sets.gmt", "truth": "truth.csv", "stability": 2}
        fit_file("genes.csv", "out", method="bimax", **options)
        first = visible_files(Path("out"))
        for name in ("genes.csv", "labels.tsv", "sets.gmt", "truth.csv"):
            Path(name).unlink()
        monkeypatch.setattr(BiclusterEstimator, "fit", lambda *_: pytest.fail("it fitted again"))
        redraw("out", "copy")
    assert visible_files(Path("copy")) == first
    assert read_tsv(Path("copy/annotation_enrichment.tsv"))[0]["annotation"] == "'=evens"

    Path("sheet.csv").write_text("id,age,site\ng0,1,lung\ng1,2,skin\n")
    record = redraw("out", labels="sheet.csv", label_column="site").record
    assert row_labels("out") == {"lung", "skin"}
    assert (record["warnings"], record["labels"]["path"]) == ([], "sheet.csv")
    assert [score["against"] for score in record["scores"]] == ["labels", "truth", "truth", "truth"]
    for name in ("model.npz", "members.tsv", "annotation_enrichment.tsv"):
        assert Path("out", name).read_bytes() == first[name]


def test_a_folder_without_its_matrix_finds_its_inputs_and_keeps_every_value(tmp_path, monkeypatch):
    folder = shutil.copytree(FIXTURES / "without_data", tmp_path / "deep" / "out")
    monkeypatch.chdir(folder)
    redraw(folder)
    for name in ("biclusters.tsv", "members.tsv"):
        old, new = read_tsv(FIXTURES / "without_data" / name), read_tsv(folder / name)
        assert list(new[0])[: len(old[0])] == list(old[0])
        assert {tuple(line[title] for title in old[0]) for line in new} == {tuple(line.values()) for line in old}
    assert (folder / "model.npz").read_bytes() == (FIXTURES / "without_data" / "model.npz").read_bytes()


def test_a_folder_without_its_matrix_says_what_it_needs():
    folder = shutil.copytree(FIXTURES / "without_data", Path("out"))
    Path("genes.csv").rename("moved.csv")
    with pytest.raises(InputError, match=r"genes\.csv was not found; give the file with --matrix"):
        redraw(folder)
    with pytest.raises(InputError, match=r"other\.csv does not give the matrix"):
        redraw(folder, matrix=write_table(Path("other.csv"), 1 - two_blocks()))
    Path("labels.tsv").write_text("g0\tnew\n")
    with pytest.raises(InputError, match=r"labels\.tsv has changed; give the file with --labels"):
        redraw(folder, matrix="moved.csv")
    assert visible_files(folder) == visible_files(FIXTURES / "without_data")
    redraw(folder, matrix="moved.csv", labels="labels.tsv")
    assert row_labels(folder) == {"new", ""}


def test_data_of_format_1_still_opens():
    Path("genes.csv").unlink()
    summary = redraw(FIXTURES / "with_data1", "out").summary.sort_values("n_ones")
    assert summary[["n_ones", "row_label", "stability"]].to_numpy().tolist() == [[20, "odd", 1], [30, "even", 1]]


def test_data_of_format_2_keeps_what_is_known_of_columns_and_groups():
    summary = redraw(FIXTURES / "with_data2", "out").summary
    assert summary[["group_name", "above_shuffles"]].to_numpy().tolist() == [["first", True], ["", True]]
    info = {member["name"]: member["info"] for member in read_tsv(Path("out/members.tsv"))}
    assert (info["s0"], info["s2"]) == ("kinase", "SYM2")


def test_a_tree_of_the_first_release_keeps_its_values_and_gains_main_groups():
    redraw(FIXTURES / "search_data1", "out", n_groups=3)
    old, new = read_tsv(FIXTURES / "search_data1/biclusters.tsv"), read_tsv(Path("out/biclusters.tsv"))
    assert list(new[0])[: len(old[0])] == list(old[0])
    assert [{title: line[title] for title in old[0]} for line in new] == old
    assert {line["distinct"] for line in new} == {"NA"}
    assert Counter(line["main_group"] for line in read_tsv(Path("out/groups.tsv"))) == {"1": 33, "3": 21, "4": 26}


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("run.json", lambda record: record | {"format_version": 2}, "format 2.*upgrade"),
        ("run.json", lambda record: record | {"n_biclusters": 7}, "not the model"),
        ("run.json", lambda record: record | {"input": record["input"] | {"n_ones": 1}}, "not of the matrix"),
        ("run.json", lambda record: {key: record[key] for key in record if key != "scores"}, "lacks 'scores'"),
        ("run.json", lambda _: [], "not a record"),
        ("report_data.npz", lambda _: "text", r"report_data\.npz is damaged"),
    ],
)
def test_a_damaged_folder_is_explained(name, change, message):
    folder = shutil.copytree(FIXTURES / "with_data1", Path("out"))
    (folder / name).write_text(json.dumps(change(json.loads((folder / "run.json").read_text()))))
    with pytest.raises(InputError, match=message):
        redraw(folder)


def test_data_of_format_3_keeps_its_values_names_and_comparisons():
    redraw(FIXTURES / "values_data3", "out")
    old, new = read_tsv(FIXTURES / "values_data3/markers.tsv"), read_tsv(Path("out/markers.tsv"))
    assert [{title: line[title] for title in old[0]} for line in new] == old
    assert "island=Far" in {line["name"] for line in new if line["main_group"] == "large"}
    assert read_tsv(Path("out/comparisons.tsv"))[0]["against"] == "B"
