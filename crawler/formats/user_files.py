"""Text files that users hand over, however their editor or spreadsheet saved them."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from crawler.errors import LinkvaneError
from crawler.formats.encoding import decode_text
from crawler.formats.errors import UnreadableError

_ADDRESS = re.compile(
    r"https?://\S.*|(?:localhost|[\w-]+(?:\.[\w-]+)*\.(?:[^\W\d_]{2,}|\d+))(?::\d+)?(?:/.*)?",
    re.IGNORECASE,
)
# A comma or semicolon may be part of an address, so it ends one only where it cannot be.
_CELL_BREAK = re.compile(r"""\t|\s+#|[,;|]*\s*"|[,;|]+(?:\s|$)|[,;|](?=https?://)""")


def read_text_file(path: str | Path) -> str:
    """The file's text, in whatever encoding it was saved, with newlines for line ends."""
    with _opened(path) as file:
        return decode_text(file.read()).removesuffix("\x1a")


def read_lines(path: Path) -> Iterator[str]:
    """The lines of `read_text_file`. A UTF-8 file is never held in memory whole."""
    if not _is_utf8(path):
        yield from io.StringIO(read_text_file(path))
        return
    with _opened(path) as file:
        yield from io.TextIOWrapper(file, encoding="utf-8-sig")  # type: ignore[type-var]


def read_url_list(path: str | Path) -> list[str]:
    """The addresses in a file, one to a line.

    Comments, blank rows, a title, a header and a spreadsheet's further columns are passed over.
    """
    lines = (line for line in read_text_file(path).split("\n") if not line.lstrip().startswith("#"))
    urls = list(dict.fromkeys(filter(None, map(_address_in, lines))))
    if not urls:
        raise LinkvaneError(f"{path} holds no address. Write one URL on each line.")
    return urls


def _address_in(line: str) -> str | None:
    cells = (cell.strip() for cell in _CELL_BREAK.split(line))
    return next((cell for cell in cells if _ADDRESS.fullmatch(cell)), None)


@contextmanager
def _opened(path: str | Path) -> Iterator[BufferedIOBase]:
    try:
        with (
            gzip.open(path) if str(path).lower().endswith(".gz") else Path(path).open("rb") as file
        ):
            yield file
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise UnreadableError(f"Cannot read {path}: {cause}.") from error


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with _opened(path) as file:
        try:
            while chunk := file.read(2**20):
                if "\0" in decoder.decode(chunk):
                    return False
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
    return True
