"""The target `verify`, on small made-up studies."""

import json
import shutil

import pandas as pd
import pytest
from workflow_runs import CHECKOUT, edit, snakemake

from bisslb.errors import InputError
from bisslb.study.plan.slices import merged
from bisslb.study.reporting.verification.verify import verify

CONFIG = {
    "study": "paper",
    "seed": 1,
    "parts": ["simulations", "hapmap", "ppi", "readings", "real_data"],
    "methods": ["bisslb", "bimax"],
    "method_settings": {"gbc": {"params": {"max_biclusters": 20}}},
    "simulations": {"replicates": 4, "batch_size": 4},
    "ppi": {"isoforms": True},
    "readings": {"entries": {"a": {"reason": "why"}, "b": {}}},
}
FITS = "".join(f"I,0.1,{n},{method},0.5,1,ok " for method in ("BiSSLB", "Bimax") for n in range(1, 5))
TABLES = {
    "simulations": f"simulation,noise,replicate,method,cs,seconds,status {FITS}",
    "table1_hapmap": "method,cs,n_biclusters BiSSLB,0.1,10 Bimax,0.2,",
    "table2_ppi": "method,auc,n_biclusters BiSSLB,0.9,165 Bimax,0.7,2729",
    "ppi_held_out": "method,auc BiSSLB,0.71",
    "ppi_sweep": "method,max_biclusters,auc BiSSLB,400,0.9 BiSSLB,800,0.92",
    "real_data": "dataset,method,seed,auc,peak_memory_mb,status cstr,BiSSLB,1,0.8,300,ok cstr,Bimax,1,0.5,200,ok",
    "verdicts": "claim,verdict,outcome,measurement c1,reproduced,first,3 c2,missed,second,4",
    "readings": "claim,reading,verdict c1,a,yes c1,b,yes c2,a,no c2,b,no",
}
TOLERANCES = """tables,methods,columns,absolute,relative,share
*,BiSSLB,n_biclusters,1,0.1,0
*,BiSSLB,cs auc,0.01,0,0
readings,*,verdict,0,0,0.25
verdicts,*,outcome,0,0,0.25
"""


def write_study(folder, config=CONFIG, checksum="aa"):
    (folder / "tables").mkdir(parents=True)
    for name, rows in TABLES.items():
        (folder / f"tables/{name}.tsv").write_text(rows.replace(",", "\t").replace(" ", "\n"))
    write_provenance(folder, config, checksum)


def write_provenance(folder, config, checksum="aa"):
    provenance = {"config": config, "data": [{"file": "dip.txt", "sha256": checksum}]}
    (folder / "provenance.json").write_text(json.dumps(provenance))


class Rerun:
    def __init__(self, home):
        self.folder, self.snapshot, self.tolerances = home / "paper", home / "published", home / "tolerances.tsv"
        write_study(self.folder)
        write_study(self.snapshot)
        self.tolerances.write_text(TOLERANCES.replace(",", "\t"))

    def change(self, table, old, new):
        edit(self.folder / f"tables/{table}.tsv", old.replace(",", "\t"), new.replace(",", "\t"))

    def configure(self, **changes):
        write_provenance(self.folder, merged(CONFIG, changes))

    def keep(self, table, query):
        path = self.folder / f"tables/{table}.tsv"
        pd.read_table(path).query(query).to_csv(path, sep="\t", index=False)

    def passes(self):
        return verify(self.folder, self.snapshot, self.tolerances)

    def fails(self):
        with pytest.raises(InputError) as error:
            self.passes()
        return str(error.value)


@pytest.fixture
def rerun(tmp_path):
    return Rerun(tmp_path)


