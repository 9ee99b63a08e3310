"""What the config asks of the user's own files, under ``datasets``."""

from bisslb.study.plan.entries import File, entry_files, with_kinds
from bisslb.study.plan.slices import Config, StudyPlan, canonical

SHOWN = ("level", "split", "merge", "compare", "shares", "shares_order")


def methods(plan: StudyPlan, name: str) -> list[str]:
    return plan.config["datasets"][name].get("methods", ["bisslb_search"])


def fit_job(plan: StudyPlan, name: str, method: str) -> Config:
    """The settings of ``fit_into_folder``."""
    entry = _entry(plan, name)
    own = {"read_options": entry.get("read_options", {}), "stability": entry.get("stability", 0)}
    own["shuffles"] = entry.get("shuffles")
    if entry.get("batch_column"):
        own["batches"] = {
            "batch_column": entry["batch_column"],
            "name_column": entry.get("label_name_column"),
            "encoding": entry.get("label_encoding"),
        }
    return canonical(own | {"fit": plan.fit(entry, method), "seed": plan.config["seed"]})


def n_fits(plan: StudyPlan, name: str) -> int:
    """The fit and its refits. The shuffles that are made unasked are quick, and do not count."""
    entry = _entry(plan, name)
    return 1 + entry.get("stability", 0) + (entry.get("shuffles") or 0)


def fitted_files(plan: StudyPlan, name: str) -> dict[str, list[File]]:
    """The matrix, and the file of labels if the batches may be in it."""
    entry = _entry(plan, name)
    roles = ("path", "labels") if entry.get("batch_column") else ("path",)
    return {role: files for role, files in entry_files(name, entry).items() if role in roles}


def known_files(plan: StudyPlan, name: str) -> dict[str, list[File]]:
    """Its labels, annotations, truth, column info and group names, by role."""
    return {role: files for role, files in entry_files(name, _entry(plan, name)).items() if role != "path"}


def label_columns(plan: StudyPlan, name: str) -> Config:
    """How to read its files of labels: their columns and their code page."""
    entry = _entry(plan, name)
    return canonical({key: entry[key] for key in entry if key.endswith("_column") or key == "label_encoding"})


def n_groups(plan: StudyPlan, name: str) -> int | None:
    return _entry(plan, name).get("n_groups")


def shown(plan: StudyPlan, name: str) -> Config:
    """What else chooses the groups and the figures of its result folder."""
    entry = _entry(plan, name)
    return canonical({key: entry[key] for key in SHOWN if entry.get(key) is not None})


def _entry(plan: StudyPlan, name: str) -> Config:
    """Labels in the matrix's own file are read with it, and so belong to the fit; others, to the drawing."""
    entry = dict(with_kinds(plan.config["datasets"][name]))
    in_own_file = entry.get("labels") in (None, entry["path"]) and entry.get("label_name_column") is None
    if in_own_file and entry.get("label_column") is not None:
        entry["read_options"] = entry.get("read_options", {}) | {"label_column": entry.pop("label_column")}
        entry["labels"] = None
    return entry
