from .errors import LinkvaneError, NotFoundError, UsageError, import_extra
from .formats.dates import parse_date
from .formats.encoding import decode_html, decode_text
from .formats.errors import UnreadableError
from .formats.markup import parse_html
from .formats.media import KINDS, media_type_of, to_html
from .formats.record import Record
from .formats.tables import Row, find_columns, read_table
from .formats.user_files import read_text_file, read_url_list
from .progress import Progress, no_progress

__all__ = [
    "KINDS",
    "LinkvaneError",
    "NotFoundError",
    "Progress",
    "Record",
    "Row",
    "UnreadableError",
    "UsageError",
    "decode_html",
    "decode_text",
    "find_columns",
    "import_extra",
    "media_type_of",
    "no_progress",
    "parse_date",
    "parse_html",
    "read_table",
    "read_text_file",
    "read_url_list",
    "to_html",
]
