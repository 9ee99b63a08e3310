"""How long Snakemake takes to plan the whole paper, and how many jobs it plans. Target: under 15 s."""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"

seconds = []
for _ in range(3):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "--dry-run", "--snakefile", SNAKEFILE, "--directory", folder]
        start = time.perf_counter()
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        seconds.append(time.perf_counter() - start)
n_jobs = re.findall(r"^total +(\d+)$", printed, flags=re.MULTILINE)[-1]
print(f"{n_jobs} jobs; dry run in {statistics.median(seconds):.1f} s of wall time (median of {len(seconds)})")
