"""What `make` and the Windows scripts run, in a workspace and in the clone."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from phical.cli.arguments import parse
from phical.cli.workspace import create

ROOT = Path(__file__).parents[2]


def test_a_folder_stands_for_the_reports_tables_and_the_users_own_calibrations(workspace, capsys):
    Path("pipelines/a 梁.toml").write_text('tested = "a"\n[labels]\nkind = "Kind"\n')
    Path("pipelines/broken.toml").write_text("tested = ")
    Path("pipelines/my_plate.toml").write_text('kind = "plate"\n', "utf-16")
    studies = [study.stem for study in parse(["run", "pipelines", "pipelines/pier.toml"]).studies]
    assert studies == ["published", "beams", "flanges", "a 梁", "broken", "pier"]
    assert re.findall(r"\w+\.toml", capsys.readouterr().out) == ["my_plate.toml"]


@pytest.mark.skipif(not shutil.which("make"), reason="make is needed")
def test_make_lists_its_targets_and_passes_names_with_spaces_whole(workspace):
    def make(target):
        line = ["make", "-s", target, "PHICAL=printf '%s\\n'"]
        return subprocess.run(line, capture_output=True, text=True, check=True).stdout.splitlines()

    Path("pipelines/my tests.toml").touch()
    assert [line.split()[1] for line in make("help")] == ["calibrate", "validate", "studies", "app", "help"]
    assert make("calibrate") == ["run", "pipelines"]
    studies = make("studies")
    assert "pipelines/my tests.toml" in studies and "pipelines/beams.toml" not in studies


def test_the_windows_scripts_name_their_python_and_keep_to_what_cmd_can_read(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\橋梁 100%\R&D\python.exe")
    create(tmp_path)
    setting = (tmp_path / "environment.cmd").read_text("utf-8")
    before, found, _ = setting.partition(r'set "PHICAL_PYTHON=C:\橋梁 100%%\R&D\python.exe"')
    assert found and before.isascii() and "chcp 65001" in before
    for folder in (tmp_path, ROOT):
        for name in ("calibrate.cmd", "app.cmd", "environment.cmd"):
            raw = (folder / name).read_bytes()
            assert raw.startswith(b"@echo off") and raw.count(b"\n") == raw.count(b"\r\n")
            assert set(re.findall(rb"(?:goto |call :)(\w+)", raw)) == set(re.findall(rb"(?m)^:(\w+)", raw))
            assert name == "environment.cmd" or raw == (ROOT / name).read_bytes()


def test_a_workspace_installs_the_app_extra(workspace):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert (
        Path("requirements-app.txt").read_text().splitlines()[1:] == project["optional-dependencies"]["app"]
    )
