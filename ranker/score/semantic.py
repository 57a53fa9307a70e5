"""Search by meaning: a page scores the cosine between the query and its closest passages."""

import os
from functools import cache

import numpy as np

from indexer import Index
from ranker.cache import KeyValueCache, ModelCache, digest
from ranker.explanation import Explanation
from ranker.score.encoder import load_encoder
from ranker.score.method import Method, Request, Scores
from ranker.score.passages import PassageCutter
from ranker.score.vector import VectorMethod
from ranker.settings import Model

NEAREST_PAGES = 100
"""Every page is at some distance from any query, so only this many count as matches."""
QUESTION_POWER = 0.3
"""A question's scores by words lie far apart, and would leave meaning little say in `hybrid`."""
_PASSAGES_AT_ONCE = 256


def _cache_name(model: Model) -> str:
    return f"passage vectors {model.embedding_model}"


class SemanticMethod(Method):
    embeds = True

    def score(self, request: Request) -> Scores:
        everything = _page_cosines(request)
        pages = request.pages_with(_nearest(request, everything))
        return Scores(pages, everything.values[pages], everything.explain)

    def is_ready(self, model: Model, cache: ModelCache) -> bool:
        return cache.has(_cache_name(model))


class HybridMethod(VectorMethod, SemanticMethod):
    """Words and meaning together: a weighted sum of the two scores, each scaled by its best."""

    def fuse(self, rescored: Scores, request: Request) -> Scores:
        words, weight = rescored, request.space.model.semantic_weight
        if not weight:
            return words
        if request.is_question:
            words = _flattened(words)
        meaning = _page_cosines(request)
        by_words = np.zeros(len(meaning.pages))
        by_words[words.pages] = words.values
        wanted = _nearest(request, meaning)
        wanted[words.pages] = True
        pages = request.pages_with(wanted)
        if request.within is not None:
            pages = pages[request.within[pages]]
        word_scale = (1 - weight) / (float(words.values.max(initial=0)) or 1)
        meaning_scale = weight / (float(meaning.values.max(initial=0)) or 1)

        def explain(page: int) -> Explanation:
            scale = Explanation(meaning_scale, "semantic_weight / the best score by meaning")
            parts = [Explanation.of("product", "meaning", [meaning.explain(page), scale])]
            if words.row_of(page) is not None:
                scale = Explanation(word_scale, "(1 − semantic_weight) / the best score by words")
                parts.insert(0, Explanation.of("product", "words", [words.explain(page), scale]))
            return Explanation.of("sum", "score", parts)

        values = by_words[pages] * word_scale + meaning.values[pages] * meaning_scale
        return Scores(pages, values, explain)


def _flattened(scores: Scores) -> Scores:
    def explain(page: int) -> Explanation:
        parts = [scores.explain(page), Explanation(QUESTION_POWER, "the power for a question")]
        return Explanation.of("power", "flattened", parts)

    return Scores(scores.pages, scores.values**QUESTION_POWER, explain)


def _nearest(request: Request, everything: Scores) -> np.ndarray:
    values = everything.values if request.within is None else everything.values * request.within
    near = np.zeros(len(values), dtype=bool)
    near[Scores(everything.pages, values, everything.explain).best(NEAREST_PAGES)] = True
    return near & (values > 0)


def _page_cosines(request: Request) -> Scores:
    """The score of every page, whether it matches or not."""
    index, model, arrays = request.space.index, request.space.model, request.cache
    pages = np.arange(index.page_count)
    if not index.page_count or not request.text.strip():
        return Scores(pages, np.zeros(len(pages)), lambda _: Explanation(0.0, "no word to score"))
    passages = cache(lambda: _passages(index, model))
    firsts = arrays.get(
        f"passage starts {model.embedding_model}", lambda: np.cumsum([0, *map(len, passages())])
    )
    vectors = arrays.get(_cache_name(model), lambda: _embed(request, passages()))
    query = load_encoder(model.embedding_model).encode(request.text)
    cosines = np.maximum(vectors @ query, 0).astype(float).round(6)
    closest = np.maximum.reduceat(cosines, firsts[:-1])
    further = np.zeros(len(closest))
    if model.soft_max:
        behind = cosines - closest.repeat(np.diff(firsts))
        near = np.add.reduceat(np.exp(behind / model.soft_max), firsts[:-1])
        further = model.soft_max * np.log(near) * (closest > 0)

    def explain(page: int) -> Explanation:
        own = cosines[firsts[page] : firsts[page + 1]]
        texts = _cutter(index, model).passages(page)
        parts = [
            Explanation(float(own[n]), f"passage {n + 1}: “{texts[n][:80]}…”")
            for n in np.argsort(-own, kind="stable")[:3].tolist()
        ]
        best = Explanation.of("max", f"cosine with the closest of {len(own)} passages", parts)
        if not further[page]:
            return best
        rest = Explanation(float(further[page]), "further passages that come close (soft_max)")
        return Explanation.of("sum", "likeness in meaning", [best, rest])

    return Scores(pages, closest + further, explain)


def _passages(index: Index, model: Model) -> list[list[str]]:
    cutter = _cutter(index, model)
    return [cutter.passages(page) for page in range(index.page_count)]


def _cutter(index: Index, model: Model) -> PassageCutter:
    return PassageCutter(index, load_encoder(model.embedding_model).count_tokens)


def _embed(request: Request, passages: list[list[str]]) -> np.ndarray:
    """Vectors are also kept by passage, so that a new generation embeds only what changed."""
    from concurrent.futures import ThreadPoolExecutor

    name = request.space.model.embedding_model
    encoder = load_encoder(name)
    kept = KeyValueCache(request.cache.cache_folder, f"embeddings-{digest(name)}")
    texts = [text for own in passages for text in own]

    def vector_of(text: str) -> np.ndarray:
        known = kept.get(text)
        if known is None:
            known = encoder.encode(text).astype(np.float16).tobytes()
            kept.put(text, known)
        return np.frombuffer(known, dtype=np.float16)

    vectors: list[np.ndarray] = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for start in range(0, len(texts), _PASSAGES_AT_ONCE):
            request.cache.progress("Embedding passages", start, len(texts))
            vectors += pool.map(vector_of, texts[start : start + _PASSAGES_AT_ONCE])
    request.cache.progress("Embedding passages", len(texts), len(texts))
    kept.keep_only(texts)
    return np.array(vectors, dtype=np.float32)
