"""Small model-written pages in the manner of various systems, and what is guessed about each."""

from datetime import UTC, datetime

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from crawler import UsageError
from indexer import Field, PageRole, ReadingSettings, Template, read_page
from indexer.extraction.dates import date_in
from tests.support.reading import SITE, links_of, read, read_site, stored, text_of

STORY = (
    "<h1>Descaling</h1><p>Vinegar removes limescale from a kettle in about an hour."
    "<p>Rinse it twice afterwards, or the first pot of tea will taste sour."
)
EXCERPT = "An excerpt that says in a few plain words what the zebra article is about"
TEASERS = {
    "classic theme": "<article><header class=entry-header><h2><a href=/{0}/>Story {0}</a></h2>"
    "</header><div class=entry-content><p>{1}.</div><footer><a href=/x/>x</a></footer></article>",
    "block theme": f"<li><h2><a href={SITE}{{0}}/>Story {{0}}</a></h2><div><p>{{1}}.</div></li>",
    "flat": "<h3><a href=../{0}.html>Story {0}</a></h3><p>{1}.</p>",
    "linked card": "<a href=/{0}/><h3>Story {0}</h3><p>{1}.</p></a>",
    "read more": "<div><div><a href=/{0}/>Story {0}</a></div><p>{1}.<p><a href=/{0}/>On</a></div>",
    "cut short": "<div><div><a href=/{0}/>Story {0}</a></div><p>{1} […]</div>",
    "product": "<li><a href=/p/{0}><img src=a.jpg><h2>Zebra {0}</h2><span>£12.00</span></a>"
    "<a href='?add={0}' rel=nofollow>Add to basket</a></li>",
}


def teasers(style, count=3):
    return "".join(TEASERS[style].format(f"n{number}", EXCERPT) for number in range(count))


def links(count):
    return "".join(f"<li><a href=/{n}.html>The chapter on zebras, {n}</a>" for n in range(count))


def words_in(document, *fields):
    runs = (run for section in document.sections for run in section.runs)
    return " ".join(run.text for run in runs if run.field in fields).lower()


def read_with(body, path="page.html", **settings):
    return read_page(stored(body, path), Template(), ReadingSettings(**settings))


@pytest.mark.parametrize("style", TEASERS)
@pytest.mark.parametrize("opening", ["", "<p>All that we have written on looking after a kitchen."])
def test_a_page_of_teasers_is_a_list_wherever_it_is(style, opening):
    document = read(f"<main><h1>Kitchen</h1>{opening}<div>{teasers(style)}</div></main>")
    assert document.role is PageRole.LIST
    assert "zebra" in words_in(document, Field.QUOTED)
    assert "zebra" not in words_in(document, Field.BODY)
    assert [section.heading for section in document.sections] == ["Kitchen"]


def test_a_list_may_quote_whole_articles():
    body = f"<p>{EXCERPT}.<h2>Method</h2>" + f"<p>{EXCERPT}." * 30
    posts = "".join(f"<div><h2><a href=/{n}/>Story {n}</a></h2>{body}</div>" for n in "ab")
    assert read(f"<h1>May 2024</h1>{posts}").role is PageRole.LIST


@pytest.mark.parametrize("style", TEASERS)
@pytest.mark.parametrize(
    "page",
    [
        "<main><article>{story}</article><section><h2>Next up</h2>{teasers}</section></main>",
        "<main>{story}</main><aside><h2>Next up</h2>{teasers}</aside>",
        "<div>{story}<div class=related-posts>{teasers}</div></div>",
    ],
)
def test_teasers_below_an_article_are_not_its_words(page, style):
    document = read(page.format(story=STORY, teasers=teasers(style)))
    assert document.role is PageRole.ARTICLE
    assert text_of(document) == text_of(read(STORY))
    assert not links_of(document)


@pytest.mark.parametrize(
    "page",
    [
        f"<title>Descaling | Acme</title><h1><a href=/p/7>Descaling</a></h1><p>{EXCERPT}.",
        f"{STORY}<h2><a href=#toc>Zebras</a></h2><p>{EXCERPT}.",
        f"{STORY}" + f"<h2><a href=https://code.example/v2>2.0</a></h2><p>{EXCERPT}." * 3,
        f"<article>{STORY}{teasers('flat')}<h2>Verdict</h2>{'<p>Buy the first.' * 60}</article>",
        f"{STORY}<h2><a href=/zebra>Zebras</a></h2><p>{EXCERPT}.",
        f"<h2><a href=/api>The API</a></h2><h2>Open</h2>{f'<p>{EXCERPT}.' * 12}"
        + f"<p><a href=/flags>READ_ONLY</a><p>{EXCERPT}. <a href=/flags>Flags</a>" * 2,
    ],
    ids=["own title", "own section", "changelog", "review", "one", "linked banner"],
)
def test_other_linked_headings_are_the_articles_own(page):
    document = read(page)
    assert document.role is PageRole.ARTICLE
    assert "zebra" in words_in(document, Field.BODY)


