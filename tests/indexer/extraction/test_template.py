"""Text that a site repeats is template, and its real content never is."""

import pickle

import pytest

from crawler import PageEntry
from indexer import ReadingSettings, learn_template, template_group, template_sample
from tests.support.reading import links_of, read_site, stored, text_of

STORIES = [
    "The warranty lasts thirty months.",
    "Each newsletter arrives on a Friday.",
    "Parcels ship within a week.",
    "Kayaks are rented by the hour.",
]
MENU = "<a href=w>Warranty</a><br><a href=p>Parcels</a><br>"
NOTICE = "Ask about our newsletter."
LONG_TEXT = "".join(f"<p>Step {number} is to turn the handle again.</p>" for number in range(8))


@pytest.mark.parametrize(
    "layout",
    [
        f"<div>{MENU}</div><div>%s</div><div>{NOTICE}</div>",
        f"<table><tr><td><b>Topics</b><br>{MENU}<td>%s<tr><td>© Acme</table>",
        f"<h1>Acme</h1><p>Since 1901</p><p>%s</p><h4>More</h4>{MENU}",
        f"<main>{MENU}<p>%s</p><h2>Was this helpful?</h2><p>Yes</p><p>No</p></main>",
        f"<header><p>{NOTICE}</p></header><div>{MENU}</div><p>%s</p>",
        f"{MENU}<p>%s</p>{LONG_TEXT}",
    ],
)
def test_repeated_text_is_template_whatever_its_markup(layout):
    documents = read_site([layout % story for story in STORIES])
    assert [text_of(document) for document in documents] == STORIES
    assert links_of(documents[0], in_content=False) == {"w": "Warranty", "p": "Parcels"}


def test_a_template_amid_the_content_is_found():
    pages = [
        f"<h1>{s[:8]}</h1><h3>Topics</h3>{MENU}<p>{s}</p><p>{NOTICE}</p><p>{s}" for s in STORIES
    ]
    assert text_of(read_site(pages)[2]) == f"Parcels {STORIES[2]} {STORIES[2]}"


def test_the_home_page_need_not_share_the_template():
    pages = ["<p>Welcome.</p>", *(f"<p>{story}</p><div>{NOTICE}</div>" for story in STORIES[:3])]
    assert [text_of(document) for document in read_site(pages)[1:]] == STORIES[:3]


def test_recurring_headings_and_labels_are_content():
    pages = [
        f"{MENU}<h2>Overview</h2><p>{s}</p><h2>Examples</h2><p>Returns</p><p>{s[:7]}</p>{NOTICE}"
        for s in STORIES
    ]
    assert text_of(read_site(pages)[2]) == f"Overview {STORIES[2]} Examples Returns Parcels"


def test_two_pages_may_share_a_paragraph():
    pages = [f"<p>{story}</p><p>{NOTICE}</p>" for story in STORIES[:2]]
    assert all(NOTICE in text_of(document) for document in read_site(pages))


@pytest.mark.parametrize("home", [[], [f"<title>Start</title><p>Welcome.</p><p>{NOTICE}</p>"]])
def test_versions_of_one_page_keep_their_text(home):
    versions = [
        f"<title>Install 1.{n}</title>{LONG_TEXT}<p>For 1.{n} only.</p><p>{NOTICE}</p>"
        for n in range(5)
    ]
    assert all("Step 7" in text_of(document) for document in read_site(versions + home)[:5])


def test_pages_that_differ_only_in_their_headings_keep_their_text():
    documents = read_site(
        [f"{MENU}<h1>Lamp {n}</h1><p>A lantern hangs here.</p>" for n in range(30)]
    )
    assert text_of(documents[7]) == "Lamp 7 A lantern hangs here."


def test_the_page_that_a_notice_comes_from_keeps_it():
    pages = [f"{MENU}<p>{story}</p><p>{NOTICE}</p>" for story in ["", *STORIES]]
    assert [text_of(document) for document in read_site(pages)] == [NOTICE, *STORIES]


def test_marked_content_is_never_template():
    pages = [f"<div data-pagefind-body><p>{story}</p><p>{NOTICE}</p></div>" for story in STORIES]
    assert text_of(read_site(pages)[0]) == f"{STORIES[0]} {NOTICE}"


def test_a_site_s_name_is_known_in_translation_and_in_other_versions():
    titles = [f"{story[:7]} – Acme Kettle Manual 2.4" for story in STORIES]
    titles += ["Bec – Manuel Acme Kettle 2.4", "Lid – Acme Kettle Manual 1.0", "Lid – Kettle care"]
    documents = read_site([f"<title>{title}</title>{title[:7]}" for title in titles])
    assert [document.title for document in documents[4:]] == ["Bec", "Lid", "Lid – Kettle care"]


def test_the_digest_outlasts_an_edit_but_not_a_new_footer():
    def template(stories, notice):
        pages = [stored(f"<p>{story}</p><p>{notice}</p>", story) for story in stories]
        return learn_template(pages, ReadingSettings())

    digest = template(STORIES, NOTICE).digest
    assert template([*STORIES[:0:-1], "Something new."], NOTICE).digest == digest
    assert pickle.loads(pickle.dumps(template(STORIES, NOTICE))).digest == digest
    assert template(STORIES, "We have moved.").digest != digest


def entry(url):
    return PageEntry(url, url, "https://example.org/", "", 1000, False)


def test_the_sample_is_bounded_and_steady():
    entries = [entry(f"https://example.org/{number}") for number in range(1000)]
    sample = template_sample(entries)
    assert len(sample) == 64
    assert template_sample(entries[::-1]) == sample
    assert (
        len(set(sample) - set(template_sample([*entries, entry("https://example.org/new")]))) <= 1
    )


@pytest.mark.parametrize(
    ("url", "group"),
    [
        ("https://example.org/std/fs/read.html", "https://example.org"),
        ("https://example.org/de", "https://example.org"),
        ("https://example.org/docs/pt-BR/a/b.html", "https://example.org/docs/pt-BR"),
        ("http://example.org:81/", "http://example.org:81"),
    ],
)
def test_each_origin_and_language_folder_has_its_own_template(url, group):
    assert template_group(entry(url)) == group
