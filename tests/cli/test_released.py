"""The first release's study files and output folders keep working, and every result is watched."""

import json
import re
import shutil
from pathlib import Path

import pytest
from files import contents, edit, read_csv

from phical.cli.arguments import parse

RELEASED = Path(__file__).parents[1] / "released"
STUDIES = sorted(path.stem for path in RELEASED.glob("pipelines/*.toml"))
REDUCED = {
    "column": {
        r"area_scales = .*": "area_scales = [1]",
        r"covs = \[0.25.*": "covs = [0.25]",
        r"distributions = .*": 'distributions = ["gumbel"]',
        r"samples = .*": "samples = 1000",
        r"moves_only_gamma_m = .*": 'moves_only_gamma_m = ["v_fy"]',
    },
    "moving_load": {r"samples = .*": "samples = 1000", r"steps = .*": "steps = 20"},
    "pier": {
        r"samples = .*": "samples = 1000",
        r'(?s)\[\[by_margins\]\]\nname = "P2".*?(?=\[printed_means)': "",
    },
    "plate": {
        r"r = \[0.3, .*": "r = [1.0]",
        r"sd = (0.28|23.5)": "sd = 0",
        r"safety_factor = ": 'load = { distribution = "normal", mean = 1, sd = 0.3 }\nsafety_factor = ',
        r'kind = "plate"': 'kind = "plate"\nworkers = 1',
        r"(?s)\[sweep\].*?(?=\[reliability\])": "",
        r"samples = .*": "samples = 100",
        r"    \{ name = .*(Straight|1000|follows).*": "",
        r"    \{ r = (0.3|1.6).*": "",
    },
}
LOOKS_LIKE_A_RESULT = re.compile(r"(^|_)(phi|gamma|beta|pf|f_z|p_s|h_z|f_step|design_value)(_|$)")
IS_NONE = re.compile(r"^printed_|_(low|high)$|^(change|factor|only)_")
"""Published figures, the ends of intervals, and a sweep's measures of spread."""
SEARCHES = {("girder", "iterations"), ("limit_state", "iterations"), ("plate", "table_4")}


@pytest.fixture(autouse=True)
def released(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def undeclared(folder):
    """Return the columns that look like results but are not watched."""
    tables = json.loads((folder / "manifest.json").read_bytes())["tables"]
    return [
        (name, column)
        for name, table in tables.items()
        if not table["given"] and (folder.name, name) not in SEARCHES
        for column in read_csv(folder / f"{name}.csv", nrows=0)
        if LOOKS_LIKE_A_RESULT.search(column)
        and not IS_NONE.search(column)
        and column not in (*table["keys"], *table["results"], *table["probabilities"])
    ]


def scale(path, column, factor):
    frame = read_csv(path, dtype=str)
    frame.assign(**{column: frame[column].astype(float) * factor}).to_csv(path, index=False)


@pytest.mark.parametrize("name", STUDIES)
def test_a_released_study_runs_and_declares_every_result(phical, name):
    study = Path("pipelines", f"{name}.toml")
    if name in REDUCED:
        assert phical("validate", study).code == 0
        text = study.read_text(encoding="utf-8")
        for old, new in REDUCED[name].items():
            text, count = re.subn(old, new, text)
            assert count, old
        study.write_text(text, encoding="utf-8")
    done = phical("run", study, "--no-report", "--out", "new")
    assert done.code == 0, done.err
    assert undeclared(Path("new", name)) == []


def test_a_released_folder_is_compared_and_regenerated(phical):
    old, new = Path("outputs/small"), Path("new/small")
    shutil.copytree(old, new)
    (new / "notes.txt").write_text("mine")
    assert f"Wrote {new}" in phical("run", "pipelines/small.toml", "--out", "new").out
    assert {*contents(old), "notes.txt", "beta_grouped.csv"} <= set(contents(new))
    assert undeclared(new) == []
    for table in old.glob("*.csv"):
        columns = list(read_csv(table))
        assert list(read_csv(new / table.name))[: len(columns)] == columns
    assert phical("diff", old, new).code == 0 and not (new / "changes.md").exists()
    for table, column in (("fits", "phi"), ("beta_binned", "beta_2"), ("grouped", "phi_aisi")):
        scale(new / f"{table}.csv", column, 1.1)
        done = phical("diff", old, new)
        assert done.code == 3 and f"| {table} |" in done.out
        assert f"| {table} |" in phical("diff", new, old).out


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("cov = 0.25", "cov = 0.35", 3),
        ('formats = ["aisi"]', "", 3),
        ("loads = ", "# ", 3),
        ("[0, 150, 400]", "[0, 400]", 3),
        ('["aisi"]', '["aisi", "lrfd"]', 0),
    ],
)
def test_a_run_with_no_report_against_a_released_folder(phical, old, new, code):
    edit("pipelines/small.toml", old, new)
    assert phical("run", "pipelines/small.toml", "--no-report", "--lang", "ja", "--out", "new").code == 0
    assert phical("diff", "outputs/small", "new/small", "--tolerance", 0.005).code == code


@pytest.mark.parametrize(
    ("table", "column", "code"),
    [
        ("small/binned", "phi", 3),
        ("small/binned", "phi_low", 0),
        ("small/beta_binned", "beta_0.5", 3),
        ("small/fits", "gamma_b", 3),
        ("limit_state/reliability", "pf", 3),
        ("limit_state/design", "value", 3),
        ("limit_state/iterations", "beta", 0),
    ],
)
def test_two_released_folders(phical, table, column, code):
    shutil.copytree("outputs", "other")
    scale(f"other/{table}.csv", column, 2)
    assert phical("diff", "outputs", "other", "--tolerance", 0.05).code == code


def test_a_study_that_vanishes(phical):
    shutil.copytree("outputs/small", "other/small")
    assert phical("diff", "outputs", "other", "--tolerance", 100).code == 3


def test_the_bounds_of_a_fit(phical):
    edit("pipelines/small.toml", '"k * mbma_lb_ft"', '"mbma_lb_ft ** k"')
    phical("run", "pipelines/small.toml", "--out", "old")
    edit("pipelines/small.toml", "[0.5, 1.5]", "[1.0, 1.5]")
    phical("run", "pipelines/small.toml", "--out", "new")
    done = phical("diff", "old", "new")
    assert done.code == 3 and "| fits |" in done.out


@pytest.mark.parametrize(
    ("start", "short", "full"),
    [
        ("calibrate a.csv --tested a", "--f aisi --se lab", "--formats aisi --series lab"),
        ("calibrate a.csv --tested a", "--for=aisi --forc", "--formats aisi --force"),
        ("run a.toml", "--f --s one", "--force --sheet one"),
        ("validate a.toml", "--s one", "--sheet one"),
    ],
)
def test_an_abbreviated_option_keeps_its_meaning(start, short, full):
    assert parse(f"{start} {short}".split()) == parse(f"{start} {full}".split())


def test_a_blank_series_empties_the_columns_by_series_but_keeps_them(phical):
    for name, last in (("whole", "B"), ("blank", "")):
        Path("a.csv").write_text(f"series,a,b\nA,5,4\nA,6,4\nB,7,5\n{last},8,5\n")
        phical("calibrate", "a.csv", "--tested", "a", "--predicted", "b", "--no-report", "--out", name)
    whole, blank = read_csv("whole/factors.csv"), read_csv("blank/factors.csv")
    assert list(blank) == list(whole) and whole.n_series[0] == 2
    assert blank.filter(like="series").isna().all(axis=None)
