"""How often the 90 % interval holds the true φ, in synthetic samples from known laws: `python -m benchmarks.coverage`."""

import numpy as np

from phical.calibration.factors import Method
from phical.calibration.groups import Group, moments
from phical.calibration.sgst import Sgst

SIZES = (5, 10, 20, 50, 200)


def true_phi(mean: float, sd: float) -> float:
    """Return φ for a law's own mean and sd, under the report's constants."""
    return float(1.15 * mean * (1 - 1.65 * np.sqrt(0.11**2 + 0.05**2 + (sd / mean) ** 2)))


def coverage(law: str, cov: float, n: int, samples: int) -> float:
    """Return the share of samples whose interval holds the true φ. One that gives no φ counts as a miss."""
    rng, spread, size = np.random.default_rng(n), np.sqrt(np.log1p(cov**2)), (samples, n)
    ratios = rng.normal(1, cov, size) if law == "normal" else rng.lognormal(-(spread**2) / 2, spread, size)
    method, phi = Method(Sgst()), true_phi(1, cov)
    rows = (method.row([Group(*moments(sample))]) for sample in ratios)
    return float(np.mean([row["phi_low"] <= phi <= row["phi_high"] for row in rows]))


if __name__ == "__main__":
    print("| Law | V_P |", *(f"n = {n} |" for n in SIZES))
    print("|---|---:|" + "---:|" * len(SIZES))
    for law in ("normal", "lognormal"):
        for cov in (0.05, 0.1, 0.2, 0.3):
            print(
                f"| {law} | {cov} |",
                *(f"{100 * coverage(law, cov, n, 10_000):.1f} |" for n in SIZES),
                flush=True,
            )
