"""What each format holds, and that a user's text stays text in it."""

import hashlib
import json
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from files import PIPELINES, contents, read_csv

import phical
from phical.publish.figures import thin

TEXTS = ["=1+1", "@SUM(A1)", "<b>x</b>", r"\input{x} 5% a_b", "a|b *c*", "圧延①", "x;=2+2"]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    tests = pd.DataFrame(
        {"specimen_id": TEXTS, "shape": TEXTS, "=load": np.linspace(90, 120, 7), "offset": -1.5}
    )
    folder = tmp_path_factory.mktemp("awkward")
    phical.save(phical.calibrate(tests, tested="=load", predicted="100", group="shape"), folder)
    return folder


def test_csv_opens_in_excel_and_runs_nothing(awkward):
    assert (awkward / "specimens.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = read_csv(awkward / "specimens.csv")
    assert list(rows.specimen_id) == ["'=1+1", "'@SUM(A1)", *TEXTS[2:-1], "x;'=2+2"]
    assert "'=load" in rows and (rows.offset == -1.5).all()


def test_parquet_and_the_workbook_hold_the_text_itself(awkward):
    assert list(pd.read_parquet(awkward / "specimens.parquet").specimen_id) == TEXTS
    book = openpyxl.load_workbook(awkward / "tables.xlsx")
    assert [cell.value for cell in book["specimens"]["A"][3:]] == TEXTS
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"n", "s"}


@pytest.mark.parametrize(
    ("name", "escaped"),
    [
        ("factors.tex", r"\textbackslash{}input\{x\} 5\% a\_b"),
        ("factors.md", r"a\|b \*c\*"),
        ("factors.md", "&lt;b&gt;x"),
        ("report.html", "&lt;b&gt;x"),
    ],
)
def test_documents_escape_it(awkward, name, escaped):
    text = (awkward / name).read_text(encoding="utf-8")
    assert escaped in text and "<b>" not in text


def test_figures_are_valid_svg_with_no_markup_from_the_user(awkward):
    figures = [ElementTree.parse(path) for path in awkward.glob("figures/*.svg")]
    assert "<b>x</b>" in {element.text for figure in figures for element in figure.iter()}


@pytest.fixture(scope="module")
def flanges(tmp_path_factory):
    result, folder = phical.run_study(PIPELINES / "flanges.toml"), tmp_path_factory.mktemp("flanges")
    phical.save(result, folder, lang="ja", study=PIPELINES / "flanges.toml")
    return result, folder


def test_data_formats_keep_full_precision_and_reading_formats_round(flanges):
    result, folder = flanges
    phi = result.table("table_4_3").phi
    for saved in (read_csv(folder / "table_4_3.csv"), pd.read_parquet(folder / "table_4_3.parquet")):
        np.testing.assert_allclose(saved.phi, phi, rtol=1e-15)
    for name in ("table_4_3.md", "table_4_3.tex"):
        text = (folder / name).read_text(encoding="utf-8")
        assert f" {phi.iloc[-1]:.6f} " in text and "重み付き平均値" in text and "抵抗係数" in text


def test_an_interval_that_stands_apart_says_whose_it_is(flanges, awkward):
    table = (flanges[1] / "table_4_1.md").read_text(encoding="utf-8")
    assert "は「抵抗係数 φ」に対するもの" in table
    assert "belongs to" not in (awkward / "factors.md").read_text(encoding="utf-8")


def test_every_table_and_figure_from_synthetic_data_says_so(flanges):
    files = contents(flanges[1])
    book = openpyxl.load_workbook(flanges[1] / "flanges.xlsx")
    assert all(b"synthetic" in content for name, content in files.items() if not name.endswith(".xlsx"))
    assert "synthetic" in str(list(openpyxl.load_workbook(flanges[1] / "check.xlsx").active.values))
    assert all("synthetic" in sheet["A1"].value for sheet in book)


def test_the_manifest_has_every_hash(flanges):
    files = contents(flanges[1])
    manifest = json.loads(files.pop("manifest.json"))

    def digest(content):
        return hashlib.sha256(content).hexdigest()

    assert manifest["outputs"] == {name: digest(content) for name, content in files.items()}
    assert manifest["study"]["sha256"] == digest((PIPELINES / "flanges.toml").read_bytes())
    source = "../data/raw/flange_tests.csv"
    assert manifest["inputs"] == {source: digest((PIPELINES / source).read_bytes())}
    assert (manifest["format_version"], manifest["versions"]["pandas"]) == (1, pd.__version__)


def test_an_unknown_language_is_refused(flanges, tmp_path):
    with pytest.raises(phical.InputError, match='not "jp"'):
        phical.save(flanges[0], tmp_path, lang="jp")


def test_thinning_keeps_the_extremes():
    x, y = np.random.default_rng(0).normal(size=(2, 50_000))
    kept = thin(x, y, 0.01)
    assert len(kept) <= 500 and {x.argmin(), x.argmax(), y.argmin(), y.argmax()} <= set(kept)
