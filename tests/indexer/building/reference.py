"""The index worked out the plain way, token by token, and the real one read into the same form."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from indexer import SLOTS, Analyser, Field, Layer

PROSE_FIELDS = (Field.EMPHASIS, Field.ABSTRACT, Field.BODY)
TEXT_FIELDS = range(Field.HEADING1, Field.BODY + 1)


@dataclass
class Contents:
    counts: dict = field(default_factory=lambda: defaultdict(Counter))  # by (term, page id)
    positions: dict = field(default_factory=lambda: defaultdict(list))
    extents: dict = field(default_factory=dict)  # title length, text start, text end
    sections: dict = field(default_factory=lambda: defaultdict(list))
    edges: dict = field(default_factory=dict)
    anchors: dict = field(default_factory=dict)


def terms_of(text, language="en"):
    analyser = Analyser()
    tokens = analyser.tokens(text)
    return {key for token in tokens for _, key in analyser.terms(token, language).terms}


class PlainPage:
    def __init__(self, document, contents):
        self.id, self.language, self.contents = document.id, document.language, contents
        self.position, self.after_word, self.text_start = 0, False, 0
        self.add("" if document.title_is_fallback else document.title, Field.TITLE)
        title_length = self.position
        self.skip(100)
        self.add(document.description, Field.DESCRIPTION)
        self.skip(100)
        self.text_start = self.position
        for section in document.sections:
            self.add_section(section)
        text_end = max(self.text_start, self.position - 1)
        contents.extents[self.id] = (title_length, self.text_start, text_end)
        if document.title_is_fallback:
            self.add(document.title, Field.FALLBACK_TITLE)

    def add_section(self, section):
        start = self.position
        self.add(section.heading, section.heading_field, terms_of(section.anchor, self.language))
        self.contents.sections[self.id].append(
            (start, self.position - start, section.heading_field)
        )
        self.end_block()
        for run in section.runs:
            self.add(run.text, run.field)
        self.end_block()

    def skip(self, positions):
        self.position += positions
        self.after_word = False

    def end_block(self):
        self.skip(int(self.after_word))

    def add(self, text, where, labels=()):
        analyser = Analyser()
        for number, block in enumerate(text.split("\n")):
            if number:
                self.end_block()
            for token in analyser.tokens(block):
                width, terms = analyser.terms(token, self.language)
                for offset, key in sorted(terms):
                    self.count(key, self.position + offset, where, key in labels)
                    if where in PROSE_FIELDS and width and not (offset or self.after_word):
                        self.contents.counts[key, self.id][Field.LEAD] += 1
                self.position += width
                self.after_word |= width > 0

    def count(self, key, position, where, is_label):
        counts = self.contents.counts[key, self.id]
        counts[where] += 1
        if where in TEXT_FIELDS and position < self.text_start + 60:
            counts[Field.EARLY] += 1
        if is_label:
            counts[Field.LABEL] += 1
        if where <= Field.DESCRIPTION and key[0] != Layer.EXACT:
            self.contents.positions[key, self.id].append(position)


def expected_contents(documents, aliases):
    """The documents must declare their language, and have no words in their URLs."""
    contents, analyser = Contents(), Analyser()
    languages = {document.id: document.language for document in documents}
    linkers, sole_linkers = defaultdict(set), defaultdict(set)
    for document in documents:
        PlainPage(document, contents)
        for address, _, text, in_content in document.links:
            target = aliases.get(address, address)
            if target == document.id or target not in languages:
                continue
            pair, language = (document.id, target), languages[target]
            contents.edges[pair] = max(contents.edges.get(pair, False), in_content)
            words = [t for t in analyser.tokens(text) if analyser.terms(t, language).width]
            for key in terms_of(text, language) if in_content else ():
                if key[0] != Layer.STOP:
                    linkers[key, target].add(document.id)
                    sole_linkers[key, target].update([document.id] * (len(words) == 1))
    contents.anchors = {key: [len(linkers[key]), len(sole_linkers[key])] for key in linkers}
    return contents


def actual_contents(index):
    contents, pages, sections, links = Contents(), index.pages, index.sections, index.links
    for term, key in enumerate(index.terms.keys(range(len(index.terms)))):
        for page, code in zip(*index.text.of(term), strict=True):
            row = dict(enumerate(index.text.counts[code, :SLOTS].tolist()))
            contents.counts[key, pages.id(page)] = +Counter(row)
        for page, position in zip(*index.positions(term), strict=True):
            contents.positions[key, pages.id(page)].append(position)
        for page, code in zip(*index.anchors.of(term), strict=True):
            contents.anchors[key, pages.id(page)] = index.anchors.counts[code].tolist()
    for page in range(index.page_count):
        extent = pages.title_length[page], pages.text_start[page], pages.text_end[page]
        contents.extents[pages.id(page)] = extent
        contents.sections[pages.id(page)] = [
            (sections.start[n], sections.heading_length[n], sections.heading_field[n])
            for n in range(sections.first[page], sections.first[page + 1])
        ]
    for source, target, in_content in zip(
        links.source, links.target, links.in_content, strict=True
    ):
        contents.edges[pages.id(source), pages.id(target)] = in_content
    return contents
