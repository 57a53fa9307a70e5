"""The dialog on other sites' pages, with the server or another source behind it."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.support.browser import accessibility_faults, tab
from tests.support.serving import files_served, served
from tests.web.garden import HOSTILE, write_site
from web import WebSettings, dialog_script

PHONE = {"width": 360, "height": 740}
HOSTILE_STYLES = """
html { font-size: 40px; direction: rtl; }
html > :not(head, body), dialog, input, a, linkvane-dialog::before {
  display: none !important; visibility: hidden !important; opacity: 0 !important; content: "x";
  transform: scale(3) !important; zoom: 2 !important; pointer-events: none !important;
  writing-mode: vertical-rl !important;
}
* {
  color: red !important; font: italic 900 60px/4 serif !important; letter-spacing: 1em !important;
  word-spacing: 2em !important; text-transform: uppercase !important; text-indent: 9em !important;
  text-shadow: 2px 2px lime !important; color-scheme: dark !important;
  --accent: lime !important; --surface: red !important; --sans: serif !important;
}
"""
ANSWER = {
    "query": "greenhouse",
    "corrected": "greenhouse",
    "unknown_words": ["xylophone"],
    "total": 22,
    "hits": [
        {
            "id": "a",
            "url": "https://example.org/3/a",
            "title": "Greenhouse",
            "snippet": "Glass.",
            "date": "2024-05-17T23:30:00+00:00",
            "language": "en",
            "type": "pdf",
            "pinned": True,
            "duplicates": [{"url": "https://example.org/2/a", "version": "2.4"}],
        },
        {"id": "b", "url": "javascript:alert(1)", "title": "Б", "snippet": "", "language": "ru"},
    ],
}


def host_page(script, lang="en", head=""):
    return (
        f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><title>Host</title>{head}'
        '<meta name="viewport" content="width=device-width">'
        f'<script src="{script}" defer></script>'
        "<main><h1>Host</h1><button data-linkvane-open>Find</button></main></html>"
    )


@pytest.fixture(scope="module")
def host(browser, garden_data, tmp_path_factory):
    """A site whose pages have the dialog of a themed server, or one with a source of its own."""
    folder = tmp_path_factory.mktemp("host")
    data = shutil.copytree(garden_data, tmp_path_factory.mktemp("themed") / "data")
    (data / "linkvane.toml").write_text('[serve.colours]\naccent = "#0b6b4f"')
    source = """function createSource(script, { answer }) {
      return { async search(text, options) {
        if (text === "fail") throw new Error("no such piece");
        return options.exact ? { query: text, total: 0, hits: [] } : answer;
      } };
    }"""
    policy = """<meta http-equiv="Content-Security-Policy" content="default-src 'none';
        script-src 'self'; require-trusted-types-for 'script'">"""
    options = ("--visitors-only", "--workers", "1", "--allow-origin")
    with files_served(folder) as url, served(data, *options, url) as server:
        script = server.url + "dialog.js"
        pages = {f"{lang}.html": host_page(script, lang) for lang in ("en", "de-AT", "ar", "sv")}
        pages |= {
            "hostile.html": host_page(script, head=f"<style>{HOSTILE_STYLES}</style>"),
            "static.html": host_page("dialog.js", "ru", policy),
            "dialog.js": dialog_script(source, {"answer": ANSWER}, WebSettings()),
        }
        write_site(folder, pages)
        yield url


def search_on(page, url, text):
    page.goto(url)
    page.keyboard.press("Control+k")
    expect(page.get_by_role("combobox")).to_be_focused()
    page.keyboard.insert_text(text)


def test_the_keyboard_walks_pages_and_their_sections(page, host, garden_url):
    page.goto(host + "en.html")
    page.get_by_role("button").press("Enter")
    page.keyboard.insert_text("bindweed spreads")
    expect(page.get_by_role("option").first.locator("mark")).to_have_text(["Bindweed", "spreads"])
    expect(page.get_by_role("option").first).to_contain_text(HOSTILE)
    assert page.get_by_role("option", name="Nettle").get_attribute("href") is None
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Find")).to_be_focused()

    page.keyboard.press("Control+k")
    page.keyboard.type("pitchfork")
    options = page.get_by_role("group", name="Compost").get_by_role("option")
    expect(options).to_contain_text(["Compost", "Turning the heap"])
    expect(page.get_by_role("status")).to_have_text("1 page")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("option", selected=True)).to_have_text("Turning the heap")
    active = page.get_by_role("combobox").get_attribute("aria-activedescendant")
    assert active == options.last.get_attribute("id")
    page.keyboard.press("Enter")
    expect(page).to_have_url(garden_url + "guide/compost.html#turning")


