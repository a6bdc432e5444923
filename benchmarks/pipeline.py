"""Whole commands against their baselines: the median wall time and peak memory of real processes, taking turns."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent
# As shipped: the clone's own pipelines/ and data/raw are the analyst's to change.
PIPELINES = ROOT / "src/phical/cli/shipped/pipelines"
PHICAL = str(Path(sys.executable).with_name("phical"))
IMPORTS = [sys.executable, "-c", "import pandas, pandera.pandas"]
BINS = "0,0.2,0.4,0.6,0.8,1,1.2,1.4,1.6,1.8,2"

Row = tuple[str, float, str, bool]
Command = Sequence[str | Path]


def _once(command: Command) -> tuple[float, int]:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"failed: {' '.join(map(str, command))}")
    return time.perf_counter() - start, usage.ru_maxrss


def ratios(baseline: Command, work: Command, turns: int) -> tuple[float, float]:
    """Return the work's time and peak memory over the baseline's."""
    pairs = [(_once(baseline), _once(work)) for _ in range(turns)]
    seconds, memory = (statistics.median(ours[i] / theirs[i] for theirs, ours in pairs) for i in (0, 1))
    return seconds, memory


def _row(work: str, ratio: float, limit: float) -> Row:
    return work, ratio, f"≤ {limit:g}×", ratio <= limit


def _synthetic(kind: str, rows: int, folder: str, form: str = "csv") -> Path:
    path = Path(folder, f"{kind}_{rows}.{form}")
    subprocess.run([sys.executable, HERE / "synthetic.py", kind, str(rows), path], check=True)
    return path


def studies() -> Iterator[Row]:
    """Measure the three calibration studies, help, and a run with nothing to do, against the imports that they need."""
    with tempfile.TemporaryDirectory() as out:
        run = [
            PHICAL,
            "run",
            *(PIPELINES / f"{name}.toml" for name in ("published", "beams", "flanges")),
            "--out",
            out,
        ]
        _once([sys.executable, "-m", "compileall", "-q", "src"])  # As an installation has it.
        _once(run)
        yield _row(
            "Three studies, `--no-report --force`",
            ratios(IMPORTS, [*run, "--no-report", "--force"], 15)[0],
            1.8,
        )
        yield _row("Three studies with reports", ratios(IMPORTS, [*run, "--force"], 5)[0], 4)
        yield _row("`phical --help`", ratios(IMPORTS, [PHICAL, "--help"], 3)[0], 0.4)
        unchanged = ["make", "calibrate", f"ARGS=--out {out}"] if shutil.which("make") else run
        _once(unchanged)
        yield _row("`make calibrate`, nothing changed", ratios(IMPORTS, unchanged, 3)[0], 0.4)


def buckling(turns: int = 5) -> Iterator[Row]:
    """Measure the eigenvalues of 579 beams against the imports."""
    work = [sys.executable, "-m", "benchmarks.buckling"]
    env = {"OPENBLAS_NUM_THREADS": "1", **os.environ}  # As the command sets it.
    shares = [
        float(subprocess.check_output(work, cwd=ROOT, env=env)) / _once(IMPORTS)[0] for _ in range(turns)
    ]
    yield _row("M_E and C_b1 of 579 beams by eigenvalue", statistics.median(shares), 0.5)


def large_file(rows: int, turns: int, time_limit: float, memory_limit: float | None = None) -> Iterator[Row]:
    """Measure `phical calibrate` against a hand-written script."""
    with tempfile.TemporaryDirectory() as folder:
        file = _synthetic("tests", rows, folder)
        work = [
            PHICAL,
            "calibrate",
            file,
            "--tested",
            "tested",
            "--predicted",
            "predicted",
            "--by",
            "slenderness",
            "--bins",
            BINS,
        ]
        seconds, memory = ratios([sys.executable, HERE / "by_hand.py", file, BINS], work, turns)
    yield _row(f"`phical calibrate`, {rows:,} rows: time", seconds, time_limit)
    if memory_limit:
        yield _row(f"`phical calibrate`, {rows:,} rows: peak memory", memory, memory_limit)


def scaling() -> Iterator[Row]:
    """Measure the beam study, report included, on ten times the specimens."""
    with tempfile.TemporaryDirectory() as folder:
        run = [PHICAL, "run", PIPELINES / "beams.toml", "--force", "--data"]
        small, large = (
            [*run, _synthetic("beams", rows, folder), "--out", Path(folder, str(rows))]
            for rows in (10_000, 100_000)
        )
        seconds, memory = ratios(small, large, 1)
    yield _row("Beam study, 100,000 against 10,000: time", seconds, 11)
    yield _row("Beam study, 100,000 against 10,000: peak memory", memory, 11)


def workbook(rows: int = 50_000, turns: int = 3) -> Iterator[Row]:
    """Measure the beam study from a workbook against the same from CSV."""
    with tempfile.TemporaryDirectory() as folder:
        run = [PHICAL, "run", PIPELINES / "beams.toml", "--force", "--out", Path(folder, "out"), "--data"]
        text, book = ([*run, _synthetic("beams", rows, folder, form)] for form in ("csv", "xlsx"))
        yield _row(f"Beam study, {rows:,} rows: .xlsx against CSV", ratios(text, book, turns)[0], 1.3)
