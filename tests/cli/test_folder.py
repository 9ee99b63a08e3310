import itertools
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pytest
from result_helpers import visible_files

from bisslb import InputError
from bisslb.analysis.folder import publishing

EARLIER = {"a.tsv": "old a", "b.tsv": "old b", "gone.tsv": "old only"}
LATER = {"a.tsv": "new a", "b.tsv": "new b", "added.tsv": "new only"}

# Loads the module by its path, without NumPy, and signals itself before the n-th change to the file system.
INTERRUPTED_RUN = """
import json, os, runpy, sys
from pathlib import Path
module, out, files, number, step = sys.argv[1:]
folder = runpy.run_path(module)["OutputFolder"](Path(out), "run.json", "test")
left = int(step)
def count(event, _):
    global left
    if event in ("os.rename", "os.symlink", "os.link", "os.remove", "os.mkdir", "os.rmdir"):
        left -= 1
        if left == 0:
            os.kill(os.getpid(), int(number))
sys.addaudithook(count)
with folder.writing({}) as scratch:
    for name, text in json.loads(files).items():
        (scratch / name).write_text(text)
"""


def folder_at(path):
    return publishing.OutputFolder(Path(path), "run.json", "test")


def publish(path, files):
    with folder_at(path).writing({}) as scratch:
        for name, text in files.items():
            (scratch / name).write_text(text)
    return visible_files(Path(path))


def interrupt(out, number, step):
    arguments = [publishing.__file__, str(out), json.dumps(LATER), str(int(number)), str(step)]
    return subprocess.run([sys.executable, "-c", INTERRUPTED_RUN, *arguments], capture_output=True).returncode


def test_a_rerun_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "data").mkdir()
    publish(tmp_path, EARLIER)
    files = publish(tmp_path, LATER)
    assert json.loads(files.pop("run.json"))["files"] == sorted(LATER)
    assert files == {"notes.txt": b"mine"} | {name: text.encode() for name, text in LATER.items()}
    assert {file.name for file in tmp_path.iterdir()} == {*LATER, "run.json", "notes.txt", "data"}
    assert not any(file.is_symlink() for file in tmp_path.iterdir())


def test_the_working_directory_stays_the_same_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    publish(".", EARLIER)
    assert publish(".", LATER)["a.tsv"] == b"new a"
    assert Path().samefile(tmp_path)


def test_a_linked_folder_stays_a_link(tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to("real")
    publish(tmp_path / "link", EARLIER)
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real" / "a.tsv").read_text() == "old a"


@pytest.mark.parametrize("name", ["a.tsv", "run.json"])
def test_a_users_file_of_the_same_name_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name} exists"):
        folder_at(tmp_path).check(LATER)
    with pytest.raises(InputError, match=f"{name} exists"):
        publish(tmp_path, LATER)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "mine")]


def test_a_manifest_reaches_nothing_outside_its_folder(tmp_path):
    (tmp_path / "outside.txt").write_text("mine")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "run.json").write_text(json.dumps({"format": "test", "files": ["../outside.txt"]}))
    publish(tmp_path / "out", LATER)
    assert (tmp_path / "outside.txt").read_text() == "mine"


def test_check_finds_trouble_and_writes_nothing(tmp_path, monkeypatch):
    folder_at(tmp_path / "deep" / "er").check(LATER)
    assert not list(tmp_path.iterdir())
    publish(tmp_path, EARLIER)
    with pytest.raises(InputError, match="is an input"):
        folder_at(tmp_path).check(LATER, [tmp_path / "gone.tsv"])
    with pytest.raises(InputError, match="is not a folder"):
        folder_at(tmp_path / "a.tsv" / "out").check(LATER)

    def refuse(*_args, **_kwargs):  # permissions do not stop root
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(tempfile, "mkdtemp", refuse)
    with pytest.raises(InputError, match=r"cannot write.*Permission denied"):
        folder_at(tmp_path).check(LATER)


@pytest.mark.parametrize("lacking", ["symlink_to", "hardlink_to"])
def test_file_systems_without_links(tmp_path, monkeypatch, lacking):
    def refuse(*_args, **_kwargs):
        raise PermissionError(1, "Operation not permitted")

    expected = publish(tmp_path / "expected", LATER)
    publish(tmp_path / "out", EARLIER)
    monkeypatch.setattr(Path, lacking, refuse)
    assert publish(tmp_path / "out", LATER) == expected


def test_runs_into_one_folder_take_turns(tmp_path):
    wanted = [publish(tmp_path / name, files) for name, files in (("earlier", EARLIER), ("later", LATER))]
    finished = []
    threads = [
        threading.Thread(target=lambda files=files: finished.append(write(files))) for files in [EARLIER, LATER] * 4
    ]

    def write(files):
        with folder_at(tmp_path / "out").writing({}) as scratch:
            for name, text in files.items():
                (scratch / name).write_text(text)

    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(finished) == 8
    assert visible_files(tmp_path / "out") in wanted


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("has_earlier", [True, False])
def test_a_kill_at_any_step_leaves_one_whole_result_and_the_next_run_tidies_up(tmp_path, has_earlier):
    later = publish(tmp_path / "expected", LATER)
    outcomes = []
    for step in itertools.count(1):
        out = tmp_path / str(step) / "out"
        earlier = publish(out, EARLIER) if has_earlier else {}
        status = interrupt(out, signal.SIGKILL, step)
        outcomes.append([earlier, later].index(visible_files(out)))
        assert has_earlier or outcomes[-1] or not out.exists()
        assert publish(out, LATER) == later
        assert {file.name for file in out.iterdir()} == set(later)
        assert not any(file.is_symlink() for file in out.iterdir())
        if status == 0:
            break
        assert status == -signal.SIGKILL
    assert outcomes == sorted(outcomes)
    assert set(outcomes) == {0, 1}


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_polite_signal_midway_leaves_no_trace(tmp_path, number):
    earlier = publish(tmp_path, EARLIER)
    assert interrupt(tmp_path, number, step=16) != 0
    assert visible_files(tmp_path) == earlier
    assert {file.name for file in tmp_path.iterdir()} == set(earlier)
    assert not any(file.is_symlink() for file in tmp_path.iterdir())
