import json
import shutil
import subprocess
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from result_helpers import AWKWARD_NAMES, cell_types, skip_drawing, visible_files
from sklearn.metrics import adjusted_rand_score

from bisslb import BiSSLBSearch
from bisslb.analysis import assign_file
from bisslb.analysis.tables.fields import unguarded
from bisslb.cli import main

FRAME, TYPES = cell_types()
LINEAGES = TYPES.replace({"T": "lymphoid", "NK": "lymphoid"})


def run(command, status=0):
    result = CliRunner().invoke(main, command.split())
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """A folder with cells.csv, which has two columns of labels, its result in out, and what the fit printed."""
    folder = tmp_path_factory.mktemp("fitted")
    FRAME.assign(type=TYPES, lineage=LINEAGES).to_csv(folder / "cells.csv", index_label="cell")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return folder, run("fit cells.csv --label-column type --drop-columns lineage --out out").stdout


@pytest.fixture(autouse=True)
def in_a_copy(fitted, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(fitted[0], tmp_path / "copy"))
    skip_drawing(monkeypatch)


def main_groups(folder="out"):
    return pd.read_table(Path(folder, "groups.tsv"), index_col="name")["main_group"]


def test_a_fit_leads_with_its_main_groups_and_shuffles_unasked(fitted):
    printed = fitted[1]
    for words in ("Main groups of rows: 3", "(n = 40, distinct): NK_", "ARI of 1.00", "3 shuffled copies"):
        assert words in printed
    assert "CE " not in printed
    assert adjusted_rand_score(TYPES, main_groups()) == 1
    table = pd.read_table("out/groups_by_labels.tsv", index_col=0)
    assert table.max().to_dict() == {"T": 60, "NK": 40, "B": 50, "no label": 0}
    assert all(Path("out", f"{figure}.pdf").read_bytes().startswith(b"%PDF") for figure in ("markers", "tree"))


def test_report_cuts_names_and_relabels_without_a_refit(monkeypatch):
    monkeypatch.setattr(BiSSLBSearch, "fit", lambda *_: pytest.fail("it fitted again"))
    Path("names.csv").write_text(f"{main_groups()[TYPES == 'B'].iloc[0]},B cells\n")
    assert "ARI of 1.00" in run("report out --n-groups 2 --group-names names.csv --label-column lineage").stdout
    Path("names.csv").unlink()
    run("report out --shuffles 0")  # it keeps the level and the names
    assert (main_groups() == "B cells").equals(TYPES == "B")
    assert main_groups().nunique() == 2
    assert pd.read_table("out/markers.tsv").query("main_group == 'B cells' and rank == 1")["name"].iloc[0][:2] == "B_"
    biclusters = pd.read_table("out/biclusters.tsv")
    assert biclusters.query("group_name == 'B cells'")["n_rows"].tolist() == [50]
    assert "above_shuffles" not in biclusters

    new, new_types = cell_types(seed=1)
    new.to_csv("new.csv")
    for flag, count in (("", 2), ("--n-groups auto", 3)):
        assigned = pd.read_table(StringIO(run(f"assign out new.csv {flag}").stdout), index_col="name")
        assert (assigned["main_group"] == "B cells").equals(new_types == "B")
        assert (assigned["share_B cells"] > 0.5).equals(new_types == "B")
        assert assigned["main_group"].nunique() == count
    assert "Main groups of rows: 3" in run("report out --n-groups auto").stdout


def test_names_stay_text_in_the_new_tables():
    names = [name for name in AWKWARD_NAMES if name != "007"] + ["it's #1"]
    frame = FRAME.rename(index=dict(zip(FRAME.index, names, strict=False)))
    frame.rename(columns=dict(zip(FRAME.columns, names, strict=False))).to_csv("odd.csv", index_label="cell")
    pd.DataFrame({"=note": '@"x"\t'}, index=names).to_csv("info.csv", index_label="id")
    Path("names.csv").write_text("".join(f"{number},=g{number}\n" for number in range(1, 5)))
    run("fit odd.csv --out odd --column-info info.csv --group-names names.csv --shuffles 0")
    groups, markers = pd.read_table("odd/groups.tsv"), pd.read_table("odd/markers.tsv")
    assert list(map(unguarded, groups["name"])) == list(frame.index)
    assert set(map(unguarded, markers["name"])) >= set(names)
    for table in (groups, markers):
        texts = pd.Series([*table.columns, *table.select_dtypes(exclude="number").stack().dropna()])
        assert not texts.str.match(r"[=+\-@]").any()
    assert "'=note" in markers
    if shutil.which("Rscript"):
        script = 'cat(dim(read.delim("odd/groups.tsv")), dim(read.delim("odd/markers.tsv")))'
        shapes = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout
        assert tuple(map(int, shapes.split())) == groups.shape + markers.shape


