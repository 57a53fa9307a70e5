"""The tables of the store."""

from enum import IntEnum
from typing import Any

import sqlalchemy as sql
from sqlalchemy import Column, Table, Text
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

FORMAT_VERSION = 2
"""Format 2 added the table `samples`, and the indexes of addresses."""

TABLES = sql.MetaData()

# In SQLite only a key of type INTEGER numbers itself, and that one has 64 bits.
_Serial = sql.BigInteger().with_variant(sql.Integer(), "sqlite")


INDEXED_CHARACTERS = 500


class Bytewise(FunctionElement[str]):
    """A text that sorts as in Python, whatever the database's locale."""

    type = Text()
    inherit_cache = True


@compiles(Bytewise)
def _compile_bytewise(text: Bytewise, compiler: SQLCompiler, **options: Any) -> str:
    collation = '"C"' if compiler.dialect.name == "postgresql" else "BINARY"
    return f"({compiler.process(text.clauses, **options)} COLLATE {collation})"


def head(address: sql.ColumnElement[str]) -> Bytewise:
    """As much of an address as an index holds, since PostgreSQL limits the size of an entry."""
    first, last = (sql.literal_column(str(n), sql.Integer) for n in (1, INDEXED_CHARACTERS))
    return Bytewise(sql.func.substr(address, first, last))


class State(IntEnum):
    """Where a URL stands in its crawl."""

    QUEUED = 0
    LEASED = 1
    STORED = 2
    UNCHANGED = 3
    SKIPPED = 4
    FAILED = 5  # for good, as with 404: an earlier copy is removed
    UNAVAILABLE = 6  # for now, as with 503: an earlier copy is kept
    USED = 7  # a sitemap, which is read but is not a page


class Role(IntEnum):
    START = 0  # the URL whose response decides the scope
    PAGE = 1
    SITEMAP = 2
    GUESSED_SITEMAP = 3  # nobody said that it exists, so its absence is no failure


class Worth(IntEnum):
    """What a sample shows of the addresses of its shape."""

    UNCOMPARED = 0  # the first sample, which is no page, while there is no second
    NO_PAGE = 1  # noindex, a redirect or a refusal
    COPY = 2  # or a form: it says nothing that the linking page and other samples do not
    UNKNOWN = 3  # the first sample, which is a page, while there is no second
    USEFUL = 4


FORMAT = Table("linkvane_format", TABLES, Column("version", sql.Integer, primary_key=True))

SOURCES = Table(
    "sources",
    TABLES,
    Column("number", _Serial, primary_key=True),
    Column("asked", Text, nullable=False, unique=True),  # `name` before any redirect
    Column("name", Text, nullable=False),  # a crawl's scope, or an import's path
    Column("imported", sql.Boolean, nullable=False),
    Column("start_urls", sql.JSON, nullable=False, default=[]),  # all that have ever worked
    Column("given_urls", sql.JSON, nullable=False, default=[]),  # to the latest crawl
    Column("settings", sql.JSON, nullable=False, default={}),
    Column("used_login", sql.Boolean, nullable=False, default=False),
    Column("started", sql.Double, nullable=False),
    Column("finished", sql.Double),  # null while a crawl is under way or cut off
    Column("pages_found", sql.BigInteger, nullable=False, default=0),
    Column("public", sql.Boolean),  # whether the crawl began on a public address
    Column("missing_page", sql.JSON),  # what the site shows, with status 200, for no page
    Column("report", sql.JSON),
    Column("failure", Text),
)

