import bz2
import gzip
import hashlib
import io
import lzma
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from bisslb import InputError
from bisslb.datasets.fetch import fetch

CONTENT = b"some data\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.replies.pop(0)
        if reply == "silence":
            self.server.finished.wait(10)
        elif isinstance(reply, bytes):  # with no length: the connection just ends
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply)
        elif isinstance(reply, dict):  # too many requests
            self.send_response(429)
            self.send_header("Retry-After", reply["Retry-After"])
            self.end_headers()
        elif isinstance(reply, int):
            self.send_error(reply)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.send_header("Content-Type", "text/html" if reply == "page" else "text/plain")
            self.end_headers()
            self.wfile.write({"cut": CONTENT[:4], "altered": CONTENT.upper()}.get(reply, CONTENT))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("BISSLB_DATA_DIR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies, server.finished = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/file.txt"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.mark.parametrize("failure", [503, 429, "cut", "altered", "silence"])
def test_a_failed_download_is_tried_again(server, tmp_path, failure):
    server.replies += [failure, "whole"]
    target = tmp_path / "new" / "file.txt"
    assert fetch("file.txt", server.url, SHA256, target, timeout=1, pause=0) == SHA256
    assert (target.read_bytes(), server.replies) == (CONTENT, [])


@pytest.mark.parametrize(
    ("replies", "sha256", "cause"),
    [
        ([404], SHA256, "HTTP 404"),
        (["altered"] * 3, SHA256, "SHA-256"),
        ([{"Retry-After": "3600"}], SHA256, "try again in 3600 seconds"),
        (["cut"] * 3, "", "4 of 10"),
        (["page"] * 3, "", "web page"),
        ([CONTENT] * 3, "", "no length.*give its sha256"),
    ],
)
def test_giving_up_says_what_to_do_and_spoils_nothing(server, tmp_path, replies, sha256, cause):
    server.replies += replies
    target = tmp_path / "target"
    target.write_text("earlier")
    with pytest.raises(InputError, match=cause) as caught:
        fetch("file.txt", server.url, sha256, target, tmp_path / "data", pause=0)
    assert server.url in str(caught.value)
    assert str(tmp_path / "data" / "file.txt") in str(caught.value)
    assert (list(tmp_path.iterdir()), target.read_text(), server.replies) == ([target], "earlier", [])


def test_a_right_checksum_outweighs_the_content_type(server, tmp_path):
    server.replies.append("page")
    assert fetch("file.txt", server.url, SHA256, tmp_path / "target") == SHA256


@pytest.mark.parametrize(
    ("header", "wait"),
    [
        ("20", 20),
        ("Thu, 01 Jan 1970 00:01:30 GMT", 30),
        ("Thu, 01 Jan 1970 00:00:00 GMT", 1),
        ("soon", 1),
        ("Thu, 01 Jan 99999 00:00:00 GMT", 1),
    ],
)
def test_a_busy_server_is_given_the_time_it_asks_for(server, tmp_path, monkeypatch, header, wait):
    waits = []
    monkeypatch.setattr(sys.modules[fetch.__module__], "time", SimpleNamespace(sleep=waits.append, time=lambda: 60))
    server.replies += [{"Retry-After": header}, "whole"]
    fetch("file.txt", server.url, SHA256, tmp_path / "target")
    assert waits == [0, wait]


def test_an_unknown_checksum_is_returned(server, tmp_path):
    server.replies.append("whole")
    assert fetch("file.txt", server.url, None, tmp_path / "target") == SHA256


@pytest.mark.parametrize("by_environment", [False, True])
def test_the_data_folder_comes_first_and_is_checked(server, tmp_path, monkeypatch, by_environment):
    server.replies.append("whole")
    if by_environment:
        monkeypatch.setenv("BISSLB_DATA_DIR", str(tmp_path))
    folder = None if by_environment else tmp_path
    (tmp_path / "file.txt").write_bytes(CONTENT)
    fetch("file.txt", server.url, SHA256, tmp_path / "good", folder)
    assert (tmp_path / "good").read_bytes() == CONTENT
    (tmp_path / "file.txt").write_bytes(b"edited")
    with pytest.raises(InputError, match=f"expected {SHA256}"):
        fetch("file.txt", server.url, SHA256, tmp_path / "bad", folder)
    assert not (tmp_path / "bad").exists()
    assert server.replies == ["whole"]


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("file.txt", content)
    return stream.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_an_archive_with_no_length_and_no_checksum_is_kept_only_when_whole(server, tmp_path, pack):
    whole = pack(CONTENT)
    server.replies += [whole[:-5], whole]
    fetch("file", server.url, None, tmp_path / "target", pause=0)
    assert ((tmp_path / "target").read_bytes(), server.replies) == (whole, [])


@pytest.mark.parametrize("place", ["set/file.txt", "file.txt", "other/file.txt"])
def test_a_file_is_found_in_subfolders_by_its_checksum(server, tmp_path, place):
    for name, content in {"another/file.txt": b"a namesake", place: CONTENT}.items():
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_bytes(content)
    server.replies.append(404)
    fetch("set/file.txt", server.url, SHA256, tmp_path / "target", tmp_path / "data")
    assert (tmp_path / "target").read_bytes() == CONTENT
