from .analysis.analyser import ANALYSER_VERSION, Analyser, AnalyserSettings, QueryWord, TokenTerms
from .analysis.finder import Occurrence
from .analysis.languages import language_code, stop_words
from .analysis.portable import portable_analysis
from .analysis.terms import Layer, fold, term_text
from .analysis.tokeniser import Role
from .building.build import build_index
from .check import check_index
from .document import Document, Field, Link, PageRole, Run, Section
from .extraction.conventions import LIST_WORDS
from .extraction.html.markup import TERM_LEVEL, PageMarkup
from .extraction.page import read_page
from .extraction.template import Template, learn_template, template_group, template_sample
from .graphml import write_graphml
from .index.fragments import anchor_hash, name_key
from .index.generations import current_generation, open_index
from .index.index import Index
from .index.packed import BLOCK, PackedArray
from .index.pages import NO_DATE, PageInfo, Pages, Standing
from .index.postings import LONG_GAP, SLOTS, PackedPostings, Postings
from .index.stored import StoredSection, StoredText
from .settings import BuildReport, IndexSettings, ReadingSettings

__all__ = [
    "ANALYSER_VERSION",
    "BLOCK",
    "LIST_WORDS",
    "LONG_GAP",
    "NO_DATE",
    "SLOTS",
    "TERM_LEVEL",
    "Analyser",
    "AnalyserSettings",
    "BuildReport",
    "Document",
    "Field",
    "Index",
    "IndexSettings",
    "Layer",
    "Link",
    "Occurrence",
    "PackedArray",
    "PackedPostings",
    "PageInfo",
    "PageMarkup",
    "PageRole",
    "Pages",
    "Postings",
    "QueryWord",
    "ReadingSettings",
    "Role",
    "Run",
    "Section",
    "Standing",
    "StoredSection",
    "StoredText",
    "Template",
    "TokenTerms",
    "anchor_hash",
    "build_index",
    "check_index",
    "current_generation",
    "fold",
    "language_code",
    "learn_template",
    "name_key",
    "open_index",
    "portable_analysis",
    "read_page",
    "stop_words",
    "template_group",
    "template_sample",
    "term_text",
    "write_graphml",
]
