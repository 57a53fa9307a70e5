"""Text files that users hand over, however their editor or spreadsheet saved them."""

import re
from pathlib import Path

from crawler.errors import LinkvaneError
from crawler.formats.encoding import decode_text


def read_text_file(path: str | Path) -> str:
    """The file's text, in whatever encoding it was saved, with newlines for line ends."""
    try:
        return decode_text(Path(path).read_bytes()).removesuffix("\x1a")
    except OSError as error:
        raise LinkvaneError(f"Cannot read {path}: {error.strerror}.") from error


def read_url_list(path: str | Path) -> list[str]:
    """The addresses in a file, one to a line.

    Comments, blank rows, a title, a header and a spreadsheet's further columns are passed over.
    """
    lines = (line for line in read_text_file(path).split("\n") if not line.lstrip().startswith("#"))
    urls = list(dict.fromkeys(filter(None, map(_address_in, lines))))
    if not urls:
        raise LinkvaneError(f"{path} holds no address. Write one URL on each line.")
    return urls


_ADDRESS = re.compile(
    r"https?://\S.*|(?:localhost|[\w-]+(?:\.[\w-]+)*\.(?:[^\W\d_]{2,}|\d+))(?::\d+)?(?:/.*)?",
    re.IGNORECASE,
)
# A comma or semicolon may be part of an address, so it ends one only where it cannot be.
_CELL_BREAK = re.compile(r"""\t|\s+#|[,;|]*\s*"|[,;|]+(?:\s|$)|[,;|](?=https?://)""")


def _address_in(line: str) -> str | None:
    cells = (cell.strip() for cell in _CELL_BREAK.split(line))
    return next((cell for cell in cells if _ADDRESS.fullmatch(cell)), None)
