"""Faults in study files."""

import re

import pytest
from files import edit

import phical
from phical import InputError


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("v_m = 0.11", "vm = 0.11", 'key sgst.vm: this key is not known. Did you mean "v_m"?'),
        ("digits = 6", "digts = 6", 'key tables[1].digts: this key is not known. Did you mean "digits"?'),
        ('weighting = "columns"', 'weighting = "column"', 'Did you mean "columns"?'),
        ('kind = "calibration"', 'kind = "calibrate"', 'Did you mean "calibration"?'),
        ("bins = [0, 0.5, 0.6", "bins = [0, 0.6, 0.5", "each greater than the last"),
        ("v_f = 0.05", "v_f = true", "should be a number"),
        ("m_m = 1.15", "m_m = -1.15", "should be greater than 0"),
    ],
)
def test_a_bad_key_is_named_with_its_line(workspace, old, new, message):
    study = workspace / "pipelines" / "flanges.toml"
    line = study.read_text(encoding="utf-8").split(old)[0].count("\n") + 1
    edit(study, old, new)
    with pytest.raises(InputError, match=rf"flanges.toml, line {line}, .*{re.escape(message)}"):
        phical.run_study(study)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("v_m = 0.11", "v_m = 11", "should be a fraction under 1"),
        ("v_m = 0.11", "v_m = ", "not a valid TOML"),
        ('curve = "kaken"', 'curve = "kakken"', 'Did you mean "kaken"?'),
        ("jshb_flange(r)", "jshb_flang(r)", 'Did you mean "jshb_flange"?'),
        ('name = "table_4_1"', 'name = "../table"', "letters, digits"),
        ("flange_tests.csv", "absent.csv", "absent.csv: No such file"),
    ],
)
def test_other_faults_name_their_cause(workspace, old, new, message):
    edit("pipelines/flanges.toml", old, new)
    with pytest.raises(InputError, match=re.escape(message)):
        phical.run_study("pipelines/flanges.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0,0.2,8,", "0,0.25,8,", "across an edge"),
        ("0,0.2,8,", "0,0.2,8.5,", "not a whole number"),
        ("1.179,0.074", "1.179,", "required"),
    ],
)
def test_a_bad_summary_is_named(workspace, old, new, message):
    edit("data/raw/published/table_3_5.csv", old, new)
    with pytest.raises(InputError, match=f"table_3_5.csv, line 2, .*{message}"):
        phical.run_study("pipelines/published.toml")


def test_a_missing_key_takes_the_line_of_its_table(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('tested = "a"\npredicted = "b"\n[[tables]]\ngroup = "c"\n[[tables]]\nname = "second"\n')
    with pytest.raises(InputError, match=r"line 3, key tables\[1\].name: this is required"):
        phical.run_study(study)


def test_a_fault_found_in_the_analysis_names_its_line(workspace):
    study = workspace / "pipelines" / "girder.toml"
    text = re.sub(r"(?m)^bracing_m = \S+", "bracing_m = 30", study.read_text(encoding="utf-8"))
    study.write_text(text, encoding="utf-8")
    line = text[: re.search(r"(?m)^\[?section\b", text).start()].count("\n") + 1
    with pytest.raises(InputError, match=f"girder.toml, line {line}, key section: its buckling parameter"):
        phical.run_study(study)
