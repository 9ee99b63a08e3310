import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from result_helpers import read_tsv, skip_drawing, two_blocks, visible_files, write_table

import bisslb
from bisslb.cli import main
from bisslb.cli._fit import _parse_setting
from bisslb.simulate import simulation_one, simulation_two

ROOT = Path(__file__).parents[2]
SMALL = "--rows 60 --columns 40 --biclusters 2 --seed 4"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    write_table(tmp_path / "genes.csv", two_blocks())


def run(command, status=0):
    result = CliRunner().invoke(main, command.split())
    assert result.exit_code == status, result.output
    return result


def scores_of(command):
    names, values = (line.split("\t") for line in run(f"score {command}").stdout.splitlines())
    return dict(zip(names, map(float, values), strict=True))


def test_help_and_version_load_nothing_heavy():
    code = (
        "import atexit, sys; from bisslb.cli import main;"
        "atexit.register(lambda: print(*{'numpy', 'pandas', 'scipy'} & set(sys.modules), file=sys.stderr)); main()"
    )
    done = subprocess.run([sys.executable, "-c", code, "fit", "--help"], capture_output=True, text=True, check=True)
    assert "--threshold" in done.stdout
    assert not done.stderr.strip()
    assert run("--version").stdout == f"bisslb {bisslb.__version__}\n"


def test_simulate_fit_and_score_chain():
    run(f"simulate --out sim --noise 0.02 --shuffle --column-sizes 8 12 {SMALL}")
    planted = simulation_one(
        0.02, n_rows=60, n_columns=40, n_biclusters=2, column_sizes=(8, 12), shuffle=True, random_state=4
    )
    np.testing.assert_array_equal(bisslb.read_matrix("sim/matrix.tsv").values, planted.values)
    assert run("fit sim/matrix.tsv --out sim --truth sim --quiet").output == ""
    expected = bisslb.metrics.score(planted.truth, bisslb.load("sim").biclusters_)._asdict()
    assert expected["cs"] > 0.5
    for arguments in ("sim sim", "sim/truth.tsv sim/model.npz", "sim/truth.tsv sim/members.tsv"):
        assert scores_of(arguments) == pytest.approx(expected, abs=1e-5)
    assert float(read_tsv(Path("sim/scores.tsv"))[0]["ce"]) == pytest.approx(expected["ce"], abs=1e-5)


def test_mu_chooses_the_second_simulation():
    run(f"simulate --out sim --mu -2 {SMALL}")
    planted = simulation_two(-2, n_rows=60, n_columns=40, n_biclusters=2, column_sizes=(7, 13), random_state=4)
    np.testing.assert_array_equal(bisslb.read_matrix("sim/matrix.tsv").values, planted.values)


def test_score_matches_by_name_in_any_order():
    Path("truth.csv").write_text("name,axis,bicluster\na,row,x\n=b,row,x\nu,column,x\nv,column,x\n")
    Path("found.tsv").write_text("bicluster\taxis\tname\n1\tcolumn\tv\n1\trow\t'=b\n1\trow\tc\n1\trow\ta\n")
    assert scores_of("truth.csv found.tsv")["cs"] == pytest.approx(2 / 5)
    assert scores_of("truth.csv found.tsv --on rows")["cs"] == pytest.approx(2 / 3)


def test_true_members_that_the_matrix_lacks_count_as_misses():
    members = [*(f"1\trow\tg{i}" for i in (0, 2, 4, 6, 8, 99)), *(f"1\tcolumn\ts{j}" for j in range(0, 11, 2))]
    Path("truth.tsv").write_text("\n".join(["bicluster\taxis\tname", *members]))
    result = run("fit genes.csv --out out --method bimax --truth truth.tsv")
    assert "lacks 1 of the rows" in result.stderr
    assert "recovery 0.833" in result.stdout


def test_flags_reach_the_reader_and_the_method_and_a_warning_is_one_line():
    write_table(Path("counts.csv"), 7 * two_blocks() + 2)
    result = run("fit counts.csv -o out --method BIMAX --threshold 5 --max-biclusters 1 --set min_rows=3")
    record = json.loads(Path("out/run.json").read_text())
    assert record["input"]["n_ones"] == 50
    assert (record["params"]["max_biclusters"], record["params"]["min_rows"]) == (1, 3)
    assert [line.split()[0] for line in result.stderr.splitlines()] == ["warning:"]


@pytest.mark.parametrize(
    ("text", "value"),
    [("3", 3), ("1e-3", 0.001), ("None", None), ("true", True), ("5,10", (5, 10)), ("[1, 2]", [1, 2]), ("svd", "svd")],
)
def test_settings_take_their_natural_type(text, value):
    assert repr(_parse_setting(f"max-iter={text}")) == repr(("max_iter", value))


