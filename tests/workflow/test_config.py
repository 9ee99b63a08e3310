from functools import partial
from types import SimpleNamespace

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from workflow_runs import CHECKOUT, checked

from bisslb.errors import InputError
from bisslb.study.plan import real_data, simulations
from bisslb.study.plan.batching import batches
from bisslb.study.plan.config import check_with_the_methods
from bisslb.study.plan.slices import StudyPlan
from bisslb.study.plan.sources import all_sources
from bisslb.study.run.settings_check import problems


def test_every_problem_is_named_in_one_message():
    bad = """
    sed: 3
    study: published
    methods: [bisslb, bimx]
    method_settings: {gbc: {implementation: R}, bibit: false}
    simulations: {replicate: 5, batch_size: 0, one: {noise: [0.1, 1.5]}, two: {mu: [.nan]}}
    datasets: {mine: {read_options: {treshold: 1}}, "../up": {path: x}}
    """
    with pytest.raises(InputError) as raised:
        checked(yaml.safe_load(bad))
    for expected in [
        "top level: unknown key 'sed'; did you mean 'seed'?",
        "study: expected a name",
        "methods: unknown method 'bimx'; did you mean 'bimax'?",
        "method_settings.gbc.implementation: 'R' is not one of ['native', 'original']",
        "to skip a method, take it out of methods",
        "simulations: unknown key 'replicate'; did you mean 'replicates'?",
        "simulations.batch_size: expected a whole number from 1 up, got 0",
        "simulations.one.noise: expected fractions from 0 to 1, got 1.5",
        "simulations.two.mu: nan is not a finite number",
        "datasets.mine: 'path' is a required property",
        "datasets.mine.read_options: unknown key 'treshold'; did you mean 'threshold'?",
        "got '../up'",
    ]:
        assert expected in str(raised.value)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("simulations: {design: {n_rows: 10}}", "simulations.design.row_sizes"),
        ("simulations: {one: {noise: []}, two: {mu: []}}", "both empty"),
        ("simulations: {one: {noise: [0, 0.0]}}", "simulations.one.noise"),
        ("methods: [BiBit, bibit]", "methods: expected a list of methods, each once"),
        ("method_settings: {bisslb_search: {implementation: original}}", "no original program"),
        ("method_settings: {gbc: {implementation: original}}", "gbc.source_dir"),
        ("parts: [datasets]", "datasets: is empty"),
        ("method_settings: {gbc: {params: {random_state: 3}}}", "gbc.params.random_state"),
        ("hapmap: {params: {gbc: {max_biclusters: 3}}}", "hapmap.max_biclusters"),
        ("method_settings: {ward: {implementation: original}}", "Ward has no original program"),
        ("real_data: {collection: [mushrom]}", "unknown data set 'mushrom'; did you mean 'mushroom'"),
        ("counts: {collection: [pengins]}", "counts.collection: unknown data set 'pengins'; did you mean 'penguins'"),
        ("counts: {simulation: {folds: [0]}}", "counts.simulation.folds: expected a number above 0"),
        ("counts: {simulation: {design: {n_rows: 9}}}", "counts.simulation.design.row_sizes: expected smallest"),
        ("counts: {datasets: {a: {path: x, measures: [prediction]}}}", "measures of counts cannot be chosen"),
        ("counts: {datasets: {a: {path: x, label_column: b, label_before: c}}}", "either label_column or label_before"),
        ("{parts: [counts], counts: {collection: [], simulation: {folds: []}}}", "counts: has no fold and no data set"),
        ("signatures: {datasets: {a: {path: x}}}", "signatures.datasets.a.reference: needs one file"),
        ("signatures: {methods: [nmf]}", "signatures.methods: nmf finds no signatures"),
        ("datasets: {a: {path: x, expected_counts: true}}", "datasets.a.expected_counts: only a data set of"),
        ("datasets: {a: {path: x, reference: y}}", "datasets.a.reference: needs methods"),
        ("real_data: 3", "real_data: 3 is not of type 'object'"),
        ("{parts: [real_data], real_data: {collection: []}}", "real_data: has no data set"),
        ("real_data: {datasets: {a: {path: x, measures: [groups]}}}", "datasets.a.measures: groups needs labels"),
        ("real_data: {datasets: {a: {path: x, measures: [ari]}}}", "datasets.a.measures: ari needs labels"),
        ("real_data: {datasets: {a: {path: x, label_where: {kept: yes}}}}", "quote words"),
        ("real_data: {datasets: {a: {path: x, read_options: {treshold: 0}}}}", "did you mean 'threshold'"),
        ("real_data: {datasets: {a: {path: 'https://example.org/x'}}}", "an address as {url"),
        ("real_data: {datasets: {a: {path: {url: 'https://example.org/'}}}}", "give it a name"),
        ("real_data: {datasets: {a: {path: [{url: 'ftp://a.test/x'}, {url: 'ftp://b.test/x'}]}}}", "give it a name"),
        ("real_data: {datasets: {a_split1: {path: x}}}", "taken for a split"),
        ("datasets: {cstr: {path: x, measures: [agreement]}}", "datasets.cstr: real_data has a data set of this name"),
        ("datasets: {a: {path: [x, y]}}", "move the entry to real_data.datasets"),
    ],
)
def test_contradictions_are_refused(text, place):
    with pytest.raises(InputError, match=place):
        checked(yaml.safe_load(text))


