"""What a part of a study tells the rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from bisslb.study.plan.dataset import DataSet, File, Scoring
from bisslb.study.plan.slices import DEFAULT, Config, StudyPlan

REPORTED = "resources/paper_results.tsv"  # the one input that is not in the study's folder
DRAWN = ("bisslb", "bisslb_search")  # the models that the paper's figures show
Files = dict[str, str | list[str]]


class Output(NamedTuple):
    """One result in each of its formats. With a ``label``, the first goes into Snakemake's report."""

    paths: list[str]
    label: str = ""
    caption: str = ""


def table(name: str, label: str) -> Output:
    return Output([f"tables/{name}.{suffix}" for suffix in ("tsv", "md", "tex")], label, name)


def figure(name: str, label: str, caption: str = "") -> Output:
    return Output([f"figures/{name}.{suffix}" for suffix in ("png", "pdf")], label, caption or name)


@dataclass(frozen=True)
class Exhibit:
    """A rule that makes tables or figures, by calling ``function`` with its inputs, outputs and ``arguments``.

    ``uses`` names modules that the function loads by name. ``partial`` says that it can do without some of the files
    of its input ``scores``, and is to be run with the others when a job has failed.
    """

    rule: str
    category: str
    function: str
    inputs: Files
    outputs: dict[str, Output]
    arguments: Config = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    partial: bool = False

    def results(self) -> list[str]:
        return [path for output in self.outputs.values() if output.label for path in output.paths]


@dataclass(frozen=True)
class Case:
    """One of the config's ``parts``. Paths start in ``folder``, the study's own."""

    plan: StudyPlan
    folder: str = "."

    name: ClassVar[str]
    title: ClassVar[str]
    in_paper: ClassVar[bool] = True
    repeated: ClassVar[bool] = False  # whether its data sets have seeds
    priority: ClassVar[int] = 0  # long fits start first
    # For one fit of the most demanding method: what provenance.json and the tables show, with room for other settings
    # and a much slower machine.
    memory_mb: ClassVar[int]
    seconds: ClassVar[int]

    @property
    def section(self) -> Config:
        return self.plan.config[self.name]

    @property
    def time_limit(self) -> float | None:
        """Seconds for a fit of a method that has no limit of its own."""
        return None

    @property
    def synthetic(self) -> bool:
        return any(dataset.synthetic for dataset in self.datasets())

    @property
    def category(self) -> str:
        return self.title + " (synthetic data)" * self.synthetic

    def datasets(self) -> list[DataSet]:
        return []

    def scorings(self) -> dict[str, Scoring]:
        """Scoring jobs other than those of its data sets, by their names under scores/."""
        return {}

    def exhibits(self) -> list[Exhibit]:
        return []

    def results(self) -> list[str]:
        """What its target makes."""
        accounts = [f"tables/{dataset.name}_account.md" for dataset in self.datasets()]
        return [path for exhibit in self.exhibits() for path in exhibit.results()] + accounts

    def files(self) -> list[File]:
        return [file for dataset in self.datasets() for files in dataset.files.values() for file in files]

    def records(self) -> list[str]:
        return [path for data in self.datasets() for split in (None, *data.splits) for path in data.records(split)]

    def sections(self) -> dict[str, Config]:
        """Each place of the config at which it takes ``params``."""
        return {self.name: self.section}

    def fit_settings(self) -> Iterator[tuple[str, Config]]:
        """The settings of each method that it runs, with the innermost section that they come from."""
        for method in self.plan.methods(self.name):
            yield self.name, self.plan.fit(self.section, method)

    def problems(self) -> Iterator[str]:
        """What is wrong with its section, beyond what the schema can say."""
        yield from ()

    def evidence(self) -> Files:
        """The files that its chapter of the scorecard reads."""
        return {}

    def described(self) -> dict[str, Config]:
        """Each method's settings, as the scorecard quotes them."""
        described = {}
        for method in self.plan.methods(self.name):
            fit = self.plan.fit(self.section, method, self.cap(method))
            described[method] = fit["params"] | (
                {"implementation": "original"} if fit["implementation"] != "native" else {}
            )
        return described

    def cap(self, method: str) -> str:
        """The cap of the method's main fit."""
        return DEFAULT
