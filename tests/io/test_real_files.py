"""Public files under BISSLB_DATA_DIR/formats, against pandas, SciPy or another file of the same data."""

import gzip

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from reading_helpers import both_ways, dense, ones_of

from bisslb import read_matrix


@pytest.fixture
def real(data_dir):
    def real(name):
        if not (path := data_dir / "formats" / name).exists():
            pytest.skip(f"needs formats/{name}")
        return path

    return real


def pairs_in(frame):
    return {(str(frame.index[i]), frame.columns[j]) for i, j in np.argwhere(frame.to_numpy() > 0)}


def fields(path, separator=None):
    return [line.split(separator) for line in path.read_text(encoding="utf-8").splitlines()]


def test_maf(real):
    path = real("tcga_laml.maf.gz")
    table = pd.read_table(path).query("Variant_Classification not in ('Silent', 'Intron', 'RNA', 'IGR')")
    table = table[~table.Variant_Classification.str.contains("Flank|UTR")]
    assert ones_of(read_matrix(path)) == set(zip(table.Tumor_Sample_Barcode, table.Hugo_Symbol, strict=True))


def test_10x_as_a_folder_and_as_h5(real):
    pytest.importorskip("h5py")
    folder, packed = read_matrix(real("tenx3")), read_matrix(real("filtered_feature_bc_matrix.h5"))
    assert_array_equal(dense(folder), scipy.io.mmread(real("tenx3/matrix.mtx.gz")).toarray() > 0)
    assert ones_of(folder) == ones_of(packed)


def test_biom_in_both_versions(real):
    pytest.importorskip("biom")
    old, new = (read_matrix(real(f"rich_sparse_otu_table{end}.biom")) for end in ("", "_hdf5"))
    assert (old.shape, old.n_ones, ones_of(old)) == ((5, 6), 15, ones_of(new))


def test_qiime(real):
    path = real("GP_otu_table_rand_short.txt.gz")
    assert ones_of(read_matrix(path)) == pairs_in(pd.read_table(path, skiprows=1, index_col=0).iloc[:, :-1])


def test_mothur(real):
    path = real("esophagus.fn.shared.gz")
    with gzip.open(path) as file:
        table = pd.read_table(file, nrows=3, index_col=False).set_index("Group")
    assert ones_of(read_matrix(path)) == pairs_in(table.filter(regex="^Otu"))


def test_sets(real):
    path = real("h.all.v7.0.symbols.gmt")
    assert ones_of(read_matrix(path)) == {(name, gene) for name, _, *genes in fields(path, "\t") for gene in genes}
    path = real("groceries.csv")
    baskets = {(f"row{at}", item.strip()) for at, items in enumerate(fields(path, ","), 1) for item in items}
    assert ones_of(read_matrix(path, "sets")) == baskets


@pytest.mark.parametrize(("name", "columns"), [("biogrid-pombe-small", [7, 8]), ("string_interactions.tsv", [0, 1])])
def test_interaction_tables(real, name, columns):
    edges = list(pd.read_table(real(name), usecols=columns).itertuples(index=False, name=None))
    assert ones_of(read_matrix(real(name))) == both_ways(edges)


def test_sif(real):
    path = real("galFiltered.sif")
    assert ones_of(read_matrix(path)) == both_ways([(line[0], other) for line in fields(path) for other in line[2:]])


def test_konect(real):
    path = real("out.moreno_crime_crime")
    assert ones_of(read_matrix(path)) == {tuple(line[:2]) for line in fields(path) if line[0] != "%"}


def test_roary(real):
    path = real("gene_presence_absence.csv")
    with pytest.warns(UserWarning, match="no zeros"):
        assert ones_of(read_matrix(path)) == pairs_in(pd.read_csv(path, index_col=0).iloc[:, 13:].notna())


def test_arff(real):
    path = real("supermarket.arff")
    assert_array_equal(dense(read_matrix(path)), np.equal([row for row in fields(path, ",") if len(row) == 5], "t"))


def test_the_maize_panel_as_letters_and_as_dosages(real):
    """The dosages are imputed, which changes the most frequent homozygote of four SNPs."""
    letters, dosages = (read_matrix(real(f"mdp_{name}.txt.gz")) for name in ("genotype_test.hmp", "numeric"))
    assert (letters.row_names, letters.column_names) == (dosages.row_names, dosages.column_names)
    differs = (letters.values != dosages.values) & ~np.isnan(letters.values)
    assert differs.any(axis=0).sum() == 4
