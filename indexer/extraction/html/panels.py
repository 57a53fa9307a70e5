"""Recognises the closed panel of an accordion by where it stands, whatever it is called."""

from collections.abc import Iterator

from selectolax.lexbor import LexborNode

from indexer.extraction.html import elements

_TRIGGERS = elements.tag_ids("button dt h2 h3 h4 h5 h6 header label summary")
_MAX_QUESTION_LENGTH = 200
_ANCESTORS_SEARCHED = 3


def is_closed_panel(node: LexborNode) -> bool:
    """Whether a hidden block is all that follows a heading or question, or lies in an accordion."""
    if node.tag_id not in elements.BLOCK:
        return False
    before = next(_elements_from(node, "prev"), None)
    if before is None:
        return False
    after = next(_elements_from(node, "next"), None)
    if (after is None or after.tag_id == before.tag_id) and _is_trigger(before):
        return True
    ancestors = zip(range(_ANCESTORS_SEARCHED), _elements_from(node, "parent"), strict=False)
    return any(
        elements.is_accordion(ancestor.attributes)
        for _, ancestor in ancestors
        if ancestor.tag_id not in elements.WHOLE_PAGE
    )


def _is_trigger(node: LexborNode) -> bool:
    if node.tag_id in _TRIGGERS or node.attributes.get("role") == "button":
        return True
    text = node.text().strip()
    return len(text) <= _MAX_QUESTION_LENGTH and (
        text.endswith(("?", "？", "؟")) or node.css_first("button, h2, h3, h4, h5") is not None
    )


def _elements_from(start: LexborNode, direction: str) -> Iterator[LexborNode]:
    node = getattr(start, direction)
    while node is not None:
        if node.is_element_node:
            yield node
        node = getattr(node, direction)
