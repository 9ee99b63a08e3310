"""The tutorials and the README, run as they are written, recover what was planted in the examples."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from result_helpers import skip_drawing
from sklearn.metrics import adjusted_rand_score

from bisslb import BiSSLBSearch
from bisslb.cli import main

ROOT = Path(__file__).parents[2]
TUTORIALS = ROOT / "docs" / "tutorials"
EXAMPLES = Path("resources/examples")
SETTING_UP = {"source", "pip"}


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / EXAMPLES, tmp_path / EXAMPLES)
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)


def follow(text):
    """Run a page's shell and Python blocks in their order, and return the variables of the latter."""
    variables = {}
    for language, code in re.findall(r"^```(sh|python)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "python":
            exec(code, variables)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            if words and words[0] not in SETTING_UP:
                assert words[0] == "bisslb", line
                result = CliRunner().invoke(main, words[1:])
                assert result.exit_code == 0, f"{line}\n{result.output}"
    return variables


def follow_tutorial(name):
    return follow((TUTORIALS / f"{name}.md").read_text(encoding="utf-8"))


def planted(name):
    """The true groups, which are the last column of an example."""
    return pd.read_csv(EXAMPLES / name, index_col=0).iloc[:, -1]


def table(path):
    return pd.read_table(Path("results") / path)


def agreement(folder, truth):
    found = table(f"{folder}/groups.tsv").set_index("name")["main_group"]
    return adjusted_rand_score(truth, found[truth.index])


def test_every_tutorial_has_a_test():
    assert [
        page.name for page in TUTORIALS.glob("*.md") if f"test_{page.stem.replace('-', '_')}" not in globals()
    ] == []


def test_readme():
    section = (ROOT / "README.md").read_text(encoding="utf-8").split("\n## Your own file\n")[1].split("\n## ")[0]
    variables, types = follow(section), planted("cell_types.csv")
    assert agreement(min(Path("results").iterdir()).name, types) == 1
    models = [value for value in variables.values() if isinstance(value, BiSSLBSearch)]
    assert [adjusted_rand_score(types[list(model.row_names_)], model.row_labels_) for model in models] == [1]


def test_cells():
    follow_tutorial("cells")
    names = {"B cell": "B cells", "T cell": "T cells", "dendritic": "Dendritic cells", "monocyte": "Monocytes"}
    found = table("cells/groups.tsv").set_index("name")["main_group"]
    assert found.to_dict() == planted("cell_types.csv").map(names).to_dict()

    markers = table("cells/markers.tsv").query("direction == 'raised' and rank <= 3")
    prefixes = markers["name"].str.rstrip("0123456789").groupby(markers["main_group"]).agg(set)
    assert prefixes.to_dict() == {
        "B cells": {"BC"},
        "T cells": {"TC"},
        "Dendritic cells": {"DC"},
        "Monocytes": {"MONO"},
    }
    biclusters = table("cells/biclusters.tsv").set_index("bicluster")
    b_cells = f"bicluster_{biclusters['group_name'].eq('B cells').idxmax()}"
    for part, prefix in (("raised", "BC"), ("lowered", "TC")):
        lines = Path(f"results/cells/columns_{part}.gmt").read_text().splitlines()
        sets = {name: genes for name, _, *genes in (line.split("\t") for line in lines)}
        assert all(gene.startswith(prefix) for gene in sets[f"{b_cells}_{part}"][:10])
    blocks = biclusters.query("kind == 'block'")
    assert [(block.n_rows, block.top_raised[:3]) for block in blocks.itertuples()] == [(16, "CYC")]

    assigned = table("assigned.tsv")
    assert list(assigned["main_group"]) == [names[name[:-2].replace("_", " ")] for name in assigned["name"]]
    assert list(biclusters["group_name"][assigned["group"]]) == list(assigned["main_group"])
    assert list(assigned[b_cells] > 0.5) == [True] * 2 + [False] * 6
    untransposed = CliRunner().invoke(main, ["assign", "results/cells", str(EXAMPLES / "cells")])
    assert untransposed.exit_code == 1
    assert "--transpose" in untransposed.stderr


def test_genotypes():
    variables, populations = follow_tutorial("genotypes"), planted("populations.csv")
    assert agreement("genotypes", populations[populations != "admixed"]) == 1
    assert set(variables["admixed"].index) == set(populations.index[populations == "admixed"])
    assert list(table("genotypes/duplicates.tsv")["name"]) == ["SYN001", "SYN120"]


def test_mutations():
    pairs = follow_tutorial("mutations")["pairs"]
    members, subtypes = table("mutations/members.tsv"), planted("subtypes.csv")
    tumours, genes = (members[members["axis"] == axis].groupby("bicluster")["name"] for axis in ("row", "column"))
    assert set(tumours.agg(frozenset)) == set(map(frozenset, subtypes.groupby(subtypes).groups.values()))
    assert sorted(genes.size()) == [12, 14, 16]
    assert table("mutations/biclusters.tsv")["above_shuffles"].all()

    blocks = list(genes.agg(set))
    in_one_block = [any({pair.first, pair.second} <= block for block in blocks) for pair in pairs.itertuples()]
    assert in_one_block == list(pairs["direction"] == "together")
    assert set(pairs["direction"]) == {"together", "exclusive"}


def test_mixed_table():
    follow_tutorial("mixed-table")
    assert agreement("patients", planted("patients.csv")) > 0.95
    groups, markers = table("patients/main_groups.tsv"), table("patients/markers.tsv")
    assert (groups["distinct"] & groups["above_shuffles"] & (groups["stability"] >= 0.9)).all()
    best = markers.query("direction == 'raised' and rank == 1").set_index("short_name")["name"]
    assert best.to_dict() == {"A": "glucose", "B": "crp", "C": "creatinine"}
    assert not markers["name"].str.match("height|sex").any()


def test_signatures():
    carriers = follow_tutorial("signatures")["carriers"]
    found = table("signatures/signatures.tsv").set_index("match")["signature"]
    assert sorted(found.index) == ["SYN_A", "SYN_B", "SYN_C", "SYN_D"]
    assert carriers.loc["type_a", found["SYN_D"]] > 0.9
    assert carriers.loc["type_b", found["SYN_D"]] < 0.1
