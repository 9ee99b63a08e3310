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

from bisslb.study.cases.hapmap.prepare import write_matrix as write_genotypes
from bisslb.study.cases.ppi.prepare import write_matrix as write_interactions
from bisslb.study.cases.real_data.prepare import write_matrix
from bisslb.study.cases.simulations.replicates import run_replicates
from bisslb.study.plan import hapmap, ppi, real_data, simulations
from bisslb.study.plan.config import load_config
from bisslb.study.plan.slices import Fit, StudyPlan
from bisslb.study.reporting.frames import labelled, read_frame, write_frame
from bisslb.study.run.hiding import write_split
from bisslb.study.run.measures import write_scores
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
        "methods": ["bisslb", "bisslb_search", "ward", "kmeans", "nmf", "spectral", "mcl", "leiden"],
        "seeds": 2,
    },
}
SCORES = ["cs", "ce", "recovery", "relevance", "row_cs", "row_ce", "row_recovery", "row_relevance"]
SCORES += ["auc", "aupr", "ari", "n_labels", "group_f1", "agreement", "n_biclusters"]


def planned() -> StudyPlan:
    names = "config/config.yaml", "workflow/schemas/config.schema.yaml", "resources/collection.yaml"
    beneath = [yaml.safe_load((Path(__file__).parents[1] / name).read_text("utf-8")) for name in names]
    return StudyPlan(load_config(SAMPLE, *beneath))


def simulated(plan: StudyPlan) -> pd.DataFrame:
    levels = [(simulation, level) for simulation, own in simulations.levels(plan).items() for level in own]
    rows = []
    for method in plan.methods("simulations"):
        for simulation, level in levels if method in REPLICATES else levels[::4]:
            replicates = range(1, REPLICATES.get(method, 1) + 1)
            job = simulations.replicate_job(plan, simulation, method)
            rows += run_replicates(simulation, float(level), replicates, **job)
    return pd.DataFrame(map(labelled, rows)).assign(part="simulations")


def scored(name: str, matrix: str, models: list[str], measures: dict, splits: list[str]) -> pd.DataFrame:
    records = [Path(model).with_suffix(".json") for model in models]
    write_scores(matrix, models, records, "scores.tsv", measures, {"part": name}, splits)
    return read_frame("scores.tsv")


def fitted(plan: StudyPlan, part: str, matrix: str, fits: list[Fit]) -> list[str]:
    """The files of the models."""
    for fit in fits:
        job = plan.fit_job(part, plan.config[part], *fit)
        fit_once(f"{matrix}.npz", f"{matrix}/{fit}.npz", f"{matrix}/{fit}.json", job, n_jobs=1)
    return [f"{matrix}/{fit}.npz" for fit in fits]


def on_hapmap(plan: StudyPlan) -> pd.DataFrame:
    write_genotypes([str(common.data_file("RawSNPMatrix.csv"))], "hapmap.npz", "account.md", hapmap.preparation(plan))
    return scored(
        "hapmap", "hapmap.npz", fitted(plan, "hapmap", "hapmap", hapmap.fits(plan)), hapmap.measures(plan), []
    )


def on_interactions(plan: StudyPlan) -> pd.DataFrame:
    write_interactions([str(common.data_file("Hsapi20140703.txt"))], "ppi.npz", "account.md", ppi.preparation(plan))
    whole = scored("ppi", "ppi.npz", fitted(plan, "ppi", "ppi", ppi.fits(plan)), ppi.measures(plan), [])
    held_out = plan.config["ppi"]["held_out"]
    hiding = {"what": "interactions", "fraction": held_out["fraction"], "seed": plan.config["seed"], "split": 1}
    write_split("ppi.npz", "ppi_split1.npz", hiding)
    models = fitted(plan, "ppi", "ppi_split1", ppi.table_fits(plan))
    measures = {"hidden_interactions": {"svd_ranks": held_out["svd_ranks"]}}
    return pd.concat([whole, scored("ppi_split1", "ppi.npz", models, measures, ["ppi_split1.npz"])])


def on_real_data(plan: StudyPlan, data: real_data.DataSet) -> pd.DataFrame:
    files = {role: [str(common.data_file(file.name)) for file in files] for role, files in data.files.items()}
    matrix, splits = f"{data.name}.npz", [f"{data.name}_split{number}.npz" for number in data.splits]
    write_matrix(**files, beside=[], matrix=matrix, account="account.md", settings=data.preparation)
    hiding = {"what": "cells", "fraction": plan.config["real_data"]["hidden_fraction"], "seed": plan.config["seed"]}
    for number, split in zip(data.splits, splits, strict=True):
        write_split(matrix, split, hiding | {"split": number})
    folders = [f"{data.name}/{method}" for method in data.methods]
    for method, folder in zip(data.methods, folders, strict=True):
        fit_each_seed(matrix, splits, folder, f"{folder}.json", data.fit_job(method), n_jobs=1)
    return scored(f"real_data/{data.name}", matrix, folders, {name: {} for name in data.measures}, splits)


def measure(target: Path) -> None:
    """What the rules do, in the working directory."""
    warnings.simplefilter("ignore")
    plan = planned()
    frames = [simulated(plan), on_hapmap(plan), on_interactions(plan)]
    frames += [on_real_data(plan, data) for data in real_data.datasets(plan).values()]
    write_frame(pd.concat(frames), target)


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
