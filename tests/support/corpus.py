"""Small indexes, built by the real store and the real build."""

from crawler import RECORD_TYPE, Record, StoredPage, open_store
from indexer import AnalyserSettings, IndexSettings, build_index, open_index

SOURCE = "https://example.org/"


def stored_page(page_id, content, *, source=SOURCE, media_type="text/html", modified=None):
    """HTML (text or bytes) makes a crawled page; a `Record` or its fields make an imported one."""
    if isinstance(content, StoredPage):
        return content
    if isinstance(content, dict):
        content = Record(**content)
    if imported := isinstance(content, Record):
        media_type, content = RECORD_TYPE, content.to_bytes()
    return StoredPage(
        id=page_id,
        url=page_id,
        source=source,
        media_type=media_type,
        body=content.encode() if isinstance(content, str) else content,
        headers={"content-type": f"{media_type}; charset=utf-8"},
        modified=modified,
        imported=imported,
    )


def fill_store(folder, pages, *, aliases=None):
    """Make `pages`, a mapping from id to what `stored_page` takes, all that the store holds."""
    with open_store(folder, create=True) as store:
        stored = (stored_page(page_id, content) for page_id, content in pages.items())
        store.replace_source(SOURCE, stored, aliases=aliases, force=True)


def build(folder, settings=None, **options):
    with open_store(folder) as store:
        return build_index(store, folder, settings, **options)


def index_of(folder, pages, *, aliases=None, derive=None, **analyser_settings):
    """Store and index `pages`. Calling it again on a folder publishes a new generation."""
    fill_store(folder, pages, aliases=aliases)
    build(folder, IndexSettings(AnalyserSettings(**analyser_settings)), derive=derive)
    return open_index(folder)
