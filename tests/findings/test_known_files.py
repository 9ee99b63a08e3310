"""Labels, gene sets and AnnData objects keep their names."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_array_equal
from reading_helpers import CONTAINERS, ones_of

from bisslb import InputError, annotate, read_matrix
from bisslb.analysis.known.files import read_annotations
from bisslb.analysis.tables.writing import write_gmt
from bisslb.cli import main
from bisslb.competitors import Bimax
from bisslb.io import read_labels
from bisslb.validation import as_cells

GENES, SAMPLES = [f"Qa{at}" for at in range(1, 13)], [f"s{at}" for at in range(1, 9)]
SETS = {"SET1": GENES[:4], "SET2": GENES[4:8], "SET3": GENES[8:]}


def test_sets_down_the_columns(tmp_path):
    path = CONTAINERS / "sets-in-columns.gmx"
    assert read_annotations(path, GENES) == read_labels(path, GENES) == SETS
    assert ones_of(read_matrix(path)) == {(name, gene) for name, genes in SETS.items() for gene in genes}
    for descriptions in ("", "\t\t\n", "first set\tsecond set\tthird set\n"):
        (tmp_path / "sets.txt").write_text(path.read_text().replace("na\tna\tna\n", descriptions))
        assert read_annotations(tmp_path / "sets.txt", GENES) == SETS


def test_sets_that_are_named_after_genes_run_along_the_lines(tmp_path):
    (tmp_path / "targets").write_text("Qa1\tna\tQa2\tQa3\nQa2\tna\tQa4\nQa3\tna\tQa1\n")
    assert read_annotations(tmp_path / "targets", GENES) == {"Qa1": ["Qa2", "Qa3"], "Qa2": ["Qa4"], "Qa3": ["Qa1"]}


def test_weights_are_no_part_of_a_name():
    assert read_annotations(CONTAINERS / "weighted-members.gmt", GENES)["s2"] == ["Qa3", "Qa5"]


def test_our_own_gmt_reads_back(tmp_path):
    names = ["+ctrl", "-ctrl", "s3", "s4", "s5", "s6"]
    expected = {"bicluster_1": names[:4], "bicluster_2": names[4:]}
    assert read_labels(CONTAINERS / "own-output-as-labels.gmt", names) == expected
    names = ["=1+1", "'-a'", "'b'", '"c"', "d\te", "f\\t", "g\nh", "1", "0", "chr1,100"]
    summary = pd.DataFrame({"bicluster": [1], "n_rows": [2], "n_columns": [10]})
    write_gmt([np.arange(len(names))], names, summary, path := tmp_path / "columns.gmt")
    assert read_labels(path, names) == read_annotations(path, names) == {"bicluster_1": names}


def test_labels_in_a_code_page(tmp_path):
    path = CONTAINERS / "labels-cp1251.csv"
    with pytest.warns(UserWarning, match="labels-cp1251.csv.*cp1252.*--label-encoding"):
        read_labels(path, SAMPLES)
    assert read_labels(path, SAMPLES, label_encoding="cp1251") == {"Опухоль": SAMPLES[::2], "Норма": SAMPLES[1::2]}
    with pytest.raises(InputError, match=r"cannot be read as klingon.*--label-encoding"):
        read_labels(path, SAMPLES, label_encoding="klingon")
    for encoding in ("gbk", "utf-8"):
        (tmp_path / "sets.gmt").write_text("肿瘤\tna\tQa1\tQa2\n", encoding=encoding)
        assert read_annotations(tmp_path / "sets.gmt", GENES, "gbk") == {"肿瘤": GENES[:2]}


def test_the_commands_take_the_code_page_of_labels(tmp_path):
    labels = ["--labels", str(CONTAINERS / "labels-cp1251.csv")]
    fit = ["fit", str(CONTAINERS / "nominal-identifier.arff"), "-o", str(tmp_path), "--method=bimax"]
    for command in ([*fit, "--encoding=cp1251"], ["report", str(tmp_path), "--label-encoding=cp1251"]):
        result = CliRunner().invoke(main, [*command, *labels])
        assert result.exit_code == 0, result.output
        assert "Опухоль" in (tmp_path / "label_enrichment.tsv").read_text(encoding="utf-8")


def test_a_backed_sparse_anndata_is_read_like_its_file():
    path = CONTAINERS / "backed-sparse.h5ad"
    backed, expected = pytest.importorskip("anndata").read_h5ad(path, backed="r"), read_matrix(path).values.toarray()
    assert_array_equal(as_cells(backed).ones.toarray(), expected)
    assert_array_equal(as_cells(backed[[1, 4, 6], 1:]).ones.toarray(), expected[[1, 4, 6], 1:])
    assert_array_equal(Bimax().fit(backed).rows_, Bimax().fit(expected).rows_)


@pytest.mark.filterwarnings("ignore:.*names are not unique")
@pytest.mark.parametrize("fitted", ["file", "object", "unique object"])
@pytest.mark.parametrize("is_made_unique", [False, True])
def test_annotate_marks_every_repeat_of_a_name(fitted, is_made_unique):
    path = CONTAINERS / "repeated-gene.h5ad"
    adata, other = (pytest.importorskip("anndata").read_h5ad(path) for _ in range(2))
    for data, is_unique in ((adata, is_made_unique), (other, fitted == "unique object")):
        if is_unique:
            data.var_names_make_unique()
    model = Bimax().fit(read_matrix(path) if fitted == "file" else other)
    annotate(adata, model)
    assert model.columns_.any(axis=0).all()
    assert_array_equal(adata.varm["bisslb"].to_numpy().T, model.columns_)


def test_annotate_finds_genes_that_were_named_from_var():
    path = CONTAINERS / "symbols-in-var.h5ad"
    adata = pytest.importorskip("anndata").read_h5ad(path)
    model = Bimax().fit(read_matrix(path, name_column="feature_name"))
    annotate(adata, model)
    assert_array_equal(adata.varm["bisslb"].to_numpy().T, model.columns_)
