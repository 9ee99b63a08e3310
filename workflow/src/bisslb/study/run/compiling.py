"""Keep numba's compiler out of the way of a job: its cache whole and current, its time off the clock."""

import fcntl
import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from numba.core import config, event

_EVENT = "numba:compiler_lock"  # spans compiling a kernel, and reading or writing its cache


class CompilerWatch(event.Listener):
    """Adds up the time that numba spends compiling and loading, and meanwhile holds ``lock_file``, if given."""

    def __init__(self, lock_file: IO[str] | None = None) -> None:
        self.seconds = 0.0
        self._lock_file = lock_file
        self._depth = 0
        self._guard = threading.Lock()

    @property
    def busy(self) -> bool:
        return self._depth > 0

    def on_start(self, _: Any) -> None:
        with self._guard:
            self._depth += 1
            if self._depth == 1:
                self._started = time.monotonic()
                if self._lock_file:
                    fcntl.lockf(self._lock_file, fcntl.LOCK_EX)

    def on_end(self, _: Any) -> None:
        with self._guard:
            if self._depth == 1:
                if self._lock_file:
                    fcntl.lockf(self._lock_file, fcntl.LOCK_UN)
                self.seconds += time.monotonic() - self._started
            self._depth -= 1


@contextmanager
def watched_compiler(lock_file: IO[str] | None = None) -> Iterator[CompilerWatch]:
    """Watch the compiler for the length of the block."""
    watch = CompilerWatch(lock_file)
    with event.install_listener(_EVENT, watch):
        yield watch


@contextmanager
def kernel_cache(fingerprint: str) -> Iterator[None]:
    """Cache kernels imported in this block in a folder of their own, which one process writes to at a time.

    numba alone misses an edit to a function that a kernel calls from another file; the folder's name does not.
    A file system without locks gets no shared cache: the job compiles for itself.
    """
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or ".snakemake/numba").resolve() / fingerprint
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock_file = stack.enter_context((folder / "lock").open("a"))
            fcntl.lockf(lock_file, fcntl.LOCK_UN)
            stack.enter_context(watched_compiler(lock_file))
        except OSError:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ["NUMBA_CACHE_DIR"] = str(folder)
        config.reload_config()
        yield
