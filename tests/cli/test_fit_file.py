import csv
import hashlib
import io
import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from result_helpers import AWKWARD_NAMES, read_tsv, two_blocks, visible_files, write_table

from bisslb import InputError, load
from bisslb.analysis import fit_file, read_and_fit, to_folder
from bisslb.analysis.tables.fields import gmt_field, tsv_field, unguarded
from bisslb.simulate import simulation_one


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "genes.csv", two_blocks())


@pytest.fixture
def no_fit(monkeypatch):
    monkeypatch.setattr(read_and_fit, "fit_estimator", lambda *_: pytest.fail("the fit began"))


def member_sets(folder, axis):
    found = {}
    for member in read_tsv(folder / "members.tsv"):
        if member["axis"] == axis:
            found.setdefault(member["bicluster"], []).append(member["name"])
    return list(found.values())


def test_a_result_beside_its_input_holds_the_planted_blocks_and_the_scores(table, tmp_path):
    labels = tmp_path / "labels.tsv"
    labels.write_text("g0\teven\ng2\teven\ng4\teven\ng6\teven\ng8\teven\ng1\todd\ng3\todd\n")
    fit_file(table, tmp_path, method="Bimax", labels=labels, seed=5)

    rows = member_sets(tmp_path, "row")
    assert sorted(rows) == [["g0", "g2", "g4", "g6", "g8"], ["g1", "g3", "g5", "g7"]]
    for axis in ("row", "column"):
        gmt = [line.split("\t")[2:] for line in (tmp_path / f"{axis}s.gmt").read_text().splitlines()]
        assert gmt == member_sets(tmp_path, axis)
    summary = {tuple(record.values())[1:8] for record in read_tsv(tmp_path / "biclusters.tsv")}
    assert summary == {("5", "6", "30", "0", "1", "even", "1"), ("4", "5", "20", "0", "1", "odd", "0.5")}
    (scores,) = read_tsv(tmp_path / "scores.tsv")
    assert (float(scores["ce"]), float(scores["cs"])) == pytest.approx((7 / 9, 0.75), abs=1e-6)
    model = load(tmp_path)
    assert [np.array(model.row_names_)[members].tolist() for members in model.rows_] == rows
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["format"], record["format_version"], record["seed"]) == ("bisslb-result", 1, 5)
    assert record["input"]["sha256"] == hashlib.sha256(table.read_bytes()).hexdigest()
    assert (tmp_path / "heatmap.pdf").read_bytes().startswith(b"%PDF")
    assert record["versions"]["numpy"] == np.__version__
    assert {*record["files"], "run.json", "genes.csv", "labels.tsv"} == {file.name for file in tmp_path.iterdir()}

    fit_file(table, tmp_path, method="Bimax")
    assert not (tmp_path / "scores.tsv").exists()
    assert labels.exists()


def test_the_default_method_reports_signs_evidence_and_probabilities(tmp_path):
    rng = np.random.default_rng(1)
    values = (rng.random((40, 60)) < 0.3).astype(float)
    values[:16, :24] = np.outer([1, -1] * 8, [1, -1] * 12) > 0
    result = fit_file(write_table(tmp_path / "signed.csv", values), tmp_path / "out")
    model, members = result.model, read_tsv(tmp_path / "out" / "members.tsv")
    assert len(members) == model.rows_.sum() + model.columns_.sum() > 0
    for member in members:
        k, index = int(member["bicluster"]) - 1, int(member["position"]) - 1
        loadings = model.A_ if member["axis"] == "row" else model.B_
        assert int(member["sign"]) == np.sign(loadings[index, k])
        probability = getattr(model, f"{member['axis']}_probabilities_")[k, index]
        assert float(member["probability"]) == pytest.approx(probability, rel=1e-3)
    evidence = [float(record["evidence"]) for record in read_tsv(tmp_path / "out" / "biclusters.tsv")]
    assert evidence == pytest.approx(model.evidence_, rel=1e-5)


def test_filled_cells_and_caps_are_told_everywhere(tmp_path):
    values = two_blocks()
    values[11, :3] = np.nan
    with pytest.warns(UserWarning) as caught:
        fit_file(write_table(tmp_path / "in.csv", values), tmp_path, method="bimax", params={"max_biclusters": 1})
    told = [str(warning.message) for warning in caught]
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["n_filled"], record["status"], record["warnings"]) == (3, "size_cap", told)
    assert "0 for 3 of them" in told[0]
    assert "limit" in told[1]
    assert all(message in (tmp_path / "report.html").read_text() for message in told)


