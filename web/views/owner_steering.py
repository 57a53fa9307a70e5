"""The owner's pins, synonyms and hidden folders: how they are checked, changed and listed."""

import json
import re
from collections.abc import Callable

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from crawler import NotFoundError, UsageError, normalise_url
from ranker import Pin, Steering, pin_key
from web.api.parameters import Json, Objects, Text, Texts
from web.api.routes import api, page
from web.records.steering import change_steering
from web.site import current_site
from web.views.downloads import download
from web.views.searching import PAGE_ID, QUERY, indexed_page, page_json

MAX_LENGTH = 2000
"""Of a query, a word, an id or a prefix."""

PINNED_ID = Text("id", "The pinned page; without it, all of the query's pins")
WORDS = Texts("words", "Words or phrases that mean the same", required=True)
PREFIX = Text("prefix", "The start of the addresses or ids of the pages", required=True)
FIND = Text("find", "Words or an address by which to find the page; without it, the query")
LISTS = [Objects(name, f"As /api/owner/{name} lists them") for name in Steering().to_json()]

_NO_TEXT = re.compile("[\x00\ud800-\udfff]")

routes = Blueprint("steering", __name__)


@page(routes, "/owner/steering", "owner/steering.html")
@api(routes, "/owner/steering", "Steering")
def overview() -> Json:
    """All pins, synonyms and hidden folders, in the form that an import takes."""
    return pins() | synonyms() | hidden()


@api(routes, "/owner/steering", "Steering", *LISTS, method="POST")
def import_all() -> Json:
    """Add all that an export holds. A pin is kept even if its page is not in the index."""
    given = {each.name: rows for each in LISTS if (rows := each.read()) is not None}
    _add(Steering.from_json(given))
    return overview()


@routes.get("/owner/steering.json")
def export_all() -> Response:
    document = json.dumps(current_site().steering.refresh().to_json())
    return download(document, "steering.json", "application/json")


@api(routes, "/owner/pins", "Pins")
def pins() -> Json:
    """The pins. Each one's `state` says whether its page is shown, hidden or gone."""
    steering, pages = current_site().steering.refresh(), current_site().searcher().index.pages

    def described(pin: Pin) -> Json:
        if (number := pages.resolve(pin.id)) is None:
            return {"title": "", "state": "gone"}
        is_hidden = steering.hides(pages.id(number), pages.url(number))
        return {"title": pages.title(number), "state": "hidden" if is_hidden else "shown"}

    return {"pins": [{"q": pin.query, "id": pin.id} | described(pin) for pin in steering.pins]}


@api(routes, "/owner/pins", "Pins", QUERY, PAGE_ID, method="POST")
def pin() -> Json:
    """Put a page first for a query, after any that are pinned to it already."""
    about = page_json(indexed_page(PAGE_ID.read().strip()))
    if current_site().steering.refresh().hides(about["id"], about["url"]):
        raise UsageError(f"{about['id']} is in a hidden folder. Show that folder again first.")
    _add(Steering(pins=(Pin(pin_key(QUERY.read()), about["id"]),)))
    return pins()


@api(routes, "/owner/pins", "Pins", QUERY, PINNED_ID, method="DELETE")
def unpin() -> Json:
    """Remove a pin."""
    query, given = pin_key(QUERY.read()), PINNED_ID.read().strip()
    resolve = current_site().searcher().index.pages.resolve

    def is_meant(pin: Pin) -> bool:
        number = resolve(pin.id)
        return given in ("", pin.id) or (number is not None and number == resolve(given))

    _change(
        lambda old: old - Steering(tuple(p for p in old.pins if p.query == query and is_meant(p)))
    )
    return pins()


@page(routes, "/owner/pin", "owner/pin.html")
@api(routes, "/owner/pin", "Candidates", QUERY, FIND)
def candidates() -> Json:
    """Pages that could be pinned to a query."""
    searcher, query = current_site().searcher().without_pins(), QUERY.read()
    wanted = FIND.read().strip() or query
    if (number := searcher.index.pages.resolve(normalise_url(wanted) or wanted)) is not None:
        found = [page_json(number) | {"snippet": "", "marks": [], "title_marks": []}]
    else:
        found = [
            page_json(hit.page)
            | {"snippet": hit.snippet, "marks": hit.marks, "title_marks": hit.title_marks}
            for hit in searcher.search(wanted).hits
        ]
    return {"query": query, "pages": found}


@api(routes, "/owner/synonyms", "Synonyms")
def synonyms() -> Json:
    """The groups of words that mean the same."""
    return {"synonyms": current_site().steering.refresh().to_json()["synonyms"]}


