"""Somewhere for numba to keep compiled kernels when the installation and the home are both read-only."""

import atexit
import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def ensure_kernel_cache() -> None:
    """If numba can write to none of its own places, point it to a temporary folder. It would refuse to import."""
    if os.name != "posix" or any(map(_is_writable, _usual_places())):
        return
    with suppress(OSError):  # with no temporary folder either, all that needs no kernel still runs
        os.environ["NUMBA_CACHE_DIR"] = _private_folder()
        if config := sys.modules.get("numba.core.config"):
            config.reload_config()


def _usual_places() -> list[str]:
    caches = "~/Library/Caches" if sys.platform == "darwin" else os.environ.get("XDG_CACHE_HOME", "~/.cache")
    home = os.path.expanduser(f"{caches}/numba")  # noqa: PTH111  # Path's raises for a user without a home
    places = os.environ.get("NUMBA_CACHE_DIR"), str(Path(__file__).with_name("__pycache__")), home
    return [place for place in places if place]


def _is_writable(folder: str) -> bool:
    """Whether it can be written to, or made."""
    path = Path(folder).absolute()
    nearest = next(place for place in (path, *path.parents) if os.access(place, os.F_OK))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def _private_folder() -> str:
    """The same in every run, unless another user could write to that one: numba runs what it finds there."""
    folder = Path(tempfile.gettempdir(), f"bisslb-kernels-{os.getuid()}")
    with suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    found = folder.lstat()
    if found.st_uid == os.getuid() and stat.filemode(found.st_mode) in ("drwx------", "drwx--S---"):
        return str(folder)
    for_this_run = tempfile.mkdtemp(prefix="bisslb-kernels-")
    atexit.register(shutil.rmtree, for_this_run, ignore_errors=True)
    return for_this_run
