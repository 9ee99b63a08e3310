# What the rules share: constants, input functions and parameters. No rules.

import re
import shutil
import sys
from functools import cache

from snakemake.common.configfile import load_configfile
from snakemake.settings.types import DeploymentMethod
from snakemake.sourcecache import LocalGitFile

from bisslb.io import files_beside
from bisslb.registry import METHODS
from bisslb.study.plan import counts as count_plan
from bisslb.study.plan import hapmap, own_files, ppi, real_data, simulations
from bisslb.study.plan.child import call_in_child
from bisslb.study.plan.entries import Download, downloads
from bisslb.study.plan.fingerprint import code_fingerprint, method_fingerprint, page_fingerprint, reader_modules
from bisslb.study.plan.needs import MEMORY_MB, memory_mb, minutes
from bisslb.study.plan.readings import ReadingJobs
from bisslb.study.plan.release24 import RELEASE24_CHROMOSOMES, RELEASE24_POPULATIONS, release24_name
from bisslb.study.plan.slices import COMPARISONS, PAPER_PARTS

SCRIPT = "../scripts/job.py"
SCRIPT_COPY = Path(workflow.source_path(SCRIPT))
# Under `gitfile`, Snakemake 9.27 fails on a relative script of any job that another job waits for.
if isinstance(workflow.current_basedir, LocalGitFile):
    SCRIPT = str(workflow.current_basedir.join(SCRIPT))
ENVIRONMENT = "../../envs/workflow.yaml"
PAPER_RESULTS = workflow.source_path("../../resources/paper_results.tsv")
# The name of the numba cache of the jobs that only score.
SCORING_KERNELS = code_fingerprint("bisslb.metrics.matching")

READINGS = ReadingJobs(PLAN)
COMPARED = {part: real_data.datasets(PLAN, part) for part in COMPARISONS}
REAL_DATA = COMPARED["real_data"]
CONTAINERIZING = any(argument.startswith("--containerize") for argument in sys.argv)


wildcard_constraints:
    method="|".join(METHODS),
    cap=r"\d+|default|unlimited",
    refit=r"[0-9a-f]+",
    simulation="I|II",
    level=r"[-+.e\d]+",
    first=r"\d+",
    last=r"\d+",
    split=r"\d+",


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def if_run(part, **named):
    """The `named` values if the study has this part, and otherwise none."""
    return named if part in CONFIG["parts"] else {}


# What a job runs. Every rule has the same script, which calls the function under `call` in the rule's params.
# The rule's inputs, outputs and other params are that function's arguments, by name.


@cache
def call(function, *more):
    """The function, with a hash of what it imports and of `more` modules: Snakemake reruns on an edit to those."""
    return {"function": function, "code": code_fingerprint(SCRIPT_COPY, function.split(":")[0], *more)}


def fit_call(function, *more):
    """As `call`, with a hash of the code of the job's method, and the pins of its original program if that runs."""

    def of_job(wildcards):
        own = {"method": method_code(wildcards)}
        if program := original_program(fit_of(wildcards)):
            own["pins"] = program_pins(program)
        return call(function, *more) | own

    return of_job


def fit_of(wildcards, time_limit=None):
    """The method's settings: a reading's, or else the study's."""
    if wildcards.get("refit"):
        return READINGS.refits[wildcards.refit].settings["fit"]
    return PLAN.fit({"time_limit": time_limit}, wildcards.method)


def method_code(wildcards):
    return method_fingerprint(wildcards.method, fit_of(wildcards)["implementation"])


def kernel_folder(wildcards, output):
    """The name of the numba cache that a method's jobs share. Snakemake does not track a function of `output`."""
    return f"{method_code(wildcards)}-{SCORING_KERNELS}"


def job_threads(wildcards, threads):
    return threads


# Where a job runs, under `--sdm conda`.


def original_program(fit):
    """The original program that these settings ask for, if any."""
    return fit["method"].replace("bibit2", "bibit") if fit["implementation"] == "original" else None


def original_environment(program):
    return f"../../envs/original-{program}.yaml"