@api(routes, "/owner/synonyms", "Synonyms", WORDS, method="POST")
def add_synonyms() -> Json:
    """Let a search for any of these words find the others too."""
    _add(Steering(synonyms=(_given_words(),)))
    return synonyms()


@api(routes, "/owner/synonyms", "Synonyms", WORDS, method="DELETE")
def remove_synonyms() -> Json:
    """Remove the group that has just these words."""
    _change(lambda old: old - Steering(synonyms=(_given_words(),)))
    return synonyms()


@api(routes, "/owner/hidden", "Hidden")
def hidden() -> Json:
    """The hidden folders, each with the number of its pages in the index."""
    prefixes = current_site().steering.refresh().hidden
    return {"hidden": [{"prefix": each, "pages": _count_under(each)} for each in prefixes]}


@api(routes, "/owner/hidden", "Hidden", PREFIX, method="POST")
def hide() -> Json:
    """Hide the pages whose address starts so, also those that later crawls find."""
    prefix = PREFIX.read().strip()
    if not _count_under(prefix):
        if "://" not in prefix:
            raise UsageError(
                f"No page's address starts with {prefix[:200]!r}. "
                "Give it from the beginning, such as https://example.org/old/."
            )
        prefix = normalise_url(prefix) or prefix
    _add(Steering(hidden=(prefix,)))
    return hidden()


@api(routes, "/owner/hidden", "Hidden", PREFIX, method="DELETE")
def show() -> Json:
    """Show a hidden folder again."""
    prefix = PREFIX.read().strip()
    _change(lambda old: old - Steering(hidden=(prefix, normalise_url(prefix) or prefix)))
    return hidden()


def _import_file() -> None:
    try:
        given = json.load(request.files["file"].stream)
    except (KeyError, ValueError, RecursionError):
        raise UsageError("That is not JSON. Choose a file that Export has saved.") from None
    _add(Steering.from_json(given))


_FORM_ACTIONS: dict[str, Callable[[], object]] = {
    view.__name__.strip("_"): view
    for view in (pin, unpin, add_synonyms, remove_synonyms, hide, show, _import_file)
}
ACTION = Text("do", "What the form asks for", choices=tuple(_FORM_ACTIONS))


@routes.post("/owner/steering")
def change_and_review() -> ResponseReturnValue:
    try:
        _FORM_ACTIONS[ACTION.read()]()
    except (UsageError, NotFoundError) as error:
        return render_template("owner/steering.html", answer=overview(), refusal=error), 400
    return redirect(url_for(".overview"), 303)


def _given_words() -> tuple[str, ...]:
    """A single value, as the page's form sends it, has commas between its words."""
    given = WORDS.given()
    words = filter(str.strip, re.split("[,，、،]", given[0])) if len(given) == 1 else given
    return tuple(dict.fromkeys(" ".join(word.split()) for word in words))


def _add(more: Steering) -> None:
    _check(more)

    def add(old: Steering) -> Steering:
        index = current_site().searcher().index
        if more.hidden and index.pages.under((old | more).hidden).all():
            raise _hides_everything(more.hidden[-1])
        return old | more

    _change(add)


def _change(change: Callable[[Steering], Steering]) -> None:
    site = current_site()
    change_steering(site.database, change)
    site.steering.publish()


def _check(steering: Steering) -> None:
    for texts in (*steering.pins, *steering.synonyms, steering.hidden):
        if wrong := [text for text in texts if len(text) > MAX_LENGTH or _NO_TEXT.search(text)]:
            raise UsageError(
                f"{wrong[0][:80]!r} is not text of {MAX_LENGTH:,} characters or fewer."
            )
    if not all(pin.query and pin.id for pin in steering.pins):
        raise UsageError("A pin needs a query with a word in it, and a page.")
    for words in steering.synonyms:
        if empty := [word for word in words if not re.search(r"\w", word)]:
            raise UsageError(f"The synonym {empty[0]!r} is empty: it needs a letter or a digit.")
        if not 2 <= len(set(map(pin_key, words))) <= WORDS.max_values:
            raise UsageError(
                f"Give 2 to {WORDS.max_values} different words that mean the same, "
                "such as: bin, dustbin, trash can."
            )
    for prefix in steering.hidden:
        if any(scheme.startswith(prefix.strip()) for scheme in ("http://", "https://")):
            raise _hides_everything(prefix)


def _hides_everything(prefix: str) -> UsageError:
    return UsageError(
        f"Hiding {prefix!r} would hide every page. Name one folder, "
        "such as https://example.org/old/."
    )


def _count_under(prefix: str) -> int:
    return int(current_site().searcher().index.pages.under((prefix,)).sum())
