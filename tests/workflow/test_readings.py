from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from paper_like import ANCESTRY, REPORTED, ancestry_model, printed_results, simulation_results
from workflow_runs import checked

from bisslb import Biclusters
from bisslb.errors import InputError
from bisslb.study.cases.hapmap.claims import HapMap
from bisslb.study.cases.ppi.tables import shown_and_swept
from bisslb.study.cases.readings.figure import draw
from bisslb.study.cases.readings.judging import judge_readings
from bisslb.study.cases.summary.scorecard import write_scorecard
from bisslb.study.plan import ppi
from bisslb.study.plan.readings import ReadingJobs
from bisslb.study.plan.slices import StudyPlan
from bisslb.study.reporting.frames import write_frame
from bisslb.study.reporting.scorecard.outcomes import Readings, read_readings
from bisslb.study.run.measures import Known, LabelledBlocks
from bisslb.study.run.records import write_record
from bisslb.study.run.settings_check import problems


def planned(collection, entries=None, **config):
    readings = {"collection": collection, "entries": entries or {}}
    return ReadingJobs(StudyPlan(checked(config | {"readings": readings})))


def refitted(readings):
    return sorted((job.part, job.settings["fit"]["method"]) for job in readings.refits.values())


def test_a_reading_refits_only_what_it_changes_and_readings_share_their_fits():
    assert refitted(planned(["snps_majority"])) == []
    assert refitted(planned(["gbc_transposed_hapmap"])) == [("hapmap", "gbc")] * 2
    own = [("hapmap", "bisslb"), ("ppi", "bisslb"), ("simulations", "bisslb"), ("simulations", "bisslb")]
    assert refitted(planned(["rung_5"])) == own
    assert refitted(planned(["rung_5"], parts=["hapmap", "readings"])) == own[:1]
    both = planned(["rung_5", "all_positive"], {"both": {"reason": "why not", "includes": ["rung_5", "all_positive"]}})
    assert len(both.refits) == len(own) + 6 + 1  # Simulation II for six methods, and once more for BiSSLB


def test_a_reading_may_prepare_its_own_matrix_and_runs_our_code_for_what_it_changes():
    entries = {"no loops": {"reason": "x", "changes": {"ppi": {"self_interactions": False, "methods": ["bimax"]}}}}
    settings = {"bisslb": {"implementation": "original"}}
    readings = planned(["members_by_slab"], entries, parts=["ppi"], method_settings=settings)
    ((name, preparation),) = readings.preparations.items()
    assert preparation["self_interactions"] is False
    jobs = {
        (job.settings["fit"]["method"], job.matrix, job.settings["fit"]["implementation"])
        for job in readings.refits.values()
    }
    assert jobs == {("bimax", f"data/readings/{name}.npz", "native"), ("bisslb", "data/ppi.npz", "native")}


def test_the_shipped_readings_override_a_users_ladder_wherever_it_is_set():
    own = {"params": {"bisslb": {"row_spike": [3, 4]}}}
    settings = {"bisslb": {"params": {"spike": [2, 5], "slab": 2}}}
    readings = planned(["rung_1"], method_settings=settings, ppi=own, datasets={"mine": {"path": "x"} | own})
    assert problems(readings.plan.config) == []
    assert {job.settings["fit"]["params"]["row_spike"] for job in readings.refits.values()} == {None}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("collection: [rung_2]", "readings.collection: unknown reading 'rung_2'; did you mean"),
        ("entries: {a: {changes: {seed: 2}}}", "entries.a: 'reason' is a required property"),
        ("entries: {a: {reason: x, changes: {study: b}}}", "entries.a.changes: unknown key 'study'"),
        ("entries: {a: {reason: x, changes: {simulations: {replicates: 3}}}}", "unknown key 'replicates'"),
        ("entries: {a: {reason: x, changes: {hapmap: {true_columns: some}}}}", "changes.hapmap.true_columns"),
        ("entries: {a: {reason: x, changes: {simulations: {design: {n_rows: 3}}}}}", "a.changes.simulations.design"),
        ("entries: {a: {reason: x, changes: {method_settings: {bislb: {}}}}}", "did you mean 'bisslb'"),
        ("entries: {a: {reason: x, includes: [b]}}", "entries.a.includes: there is no reading 'b'"),
        ("entries: {a: {reason: x, includes: [b]}, b: {reason: x, includes: [a]}}", "'a' includes itself"),
        ("entries: {ours: {reason: x}}", "entries.ours: this is the name"),
    ],
)
def test_bad_readings_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        checked({"readings": yaml.safe_load(text)})


@pytest.mark.parametrize(("params", "message"), [({"spik": 3}, "no setting 'spik'"), ({"spike": 0.5}, "below slab")])
def test_the_estimators_judge_a_readings_settings(params, message):
    entry = {"reason": "x", "changes": {"method_settings": {"BiSSLB": {"params": params}}}}
    (problem,) = set(problems(planned([], {"a": entry}).plan.config))
    assert problem.startswith("readings.entries.a.changes.method_settings.bisslb.params: ")
    assert message in problem


def test_table_two_keeps_its_cap_unless_the_config_has_a_sweep_of_its_own():
    fits = pd.DataFrame({"method": "BiSSLB", "max_biclusters": [400, 800], "n_biclusters": [150, 200]})
    fits["model"] = ["bisslb.400.npz", "bisslb.800.npz"]
    for given, cap in (({}, 400), ({"sweep": {"bisslb": [800]}}, 800)):
        shown, swept = shown_and_swept(fits, ppi.sweep_only(StudyPlan(checked({"ppi": given}))))
        assert (list(shown["max_biclusters"]), len(swept)) == ([cap], 2)


