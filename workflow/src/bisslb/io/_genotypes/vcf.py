"""VCF files. htslib parses the calls in a child process, so that its messages and crashes stay there."""

import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO

import numpy as np

from bisslb.errors import MissingDependencyError
from bisslb.io._genotypes.calls import RULE, snp_name
from bisslb.io._limits import check_dense
from bisslb.io._result import build_matrix
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

_N_FIXED = 9
_PREAMBLE = (
    '##fileformat=VCFv4.2\n##contig=<ID=1>\n##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"
)


def read(source: Source, settings: Settings) -> BinaryMatrix:
    if find_spec("cyvcf2") is None:
        raise MissingDependencyError(
            f"{source.name}: reading VCF needs cyvcf2; run pip install cyvcf2 (the extra bisslb[vcf])"
        )
    lines = enumerate(source.lines(), 1)
    samples, n_header_lines = _read_header(source, lines)
    check_dense(source.name, len(samples), source.n_lines - n_header_lines)
    names: list[str] = []
    numbers: list[int] = []

    def genotypes_only() -> Iterator[str]:
        """Only the alleles and calls go on, so a flaw in any other field or in the header does no harm."""
        yield _PREAMBLE + "\t".join(f"s{at}" for at in range(len(samples))) + "\n"
        n_filtered = 0
        for number, line in lines:
            if not line.strip() or line.startswith("#"):
                continue
            fields = _fields(line)
            if len(fields) != _N_FIXED + len(samples):
                cause = f"{len(fields)} fields, but the header has {_N_FIXED + len(samples)}"
                raise source.error(cause, f"line {number}")
            keys = fields[8].split(":")
            if "GT" not in keys:
                source.drop("records without genotypes (GT)")
                continue
            calls = fields[_N_FIXED:]
            if len(keys) > 1:
                at = keys.index("GT")
                calls = [(call + ":." * at).split(":", at + 1)[at] for call in calls]
            if "\t|" in line or "\t/" in line:  # from version 4.4, the first allele may carry a phase too
                calls = [call.lstrip("|/") for call in calls]
            names.append(snp_name(fields[2], fields[0], fields[1]))
            numbers.append(number)
            n_filtered += fields[6] not in ("PASS", ".")
            yield "\t".join(["1", "1", ".", fields[3], fields[4], ".", ".", ".", "GT", *calls]) + "\n"
        if n_filtered:
            source.note(f"{n_filtered:,} record(s) that failed a FILTER were kept.")

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as messages:
        status = _run_child(genotypes_only(), output, messages)
        n_done = output.seek(0, 2) // len(samples)
        if status or n_done < len(names):
            messages.seek(0)
            last = (messages.read().decode(errors="replace").strip().splitlines() or [f"exit status {status}"])[-1]
            place = f"line {numbers[n_done]}" if n_done < len(numbers) else None
            raise source.error(f"the genotypes cannot be read ({last})", place)
        output.seek(0)
        codes = np.fromfile(output, dtype=np.int8).reshape(len(names), len(samples)).T
    if not names:
        raise source.error("has no records with genotypes (GT)")
    values = np.ascontiguousarray(codes, dtype=np.float32)
    values[codes < 0] = np.nan
    source.note(RULE)
    return build_matrix(source, values, samples, names)


def _fields(line: str) -> list[str]:
    line = line.strip()
    fields = line.split("\t") if "\t" in line else line.split()
    return [field.strip('" ') for field in fields] if " " in line or '"' in line else fields


def _read_header(source: Source, lines: Iterator[tuple[int, str]]) -> tuple[list[str], int]:
    """The samples, and how many lines that are not empty the header takes."""
    n_lines = 0
    for number, line in lines:
        n_lines += line != "\n"
        if line.lstrip('" ').upper().startswith("#CHROM"):
            if samples := _fields(line)[_N_FIXED:]:
                return samples, n_lines
            raise source.error("names no samples, so there are no genotypes to read", f"line {number}")
    raise source.error("has no #CHROM line, which a VCF header must end with")


def _run_child(lines: Iterable[str], output: IO[bytes], messages: IO[bytes]) -> int:
    # -P keeps the working folder off the child's path; the package is found where this process found it.
    start = "import sys; sys.path.append(sys.argv[1]); from bisslb.io._genotypes.vcf_child import main; main()"
    command = [sys.executable, "-P", "-c", start, str(Path(__file__).parents[3])]
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=messages)
    assert child.stdin is not None
    try:
        with suppress(BrokenPipeError), child.stdin:  # the child stops at the first bad record
            for line in lines:
                child.stdin.write(line.encode())
        return child.wait()
    finally:
        child.kill()
        child.wait()
