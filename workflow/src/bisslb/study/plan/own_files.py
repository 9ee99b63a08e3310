"""What the config asks of the user's own files, under ``datasets``."""

from bisslb.study.plan.entries import File, entry_files
from bisslb.study.plan.slices import Config, StudyPlan, canonical


def methods(plan: StudyPlan, name: str) -> list[str]:
    return plan.config["datasets"][name].get("methods", ["bisslb_search"])


def fit_job(plan: StudyPlan, name: str, method: str) -> Config:
    """The settings of ``fit_into_folder``."""
    entry = _entry(plan, name)
    own = {"read_options": entry.get("read_options", {}), "stability": entry.get("stability", 0)}
    return canonical(own | {"fit": plan.fit(entry, method), "seed": plan.config["seed"]})


def matrix_file(plan: StudyPlan, name: str) -> dict[str, list[File]]:
    return {"path": entry_files(name, _entry(plan, name))["path"]}


def known_files(plan: StudyPlan, name: str) -> dict[str, list[File]]:
    """Its labels, annotations and truth, by role."""
    return {role: files for role, files in entry_files(name, _entry(plan, name)).items() if role != "path"}


def label_columns(plan: StudyPlan, name: str) -> Config:
    return canonical({key: value for key, value in _entry(plan, name).items() if key.endswith("_column")})


def _entry(plan: StudyPlan, name: str) -> Config:
    """Labels in the matrix's own file are read with it, and so belong to the fit; others, to the drawing."""
    entry = dict(plan.config["datasets"][name])
    in_own_file = entry.get("labels") in (None, entry["path"]) and entry.get("label_name_column") is None
    if in_own_file and entry.get("label_column") is not None:
        entry["read_options"] = entry.get("read_options", {}) | {"label_column": entry.pop("label_column")}
        entry["labels"] = None
    return entry
