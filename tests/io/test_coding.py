"""A new file, read by a fitted file's coding, gives the rows that it would have had in that file."""

import warnings
from functools import partial
from itertools import product

import numpy as np
import pytest
from genotype_files import DOSAGE_WRITERS, LETTER_WRITERS, Panel, vcf
from numpy.testing import assert_array_equal
from reading_helpers import dense, text_of

from bisslb import InputError, read_matrix
from bisslb.coding import depends_on_file, differently_coded
from bisslb.io.parts import read_with_columns
from bisslb.storage import _decode, _encode

NAN = np.nan
WRITERS = LETTER_WRITERS | DOSAGE_WRITERS
SUBSETS = [range(6), range(6, 9), *([at] for at in range(9))]


@pytest.fixture(scope="module")
def panel():
    """Six samples, two that mostly have the other homozygote, and one whose dosages are all 0 or 1."""
    rng = np.random.default_rng(1)
    alleles = [tuple(rng.choice(list("ACGT"), 2, replace=False)) for _ in range(60)]
    calls = []
    for a, b in alleles:
        usual, other = [a + a, b + b][:: rng.choice([1, -1])]
        draw = partial(rng.choice, [usual, other, a + b, "NN"])
        first, second = draw(6, p=[0.8, 0, 0.1, 0.1]), draw(2, p=[0, 0.6, 0.2, 0.2])
        calls.append([*first, *second, rng.choice([a + a, a + b])])
    return Panel([f"S{at}" for at in range(9)], [f"m{at}" for at in range(60)], alleles, calls)


def quietly(path, **options):
    """Any warning fails, but for that about a matrix without zeros."""
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*no zeros")
        return read_matrix(path, **options)


def stored(coding):
    arrays = {}
    return _decode(_encode(coding, "coding_", arrays), arrays)


def fit_on(format, panel, folder, **options):
    path = WRITERS[format](folder / "fit", panel)
    if format in ("dosages", "dosages_turned"):
        options |= {"format": "genotypes", "transpose": format == "dosages_turned"}
    return read_matrix(path, **options)


PAIRS = [
    *((old, new, swap) for old, new in product(LETTER_WRITERS, repeat=2) for swap in (False, True)),
    *((old, new, False) for old, new in product(DOSAGE_WRITERS, repeat=2)),
]


@pytest.mark.parametrize(
    ("old", "new", "swap"),
    [(old, new, swap) for old, new, swap in PAIRS if "bcf" not in (old, new) or (old == new and swap)],  # BCF is slow
)
def test_some_samples_read_as_in_the_whole_file(tmp_path, panel, old, new, swap):
    whole = fit_on(old, panel, tmp_path)
    coding = stored(whole.coding)
    for samples in SUBSETS[1:3] if new == "bcf" else SUBSETS:
        part = quietly(WRITERS[new](tmp_path / "new", panel.of(samples, swap)), coding=coding)
        assert_array_equal(part.values, whole.values[samples])
        assert (part.row_names, part.column_names) == ([panel.samples[at] for at in samples], panel.snps)
        assert differently_coded(coding, part.coding, panel.snps) == []


@pytest.mark.parametrize("format", ["vcf", "hapmap", "ped", "raw", "letters", "gapit"])
def test_columns_that_a_file_codes_otherwise_on_its_own_are_known(tmp_path, panel, format):
    whole = fit_on(format, panel, tmp_path)
    own = read_matrix(WRITERS[format](tmp_path / "new", panel.of(range(6, 9), format != "gapit")))
    differs = (np.nan_to_num(own.values) != np.nan_to_num(whole.values[6:])).any(axis=0)
    known = np.isin(panel.snps, differently_coded(whole.coding, own.coding, panel.snps))
    has_homozygote = (own.values == 0).any(axis=0)
    assert depends_on_file(own.coding)
    assert 10 < differs.sum() < 50
    assert_array_equal(known[has_homozygote], differs[has_homozygote])


