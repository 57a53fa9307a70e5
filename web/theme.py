"""The owner's look for the site: its styles, logo, templates and dialog, made once at start."""

import zlib
from pathlib import Path
from typing import NamedTuple

from crawler import UsageError, read_text_file
from web.colours import Colours
from web.dialog import SERVER_SOURCE, dialog_script
from web.settings import WebSettings

MAX_LOGO_BYTES = 5 << 20
_IMAGE_TYPES = {
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".webp": "image/webp",
    ".avif": "image/avif",
    ".gif": "image/gif",
    ".ico": "image/x-icon",
}


class Asset(NamedTuple):
    data: bytes
    media_type: str
    version: str
    """Changes with the data, so that an address with it can be cached."""

    @classmethod
    def of(cls, data: bytes, media_type: str) -> "Asset":
        return cls(data, media_type, f"{zlib.crc32(data):08x}")


class Theme:
    def __init__(self, settings: WebSettings) -> None:
        self.colours = Colours(settings.colours, settings.dark_colours)
        css = self.colours.css()
        if settings.style_file:
            css += read_text_file(_file("style_file", settings.style_file))
        self.style = Asset.of(css.encode(), "text/css") if css else None
        self.logo = _logo(_file("logo_file", settings.logo_file)) if settings.logo_file else None
        folder = settings.templates_folder
        self.templates = _templates(Path(folder)) if folder else {}
        options = {"detailsPages": not settings.visitors_only, "logsClicks": settings.log_queries}
        script = dialog_script(SERVER_SOURCE.read_text("utf-8"), options, settings)
        self.dialog = Asset.of(script.encode(), "text/javascript")


def _file(setting: str, location: str) -> Path:
    if not (path := Path(location)).is_file():
        raise UsageError(f"{setting} takes a file on this machine, and {path} is none.")
    return path


def _logo(path: Path) -> Asset:
    if not (media_type := _IMAGE_TYPES.get(path.suffix.lower())):
        raise UsageError(f"logo_file takes an image ({', '.join(_IMAGE_TYPES)}), not {path}.")
    if not 0 < path.stat().st_size <= MAX_LOGO_BYTES:
        raise UsageError(f"The logo {path} is empty, or larger than {MAX_LOGO_BYTES >> 20} MB.")
    return Asset.of(path.read_bytes(), media_type)


def _templates(folder: Path) -> dict[str, str]:
    paths = (path for path in folder.rglob("[!.]*") if path.suffix in (".html", ".xml"))
    if templates := {path.relative_to(folder).as_posix(): read_text_file(path) for path in paths}:
        return templates
    raise UsageError(f"templates_folder takes a folder with .html files, and {folder} is none.")
