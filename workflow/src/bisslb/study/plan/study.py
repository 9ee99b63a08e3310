"""A whole study: the jobs of its cases, and the summaries over them."""

from collections.abc import Mapping

from bisslb.study.cases import CASES
from bisslb.study.plan.case import REPORTED, Exhibit, Files, Output, table
from bisslb.study.plan.config import refuse
from bisslb.study.plan.dataset import DataSet, Download, File, MadeUp, Scoring
from bisslb.study.plan.fingerprint import reader_modules
from bisslb.study.plan.slices import DEFAULT, Config, StudyPlan, canonical

_REPORTING = "bisslb.study.reporting"


class Study:
    """``listed`` are the rows of resources/sources.tsv, by name."""

    def __init__(self, config: Config, folder: str, listed: Mapping[str, Config], snakemake_version: str) -> None:
        self.config, self.plan, self._snakemake_version = config, StudyPlan(config), snakemake_version
        self.cases = {name: case(self.plan, folder) for name, case in CASES.items()}
        self.parts = [case for name, case in self.cases.items() if name in config["parts"]]
        self.datasets = {dataset.name: dataset for case in self.cases.values() for dataset in case.datasets()}
        # Each matrix that is fitted, whole or with cells hidden, leads back to its data set.
        self.matrices = {name: data for data in self.datasets.values() for name in (data.name, *data.splits)}
        files = [file for case in self.cases.values() for file in case.files()]
        self.writers = {file.name: file.writer for file in files if isinstance(file, MadeUp)}
        known = {**listed, **{file.name: file._asdict() for file in files if isinstance(file, Download) and file.url}}
        refuse(
            f"sources: {name!r} is neither a file of resources/sources.tsv nor <data set>/<file>"
            for name in config["sources"].keys() - known.keys()
        )
        self.sources = {name: source | config["sources"].get(name, {}) for name, source in known.items()}
        self.scorings: dict[str, Scoring] = {}  # by their names under scores/
        for part, case in self.cases.items():
            self.scorings |= case.scorings()
            for data in case.datasets():
                self.scorings[data.scores] = _scoring(
                    part, data, None, data.splits if data.seeds else [], data.measures
                )
                for split in data.splits if data.hiding.fits else ():
                    self.scorings[split] = _scoring(part, data, split, [split], data.hiding.measures)
        self._reported = [case for case in self.parts if case.records() or case.exhibits()]

    def readers(self, dataset: str) -> list[str]:
        """The modules that preparing it loads by name."""
        return [self.datasets[dataset].reader.split(":")[0], *reader_modules()]

    def prepare_job(self, dataset: str) -> Config:
        data = self.datasets[dataset]
        return canonical({"reader": data.reader, "reading": data.reading, "title": data.title})

    def hide_job(self, dataset: str, split: int) -> Config:
        hiding = self.datasets[dataset].hiding
        return {"what": hiding.what, "fraction": hiding.fraction, "seed": self.config["seed"], "split": split}

    def fitted(self, part: str) -> list[str]:
        """The matrices of a part that have fitting jobs of their own."""
        datasets = self.cases[part].datasets()
        return [name for data in datasets for name in (data.name, *(data.splits if data.hiding.fits else ()))]

    def fit_inputs(self, matrix: str) -> Files:
        data = self.matrices[matrix]
        inputs: Files = {"matrix": f"data/{matrix}.npz"}
        return inputs | ({"splits": [f"data/{split}.npz" for split in data.splits]} if data.seeds else {})

    def fit_job(self, matrix: str, method: str, cap: str = DEFAULT) -> Config:
        data = self.matrices[matrix]
        job = self.plan.fit_job(data.name, data.section, method, cap)
        return job | ({"seeds": data.seeds} if data.seeds else {})

    def exhibits(self) -> list[Exhibit]:
        own = [exhibit for case in self.cases.values() for exhibit in case.exhibits()]
        return [*own, *self._summary(), self._provenance()]

    def snapshot(self) -> list[str]:
        """The tables, figures and scorecard."""
        summaries = [path for exhibit in self._summary() for path in exhibit.results()]
        return [path for case in self._reported for path in case.results()] + summaries

    def results(self) -> list[str]:
        """What the default target makes."""
        others = [path for case in self.parts if case not in self._reported for path in case.results()]
        return self.snapshot() + ["provenance.json"] * bool(self._reported) + others

    @property
    def synthetic(self) -> bool:
        return any(case.synthetic for case in self.parts)

    @property
    def is_the_paper(self) -> bool:
        """Only the paper's study, whole and on real data, may replace the committed snapshot."""
        whole = all(case in self.parts for case in self.cases.values() if case.in_paper)
        return self.config["study"] == "paper" and whole and not self.synthetic

    def _summary(self) -> list[Exhibit]:
        cases = [case for case in self.parts if case.in_paper]
        arguments = {
            "design": self.cases["simulations"].design("II"),  # type: ignore[attr-defined]
            "settings": {case.name: case.described() for case in cases},
            "synthetic": {case.name: case.synthetic for case in cases},
        }
        if self.cases["readings"] in self.parts:
            replicates = self.cases["readings"].replicates  # type: ignore[attr-defined]
            arguments["readings"] = {"entries": self.config["readings"]["entries"], "replicates": replicates}
        exhibit = Exhibit(
            "summarise",
            "Summary",
            f"{_REPORTING}.summary:summarise",
            {role: files for case in self.parts for role, files in case.evidence().items()} | {"reported": REPORTED},
            {
                "scorecard": Output(["scorecard.md"], "Scorecard", "scorecard"),
                "verdicts": Output(["tables/verdicts.tsv"], "Verdicts", "verdicts"),
                "run_time": table("run_time", "Run time by method"),
            },
            {"study": arguments},
            uses=tuple(f"bisslb.study.cases.{name}.chapter" for name, case in CASES.items() if case.in_paper),
        )
        return [exhibit] if cases else []

    def _provenance(self) -> Exhibit:
        """It waits for the results, so that its commit is that of the tables and figures."""
        data = [path for case in self._reported for file in case.files() if (path := stored_at(file))]
        inputs: Files = {case.name: case.records() for case in self._reported}
        inputs.update(data=data, results=self.snapshot())
        study = {"config": self.config, "synthetic": self.synthetic, "snakemake_version": self._snakemake_version}
        return Exhibit(
            "record_provenance",
            "Summary",
            f"{_REPORTING}.provenance:record_provenance",
            inputs,
            {"paths": Output(["provenance.json"], "Provenance", "provenance")},
            {"study": study},
        )


def stored_at(file: File) -> str | None:
    """Where the study keeps a file that it fetches or makes up; None for one of the user's own."""
    if isinstance(file, str):
        return None
    return f"data/downloads/{file.name}" if isinstance(file, Download) else f"data/{file.name}"


def _scoring(part: str, data: DataSet, split: str | None, hidden: list[str], measures: Config) -> Scoring:
    splits = [f"data/{name}.npz" for name in hidden]
    inputs: Files = {
        "matrix": data.matrix,
        "splits": splits,
        "models": data.models(split),
        "records": data.records(split),
    }
    return Scoring(part, inputs, canonical({"measures": measures, "facts": data.facts}))