def test_values_are_read_as_they_were_meant():
    typed = """
    study: 2026
    methods: BiSSLB-Search
    method_settings: {BiSSLB: {params: {tol: 1e-3, alpha: "null"}}}
    simulations: {replicates: "5", batch_size: 2.0, design: {shuffle: "true"}, one: {noise: 5e-2}}
    hapmap:
    datasets: {7: {path: 1.10.csv, read_options: {missing: -9, sheet: "01", threshold: "2"}}}
    """
    config = checked(yaml.safe_load(typed))
    assert (config["study"], config["methods"]) == ("2026", ["bisslb_search"])
    assert config["method_settings"]["bisslb"]["params"] == {"max_biclusters": 20, "tol": 0.001, "alpha": None}
    section = config["simulations"]
    assert repr([section[key] for key in ("replicates", "batch_size", "one")]) == "[5, 2, {'noise': [0.05]}]"
    assert section["design"]["shuffle"] is True
    assert config["hapmap"] == checked({})["hapmap"]
    assert config["datasets"]["7"]["read_options"] == {"missing": "-9", "sheet": "01", "threshold": 2}


def test_the_estimators_accept_the_demo_but_for_one_spoilt_value():
    config = checked(yaml.safe_load((CHECKOUT / "config/demo.yaml").read_text()))
    config["ppi"]["max_biclusters"]["gbc"] = None
    with pytest.raises(InputError) as raised:
        check_with_the_methods(config)
    (only_problem,) = str(raised.value).splitlines()[1:]
    assert "ppi.max_biclusters.gbc: The 'max_biclusters' parameter" in only_problem


def test_the_defaults_are_sound_and_only_new_settings_are_sent_for_checking(monkeypatch):
    defaults, sent = checked({}), []
    assert problems(defaults) == []
    answer = SimpleNamespace(returncode=0, stdout="[]")
    monkeypatch.setattr("bisslb.study.plan.config.call_in_child", lambda _, config: sent.append(config) or answer)
    old = checked({"seed": 5, "ppi": {"sweep": {"gbc": [7]}}})
    new = [checked({"ppi": {"sweep": {"gbc": [None]}}}), checked({"ppi": {"params": {"gbc": {"tol": -1}}}})]
    for config in (old, *new):
        check_with_the_methods(config, sound=defaults)
    assert sent == new


def test_a_result_folder_of_values_needs_a_method_that_takes_them():
    entry = {"path": "x", "kinds": "count", "methods": ["bisslb", "leiden", "signatures", "bimax"]}
    with pytest.raises(InputError) as raised:
        check_with_the_methods(checked({"datasets": {"mine": entry}}), sound=checked({}))
    (only_problem,) = str(raised.value).splitlines()[1:]
    assert "datasets.mine.kinds: bimax takes only 0 and 1" in only_problem


def test_two_data_sets_cannot_fetch_different_files_under_one_name():
    own = {"penguins": {"path": {"url": "https://example.org/penguins.csv"}}}
    with pytest.raises(InputError, match=r"penguins/penguins\.csv has two addresses"):
        all_sources(checked({"datasets": own}), {})


