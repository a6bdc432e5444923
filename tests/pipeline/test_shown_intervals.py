"""What a calibration shows and says about series, hidden bins and AISI's C_c, on synthetic specimens."""

import numpy as np
import pandas as pd
import pytest
from files import said

import phical
from phical.publish.reading import read
from phical.result import Intervals


def specimens(offsets=(-0.1, 0.05, 0.1, -0.05), size=12):
    """Return series that each fill one unit of x, and that all span z."""
    rng, lab = np.random.default_rng(0), np.repeat(np.arange(len(offsets)), size)
    test = 1.1 + np.array(offsets)[lab] + rng.normal(0, 0.03, lab.size)
    z = np.tile(np.linspace(0.05, 0.95, size), len(offsets))
    return pd.DataFrame({"test": test, "calc": 1.0, "lab": [f"L{i}" for i in lab], "x": lab + z, "z": z})


def calibrate(frame, **choices):
    return phical.calibrate(frame, **{"tested": "test", "predicted": "calc", **choices})


def named(result, name):
    return next(table for table in (result.headline, *result.tables) if table.name == name)


@pytest.fixture(scope="module")
def study():
    return calibrate(
        specimens(),
        predicted=None,
        series="lab",
        by="z",
        sgst={"k_r": [1.65, 2]},
        curves={
            "a": {"predicted": "calc"},
            "b": {"predicted": "1 + c * z", "parameters": {"c": 0.1}, "fit": ["c"]},
        },
        tables=[
            {"name": "bins", "curve": "a", "bins": [0, 0.5, 1]},
            {"name": "halves", "curve": "b", "group": "z > 0.5"},
        ],
        comparisons=[
            {"name": "both", "rows": [{"source": "a", "table": "bins"}, {"source": "q", "phi": 0.9}]}
        ],
    )


@pytest.mark.parametrize("name", ["headline", "bins", "halves", "both", "curves", "fits"])
def test_every_table_shows_the_interval_by_series_and_keeps_the_other_in_its_file(study, name):
    table = named(study, name)
    row, cells = table.frame.iloc[0], read(table, "en", False).rows[0]
    assert f"{row.phi_series_low:.3f}–{row.phi_series_high:.3f}" in cells
    assert not {"phi_low", "gamma_b_low"} & set(table.columns)
    assert row.phi_series_low < row.phi_low < row.phi < row.phi_high
    assert row.gamma_b_series_low * row.phi_series_high == pytest.approx(row.gamma_b * row.phi)


def test_plots_and_a_further_k_r_have_the_interval_by_series(study):
    bars = {f.name: layer for f in study.figures for layer in f.layers if isinstance(layer, Intervals)}
    bins, halves = study.table("bins"), study.table("halves")
    assert list(bars["phi_bins"].low) == list(bins.phi_series_low[:2])
    assert list(bars["phi_groups_halves"].left) == list(halves.phi_series_low[::-1])
    assert (bins.phi_k2_series_low < bins.phi_k2_low).all()


def test_tables_declare_their_point_values_as_results(study):
    assert named(study, "fits").results == ("phi", "gamma_b", "fitted_c")
    assert named(study, "curves").results == ("phi", "gamma_b", "phi_k2", "gamma_b_k2")
    for name in ("bins", "halves", "both", "curves", "fits", "factors"):
        table = named(study, name)
        assert {"phi", "gamma_b"} <= set(table.results) <= set(table.frame)
        assert not table.frame.duplicated(list(table.keys)).any()


def test_bins_of_one_series_and_a_trend_across_series_say_that_they_cannot_judge():
    frame = specimens((-0.1, 0.1))
    result = calibrate(frame, series="lab", by="x", bins=[0, 1, 2])
    notes = " ".join(read(result.headline, "en", False).notes)
    assert "0–1, 1–2: all tests come from one series" in notes
    assert "weighted mean: over 20 % of the tests lie in bins of one series" in notes
    assert list(result.table("factors").phi_series_low.isna()) == [True, True, True, False]
    assert "too few to judge" in result.table("diagnostics").finding[0]
    assert "bias rises" in calibrate(frame, by="x").table("diagnostics").finding[0]


def test_a_bin_well_below_the_weighted_mean_is_warned_of():
    low, level = (
        said(calibrate(specimens(offsets), by="x", bins=[0, 1, 2, 3], report=False), "warning")
        for offsets in ((0, -0.12, 0), (0, 0, 0))
    )
    assert "hides a bin with a lower φ" in low and "in 1–2" in low
    assert "hides" not in level


@pytest.mark.parametrize("name", ["weighted", "bin", "group", "all"])
@pytest.mark.parametrize("bins", [None, [0, 1]])
def test_a_group_keeps_a_name_that_is_also_a_kind_of_row(name, bins):
    frame = specimens().replace({"lab": {"L0": name}})
    table = {"name": "labs", "group": "lab", **({"bins": bins} if bins else {})}
    shown = calibrate(frame, by="z", tables=[table], report=False).headline
    column = list(shown.columns).index("group" if "group" in shown.columns else "lab")
    for lang in ("en", "ja"):
        assert [row[column] for row in read(shown, lang, False).rows].count(name) == 1


def test_a_quoted_phi_is_not_synthetic():
    rows = [{"source": "quoted", "phi": 0.9}, {"source": "ours", "table": "factors"}]
    result = calibrate(
        specimens().assign(origin="synthetic"), comparisons=[{"name": "earlier", "rows": rows}], report=False
    )
    assert list(result.table("earlier").origin) == ["quoted", "synthetic"]


def test_aisi_warns_of_each_row_whose_strengths_are_uncorrelated():
    calc = np.arange(94.0, 114, 2)
    frame = pd.DataFrame(
        {
            "test": [*calc[::-1], *(3 * calc + 5)],
            "calc": [*calc, *(3 * calc)],
            "kind": list("a" * 10 + "b" * 10),
        }
    )
    result = calibrate(frame, group="kind", formats="aisi", report=False)
    assert list(result.table("factors").c_c_aisi) == pytest.approx([-1, 1, frame.test.corr(frame.calc)])
    assert "below 0.80: a (C_c = -1.000)." in said(result, "warning")
    assert "C_c" not in said(calibrate(frame, group="kind", report=False), "warning")
    assert "C_c" not in said(calibrate(specimens(), formats="aisi", report=False), "warning")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("size", "bins"), [(1, [0, 1, 2, 3, 4]), (1, [0, 4, 9]), (5, [0, 0.1, 4, 9])])
@pytest.mark.parametrize("scale", [0, 1])
def test_empty_bins_lone_specimens_and_equal_ratios_are_no_fault(size, bins, scale):
    frame = specimens(size=size).assign(test=lambda f: 1 + scale * (f.test - 1))
    rows = calibrate(frame, series="lab", by="x", bins=bins).table("factors")
    assert list(rows.phi_series_low.notna()) == list(rows.n > 1)
