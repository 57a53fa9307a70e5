"""A model is a set of settings. This module says which exist and what values they take."""

import dataclasses
import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from crawler import UsageError
from indexer import Field
from ranker.formulas import IDF, QUERY, SIMILARITY, TF
from ranker.query.tree import FIELD_COLUMNS

MAX_BOOST = 1000


@dataclass(frozen=True)
class Setting:
    help: str
    choices: tuple[str, ...] = ()
    lowest: float = 0
    highest: float = MAX_BOOST
    for_visitors: bool = True
    fields: Mapping[Field, str] | None = None  # of a boost, each with its name in an explanation


def _setting(default: Any, help: str, **limits: Any) -> Any:
    return dataclasses.field(default=default, metadata={"setting": Setting(help, **limits)})


def _boost(where: str, fields: Mapping[Field, str]) -> Any:
    """A signal that counts a word again for standing in these fields."""
    return _setting(0.0, f"Boost for a word {where}", fields=fields)


def _owners(default: Any, help: str, **limits: Any) -> Any:
    """A setting that reads a file, fetches a URL or starts long work."""
    return _setting(default, help, for_visitors=False, **limits)


@dataclass(frozen=True, eq=False)
class Model:
    """The defaults are the textbook's, with every further signal switched off."""

    name: str
    method: str = "vector"

    tf: str = _setting("raw", "Weight of a term's count in a page", choices=tuple(TF))
    idf: str = _setting("log", "Weight of a term's rarity", choices=(*IDF, "external"))
    query: str = _setting("idf", "Weight of a term in the query", choices=tuple(QUERY))
    similarity: str = _setting("cosine", "How the two vectors compare", choices=tuple(SIMILARITY))
    slope: float = _setting(0.3, "How much length counts in a pivoted similarity", highest=1)
    slope_growth: float = _setting(0.0, "How far the slope rises for a long query", highest=1)
    k1: float = _setting(1.2, "How slowly `tf=saturating` and `tf=bm25` level off")
    b: float = _setting(0.75, "How much a page's length counts in `tf=bm25`", highest=1)
    default_field: str = _setting(
        "all", "Where a word without `field:` is looked for", choices=tuple(FIELD_COLUMNS)
    )

    title: float = _boost(
        "in the title", {Field.TITLE: "the title", Field.FALLBACK_TITLE: "the stand-in title"}
    )
    heading1: float = _boost("in a first-level heading", {Field.HEADING1: "first-level headings"})
    heading2: float = _boost("in a second-level heading", {Field.HEADING2: "second-level headings"})
    heading3: float = _boost("in a deeper heading", {Field.HEADING3: "deeper headings"})
    definition: float = _boost(
        "in the term of a definition list", {Field.DEFINITION: "defined terms"}
    )
    label: float = _boost(
        "in a heading or term whose element id repeats it",
        {Field.LABEL: "headings whose id repeats it"},
    )
    emphasis: float = _boost("in emphasis", {Field.EMPHASIS: "emphasis"})
    abstract: float = _boost("in the abstract or summary", {Field.ABSTRACT: "the abstract"})
    description: float = _boost("in the meta description", {Field.DESCRIPTION: "the description"})
    url: float = _boost("in the address", {Field.URL: "the address"})
    position: float = _boost("near the start of the text", {Field.EARLY: "the first words"})
    lead: float = _boost(
        "that opens a paragraph, list item or table cell", {Field.LEAD: "the first word of a block"}
    )
    anchor: float = _setting(0.0, "Boost for a word in the text of links to the page")
    whole_anchor: float = _setting(0.0, "Factor on `anchor` for links whose whole text is the word")

    exact: float = _setting(0.0, "Weight of the form as typed, beside its stem")
    parts: float = _setting(0.0, "Weight of the parts of snake_case and camelCase names")
    coverage: float = _setting(0.0, "Power of the share of the query that a page holds", highest=8)
    section: float = _setting(0.0, "Weight of the page's best section")
    heading_match: float = _setting(0.0, "Weight of a title or heading that equals the query")
    title_match: float = _setting(0.0, "Further weight of a title that is the query and no more")
    proximity: float = _setting(0.0, "Weight of query words that stand close together")
    date: float = _setting(0.0, "Share of the score that decays with age", highest=1)
    half_life: float = _setting(365.0, "Days in which that share halves", lowest=0.01, highest=1e6)

    blend: str = _setting(
        "product", "How the link score joins the text score", choices=("product", "linear", "rrf")
    )
    link_score: str = _setting("pagerank", "Which link score", choices=("pagerank", "authority"))
    link_weight: float = _setting(0.0, "Weight of the link score", highest=10)

    synonyms: str = _owners("", "File of synonyms in Solr's format")
    synonym_weight: float = _setting(0.7, "Weight of a synonym beside the word typed")
    relevant: float = _setting(0.75, "Rocchio's weight for pages marked relevant")
    not_relevant: float = _setting(0.25, "Rocchio's weight for pages marked not relevant")
    blind_feedback: float = _setting(0.0, "Rocchio's weight for the top pages, taken as relevant")
    feedback_pages: int = _setting(5, "Top pages that blind feedback reads", lowest=1, highest=50)
    feedback_words: int = _setting(15, "Words that feedback adds", lowest=1, highest=100)

    p: float = _setting(2.0, "Strictness of `pnorm`; inf is fuzzy sets", lowest=1, highest=math.inf)
    dimensions: int = _owners(150, "Concepts that `lsi` keeps", lowest=1, highest=1000)
    embedding_model: str = _owners("Xenova/all-MiniLM-L6-v2", "Sentence model: name or folder")
    semantic_weight: float = _setting(0.5, "Share of `semantic` in `hybrid`", highest=1)

    external_size: float = _owners(0.0, "N, the pages of the larger web", highest=1e15)
    external_counts: str = _owners("", "CSV file of other engines' hit counts")
    external_engines: str = _owners("", "OpenSearch endpoints, as SIZE=URL separated by spaces")
    external_index: str = _owners("", "Data folder of an index taken as a sample of the web")

    comments: float = _setting(1.0, "Weight of a word in readers' comments", highest=1)
    quoted: float = _setting(1.0, "Weight of a word that a list quotes of other pages", highest=1)
    lists: float = _setting(0.0, "Share of its score that a list of articles loses", highest=0.99)
    other_versions: float = _setting(
        0.0, "Share that a page loses if another version of it is preferred", highest=0.99
    )
    other_languages: float = _setting(
        0.0, "Share that a page loses if another language is preferred", highest=0.99
    )
    version: str = _setting("", "The version of a manual to prefer to the current one")
    language: str = _setting("", "The language to prefer, as a code such as `de`")

    backoff: float = _setting(0.0, "Share of BM25 in the score for a question", highest=1)
    meaning: float = _setting(
        0.0, "Weight of a page's likeness in meaning to a question", highest=50
    )
    agreement: float = _setting(
        0.0, "Weight of a page's likeness to a question's other best pages", highest=50
    )
    repair: str = _setting(
        "none",
        "Which words of a query are repaired: those that the site lacks, or all",
        choices=("none", "lacking", "all"),
    )
    soft_max: float = _setting(0.0, "Weight of a page's further passages in `semantic`", highest=1)
    named_list: float = _setting(1.0, "Factor on a list whose name is the query", lowest=1)

    def in_use(self) -> dict[str, object]:
        """The settings that differ from the textbook's."""
        _, _, *fields = dataclasses.fields(self)
        values = ((field, getattr(self, field.name)) for field in fields)
        return {field.name: value for field, value in values if value != field.default}

    def changed(self, settings: Mapping[str, object]) -> "Model":
        """A copy with these settings, which may be given as text."""
        values: dict[str, Any] = {key: _checked(key, value) for key, value in settings.items()}
        model = dataclasses.replace(self, **values)
        if model.blend == "linear" and model.link_weight > 1:
            raise UsageError("With blend=linear, link_weight is a share: give one from 0 to 1.")
        return model


