"""The second pass: the best pages are raised by where the query's words stand in them.

The factor is at least 1, so no page falls behind one outside the window, and the window's size is
fixed, so paging neither repeats nor drops a hit.
"""

import numpy as np

from ranker.answers.explanation import Evidence, Explanation
from ranker.scoring.passages import Passages
from ranker.scoring.scores import Scores
from ranker.settings import Model

WINDOW = 30


def passage_weights(model: Model) -> tuple[float, float, float, float]:
    """In the order of the measures in `Passages`."""
    return model.section, model.heading_match, model.title_match, model.proximity


def has_second_pass(model: Model) -> bool:
    return any(passage_weights(model))


def passage_factors(passages: Passages, model: Model) -> np.ndarray:
    return (
        1
        + model.section * passages.section
        + model.heading_match * passages.heading
        + model.title_match * passages.title
        + model.proximity * passages.proximity
    )


def with_passages(scores: Scores, window: np.ndarray, passages: Passages, model: Model) -> Scores:
    factors = np.ones(len(scores.pages))
    factors[np.searchsorted(scores.pages, window)] = passage_factors(passages, model)

    def explain(page: int) -> Explanation:
        if page not in window:
            return Explanation(1.0, f"passages: read only for the best {WINDOW} pages")
        place = np.searchsorted(window, page)
        signals: tuple[tuple[str, str, np.ndarray, Evidence], ...] = (
            ("section", "best section", passages.section, "text"),
            ("heading_match", "closest title or heading", passages.heading, "fields"),
            ("title_match", "the title as a whole", passages.title, "fields"),
            ("proximity", "closeness of the words", passages.proximity, "text"),
        )
        parts = [Explanation(1.0, "as scored so far")]
        for setting, label, measures, evidence in signals:
            if weight := getattr(model, setting):
                measure = Explanation(float(measures[place]), label)
                factors = [measure, Explanation(weight, setting)]
                parts.append(
                    Explanation.of("product", setting.replace("_", " "), factors, evidence)
                )
        return Explanation.of("sum", "passages", parts)

    return scores.times(factors, explain)