def test_batches_from_the_file_or_from_a_sheet():
    donors = pd.Series(np.tile(["d1", "d2"], 75), FRAME.index)
    shifts = (donors == "d1").to_numpy()[:, None] ^ (np.arange(120) % 2 == 0)
    technical = pd.DataFrame(np.random.default_rng(0).random(shifts.shape) < 0.05 + 0.9 * shifts, FRAME.index)
    frame = FRAME.join(technical.astype(int).add_prefix("x"))
    frame.to_csv("plain.csv", index_label="cell")
    frame.assign(donor=donors).to_csv("own.csv", index_label="cell")
    pd.DataFrame({"donor": donors, "type": TYPES})[::-1].to_csv("sheet.csv", index_label="cell")
    run("fit own.csv --batch-column donor --shuffles 1 --out own")
    run("fit plain.csv --labels sheet.csv --batch-column donor --shuffles 0 --out sheet")
    assert Path("own/groups.tsv").read_text() == Path("sheet/groups.tsv").read_text()
    assert adjusted_rand_score(TYPES, main_groups("own")) == 1
    assert pd.read_table("own/groups.tsv")["batch"].tolist() == donors.tolist()
    assert json.loads(Path("own/run.json").read_text())["shuffles"]["kept"] == "margins within batches"
    assert not Path("sheet/scores.tsv").exists()
    assert "% d1" in Path("sheet/report.html").read_text()

    assigned = run("assign own plain.csv --labels sheet.csv --batch-column donor")
    assert pd.read_table(StringIO(assigned.stdout))["main_group"].tolist() == main_groups("own").tolist()
    assert "count as one new batch" in run("assign own plain.csv").stderr


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("report out --n-groups 99", 1, "--n-groups 99"),
        ("report out --n-groups 1", 2, "2 or more"),
        ("report out --label-column tissue", 1, "'tissue'"),
        (
            "report out --labels genes.csv",
            1,
            "match the matrix's columns, not its rows; to swap the two, fit with --tra",
        ),
        ("fit plain.csv --out out --batch-column donor", 1, "--batch-column"),
        ("fit plain.csv --out out --labels genes.csv", 1, "--transpose"),
        ("fit plain.csv --out out --method bimax --batch-column donor", 1, "needs BiSSLB-Search"),
        ("fit plain.csv --out out --method bimax --n-groups 3", 1, "only BiSSLB-Search"),
        ("assign out cells.csv --batch-column type", 1, "fitted without batches"),
    ],
)
def test_a_mistake_is_explained_and_leaves_the_result(command, status, message):
    FRAME.to_csv("plain.csv", index_label="cell")
    Path("genes.csv").write_text("LYM_0,a\nLYM_1,b\n")
    before = visible_files(Path("out"))
    assert message in run(command, status).stderr
    assert visible_files(Path("out")) == before


def test_a_plain_table_with_duplicates_can_be_cut_and_assigned(tmp_path):
    labels = np.repeat(range(3), 30)
    values = np.random.default_rng(0).random((90, 60)) < np.where(np.arange(60) // 20 == labels[:, None], 0.8, 0.1)
    frame = pd.DataFrame(values[[*range(90), 4]].astype(int), index=[f"s{i}" for i in range(91)]).add_prefix("g")
    frame.to_csv(tmp_path / "plain.csv", index_label="sample")
    fit = ["fit", str(tmp_path / "plain.csv"), "--out", str(tmp_path / "result"), "--shuffles", "0", "--n-groups", "2"]
    printed = CliRunner().invoke(main, fit, catch_exceptions=False).output
    assert "rows are duplicates" in printed
    assert "support 1.00" in printed
    groups = pd.read_table(tmp_path / "result" / "groups.tsv")
    assert groups["duplicate_set"].dropna().to_dict() == {4: 1, 90: 1}
    assigned = assign_file(tmp_path / "result", tmp_path / "plain.csv")
    assert assigned["main_group"].tolist() == groups["main_group"].astype(str).tolist()
    assert assigned["main_group_probability"].min() > 0.9