@pytest.mark.parametrize(
    ("path", "page", "role"),
    [
        ("guide/", f"<h1>Guide</h1><ul>{links(5)}", PageRole.CONTENTS),
        ("tags/tea/", f"<h1>Tea</h1><ul>{links(1)}", PageRole.LIST),
        ("wiki/Category:Tea", f"<h1>Tea</h1><p>About tea.<ul>{links(4)}", PageRole.LIST),
        ("w/Luokka:Tee", f"<body class='mediawiki ns-14'><h1>Tee</h1>{links(4)}", PageRole.LIST),
        ("2024/05/", f"<h1>May</h1><ul>{links(4)}", PageRole.LIST),
        ("blog/page/2/", f"<h1>Blog</h1>{teasers('flat')}", PageRole.LATER_LIST),
        ("wiki/Talk:Tea", STORY, PageRole.DISCUSSION),
        ("category/tea/descaling/", f"{STORY}<p><a href=/tea>Tea</a>", PageRole.ARTICLE),
        ("story?page=2", f"{STORY}<p><a href=/tea>Tea</a>", PageRole.ARTICLE),
        ("authors/", STORY, PageRole.ARTICLE),
    ],
)
def test_an_address_only_supports_what_the_page_shows(path, page, role):
    assert read(page, path=path).role is role


REMARK = "My zebra agrees with every word of this."
DATED = f"<article><p>Ann, <time datetime=2030-01-01>today</time><p>{REMARK}</article>"


@pytest.mark.parametrize(
    "comments",
    [
        f"<div id=comments class=comments-area><h2>Replies</h2><ol><li>{REMARK}</ol></div>",
        f"<div class=wp-block-comments><ol><li>{REMARK}</ol></div>",
        f"<section id=comments><h2>Comments</h2><div class=comment>{REMARK}</div></section>",
        f"<aside class=comments><p>{REMARK}</aside>",
        f"<div itemprop=comment><p>{REMARK}</div>",
        f"<h2>2 thoughts on “Descaling”</h2><p>{REMARK}",
        f"<h3>12 Kommentare</h3><p>{REMARK}",
        f"<div><h2>Wasemavyo</h2>{DATED}{DATED}</div>",
    ],
)
def test_comments_are_a_last_section_of_their_own(comments):
    document = read(f"<main>{STORY}{comments}</main>")
    assert "zebra" in words_in(document, Field.COMMENT)
    assert "sour" in words_in(document, Field.BODY)
    assert document.sections[-1].heading_field is Field.COMMENT
    assert document.date is None


@pytest.mark.parametrize(
    "page",
    [
        f"<section>{STORY}<section id=comments><h2>2.1. Comments</h2><p>{REMARK}</section>",
        f"{STORY}<h2 id=comments>Comments</h2><p>{REMARK}",
        f"{STORY}<pre><span class=comments># {REMARK}</span></pre>",
        f"<h1>Forum</h1><div class=comments><p>{REMARK}</div>",
        f"<h1>Forum</h1>{DATED}",
    ],
)
def test_what_is_only_called_comments_is_content(page):
    assert "zebra" in words_in(read(page), Field.BODY)


@pytest.mark.parametrize(
    "facts",
    [
        "</main><aside><h2>Facts</h2><dl><dt>Animal<dd>Zebra</dl></aside>",
        "</main><div class=sidebar><p>Animal: zebra</div>",
        "<h2>Which?</h2><div style='display:none'>Zebra</div><h2>Why?</h2><div hidden>So</div>",
        "<div><div>Which animal?</div><div hidden>Zebra</div></div>",
        "<ul class=accordion><li><a href=#>Animal</a><div hidden>Zebra</div></ul>",
        "<img src=1.jpg alt=Zebra>",
    ],
)
def test_facts_beside_the_text_count(facts):
    assert "zebra" in text_of(read(f"<main>{STORY}{facts}")).lower()


