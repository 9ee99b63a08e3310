"""Tell whether a download without a checksum arrived whole."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

_STREAMS: dict[bytes, Callable[[Path], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


def check_whole(path: Path, has_length: bool) -> None:
    """Raise ``OSError`` unless it is an archive that unpacks to its end, or the server vouched for its length.

    Other files carry no mark of their end: a table cut between two lines looks whole.
    """
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise OSError("the file is empty")
    opener = next((opener for magic, opener in _STREAMS.items() if start.startswith(magic)), None)
    try:
        if opener:
            with opener(path) as stream:
                while stream.read(2**20):
                    pass
            return
        if start.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                if damaged := archive.testzip():
                    raise OSError(f"{damaged} is damaged")
            return
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise OSError(f"it is cut short or damaged: {error}") from error
    if not has_length:
        raise OSError("the server gave no length, so the file may be cut short; give its sha256 in the config")
