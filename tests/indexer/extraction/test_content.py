"""Content apart from menus, judged from one page alone."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import UsageError, resolve_link
from indexer import ReadingSettings
from tests.support.reading import SITE, links_of, read, text_of

LINKS = "<a href=a.html>Prices</a> <a href=b.html>Contact</a>"
STORY = "<h1>Kettles</h1><p>Vinegar removes limescale.</p>"
STORY_TEXT = "Kettles Vinegar removes limescale."


@pytest.mark.parametrize(
    "menu",
    [
        f"<nav><h2>Topics</h2>{LINKS}</nav>",
        f"<div role=navigation>{LINKS}</div>",
        f"<header><b>Acme</b>{LINKS}</header>",
        f"<aside><h3>See also</h3>{LINKS}</aside>",
        f"<footer><p>Ask about our newsletter, which comes on Fridays.</p>{LINKS}</footer>",
        f"<div id=footer>Last changed on Monday by the night shift {LINKS}</div>",
        f"<div class=left-sidebar>{LINKS}</div>",
        f"<ul class='mainMenu open'><li>{LINKS}</ul>",
        f"<table class=navheader><tr><td>Chapter 3. Kitchen tools of all kinds<td>{LINKS}</table>",
        f"<div hidden>{LINKS}</div>",
        f"<div data-pagefind-ignore>{LINKS}</div>",
        "<p><a href=a.html>Prices</a> › <a href=b.html>Contact</a> › Kettles</p>",
        "<p><a rel=prev href=a.html>Prices</a> or <a rel=next href=b.html>Contact</a></p>",
    ],
)
@pytest.mark.parametrize("page", ["{menu}{story}", "{menu}<main>{story}</main>"])
def test_a_menu_gives_its_links_but_not_its_text(menu, page):
    document = read(page.format(menu=menu, story=STORY))
    assert text_of(document) == STORY_TEXT
    assert links_of(document, in_content=False) == {"a.html": "Prices", "b.html": "Contact"}
    assert not links_of(document)


@pytest.mark.parametrize(
    "page",
    [
        f"<form>{STORY}</form>",
        f"<header>{STORY}</header>",
        f"<header><nav>{LINKS}</nav><h1>Kettles</h1></header>"
        "<main>Vinegar removes limescale.</main>",
        "<article><header><h1>Kettles</h1></header><footer>Vinegar removes limescale.</footer>",
        "<main><h1>Kettles</h1><aside>Vinegar removes limescale.</aside></main>",
        "<main><h1>Kettles</h1></main><section>Vinegar removes limescale.</section>",
        f"<main></main>{STORY}",
        f"<div class='wy-nav-content has-sidebar'>{STORY}</div>",
        f"<body class='nav-open footer'>{STORY}",
        f"<nav>{LINKS}<main>{STORY}</main>",
        "<div class=menu><h2>Kettles</h2>Vinegar removes limescale.</div>",
        "<section id=navigation><h2>Kettles</h2>Vinegar removes <a href=c>limescale</a>.</section>",
        f"<table><tr><td class=nav>{LINKS}<td>{STORY}</table>",
    ],
)
def test_content_is_never_taken_for_a_menu(page):
    assert text_of(read(page)) == STORY_TEXT


def test_a_menu_that_was_never_closed_does_not_swallow_the_page():
    assert STORY_TEXT in text_of(read(f"<nav>{LINKS}{STORY * 10}"))


def test_a_list_of_links_may_be_the_content():
    assert links_of(read(f"<h1>Index</h1><ul><li>{LINKS}</ul>")).keys() == {"a.html", "b.html"}


def test_labels_around_the_main_content_are_left_out():
    page = f"<div><h1>Acme</h1>Dark mode</div><main>{STORY}</main><div>{LINKS}</div>"
    assert text_of(read(page)) == STORY_TEXT


def test_the_owner_marks_content_in_the_page():
    page = (
        "<p>Outside it all.</p><aside data-pagefind-body>one <i data-pagefind-ignore>no</i></aside>"
        "<main>Not this either.</main><span data-pagefind-body>two</span>"
    )
    assert text_of(read(page)) == "one two"


def test_the_owner_keeps_and_drops_by_selector():
    page = f"<p>Outside it all.</p><div class=post>{STORY}<p class=advert>Buy {LINKS}</p></div>"
    document = read(page, keep=(".post", "#absent"), drop=("div > .advert",))
    assert text_of(document) == STORY_TEXT
    assert links_of(document, in_content=False).keys() == {"a.html", "b.html"}


def test_a_page_with_nothing_to_keep_is_read_as_usual():
    assert text_of(read(STORY, keep=(".post",))) == STORY_TEXT


def test_a_wrong_selector_is_named():
    with pytest.raises(UsageError, match=r"'div\[' is not a CSS selector"):
        ReadingSettings(drop=("div[",))


def test_links_resolve_against_the_base_and_keep_their_fragment():
    page = "<base href=/kit/><a href='tools.html#caf%C3%A9'> The\n<b>tools</b> </a>"
    assert read(page, path="a/b.html").links == [
        (f"{SITE}kit/tools.html", "café", "The tools", True)
    ]


def test_a_link_to_the_same_site_in_another_spelling_leads_to_the_page_that_was_crawled():
    hrefs = ("http://example.org/a", "//www.example.org/b", "https://blog.example.org/c")
    links = read(" and ".join(f'<a href="{href}">x</a>' for href in hrefs)).links
    assert [link.target for link in links] == [f"{SITE}a", f"{SITE}b", hrefs[2]]


STEPS = ["../", "./", "/", "a/", "b.c", "http:", "?q", "..", " ", "%2e%2e/", "\\"]


@given(st.lists(st.sampled_from(STEPS), max_size=6).map("".join), st.sampled_from(["", "a/b/"]))
def test_a_relative_link_resolves_as_the_crawler_resolves_it(steps, folder):
    href = f"../{steps}"
    [link] = read(f'<a href="{href}">x</a>', path=f"{folder}page.html").links
    assert link.target == resolve_link(f"{SITE}{folder}page.html", href)[0]


def test_only_links_to_other_pages_count():
    page = (
        "<a href=#top>a</a> <a href=page.html#x>b</a> <a href=mailto:a@example.org>c</a> "
        "<a href=javascript:go()>d</a> <a>e</a> <a href=?p=2>f</a> <a href=?p=2>f</a>"
    )
    assert [link.target for link in read(page).links] == [f"{SITE}page.html?p=2"]


def test_images_cards_maps_and_frames_are_links():
    page = (
        "<a href=/><img alt=Logo></a><h1>Shop</h1><a href=a><img alt=Kettle></a>"
        "<a href=b><h3>Toaster</h3></a>"
        "<map><area href=c alt=Oven></map><iframe src=d></iframe>"
    )
    assert links_of(read(page)) == {"a": "Kettle", "b": "Toaster", "c": "Oven", "d": ""}
    assert links_of(read("<frameset><frame src=left.html></frameset>")) == {"left.html": ""}


def test_a_link_that_its_page_does_not_vouch_for_is_not_a_content_link():
    document = read("<p>See <a rel='ugc nofollow' href=a>this</a>.</p>")
    assert (text_of(document), links_of(document, in_content=False)) == ("See this.", {"a": "this"})
