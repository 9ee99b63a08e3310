"""Feed the readers damaged files: python benchmarks/fuzz_readers.py [SECONDS] [SEED] [FOLDER]

Any bytes must give a matrix or an InputError, soon and in little memory. The files are the tests' fixtures and a few
written here, changed at random. The first file of each kind of failure is kept in FOLDER, under its trial's number.
"""

import faulthandler
import gzip
import io
import json
import random
import re
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb import InputError, read_matrix
from bisslb.errors import MissingDependencyError

FIXTURES = Path(__file__).parents[1] / "tests" / "fixtures"
MOST_SECONDS, MOST_BYTES = 2, 3 * 2**30
OF_LIBRARIES = (b"\x89HDF", b"PAR1", b"MATLAB")  # their parsers are compiled code of others, which may crash
TOKENS = [
    *(bytes([mark]) for mark in b"\t\n\r ,;|\"'#%{}[]=:/\\?.-*>@\0\xff"),
    *b"0 1 2 9 -1 -9 0.5 1e39 1e999 -inf nan NA none yes 007 1,234 99999999999 Total id AG ./. \r\n \n\n".split(b" "),
    *(text.encode() for text in ("", "²", "٣", "\u2028", "\ufeff", "9" * 30)),
    *(piece * 20_000 for piece in (b"9", b"a", b" ", b"[", b"'", b"0 ")),
]
OPTIONS: list[dict[str, Any]] = [
    *[{}, {"kinds": "auto"}] * 4,
    *({"kinds": kind} for kind in ("binary", "count", "dosage", "continuous", "categorical", "2=categorical")),
    *({"format": name} for name in ("table", "edges", "sets", "genotypes", "digits")),
    {"kinds": "auto", "transpose": True, "min_column_ones": 1},
    {"kinds": "auto", "label_column": "2"},
    {"kinds": "auto", "format": "edges"},
    {"threshold": 0},
    {"one_hot": "*"},
    {"filled": True},
]
WRITTEN = {
    "mixed.csv": "id,sex,age,mass,ill\n"
    + "".join(f"p{k},{'FM'[k % 2]},{20 + k * 7 % 13},{k}.5,no\n" for k in range(9)),
    "counts.tsv": "a\tb\tc\ng1\t0\t12\t3\ng2\t5\t0\tNA\ng3\t1\t40\t2\n",
    "long.csv": "user,item,count\nu,a,2\nu,b,1\nv,a,3\nv,a,4\nw,b,NA\n",
    "calls.geno": "012901201201201201201221\n210120120921012012012010\n001122001122001122001129\n",
    "calls.012": "0\t0\t1\t2\n1\t2\t-1\t0\n",
    "sparse.arff": "@relation r\n@attribute 'a b' real\n@attribute c {x,'y z',w}\n@data\n{0 2.5,1 'y z'}\n{1 w}\n{}\n",
    "counts.mtx": "%%MatrixMarket matrix coordinate integer symmetric\n3 3 3\n1 1 2\n2 1 1\n3 2 7\n",
    "dense.mtx": "%%MatrixMarket matrix array real general\n2 2\n1\n0\n0.5\n1\n",
    "otus.shared": "label\tGroup\tnumOtus\tOtu1\tOtu2\n0.03\tA\t2\t4\t0\n0.03\tB\t2\t1\t9\n",
    "rows.fasta": ">a\n0101\n10\n>b\n11?0\n01\n",
    "calls.vcf": "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tA\tB\n"
    "1\t5\trs1\tA\tG\t.\t.\t.\tGT\t0/1\t1|1\n1\t9\t.\tC\tT,G\t.\tq\t.\tGT:DP\t./.:3\t2/2:8\n",
    "calls.hmp.txt": "rs#\talleles\tchrom\tpos\tstrand\tassembly#\tcenter\tprotLSID\tassayLSID\t"
    "panelLSID\tQCcode\tA\tB\n"
    + "".join(f"rs{k}\tA/G\t1\t{k}\t+" + "\tNA" * 6 + "\tAG\tGG\n" for k in range(3)),
    "pairs.mitab": "".join(f"uniprotkb:P0000{k}\tuniprotkb:Q11111-2" + "\t-" * 13 + "\n" for k in range(3)),
}  # fmt: skip


class TooSlowError(Exception):
    """No TimeoutError, which the readers would report as a file that cannot be read."""


class Sample(NamedTuple):
    name: str
    content: bytes
    options: dict[str, Any]


class Trial(NamedTuple):
    """``outcome`` is "read", "refused", or the error and the line of the package that it came through."""

    sample: Sample
    outcome: str


