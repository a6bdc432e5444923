"""The `code` study: the time of the Eurocodes' optimisation, and how often its intervals hold the true factor.

`python -m benchmarks.code` prints the coverage. Its tests are synthetic.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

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


def coverage(thinning: int, floor: float | None, runs: int = 200) -> tuple[float, float]:
    """Return how often the true φ lies below its interval, and above.

    The truth is Table 3.5, with lognormal ratios. Each run draws its tests afresh, 1 / `thinning` as many in each bin.
    """
    import numpy as np
    import pandas as pd

    from phical import run_study

    truth, rng = pd.read_csv(ROOT / "data/raw/published/table_3_5.csv"), np.random.default_rng(0)
    truth["n"] = np.maximum(truth["n"] // thinning, 3)
    zeta = np.sqrt(np.log1p((truth["sigma_p"] / truth["p_m"]) ** 2))
    member = {"name": "beam", "phi": "phi_jshb"}
    with tempfile.TemporaryDirectory() as folder:
        study, edges = Path(folder, "bins.toml"), [0, *truth["upper"]]
        study.write_text(f'[[tables]]\nname = "bins"\nbins = {edges}\nsummaries = "bins.csv"\n')
        keys = {
            "members": [{**member, "tests": {"study": str(study)}}],
            "free": {"phi_jshb": [0.02, 2]},
            "sweep.dead_to_live": [0.5, 2],
            "draws": 200,
            **({"floor_beta": floor} if floor else {}),
        }

        def found(bins: pd.DataFrame) -> pd.Series:
            bins.to_csv(Path(folder, "bins.csv"), index=False)
            result = run_study(ROOT / "pipelines/beam_code.toml", overrides=keys, report=False)
            return result.table("code_factors").iloc[0]

        true, misses = found(truth)["value"], np.zeros(2)
        for _ in range(runs):
            tests = [
                p_m * rng.lognormal(-(z**2) / 2, z, n)
                for p_m, z, n in zip(truth["p_m"], zeta, truth["n"], strict=True)
            ]
            phi = found(truth.assign(p_m=[t.mean() for t in tests], sigma_p=[t.std(ddof=1) for t in tests]))
            misses += true < phi["value_low"], true > phi["value_high"]
    return misses[0] / runs, misses[1] / runs


if __name__ == "__main__":
    print("| Tests | Floor | Covered | True φ below | True φ above |\n|---|---|---|---|---|")
    for thinning, floor in ((1, None), (5, None), (1, 2.5)):
        below, above = coverage(thinning, floor)
        print(f"| 1/{thinning} | {floor} | {1 - below - above:.1%} | {below:.1%} | {above:.1%} |", flush=True)
