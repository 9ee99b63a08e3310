"""Which studies may replace the committed snapshot."""

import pytest
from workflow_runs import CHECKOUT, snakemake

SNAKEFILE = f"""
from types import SimpleNamespace
include: {str(CHECKOUT / "workflow/Snakefile")!r}
print("into", snapshot_folder(None, SimpleNamespace(files=["results/paper/provenance.json"])))
"""


@pytest.mark.parametrize(
    ("config", "folder"),
    [({}, "results/published"), ({"signatures": {"collection": ["synthetic_tumours"]}}, "results/paper/published")],
    ids=["the default study, with one synthetic set", "a comparison of synthetic sets alone"],
)
def test_only_a_study_of_real_data_is_published(tmp_path, config, folder):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    printed = snakemake(tmp_path / "Snakefile", tmp_path, config, arguments=["--list-target-rules"])
    assert f"into {folder}\n" in printed
