"""Koide, Osaka and Kikuchi on the partial factors of an RC viaduct column.

The paper's results are lost. The capacity is checked by hand, P_f by quadrature, and the finding by a part of the sweep.
"""

import numpy as np
import pytest
from edited_studies import edited, run, shipped
from scipy import stats
from scipy.optimize import brentq

from phical.studies import column

FC, FY, N, M = (0.0980665 * value for value in (320, 3960, 10 * 1200**2 / 1e3, 80e2))


@pytest.fixture(scope="module")
def result():
    part = {"steel.area_scales": [1, 2], "steel.covs": [0.06], "moment.covs": [0.25, 0.75]}
    return run(column, edited(shipped("column"), part))


def by_hand(area, fc, fy, n):
    """Return M_u in kNm. The lower two layers yield and the top one is elastic, which makes a quadratic in the depth x."""
    block, top = 17 / 21 * 0.85 * fc * 1200, area * 200_000 * 0.0035
    b = top - 2 * area * fy - 1e3 * n
    x = (-b + np.sqrt(b**2 + 4 * block * top * 80)) / (2 * block)
    # Under tension the top layer may yield in tension too.
    x = np.where(700 * (1 - 80 / x) < -fy, (1e3 * n + 3 * area * fy) / block, x)
    compression = 1e3 * n + 2 * area * fy - block * x
    return np.maximum(block * x * (600 - 99 / 238 * x) + (compression + area * fy) * 520, 0) / 1e6


def law_of_m(name, cov):
    if name == "gumbel":
        scale = M * cov * np.sqrt(6) / np.pi
        return stats.gumbel_r(M - np.euler_gamma * scale, scale)
    family, end, least = (
        (stats.invweibull, 0, 2.1) if name == "frechet" else (stats.weibull_max, M * (1 + 5 * cov), 1)
    )
    shape = brentq(lambda c: family.std(c) / abs(family.mean(c)) - M * cov / abs(M - end), least, 50)
    return family(shape, end, (M - end) / family.mean(shape))


def by_quadrature(row):
    """Return P_f as the mean, over the other four variables, of the chance that M exceeds θ M_u."""
    fine, coarse = np.arange(-10, 6, 0.25), np.arange(-5.0, 6)
    u = np.meshgrid(coarse, fine, coarse, fine, indexing="ij", sparse=True)
    weight = np.exp(-sum(x**2 for x in u) / 2)
    fy = np.maximum(FY * (1 + row.v_fy * u[1]), 1e-3)
    m_u = by_hand(row.a_s_mm2, FC * (1 + 0.1 * u[0]), fy, row.n_kn * (1 + 0.1 * u[2]))
    return (weight * law_of_m(row.m_law, row.v_m).sf(1.06 * (1 + 0.093 * u[3]) * m_u)).sum() / weight.sum()


def test_capacity_by_hand(result):
    rows = result.table("factors")
    assert sorted(set(rows["n_kn"])) == pytest.approx([-N, N])
    assert rows["m_u_knm"].to_numpy() == pytest.approx(
        by_hand(rows["a_s_mm2"], FC, FY, rows["n_kn"]).to_numpy()
    )


def test_pf_by_quadrature(result):
    for row in result.table("factors").itertuples():
        exact = by_quadrature(row)
        assert row.pf_sampled == pytest.approx(exact, rel=4 * row.cov_sampled, abs=0)
        assert row.beta == pytest.approx(stats.norm.isf(exact), abs=0.12)


def test_the_factors_make_equation_3_exact(result):
    for row in result.table("factors").itertuples():
        fc_k, fy_k, n_k = (
            mean - 1.6448536 * cov * abs(mean) for mean, cov in ((FC, 0.1), (FY, row.v_fy), (row.n_kn, 0.1))
        )
        resistance = by_hand(row.a_s_mm2, fc_k / row.gamma_mc, fy_k / row.gamma_ms, n_k / row.gamma_n)
        assert resistance == pytest.approx(row.gamma_m * law_of_m(row.m_law, row.v_m).ppf(0.95), rel=1e-4)


@pytest.mark.parametrize("swept", ["steel_ratio", "v_m"])
def test_the_finding(result, swept):
    row = result.table("sensitivity").set_index("swept").loc[swept]
    assert row["factor_pf"] > 10
    assert row["change_gamma_m"] > 0.3
    assert row["largest_change_others"] < 0.15
    assert row["only_gamma_m"] == row["sweeps"] == 12