@cache
def program_pins(program):
    """What an original's environment adds to the main one. A change to it is a change to that method alone.

    The pins of Python and its libraries rerun nothing, just as an upgrade without conda does not.
    """
    main, own = (
        load_configfile(workflow.source_path(file))["dependencies"]
        for file in (ENVIRONMENT, original_environment(program))
    )
    shared = {re.match(r"[\w.-]+", pin)[0] for pin in main if isinstance(pin, str)}
    pins = sorted(pin for pin in own if isinstance(pin, str) and re.match(r"[\w.-]+", pin)[0] not in shared)
    if program == "bisslb":  # its commit is named in the script that installs it
        script = Path(workflow.source_path("../../envs/original-bisslb.post-deploy.sh")).read_text("utf-8")
        pins += re.findall(r'install_github\("(.*?)"', script)
    return pins


def environment_of_job(wildcards):
    program = original_program(fit_of(wildcards))
    return original_environment(program) if program else ENVIRONMENT


def original_programs():
    fits = [PLAN.fit({}, method) for method in CONFIG["method_settings"]]
    fits += [refit.settings["fit"] for refit in READINGS.refits.values()]
    return sorted(set(map(original_program, fits)) - {None})


# The Snakefile says why --containerize is apart.
method_environment = ENVIRONMENT if CONTAINERIZING else environment_of_job


# What a job needs. A job that is tried again asks for more.


def memory(megabytes):
    return lambda wildcards, attempt: attempt * megabytes


def fit_resources(part, n_fits=lambda wildcards: 1, time_limit=None):
    return {
        "mem_mb": lambda wildcards, attempt: attempt * memory_mb(part, fit_of(wildcards)),
        "runtime": lambda wildcards, attempt: attempt * minutes(part, fit_of(wildcards, time_limit), n_fits(wildcards)),
    }


def comparison_resources(part):
    def n_fits(wildcards):
        return CONFIG[part]["seeds"] + len(compared(wildcards).splits)

    return fit_resources(part, n_fits, CONFIG[part]["time_limit"])


def what_to_hide(wildcards):
    if wildcards.dataset == "ppi":
        what, fraction = "interactions", CONFIG["ppi"]["held_out"]["fraction"]
    else:
        what, fraction = "cells", CONFIG["real_data"]["hidden_fraction"]
    return {"what": what, "fraction": fraction, "seed": CONFIG["seed"], "split": int(wildcards.split)}


# Files


def table_files(name):
    return [f"{OUT}/tables/{name}.{suffix}" for suffix in ("tsv", "md", "tex")]


def figure_files(name):
    return [f"{OUT}/figures/{name}.{suffix}" for suffix in ("png", "pdf")]


def model_files(matrix, fits, only=METHODS):
    """The models that `fits` of a prepared matrix leave, for all methods or `only` some."""
    return [f"{OUT}/fits/{matrix}/{fit}.npz" for fit in fits if fit.method in only]


def record_files(matrix, fits):
    return [f"{OUT}/fits/{matrix}/{fit}.json" for fit in fits]


def in_report(files, category, label, caption):
    """A result in each of its formats, of which the first goes into `snakemake --report`."""
    first, *others = files
    return [report(first, caption=f"../report/{caption}.rst", category=category, labels={"result": label}), *others]


def report_category(title, synthetic):
    return f"{title} (synthetic data)" if synthetic else title


def located(file):
    """A relative path starts in the working directory or, failing that, in the workflow's, wherever that lies."""
    if isinstance(file, Download):
        return f"{OUT}/data/downloads/{file.name}"
    path = Path(file).expanduser()
    if not path.exists() and (ROOT / path).exists():
        path = ROOT / path
    elif not path.exists() and path.parts[:2] == ("resources", "examples"):  # not deployed with a module
        return ancient(workflow.source_path(f"../../{path}"))  # each run fetches it anew
    return local(str(path))  # keeps a module's prefix off the user's own files


def all_located(by_role):
    return {role: [located(file) for file in files] for role, files in by_role.items()}


def data_files(by_role):
    """A data set's files by role, and under "beside" those that their readers also open."""
    inputs = all_located(by_role)
    own = [Path(path) for file, path in zip(by_role["path"], inputs["path"]) if not isinstance(file, Download)]
    return inputs | {"beside": [local(str(other)) for path in own for other in files_beside(path)]}


def source_files(part, source):
    """The raw files of HapMap or of the interactions, by role."""
    return {"hapmap": HAPMAP_SOURCES, "ppi": PPI_SOURCES}[part][source]


def compared(wildcards):
    """The data set of a job of `real_data`, `counts` or `signatures`."""
    return COMPARED[wildcards.part][wildcards.dataset]


