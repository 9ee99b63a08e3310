"""What a study's results came from: commits, config, versions, data checksums, machines and time."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bisslb.atomic import write_text
from bisslb.study.plan.entries import FILE_ROLES
from bisslb.study.run.records import checkout_commit, now, read_record

FORMAT_VERSION = 1
_Path = str | os.PathLike[str]


def record_provenance(
    provenance: str, data: list[str], results: list[str], study: Mapping[str, Any], **records: list[str]
) -> None:
    """``results`` are only waited for."""
    write_provenance(provenance, records=records, data_files=dict.fromkeys(data), **study)


def write_provenance(
    path: _Path,
    *,
    config: Mapping[str, Any],
    records: Mapping[str, Iterable[_Path]],
    data_files: Iterable[_Path],
    synthetic: bool,
    snakemake_version: str,
) -> None:
    """Write it as JSON that names no host and no local folder. ``records`` holds each part's job records."""
    provenance = {
        "format_version": FORMAT_VERSION,
        "study": config["study"],
        "synthetic_data": synthetic,
        "written": now(),
        "tables_and_figures": {
            "commit": checkout_commit(),
            "versions": {name: version(name) for name in ("matplotlib", "pandas")} | {"snakemake": snakemake_version},
        },
        "fits": {part: _summary(map(read_record, paths)) for part, paths in records.items() if paths},
        "data": [{"file": Path(file).name, "sha256": _checksum(Path(file))} for file in data_files],
        "config": _without_local_names(config),
    }
    write_text(path, json.dumps(provenance, indent=2, ensure_ascii=False) + "\n")


def _summary(records: Iterable[dict[str, Any]]) -> dict[str, Any]:
    jobs = [record["job"] for record in records]
    return {
        "n_jobs": len(jobs),
        "first_started": min(job["started"] for job in jobs),
        "last_finished": max(job["finished"] for job in jobs),
        "cpu_hours": round(sum(job["cpu_seconds"] for job in jobs) / 3600, 3),
        "peak_memory_mb": max(job["peak_memory_mb"] for job in jobs),
        "commits": _tally({"commit": job["commit"]} for job in jobs),
        "versions": _tally(job["versions"] for job in jobs),
        "machines": _tally(job["machine"] for job in jobs),
    }


def _tally(facts: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return [dict(fact) | {"n_jobs": count} for fact, count in Counter(tuple(f.items()) for f in facts).most_common()]


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _without_local_names(value: Any, key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: _without_local_names(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_without_local_names(item, key) for item in value]
    if isinstance(value, str) and key in FILE_ROLES:
        return Path(value).name
    if isinstance(value, str) and key in ("data_dir", "source_dir", "url"):
        return "(not recorded)"
    return value
