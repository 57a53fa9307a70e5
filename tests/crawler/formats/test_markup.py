import pytest

from crawler import parse_html
from crawler.formats.markup import MAX_ATTRIBUTES


@pytest.mark.parametrize("attribute", ["a{} ", "a{}=1 ", 'a{}="<b>"', "a{} = '>' ", "a{}/"])
def test_a_tag_keeps_only_its_first_attributes(attribute):
    attributes = "".join(map(attribute.format, range(20 * MAX_ATTRIBUTES)))
    page = parse_html(f"<p>before<div {attributes}>inside</div><a href='a>b'>after</a>")
    assert len(page.css_first("div").attributes) == MAX_ATTRIBUTES
    assert page.body.text(separator=" ") == "before inside after"
    assert page.css_first("a").attributes == {"href": "a>b"}


def test_long_text_in_a_script_or_a_value_is_no_list_of_attributes():
    words = "word " * 20 * MAX_ATTRIBUTES
    page = parse_html(f"<script>a<b {words}</script><p title='{words}'>{words}")
    assert page.css_first("script").text() == f"a<b {words}"
    assert page.css_first("p").attributes["title"] == page.css_first("p").text() == words
