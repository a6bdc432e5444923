"""check.xlsx, recalculated by LibreOffice before and after edits. All specimens here are synthetic."""

import re
import shutil
import subprocess
from dataclasses import replace
from io import BytesIO
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from files import PIPELINES

import phical
from phical.pipeline.report import check
from phical.publish.check import to_check

HOSTILE = ['=1+1"', "<r>a*</r>", "a?"]
STUDY = {
    "tested": "pu",
    "predicted": "pn",
    "by": "x",
    "series": "lab",
    "formats": ["sgst", "aisi", "lrfd", "en1990"],
}
FUNCTIONS = """ABS AND AVERAGE CORREL EXACT EXP IF ISNUMBER LN MAX MIN OR SQRT STDEV SUM SUMIF SUMPRODUCT SUMSQ TINV"""


def specimens():
    """Bins of many tests, of three, of one and of none; one that scatters too much for a φ; and one excluded."""
    rng = np.random.default_rng(5)
    x = [*rng.uniform(0, 1, 110), *rng.uniform(1, 2, 12), 3 * 0.2 + 1.4, 2.5, 2.6, 2.7, 3.5, 5.2, 5.4, 5.6, 9]
    frame = pd.DataFrame({"specimen_id": [f"S{i}" for i in range(len(x))], "x": x})
    frame["pn"] = rng.uniform(50, 200, len(x))
    frame["pu"] = frame.pn * rng.lognormal(0.05, 0.1, len(x))
    frame.loc[frame.x.between(5, 6), "pu"] = frame.pn * np.resize([0.4, 2.9, 0.5], len(x))
    frame["lab"], frame["kind"] = rng.choice(list("ABCDE"), len(x)), np.resize(HOSTILE, len(x))
    frame["size"], frame["origin"] = rng.choice(["big", "small"], len(x)), "synthetic"
    frame["exclude"] = np.where(frame.index == 4, "=slipped", "")
    return frame


def tables(edge=1.0):
    return [
        {"name": "columns", "bins": [0, edge, 2, 3, 4, 5]},
        {"name": "wild", "bins": [-np.inf, 2, 5, 6]},
        {
            "name": "statistics",
            "bins": [0, 0.5, 1, 2, 3, 4],
            "weighting": "statistics",
            "skip_first_bin": True,
        },
        {"name": "alone", "bins": [0, 2, 3], "skip_first_bin": True},
        {"name": "constants", "group": ["kind", "size"], "where": "pn > 60"},
    ]


def edit(book, sheet, heading, row, value):
    """Change an input, found by its column's heading and its row's first cell or number."""
    page = book[sheet]
    column = next(c.column for line in page.iter_rows(max_row=4) for c in line if c.value == heading)
    line = row if isinstance(row, int) else next(c.row for c in page["A"] if c.value == row)
    assert page.cell(line, column).data_type != "f"
    page.cell(line, column).value = value


