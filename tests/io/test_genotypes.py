import gzip
import struct
import sys
import zlib
from collections import Counter

import numpy as np
import pytest
from genotype_files import HAPMAP, as_bcf
from numpy.testing import assert_array_equal
from reading_helpers import text_of

from bisslb import InputError, read_matrix
from bisslb.errors import MissingDependencyError

NAN = np.nan
IUPAC = {"AG": "R", "CT": "Y", "CG": "S", "AT": "W", "GT": "K", "AC": "M"}


def hapmap_text(records):
    """Each record is (alleles, calls)."""
    samples = " ".join(f"S{at}" for at in range(len(records[0][1].split())))
    lines = [f"rs{at} {alleles} 1 {at} + NA NA NA NA NA QC+ {calls}" for at, (alleles, calls) in enumerate(records)]
    return "\n".join([f"{HAPMAP} {samples}", *lines]) + "\n"


def vcf_text(records):
    """Each record is (REF, ALT, FORMAT, calls)."""
    samples = " ".join(f"S{at}" for at in range(len(records[0][3].split())))
    lines = [
        f"1 {at + 1} rs{at} {ref} {alt} . . . {keys} {calls}" for at, (ref, alt, keys, calls) in enumerate(records)
    ]
    header = ["##fileformat=VCFv4.3", f"#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT {samples}"]
    return "\n".join(header + lines).replace(" ", "\t") + "\n"


def bgzip(data, block=200):
    blocks = []
    for piece in [*(data[at : at + block] for at in range(0, len(data), block)), b""]:
        packed = zlib.compress(piece, wbits=-15)
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(packed) + 25)
        blocks.append(head + packed + struct.pack("<II", zlib.crc32(piece), len(piece)))
    return b"".join(blocks)


def copies(snp, allele, unknown="NA"):
    return [unknown if call == "NN" else call.count(allele) for call in snp]


def write_plink(folder, alleles, calls):
    bed = bytearray(b"\x6c\x1b\x01")
    for (a, b), snp in zip(alleles, calls, strict=True):
        bits = [{a + a: 0, "NN": 1, b + b: 3}.get(call, 2) for call in snp]
        bed += bytes(sum(two << 2 * k for k, two in enumerate(bits[at : at + 4])) for at in range(0, len(bits), 4))
    (folder / "set.v1.bed").write_bytes(bed)
    (folder / "set.v1.bim").write_text("".join(f"1\trs{k}\t0\t{k + 1}\t{a}\t{b}\n" for k, (a, b) in enumerate(alleles)))
    (folder / "set.v1.fam").write_text("".join(f"F S{at} 0 0 0 -9\n" for at in range(len(calls[0]))))
    return folder / "set.v1.bed"


@pytest.fixture(scope="module")
def panel():
    """So few samples that ties, monomorphic SNPs and SNPs without a homozygote or a call are all common."""
    rng = np.random.default_rng(0)
    alleles = [sorted(rng.choice(list("ACGT"), 2, replace=False)) for _ in range(300)]
    calls = [rng.choice([a + a, a + b, b + b, "NN"], 5, p=rng.dirichlet([0.7] * 4)).tolist() for a, b in alleles]
    expected, n_ties = [], 0
    for snp in calls:
        counts = Counter(call for call in sorted(snp) if call[0] == call[1] != "N")
        n_ties += len(counts) == 2 and len(set(counts.values())) == 1
        wild = max(counts, key=counts.get, default=None)
        expected.append([NAN if call == "NN" else call != wild for call in snp])
    assert n_ties > 10
    return alleles, calls, np.array(expected).T


def check(matrix, expected, format):
    assert_array_equal(matrix.values, expected)
    assert matrix.format == format
    assert matrix.row_names == [f"S{at}" for at in range(len(expected))]
    assert matrix.column_names == [f"rs{at}" for at in range(len(expected[0]))]


