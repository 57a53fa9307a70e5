"""Writes a folder from which any file host can serve the search. docs/static.md describes it."""

import re
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from crawler import Progress, UsageError, no_progress
from indexer import portable_analysis
from ranker import Precomputed, Steering
from web.dialog import dialog_script
from web.settings import WebSettings
from web.static_site import snowball
from web.static_site.names import Names
from web.static_site.pages import PublishedPages
from web.static_site.pieces import FOLDER, Pieces, replace_file
from web.static_site.terms import (
    LEAST_WEIGHT,
    WEIGHT_STEP,
    read_terms,
    weight_codes,
    write_terms,
    write_words,
)
from web.static_site.texts import write_texts, written_forms

MARKER = ".linkvane-export"
_HERE = Path(__file__).parent
_SETTINGS = (
    "exact parts coverage slope slope_growth heading_match title_match proximity synonym_weight "
    "other_languages repair"
)
_UNREAD = re.compile(r"^ *(?:/\*\*(?:(?!\*/).)*\*/|//[^\n]*)\n|^ +|^\n", re.MULTILINE | re.DOTALL)


def check_export_folder(folder: Path) -> None:
    """Refuses a place at which an export could overwrite something else."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. A static search is a folder: give another name.")
    if folder.exists() and any(folder.iterdir()) and not (folder / MARKER).exists():
        raise UsageError(
            f"{folder} holds files and is not an earlier export, so it is left as it is. "
            f"Give a new folder, such as {folder / 'linkvane'}."
        )


def export_site(
    weights: Precomputed,
    steering: Steering,
    settings: WebSettings,
    folder: Path,
    progress: Progress = no_progress,
) -> int:
    """Counts the pages. An earlier export in the folder answers until this one is whole."""
    check_export_folder(folder)
    pages = PublishedPages(weights.index, steering, folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER).write_text("`linkvane export --format site` may write this folder again.\n")
    pieces = Pieces(folder)
    analysis = portable_analysis(weights.index.analyser, weights.index.languages)
    terms, names = read_terms(weights, pages, progress), Names()
    manifest = {
        "analysis": analysis,
        "terms": write_terms(terms, pieces),
        "words": write_words(terms, written_forms(pages), pieces),
        "texts": write_texts(pages, names, pieces, progress),
        "names": names.write(pieces),
        "facts": pieces.add(pages.facts()),
        **_ranking(weights, pages),
        **_steering(weights, steering, pages),
    }
    module = _entry_module(browser_modules(analysis), pieces.add(manifest), pieces)
    for name, text in _entry_files(module, settings).items():
        replace_file(folder / name, text.encode())
    pieces.prune()
    return len(pages.shown)


def browser_modules(analysis: dict[str, Any]) -> dict[str, str]:
    """Without comments and indentation, since a plain file host sends them as they are."""
    paths = sorted((_HERE / "js").glob("*.js"))
    algorithms = filter(None, (language["snowball"] for language in analysis["languages"]))
    return {path.name: _UNREAD.sub("", path.read_text("utf-8")) for path in paths} | {
        "stemmers.js": snowball.stemmers_module(algorithms),
        "snowball.license": snowball.licence(),
    }


def _ranking(weights: Precomputed, pages: PublishedPages) -> dict[str, Any]:
    model, index, shown = weights.model, weights.index, pages.shown
    return {
        "model": {name: getattr(model, name) for name in ("name", *_SETTINGS.split())},
        "scale": {"least": LEAST_WEIGHT, "step": WEIGHT_STEP},
        "indexedPages": index.page_count,
        "meanLength": weights.mean_length,
        "languages": index.languages,
        "pages": {
            "extents": pages.extent[shown].tolist(),
            "lengths": np.round(weights.lengths[shown]).astype(int).tolist(),
            "factors": weight_codes(weights.page_factors()[shown]).tolist(),
            "languages": index.pages.language[shown].tolist(),
            "groups": pages.near_duplicates(),
        },
    }


def _steering(weights: Precomputed, steering: Steering, pages: PublishedPages) -> dict[str, Any]:
    pinned = ((query, weights.index.pages.resolve(id)) for query, id in steering.pins)
    return {
        "pins": [
            [query, int(pages.number[page])]
            for query, page in pinned
            if page is not None and pages.is_shown[page]
        ],
        "synonyms": [*weights.synonyms(), *([words, words] for words in steering.synonyms)],
    }


def _entry_module(files: dict[str, str], manifest: str, pieces: Pieces) -> str:
    """It names every module, so that a browser asks for them all at once."""
    folder = f"./{FOLDER}/{pieces.add_folder(files)}"
    return "".join(f'import "{folder}/{name}";\n' for name in files if name.endswith(".js")) + (
        f'import {{ searchOf }} from "{folder}/search.js";\n'
        f'export const search = searchOf(import.meta.url, "{manifest}");\n'
    )


def _entry_files(module: str, settings: WebSettings) -> dict[str, str]:
    """The files whose names never change."""
    source, page, html = (
        (_HERE / "entry" / name).read_text("utf-8")
        for name in ("source.js", "page.js", "index.html")
    )
    return {
        "linkvane.js": module,
        "dialog.js": _UNREAD.sub("", dialog_script(source, {}, settings)),
        "page.js": _UNREAD.sub("", dialog_script(source + page, {}, settings, mount="mountPage")),
        "index.html": Template(html).substitute(title=escape(settings.title)),
    }
