"""Signals that judge where in a page the query's words stand. Each measures from 0 to 1.

They read positions, which is slow, so they make a second pass over only the best few pages.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ranker.explanation import Evidence
from ranker.rescore.occurrences import PAGE_SHIFT, Occurrences
from ranker.settings import Model

NEAR = 8
"""Words further apart than this earn no proximity."""


class PassageSignal(NamedTuple):
    measure: Callable[[Occurrences], np.ndarray]  # one value for each page
    description: str  # its line in the explanation
    evidence: Evidence


def best_section(found: Occurrences) -> np.ndarray:
    return found.best_of_each_page(found.text_fit)


def best_heading(found: Occurrences) -> np.ndarray:
    return found.best_of_each_page(found.heading_fit)


def whole_title(found: Occurrences) -> np.ndarray:
    """The fourth power leaves little to a title that is not typed in full."""
    return np.asarray(np.square(np.square(found.heading_fit[found.sections.firsts])))


def proximity(found: Occurrences) -> np.ndarray:
    """Each pair of neighbours in the query earns 1/d² whenever it stands d apart in the page."""
    shares, page_count = found.shares, len(found.pages)
    total, weights = np.zeros(page_count), 0.0
    for number in range(1, len(shares)):
        first, second = found.locations[number - 1 : number + 1]
        weight = shares[number - 1] + shares[number]
        weights += weight
        if not len(first):
            continue
        padded = np.concatenate([[-NEAR - 1], first, [np.iinfo(np.int64).max - 1]])
        behind = second - padded[np.searchsorted(first, second, side="left")]
        ahead = padded[np.searchsorted(first, second, side="right") + 1] - second
        distance = np.minimum(behind, ahead + 1)  # the wrong order costs one word
        near = distance <= NEAR
        earned = np.bincount(
            second[near] >> PAGE_SHIFT, 1 / distance[near] ** 2, minlength=page_count
        )
        total += weight * (earned / (earned + 1))
    return total / (weights or 1)


PASSAGE_SIGNALS = {
    "section": PassageSignal(best_section, "best section", "text"),
    "heading_match": PassageSignal(best_heading, "closest title or heading", "fields"),
    "title_match": PassageSignal(whole_title, "the title as a whole", "fields"),
    "proximity": PassageSignal(proximity, "closeness of the words", "text"),
}
"""By the setting that weighs each."""


def passage_weights(model: Model) -> dict[str, float]:
    """The weights of the signals that the model has switched on."""
    return {setting: weight for setting in PASSAGE_SIGNALS if (weight := getattr(model, setting))}
