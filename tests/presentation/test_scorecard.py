from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from paper_like import (
    ANCESTRY,
    REPORTED,
    SCORES,
    ancestry_model,
    factor_model,
    network,
    printed_results,
    simulation_results,
)

from bisslb.study.cases.hapmap.claims import HapMap
from bisslb.study.cases.ppi.claims import Interactions
from bisslb.study.cases.simulations.claims import CLAIMS
from bisslb.study.cases.simulations.curves import Curves, Simulations
from bisslb.study.cases.summary.scorecard import judge_paper, write_scorecard
from bisslb.study.reporting.scorecard.verdicts import judge

METHODS = ["BiSSLB", "BiBit", "BiBit2", "Bimax", "iBBiG", "GBC"]
IMPOSSIBLE = {f"T1 {name} CS" for name in ("BiBit", "BiBit2", "iBBiG(10)", "GBC(10)")}
SWEEP = pd.DataFrame(
    [
        (method, cap, count)
        for method, count in (("BiSSLB", 311), ("Bimax", 2729), ("iBBiG", 1000))
        for cap in (3000, 6000)
    ],
    columns=["method", "max_biclusters", "n_biclusters"],
)
SIMULATIONS = Simulations(simulation_results())
HAPMAP = HapMap(printed_results(1), (270, 1391), ANCESTRY, model=ancestry_model())
PPI = Interactions(
    printed_results(2),
    network()[0],
    model=network()[1],
    sweep=SWEEP,
    settings={method: {"implementation": "original"} for method in METHODS},
)


def findings(**parts):
    return judge_paper(reported=REPORTED, **parts).set_index("key")


def simulation_finding(key, simulations):
    claims = [claim for claim in CLAIMS if claim.key == key]
    return judge("", claims, Curves(simulations))[0]


def changed(frame, where, columns, value):
    frame = frame.copy()
    assert frame.eval(where).any()
    frame.loc[frame.eval(where), columns] = value
    return frame


def with_results(part, *change):
    return replace(part, results=changed(part.results, *change))


def with_extension(part, **values):
    own = part.results.query("method == 'BiSSLB'").assign(method="BiSSLB-Search", **values)
    return replace(part, results=pd.concat([part.results, own], ignore_index=True))


@pytest.fixture(scope="module")
def as_printed():
    return findings(simulations=SIMULATIONS, hapmap=HAPMAP, ppi=PPI)


def test_the_papers_own_results_are_reproduced(as_printed):
    assert set(as_printed.index[as_printed["verdict"] != "reproduced"]) == IMPOSSIBLE | {"P11"}
    assert set(as_printed.loc[[*IMPOSSIBLE, "P11"], "verdict"]) == {"not checkable"}
    assert as_printed["section"].str.startswith("Table").sum() == 8 * 5 + 6 * 3


SIMULATION_COUNTEREXAMPLES = {
    "S1-I": ("simulation == 'I' and method == 'GBC' and noise > 0.155", "relevance", 0.3),
    "S1-II": ("simulation == 'II' and method == 'Bimax'", "recovery", 0.9),
    "S2-I": ("simulation == 'I' and method == 'iBBiG' and noise > 0.1", "recovery", 0.45),
    "S2-II": ("simulation == 'II' and method == 'iBBiG'", "relevance", 0.0),
    "S3-I": ("simulation == 'I' and method == 'BiSSLB' and noise == 0.1", "cs", 0.5),
    "S3-II": ("simulation == 'II' and method == 'BiSSLB' and noise == 0.5 and replicate > 1", "ce", 0.14),
    "S4": ("method == 'GBC' and noise > 0.2", "cs", 0.4),
    "S5": ("method == 'GBC' and noise > 0.3", "ce", 0.45),
    "S6": ("simulation == 'I' and method == 'Bimax'", "ce", 0.9),
    "S7-I": ("simulation == 'I' and method == 'Bimax'", "n_biclusters", 29),
    "S7-II": ("simulation == 'II' and method == 'BiBit'", "n_biclusters", 0),
    "S8": ("method == 'iBBiG'", "n_biclusters", 15),
    "S9": ("method == 'BiSSLB' and noise == 0", "n_biclusters", 0),
    "S10": ("method == 'GBC'", "n_biclusters", 16),
    "S11": ("method == 'GBC'", "n_biclusters", 15),
    "S12": ("method == 'BiSSLB'", "n_biclusters", 19),
    "S13": ("method == 'BiSSLB'", "n_biclusters", 20),
}
SLIVERS = np.eye(3851, 2), np.eye(3851, 2)[:, ::-1]
REAL_COUNTEREXAMPLES = {
    "H2": with_results(HAPMAP, "method == 'Bimax'", "relevance", 0.4),
    "H3": with_results(HAPMAP, "method == 'BiSSLB'", "n_biclusters", 4),
    "H4": with_results(HAPMAP, "method == 'GBC' and max_biclusters == 10", "n_biclusters", 9),
    "H5": with_results(HAPMAP, "method == 'iBBiG' and max_biclusters == 10", "ce", 0.5),
    "H6": with_results(HAPMAP, "method == 'GBC' and max_biclusters == 3", "cs", 0.356),
    "H7": with_results(HAPMAP, "method == 'Bimax'", "n_biclusters", 29),
    "H8": with_results(HAPMAP, "method == 'iBBiG'", "n_biclusters", 3),
    "H9": replace(HAPMAP, model=ancestry_model((1, 3, 0))),
    "H10": replace(HAPMAP, model=ancestry_model((3, 1, 1))),
    "P1": replace(PPI, values=network(3850)[0], model=None),
    **{
        f"P2 {method}": replace(
            PPI, sweep=changed(SWEEP, f"method == '{method}' and max_biclusters == 6000", "n_biclusters", 6000)
        )
        for method in ("BiSSLB", "Bimax", "iBBiG")
    },
    "P3": with_results(PPI, "method == 'iBBiG'", "seconds", 30),
    "P4": with_results(PPI, "method == 'Bimax'", "aupr", 0.7),
    "P5": with_results(PPI, "method == 'BiSSLB'", "n_biclusters", 501),
    "P6": with_results(PPI, "method == 'iBBiG'", "n_biclusters", 999),
    "P7": with_results(PPI, "method == 'GBC'", "auc", 0.99),
    "P8": with_results(PPI, "method == 'GBC'", "aupr", 0.1),
    "P9": replace(PPI, model=factor_model(np.ones((3851, 1)), np.ones((3851, 1)))),
    "P10": replace(PPI, model=factor_model(*SLIVERS)),
}


