"""What the config asks of the comparison on real data."""

from dataclasses import dataclass

from bisslb.study.plan.entries import File, entry_files, has_labels, has_values, with_kinds
from bisslb.study.plan.slices import Config, StudyPlan, canonical, merged

NEED_LABELS = ("ari", "groups")  # the measures that compare with known groups
_READING = ("read_options", "label_column", "label_name_column", "label_encoding", "label_where", "labelled_only")


@dataclass(frozen=True)
class DataSet:
    """An entry of the config, with what it leaves unsaid taken from the section ``real_data``."""

    plan: StudyPlan
    name: str
    entry: Config

    @property
    def files(self) -> dict[str, list[File]]:
        files = entry_files(self.name, self.entry)
        return {role: files[role] for role in ("path", "labels") if role in files}

    @property
    def synthetic(self) -> bool:
        return self.entry.get("synthetic", False)

    @property
    def preparation(self) -> Config:
        """The settings that the matrix and its account depend on."""
        options = {key: self.entry[key] for key in _READING if key in self.entry}
        return canonical({"name": self.name, "synthetic": self.synthetic, "options": options})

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
        section = {"params": params, "time_limit": self._section["time_limit"]}
        return self.plan.fit_job(f"real_data/{self.name}", section, method) | {"seeds": self._section["seeds"]}

    @property
    def _section(self) -> Config:
        return self.plan.config["real_data"]


def datasets(plan: StudyPlan) -> dict[str, DataSet]:
    """The section's own data sets, and those of the user's ``datasets`` that ask for measures."""
    joining = {name: entry for name, entry in plan.config["datasets"].items() if entry.get("measures")}
    entries = plan.config["real_data"]["datasets"] | joining
    return {name: DataSet(plan, name, with_kinds(entry)) for name, entry in entries.items()}


def marks(plan: StudyPlan) -> list[Config]:
    """What the table and the figure say beside each data set's name."""
    return [
        {"dataset": name, "tuned": data.entry.get("seen_in_tuning", False), "synthetic": data.synthetic}
        for name, data in datasets(plan).items()
    ]
