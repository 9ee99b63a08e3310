import numpy as np
import pytest
from result_helpers import nested_findings
from scipy.stats import false_discovery_control, fisher_exact

from bisslb import InputError
from bisslb.analysis.known.files import read_annotations
from bisslb.analysis.tables.enrichment import label_enrichment


def test_p_and_q_values_agree_with_scipy_over_all_pairs():
    rng = np.random.default_rng(0)
    names = np.array([f"n{i}" for i in range(60)])
    directions = rng.choice([-1, 0, 1], (4, 60), p=[0.1, 0.7, 0.2])
    directions[0], directions[1] = np.arange(60) < 12, -1 * (np.arange(60) > 50)
    known = np.vstack([np.arange(60) < 10, np.arange(60) > 45, rng.random((3, 60)) < 0.1])
    expected, labelled = {}, known.any(axis=0)
    for k, signs in enumerate(directions, 1):
        for part, members in (("raised", signs > 0), ("lowered", signs < 0)):
            for label, holds in enumerate(known if members[labelled].any() else ()):
                counts = [[np.sum(a & b & labelled) for a in (members, ~members)] for b in (holds, ~holds)]
                expected[k, part, str(label)] = counts[0][0], fisher_exact(counts, alternative="greater").pvalue
    q_values = dict(zip(expected, false_discovery_control([p for _, p in expected.values()]), strict=True))
    table = label_enrichment(directions, {str(label): names[holds] for label, holds in enumerate(known)}, names)
    found = {(test.bicluster, test.part, test.label): test for test in table.itertuples()}
    assert found.keys() == {pair for pair, (n_shared, _) in expected.items() if n_shared} != expected.keys()
    for pair, test in found.items():
        assert (test.n_shared, test.p_value, test.q_value) == pytest.approx(
            (*expected[pair], q_values[pair]), rel=1e-9, abs=0
        )
    first, share = found[1, "raised", "0"], 10 / labelled[:12].sum()
    assert (first.share, first.fold) == pytest.approx((share, share * labelled.sum() / 10))


def test_a_bicluster_is_named_after_the_set_that_it_raises():
    sets = {"even": [f"gene{j}" for j in range(6)], "odd": [f"gene{j}" for j in range(6, 10)]}
    findings = nested_findings(annotations=sets)
    assert findings.summary["annotation"].tolist() == ["even", "odd", "", "", ""]
    tests = findings.annotation_enrichment.query("bicluster == 2")
    assert tests[["part", "annotation"]].to_numpy().tolist() == [["raised", "odd"], ["lowered", "even"]]
    assert tests["shared"].iloc[0] == "gene6, gene7, gene8, gene9"
    assert findings.summary["row_makeup"].tolist()[:3] == ["A (10); B (10)", "C (20)", "A (10)"]


def test_gene_sets_are_cut_down_to_the_matrix(tmp_path):
    path = tmp_path / "sets.txt"
    path.write_text("one\tabout it\tCD3D\tOTHER\tCD3D\nnone\t\tOTHER\ntwo\tna\tLYZ\tCD3D\n")
    assert read_annotations(path, ["CD3D", "LYZ", "LYZ#2"]) == {"one": ["CD3D"], "two": ["LYZ", "LYZ#2", "CD3D"]}
    with pytest.raises(InputError, match=r"sets\.txt: none of its members.*2 would match but for upper and lower"):
        read_annotations(path, ["Cd3d", "Lyz"])
    with pytest.warns(UserWarning, match="3 would match"):
        read_annotations(path, ["Cd3d", "Lyz", "OTHER"])
