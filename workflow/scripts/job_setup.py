"""Imported first by every script: finds the workflow's own copy of the package, and keeps the job's log."""

import os
import sys
import traceback
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "src"))

from bisslb.errors import InputError, MissingDependencyError


@contextmanager
def logged(snakemake):
    """Send all output to the rule's log. A failure is also told on the terminal, without the traceback."""
    with os.fdopen(os.dup(2), "w") as terminal, Path(snakemake.log[0]).open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
        try:
            yield
        except Exception as error:
            traceback.print_exc()
            kind = "" if isinstance(error, InputError | MissingDependencyError) else f"{type(error).__name__}: "
            print(f"Error in {snakemake.rule}: {kind}{error}", file=terminal)
            sys.exit(1)