def test_a_late_answer_keeps_the_row_that_the_arrow_keys_reached(page, host):
    search_on(page, host + "en.html", "pitchfor")
    expect(page.get_by_role("status")).to_contain_text("1 page")
    held = []
    page.route("**/api/search?*", lambda route: held.append(route), times=1)
    with page.expect_request("**/api/search?*"):
        page.keyboard.insert_text("k")
    page.keyboard.press("ArrowDown")
    selected = page.get_by_role("option", selected=True)
    earlier = selected.get_attribute("id")
    held[0].continue_()
    expect(selected).not_to_have_id(earlier)
    expect(selected).to_have_text("Turning the heap")
    page.keyboard.press("Backspace")
    expect(selected).to_have_class("page")


def test_hostile_styles_change_no_pixel(page, host):
    pictures = []
    for name in ("en.html", "hostile.html"):
        search_on(page, host + name, "soil")
        expect(page.get_by_role("option").first).to_be_visible()
        box = page.get_by_role("dialog").bounding_box()
        # The host shows through the round corners.
        inside = box | {"x": box["x"] + 15, "width": box["width"] - 30}
        inside |= {"y": box["y"] + 2, "height": box["height"] - 4}
        pictures.append((box, page.screenshot(clip=inside)))
    assert pictures[0] == pictures[1]
    expect(page.get_by_role("option").first).to_have_css("color", "rgb(11, 107, 79)")
    page.get_by_role("option", name="Mulch").first.click()
    expect(page).to_have_url(re.compile("mulch"))


@pytest.mark.parametrize(
    ("lang", "colours", "summary", "date", "direction", "all_results"),
    [
        ("de-AT", "light", "2 Seiten", "1. Februar 2023", "ltr", "Alle Ergebnisse"),
        ("ar", "dark", "صفحتان", "فبراير", "rtl", "كل النتائج"),
    ],
)
def test_on_a_phone_in_the_language_of_the_host_page(
    browser, host, lang, colours, summary, date, direction, all_results
):
    phone = {"viewport": PHONE, "is_mobile": True, "has_touch": True}
    with tab(browser, locale="fr", color_scheme=colours, **phone) as page:
        search_on(page, f"{host}{lang}.html", "soil heap")
        expect(page.get_by_role("status")).to_have_text(summary)
        expect(page.get_by_role("option").first).to_contain_text(date)
        expect(page.get_by_role("dialog")).to_have_css("direction", direction)
        assert page.get_by_role("dialog").bounding_box() == {"x": 0, "y": 0, **PHONE}
        assert accessibility_faults(page) == []

        page.get_by_role("link", name=all_results).tap()
        expect(page.locator("[data-summary]")).to_have_text(summary)
        expect(page.locator(".hit .date").first).to_contain_text(date)
        expect(page.locator("body")).to_have_css("direction", direction)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert accessibility_faults(page) == []


def test_the_browser_decides_where_the_page_has_another_language(browser, host):
    with tab(browser, locale="fr-CA") as page:
        search_on(page, host + "sv.html", "")
        expect(page.get_by_role("status")).to_have_text("Saisissez votre recherche")


def test_another_source_under_a_strict_content_policy(page, host):
    search_on(page, host + "static.html", "greenhose")
    expect(page.get_by_role("status")).to_have_text("22 страницы")
    facts = ["Закреплено", "PDF", "английский", re.compile(r"17 мая 2024")]
    expect(page.get_by_role("option").first.locator("small bdi")).to_have_text(facts)
    expect(page.get_by_role("option").first).to_have_css("color", "rgb(58, 72, 207)")
    version = page.get_by_role("option", name="Другие версии: 2.4")
    expect(version).to_have_attribute("href", "https://example.org/2/a")
    assert page.get_by_role("option").last.get_attribute("href") is None

    expect(page.get_by_role("dialog")).to_contain_text("Показаны результаты по запросу greenhouse.")
    expect(page.get_by_role("dialog")).to_contain_text("На этом сайте нет слова xylophone.")
    page.get_by_role("button", name="Искать вместо этого greenhose").click()
    expect(page.get_by_role("status")).to_have_text("По запросу «greenhose» ничего не найдено")
    page.get_by_role("combobox").fill("fail")
    expect(page.get_by_role("status")).to_have_text("Поиск недоступен. Повторите попытку позже.")


def test_the_owner_is_told_of_an_origin_that_is_not_listed(page, host):
    search_on(page, host.replace("127.0.0.1", "localhost") + "en.html", "soil")
    expect(page.get_by_role("status")).to_contain_text("allow the origin")
