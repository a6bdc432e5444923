"""The order of a report, and what the terminal shows of it."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

import phical
from phical.cli import terminal
from phical.progress import counting
from phical.publish.bands import bands
from phical.publish.figures import to_svg
from phical.publish.index import write_index
from phical.publish.manifest import provenance
from phical.publish.mathml import to_mathml
from phical.publish.reading import read, summary
from phical.publish.report import report_files
from phical.publish.workbook import to_workbook
from phical.result import Axis, Column, Figure, Line, Note, Points, Result, Step, Table

TESTS = pd.DataFrame(
    {
        "specimen_id": [f'S"{i}' for i in range(24)],
        "x": np.arange(24) / 12,
        "kind": ["a_b", "c"] * 12,
        "load": 110 + 8 * np.sin(np.arange(24)),
    }
)
WARNINGS = (
    Note("warning", "A slight one, in full.", "slight", effect=-0.01),
    Note("warning", "A minor one, in full.", "minor", "minor", effect=-0.9),
    Note("warning", "A large one, in full.", "large", effect=-0.2),
    Note("warning", "A middling one, in full.", "middling", effect=0.1),
    Note("warning", "A grave one, in full.", "grave", "grave"),
)


def calibrate(**keys):
    return phical.calibrate(TESTS, tested="load", predicted="100", **keys)


def result_of(names=("a",), label="", **fields):
    frame = pd.DataFrame({"name": names, "phi": 0.9})
    table = Table("t", "T", frame, {"name": Column("Name"), "phi": Column("φ")}, label=label)
    return Result("Study", table, (table,), **fields)


@pytest.fixture(scope="module")
def binned():
    return calibrate(by="x", bins=[0, 1, 2], sgst={"k_r": [1.65, 2]})


def test_an_interval_follows_its_own_factor_and_only_unusual_rows_say_their_kind(binned):
    shown = read(binned.headline, "en", False, screen=True)
    assert [row[0] for row in shown.rows] == ["0–1", "1–2", "weighted mean, 0–2", "all, 0–2"]
    headings = summary(binned, "en")["headings"]
    assert headings[headings.index("φ") :] == ["φ", "φ 90 %", "φ (k_R = 2)", "γ_b", "γ_b 90 %"]


def test_the_files_for_reading_keep_the_column_of_kinds(binned):
    assert [row[0] for row in read(binned.headline, "en", False).rows][:2] == ["bin", "bin"]


def test_each_worked_equation_gives_the_value_that_it_states(binned):
    (worked,) = binned.worked
    for step in worked.steps:
        assert eval(step.formula, {"sqrt": np.sqrt}, dict(step.values)) == pytest.approx(
            step.value, rel=1e-12
        )
    assert {step.symbol: step.value for step in worked.steps}["φ"] == binned.table("factors").phi[0]


def test_mathematics_keeps_the_brackets_that_matter():
    sides = to_mathml(Step("", "y", 12.0, "(a - b_1) * c", {"a": 2.0, "b_1": -1.0, "c": 4.0}))
    read_out = "".join("".join(ElementTree.fromstring(side).itertext()) for side in sides)
    assert read_out == "y=(a−b1)c=(2−(−1))×4=12"


def body_html(result, lang):
    files = dict(report_files(result, lang, provenance({}, None, {})))
    return files["report.html"].split("<body>")[1]


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_symbols_have_subscripts_and_a_users_names_have_none(lang):
    page = body_html(calibrate(group="kind", formats=["aisi", "lrfd", "en1990"]), lang)
    text = re.sub(r"<[^>]*>", " ", page)
    assert set(re.findall(r"(?<![\w.])[A-Za-zΑ-ω]_[A-Za-z0-9]+", text)) == {"a_b"}
    assert "γ<sub>b</sub>" in page and "\u2063" not in page


def test_the_body_names_each_specimen_folds_quiet_checks_and_links_to_its_parts(binned):
    page = body_html(binned, "en")
    assert {f"S&quot;{i}" for i in range(24)} == set(re.findall('data-name="([^"]*)"', page))
    opened = page[: page.index("<details")]
    assert opened.count("Checked, and nothing found") == 1 and "shows no clear trend" not in opened
    assert "shows no clear trend" in page
    assert all(f'id="{link}"' in page for link in re.findall('href="#([^"]*)"', page))
    files = {link for link in re.findall('href="([^"]*)"', page) if not link.startswith("#")}
    assert files == {f"{table.name}.csv" for table in binned.tables if not table.columns}


def test_a_figure_leaves_out_what_has_no_place_on_its_axes():
    layers = (Points([1, 2, 3], [0.1, 0, np.nan], names="abc"), Line([1, 2, 3], [1, np.inf, 1e-9]))
    svg = to_svg(Figure("f", "F", Axis("x"), Axis("y", log=True), layers), "en", False)
    assert re.findall('data-name="(.)"', svg) == ["a"] and not re.search(r"nan|inf", svg)


def test_warnings_rank_by_gravity_and_then_by_effect(tmp_path, capsys, monkeypatch):
    result = result_of(notes=WARNINGS)
    opening = body_html(result, "en").split("<nav>")[0]
    assert re.findall(r'#warning-\d">(\w+)', opening) == ["grave", "large", "middling"]
    (tmp_path / "report.html").touch()
    monkeypatch.setattr(terminal, "language", "en")
    monkeypatch.setattr(terminal, "everything", False)
    terminal.show(summary(result, "en"), folder=tmp_path)
    out, err = capsys.readouterr()
    assert re.findall("warning: (.*)", err) == ["grave", "large", "middling"] and "2 more" in err
    assert str(tmp_path / "report.html") in out
    monkeypatch.setattr(terminal, "everything", True)
    terminal.show(summary(result, "en"), folder=tmp_path)
    assert capsys.readouterr().err.count("in full.") == len(WARNINGS)


def test_no_grave_warning_is_left_to_a_count():
    notes = tuple(Note("warning", str(i), gravity="grave") for i in range(5))
    assert summary(result_of(notes=notes), "en")["brief"] == list("01234")


def test_long_names_are_shortened_on_screen_only_and_stay_apart(capsys):
    names = ["a" * 20 + mark + "z" * 60 for mark in "12"]
    terminal.show(summary(result_of(names), "en"))
    first, second = capsys.readouterr().out.splitlines()[2:]
    assert first != second and "..." in first and len(first) < 70
    assert names[0] in body_html(result_of(names), "en")


@pytest.mark.parametrize("on_screen", [True, False])
def test_progress_is_a_bar_on_a_terminal_and_lines_elsewhere(monkeypatch, on_screen):
    stream = io.StringIO()
    stream.isatty = lambda: on_screen
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    announce = counting(lambda line: terminal.progress("s", line), 2)
    announce("one")
    announce("two")
    if on_screen:
        assert "\n" not in stream.getvalue() and "1/2 s: two" in stream.getvalue()
    else:
        assert stream.getvalue() == "s: one\ns: two\n"


def test_bands_repeat_the_names_and_keep_an_interval_with_its_factor():
    numeric, attached = [False] + [True] * 6, [False, False, False, False, True, False, False]
    assert bands([10] * 7, numeric, attached, 70) == [list(range(7))]
    assert bands([10] * 7, numeric, attached, 60) == [[0, 1, 2, 3, 4], [0, 5, 6]]
    assert bands([10] * 7, numeric, attached, 40) == [[0, 1, 2], [0, 3, 4], [0, 5, 6]]


def test_the_index_puts_real_tests_before_synthetic_ones_and_other_studies_last(tmp_path):
    phical.save(result_of(), tmp_path / "a")
    phical.save(result_of(from_tests=True, synthetic=True), tmp_path / "b")
    phical.save(result_of(from_tests=True), tmp_path / "c")
    phical.save(result_of(label="Table 1", from_tests=True), tmp_path / "d")
    page = write_index(tmp_path, "en").read_text(encoding="utf-8")
    assert re.findall("<small>(.)</small>", page) == list("dcba")


def test_a_wide_sheet_goes_on_to_further_pages_rather_than_shrink(binned):
    sheet = openpyxl.load_workbook(io.BytesIO(to_workbook(binned, "en")))["factors"]
    assert sheet.page_setup.scale == 80 and not sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.print_title_cols, sheet.print_title_rows) == ("$A:$D", "$3:$3")
