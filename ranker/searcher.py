"""The ranker's front door: one open index and every question that can be put to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from crawler import NotFoundError, Progress, UsageError, no_progress
from indexer import Index
from ranker.answers.comparison import Comparison, compare
from ranker.answers.explanation import Explanation
from ranker.answers.results import Results
from ranker.answers.tables import LinkScore, PageVector, link_scores, term_table
from ranker.cache import ArrayCache
from ranker.fast.fast_path import FastPath
from ranker.methods import semantic
from ranker.methods.request import Request, Workshop
from ranker.models import DEFAULT_MODEL, named_models
from ranker.outside.frequencies import OutsideFrequencies
from ranker.query.completion import complete
from ranker.query.filters import Filters
from ranker.query.plan import Plan, plan_query, why_not
from ranker.query.synonyms import load_synonyms
from ranker.scoring.feedback import MOST_MARKS, Feedback, rocchio
from ranker.scoring.page_vector import page_as_query
from ranker.scoring.query_vector import query_vector
from ranker.scoring.space import VectorSpace
from ranker.scoring.statistics import Statistics
from ranker.search import Search
from ranker.settings import VISITOR_SETTINGS, Model, unknown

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
    ) -> None:
        self.index = index
        self._models = named_models(models or {})
        self._statistics = Statistics(index)
        self._workshop = Workshop(ArrayCache(cache, index.generation), progress)
        self._fast = FastPath(index)
        self._prepared = lru_cache(maxsize=32)(self._prepare)
        self._synonyms = lru_cache(maxsize=8)(lambda path: load_synonyms(Path(path)))

    @property
    def model_names(self) -> tuple[str, ...]:
        return tuple(self._models)

    def model(self, name: str = DEFAULT_MODEL, settings: Settings | None = None) -> Model:
        if name not in self._models:
            raise unknown("model", name, self._models)
        return self._models[name].changed(settings) if settings else self._models[name]

    def check_visitor(self, name: str, settings: Settings | None = None) -> None:
        """Refuse what would let a visitor read a file, fetch a URL or start long work."""
        model, owners = self.model(name, settings), self.model(name)
        for key in settings or ():
            prepares_anew = model.method == "lsi" and key in ("tf", "idf", "k1", "b")
            if key not in VISITOR_SETTINGS or prepares_anew:
                raise UsageError(f"Only the owner can set {key} for {name}, in linkvane.toml.")
        if model.idf == "external" and (owners.idf != "external" or model.external_engines):
            raise UsageError("idf=external asks other engines, so it is the owner's alone.")
        neural = model.method in ("semantic", "hybrid")
        if neural and not self._workshop.arrays.has(semantic.cache_name(model)):
            raise UsageError(
                f"The model {name} is not prepared for this index. "
                f"The owner can prepare it with: linkvane search --model {name} test"
            )

    def warm_up(self) -> None:
        """Load the compiled scorer now, if the site is large enough to gain from it."""
        self._fast.load()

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
    ) -> Results:
        """`plain` takes the query as text with no operators; `boosts` are factors by page id."""
        _check_paging(limit, offset)
        space = self._space(model, settings)

        def results_of(text: str) -> Results:
            request = self._request(space, text, strict, plain)
            if filters and filters != Filters():
                passing = filters.mask(self.index)
                request.within = passing if request.within is None else passing & request.within
            if boosts:
                request.boosts = self._known(boosts)
            has_feedback = feedback or space.model.blind_feedback
            added = self._refine(request, feedback) if has_feedback else []
            results = Results(Search(request, self._fast), query, offset, limit, collapse)
            results.added_words = added
            return results

        results = results_of(query)
        if not (results.total or strict or plain) and (suggestion := results.suggestion):
            corrected = results_of(suggestion)
            if corrected.total:
                corrected.suggestion = suggestion
                corrected.notices.append(f"Nothing matches “{query}”. Showing “{suggestion}”.")
                return corrected
        return results

    def compare(
        self,
        query: str,
        models: Sequence[str] = ("vsm", DEFAULT_MODEL),
        *,
        settings: Settings | None = None,
        limit: int = 10,
        strict: bool = False,
    ) -> Comparison:
        """`settings` change the second model only, so a model can be compared with itself."""
        if len(models) != 2:
            raise UsageError("Name two models to compare, such as vsm,linked.")
        first = self.search(query, models[0], limit=limit, strict=strict)
        second = self.search(query, models[1], settings=settings, limit=limit, strict=strict)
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
    ) -> Explanation:
        """How a page's score is made or, with `matches` false, why it has none."""
        page, request = self._page(id), self._request(self._space(model, settings), query, strict)
        self._refine(request, None)
        scores = Search(request).scores
        if scores.place_of(page) is not None:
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
        page, weights = self._page(id), self._space(model, settings)
        cosine = Model(model, tf=weights.model.tf, idf=weights.model.idf)
        cosine = replace(cosine, k1=weights.model.k1, b=weights.model.b)
        space = VectorSpace(self._statistics, cosine, weights.outside)
        others = np.arange(self.index.page_count) != page
        plan = Plan([], None, [], None)
        request = Request(space, plan, page_as_query(space, page), self._workshop, others)
        return Results(Search(request), id, 0, limit, collapse=True)

    def vector(
        self, id: str, model: str = DEFAULT_MODEL, settings: Settings | None = None
    ) -> PageVector:
        return term_table(self._space(model, settings), self._page(id))

    def complete(self, prefix: str, limit: int = 8) -> list[str]:
        return complete(prefix, self.index, limit)

    def link_scores(self) -> list[LinkScore]:
        return self._link_scores

    @cached_property
    def _link_scores(self) -> list[LinkScore]:
        return link_scores(self._statistics)

    def _space(self, name: str, settings: Settings | None) -> VectorSpace:
        if not settings:
            return self._prepared(name, ())
        checked = self.model(name, settings)
        return self._prepared(name, tuple((key, getattr(checked, key)) for key in settings))

    def _prepare(self, name: str, changes: tuple[tuple[str, object], ...]) -> VectorSpace:
        model = self.model(name, dict(changes))
        outside = None
        if model.idf == "external":
            cache = self._workshop.arrays.cache_folder
            outside = OutsideFrequencies(self._statistics, model, cache)
        return VectorSpace(self._statistics, model, outside)

    def _request(self, space: VectorSpace, text: str, strict: bool, plain: bool = False) -> Request:
        model = space.model
        plan = plan_query(
            text,
            self.index,
            strict=strict,
            plain=plain,
            default_field=model.default_field,
            require_all=model.method == "boolean",
            synonyms=self._synonyms(model.synonyms) if model.synonyms else None,
        )
        # In `pnorm`, NOT is a matter of degree like the other operators.
        within = None if model.method == "pnorm" else plan.within
        return Request(space, plan, query_vector(space, plan.sought), self._workshop, within)

    def _refine(self, request: Request, feedback: Feedback | None) -> list[str]:
        """Apply feedback to the request's vector, and return the words that it added."""
        model, marks = request.space.model, feedback or Feedback()
        if len(marks.relevant) + len(marks.not_relevant) > MOST_MARKS:
            raise UsageError(f"Mark at most {MOST_MARKS} pages as relevant or not.")
        pulls = [
            (model.relevant, [self._page(id) for id in marks.relevant]),
            (-model.not_relevant, [self._page(id) for id in marks.not_relevant]),
        ]
        if model.blind_feedback and not marks.relevant:
            best = Search(request).top(model.feedback_pages).pages.tolist()
            pulls.append((model.blind_feedback, best))
        request.boosts |= dict.fromkeys(pulls[1][1], 0.0)
        if not any(pages for _, pages in pulls):
            return []
        if model.method not in ("vector", "hybrid", "lsi"):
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


def _check_paging(limit: int, offset: int) -> None:
    if limit < 0 or offset < 0:
        raise UsageError("limit and offset cannot be negative.")
