"""Options that stand for a study's keys, and `--set` for any key."""

import json
from pathlib import Path

import pytest
from files import read_csv

from phical.pipeline import Spec
from phical.studyfile.overrides import Typed, overridden

pytestmark = pytest.mark.usefixtures("workspace")
PURLINS = ("data/raw/purlin_uplift.csv", "--tested", "tested_lb_ft", "--predicted", "mbma_lb_ft")
RUN = ("run", "pipelines/purlins.toml", "--no-report")


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("sgst.m_m", "1", {"sgst": {"m_m": 1}}),
        ("predicted", "1", {"predicted": "1"}),
        ("predicted", "min(a, b)", {"predicted": "min(a, b)"}),
        ("formats", "aisi,lrfd", {"formats": ["aisi", "lrfd"]}),
        ("title", "Welds, 2nd batch # new", {"title": "Welds, 2nd batch # new"}),
        ("exclude.B.1", "bent in transit", {"exclude": {"B.1": "bent in transit"}}),
        ("bins", "0,.5,inf", {"bins": [0, 0.5, float("inf")]}),
    ],
)
def test_a_typed_value_is_read_as_what_its_key_takes(key, text, expected):
    start = {"kind": "calibration", "tested": "a", "by": "x"}
    assert overridden(start, {key: Typed(text)}, Spec)[0] == start | expected


def test_set_changes_the_numbers_and_is_part_of_what_makes_a_run_current(phical):
    table = "data/processed/purlins/by_profile.csv"
    assert phical(*RUN, "--set", "sgst.m_m=1").code == 0
    first = read_csv(table).phi
    assert "skipped" in phical(*RUN, "--set", "sgst.m_m=1").out
    assert "skipped" not in phical(*RUN, "--set", "sgst.m_m=1.1").out
    assert list(read_csv(table).phi) == pytest.approx(list(1.1 * first))
    manifest = json.loads(Path("data/processed/purlins/manifest.json").read_text("utf-8"))
    assert manifest["options"]["set"] == ["sgst.m_m=1.1"]
    assert "skipped" not in phical(*RUN).out


@pytest.mark.parametrize("command", [RUN, ("validate", RUN[1]), ("calibrate", *PURLINS)])
def test_a_fault_in_a_setting_is_put_down_to_the_option(phical, command):
    done = phical(*command, "--set", "sgst.mm=1")
    assert done.code == 1 and '--set sgst.mm: this key is not known. Did you mean "m_m"?' in done.err


def test_a_key_given_twice_is_bad_usage(phical):
    assert phical("calibrate", *PURLINS, "--set", "predicted=1").code == 2


def test_a_column_that_is_already_the_ratio_needs_no_prediction(phical):
    Path("ratios.csv").write_text("ratio\n0.9\n1.0\n1.4\n")
    assert phical("calibrate", "ratios.csv", "--tested", "ratio", "--out", "o", "--no-report").code == 0
    assert read_csv("o/factors.csv").p_m[0] == pytest.approx(1.1)
