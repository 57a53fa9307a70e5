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


def primary_subtag(tag: str) -> str:
    return re.split("[-_]", tag.strip().lower())[0]


@lru_cache(maxsize=256)
def negotiate(accept_language: str) -> Language:
    """The first language that we have, whatever its region: de-CH gets German."""
    for tag, quality in sorted(parse_accept_header(accept_language), key=lambda pair: -pair[1]):
        if quality and (language := languages().get(primary_subtag(tag))):
            return language
    return languages()[SOURCE_LANGUAGE]


def current_language() -> Language:
    try:
        language: Language = g.language
    except AttributeError:
        wishes = (request.args.get(LANGUAGE_PARAMETER), request.headers.get("Accept-Language"))
        wanted = ",".join(filter(None, wishes)) if request.blueprint in _TRANSLATED_AREAS else ""
        language = g.language = negotiate(wanted)
    return language


def translatable(message: str) -> str:
    """Marks a constant for the catalogues. It is translated where it is shown."""
    return message


class _Catalogues(Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        return current_language().translations


def prepare_languages(app: Flask) -> None:
    languages()  # now, so that no request waits for it and the workers share it
    Babel(app, locale_selector=lambda: current_language().locale).domain_instance = _Catalogues()
