import re

from playwright.sync_api import expect

from tests.support.browser import tab
from tests.support.serving import AS_OWNER, eventually


def titles(page):
    return page.locator(".hit h2")


def test_type_a_query_open_the_comparison_and_follow_a_result(page, server, garden_url):
    page.goto(server.url)
    page.keyboard.type("pitchfo")
    expect(titles(page)).to_have_text(["Compost"])
    expect(page.locator(".snippet mark")).to_have_text("pitchfork")
    expect(page.get_by_role("link", name="Turning the heap")).to_be_visible()
    page.keyboard.type("rk")
    expect(page).to_have_url(server.url + "?q=pitchfork&partial=1")
    page.get_by_role("link", name="Compare").click()
    page.locator("#ranking-1").get_by_role("link", name="Compost").click()
    expect(page).to_have_url(garden_url + "guide/compost.html#turning")


def test_the_keyboard_alone_reaches_a_result_and_back_returns_to_the_search(page, server):
    page.goto(server.url + "?q=water")
    page.keyboard.press("/")
    page.keyboard.type("pruning")
    expect(titles(page)).to_have_count(2)
    second = titles(page).nth(1).inner_text()
    for key in ("ArrowDown", "Escape", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_title(second)
    page.go_back()
    expect(titles(page).nth(1)).to_have_text(second)
    page.go_back()
    expect(page.get_by_role("searchbox")).to_have_value("water")
    expect(titles(page)).to_have_count(10)


def test_enter_keeps_a_completed_word_and_the_typed_one_is_a_click_away(page, server):
    page.goto(server.url)
    page.keyboard.type("pitc")
    expect(page.locator("[data-completed=pitc]")).to_be_visible()
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(titles(page)).to_have_text(["Compost"])
    page.get_by_role("link", name="Search for pitc instead").click()
    page.locator(".empty").get_by_role("link", name="pitchfork").click()
    expect(titles(page)).to_have_text(["Compost"])


def test_a_misspelt_query_lands_on_its_place_and_can_be_asked_as_typed(page, server, garden_url):
    page.goto(server.url)
    page.keyboard.type("pitchfrok")
    expect(page.locator("[data-repaired]")).to_contain_text("Showing results for pitchfork.")
    expect(page).to_have_url(re.compile("q=pitchfrok"))
    titles(page).get_by_role("link", name="Compost").click()
    expect(page).to_have_url(garden_url + "guide/compost.html#turning")
    expect(page.locator(":target")).to_be_in_viewport()
    page.go_back()
    page.get_by_role("link", name="Search for pitchfrok instead").click()
    expect(page).to_have_url(server.url + "?q=pitchfrok&exact=1")
    expect(titles(page)).to_have_count(0)
    expect(page.locator("[data-repaired]")).to_have_count(0)
    page.get_by_role("searchbox").fill("prunnig")
    expect(page.locator("[data-repaired]")).to_contain_text("pruning")


def test_a_lost_connection_is_shown_until_it_is_back(page, server):
    page.goto(server.url)
    page.context.set_offline(True)
    page.keyboard.type("kal")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.context.set_offline(False)
    page.keyboard.type("e")
    expect(titles(page).first).to_have_text("Kale")
    expect(page.get_by_role("alert")).to_be_hidden()


def test_search_filters_paging_and_compare_work_without_javascript(browser, server):
    with tab(browser, java_script_enabled=False) as page:
        page.goto(server.url)
        page.get_by_role("searchbox").fill("water")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Next").click()
        expect(page.get_by_text("Page 2", exact=True)).to_be_visible()
        page.locator("summary", has_text="Language").click()
        page.get_by_role("link", name="German 1").click()
        expect(titles(page)).to_have_text(["Gießen"])
        page.get_by_role("link", name="Remove the filter").click()
        expect(titles(page)).to_have_count(10)

        page.goto(server.url + "compare?q=pruning")
        page.get_by_role("slider").fill("1")
        page.get_by_role("button", name="Compare").click()
        expect(page.locator("#ranking-1 .title")).to_have_text(["Shears", "Roses"])


def test_completions_spelling_and_a_search_that_finds_nothing(page, server):
    page.goto(server.url)
    page.keyboard.type("gar")
    page.locator(".completions").get_by_role("link", name="garlic").click()
    expect(titles(page).first).to_have_text("Garlic")
    page.goto(server.url + "?q=soil+pitchfrok")
    expect(page.locator("[data-repaired] b")).to_have_text("soil pitchfork")
    page.goto(server.url + "?q=xylophonist")
    page.get_by_role("link", name="Search help").click()
    expect(page.get_by_text("The exact phrase")).to_be_visible()


def test_other_versions_and_similar_pages_are_a_click_away(page, server, garden_url):
    page.goto(server.url + "?q=greenhouse")
    page.get_by_role("link", name="v1", exact=True).click()
    expect(page).to_have_url(garden_url + "v1/manual.html")
    page.goto(server.url + "?q=pitchfork")
    page.get_by_role("link", name="Similar pages").click()
    expect(titles(page).first).to_have_text("Mulch")


def test_votes_refine_the_search_and_the_profile_can_be_seen_and_erased(page, server):
    page.goto(server.url + "?q=water")
    first, last = titles(page).first.inner_text(), titles(page).last.inner_text()
    page.get_by_role("button", name="More like this").last.click()
    expect(titles(page).first).to_have_text(last)
    page.get_by_role("button", name="Not this").first.click()
    expect(page.get_by_role("link", name=f"Not: {last}")).to_be_visible()
    expect(titles(page).first).not_to_have_text(last)
    page.get_by_role("link", name="Profile").click()
    expect(page.get_by_role("row", name=last)).to_contain_text("Not this")
    page.get_by_role("button", name="Erase my profile").click()
    expect(page.get_by_text("Nothing is kept about you")).to_be_visible()
    assert page.context.cookies() == []
    page.goto(server.url + "?q=water")
    expect(titles(page).first).to_have_text(first)


def test_right_to_left_text_starts_at_the_right(page, server):
    page.goto(server.url + "?q=النباتات")
    for selector in ("[name=q][type=search]", ".hit", ".hit h2", ".snippet"):
        expect(page.locator(selector)).to_have_css("direction", "rtl")


def test_the_slider_reorders_at_once_and_the_explanation_is_a_click_away(page, server):
    page.goto(server.url + "compare?q=pruning&link_weight=0")
    right = page.locator("#ranking-1")
    expect(right.locator(".title")).to_have_text(["Roses", "Shears"])
    page.get_by_role("slider").fill("1")
    expect(right.locator(".title")).to_have_text(["Shears", "Roses"])
    expect(page).to_have_url(re.compile("link_weight=1"))
    expect(page.locator(".joins .up, .joins .down")).to_have_count(2)
    expect(right.locator("li").first.locator(".share-links")).to_be_visible()
    score = right.locator(".score").first.inner_text().split()[0]
    right.locator(".score").first.click()
    expect(page.locator(".tree summary b").first).to_have_text(score)
    page.go_back()
    page.get_by_label("Model on the right").select_option("bm25")
    expect(page.get_by_role("slider")).to_have_value("0")
    expect(page).to_have_url(re.compile("models=bm25$"))


def test_settings_typed_into_the_comparison_change_the_right_hand_model(page, server):
    page.goto(server.url + "compare?q=pruning&models=vsm,vsm")
    page.get_by_text("Settings", exact=True).click()
    field = page.get_by_label("Settings of the right-hand model")
    field.fill("tf=none")
    field.press("Enter")
    expect(page.locator("#results")).to_contain_text("There is no tf 'none'")
    field.fill("tf=binary link_weight=2")
    field.press("Enter")
    expect(page.locator("#ranking-1 .title")).to_have_text(["Shears", "Roses"])
    expect(page.locator("#settings")).to_contain_text("tf=binary")
    expect(page.locator("#ranking-0 .title")).to_have_text(["Roses", "Shears"])


def test_from_the_graph_to_a_pages_neighbours_and_its_links(page, server):
    page.goto(server.url + "links")
    page.get_by_role("link", name="Graph").click()
    page.locator(".for-wide text", has_text="Shears").click()
    expect(page.locator(".for-wide .centre text")).to_contain_text("Shears")
    page.locator(".for-wide .centre circle").click()
    expect(page.get_by_role("row", name="Kale")).to_contain_text("the kale tool")
    page.get_by_label("A query that should find this page").fill("pitchfork")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Why this page does not match")).to_be_visible()
    page.goto(server.url + "links/broken")
    expect(page.get_by_role("row", name="gone.html")).to_contain_text("404")


def test_the_query_that_is_followed_is_logged_and_its_keystrokes_are_not(page, server):
    def logged():
        frequent = server.json("api/owner/queries", headers=AS_OWNER)["frequent"]
        return [row["query"] for row in frequent if "fennel" in row["query"]]

    page.goto(server.url)
    page.keyboard.type("fennel dill")
    expect(titles(page)).to_have_count(3)
    expect(page).to_have_url(re.compile("dill"))
    titles(page).first.get_by_role("link").click()
    assert eventually(logged) == ["fennel dill"]
