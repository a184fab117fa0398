"""Compiled kernels are kept outside the package, and reused exactly when nothing has changed."""

import importlib
import os
import shutil
import subprocess
import sys

import numba
import pytest

from greednet.core import cache, jit

SOURCES = {
    "sizes": "SCALE = 2\n",
    "inner": "from greednet.core.jit import kernel\nfrom sizes import SCALE\n"
    "@kernel\ndef scaled(x):\n    return SCALE * x\n",
    "choice": "from greednet.core.jit import overloaded\nfrom inner import scaled\n"
    "@overloaded\ndef chosen(x):\n    return lambda x: scaled(x)\n",
    "outer": "from greednet.core.jit import entry\nfrom choice import chosen\n"
    "@entry\ndef answer(x):\n    return chosen(x) + 1\n",
}


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (folder := tmp_path / "source").mkdir()
    for name, text in SOURCES.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(folder):
    """The answer for 10 after a fresh import, and whether it had to be compiled."""
    sys.path.insert(0, str(folder))
    try:
        importlib.invalidate_caches()
        answer = importlib.import_module("outer").answer
        return answer(10), bool(answer.stats.cache_misses)
    finally:
        sys.path.pop(0)
        for name in SOURCES:
            del sys.modules[name]
            cache._module_digests.pop(name, None)


def test_the_same_source_at_another_path_is_not_compiled_again(source, tmp_path):
    assert run(source) == (21, True)
    assert run(shutil.copytree(source, tmp_path / "copy")) == (21, False)
    assert {path.suffix for path in source.rglob("*")} == {".py"}
    assert len(list((tmp_path / "cache/greednet").iterdir())) == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"), [("sizes", "2", "3", 31), ("inner", "* x", "+ x", 13)]
)
def test_a_change_in_another_file_is_seen_and_both_versions_stay(source, name, old, new, expected):
    run(source)
    (source / f"{name}.py").write_text(SOURCES[name].replace(old, new))
    assert run(source) == (expected, True)
    (source / f"{name}.py").write_text(SOURCES[name])
    assert run(source) == (21, False)


def test_a_damaged_file_is_replaced(source):
    run(source)
    (path,) = cache.cache_folder().iterdir()
    path.write_bytes(path.read_bytes()[:100])
    assert [run(source), run(source)] == [(21, True), (21, False)]


def test_pruning_keeps_the_recently_used_and_the_files_of_others(source):
    run(source)
    (used,) = (folder := cache.cache_folder()).iterdir()
    for age, name in enumerate([used.name, "notes.txt", "old.kernel", "new.kernel"]):
        if name != used.name:
            (folder / name).write_bytes(bytes(100))
        os.utime(folder / name, (age, age))
    run(source)
    cache.prune(folder, used.stat().st_size + 150)
    assert {path.name for path in folder.iterdir()} == {used.name, "notes.txt", "new.kernel"}


def start(folder, **environment):
    code = "import numba, outer; print(outer.answer(10), repr(numba.config.CACHE_DIR))"
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    inherited["PYTHONPATH"] = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    return subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=folder,
        env=inherited | environment,
        stdout=subprocess.PIPE,
        text=True,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is elsewhere")
def test_two_processes_at_once_fill_the_users_cache(source, tmp_path):
    processes = [start(source, XDG_CACHE_HOME=str(tmp_path / "home")) for _ in range(2)]
    assert [process.communicate()[0] for process in processes] == ["21 ''\n"] * 2
    assert len(list((tmp_path / "home/greednet/kernels").iterdir())) == 1


def test_without_a_writable_folder_the_notice_says_what_to_set(
    source, tmp_path, monkeypatch, capsys
):
    """A file stands where the folder would go, as permissions do not bind root."""
    (tmp_path / "cache").touch()
    monkeypatch.setitem(jit._unannounced, "outer", "the test")
    assert run(source) == (21, True)
    (notice,) = capsys.readouterr().err.splitlines()
    assert "compiling" in notice
    assert "NUMBA_CACHE_DIR" in notice
