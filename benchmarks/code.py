"""The `code` study: the time of the Eurocodes' optimisation, and how often its intervals hold the true factor.

`python -m benchmarks.code` prints the coverage. Its tests are synthetic.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
_TIMED = "import time; {}; start = time.process_time(); {}; print(time.process_time() - start)"
_IMPORTS = _TIMED.format("pass", "import pandas, pandera.pandas")
_OPTIMISATION = _TIMED.format(
    "from phical.studies.code import analysis; from phical.studyfile import load_study; "
    "from phical.studyfile.spec import Context; spec = load_study('pipelines/eurocode.toml')",
    "analysis.analyse(spec, analysis.prepare(spec, Context()))",
)


def measure(turns: int = 5) -> Iterator[tuple[str, float, str, bool]]:
    """Compare CPU times in fresh processes. Ours runs from the study's keys to β before and after, with its late imports."""
    env = {"OPENBLAS_NUM_THREADS": "1", **os.environ}  # As the command sets it.

    def seconds(code: str) -> float:
        return float(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env))

    ratio = statistics.median(seconds(_OPTIMISATION) / seconds(_IMPORTS) for _ in range(turns))
    yield "The Eurocodes' load factors, 810 situations", ratio, "≤ 1×", ratio <= 1


def _misses(
    study: str, keys: dict[str, Any], truth: pd.DataFrame, samples: Iterable[pd.DataFrame]
) -> tuple[float, float]:
    """Return how often the true φ lies below its interval, and above. The calibration `study` reads `tests.csv`."""
    from phical import run_study

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tests.toml").write_text(study)
        member = {"name": "beam", "phi": "phi_jshb", "tests": {"study": str(Path(folder, "tests.toml"))}}
        keys = {"members": [member], "sweep.dead_to_live": [0.5, 2], "draws": 200, **keys}

        def found(tests: pd.DataFrame) -> pd.Series:
            tests.to_csv(Path(folder, "tests.csv"), index=False)
            result = run_study(ROOT / "pipelines/beam_code.toml", overrides=keys, report=False)
            return result.table("code_factors").iloc[0]

        true = found(truth)["value"]
        misses = [(true < phi["value_low"], true > phi["value_high"]) for phi in map(found, samples)]
    below, above = np.mean(misses, axis=0)
    return below, above


def coverage(thinning: int, floor: float | None, runs: int = 200) -> tuple[float, float]:
    """The truth is Table 3.5, with lognormal ratios. Each run draws its tests afresh, 1 / `thinning` as many in each bin."""
    truth, rng = pd.read_csv(ROOT / "data/raw/published/table_3_5.csv"), np.random.default_rng(0)
    truth["n"] = np.maximum(truth["n"] // thinning, 3)
    zeta = np.sqrt(np.log1p((truth["sigma_p"] / truth["p_m"]) ** 2))

    def sample() -> pd.DataFrame:
        tests = [
            p_m * rng.lognormal(-(z**2) / 2, z, n)
            for p_m, z, n in zip(truth["p_m"], zeta, truth["n"], strict=True)
        ]
        return truth.assign(p_m=[t.mean() for t in tests], sigma_p=[t.std(ddof=1) for t in tests])

    study = f'[[tables]]\nname = "bins"\nbins = {[0, *truth["upper"]]}\nsummaries = "tests.csv"\n'
    keys = {"free": {"phi_jshb": [0.02, 2]}, **({"floor_beta": floor} if floor else {})}
    return _misses(study, keys, truth, (sample() for _ in range(runs)))


def coverage_by_series(
    count: int, size: int, share: float, across: bool, runs: int = 200
) -> tuple[float, float]:
    """Three groups of normal ratios each hold `size` tests of `count` series, which run `across` them or are their own."""
    rng, group = np.random.default_rng(0), np.tile(np.repeat([0, 1, 2], size), count)
    series = np.arange(len(group)) // (3 * size if across else size)

    def tests(z: Any) -> pd.DataFrame:
        return pd.DataFrame({"p": np.array([1.05, 1.1, 1.2])[group] + 0.128 * z, "g": group, "s": series})

    def sample() -> pd.DataFrame:
        between, within = rng.normal(size=series.max() + 1)[series], rng.normal(size=len(series))
        return tests(share**0.5 * between + (1 - share) ** 0.5 * within)

    exact = pd.Series(np.arange(len(group)) % 7).groupby(group).transform(lambda x: (x - x.mean()) / x.std())
    study = 'tested = "p"\npredicted = "1"\nseries = "s"\ngroup = "g"\ndata.file = "tests.csv"\n'
    return _misses(study, {"free": {"phi_jshb": [0.001, 5]}}, tests(exact), (sample() for _ in range(runs)))


CASES: dict[str, Callable[[], tuple[float, float]]] = {
    "As many as published": lambda: coverage(1, None),
    "A fifth, and at least 3 a bin": lambda: coverage(5, None),
    "As many as published; a floor of 2.5": lambda: coverage(1, 2.5),
    "10 series of 6 across the groups; 30 %": lambda: coverage_by_series(10, 2, 0.3, True),
    "4 series of 15 across the groups; 70 %": lambda: coverage_by_series(4, 5, 0.7, True),
    "5 series of 4 in each group; 30 %": lambda: coverage_by_series(5, 4, 0.3, False),
}

if __name__ == "__main__":
    print("| Tests | Covered | True φ below | True φ above |\n|---|---|---|---|")
    for name, case in CASES.items():
        below, above = case()
        print(f"| {name} | {1 - below - above:.1%} | {below:.1%} | {above:.1%} |", flush=True)
