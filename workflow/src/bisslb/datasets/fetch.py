"""Get a third-party file from the data folder or the network, and check it."""

import datetime
import email.utils
import glob
import hashlib
import http.client
import os
import shutil
import time
import urllib.error
import urllib.request
from pathlib import Path

from bisslb.atomic import atomic_path
from bisslb.datasets.wholeness import check_whole
from bisslb.errors import InputError
from bisslb.version import __version__

_WORTH_RETRYING = {408, 425, 429}  # besides the server's own errors, from 500
_LONGEST_WAIT = 120  # seconds; a server that asks for more is given up on


def fetch(
    name: str,
    url: str,
    sha256: str | None,
    target: str | os.PathLike[str],
    data_dir: str | os.PathLike[str] | None = None,
    *,
    attempts: int = 3,
    timeout: float = 30.0,
    pause: float = 1.0,
) -> str:
    """Put the file ``name`` at ``target``, whole or not at all, and return its SHA-256.

    It is copied from ``data_dir`` or else ``BISSLB_DATA_DIR`` if it is there, and otherwise downloaded from ``url``.
    With a checksum, a file of the same last name in that folder or one of its subfolders also does.
    ``sha256`` is checked either way; leave it empty for a file with no known checksum, and record the one returned.
    ``timeout`` is the longest silence in seconds, and ``pause`` the first wait between attempts, which then doubles.
    A server's ``Retry-After`` lengthens the wait.
    """
    folders = [Path(folder).expanduser() for folder in (data_dir, os.environ.get("BISSLB_DATA_DIR")) if folder]
    expected = (sha256 or "").strip().lower()
    with atomic_path(target) as scratch:
        for local in (folder / name for folder in folders):
            if local.is_file():
                shutil.copyfile(local, scratch)
                found = _digest(scratch)
                if expected and found != expected:
                    raise InputError(f"{local} has SHA-256 {found}, expected {expected}; replace it with {url}")
                return found
        for local in _namesakes(folders, Path(name).name) if expected else ():
            if _digest(local) == expected:
                shutil.copyfile(local, scratch)
                return expected
        cause, wait = "no attempt was made", 0.0
        for attempt in range(attempts):
            time.sleep(wait)
            wait = pause * 2**attempt
            try:
                _download(url, scratch, timeout, has_checksum=bool(expected))
            except urllib.error.HTTPError as error:
                cause = f"HTTP {error.code}"
                if error.code < 500 and error.code not in _WORTH_RETRYING:
                    break
                if (asked := _seconds_until(error.headers.get("Retry-After", ""))) > _LONGEST_WAIT:
                    cause += f"; the server asks to try again in {asked:.0f} seconds"
                    break
                wait = max(wait, asked)
            except (OSError, http.client.HTTPException, ValueError) as error:
                cause = str(getattr(error, "reason", error))
            else:
                found = _digest(scratch)
                if not expected or found == expected:
                    return found
                cause = f"it arrived with SHA-256 {found}, expected {expected}"
        where = f"at {folders[0] / name}" if folders else "in a folder"
        raise InputError(
            f"could not download {name} from {url} ({cause}). Get it by other means and put it {where}; "
            "BISSLB_DATA_DIR or the config's data_dir names that folder"
        )


def _namesakes(folders: list[Path], name: str) -> list[Path]:
    patterns = glob.escape(name), f"*/{glob.escape(name)}"
    return [path for folder in folders for pattern in patterns for path in folder.glob(pattern) if path.is_file()]


def _seconds_until(retry_after: str) -> float:
    """The header holds either a number of seconds or a date. Anything else asks for no wait."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    date = email.utils.parsedate_tz(retry_after)
    if not date or date[0] > datetime.MAXYEAR:
        return 0.0
    return email.utils.mktime_tz(date) - time.time()


def _download(url: str, path: Path, timeout: float, has_checksum: bool) -> None:
    """Without a checksum to judge it by, the file must not be a web page, and must show that it is whole."""
    request = urllib.request.Request(url, headers={"User-Agent": f"bisslb/{__version__}"})
    with urllib.request.urlopen(request, timeout=timeout) as response, path.open("wb") as file:
        shutil.copyfileobj(response, file)
        announced = response.headers.get("Content-Length")
        if announced is not None and int(announced) != file.tell():
            raise OSError(f"only {file.tell()} of {announced} bytes arrived")
    if has_checksum:
        return
    if response.headers.get_content_type() == "text/html":
        raise OSError("the server sent a web page instead")
    is_chunked = response.headers.get("Transfer-Encoding", "").lower() == "chunked"
    check_whole(path, has_length=announced is not None or is_chunked)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