@pytest.mark.parametrize("image", ["alt=Logo", "alt=IMG_12.jpg", "alt=Print width=16"])
def test_the_name_of_an_icon_does_not(image):
    assert text_of(read(f"{STORY}<img {image}>")) == text_of(read(STORY))


def test_keywords_count_unless_every_page_has_the_same():
    page = "<meta name=keywords content='{}'><p>Page {}"
    assert [each.keywords for each in read_site([page.format(n, n) for n in "abc"])] == [*"abc"]
    assert not any(each.keywords for each in read_site([page.format("x", n) for n in "abc"]))


@pytest.mark.parametrize(
    "header",
    ['attachment; filename="Café_menu.txt"', "inline; filename*=UTF-8''Caf%C3%A9%20menu.txt"],
)
def test_a_download_is_known_by_its_name(header):
    document = read("Soup", media_type="text/plain", headers={"content-disposition": header})
    assert document.title == document.keywords == "Café menu"


def test_a_wikis_page_id_gives_way_to_its_heading():
    html = "<title>kitchen:{0} [Our Wiki]</title><h1>All about {0}</h1><p>Words on {0}."
    template = Template(site_names=frozenset({"[Our Wiki]"}))
    page = stored(html.format("tea"), "doku.php?id=kitchen:tea")
    assert read_page(page, template, ReadingSettings()).title == "All about tea"
    assert [each.title for each in read_site([html.format(n) for n in "abc"])] == [
        f"kitchen:{n}" for n in "abc"
    ]


@pytest.mark.parametrize(
    ("head", "title"),
    [
        ("<title>Descaling (#4711)</title>", "Descaling"),
        ("<title>KB-4711: Descaling</title>", "Descaling"),
        ("<title>Descaling - Help - Forum</title><meta property=og:title content=Descaling>",
         "Descaling"),
        ("<title>Descaling (2024)</title>", "Descaling (2024)"),
    ],
)  # fmt: skip
def test_a_title_loses_what_the_system_added_to_the_heading(head, title):
    assert read(head + STORY, path="t/4711").title == title


MAY_3 = datetime(2024, 5, 3, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "line",
    [
        "This page was last edited on 3 May 2024, at 09:00.",
        "tea.txt · Last modified: 2024/05/03 09:00 by ann",
        "Last updated on May 3rd, 2024 by Ann",
        "Diese Seite wurde zuletzt am 3. Mai 2024 um 09:00 Uhr bearbeitet.",
        "Zuletzt geändert: 03.05.2024",
        "Esta página se editó por última vez el 3 de mayo de 2024.",
        "最終更新 2024年5月3日 (金) 09:00",
        "Posted on May 3, 2024",
    ],
)
def test_a_date_in_the_pages_own_words_beats_the_servers(line):
    headers = {"last-modified": "Mon, 01 Jan 2029 00:00:00 GMT"}
    assert read(f"{STORY}<footer>{line}</footer>", headers=headers).date == MAY_3


def test_other_dates_in_the_text_are_not_the_pages():
    assert read(f"{STORY}<p>The shop opened on 3 May 2024.<footer>© 2024</footer>").date is None


@seed(1)
@given(st.text(st.sampled_from("0129 ./-,May年月²٣"), max_size=30))
def test_any_line_gives_a_date_or_none(text):
    assert date_in(text) is None or abs(date_in(text)) < 2**36


def test_the_owner_overrules_every_guess():
    page = f"<h1>Kitchen</h1>{teasers('flat')}"
    assert "zebra" in words_in(read_with(page, articles=("/page.*",)), Field.BODY)
    assert read_with(page, keep=("body",)).role is PageRole.ARTICLE
    assert read_with(STORY, lists=("*page*",)).role is PageRole.LIST
    document = read_with(
        f"<title>Shop</title>{STORY}<p class=day>Seen 3 May 2024<div class=talk>{REMARK}</div>",
        comments=(".talk",),
        title=("h1",),
        date=(".day",),
    )
    assert (document.title, document.date) == ("Descaling", MAY_3)
    assert words_in(document, Field.COMMENT) == REMARK.lower()


@pytest.mark.parametrize("settings", [{"comments": ("<div",)}, {"lists": ("re:(",)}])
def test_a_broken_selector_or_pattern_is_refused(settings):
    with pytest.raises(UsageError, match=r"<div|re:\("):
        ReadingSettings(**settings)
