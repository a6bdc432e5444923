"""1,037 cold-formed built-up columns (M. N. Aloko, doi:10.1016/j.tws.2024.112873), in the file as published.

The expected values were computed with plain pandas. They check the software, not the design standard.
"""

import numpy as np
import pytest
from files import said

import phical

STATISTICS = ["n", "p_m", "sigma_p", "phi"]


@pytest.fixture(scope="module")
def result(real_data):
    return phical.calibrate(
        real_data / "cfs-columns" / "CFS_Built-up_Columns_ML_Dataset.csv",
        tested="Pt",
        predicted="Pne * where(`λ(le-d)` <= 0.776, 1, (1 - 0.15 * `λ(le-d)`**-0.8) * `λ(le-d)`**-0.8)",
        by="λ(le-d)",
        bins=[0, 0.776, 1, 1.5, 2, 3, 7],
        group="BC",
        series="before(Test_ID, '_')",
    )


def test_bins_a_group_and_all(result):
    rows = result.table("factors").query("row in ('bin', 'all') or group == 'Pinned'")
    expected = [
        (140, 1.20701, 0.42557, 0.53444),
        (119, 1.04036, 0.24693, 0.67065),
        (241, 1.04156, 0.25080, 0.66535),
        (344, 1.01268, 0.20048, 0.71891),
        (101, 1.15295, 0.29995, 0.69835),
        (92, 0.86900, 0.42729, 0.16445),
        (442, 1.08402, 0.38020, 0.48358),
        (1037, 1.04972, 0.30267, 0.58448),
    ]
    assert rows[STATISTICS].to_numpy() == pytest.approx(np.array(expected), abs=5e-6)


def test_series_20_is_flagged_and_kept(result):
    specimens = result.table("specimens")
    assert set(specimens.series[specimens.p < 0.5]) == {"20"}
    assert (specimens.left_out == "").all()
    assert "Series 20 " in said(result, "warning")
    rest = specimens.p[specimens.series != "20"]
    phi = 1.15 * rest.mean() * (1 - 1.65 * np.sqrt(0.11**2 + 0.05**2 + rest.var() / rest.mean() ** 2))
    first = result.table("influence").query("kind == 'series'").iloc[0]
    assert (first["name"], first.without) == ("20", pytest.approx(phi))
