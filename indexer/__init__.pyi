from .document import Document, Field, Link, Run, Section
from .index.generations import current_generation, open_index
from .index.index import Index
from .index.pages import NO_DATE, PageInfo
from .index.postings import LONG_GAP, SLOTS, Postings
from .index.stored import StoredSection, StoredText

__all__ = [
    "LONG_GAP",
    "NO_DATE",
    "SLOTS",
    "Document",
    "Field",
    "Index",
    "Link",
    "PageInfo",
    "Postings",
    "Run",
    "Section",
    "StoredSection",
    "StoredText",
    "current_generation",
    "open_index",
]
