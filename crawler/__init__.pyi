from .errors import LinkvaneError, NotFoundError, UnreadableError, UsageError, import_extra
from .exchange.exporting import export_pages
from .exchange.importing import import_paths
from .fetch.process import crawl
from .fetch.recorder import SpiderRecorder
from .formats.dates import parse_date
from .formats.encoding import decode_html, decode_text
from .formats.markup import parse_html
from .formats.media import EXTENSIONS, KINDS, media_type_of, to_html
from .formats.record import Record
from .formats.tables import Row, find_columns, read_table
from .formats.user_files import read_text_file, read_url_list
from .policies.scope import UrlPattern
from .report import Progress, Report, no_progress
from .settings import CrawlSettings
from .store.inspection import BrokenLink, StoreStatus, Verdict
from .store.pages import RECORD_TYPE, PageEntry, StoredPage
from .store.sources import Source
from .store.store import Store, copy_store, open_store
from .urls import normalise_url, resolve_link, spelled_like

__all__ = [
    "EXTENSIONS",
    "KINDS",
    "RECORD_TYPE",
    "BrokenLink",
    "CrawlSettings",
    "LinkvaneError",
    "NotFoundError",
    "PageEntry",
    "Progress",
    "Record",
    "Report",
    "Row",
    "Source",
    "SpiderRecorder",
    "Store",
    "StoreStatus",
    "StoredPage",
    "UnreadableError",
    "UrlPattern",
    "UsageError",
    "Verdict",
    "copy_store",
    "crawl",
    "decode_html",
    "decode_text",
    "export_pages",
    "find_columns",
    "import_extra",
    "import_paths",
    "media_type_of",
    "no_progress",
    "normalise_url",
    "open_store",
    "parse_date",
    "parse_html",
    "read_table",
    "read_text_file",
    "read_url_list",
    "resolve_link",
    "spelled_like",
    "to_html",
]