def test_small_changes_pass_and_are_counted_and_costs_are_ignored(rerun):
    rerun.change("simulations", "1,BiSSLB,0.5,1", "1,BiSSLB,0.53,99")
    rerun.change("table2_ppi", "0.9,165", "0.91,150")
    rerun.change("real_data", "300", "900")
    rerun.change("verdicts", "first,3", "first,5")
    rerun.configure(study="mine", simulations={"batch_size": 1}, method_settings={"gbc": {"time_limit": 1}})
    said = rerun.passes()
    assert "Compared 26 values" in said
    assert "23 are identical" in said
    assert "means of 8 fits, of which 7 are identical" in said


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "simulations",
            "BiSSLB,0.5",
            "BiSSLB,0.6",
            "method=BiSSLB, column cs: ours 0.525, published 0.5, tolerance 0.01",
        ),
        ("simulations", "ok", "size_cap", "column status: ours 0.75, published 1, tolerance 0"),
        ("table1_hapmap", "0.2", "0.201", "method=Bimax, column cs: ours 0.201, published 0.2, tolerance 0"),
        ("table2_ppi", "165", "148", "column n_biclusters: ours 148, published 165, tolerance 16.5"),
        ("table2_ppi", "auc", "area", "ours lacks the column auc"),
        ("table2_ppi", "Bimax", "GBC", "published table alone: method Bimax"),
        ("ppi_held_out", "0.71", "", "column auc: ours empty, published 0.71"),
        ("ppi_sweep", "0.92", "0.95", "method=BiSSLB max_biclusters=800, column auc"),
        ("ppi_sweep", "800", "400", "several rows for method=BiSSLB max_biclusters=400"),
        ("real_data", "0.8", "nan", "dataset=cstr method=BiSSLB seed=1, column auc: ours nan"),
        ("verdicts", "missed", "reproduced", "claim=c2, column verdict: ours reproduced, published missed"),
    ],
)
def test_a_difference_is_named(rerun, table, old, new, message):
    rerun.change(table, old, new)
    said = rerun.fails()
    assert any(f"tables/{table}.tsv" in line and message in line for line in said.splitlines()), said


def test_only_a_share_of_the_readings_may_flip(rerun):
    rerun.change("readings", "c1,a,yes", "c1,a,no")
    rerun.change("verdicts", "second", "third")
    said = rerun.passes()
    assert "allowed: tables/readings.tsv, claim=c1 reading=a, column verdict: ours no" in said
    assert "allowed: tables/verdicts.tsv, claim=c2, column outcome" in said
    rerun.change("readings", "c1,b,yes", "c1,b,no")
    assert "2 of 4 differ, and 1 may" in rerun.fails()


def test_another_config_or_other_data_is_said_plainly(rerun):
    rerun.configure(ppi={"isoforms": False})
    said = rerun.fails()
    assert "the config differs: ppi.isoforms is false, published true" in said
    assert "table1_hapmap.tsv: 3 values, 3 identical" in said
    rerun.configure(method_settings={"bisslb": {"params": {"tol": 0}}})
    assert 'method_settings.bisslb.params is {"tol": 0}, published not set' in rerun.fails()
    write_provenance(rerun.folder, CONFIG, "bb")
    assert "the data differ: dip.txt" in rerun.fails()


def test_a_part_that_the_snapshot_lacks_is_left_out_and_one_that_it_has_is_compared(rerun):
    more = {"parts": [*CONFIG["parts"], "counts"], "counts": {"methods": ["kmeans"], "seeds": 3}}
    rerun.configure(**more)
    assert "counts.tsv: left out, as the snapshot does not have it" in rerun.passes()
    write_provenance(rerun.snapshot, CONFIG | more)
    for folder, ari in ((rerun.folder, 0.5), (rerun.snapshot, 0.9)):
        rows = f"dataset,fold,input,method,seed,cs,ari\nsimulation,2,counts,k-means,1,0.1,\nbirds,,,k-means,1,,{ari}\n"
        (folder / "tables/counts.tsv").write_text(rows.replace(",", "\t"))
    assert "method=k-means seed=1, column ari: ours 0.5, published 0.9" in rerun.fails()


