"""What the config asks of the protein interactions."""

from bisslb.study.plan.slices import DEFAULT, Config, Fit, StudyPlan, spelt


def preparation(plan: StudyPlan) -> Config:
    """The settings that the matrix depends on."""
    return {key: plan.config["ppi"][key] for key in ("source", "isoforms", "self_interactions", "taxa")}


def table_fits(plan: StudyPlan) -> list[Fit]:
    """One for each row of Table 2 and of the held-out table."""
    caps = plan.config["ppi"]["max_biclusters"]
    return [Fit(method, spelt(caps[method]) if method in caps else DEFAULT) for method in plan.methods("ppi")]


def sweep_fits(plan: StudyPlan) -> list[Fit]:
    """The fits of the K* sweep, which includes Table 2's own for each method that is swept."""
    sweep = plan.config["ppi"]["sweep"] or plan.config["ppi"]["sweep_only"]
    caps = {method: dict.fromkeys([*map(spelt, sweep.get(method, [])), own]) for method, own in table_fits(plan)}
    return [Fit(method, cap) for method in caps if len(caps[method]) > 1 for cap in caps[method]]


def fits(plan: StudyPlan) -> list[Fit]:
    """All fits of the whole matrix."""
    return list(dict.fromkeys(table_fits(plan) + sweep_fits(plan)))


def sweep_only(plan: StudyPlan) -> list[str]:
    """The model files of the sweep that Table 2 is not to show."""
    if plan.config["ppi"]["sweep"]:
        return []
    return [f"{fit}.npz" for fit in sweep_fits(plan) if fit not in table_fits(plan)]


def measures(plan: StudyPlan) -> Config:
    """How Table 2 scores a fit."""
    return {"in_sample": {}}


def described(plan: StudyPlan) -> dict[str, Config]:
    return plan.quoted_settings("ppi", table_fits(plan))
