"""BCF. cyvcf2 turns it into VCF in a child process, so that htslib's messages and crashes stay there."""

import subprocess
import sys
import tempfile
from pathlib import Path

from bisslb.io._contents import Contents
from bisslb.io._genotypes import vcf
from bisslb.io._settings import Settings
from bisslb.io._source import Source

_NO_LIBRARY = 3
_PROGRAM = f"""
import sys
try:
    from cyvcf2 import VCF
except Exception as error:
    print(error, file=sys.stderr)
    sys.exit({_NO_LIBRARY})
records = VCF(sys.argv[1])
with open(sys.argv[2], "w", encoding="utf-8") as text:
    text.write(records.raw_header)
    text.writelines(map(str, records))
"""


def read(source: Source, settings: Settings) -> Contents:
    if not source.head.startswith(b"BCF"):
        raise source.error("is not a BCF file")
    with tempfile.TemporaryDirectory() as folder:
        text = Source(Path(folder, "calls.vcf"), source.name)
        # -P keeps the working folder off the child's path.
        child = subprocess.run(
            [sys.executable, "-P", "-c", _PROGRAM, source.unpacked.absolute(), text.path], capture_output=True
        )
        if child.returncode:
            messages = child.stderr.decode(errors="replace").strip().splitlines()
            cause = messages[-1] if messages else f"exit status {child.returncode}"
            if child.returncode == _NO_LIBRARY:
                raise source.lacks("cyvcf2", "vcf", cause)
            raise source.error(f"cannot be read as BCF ({cause})")
        text.notes, text.dropped = source.notes, source.dropped
        return vcf.read(text, settings)
