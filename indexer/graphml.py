"""The link graph as GraphML, for Gephi, yEd, networkx and igraph."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from crawler import LinkvaneError
from indexer.index.index import Index

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="url" for="node" attr.name="url" attr.type="string"/>
<key id="title" for="node" attr.name="title" attr.type="string"/>
<key id="pagerank" for="node" attr.name="pagerank" attr.type="double"/>
<key id="text" for="edge" attr.name="text" attr.type="string"/>
<key id="in_content" for="edge" attr.name="in_content" attr.type="boolean"/>
<graph edgedefault="directed">
"""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graphml(index: Index, path: str | Path, hidden: tuple[str, ...] = ()) -> int:
    """Write line by line: a graph of a million pages does not fit in networkx's writer.

    Pages whose id or URL starts with one of `hidden` are left out. Returns the number written.
    """
    shown = (~index.pages.under(hidden)).tolist()
    try:
        with Path(path).open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(_NOT_IN_XML.sub(_percent_code, line) for line in _lines(index, shown))
    except OSError as error:
        raise LinkvaneError(f"Cannot write {path}: {error.strerror}.") from error
    return sum(shown)


def _lines(index: Index, shown: list[bool]) -> Iterator[str]:
    pages, links, pagerank = index.pages, index.links, index.derived("pagerank")
    ids = [quoteattr(pages.id(page)) for page in range(index.page_count)]
    yield _HEAD
    for page, page_id in enumerate(ids):
        if not shown[page]:
            continue
        data = _data("url", pages.url(page)) + _data("title", pages.title(page))
        if pagerank is not None:
            data += _data("pagerank", repr(float(pagerank[page])))
        yield f"<node id={page_id}>{data}</node>\n"
    for edge, (source, target) in enumerate(zip(links.source, links.target, strict=True)):
        if not (shown[source] and shown[target]):
            continue
        in_content = "true" if links.in_content[edge] else "false"
        data = _data("text", links.text(edge)) + _data("in_content", in_content)
        yield f"<edge source={ids[source]} target={ids[target]}>{data}</edge>\n"
    yield "</graph>\n</graphml>\n"


def _data(key: str, value: str) -> str:
    return f'<data key="{key}">{escape(value)}</data>'


def _percent_code(character: re.Match[str]) -> str:
    return f"%{ord(character[0]):02X}"
