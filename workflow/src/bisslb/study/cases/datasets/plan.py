"""A result folder for each of the user's data sets and its methods."""

from collections.abc import Iterator

from bisslb.study.plan.case import Case
from bisslb.study.plan.dataset import FILE_ROLES, File, entry_files
from bisslb.study.plan.entries import entry_problems
from bisslb.study.plan.slices import Config, canonical


class OwnFilesCase(Case):
    name, title, in_paper = "datasets", "Your data sets", False
    memory_mb, seconds = 4000, 3600  # a guess, as they can have any size

    def methods(self, name: str) -> list[str]:
        return self.section[name].get("methods", ["bisslb_search"])

    def job(self, name: str, method: str) -> Config:
        """The arguments of ``fit_into_folder``, but for its files."""
        entry = self.section[name]
        reading = {key: value for key, value in entry.items() if key.endswith("_column") or key == "read_options"}
        return canonical(reading | {"fit": self.plan.fit(entry, method), "seed": self.plan.config["seed"]})

    def results(self) -> list[str]:
        return [f"datasets/{name}/{method}" for name in self.section for method in self.methods(name)]

    def files(self) -> list[File]:
        by_role = (entry_files(name, entry) for name, entry in self.section.items())
        return [file for roles in by_role for files in roles.values() for file in files]

    def sections(self) -> dict[str, Config]:
        return {f"datasets.{name}": entry for name, entry in self.section.items()}

    def fit_settings(self) -> Iterator[tuple[str, Config]]:
        for name, entry in self.section.items():
            for method in self.methods(name):
                yield f"datasets.{name}", self.plan.fit(entry, method)

    def problems(self) -> Iterator[str]:
        if self.plan.config["parts"] == [self.name] and not self.section:
            yield "datasets: is empty, and parts asks for nothing else"
        for name, entry in self.section.items():
            yield from entry_problems(self.name, name, entry)
            joined = [role for role in FILE_ROLES if isinstance(entry.get(role), list)]
            for key in joined + [key for key in ("label_where", "labelled_only") if entry.get(key)]:
                yield (
                    f"datasets.{name}.{key}: a result folder is made from one whole file; "
                    "to join files or choose rows, move the entry to real_data.datasets"
                )
