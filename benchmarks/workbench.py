"""From a saved edit of the 579 synthetic beams to refreshed tables in Chromium, against the imports."""

import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.pipeline import IMPORTS, PHICAL, Row

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
_WATCH = """() => {
    const moved = document.getElementById("moved");
    window.refreshed = new Promise((done) => new MutationObserver(() => done(Date.now())).observe(moved, { childList: true }));
}"""


def measure(turns: int = 7) -> Iterator[Row]:
    """Take a beam out of a published study and put it back, while the workbench shows it."""
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        for command in (["init", "."], ["run", "pipelines/beams.toml"]):
            subprocess.run([PHICAL, *command], cwd=folder, check=True, capture_output=True)
        raw = Path(folder, "data/raw/beam_tests.csv")
        original = raw.read_bytes()
        shorter = b"".join(original.splitlines(keepends=True)[:-1])
        with subprocess.Popen(
            [PHICAL, "app", "--no-browser"], cwd=folder, stdout=subprocess.PIPE, text=True
        ) as app:
            try:
                address = next(line for line in app.stdout if line.startswith("http")).strip()
                page = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=_OFFLINE
                ).new_page()
                page.goto(f"{address}study?name=beams")
                ratios = []
                for turn in range(turns):
                    page.wait_for_selector("[data-state=current][data-fresh=all]")
                    start = time.time()
                    subprocess.run(IMPORTS, check=True)
                    page.evaluate(_WATCH)
                    saved = time.time()
                    raw.write_bytes(original if turn % 2 else shorter)
                    ratios.append((page.evaluate("refreshed") / 1000 - saved) / (saved - start))
            finally:
                app.terminate()
    ratio = statistics.median(ratios)
    yield "Workbench, from a saved edit of 579 beams to new tables", ratio, "≤ 1×", ratio <= 1
