"""The filters and functions that templates may use."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Mapping, MutableMapping, Sequence
from typing import Any
from unicodedata import bidirectional
from urllib.parse import unquote

from flask import Flask, request
from flask.templating import Environment
from jinja2 import ChoiceLoader, DictLoader, PrefixLoader, TemplateSyntaxError
from jinja2.meta import find_referenced_templates
from markupsafe import Markup

from crawler import UsageError
from web.access import csrf_token, has_owner_session, sees_everything
from web.languages import current_language, gettext, prepare_languages
from web.presentation import comparison, graph, navigation
from web.presentation.hits import destination, facts_of, is_web_address, versions_and_copies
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
    sees_everything,
    facts_of,
    versions_and_copies,
    graph.draw_graph,
    navigation.link,
    navigation.theme_urls,
    navigation.here,
    navigation.json_url,
    navigation.link_tabs,
    navigation.menu,
    navigation.owner_tabs,
    navigation.site_title,
    navigation.active_filters,
    navigation.filter_menus,
    navigation.HitLinks,
    navigation.new_search_url,
)
_RIGHT_TO_LEFT_SCRIPT = re.compile("[\u0590-\u08ff\ufb1d-\ufefc\U00010800-\U0001efff]")
_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")
_DICT_ATTRIBUTES = frozenset(dir(dict))


class _Templates(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Jinja's own ChainMap is slow to copy, and it is copied for each include and import."""
        return {**self.globals, **(d or {})}

    def getattr(self, obj: Any, attribute: str) -> Any:
        """Jinja finds `answer.total` only after a search for an attribute has raised."""
        if type(obj) is dict and attribute in obj and attribute not in _DICT_ATTRIBUTES:
            return obj[attribute]
        return super().getattr(obj, attribute)


def prepare_templates(app: Flask, replacements: Mapping[str, str]) -> None:
    app.jinja_environment = _Templates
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
        _=translated,
        grades=GRADES,
        share_labels=comparison.SHARE_LABELS,
        kept_while_typing=navigation.KEPT_WHILE_TYPING,
        static=lambda name: f"{request.script_root}/static/{name}",
    )
    if replacements:
        _replace_templates(app, replacements)


def _replace_templates(app: Flask, replacements: Mapping[str, str]) -> None:
    """The built-in ones are also linkvane/NAME, so that a replacement can extend one."""
    built_in = app.create_global_jinja_loader()
    loaders = [DictLoader(replacements), PrefixLoader({"linkvane": built_in}), built_in]
    app.jinja_env.loader = ChoiceLoader(loaders)
    for name, text in replacements.items():
        try:
            app.jinja_env.get_template(name)
        except TemplateSyntaxError as error:
            raise UsageError(
                f"In templates_folder, line {error.lineno} of {name}: {error.message}"
            ) from error
        for used in filter(None, find_referenced_templates(app.jinja_env.parse(text))):
            if used == name:
                raise UsageError(f'{name} uses itself. The built-in one is "linkvane/{name}".')
            if used not in app.jinja_env.list_templates():
                raise UsageError(f"In templates_folder, {name} uses {used}, which does not exist.")


def translated(message: str, **values: object) -> Markup:
    """What Jinja's own `_` gives, without its three layers of calls."""
    text = Markup(gettext(message))
    return text % values if values else text


def highlighted(text: str, marks: Iterable[Sequence[int]]) -> Markup:
    escaped = str if html.escape(text) == text else html.escape
    pieces, done = [], 0
    for start, end in marks:
        pieces.append(f"{escaped(text[done:start])}<mark>{escaped(text[start:end])}</mark>")
        done = end
    return Markup("".join(pieces) + escaped(text[done:]))


def readable(url: str) -> str:
    """An address as people read it, with no scheme, fragment or percent escapes."""
    if is_web_address(url):
        url = unquote(url.partition("//")[2].partition("#")[0])
    return _DIRECTION_CONTROLS.sub("", url)


def direction(text: str) -> str:
    """dir="auto" goes by the first letter, which in Arabic prose is often that of a Latin name."""
    if text.isascii() or not _RIGHT_TO_LEFT_SCRIPT.search(text):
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
