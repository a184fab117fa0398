"""The built wheel is whole, and works away from the checkout."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_has_every_file_and_its_data_loads(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "greednet", source / "greednet", ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    files = {path.relative_to(source).as_posix() for path in source.glob("greednet/**/*.*")}
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run([*build, source], check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("greednet/")} == files
        wheel.extractall(site)

    code = "import greednet as g; print(g.__file__, g.icl(g.datasets.load_books(), 'group'))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=site, text=True)
    assert printed.startswith(str(site))
    assert "-1437.52" in printed
