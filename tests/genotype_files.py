"""One panel of genotypes, written in every format. Each writer takes a path without an ending and returns the file."""

from functools import partial
from typing import NamedTuple

import pytest
from reading_helpers import text_of

HAPMAP = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"


class Panel(NamedTuple):
    """``calls`` has a list for each SNP, such as AA, AG and NN."""

    samples: list
    snps: list
    alleles: list
    calls: list

    def of(self, samples, swap=False):
        order = -1 if swap else 1
        calls = [[snp[at][::order] for at in samples] for snp in self.calls]
        return Panel([self.samples[at] for at in samples], self.snps, [pair[::order] for pair in self.alleles], calls)

    @property
    def records(self):
        return zip(self.snps, self.alleles, self.calls, strict=True)

    def copies(self, unknown="NA"):
        """Of each SNP's second allele."""
        return [[unknown if call == "NN" else call.count(b) for call in snp] for _, (_, b), snp in self.records]

    @property
    def people(self):
        return [["F", name, 0, 0, 1, -9] for name in self.samples]


def _write(stem, ending, rows):
    path = stem.with_name(stem.name + ending)
    path.write_text(text_of(rows))
    return path


def vcf(stem, panel):
    rows = [["##fileformat=VCFv4.3"], ["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *panel.samples]]
    for name, (a, b), snp in panel.records:
        calls = ["/".join({a: "0", b: "1", "N": "."}[allele] for allele in call) for call in snp]
        rows.append([1, len(rows), name, a, b, ".", ".", ".", "GT", *calls])
    return _write(stem, ".vcf", rows)


def as_bcf(path):
    cyvcf2 = pytest.importorskip("cyvcf2")
    records = cyvcf2.VCF(str(path))
    records.add_to_header("##contig=<ID=1>")
    records.add_format_to_header({"ID": "GT", "Number": 1, "Type": "String", "Description": "Genotype"})
    writer = cyvcf2.Writer(f"{path}.bcf", records, "wb")
    for record in records:
        writer.write_record(record)
    writer.close()
    return f"{path}.bcf"


def hapmap(stem, panel):
    rows = [[name, "/".join(pair), 1, 7, "+", *["NA"] * 6, *snp] for name, pair, snp in panel.records]
    return _write(stem, ".hmp.txt", [[*HAPMAP.split(), *panel.samples], *rows])


def plink(stem, panel):
    """As PLINK does, with 0 for an allele that no sample has."""
    pytest.importorskip("bed_reader")
    bed, bim = bytearray(b"\x6c\x1b\x01"), []
    for name, (a, b), snp in panel.records:
        bits = [{a + a: 0, "NN": 1, b + b: 3}.get(call, 2) for call in snp]
        bed += bytes(sum(two << 2 * k for k, two in enumerate(bits[at : at + 4])) for at in range(0, len(bits), 4))
        bim.append([1, name, 0, 7, *(allele if allele in "".join(snp) else 0 for allele in (a, b))])
    _write(stem, ".fam", panel.people)
    path = _write(stem, ".bim", bim).with_suffix(".bed")
    path.write_bytes(bed)
    return path


def ped(stem, panel, turned=False):
    snps = [[1, name, 0, 7] for name in panel.snps]
    calls = [[" ".join(call).replace("N", "0") for call in snp] for snp in panel.calls]
    _write(stem, ".tfam" if turned else ".map", panel.people if turned else snps)
    lines = zip(snps, calls, strict=True) if turned else zip(panel.people, zip(*calls, strict=True), strict=True)
    return _write(stem, ".tped" if turned else ".ped", ([*about, *line] for about, line in lines))


def raw(stem, panel, title="{name}_{b}"):
    titles = [title.format(name=name, a=a, b=b) for name, (a, b), _ in panel.records]
    rows = ([*person, *line] for person, *line in zip(panel.people, *panel.copies(), strict=True))
    return _write(stem, ".raw", [["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE", *titles], *rows])


def traw(stem, panel):
    rows = [[1, name, 0, 7, b, a, *line] for (name, (a, b), _), line in zip(panel.records, panel.copies(), strict=True)]
    return _write(stem, ".traw", [["CHR", "SNP", "(C)M", "POS", "COUNTED", "ALT", *panel.samples], *rows])


def table(stem, panel, dosages=False, turned=False, corner="id"):
    cells = panel.copies() if dosages else panel.calls
    rows = [[corner, *panel.samples], *([name, *snp] for name, snp in zip(panel.snps, cells, strict=True))]
    return _write(stem, ".txt", rows if turned else zip(*rows, strict=True))


def vcftools(stem, panel):
    _write(stem, ".012.pos", zip(panel.snps))
    _write(stem, ".012.indv", zip(panel.samples))
    return _write(stem, ".012", zip(range(len(panel.samples)), *panel.copies(-1), strict=True))


LETTER_WRITERS = {
    "vcf": vcf,
    "bcf": lambda stem, panel: as_bcf(vcf(stem, panel)),
    "hapmap": hapmap,
    "plink": plink,
    "ped": ped,
    "tped": partial(ped, turned=True),
    "raw": raw,
    "raw_with_alt": partial(raw, title="{name}_{b}(/{a})"),
    "traw": traw,
    "letters": table,
    "letters_turned": partial(table, turned=True),
}
DOSAGE_WRITERS = {
    "gapit": partial(table, dosages=True, corner="taxa"),
    "dosages": partial(table, dosages=True),
    "dosages_turned": partial(table, dosages=True, turned=True),
    "vcftools": vcftools,
}
