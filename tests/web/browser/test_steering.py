"""An owner learns from the query log and steers, and visitors get the result."""

from playwright.sync_api import expect

from tests.support.browser import tab
from tests.support.serving import AS_OWNER, TOKEN, eventually


def logged(server, query):
    rows = server.json("api/owner/queries", headers=AS_OWNER)["frequent"]
    return next((row for row in rows if row["query"] == query), {})


def test_the_owner_pins_a_page_to_a_failing_query_and_a_visitor_gets_it(browser, page, server):
    with tab(browser) as visitor:
        visitor.goto(server.url + "?q=secateurs")
        expect(visitor.locator(".hit")).to_have_count(0)
        eventually(lambda: logged(server, "secateurs"))

        page.goto(f"{server.url}owner?token={TOKEN}")
        page.get_by_role("link", name="Queries").click()
        failing = page.get_by_role("region", name="With no results")
        failing.get_by_role("row", name="secateurs").get_by_role("link", name="Pin").click()
        page.get_by_label("Words or address").fill("pruning")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Pin this page: Shears").click()
        expect(page.get_by_role("row", name="secateurs")).to_contain_text("Shears")

        eventually(
            lambda: visitor.goto(server.url + "?q=Secateurs") and visitor.locator(".hit").count()
        )
        expect(visitor.locator(".hit").first).to_contain_text("Pinned")
        visitor.get_by_role("link", name="Shears").click()
        eventually(lambda: logged(server, "secateurs")["clicks"] == 1)

    page.get_by_role("button", name="Unpin secateurs").click()
    expect(page.get_by_role("row", name="secateurs")).to_have_count(0)
    page.get_by_label("Words that mean the same").fill("secateurs, ")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("different words")
    page.get_by_label("Words that mean the same").fill("secateurs, shears")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Remove secateurs, shears").click()
    expect(page.get_by_role("row", name="secateurs")).to_have_count(0)


def test_the_dialog_on_another_site_reports_a_click(page, server, garden_url):
    second = server.json("api/search?q=soil+heap&partial=1&log=0")["hits"][1]
    page.goto(garden_url)
    page.add_script_tag(url=server.url + "dialog.js")
    page.keyboard.press("Control+k")
    page.keyboard.insert_text("soil heap")
    page.get_by_role("group", name=second["title"]).get_by_role("option").first.click()
    eventually(lambda: logged(server, "soil heap").get("clicks"))
    row = logged(server, "soil heap")
    assert (row["searches"], row["most_clicked"], row["mean_rank"]) == (1, second["id"], 2)
