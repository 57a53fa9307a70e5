"""The third pass, for questions: the best few pages are judged by BM25 and by meaning.

Boosts, exact forms and proximity find the page that a name belongs to. In a question they also
reward a chance word in a title, and the answer often uses other words than the visitor did.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from indexer import Index, Layer
from ranker.cache import once_each
from ranker.explanation import Explanation
from ranker.query.vocabulary import page_language
from ranker.rescore.blend import pagerank_evidence
from ranker.rescore.occurrences import ProximityQuery, proximity_query
from ranker.rescore.page_signals import page_factors
from ranker.rescore.word_vectors import LANGUAGE, WordVectors, load_word_vectors
from ranker.score.method import Request, Top
from ranker.settings import Model

QUESTION_SIGNALS = ("backoff", "meaning", "agreement")
QUESTION_WINDOW = 20
"""As in the second pass, the window is fixed and no factor is below 1."""
EMBEDDED_CHARACTERS = 1400
"""Of a page's opening, and of its best section."""
BM25_FLOOR = 0.02
"""Of the best BM25 score: a page may match through its in-links alone."""
_BM25 = Model("bm25", tf="bm25")
_OPENING = -1
_REMEMBERED_TEXTS = 8192


class Reading(NamedTuple):
    """How to read some pages, which ascend. The plain and the compiled path each have a way."""

    positions: Callable[[int, np.ndarray], tuple[np.ndarray, np.ndarray]]  # of a term
    section_fit: Callable[[np.ndarray, ProximityQuery], np.ndarray]


class Signal(NamedTuple):
    """Multiplies each page's score by its base to the power of the setting."""

    setting: str
    bases: np.ndarray
    describe: Callable[[int], str]  # the base in a row


class QuestionFactors:
    def __init__(self, model: Model, pages: np.ndarray, signals: list[Signal]) -> None:
        self.pages = pages  # ascending
        self._weighted = [(signal, getattr(model, signal.setting)) for signal in signals]
        product = np.ones(len(pages))
        for signal, weight in self._weighted:
            product *= signal.bases**weight
        self._scale = 1 / float(product.min(initial=np.inf))
        self._values = product * self._scale

    def of(self, pages: np.ndarray) -> np.ndarray:
        """The factor of each of some pages, which is 1 outside the window."""
        factors = np.ones(len(pages))
        if len(self.pages):
            rows = self.pages.searchsorted(pages).clip(max=len(self.pages) - 1)
            inside = self.pages[rows] == pages
            factors[inside] = self._values[rows[inside]]
        return factors

    def explain(self, page: int) -> Explanation:
        if not self._weighted:
            return Explanation(1.0, "question: taken as a look-up, or no signal applies")
        if page not in self.pages:
            return Explanation(1.0, f"question: read only for the best {QUESTION_WINDOW} pages")
        row, parts = int(self.pages.searchsorted(page)), []
        for (setting, bases, describe), weight in self._weighted:
            power = [Explanation(float(bases[row]), describe(row)), Explanation(weight, setting)]
            parts.append(Explanation.of("power", setting, power, "text"))
        parts.append(Explanation(self._scale, "makes the least of these factors 1"))
        return Explanation.of("product", "question", parts)


def has_third_pass(request: Request) -> bool:
    """The pass multiplies, so it suits no blend that adds."""
    if not request.is_question:
        return False
    model = request.space.model
    multiplies = model.blend == "product" or not model.link_weight
    return multiplies and any(getattr(model, setting) for setting in QUESTION_SIGNALS)


def question_factors(request: Request, top: Top, reading: Reading) -> QuestionFactors:
    """`top` holds at least the window's pages, or all that match."""
    model = request.space.model
    rows = np.flatnonzero(top.scores[:QUESTION_WINDOW] > 0)
    rows = rows[top.pages[rows].argsort()]
    window = Top(top.pages[rows].astype(np.int64), top.scores[rows])
    signals = []
    if len(rows) < 2 or _is_quotation(request, int(top.pages[0]), reading):
        return QuestionFactors(model, window.pages, [])
    if model.backoff:
        signals.append(_backoff(request, window, reading))
    if model.meaning or model.agreement:
        signals += _by_meaning(request, window, reading)
    in_use = [signal for signal in signals if getattr(model, signal.setting)]
    return QuestionFactors(model, window.pages, in_use)


def _is_quotation(request: Request, best_page: int, reading: Reading) -> bool:
    """A title or an error message that the page holds word for word is a look-up, however long."""
    page, starts = np.array([best_page], np.int64), None
    steps = sorted(enumerate(request.vector.steps), key=lambda step: step[1][1] is None)
    for offset, (terms, _) in steps:  # stop words last, since they have the most positions
        found = {at - offset for term in terms for at in reading.positions(term, page)[1].tolist()}
        starts = found if starts is None else starts & found
        if not starts:
            return False
    return True


