# Paths, input functions and parameters. No rules.

import csv
import re
from functools import cache

from snakemake import __version__ as SNAKEMAKE_VERSION

from bisslb.io._companions import files_beside
from bisslb.registry import METHODS
from bisslb.study.fingerprint import code_fingerprint, method_fingerprint, modules_in
from bisslb.study.needs import memory_mb, minutes
from bisslb.study.plan import Plan, canonical

PLAN = Plan(STUDY)
OUT = f"results/{STUDY['study']}"
PAPER_PARTS = [part for part in ("simulations", "hapmap", "ppi") if part in STUDY["parts"]]
SYNTHETIC = any(PLAN.is_synthetic(part) for part in PAPER_PARTS if part != "simulations")
REPORTED = workflow.source_path("../../resources/paper_results.tsv")
# The models that Figures 3 and 4 draw.
DRAWN = ("bisslb", "bisslb_search")

with open(workflow.source_path("../../resources/sources.tsv"), encoding="utf-8") as table:
    rows = csv.DictReader((line for line in table if not line.startswith("#")), delimiter="\t")
    SOURCES = {row["name"]: row | STUDY["sources"].get(row["name"], {}) for row in rows}
for name in STUDY["sources"].keys() - SOURCES.keys():
    raise WorkflowError(f"The config cannot be used: sources: {name!r} is not a file of resources/sources.tsv")


wildcard_constraints:
    method="|".join(METHODS),
    cap=r"\d+|default|unlimited",
    simulation="I|II",
    level=r"[-+.e\d]+",
    first=r"\d+",
    last=r"\d+",
    split=r"\d+",
    matrix=r"ppi|ppi_split\d+",


# What a job depends on, beside its input files


@cache
def code(script, *more, skip=()):
    """A hash of a script and of the modules that it imports."""
    return code_fingerprint(Path(workflow.source_path(f"../scripts/{script}")), *more, skip=skip)


def reader_code(script):
    """Without readers that the job never calls, as a matrix that is prepared again is also fitted again."""
    return code(script, "bisslb.io._networks.mitab", skip=("bisslb.io._labels",))


def dataset_code(script):
    """With the readers that are imported by name; without the heat map and the page, as a plot must refit nothing."""
    families = ("_tables", "_networks", "_genotypes", "_arrays")
    readers = [module for family in families for module in modules_in(f"bisslb.io.{family}")]
    return code(script, *readers, skip=("bisslb.plots", "bisslb.analysis._report"))


def method_code(wildcards):
    return method_fingerprint(wildcards.method, PLAN.implementation(wildcards.method))


def kernel_folder(wildcards, output):
    """The name of the numba cache that a method's jobs share. Snakemake does not track a function of `output`."""
    return f"{method_code(wildcards)}-{code_fingerprint('bisslb.metrics')}"


def method_environment(wildcards):
    if PLAN.implementation(wildcards.method) == "native":
        return "../../envs/workflow.yaml"
    return f"../../envs/original-{wildcards.method.replace('bibit2', 'bibit')}.yaml"


def fit_memory(part):
    return lambda wildcards, attempt: attempt * memory_mb(part, PLAN.fit({}, wildcards.method))


def fit_minutes(part):
    def for_job(wildcards, attempt):
        n_fits = int(wildcards.get("last", 1)) - int(wildcards.get("first", 1)) + 1
        return attempt * minutes(part, PLAN.fit({}, wildcards.method), n_fits)

    return for_job


def growing(amount):
    return lambda wildcards, attempt: attempt * amount


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def category(part):
    return {"hapmap": "HapMap", "ppi": "Protein interactions"}[part] + " (synthetic data)" * PLAN.is_synthetic(part)


# Input files


def downloaded(*names):
    return [f"{OUT}/data/downloads/{name}" for name in names]


def hapmap_files():
    if PLAN.is_synthetic("hapmap"):
        return [f"{OUT}/data/synthetic_genotypes.csv"]
    if STUDY["hapmap"]["source"] == "release16c":
        return downloaded("RawSNPMatrix.csv")
    return downloaded("locations.csv", *(name for name in SOURCES if "_r24_" in name))


def ppi_files():
    return [f"{OUT}/data/synthetic_interactions.txt"] if PLAN.is_synthetic("ppi") else downloaded("Hsapi20140703.txt")


def fit_files(matrix, fits, suffix="npz", only=METHODS):
    return [f"{OUT}/fits/{matrix}/{method}.{cap}.{suffix}" for method, cap in fits if method in only]


def splits():
    return range(1, STUDY["ppi"]["held_out"]["splits"] + 1)