def constant(book, name, value):
    ((sheet, address),) = book.defined_names[name].destinations
    book[sheet][address] = value


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Outputs of phical by name, and its workbooks as LibreOffice calculates them with no stored value to go by."""
    folder, frame = tmp_path_factory.mktemp("check"), specimens()
    results = {name: phical.run_study(PIPELINES / f"{name}.toml") for name in ("published", "flanges")}
    results["own"] = phical.calibrate(frame, tables=tables(), sgst={"k_r": [1.65, 2]}, **STUDY)
    files = {name: to_check(result, "en") for name, result in results.items()}
    books = {name: openpyxl.load_workbook(BytesIO(raw)) for name, raw in files.items()}

    book = books["edited"] = openpyxl.load_workbook(BytesIO(files["own"]))
    constant(book, "k_R", 1.8)
    constant(book, "V_F", 0.07)
    edit(book, "columns", "up to", 5, 0.8)
    for row, column, heading, value in [
        (0, "pu", "Tested: pu", 150.0),
        (1, "exclude", "Reason to exclude", "cracked"),
        (4, "exclude", "Reason to exclude", None),
        (2, "x", "Slenderness: x", 3.2),
        (130, "x", "Slenderness: x", 2.2),
    ]:
        frame.loc[row, column] = value or ""
        edit(book, "specimens", heading, f"S{row}", value)
    sgst = {"k_r": [1.8, 2], "v_f": 0.07}
    results["edited"] = phical.calibrate(frame, tables=tables(0.8), sgst=sgst, report=False, **STUDY)

    def recalculated():
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed")
        for name, each in books.items():
            each.save(folder / f"{name}.xlsx")  # openpyxl keeps no formula's value.
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        names = [f"{name}.xlsx" for name in books]
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", *names]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=170)
        return {
            name: openpyxl.load_workbook(folder / "again" / f"{name}.xlsx", data_only=True) for name in books
        }

    return SimpleNamespace(results=results, files=files, books=books, recalculated=recalculated)


@pytest.fixture(scope="module")
def again(made):
    return made.recalculated()


def same(got, wanted):
    if isinstance(wanted, str) or pd.isna(wanted):
        return (got or None) == (wanted or None if isinstance(wanted, str) else None) and got != 0
    return isinstance(got, int | float) and abs(got - wanted) <= 1e-9


@pytest.mark.parametrize("name", ["published", "flanges", "own"])
def test_every_formula_gives_its_stored_value(made, again, name):
    stored = openpyxl.load_workbook(BytesIO(made.files[name]), data_only=True)
    live = [(p.title, c.coordinate) for p in made.books[name] for row in p for c in row if c.data_type == "f"]
    assert len(live) > 400
    pairs = [(sheet, at, again[name][sheet][at].value, stored[sheet][at].value) for sheet, at in live]
    assert [pair for pair in pairs if not same(*pair[2:])] == []


@pytest.mark.parametrize("name", ["published", "flanges", "own", "edited"])
def test_the_tables_match_phical_before_and_after_edits(made, again, name):
    for table, wanted in made.results[name].table("factors").groupby("table", sort=False):
        sheet = "constants_2" if table == "constants" else table
        names, headings, *rows = again[name][sheet].iter_rows(min_row=3, values_only=True)
        live = [n for n, heading in zip(names, headings, strict=True) if n in wanted and heading != "fixed"]
        assert {"n", "p_m", "sigma_p", "v_r", "phi", "gamma_b"} <= set(live)
        for column in live:
            got = [row[names.index(column)] for row in rows]
            assert all(same(*pair) for pair in zip(got, wanted[column], strict=True)), (table, column, got)


def test_the_edits_move_the_factors(made):
    before, after = (made.results[name].table("factors") for name in ("own", "edited"))
    assert ((before.phi - after.phi).abs() > 1e-4).sum() > 20
    assert (before.n != after.n).sum() > 8


def test_only_inputs_and_intervals_are_not_formulas(made):
    page = made.books["own"]["columns"]
    typed = {name.value for name, cell in zip(page[3], page[5], strict=True) if cell.data_type != "f"}
    assert all(re.search("_low$|_high$|series|aisi|lrfd|en1990", name) for name in typed - {None})
    assert {c.value for name, c in zip(page[3], page[4], strict=True) if name.value in typed - {None}} == {
        "fixed"
    }


def test_summaries_start_at_their_statistics(made):
    page = made.books["published"]["table_3_5"]
    kinds = {name.value: cell.data_type for name, cell in zip(page[3], page[5], strict=True)}
    assert [kinds[name] for name in ("n", "p_m", "sigma_p", "v_p", "phi")] == ["n", "n", "n", "f", "f"]


def test_only_common_functions_are_used(made):
    cells = [
        c for book in made.books.values() for page in book for row in page for c in row if c.data_type == "f"
    ]
    text = " ".join(getattr(cell.value, "text", cell.value) for cell in cells)
    assert set(re.findall(r"([\w.]+)\(", text)) <= set(FUNCTIONS.split())


def test_text_stays_text(made, again):
    for book in (made.books["own"], again["own"]):
        texts = {cell.value for row in book["specimens"] for cell in row if cell.data_type == "s"}
        assert {*HOSTILE, "=slipped"} <= texts


def test_every_sheet_of_synthetic_data_says_so(made):
    assert all("synthetic" in page["A1"].value for page in made.books["flanges"])
    assert not any("synthetic" in page["A1"].value for page in made.books["published"])


def test_it_is_written_with_the_report_and_up_to_a_size(made, monkeypatch, tmp_path):
    plain = replace(made.results["published"], figures=(), tables=())
    for name, options in {"a": {}, "b": {"report": False}, "c": {"study": tmp_path / "Check.toml"}}.items():
        (tmp_path / "Check.toml").touch()
        phical.save(plain, tmp_path / name, **options)
    found = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/check*.xlsx")}
    assert found == {"a/check.xlsx", "c/check_formulas.xlsx"}
    monkeypatch.setattr(check, "MOST_SPECIMENS", 100)
    result = phical.calibrate(specimens(), tested="pu", predicted="pn")
    assert not result.check
    assert any("left out above 100 specimens" in phical.result.say(note.text, "en") for note in result.notes)