def _backoff(request: Request, window: Top, reading: Reading) -> Signal:
    """Makes the score a weighted geometric mean of itself and BM25, both with the page's priors."""
    statistics, pages = request.space.statistics, window.pages
    stems = [
        (term.number, word.weight * term.idf)
        for word in request.vector.words
        for term in word.terms
        if word.weight > 0 and term.key[0] == Layer.STEM
    ]
    counts = np.zeros((len(stems), len(pages)))
    for row, (term, _) in enumerate(stems):
        holders = reading.positions(term, pages)[0]
        counts[row] = np.bincount(pages.searchsorted(holders), minlength=len(pages))
    bm25 = np.array([weight for _, weight in stems]) @ statistics.tf(_BM25, counts, pages)
    if not bm25.any():
        return Signal("backoff", np.ones(len(pages)), lambda _: "no page has a BM25 score")
    bm25 = np.maximum(bm25, BM25_FLOOR * bm25.max())
    return Signal(
        "backoff",
        bm25 * _priors(request, pages) / window.scores,
        lambda row: f"BM25 {bm25[row]:.4g} × the page's own factors / the score so far",
    )


def _priors(request: Request, pages: np.ndarray) -> np.ndarray:
    """The factors that do not depend on the query's words, which keep their full weight."""
    space = request.space
    priors = np.array([request.boosts.get(page, 1.0) for page in pages.tolist()])
    for factors in page_factors(space):
        priors *= factors.values[pages]
    if space.model.link_weight and space.model.link_score == "pagerank":
        priors *= pagerank_evidence(space.statistics).relative[pages] ** space.model.link_weight
    return priors


def _by_meaning(request: Request, window: Top, reading: Reading) -> list[Signal]:
    """Nothing, unless the best page is in the embeddings' language."""
    index = request.space.index
    known = np.array([page_language(index, page) == LANGUAGE for page in window.pages.tolist()])
    words = load_word_vectors() if known[window.scores.argmax()] and known.sum() > 1 else None
    if not words:
        return []
    vectors = _page_vectors(request, window.pages[known], reading, words)
    closeness = vectors @ words.embed(request.text)
    # Pages that answer one question resemble each other (the cluster hypothesis).
    votes = np.square(window.scores[known] / window.scores.max()) * (1 - np.eye(len(vectors)))
    agreement = (vectors @ vectors.T * votes).sum(axis=1) / votes.sum(axis=1).clip(min=1e-300)

    def signal(setting: str, measured: np.ndarray, what: str) -> Signal:
        cosines = np.full(len(known), measured.mean())
        cosines[known] = measured
        stand_in = "the other pages' mean, since this one is not in English"
        return Signal(
            setting,
            np.exp(cosines),
            lambda row: f"e to the {cosines[row]:.3f}, {what if known[row] else stand_in}",
        )

    return [
        signal("meaning", closeness, "the cosine of the question's and the page's embeddings"),
        signal("agreement", agreement, "the page's mean cosine with the other best pages"),
    ]


def _page_vectors(
    request: Request, pages: np.ndarray, reading: Reading, words: WordVectors
) -> np.ndarray:
    """For each page, the unit vector between its opening and the section that fits best."""
    index, query = request.space.index, proximity_query(request.vector)
    counts = (index.sections.first[pages + 1] - index.sections.first[pages]).tolist()
    # Rounded, so that the two paths break ties alike.
    fit = reading.section_fit(pages, query).round(9) if query and max(counts) > 1 else None
    remembered, vectors, start = _remembered(index), [], 1  # each page's first fit is its title's

    def embedded(page: int, section: int) -> np.ndarray:
        held = remembered(page, section)
        if not held:
            held.append(words.embed(_text(index, page, section)))
        return held[0]

    for page, count in zip(pages.tolist(), counts, strict=True):
        best = _OPENING if fit is None or count < 2 else int(fit[start : start + count].argmax())
        vectors.append(embedded(page, _OPENING) + embedded(page, best))
        start += count + 1
    table = np.array(vectors, float)
    return np.asarray(table / np.linalg.norm(table, axis=1, keepdims=True).clip(min=1e-9))


@once_each
def _remembered(_: Index) -> Callable[[int, int], list[np.ndarray]]:
    """A place for the vector of each recent page and section. It must not refer to the index."""
    return lru_cache(_REMEMBERED_TEXTS)(lambda _page, _section: [])


def _text(index: Index, page: int, section: int) -> str:
    """The page's title, and then one section or the opening ones."""
    sections, text = index.stored(page).sections, index.pages.title(page)
    for number in range(len(sections)) if section == _OPENING else [section]:
        text += f" {sections.heading(number)} {sections.text(number)[:EMBEDDED_CHARACTERS]}"
        if len(text) >= EMBEDDED_CHARACTERS:
            break
    return text[:EMBEDDED_CHARACTERS]
