"""Studies run side by side, and no process that has threads is forked."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from phical import processes
from phical.cli.startup import NO_THREADS

WATCHED = """
import os, sys
from phical.cli.startup import script
sys.addaudithook(lambda event, _: event == "os.fork" and print("threads", len(os.listdir("/proc/self/task"))))
script()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize("theirs", [{}, {"JE_ARROW_MALLOC_CONF": "background_thread:true"}])
def test_each_study_is_forked_from_one_thread(tmp_path, theirs):
    for name in "ab":
        Path(tmp_path, f"{name}.toml").write_text('kind = "none"')
    done = subprocess.run(
        [sys.executable, "-c", WATCHED, "run", "*.toml", "--jobs", "2"],
        cwd=tmp_path,
        env={name: value for name, value in os.environ.items() if name not in NO_THREADS} | theirs,
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines() == ["threads 1"] * 2 and done.stderr.count("is not one of") == 2


def test_a_process_with_threads_does_the_work_itself():
    stop = threading.Event()
    threading.Thread(target=stop.wait).start()
    try:
        assert list(processes.forked([os.getpid] * 2, 2)) == [os.getpid()] * 2
    finally:
        stop.set()
