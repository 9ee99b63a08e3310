"""Tell a user at a terminal what a long silence is for."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from tqdm import tqdm


class _CompileNotice(event.Listener):
    def __init__(self) -> None:
        self._told = False

    def on_start(self, _: Any) -> None:
        if not self._told:
            self._told = True
            announce(True, "Compiling for this machine: a first run can take a minute longer, and later ones skip this")

    def on_end(self, _: Any) -> None:
        pass


def announce(progress: bool, step: str) -> None:
    if progress:
        tqdm.write(f"{step} ...", file=sys.stderr)  # above the bar, if there is one


@contextmanager
def compiling_announced(progress: bool) -> Iterator[None]:
    """Say so, once, if a kernel is compiled in this block. One that is loaded from the cache raises no such event."""
    if not progress:
        yield
        return
    with event.install_listener("numba:compile", _CompileNotice()):
        yield
