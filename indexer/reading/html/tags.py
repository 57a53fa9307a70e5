"""How each HTML element is rendered, by the parser's numbers for them."""

from selectolax.lexbor import LexborHTMLParser

from indexer.document import Field

_BLANK_PAGE = LexborHTMLParser("")


def tag_id(name: str) -> int:
    return _BLANK_PAGE.create_node(name).tag_id


def tag_ids(names: str) -> frozenset[int]:
    return frozenset(map(tag_id, names.split()))


TEXT, *_OTHERS = (
    node.tag_id for node in LexborHTMLParser("<p>text<!-- --><?php ?>").css("p")[0].iter(True)
)
NOT_ELEMENTS = frozenset(_OTHERS)

INLINE = tag_ids(
    "abbr acronym bdi bdo big cite code data del font ins kbd nobr q rb ruby s samp slot small "
    "span strike sub tt u var wbr"
)
BLOCK = tag_ids(
    "address article aside blockquote body br caption center dd details dialog dir div dl "
    "fieldset figcaption figure footer form frameset head header hgroup html legend li listing "
    "main marquee menu nav ol optgroup option p plaintext pre search section select summary table "
    "tbody td textarea tfoot th thead tr ul xmp"
)
EMPHASIS = tag_ids("b dfn em i mark strong")
HEADING_FIELDS = {
    tag_id(f"h{level}"): Field(min(level, Field.HEADING3)) for level in (1, 2, 3, 4, 5, 6)
}
SECTIONING = tag_ids("article section")
MARKERS = tag_ids("a div p span")  # when empty, they name the place that follows
WHOLE_PAGE = tag_ids("body html")
# What these hold is code, or a fallback that no current browser shows.
UNRENDERED = tag_ids("audio canvas datalist link meter noembed progress rp style template video")
METADATA = tag_ids("base meta script title")
EMBEDDED_PAGE = tag_ids("area frame iframe")
