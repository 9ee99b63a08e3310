"""The one place where files are opened, unpacked and decoded.

UTF-8, UTF-16 and UTF-32 are recognised, with any line end. Bytes that are not UTF-8 are read as cp1252, with a note,
unless ``encoding`` names another code page.
"""

import bz2
import codecs
import copy
import gzip
import io
import lzma
import os
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from importlib import import_module
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import IO, Any

from bisslb.errors import InputError, MissingDependencyError
from bisslb.io import _limits
from bisslb.io._companions import main_file, plain_name
from bisslb.io._formats import HDF5_MAGIC
from bisslb.io._settings import option

_CHUNK = 1 << 20
_AS_CP1252 = "bisslb-cp1252"
_PACKERS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CP1252_NOTE = f"Text that is not UTF-8 was read as Windows cp1252; if names look wrong, set {option('encoding')}."
GEO_MARKS = ("!Series_", "!Sample_", "!series_matrix_")  # the lines around the table of a GEO series matrix
COMMENT_MARKS = ("#", "%", *GEO_MARKS)
ZIP_MAGIC = b"PK\x03\x04"
PARQUET_MAGIC = b"PAR1\x15"


def _decode_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that a UTF-8 file with one pasted Windows letter keeps its other names."""
    assert isinstance(error, UnicodeDecodeError)
    byte = bytes(error.object[error.start : error.start + 1])
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_AS_CP1252, _decode_as_cp1252)


class Source:
    """A file that can be read many times, with the notes, counts and warnings that its reader gathers."""

    def __init__(self, path: Path, name: str, encoding: str | None = None) -> None:
        self.path = path
        self.name = name
        self.notes: list[str] = []
        self.dropped: dict[str, int] = {}
        self.doubts: list[str] = []
        self.resources = ExitStack()  # what must stay open until the read is over
        self._given_encoding = encoding

    def for_a_trial(self) -> "Source":
        """The same file, for a reading whose notes, counts and warnings are kept apart."""
        trial = copy.copy(self)
        trial.notes, trial.dropped, trial.doubts = [], {}, []
        return trial

    def error(self, cause: str, place: str | None = None) -> InputError:
        return InputError(f"{self.name}{', ' + place if place else ''}: {cause}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def drop(self, reason: str, count: int = 1) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + count

    def doubt(self, text: str) -> None:
        self.doubts.append(f"{self.name}: {text}")

    def lacks(self, package: str, extra: str, cause: object) -> MissingDependencyError:
        return MissingDependencyError(
            f"{self.name}: reading this format needs {package}, which cannot be imported ({cause}); "
            f"run pip install {package} --upgrade (the extra bisslb[{extra}])"
        )

    def library(self, module: str, package: str, extra: str) -> ModuleType:
        try:
            return import_module(module)
        except (ImportError, ValueError) as error:  # a build for another NumPy raises ValueError
            raise self.lacks(package, extra, error) from error

    @property
    def suffix(self) -> str:
        """The ending of the name, that of a packer aside."""
        return Path(plain_name(self.path)).suffix.lower()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes."""
        with self._reporting(), ExitStack() as stack:
            stream: Any = stack.enter_context(self.path.open("rb"))
            if stream.peek(4).startswith(ZIP_MAGIC):
                archive = stack.enter_context(zipfile.ZipFile(stream))
                files = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX/")]
                if len(files) == 1 and not files[0].endswith(".npy"):
                    stream = stack.enter_context(archive.open(files[0]))
                else:
                    stream.seek(0)
            for _ in range(2):  # browsers sometimes gzip a gzipped download again
                for magic, unpack in _PACKERS.items():
                    if stream.peek(10).startswith(magic):
                        stream = stack.enter_context(unpack(stream))
            yield stream

    @contextmanager
    def archive(self) -> Iterator[zipfile.ZipFile]:
        with self._reporting(), zipfile.ZipFile(self.unpacked) as archive:
            yield archive

    @contextmanager
    def blaming(self, complaint: str, *errors: type[Exception]) -> Iterator[None]:
        """Report the ``errors`` of a library as a flaw of this file."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except errors as error:
            raise self.error(f"{complaint} ({' '.join(str(error).split())})") from error

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, RuntimeError) as error:
            raise self.error(f"cannot be unpacked; it may be damaged or cut short ({error})") from error
        except OSError as error:
            raise self.error(f"cannot be read ({error.strerror or error})") from error

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(1 << 16)

    @cached_property
    def unpacked(self) -> Path:
        """A path to the unpacked bytes, for libraries that seek."""
        with self.path.open("rb") as stream:
            if stream.read(len(self.head)) == self.head:
                return self.path
        with self.open() as unpacking:
            return self._spool(unpacking)

    def lines(self) -> Iterator[str]:
        """The decoded lines, each ending in a newline but perhaps the last."""
        with self.open() as stream, io.TextIOWrapper(stream, *self._survey[0]) as text:
            yield text.readline().lstrip("\ufeff")
            for line in text:
                if line != "\x1a":  # the end-of-file mark of DOS
                    yield line

    def records(self, comment: str | tuple[str, ...] = "#") -> Iterator[tuple[int, str]]:
        """The number and the trimmed text of each line that is neither empty nor a comment."""
        for number, line in enumerate(self.lines(), 1):
            if (text := line.strip()) and not text.startswith(comment):
                yield number, text

    def blocks(self, size: int) -> Iterator[bytes]:
        """Runs of whole lines of about ``size`` bytes, each line ending in a newline, for readers that must be fast.

        Plain UTF-8 is passed on unchecked; ``decode`` turns a piece of it into text.
        """
        if self._given_encoding or self._marked_encoding() or self.head.count(b"\r") > self.head.count(b"\n") + 1:
            lines = self.lines()
            while batch := list(islice(lines, 1000)):
                yield "".join(batch).removesuffix("\n").encode() + b"\n"
            return
        n_bytes = 0
        with self.open() as stream:
            while block := stream.read(size):
                rest = stream.readline(_limits.MAX_LINE_LENGTH)
                self._check_line(len(rest) + 1)
                block += rest
                self._check_size(n_bytes := n_bytes + len(block))
                if b"\r" in block:
                    block = block.replace(b"\r\n", b"\n")
                yield block if block.endswith(b"\n") else block.removesuffix(b"\x1a") + b"\n"

    def decode(self, piece: bytes) -> str:
        try:
            return piece.decode()
        except UnicodeError:
            self.note(_CP1252_NOTE)
            return piece.decode(errors=_AS_CP1252)

    @cached_property
    def first_lines(self) -> list[str]:
        """The starts of the first lines that are not empty, for telling a text format; none for a binary file."""
        if self.head.startswith((ZIP_MAGIC, PARQUET_MAGIC, HDF5_MAGIC)):
            return []
        found: list[str] = []
        n_plain = 0
        for line in filter(str.strip, (whole[:50_000] for whole in islice(self.lines(), 20_000))):
            found.append(line.rstrip("\n"))
            n_plain += not line.lstrip().startswith(COMMENT_MARKS)
            if n_plain >= 50:
                break
        return found

    def opens_with(self, mark: Callable[[str], object]) -> bool:
        """Whether one of the first few lines, or of the comments among them, has ``mark``."""
        n_plain = 0
        for line in self.first_lines:
            if mark(line):
                return True
            n_plain += not line.lstrip().startswith(COMMENT_MARKS)
            if n_plain > 5:
                break
        return False

    @cached_property
    def members(self) -> list[str]:
        """The files of a zip archive that is no mere wrapper."""
        if not self.head.startswith(ZIP_MAGIC):
            return []
        with self.archive() as archive:
            return archive.namelist()

    @property
    def n_lines(self) -> int:
        """How many lines are not empty."""
        return self._survey[1]

    @property
    def is_read_as_cp1252(self) -> bool:
        """Whether this is text in a code page that nobody has named."""
        return bool(self.first_lines) and self._survey[0][1] == _AS_CP1252

    def decode_as(self, encoding: str, option_name: str) -> None:
        """Replace the guess of cp1252."""
        try:
            self._survey = (encoding, "strict"), self._count_lines(encoding, "strict")
        except (UnicodeError, LookupError) as error:
            raise self.error(f"cannot be read as {encoding} text ({error}); check {option(option_name)}") from None
        del self.first_lines

    @cached_property
    def _survey(self) -> tuple[tuple[str, str], int]:
        """Settle the encoding and its error handler, and count the lines in constant memory."""
        declared = self._given_encoding or self._marked_encoding()
        try:
            return (declared or "utf-8", "strict"), self._count_lines(declared or "utf-8", "strict")
        except UnicodeError:
            if self._given_encoding or declared not in (None, "utf-8"):
                raise self.error(f"is not valid {declared} text; name its encoding with {option('encoding')}") from None
        self.note(_CP1252_NOTE)
        return ("utf-8", _AS_CP1252), self._count_lines("utf-8", _AS_CP1252)

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS.items():
            if self.head.startswith(mark):
                return encoding
        even, odd = self.head[0::2].count(0), self.head[1::2].count(0)
        if max(even, odd) > len(self.head) / 4 and min(even, odd) < max(even, odd) / 10:
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def _count_lines(self, encoding: str, errors: str) -> int:
        n_lines = n_characters = open_line = 0
        with self.open() as stream, io.TextIOWrapper(stream, encoding, errors) as text:
            while chunk := text.read(_CHUNK):
                if "\0" in chunk:
                    raise self.error("holds binary data: it is neither text nor a format that bisslb reads")
                n_characters += len(chunk)
                self._check_size(n_characters)
                *whole, rest = chunk.split("\n")
                if whole:
                    n_lines += len(whole) - whole.count("") + bool(open_line and not whole[0])
                    open_line = 0
                open_line += len(rest)
                self._check_line(open_line)
                _limits.check_entries(self.name, n_lines)
        return n_lines + bool(open_line)

    def _spool(self, stream: IO[bytes]) -> Path:
        spooled = Path(self.resources.enter_context(tempfile.TemporaryDirectory()), "input")
        with spooled.open("wb") as target:
            while chunk := stream.read(_CHUNK):
                self._check_size(target.tell())
                target.write(chunk)
        return spooled

    def _check_line(self, length: int) -> None:
        if length > _limits.MAX_LINE_LENGTH:
            raise self.error(f"has a line past the limit of {_limits.MAX_LINE_LENGTH:,} characters")

    def _check_size(self, size: int) -> None:
        if size > _limits.MAX_UNPACKED_BYTES:
            raise self.error(f"unpacks to more than the limit of {_limits.MAX_UNPACKED_BYTES:,} bytes")


@contextmanager
def open_source(path: str | os.PathLike[str], encoding: str | None = None) -> Iterator[Source]:
    """Check that ``path`` can be read. A pipe is copied first, since readers make several passes."""
    source = Source(Path(os.path.expanduser(path)), os.fspath(path), encoding)  # noqa: PTH111 (Path's raises on ~$x.xlsx)
    with source.resources:
        try:
            if (inside := main_file(source.path)) != source.path:
                source.path, source.name = inside, os.fspath(Path(path, inside.name))
            mode = source.path.stat().st_mode
            if stat.S_ISFIFO(mode):
                with source.path.open("rb") as pipe:
                    source.path = source._spool(pipe)
            elif not stat.S_ISREG(mode):
                folder = "is a folder, and not one with a single 10x matrix.mtx; give the file that holds the matrix"
                raise source.error(folder if stat.S_ISDIR(mode) else "is not a regular file")
        except FileNotFoundError:
            raise source.error("no such file") from None
        except OSError as error:
            raise source.error(f"cannot be read ({error.strerror})") from error
        if not source.head:
            raise source.error("the file is empty")
        yield source


def shown(text: str) -> str:
    """A piece of a file, short and on one line, for messages."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
