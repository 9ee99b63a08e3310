from pathlib import Path

import pytest
from click.testing import CliRunner
from result_helpers import read_tsv

from bisslb import InputError
from bisslb.cli import main
from bisslb.registry import METHODS

TABLE = "ward,code,age,a,b,c,d\n" + "".join(
    f"{ward},{ward}{at},{40 + at},{marks}\n" for ward, marks in (("e", "1,1,0,0"), ("w", "0,0,1,1")) for at in range(4)
)
READ = "sheet.csv --name-column code --keep-columns a,b --keep-columns 6-"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sheet.csv").write_text(TABLE)


def run(command, status=0):
    result = CliRunner().invoke(main, command.split())
    assert result.exit_code == status, result.output
    return result


def test_inspect_takes_repeated_flags_and_shows_labels():
    shown = run(f"inspect {READ} --where age>40 --where code!=w1 --label-column ward").stdout
    assert "5 rows x 4 columns" in shown
    assert "e (3), w (2)" in shown


@pytest.mark.parametrize(
    ("flags", "side"),
    [
        ("--label-column ward", "rows"),
        ("--labels copy.csv --label-column ward --label-name-column code", "rows"),
        ("--transpose --label-column ward", "columns"),
        ("--transpose --column-labels copy.csv --column-label-column 1", "columns"),
    ],
)
def test_labels_from_the_file_or_from_a_sheet(flags, side):
    Path("copy.csv").write_text(TABLE)
    run(f"fit {READ} {flags} --method bimax --out out")
    assert [(line["on"], float(line["cs"])) for line in read_tsv(Path("out/scores.tsv"))] == [(side, 1)]


@pytest.mark.parametrize("key", METHODS)
def test_the_time_limit_is_a_parameter_or_an_error(key, monkeypatch):
    def stop(estimator, *_):
        raise InputError(f"fitting with {estimator.time_limit}")

    monkeypatch.setattr("bisslb.analysis.read_and_fit.fit_estimator", stop)
    has_limit = "time_limit" in METHODS[key].estimator_class()().get_params()
    expected = "fitting with 2.5" if has_limit else f"{METHODS[key].label} has no setting 'time_limit'"
    assert expected in run(f"fit {READ} --method {key} --time-limit 2.5 --out out", 1).stderr


@pytest.mark.parametrize("flags", ["0", "nan", "inf", "5 --set time_limit=6"])
def test_a_malformed_time_limit(flags):
    assert "--time-limit" in run(f"fit {READ} --out out --time-limit {flags}", 2).stderr