def test_inspect_prints_what_was_read():
    values = two_blocks()
    values[11, :2] = np.nan
    write_table(Path("genes.csv"), values, ["a\x1b[2Jb", *"cdefghijklm"])
    printed = run("inspect genes.csv").stdout
    for fact in ("12 rows x 14 columns", "50 (30.1% of", "missing: 2", "a\\x1b[2Jb, c,", "s0, s1"):
        assert fact in printed


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("fit absent.csv --out out", 1, "absent.csv"),
        ("fit genes.csv", 2, "--out"),
        ("fit genes.csv --out genes.csv", 1, "not a folder"),
        ("fit genes.csv --out out --method dbscan", 1, "BiBit2"),
        ("fit genes.csv --out out --method bimax --set colour=red", 1, "no setting 'colour'"),
        ("fit genes.csv --out out --method bimax --set min_rows=-1", 1, "min_rows"),
        ("fit genes.csv --out out --set seed", 2, "NAME=VALUE"),
        ("fit genes.csv --out out --set max_biclusters=2 --max-biclusters 3", 2, "disagree"),
        ("fit genes.csv --out out --seed -1", 2, "--seed"),
        ("fit genes.csv --out out --stability -1", 2, "--stability"),
        ("fit genes.csv --out out --annotations genes.csv", 1, "genes.csv: no line of this GMT"),
        ("report .", 1, "not a folder from bisslb fit"),
        ("fit genes.csv --out out --column-label-column type", 1, "needs a file of labels"),
        ("assign genes.csv genes.csv", 1, "not a bisslb model"),
        ("assign . genes.csv --out genes.csv", 1, "is an input"),
        ("inspect genes.csv --format docx", 2, "--format"),
        ("simulate --out out --noise 2", 1, "between 0 and 1"),
        ("simulate --out out --noise 0.1 --mu -1", 2, "--noise belongs to simulation 1"),
        ("simulate --out out --rows 1000000 --columns 1000000", 1, "at most"),
        ("score genes.csv genes.csv", 1, "line 1"),
        ("score . .", 1, "neither"),
        ("cluster", 2, "cluster"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(command, status, message):
    result = run(command, status)
    (line,) = result.output.splitlines()
    assert line.startswith("error: ")
    assert message in line
    assert "unexpected" not in line
    assert [file.name for file in Path().iterdir()] == ["genes.csv"]


def test_a_bug_is_one_line_unless_the_traceback_is_wanted(monkeypatch):
    monkeypatch.setattr("bisslb.io.read_matrix", lambda _path: 1 / 0)
    assert "unexpected ZeroDivisionError" in run("inspect genes.csv", 1).stderr
    assert isinstance(run("--traceback inspect genes.csv", 1).exception, ZeroDivisionError)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_earlier_result():
    run("fit genes.csv --out out --method bimax")
    earlier = visible_files(Path("out"))
    np.save("large.npy", simulation_one(0.2, random_state=0).values)
    screen, terminal = os.openpty()
    command = ["fit", "large.npy", "--out", "out", "--method", "bisslb", "--set", "tol=0", "--set", "max_iter=100000"]
    with subprocess.Popen([sys.executable, "-m", "bisslb", *command], stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"Fitting BiSSLB" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
            assert b"error: interrupted" in os.read(screen, 10000)
        finally:
            process.kill()
            os.close(screen)
    assert visible_files(Path("out")) == earlier


def test_assign_matches_names_and_warns_of_another_reading():
    model = bisslb.load(ROOT / "tests/fixtures/storage/format1_BiSSLBSearch.npz")
    record = {"format": "bisslb-result", "format_version": 1, "bisslb_version": "", "read_options": {"threshold": 2}}
    bisslb.save(model, "out/model.npz", column_names=[f"s{j}" for j in range(14)])
    Path("out/run.json").write_text(json.dumps(record))
    Path("new.csv").write_text("id,s7,s6,s5,s4,s3,s2,s1,s0,x\n=even,0,1,0,1,0,1,0,1,1\nodd,1,0,1,0,1,0,1,0,1\n")
    result = run("assign out new.csv")
    assert "6 of the model's 14 columns" in result.stderr
    assert "--threshold 2" in result.stderr
    even, odd = (str(model.rows_[:, row].argmax() + 1) for row in (0, 1))
    assert [line.split("\t")[:2] for line in result.stdout.splitlines()[1:]] == [["'=even", even], ["odd", odd]]
    shutil.copy(ROOT / "tests/fixtures/storage/format1_Bimax.npz", "bimax.npz")
    assert "only BiSSLB-Search" in run("assign bimax.npz new.csv", 1).stderr


def test_doubts_about_the_input_are_warnings_and_are_recorded():
    Path("ticks.csv").write_text("id,a,b,c\nx,1,1,\ny,1,1,\nz,,,1\n")
    Path("groups.csv").write_text("x,one\ny,one\nz,NA\n")
    shown = run("fit ticks.csv --labels groups.csv --out out --method bimax --quiet").stderr
    recorded = " ".join(json.loads(Path("out/run.json").read_text())["warnings"])
    for text in (shown, recorded):
        assert "--blank zero" in text
        assert "'NA' is scored as a label" in text
    assert not run("fit ticks.csv --blank zero --out out --method bimax --quiet").stderr


def test_a_members_table_from_a_spreadsheet():
    Path("true.csv").write_text("Bicluster;Axis;Name\n1;row;a\n1;row;b\n1;column;x\n")
    Path("found.csv").write_text("bicluster,axis,name\n1,row,a\n1,column,x\n")
    assert scores_of("true.csv found.csv")["cs"] == 0.5