def test_a_search_at_its_bound_advises_more_effort_unless_it_has_found_much(tmp_path):
    values = simulation_one(0.05, n_rows=60, n_columns=120, n_biclusters=3, random_state=1).values
    steps = read_and_fit.FileFit(
        method="bisslb_search",
        params={"effort": 1e-6},
        stability=0,
        seed=0,
        n_jobs=1,
        implementation="native",
        original_options=None,
    )
    (warning,) = steps.fit(steps.read(write_table(tmp_path / "in.csv", values), {})).record["warnings"]
    assert "bound on work" in warning
    assert "--set effort=4e-06" in warning
    steps.estimator.n_biclusters_ = 100
    assert read_and_fit._limit_reached(steps.estimator) is None


def test_finding_nothing_in_one_row_is_a_result(tmp_path):
    table = write_table(tmp_path / "in.csv", np.array([[1.0, 0, 1, 1]]))
    (tmp_path / "labels.csv").write_text("g0,a\n")
    fit_file(table, tmp_path, method="bimax", labels=tmp_path / "labels.csv")
    assert read_tsv(tmp_path / "biclusters.tsv") == read_tsv(tmp_path / "members.tsv") == []
    assert read_tsv(tmp_path / "scores.tsv")[0]["cs"] == "0"
    assert "found no biclusters" in (tmp_path / "report.html").read_text()


def test_awkward_names_stay_text_and_can_be_recovered(tmp_path):
    fit_file(write_table(tmp_path / "$x_{$.csv", np.ones((12, 3)), AWKWARD_NAMES), tmp_path, method="bimax")
    (written,) = member_sets(tmp_path, "row")
    assert not [name for name in written if name[0] in "=+-@"]
    assert [unguarded(name) for name in written] == load(tmp_path).row_names_ == AWKWARD_NAMES
    assert len((tmp_path / "rows.gmt").read_text().split("\t")) == 2 + len(AWKWARD_NAMES)
    assert "<img src=x" not in (tmp_path / "report.html").read_text()


@given(st.text("=+-@'\"\\\t\n\r tn1", min_size=1, max_size=5))
def test_fields_are_reversible_and_never_formulas(name):
    ((field, _),) = csv.reader(io.StringIO(tsv_field(name) + "\tend", newline=""), delimiter="\t")
    assert unguarded(field) == name
    assert not re.match(r"\s*[=+\-@]", field)
    text = gmt_field(name)
    assert not re.search('^ *[=+\\-@]|^"|[\t\n\r]', text)
    escapes = {"t": "\t", "n": "\n", "r": "\r"}
    assert unguarded(re.sub(r"\\(.)", lambda match: escapes.get(match[1], match[1]), text)) == name


@pytest.mark.usefixtures("no_fit")
def test_mistakes_are_found_before_the_fit(table, tmp_path):
    with pytest.raises(InputError, match="not a folder"):
        fit_file(table, table / "out", method="bimax")
    with pytest.raises(InputError, match="max_biclusters"):
        fit_file(table, tmp_path, method="bimax", params={"max_biclusters": "many"})
    with pytest.raises(InputError, match=r"absent\.tsv"):
        fit_file(table, tmp_path, method="bimax", labels=tmp_path / "absent.tsv")
    (tmp_path / "truth.tsv").write_text("bicluster\taxis\tname\n1\trow\tstranger\n1\tcolumn\ts0\n")
    with pytest.raises(InputError, match="stranger"):
        fit_file(table, tmp_path, method="bimax", truth=tmp_path / "truth.tsv")
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match=r"report\.html exists"):
        fit_file(table, tmp_path, method="bimax")


def test_an_interruption_while_writing_keeps_the_earlier_result(table, tmp_path, monkeypatch):
    fit_file(table, tmp_path, method="bimax")
    earlier = visible_files(tmp_path)

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(to_folder, "write_files", interrupt)
    with pytest.raises(KeyboardInterrupt):
        fit_file(table, tmp_path, method="bibit")
    assert visible_files(tmp_path) == earlier
    assert len(list(tmp_path.iterdir())) == len(earlier)
