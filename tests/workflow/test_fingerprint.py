import subprocess
import sys

import pytest
from workflow_runs import CHECKOUT

from bisslb.registry import METHODS
from bisslb.study.plan.fingerprint import code_fingerprint, method_fingerprint, modules_in, modules_used

STORED_FITS = [f"bisslb.study.run.{name}" for name in ("job", "preparing", "hiding", "stored_fits")]
READERS = [f"bisslb.study.cases.{part}.prepare" for part in ("hapmap", "ppi", "real_data")]
REPLICATES = "bisslb.study.cases.simulations.replicates"


@pytest.fixture
def script(tmp_path):
    def write(text):
        path = tmp_path / f"script{len(list(tmp_path.iterdir()))}.py"
        path.write_text(text)
        return path

    return write


def test_only_what_runs_counts(script):
    plain = code_fingerprint(script("def f(x):\n    return x + 1\n"))
    assert plain == code_fingerprint(script('"""Module."""\ndef f( x ):  # why\n    "Doc."\n    return (x+1)\n'))
    for other in ("x + 2", "x + 1.0", "x - 1", "x + '1'", "x + True"):
        assert plain != code_fingerprint(script(f"def f(x):\n    return {other}\n"))


def test_a_lazy_export_leads_to_its_own_module_alone(script):
    used = modules_used(script("def f():\n    from bisslb import Biclusters, InputError\n"))
    assert set(used[1:]) == {"bisslb.biclusters", "bisslb.errors"}


def test_imports_are_followed_to_the_end(script):
    assert "bisslb.validation" in modules_used(script("import bisslb.base"))


def test_what_leads_to_a_fit_holds_no_plot_table_or_method():
    used = " ".join(modules_used(*STORED_FITS, *READERS, REPLICATES))
    for part in (
        "bisslb.plots",
        "study.reporting",
        "plan.slices",
        "run.measures",
        "bisslb.model",
        "bisslb.competitors",
    ):
        assert part not in used


def test_the_fit_of_a_users_file_depends_on_nothing_that_draws():
    used = " ".join(modules_used("bisslb.study.cases.datasets.fitting"))
    for part in ("bisslb.plots", "bisslb.metrics", "bisslb.model", "analysis.tables", "analysis.report", "known.files"):
        assert part not in used


def test_stored_fits_depend_on_no_score_and_simulations_on_their_own_only():
    assert "bisslb.metrics" not in " ".join(modules_used(*STORED_FITS, *READERS))
    assert "bisslb.metrics.matching" in modules_used(REPLICATES)
    assert "bisslb.metrics.groups" not in modules_used(REPLICATES)


def test_each_method_and_implementation_has_its_own_fingerprint():
    fingerprints = [*map(method_fingerprint, METHODS), method_fingerprint("bimax", "original")]
    assert len(set(fingerprints)) == len(fingerprints)


def test_planning_loads_no_numpy():
    modules = ", ".join(["bisslb.io", *modules_in("bisslb.study.plan")])
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; assert 'numpy' not in sys.modules"], check=True)


def test_each_folder_of_study_imports_only_those_before_it():
    folders = ["plan", "reporting", "run", "cases"]
    source = CHECKOUT / "workflow/src"
    for position, folder in enumerate(folders):
        paths = (source / "bisslb/study" / folder).rglob("[!_]*.py")
        used = modules_used(*(".".join(path.relative_to(source).with_suffix("").parts) for path in paths))
        reached = {name.split(".")[2] for name in used if name.startswith("bisslb.study.")}
        assert folder in reached
        assert reached <= set(folders[: position + 1])