def samples() -> list[Sample]:
    found = [Sample(name, text.encode(), {}) for name, text in WRITTEN.items()]
    counts = np.arange(6).reshape(2, 3)
    for name, save in {"a.npy": np.save, "a.npz": np.savez, "s.npz": sparse.save_npz}.items():
        save(stream := io.BytesIO(), sparse.csr_array(counts) if name == "s.npz" else counts)
        found.append(Sample(name, stream.getvalue(), {"threshold": 0}))
    for folder in (FIXTURES / "reading", FIXTURES / "containers"):
        cases = json.loads((folder / "expected.json").read_text("utf-8"))
        for path in sorted(folder.iterdir()):
            if (
                path.is_file()
                and path.suffix not in (".md", ".json")
                and not path.read_bytes().startswith(OF_LIBRARIES)
            ):
                found.append(Sample(path.name, path.read_bytes(), cases.get(path.name, {}).get("options", {})))
    return found


def mutated(content: bytes, rng: random.Random) -> bytes:
    """With one change to its bytes, its cells or its lines."""
    pieces = re.split(rng.choice([rb"(?s)(?<=.)", rb"\b", rb"\b", rb"(?<=\n)"]), content)
    at = rng.randrange(min(len(pieces), rng.choice([12, len(pieces), len(pieces)])))  # headers decide most
    match rng.randrange(8):
        case 0:
            del pieces[at : at + rng.choice([1, 1, 3, len(pieces)])]
        case 1:
            pieces[at] *= rng.choice([2, 3, 200])
        case 2:
            pieces.insert(at, rng.choice(pieces))
        case 3:
            pieces.insert(at, rng.choice(TOKENS))
        case 4:
            old, new = pieces[at], rng.choice(TOKENS)[:40]
            pieces = [new if piece == old else piece for piece in pieces]
        case 5:
            pieces[at] = rng.randbytes(1)
        case _:
            pieces[at] = rng.choice(TOKENS)
    return b"".join(pieces)[:100_000]


def trials(seed: int, folder: Path) -> Iterator[Trial]:
    rng, originals = random.Random(seed), samples()
    while True:
        name, content, options = rng.choice(originals)
        for _ in range(rng.choice([1, 1, 2, 3, 6])):
            content = mutated(content, rng)
        if rng.random() < 0.02:
            content = mutated(gzip.compress(content, mtime=0), rng)
        own = {key: value for key, value in options.items() if rng.random() < 0.7}
        sample = Sample(name, content, own | rng.choice(OPTIONS))
        (folder / name).write_bytes(content)
        yield Trial(sample, outcome(folder / name, sample.options))


def outcome(path: Path, options: dict[str, Any]) -> str:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            warnings.simplefilter("error", RuntimeWarning)  # NumPy's would reach the user
            matrix = read_matrix(path, **options)
        stored = matrix.values if isinstance(matrix.values, np.ndarray) else matrix.values.data
        known = stored[~np.isnan(stored)]
        assert matrix.shape == (len(set(matrix.row_names)), len(set(matrix.column_names))), "names"
        assert len(matrix.kinds) == matrix.shape[1] * ("kinds" in options), "kinds"
        assert (np.isfinite(known) if matrix.kinds else np.isin(known, (0, 1))).all(), "values"
    except (InputError, MissingDependencyError):
        return "refused"
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if "bisslb" in Path(frame.filename).parts or frame is frames[0]][-1]
        return f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"
    return "read"


def main(seconds: float, seed: int, kept: Path) -> int:
    import resource  # not on Windows, where the tests still run the trials

    def give_up(*_: object) -> None:
        raise TooSlowError

    faulthandler.enable()
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGPROF, give_up)
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for number, (sample, result) in enumerate(trials(seed, Path(scratch))):
            signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
            if result not in ("read", "refused", *outcomes):
                kept.mkdir(parents=True, exist_ok=True)
                path = shutil.copy(Path(scratch, sample.name), kept / f"{number}-{sample.name}")
                print(result, path, sample.options, flush=True)
            outcomes[result] += 1
            if time.process_time() > seconds:
                break
    signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{outcomes.total():,} files: {dict(outcomes)}")
    return len(outcomes.keys() - {"read", "refused"})


if __name__ == "__main__":
    given = [*sys.argv[1:], *["60", "0", "fuzz_failures"][len(sys.argv) - 1 :]]
    sys.exit(bool(main(float(given[0]), int(given[1]), Path(given[2]))))
