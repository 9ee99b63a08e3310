"""Reads VCF on standard input and writes one byte a call: 0, 1, or -1 for missing."""

import sys

import numpy as np
from cyvcf2 import VCF

from bisslb.io._genotypes.calls import HETEROZYGOUS, NO_CALL, code_snp

_UNKNOWN, _PAST_PLOIDY = -1, -2  # in cyvcf2's array of alleles


def main() -> None:
    records = iter(VCF("-"))
    while True:
        try:
            record = next(records, None)
        except Exception:  # cyvcf2 raises the bare class
            sys.exit("a call is not of the form 0/1, 0|1, 1 or ./.")
        if record is None:
            return
        alleles = [record.REF, *record.ALT]
        calls = record.genotype.array()[:, :-1].astype(np.intp)  # the last column is the phase
        if calls.max() >= len(alleles):
            sys.exit(f"a call names allele {calls.max()}, but ALT lists {len(alleles) - 1}")
        first = calls[:, :1]
        states = np.where(((calls == first) | (calls == _PAST_PLOIDY)).all(axis=1), first[:, 0], HETEROZYGOUS)
        states[(calls == _UNKNOWN).any(axis=1) | (first[:, 0] < 0)] = NO_CALL
        codes = code_snp(states, alleles)
        sys.stdout.buffer.write(np.where(np.isnan(codes), -1, codes).astype(np.int8).tobytes())
        sys.stdout.buffer.flush()  # after a crash, the amount written tells which record caused it
