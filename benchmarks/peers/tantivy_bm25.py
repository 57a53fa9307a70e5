"""tantivy's BM25, stemmed or not, over one field or with boosts for title and headings."""

from collections.abc import Iterator

import tantivy

from benchmarks.peers.corpus import DEPTH, Corpus, Queries, Rankings, words

BOOSTS = (
    {"everything": 1.0},
    {"title": 0.5, "headings": 0.5, "everything": 1.0},
    {"title": 0.25, "headings": 0.25, "everything": 1.0},
    {"title": 2.0, "headings": 1.0, "everything": 1.0},
)


def runs(corpus: Corpus, queries: Queries) -> Iterator[tuple[str, Rankings]]:
    for tokenizer in ("en_stem", "default"):
        index = _index(corpus, tokenizer)
        for boosts in BOOSTS:
            for phrases in (False, True):
                rankings = {
                    key: _search(index, text, boosts, phrases) for key, text in queries.items()
                }
                fields = " ".join(f"{field}^{boost:g}" for field, boost in boosts.items())
                yield f"{tokenizer}, {fields}{', names as phrases' * phrases}", rankings


def _index(corpus: Corpus, tokenizer: str) -> tantivy.Index:
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("id", stored=True, tokenizer_name="raw")
    for field in ("title", "headings", "everything"):
        schema.add_text_field(field, tokenizer_name=tokenizer)
    index = tantivy.Index(schema.build())
    writer = index.writer(num_threads=1)
    for page in corpus.pages:
        text = f"{page.title} {page.body}"
        writer.add_document(
            tantivy.Document(id=page.id, title=page.title, headings=page.headings, everything=text)
        )
    writer.commit()
    writer.wait_merging_threads()
    index.reload()
    return index


def _search(index: tantivy.Index, text: str, boosts: dict[str, float], phrases: bool) -> list[str]:
    """tantivy reads a name with underscores as a phrase of its parts."""
    asked = " ".join(words(text if phrases else text.replace("_", " ")))
    query, _ = index.parse_query_lenient(asked, list(boosts), field_boosts=boosts)
    searcher = index.searcher()
    return [searcher.doc(address)["id"][0] for _, address in searcher.search(query, DEPTH).hits]
