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
from .reading.page import read_page
from .reading.settings import ReadingSettings
from .reading.template.learning import learn_template
from .reading.template.sampling import template_group, template_sample
from .reading.template.template import Template
from .terms.analyser import ANALYSER_VERSION, Analyser, AnalyserSettings, QueryWord, TokenTerms
from .terms.finder import Occurrence
from .terms.folding import fold
from .terms.keys import Layer, term_text
from .terms.languages import language_code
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
    "Occurrence",
    "PageInfo",
    "Postings",
    "QueryWord",
    "ReadingSettings",
    "Role",
    "Run",
    "Section",
    "StoredSection",
    "StoredText",
    "Template",
    "TokenTerms",
    "build_index",
    "check_index",
    "current_generation",
    "fold",
    "language_code",
    "learn_template",
    "open_index",
    "read_page",
    "template_group",
    "template_sample",
    "term_text",
    "write_graphml",
]
