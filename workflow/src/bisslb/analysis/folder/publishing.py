"""Put a set of files into a folder all at once, beside whatever else the folder holds.

Files are written in a hidden stage. A new folder is then one rename away. In an existing folder, which may be the
user's working directory, each name first becomes a link through the stage's ``current`` link, which points at the
earlier files. One rename turns ``current`` to the new files, and the links then become plain files again. So at every
instant, and hence after a kill, the folder shows either all the earlier files or all the new ones.
"""

import json
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bisslb.errors import InputError
from bisslb.version import __version__

_STAGE = ".bisslb-partial"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class OutputFolder:
    """A folder whose JSON file ``manifest`` lists the files that are ours to replace; ``kind`` is its format."""

    path: Path
    manifest: str
    kind: str

    def check(self, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
        """Raise unless the files ``names`` can be written with no harm to ``inputs`` or to anyone else's files."""
        with self._explained():
            nearest = next(folder for folder in (self.path, *self.path.parents) if os.path.lexists(folder))
            if not nearest.is_dir():
                raise InputError(f"cannot write to {self.path}: {nearest} is not a folder")
            with tempfile.TemporaryDirectory(prefix=f"{_STAGE}-", dir=nearest):
                pass
            sources = {source.resolve() for source in inputs}
            for name in self._claim(names):
                if (self.path / name).resolve() in sources:
                    raise InputError(f"{self.path / name} is an input and would be replaced; choose another folder")

    @contextmanager
    def writing(self, record: dict[str, Any], made_from: bytes | None = None) -> Iterator[Path]:
        """Yield a scratch folder. If the block succeeds, its files and a manifest of ``record`` are published.

        Files that were ``made_from`` the result here, which had that manifest, do not replace a later one.
        """
        with self._explained(), _exit_on_sigterm(), _stage(self.path.resolve()) as stage:
            if made_from is not None:
                self._check_unchanged(made_from)
            new = stage / "new"
            new.mkdir()
            yield new
            names = sorted(file.name for file in new.iterdir())
            head = {"format": self.kind, "format_version": _FORMAT_VERSION, "bisslb_version": __version__}
            text = json.dumps(head | record | {"files": names}, indent=2, default=_plain)
            (new / self.manifest).write_text(text + "\n", encoding="utf-8")
            for file in new.iterdir():
                with file.open("r+b") as stream:
                    os.fsync(stream.fileno())
            if self.path.exists():
                _exchange(self.path.resolve(), stage, self._claim(names))
            else:
                new.rename(self.path.resolve())

    @contextmanager
    def reading(self) -> Iterator[tuple[dict[str, Any], bytes]]:
        """Yield the record and the manifest's bytes. The block fails if another run replaces the files meanwhile."""
        record, content = self._read()
        try:
            yield record, content
        finally:
            self._check_unchanged(content)

    def owns(self, name: str) -> bool:
        return name in self._earlier_files()

    def _check_unchanged(self, content: bytes) -> None:
        manifest = self.path / self.manifest
        if not manifest.exists() or manifest.read_bytes() != content:
            raise InputError(f"another run has replaced the result in {self.path} meanwhile, and it stays; try again")

    def _read(self) -> tuple[dict[str, Any], bytes]:
        manifest = self.path / self.manifest
        try:
            record = json.loads(content := manifest.read_bytes())
            if record.pop("format") != self.kind:
                raise ValueError("it has another format")
            if (version := record.pop("format_version")) > _FORMAT_VERSION:
                raise InputError(f"{manifest} has format {version}, newer than bisslb {__version__} reads: upgrade it")
            del record["bisslb_version"]
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"{self.path} is not a folder from bisslb fit: {manifest}: {error.strerror}") from error
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"{manifest} is not a record of bisslb's: {error}") from error
        return record, content

    def _claim(self, names: Iterable[str]) -> list[str]:
        """Every name that publishing ``names`` would write or remove, the manifest last."""
        earlier = self._earlier_files()
        claimed = [*sorted({*names, *earlier} - {self.manifest}), self.manifest]
        for name in claimed:
            target = self.path / name
            if target.is_dir() or (target.exists() and name not in earlier):
                raise InputError(
                    f"{target} exists and no {self.manifest} beside it lists it as bisslb's; "
                    "move it or choose another folder"
                )
        return claimed

    def _earlier_files(self) -> set[str]:
        try:
            record = json.loads((self.path / self.manifest).read_bytes())
            if record["format"] != self.kind:
                return set()
            return {name for name in record["files"] if name == Path(name).name} | {self.manifest}
        except (OSError, ValueError, LookupError, TypeError):
            return set()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror or error}") from error


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


@contextmanager
def _exit_on_sigterm() -> Iterator[None]:
    """Let SIGTERM run the clean-up, unless the caller has a handler of their own."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _stage(folder: Path) -> Iterator[Path]:
    """An empty stage, held by this process alone, on the file system of ``folder``."""
    while True:
        stage = _stage_path(folder)
        stage.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            stage.mkdir()
        try:
            lock = (stage / "lock").open("w")
        except FileNotFoundError:
            if stage.is_symlink():
                raise
            continue  # another run has just finished with it
        with lock:
            if not _hold(lock.fileno(), stage / "lock"):
                continue
            try:
                _settle(folder, stage)  # after a run that was killed
                if stage == _stage_path(folder):
                    yield stage
                    return
            finally:
                _settle(folder, stage)
                shutil.rmtree(stage, ignore_errors=True)


def _stage_path(folder: Path) -> Path:
    return folder / _STAGE if folder.exists() else folder.with_name(f"{_STAGE}-{folder.name[:50]}")


def _hold(descriptor: int, path: Path) -> bool:
    """Wait for the lock. False if its last holder removed it meanwhile."""
    with suppress(ImportError, OSError):  # Windows and some network file systems have no such locks
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX)
    return path.exists() and os.path.samestat(os.fstat(descriptor), path.stat())


def _exchange(folder: Path, stage: Path, names: list[str]) -> None:
    old, new, current, spare = (stage / name for name in ("old", "new", "current", "spare"))
    old.mkdir()
    try:
        current.symlink_to(old.name, target_is_directory=True)
    except OSError:  # a file system without links: one rename a file is the best there is
        for name in names:
            _move_or_remove(new / name, folder / name)
        return
    for name in names:
        if (folder / name).exists():
            try:
                (old / name).hardlink_to((folder / name).resolve())
            except OSError:
                shutil.copy2(folder / name, old / name)
    for name in names:
        spare.symlink_to(os.path.relpath(current / name, folder))
        spare.replace(folder / name)
    spare.symlink_to(new.name, target_is_directory=True)
    spare.replace(current)


def _settle(folder: Path, stage: Path) -> None:
    """Turn links through ``stage`` into the files they show, then empty the stage."""
    current = stage / "current"
    for name in {file.name for side in ("old", "new") for file in (stage / side).glob("*")}:
        link = folder / name
        if link.is_symlink() and str(link.readlink()) == os.path.relpath(current / name, folder):
            _move_or_remove(current / name, link)
    for name in ("current", "spare"):
        (stage / name).unlink(missing_ok=True)
    for name in ("old", "new"):
        shutil.rmtree(stage / name, ignore_errors=True)


def _move_or_remove(source: Path, target: Path) -> None:
    if source.exists():
        source.replace(target)
    else:
        target.unlink(missing_ok=True)
