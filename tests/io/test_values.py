"""With ``kinds``, a file's values are kept."""

import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io
from click.testing import CliRunner
from genotype_files import DOSAGE_WRITERS, LETTER_WRITERS, Panel
from numpy.testing import assert_array_equal
from reading_helpers import CASES, dense, text_of
from scipy import sparse

from bisslb import InputError, read_matrix
from bisslb.cli import main
from bisslb.coding import kinds_by_column, one_hot_columns
from bisslb.storage import _decode, _encode

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
NAN = np.nan
PEOPLE = pd.DataFrame(
    {
        "town": ["Oslo", "Bonn", "Oslo", None, "Bonn", "Oslo"],
        "sex": list("FFMFMM"),
        "mass": [61.3, 70.1, NAN, 58.25, 90.0, -1e-3],
        "ill": ["yes", "no", "no", "yes", "no", None],
        "pain": ["none", "mild", "none", "no", "mild", "none"],
        "year": [20240101, 20240102] * 3,  # which float32 cannot tell apart
    },
    pd.Index([f"p{at}" for at in range(6)], name="id"),
)
KINDS = ["categorical", "categorical", "continuous", "binary", "categorical", "categorical"]
LEVELS = {"town": ["Bonn", "Oslo"], "sex": ["F", "M"], "pain": ["mild", "no", "none"], "year": ["20240101", "20240102"]}
CODED = np.column_stack(
    [[1, 0, 1, NAN, 0, 1], [0, 0, 1, 0, 1, 1], PEOPLE["mass"], [1, 0, 0, 1, 0, NAN], [2, 0, 2, 1, 0, 2], [0, 1] * 3]
)
COUNTS = np.random.default_rng(0).negative_binomial(1, 0.02, (15, 12)) * (np.arange(180).reshape(15, 12) % 7 > 1)


@pytest.mark.parametrize("container", ["csv", "semicolons", "turned", "xlsx", "parquet"])
def test_a_mixed_table(tmp_path, container):
    path = tmp_path / f"people.{container}"
    if container == "parquet":
        pytest.importorskip("pyarrow")
    {
        "csv": PEOPLE.to_csv,
        "semicolons": lambda path: PEOPLE.to_csv(path, sep=";", decimal=","),
        "turned": PEOPLE.T.to_csv,
        "xlsx": PEOPLE.to_excel,
        "parquet": PEOPLE.to_parquet,
    }[container](path)
    matrix = read_matrix(path, kinds="auto", transpose=container == "turned")
    assert (matrix.row_names, matrix.column_names) == (list(PEOPLE.index), list(PEOPLE))
    assert (matrix.kinds, matrix.categories) == (KINDS, LEVELS)
    assert_array_equal(matrix.values, CODED)
    assert "1 column as continuous ('mass')" in matrix.notes[-1]


def test_a_first_column_that_repeats_is_a_category(write):
    matrix = read_matrix(write(PEOPLE.fillna({"town": "Bonn"}).to_csv(index=False)), kinds="auto")
    assert (matrix.column_names, matrix.kinds) == (list(PEOPLE), KINDS)


def test_three_columns_are_a_table_unless_they_list_pairs(write):
    assert read_matrix(write(PEOPLE[["sex", "mass"]].to_csv()), kinds="auto").column_names == ["sex", "mass"]
    ages = "age,sex,mass\n" + "".join(f"{30 + at // 2},{'FM'[at % 2]},6{at}.5\n" for at in range(8))
    assert read_matrix(write(ages), kinds="auto").column_names == ["age", "sex", "mass"]


def test_the_entries_of_a_sparse_array_add_up(tmp_path):
    sparse.save_npz(tmp_path / "x.npz", sparse.coo_array(([0.5, 1.25, -2], ([0, 0, 1], [0, 0, 1]))))
    assert_array_equal(dense(read_matrix(tmp_path / "x.npz", kinds="continuous")), [[1.75, 0], [0, -2]])


