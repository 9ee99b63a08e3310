"""Run Snakemake on copies of the workflow, and read configs as the Snakefile does."""

import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import yaml

from bisslb.study.plan.config import load_config

CHECKOUT = Path(__file__).resolve().parents[1]
SMALL_DESIGN = {"n_rows": 30, "n_columns": 40, "n_biclusters": 2, "row_sizes": [6, 10], "column_sizes": [8, 12]}


def checked(given):
    return load_config(given, *_defaults_schema_and_collection())


@cache
def _defaults_schema_and_collection():
    names = ["config/config.yaml", "workflow/schemas/config.schema.yaml"]
    names += ["resources/collection.yaml", "resources/readings.yaml"]
    return [yaml.safe_load((CHECKOUT / name).read_text("utf-8")) for name in names]


def copy_workflow(target, source=CHECKOUT):
    for folder in ("workflow", "config", "profiles", "resources", "envs"):
        shutil.copytree(source / folder, target / folder, ignore=shutil.ignore_patterns("*.nb[ic]"))
    shutil.copy2(source / "Snakefile", target)
    return target


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def start(snakefile, directory, *configs, arguments=(), python=sys.executable):
    """Start Snakemake, in a process group of its own, with ``configs`` laid over one another."""
    directory.mkdir(exist_ok=True)
    files = [directory / f"config{index}.json" for index in range(len(configs))]
    for path, config in zip(files, configs, strict=True):
        path.write_text(json.dumps(config))
    command = [python, "-m", "snakemake", *arguments, "--snakefile", snakefile, "--directory", directory]
    if "--cores" not in arguments:
        command += ["--cores", "1"]
    environment = {name: value for name, value in os.environ.items() if name != "BISSLB_DATA_DIR"}
    return subprocess.Popen(
        [*command, *(["--configfile", *files] if files else [])],
        cwd=directory,
        env=environment | {"no_proxy": "127.0.0.1", "XDG_CACHE_HOME": str(directory.parent / "cache")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def snakemake(*positional, succeeds=True, **keywords):
    """What a run printed."""
    process = start(*positional, **keywords)
    printed = process.communicate()[0]
    assert (process.returncode == 0) == succeeds, printed
    return printed


def outputs(printed):
    """The files that a run made or would make, from the study's folder on."""
    lines = re.findall(r"^    output: (.*)$", printed, flags=re.MULTILINE)
    return {path.split("/", 2)[2] for line in lines for path in line.split(", ")}


def fits(printed):
    """Those of readings without the hash in their names."""
    paths = {re.sub(r"\.[0-9a-f]{10}\.", ".", path) for path in outputs(printed)}
    return {path.removeprefix("fits/") for path in paths if re.match(r"fits/(.*\.json|datasets/)", path)}