@pytest.mark.parametrize("format", ["vcf", "hapmap", "plink", "ped", "traw", "letters"])
def test_other_alleles_are_missing_unless_the_fit_left_the_snp_out(tmp_path, format):
    alleles = [("A", "G")] * 4
    calls = [["AA", "AG", "AA"]] * 3 + [["AA"] * 3]
    fitted = fit_on(
        format, Panel(list("xyz"), ["same", "flip", "third", "out"], alleles, calls), tmp_path, min_column_ones=1
    )
    calls = [["GG", "AA"], ["TT", "CT"], ["AA", "AT"], ["CT", "TT"], ["CC", "CT"]]
    new = Panel(["p", "q"], ["same", "flip", "third", "out", "extra"], ["AG", "CT", "AT", "CT", "CT"], calls)
    with pytest.warns(UserWarning, match=r"2 of 3 SNPs count as missing.*'C/T' here and had 'A/G'\): 'flip', 'third'$"):
        matrix = read_matrix(WRITERS[format](tmp_path / "new", new), coding=fitted.coding)
    assert_array_equal(matrix.values, [[1, NAN, NAN, 1, 0], [0, NAN, NAN, 0, 1]])


@pytest.mark.parametrize(
    "formats", [("gapit", "vcf"), ("hapmap", "gapit"), ("vcftools", "letters"), ("raw", "dosages")]
)
def test_dosages_against_letters_are_refused(tmp_path, panel, formats):
    coding = fit_on(formats[0], panel, tmp_path).coding
    with pytest.raises(InputError, match=r"new.*no SNP has the alleles.*dosages without alleles"):
        read_matrix(WRITERS[formats[1]](tmp_path / "new", panel.of([6])), coding=coding)


def test_other_snps_are_refused(tmp_path, panel):
    renamed = panel._replace(snps=[f"other{name}" for name in panel.snps])
    with pytest.raises(InputError, match="none of its SNPs, such as 'otherm0'"):
        read_matrix(vcf(tmp_path / "new", renamed), coding=fit_on("vcf", panel, tmp_path).coding)


def test_snps_stay_columns_if_they_were_in_the_fit(tmp_path, panel):
    whole = fit_on("dosages_turned", panel, tmp_path)
    for format in "dosages", "dosages_turned":
        part = quietly(WRITERS[format](tmp_path / "new", panel.of([7])), coding=whole.coding, transpose=True)
        assert_array_equal(part.values, whole.values[[7]])
    assert fit_on("vcf", panel, tmp_path, transpose=True).coding == {}


def test_one_numbered_sample_with_a_batch(write):
    coding = read_matrix(write("id,m1,m2\n101,2,0\n102,2,1\n103,0,0\n104,2,0\n"), "genotypes").coding
    matrix = read_with_columns(write("id,site,m1,m2\n1,N,0,1\n"), {}, ["site"], "batch_column", coding=coding)
    assert (matrix.row_names, matrix.values.tolist(), matrix.set_aside) == (["1"], [[1, 1]], {"site": (0, ["N"])})
    with pytest.warns(UserWarning, match="the fitted file held genotypes"):
        assert read_matrix(write("id,m1,m2\nx,0,1\n"), "table", coding=coding).values.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (["x,5,-4,0", "y,1,0,3", "z,1,1,0"], {"threshold": 2, "absolute": True}),
        (["x,5,-9,0", "y,,0,3"], {"threshold": 2, "missing": "-9", "blank": "zero"}),
        (["x,del,,NA", "y,NA,amp,snv", "z,,,snv"], {"filled": True}),
        (["x,del,NA,NA", "y,del,amp,snv", "z,0k,NA,snv"], {"filled": True}),
        (["x,red,4,1", "y,blue,2,0", "z,NA,4,1"], {"one_hot": "a,b"}),
        (["x,red,4,on", "y,blue,2,off", "z,red,,on"], {"one_hot": "*"}),
    ],
)
@pytest.mark.parametrize("repeats_options", [False, True])
def test_one_row_of_a_table_reads_as_in_the_whole(write, rows, options, repeats_options):
    whole = read_matrix(write("\n".join(["id,a,b,c", *rows])), **options)
    for at, row in enumerate(rows):
        with warnings.catch_warnings(record=True, action="always") as doubts:
            part = read_matrix(
                write(f"id,a,b,c\n{row}\n"), coding=stored(whole.coding), **options if repeats_options else {}
            )
        assert_array_equal(part.values, whole.values[[at]])
        assert (part.row_names, part.column_names) == ([row[0]], whole.column_names)
        assert not any("fitted" in str(doubt.message) for doubt in doubts)


