"""Run the function that a rule names, with its log and its kernels' cache."""

import os
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any

from bisslb.errors import InputError, MissingDependencyError
from bisslb.study.run.processor import pin_blas, pin_numpy

_OWN_FILES = "bisslb.study.cases.datasets."  # their folders equal those of `bisslb fit`, which leaves BLAS as it is


def run_job(rule: str, log: str, files: Mapping[str, Any], params: Mapping[str, Any]) -> None:
    """Call the function of ``params["call"]`` with ``files`` and the other ``params``, by name.

    With "kernels" among them, numba's cache is the folder of that name. What the function returns goes to the log,
    and with "aloud" to the terminal too.
    """
    arguments = {name: str(file) if isinstance(file, str) else list(map(str, file)) for name, file in files.items()}
    arguments |= params
    call: Any = arguments.pop("call")
    aloud = arguments.pop("aloud", False)
    if not call["function"].startswith(_OWN_FILES):
        pin_blas()  # nothing has imported NumPy yet
        if params.get("settings", {}).get("fit", {}).get("method") == "bisslb_search":
            pin_numpy()  # it costs time, and no other method's results depend on it
    with _logged(rule, log) as terminal, ExitStack() as stack:
        if kernels := arguments.pop("kernels", None):
            from bisslb.study.run.compiling import kernel_cache  # here, as most jobs need no numba

            stack.enter_context(kernel_cache(str(kernels)))  # before the function's module is imported
        if (result := resolve_name(call["function"])(**arguments)) is not None:
            print(result)
            if aloud:
                print(result, file=terminal)


@contextmanager
def _logged(rule: str, path: str) -> Iterator[IO[str]]:
    """Send all output to the log. A failure is also told on the terminal, without the traceback."""
    with os.fdopen(os.dup(2), "w") as terminal, Path(path).open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
        try:
            yield terminal
        except Exception as error:
            traceback.print_exc()
            kind = "" if isinstance(error, InputError | MissingDependencyError) else f"{type(error).__name__}: "
            print(f"Error in {rule}: {kind}{error}", file=terminal)
            sys.exit(1)
