import pytest

from crawler import LinkvaneError
from ranker import sample_links
from tests.support.corpus import index_of

SITE = "https://example.org/"


def site_with_links(folder, *links_of_pages):
    """Pages 0, 1, ... Each has the given (text, target number) links in its content."""
    pages = {f"{SITE}{n}": f"<title>Page {n}</title><p>Page {n}." for n in range(30)}
    for n, links in enumerate(links_of_pages):
        sentences = (f'<p>On page {n}, see <a href="/{to}">{text}</a> too.' for text, to in links)
        pages[f"{SITE}{n}"] += "".join(sentences)
    return index_of(folder, pages)


def test_every_link_with_a_chosen_text_is_withheld(tmp_path):
    index = site_with_links(tmp_path, [("Green tea", 5)], [("green  TEA", 5)], [("Green tea", 6)])
    queries, qrels, withheld = sample_links(index)
    assert queries == {"link-0": "Green tea"}
    assert qrels == {"link-0": {f"{SITE}5": 1, f"{SITE}6": 1}}
    assert withheld == [(f"{SITE}{a}", f"{SITE}{b}") for a, b in [(0, 5), (1, 5), (2, 6)]]


def test_takes_a_fifth_of_the_texts_up_to_a_size(tmp_path):
    index = site_with_links(tmp_path, [(f"topic{n}", n) for n in range(1, 26)])
    assert len(sample_links(index).queries) == 5
    assert len(sample_links(index, size=2).queries) == 2


def test_texts_that_nobody_would_search_for_are_passed_over(tmp_path):
    texts = ["here", "[12]", "Section 4.2", "https://example.org/4", "word " * 13, "→"]
    everywhere = [("details", n) for n in range(10, 14)]
    index = site_with_links(tmp_path, [(text, n) for n, text in enumerate(texts, 1)], everywhere)
    with pytest.raises(LinkvaneError, match="--queries and --qrels"):
        sample_links(index)