@pytest.mark.parametrize("order", [1, -1])
class TestOneMatrixWhicheverAlleleIsTheReference:
    @pytest.mark.parametrize("spell", [str, str.lower, lambda call: IUPAC.get(call, call[0]), lambda call: call[::-1]])
    def test_hapmap(self, write, panel, order, spell):
        alleles, calls, expected = panel
        records = [
            ("/".join(pair[::order]), " ".join(map(spell, snp))) for pair, snp in zip(alleles, calls, strict=True)
        ]
        check(read_matrix(write(hapmap_text(records))), expected, "hapmap")

    @pytest.mark.parametrize("format", ["vcf", "bcf"])
    def test_vcf(self, write, panel, order, format):
        alleles, calls, expected = panel
        records = []
        for pair, snp in zip(alleles, calls, strict=True):
            ref, alt = pair[::order]
            number = {ref: "0", alt: "1", "N": "."}
            records.append((ref, alt, "GT", " ".join("/|"[order < 0].join(map(number.get, call)) for call in snp)))
        path = write(bgzip(vcf_text(records).encode()))
        check(read_matrix(as_bcf(path) if format == "bcf" else path), expected, format)

    def test_plink(self, tmp_path, panel, order):
        pytest.importorskip("bed_reader")
        alleles, calls, expected = panel
        check(read_matrix(write_plink(tmp_path, [pair[::order] for pair in alleles], calls)), expected, "plink")

    def test_genotype_table(self, write, panel, order):
        _, calls, expected = panel
        cells = [["id", *(f"S{at}" for at in range(5))], *([f"rs{at}", *snp] for at, snp in enumerate(calls))]
        rows = cells if order == 1 else zip(*cells, strict=True)
        check(read_matrix(write("\n".join(map(",".join, rows)))), expected, "genotypes")

    def test_ped_and_tped(self, write, panel, order):
        _, calls, expected = panel
        pairs = [[" ".join(call[::order]).replace("N", "0") for call in snp] for snp in calls]
        people = [["F", f"S{at}", 0, 0, 1, -9] for at in range(5)]
        snps = [[1, f"rs{at}", 0, at + 1] for at in range(len(calls))]
        write(text_of(snps), "a.map")
        write(text_of(people, " "), "a.tfam")
        ped = text_of(([*person, *(snp[at] for snp in pairs)] for at, person in enumerate(people)), " ")
        check(read_matrix(write(ped, "a.ped")), expected, "ped")
        tped = text_of([*snp, *row] for snp, row in zip(snps, pairs, strict=True))
        check(read_matrix(write(tped, "a.tped")), expected, "ped")

    def test_raw_and_traw(self, write, panel, order):
        alleles, calls, expected = panel
        snps = [(f"rs{at}", *pair[::order], copies(calls[at], pair[::order][0])) for at, pair in enumerate(alleles)]
        raw = [["FID IID PAT MAT SEX PHENOTYPE", *(f"{name}_{a}(/{b})" for name, a, b, _ in snps)]]
        raw += [[f"F S{at} 0 0 2 -9", *(snp[3][at] for snp in snps)] for at in range(5)]
        check(read_matrix(write(text_of(raw, " "))), expected, "genotypes")
        traw = [["CHR", "SNP", "(C)M", "POS", "COUNTED", "ALT", *(f"0_S{at}" for at in range(5))]]
        traw += [[1, name, 0, 7, a, b, *dosages] for name, a, b, dosages in snps]
        check(read_matrix(write(text_of(traw))), expected, "genotypes")


def test_dosages_without_alleles(write, panel):
    """A tie goes to the homozygote written as 0, so the files count the later allele."""
    alleles, calls, expected = panel
    names, samples = [f"rs{at}" for at in range(len(calls))], [f"S{at}" for at in range(5)]
    columns = [copies(snp, pair[1]) for pair, snp in zip(alleles, calls, strict=True)]
    gapit = text_of([["taxa", *names], *zip(samples, *columns, strict=True)])
    check(read_matrix(write(gapit)), expected, "genotypes")
    write("\n".join(names), "a.012.pos")
    write("\n".join(samples), "a.012.indv")
    vcftools = text_of(zip(range(5), *columns, strict=True)).replace("NA", "-1")
    check(read_matrix(write(vcftools, "a.012")), expected, "vcftools")


