from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from paper_like import REPORTED, simulation_results
from workflow_runs import CHECKOUT, checked


def test_every_released_name_can_still_be_imported():
    lines = (CHECKOUT / "tests/fixtures/released_names.txt").read_text().splitlines()[1:]
    names = [(module, name) for module, *names in map(str.split, lines) for name in names]
    assert ("bisslb.study.tables", "write_ppi_table") in names
    assert [(module, name) for module, name in names if not hasattr(import_module(module), name)] == []
    with pytest.raises(ModuleNotFoundError):
        import_module("bisslb.study.never_there")


def test_the_released_helpers_keep_their_calls():
    from matplotlib.figure import Figure

    from bisslb.model.search.batches import batch_names
    from bisslb.plots.groups import Group, draw_shares
    from bisslb.plots.text import printable
    from bisslb.validation import places_of

    assert places_of(["a", "b", "c"], ["c", "a"], "column").tolist() == [1, -1, 0]
    assert batch_names(["x", "y"], np.eye(2), 2).tolist() == ["x", "y"]
    assert printable("a\nlong name", 6) == "a lon…"
    axes = Figure().subplots()
    draw_shares(axes, [Group("A", "red", 1), Group("B", "blue", 1)], np.eye(2), np.arange(2))
    assert axes.get_xlim() == (0, 2)


def test_the_released_plan_keeps_its_methods():
    from bisslb.study.plan import Plan

    plan = Plan(checked({"methods": ["bimax", "gbc"], "ppi": {"sweep": {"gbc": [20]}, "source": "synthetic"}}))
    assert plan.hapmap_fits() == [("bimax", "default"), ("gbc", "3"), ("gbc", "10")]
    assert plan.sweep_fits() == [("gbc", "20"), ("gbc", "50")]
    assert plan.matrix_job("ppi", "bimax", "unlimited")["fit"]["params"] == {"max_biclusters": None}
    assert next(plan.simulation_batches("fits")) == "fits/I/0.0/bimax/1-50.json"
    assert (plan.is_synthetic("ppi"), plan.is_synthetic("hapmap")) == (True, False)


def test_the_released_summary_still_writes_the_scorecard_and_the_run_times(tmp_path):
    from bisslb.study.summary import write_summaries

    simulation_results(1).to_csv(tmp_path / "fits.tsv", sep="\t", index=False)
    files = {"simulations": tmp_path / "fits.tsv", "reported": REPORTED}
    facts = {"design": {}, "settings": {"simulations": {}}, "synthetic": {}}
    write_summaries(files, tmp_path / "scorecard.md", [tmp_path / "times.tsv"], **facts)
    assert (tmp_path / "scorecard.md").read_text("utf-8").startswith("# Scorecard")
    assert set(pd.read_table(tmp_path / "times.tsv")["part"]) == {"Simulation I", "Simulation II"}
