"""Installed outside the checkout, phical makes a workspace that gives the same tables."""

import os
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


@pytest.mark.skipif(not (shutil.which("git") and shutil.which("make")), reason="git and make are needed")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_then_make_calibrate(project, expected, tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, project)
        (package,) = tmp_path.glob("*.whl")
    else:
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=project)
        package = f"git+{project.as_uri()}"
    site = tmp_path / "site"
    # The dependencies are this environment's, so nothing is downloaded.
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--no-compile",
        "--target",
        site,
        package,
    )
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
