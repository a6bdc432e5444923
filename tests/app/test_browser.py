"""The workbench's two jobs, from end to end in Chromium. The tests are synthetic."""

import re
from pathlib import Path

import openpyxl
import pytest
from files import contents, edit, read_csv
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


@pytest.fixture
def page(browser, bench):
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert errors == [] and all(url.startswith(bench.address) for url in requests)


def settled(page, state, p_m):
    """Wait for a state in which the result has this mean ratio."""
    expect(page.locator(f"[data-state={state}] #answer td", has_text=p_m).first).to_be_visible()


def test_edit_and_see(page, bench, phical):
    original = bench.raw.read_text()
    page.goto(bench.address)
    page.get_by_role("link", name="pulls", exact=True).click()
    settled(page, "current", "1.200")
    page.click("#publish")
    expect(page.locator("#moved")).to_contain_text("No changes.")
    published = contents("data/processed")
    assert "Unchanged, so skipped" in phical("run", bench.study).out
    assert phical("run", bench.study, "--out", "again").code == 0
    assert contents("again") == published

    edit(bench.raw, "S5,South,140", "S5,South,190")
    settled(page, "current", "1.300")
    expect(page.locator("#moved")).to_contain_text(re.compile(r"S5\s*load_kn\s*140\S*\s*190.*φ", re.S))

    # A broken file: the fault is on its cell, and the last result stays, even after a reload.
    edit(bench.raw, "S3,South,120", "S3,South,12o")
    settled(page, "stale", "1.300")
    page.reload()
    settled(page, "stale", "1.300")
    expect(page.locator("#faults tr", has_text="S3").locator("td.fault")).to_contain_text("12o")
    expect(page.locator("#state")).to_contain_text("Stale")
    expect(page.locator("#publish")).to_be_disabled()

    # A save as Excel makes it: the file vanishes, and then grows.
    bench.raw.unlink()
    expect(page.locator("#faults")).to_contain_text("No such file")
    with bench.raw.open("w") as file:
        cut = original.index("130") + 1
        file.write(original[:cut])
        file.flush()
        expect(page.locator("#faults")).to_contain_text("line 5")
        settled(page, "stale", "1.300")
        file.write(original[cut:])
    settled(page, "current", "1.200")
    expect(page.locator("#faults")).to_be_empty()
    assert contents("data/processed") == published


def test_exclude_and_restore_by_mouse_and_by_keyboard(page, bench):
    study, raw = bench.study.read_text(), bench.raw.read_bytes()
    page.goto(f"{bench.address}study?name=pulls&lang=ja")
    settled(page, "current", "1.200")
    page.locator('.point[data-name="S5"]').first.click()
    expect(page.locator("dialog tr", has_text="load_kn")).to_contain_text("140")
    page.keyboard.type("つかみ部で滑り\n")
    settled(page, "current", "1.150")
    assert bench.study.read_text("utf-8") == f'{study}\n[exclude]\nS5 = "つかみ部で滑り"\n'

    page.locator("figure[tabindex]").first.focus()
    for key in ("Home", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("dialog h2")).to_have_text(re.compile("S[1-4]"))
    edit(bench.study, "at failure", "at the peak")
    page.keyboard.type("unseen\n")
    expect(page.locator("#refusal")).to_contain_text("pulls.toml")
    assert "unseen" not in bench.study.read_text("utf-8")

    expect(page.locator("#exclusions")).to_contain_text("unseen")  # The reason waits as an unsaved change.
    page.click("#discard")
    settled(page, "current", "1.150")
    page.locator("#exclusions [data-restore]").press("Enter")
    settled(page, "current", "1.200")
    page.focus("#tested")  # A control follows the file even while it has the cursor.
    edit(bench.study, '"load_kn"', '"load_kn + 10"')
    settled(page, "current", "1.300")
    expect(page.locator("#tested")).to_have_value("load_kn + 10")
    assert "S5" not in bench.study.read_text("utf-8") and bench.raw.read_bytes() == raw


def test_from_a_new_file_to_a_study(page, bench, phical, tmp_path_factory):
    book, file = openpyxl.Workbook(), tmp_path_factory.mktemp("desktop") / "bolts.xlsx"
    header = ["Specimen", "Lab", "Load (kN)", "Area", "Stress"]
    for row in (header, ["X", "Pilot", 1, 1, 1]):
        book.active.append(row)
    sheet = book.create_sheet("Main, 2")
    rows = [
        ["B1", "North", 100],
        ["B2", None, 120],
        ["B3", "South", 140],
        ["B4", None, 160],
        ["B5", None, None],
    ]
    for row in (header, *([*row, 200, 500] for row in rows)):
        sheet.append(row)
    book.save(file)

    page.goto(bench.address)
    page.set_input_files("#upload", file)
    expect(page.locator("#reading")).to_contain_text("Load (kN)")
    page.get_by_label("Tested strength: pick").select_option(label="Load (kN)")
    page.get_by_label("Predicted strength", exact=True).fill("Area * Stress / 1000")
    page.locator("#faults").get_by_role("button", name="Main, 2").click()
    expect(page.locator("#faults td.fault")).to_have_count(1)
    page.locator("#faults").get_by_role("button", name="Skip and list").click()
    settled(page, "current", "1.300")
    page.locator('[id="data.fill_down"] summary').click()
    page.locator('[name="data.fill_down"][value=Lab]').check()
    page.locator("#group summary").click()
    page.locator("[name=group][value=Lab]").press("Space")
    page.get_by_label("Material", exact=True).select_option("none")
    page.get_by_label("AISI", exact=True).check()
    settled(page, "current", "1.500")
    expect(page.locator("#answer th", has_text="AISI").first).to_be_visible()
    assert page.locator("#figures .point").count() >= 4
    shown = page.inner_text("#answer table")
    for lang in ("ja", "en"):
        page.click("#language")
        page.wait_for_url(f"**lang={lang}")
        settled(page, "current", "1.500")

    page.get_by_label("Name").press("Enter")
    page.wait_for_url("**name=bolts*")
    settled(page, "current", "1.500")
    assert page.inner_text("#answer table") == shown
    assert Path("data/raw/bolts.xlsx").read_bytes() == file.read_bytes()
    for shipped in ("beams", "flanges", "published"):
        Path(f"pipelines/{shipped}.toml").unlink()
    assert phical("run", "pipelines", "--no-report").code == 0
    factors = read_csv("data/processed/bolts/factors.csv")
    assert factors.query("row == 'group'").p_m.tolist() == pytest.approx([1.1, 1.5])
    assert all(f"{phi:.3f}" in shown for phi in factors.phi)
