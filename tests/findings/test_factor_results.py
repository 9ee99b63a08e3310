"""The result folders of BiSSLB on values, and of signatures."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from result_helpers import skip_drawing

from bisslb import BiSSLB, BiSSLBSignatures, InputError, load, save
from bisslb.analysis import assign_file, fit_file, redraw
from bisslb.cli import main
from bisslb.spectra import CHANNELS


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def catalogue(seed):
    """Forty tumours with a process of C>T; the first twenty also have one of T>G. The third process is in none."""
    processes = np.random.default_rng(0).dirichlet(np.ones(16), 3)
    spectra = np.zeros((3, 96))
    spectra[0, 32:48], spectra[1, 80:], spectra[2, :16] = processes
    rng = np.random.default_rng(seed)
    exposures = np.c_[rng.uniform(800, 2000, 40), rng.uniform(300, 900, 40) * (np.arange(40) < 20)]
    counts = pd.DataFrame(rng.poisson(exposures @ spectra[:2]), [f"t{i}" for i in range(40)], CHANNELS)
    return counts, exposures, pd.DataFrame(spectra, ["=ageing", "other", "absent"], CHANNELS)


def test_a_catalogue_gives_signatures_exposures_and_their_known_names():
    counts, exposures, known = catalogue(0)
    counts.T.to_csv("catalogue.tsv", sep="\t", index_label="MutationType")
    known.T[::-1].to_csv("known.tsv", sep="\t", index_label="Type")
    pd.Series(np.repeat(["both", "one"], 20), counts.index).to_csv("types.csv", header=False)
    command = "fit catalogue.tsv --method signatures --labels types.csv -o out"
    done = CliRunner().invoke(main, command.split())
    assert (done.exit_code, "found 2 signatures" in done.stdout) == (0, True), done.output
    for figure in ("signatures", "exposures", "exposures_by_label"):
        assert Path(f"out/{figure}.pdf").read_bytes().startswith(b"%PDF")
    found = pd.read_table("out/exposures.tsv", index_col="name")
    assert found.pop("cosine").min() > 0.97
    assert found.to_numpy() == pytest.approx(exposures, rel=0.2)
    by_label = pd.read_table("out/exposures_by_label.tsv", index_col=["label", "signature"])["n_with_signature"]
    assert by_label.to_dict() == {("both", "S1"): 20, ("both", "S2"): 20, ("one", "S1"): 20, ("one", "S2"): 0}
    assert pd.read_table("out/spectra.tsv", index_col=0).sum().tolist() == pytest.approx([1, 1], abs=1e-4)

    with pytest.MonkeyPatch.context() as patch:
        skip_drawing(patch)
        redraw("out", reference="known.tsv", group_names={"S2": "<b>mine"})
        Path("known.tsv").unlink()
        redraw("out")
    table = pd.read_table("out/signatures.tsv")
    assert table["match"].tolist() == ["'=ageing", "other"]
    assert table["cosine"].min() > 0.99
    assert "&lt;b&gt;mine" in Path("out/report.html").read_text()
    assert "absent" not in json.dumps(json.loads(Path("out/run.json").read_text()))

    new, new_exposures, _ = catalogue(1)
    new.T.to_csv("new.tsv", sep="\t", index_label="MutationType")
    assert assign_file("out", "new.tsv")[["S1", "S2"]].to_numpy() == pytest.approx(new_exposures, rel=0.2)


def test_a_reference_needs_signatures_and_shuffles_of_values_need_the_search():
    catalogue(0)[0].to_csv("counts.csv", index_label="id")
    with pytest.raises(InputError, match="needs the method BiSSLB-Signatures"):
        fit_file("counts.csv", "out", reference="counts.csv")
    with pytest.raises(InputError, match="of values needs BiSSLB-Search"):
        fit_file("counts.csv", "out", method="signatures", shuffles=2)


def blocks(seed):
    """The first 25 of 100 rows have five times the mean in 30 of 150 columns, and come from one site."""
    rng, is_member = np.random.default_rng(seed), np.arange(100) < 25
    means = np.random.default_rng(0).lognormal(2, 0.5, 150) * np.where(np.outer(is_member, np.arange(150) < 30), 5, 1)
    frame = pd.DataFrame(rng.poisson(rng.gamma(10, means / 10))).add_prefix("g").rename("r{}".format)
    return frame.assign(site=np.where(is_member, "x", rng.choice(["y", "z"], 100)))


@pytest.mark.parametrize("method", ["bisslb", "kmeans"])
def test_other_methods_describe_a_mixed_table_too(method, monkeypatch):
    skip_drawing(monkeypatch)
    blocks(0).to_csv("table.csv", index_label="id")
    params = {"n_clusters": 2} if method == "kmeans" else {}
    fit_file("table.csv", "out", method=method, params=params, read_options={"kinds": "auto"}, stability=1)
    (number,) = redraw("out").summary.query("25 <= n_rows <= 27")["bicluster"]
    sets = dict(line.split("\t", 1) for line in Path("out/columns_raised.gmt").read_text().splitlines())
    assert set(sets[f"bicluster_{number}_raised"].split("\t")) >= {f"g{j}" for j in range(30)}


def test_bisslb_writes_its_loadings_and_places_new_rows(monkeypatch):
    skip_drawing(monkeypatch)
    for name, seed in (("table.csv", 0), ("new.csv", 1)):
        blocks(seed).to_csv(name, index_label="id")
    fit_file("table.csv", "out", method="bisslb", params={"kinds": "auto"})
    rows, columns = (pd.read_table(f"out/{side}_loadings.tsv", index_col="name") for side in ("row", "column"))
    assert columns.index.tolist() == load("out").column_names_
    assert np.outer(rows["bicluster_1"][:25], columns["bicluster_1"][:30]).mean() == pytest.approx(np.log(5), rel=0.25)
    assert (assign_file("out", "new.csv")["bicluster_1"].abs() > 1).tolist() == [True] * 25 + [False] * 75


@pytest.mark.filterwarnings("error")
def test_a_catalogue_that_would_mislead_is_refused_or_gets_a_warning():
    counts, _, known = catalogue(0)
    model = BiSSLBSignatures(n_resamples=0, random_state=0).fit(counts)
    with pytest.raises(InputError, match="the rows are channels"):
        BiSSLBSignatures().fit(counts.T)
    private = np.random.default_rng(0).poisson(0.05 * counts[:5].mean(), (5, 96))
    for table, doubt in (
        (pd.concat([counts, (counts[:5] + private).add_suffix("b", axis=0)]), "10 rows.*share mutations"),
        (counts.assign(age=60), "such as 'age', are no channels"),
    ):
        with pytest.warns(UserWarning, match=doubt):
            BiSSLBSignatures(n_resamples=0, random_state=0).fit(table)
    save(model, "model.npz")
    new = (1000 * known).round().astype(int)
    new.rename(columns=lambda name: name[0] + name[2] + name[6] + name[4]).to_csv("new.csv", index_label="id")
    with pytest.warns(UserWarning, match="do not explain 1 rows, such as 'absent'"):
        assert assign_file("model.npz", "new.csv")["cosine"].round().tolist() == [1, 1, 0]


def test_blocks_that_cover_most_rows_get_a_warning():
    values = np.random.default_rng(0).normal(size=(120, 90))
    for rows, columns in ((slice(35), slice(25)), (slice(35, 70), slice(25, 50)), (slice(80, 105), slice(60, 80))):
        values[rows, columns] += 6
    with pytest.warns(UserWarning, match="may be a contrast"):
        BiSSLB(kinds="continuous", random_state=0).fit(values)