@pytest.mark.parametrize(
    ("rule", "columns"),
    [
        ("all", [[0, 1, 2, 3], [0, 1, 2, 3]]),
        ("present", [[0, 1, 2], [1, 2]]),
        ("majority", [[0, 2], [1, 2]]),
        ("enriched", [[0], [1]]),
        ("highest", [[0, 2], [1, 2]]),
    ],
)
def test_the_true_columns_by_hand(rule, columns):
    values = np.array([[1, 1, 1, 0], [np.nan, 0, 1, 0], [0, 1, 1, 0], [0, 1, 1, 0]])
    rows = [[0, 1], [2, 3]]
    expected = Biclusters.from_indices(list(zip(rows, columns, strict=True)), values.shape)
    assert LabelledBlocks(Known(values, expected.rows), rule)._scores(expected)["cs"] == 1


def test_main_groups_are_scored_beside_the_whole_fit():
    rows = np.array([[1, 1, 1, 1], [0, 0, 1, 1], [1, 0, 0, 0], [1, 1, 0, 0]], dtype=bool)
    found = Biclusters(rows, np.ones((4, 2), dtype=bool))
    model = SimpleNamespace(biclusters_=found, rows_=found.rows, columns_=found.columns)
    measure = LabelledBlocks(Known(np.ones((4, 2)), rows[[1, 3]]))
    assert "main_cs" not in measure(SimpleNamespace(model=model), [])
    for main, expected in (([3, 1], [0.5, 1, 2]), ([], [0.5, 0, 0])):
        model.main_ = np.array(main, dtype=int)
        scores = measure(SimpleNamespace(model=model), [])
        assert [scores[name] for name in ("cs", "main_cs", "main_n_biclusters")] == expected


def test_a_reading_is_judged_on_its_own_fits_and_the_first_replicates_of_the_others(tmp_path):
    readings = planned(["ibbig_no_weak_modules"], parts=["simulations"])
    results = simulation_results(12).assign(replicate=lambda rows: rows["replicate"] + 1)
    ours = results.assign(n_biclusters=results["n_biclusters"].mask(results["method"] == "iBBiG", 20))
    ours.loc[(ours["method"] == "BiSSLB") & (ours["replicate"] > 10), "n_biclusters"] = 1000
    write_frame(ours, tmp_path / "tables/simulations.tsv")
    for job in readings.refits.values():
        rows = results.query("method == 'iBBiG'").assign(method="ibbig")
        write_record(
            tmp_path / f"{job.stem}.json", rows[rows["simulation"] == job.settings["simulation"]].to_dict("records")
        )
    table = tmp_path / "tables/readings.tsv"
    judge_readings(table, REPORTED, readings.sources)
    rows = read_readings(table).set_index(["reading", "claim"])
    assert list(rows.index[rows["verdict"] != "reproduced"]) == [("ours", "S8")]
    unaffected = rows.loc["ibbig_no_weak_modules"].query("not affected").index
    assert set(unaffected) == {"S7-I", "S7-II", "S10", "S12"}  # their rules never read iBBiG
    draw(table, [tmp_path / "grid.png"], replicates=10, synthetic=False)
    assert (tmp_path / "grid.png").read_bytes().startswith(b"\x89PNG")


def test_the_scorecard_sorts_each_result_and_weighs_each_reading(tmp_path):
    results = printed_results(1)
    results.loc[results["method"] == "BiSSLB", "n_biclusters"] = 10  # fails H3, H8 and the table's K̂
    hapmap = HapMap(results, (270, 1391), ANCESTRY, model=ancestry_model())
    yes, no = "reproduced", "not reproduced"
    rows = [
        ("H3", "a|b", yes, True, "K̂ = 3", 0),
        ("H4", "a|b", no, True, "", np.nan),
        ("T1 BiSSLB K̂", "a|b", no, True, "7", 4),
        ("H8", "a|b", yes, False, "", np.nan),
        ("H3", "printed", "not checkable", True, "", np.nan),
        ("T1 BiSSLB K̂", "printed", no, True, "5", 2),
    ]
    frame = pd.DataFrame(rows, columns=["claim", "reading", "verdict", "affected", "measurement", "gap"])
    entries = {
        "a|b": {"reason": "*why*", "changes": {}},
        "printed": {"reason": "", "changes": {"seed": 2}, "authors": True},
    }
    page, table = tmp_path / "scorecard.md", tmp_path / "verdicts.tsv"
    write_scorecard(page, reported=REPORTED, readings=Readings(frame, entries, 10), verdicts=table, hapmap=hapmap)
    verdicts = pd.read_table(table, index_col="claim")
    assert verdicts.loc[
        ["H3", "H4", "H8", "T1 BiSSLB K̂", "T1 BiBit CS", "S4"], ["outcome", "n_tried"]
    ].to_numpy().tolist() == [
        ["under a named reading", 1],
        ["as we read it", 0],
        ["under none tried", 0],
        ["under none tried", 2],
        ["impossible", 0],
        ["not checkable", 0],
    ]
    text = page.read_text(encoding="utf-8")
    summary = text.split("\n\n")[1].splitlines()
    assert len(summary) == 10
    assert summary[0].startswith("1. **43 of the paper's 98 results reproduce as we read it.**")
    assert summary[4].startswith("5. **No single reading accounts for most of the 3 results that we miss.**")
    assert summary[7].startswith(r"8. **Three biclusters on HapMap: reproduced under 1 of 1 readings** (a\|b).")
    assert "under none of the 2 tried; nearest is printed (5)" in text
    assert r"| a\|b | \*why\* |  | 3 | 1 | 1 | 43 |" in text
