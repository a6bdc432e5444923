"""check.xlsx, recalculated by LibreOffice before and after edits. All specimens here are synthetic."""

import re
import shutil
import subprocess
from dataclasses import replace
from io import BytesIO
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from files import PIPELINES
from python_calamine import CalamineWorkbook

import phical
from phical.pipeline.checks import diagnostics
from phical.pipeline.report import check, gallery
from phical.publish.check import to_check

HOSTILE = ['=1+1"', "<r>a*</r>", "a?"]
FORMATS = ["aisi", "lrfd", "en1990", "en1990_d7"]
STUDY = {"tested": "pu", "predicted": "pn", "by": "x"}
OWN = STUDY | {"series": "lab", "formats": FORMATS, "sgst": {"k_r": [1.65, 2]}}
CHOSEN = STUDY | {
    "predicted": "pn + 9 * x",
    "where": "valid > 0",
    "run_out": "stopped > 0",
    "exclude": {"S7": "bent"},
    "data": {"incomplete": "skip"},
    "material": {"m_m": 1.2, "v_m": 0.15, "f_m": 1, "v_f": 0.04},
    "formats": "lrfd",
    "tables": [
        {"name": "columns", "bins": [0, 1, 3, 4, 5]},
        {"name": "statistics", "bins": [0, 2, 3, 4], "weighting": "statistics"},
        {"name": "alone", "bins": [0, 3, 4], "skip_first_bin": True},
    ],
    "aisi": {"design": "lsd"},
    "en1990": {"variables": {"pn": {"cov": 0.07, "mean_over_nominal": 1.1}}},
    "en1990_d7": {"distribution": "lognormal", "v_known": 0.2},
}
ALONE = {
    "tested": "pu",
    "by": "x",
    "aisi": {"route": "tests", "component": "bolt"},
    "en1990_d7": {"v_known": 0.25},
    "tables": [
        {"name": "groups", "group": ["kind", "size"], "where": "pn > 90"},
        {"name": "bins", "bins": [0, 1, 3, 4], "where": "pn > 70"},
        {"name": "whole", "where": "pn > 55"},
    ],
}
RATIO = {"tested": "p", "formats": ["aisi", "en1990"], "material": "none", "tables": None}
FUNCTIONS = """ABS AND AVERAGE CORREL COUNT EXACT EXP IF ISNUMBER LN MAX MIN OR SQRT STDEV SUM SUMIF SUMPRODUCT SUMSQ TINV"""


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


def untidy():
    """The same with a row that fails a condition, a run-out, and three that are incomplete."""
    frame = specimens().assign(valid=1.0, stopped=0.0)
    frame.loc[8, "valid"], frame.loc[9, "valid"], frame.loc[10, "pu"] = 0, np.nan, np.nan
    frame.loc[11, "stopped"], frame.loc[12, "stopped"] = np.nan, 1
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
    column = next(c.column for line in page.iter_rows(max_row=5) for c in line if c.value == heading)
    line = row if isinstance(row, int) else next(c.row for c in page["A"] if c.value == row)
    assert page.cell(line, column).data_type != "f"
    page.cell(line, column).value = value


def constant(book, name, value):
    ((sheet, address),) = book.defined_names[name].destinations
    book[sheet][address] = value


def values(raw):
    """Each sheet's stored values, by row."""
    book = CalamineWorkbook.from_filelike(BytesIO(raw))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def calibrate(frame, study, edge=1.0, **keys):
    return phical.calibrate(frame, **{"tables": tables(edge)} | study | keys)


def edit_specimens(book, frame, edits):
    """Make the same edits in the workbook and, where they name a column, in a copy of the data."""
    frame = frame.copy()
    for row, column, heading, value in edits:
        if column:
            frame.loc[row, column] = value
        edit(book, "specimens", heading, f"S{row}", value)
    return frame


def edit_own(book):
    for name, value in {"k_R": 1.8, "V_F": 0.07, "beta_0": 3, "V_j_1": 0.08, "V_X_min": 0.3}.items():
        constant(book, name, value)
    edit(book, "columns", "up to", 5, 0.8)
    edits = [
        (0, "pu", "Tested: pu", 150.0),
        (1, "exclude", "Reason to exclude", "cracked"),
        (4, "exclude", "Reason to exclude", None),
        (2, "x", "Slenderness: x", 3.2),
        (130, "x", "Slenderness: x", 2.2),
    ]
    keys = {
        "sgst": {"k_r": [1.8, 2], "v_f": 0.07},
        "lrfd": {"v_f": 0.07},
        "aisi": {"beta_0": 3},
        "en1990": {"v_j": [0.08, 0.025]},
        "en1990_d7": {"v_min": 0.3},
    }
    return calibrate(edit_specimens(book, specimens(), edits), OWN, 0.8, report=False, **keys)


def edit_chosen(book):
    """Undo each way in which the study leaves a row out, and blank a strength."""
    constant(book, "M_m", 1.3)
    pn, rest = untidy().pn[10], 9 * untidy().x[10]
    edits = [
        (7, None, "Reason to exclude", None),
        (8, "valid", "Condition: valid > 0", 1),
        (9, "valid", "Condition: valid > 0", 1),
        (10, "pu", "Tested: pu", 99.0),
        (10, None, "V_rt", 0.07 * pn / (pn + rest)),
        (10, None, "g(X_n)/g(X_m)", (pn / 1.1 + rest) / (pn + rest)),
        (11, None, "Condition: the other cells are complete", 1),
        (13, "pu", "Tested: pu", None),
    ]
    frame = edit_specimens(book, untidy(), edits)
    frame.loc[11, "stopped"] = 0
    keys = {"material": CHOSEN["material"] | {"m_m": 1.3}, "exclude": {}}
    return calibrate(frame, CHOSEN, report=False, **keys)


