from playwright.sync_api import expect

from tests.support.serving import AS_OWNER, TOKEN, eventually, served
from tests.support.sites import Raw, Site


def test_an_empty_data_folder_opens_on_adding_a_site(page, garden_url, tmp_path):
    with served(tmp_path / "new") as server:
        page.goto(server.url)
        page.get_by_label("token").fill("a wrong guess")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("not this server’s token")
        page.get_by_label("token").fill(TOKEN)
        page.keyboard.press("Enter")

        page.get_by_label("Address of the site").fill("ftp://127.0.0.1/")
        page.keyboard.press("Enter")
        expect(page.locator("#results .notice.bad")).to_contain_text("http")
        with Site({"*": Raw(stall=60)}) as stalling:
            page.get_by_label("Address of the site").fill(stalling.url)
            page.keyboard.press("Enter")
            page.get_by_role("button", name="Stop").click()
            expect(page.locator("#results").get_by_text("stopped part-way")).to_be_visible()
        page.get_by_label("Address of the site").fill(garden_url)
        page.keyboard.press("Enter")
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.get_by_role("row", name="404")).to_be_visible()
        page.get_by_role("link", name="Search now").click()
        page.get_by_role("searchbox").fill("pitchfork")
        expect(page.locator(".hit h2")).to_have_text(["Compost"])


def test_from_a_logged_query_to_grades_the_report_and_qrels(page, server):
    server.json("api/search?q=blades")
    page.goto(f"{server.url}owner?token={TOKEN}")
    expect(page).to_have_url(server.url + "owner")
    eventually(lambda: "blades" in server.request("api/owner/queries", headers=AS_OWNER)[1])
    page.get_by_role("link", name="Queries").click()
    page.get_by_role("row", name="blades").get_by_role("link", name="Judge").click()
    page.get_by_role("group", name="Shears").get_by_label("Best answer").check()
    page.get_by_role("button", name="Save the grades").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Export qrels").click()
    assert "guide/shears.html\t2" in download.value.path().read_text()
    page.get_by_role("link", name="Evaluation report").click()
    expect(page.get_by_text("nDCG@10").first).to_be_visible()
