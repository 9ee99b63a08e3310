import shutil
import subprocess

import pandas as pd
import pytest
from paper_like import REPORTED, printed_results, simulation_results

from bisslb.errors import InputError
from bisslb.study.cases.hapmap.table import write_hapmap_table
from bisslb.study.cases.ppi.tables import write_held_out_table, write_ppi_table, write_sweep_table
from bisslb.study.cases.summary.results import write_run_time_table
from bisslb.study.reporting.labels import TRIVIAL

HOSTILE = r"=1+1 [a|b] 50% & $x_1^2$ \input{nowhere} <b>#~ é 中"


@pytest.fixture
def paths(tmp_path):
    return [tmp_path / f"table.{suffix}" for suffix in ("tsv", "md", "tex")]


def read(paths):
    return pd.read_csv(paths[0], sep="\t").set_index("method"), *(path.read_text("utf-8") for path in paths[1:])


def hapmap_results():
    ours = printed_results(1).assign(cs=0.111, n_filled=1877)
    ours.loc[ours["method"] == "Bimax", "status"] = "size_cap"
    search = ours.head(1).assign(method="bisslb_search", max_biclusters=None, n_biclusters=0, n_filled=0)
    trivial = pd.DataFrame([{"method": TRIVIAL, "cs": 1 / 3, "n_biclusters": 3}])
    return pd.concat([trivial, ours[::-1], search])


def test_table_one_sets_the_papers_rows_beside_ours(paths):
    write_hapmap_table(hapmap_results(), paths, reported=REPORTED, shape=(269, 1322))
    data, markdown, latex = read(paths)
    names = ["BiSSLB", "BiSSLB-Search", "BiBit", "BiBit2", "Bimax", "iBBiG(3)", "iBBiG(10)", "GBC(3)", "GBC(10)"]
    assert list(data.index) == [*names, TRIVIAL]
    assert data.loc["iBBiG(10)", ["cs", "paper_cs", "paper_ce", "n_filled"]].tolist() == [0.111, 0.098, 0.289, 1877]
    assert list(data.index[data["paper_cs_impossible"]]) == ["BiBit", "BiBit2", "iBBiG(10)", "GBC(10)"]
    assert list(data.index[data["paper_cs"].isna()]) == ["BiSSLB-Search", TRIVIAL]
    assert list(data.index[data["extension"]]) == ["BiSSLB-Search"]
    assert "| GBC(10) | 0.111 (0.073‡) | 0.249 (0.249) |" in markdown
    assert "| BiSSLB-Search† | 0.111 (–) |" in markdown
    assert "| 100 | 1,877 | size cap |" in markdown
    assert r"269 $\times$ 1322" in latex
    assert "SYNTHETIC" not in markdown + latex


def test_table_one_shows_the_main_groups_beneath_the_whole_fit(paths):
    results = hapmap_results().reset_index(drop=True)
    is_search = results["method"] == "bisslb_search"
    for score in ("cs", "ce", "recovery", "relevance"):
        results.loc[is_search, [f"main_{score}", f"main_row_{score}"]] = 0.25, 0.75
    results.loc[is_search, "main_n_biclusters"] = 3
    write_hapmap_table(results, paths, reported=REPORTED, shape=(269, 1322))
    data, markdown, _ = read(paths)
    assert data["main_cs"].dropna().to_dict() == {"BiSSLB-Search": 0.25}
    whole, main, _, main_on_rows = (line for line in markdown.splitlines() if line.startswith("| BiSSLB-Search"))
    assert f"{whole}\n{main}" in markdown
    assert main == "| BiSSLB-Search, main groups† |" + " 0.250 (–) |" * 4 + " 3 (–) |"
    assert main_on_rows.startswith("| BiSSLB-Search, main groups† | 0.750 |")


def test_another_initial_guess_is_not_set_beside_the_papers(paths):
    ours = printed_results(1).query("method == 'GBC' and max_biclusters == 3").assign(max_biclusters=5)
    write_hapmap_table(ours, paths, reported=REPORTED, shape=(60, 80), synthetic=True)
    data, markdown, latex = read(paths)
    assert data["paper_cs"].isna().to_dict() == {"GBC(5)": True}
    assert data["data"].tolist() == ["synthetic"]
    assert "SYNTHETIC" in markdown and "SYNTHETIC" in latex


def test_table_two_shows_our_cap_beside_the_papers_numbers(paths):
    ours = printed_results(2).assign(auc=0.5, max_biclusters=7)
    write_ppi_table(ours, paths, reported=REPORTED, shape=(3851, 3851))
    data, markdown, _ = read(paths)
    assert data["paper_auc"].tolist() == [0.965, 0.756, 0.821, 0.756, 0.775, 0.878]
    assert "| GBC | 0.500 (0.878) | 0.089 (0.089) | 50 (50) | 7 | ok |" in markdown


def test_held_out_splits_are_averaged(paths):
    ours = pd.DataFrame({"method": ["L3", "BiSSLB"] * 2, "auc": [0.7, 0.6, 0.8, 0.5], "aupr": 0.01})
    write_held_out_table(ours.assign(n_biclusters=[None, 3, None, 4]), paths, fraction=0.1)
    data, markdown, _ = read(paths)
    assert list(data["auc"].items()) == [("BiSSLB", 0.55), ("L3", 0.75)]
    assert data.loc["BiSSLB", "n_biclusters"] == 3.5
    assert "10% of the interactions" in markdown


def test_the_sweep_rises_within_each_method(paths):
    ours = pd.DataFrame({"method": ["Bimax"] * 3, "max_biclusters": [None, 400, 50], "n_biclusters": [900, 400, 50]})
    write_sweep_table(ours.assign(auc=0.7, aupr=0.2), paths)
    assert read(paths)[0]["n_biclusters"].tolist() == [50, 400, 900]


def test_run_time_has_medians_totals_and_limits(paths):
    fits = simulation_results(3).query("method == 'GBC' and noise == 0")
    fits = fits.assign(seconds=[1, 2, 9], status=["ok", "ok", "time_limit"])
    write_run_time_table(paths, simulations=fits, hapmap=hapmap_results())
    data, markdown, _ = read(paths)
    assert data.loc["GBC", "median_seconds"].tolist() == [2, 50]
    assert "| GBC | 2.0 | 50.0 | 112 | 5 | 1 |" in markdown
    assert TRIVIAL not in markdown


def test_text_stays_text(paths):
    write_held_out_table(pd.DataFrame([{"method": HOSTILE, "auc": 0.5, "aupr": 0.1}]), paths, fraction=0.1)
    data, markdown, latex = read(paths)
    assert list(data.index) == [f"'{HOSTILE}"]
    assert r"| =1+1 \[a\|b\] 50% \& \$x\_1^2\$ \\input{nowhere} \<b\>#\~ é 中 |" in markdown
    assert r"50\% \& \$x\_1\textasciicircum{}2\$ \textbackslash{}input\{nowhere\}" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_without_packages_and_fits_a_page(tmp_path):
    ours = hapmap_results()
    write_hapmap_table(ours, [tmp_path / "a.tex"], reported=REPORTED, shape=(269, 1322), synthetic=True)
    ours = printed_results(2)
    write_ppi_table(ours, [tmp_path / "b.tex"], reported=REPORTED, shape=(3851, 3851))
    write_held_out_table(ours.head(1).assign(method=HOSTILE), [tmp_path / "c.tex"], fraction=0.1)
    write_run_time_table([tmp_path / "d.tex"], simulations=simulation_results(1), ppi=ours, synthetic=True)
    (tmp_path / "all.tex").write_text(
        r"\documentclass{article}\textwidth=16cm\begin{document}\input{a}\input{b}\input{c}\input{d}\end{document}"
    )
    result = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all"], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stdout
    assert b"Overfull" not in result.stdout


def test_mistakes_are_named_and_nothing_is_written(paths, tmp_path):
    with pytest.raises(InputError, match=r"lack the column.* aupr"):
        write_sweep_table(printed_results(2).drop(columns="aupr"), paths)
    with pytest.raises(InputError, match=r"table\.csv"):
        write_sweep_table(printed_results(2), [*paths, tmp_path / "table.csv"])
    assert list(tmp_path.iterdir()) == []
