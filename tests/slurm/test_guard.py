"""The Slurm test's care for the machine, on a made-up root folder; `make test-slurm` runs the real thing."""

import sys

import psutil
import pytest

if sys.platform != "linux":
    pytest.skip("the Slurm test runs on Linux only", allow_module_level=True)

from slurm.one_node import CONFIGURATION, OTHER_PLACES, Refusal, configured, running, signed, wait_until


@pytest.fixture
def root(tmp_path):
    (tmp_path / "etc/slurm").mkdir(parents=True)
    (tmp_path / "etc/slurm/plugstack.conf").write_text("# Debian's package installs this file\n")
    return tmp_path


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def assert_refused(root, environment, reason):
    before = contents(root)
    with pytest.raises(Refusal, match=reason), configured("ClusterName=test\n", root, environment):
        pass
    assert contents(root) == before


@pytest.mark.parametrize("place", [CONFIGURATION, *OTHER_PLACES])
@pytest.mark.parametrize("text", ["ClusterName=theirs\n", "", signed("ClusterName=test\n") + "MaxJobCount=5\n"])
def test_an_existing_configuration_is_left_alone(root, place, text):
    (root / place).parent.mkdir(parents=True, exist_ok=True)
    (root / place).write_text(text)
    assert_refused(root, {}, place)


def test_a_link_to_an_unmounted_configuration_counts(root):
    (root / CONFIGURATION).symlink_to(root / "shared/slurm.conf")
    assert_refused(root, {}, CONFIGURATION)
    assert (root / CONFIGURATION).is_symlink()


@pytest.mark.parametrize("variable", ["SLURM_CONF", "SLURM_CONF_SERVER"])
def test_a_configuration_named_by_the_environment_counts(root, variable):
    assert_refused(root, {variable: "elsewhere"}, variable)


def test_a_second_run_leaves_the_first_alone(root):
    with configured("ClusterName=first\n", root, {}):
        assert_refused(root, {}, "another")


def test_a_killed_runs_file_is_replaced_and_a_failed_run_leaves_none(root):
    before = contents(root)
    (root / CONFIGURATION).write_text(signed("ClusterName=killed\n"))
    with pytest.raises(ZeroDivisionError), configured("ClusterName=new\n", root, {}):
        assert (root / CONFIGURATION).read_text() == signed("ClusterName=new\n")
        raise ZeroDivisionError
    assert contents(root) == before


def test_a_daemon_is_stopped_when_the_block_fails(tmp_path):
    with pytest.raises(ZeroDivisionError), running(["sleep", "60"], tmp_path / "log") as child:
        wait_until(lambda: psutil.Process(child.pid).name() == "sleep", "sleep to start")
        raise ZeroDivisionError
    assert not psutil.pid_exists(child.pid)
