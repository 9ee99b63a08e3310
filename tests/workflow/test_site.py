"""What the workflow does to a site's own settings: its profile, its queue and its release of Snakemake."""

import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from workflow_runs import CHECKOUT, snakemake

pytest.importorskip("snakemake")

OURS = {"keep_going": True, "rerun_incomplete": True, "scheduler": "greedy", "rerun_triggers": 3}
SITE = {"keep_going": False, "rerun_incomplete": True, "scheduler": "ilp", "rerun_triggers": 1}
PROFILES = {
    "site": "keep-going: false\nrerun-triggers: [mtime]\nscheduler: ilp\n",
    "template": "__use_yte__: true\n?if 1 < 2:\n  scheduler: ilp\n?if 2 < 1:\n  keep-going: false\n",
}
# An executor that claims a cluster. The one rule that it meets is local, so nothing is submitted.
CLUSTER_PLUGIN = """
from snakemake_interface_executor_plugins.executors.base import AbstractExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False)


class Executor(AbstractExecutor):
    run_job = handle_job_success = handle_job_error = shutdown = cancel = lambda *_: None
"""


def settings_in_force(*arguments):
    from snakemake.cli import parse_args

    _, parsed = parse_args(list(arguments))
    return {key: getattr(parsed, key) for key in OURS} | {"rerun_triggers": len(parsed.rerun_triggers)}


@pytest.mark.parametrize(
    ("arguments", "variable", "expected"),
    [
        ([], None, OURS),
        (["--profile", "site"], None, SITE),
        ([], "site", SITE),
        (["--profile", "template"], None, OURS | {"scheduler": "ilp"}),
        (["--profile", "none"], "site", OURS),
        (["--profile", str(CHECKOUT / "profiles/slurm")], None, OURS),
        (["--profile", str(CHECKOUT / "profiles/default")], None, OURS),
    ],
)
def test_a_sites_profile_wins_and_ours_fills_in_the_rest(tmp_path, monkeypatch, arguments, variable, expected):
    for name, text in PROFILES.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "config.yaml").write_text(text)
    arguments = ["--snakefile", str(CHECKOUT / "Snakefile"), *arguments]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["snakemake", *arguments])
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    if variable:
        monkeypatch.setenv("SNAKEMAKE_PROFILE", variable)
    assert settings_in_force(*arguments) == expected


def test_an_empty_profile_gets_snakemakes_own_message(tmp_path):
    (tmp_path / "config.yaml").write_text("# nothing is set yet\n")
    command = [sys.executable, "-m", "snakemake", "-n", "--snakefile", CHECKOUT / "Snakefile", "--profile", tmp_path]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"{tmp_path / 'config.yaml'}') returned type" in run.stderr


@pytest.mark.parametrize(("executor", "is_limited"), [("local", False), ("pretend", True)])
def test_the_rate_limit_is_lifted_in_local_runs_only(tmp_path, executor, is_limited):
    home = tmp_path / "home"
    (home / "snakemake_executor_plugin_pretend").mkdir(parents=True)
    (home / "snakemake_executor_plugin_pretend/__init__.py").write_text(CLUSTER_PLUGIN)
    (home / "Snakefile").write_text(
        f"include: {str(CHECKOUT / 'workflow/Snakefile')!r}\n"
        f"rule nothing:\n"
        f"    output: touch('done')\n"
        f"    localrule: True\n"
        f"onsuccess:\n"
        f"    print('limited:', workflow.scheduler.job_rate_limiter is not None)\n"
    )
    printed = snakemake(home / "Snakefile", home, arguments=["nothing", "--executor", executor, "--jobs", "1"])
    assert f"limited: {is_limited}" in printed


def test_the_workflow_refuses_the_releases_of_snakemake_that_the_package_does(tmp_path):
    extras = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    ((oldest,),) = (need.specifier for need in map(Requirement, extras["workflow"]) if need.name == "snakemake")
    as_older = "import snakemake.cli; snakemake.common.__version__ = '9.11.9'; snakemake.cli.main()"
    command = [sys.executable, "-c", as_older, "--dry-run", "--snakefile", CHECKOUT / "Snakefile"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode != 0
    assert f"Expecting Snakemake version {oldest.version} or higher" in run.stdout + run.stderr
