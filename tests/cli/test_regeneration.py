"""Real processes that are killed, run out of room, or run at once leave one complete set."""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import chdir
from functools import partial
from pathlib import Path

import pytest
from files import contents, edit, read_csv

from phical.cli import main
from phical.cli.workspace import create

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the interruptions rely on Linux")
RUN = ["run", "one.toml", "--no-report"]
PROCESS = [sys.executable, "-m", "phical"]


def make_stale():
    """Leave outputs with a user's file among them, whose data has since been edited."""
    Path("one.toml").write_text(
        'tested = "tested_lb_ft"\npredicted = "mbma_lb_ft"\ndata.file = "data/raw/purlin_uplift.csv"'
    )
    main([*RUN, "--out", "old"])
    Path("old/one/notes.txt").write_text("mine")
    edit("data/raw/purlin_uplift.csv", "138", "150")


@pytest.fixture
def stale(workspace):
    make_stale()


def complete_set(folder):
    """Return a folder's factors, having checked that it holds just what its manifest lists, and the user's file."""
    files = contents(folder)
    assert files.pop("notes.txt") == b"mine"
    listed = json.loads(files.pop("manifest.json"))["outputs"]
    assert listed == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return files["factors.csv"]


@pytest.fixture(scope="module")
def mishaps(tmp_path_factory):
    """A stale workspace in which every mishap has struck, and the exit codes as printed."""
    folder, script = tmp_path_factory.mktemp("mishaps"), Path(__file__).with_name("interrupt.py")
    create(folder)
    with chdir(folder):
        make_stale()
        done = subprocess.run(
            [sys.executable, script, "one.toml", "old"], capture_output=True, text=True, check=True
        )
    assert "Traceback" not in done.stderr
    return folder, done.stdout


@pytest.fixture
def interrupted(mishaps, how, monkeypatch):
    monkeypatch.chdir(mishaps[0])
    steps, errors = (
        re.findall(rf"(?m)^{how} step (\d+) exit (\S+)", mishaps[1]),
        Path(f"{how}.log").read_text(),
    )
    assert "Traceback" not in errors
    codes = {Path("runs", how, n, "one"): int(code) for n, code in steps}
    return codes, errors, complete_set("old/one"), Path("new/one/factors.csv").read_bytes()


@pytest.mark.parametrize("how", ["kill", "kill without exchange"])
def test_a_kill_at_any_step(interrupted, phical, how):
    codes, _, old, new = interrupted
    assert set(codes.values()) == {-signal.SIGKILL}
    missing = [folder for folder in codes if not folder.exists()]
    assert len(missing) == (how != "kill")
    assert {complete_set(folder) for folder in codes if folder not in missing} == {old, new}
    for folder in [*missing, *list(codes)[::6]]:
        assert phical(*RUN, "--force", "--out", folder.parent).code == 0
        assert complete_set(folder) == new
        assert {path.name for path in folder.parent.iterdir() if path.is_dir()} == {"one"}


@pytest.mark.parametrize(("how", "message"), [("full", "The disk is full."), ("locked", "open in Excel")])
def test_a_failed_write_at_every_third_step(interrupted, message):
    codes, errors, old, new = interrupted
    assert errors.count(message) == list(codes.values()).count(1) > 2
    assert all(complete_set(folder) == (old if code else new) for folder, code in codes.items())


def test_a_write_that_the_system_cuts_short(stale):
    before = contents("old")
    done = subprocess.run(
        ["prlimit", "--fsize=3000", *PROCESS, *RUN, "--out", "old"], capture_output=True, text=True
    )
    assert done.returncode == 1 and "could not be replaced" in done.stderr
    assert contents("old") == before


def test_runs_at_once(stale):
    shutil.copy("data/raw/purlin_uplift.csv", "short.csv")
    edit("short.csv", "1,zee,150,135,153\n", "")
    files = ["short.csv", "data/raw/purlin_uplift.csv", "short.csv"]
    runs = [
        subprocess.Popen(
            [*PROCESS, *RUN, "--force", "--out", "old", "--data", file], stdout=subprocess.DEVNULL
        )
        for file in files
    ]
    assert [run.wait() for run in runs] == [0, 0, 0]
    complete_set("old/one")
    assert read_csv("old/one/factors.csv").n[0] == len(read_csv("old/one/specimens.csv"))


def test_another_process_writes_the_same_bytes(workspace, phical):
    phical("run", "pipelines/purlins.toml", "--out", "here")
    plain = {
        "PATH": os.environ["PATH"],
        "HOME": str(workspace),
        "LC_ALL": "C",
        "TZ": "Asia/Tokyo",
        "PYTHONIOENCODING": "ascii",
    }
    done = subprocess.run(
        [*PROCESS, "run", "purlins.toml", "--out", "../there"],
        cwd="pipelines",
        env=plain,
        capture_output=True,
        check=True,
    )
    assert contents("there") == contents("here")
    assert b"gamma_b" in done.stdout


def test_help_and_a_skipped_run_load_no_heavy_package(stale, phical):
    phical(*RUN)
    for arguments in (["--help"], RUN):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "phical", *arguments],
            capture_output=True,
            text=True,
            check=True,
        )
        assert "argparse" in done.stderr and "numpy" not in done.stderr and "polib" not in done.stderr


def side_by_side():
    """Start a slow study and two quick ones, and return once the slow one has a process."""
    Path("bad.toml").write_text("testd = 1")
    command = [*PROCESS, "run", "pipelines/column.toml", "bad.toml", "one.toml", "--no-report", "--jobs", "2"]
    # A shell's background job, which the tests may be, hands on a deaf ear to Ctrl-C.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    run = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=listen
    )
    assert run.stderr.readline().startswith("column: ")
    return run, int(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()[0])


def test_a_study_that_fails_or_dies_stops_no_other(stale):
    run, slow = side_by_side()
    os.kill(slow, signal.SIGKILL)
    out, errors = run.communicate()
    assert run.returncode == 1 and "Wrote data/processed/one" in out
    assert "column.toml: its process was killed" in errors and 'Did you mean "tested"?' in errors


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_no_worker_outlives_its_run(stale, how):
    run, _ = side_by_side()
    run.send_signal(how)
    # The pipes close only once every worker has gone.
    assert "Traceback" not in run.communicate()[1]
    assert not Path("data/processed/column").exists()
