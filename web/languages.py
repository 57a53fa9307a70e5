"""The languages of the visitor's pages: their gettext catalogues, and which one a request gets."""

import re
from datetime import date
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path

from babel import Locale
from babel.dates import format_date
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import format_decimal
from babel.support import NullTranslations, Translations
from flask import Flask, g, request
from flask_babel import Babel, Domain
from werkzeug.http import parse_accept_header

from web.proxies import unproxied

CATALOGUES = Path(__file__).with_name("translations")
SOURCE_LANGUAGE = "en"
LANGUAGE_PARAMETER = "ui"
_TRANSLATED_AREAS = (None, "search", "help")
"""The other blueprints are the owner's and the research tools, which are wholly in English."""


class Language:
    """Formats are cached, because Babel parses its pattern for every number and date."""

    def __init__(self, code: str, translations: NullTranslations) -> None:
        self.code = code
        self.translations = translations
        self.locale = Locale.parse(code)
        self.direction = self.locale.text_direction
        self.number = lru_cache(maxsize=4096)(self._number)
        self.date = lru_cache(maxsize=4096)(self._date)

    def name_of(self, tag: str) -> str:
        """What this language calls another one."""
        return str(self.locale.languages.get(tag, tag))

    def _number(self, count: int) -> str:
        return format_decimal(count, locale=self.locale)

    def _date(self, iso_day: str) -> str:
        return format_date(date.fromisoformat(iso_day), "long", locale=self.locale)


@cache
def languages() -> dict[str, Language]:
    """The .po files are compiled in memory, so there is no .mo file to build or to go stale."""
    found = {SOURCE_LANGUAGE: Language(SOURCE_LANGUAGE, NullTranslations())}
    for path in sorted(CATALOGUES.glob("*.po")):
        compiled = BytesIO()
        write_mo(compiled, read_po(BytesIO(path.read_bytes())))
        found[path.stem] = Language(path.stem, Translations(BytesIO(compiled.getvalue())))
    return found


@lru_cache(maxsize=256)
def _ranked(accept_language: str) -> tuple[str, ...]:
    """The header's languages, best first and without their regions: de-CH counts as de."""
    wishes = sorted(parse_accept_header(accept_language), key=lambda wish: -wish[1])
    codes = (re.split("[-_]", tag.strip().lower())[0] for tag, quality in wishes if quality)
    return tuple(filter(str.isalpha, codes))


def negotiate(accept_language: str) -> Language:
    known = languages()
    return known[next(filter(known.__contains__, _ranked(accept_language)), SOURCE_LANGUAGE)]


def current_language() -> Language:
    """The language of this request's page."""
    try:
        language: Language = unproxied(g).language
    except AttributeError:
        is_translated = request.blueprint in _TRANSLATED_AREAS
        language = g.language = negotiate(_accept_language() if is_translated else "")
    return language


def preferred_language() -> str | None:
    """The visitor's first choice, whether or not there is a catalogue for it."""
    return next(iter(_ranked(_accept_language())), None)


def _accept_language() -> str:
    wishes = (request.args.get(LANGUAGE_PARAMETER), request.headers.get("Accept-Language"))
    return ",".join(filter(None, wishes))


def gettext(message: str) -> str:
    return current_language().translations.gettext(message)


def translatable(message: str) -> str:
    """Marks a constant for the catalogues. It is translated where it is shown."""
    return message


class _Catalogues(Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        return current_language().translations


def prepare_languages(app: Flask) -> None:
    languages()  # now, so that no request waits for it and the workers share it
    Babel(app, locale_selector=lambda: current_language().locale).domain_instance = _Catalogues()
