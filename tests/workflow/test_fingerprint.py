import pytest
from workflow_runs import CHECKOUT

from bisslb.registry import METHODS
from bisslb.study.fingerprint import code_fingerprint, method_fingerprint, modules_used

SCRIPTS = CHECKOUT / "workflow/scripts"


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


@pytest.mark.parametrize("name", ["fit_replicates", "fit_matrix", "prepare_hapmap", "prepare_ppi", "hide_interactions"])
def test_what_leads_to_a_fit_holds_no_plot_table_or_method(name):
    used = " ".join(map(str, modules_used(SCRIPTS / f"{name}.py")[1:]))
    for part in ("bisslb.plots", "study.tables", "study.scor", "study.holdout", "bisslb.model", "bisslb.competitors"):
        assert part not in used


def test_stored_fits_do_not_depend_on_the_scores():
    assert "bisslb.metrics" in modules_used(SCRIPTS / "fit_replicates.py")
    assert "bisslb.metrics" not in modules_used(SCRIPTS / "fit_matrix.py", SCRIPTS / "hide_interactions.py")


def test_each_method_and_implementation_has_its_own_fingerprint():
    fingerprints = [*map(method_fingerprint, METHODS), method_fingerprint("bimax", "original")]
    assert len(set(fingerprints)) == len(fingerprints)
