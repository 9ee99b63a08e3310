"""``bisslb.study.plan`` of the first release, whose ``Plan`` also did what the cases do now."""

from collections.abc import Iterator

from bisslb.study.cases import CASES, HapMapCase, InteractionsCase, OwnFilesCase, SimulationsCase
from bisslb.study.cases.simulations.batching import batches
from bisslb.study.plan import slices
from bisslb.study.plan.slices import Config, canonical

__all__ = ["Plan", "batches", "canonical"]


class _WithCases(slices.StudyPlan):
    def dataset_methods(self, name: str) -> list[str]:
        return OwnFilesCase(self).methods(name)

    def is_synthetic(self, section: str) -> bool:
        return CASES[section](self).synthetic

    def simulation(self, simulation: str) -> Config:
        return SimulationsCase(self).design(simulation)

    def replicate_job(self, simulation: str, method: str) -> Config:
        return SimulationsCase(self).replicate_job(simulation, method)

    def matrix_job(self, section: str, method: str, cap: str) -> Config:
        return self.fit_job(section, self.config[section], method, cap)

    def simulation_batches(self, folder: str) -> Iterator[str]:
        return (f"{folder}/{file}" for file in SimulationsCase(self).batch_files(folder))

    def hapmap_fits(self) -> list[tuple[str, str]]:
        return HapMapCase(self).fits()

    def ppi_fits(self) -> list[tuple[str, str]]:
        return InteractionsCase(self).fits()

    def sweep_fits(self) -> list[tuple[str, str]]:
        return InteractionsCase(self).sweep_fits()

    def described(self, section: str) -> dict[str, Config]:
        return CASES[section](self).described()


Plan = _WithCases
