"""What `phical diff` watches, and what makes a study count as changed."""

from pathlib import Path

import pandas as pd
import pytest
from files import edit

import phical as package
from phical.publish import manifest
from phical.publish.outputs import save
from phical.result import Column, Result, Table

pytestmark = pytest.mark.usefixtures("workspace")
RUN = ("run", "pipelines/purlins.toml", "--no-report")


def table(name="t", keys=("id",), results=(), probabilities=(), **columns):
    frame = pd.DataFrame({"id": list("ab")[: len(next(iter(columns.values())))], **columns})
    return Table(name, name, frame, {"id": Column("id")}, keys, results=results, probabilities=probabilities)


@pytest.fixture
def diff(phical):
    def run(old, new, tolerance=0):
        for folder, tables in (("old", old), ("new", new)):
            save(Result("Mine", tables[0], tuple(tables)), folder, report=False)
        return phical("diff", "old", "new", "--tolerance", tolerance)

    return run


@pytest.mark.parametrize("keys", [("id",), ()])
def test_only_declared_results_are_watched(diff, keys):
    old = [table(keys=keys, results=("k",), k=[1.0], phi=[0.8])]
    assert diff(old, [table(keys=keys, results=("k",), k=[1.0], phi=[0.9])]).code == 0
    assert diff(old, [table(keys=keys, results=("k",), k=[1.1], phi=[0.8])]).code == 3


def test_a_table_that_declares_nothing_is_compared_on_its_floats(diff):
    assert diff([table(k=[1.0], n=[3])], [table(k=[1.1], n=[3])]).code == 3
    assert diff([table(k=[1.0], n=[3])], [table(k=[1.0], n=[4])]).code == 0
    assert diff([table(keys=(), k=[1.0])], [table(keys=(), k=[1.1])]).code == 0


@pytest.mark.parametrize(
    ("old", "tolerance", "code"), [(1e-6, 1.03, 3), (1e-6, 1.04, 0), (0.0, 1, 3), (1.0, 1, 3)]
)
def test_a_probability_moves_by_its_beta(diff, old, tolerance, code):
    # Tables of the normal law give β = 4.753 at 1e-6, and 3.719 at 1e-4.
    assert diff(*([table(probabilities=("p",), p=[p])] for p in (old, 1e-4)), tolerance).code == code


def test_what_is_added_is_no_alarm_and_what_vanishes_is(diff):
    less = [table(k=[1.0, 2.0])]
    for more in ([table(k=[1.0, 2.0], j=[3.0, 4.0])], [*less, table("u", j=[3.0])]):
        assert diff(less, more).code == 0
        assert diff(more, less, 100).code == 3
    assert diff(less, [table(k=[1.0])], 100).code == 3


def test_a_move_in_two_tables_is_listed_for_both_and_counted_once(diff):
    out = diff(*([table(k=[k]), table("u", j=[k])] for k in (1.0, 1.5))).out
    assert "| t | a | k |" in out and "| u | a | j |" in out and "\n1 factor" in out


def test_a_factor_that_the_user_adds_has_appeared(phical):
    phical(*RUN, "--out", "new")
    edit("pipelines/purlins.toml", '"lrfd", ', "")
    phical(*RUN, "--out", "old")
    assert phical("diff", "old", "new").code == 3


def test_other_data_or_reading_options_are_run_again(phical):
    Path("other.csv").write_bytes(Path("data/raw/purlin_uplift.csv").read_bytes())
    phical(*RUN)
    options = []
    for option in (
        ("--data", "other.csv"),
        ("--encoding", "utf-8"),
        ("--delimiter", ","),
        ("--decimal", "."),
        ("--total-rows", "keep"),
    ):
        options += option
        assert "Wrote" in phical(*RUN, *options).out, option
        assert "skipped" in phical(*RUN, *options).out


def test_an_edited_summary_file_is_run_again(phical):
    Path("groups.csv").write_text("kind,n,p_m,sigma_p\na,20,1.1,0.1\nb,30,1.2,0.1\n")
    Path("s.toml").write_text('tables = [{ name = "t", group = "kind", summaries = "groups.csv" }]')
    run = ("run", "s.toml", "--no-report")
    assert "Wrote" in phical(*run).out and "skipped" in phical(*run).out
    edit("groups.csv", "1.2", "1.3")
    assert "Wrote" in phical(*run).out


def test_edited_source_code_is_run_again(phical, monkeypatch):
    source = Path("checkout/__init__.py").absolute()
    source.parent.mkdir()
    monkeypatch.setattr(package, "__file__", str(source))
    monkeypatch.setattr(manifest, "software", manifest.software.__wrapped__)
    for code, outcome in (("a = 1", "Wrote"), ("a = 1", "skipped"), ("a = 2", "Wrote")):
        source.write_text(code)
        assert outcome in phical(*RUN).out
