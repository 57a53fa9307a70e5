"""The names that may stand before a colon in a query."""

from indexer import Field

_HEADINGS = (Field.HEADING1, Field.HEADING2, Field.HEADING3, Field.DEFINITION)
_BODY = (*_HEADINGS, Field.EMPHASIS, Field.ABSTRACT, Field.BODY)
_TITLE = (Field.TITLE, Field.FALLBACK_TITLE)

FIELD_COLUMNS: dict[str, tuple[Field, ...]] = {
    "all": (*_TITLE, *_BODY, Field.DESCRIPTION),
    "title": _TITLE,
    "body": _BODY,
    "heading": _HEADINGS,
    "definition": (Field.DEFINITION,),
    "emphasis": (Field.EMPHASIS,),
    "abstract": (Field.ABSTRACT,),
    "description": (Field.DESCRIPTION,),
    "url": (Field.URL,),
    "anchor": (),  # the text of in-links, which has postings of its own
}
"""The columns of the index's count table that make up each field."""

FILTER_NAMES = ("site", "path", "lang", "type", "date", "after", "before")
