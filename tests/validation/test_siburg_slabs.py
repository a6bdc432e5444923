"""336 punching tests in two real workbooks, compiled by Siburg (RWTH Aachen, 2014)."""

import math

import pandas as pd
import pytest
from stated import assert_stated

import phical


def overall(path, tested, predicted, **keys):
    return (
        phical.calibrate(path, tested=tested, predicted=predicted, report=False, **keys)
        .table("factors")
        .iloc[-1]
    )


def test_the_workbook_with_resistances(real_data):
    row = overall(real_data / "punching-shear" / "Data.xlsx", "V_test", "V_Rd")
    assert (row.n, row.p_m, row.sigma_p, row.phi) == pytest.approx((336, 2.27700, 0.45646, 1.60725), abs=5e-6)
    assert_stated("docs/printed.md", "Siburg", row.n, row.p_m, row.sigma_p, row.phi)


def test_the_workbook_of_measurements_agrees_with_pandas(real_data):
    path = real_data / "punching-shear" / "Daten_Siburg.xlsx"
    predicted = "0.18e-6 * 2 * (rho_l * `fcm,cyl`)**(1/3) * d * (4 * c1 + 4 * pi * d)"
    f = pd.read_excel(path, engine="openpyxl")
    ratios = f.V_test / (0.36e-6 * (f.rho_l * f["fcm,cyl"]) ** (1 / 3) * f.d * (4 * f.c1 + 4 * math.pi * f.d))
    row = overall(path, "V_test", predicted, group="Stütze", series="Forscher")
    assert (row.n, row.p_m, row.sigma_p) == pytest.approx((336, ratios.mean(), ratios.std()))
