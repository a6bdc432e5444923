import gc
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

# Test workers already fill the cores. This must come before numpy is imported.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PHICAL_LANG", None)
# Each of the many processes that the tests start would otherwise compile the package afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from hypothesis import HealthCheck, settings

from phical.cli import main
from phical.cli.workspace import create

# A worker holds a great many lasting objects, and each full collection walks them all.
gc.set_threshold(100_000, 20, 20)

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

LONGEST = [
    "tests/cli/test_regeneration.py",
    "tests/test_docs.py",
    "tests/cli/test_installed.py",
    "tests/app/test_browser.py",
    "tests/pipeline/test_check.py",
    "tests/mechanics/test_plate_calculix.py",
    "tests/cli/test_released.py",
    "tests/cli/test_commands.py",
    "tests/calibration/test_intervals.py",
    "tests/publish/test_browser.py",
]
"""These files start first, so that the workers end together."""


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would start with the files that hold the most tests.


def pytest_collection_modifyitems(items):
    rank = {name: index for index, name in enumerate(LONGEST)}
    items.sort(key=lambda item: rank.get(item.nodeid.split("::")[0], len(rank)))


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("PHICAL_REAL_DATA")
    if not folder:
        pytest.skip("PHICAL_REAL_DATA does not name the folder with cfs-columns and punching-shear")
    return Path(folder).resolve()


@pytest.fixture(scope="module")
def browser():
    """Chromium, with its own traffic turned off."""
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the path")
    from playwright.sync_api import sync_playwright

    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=offline)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """A copy of the shipped studies and data, as the working folder."""
    create(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def phical(capsys):
    """Run a command line in this process."""

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert "Traceback" not in err, err
        return SimpleNamespace(code=code, out=out, err=err)

    return run
