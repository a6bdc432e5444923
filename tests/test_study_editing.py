"""Study files are written and edited without losing a value, a comment or someone else's change."""

import re
import tomllib

import pytest

from phical.cli.workspace import SHIPPED
from phical.studyfile.document import read_document
from phical.studyfile.editing import StudyChangedError, edited, new_study, write_study

STUDIES = sorted(SHIPPED.glob("pipelines/*.toml"))


def document(tmp_path, text):
    (tmp_path / "s.toml").write_bytes(text.encode())
    return read_document(tmp_path / "s.toml")


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_any_study_survives_being_written_anew_or_edited(path):
    study = read_document(path)
    assert tomllib.loads(new_study(study.values, "ja")) == study.values
    text = edited(study, {"seed": 7, "exclude.B.1": 'bent, "badly"', "title": {"en": "a", "ja": "あ"}})
    changed = {"seed": 7, "exclude": {"B.1": 'bent, "badly"'}, "title": {"en": "a", "ja": "あ"}}
    assert tomllib.loads(text) == study.values | changed
    assert re.findall("#.*", text) == re.findall("#.*", study.text)


@pytest.mark.parametrize(
    "data",
    ['data.file = "raw\\tests.csv"', '[data]\nfile = "raw\\tests.csv"', "data = {file = 'raw\\tests.csv'}"],
)
def test_an_edit_keeps_comments_and_line_endings_in_any_layout(tmp_path, data):
    text = f'tested = "a"  # mine\nby = "x"\n{data}\n\n# Thin ones\n[[tables]]\nname = "t"\n'
    changes = {"tested": "b", "by": None, "where": "a > 1", "data.sheet": "S", "tables.t.bins": [0, 1]}
    text = edited(document(tmp_path, text.replace("\n", "\r\n")), changes | {"sgst.m_m": 1.0})
    assert tomllib.loads(text) == {
        "tested": "b",
        "where": "a > 1",
        "data": {"file": "raw\\tests.csv", "sheet": "S"},
        "tables": [{"name": "t", "bins": [0, 1]}],
        "sgst": {"m_m": 1.0},
    }
    assert '"b"  # mine' in text and "# Thin ones\r\n[[tables]]" in text
    assert text.count("\n") == text.count("\r\n")


def test_a_write_replaces_only_what_was_seen(tmp_path):
    path, seen = tmp_path / "s.toml", document(tmp_path, "seed = 1\n").sha256
    with pytest.raises(StudyChangedError, match="another file has this name"):
        write_study(path, "seed = 2\n")
    assert write_study(path, "seed = 2\n", seen) == read_document(path).sha256
    with pytest.raises(StudyChangedError, match="has changed since it was read"):
        write_study(path, "seed = 3\n", seen)
    assert path.read_text() == "seed = 2\n" and list(tmp_path.iterdir()) == [path]