def test_a_level_may_first_appear_late(write):
    rows = [[f"r{at}", "F" if at < 300 else "M", at / 7, at % 2] for at in range(310)]
    assert read_matrix(write(text_of([["id", "sex", "x", "y"], *rows])), kinds="auto").categories == {"sex": ["F", "M"]}


@pytest.mark.parametrize(
    "kinds",
    [
        {"ill": "categorical", "year": "count"},
        {3: "categorical", 5: "count"},
        "ill=categorical, year=count",
        ["i?l=categorical", "7=count"],
        "categorical,mass=continuous,year=count",
        "town,sex,ill=categorical,YEAR=count",
        ["auto", "auto", "continuous", "categorical", "auto", "count"],
    ],
)
def test_ways_to_give_kinds(write, kinds):
    matrix = read_matrix(write(PEOPLE.to_csv()), kinds=kinds)
    assert matrix.kinds == ["categorical", "categorical", "continuous", "categorical", "categorical", "count"]
    assert matrix.categories["ill"] == ["no", "yes"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kinds": "counts"}, "must be one of binary, count"),
        ({"kinds": "weight=count"}, "asks for a column 'weight'"),
        ({"kinds": "id=count", "name_column": "id"}, "those of the matrix are 'town'"),
        ({"kinds": ["count", "count"]}, "lists 2 kinds for the 6 columns"),
        ({"kinds": "auto", "threshold": 0}, "--threshold .* makes them 0 and 1"),
        ({"kinds": "auto", "one_hot": "sex"}, "--one-hot .* makes them 0 and 1"),
        ({"kinds": "sex=count"}, r"line 4, column 3 .*'sex' has the text 'M' but its kind is count"),
        ({}, "--kinds auto"),
    ],
)
def test_options_that_do_not_fit(write, options, cause):
    with pytest.raises(InputError, match=cause):
        read_matrix(write(PEOPLE.to_csv()), **options)


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        ("count", "-3", "whole number.*--missing -3"),
        ("count", "1.5", "whole number.*=continuous"),
        ("dosage", "4", "between 0 and 2"),
        ("dosage", "9", "failed call, set --missing 9"),
        ("binary", "2", "holds 0 and 1"),
        ("auto", "-inf", "infinite"),
        ("auto", "1e300", "infinite"),
        ("continuous", "n.d.", "the text 'n.d.'.*--missing n.d."),
    ],
)
def test_a_cell_that_its_kind_cannot_hold(write, kind, cell, cause, transpose):
    path = write(f"id,a,b,c\nr,0,1,1\ns,1,0,{cell}\nt,1,1,0\n")
    with pytest.raises(InputError, match=rf"input, line 3, column 4 .*column '{'s' if transpose else 'c'}'.*{cause}"):
        read_matrix(path, kinds=kind, transpose=transpose)


