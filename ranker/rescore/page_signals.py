"""Signals that judge a page whatever the query is. Each gives every page a factor.

The compiled path multiplies by the same arrays, so it supports a new one at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from indexer import NO_DATE, Index, PageRole, Standing
from ranker.cache import once_each
from ranker.explanation import Explanation
from ranker.query.versions import is_version
from ranker.score.method import Explain
from ranker.settings import Model
from ranker.vectors.space import VectorSpace

SECONDS_A_DAY = 86_400


class PageFactors(NamedTuple):
    values: np.ndarray  # one for every page, none negative
    explain: Explain


def recency(index: Index, model: Model) -> PageFactors | None:
    """Age counts from the site's newest page, so a ranking does not change from day to day."""
    dates = index.pages.date
    known = dates[dates != NO_DATE]
    if not len(known):
        return None
    ages = (known.max() - np.where(dates == NO_DATE, np.median(known), dates)) / SECONDS_A_DAY
    factors = 1 - model.date + model.date * 0.5 ** (ages / model.half_life)

    def explain(page: int) -> Explanation:
        undated = "undated, so taken as " if dates[page] == NO_DATE else ""
        label = f"date: {undated}{ages[page]:,.0f} days older than the newest page"
        return Explanation(float(factors[page]), label)

    return PageFactors(factors, explain)


_POWERS_OF_ROLE = {PageRole.LIST: 1, PageRole.LATER_LIST: 3, PageRole.DISCUSSION: 2}


def lists(index: Index, model: Model) -> PageFactors | None:
    """Pages that are about articles rank below them. A table of contents is not among these."""
    pages = index.pages
    by_role = np.array([(1 - model.lists) ** _POWERS_OF_ROLE.get(role, 0) for role in pages.roles])
    if _POWERS_OF_ROLE.keys().isdisjoint(pages.roles):
        return None
    factors = by_role[pages.role]

    def explain(page: int) -> Explanation:
        label = f"lists, by the kind of page: {pages.roles[pages.role[page]]}"
        return Explanation(float(factors[page]), label)

    return PageFactors(factors, explain)


def other_versions(index: Index, model: Model) -> PageFactors | None:
    """Prefers the version that `version` names, and else the current one."""
    pages, lowered = index.pages, 1 - model.other_versions
    if not any(pages.versions):
        return None
    powers = np.zeros(len(pages))
    powers[pages.standing == Standing.NOT_IN_CURRENT_VERSION] = 0.5
    powers[pages.standing == Standing.OTHER_VERSION] = 1
    wanted = np.array([is_version(name, model.version) for name in pages.versions])
    if wanted.any():
        has_version = np.array([bool(name) for name in pages.versions])[pages.version]
        powers = np.where(wanted[pages.version], 0, powers + has_version)
    factors = lowered**powers

    def explain(page: int) -> Explanation:
        name = pages.versions[pages.version[page]] or "none"
        preferred = model.version if wanted.any() else "the current one"
        label = f"other_versions: its version is {name}, and {preferred} is preferred"
        return Explanation(float(factors[page]), label)

    return PageFactors(factors, explain)


def other_languages(index: Index, model: Model) -> PageFactors | None:
    """Prefers the visitor's `language`, and else an original to its untranslated copies."""
    pages, lowered = index.pages, 1 - model.other_languages
    is_copy = pages.standing == Standing.UNTRANSLATED
    is_foreign = np.zeros(len(pages), bool)
    if model.language in pages.languages:
        is_foreign = pages.language != pages.languages.index(model.language)
        is_copy &= is_foreign
    if not (is_copy.any() or is_foreign.any()):
        return None
    factors = lowered ** (is_foreign + 2.0 * is_copy)

    def explain(page: int) -> Explanation:
        label = f"other_languages: its language is {pages.languages[pages.language[page]]}"
        label += ", an untranslated copy" if is_copy[page] else ""
        label += f", where {model.language} is preferred" if is_foreign[page] else ""
        return Explanation(float(factors[page]), label)

    return PageFactors(factors, explain)


PAGE_SIGNALS: dict[str, Callable[[Index, Model], PageFactors | None]] = {
    "date": recency,
    "lists": lists,
    "other_versions": other_versions,
    "other_languages": other_languages,
}
"""By the setting that weighs each. A signal gives None where the site has nothing to go by."""


@once_each
def page_factors(space: VectorSpace) -> list[PageFactors]:
    """The factors of the signals that the model has switched on."""
    model = space.model
    in_use = (signal for setting, signal in PAGE_SIGNALS.items() if getattr(model, setting))
    return [factors for signal in in_use if (factors := signal(space.index, model))]
