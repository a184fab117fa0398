import importlib.util
import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
os.environ.setdefault("MPLBACKEND", "Agg")
if (SHARED / "datasets").is_dir():
    os.environ.setdefault("GREEDNET_DATA", str(SHARED / "datasets"))


def _reference(name):
    path = SHARED / "reference" / f"{name}.py"
    if not path.exists():
        pytest.skip(f"needs ../shared/reference/{name}.py")
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def oracle():
    """The literal ICL formulas that the package is checked against."""
    return _reference("icl_oracle")


@pytest.fixture(scope="session")
def planted_oracle():
    return _reference("planted_oracle")


@pytest.fixture(scope="session")
def dataset():
    """Loads a data set by name, and skips rather than download one."""
    from greednet.datasets._registry import DATASETS

    def load(name):
        if not DATASETS[name].bundled and "GREEDNET_DATA" not in os.environ:
            pytest.skip("needs GREEDNET_DATA or ../shared/datasets")
        return DATASETS[name].loader()

    return load