def edit_alone(book):
    edits = [(0, "pu", "Tested: pu", 150.0), (4, "exclude", "Reason to exclude", None)]
    return calibrate(edit_specimens(book, specimens(), edits), ALONE, report=False)


EDITS = {"own": edit_own, "chosen": edit_chosen, "alone": edit_alone}
STUDIES = ["published", "ratio", *EDITS]


@pytest.fixture(scope="module", autouse=True)
def no_diagnostics_or_figures():
    """They take longer than all the rest, and the workbook holds none."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(diagnostics, "diagnose", lambda *_: [])
        patch.setattr(gallery, "gallery", lambda *_: [])
        yield


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Outputs of phical by name, and its workbooks as LibreOffice calculates them with no stored value to go by."""
    folder, frame = tmp_path_factory.mktemp("check"), specimens()
    every = {"formats": FORMATS, "en1990_d7.distribution": "lognormal"}
    pool = [folder / "north.csv", folder / "south.csv"]
    for half, file in enumerate(pool):
        frame.assign(p=frame.pu / frame.pn)[half::2].to_csv(file, index=False)
    results = {
        "published": phical.run_study(PIPELINES / "published.toml", overrides=every),
        "ratio": calibrate(pool, RATIO),
        "own": calibrate(frame, OWN),
        "chosen": calibrate(untidy(), CHOSEN),
        "alone": calibrate(frame, ALONE),
    }
    files = {name: to_check(result, "en") for name, result in results.items()}
    books = {name: openpyxl.load_workbook(BytesIO(raw)) for name, raw in files.items()}
    for name, change in EDITS.items():
        book = books[f"{name}_edited"] = openpyxl.load_workbook(BytesIO(files[name]))
        results[f"{name}_edited"] = change(book)

    def recalculated():
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed")
        for name, each in books.items():
            each.save(folder / f"{name}.xlsx")  # openpyxl keeps no formula's value.
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        names = [f"{name}.xlsx" for name in books]
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", *names]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=170)
        for name in books:  # The reader shows an error as an empty cell.
            with ZipFile(folder / "again" / f"{name}.xlsx") as book:
                assert not any(b't="e"' in book.read(part) for part in book.namelist()), name
        return {name: values((folder / "again" / f"{name}.xlsx").read_bytes()) for name in books}

    return SimpleNamespace(results=results, files=files, books=books, recalculated=recalculated)


@pytest.fixture(scope="module")
def again(made):
    return made.recalculated()


def same(got, wanted):
    if isinstance(wanted, str) or pd.isna(wanted):
        return got == (wanted if isinstance(wanted, str) else "")
    return isinstance(got, int | float) and abs(got - wanted) <= 1e-9


@pytest.mark.parametrize("name", STUDIES)
def test_every_formula_gives_its_stored_value(made, again, name):
    stored = values(made.files[name])
    assert sum(c.data_type == "f" for page in made.books[name] for row in page for c in row) > 250
    pairs = [
        (sheet, (i, j), again[name][sheet][i][j], value)
        for sheet, rows in stored.items()
        for i, row in enumerate(rows)
        for j, value in enumerate(row)
    ]
    assert [pair for pair in pairs if not same(*pair[2:])] == []


@pytest.mark.parametrize("name", [*STUDIES, *(f"{name}_edited" for name in EDITS)])
def test_the_tables_match_phical_before_and_after_edits(made, again, name):
    factors = made.results[name].table("factors")
    for table, wanted in factors.groupby("table") if "table" in factors else [("factors", factors)]:
        sheet = "constants_2" if table == "constants" else table
        names, headings, *rows = again[name][sheet][2:]
        live = [
            n for n, heading in zip(names, headings, strict=True) if n in wanted and "fixed" not in heading
        ]
        assert {"n", "p_m", "sigma_p", "v_r", "phi", "gamma_b"} <= set(live)
        for column in live:
            got = [row[names.index(column)] for row in rows]
            assert all(same(*pair) for pair in zip(got, wanted[column], strict=True)), (table, column, got)


@pytest.mark.parametrize("name", EDITS)
def test_the_edits_move_the_factors(made, name):
    before, after = (made.results[each].table("factors") for each in (name, f"{name}_edited"))
    assert ((before.phi - after.phi).abs() > 1e-4).sum() > 5
    assert (before.n != after.n).sum() > 2


@pytest.mark.parametrize(("name", "sheet"), [("own", "columns"), ("chosen", "columns"), ("alone", "bins")])
def test_only_inputs_and_intervals_are_not_formulas(made, name, sheet):
    page = made.books[name][sheet]
    typed = {key.value for key, cell in zip(page[3], page[5], strict=True) if cell.data_type != "f"} - {None}
    assert all(re.search("_low$|_high$|series", key) for key in typed)
    assert all(
        c.value.endswith(": fixed") for key, c in zip(page[3], page[4], strict=True) if key.value in typed
    )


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
    texts = {cell.value for row in made.books["own"]["specimens"] for cell in row if cell.data_type == "s"}
    assert {*HOSTILE, "=slipped"} <= texts & {value for row in again["own"]["specimens"] for value in row}


def test_a_specimen_is_traced_to_its_row_and_a_run_out_is_marked(made):
    headings, *rows = values(made.files["chosen"])["specimens"][4:]
    assert [row[0] for row in rows if row[headings.index("Run-out")]] == ["S12"]
    places = {row[0]: row[1] for row in values(made.files["ratio"])["specimens"][5:]}
    assert re.search("north.csv.* 3$", places["S2"]) and re.search("south.csv.* 2$", places["S1"])


def test_every_sheet_of_synthetic_data_says_so(made):
    assert all("synthetic" in page["A1"].value for page in made.books["own"])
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