def test_the_readers_judge_their_options_before_any_job_runs():
    config = checked({"datasets": {"mine": {"path": "x", "read_options": {"taxa": [9606], "encoding": "utf-99"}}}})
    (only_problem,) = problems(config)
    assert "datasets.mine.read_options.encoding: " in only_problem


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("method_settings: {bisslb: {params: {spike: [5, -1]}}}", "method_settings.bisslb.params: spike must be"),
        ("simulations: {params: {bisslb: {spike: [0.5, 2]}}}", "simulations.params.bisslb: no spike rate may be below"),
        (
            "{method_settings: {bisslb: {params: {spike: [2, 5]}}}, ppi: {params: {bisslb: {row_spike: [3]}}}}",
            "ppi.params.bisslb: row_spike has 1 rungs and spike has 2",
        ),
    ],
)
def test_a_bad_ladder_is_found_before_any_job_runs(text, problem):
    assert any(found.startswith(problem) for found in problems(checked(yaml.safe_load(text))))


def test_an_entry_joins_the_comparison_from_either_place_and_may_amend_the_collection():
    given = """
    methods: [bimax]
    method_settings: {bimax: {time_limit: 5}}
    real_data:
      collection: [cstr]
      baselines: [ward]
      datasets: {cstr: {params: {bimax: {min_rows: 4}}}, unlabelled: {path: x.csv}}
    datasets: {joins: {path: y.csv, measures: [agreement]}, stays out: {path: z.csv}}
    """
    plan = StudyPlan(checked(yaml.safe_load(given)))
    cstr, unlabelled, joins = real_data.datasets(plan).values()
    assert [list(data.measures) for data in (unlabelled, joins)] == [["prediction", "agreement"], ["agreement"]]
    assert (len(unlabelled.splits), len(joins.splits)) == (3, 0)
    assert [file.name for file in cstr.files["path"]] == ["cstr/cstr.mat"]
    bimax, ward = (cstr.fit_job(method)["fit"] for method in cstr.methods)
    assert bimax["params"] == {"max_biclusters": 10000, "min_rows": 4}
    assert (bimax["time_limit"], ward["time_limit"]) == (5, plan.config["real_data"]["time_limit"])


def test_a_section_overrides_a_method_and_a_cap_overrides_both():
    given = {"method_settings": {"gbc": {"params": {"a": 1, "b": 1}}}, "ppi": {"params": {"gbc": {"b": 2}}}}
    plan = StudyPlan(checked(given))
    assert plan.fit(plan.config["ppi"], "gbc", "50")["params"] == {"a": 1, "b": 2, "max_biclusters": 50}
    job = simulations.replicate_job(plan, "I", "gbc")
    assert job["fit"]["params"] == {"a": 1, "b": 1, "max_biclusters": 20}


def test_a_slice_ignores_the_order_of_keys_and_the_other_simulation():
    one = partial(
        simulations.replicate_job, StudyPlan(checked({"method_settings": {"gbc": {"params": {"a": 1, "b": 2}}}}))
    )
    given = {"method_settings": {"gbc": {"params": {"b": 2, "a": 1}}}, "simulations": {"two": {"signs": "positive"}}}
    other = partial(simulations.replicate_job, StudyPlan(checked(given)))
    assert repr(one("I", "gbc")) == repr(other("I", "gbc"))
    assert one("II", "gbc") != other("II", "gbc")


def test_batches_by_hand():
    assert batches(12, 5) == [(1, 5), (6, 10), (11, 12)]
    assert batches(12, 5, [(1, 3), (8, 9)]) == [(1, 3), (4, 5), (6, 7), (8, 9), (10, 10), (11, 12)]
    assert batches(3, 2, [(1, 5), (6, 10)]) == [(1, 5)]


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(1, 8), st.randoms()), min_size=1, max_size=4))
def test_no_replicate_is_lost_or_fitted_twice_over_any_series_of_stopped_runs(runs):
    finished = set()
    for replicates, batch_size, random in runs:
        planned = batches(replicates, batch_size, finished)
        covered = [replicate for first, last in planned for replicate in range(first, last + 1)]
        assert covered[:replicates] == list(range(1, replicates + 1))
        ever = [replicate for first, last in finished | set(planned) for replicate in range(first, last + 1)]
        assert len(ever) == len(set(ever))
        finished |= {batch for batch in planned if random.random() < 0.5}
        assert batches(replicates, batch_size, finished) == planned
