"""The stored runs of the original competitors; see fixtures/competitors/README.md."""

import gzip
import hashlib
import json
from functools import cache
from pathlib import Path

import numpy as np

from bisslb import Biclusters

FOLDER = Path(__file__).parent / "fixtures" / "competitors"
RUNS = json.loads((FOLDER / "manifest.json").read_text())
OUR_NAMES = {"minr": "min_rows", "minc": "min_columns", "maxiter": "max_iter"}
OUR_NAMES |= dict.fromkeys(("number", "nModules", "L"), "max_biclusters")


def runs(*methods):
    return [run for run in RUNS if run["method"] in methods]


def run_id(run):
    return f"{run['input']}-{run['tag']}"


def settings(run):
    return {OUR_NAMES.get(name, name): value for name, value in run["params"].items()}


@cache
def matrix(name):
    return np.loadtxt(FOLDER / "inputs" / f"{name}.tsv.gz", dtype=np.uint8)


def truth(name):
    return _parse((FOLDER / "inputs" / f"{name}.truth.json").read_bytes(), name)


def output(run):
    return _parse(gzip.decompress((FOLDER / run["file"]).read_bytes()), run["input"])


def _parse(text, name):
    return Biclusters.from_indices([(found["rows"], found["cols"]) for found in json.loads(text)], matrix(name).shape)


def listed(biclusters):
    return [tuple(tuple(np.flatnonzero(side).tolist()) for side in pair) for pair in zip(*biclusters, strict=True)]


def assert_repeats(run, biclusters):
    """The same biclusters as the original's, and in the same order where its list is stored."""
    found = listed(biclusters)
    if run["file"]:
        assert found == listed(output(run))
    lines = sorted(";".join(",".join(map(str, side)) for side in pair) + "\n" for pair in found)
    assert hashlib.sha256("".join(lines).encode()).hexdigest() == run["sha256"]
