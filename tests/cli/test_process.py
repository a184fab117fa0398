"""What only a real process shows: imports, signals and pipes."""

import os
import signal
import subprocess
import sys

import pytest

import greednet as gn

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")
GREEDNET = [sys.executable, "-m", "greednet"]


def test_version():
    done = subprocess.run([*GREEDNET, "--version"], capture_output=True, text=True, check=True)
    assert done.stdout == f"greednet {gn.__version__}\n"


def test_help_and_mistakes_import_no_heavy_library(tmp_path):
    script = """
import sys
from greednet.cli import main
for line in "fit --help", "fit books --seed x", "fit books -o a.txt", "fit absent", "datasets":
    print(main(line.split()), file=sys.stderr)
print({"numba", "scipy", "networkx", "matplotlib"} & set(sys.modules), file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=tmp_path)
    said = [line for line in done.stderr.decode().splitlines() if "error: " not in line]
    assert said == ["0", "2", "1", "1", "0", "set()"]


@posix_only
def test_ctrl_c_during_the_first_compilation(tmp_path):
    with subprocess.Popen(
        [*GREEDNET, "fit", "books", "-o", tmp_path / "out.csv"],
        stderr=subprocess.PIPE,
        env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert b"compiling" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert not (tmp_path / "out.csv").exists()


@posix_only
def test_a_signal_while_writing_keeps_the_old_file(tmp_path):
    script = """
import os, signal, sys
from greednet.cli import commands, main
from greednet.io.writers.output import atomic_write
def write(options):
    with atomic_write("out.csv") as stream:
        stream.write(b"half")
        signal.raise_signal(signal.SIGTERM)
commands.datasets = write
main(["datasets"])
"""
    (tmp_path / "out.csv").write_text("old")
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (143, b"")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


@posix_only
def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*GREEDNET, "datasets"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
