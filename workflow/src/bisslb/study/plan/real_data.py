"""What the config asks of the data sets of a comparison: ``real_data``, ``counts`` or ``signatures``."""

from dataclasses import dataclass

from bisslb.study.plan.entries import File, entry_files, has_labels, has_values, with_kinds
from bisslb.study.plan.slices import Config, StudyPlan, canonical, merged

NEED_LABELS = ("ari", "groups")  # the measures that compare with known groups
_READING = ["read_options", "label_column", "label_columns", "label_before", "label_name_column", "label_encoding"]
_READING += ["label_where", "labelled_only"]
# What a part's section of the config has no key for. The original programs take only 0 and 1.
_FIXED: dict[str, Config] = {
    "counts": {"kinds": "auto", "measures": ["ari", "groups", "agreement"], "implementation": "native"},
    "signatures": {"kinds": "count", "measures": ["signatures"], "implementation": "native"},
}


@dataclass(frozen=True)
class DataSet:
    """An entry of the config, with what it leaves unsaid taken from the section of its ``part``."""

    plan: StudyPlan
    name: str
    entry: Config
    part: str = "real_data"

    @property
    def files(self) -> dict[str, list[File]]:
        files = entry_files(self.name, self.entry)
        roles = ("path", "labels", "reference") if "signatures" in self.measures else ("path", "labels")
        return {role: files[role] for role in roles if role in files}

    @property
    def synthetic(self) -> bool:
        return self.entry.get("synthetic", False)

    @property
    def preparation(self) -> Config:
        """The settings that the matrix and its account depend on."""
        options = {key: self.entry[key] for key in _READING if key in self.entry}
        settings = {"name": self.name, "synthetic": self.synthetic, "options": options}
        if self.entry.get("expected_counts"):
            settings["seed"] = self.plan.config["seed"]
        if "reference" in self.files:
            settings["reference_names"] = self.entry.get("reference_names")
        return canonical(settings)

    @property
    def methods(self) -> list[str]:
        by_default = self._section.get("methods") or self.plan.config["methods"] + self._section["baselines"]
        return list(dict.fromkeys(self.entry.get("methods") or by_default))

    @property
    def measures(self) -> list[str]:
        possible = [name for name in self._section["measures"] if name not in NEED_LABELS or has_labels(self.entry)]
        if has_values(self.entry):  # only ones can be hidden and ranked
            possible = [name for name in possible if name != "prediction"]
        return self.entry.get("measures") or possible

    @property
    def splits(self) -> range:
        """The numbers of its copies with hidden cells: one for each seed, if prediction is measured."""
        return range(1, 1 + (self._section["seeds"] if "prediction" in self.measures else 0))

    def fit_job(self, method: str) -> Config:
        params = merged(self._section["params"], self.entry.get("params", {}))
        job = self.plan.fit_job(f"{self.part}/{self.name}", self._section | {"params": params}, method)
        return job | {"seeds": self._section["seeds"]}

    @property
    def _section(self) -> Config:
        return section_of(self.plan, self.part)


def section_of(plan: StudyPlan, part: str) -> Config:
    return plan.config[part] | _FIXED.get(part, {})


def datasets(plan: StudyPlan, part: str = "real_data") -> dict[str, DataSet]:
    """The part's own data sets; in ``real_data``, also those of the user's ``datasets`` that ask for measures."""
    section = section_of(plan, part)
    entries = dict(section["datasets"])
    if part == "real_data":
        entries |= {name: entry for name, entry in plan.config["datasets"].items() if entry.get("measures")}
    beneath = {"read_options": {"kinds": section["kinds"]}} if "kinds" in section else {}
    return {name: DataSet(plan, name, merged(beneath, with_kinds(entry)), part) for name, entry in entries.items()}


def marks(plan: StudyPlan, part: str = "real_data") -> list[Config]:
    """What the table and the figure say beside each data set's name."""
    return [
        {"dataset": name, "tuned": data.entry.get("seen_in_tuning", False), "synthetic": data.synthetic}
        for name, data in datasets(plan, part).items()
    ]
