"""Call the package in another process, for the little that the Snakefiles need done with NumPy."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

_PROGRAM = """
import json, pkgutil, sys
sys.path.insert(0, sys.argv[1])
json.dump(pkgutil.resolve_name(sys.argv[2])(**json.load(sys.stdin)), sys.stdout)
"""


def call_in_child(function: str, *, python: str | None = None, **arguments: Any) -> subprocess.CompletedProcess[str]:
    """Run "module:function", by default with this process's ``python``.

    The arguments go in as JSON, and so its result comes back, on standard output.
    """
    command = [python or sys.executable, "-c", _PROGRAM, str(Path(__file__).resolve().parents[3]), function]
    return subprocess.run(command, input=json.dumps(arguments), capture_output=True, text=True)
