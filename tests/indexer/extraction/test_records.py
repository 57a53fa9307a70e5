import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import RECORD_TYPE, Record
from indexer import Field
from tests.support.reading import read, section_text, words_of


def read_record(**fields):
    return read(Record(**fields).to_bytes(), media_type=RECORD_TYPE)


def test_a_record_is_taken_as_given():
    document = read_record(
        title="a <b> | Acme", text="x <nav> &amp;", language="de-AT", date=5, links=[("7", "see")]
    )
    assert (document.title, document.title_is_fallback) == ("a <b> | Acme", False)
    assert document.sections[0].runs == [(Field.BODY, "x <nav> &amp;")]
    assert (document.language, document.date, document.kind) == ("de", 5, "record")
    assert document.links == [("7", "", "see", True)]


def test_a_record_without_a_title_has_a_fallback():
    document = read_record(text="A man and a woman.")
    assert (document.title, document.title_is_fallback) == ("A man and a woman.", True)


def test_markdown_headings_outside_code_start_sections():
    sections = read_record(
        text="# Tea\nBoil.\n```\n# a comment\n```\n## Care {#care}\nRinse."
    ).sections
    assert [(s.anchor, s.heading_field, section_text(s)) for s in sections] == [
        ("", Field.HEADING1, "Boil.\n```\n# a comment\n```"),
        ("care", Field.HEADING2, "Rinse."),
    ]


@pytest.mark.parametrize(
    "markup",
    [
        '<a name="care"></a>',
        "<a id='care'>",
        '<a id="care" name="other"></a> {#later}',
        '{#care} <a name="later"></a>',
        '<a name="care"',
        "<A class=target NAME=care>",
        '<a href="x">see</a> <a id="" name="care">',
    ],
)
def test_a_heading_keeps_its_markup_and_takes_its_anchor_from_it(markup):
    (section,) = read_record(text=f"## Care {markup}\nRinse.").sections
    assert (section.anchor, section.heading) == ("care", f"Care {markup}")


@given(st.lists(st.sampled_from(["# ", "### ", "```", "\n", " ", "tea", "C#", "<p>"])).map("".join))
def test_no_word_is_lost_or_added(text):
    def words(tokens):
        return [token for token in tokens if token.strip("#")]

    assert words(words_of(read_record(text=text))) == words(text.split())
