"""The filters and functions that templates may use."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from unicodedata import bidirectional
from urllib.parse import unquote

from flask import Flask, request, url_for
from markupsafe import Markup, escape

from web.access import csrf_token, has_owner_session
from web.languages import current_language, prepare_languages
from web.presentation import comparison, graph, navigation
from web.records.judgements import GRADES
from web.site import current_site

_FUNCTIONS = (
    comparison.compare_controls,
    comparison.explanation_url,
    comparison.joining_lines,
    comparison.score_bar,
    csrf_token,
    has_owner_session,
    current_language,
    current_site,
    graph.draw_graph,
    navigation.here,
    navigation.json_url,
    navigation.link_tabs,
    navigation.menu,
    navigation.owner_tabs,
    navigation.site_title,
    navigation.active_filters,
    navigation.filter_menus,
    navigation.feedback_url,
    navigation.new_search_url,
)
_WEB_SCHEME = re.compile(r"https?://", re.IGNORECASE)
_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")


def prepare_templates(app: Flask) -> None:
    prepare_languages(app)
    templates = app.jinja_env
    templates.trim_blocks = templates.lstrip_blocks = True
    filters = (
        bdi,
        counted,
        destination,
        direction,
        highlighted,
        isolated,
        number,
        percent,
        readable,
        score,
    )
    templates.filters.update({function.__name__: function for function in filters})
    templates.tests["web_address"] = is_web_address
    templates.globals.update({function.__name__: function for function in _FUNCTIONS})
    templates.globals.update(
        grades=GRADES,
        share_labels=comparison.SHARE_LABELS,
        kept_while_typing=navigation.KEPT_WHILE_TYPING,
        static=lambda name: f"{request.script_root}/static/{name}",
    )


def highlighted(text: str, marks: Iterable[Sequence[int]]) -> Markup:
    pieces, done = [], 0
    for start, end in marks:
        pieces.append(f"{escape(text[done:start])}<mark>{escape(text[start:end])}</mark>")
        done = end
    return Markup("".join(pieces)) + text[done:]


def is_web_address(url: object) -> bool:
    return isinstance(url, str) and _WEB_SCHEME.match(url) is not None


def destination(page: Mapping[str, str]) -> str:
    """A result links to its URL, or to its details page if it has no web address."""
    return page["url"] if is_web_address(page["url"]) else url_for("pages.details", id=page["id"])


def readable(url: str) -> str:
    """An address as people read it, with no scheme, fragment or percent escapes."""
    if is_web_address(url):
        url = unquote(url.partition("//")[2].partition("#")[0])
    return _DIRECTION_CONTROLS.sub("", url)


def direction(text: str) -> str:
    """dir="auto" goes by the first letter, which in Arabic prose is often that of a Latin name."""
    if text.isascii():
        return "ltr"
    kinds = Counter(map(bidirectional, text))
    return "rtl" if 2 * (kinds["R"] + kinds["AL"]) > kinds["L"] else "ltr"


def bdi(text: str) -> Markup:
    """For a visitor's or a page's words inside a translated sentence."""
    return Markup("<bdi>%s</bdi>") % text


def isolated(text: str) -> str:
    """Isolate the text's direction as <bdi> does, where no element is allowed, as in a title."""
    return f"\u2068{_DIRECTION_CONTROLS.sub('', text)}\u2069"


def number(count: int) -> str:
    return current_language().number(count)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def score(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}".replace("-", "−")


def percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-3 or share < 1e-8 else f"{share:.4%}"
