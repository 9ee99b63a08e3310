"""The interaction matrix, its fits, Table 2, the held-out and sweep tables, and Figure 4."""

from bisslb.study.plan.case import DRAWN, REPORTED, Case, Exhibit, Files, Output, figure, table
from bisslb.study.plan.dataset import DataSet, Download, File, Hiding, MadeUp
from bisslb.study.plan.slices import DEFAULT, spelt

_HERE = "bisslb.study.cases.ppi"
_SOURCES: dict[str, tuple[str, File]] = {
    "dip": ("DIP", Download("Hsapi20140703.txt")),
    "synthetic": ("Synthetic", MadeUp("synthetic_interactions.txt", f"{_HERE}.synthetic:write_interactions")),
}
# The rows of scores/ppi_fits.tsv that Table 2 shows, and those of the sweep.
_CHOSEN, _SWEEP = "scores/ppi.tsv", "scores/ppi_sweep.tsv"


class InteractionsCase(Case):
    name, title, priority = "ppi", "Protein interactions", 10
    memory_mb, seconds = 1500, 1800

    def cap(self, method: str) -> str:
        caps = self.section["max_biclusters"]
        return spelt(caps[method]) if method in caps else DEFAULT

    def fits(self) -> list[tuple[str, str]]:
        """The method and cap of each row of Table 2 and of the held-out table."""
        return [(method, self.cap(method)) for method in self.plan.methods(self.name)]

    def sweep_fits(self) -> list[tuple[str, str]]:
        """The fits of the K* sweep, which includes Table 2's own for each method that is swept."""
        sweep = self.section["sweep"] or self.section["sweep_only"]
        caps = {method: dict.fromkeys([*map(spelt, sweep.get(method, [])), own]) for method, own in self.fits()}
        return [(method, cap) for method in caps if len(caps[method]) > 1 for cap in caps[method]]

    def sweep_only(self) -> list[str]:
        """The models of the sweep that Table 2 is not to show."""
        unshown = [] if self.section["sweep"] else [fit for fit in self.sweep_fits() if fit not in self.fits()]
        return [f"{method}.{cap}.npz" for method, cap in unshown]

    def datasets(self) -> list[DataSet]:
        source, held_out = self.section["source"], self.section["held_out"]
        title, file = _SOURCES[source]
        measures = {"hidden_interactions": {"svd_ranks": held_out["svd_ranks"]}}
        return [
            DataSet(
                name=self.name,
                title=f"{title} interactions",
                files={"path": [file]},
                reader=f"{_HERE}.prepare:read",
                reading={name: self.section[name] for name in ("isoforms", "self_interactions", "taxa")},
                section=self.section,
                fits=list(dict.fromkeys(self.fits() + self.sweep_fits())),
                measures={"in_sample": {}},
                scores="ppi_fits",
                facts={"source": source},
                synthetic=source == "synthetic",
                hiding=Hiding("interactions", held_out["fraction"], held_out["splits"], self.fits(), measures),
            )
        ]

    def exhibits(self) -> list[Exhibit]:
        (data,), synthetic = self.datasets(), {"synthetic": self.synthetic}
        main = Exhibit(
            "tabulate_ppi",
            self.category,
            f"{_HERE}.tables:tabulate",
            {"matrix": data.matrix, "scores": f"scores/{data.scores}.tsv", "reported": REPORTED},
            {"paths": table("table2_ppi", "Table 2"), "subsets": Output([_CHOSEN, _SWEEP])},
            synthetic | {"sweep_only": self.sweep_only()},
        )
        held_out = Exhibit(
            "tabulate_held_out",
            self.category,
            f"{_HERE}.tables:tabulate_held_out",
            {"scores": self._held_out_scores()},
            {"paths": table("ppi_held_out", "Held-out interactions")},
            synthetic | {"fraction": data.hiding.fraction},
        )
        sweep = Exhibit(
            "tabulate_sweep",
            self.category,
            f"{_HERE}.tables:tabulate_sweep",
            {"scores": _SWEEP},
            {"paths": table("ppi_sweep", "Sweep of K*")},
            synthetic,
        )
        window = Exhibit(
            "plot_ppi",
            self.category,
            f"{_HERE}.figure:draw",
            {"matrix": data.matrix, "scores": _CHOSEN, "models": data.models(only=DRAWN)},
            {"paths": figure("fig4_ppi", "Figure 4")},
            synthetic | {"window": self.section["window"]},
        )
        return [main, window] + [held_out] * bool(data.splits) + [sweep] * bool(self.sweep_fits())

    def evidence(self) -> Files:
        (data,) = self.datasets()
        return {
            "ppi": _CHOSEN,
            "ppi_matrix": data.matrix,
            "ppi_models": data.models(only=["bisslb"]),
            "held_out": self._held_out_scores(),
            "sweep": [_SWEEP] if self.sweep_fits() else [],
        }

    def _held_out_scores(self) -> list[str]:
        return [f"scores/{split}.tsv" for data in self.datasets() for split in data.splits]
