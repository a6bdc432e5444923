"""Installed outside the checkout, phical makes a workspace that gives the same tables."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from files import PIPELINES, RAW, ROOT, contents

from phical.cli import main

STUDIES = ("published", "beams", "flanges")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A clone in which an analyst has been at work."""
    folder = tmp_path_factory.mktemp("project")
    shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("data/raw/README.md", "data/raw/beam_tests.csv", "data/raw/own.csv", "pipelines/beams.toml"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name, encoding="utf-8")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    main(["run", *(str(PIPELINES / f"{name}.toml") for name in STUDIES), "--no-report", "--out", str(folder)])
    return contents(folder)


def assert_as_shipped(folder):
    assert contents(folder / "pipelines") == contents(PIPELINES)
    assert contents(folder / "data/raw") == contents(RAW) | {"README.md": b"data/raw/README.md"}


def test_init_from_a_clone_hands_out_none_of_the_analysts_files(project, tmp_path):
    run(
        sys.executable,
        "-m",
        "phical",
        "init",
        tmp_path,
        env=os.environ | {"PYTHONPATH": str(project / "src")},
    )
    assert_as_shipped(tmp_path)


def install(package, site):
    # The dependencies are this environment's, so nothing is downloaded.
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package)
    return site


@pytest.fixture(scope="module")
def site(project, tmp_path_factory):
    """The package, installed from a wheel that is built from its source archive."""
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, project)
    (wheel,) = folder.glob("*.whl")
    return install(wheel, folder / "site")


def installed(site):
    return {name: raw for name, raw in contents(site).items() if not re.search("__pycache__|dist-info", name)}


@pytest.mark.skipif(not shutil.which("git"), reason="git is needed")
def test_git_installs_the_same_files_as_the_wheel(project, site, tmp_path):
    for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=project)
    assert installed(install(f"git+{project.as_uri()}", tmp_path)) == installed(site)


@pytest.mark.skipif(not shutil.which("make"), reason="make is needed")
def test_init_then_make_calibrate(site, expected, tmp_path):
    options = {
        "cwd": tmp_path,
        "env": os.environ
        | {"PYTHONPATH": str(site), "PATH": f"{site / 'bin'}{os.pathsep}{os.environ['PATH']}"},
    }
    assert run(sys.executable, "-c", "import phical; print(phical.__file__)", **options).startswith(str(site))
    assert "使い方" in run("phical", "--help", "--lang", "ja", **options)
    run("phical", "init", "work", **options)
    assert_as_shipped(tmp_path / "work")
    run("make", "-C", "work", "calibrate", "ARGS=--no-report", **options)
    assert contents(tmp_path / "work" / "data" / "processed") == expected
