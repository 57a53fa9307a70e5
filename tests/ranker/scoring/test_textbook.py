"""Every textbook setting against a dense reference that shares no code with the ranker."""

import itertools
import math
import random
from collections import Counter

import networkx
import pytest

from tests.support.ranking import assert_explained, order, record_searcher, scores

WORDS = [a + b for a in ("ka", "lo", "mu", "ne") for b in ("bix", "dop", "fum", "gat")]

TF = {
    "raw": lambda f, counts: f,
    "binary": lambda f, counts: 1,
    "log": lambda f, counts: 1 + math.log(f),
    "max": lambda f, counts: f / max(counts.values()),
    "relative": lambda f, counts: math.log(1 + f / counts.total()),
    "saturating": lambda f, counts: f * 2.2 / (f + 1.2),
}
IDF = {
    "log": lambda df, n: math.log(n / df),
    "inverse": lambda df, n: 1 / df,
    "smooth": lambda df, n: math.log(1 + n / df),
    "none": lambda df, n: 1,
    "bm25": lambda df, n: math.log(1 + (n - df + 0.5) / (df + 0.5)),
}
QUERY = {
    "binary": lambda count, idf: 1,
    "count": lambda count, idf: count,
    "idf": lambda count, idf: idf,
    "tfidf": lambda count, idf: count * idf,
}
SIMILARITY = {
    "inner": lambda dq, d, q, mean: dq,
    "cosine": lambda dq, d, q, mean: dq / (d * q),
    "dice": lambda dq, d, q, mean: 2 * dq / (d * d + q * q),
    "jaccard": lambda dq, d, q, mean: dq / (d * d + q * q - dq),
    "pivoted": lambda dq, d, q, mean: dq / (0.6 * mean + 0.4 * d),
    "pivoted_size": lambda dq, d, q, mean: dq / (0.6 * mean + 0.4 * d),
}


def reference(texts, query, tf="raw", idf="log", weighting="idf", similarity="cosine", boosts=None):
    counts = {id: Counter(text.split()) for id, text in texts.items()}
    df = Counter(word for page in counts.values() for word in page)
    idfs = {word: IDF[idf](df[word], len(texts)) for word in df}
    pages = {id: {w: TF[tf](f, c) * idfs[w] for w, f in c.items()} for id, c in counts.items()}
    lengths = {id: math.hypot(*page.values()) for id, page in pages.items()}
    if similarity == "pivoted_size":
        lengths = {id: math.sqrt(page.total()) for id, page in counts.items()}
    mean = sum(lengths.values()) / len(texts)
    asked = {
        word: QUERY[weighting](count, idfs[word]) * (boosts or {}).get(word, 1)
        for word, count in Counter(query.split()).items()
        if word in df
    }
    found = {}
    for id, page in pages.items():
        if asked.keys() & page.keys():
            dq = sum(weight * page.get(word, 0) for word, weight in asked.items())
            found[id] = dq and SIMILARITY[similarity](
                dq, lengths[id], math.hypot(*asked.values()), mean
            )
    return found


@pytest.fixture(scope="module", params=[1, 2])
def corpus(request, tmp_path_factory):
    rng = random.Random(request.param)
    zipf = [1 / rank for rank in range(1, len(WORDS) + 1)]
    texts = {
        f"d{n:02}": " ".join(rng.choices(WORDS, zipf, k=rng.randint(1, 30))) for n in range(25)
    }
    links = sorted({tuple(rng.sample(sorted(texts), 2)) for _ in range(40)})
    queries = [" ".join(rng.choices([*WORDS, "absent"], k=size)) for size in (1, 3, 8)]
    searcher = record_searcher(tmp_path_factory.mktemp("corpus"), texts, links)
    return texts, links, queries, searcher


@pytest.mark.parametrize("similarity", SIMILARITY)
def test_every_weighting_matches_the_reference(corpus, similarity):
    texts, _, queries, searcher = corpus
    for tf, idf, weighting in itertools.product(TF, IDF, QUERY):
        settings = {"tf": tf, "idf": idf, "query": weighting, "similarity": similarity}
        for query in queries:
            found = searcher.search(
                query, "classic", settings=settings | {"slope": 0.4}, limit=99, plain=True
            )
            expected = reference(texts, query, tf, idf, weighting, similarity)
            assert scores(found) == pytest.approx(expected, rel=1e-9), (settings, query)
            assert found.total == len(expected)


