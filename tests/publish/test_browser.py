"""The pages in a real browser."""

import pytest
from files import PIPELINES

from phical.cli import main

A4_TEXT_WIDTH = 680
"""CSS pixels between the page's margins."""


@pytest.mark.parametrize(("lang", "study"), [("en", "published"), ("ja", "flanges")])
def test_the_index_leads_to_a_report_that_stands_alone_and_prints(browser, tmp_path, lang, study):
    assert main(["run", str(PIPELINES / f"{study}.toml"), "--out", str(tmp_path), "--lang", lang]) == 0
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.goto((tmp_path / "index.html").as_uri())
    page.locator("h3 a").click()
    page.wait_for_selector("#provenance")
    assert requests == [(tmp_path / name).as_uri() for name in ("index.html", f"{study}/report.html")]
    assert errors == [] and page.get_attribute("html", "lang") == lang
    sections = page.eval_on_selector_all("section", "all => all.map(s => s.id)")
    assert sections[0] == "summary" and sections[-1] == "provenance"
    assert "90" in page.inner_text("#summary thead")
    figures = page.locator("figure svg").all()
    assert len(figures) == len(list(tmp_path.glob("*/figures/*.svg"))) > 5
    assert all(figure.bounding_box()["height"] > 140 for figure in figures)

    if study == "published":
        assert "Table 3.4" in page.inner_text("#warnings .grave")
        assert "printed" in page.inner_text("#table-table_3_4 thead")
    else:
        assert all("synthetic" in figure.text_content() for figure in figures)
        page.locator(".point").first.hover(force=True)
        assert page.locator(".point:hover title").text_content().startswith("SYN-F")

    page.set_viewport_size({"width": 1366, "height": 650})
    page.evaluate("scrollTo(0, 0)")
    assert page.evaluate("document.querySelector('#summary').getBoundingClientRect().bottom") < 650
    assert page.locator("#summary figure").count() and page.locator("nav a[href='check.xlsx']").count()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH
