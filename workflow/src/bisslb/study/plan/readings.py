"""The matrices, fits and scores that other readings of the paper need beyond the study's own.

Each is named after a hash of its settings, so readings share what they have in common. Paths start in the study's
folder.
"""

import hashlib
import json
from typing import Any, NamedTuple

from bisslb.registry import METHODS
from bisslb.study.plan import hapmap, ppi, simulations
from bisslb.study.plan.reading_entries import OURS, reading_configs
from bisslb.study.plan.slices import PAPER_PARTS, Config, StudyPlan, canonical

_ON_A_MATRIX = {"hapmap": hapmap, "ppi": ppi}


class Refit(NamedTuple):
    """A job that fits one method to a prepared ``matrix``, or without one to all levels of a simulation."""

    part: str
    stem: str
    settings: Config
    matrix: str = ""

    @property
    def n_fits(self) -> int:
        return 1 if self.matrix else len(self.settings["levels"]) * self.settings["replicates"]


class Scoring(NamedTuple):
    """A job that applies ``measures`` to fits of one ``matrix``, each given as its path without a suffix."""

    matrix: str
    measures: Config
    stems: list[str]


class ReadingJobs:
    """Compares each reading's jobs with the study's own, and keeps those that differ.

    Attributes
    ----------
    parts : the parts of the paper that the study runs; all three if it runs none
    preparations : the settings of each matrix that a reading prepares in its own way, by "<part>-<hash>"
    refits : by their hash
    scorings : by "<part>.<hash>"
    sources : for each reading and part, where its results are
    """

    def __init__(self, plan: StudyPlan) -> None:
        self.plan = plan
        self.parts = [part for part in PAPER_PARTS if part in plan.config["parts"]] or list(PAPER_PARTS)
        self.replicates = min(plan.config["readings"]["replicates"], plan.config["simulations"]["replicates"])
        self.synthetic = any(map(plan.is_synthetic, self.parts))
        self.preparations: dict[str, Config] = {}
        self.refits: dict[str, Refit] = {}
        self.scorings: dict[str, Scoring] = {}
        self.sources: dict[str, dict[str, Config]] = {}
        if configs := reading_configs(plan.config):
            for name, config in ({OURS: plan.config} | configs).items():
                self.sources[name] = {part: canonical(self._add(part, StudyPlan(config))) for part in self.parts}

    def _add(self, part: str, reading: StudyPlan) -> Config:
        return self._add_matrix_fits(part, reading) if part in _ON_A_MATRIX else self._add_simulations(reading)

    def _add_simulations(self, reading: StudyPlan) -> Config:
        methods = [method for method in reading.methods("simulations") if METHODS[method].in_paper]
        fits = []
        for simulation, levels in simulations.levels(reading).items():
            for method in methods if levels else ():
                job = simulations.replicate_job(reading, simulation, method)
                is_ours = (
                    method in self.plan.methods("simulations")
                    and job == simulations.replicate_job(self.plan, simulation, method)
                    and levels == simulations.levels(self.plan)[simulation]
                )
                job |= {"simulation": simulation, "levels": levels, "replicates": self.replicates}
                file = "tables/simulations.tsv" if is_ours else self._add_refit("simulations", job) + ".json"
                fits.append({"simulation": simulation, "method": METHODS[method].label, "file": file})
        return {
            "fits": fits,
            "replicates": self.replicates,
            "design": simulations.design(reading, "II"),
            "settings": simulations.described(reading),
        }

    def _add_matrix_fits(self, part: str, reading: StudyPlan) -> Config:
        asked = _ON_A_MATRIX[part]
        matrix, preparation = f"data/{part}.npz", asked.preparation(reading)
        is_our_matrix = preparation == asked.preparation(self.plan)
        if not is_our_matrix:
            name = f"{part}-{_hash(preparation)}"
            matrix, self.preparations[name] = f"data/readings/{name}.npz", preparation
        fits, stems = [], []
        for fit in asked.fits(reading):
            if METHODS[fit.method].in_paper:
                job, ours = (plan.fit_job(part, plan.config[part], *fit) for plan in (reading, self.plan))
                stem = f"fits/{part}/{fit}" if is_our_matrix and job == ours else self._add_refit(part, job, matrix)
                stems.append(stem)
                fits.append({"method": METHODS[fit.method].label, "name": str(fit), "file": f"{stem}.npz"})
        return {
            "fits": fits,
            "matrix": matrix,
            "scores": self._add_scoring(part, matrix, asked.measures(reading), stems) if stems else "",
            "synthetic": reading.is_synthetic(part),
            "settings": asked.described(reading),
            "sweep_only": ppi.sweep_only(reading) if part == "ppi" else [],
        }

    def _add_refit(self, part: str, settings: Config, matrix: str = "") -> str:
        key = _hash(settings, matrix)
        stem = f"fits/readings/{part}/{settings['fit']['method']}.{key}"
        self.refits[key] = Refit(part, stem, canonical(settings), matrix)
        return stem

    def _add_scoring(self, part: str, matrix: str, measures: Config, stems: list[str]) -> str:
        name = f"{part}.{_hash(matrix, measures)}"
        earlier = self.scorings[name].stems if name in self.scorings else []
        self.scorings[name] = Scoring(matrix, measures, sorted({*earlier, *stems}))
        return f"scores/readings/{name}.tsv"


def _hash(*settings: Any) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:10]