def test_every_claim_with_a_rule_has_a_counterexample(as_printed):
    claims = set(as_printed.index[as_printed["section"].str.startswith("Section")])
    assert claims - set(SIMULATION_COUNTEREXAMPLES) - set(REAL_COUNTEREXAMPLES) == {"H1", "P11"}


@pytest.mark.parametrize("key", SIMULATION_COUNTEREXAMPLES)
def test_a_simulation_claim_can_fail(key):
    finding = simulation_finding(key, with_results(SIMULATIONS, *SIMULATION_COUNTEREXAMPLES[key]))
    assert finding["verdict"] == "not reproduced"


@pytest.mark.parametrize("key", REAL_COUNTEREXAMPLES)
def test_a_real_data_claim_can_fail(key):
    part = {"hapmap" if key.startswith("H") else "ppi": REAL_COUNTEREXAMPLES[key]}
    assert findings(**part).loc[key, "verdict"] == "not reproduced"


def test_most_levels_means_four_in_five():
    four_of_twenty = ("simulation == 'I' and method == 'GBC' and noise > 0.165", "relevance", 0.3)
    finding = simulation_finding("S1-I", with_results(SIMULATIONS, *four_of_twenty))
    assert finding["verdict"] == "reproduced"
    assert "Relevance 16 of 20" in finding["measurement"]


def test_a_fit_without_a_cap_ends_a_sweep():
    sweep = SWEEP.assign(max_biclusters=SWEEP["max_biclusters"].replace(6000, np.nan))
    assert findings(ppi=replace(PPI, sweep=sweep)).loc["P2 Bimax", "verdict"] == "reproduced"


def test_every_number_can_fail():
    def shifted(part):
        results = part.results.copy()
        results[[*SCORES, "auc", "aupr"]] += 0.07
        results["n_biclusters"] *= 2
        return replace(part, results=results)

    numbers = findings(hapmap=shifted(HAPMAP), ppi=shifted(PPI)).query("section.str.startswith('Table')")
    assert set(numbers.index[numbers["verdict"] != "not reproduced"]) == IMPOSSIBLE


@pytest.mark.parametrize(
    ("key", "column", "inside", "outside"),
    [
        ("T2 BiSSLB AUC", "auc", 0.945, 0.944),
        ("T2 BiSSLB AUPR", "aupr", 0.752, 0.753),
        ("T2 BiSSLB K̂", "n_biclusters", 280, 279),
        ("T1 Bimax CS", "cs", 0.005, 0.006),
    ],
)
def test_margins(key, column, inside, outside):
    name, part = ("hapmap", HAPMAP) if key.startswith("T1") else ("ppi", PPI)
    verdicts = [
        findings(**{name: with_results(part, f"method == '{key.split()[1]}'", column, value)}).loc[key, "verdict"]
        for value in (inside, outside)
    ]
    assert verdicts == ["reproduced", "not reproduced"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"design": {"n_rows": 60}}, "n_rows is 60"),
        ({"settings": {"gbc": {"max_biclusters": 5}}}, "GBC was given K* = 5"),
        ({"results": SIMULATIONS.results.query("replicate < 9")}, "fewer than 10 replicates"),
        ({"results": SIMULATIONS.results.query("noise != 0.07")}, "only 19 of the 20"),
        ({"results": SIMULATIONS.results.query("method != 'Bimax'")}, "not run for Bimax"),
        ({"results": SIMULATIONS.results.assign(noise=0.333)}, "none of the paper's noise levels"),
        ({"results": changed(SIMULATIONS.results, "method == 'GBC'", "status", "time_limit")}, "GBC ran out of time"),
    ],
)
def test_other_simulation_settings_are_not_checkable(change, reason):
    finding = simulation_finding("S1-I", replace(SIMULATIONS, **change))
    assert finding["verdict"] == "not checkable"
    assert reason in finding["reason"]