def test_identifiers(write):
    table = pd.DataFrame({"x": np.arange(30) / 7, "y": [0, 1] * 15, "BookID": np.arange(30) // 3, "z": [2.5, 1] * 15})
    path = write(table.to_csv())
    assert read_matrix(path, kinds="auto").column_names == ["x", "y", "z"]
    assert len(read_matrix(path, kinds="BookID=categorical").categories["BookID"]) == 10
    path = write(table.assign(tag=[f"t{at}" for at in range(30)]).to_csv())
    with pytest.raises(InputError, match=r"input: column 'tag'.*identifier.*--name-column"):
        read_matrix(path, kinds="auto")
    assert read_matrix(path, kinds="auto", name_column="tag").row_names[0] == "t0"


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        (["1", "2", "1", "3+"], r"read as categories.*'3\+' among its numbers"),
        (["male", "Male", "female", "male"], "both 'Male' and 'male'"),
        (["1.200", "350", "12.001", "0"], "--decimal ,"),
    ],
)
def test_cells_that_may_mean_something_else(write, cells, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read_matrix(write(text_of([["id", "a", "b"], *zip("pqrs", "0101", cells, strict=True)], ";")), kinds="auto")


def write_h5ad(path, counts):
    anndata = pytest.importorskip("anndata")
    with anndata.settings.override(allow_write_nullable_strings=True):
        anndata.AnnData(counts).write_h5ad(path)


@pytest.mark.parametrize("form", ["npy", "npz", "mtx", "mat", "h5ad", "biom", "mothur", "long"])
def test_counts_from_every_container(tmp_path, form):
    path, stored = tmp_path / f"counts.{form}", sparse.csr_array(COUNTS)
    rows, columns = [f"s{at}" for at in range(15)], [f"g{at}" for at in range(12)]
    shared = [["label", "Group", "numOtus", *columns], *([1, rows[at], 12, *row] for at, row in enumerate(COUNTS))]
    long = [["site", "gene", "count"], *([rows[i], columns[j], count] for (i, j), count in np.ndenumerate(COUNTS))]
    {
        "npy": lambda: np.save(path, COUNTS),
        "npz": lambda: sparse.save_npz(path, stored),
        "mtx": lambda: scipy.io.mmwrite(path, stored),
        "mat": lambda: scipy.io.savemat(path, {"counts": stored}),
        "h5ad": lambda: write_h5ad(path, sparse.csr_matrix(stored)),
        "biom": lambda: path.write_text(pytest.importorskip("biom").Table(COUNTS, rows, columns).to_json("a test")),
        "mothur": lambda: path.write_text(text_of(shared)),
        "long": lambda: path.write_text(text_of(long)),
    }[form]()
    matrix = read_matrix(path, kinds="auto", transpose=True, min_column_ones=9)
    assert_array_equal(dense(matrix), COUNTS[(COUNTS > 0).sum(axis=1) >= 9].T)
    assert (set(matrix.kinds), len(matrix.kinds)) == ({"count"}, matrix.shape[1])
    assert matrix.n_ones == np.count_nonzero(dense(matrix))
    assert sparse.issparse(matrix.values) == (form != "npy")


def test_a_format_of_counts_needs_no_guess():
    assert set(read_matrix(CASES / "tenx", kinds="auto").kinds) == {"count"}


@pytest.mark.parametrize("data", ["1,b,t\n2,a,f\n1,?,f\n" * 3, "{0 1,1 b}\n{0 2,2 f}\n{0 1,1 ?,2 f}\n" * 3])
def test_arff_keeps_its_declared_types(write, data):
    top = "@relation r\n@attribute n real\n@attribute c {a,b,c}\n@attribute m {t,f}\n@data\n"
    matrix = read_matrix(write(top + data), kinds="auto")
    assert (matrix.kinds, matrix.categories) == (["continuous", "categorical", "binary"], {"c": ["a", "b"]})
    assert_array_equal(dense(matrix), [[1, 1, 1], [2, 0, 0], [1, NAN, 0]] * 3)
    assert sparse.issparse(matrix.values) == data.startswith("{")


@pytest.mark.parametrize(
    ("again", "options", "merged"),
    [
        ("4", {"kinds": "count"}, 7),
        ("4", {"kinds": "auto"}, 7),
        ("4", {"kinds": "continuous"}, 3.5),
        ("4.5", {"kinds": "auto"}, 3.75),
        ("NA", {"kinds": "continuous"}, 3),
        ("4", {"kinds": "count", "values_from": "none"}, 2),
        ("4", {"kinds": "auto", "values_from": "none"}, 1),
    ],
)
def test_a_pair_that_is_listed_again(write, again, options, merged):
    path = write(f"user,item,value\nu,a,3\nu,b,0\nv,a,5\nv,b,2\nu,a,{again}\n")
    with warnings.catch_warnings(action="ignore" if merged == 1 else "error"):  # it then has no zeros
        matrix = read_matrix(path, **options)
        again = read_matrix(path, coding=matrix.coding, values_from=options.get("values_from"))
    assert matrix.values[0, 0] == again.values[0, 0] == merged


def test_a_pair_has_one_category(write):
    with pytest.raises(InputError, match="'u' and 'a': the pair is listed with different values"):
        read_matrix(write("user,item,value\nu,a,3\nu,b,0\nv,a,5\nu,a,4\n"), kinds="categorical")


def test_a_link_listed_both_ways_keeps_its_weight(write):
    matrix = read_matrix(write("source,target,weight\na,b,3\nb,a,3\na,c,2\nc,c,5\n"), kinds="count")
    assert_array_equal(dense(matrix), [[0, 3, 2], [3, 0, 0], [2, 0, 5]])


def test_a_measurement_that_is_not_listed(write):
    with pytest.warns(UserWarning, match=r"1 pair\(s\) .* are not listed, and were read as 0"):
        read_matrix(write("patient,test,value\np,a,3.5\np,b,0\nq,a,1.5\n"), kinds="continuous")


@pytest.mark.parametrize("format", LETTER_WRITERS | DOSAGE_WRITERS)
def test_genotypes_are_dosages_and_new_ones_count_the_same_allele(tmp_path, format):
    calls = [["AA", "AA", "AG", "NN", "GG"], ["TT", "TT", "CC", "TT", "CC"], ["CC", "CC", "CC", "AC", "AA"]]
    panel = Panel([f"S{at}" for at in range(5)], ["rs1", "rs2", "rs3"], [("A", "G"), ("C", "T"), ("A", "C")], calls)
    write = (LETTER_WRITERS | DOSAGE_WRITERS)[format]
    fitted = read_matrix(write(tmp_path / "fit", panel), kinds="auto")
    assert fitted.kinds == ["dosage"] * 3
    expected = np.array([[0, 0, 1, NAN, 2], [0, 0, 2, 0, 2], [0, 0, 0, 1, 2]])
    if "counted_allele" in fitted.column_details:
        assert fitted.column_details["counted_allele"][0] == "G"
    else:  # a file without alleles keeps its numbers, which count the second
        expected[1:] = 2 - expected[1:]
    assert_array_equal(fitted.values.T, expected)
    assert_array_equal(
        read_matrix(write(tmp_path / "new", panel.of([4])), coding=fitted.coding).values.T, expected[:, 4:]
    )


def test_genotypes_as_binary_follow_the_usual_rule():
    matrix = read_matrix(CASES / "spaced.ped", kinds="binary")
    assert_array_equal(matrix.values, read_matrix(CASES / "spaced.ped").values)
    assert_array_equal(read_matrix(CASES / "spaced.ped", coding=matrix.coding).values, matrix.values)


def test_a_new_file_gets_the_fitted_kinds_and_codes(write):
    arrays = {}
    coding = _decode(_encode(read_matrix(write(PEOPLE.to_csv()), kinds="auto").coding, "coding_", arrays), arrays)
    assert kinds_by_column(coding) == dict(zip(PEOPLE, KINDS, strict=True))
    for at in range(6):
        for index in (True, False)[: 1 + (at != 3)]:
            new = read_matrix(write(PEOPLE[at : at + 1].to_csv(index=index)), coding=coding)
            assert (new.kinds, new.categories) == (KINDS, LEVELS)
            assert_array_equal(new.values, CODED[at : at + 1])
    with pytest.warns(UserWarning, match="'town' has categories that the fitted file lacked.*missing: 'Rome'"):
        new = read_matrix(write(PEOPLE.replace("Bonn", "Rome").to_csv()), coding=coding)
    assert_array_equal(new.values[:, 0], [1, NAN, 1, NAN, NAN, 1])


def test_the_users_way_of_reading_wins_over_the_fitted(write):
    path = write(pd.DataFrame(COUNTS).add_prefix("g").to_csv())
    with pytest.warns(UserWarning, match="although the fitted file had --kinds"):
        assert not read_matrix(path, threshold=9, coding=read_matrix(path, kinds="auto").coding).kinds
    with pytest.warns(UserWarning, match="although the fitted file was read as 0 and 1"):
        assert_array_equal(read_matrix(path, kinds="auto", coding=read_matrix(path, threshold=9).coding).values, COUNTS)


@pytest.mark.parametrize(("ending", "options"), [("csv", {"threshold": 0}), ("mat", {})])
def test_deep_counts_that_become_ones_are_offered_kinds(tmp_path, ending, options):
    path, deep = tmp_path / f"deep.{ending}", np.random.default_rng(0).poisson(3, (30, 20))
    scipy.io.savemat(path, {"x": deep}) if ending == "mat" else pd.DataFrame(deep).add_prefix("g").to_csv(path)
    with pytest.warns(UserWarning, match=r"9\d\.\d% of the cells became ones.*--kinds auto"):
        read_matrix(path, **options)


@pytest.mark.parametrize(("name", "code"), [("g.lfmm", 9), ("g.lfmm", 3), ("g.txt", -9), ("g.txt", -1), ("g.geno", 9)])
def test_a_number_for_a_failed_call(tmp_path, name, code):
    rng, path, is_grid = np.random.default_rng(0), tmp_path / name, name != "g.geno"
    calls = np.where(rng.random((30, 40)) < 0.05, code, rng.binomial(2, rng.uniform(0.1, 0.9, 40), (30, 40)))
    np.savetxt(path, calls, fmt="%d", delimiter=" " * is_grid)
    advice = f"failed call.*--missing {code} .*{'--format genotypes.*' * is_grid}--kinds dosage"
    with pytest.raises(InputError, match=advice):
        read_matrix(path)
    with pytest.warns(UserWarning, match=advice):
        read_matrix(path, threshold=0)
    for options in [{"kinds": "dosage"}, {"kinds": "auto"}, {"format": "genotypes"}][: 2 + is_grid]:
        with pytest.raises(InputError, match=f"failed call.*--missing {code}"):
            read_matrix(path, **options)
        assert_array_equal(np.isnan(read_matrix(path, missing=code, **options).values), calls == code)


def test_the_columns_of_one_variable(write):
    path = write("id,a,n,a,a=b\nr,x,1,x,u\ns,y,0,z,v\nt,x,1,z,v\nu,w,0,x,u\nv,y,0,x,u\n")
    matrix = read_matrix(path, one_hot=["2", "4", "5"], min_column_ones=2)
    assert matrix.column_names == ["a=x", "a=y", "n", "a=x#2", "a=z", "a=b=u", "a=b=v"]
    assert one_hot_columns(matrix.column_names, matrix.coding) == {"a": [0, 1], "a#2": [3, 4], "a=b": [5, 6]}


def test_inspect_shows_the_kinds(write):
    flags = ["--kinds", "year=count,mass=continuous", "--kinds", "ill=binary"]
    printed = CliRunner().invoke(main, ["inspect", str(write(PEOPLE.to_csv())), *flags]).output
    assert "kind:    categorical (3): town, sex, pain\n" in printed
    assert "kind:    count (1): year\n" in printed
    assert "levels:  town: Bonn, Oslo\n" in printed


@pytest.mark.parametrize(
    ("name", "options", "kinds"),
    [
        ("penguins/penguins.csv", {"label_column": "species"}, {"continuous": 4, "categorical": 3}),
        ("authors/analcatdata_authorship.arff", {"label_column": "Author"}, {"count": 69}),
        ("heart_disease/heart.c.arff", {"label_column": "num"}, {"continuous": 6, "categorical": 5, "binary": 2}),
        ("rna_mixtures/RNAmix_celseq2.count.csv.gz", {"transpose": True}, {"count": 14804}),
        ("formats/mdp_numeric.txt.gz", {}, {"dosage": 3093}),
    ],
)
def test_public_files(data_dir, name, options, kinds):
    if not (data_dir / name).exists():
        pytest.skip(f"needs {name}")
    assert pd.Series(read_matrix(data_dir / name, kinds="auto", **options).kinds).value_counts().to_dict() == kinds
