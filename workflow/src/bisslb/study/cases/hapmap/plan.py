"""The genotype matrix, its fits, Table 1 and Figure 3."""

from bisslb.study.cases.hapmap.release24 import RELEASE24_CHROMOSOMES, RELEASE24_POPULATIONS, release24_name
from bisslb.study.plan.case import DRAWN, REPORTED, Case, Exhibit, Files, figure, table
from bisslb.study.plan.dataset import DataSet, Download, File, MadeUp
from bisslb.study.plan.slices import DEFAULT, Config, spelt

_HERE = "bisslb.study.cases.hapmap"
_BULK = [release24_name(chromosome, people) for chromosome in RELEASE24_CHROMOSOMES for people in RELEASE24_POPULATIONS]
_SOURCES: dict[str, tuple[str, dict[str, list[File]]]] = {
    "release16c": ("HapMap release 16c", {"path": [Download("RawSNPMatrix.csv")]}),
    "release24": ("HapMap release 24", {"panel": [Download("locations.csv")], "path": [*map(Download, _BULK)]}),
    "synthetic": ("Synthetic", {"path": [MadeUp("synthetic_genotypes.csv", f"{_HERE}.synthetic:write_genotypes")]}),
}


class HapMapCase(Case):
    name, title, priority = "hapmap", "HapMap", 20
    memory_mb, seconds = 1000, 120

    def fits(self) -> list[tuple[str, str]]:
        """The method and cap of each row of Table 1."""
        return [(method, cap) for method in self.plan.methods(self.name) for cap in self._caps(method)]

    def cap(self, method: str) -> str:
        return self._caps(method)[-1]

    def datasets(self) -> list[DataSet]:
        source = self.section["source"]
        title, files = _SOURCES[source]
        return [
            DataSet(
                name=self.name,
                title=f"{title} genotypes",
                files=files,
                reader=f"{_HERE}.prepare:read",
                reading={},
                section=self.section,
                fits=self.fits(),
                measures={"labelled_blocks": self._scoring()},
                scores=self.name,
                facts={"source": source},
                synthetic=source == "synthetic",
            )
        ]

    def exhibits(self) -> list[Exhibit]:
        (data,), arguments = self.datasets(), {"synthetic": self.synthetic}
        inputs: Files = {"matrix": data.matrix, "scores": "scores/hapmap.tsv"}
        return [
            Exhibit(
                "tabulate_hapmap",
                self.category,
                f"{_HERE}.table:tabulate",
                inputs | {"reported": REPORTED},
                {"paths": table("table1_hapmap", "Table 1")},
                arguments | self._scoring(),
            ),
            Exhibit(
                "plot_hapmap",
                self.category,
                f"{_HERE}.figure:draw",
                inputs | {"models": data.models(only=DRAWN)},
                {"paths": figure("fig3_hapmap", "Figure 3")},
                arguments,
            ),
        ]

    def evidence(self) -> Files:
        (data,) = self.datasets()
        models = data.models(only=["bisslb"])
        return {"hapmap": "scores/hapmap.tsv", "hapmap_matrix": data.matrix, "hapmap_models": models}

    def described(self) -> dict[str, Config]:
        described = super().described()
        for method, caps in self.section["max_biclusters"].items():
            if method in described and len(caps) > 1:
                described[method]["max_biclusters"] = caps
        return described

    def _scoring(self) -> Config:
        return {key: self.section[key] for key in ("true_columns", "ce_union")}

    def _caps(self, method: str) -> list[str]:
        return [spelt(cap) for cap in self.section["max_biclusters"].get(method, [])] or [DEFAULT]
