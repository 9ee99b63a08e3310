"""`make test-slurm`: run a small study through profiles/slurm on a real Slurm, and compare it with a local run."""

import csv
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from one_node import Refusal, cluster, output, running, wait_until

ROOT = Path(__file__).resolve().parents[2]
TIME_LIMIT = 420  # seconds for a run, so that a stuck queue ends the test
SLURM_OPTIONS = [
    *("--profile", ROOT / "profiles/slurm"),
    *("--slurm-status-command", "squeue", "--slurm-no-account"),  # this cluster keeps no accounts
    *("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"),
]


def snakemake(folder, name, options):
    command = [Path(sys.executable).with_name("snakemake"), "--snakefile", ROOT / "Snakefile"]
    command += ["--directory", folder / name, "--configfile", Path(__file__).with_name("study.yaml").resolve()]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")}
    return running([*command, *options], folder / f"{name}.log", env=environment)


def finish(run, name):
    if run.wait(TIME_LIMIT):
        raise RuntimeError(f"the {name} run failed")


def jobs():
    """Number, state, memory in MB and rule (with its wildcards) of each job that Slurm has seen."""
    lines = output("squeue", "--noheader", "--states=all", "--noconvert", "--sort=i", "--format=%i|%T|%m|%k")
    rows = (line.split("|") for line in lines.splitlines())
    return [(number, state, int(memory.rstrip("M")), rule) for number, state, memory, rule in rows]


def run_on_slurm(folder):
    """Cancel the first job while the queue is closed, to see that it comes back with more memory."""
    output("scontrol", "update", "PartitionName=test", "State=DOWN")
    with snakemake(folder, "slurm", SLURM_OPTIONS) as run:
        wait_until(lambda: jobs() or run.poll() is not None, "the first job", TIME_LIMIT)
        if not jobs():
            raise RuntimeError("Snakemake ended without submitting a job")
        number, _, memory, rule = jobs()[0]
        output("scancel", number)
        output("scontrol", "update", "PartitionName=test", "State=UP")
        finish(run, "Slurm")
    wait_until(lambda: not output("squeue", "--noheader"), "the queue to empty")
    others = jobs()[1:]
    if failed := [job for job in others if job[1] != "COMPLETED"]:
        raise RuntimeError(f"jobs did not complete: {failed}")
    retried = [job[2] for job in others if job[3] == rule]
    if len(retried) != 1 or retried[0] <= memory:
        raise RuntimeError(f"{rule} had {memory} MB, and its retries {retried}")
    print(f"Slurm completed {len(others)} jobs; one cancelled at {memory} MB was retried with {retried[0]} MB.")


def tables(folder):
    """The rows of each table by its name, without times."""
    found = {}
    for path in sorted(folder.glob("results/*/tables/*.tsv")):
        with path.open(encoding="utf-8", newline="") as file:
            rows = csv.DictReader(file, delimiter="\t")
            found[path.name] = [{key: cell for key, cell in row.items() if "seconds" not in key} for row in rows]
    return found


def compare(local, slurm):
    for name in ("simulations.tsv", "table1_hapmap.tsv"):
        if not local.get(name):
            raise RuntimeError(f"the local run made no rows of {name}")
    if different := [name for name in local | slurm if local.get(name) != slurm.get(name)]:
        raise RuntimeError(f"tables differ between the two runs: {', '.join(different)}")
    print(f"The same tables as the local run: {', '.join(local)}.")


def main():
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)  # so that the cluster is taken down
    folder = Path(tempfile.mkdtemp(prefix="bisslb-slurm-"))
    try:
        with cluster(folder):
            print("Running a small study on a temporary Slurm cluster.", flush=True)
            run_on_slurm(folder)
        with snakemake(folder, "local", ["--cores", "2"]) as run:
            finish(run, "local")
        compare(tables(folder / "local"), tables(folder / "slurm"))
    except Refusal as refusal:
        shutil.rmtree(folder)
        sys.exit(f"The Slurm test did not run: {refusal}.")
    except BaseException:
        for log in sorted(folder.glob("*.log")):
            print(f"--- {log}", *log.read_text(errors="replace").splitlines()[-30:], sep="\n", file=sys.stderr)
        raise
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
