"""What the config asks of the simulation of counts."""

from bisslb.study.plan.real_data import section_of
from bisslb.study.plan.slices import Config, StudyPlan, canonical

UNCHANGED = "counts"  # in place of a recoding's name


def simulated_fits(plan: StudyPlan) -> list[tuple[str, str]]:
    """Each method on the counts, and BiSSLB on each recoding of them, as (method, input)."""
    section = plan.config["counts"]
    fits = [(method, UNCHANGED) for method in section["methods"]]
    fits += [("bisslb", recoding) for recoding in section["simulation"]["recodings"]]
    return fits if section["simulation"]["folds"] else []


def simulation_job(plan: StudyPlan, method: str, given: str) -> Config:
    """The keyword arguments of ``run_folds``. A recoding is fitted with ``method_settings`` alone, as in the paper."""
    section = section_of(plan, "counts")
    simulation = section["simulation"]
    return canonical(
        {
            "folds": sorted(simulation["folds"]),
            "replicates": simulation["replicates"],
            "design": simulation["design"],
            "given": given,
            "fit": plan.fit(section if given == UNCHANGED else section | {"params": {}}, method),
            "seed": plan.config["seed"],
        }
    )


def n_replicates(plan: StudyPlan) -> int:
    """Over all folds: the fits of one job."""
    simulation = plan.config["counts"]["simulation"]
    return simulation["replicates"] * len(simulation["folds"])
