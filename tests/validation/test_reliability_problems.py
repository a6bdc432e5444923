"""The public problems of the TNO reliability problem repository, run as studies."""

import json
from pathlib import Path

import pytest

from phical.studies.limit_state import Spec, run
from phical.studyfile.spec import Context

PROBLEMS = {
    p["id"]: p
    for p in json.loads(Path(__file__).with_name("reliability_problems.json").read_text())["problems"]
}


def solve(name, method):
    problem = PROBLEMS[name]
    spec = Spec(kind="limit_state", g=problem["g"], variables=problem["variables"], methods=[method])
    return run(spec, Context()).table("reliability").iloc[0]


@pytest.mark.parametrize("name", PROBLEMS)
def test_auto_reaches_each_probability(name):
    row = solve(name, "auto")
    assert row["cov"] <= 0.02
    assert row.pf == pytest.approx(PROBLEMS[name]["pf"], rel=0.07)


def test_form_passes_the_saddle_of_rp28():
    assert solve("RP28", "form").beta == pytest.approx(5.333, abs=5e-4)
