from .build.build import build_index
from .build.settings import BuildReport, IndexSettings
from .check import check_index
from .document import Document, Field, Link, Run, Section
from .graphml import write_graphml
from .index.generations import current_generation, open_index
from .index.index import Index
from .index.pages import NO_DATE, PageInfo
from .index.postings import LONG_GAP, SLOTS, Postings
from .index.stored import StoredSection, StoredText
from .terms.analyser import ANALYSER_VERSION, Analyser, AnalyserSettings, QueryWord, TokenTerms
from .terms.folding import fold
from .terms.keys import Layer, term_text
from .terms.tokeniser import Role

__all__ = [
    "ANALYSER_VERSION",
    "LONG_GAP",
    "NO_DATE",
    "SLOTS",
    "Analyser",
    "AnalyserSettings",
    "BuildReport",
    "Document",
    "Field",
    "Index",
    "IndexSettings",
    "Layer",
    "Link",
    "PageInfo",
    "Postings",
    "QueryWord",
    "Role",
    "Run",
    "Section",
    "StoredSection",
    "StoredText",
    "TokenTerms",
    "build_index",
    "check_index",
    "current_generation",
    "fold",
    "open_index",
    "term_text",
    "write_graphml",
]
