"""What the readers of zipped documents share: limits on their size, and Office's dialects."""

import io
import re
import zipfile
from typing import Any

from crawler.errors import UnreadableError
from crawler.formats.markup import authored_title, html_head

MAX_UNPACKED_BYTES = 1024 * 2**20

Element = Any  # of lxml, which ships no types

OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"  # also the wrapper of a new file with a password
_STRICT_NAMESPACE = re.compile(rb'(?<=")http://purl\.oclc\.org/ooxml/(\w+)/')
_MAIN_PART_TYPE = re.compile(
    rb"application/vnd\.(?:ms-|openxmlformats-officedocument\.)(word|p)[\w.]+\.main\+xml"
)
_PLAIN_TYPES = {b"word": b"wordprocessingml.document", b"p": b"presentationml.presentation"}


def open_archive(body: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(body))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise UnreadableError(f"the file unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
    return archive


def plain_package(body: bytes, extension: str) -> io.BytesIO:
    """A Word or PowerPoint file in the one dialect that their libraries read.

    Strict Open XML differs in its namespaces, and templates, shows and files with macros differ in
    the type of their main part. Pictures and other media are left empty.
    """
    if body.startswith(OLD_OFFICE_FILE):
        raise UnreadableError(
            "the file is protected by a password, or in Office's old format; "
            f"save it as {extension} without one"
        )
    package = io.BytesIO()
    with open_archive(body) as archive, zipfile.ZipFile(package, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name) if name.lower().endswith((".xml", ".rels")) else b""
            if name == "[Content_Types].xml":
                part = _MAIN_PART_TYPE.sub(_plain_type, part)
            part = _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
            copy.writestr(name, part)
    return package


def _plain_type(found: re.Match[bytes]) -> bytes:
    return b"application/vnd.openxmlformats-officedocument.%b.main+xml" % _PLAIN_TYPES[found[1]]


def package_head(body: bytes) -> str:
    """The start of an HTML page, with the properties of a Word, Excel or PowerPoint file."""
    from lxml import etree

    try:
        root = parse_xml(open_archive(body).read("docProps/core.xml"))
    except (KeyError, zipfile.BadZipFile, etree.XMLSyntaxError):
        return html_head()
    return html_head(
        title=authored_title(root.findtext("{*}title", "")),
        description=root.findtext("{*}subject", ""),
        language=root.findtext("{*}language", ""),
        date=root.findtext("{*}modified") or root.findtext("{*}created", ""),
    )


def parse_xml(xml: bytes) -> Element:
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    return etree.fromstring(xml, parser)