def test_fewer_parts_are_compared_as_far_as_they_go(rerun):
    rerun.configure(parts=["hapmap"], ppi={"isoforms": False})
    rerun.change("verdicts", "missed,second", "not checkable,not checkable")
    said = rerun.passes()
    assert "Compared 4 values" in said
    assert "table2_ppi.tsv: left out, as the study has no part ppi" in said
    assert "claim c2" in said
    rerun.change("verdicts", "reproduced", "missed")
    assert "claim=c1, column verdict" in rerun.fails()


def test_fewer_methods_and_replicates_are_compared_with_their_own_fits(rerun):
    rerun.configure(methods=["bisslb"], simulations={"replicates": 1})
    edit(rerun.snapshot / "tables/simulations.tsv", "2\tBiSSLB\t0.5", "2\tBiSSLB\t0.9")
    rerun.keep("simulations", "method == 'BiSSLB' and replicate == 1")
    rerun.change("simulations", "0.5", "0.515")
    said = rerun.passes()
    assert "method Bimax; replicate 2, 3, 4" in said
    assert "verdicts depend on methods, simulations.replicates" in said
    rerun.change("simulations", "0.515", "0.53")
    assert "ours 0.53, published 0.5, tolerance 0.02" in rerun.fails()


def test_a_study_may_measure_more_than_the_snapshot_but_not_less(rerun):
    write_provenance(rerun.snapshot, CONFIG | {"real_data": {"measures": ["prediction"]}})
    rerun.configure(real_data={"measures": ["ari", "prediction"]})
    path = rerun.folder / "tables/real_data.tsv"
    pd.read_table(path).assign(ari=0.5).to_csv(path, sep="\t", index=False)
    assert "real_data.tsv: 4 values, 4 identical; left out, as not published: the column(s) ari" in rerun.passes()
    rerun.configure(real_data={"measures": ["ari"]})
    assert "the config differs: real_data.measures" in rerun.fails()


def test_a_fit_at_its_time_limit_is_left_out(rerun):
    rerun.change("real_data", "0.8,300,ok", "0.5,300,time_limit")
    assert "time limit was reached: dataset=cstr method=BiSSLB seed=1" in rerun.passes()


def test_what_is_absent_never_passes(rerun):
    (rerun.folder / "tables/ppi_sweep.tsv").unlink()
    assert "ppi_sweep.tsv is missing" in rerun.fails()
    shutil.rmtree(rerun.snapshot / "tables")
    assert "nothing could be compared" in rerun.fails()
    (rerun.folder / "provenance.json").write_text("{}")
    assert "provenance.json is damaged" in rerun.fails()
    (rerun.folder / "provenance.json").unlink()
    assert "the study has not finished" in rerun.fails()


@pytest.mark.parametrize(
    ("old", "new", "message"), [("0.01", "x", "line 3"), ("0.1", "-1", "line 2"), ("share", "", "columns")]
)
def test_bad_tolerances_are_refused(rerun, old, new, message):
    edit(rerun.tolerances, old, new)
    assert message in rerun.fails()


def test_the_target_speaks_and_starts_no_other_job(tmp_path):
    """As a module with a prefix, and with the shipped tolerances."""
    pytest.importorskip("snakemake")
    home = tmp_path / "home"
    write_study(home / "results/published")
    write_study(home / "theirs/results/paper")
    edit(home / "theirs/results/paper/tables/table2_ppi.tsv", "165", "166")
    (home / "Snakefile").write_text(
        f"module study:\n"
        f"    snakefile: {str(CHECKOUT / 'workflow/Snakefile')!r}\n"
        f"    prefix: 'theirs'\n\n"
        f"use rule * from study as bisslb_*\n"
    )
    printed = snakemake(home / "Snakefile", home, arguments=["bisslb_verify"])
    assert "1 of 1 steps" in printed
    for said in (printed, (home / "theirs/results/paper/logs/verify.log").read_text()):
        assert "Compared 26 values of theirs/results/paper with results/published; 25 are identical" in said
