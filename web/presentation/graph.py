"""Where the link graph's pages, labels and lines go.

Each label has a row to itself, so none covers another however dense the links are. There are two
drawings of a graph: one for a wide screen, and one in a single column for a phone.
"""

import heapq
import math
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from web.api.parameters import Json

ROW = 28
WIDE = (-540, 1080)  # left edge and width
NARROW = (-86, 340)
COLUMN = 270  # from the middle to the outermost dots
LABEL_WIDTH = 34  # in Latin letters
STRONG_LINKS = 2  # into each page

Point = tuple[float, float]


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
    span: tuple[int, int]
    rows: int
    dots: list[Dot] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    captions: list[Label] = field(default_factory=list)

    @property
    def view_box(self) -> str:
        (left, width), height = self.span, (self.rows + 1) * ROW
        return f"{left} {-height / 2} {width} {height}"


def draw_graph(graph: Json) -> dict[str, Drawing]:
    if graph["centre"] is None:
        return {"wide": _ring(graph), "narrow": _column(graph)}
    return {"wide": _fans(graph), "narrow": _stacked_fans(graph)}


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
    drawing, strong = Drawing(WIDE, half, list(dots.values())), _strongest(graph["links"])
    for index, link in enumerate(graph["links"]):
        one, other = dots[link["source"]], dots[link["target"]]
        bend = ((one.x + other.x) / 5, (one.y + other.y) / 5)
        drawing.lines.append(_line(link, one, [bend], other, faint=index not in strong))
    return drawing


def _column(graph: Json) -> Drawing:
    pages, links = graph["pages"], graph["links"]
    dots = [_dot(pages, page, 0, y) for page, y in enumerate(_rows(len(pages)))]
    strong = [links[index] for index in sorted(_strongest(links))]
    arcs = [_arc(link, dots[link["source"]], dots[link["target"]]) for link in strong]
    return Drawing(NARROW, len(pages), dots, arcs)


def _fans(graph: Json) -> Drawing:
    """Pages that link to the centre on its left, and those that it links to on its right."""
    pages, sides = graph["pages"], _sides(graph)
    drawing = Drawing(WIDE, max(*(len(side.links) for side in sides), 3) + 2)
    title = Label(_shortened(pages[graph["centre"]]), 0, -1.5 * ROW, "middle")
    centre = Dot(graph["centre"], 0, 0, 12, title)
    for x, anchor, side in zip((-COLUMN, COLUMN), ("end", "start"), sides, strict=True):
        drawing.captions.append(Label(side.caption, x, _rows(drawing.rows)[0], anchor))
        for link, y in zip(side.links, _rows(len(side.links)), strict=True):
            dot = _dot(pages, link[side.far_end], x, y)
            drawing.dots.append(dot)
            one, other = (dot, centre) if side.far_end == "source" else (centre, dot)
            drawing.lines.append(_line(link, one, [(x / 2, one.y), (x / 2, other.y)], other))
    drawing.dots.append(centre)
    return drawing


def _stacked_fans(graph: Json) -> Drawing:
    """Pages that link to the centre above it, and those that it links to below."""
    pages, sides = graph["pages"], _sides(graph)
    drawing = Drawing(NARROW, sum(len(side.links) for side in sides) + 5)
    rows, gap = _rows(drawing.rows), len(sides[0].links) + 1
    centre = _dot(pages, graph["centre"], 0, rows[gap + 1])
    for (top, *below), side in zip((rows[:gap], rows[gap + 3 :]), sides, strict=True):
        drawing.captions.append(Label(side.caption, centre.label.x, top, "start"))
        for link, y in zip(side.links, below, strict=True):
            dot = _dot(pages, link[side.far_end], 0, y)
            drawing.dots.append(dot)
            one, other = (dot, centre) if side.far_end == "source" else (centre, dot)
            drawing.lines.append(_arc(link, one, other))
    drawing.dots.append(centre)
    return drawing


class _Side(NamedTuple):
    caption: str
    links: list[Json]
    far_end: str


def _sides(graph: Json) -> list[_Side]:
    sides = []
    for caption, near, far in (
        ("Links to it", "target", "source"),
        ("Links from it", "source", "target"),
    ):
        links = [link for link in graph["links"] if link[near] == graph["centre"]]
        sides.append(_Side(caption if links else f"{caption}: none", links, far))
    return sides


def _strongest(links: list[Json]) -> set[int]:
    """The indexes of the links that bring each page the most PageRank."""
    into = defaultdict(list)
    for index, link in enumerate(links):
        into[link["target"]].append((link["pagerank"], index))
    return {index for each in into.values() for _, index in heapq.nlargest(STRONG_LINKS, each)}


def _rows(count: int) -> list[float]:
    return [(row - (count - 1) / 2) * ROW for row in range(count)]


def _dot(pages: list[Json], page: int, x: float, y: float) -> Dot:
    """A dot's area grows with its page's PageRank."""
    share = pages[page]["pagerank"] / max(other["pagerank"] for other in pages)
    side, anchor = (1, "start") if x >= 0 else (-1, "end")
    label = Label(_shortened(pages[page]), x + side * 16, y, anchor)
    return Dot(page, x, y, round(3 + 8 * math.sqrt(share), 1), label)


def _arc(link: Json, one: Dot, other: Dot) -> Line:
    reach = -20 - 90 * math.tanh(abs(one.y - other.y) / (16 * ROW))
    return _line(link, one, [(reach, one.y), (reach, other.y)], other)


def _line(link: Json, one: Dot, bends: list[Point], other: Dot, *, faint: bool = False) -> Line:
    """A Bézier curve that stops at the rim of its target, where its arrowhead goes."""
    angle = math.atan2(bends[-1][1] - other.y, bends[-1][0] - other.x)
    rim = other.radius + 1
    end = (other.x + rim * math.cos(angle), other.y + rim * math.sin(angle))
    curve = " ".join(f"{x:.0f} {y:.0f}" for x, y in [*bends, end])
    path = f"M{one.x:.0f} {one.y:.0f}{'Q' if len(bends) == 1 else 'C'}{curve}"
    classes = "faint" if faint else "" if link["in_content"] else "menu"
    return Line(link["source"], link["target"], classes, path)


def _shortened(page: Json) -> str:
    text, width = str(page["title"] or page["id"]), 0
    for index, letter in enumerate(text):
        width += 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        if width > LABEL_WIDTH:
            return text[: index - 1].rstrip() + "…"
    return text
