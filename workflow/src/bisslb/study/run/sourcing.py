"""Fetch one of a study's files."""

from collections.abc import Mapping

from bisslb.datasets.fetch import fetch


def fetch_file(target: str, source: Mapping[str, str], identity: str) -> str:
    """Returns its SHA-256, for the log. ``identity`` is only there for Snakemake to watch."""
    return fetch(source["name"], source["url"], source["sha256"], target, source["data_dir"])
