"""The real download code, against a server on the loopback interface."""

import hashlib
import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from greednet.datasets import _fetch, load_jazz
from greednet.datasets._fetch import fetch

NAME = "sample.rda"
CONTENT = bytes(range(256)) * 40
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(self.server.length or len(self.server.body)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body, server.length = [], 200, CONTENT, None
        monkeypatch.setattr(_fetch, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.delenv("GREEDNET_DATA", raising=False)
    monkeypatch.setattr("pooch.os_cache", lambda project: tmp_path / "cache" / project)
    return tmp_path / "cache" / "greednet"


@pytest.fixture
def read_only(monkeypatch, tmp_path):
    folder = tmp_path / "read-only"
    folder.mkdir()
    # Permission bits do not stop root, who often runs the tests.
    access = os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path != folder and access(path, mode))
    return folder


def test_downloads_once_into_the_cache(server, cache):
    assert fetch(NAME, SHA256) == fetch(NAME, SHA256) == cache / NAME
    assert (cache / NAME).read_bytes() == CONTENT
    assert server.requests == [f"/{NAME}"]


def test_data_home_comes_before_the_environment(monkeypatch, tmp_path, cache):
    monkeypatch.setenv("GREEDNET_DATA", str(tmp_path / "variable"))
    assert fetch(NAME, SHA256) == tmp_path / "variable" / NAME
    assert fetch(NAME, SHA256, str(tmp_path / "a" / "b")) == tmp_path / "a" / "b" / NAME
    monkeypatch.setenv("GREEDNET_DATA", "")
    assert fetch(NAME, SHA256) == cache / NAME


def test_reads_from_a_read_only_folder(server, read_only, cache):
    (read_only / NAME).write_bytes(CONTENT)
    assert fetch(NAME, SHA256, read_only) == read_only / NAME
    assert not server.requests
    assert not cache.exists()


def test_a_read_only_folder_without_the_file_falls_back_on_the_cache(read_only, cache):
    assert fetch(NAME, SHA256, read_only) == cache / NAME
    assert not list(read_only.iterdir())


def test_nowhere_to_write(monkeypatch, server, read_only):
    monkeypatch.setattr("pooch.os_cache", lambda project: read_only / project)
    with pytest.raises(PermissionError, match=r"not writable.*GREEDNET_DATA"):
        fetch(NAME, SHA256)
    assert not server.requests


@pytest.mark.parametrize("named", [True, False])
def test_a_file_with_the_wrong_hash_is_left_alone(named, server, cache):
    cache.mkdir(parents=True)
    (cache / NAME).write_bytes(b"my own work")
    with pytest.raises(ValueError, match="is not the published file"):
        fetch(NAME, SHA256, cache if named else None)
    assert (cache / NAME).read_bytes() == b"my own work"
    assert not server.requests


@pytest.mark.parametrize(
    ("status", "body", "length", "cause"),
    [
        (200, CONTENT[:100], len(CONTENT), "could not download|cut short"),
        (200, CONTENT[:100], None, "cut short or altered"),
        (200, CONTENT[::-1], None, "cut short or altered"),
        (404, b"", None, "404"),
    ],
    ids=["dropped connection", "truncated file", "wrong hash", "not found"],
)
def test_a_bad_download_leaves_nothing_and_can_be_retried(
    status, body, length, cause, server, cache
):
    server.status, server.body, server.length = status, body, length
    with pytest.raises(OSError, match=cause):
        fetch(NAME, SHA256)
    assert not list(cache.iterdir())
    server.status, server.body, server.length = 200, CONTENT, None
    assert fetch(NAME, SHA256).read_bytes() == CONTENT


def test_offline_error_gives_the_url_and_where_to_put_the_file(monkeypatch, server, cache):
    server.shutdown()  # its port stays open, and never answers
    monkeypatch.setattr(_fetch, "TIMEOUT_SECONDS", 0.05)
    with pytest.raises(OSError, match="could not download") as caught:
        fetch(NAME, SHA256)
    for part in (_fetch.BASE_URL + NAME, str(cache / NAME), "GREEDNET_DATA"):
        assert part in str(caught.value)


def test_data_home_must_be_a_folder(tmp_path):
    (tmp_path / NAME).write_bytes(CONTENT)
    with pytest.raises(NotADirectoryError, match="give the folder"):
        fetch(NAME, SHA256, tmp_path / NAME)
    with pytest.raises(TypeError, match="data_home"):
        fetch(NAME, SHA256, 3)


def test_a_missing_extra_is_reported_before_any_download(monkeypatch, server):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(ImportError, match=r"\[datasets\]"):
        load_jazz()
    assert not server.requests


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_loader_downloads_and_reads_the_published_file(server):
    pytest.importorskip("rdata")
    published = Path(__file__).resolve().parents[3] / "shared" / "datasets" / "Jazz.rda"
    if not published.exists():
        pytest.skip("needs the published files in ../shared/datasets")
    server.body = published.read_bytes()
    assert load_jazz().size() == load_jazz().size() == 2742
    assert server.requests == ["/Jazz.rda"]
