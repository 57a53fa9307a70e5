import pytest

from crawler import LinkvaneError
from ranker import hold_out_links, sample_links
from tests.support.corpus import index_of

SITE = "https://example.org/"


def site_with_links(folder, *links_of_pages):
    """Pages 0, 1, ... Each has the given (text, target number) links in its content."""
    pages = {f"{SITE}{n}": f"<title>Page {n}</title><p>Page {n}." for n in range(30)}
    for n, links in enumerate(links_of_pages):
        sentences = (f'<p>On page {n}, see <a href="/{to}">{text}</a> too.' for text, to in links)
        pages[f"{SITE}{n}"] += "".join(sentences)
    return index_of(folder, pages)


def test_a_fifth_of_the_pages_lose_all_their_links_and_the_others_none(tmp_path):
    links = ([("Green tea", 25), (f"topic{n}", 26), ("here", 27)] for n in range(20))
    index = site_with_links(tmp_path, *links)
    (queries, qrels, withheld), sources = hold_out_links(index)
    held_out = {source for source, _ in withheld}
    assert len(held_out) == 4
    assert set(withheld) == {(page, f"{SITE}{n}") for page in held_out for n in (25, 26, 27)}
    keys = {text: key for key, text in queries.items()}
    assert keys.keys() == {"Green tea", *(f"topic{page.removeprefix(SITE)}" for page in held_out)}
    assert (qrels[keys["Green tea"]], sources[keys["Green tea"]]) == ({f"{SITE}25": 1}, held_out)
    assert sample_links(index) == (queries, qrels, withheld)


def test_the_pages_take_turns_to_give_a_query(tmp_path):
    links = ([(f"topic{n}x{to}", to) for to in range(20, 30)] for n in range(15))
    sources = hold_out_links(site_with_links(tmp_path, *links), size=3).sources
    assert len(sources) == len(set().union(*sources.values())) == 3


def test_texts_that_nobody_would_search_for_are_passed_over(tmp_path):
    texts = ["here", "[12]", "Section 4.2", "https://example.org/4", "word " * 13, "→"]
    everywhere = [("details", n) for n in range(10, 14)]
    index = site_with_links(tmp_path, [(text, n) for n, text in enumerate(texts, 1)], everywhere)
    with pytest.raises(LinkvaneError, match="--queries and --qrels"):
        sample_links(index)