_FIELDS = {field.name: field for field in dataclasses.fields(Model) if field.metadata}
DEFINITIONS: dict[str, Setting] = {key: field.metadata["setting"] for key, field in _FIELDS.items()}
SETTINGS = {key: setting.help for key, setting in DEFINITIONS.items()}
VISITOR_SETTINGS = frozenset(key for key, setting in DEFINITIONS.items() if setting.for_visitors)
FIELD_BOOSTS = {key: setting.fields for key, setting in DEFINITIONS.items() if setting.fields}
FIELD_WEIGHTS = {
    "comments": (Field.COMMENT, "readers' comments"),
    "quoted": (Field.QUOTED, "what it quotes of other pages"),
}
"""Text that is not the page's own. At a weight of 1 it is counted together with the rest."""


def unknown(kind: str, name: str, known: Iterable[str]) -> UsageError:
    names = list(known)
    nearest = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return UsageError(f"There is no {kind} {name!r}. {hint}Choose from: {', '.join(names)}.")


def _checked(key: str, value: object) -> object:
    if key not in _FIELDS:
        raise unknown("setting", key, _FIELDS)
    field, setting = _FIELDS[key], DEFINITIONS[key]
    if field.type is not str:
        return _number(key, value, setting, whole=field.type is int)
    text = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()
    if not setting.choices:
        return text
    if text.lower() not in setting.choices:
        raise unknown(key, text, setting.choices)
    return text.lower()


def _number(key: str, value: object, setting: Setting, *, whole: bool) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not setting.lowest <= number <= setting.highest or (whole and not number.is_integer()):
        kind = "a whole number" if whole else "a number"
        raise UsageError(
            f"{key} takes {kind} from {setting.lowest:g} to {setting.highest:g}, not {value!r}."
        )
    return int(number) if whole else number
