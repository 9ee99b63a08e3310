"""The script of every rule: call the function of the package that the rule names, with its files and parameters."""

import sys
from pathlib import Path

# The workflow's own copy of the package comes first. A workflow fetched from a URL or from git uses the installed one.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "src"))

from bisslb.study.run.job import run_job

files = dict(snakemake.input.items()) | dict(snakemake.output.items())
run_job(snakemake.rule, snakemake.log[0], files, dict(snakemake.params.items()))
