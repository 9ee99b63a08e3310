"""What the config asks of the HapMap genotypes."""

from bisslb.study.plan.slices import DEFAULT, Config, Fit, StudyPlan, spelt


def preparation(plan: StudyPlan) -> Config:
    """The settings that the matrix depends on."""
    return {"source": plan.config["hapmap"]["source"]}


def fits(plan: StudyPlan) -> list[Fit]:
    """One for each row of Table 1."""
    given = plan.config["hapmap"]["max_biclusters"]
    caps = {method: [spelt(cap) for cap in given.get(method, [])] or [DEFAULT] for method in plan.methods("hapmap")}
    return [Fit(method, cap) for method in caps for cap in caps[method]]


def measures(plan: StudyPlan) -> Config:
    """How Table 1 scores a fit."""
    return {"labelled_blocks": {key: plan.config["hapmap"][key] for key in ("ce_union", "true_columns")}}


def described(plan: StudyPlan) -> dict[str, Config]:
    """A method that is fitted at several K* lists them all."""
    settings = plan.quoted_settings("hapmap", fits(plan))
    for method, caps in plan.config["hapmap"]["max_biclusters"].items():
        if method in settings and len(caps) > 1:
            settings[method]["max_biclusters"] = caps
    return settings
