"""Coverage of the 90 % intervals, by simulation from known laws."""

import numpy as np
import pytest

from benchmarks.coverage import coverage, true_phi
from phical.calibration import groups
from phical.calibration.factors import Method
from phical.calibration.groups import Group
from phical.calibration.sgst import Sgst

METHOD = Method(Sgst())


def covered(rows, phi, kind=""):
    return np.mean([row[f"phi{kind}_low"] <= phi <= row[f"phi{kind}_high"] for row in rows])


@pytest.mark.parametrize("law", ["normal", "lognormal"])
@pytest.mark.parametrize("n", [5, 20, 200])
def test_coverage(law, n):
    assert 0.87 <= coverage(law, 0.1, n, 1500) <= 0.93


def test_only_the_interval_by_series_covers_when_series_differ():
    rng, series, rows = np.random.default_rng(0), np.repeat(np.arange(15), 12), []
    for _ in range(500):
        ratios = 1.1 + rng.normal(0, 0.1, 15)[series] + rng.normal(0, 0.1, series.size)
        rows.append(METHOD.row([Group.of(groups.Tests(ratios, np.ones(series.size), series), slice(None))]))
    phi = true_phi(1.1, 0.1 * np.sqrt(2))
    assert covered(rows, phi) < 0.7
    assert 0.85 <= covered(rows, phi, "_series") <= 0.95
    assert np.mean([row["series_share"] for row in rows]) == pytest.approx(0.5, abs=0.04)


def test_specimens_and_their_summary_give_the_same_row():
    ratios = np.array([0.93, 1.02, 1.08, 1.15, 1.31])
    row = METHOD.row([Group.of(groups.Tests(ratios, np.ones(5)), slice(None))])
    assert row == pytest.approx(METHOD.row([Group(5, ratios.mean(), ratios.std(ddof=1))]))
    assert row["gamma_b_high"] * row["phi_low"] == pytest.approx(1 / 1.0624, abs=1e-4)
