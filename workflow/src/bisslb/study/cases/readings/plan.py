"""The fits and scores that readings need beyond the study's own, their table and their figure."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from bisslb.registry import METHODS
from bisslb.study.cases.hapmap.plan import HapMapCase
from bisslb.study.cases.ppi.plan import InteractionsCase
from bisslb.study.cases.readings.entries import OURS, PARTS, as_read
from bisslb.study.cases.simulations.plan import TABLE, SimulationsCase
from bisslb.study.plan.case import REPORTED, Case, Exhibit, Files, Output, figure
from bisslb.study.plan.dataset import DataSet, Hiding, Scoring
from bisslb.study.plan.slices import Config, StudyPlan, canonical

_HERE = "bisslb.study.cases.readings"
_TABLE = "tables/readings.tsv"
_ON_A_MATRIX: dict[str, type[Case]] = {"hapmap": HapMapCase, "ppi": InteractionsCase}


class Refit(NamedTuple):
    """A job that fits one method to a prepared ``matrix``, or without one to all levels of a simulation."""

    part: str
    stem: str
    settings: Config
    matrix: str = ""

    @property
    def n_fits(self) -> int:
        return 1 if self.matrix else len(self.settings["levels"]) * self.settings["replicates"]


@dataclass
class _Work:
    """Jobs are named after a hash of their settings, so readings share what they have in common."""

    refits: dict[str, Refit] = field(default_factory=dict)
    scorings: dict[str, Scoring] = field(default_factory=dict)
    datasets: dict[str, DataSet] = field(default_factory=dict)
    sources: dict[str, dict[str, Config]] = field(default_factory=dict)  # by reading and part: where its results are

    def refit(self, part: str, settings: Config, matrix: str = "") -> str:
        key = _hash(settings, matrix)
        stem = f"fits/readings/{part}/{settings['fit']['method']}.{key}"
        self.refits[key] = Refit(part, stem, canonical(settings), matrix)
        return stem

    def score(self, part: str, data: DataSet, stems: list[str]) -> str:
        name = f"readings/{part}.{_hash(data.matrix, data.measures)}"
        earlier = self.scorings[name].inputs["records"] if name in self.scorings else []
        records = sorted({*earlier, *(f"{stem}.json" for stem in stems)})
        models = [record.removesuffix(".json") + ".npz" for record in records]
        inputs: Files = {"matrix": data.matrix, "splits": [], "models": models, "records": records}
        self.scorings[name] = Scoring(part, inputs, canonical({"measures": data.measures, "facts": {}}))
        return f"scores/{name}.tsv"


class ReadingsCase(Case):
    name, title, priority = "readings", "Other readings", 8
    in_paper = False
    memory_mb, seconds = InteractionsCase.memory_mb, InteractionsCase.seconds

    @property
    def parts(self) -> list[str]:
        """The parts of the paper that the study runs; all three if it runs none."""
        return [part for part in PARTS if part in self.plan.config["parts"]] or list(PARTS)

    @property
    def replicates(self) -> int:
        return min(self.section["replicates"], self.plan.config["simulations"]["replicates"])

    @property
    def synthetic(self) -> bool:
        return any(_ON_A_MATRIX[part](self.plan).synthetic for part in self.parts if part in _ON_A_MATRIX)

    @property
    def refits(self) -> dict[str, Refit]:
        return self._work.refits

    def configs(self) -> dict[str, Config]:
        """The whole config of each reading."""
        return {name: as_read(self.plan.config, entry["changes"]) for name, entry in self.section["entries"].items()}

    def datasets(self) -> list[DataSet]:
        """The matrices that a reading prepares in its own way."""
        return list(self._work.datasets.values())

    def scorings(self) -> dict[str, Scoring]:
        return self._work.scorings

    def records(self) -> list[str]:
        return [f"{refit.stem}.json" for refit in self.refits.values()]

    def exhibits(self) -> list[Exhibit]:
        if not self.section["entries"]:
            return []
        needed = [f"scores/{name}.tsv" for name in self.scorings()] + [TABLE] * ("simulations" in self.parts)
        for job in self.scorings().values():
            needed += [str(job.inputs["matrix"]), *job.inputs["models"]]
        return [
            Exhibit(
                "judge_readings",
                self.category,
                f"{_HERE}.judging:judge_readings",
                {"needed": list(dict.fromkeys(needed + self.records())), "reported": REPORTED},
                {"paths": Output([_TABLE], "Verdicts", "readings")},
                {"sources": self._work.sources},
                uses=tuple(f"bisslb.study.cases.{part}.chapter" for part in PARTS),
            ),
            Exhibit(
                "plot_readings",
                self.category,
                f"{_HERE}.figure:draw",
                {"table": _TABLE},
                {"paths": figure("readings", "Grid", "readings_figure")},
                {"replicates": self.replicates, "synthetic": self.synthetic},
            ),
        ]

    def results(self) -> list[str]:
        return [path for exhibit in self.exhibits() for path in exhibit.results()]

    def evidence(self) -> Files:
        return {self.name: _TABLE} if self.section["entries"] else {}

    def sections(self) -> dict[str, Config]:
        return {
            f"readings.entries.{name}.changes.{part}": section
            for name, entry in self.section["entries"].items()
            for part, section in entry["changes"].items()
            if part in PARTS
        }

    def fit_settings(self) -> Iterator[tuple[str, Config]]:
        """None of its own: each of ``configs`` is checked as a study."""
        yield from ()

    def problems(self) -> Iterator[str]:
        if OURS in self.section["entries"]:
            yield f"readings.entries.{OURS}: this is the name of the study's own reading; choose another"

    @cached_property
    def _work(self) -> _Work:
        work = _Work()
        configs = self.configs()
        for name, config in ({OURS: self.plan.config} | configs if configs else {}).items():
            plan = StudyPlan(config)
            work.sources[name] = {
                part: canonical(
                    self._on_a_matrix(part, plan, work) if part in _ON_A_MATRIX else self._simulated(plan, work)
                )
                for part in self.parts
            }
        return work

    def _simulated(self, plan: StudyPlan, work: _Work) -> Config:
        case, ours = SimulationsCase(plan), SimulationsCase(self.plan)
        fits = []
        for simulation, levels in case.levels().items():
            for method in plan.methods(case.name) if levels else ():
                if METHODS[method].in_paper:
                    job = case.replicate_job(simulation, method)
                    is_ours = (job, levels) == (ours.replicate_job(simulation, method), ours.levels()[simulation])
                    job |= {"simulation": simulation, "levels": levels, "replicates": self.replicates}
                    if is_ours and method in self.plan.methods(case.name):
                        file = TABLE
                    else:
                        file = work.refit(case.name, job) + ".json"
                    fits.append({"simulation": simulation, "method": METHODS[method].label, "file": file})
        return {"fits": fits, "replicates": self.replicates, "design": case.design("II"), "settings": case.described()}

    def _on_a_matrix(self, part: str, plan: StudyPlan, work: _Work) -> Config:
        case = _ON_A_MATRIX[part](plan)
        (data,), (ours,) = case.datasets(), _ON_A_MATRIX[part](self.plan).datasets()
        if (data.files, data.reading) != (ours.files, ours.reading):
            name = f"readings/{part}-{_hash(data.files, data.reading)}"
            data = work.datasets[name] = replace(data, name=name, scores=name, fits=(), hiding=Hiding())
        fits = []
        for method, cap in case.datasets()[0].fits:
            if METHODS[method].in_paper:
                job = plan.fit_job(part, case.section, method, cap)
                is_ours = data.name == part and job == self.plan.fit_job(part, ours.section, method, cap)
                stem = f"fits/{part}/{method}.{cap}" if is_ours else work.refit(part, job, data.matrix)
                fits.append({"method": METHODS[method].label, "name": f"{method}.{cap}", "file": f"{stem}.npz"})
        scores = work.score(part, data, [fit["file"].removesuffix(".npz") for fit in fits]) if fits else ""
        facts = {"matrix": data.matrix, "scores": scores, "synthetic": data.synthetic, "settings": case.described()}
        return facts | {"fits": fits, "sweep_only": case.sweep_only() if isinstance(case, InteractionsCase) else []}


def _hash(*settings: Any) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:10]
