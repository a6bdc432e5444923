"""`python interrupt.py STUDY OLD`: for each mishap and n = 1, 2 …, copy OLD to runs/MISHAP/n, and rerun the study there in a process
of its own that is killed, or meets a full disk or a locked file, at its nth change to the disk.

Each exit code is printed, and what the processes say of a mishap goes to MISHAP.log.
"""

import errno
import gc
import itertools
import os
import shutil
import signal
import sys
from importlib import import_module
from pathlib import Path

from phical.cli import main
from phical.cli.startup import NO_THREADS
from phical.processes import can_fork
from phical.publish import disk, folder

os.environ.update(NO_THREADS)
sys.modules["hypothesis"] = None  # pandera would load it.
studyfile = import_module("phical.studyfile")  # Only now, so that numpy starts no thread.
disk.PATIENCE = 0  # Each fault strikes once, and stands for one that lasts.
study, old = sys.argv[1:]
CHANGES = ("os.rename", "os.remove", "os.link", "os.rmdir", "os.chmod")


def interrupt_at(step, how):
    steps = itertools.count(1)

    def hook(event, arguments):
        writes = event == "open" and "w" in str(arguments[1])
        if (writes or event in CHANGES) and "runs" in str(arguments[0]) and next(steps) == step:
            if how.startswith("kill"):
                os.kill(os.getpid(), signal.SIGKILL)
            code = errno.ENOSPC if how == "full" else errno.EACCES
            raise OSError(code, os.strerror(code))

    sys.addaudithook(hook)
    return steps


def rerun(how, step):
    """Return the exit code, or None if the run has fewer steps."""
    out = shutil.copytree(old, f"runs/{how}/{step}")
    assert can_fork()
    if not os.fork():
        os.dup2(os.open(f"{how}.log", os.O_WRONLY | os.O_CREAT | os.O_APPEND), sys.stderr.fileno())
        if how == "kill without exchange":  # As on Windows.
            folder._exchange = lambda *_: False
        steps = interrupt_at(step, how)
        code = main(["run", study, "--no-report", "--out", out])
        os._exit(code if next(steps) > step else 99)
    code = os.waitstatus_to_exitcode(os.wait()[1])
    return None if code == 99 else code


# Working out the result changes nothing on the disk, so it is done once for all.
result = studyfile.run_study(Path(study), report=False)
studyfile.run_study = lambda *_, **__: result
main(["run", study, "--no-report", "--out", "new"])
gc.freeze()
for how, stride in {"kill": 1, "kill without exchange": 1, "full": 3, "locked": 3}.items():
    for step in itertools.count(1, stride):
        if (code := rerun(how, step)) is None:
            break
        print(how, "step", step, "exit", code, flush=True)
