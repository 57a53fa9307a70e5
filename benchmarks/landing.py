"""Whether a right first hit opens its page at the right place, on the two judged manuals.

"At the target" is the measure of shared/tools/landing.py: the place that the manual's own index
points to is on the screen that opens. DocBook's index points to the section that holds a
definition, which may start many screens above it. So "at the words" asks instead whether the hit
opens within the element that the index points to, on a screen that shows the query's longest word.
Both take a text fragment to open at its anchor, as a browser without text fragments does.

The questions of question_places.tsv are model-written, and their places model-labelled. Each is
asked of its own page alone, so that the ranking plays no part.
"""

import csv
import importlib.util
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from selectolax.lexbor import LexborHTMLParser

from benchmarks.judged_data import SITES, DataSet
from benchmarks.sites import SHARED
from ranker import Filters, Searcher, read_queries


class Landing(NamedTuple):
    query: str
    page: Path
    fragment: str
    targets: list[str]


class Layout(NamedTuple):
    text: str
    spans: dict[str, range]  # of the element with each id, in `text`


@cache
def tool() -> ModuleType:
    spec = importlib.util.spec_from_file_location("landing_tool", SHARED / "tools/landing.py")
    assert spec
    assert spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def right_first_hits(searcher: Searcher, folder: Path) -> Iterator[Landing]:
    targets: dict[tuple[str, str], list[str]] = defaultdict(list)
    with (folder / "targets.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            path, _, fragment = row["address"].partition("#")
            targets[row["query-id"], path].append(fragment)
    for key, query in read_queries(folder / "queries.jsonl").items():
        for hit in searcher.search(query, limit=1).hits:
            url = urlsplit(hit.url)
            path = re.sub(r"/$", "/index.html", url.path)[1:]
            if (key, path) in targets:
                yield Landing(query, folder / "site" / path, url.fragment, targets[key, path])


def answers(searcher: Searcher, name: str, folder: Path) -> Iterator[Landing]:
    with Path(__file__).with_name("question_places.tsv").open() as file:
        for site, question, path, targets in csv.reader(file, delimiter="\t"):
            if site == name:
                (hit,) = searcher.search(question, filters=Filters(path=f"/{path}")).hits
                fragment = urlsplit(hit.url).fragment
                yield Landing(question, folder / "site" / path, fragment, targets.split())


@cache
def layout_of(page: Path) -> Layout:
    body = LexborHTMLParser(page.read_bytes()).body
    assert body
    pieces, spans, length = [], {}, 0
    for node in body.traverse(include_text=True):
        if node.is_text_node:
            pieces.append(" ".join((node.text_content or "").split()))
            length += len(pieces[-1])
        elif node.is_element_node and node.id:
            inside = (each.text_content or "" for each in node.traverse(include_text=True))
            size = sum(len(" ".join(text.split())) for text in inside)
            spans.setdefault(node.id, range(length, length + size + 1))
    return Layout("".join(pieces).lower(), {"": range(length + 1), **spans})


def is_at_target(landing: Landing) -> bool:
    return bool(tool().lands_right(landing.page, landing.fragment, landing.targets))


def is_at_words(landing: Landing) -> bool:
    text, spans = layout_of(landing.page)
    anchor = unquote(landing.fragment).partition(":~:")[0]
    opened = spans[anchor].start if anchor in spans and anchor else tool().offsets(landing.page)[""]
    is_within = any(opened in spans.get(target, ()) for target in landing.targets)
    screen = text[max(opened - tool().CHARACTERS_ABOVE, 0) : opened + tool().CHARACTERS_BELOW]
    name = landing.query.removesuffix(" configuration parameter")
    word = max(re.findall(r"\w+", name.lower()), key=len)
    return (is_within or is_at_target(landing)) and word in screen


def row(name: str, searcher: Searcher, folder: Path) -> str:
    landings = list(right_first_hits(searcher, folder))
    shares = [sum(map(test, landings)) / len(landings) for test in (is_at_target, is_at_words)]
    answered = [*map(is_at_target, answers(searcher, name, folder))]
    return (
        f"| {name} | {len(landings)} | {shares[0]:.1%} | {shares[1]:.1%} "
        f"| {sum(answered)} of {len(answered)} |"
    )


def main() -> None:
    print("| | Right first hits | At the target | At the words | Questions |\n" + "|---" * 5 + "|")
    for data in map(DataSet, SITES):
        print(row(data.name, data.searcher, data.folder), flush=True)


if __name__ == "__main__":
    main()
