"""Where the link graph's pages, labels and lines go.

Labels stand in two columns, one to a row, so none covers another however dense the links are.
"""

import math
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from web.api.parameters import Json

ROW = 28
HALF_WIDTH = 540
COLUMN = 270  # from the middle to the outermost dots
LABEL_WIDTH = 34  # in Latin letters


class Label(NamedTuple):
    text: str
    x: float
    y: float
    anchor: str


class Dot(NamedTuple):
    page: int
    x: float
    y: float
    radius: float
    label: Label


class Line(NamedTuple):
    source: int
    target: int
    classes: str
    path: str


@dataclass
class Drawing:
    rows: int
    dots: list[Dot] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    captions: list[Label] = field(default_factory=list)

    @property
    def view_box(self) -> str:
        height = (self.rows + 3) * ROW
        return f"{-HALF_WIDTH} {-height / 2} {2 * HALF_WIDTH} {height}"


def draw_graph(graph: Json) -> Drawing:
    return _ring(graph) if graph["centre"] is None else _neighbourhood(graph)


def _ring(graph: Json) -> Drawing:
    """Pages go round in the order of their ids, so that a folder's pages stand together."""
    pages = graph["pages"]
    order = sorted(range(len(pages)), key=lambda page: pages[page]["id"])
    half = math.ceil(len(order) / 2)
    dots = {}
    for side, column in ((1, order[:half]), (-1, order[half:][::-1])):
        for page, y in zip(column, _rows(len(column)), strict=True):
            x = side * COLUMN * math.sqrt(1 - (y / (ROW * (half + 0.5) / 2)) ** 2)
            dots[page] = _dot(pages, page, round(x), y)
    drawing = Drawing(half, list(dots.values()))
    for link in graph["links"]:
        one, other = dots[link["source"]], dots[link["target"]]
        bend = f"{(one.x + other.x) / 5:.0f} {(one.y + other.y) / 5:.0f}"
        drawing.lines.append(_line(link, f"M{one.x} {one.y}Q{bend} {other.x} {other.y}"))
    return drawing


def _neighbourhood(graph: Json) -> Drawing:
    """Pages that link to the centre on its left, and those that it links to on its right."""
    pages, centre = graph["pages"], graph["centre"]
    inward = [link for link in graph["links"] if link["target"] == centre]
    outward = [link for link in graph["links"] if link["source"] == centre]
    drawing = Drawing(max(len(inward), len(outward), 3))
    top = -(drawing.rows + 1.2) / 2 * ROW
    sides = (
        (-COLUMN, inward, "source", "Links to it", "end"),
        (COLUMN, outward, "target", "Links from it", "start"),
    )
    for x, links, far_end, caption, anchor in sides:
        drawing.captions.append(Label(caption if links else f"{caption}: none", x, top, anchor))
        for link, y in zip(links, _rows(len(links)), strict=True):
            drawing.dots.append(_dot(pages, link[far_end], x, y))
            drawing.lines.append(_line(link, f"M0 0C{x / 2} 0 {x / 2} {y} {x} {y}"))
    title = Label(_shortened(pages[centre]), 0, -ROW, "middle")
    drawing.dots.append(Dot(centre, 0, 0, 12, title))
    return drawing


def _rows(count: int) -> list[float]:
    return [(row - (count - 1) / 2) * ROW for row in range(count)]


def _dot(pages: list[Json], page: int, x: float, y: float) -> Dot:
    """A dot's area grows with its page's PageRank."""
    share = pages[page]["pagerank"] / max(other["pagerank"] for other in pages)
    side, anchor = (1, "start") if x > 0 else (-1, "end")
    label = Label(_shortened(pages[page]), x + side * 16, y, anchor)
    return Dot(page, x, y, round(3 + 8 * math.sqrt(share), 1), label)


def _line(link: Json, path: str) -> Line:
    return Line(link["source"], link["target"], "" if link["in_content"] else "menu", path)


def _shortened(page: Json) -> str:
    text, width = page["title"] or page["id"], 0
    for place, letter in enumerate(text):
        width += 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        if width > LABEL_WIDTH:
            return text[: place - 1].rstrip() + "…"
    return text