@pytest.mark.parametrize(
    ("options", "expected"),
    [({"threshold": 4}, [1, 0, 0]), ({"absolute": False}, [1, 0, 0]), ({"filled": True}, [1, 1, 0])],
)
def test_an_option_that_is_given_wins(write, options, expected):
    path = write("id,a,b,c\nx,5,-3,0\n")
    coding = read_matrix(path, threshold=2, absolute=True).coding
    with pytest.warns(UserWarning, match="although the fitted file had"):
        matrix = read_matrix(path, coding=coding, **options)
    assert matrix.values.tolist() == [expected]
    assert differently_coded(coding, matrix.coding, ["a"]) == []


def test_another_cut_changes_every_column(write):
    path = write("#OTU ID\ta\tb\tc\nx\t5\t1\t0\ny\t0\t3\t1\n")
    presence, above_0, above_2 = (read_matrix(path, threshold=cut).coding for cut in (None, 0, 2))
    assert differently_coded(above_2, presence, ["a", "b"]) == ["a", "b"]
    assert differently_coded(above_0, presence, ["a", "b"]) == differently_coded(above_2, {}, ["a", "b"]) == []
    assert not depends_on_file(above_2)
    with pytest.warns(UserWarning, match="threshold=2.0.* does not apply to the format 'sets'"):
        assert dense(read_matrix(write("a,b\nb,c\n"), "sets", row_names=False, coding=above_2)).sum() == 4


def test_categories_that_are_new_absent_or_not_spread_out(write):
    arff = "@relation r\n@attribute legs {2,4,6}\n@attribute coat {fur,none}\n@attribute wild {0,1}\n@data\n"
    coding = read_matrix(write(arff + "2,none,1\n4,fur,0\n")).coding
    with pytest.warns(UserWarning, match="'legs' has categories that the fitted file lacked.*: '6'"):
        matrix = read_matrix(write("id,legs,wild\nx,6,1\ny,4.0,0\n"), coding=coding)
    assert (matrix.column_names, matrix.values.tolist()) == (["legs=2", "legs=4", "wild"], [[0, 0, 1], [0, 1, 0]])
    with pytest.warns(UserWarning, match="differs from that of the fitted file in 'wild'"):
        matrix = read_matrix(write("id,legs,wild\nx,2,1\n"), coding=coding, one_hot="legs,wild")
    assert matrix.column_names == ["legs=2", "legs=4", "wild=1"]


@pytest.mark.parametrize("transpose", [False, True])
def test_unnamed_columns_are_counted_before_the_filters(write, transpose):
    def read(cells, **options):
        return read_matrix(write(text_of(cells.T if transpose else cells)), transpose=transpose, **options)

    cells = np.eye(4, 6, dtype=int)
    fitted = read(cells, min_column_ones=1)
    assert (fitted.shape, fitted.coding) == ((4, 4), {"n_unnamed_columns": 6})
    assert read(cells[:2], coding=fitted.coding).shape == (2, 6)
    with pytest.raises(InputError, match="has 4 columns and the fitted file had 6"):
        read(cells[:, :4], coding=fitted.coding)


def test_a_plain_table_has_nothing_to_say(write):
    path = write("id,a,b\nx,1,0\ny,0,1\n")
    assert read_matrix(path).coding == read_matrix(path, coding={}).coding == {}
    with pytest.raises(InputError, match="coding must be"):
        read_matrix(path, coding="model.npz")


@pytest.mark.parametrize("name", ["mdp_numeric.txt.gz", "mdp_genotype_test.hmp.txt.gz"])
def test_a_few_maize_lines(data_dir, write, name):
    path = data_dir / "formats" / name
    if not path.exists():
        pytest.skip(f"needs {name}")
    whole, table = read_matrix(path), np.loadtxt(path, str, delimiter="\t", comments=None)
    few = table[:, np.r_[:11, 31:34]] if "hmp" in name else table[np.r_[0, 21:24]]
    assert_array_equal(quietly(write(text_of(few)), coding=whole.coding).values, whole.values[20:23])
