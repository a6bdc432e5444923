"""Calibrating from synthetic group summaries."""

import numpy as np
import pandas as pd
import pytest
from files import said

import phical
from phical import InputError
from phical.ingest import ReadOptions
from phical.pipeline.read.summaries import read_printed, read_summaries
from phical.pipeline.spec import TableSpec
from phical.studyfile.spec import Context


@pytest.fixture
def run(tmp_path):
    def study(text):
        (tmp_path / "labs.csv").write_text(text, encoding="utf-8")
        (tmp_path / "study.toml").write_text(
            '[[tables]]\nname = "labs"\nsummaries = "labs.csv"\ngroup = "lab"'
        )
        return phical.run_study(tmp_path / "study.toml", report=False)

    return study


@pytest.mark.parametrize(
    "total", ["", "all,30,1.167,0.142", "Overall,30,1.167,0.142", "Total,30,1.167,0.142"]
)
def test_a_total_is_never_counted_as_a_part(run, total):
    last = run(f"lab,n,p_m,sigma_p\nA,10,1.1,0.1\nB,20,1.2,0.15\n{total}").table("labs").iloc[-1]
    assert (last.n, last.p_m, last.sigma_p) == pytest.approx((30, 1.167, 0.142), abs=5e-4)


def test_origin_marks_the_result_and_per_cent_is_warned_of(run):
    result = run("lab,n,p_m,sigma_p,origin\nA,10,110,10,synthetic")
    assert result.synthetic and "line 2, column p_m: 110 is far from 1" in said(result, "warning")


def test_exclude_is_refused_rather_than_ignored(run):
    with pytest.raises(InputError, match=r"line 2, column exclude.*Delete the row"):
        run("lab,n,p_m,sigma_p,exclude\nA,10,1.1,0.1,bad\nB,20,1.2,0.15,")


@pytest.fixture
def read(tmp_path):
    """Read rows of keys and N, each with a mean of 1.1 and an sd of 0.1."""

    def summaries(header, rows, options=None, **keys):
        path = tmp_path / "own.csv"
        lines = [f"{header},n,p_m,sigma_p", *(f"{row},1.1,0.1" for row in rows.split())]
        path.write_text("\n".join(lines), encoding="utf-8")
        table = TableSpec(name="own", summaries=str(path), **keys)
        return read_summaries(table, options or ReadOptions(), Context())

    return summaries


@pytest.mark.parametrize(
    ("rows", "totals", "not_totals"),
    [
        ("a,x,4 a,y,6 a,Overall,10 b,x,5 全体,全体,15", {("a",): 10, (): 15}, {}),
        ("a,x,4 a,y,6 a,all,11 b,x,2 b,y,3 overall,all,16", {("a",): 11, (): 16}, {}),
        ("a,x,4 a,overall,5 all,all,9", {(): 9}, {(1, "m"): 4}),
        ("a,x,4 b,x,5 pooled,all,8 all,all,17", {("pooled",): 8, (): 17}, {(2, "k"): 9}),
        ("a,x,4 b,overall,4 overall,x,8", {}, {}),
    ],
)
def test_a_name_like_overall_is_a_total_of_the_level_where_it_adds_up(read, rows, totals, not_totals):
    found = read("k,m", rows, group=("k", "m"))
    assert {keys: group.n for keys, group in found.by_keys.items() if len(keys) < 2} == totals
    assert (found.keys, found.not_totals) == (["k", "m"], not_totals)


@pytest.mark.parametrize(
    ("header", "rows", "keys", "fault"),
    [
        ("k,m", "a,x,4 all,x,4", {"group": ("k", "m")}, "line 3, column k: .* followed only by all"),
        ("k", "a,4 a,5", {"group": "k"}, "line 3: this group is given twice"),
        ("k", "a,4 b,5", {}, "line 3: several rows need group"),
        ("k", "a,4.5", {"group": "k"}, "line 2, column n: .* whole number"),
        ("lower,upper", "0,1,4 0.9,2,4", {"bins": (0, 1, 2)}, "line 3, column upper: .* across an edge"),
        ("lower,upper", "1,2,4 0,1.5,4", {"bins": (0, 2)}, "line 2, column lower: .* overlaps"),
        ("lower,upper", "0,1,4 1,3,4 2,4,4", {"bins": (0, 4)}, "line 4, column lower: .* overlaps"),
        ("lower,upper", "1e-15,2e-12,4", {"bins": (1e-12, 1)}, "line 2, column upper: .* outside"),
    ],
)
def test_summaries_that_cannot_be_placed(read, header, rows, keys, fault):
    with pytest.raises(InputError, match=fault):
        read(header, rows, **keys)


def test_a_lower_edge_that_rounding_puts_just_outside_is_in_its_bin(read):
    found = read("lower,upper", "0,0.3,1 0.3,0.6,2", bins=(0, 3 * 0.1, 0.6))
    assert np.ravel([(group.n, group.sigma_p) for (group,) in found.bins]) == pytest.approx(
        [1, np.nan, 2, 0.1], nan_ok=True
    )


def test_of_the_options_for_specimens_summaries_take_fill_down_for_their_groups(read):
    options = ReadOptions(fill_down=("k", "other"), columns={"n": "count"}, scale={"p_m": 2})
    found = read("k,origin", "a,test,4", options, group=("k", "origin"))
    assert found.by_keys["a", "test"].p_m == 1.1
    assert list(read("k,m", "a,x,4 ,y,5", options, group=("k", "m")).by_keys) == [("a", "x"), ("a", "y")]


def test_printed_figures_are_matched_to_a_tables_rows(tmp_path):
    path = tmp_path / "printed.csv"
    path.write_text("row,upper,phi\nTotal,,0.8\nbin,2.0,\nbin,1,0.9\nbin,1,0.7\n", encoding="utf-8")
    keys = pd.DataFrame({"row": ["bin", "bin", "bin", "Total"], "upper": [1, 2, 3, np.nan]})
    found = read_printed(str(path), keys, ["phi", "gamma_b"], Context())
    pd.testing.assert_frame_equal(found, pd.DataFrame({"phi": [0.9, np.nan, np.nan, 0.8]}))


def test_a_summary_may_say_that_it_is_not_excluded(read):
    assert read("k,exclude", "a,No,4", group="k").by_keys["a",].n == 4


def test_a_table_of_summaries_may_name_its_curve(tmp_path):
    (tmp_path / "own.csv").write_text("n,p_m,sigma_p\n10,1.1,0.1", encoding="utf-8")
    study = 'curves = { a = {}, b = {} }\ntables = [{ name = "own", summaries = "own.csv", curve = "b" }]'
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    assert phical.run_study(tmp_path / "study.toml", report=False).table("own").n.item() == 10
