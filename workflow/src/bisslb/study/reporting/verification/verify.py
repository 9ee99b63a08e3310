"""The target ``verify``: which tables can be compared, and what is said of them.

The snapshot is results/published in the working directory, or else beside the workflow. A table that it lacks, and the
columns of measures that it lacks, are left out and named. So are the verdicts of a study with other methods, levels,
replicates or sweeps, since they depend on those. A setting that changes numbers fails only the parts that it touches.

The simulations are compared as means over the replicates. Those of n of the published N get √(N/n) times the tolerance.
"""

import json
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from bisslb.errors import InputError
from bisslb.study.plan.slices import PAPER_PARTS
from bisslb.study.reporting.scorecard.verdicts import NOT_CHECKABLE
from bisslb.study.reporting.verification.settings import Change, changes
from bisslb.study.reporting.verification.tables import Comparison, Layout, compare_tables, read_table
from bisslb.study.reporting.verification.tolerances import Tolerance, read_tolerances

_Path = str | PathLike[str]
_MOST_SHOWN = 25
_LAYOUTS = (
    Layout("simulations", "simulations", ("simulation", "noise", "method", "replicate"), averaged="replicate"),
    Layout("table1_hapmap", "hapmap", ("method",)),
    Layout("table2_ppi", "ppi", ("method",)),
    Layout("ppi_held_out", "ppi", ("method",)),
    Layout("ppi_sweep", "ppi", ("method", "max_biclusters")),
    Layout("real_data", "real_data", ("dataset", "method", "seed")),
    Layout("counts", "counts", ("dataset", "fold", "input", "method", "seed")),
    Layout("signatures", "signatures", ("dataset", "method", "seed")),
    Layout("verdicts", "", ("claim",), ("verdict", "outcome")),
    Layout("readings", "readings", ("claim", "reading"), ("verdict",)),
)


class _Study(NamedTuple):
    folder: Path
    config: dict[str, Any]
    checksums: set[tuple[str, str]]


def verify(study_folder: _Path, snapshot: _Path, tolerances: _Path) -> str:
    """Say what was compared, or raise an ``InputError`` that names what differs. Reads files and runs nothing."""
    ours = _read(Path(study_folder), "the study has not finished; run snakemake without a target first")
    published = _read(Path(snapshot), "there is no snapshot; copy the repository's results/published there")
    pair = _Pair(ours, published, changes(ours.config, published.config), read_tolerances(tolerances))
    results = {layout.file: pair.compare(layout) for layout in _LAYOUTS}
    n_values = sum(result.n_values for result in results.values())
    n_identical = sum(result.n_identical for result in results.values())
    lines = [f"Compared {n_values:,} values of {study_folder} with {snapshot}; {n_identical:,} are identical."]
    for file, result in results.items():
        counts = [f"{result.n_values:,} values, {result.n_identical:,} identical"] * bool(result.n_values)
        lines.append(f"  {file}: {'; '.join(counts + result.notes) or 'nothing compared'}")
    lines += [f"  allowed: {line}" for result in results.values() for line in result.allowed]
    failures = pair.other_data() + list(dict.fromkeys(line for one in results.values() for line in one.failures))
    failures += ["nothing could be compared"] * (not n_values)
    if not failures:
        return "\n".join([*lines, "Verified: nothing that was compared differs by more than is allowed."])
    print(*failures, sep="\n")  # all of them, for the log
    shown = [f"  {line}" for line in failures[:_MOST_SHOWN]]
    shown += [f"  and {len(failures) - _MOST_SHOWN:,} more, which the log lists"] * (len(failures) > _MOST_SHOWN)
    raise InputError("\n".join(["the study is not verified:", *shown, *lines]))


@dataclass
class _Pair:
    ours: _Study
    published: _Study
    changes: list[Change]
    tolerances: list[Tolerance]

    def other_data(self) -> list[str]:
        """Two data sets may each have a file of the same name."""
        names = {name for name, _ in self.published.checksums}
        return [
            f"the data differ: {name} has the SHA-256 {checksum}, which is not the published one"
            for name, checksum in sorted(self.ours.checksums - self.published.checksums)
            if name in names
        ]

    def compare(self, layout: Layout) -> Comparison:
        parts, judged = self.ours.config["parts"], bool(layout.columns)
        paper = [part for part in PAPER_PARTS if part in parts]
        if not (layout.part in parts if layout.part else paper):
            return Comparison(notes=[f"left out, as the study has no part {layout.part or 'of the paper'}"])
        if not (self.published.folder / layout.file).is_file():
            return Comparison(notes=["left out, as the snapshot does not have it"])
        sources = [*(paper or PAPER_PARTS), *{"readings"} & {*parts}] if judged else [layout.part]
        relevant = [change for change in self.changes if change.touches(*sources)]
        if serious := [f"the config differs: {change}" for change in relevant if not change.chooses]:
            return Comparison(notes=["not compared, as the config differs"], failures=serious)
        if judged and (fewer := [".".join(change.path) for change in relevant if change.path[0] != "readings"]):
            return Comparison(notes=[f"left out, as verdicts depend on {', '.join(fewer)}, which the study changes"])
        if not (self.ours.folder / layout.file).is_file():
            if relevant:
                return Comparison(notes=["left out, as the study did not make it"])
            return Comparison(failures=[f"{self.ours.folder / layout.file} is missing"])
        if judged:
            return self._compare_verdicts(layout, same_readings="readings" in parts and not relevant)
        ours, published = (read_table(study.folder, layout) for study in (self.ours, self.published))
        return compare_tables(ours, published, layout, self.tolerances, same_rows=not relevant)

    def _compare_verdicts(self, layout: Layout, same_readings: bool) -> Comparison:
        notes, parts, published_parts = [], set(self.ours.config["parts"]), set(self.published.config["parts"])
        same_readings |= "readings" not in parts | published_parts
        if "outcome" in layout.columns and not same_readings:
            layout = layout._replace(columns=("verdict",))
            notes.append("outcomes are left out, as they depend on which readings were run")
        ours, published = (read_table(study.folder, layout) for study in (self.ours, self.published))
        whole = parts & {*PAPER_PARTS} == published_parts & {*PAPER_PARTS}
        if not whole:
            ours = ours[ours["verdict"] != NOT_CHECKABLE]  # such are the claims of a part that was not run
        same_rows = whole and (same_readings or not layout.part)
        result = compare_tables(ours, published, layout, self.tolerances, same_rows=same_rows)
        result.notes += notes
        return result


def _read(folder: Path, advice: str) -> _Study:
    path = folder / "provenance.json"
    if not path.is_file():
        raise InputError(f"{path} is missing, so {advice}")
    try:
        provenance = json.loads(path.read_bytes())
        config = provenance["config"] | {"parts": list(provenance["config"]["parts"])}
        return _Study(folder, config, {(file["file"], file["sha256"]) for file in provenance["data"]})
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error!r})") from error