def test_a_caret_multiplies_the_query_weight(corpus):
    texts, _, _, searcher = corpus
    found = searcher.search("kadop^3 lobix^0.5 mufum", "classic", limit=99)
    expected = reference(texts, "kadop lobix mufum", boosts={"kadop": 3, "lobix": 0.5})
    assert scores(found) == pytest.approx(expected)


def test_bm25_matches_the_reference(corpus):
    texts, _, queries, searcher = corpus
    pages = {id: text.split() for id, text in texts.items()}
    mean = sum(map(len, pages.values())) / len(pages)

    def term(word, page):
        f, df = page.count(word), sum(word in other for other in pages.values())
        idf = math.log(1 + (len(pages) - df + 0.5) / (df + 0.5))
        return idf * f * 2.2 / (f + 1.2 * (0.25 + 0.75 * len(page) / mean))

    for query in queries:
        expected = {
            id: sum(term(word, page) for word in query.split()) for id, page in pages.items()
        }
        found = searcher.search(query, "bm25", limit=99, plain=True)
        assert scores(found) == pytest.approx({id: s for id, s in expected.items() if s})


@pytest.mark.parametrize("blend", ["product", "linear", "rrf"])
def test_every_blend_matches_the_reference(corpus, blend):
    texts, links, queries, searcher = corpus
    graph = networkx.DiGraph(links)
    graph.add_nodes_from(texts)
    rank = {id: round(r, 12) for id, r in networkx.pagerank(graph, tol=1e-14, max_iter=999).items()}
    text = {id: round(s, 12) for id, s in reference(texts, queries[2]).items()}

    def place(values, id):
        return 1 + sum(values[other] > values[id] for other in text)

    formula = {
        "product": lambda id: text[id] * (len(texts) * rank[id]) ** 0.3,
        "linear": lambda id: (
            0.7 * text[id] / max(text.values()) + 0.3 * rank[id] / max(rank.values())
        ),
        "rrf": lambda id: 1 / (60 + place(text, id)) + 0.3 / (60 + place(rank, id)),
    }[blend]
    settings = {"blend": blend, "link_weight": 0.3}
    found = searcher.search(queries[2], "classic", settings=settings, limit=99)
    assert scores(found) == pytest.approx({id: formula(id) for id in text}, rel=1e-6)
    assert_explained(found)


def test_similar_is_the_cosine_between_pages(corpus):
    texts, _, _, searcher = corpus
    expected = reference(texts, texts["d03"], weighting="tfidf")
    found = scores(searcher.similar("d03", 99, model="classic"))
    assert "d03" not in found
    assert found == pytest.approx({id: s for id, s in expected.items() if s and id != "d03"})


def test_the_worked_example(tmp_path):
    texts = {"A": "A man and a woman.", "B": "A baby."}
    searcher = record_searcher(tmp_path, texts, stopwords=False)
    found = searcher.search("woman", "classic", settings={"idf": "none"})
    assert scores(found) == pytest.approx({"A": 1 / math.sqrt(7)})
    table = searcher.vector("A", "classic", {"idf": "none", "tf": "max"}).terms
    assert {row.term: (row.count, row.weight) for row in table} == {
        "a": (2, 1),
        "and": (1, 0.5),
        "man": (1, 0.5),
        "woman": (1, 0.5),
    }


def test_a_word_on_every_page_matches_with_score_zero_and_ties_break_by_id(tmp_path):
    searcher = record_searcher(tmp_path, {"b": "fern fern", "c": "fern moss", "a": "fern oak ash"})
    found = searcher.search("fern", "classic")
    assert [(hit.id, hit.score) for hit in found.hits] == [("a", 0), ("b", 0), ("c", 0)]
    assert order(searcher.search("fern"))[0] == "b"


def test_forms_of_one_stem_are_one_dimension(tmp_path):
    searcher = record_searcher(tmp_path, {"a": "walking home", "b": "home"})
    once, twice = (searcher.search(query, "classic") for query in ("walk", "walks walked"))
    assert scores(once) == scores(twice) == pytest.approx({"a": 1})
