"""An EPUB book as HTML: its chapters in reading order. They are XHTML files in a zip archive."""

import posixpath
from urllib.parse import unquote
from zipfile import ZipFile

from crawler.errors import UnreadableError
from crawler.formats.encoding import decode_html
from crawler.formats.markup import authored_title, html_head, parse_html
from crawler.formats.office import open_archive, parse_xml

_ENCRYPTION = "META-INF/encryption.xml"


def epub_to_html(body: bytes) -> str:
    with open_archive(body) as archive:
        container = parse_xml(archive.read("META-INF/container.xml"))
        package_path = container.find(".//{*}rootfile").get("full-path")
        package = parse_xml(archive.read(package_path))
        folder = posixpath.dirname(package_path)
        files = {
            item.get("id"): posixpath.normpath(posixpath.join(folder, unquote(item.get("href"))))
            for item in package.iterfind("{*}manifest/{*}item")
            if "html" in item.get("media-type", "") and "nav" not in item.get("properties", "")
        }
        spine = (files.get(each.get("idref")) for each in package.iterfind("{*}spine/{*}itemref"))
        paths = list(dict.fromkeys(filter(None, spine)))
        if _encrypted_files(archive).intersection(paths):
            raise UnreadableError("the book is protected against copying (DRM)")
        head = html_head(
            title=authored_title(package.findtext(".//{*}title", "")),
            description=parse_html(package.findtext(".//{*}description", "")).text(),
            language=package.findtext(".//{*}language", ""),
            date=package.findtext(".//{*}date", ""),
        )
        return head + "\n".join(_chapter(archive.read(path)) for path in paths)


def _encrypted_files(archive: ZipFile) -> set[str]:
    """Many free books list their fonts here."""
    if _ENCRYPTION not in archive.namelist():
        return set()
    references = parse_xml(archive.read(_ENCRYPTION)).iter("{*}CipherReference")
    return {unquote(reference.get("URI", "")) for reference in references}


def _chapter(xhtml: bytes) -> str:
    """A link within the book leads to no page of the site, and no anchor in it can be linked to."""
    tree = parse_html(decode_html(xhtml))
    for link in tree.css('a[href]:not([href*="://"])'):
        del link.attrs["href"]
    for attribute in ("id", "name", "role"):
        for node in tree.css(f"[{attribute}]"):
            del node.attrs[attribute]
    tree.unwrap_tags(["main", "article"])  # or one chapter would pass for all the content
    return f"<div>{tree.body.inner_html}</div>" if tree.body else ""
