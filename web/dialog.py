"""The search dialog as one script, with its source of results, messages and styles."""

import json
from collections.abc import Mapping
from pathlib import Path

from web.colours import BUILT_IN, Colours
from web.languages import Language, languages
from web.settings import WebSettings

_STATIC = Path(__file__).with_name("static")
SERVER_SOURCE = _STATIC / "js" / "dialog-source.js"


def dialog_script(
    source: str, options: Mapping[str, object], settings: WebSettings, mount: str = "mountDialog"
) -> str:
    """A classic script that needs no other file, and no inline style or script in its page.

    `source` is JavaScript that declares `createSource(script, options)`. That function gets the
    script's element and `options`, and returns the `Source` that static/js/dialog.js describes.
    It may also declare another function to `mount` in place of the dialog.
    """
    sheets = (path.read_text("utf-8") for path in (BUILT_IN, _STATIC / "css" / "dialog.css"))
    styles = "".join(sheets) + Colours(settings.colours, settings.dark_colours).css()
    catalogues = {code: _catalogue(language) for code, language in languages().items()}
    dialog = (_STATIC / "js" / "dialog.js").read_text("utf-8")
    # JSON's escapes keep the script in ASCII, so a host that names no charset cannot garble it.
    return f"""(() => {{
"use strict";
{dialog}
{source}
const script = document.currentScript;
{mount}({{
  source: createSource(script, {json.dumps(dict(options))}),
  catalogues: {json.dumps(catalogues)},
  styles: {json.dumps(styles)},
  options: script.dataset,
}});
}})();
"""


def _catalogue(language: Language) -> dict[str, object]:
    _, ngettext = language.translations.gettext, language.translations.ngettext
    # A browser picks a plural by its CLDR category, and gettext by a number of that category.
    samples = {language.locale.plural_form(number): number for number in range(102)}
    return {
        "direction": language.direction,
        "search": _("Search"),
        "close": _("Close"),
        "results": _("Results"),
        "next": _("Next"),
        "allResults": _("All results"),
        "prompt": _("Type to search"),
        "unavailable": _("Search is not available. Try again later."),
        "nothing": _("No page matches “%(query)s”"),
        "didYouMean": _("Did you mean %(query)s?"),
        "corrected": _("Showing results for %(query)s."),
        "instead": _("Search for %(query)s instead"),
        "alsoSearched": _("Also searching for %(words)s"),
        "unknownWord": _("This site does not have the word %(word)s."),
        "pinned": _("Pinned"),
        "versions": _("Other versions"),
        "pages": {
            category: ngettext("%(count)s page", "%(count)s pages", number)
            for category, number in samples.items()
        },
        "pagesFor": {
            category: ngettext(
                "%(count)s page for “%(query)s”", "%(count)s pages for “%(query)s”", number
            )
            for category, number in samples.items()
        },
    }
