"""Calibrating from synthetic group summaries."""

import pytest
from files import said

import phical
from phical import InputError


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
