import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from workflow_runs import CHECKOUT, checked

from bisslb.errors import InputError
from bisslb.study.config import check_with_the_methods
from bisslb.study.plan import Plan, batches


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
    simulations = config["simulations"]
    assert repr([simulations[key] for key in ("replicates", "batch_size", "one")]) == "[5, 2, {'noise': [0.05]}]"
    assert simulations["design"]["shuffle"] is True
    assert config["hapmap"] == checked({})["hapmap"]
    assert config["datasets"]["7"]["read_options"] == {"missing": "-9", "sheet": "01", "threshold": 2}


def test_the_estimators_accept_the_demo_but_for_one_spoilt_value():
    config = checked(yaml.safe_load((CHECKOUT / "config/demo.yaml").read_text()))
    config["ppi"]["max_biclusters"]["gbc"] = None
    with pytest.raises(InputError) as raised:
        check_with_the_methods(config)
    (only_problem,) = str(raised.value).splitlines()[1:]
    assert "ppi.max_biclusters.gbc: The 'max_biclusters' parameter" in only_problem


def test_the_readers_judge_their_options_before_any_job_runs():
    config = checked({"datasets": {"mine": {"path": "x", "read_options": {"taxa": [9606], "encoding": "utf-99"}}}})
    with pytest.raises(InputError) as raised:
        check_with_the_methods(config)
    (only_problem,) = str(raised.value).splitlines()[1:]
    assert "datasets.mine.read_options.encoding: " in only_problem


def test_a_section_overrides_a_method_and_a_cap_overrides_both():
    given = {"method_settings": {"gbc": {"params": {"a": 1, "b": 1}}}, "ppi": {"params": {"gbc": {"b": 2}}}}
    plan = Plan(checked(given))
    assert plan.matrix_job("ppi", "gbc", "50")["fit"]["params"] == {"a": 1, "b": 2, "max_biclusters": 50}
    assert plan.replicate_job("I", "gbc")["fit"]["params"] == {"a": 1, "b": 1, "max_biclusters": 20}


def test_a_slice_ignores_the_order_of_keys_and_the_other_simulation():
    one = Plan(checked({"method_settings": {"gbc": {"params": {"a": 1, "b": 2}}}}))
    given = {"method_settings": {"gbc": {"params": {"b": 2, "a": 1}}}, "simulations": {"two": {"signs": "positive"}}}
    other = Plan(checked(given))
    assert repr(one.replicate_job("I", "gbc")) == repr(other.replicate_job("I", "gbc"))
    assert one.replicate_job("II", "gbc") != other.replicate_job("II", "gbc")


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
