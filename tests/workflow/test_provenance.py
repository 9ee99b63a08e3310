import json

import pytest

from bisslb.study.cases.summary.provenance import write_provenance


@pytest.mark.parametrize("role", ["path", "labels", "column_info", "group_names", "reference"])
def test_a_file_is_named_without_its_folder(role, tmp_path):
    config = {"study": "mine", "datasets": {"cells": {role: "/private/folder/file.csv"}}}
    path = tmp_path / "provenance.json"
    write_provenance(path, config=config, records={}, data_files=[], synthetic=False, snakemake_version="9")
    assert json.loads(path.read_text())["config"]["datasets"] == {"cells": {role: "file.csv"}}
