# Paths, input functions and parameters. No rules.

import re
from functools import cache

from snakemake.sourcecache import LocalGitFile

from bisslb.io import files_beside
from bisslb.registry import METHODS
from bisslb.study.plan.case import REPORTED
from bisslb.study.plan.fingerprint import code_fingerprint, method_fingerprint, page_fingerprint, reader_modules
from bisslb.study.plan.needs import memory_mb, minutes
from bisslb.study.plan.salvage import salvage
from bisslb.study.plan.study import stored_at

SCRIPT = "../scripts/job.py"
SCRIPT_COPY = Path(workflow.source_path(SCRIPT))
# Under `gitfile`, Snakemake 9.27 fails on a relative script of any job that another job waits for.
if isinstance(workflow.current_basedir, LocalGitFile):
    SCRIPT = workflow.current_basedir.join(SCRIPT).get_path_or_uri(secret_free=True)
ENVIRONMENT = "../../envs/workflow.yaml"
# The parts whose data sets go through the whole chain: fetch, prepare, hide cells, fit, score.
CHAINED = {part: case for part, case in STUDY.cases.items() if case.datasets()}
REFITS = STUDY.cases["readings"].refits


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


# What a job runs. The script passes a rule's named files and other parameters to that function.


@cache
def call(function, *more):
    """The function, with a hash of what it imports and of `more` modules: Snakemake reruns on an edit to those."""
    return {"function": function, "code": code_fingerprint(SCRIPT_COPY, function.split(":")[0], *more)}


def fit_call(function, *more):
    return lambda wildcards: call(function, *more) | {"method": method_code(wildcards)}


def fit_of(wildcards, time_limit=None):
    """The method's settings: a reading's, or else the study's."""
    if wildcards.get("refit"):
        return REFITS[wildcards.refit].settings["fit"]
    return STUDY.plan.fit({"time_limit": time_limit}, wildcards.method)


def method_code(wildcards):
    return method_fingerprint(wildcards.method, fit_of(wildcards)["implementation"])


def kernel_folder(wildcards, output):
    """The name of the numba cache that a method's jobs share. Snakemake does not track a function of `output`."""
    return f"{method_code(wildcards)}-{code_fingerprint('bisslb.metrics.matching')}"


def job_threads(wildcards, threads):
    return threads


def method_environment(wildcards):
    if fit_of(wildcards)["implementation"] == "native":
        return ENVIRONMENT
    return f"../../envs/original-{wildcards.method.replace('bibit2', 'bibit')}.yaml"


def fit_resources(part, n_fits=lambda wildcards: 1):
    def fit(wildcards):
        return fit_of(wildcards, STUDY.cases[part].time_limit)

    return {
        "mem_mb": lambda wildcards, attempt: attempt * memory_mb(part, fit(wildcards)),
        "runtime": lambda wildcards, attempt: attempt * minutes(part, fit(wildcards), n_fits(wildcards)),
    }


# Files


def in_study(files):
    """A path, or a list or mapping of paths, from the study's folder on."""
    if isinstance(files, dict):
        return {role: in_study(paths) for role, paths in files.items()}
    if isinstance(files, list):
        return [in_study(path) for path in files]
    return workflow.source_path(f"../../{REPORTED}") if files == REPORTED else f"{OUT}/{files}"


def located(file):
    """A relative path starts in the working directory or, failing that, in the workflow's, wherever that lies."""
    if stored_at(file):
        return in_study(stored_at(file))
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
    own = [Path(path) for file, path in zip(by_role["path"], inputs["path"]) if not stored_at(file)]
    return inputs | {"beside": [local(str(other)) for path in own for other in files_beside(path)]}


def reported(output, category):
    """The paths of an exhibit's output, the first of them marked for `snakemake --report`."""
    first, *others = in_study(output.paths)
    if output.label:
        caption = f"../report/{output.caption}.rst"
        first = report(first, caption=caption, category=category, labels={"result": output.label})
    return [first, *others]


def snapshot_folder(wildcards, input):
    study = Path(input.files[-1]).parent
    return str((study.parent if STUDY.is_the_paper else study) / "published")


def lift_default_rate_limit():
    """Under a limit, Snakemake 9.27 polls once more a second for each job that has finished, until it fills a core.

    No flag lifts its default of 100 jobs a second, which a study never reaches. Any other limit is kept.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def show_what_finished():
    unmade = {str(path) for job in workflow.dag.needrun_jobs() for path in job.output}
    for message in salvage(STUDY.exhibits(), OUT, unmade):
        logger.warning(message)
