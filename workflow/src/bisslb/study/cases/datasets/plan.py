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
        entry = self._entry(name)
        own = {"read_options": entry.get("read_options", {}), "stability": entry.get("stability", 0)}
        return canonical(own | {"fit": self.plan.fit(entry, method), "seed": self.plan.config["seed"]})

    def matrix_file(self, name: str) -> dict[str, list[File]]:
        return {"path": entry_files(name, self.section[name])["path"]}

    def known_files(self, name: str) -> dict[str, list[File]]:
        return {role: files for role, files in entry_files(name, self._entry(name)).items() if role != "path"}

    def label_columns(self, name: str) -> Config:
        return canonical({key: value for key, value in self._entry(name).items() if key.endswith("_column")})

    def _entry(self, name: str) -> Config:
        """Labels in the matrix's own file are read with it, and so belong to the fit; others, to the drawing."""
        entry = dict(self.section[name])
        in_own_file = entry.get("labels") in (None, entry["path"]) and entry.get("label_name_column") is None
        if in_own_file and entry.get("label_column") is not None:
            entry["read_options"] = entry.get("read_options", {}) | {"label_column": entry.pop("label_column")}
            entry["labels"] = None
        return entry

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
