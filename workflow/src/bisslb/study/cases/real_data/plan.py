"""The data sets of the comparison, its table and its figure."""

import re
from collections.abc import Iterator

from bisslb.study.plan.case import Case, Exhibit, figure, table
from bisslb.study.plan.dataset import FILE_ROLES, DataSet, Hiding, entry_files
from bisslb.study.plan.entries import entry_problems, has_labels
from bisslb.study.plan.slices import DEFAULT, Config, merged

_READING = ("read_options", "label_column", "label_name_column", "label_where", "labelled_only")


class ComparisonCase(Case):
    name, title, priority = "real_data", "Real data", 5
    in_paper, repeated = False, True
    memory_mb, seconds = 4000, 3600

    @property
    def time_limit(self) -> float | None:
        return self.section["time_limit"]

    def entries(self) -> dict[str, Config]:
        """Its own data sets, and those of the user's ``datasets`` that ask for measures."""
        own_files = self.plan.config["datasets"]
        return self.section["datasets"] | {name: entry for name, entry in own_files.items() if entry.get("measures")}

    def datasets(self) -> list[DataSet]:
        return [self._dataset(name, entry) for name, entry in self.entries().items()]

    def exhibits(self) -> list[Exhibit]:
        sets = [
            {"dataset": name, "tuned": entry.get("seen_in_tuning", False), "synthetic": entry.get("synthetic", False)}
            for name, entry in self.entries().items()
        ]
        exhibit = Exhibit(
            "tabulate_real_data",
            self.category,
            "bisslb.study.cases.real_data.results:present",
            {"scores": [f"scores/{data.scores}.tsv" for data in self.datasets()]},
            {"tables": table("real_data", "Table"), "figures": figure("real_data", "Figure", "real_data_figure")},
            {"sets": sets, "fraction": self.section["hidden_fraction"]},
            partial=True,
        )
        return [exhibit] if sets else []

    def sections(self) -> dict[str, Config]:
        entries = self.section["datasets"]
        return super().sections() | {f"real_data.datasets.{name}": entry for name, entry in entries.items()}

    def fit_settings(self) -> Iterator[tuple[str, Config]]:
        for (name, entry), data in zip(self.entries().items(), self.datasets(), strict=True):
            own = f"real_data.datasets.{name}" if name in self.section["datasets"] else f"datasets.{name}"
            for method, _ in data.fits:
                yield own if method in entry.get("params", {}) else self.name, self.plan.fit(data.section, method)

    def problems(self) -> Iterator[str]:
        config = self.plan.config
        for name, entry in self.section["datasets"].items():
            yield from entry_problems("real_data.datasets", name, entry)
            for key in entry.keys() & {"column_labels", "annotations", "truth", "stability"}:
                yield f"real_data.datasets.{name}.{key}: only an entry under datasets takes it"
            own = config["datasets"].get(name, {})
            if own.get("measures") or any(isinstance(own.get(role), dict) for role in FILE_ROLES):
                yield f"datasets.{name}: real_data has a data set of this name; choose another"
        for name in self.entries():
            if re.search(r"_split\d+$", name):
                yield f"real_data: the name {name!r} would be taken for a split of another data set; choose another"
        if config["parts"] == [self.name] and not (self.entries() or self.section["collection"]):
            yield "real_data: has no data set, and parts asks for nothing else"

    def _dataset(self, name: str, entry: Config) -> DataSet:
        section = self.section
        methods = entry.get("methods") or section.get("methods") or self.plan.config["methods"] + section["baselines"]
        measures = entry.get("measures") or [
            measure for measure in section["measures"] if measure != "groups" or has_labels(entry)
        ]
        n_splits = section["seeds"] if "prediction" in measures else 0
        return DataSet(
            name=f"real_data/{name}",
            title=name + " (synthetic)" * entry.get("synthetic", False),
            files={role: files for role, files in entry_files(name, entry).items() if role in ("path", "labels")},
            reader="bisslb.datasets.assembly:assemble",
            reading={key: entry[key] for key in _READING if key in entry},
            section={"params": merged(section["params"], entry.get("params", {})), "time_limit": self.time_limit},
            fits=[(method, DEFAULT) for method in dict.fromkeys(methods)],
            measures={measure: {} for measure in measures},
            scores=f"real_data/{name}",
            facts={"dataset": name},
            synthetic=entry.get("synthetic", False),
            hiding=Hiding("cells", section["hidden_fraction"], n_splits),
            seeds=section["seeds"],
        )
