"""A data folder of every released format still opens, answers, and can be built on."""

import math
import tarfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from linkvane import Engine
from linkvane.hosting import backend_of
from tests.released.freeze import TODAYS_ARCHIVE
from tests.support.commands import write_collection
from tests.support.serving import AS_OWNER, TOKEN
from web.app import create_app
from web.records.database import Database
from web.records.judgements import all_grades
from web.settings import Secrets, WebSettings
from web.site import Site

ANSWERS = {
    "brews": ["/tea.html"],
    "steep_leaves": ["/tea.html"],
    "cafe": ["/tea.html"],
    "haus": ["/de.html"],
    '"the beans"': ["/coffee.html"],
    "water -title:tea": ["/coffee.html"],
    "infusion": ["/", "/tea.html"],
}


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.tar.gz")), ids=lambda path: path.name)
def engine(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with tarfile.open(request.param) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    return Engine("data")


def assert_answers(engine):
    for query, paths in ANSWERS.items():
        assert sorted(urlsplit(hit.id).path for hit in engine.search(query).hits) == paths, query
    hit = engine.search("steep").hits[0]
    assert (hit.title, urlsplit(hit.url).fragment) == ("Tea", "brewing")
    assert "water from the café" in hit.snippet
    assert engine.search("woman", "plain").hits[0].score == pytest.approx(1 / math.sqrt(7))
    inlinks = {urlsplit(page.id).path: page.inlinks for page in engine.links().pages}
    assert (inlinks["/tea.html"], inlinks["/"]) == (2, 0)


def test_todays_format_is_frozen():
    assert TODAYS_ARCHIVE.exists(), "run `make freeze`"


def test_the_index_answers(engine):
    assert engine.check() == []
    assert_answers(engine)


def test_the_store_keeps_its_pages_history_and_judgements(engine):
    home, *_, tea, note = (page.id for page in engine.pages())
    assert (tea, note) == (f"{home}tea.html", "note")
    assert engine.why(f"{home}old.html").id == tea
    assert [link.url for link in engine.links().broken] == [f"{home}gone.html"]
    database = Database(engine.store_location)
    assert all_grades(database) == {"water": {tea: 2}}
    database.close()


def test_it_takes_more_pages_and_is_indexed_again_with_its_options(engine):
    engine.import_paths(write_collection(Path("more"), {"soup": "Simmer the onions."}))
    assert engine.reindex().pages == 6
    assert_answers(engine)


def test_the_store_takes_steering_and_clicks_and_stays_whole(engine, tmp_path):
    pages = engine.pages()
    home, *_, tea, _ = (page.id for page in pages)
    site = Site(backend_of(engine), WebSettings(log_queries=True), Secrets(TOKEN), tmp_path)
    client = create_app(site).test_client()
    steering = {
        "pins": [{"q": "chai", "id": tea}],
        "synonyms": [{"words": ["java", "beans"]}],
        "hidden": [{"prefix": f"{home}de"}],
    }
    client.post("/api/owner/steering", json=steering, headers=AS_OWNER)
    client.get("/api/search?q=chai")
    client.post("/api/click", json={"q": "chai", "id": tea})
    assert site.query_log.frequent()[0].clicks == 1
    assert all_grades(site.database) == {"water": {tea: 2}}
    site.close()

    again = Engine("data")
    found = [[hit.id for hit in again.search(query).hits] for query in ("chai", "java", "haus")]
    assert found == [[tea], [f"{home}coffee.html"], []]
    assert (again.pages(), again.check()) == (pages, [])
