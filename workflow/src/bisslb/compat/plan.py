"""``bisslb.study.plan`` of the first release, whose ``Plan`` had a method for what each part's module does now."""

from collections.abc import Iterator

from bisslb.study.plan import hapmap, own_files, ppi, simulations
from bisslb.study.plan.batching import batches
from bisslb.study.plan.slices import Config, Fit, StudyPlan, canonical

__all__ = ["Plan", "batches", "canonical"]


class Plan(StudyPlan):
    def dataset_methods(self, name: str) -> list[str]:
        return own_files.methods(self, name)

    def simulation(self, simulation: str) -> Config:
        return simulations.design(self, simulation)

    def replicate_job(self, simulation: str, method: str) -> Config:
        return simulations.replicate_job(self, simulation, method)

    def matrix_job(self, section: str, method: str, cap: str) -> Config:
        return self.fit_job(section, self.config[section], method, cap)

    def simulation_batches(self, folder: str) -> Iterator[str]:
        return simulations.batch_files(self, folder)

    def hapmap_fits(self) -> list[Fit]:
        return hapmap.fits(self)

    def ppi_fits(self) -> list[Fit]:
        return ppi.table_fits(self)

    def sweep_fits(self) -> list[Fit]:
        return ppi.sweep_fits(self)

    def described(self, section: str) -> dict[str, Config]:
        return {"simulations": simulations, "hapmap": hapmap, "ppi": ppi}[section].described(self)
