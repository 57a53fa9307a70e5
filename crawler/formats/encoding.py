"""Chooses a page's character encoding as a browser does.

The order is the HTML Standard's: byte-order mark, HTTP header, meta tag, then detection.
"""

import codecs
import re
from collections.abc import Sequence

import webencodings

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHARSET = re.compile(r"""charset\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s;"'][^\s;]*))""", re.IGNORECASE)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.:-]+)""")
_RAW_TEXT_TAG = re.compile(rb"<(?:script|style|title)", re.IGNORECASE)
_PRESCAN_BYTES = 1024
_META_SEARCH_BYTES = 65536
# The encodings that pages are found in. Rarer ones would only win by chance on short texts.
_DETECTABLE = (
    *(f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1258), 874, 932, 949)),
    *("iso8859-2", "iso8859-5", "iso8859-7", "koi8-r", "koi8-u", "cp866"),
    *("euc-jp", "gb18030", "big5"),
)
# A short page has too few letters to judge by, but its language leaves few encodings.
_USUAL_ENCODINGS = {
    language: encodings.split()
    for languages, encodings in {
        "ca da de es eu fi fr ga gl is it nb nl nn no pt sv": "cp1252",
        "bs cs hr hu pl ro sk sl": "cp1250 iso8859-2",
        "be bg mk ru uk": "cp1251 koi8-r koi8-u cp866 iso8859-5",
        "et lt lv": "cp1257",
        "el": "cp1253 iso8859-7",
        "tr": "cp1254",
        "he": "cp1255",
        "ar fa ur": "cp1256",
        "th": "cp874",
        "vi": "cp1258",
        "ja": "cp932 euc-jp",
        "ko": "cp949",
        "zh": "gb18030 big5",
    }.items()
    for language in languages.split()
}
_PAGE_LANGUAGE = re.compile(rb"""<html[^>]{0,500}?lang=["']?([a-z]{2})\b""", re.IGNORECASE)
_MIN_CONFIDENCE = 0.8  # as a share of the best guess's
# Python's codecs of these names lack characters that browsers read.
_WIDER_CODECS = {"gbk": "gb18030", "euc-jp": "euc_jis_2004", "iso-2022-jp": "iso2022_jp_ext"}
_WORDS_BEYOND_ASCII = re.compile(rb"[^<>\x80-\xff]{0,40}[\x80-\xff][^<>]{0,400}")
_DETECTION_BYTES = 20_000
_INVALID_BYTES = re.compile("[\udc80-\udcff]+")
_AS_CP1252 = dict(enumerate(bytes(range(0x80, 0x100)).decode("cp1252", "replace"), 0xDC80))


def decode_html(body: bytes, content_type: str = "") -> str:
    if body.isascii() and b"\0" not in body and b"\x1b" not in body:
        return body.decode("ascii")  # the same in every encoding that a page could name
    return _decoded(body, html_encoding(body, content_type))


def decode_text(body: bytes, content_type: str = "") -> str:
    """Decode a format that cannot declare its own encoding. Every line end becomes a newline."""
    encoding = _bom_encoding(body) or _header_encoding(content_type) or _detected_encoding(body)
    return _decoded(body, encoding).replace("\r\n", "\n").replace("\r", "\n")


def html_encoding(body: bytes, content_type: str = "") -> str:
    """The name of the Python codec that reads the page."""
    return (
        _bom_encoding(body)
        or _header_encoding(content_type)
        or _meta_encoding(body)
        or _xml_encoding(body)
        or _detected_encoding(body)
    )


def _decoded(body: bytes, encoding: str) -> str:
    """An invalid byte in UTF-8 is nearly always a letter that was pasted in as Windows-1252."""
    try:
        return body.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            return body.decode(encoding, "replace")
    # An incremental decoder keeps back a character that the end of the body cuts off.
    text = codecs.getincrementaldecoder(encoding)("surrogateescape").decode(body)
    return _INVALID_BYTES.sub(lambda invalid: invalid[0].translate(_AS_CP1252), text)


def _codec(label: str) -> str | None:
    """The codec for a label of the Encoding Standard, where `latin1` means windows-1252."""
    encoding = webencodings.lookup(label) if label.isascii() else None
    if encoding is None or encoding.name == "replacement":
        return None
    if encoding.name == "x-user-defined":
        return "cp1252"
    return _WIDER_CODECS.get(encoding.name, encoding.codec_info.name)


def _bom_encoding(body: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if body.startswith(mark)), None)


def _header_encoding(content_type: str) -> str | None:
    found = _CHARSET.search(content_type)
    return _codec(found[1] or found[2] or found[3] or "") if found else None


def _meta_encoding(body: bytes) -> str | None:
    from selectolax.lexbor import LexborHTMLParser

    # A browser's prescan, unlike its parser, also sees tags inside scripts and styles.
    prescan = _RAW_TEXT_TAG.sub(b"<span", body[:_PRESCAN_BYTES])
    for start in (prescan, body[:_META_SEARCH_BYTES]):
        if b"charset" not in start.lower():
            continue
        for meta in LexborHTMLParser(start.decode("latin-1")).css("meta"):
            if encoding := _declared_encoding(meta.attributes):
                return "utf-8" if encoding.startswith("utf-16") else encoding
    return None


def _declared_encoding(meta: dict[str, str | None]) -> str | None:
    if encoding := _codec(meta.get("charset") or ""):
        return encoding
    is_pragma = (meta.get("http-equiv") or "").lower() == "content-type"
    return _header_encoding(meta.get("content") or "") if is_pragma else None


def _xml_encoding(body: bytes) -> str | None:
    found = _XML_DECLARATION.match(body)
    encoding = _codec(found[1].decode()) if found else None
    return "utf-8" if encoding and encoding.startswith("utf-16") else encoding


def _detected_encoding(body: bytes) -> str:
    if encoding := _utf16_without_bom(body):
        return encoding
    if body.isascii():
        return "iso2022_jp_ext" if b"\x1b$B" in body else "cp1252"
    if _is_mostly_utf8(body):
        return "utf-8"
    declared = _PAGE_LANGUAGE.search(body, 0, _PRESCAN_BYTES)
    usual = _USUAL_ENCODINGS.get(declared[1].decode().lower()) if declared else None
    if usual and len(usual) == 1:
        return usual[0]
    sample = b" ".join(_WORDS_BEYOND_ASCII.findall(body, 0, 2_000_000))[:_DETECTION_BYTES]
    return _likeliest(sample, usual or _DETECTABLE)


def _likeliest(sample: bytes, encodings: Sequence[str]) -> str:
    """Windows-1252 is by far the commonest, so another must fit clearly better to be chosen."""
    import chardet

    guesses = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=encodings, no_match_encoding=encodings[0]
    )
    enough = _MIN_CONFIDENCE * guesses[0]["confidence"]
    names = [
        guess["encoding"] or encodings[0] for guess in guesses if guess["confidence"] >= enough
    ]
    likely = [_codec(name) or name for name in names]
    return "cp1252" if "cp1252" in likely else likely[0]


def _utf16_without_bom(body: bytes) -> str | None:
    """Recognise UTF-16 with no byte-order mark by the zero that goes with each ASCII character."""
    start = body[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 20 <= len(start) or min(even, odd) * 10 > max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_mostly_utf8(body: bytes) -> bool:
    """Whether the bytes are UTF-8, allowing for a cut-off end or a few invalid bytes."""
    text = body.decode("utf-8", "replace")
    faults = text.removesuffix("\ufffd").count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore")) - text.count("\ufffd")
    return beyond_ascii >= max(1, 4 * faults) or "\ufffd".encode() in body