def test_a_broken_cyvcf2_is_not_blamed_on_the_file(write, tmp_path, monkeypatch):
    write("raise ValueError('numpy.dtype size changed')", "cyvcf2.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(MissingDependencyError, match=r"dtype size changed.*pip install cyvcf2"):
        read_matrix(write(b"BCF\x02\x02"))


def test_a_crash_of_cyvcf2_is_an_error(write, tmp_path, monkeypatch):
    write("import os, signal\nos.kill(os.getpid(), signal.SIGKILL)\n", "cyvcf2.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(InputError, match=r"cannot be read as BCF \(exit status -9\)"):
        read_matrix(write(b"BCF\x02\x02"))


def test_a_missing_bed_reader_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "bed_reader", None)
    with pytest.raises(MissingDependencyError, match="pip install bed-reader"):
        read_matrix(write_plink(tmp_path, ["AG"], [["AA"]]))


def test_unusual_hapmap_calls(write):
    cases = [
        ("A/G", "AN NG GG A", [NAN, NAN, 1, 0]),
        ("A/G", "-- 00 ?? NA", [NAN] * 4),
        ("A/C/T", "CC CC TT AT", [0, 0, 1, 1]),
        ("A/G", "AG AG AG NN", [1, 1, 1, NAN]),
        ("+/-", "++ -- +- NN", [1, 0, 1, NAN]),
        ("+/-", "+ - 0 N", [1, 0, 1, NAN]),
        ("D/I", "II DD DI I", [0, 1, 1, 0]),
        ("A/G", "A/G G/G G|G V", [1, 0, 0, NAN]),
    ]
    text = "# a dump\n#\n" + hapmap_text([case[:2] for case in cases])
    check(read_matrix(write(text)), np.transpose([case[2] for case in cases]), "hapmap")


def test_unusual_vcf_calls(write, capfd):
    cases = [
        ("A", "G", "GT", "0/. ./1 .|. 1/1", [NAN, NAN, NAN, 0]),
        ("A", "G", "GT", "1 1 0/0 .", [0, 0, 1, NAN]),
        ("A", "G", "GT", "1 0 0 1", [1, 0, 0, 1]),
        ("A", "G", "GT", "0|1 1|0 1|1 1/1", [1, 1, 0, 0]),
        ("T", "G,C", "GT", "0/0 1/1 2/2 1/2", [1, 1, 0, 1]),
        ("AT", "A", "GT", "0/0 1/1 0/1 ./.", [1, 0, 1, NAN]),
        ("A", "G", "GT", "0/0/0 0/0/1 0/0/. 0/0", [0, 1, NAN, 0]),
        ("A", ".", "GT:DP", "0/0:3 0/0 ./.:0 .", [0, 0, NAN, NAN]),
        ("A", "G", "DP:GT", "3:0/1 3:1/1 0 .", [1, 0, NAN, NAN]),
        ("A", "G", "GT", ". . . .", [NAN] * 4),
        ("A", "G", "GT", "1/1 1/1 1/1 1/1", [0] * 4),
    ]
    text = vcf_text([case[:4] for case in cases] + [("A", "G", "DP", "1 2 3 4")])
    matrix = read_matrix(write(text.replace("\n", "\r\n").encode("utf-8-sig")))
    check(matrix, np.transpose([case[4] for case in cases]), "vcf")
    assert matrix.dropped == {"records without genotypes (GT)": 1}
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("calls", "message"), [("0/0 x/y", "not of the form"), ("0/0 0/2", "allele 2"), ("0/0", "10 fields")]
)
def test_a_bad_vcf_record_gives_one_line_and_no_noise(write, capfd, calls, message):
    good = ("A", "G", "GT", "0/0 0/1")
    with pytest.raises(InputError, match=f"input, line 4: .*{message}") as caught:
        read_matrix(write(vcf_text([good, ("A", "G", "GT", calls), *[good] * 5000])))
    assert "\n" not in str(caught.value)
    assert capfd.readouterr() == ("", "")


