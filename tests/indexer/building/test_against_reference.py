"""Any documents, cut into any batches, give the index that the plain reference gives."""

import tempfile
from contextlib import ExitStack
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from indexer import Document, Field, Link, Run, Section, check_index
from tests.indexer.building.reference import actual_contents, expected_contents
from tests.indexer.building.sites import contents_of
from tests.support.corpus import index_of

IDS = ["a", "b", "b/c", "d", "é", "文"]
ALIASES = {"old-a": "a", "old-d": "d"}
WORDS = [
    *("run", "running", "Häuser", "the", "die", "of", "os.path.join", "max_retry_max", "C++"),
    *(
        "--keep-going",
        "LedgerWriter",
        "3.11.7",
        "->>",
        "--",
        "検索エンジン",
        "\n",
        "\n\n",
        "x " * 30,
    ),
]
texts = st.lists(st.sampled_from(WORDS), max_size=5).map(" ".join)
lines = texts.map(lambda text: text.replace("\n", ""))
runs = st.builds(Run, st.sampled_from([Field.BODY, Field.EMPHASIS, Field.ABSTRACT]), texts)
headings = st.sampled_from([Field.HEADING1, Field.HEADING3, Field.DEFINITION])
sections = st.builds(Section, lines, lines, headings, st.lists(runs, max_size=3))
links = st.builds(
    Link, st.sampled_from([*IDS, *ALIASES, "elsewhere"]), st.just(""), lines, st.booleans()
)
documents = st.builds(
    Document,
    id=st.sampled_from(IDS),
    url=st.just(""),
    kind=st.just("record"),
    title=lines,
    title_is_fallback=st.booleans(),
    description=lines,
    language=st.sampled_from(["nl", "de"]),
    sections=st.lists(sections, min_size=1, max_size=3),
    links=st.lists(links, max_size=5),
)
sites = st.lists(documents, min_size=1, max_size=6, unique_by=lambda document: document.id)
sizes = st.fixed_dictionaries(
    {
        "stages.BATCH_BYTES": st.sampled_from([1, 5_000, 10**7]),
        "stages.BATCH_LINKS": st.sampled_from([1, 3, 1000]),
        "merge.graph.LINKS_AT_ONCE": st.sampled_from([10, 1000]),
        "merge.postings.RANGE_SIZE": st.sampled_from([40, 200, 10**6]),
    }
)


def index_documents(folder, site, sizes):
    """Build with the reading of pages replaced, so that any document can be tried."""
    by_id = {document.id: document for document in site}
    with ExitStack() as patches:
        for name, size in sizes.items():
            patches.enter_context(patch(f"indexer.building.{name}", size))
        read = patch("indexer.building.inversion.pages.read_page", lambda page, *_: by_id[page.id])
        patches.enter_context(read)
        patches.enter_context(patch("os.fsync"))
        pages = {document.id: {"text": repr(document)} for document in site}
        aliases = {alias: page for alias, page in ALIASES.items() if page in by_id}
        return index_of(folder, pages, aliases=aliases)


def assert_as_reference(index, site):
    actual, expected = actual_contents(index), expected_contents(site, ALIASES)
    for name in vars(expected):
        assert getattr(actual, name) == getattr(expected, name), name
    keys = sorted({key for key, _ in [*expected.counts, *expected.anchors]})
    assert index.terms.keys(range(len(index.terms))) == keys
    assert [index.terms.find(key) for key in keys] == list(range(len(keys)))


@settings(max_examples=50)
@given(sites, sizes)
def test_index_equals_the_reference(site, sizes):
    with tempfile.TemporaryDirectory() as folder:
        index = index_documents(folder, site, sizes)
        assert check_index(folder) == []
    assert_as_reference(index, site)
    for document in site:
        stored = index.stored(index.pages.number(document.id))
        assert stored.description == document.description
        assert list(stored.sections) == [
            (section.anchor, section.heading, "".join(run.text for run in section.runs))
            for section in document.sections
        ]


@settings(max_examples=30)
@given(sites, sites, st.sets(st.sampled_from(IDS), max_size=2), sizes)
def test_files_do_not_depend_on_history_order_or_batches(before, changes, removed, sizes):
    kept = [document for document in before if document.id not in removed]
    after = list({document.id: document for document in kept + changes[:2]}.values())
    with tempfile.TemporaryDirectory() as used, tempfile.TemporaryDirectory() as fresh:
        index_documents(used, before, {})
        again = index_documents(used, after, sizes)
        assert contents_of(again) == contents_of(index_documents(fresh, after[::-1], {}))


def test_positions_beyond_sixteen_bits(tmp_path):
    gaps = [65535 - 200, 65533, 65534, 65535, 2 * 65535 - 1]
    text = "".join("x " * gap + "needle " for gap in gaps)
    site = [
        Document(
            "a",
            "",
            "",
            language="en",
            kind="record",
            sections=[Section(runs=[Run(Field.BODY, text)])],
        )
    ]
    index = index_documents(tmp_path, site, {})
    _, positions = index.positions(index.terms.find("sen:needl"))
    assert positions.tolist() == [65535, 131069, 196604, 262140, 393210]
    assert check_index(tmp_path) == []
