"""The fast reader against a plain one, built on Beautiful Soup and another HTML parser."""

from bs4 import BeautifulSoup, Comment
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.reading import SITE, read, section_text, words_of

BLOCKS = ["div", "blockquote", "details", "form", "figure", "center", "address"]
INLINE = ["span", "code", "b", "em", "u", "small"]
HEADINGS = ["h1", "h2", "h3"]
UNSEEN = ["<script>code</script>", "<!-- note -->", "<span hidden>no</span>", "<style>a{}</style>"]
NEW_SECTION = "\f"


def reference(html):
    """The words of each section, and the text of each link."""
    soup = BeautifulSoup(f"<body>{html}", "html5lib")
    for comment in soup.find_all(string=lambda text: isinstance(text, Comment)):
        comment.extract()
    for element in soup.select("script, style, [hidden]"):
        element.extract()
    links = {(SITE + link["href"], " ".join(link.get_text().split())) for link in soup.select("a")}
    for element in soup.find_all([*BLOCKS, *HEADINGS, "p", "li", "td", "br", "nav"]):
        element.insert_before(NEW_SECTION if element.name in HEADINGS else " ")
        element.insert_after(" ")
    for element in soup.select("nav"):
        element.extract()
    sections = [part.split() for part in soup.body.get_text().split(NEW_SECTION)]
    return [words for words in sections if words], links


def wrapped(tags, contents):
    return st.builds("<{0}>{1}</{0}>".format, st.sampled_from(tags), contents)


def sequence(elements):
    return st.lists(elements, max_size=4).map("".join)


word = st.sampled_from(["tea", "Größe", "図書", "a&amp;b", "x_y", "&lt;p&gt;"])
phrase = st.recursive(
    word | st.sampled_from([" ", "\n", "&nbsp;", *UNSEEN]),
    lambda inner: wrapped(INLINE, sequence(inner)),
    max_leaves=6,
)
link = st.builds(" <a href={}.html>{}{}</a> ".format, st.integers(0, 3), word, phrase)
line = sequence(phrase | link | st.just("<br>"))
page = sequence(
    st.recursive(
        line
        | wrapped(["p", "nav"], line)
        | wrapped(HEADINGS, st.builds("{}{}".format, word, phrase))
        | st.builds("<ul><li>{}<li>{}</ul>".format, line, line)
        | st.builds("<table><tr><td>{}<td>{}</table>".format, line, line),
        lambda inner: wrapped(BLOCKS, sequence(inner)),
        max_leaves=8,
    )
)


@settings(max_examples=100)
@given(page)
def test_generated_pages_read_the_same(html):
    document = read(f"<body>{html}")
    sections = [f"{each.heading} {section_text(each)}".split() for each in document.sections]
    links = {(link.target, link.text) for link in document.links}
    assert ([words for words in sections if words], links) == reference(html)


SOUP = [
    *(
        f"<{end}{tag}>"
        for end in ("", "/")
        for tag in ["h1", "dt", "b", "nav", "main", "table", "svg", "p", "select"]
    ),
    *["<a href=x>", "<a href=#x rel=next>", "</a>", "<i id=x>", "<p hidden>", "<img alt='a b'>"],
    *["<sup>", "<rt>", "<hr data-section=x>", "<b data-pagefind-body>", "<math>", "\0", " ", "tea"],
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(SOUP), max_size=30).map("".join))
def test_any_tag_soup_gives_a_sound_document(html):
    document = read(html)
    assert document.title
    assert "\0" not in "".join([*words_of(document), *(link.text for link in document.links)])
    for section in document.sections:
        for before, after in zip(section.runs, section.runs[1:], strict=False):
            assert before.text[-1].isspace() or after.text[0].isspace()
