"""Words and meaning together: a weighted sum of the two scores, each scaled by its best."""

import numpy as np

from ranker.answers.explanation import Explanation
from ranker.methods.request import Request
from ranker.methods.semantic import nearest, page_cosines
from ranker.scoring.scores import Scores


def fuse_with_meaning(words: Scores, request: Request) -> Scores:
    weight = request.space.model.semantic_weight
    if not weight:
        return words
    meaning = page_cosines(request)
    by_words = np.zeros(len(meaning.pages))
    by_words[words.pages] = words.values
    wanted = nearest(request, meaning)
    wanted[words.pages] = True
    pages = request.pages_with(wanted)
    if request.within is not None:
        pages = pages[request.within[pages]]
    word_scale = (1 - weight) / (float(words.values.max(initial=0)) or 1)
    meaning_scale = weight / (float(meaning.values.max(initial=0)) or 1)

    def explain(page: int) -> Explanation:
        scale = Explanation(meaning_scale, "semantic_weight / the best cosine")
        parts = [Explanation.of("product", "meaning", [meaning.explain(page), scale])]
        if words.place_of(page) is not None:
            scale = Explanation(word_scale, "(1 − semantic_weight) / the best score by words")
            parts.insert(0, Explanation.of("product", "words", [words.explain(page), scale]))
        return Explanation.of("sum", "score", parts)

    values = by_words[pages] * word_scale + meaning.values[pages] * meaning_scale
    return Scores(pages, values, explain)
