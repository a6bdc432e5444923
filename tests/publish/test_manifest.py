"""A folder is current only while its study, inputs, options and outputs are all as its manifest says."""

import hashlib
import json

import pytest

from phical.publish import manifest

OPTIONS = {"lang": "en"}


@pytest.fixture
def folder(tmp_path):
    hashes = {}
    for name in ("study.toml", "tests.csv", "factors.csv"):
        (tmp_path / name).write_text(name, encoding="utf-8")
        hashes[name] = hashlib.sha256(name.encode()).hexdigest()
    inputs = {tmp_path / name: hashes[name] for name in ("study.toml", "tests.csv")}
    record = manifest.provenance(inputs, tmp_path / "study.toml", OPTIONS)
    record |= {"outputs": {"factors.csv": hashes["factors.csv"]}, "tables": {}, "summary": {}}
    (tmp_path / manifest.NAME).write_text(json.dumps(record), encoding="utf-8")
    return tmp_path


def current(folder, options=OPTIONS):
    return manifest.if_current(folder, folder / "study.toml", options)


def test_an_untouched_folder_is_current_for_the_same_options_only(folder):
    assert list(current(folder)["inputs"]) == ["tests.csv"]
    assert not current(folder, {"lang": "ja"})


@pytest.mark.parametrize("name", ["study.toml", "tests.csv", "factors.csv", manifest.NAME])
def test_a_file_changed_or_lost(folder, name):
    (folder / name).write_text("[]", encoding="utf-8")
    assert not current(folder)
    (folder / name).unlink()
    assert not current(folder)


def test_another_programs_manifest_is_not_ours(folder):
    (folder / manifest.NAME).write_text('{"format_version": 1}', encoding="utf-8")
    assert manifest.load(folder) == {}


def test_with_no_study_inputs_are_named_from_the_working_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    record = manifest.provenance({folder / "tests.csv": "hash"}, None, {})
    assert (record["study"], record["inputs"]) == (None, {"tests.csv": "hash"})
