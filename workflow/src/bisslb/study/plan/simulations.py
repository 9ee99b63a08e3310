"""What the config asks of the two simulations."""

from collections.abc import Iterator
from pathlib import Path

from bisslb.study.plan.batching import batches, finished_batches
from bisslb.study.plan.slices import Config, Fit, StudyPlan, canonical


def design(plan: StudyPlan, simulation: str) -> Config:
    """The simulator's arguments, but for the noise level."""
    section = plan.config["simulations"]
    own = {} if simulation == "I" else {key: value for key, value in section["two"].items() if key != "mu"}
    return canonical(section["design"] | own)


def levels(plan: StudyPlan) -> dict[str, list[float]]:
    section = plan.config["simulations"]
    return {"I": sorted(section["one"]["noise"]), "II": sorted(section["two"]["mu"])}


def replicate_job(plan: StudyPlan, simulation: str, method: str) -> Config:
    """The keyword arguments of ``run_replicates``."""
    fit = plan.fit(plan.config["simulations"], method)
    return {"design": design(plan, simulation), "fit": fit, "seed": plan.config["seed"]}


def batch_files(plan: StudyPlan, folder: str) -> Iterator[str]:
    """The files in ``folder`` that hold all replicates asked for. Those that exist are kept."""
    section = plan.config["simulations"]
    for simulation, own_levels in levels(plan).items():
        for level in own_levels:
            for method in plan.methods("simulations"):
                home = f"{folder}/{simulation}/{level}/{method}"
                for first, last in batches(section["replicates"], section["batch_size"], finished_batches(Path(home))):
                    yield f"{home}/{first}-{last}.json"


def described(plan: StudyPlan) -> dict[str, Config]:
    return plan.quoted_settings("simulations", map(Fit, plan.methods("simulations")))