# A row is the last response of one address: a page, a page that may not be indexed, or a redirect.
PAGES = Table(
    "pages",
    TABLES,
    Column("source", sql.BigInteger, primary_key=True),
    Column("key", sql.LargeBinary, primary_key=True),  # ids can be longer than index entries
    # A new copy waits beside the old one until the crawl ends and the removal guard has seen it.
    Column("waiting", sql.Boolean, primary_key=True),
    Column("id", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("fetched", sql.Double, nullable=False),
    Column("digest", Text, nullable=False),
    Column("content", Text),  # a digest of the body alone; null unless there is a page to index
    Column("size", sql.BigInteger, nullable=False),
    Column("modified", sql.BigInteger),
    Column("imported", sql.Boolean, nullable=False),  # a record or file, and so never a duplicate
    Column("listed", sql.Boolean, nullable=False, default=False),  # in a sitemap
    Column("redirect", Text),
    Column("canonical", Text),  # as the page declares it
    Column("same_as", Text),  # the canonical or `/a/` form, once its text has been found to agree
    Column("compared", Text),  # the content with which that text was last compared
    Column("title", Text),
    Column("wording", Text),  # a digest of the words, for the removal guard
    # Digests of the text, which show pages that differ only in numbers or not at all.
    Column("gist", Text, key="fingerprint"),
    Column("link_count", sql.Integer, nullable=False),
    Column("treatment", Text),  # the settings under which the row was made
    Column("media_type", Text, nullable=False),
    Column("headers", sql.JSON, nullable=False),
    Column("validators", sql.JSON, nullable=False),  # the headers of a conditional request
    Column("links", sql.LargeBinary),
    Column("body", sql.LargeBinary),
    sql.Index("pages_by_key", "key"),
    sql.Index("pages_by_content", "source", "content"),
)

HAS_OWN_URL = PAGES.c.url != PAGES.c.id

sql.Index("pages_by_id", head(PAGES.c.id))
for _name, _rows in (
    ("url", HAS_OWN_URL),
    ("redirect", PAGES.c.redirect.is_not(None)),
    ("same_as", PAGES.c.same_as.is_not(None)),
):
    sql.Index(f"pages_by_{_name}", head(PAGES.c[_name]), sqlite_where=_rows, postgresql_where=_rows)

# Every URL that a source's latest crawl has met: its queue, and afterwards its record.
URLS = Table(
    "urls",
    TABLES,
    Column("number", _Serial, primary_key=True),
    Column("source", sql.BigInteger, nullable=False),
    Column("key", sql.LargeBinary, nullable=False),
    Column("url", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("role", sql.SmallInteger, nullable=False),
    Column("state", sql.SmallInteger, nullable=False),
    Column("depth", sql.Integer, nullable=False),
    Column("hops", sql.Integer, nullable=False),  # redirects or sitemap indexes in a row
    Column("referrer", Text),
    Column("referrer_content", Text),  # digests by which a page that repeats it is known
    Column("modified", sql.BigInteger),
    Column("listed", sql.Boolean, nullable=False),
    Column("attempts", sql.Integer, nullable=False, server_default="0"),
    Column("due", sql.Double, nullable=False, server_default="0"),  # a retry, or a lease's end
    Column("worker", Text),
    Column("reason", Text),
    Column("detail", Text),
    sql.UniqueConstraint("source", "key"),
    sql.Index("urls_in_turn", "state", "origin", "depth", "number"),
)

HOSTS = Table(
    "hosts",
    TABLES,
    Column("origin", Text, primary_key=True),
    Column("slots", sql.Integer, nullable=False, server_default="1"),
    Column("delay", sql.Double, nullable=False, server_default="0"),
    Column("ready", sql.Double, nullable=False, server_default="0"),
    Column("failures", sql.Integer, nullable=False, server_default="0"),  # in a row
)

WORKERS = Table(
    "workers",
    TABLES,
    Column("name", Text, primary_key=True),
    Column("source", sql.BigInteger, primary_key=True),
    Column("due", sql.Double, nullable=False),  # when it counts as dead, unless it renews this
)

ROBOTS = Table(
    "robots",
    TABLES,
    Column("source", sql.BigInteger, primary_key=True),
    Column("origin", Text, primary_key=True),
    Column("fetched", sql.Double, nullable=False),
    Column("body", sql.LargeBinary, nullable=False),
)

# The fetched addresses from which a crawl that is under way learns what not to fetch.
SAMPLES = Table(
    "samples",
    TABLES,
    Column("source", sql.BigInteger, primary_key=True),
    Column("key", sql.LargeBinary, primary_key=True),
    Column("url", Text, nullable=False),
    Column("referrer", Text, nullable=False),
    Column("shape", Text, nullable=False),
    Column("is_first", sql.Boolean, nullable=False),  # the one with which the others are compared
    Column("worth", sql.SmallInteger, nullable=False),
    Column("leads_to", sql.JSON, nullable=False),  # the shapes of the links first met there
    sql.Index("samples_by_shape", "source", "shape"),
)