def in_sample_fits():
    return list(dict.fromkeys(PLAN.ppi_fits() + PLAN.sweep_fits()))


def dataset_files(name):
    """A data set's files. A relative path starts in the working directory or, failing that, in the workflow's."""
    dataset = STUDY["datasets"][name]
    given = {role: dataset.get(role) for role in ("path", "labels", "column_labels", "truth")}
    paths = {role: Path(path).expanduser() for role, path in given.items() if path}
    paths = {role: ROOT / p if not p.exists() and (ROOT / p).exists() else p for role, p in paths.items()}
    paths |= {f"beside{number}": path for number, path in enumerate(files_beside(paths["path"]))}
    # local() keeps a module's prefix off the user's own files.
    return {role: local(str(path)) for role, path in paths.items()}


def label_columns(name):
    return {key: value for key, value in sorted(STUDY["datasets"][name].items()) if key.endswith("_column")}


def scorecard_inputs(wildcards):
    inputs = {part: f"{OUT}/scores/{part}.tsv" for part in PAPER_PARTS if part != "simulations"}
    if "simulations" in PAPER_PARTS:
        inputs["simulations"] = f"{OUT}/tables/simulations.tsv"
    if "hapmap" in PAPER_PARTS:
        inputs["hapmap_matrix"] = f"{OUT}/data/hapmap.npz"
        inputs["hapmap_models"] = fit_files("hapmap", PLAN.hapmap_fits(), only=["bisslb"])
    if "ppi" in PAPER_PARTS:
        inputs["ppi_matrix"] = f"{OUT}/data/ppi.npz"
        inputs["ppi_models"] = fit_files("ppi", in_sample_fits(), only=["bisslb"])
        inputs["held_out"] = [f"{OUT}/scores/ppi_split{split}.tsv" for split in splits()]
        inputs["sweep"] = [f"{OUT}/scores/ppi_sweep.tsv"] if PLAN.sweep_fits() else []
    return inputs


def provenance_inputs(wildcards):
    inputs = {"simulations": [], "hapmap": [], "ppi": [], "data": []}
    if "simulations" in PAPER_PARTS:
        inputs["simulations"] = simulation_batches(wildcards)
    if "hapmap" in PAPER_PARTS:
        inputs["hapmap"] = fit_files("hapmap", PLAN.hapmap_fits(), "json")
        inputs["data"] += hapmap_files()
    if "ppi" in PAPER_PARTS:
        inputs["ppi"] = fit_files("ppi", in_sample_fits(), "json")
        inputs["ppi"] += [
            path for split in splits() for path in fit_files(f"ppi_split{split}", PLAN.ppi_fits(), "json")
        ]
        inputs["data"] += ppi_files()
    return inputs


@cache
def planned_batches():
    return list(PLAN.simulation_batches(f"{OUT}/fits/simulations"))


def simulation_batches(wildcards):
    return planned_batches()


# Targets


def tables(*names):
    return [f"{OUT}/tables/{name}.{suffix}" for name in names for suffix in ("tsv", "md", "tex")]


def figures(*names):
    return [f"{OUT}/figures/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]


def part_outputs(part):
    if part == "simulations":
        return [f"{OUT}/tables/simulations.tsv", *figures("fig1_performance", "fig2_bicluster_count", "run_time")]
    if part == "hapmap":
        return [*tables("table1_hapmap"), f"{OUT}/tables/hapmap_account.md", *figures("fig3_hapmap")]
    if part == "ppi":
        wanted = {"table2_ppi": True, "ppi_held_out": splits(), "ppi_sweep": PLAN.sweep_fits()}
        return [*tables(*filter(wanted.get, wanted)), f"{OUT}/tables/ppi_account.md", *figures("fig4_ppi")]
    return [f"{OUT}/datasets/{name}/{method}" for name in STUDY["datasets"] for method in PLAN.dataset_methods(name)]


def paper_outputs():
    summaries = [f"{OUT}/scorecard.md", *tables("run_time")] if PAPER_PARTS else []
    return [*(path for part in PAPER_PARTS for path in part_outputs(part)), *summaries]


def study_outputs():
    paper = [*paper_outputs(), f"{OUT}/provenance.json"] if PAPER_PARTS else []
    return paper + (part_outputs("datasets") if "datasets" in STUDY["parts"] else [])


def snapshot_folder(wildcards, input):
    """Only the paper's study, whole and on real data, may replace the committed snapshot."""
    study = Path(input.provenance).parent
    is_the_paper = STUDY["study"] == "paper" and len(PAPER_PARTS) == 3 and not SYNTHETIC
    return str((study.parent if is_the_paper else study) / "published")
