from datetime import UTC, datetime

import pytest

from ranker import Searcher, derive_arrays
from tests.support.corpus import index_of


def html(title, body, language="en", head=""):
    return f'<html lang="{language}"><title>{title}</title>{head}<body>{body}</body></html>'


def dated(day):
    moment = datetime.fromisoformat(day).replace(tzinfo=UTC).isoformat()
    return f'<meta property="article:published_time" content="{moment}">'


PAGES = {
    "https://example.org/sea/harbour": html(
        "Harbour lights",
        "<p>The old boat drifts into the quiet harbour.</p><h2>Mooring fees</h2>"
        '<p>Pay at the point of sale. See <a href="/sea/repair">dockyard</a>.</p>',
        head=dated("2023-03-10") + '<meta name="description" content="Lanterns along the pier">',
    ),
    "https://example.org/sea/repair": html(
        "Boat repair",
        "<p>Paint the boats before the winter storm. The point of this sale is stock.</p>",
        head=dated("2024-05-31"),
    ),
    "https://example.org/seaside/garden": html(
        "Garden notes", "<p>Plant apple trees near the old wall in New York. Send an email.</p>"
    ),
    "https://example.org/code/gcc": html(
        "Compiler",
        "<p>Run gcc -Wall or git commit --amend. Fill a std::vector in C++, call "
        "os.path.abspath(path) with *args, read a[0] and e-mail the SnapshotWriter log.</p>",
    ),
    "https://example.org/code/sql": html(
        "Tables",
        "<p>CREATE TABLE IF NOT EXISTS makes a table. A column IS NOT NULL. Use ->> for JSON. "
        'ERROR: relation "users" does not exist.</p>',
    ),
    "https://docs.example.net:8443/hafen": html(
        "Hafen", "<p>Die Häuser am Hafen und die Brücke.</p>", "de", dated("2024-06-01")
    ),
    "https://docs.example.net:8443/cable": html(
        "Montagne", "<p>Notre téléphérique ouvre en été. Les portes créées hier.</p>", "fr"
    ),
    "https://docs.example.net:8443/library": html("开门", "<p>我们的图书馆每天开门。</p>", "zh"),
    "https://docs.example.net:8443/hotel": html("旅馆", "<p>地图书包都在旅馆里。</p>", "zh"),
}


@pytest.fixture(scope="package")
def index(tmp_path_factory):
    return index_of(tmp_path_factory.mktemp("query"), PAGES, derive=derive_arrays)


@pytest.fixture(scope="package")
def searcher(index):
    return Searcher(index)


@pytest.fixture(scope="package")
def found(searcher):
    """The last part of each matching page's address, in alphabetical order, as one string."""

    def search(query, model="vsm", **options):
        hits = searcher.search(query, model, limit=100, **options).hits
        return " ".join(sorted(hit.id.rpartition("/")[2] for hit in hits))

    return search
