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


def test_a_saved_study_gives_the_same_numbers_wherever_the_workspace_moves(
    phical, tmp_path_factory, monkeypatch
):
    options = ("--by", "mbma_lb_ft", "--bins", "0,150,inf", "--set", "sgst.m_m=1", "--formats", "aisi")
    done = phical("calibrate", *PURLINS, *options, "--out", "once", "--no-report", "--save", "my 梁/a.toml")
    assert done.code == 0 and 'phical run "my 梁/a.toml"' in done.out
    assert "# Bin edges; bins are (lower, upper].\nbins = [" in Path("my 梁/a.toml").read_text("utf-8")
    monkeypatch.chdir(Path.cwd().rename(tmp_path_factory.mktemp("elsewhere") / "moved"))
    assert phical("run", "my 梁/a.toml", "--no-report").code == 0
    assert Path("data/processed/a/factors.csv").read_bytes() == Path("once/factors.csv").read_bytes()


def test_save_replaces_another_file_only_when_forced(phical):
    study = Path("pipelines/beams.toml")
    before, line = study.read_bytes(), ("calibrate", *PURLINS, "--save", study)
    done = phical(*line, "--out", "once")
    assert done.code == 1 and "--force" in done.err
    assert study.read_bytes() == before and not Path("once").exists()
    assert phical(*line, "--force").code == 0 and study.read_bytes() != before
    assert phical(*line).code == 0  # The same study again.
    assert phical("calibrate", *PURLINS, "--save", PURLINS[0], "--force").code == 2


def test_validate_lists_every_fault_that_a_run_only_counts(phical):
    Path("bad.csv").write_text("a,b\n" + "1,1\n2,1\n" * 9 + "x,1\n" * 9)
    Path("bad.toml").write_text('tested = "a"\npredicted = "b"\ndata.file = "bad.csv"\n')
    assert phical("run", "bad.toml").err.count("is not a number") == 3
    assert phical("validate", "bad.toml").err.count("is not a number") == 9


def test_several_files_pool_in_a_command_its_saved_study_and_its_manifest(phical):
    Path("lab_a.csv").write_text("ratio\n0.9\n1.0\n1.4\n")
    Path("lab_b.csv").write_text("ratio\n1.2\n1.5\n")
    assert phical("calibrate", "lab_?.csv", "--tested", "ratio", "--save", "pipelines/labs.toml").code == 0
    line, table = ("run", "pipelines/labs.toml", "--no-report"), "data/processed/labs/factors.csv"
    assert phical(*line).code == 0 and read_csv(table).p_m[0] == pytest.approx(1.2)
    assert phical(*line, "--data", "lab_a.csv", "--data", "lab_b.csv").code == 0
    assert read_csv(table).n[0] == 2, "the last one holds, as released"
    line += ("--data", "lab_*.csv")
    assert "lab_a.csv (3), lab_b.csv (2)" in phical(*line).out and "skipped" in phical(*line).out
    Path("lab_a.csv").write_text("ratio\n0.9\n")
    assert "skipped" not in phical(*line).out and read_csv(table).n[0] == 3


def test_a_command_with_no_study_to_validate_can_list_every_fault(phical):
    Path("bad.csv").write_text("id,test,calc\n" + "".join(f"K{i},1o{i},100\n" for i in range(9)))
    command = ("calibrate", "bad.csv", "--tested", "test", "--predicted", "calc")
    brief = phical(*command).err
    assert brief.count("is not a number") == 3 and "--all-warnings" in brief
    assert phical(*command, "--all-warnings").err.count("is not a number") == 9
