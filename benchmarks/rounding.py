"""How far a study's results move on other processors, which are imitated; resources/tolerances.tsv rests on this.

    python benchmarks/rounding.py FOLDER [PROCESSOR ...]

Each processor fits a sample of the study in a process of its own, in 4 to 9 minutes, and leaves its scores in
FOLDER. All that FOLDER holds is then compared with "pinned". It needs Linux, AVX-512 and BISSLB_DATA_DIR.
"""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import common
import pandas as pd
import yaml

from bisslb.study.cases.simulations.replicates import run_replicates
from bisslb.study.plan.config import load_config
from bisslb.study.plan.dataset import DataSet
from bisslb.study.plan.study import Study
from bisslb.study.reporting.frames import labelled, read_frame, write_frame
from bisslb.study.run.hiding import write_split
from bisslb.study.run.measures import write_scores
from bisslb.study.run.preparing import prepare
from bisslb.study.run.stored_fits import fit_each_seed, fit_once

NO_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR"
PROCESSORS = {
    "pinned": {"OPENBLAS_CORETYPE": "Haswell", "NPY_DISABLE_CPU_FEATURES": NO_AVX512},
    "blas-pinned": {"OPENBLAS_CORETYPE": "Haswell"},
    "pinned-avx2": {
        "OPENBLAS_CORETYPE": "Haswell",
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "",
        "NPY_DISABLE_CPU_FEATURES": NO_AVX512,
    },
    "avx512": {"OPENBLAS_CORETYPE": "SkylakeX"},
    "no-fma": {
        "OPENBLAS_CORETYPE": "Sandybridge",
        "NUMBA_CPU_NAME": "sandybridge",
        "NUMBA_CPU_FEATURES": "",
        "NPY_DISABLE_CPU_FEATURES": f"X86_V3 {NO_AVX512}",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
    },
}
# Replicates of every level, for the two estimators; of every fourth level, one, for the others.
REPLICATES = {"bisslb": 4, "bisslb_search": 1}
SAMPLE = {
    "ppi": {"methods": ["bisslb", "bisslb_search"], "sweep_only": {"bisslb": []}},
    "real_data": {
        "collection": ["cstr", "gdsc_events", "pbmc68k_reduced", "yeast_collins"],
        "methods": ["bisslb", "bisslb_search", "ward", "kmeans", "nmf", "spectral", "mcl"],
        "seeds": 2,
    },
}
SCORES = ["cs", "ce", "recovery", "relevance", "row_cs", "row_ce", "row_recovery", "row_relevance"]
SCORES += ["auc", "aupr", "group_f1", "agreement", "n_biclusters"]


def planned() -> Study:
    names = "config/config.yaml", "workflow/schemas/config.schema.yaml", "resources/collection.yaml"
    beneath = [yaml.safe_load((Path(__file__).parents[1] / name).read_text("utf-8")) for name in names]
    return Study(load_config(SAMPLE, *beneath), ".", {}, "")


def simulated(study: Study) -> pd.DataFrame:
    case, rows = study.cases["simulations"], []
    levels = [("I", level) for level in case.section["one"]["noise"]] + [("II", mu) for mu in case.section["two"]["mu"]]
    for method in study.plan.methods("simulations"):
        for simulation, level in levels if method in REPLICATES else levels[::4]:
            replicates = range(1, REPLICATES.get(method, 1) + 1)
            rows += run_replicates(simulation, float(level), replicates, **case.replicate_job(simulation, method))
    return pd.DataFrame(map(labelled, rows)).assign(part="simulations")


def fitted(study: Study, data: DataSet) -> pd.DataFrame:
    """What the rules do with a data set, in the working directory."""
    files = {role: [str(common.data_file(file.name)) for file in files] for role, files in data.files.items()}
    prepare(data.matrix, "account.md", study.prepare_job(data.name), [], **files)
    for number, split in enumerate(data.splits, 1):
        write_split(data.matrix, f"data/{split}.npz", study.hide_job(data.name, number))
    frames = []
    for split in (None, *(data.splits if data.hiding.fits else ())):
        name, fit = split or data.name, fit_each_seed if data.seeds else fit_once
        for (method, cap), model, record in zip(data.fits, data.models(split), data.records(split), strict=True):
            fit(
                **study.fit_inputs(name),
                model=model,
                record=record,
                settings=study.fit_job(name, method, cap),
                n_jobs=1,
            )
        scoring = study.scorings[split or data.scores]
        write_scores(**scoring.inputs, scores="scores.tsv", settings=scoring.arguments)
        frames.append(read_frame("scores.tsv").assign(part=name))
    return pd.concat(frames)


def measure(target: Path) -> None:
    warnings.simplefilter("ignore")
    study = planned()
    write_frame(pd.concat([simulated(study), *(fitted(study, data) for data in study.datasets.values())]), target)


def compare(ours: pd.DataFrame, pinned: pd.DataFrame) -> pd.DataFrame:
    """For each part and method: the fits that differ, their time, and the largest change of each score."""
    changes = (ours[SCORES] - pinned[SCORES]).abs()
    statuses = ["status", "hidden_status"]
    facts = changes.assign(
        fits=1,
        differ=changes.max(axis=1) > 0,
        statuses=(ours[statuses].fillna("") != pinned[statuses].fillna("")).any(axis=1),
        seconds=ours["seconds"],
        pinned_seconds=pinned["seconds"],
        n_biclusters_share=changes["n_biclusters"] / pinned["n_biclusters"].clip(lower=1),
    )
    totals = dict.fromkeys(["fits", "differ", "statuses", "seconds", "pinned_seconds"], "sum")
    groups = facts.groupby([ours["part"].str.partition("/")[0], ours["method"]], sort=False)
    return groups.agg(totals | dict.fromkeys([*SCORES, "n_biclusters_share"], "max"))


def main(folder: Path, processors: list[str]) -> None:
    for name in processors:
        home = folder / name
        home.mkdir(parents=True, exist_ok=True)
        environment = os.environ | PROCESSORS[name]
        environment["NUMBA_CACHE_DIR"] = str(folder / "numba" / environment.get("NUMBA_CPU_NAME", "host"))
        command = [sys.executable, Path(__file__).resolve(), "--measure", folder / f"{name}.tsv"]
        subprocess.run(command, cwd=home, env=environment, check=True)
    for path in sorted(set(folder.glob("*.tsv")) - {folder / "pinned.tsv"}):
        table = compare(read_frame(path), read_frame(folder / "pinned.tsv"))
        print(f"\n{path.stem}\n{table.to_string(na_rep='', float_format='{:.3g}'.format)}")


if __name__ == "__main__":
    if len(sys.argv) < 2 or (sys.argv[1] != "--measure" and set(sys.argv[2:]) - set(PROCESSORS)):
        raise SystemExit(f"{__doc__}\nProcessors: {', '.join(PROCESSORS)}")
    if sys.argv[1] == "--measure":
        measure(Path(sys.argv[2]))
    else:
        main(Path(sys.argv[1]).resolve(), sys.argv[2:] or list(PROCESSORS))
