"""Short names, colours, and the groups that a user makes from the tree."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from result_helpers import skip_drawing, visible_files
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, InputError, annotate, describe
from bisslb.analysis import assign_file, fit_file, redraw
from bisslb.analysis.groups.tree import _letters
from bisslb.analysis.report.appearance import main_colours
from bisslb.cli import main

SIZES = {"T4": 110, "T8": 70, "B": 120, "NK": 80, "mono": 50}


def cells(seed=0):
    """Four kinds of cell with 30 genes each. The two kinds of T cell differ only in 2 × 7 further genes."""
    rng = np.random.default_rng(seed)
    types = rng.permutation(np.repeat(list(SIZES), list(SIZES.values())))
    genes = np.repeat(["T", "B", "NK", "mono", "T4", "T8", "HK"], [30, 30, 30, 30, 7, 7, 60])
    is_on = np.char.startswith(types[:, None], genes)
    values = rng.random(is_on.shape) < np.where(is_on, np.where(np.isin(genes, ["T4", "T8"]), 0.7, 0.9), 0.08)
    index = pd.Index([f"c{i}" for i in range(len(types))], name="cell")
    return pd.DataFrame(values.astype(int), index, [f"{g}_{j}" for j, g in enumerate(genes)]), pd.Series(types, index)


FRAME, TYPES = cells()


@cache
def model():
    return BiSSLBSearch(random_state=0).fit(FRAME)


def commonest_types(table, types=TYPES):
    return types.groupby(table["short_name"].to_numpy()).agg(lambda own: own.mode()[0]).to_dict()


@pytest.fixture
def result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    FRAME.to_csv("cells.csv")
    return fit_file("cells.csv", "out", shuffles=0).folder


def test_main_groups_are_lettered_by_size_and_finer_ones_after_their_main_group():
    findings = describe(model(), FRAME)
    groups = findings.groups
    assert commonest_types(groups) == {"A": "T4", "B": "B", "C": "NK", "D": "mono"}
    assert groups["short_name"].tolist() == ["ABCD"[label] for label in model().row_labels_]
    assert groups["main_group"].tolist() == [str(k + 1) for k in model().main_[model().row_labels_]]
    assert (groups["finest_short_name"].str[0] == groups["short_name"]).all()
    assert set(groups["finest_short_name"]) == {"A1", "A2", "B", "C", "D"}
    assert [_letters(place) for place in (0, 25, 26, 27, 702)] == ["A", "Z", "AA", "AB", "AAA"]


def test_a_split_and_a_merge_give_the_planted_types_with_their_own_markers():
    findings = describe(model(), FRAME, split="A", merge="c,D")
    assert commonest_types(findings.groups) == {"A1": "T4", "A2": "T8", "B": "B", "C+D": "NK"}
    assert findings.main_groups["short_name"].tolist() == ["C+D", "B", "A1", "A2"]
    best = findings.markers.query("direction == 'raised' and rank <= 5")
    assert set(best.query("short_name == 'C+D'")["name"].str.split("_").str[0]) == {"NK"}
    assert findings.groups["support"].notna().equals(findings.groups["short_name"] == "B")


@given(st.lists(st.sampled_from(["A1", "A2", "B", "C", "D"]), min_size=2, max_size=4, unique=True))
def test_any_merge_is_the_union_of_its_parts_and_tells_one_story(names):
    finest = describe(model(), FRAME).groups["finest_short_name"]
    findings = describe(model(), FRAME, split=["A"], merge=names)
    assert ari(finest.mask(finest.isin(names), "merged"), findings.main.labels) == 1
    assert len(set(main_colours(findings.main))) == len(findings.main)
    np.testing.assert_allclose(findings.main.shares.sum(axis=1), 1)
    assert np.mean(findings.main.shares.argmax(axis=1) == findings.main.labels) > 0.95
    again = describe(model(), FRAME, groups=findings.main_groups["short_name"])
    pd.testing.assert_frame_equal(again.groups, findings.groups)


def test_a_group_keeps_its_name_and_colour_in_every_cut():
    colours = {}
    for count in range(2, 6):
        findings = describe(model(), FRAME, n_groups=count)
        np.testing.assert_array_equal(findings.main.labels, model().cut(count))
        for name, colour in zip(findings.main_groups["short_name"], main_colours(findings.main), strict=True):
            assert colours.setdefault(name, colour) == colour
    assert colours["A1"] == colours["A"] != colours["A2"]


def test_levels_are_those_of_the_search():
    for level, count in zip(("broad", "main", "fine"), model().levels_, strict=True):
        assert len(describe(model(), FRAME, level=level).main_groups) == count


def test_markers_between_two_groups_leave_out_what_they_share():
    findings = describe(model(), FRAME, group_names={"A2": "CD8"})
    table = findings.markers_between("A1", "CD8")
    kinds = table["name"].str.split("_").str[0]
    assert kinds[table["rank"] <= 7].groupby(table["direction"]).agg(set).to_dict() == {
        "lowered": {"T8"},
        "raised": {"T4"},
    }
    in_a2 = (findings.groups["finest_short_name"] == "A2").to_numpy()
    assert table["rate_outside"].tolist() == pytest.approx(FRAME.loc[in_a2, table["name"]].mean().tolist())
    assert findings.markers_between("A1", "A")["name"].tolist() == table["name"].tolist()


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"split": "Q"}, "no group 'Q'.*A, B, C, D"),
        ({"split": "D"}, "no finer groups in D"),
        ({"merge": "A"}, "two or more"),
        ({"merge": "A,B,C,D"}, "one group of everything"),
        ({"merge": "B,D", "group_names": {"C": "B"}}, "several groups go by the name 'B'"),
        ({"groups": ["A", "B"]}, "every line once"),
        ({"level": "fine", "n_groups": 3}, "not both"),
        ({"compare": "A,a"}, "two different groups"),
        ({"shares": "2-99"}, "up to 12"),
        ({"shares": 9}, "at most 5 groups"),
        ({"shares_order": "labels"}, "needs the rows' labels"),
    ],
)
def test_a_mistake_is_explained(choices, message):
    with pytest.raises(InputError, match=message):
        describe(model(), FRAME, **choices)


def test_edits_and_names_add_up_are_stored_and_place_new_rows(result, monkeypatch):
    monkeypatch.setattr(BiSSLBSearch, "fit", lambda *_: pytest.fail("it fitted again"))
    Path("first.csv").write_text("A1,CD4\nB,wrong\n")
    Path("second.csv").write_text("group,name\nC+D,innate\nB,B cells\n")
    for options in ("--split A --group-names first.csv", "--merge C,D --compare CD4,A2", "--group-names second.csv"):
        assert CliRunner().invoke(main, f"report out {options}".split()).exit_code == 0
    table = pd.read_table("out/main_groups.tsv", index_col="short_name")
    assert table["main_group"].drop("A2").to_dict() == {"C+D": "innate", "B": "B cells", "A1": "CD4"}
    assert set(pd.read_table("out/comparisons.tsv")["against"]) == {"A2"}
    markers = pd.read_table("out/markers.tsv").groupby(["short_name", "direction"])["name"].agg(list)
    sets = {
        cells[0]: cells[2:] for cells in (line.split("\t") for line in Path("out/markers.gmt").read_text().splitlines())
    }
    assert sets == {"_".join(key): names for key, names in markers.items()}
    assert table["n_raised"].to_dict() == markers.xs("raised", level=1).map(len).to_dict()

    new, types = cells(seed=1)
    new.to_csv("new.csv")
    assert commonest_types(assign_file(result, "new.csv"), types) == {"A1": "T4", "A2": "T8", "B": "B", "C+D": "NK"}
    assert set(assign_file(result, "new.csv", level="main")["short_name"]) == set("ABCD")
    assert "groups" not in redraw(result, level="main", compare="none").record
    assert not Path("out/comparisons.tsv").exists()
    assert "innate" in set(redraw(result, merge=["C", "D"]).record["group_names"]["names"].values())


def test_a_group_that_the_fit_lacks_costs_no_fit(result):
    with pytest.raises(InputError, match=r"no group 'Z'.*was written with the fit's own groups"):
        fit_file("cells.csv", "other", split="Z", group_names={"A": "T"}, shuffles=0)
    assert json.loads(Path("other/run.json").read_text())["n_main_groups"] == 4


def test_bars_of_shares_are_drawn_for_genotypes_or_when_asked_for(result):
    assert not (result / "shares.png").exists()
    redraw(result, shares="2-4")
    redraw(result)
    assert (result / "shares.png").exists()
    redraw(result, shares="none")
    assert not (result / "shares.png").exists()
    (2 * FRAME).to_csv("calls.csv")
    fit_file("calls.csv", "calls", read_options={"format": "genotypes"}, shuffles=0)
    assert Path("calls/shares.png").exists()


def test_panels_of_shares_can_follow_the_labels():
    axes = describe(model(), FRAME, labels=TYPES).plot_shares(Figure().subplots(), n_groups=[2, 5])
    assert {label.get_text() for label in axes.get_xticklabels()} == set(SIZES)
    assert {label.get_text() for label in axes.get_yticklabels()} == {"K = 2", "K = 5"}


def test_assign_replaces_no_file_of_any_result(result):
    redraw(result, "other")
    Path("link.tsv").symlink_to("out/groups.tsv")
    before = visible_files(result), visible_files(Path("other"))
    for target in ("out/groups.tsv", "out/run.json", "other/markers.tsv", "link.tsv"):
        refused = CliRunner().invoke(main, ["assign", "out", "cells.csv", "-o", target])
        assert (refused.exit_code, "a file of the result" in refused.stderr) == (1, True)
    assert (visible_files(result), visible_files(Path("other"))) == before
    assert CliRunner().invoke(main, ["assign", "out", "cells.csv", "-o", "out/mine.tsv"]).exit_code == 0


@pytest.mark.parametrize("step", ["folder.reopening.load_data", "to_folder.describe"])
def test_a_fit_that_lands_during_a_report_stays_whole(result, monkeypatch, step):
    FRAME[:200].to_csv("fewer.csv")
    module, name = f"bisslb.analysis.{step}".rsplit(".", 1)
    original = getattr(__import__(module, fromlist=[name]), name)

    def after_another_fit(*arguments, **keywords):
        monkeypatch.setattr(f"{module}.{name}", original)
        fit_file("fewer.csv", result, shuffles=0)
        return original(*arguments, **keywords)

    monkeypatch.setattr(f"{module}.{name}", after_another_fit)
    with pytest.raises(InputError, match="another run has replaced"):
        redraw(result)
    assert len(redraw(result).model.row_names_) == len(pd.read_table(result / "groups.tsv")) == 200


@pytest.mark.filterwarnings("ignore::anndata.ImplicitModificationWarning")
def test_a_view_gets_its_own_groups_and_its_parent_keeps_its():
    adata = AnnData(FRAME.astype("float32"))
    annotate(adata, model(), split="A")
    before = adata.obs.copy()
    for chosen in (TYPES.str.startswith("T"), TYPES == "B"):  # the second has no groups of its own
        view = adata[chosen.to_numpy()]
        finer = BiSSLBSearch(random_state=0).fit(view)
        annotate(view, finer)
        np.testing.assert_array_equal(view.obs["bisslb_main"].cat.codes, finer.row_labels_)
        assert ("bisslb" in view.obs) == ("bisslb_shares" in view.obsm) == bool(finer.n_main_groups_)
    pd.testing.assert_frame_equal(adata.obs, before)
    first = adata[:100]
    annotate(first, model())
    assert first.obs["bisslb_short_name"].tolist() == before["bisslb_short_name"][:100].str[0].tolist()


def test_names_that_count_the_main_groups_get_a_warning():
    with pytest.warns(UserWarning, match="1 to 4 are numbers in biclusters.tsv"):
        describe(model(), FRAME, group_names=dict(enumerate(["T", "Bc", "NK", "mono"], 1)))
