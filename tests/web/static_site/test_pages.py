"""The dialog and the search page of an export, under a strict content security policy."""

from functools import partial

import pytest

from linkvane import Engine
from tests.support.browser import accessibility_faults
from tests.web.static_site.conftest import HOSTILE, write_pages

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture
def dialog(page, root, host, engine):
    tag = '<script src="a b/search/dialog.js"></script><button data-linkvane-open>Open</button>'
    (root / "dialog.html").write_text((root / "blank.html").read_text() + tag)
    page.goto(f"{host}dialog.html")
    page.get_by_role("button").click()
    return page


def test_the_dialog_completes_a_word_and_opens_its_page(dialog, host):
    dialog.get_by_role("combobox").fill("wheelb")
    expect(dialog.get_by_role("option").first).to_contain_text("Car park")
    dialog.keyboard.press("Enter")
    expect(dialog).to_have_url(f"{host}site/guide/parking.html")


def test_a_piece_that_fails_shows_a_message_and_is_tried_again(dialog):
    dialog.route("**/*.bin", lambda route: route.fulfill(body="<h1>Welcome</h1>\n"))
    dialog.get_by_role("combobox").fill("keeper")
    expect(dialog.get_by_role("status")).to_contain_text("Search is not available")
    dialog.unroute("**/*.bin")
    dialog.get_by_role("combobox").fill("keepers")
    expect(dialog.get_by_role("status")).to_have_text("2 pages")


def test_all_results_lead_to_the_search_page(dialog):
    dialog.get_by_role("combobox").fill("nettle")
    dialog.get_by_role("link", name="All results").click()
    expect(dialog.get_by_role("searchbox")).to_have_value("nettle")
    expect(dialog.get_by_role("link")).to_contain_text(HOSTILE)
    assert accessibility_faults(dialog) == []


def test_the_page_is_translated_and_offers_the_words_as_typed(page, host, engine):
    page.goto(f"{host}a b/search/?q=lihgthouse&ui=de")
    expect(page.get_by_role("status")).to_have_text("2 Seiten")
    page.get_by_role("button", name="lihgthouse").click()
    expect(page.get_by_role("link")).to_have_count(0)
    assert "exact=1" in page.url


def test_an_open_page_moves_on_to_the_next_export(page, root, host, tmp_path):
    site = write_pages(root / "renewed")
    export = partial(Engine(tmp_path).export_site, site / "linkvane", from_folder=site)
    export()
    page.goto(f"{host}renewed/linkvane/?q=zanzibar")
    expect(page.get_by_role("status")).to_have_text("1 page")
    (site / "api.html").write_text("<title>Tides</title><p>The slipway floods.</p>")
    export()
    page.get_by_role("searchbox").fill("slipway")
    expect(page.get_by_role("status")).to_have_text("2 pages")