def test_a_claim_needs_only_its_own_methods():
    alone = replace(SIMULATIONS, results=SIMULATIONS.results.query("method == 'iBBiG'"), design={"row_sizes": [5, 20]})
    verdicts = findings(simulations=alone)["verdict"]
    assert set(verdicts.index[verdicts != "not checkable"]) == {"S2-I", "S2-II", "S8"}


@pytest.mark.parametrize(
    ("part", "key", "reason"),
    [
        (with_results(HAPMAP, "method == 'BiSSLB'", "max_biclusters", 5), "H3", "BiSSLB was not run with K* = 10"),
        (with_results(HAPMAP, "method == 'GBC'", "status", "time_limit"), "H2", "ran out of time"),
        (replace(HAPMAP, shape=(269, 1322)), "H1", "we do not have"),
        (replace(HAPMAP, shape=(270, 200)), "H3", "differs in size"),
        (with_results(PPI, "method == 'Bimax'", "max_biclusters", 100), "T2 Bimax AUC", "allowed 100"),
        (replace(PPI, settings={}), "P3", "times of our code"),
        (replace(PPI, sweep=None), "P2 BiSSLB", "sweep"),
        (replace(PPI, sweep=SWEEP.assign(max_biclusters=SWEEP["max_biclusters"] / 100)), "P2 BiSSLB", "two values"),
    ],
)
def test_other_real_data_settings_are_not_checkable(part, key, reason):
    finding = findings(**{"hapmap" if isinstance(part, HapMap) else "ppi": part}).loc[key]
    assert finding["verdict"] == "not checkable"
    assert reason in finding["reason"]


def test_synthetic_data_and_absent_parts_test_nothing():
    judged = findings(hapmap=replace(HAPMAP, synthetic=True), ppi=replace(PPI, synthetic=True))
    assert set(judged["verdict"]) == {"not checkable"}
    assert set(judged["reason"]) == {"the data are synthetic", "this part of the study was not run"}


def test_the_extension_changes_no_verdict_and_is_reported_apart(as_printed, tmp_path):
    parts = {
        "simulations": with_extension(SIMULATIONS, n_biclusters=15, **dict.fromkeys(SCORES, 0.99)),
        "hapmap": with_extension(HAPMAP, **dict.fromkeys(SCORES, 0.99)),
        "ppi": replace(with_extension(PPI, auc=0.999, aupr=0.999), held_out=printed_results(2)),
    }
    pd.testing.assert_frame_equal(findings(**parts), as_printed)
    write_scorecard(tmp_path / "scorecard.md", reported=REPORTED, **parts)
    page = (tmp_path / "scorecard.md").read_text(encoding="utf-8")
    assert "| Table 1: HapMap | 36 | 0 | 0 | 4 | 0 |" in page
    assert "| PPI in-sample | AUC | BiSSLB-Search† | 0.999 | BiSSLB 0.965 |" in page
    assert "| 21 of 21 |" in page
    assert "## Run time" in page
    assert "SYNTHETIC" not in page
    for choice in set(", ".join(as_printed["depends"]).split(", ")) - {""}:
        assert f"- **{choice}**:" in page


def test_a_page_for_a_tiny_study_that_found_nothing(tmp_path):
    nothing = {**dict.fromkeys(SCORES, 0.0), "n_biclusters": 0}
    write_scorecard(
        tmp_path / "scorecard.md",
        reported=REPORTED,
        simulations=Simulations(simulation_results(1).query("noise in (0.1, 0.5)").assign(**nothing)),
        hapmap=replace(HAPMAP, results=HAPMAP.results.assign(**nothing), model=ancestry_model((0, 0, 0))),
        ppi=replace(PPI, model=factor_model(np.zeros((3851, 0)), np.zeros((3851, 0))), synthetic=True),
    )
    page = (tmp_path / "scorecard.md").read_text(encoding="utf-8")
    assert "SYNTHETIC" in page
    assert "Best Jaccard index: ASN 0.00, CEU 0.00, YRI 0.00 | not reproduced" in page
    assert "| Section 3: simulations | 0 | 0 | 0 | 0 | 17 |" in page
