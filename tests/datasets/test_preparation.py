import csv
import hashlib
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from bisslb import InputError
from bisslb.datasets import account
from bisslb.study.cases.hapmap import prepare as hapmap
from bisslb.study.cases.hapmap import synthetic
from bisslb.study.cases.ppi.prepare import prepare_dip
from bisslb.study.cases.ppi.synthetic import write_interactions
from bisslb.study.plan import release24


@pytest.fixture(scope="module")
def sources():
    with (Path(__file__).parents[2] / "resources" / "sources.tsv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def test_hapmap_by_hand(tmp_path):
    (tmp_path / "raw.csv").write_text(
        "Ethnicity,Subject,rs1,rs2,rs3,rs4\nCEU,a,GG,TT,AA,NN\nCEU,b,GG,CC,AA,CC\nYRI,c,AA,CT,NA,CC\nJPT,d,AG,NN,AG,CT\n"
        "CHB,e,NN,CT,AA,CC\n"
    )
    matrix, ancestry = hapmap.prepare_hapmap(tmp_path / "raw.csv")
    assert_array_equal(matrix.values.T, [[0, 0, 1, 1, np.nan], [1, 0, 1, np.nan, 1], [np.nan, 0, 0, 1, 0]])
    assert (matrix.row_names, matrix.column_names) == (list("abcde"), ["rs1", "rs2", "rs4"])
    assert ancestry == ["CEU", "CEU", "YRI", "ASN", "ASN"]
    assert "5 × 3, with 6 ones and 3 missing" in account(matrix)
    assert "| SNPs without a call in at least one of CEU, YRI, ASN | 1 |" in account(matrix)


def test_release_24_files_give_the_matrix_of_the_same_calls_in_a_table(tmp_path):
    synthetic.write_genotypes(tmp_path / "raw.csv", 3)
    paths = synthetic.write_release24(tmp_path, 3, chromosomes=[1, 2, "X"])
    table = hapmap.prepare_hapmap(tmp_path / "raw.csv")
    bulk = hapmap.prepare_release24(paths[::-1], tmp_path / "locations.csv")
    assert_array_equal(bulk.matrix.values, table.matrix.values)
    assert (bulk.matrix.row_names, bulk.matrix.column_names) == (table.matrix.row_names, table.matrix.column_names)
    assert Counter(bulk.ancestry) == {"CEU": 30, "YRI": 30, "ASN": 30}
    assert list(bulk.matrix.dropped.values()) == [9, 3, 10]
    (tmp_path / "other.csv").write_text("rs1\n")
    with pytest.raises(InputError, match="none of its 1 rsIDs"):
        hapmap.prepare_release24(paths, tmp_path / "other.csv")


def test_synthetic_ancestries_differ(tmp_path):
    synthetic.write_genotypes(tmp_path / "raw.csv", 0)
    matrix, ancestry = hapmap.prepare_hapmap(tmp_path / "raw.csv")
    values = np.nan_to_num(matrix.values)
    centres = pd.DataFrame(values).groupby(ancestry).mean()
    nearest = np.linalg.norm(values[:, None] - centres.to_numpy(), axis=2).argmin(axis=1)
    assert list(centres.index[nearest]) == ancestry


@pytest.mark.parametrize("write", [synthetic.write_genotypes, write_interactions])
def test_synthetic_files_depend_on_the_seed_alone(tmp_path, write):
    for name, seed in zip("abc", [1, 1, 2], strict=True):
        write(tmp_path / name, seed)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() != (tmp_path / "c").read_bytes()


def test_each_dip_option_bears_on_the_synthetic_file(tmp_path):
    path = tmp_path / "dip.txt"
    write_interactions(path, 0)
    whole = prepare_dip(path)
    assert (whole.values != whole.values.T).nnz == 0
    assert whole.values.diagonal().any()
    assert not prepare_dip(path, self_interactions=False).values.diagonal().any()
    assert set(prepare_dip(path, isoforms=False).row_names) == {name.split("-")[0] for name in whole.row_names}
    assert set(prepare_dip(path, taxa=[9606]).row_names) < set(whole.row_names)
    assert prepare_dip(path, taxa=[]).row_names == whole.row_names


def test_sources_list_every_release_24_file(sources):
    for chromosome in release24.RELEASE24_CHROMOSOMES:
        for population in release24.RELEASE24_POPULATIONS:
            name = release24.release24_name(chromosome, population)
            assert sources[name]["url"].endswith(f"/{name}")


def test_the_real_files_have_the_listed_checksums(data_dir, sources):
    for name in ("Hsapi20140703.txt", "RawSNPMatrix.csv"):
        assert hashlib.sha256((data_dir / name).read_bytes()).hexdigest() == sources[name]["sha256"]


def test_real_hapmap_equals_the_published_coding(data_dir):
    matrix, ancestry = hapmap.prepare_hapmap(data_dir / "RawSNPMatrix.csv")
    published = pd.read_csv(data_dir / "SNPBinaryMatrix.csv", index_col=0)
    assert_array_equal(matrix.values, published)
    assert matrix.column_names == list(published.columns)
    assert [group + name for group, name in zip(ancestry, matrix.row_names, strict=True)] == list(published.index)
    assert (matrix.shape, matrix.n_ones, matrix.n_missing) == ((269, 1322), 133_997, 1877)


def test_real_dip_is_the_papers_matrix(data_dir):
    matrix = prepare_dip(data_dir / "Hsapi20140703.txt")
    assert (matrix.shape, matrix.n_ones, matrix.values.diagonal().sum()) == ((3851, 3851), 11_259, 421)
    assert matrix.dropped["records with a partner that has no UniProtKB accession"] == 6247 - 5863
