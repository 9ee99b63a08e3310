"""The batches of replicates, their table, and Figures 1 and 2."""

from collections.abc import Iterator
from pathlib import Path

from bisslb.study.cases.simulations.batching import batches, finished_batches
from bisslb.study.plan.case import Case, Exhibit, Files, Output, figure
from bisslb.study.plan.slices import Config, canonical

_HERE = "bisslb.study.cases.simulations"
TABLE = "tables/simulations.tsv"


class SimulationsCase(Case):
    name, title = "simulations", "Simulations"
    memory_mb, seconds = 1000, 10

    def design(self, simulation: str) -> Config:
        """The simulator's arguments, but for the noise level."""
        own = {} if simulation == "I" else {key: value for key, value in self.section["two"].items() if key != "mu"}
        return canonical(self.section["design"] | own)

    def levels(self) -> dict[str, list[float]]:
        return {"I": sorted(self.section["one"]["noise"]), "II": sorted(self.section["two"]["mu"])}

    def replicate_job(self, simulation: str, method: str) -> Config:
        """The keyword arguments of ``run_replicates``."""
        fit = self.plan.fit(self.section, method)
        return {"design": self.design(simulation), "fit": fit, "seed": self.plan.config["seed"]}

    def batch_files(self, folder: str) -> Iterator[str]:
        """The files, from ``folder`` on, that hold all simulations asked for."""
        section = self.section
        for simulation, levels in self.levels().items():
            for level in levels:
                for method in self.plan.methods(self.name):
                    home = f"{simulation}/{level}/{method}"
                    finished = finished_batches(Path(folder, home))
                    for first, last in batches(section["replicates"], section["batch_size"], finished):
                        yield f"{home}/{first}-{last}.json"

    def records(self) -> list[str]:
        return [f"fits/simulations/{file}" for file in self.batch_files(f"{self.folder}/fits/simulations")]

    def exhibits(self) -> list[Exhibit]:
        figures = {
            "performance": figure("fig1_performance", "Figure 1"),
            "bicluster_count": figure("fig2_bicluster_count", "Figure 2"),
            "run_time": figure("run_time", "Run time", "run_time_figure"),
        }
        return [
            Exhibit(
                "gather_simulations",
                self.category,
                f"{_HERE}.table:gather",
                {"records": self.records()},
                {"paths": Output([TABLE], "All fits", "simulations")},
                {"replicates": self.section["replicates"]},
            ),
            Exhibit(
                "plot_simulations",
                self.category,
                f"{_HERE}.figures:draw",
                {"table": TABLE},
                figures,
                {"n_true": self.section["design"]["n_biclusters"]},
            ),
        ]

    def evidence(self) -> Files:
        return {self.name: TABLE}

    def problems(self) -> Iterator[str]:
        design = self.section["design"]
        for axis in ("row", "column"):
            (smallest, largest), length = design[f"{axis}_sizes"], design[f"n_{axis}s"]
            if not smallest <= largest <= length:
                yield f"simulations.design.{axis}_sizes: expected smallest <= largest <= n_{axis}s ({length})"
        if self.name in self.plan.config["parts"] and not (self.section["one"]["noise"] or self.section["two"]["mu"]):
            yield "simulations: one.noise and two.mu are both empty; to skip the simulations, take them out of parts"
