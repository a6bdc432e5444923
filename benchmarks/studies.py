"""`make studies` against itself at an earlier release, which is taken from git and given its own environment."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.pipeline import PHICAL, ROOT, Row, ratios

RELEASE = "4bb8f35"
SAME = 1e-6
"""The largest move of a factor or a β that counts as the same result."""


def measure(turns: int = 1) -> Iterator[Row]:
    """Time both, with reports, and count the earlier release's studies whose results have moved."""
    with tempfile.TemporaryDirectory() as folder:
        earlier, old, new = (Path(folder, name) for name in ("release", "old", "new"))
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, earlier], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=earlier, check=True)
        for tree in (earlier, ROOT):  # Installing is not timed.
            subprocess.run(["make", "-C", tree, "validate"], stdout=subprocess.DEVNULL, check=True)
        before, now = (
            ["make", "-C", str(tree), "studies", f"ARGS=--force --out {out}"]
            for tree, out in ((earlier, old), (ROOT, new))
        )
        ratio = ratios(before, now, turns)[0]
        yield f"`make studies`, over its time at {RELEASE}", ratio, "≤ 0.5×", ratio <= 0.5
        names = [each.parent.name for each in old.glob("*/manifest.json")]
        for study in (Path("pipelines", f"{name}.toml") for name in names):
            if (earlier / study).read_bytes() != (
                ROOT / study
            ).read_bytes():  # Only the program is to differ.
                command = [PHICAL, "run", str(earlier / study), "--force", "--out", str(new)]
                subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        moved = sum(_moved(old / name, new / name) for name in names)
        yield f"Its studies with a result that moved by over {SAME:g}", moved, "0", bool(names) and not moved


def _moved(old: Path, new: Path) -> bool:
    command = [PHICAL, "diff", str(old), str(new), "--tolerance", str(SAME)]
    return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode != 0