def test_plink_sets_that_are_packed_or_broken(tmp_path, write):
    pytest.importorskip("bed_reader")
    bed = write_plink(tmp_path, ["AG", "CT"], [["AA", "AG"], ["NN", "TT"]])
    assert_array_equal(read_matrix(write(gzip.compress(bed.read_bytes()), "set.v1.bed.gz")).values, [[0, NAN], [1, 0]])
    with pytest.raises(InputError, match=r"give set\.v1\.bed"):
        read_matrix(bed.with_suffix(".bim"))
    bed.write_bytes(bed.read_bytes()[:-1])
    with pytest.raises(InputError, match=r"has 4 bytes.*need 5"):
        read_matrix(bed)
    bed.with_suffix(".fam").unlink()
    with pytest.raises(InputError, match=r"needs set\.v1\.fam"):
        read_matrix(bed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (hapmap_text([("A/G", "AA AG"), ("A/G", "AA ZZ")]), "line 3, sample 'S1': 'ZZ' is not a genotype"),
        (hapmap_text([("A/G", "AA AG"), ("A/G", "AA")]), "line 3: 12 fields"),
        (f"{HAPMAP} S0\n", "no SNPs"),
        ("id,rs1,rs2\na,AA,CC\nb,AG,CT\nc,GG,7\nd,AA,CC\n", "line 4, column 3: '7' is not a genotype"),
    ],
)
def test_bad_calls_are_refused_with_their_place(write, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(text))


def test_the_real_genotypes_agree_in_two_layouts(data_dir):
    rewritten = data_dir / "serre_r16c_269x1442.hmp.tsv.gz"
    if not rewritten.exists():
        pytest.skip(f"needs {rewritten.name}")
    table, hapmap = read_matrix(data_dir / "RawSNPMatrix.csv"), read_matrix(rewritten)
    assert table.shape == (269, 1442)
    assert_array_equal(table.values, hapmap.values)
    assert (table.row_names, table.column_names) == (hapmap.row_names, hapmap.column_names)


def test_a_column_of_populations_may_start_like_calls(write):
    populations = ["AA"] * 250 + ["EUR"] * 350
    rows = [[f"s{at}", group, "AG" if at % 3 else "GG", "CC"] for at, group in enumerate(populations)]
    matrix = read_matrix(write(text_of([["id", "population", "rs1", "rs2"], *rows])))
    assert (matrix.column_names, matrix.row_details) == (["rs1", "rs2"], {"population": populations})
    assert_array_equal(matrix.values, [[at % 3 > 0, 0] for at in range(600)])


@pytest.mark.parametrize("calls", [("AA", "AG", "GG"), ("0", "1", "2")])
def test_only_a_raw_file_has_columns_that_mark_heterozygotes(write, calls):
    common, mixed, rare = calls
    rows = [["snp", "m1_WT", "m2_WT", "m3_HET"], ["rs1", common, common, mixed], ["rs2", rare, common, common]]
    matrix = read_matrix(write(text_of(rows)))
    assert matrix.row_names == rows[0][1:]
    assert_array_equal(matrix.values, [[0, 1], [0, 0], [1, 0]])


def test_a_raw_file_with_columns_that_mark_heterozygotes(write):
    text = "FID IID PAT MAT SEX PHENOTYPE rs1_G rs1_HET\nf a 0 0 1 -9 0 0\nf b 0 0 1 -9 2 0\nf c 0 0 1 -9 0 0\n"
    matrix = read_matrix(write(text))
    assert (matrix.column_names, matrix.values.tolist()) == (["rs1"], [[0], [1], [0]])


@pytest.mark.parametrize("calls", [("AA", "AG", "GG"), ("0", "1", "2")])
def test_rsids_show_the_direction_though_the_first_snp_has_none(write, calls):
    common, mixed, rare = calls
    rows = [["AX-11", common, common, mixed], ["rs2", rare, common, common], ["rs3", rare, rare, common]]
    matrix = read_matrix(write(text_of([["id", "s1", "s2", "s3"], *rows])), "genotypes")
    assert (matrix.row_names, matrix.column_names) == (["s1", "s2", "s3"], ["AX-11", "rs2", "rs3"])
    assert_array_equal(matrix.values, [[0, 1, 0], [0, 0, 0], [1, 0, 1]])


def test_a_padded_title_above_numbered_samples(write):
    matrix = read_matrix(write("My study,,,,\nsnp,chr,10,11,12\nm0,1,GG,GT,GG\nm1,1,AA,CC,CC\n"))
    assert (matrix.row_names, matrix.column_names) == (["10", "11", "12"], ["m0", "m1"])
    assert_array_equal(matrix.values, [[0, 1], [1, 0], [0, 0]])
