"""The ranker's front door: one open index and every question that can be put to it."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from crawler import NotFoundError, Progress, UsageError, no_progress
from indexer import Index, language_code
from ranker.cache import ModelCache
from ranker.collect.collector import Collector
from ranker.collect.steered import PinningCollector, SteeredIndex
from ranker.compiled.support import Loader
from ranker.explanation import Explanation
from ranker.match.matcher import Matcher
from ranker.match.plan import Plan, plan_query, why_not
from ranker.match.reader import Reader
from ranker.models import CLASSIC, DEFAULT_MODEL, LINKED, named_models
from ranker.precomputed import Precomputed, can_precompute
from ranker.present.comparison import Comparison, compare
from ranker.present.results import Results
from ranker.present.tables import LinkScore, PageVector, link_scores, term_table
from ranker.query.filters import Filters
from ranker.query.list_names import lists_by_name, name_in
from ranker.query.versions import named_version
from ranker.rewrite.completion import complete
from ranker.rewrite.lexicon import Lexicon
from ranker.rewrite.repair import Repair
from ranker.rewrite.synonyms import load_synonyms
from ranker.rewrite.tokens import Tokens
from ranker.score.method import Method, Request
from ranker.score.methods import METHODS
from ranker.settings import VISITOR_SETTINGS, Model, unknown
from ranker.steering import NO_STEERING, Steering
from ranker.vectors.external import ExternalFrequencies
from ranker.vectors.feedback import MAX_FEEDBACK_PAGES, Feedback, rocchio
from ranker.vectors.page_vector import page_as_query
from ranker.vectors.query_vector import Lookup, query_vector
from ranker.vectors.space import VectorSpace
from ranker.vectors.statistics import Statistics

if TYPE_CHECKING:
    from ranker.compiled.scorer import CompiledScorer

Settings = Mapping[str, object]


class Searcher:
    """Safe to share between threads. `cache` is a folder for what slow models prepare."""

    def __init__(
        self,
        index: Index,
        *,
        models: Mapping[str, Settings] | None = None,
        cache: Path | None = None,
        progress: Progress = no_progress,
        steering: Steering = NO_STEERING,
    ) -> None:
        self.index = index
        self._steer(steering)
        self._models = named_models(models or {})
        self._statistics = Statistics(index)
        self._cache = ModelCache(cache, index.generation, progress)
        self._loader = Loader(index)
        self._reader = Reader(index)
        self._tokens = Tokens(Lexicon(index))
        self._lists = lists_by_name(index.pages)
        self._has_versions = any(index.pages.versions)
        self._prepared = lru_cache(maxsize=32)(self._prepare)
        self._synonyms = lru_cache(maxsize=8)(lambda path: load_synonyms(Path(path)))

    def steered(self, steering: Steering) -> "Searcher":
        """A searcher with other steering, which shares all that this one has prepared."""
        if steering is self.steering:
            return self
        other = copy(self)
        other._steer(steering)
        return other

    def without_pins(self) -> "Searcher":
        """For measuring and comparing models, which a pin says nothing about."""
        return self.steered(replace(self.steering, pins=())) if self.steering.pins else self

    @property
    def visible(self) -> np.ndarray | None:
        """For each page, whether it may be shown. None if nothing is hidden."""
        return self._steered.visible if self._steered else None

    @property
    def model_names(self) -> tuple[str, ...]:
        return tuple(self._models)

    def model(self, name: str = DEFAULT_MODEL, settings: Settings | None = None) -> Model:
        if name not in self._models:
            raise unknown("model", name, self._models)
        return self._models[name].changed(settings) if settings else self._models[name]

    def method(self, name: str = DEFAULT_MODEL) -> Method:
        """How a model scores, and what that needs."""
        return METHODS[self.model(name).method]

    def check_visitor(self, name: str, settings: Settings | None = None) -> None:
        """Refuse what would let a visitor read a file, fetch a URL or start long work."""
        model, owners, method = self.model(name, settings), self.model(name), self.method(name)
        for key in settings or ():
            if key not in VISITOR_SETTINGS or key in method.prepares_by:
                raise UsageError(f"Only the owner can set {key} for {name}, in linkvane.toml.")
        if model.idf == "external" and (owners.idf != "external" or model.external_engines):
            raise UsageError("idf=external asks other engines, so it is the owner's alone.")
        if not method.is_ready(model, self._cache):
            raise UsageError(
                f"The model {name} is not prepared for this index. "
                f"The owner can prepare it with: linkvane search --model {name} test"
            )

    def warm_up(self) -> None:
        """Load the compiled scorer now, if the site is large enough to gain from it."""
        self._loader.load()

    def search(
        self,
        query: str,
        model: str = DEFAULT_MODEL,
        *,
        settings: Settings | None = None,
        limit: int = 10,
        offset: int = 0,
        strict: bool = False,
        plain: bool = False,
        filters: Filters | None = None,
        feedback: Feedback | None = None,
        collapse: bool = True,
        boosts: Mapping[str, float] | None = None,
        exact: bool = False,
        partial: bool = False,
        language: str | None = None,
    ) -> Results:
        """`plain` takes the query as text with no operators; `boosts` are factors by page id.

        `exact` takes the words as typed. With `partial`, the last word may be unfinished.
        """
        _check_paging(limit, offset)
        if language or self._has_versions:
            settings = self._with_preferences(query, model, settings, language)
        lookup, compiled = self._lookup(model, settings), self._loader.for_next_query()
        reader = compiled or self._reader
        request = self._request(lookup, query, strict, plain, exact, partial, reader)
        passing = reader.passing(filters) if filters else None
        if passing is not None:
            request.within = _both(request.within, passing)
        if boosts:
            request.boosts = self._known(boosts)
        if self._lists and not strict:
            self._lift_named_lists(query, request, compiled)
        has_feedback = feedback or lookup.space.model.blind_feedback
        added = self._refine(request, feedback, compiled) if has_feedback else []
        if self.steering.pins and (pinned := self._pinned(query, request, passing)):
            request.plan.forget_unknown_words()
            collector: Collector = PinningCollector(request, compiled, pinned)
        else:
            collector = Collector(request, compiled)
        results = Results(collector, query, offset, limit, collapse, self._steered)
        results.added_words = added
        return results

    def compare(
        self,
        query: str,
        models: Sequence[str] = ("vsm", DEFAULT_MODEL),
        *,
        settings: Settings | None = None,
        limit: int = 10,
        strict: bool = False,
        exact: bool = False,
        partial: bool = False,
    ) -> Comparison:
        """`settings` change the second model only, so a model can be compared with itself."""
        if len(models) != 2:
            raise UsageError("Name two models to compare, such as vsm,linked.")
        first, second = (
            self.without_pins().search(
                query, name, settings=own, limit=limit, strict=strict, exact=exact, partial=partial
            )
            for name, own in zip(models, (None, settings), strict=True)
        )
        links = self.index.links
        return compare(first, second, lambda page: int(links.in_content[links.into(page)].sum()))

    def explain(
        self,
        query: str,
        id: str,
        model: str = DEFAULT_MODEL,
        *,
        settings: Settings | None = None,
        strict: bool = False,
        exact: bool = False,
        partial: bool = False,
    ) -> Explanation:
        """How a page's score is made or, with `matches` false, why it has none."""
        page = self._indexed_page(id)
        if self._hides(page):
            return Explanation(0.0, "No match: the owner has hidden this page", matches=False)
        settings = self._with_preferences(query, model, settings, None)
        request = self._request(self._lookup(model, settings), query, strict, False, exact, partial)
        if not strict:
            self._lift_named_lists(query, request, None)
        self._refine(request, None)
        if page in (pinned := self._pinned(query, request)):
            return PinningCollector(request, None, pinned).explain(page)
        scores = Collector(request).scores
        if scores.row_of(page) is not None:
            return scores.explain(page)
        reason = why_not(request.plan, self.index, page)
        reason = reason or f"nothing that the model {model} counts ties it to the query"
        return Explanation(0.0, f"No match: {reason}", matches=False)

    def similar(
        self,
        id: str,
        limit: int = 10,
        *,
        model: str = DEFAULT_MODEL,
        settings: Settings | None = None,
    ) -> Results:
        """Other pages by the cosine of their vectors with this page's, in the model's tf·idf."""
        _check_paging(limit, 0)
        page, weights = self._page(id), self._lookup(model, settings).space
        cosine = Model(model, tf=weights.model.tf, idf=weights.model.idf)
        cosine = replace(cosine, k1=weights.model.k1, b=weights.model.b)
        space = VectorSpace(self._statistics, cosine, weights.external)
        others = _both(self.visible, np.arange(self.index.page_count) != page)
        plan = Plan([], None, [], None)
        request = Request(Lookup(space), plan, page_as_query(space, page), self._cache, others)
        return Results(Collector(request), id, 0, limit, collapse=True, steered=self._steered)

    def vector(
        self, id: str, model: str = DEFAULT_MODEL, settings: Settings | None = None
    ) -> PageVector:
        return term_table(self._lookup(model, settings).space, self._page(id))

    def complete(self, prefix: str, limit: int = 8) -> list[str]:
        reader = self._loader.for_next_query() or self._reader
        return complete(prefix, Matcher(self.index, reader=reader), limit, self.visible)

    def precomputed(self, model: str = DEFAULT_MODEL) -> Precomputed:
        """The weights of a model, or those of `linked` if they cannot be known before a query."""
        chosen = self.model(model)
        return Precomputed(
            VectorSpace(self._statistics, chosen if can_precompute(chosen) else LINKED)
        )

    def link_scores(self) -> list[LinkScore]:
        return self._link_scores

    @cached_property
    def _link_scores(self) -> list[LinkScore]:
        return link_scores(self._statistics)

    def _with_preferences(
        self, query: str, name: str, settings: Settings | None, language: str | None
    ) -> Settings | None:
        """The settings, with the visitor's language and the version that the query names."""
        pages, wishes = self.index.pages, {}
        if language and len(pages.languages) > 1:
            code = language_code(language)
            if code and code in pages.languages and self.model(name).other_languages:
                wishes["language"] = code
        if self._has_versions and (version := named_version(query, pages.versions)):
            wishes["version"] = version
        return {**wishes, **(settings or {})} if wishes else settings

    def _lift_named_lists(
        self, query: str, request: Request, compiled: "CompiledScorer | None"
    ) -> None:
        """Lift the lists whose name is the query, unless the best page has that title already."""
        name, factor = name_in(query), request.space.model.named_list
        if factor == 1 or name not in self._lists:
            return
        best = Collector(request, compiled).slice(0, 1, collapse=False).pages
        if not any(name_in(self.index.pages.title(page)) == name for page in best):
            for page in self._lists[name]:
                request.boosts[page] = request.boosts.get(page, 1.0) * factor

    def _steer(self, steering: Steering) -> None:
        self.steering = steering
        self._steered = SteeredIndex(self.index, steering) if steering else None

    def _hides(self, page: int) -> bool:
        return self.visible is not None and not self.visible[page]

    def _pinned(self, query: str, request: Request, passing: np.ndarray | None = None) -> list[int]:
        """The pins of the query as typed or else as repaired, less those that are ruled out."""
        if not self._steered or request.space.model.name == CLASSIC.name:
            return []
        repaired = request.plan.repairs and request.plan.repairs.corrected
        pages = self._steered.pinned(query) or self._steered.pinned(repaired or query)
        return [
            page
            for page in pages
            if not self._hides(page)
            and (passing is None or passing[page])
            and request.boosts.get(page) != 0  # marked as not relevant
        ]

    def _lookup(self, name: str, settings: Settings | None) -> Lookup:
        """A model's vector space and the words looked up in it, kept from query to query."""
        if not settings:
            return self._prepared(name, ())
        checked = self.model(name, settings)
        return self._prepared(name, tuple((key, getattr(checked, key)) for key in settings))

    def _prepare(self, name: str, changes: tuple[tuple[str, object], ...]) -> Lookup:
        model = self.model(name, dict(changes))
        external = None
        if model.idf == "external":
            cache = self._cache.cache_folder
            external = ExternalFrequencies(self._statistics, model, cache)
        return Lookup(VectorSpace(self._statistics, model, external))

    def _request(
        self,
        lookup: Lookup,
        text: str,
        strict: bool,
        plain: bool,
        exact: bool,
        partial: bool,
        reader: Reader | None = None,
        may_repair: bool = True,
    ) -> Request:
        model = lookup.space.model
        method = METHODS[model.method]
        repair = None
        if may_repair and not (strict or exact or model.repair == "none"):
            repair = Repair(self._tokens, model.repair == "all", partial)
        steered = self._steered
        if steered and not (strict or exact or model.name == CLASSIC.name):
            synonyms = steered.synonyms(model.synonyms)
        else:
            synonyms = self._synonyms(model.synonyms) if model.synonyms else None
        plan = plan_query(
            text,
            self.index,
            strict=strict,
            plain=plain,
            default_field=model.default_field,
            require_all=method.requires_all_words,
            synonyms=synonyms,
            codes=bool(model.parts) and not exact,
            reader=reader or self._reader,
            repair=repair,
        )
        within = None if method.grades_exclusions else plan.within
        if steered and steered.visible is not None:
            done = plan.repairs
            if done and steered.gives_away(
                " ".join([*(change.searched for change in done.changes), *done.also_searched])
            ):
                return self._request(lookup, text, strict, plain, exact, partial, reader, False)
            within = _both(within, steered.visible)
        vector = query_vector(lookup, plan.sought, plan.repairs.guesses if plan.repairs else ())
        return Request(lookup, plan, vector, self._cache, within)

    def _refine(
        self, request: Request, feedback: Feedback | None, compiled: "CompiledScorer | None" = None
    ) -> list[str]:
        """Apply feedback to the request's vector, and return the words that it added."""
        model, judged = request.space.model, feedback or Feedback()
        if len(judged.relevant) + len(judged.not_relevant) > MAX_FEEDBACK_PAGES:
            raise UsageError(f"Mark at most {MAX_FEEDBACK_PAGES} pages as relevant or not.")
        pulls = [
            (model.relevant, [self._page(id) for id in judged.relevant]),
            (-model.not_relevant, [self._page(id) for id in judged.not_relevant]),
        ]
        if model.blind_feedback and not judged.relevant:
            best = Collector(request, compiled).slice(0, model.feedback_pages, collapse=False).pages
            pulls.append((model.blind_feedback, best))
        request.boosts |= dict.fromkeys(pulls[1][1], 0.0)
        if not any(pages for _, pages in pulls):
            return []
        if not METHODS[model.method].takes_feedback:
            request.plan.notices.append(
                f"The model {model.name} has no vector for feedback to move."
            )
            return []
        request.vector, added = rocchio(request.space, request.vector, pulls)
        return added

    def _known(self, boosts: Mapping[str, float]) -> dict[int, float]:
        pages = ((self.index.pages.resolve(id), boost) for id, boost in boosts.items())
        return {page: boost for page, boost in pages if page is not None}

    def _page(self, id: str) -> int:
        page = self._indexed_page(id)
        if self._hides(page):
            raise NotFoundError(f"The owner has hidden {id!r}. /owner/steering can show it again.")
        return page

    def _indexed_page(self, id: str) -> int:
        page = self.index.pages.resolve(id)
        if page is None:
            from crawler import normalise_url

            page = self.index.pages.resolve(normalise_url(id) or id)
        if page is None:
            raise NotFoundError(
                f"The index has no page {id!r}. "
                "`linkvane pages` lists the ids, and `linkvane why URL` says why one is missing."
            )
        return page


def _both(flags: np.ndarray | None, more: np.ndarray) -> np.ndarray:
    return more if flags is None else flags & more


def _check_paging(limit: int, offset: int) -> None:
    if limit < 0 or offset < 0:
        raise UsageError("limit and offset cannot be negative.")