def split_matrices(wildcards):
    """The copies of a compared set in which cells are hidden."""
    return [f"{OUT}/data/{wildcards.part}/{wildcards.dataset}_split{n}.npz" for n in compared(wildcards).splits]


def compared_fits(data, suffix=""):
    """For a compared set: each method's folder of models, or with ".json" its record."""
    return [f"{OUT}/fits/{data.part}/{data.name}/{method}{suffix}" for method in data.methods]


def compared_records(part):
    return [record for data in COMPARED[part].values() for record in compared_fits(data, ".json")]


def compared_scores(part):
    return [f"{OUT}/scores/{part}/{name}.tsv" for name in COMPARED[part]]


def compared_accounts(part):
    return [f"{OUT}/tables/{part}/{name}_account.md" for name in COMPARED[part]]


def is_all_synthetic(part):
    """A synthetic set among real ones is marked in its own rows, and does not make the comparison synthetic."""
    return {data.synthetic for data in COMPARED[part].values()} == {True}


def comparison_category(part):
    return report_category(part.replace("_", " ").capitalize(), is_all_synthetic(part))


def preparation_of(wildcards):
    """The settings of a matrix that a reading prepares in its own way."""
    return READINGS.preparations[f"{wildcards.part}-{wildcards.key}"]


def scored_fits(scoring, suffix):
    """The models (".npz") or records (".json") that one of the readings' scoring jobs reads."""
    return [f"{OUT}/{stem}{suffix}" for stem in READINGS.scorings[scoring].stems]


def fetched_files(part):
    """The raw files that a part downloads or makes up."""
    if part in COMPARED:
        return [located(file) for data in COMPARED[part].values() for file in downloads(data.files)]
    if part == "readings":
        sources = [(name.split("-")[0], settings["source"]) for name, settings in READINGS.preparations.items()]
    else:
        sources = [(part, CONFIG[part]["source"])] if part in ("hapmap", "ppi") else []
    return [file for source in sources for files in source_files(*source).values() for file in files]


def snapshot_folder(wildcards, input):
    """Only the paper's study, whole and on real data, may replace the committed snapshot."""
    study = Path(input.files[-1]).parent
    is_the_paper = CONFIG["study"] == "paper" and set(PAPER_PARTS) <= set(CONFIG["parts"]) and not IS_SYNTHETIC
    return str((study.parent if is_the_paper else study) / "published")


# Handlers


def lift_default_rate_limit():
    """Under a limit, Snakemake 9.27 polls once more a second for each job that has finished, until it fills a core.

    No flag lifts its default of 100 jobs a second, which a local run never reaches. Any other limit is kept, and so
    is any on a cluster, where it protects the queue.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if workflow.local_exec and limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def interpreter_of(job):
    """The Python that would run a job. Under `--sdm conda`, Snakemake's own may have none of the libraries."""
    if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
        python = Path(job.conda_env.address) / "bin/python"
        if python.exists():  # not so if it lies in a container
            return str(python)
    return sys.executable


def write_partial_results():
    """After a failure, make the table and figure of `real_data` from the sets that finished.

    They go into a folder that no rule writes to, so that Snakemake never takes them for finished results.
    """
    unmade = {str(path): job for job in workflow.dag.needrun_jobs() for path in job.output}
    finished = [path for path in REAL_DATA_SCORES if path not in unmade]
    if table_files("real_data")[0] not in unmade or not 0 < len(finished) < len(REAL_DATA_SCORES):
        return
    folder = f"{OUT}/partial"
    answer = call_in_child(
        "bisslb.study.cases.real_data.results:write_partial",
        python=interpreter_of(unmade[table_files("real_data")[0]]),
        scores=finished,
        folder=folder,
        sets=real_data.marks(PLAN),
        fraction=CONFIG["real_data"]["hidden_fraction"],
    )
    if answer.returncode:
        logger.warning(f"No table could be made of the finished data sets: {answer.stderr.strip().splitlines()[-1]}")
    else:
        logger.warning(f"{folder} shows the {len(finished)} of {len(REAL_DATA_SCORES)} data sets that finished.")


def remove_outdated_partial_results():
    partial, complete = Path(f"{OUT}/partial/real_data.tsv"), Path(table_files("real_data")[0])
    if partial.exists() and complete.exists() and complete.stat().st_mtime > partial.stat().st_mtime:
        shutil.rmtree(partial.parent)
