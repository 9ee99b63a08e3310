"""An entry under ``datasets`` gives the folder that ``bisslb fit`` gives."""

import numpy as np
import pandas as pd
import pytest
from result_helpers import cell_types, skip_drawing
from workflow_runs import CHECKOUT, checked

from bisslb import InputError
from bisslb.analysis import fit_file
from bisslb.study.cases.datasets.drawing import draw_folder
from bisslb.study.cases.datasets.fitting import fit_into_folder
from bisslb.study.plan import own_files
from bisslb.study.plan.slices import StudyPlan

ENTRY = {
    "labels": "sheet.csv",
    "batch_column": "donor",
    "column_info": "info.csv",
    "group_names": "names.csv",
    "n_groups": 2,
    "split": ["A+C"],
    "merge": [["B", "C"]],
    "compare": ["A", "C"],
    "shares": [2, 3],
    "shuffles": 1,
}


def plan_of(entry):
    return StudyPlan(checked({"seed": 0, "datasets": {"mine": {"path": "cells.csv", **entry}}}))


@pytest.mark.parametrize("labels", [{}, {"label_column": "type"}])
def test_the_jobs_write_what_the_command_writes(labels, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    frame, types = cell_types()
    frame.to_csv("cells.csv", index_label="cell")
    pd.DataFrame({"type": types, "donor": np.tile(["d1", "d2"], 75)}).to_csv("sheet.csv", index_label="cell")
    (tmp_path / "info.csv").write_text("gene,role\nLYM_0,kinase\n")
    (tmp_path / "names.csv").write_text("A,first\n")
    plan = plan_of(ENTRY | labels)
    settings = own_files.fit_job(plan, "mine", "bisslb_search")
    fit_into_folder(**own_files.fitted_files(plan, "mine"), beside=[], folder="fit", settings=settings, n_jobs=1)
    chosen = own_files.label_columns(plan, "mine"), own_files.n_groups(plan, "mine"), own_files.shown(plan, "mine")
    draw_folder("fit", "drawn", *chosen, **own_files.known_files(plan, "mine"))
    fit_file("cells.csv", "direct", **ENTRY, **labels)
    drawn, direct = (
        {file.name: file.read_text() for file in (tmp_path / folder).glob("*.tsv")} for folder in ("drawn", "direct")
    )
    assert drawn == direct
    assert ("scores.tsv" in drawn) == bool(labels)
    assert all(word in drawn["groups.tsv"] for word in ("batch", "share_first", "B+C"))


def test_names_and_the_number_of_groups_refit_nothing():
    plain, named = (
        plan_of({}),
        plan_of({key: ENTRY[key] for key in ("labels", "group_names", "n_groups", "split", "merge", "shares")}),
    )
    assert own_files.fit_job(plain, "mine", "bisslb_search") == own_files.fit_job(named, "mine", "bisslb_search")
    assert own_files.fitted_files(named, "mine") == {"path": ["cells.csv"]}


def test_batches_are_refused_for_a_method_that_has_none():
    with pytest.raises(InputError, match=r"datasets\.mine\.batch_column: only bisslb_search takes it"):
        plan_of({"batch_column": "donor", "methods": ["BiSSLB-Search", "Bimax"]})


def test_a_reference_names_the_signatures_of_a_catalogue(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    catalogue, reference = (str(CHECKOUT / "resources/examples" / name) for name in ("catalogue.tsv", "signatures.tsv"))
    plan = plan_of({"path": catalogue, "reference": reference, "methods": ["signatures"]})
    settings = own_files.fit_job(plan, "mine", "signatures")
    fit_into_folder(**own_files.fitted_files(plan, "mine"), beside=[], folder="fit", settings=settings, n_jobs=1)
    draw_folder("fit", "drawn", {}, **own_files.known_files(plan, "mine"))
    assert (pd.read_csv("drawn/signatures.tsv", sep="\t")["cosine"] > 0.95).all()
