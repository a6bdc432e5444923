"""Everything that the command prints, in Japanese."""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from files import ROOT, edit

import phical as package
from phical.cli import main, terminal
from phical.words import msg, say

pytestmark = pytest.mark.usefixtures("workspace")
RUN = ("run", "one.toml", "--no-report")
DATA = "data/raw/purlin_uplift.csv"


@pytest.fixture(autouse=True)
def study(workspace):
    Path("one.toml").write_text(f'tested = "tested_lb_ft"\npredicted = "mbma_lb_ft"\ndata.file = "{DATA}"')


def english(text):
    """Return the runs of three English words, outside the commands that the text quotes."""
    return re.findall(r"\b[A-Za-z][a-z]+ [a-z]{2,} [a-z]{2,}\b", re.sub(r"phical .*", "", text))


def process(*arguments, **environment):
    command, environment = [sys.executable, *arguments], os.environ | {"PYTHONUTF8": "1"} | environment
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize("command", [(), ("run",), ("calibrate",), ("validate",), ("diff",), ("init",)])
def test_help_wherever_the_option_stands(phical, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    lines = [("--lang", "ja", *command, "-h"), (*command, "--lang=ja", "-h"), (*command, "-h", "--la", "ja")]
    ((code, text),) = {(done.code, done.out) for done in (phical(*line) for line in lines)}
    assert code == 0 and text.startswith("使い方: phical") and "オプション:" in text
    assert not english(text) and "\0" not in text
    assert max(map(terminal.width, text.splitlines())) <= 80
    assert english(phical(*command, "-h").out)


@pytest.mark.parametrize(
    "line",
    [
        "",
        "walk",
        "run",
        "run a --jobs",
        "run a --jobs 0",
        "run a --d",
        "run a --force=1",
        "run a b/a",
        "init a b",
    ],
)
def test_usage_errors(phical, line):
    done = phical("--lang", "ja", *line.split())
    assert done.code == 2 and not english(done.err) and "argument" not in done.err
    assert not done.err.split("エラー: ")[1].removeprefix("引数").isascii()
    assert argparse.ArgumentParser().format_usage().startswith("usage: ")


@pytest.mark.parametrize(
    ("variable", "option", "words"),
    [
        ("ja", (), "誤りはありません"),
        ("ja_JP.UTF-8", (), "誤りはありません"),
        ("", (), "valid."),
        ("ja", ("--lang", "en"), "valid."),
        ("fr", ("--lang", "JA"), "誤りはありません"),
    ],
)
def test_the_option_wins_over_the_environment(phical, monkeypatch, variable, option, words):
    monkeypatch.setenv("PHICAL_LANG", variable)
    assert words in phical("validate", "one.toml", *option).out


def test_an_unknown_language_is_bad_usage(phical, monkeypatch):
    assert phical(*RUN, "--lang", "fr").code == 2
    monkeypatch.setenv("PHICAL_LANG", "fr")
    done = phical(*RUN)
    assert done.code == 2 and 'PHICAL_LANG should be "en" or "ja", not "fr"' in done.err


def test_status_lines_warnings_and_faults(phical, monkeypatch):
    monkeypatch.setenv("PHICAL_LANG", "ja")
    # With no id, a specimen is named by its line.
    Path(DATA).write_text("tested_lb_ft,mbma_lb_ft\n138,135\n120,110\n105,110\n98,90\n")

    def check(code, words, *line):
        done = phical(*line)
        assert done.code == code and words in done.out + done.err and not english(done.out + done.err)

    check(0, "に出力しました", *RUN)
    check(0, "省略しました", *RUN)
    shutil.copytree("data/processed", "old")
    check(0, "変更はありません", "diff", "old", "data/processed")
    edit(DATA, "138", "150")
    Path("data/processed/one/~$one.xlsx").touch()
    check(0, "one.xlsx が Excel で開かれている", *RUN)
    check(3, " 行目 |", "diff", "old", "data/processed")
    check(1, "出力フォルダではありません", "diff", "old", "pipelines")
    check(0, "そのまま残しました", "init", ".")
    check(1, "フォルダではありません", "init", "one.toml")
    check(1, "出力を置き換えられませんでした", *RUN, "--out", "one.toml/x")


def test_progress_is_in_the_terminals_language(phical, capsys):
    phical("--lang", "ja", "--version")
    terminal.progress("one", msg("The disk is full."))
    assert capsys.readouterr().err == "one: ディスクに空きがありません。\n"


def test_help_on_a_console_with_no_japanese_is_english(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    with pytest.raises(SystemExit):
        main(["--help", "--lang", "ja"])
    assert console.buffer.getvalue().startswith(b"usage: ")


def test_save_returns_english_strings_that_keep_their_japanese():
    Path("out").mkdir()
    Path("out/~$a.xlsx").touch()
    (warning,) = package.save(package.run_study("one.toml", report=False), "out", lang="ja", report=False)
    assert warning.startswith("out: a.xlsx seems to be open") and "開かれている" in say(warning, "ja")


def test_faults_cross_processes_and_a_correction_renews_the_outputs():
    shutil.copytree(ROOT / "src", "src")
    Path("bad.toml").write_text('kind = "calibratio"')
    line = ("-m", "phical", "run", "bad.toml", *RUN[1:], "--jobs", "2")
    first = process(*line, PYTHONPATH="src", PHICAL_LANG="ja")
    assert first.returncode == 1 and '"calibration" の誤りではありませんか' in first.stderr
    catalogue = Path("src/phical/locale/ja.po")
    catalogue.write_text(catalogue.read_text("utf-8").replace("抵抗係数", "耐力係数"), "utf-8")
    assert "に出力しました" in process(*line, PYTHONPATH="src", PHICAL_LANG="ja").stdout
    assert "耐力係数" in Path("data/processed/one/factors.md").read_text("utf-8")
