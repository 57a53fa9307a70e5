import json
import shutil

import pytest

from linkvane import Engine
from linkvane.hosting import backend_of
from tests.support.serving import TOKEN, files_served
from tests.web.garden import HOSTILE, garden, write_site
from web.app import create_app
from web.settings import Secrets, WebSettings
from web.site import Site


@pytest.fixture(scope="session")
def garden_url(tmp_path_factory):
    with files_served(write_site(tmp_path_factory.mktemp("garden"), garden())) as url:
        yield url


@pytest.fixture(scope="session")
def garden_data(tmp_path_factory, garden_url):
    """The crawled garden, and two imported records. Tests that write take a copy."""
    folder = tmp_path_factory.mktemp("indexed")
    records = [
        {"id": "note", "title": "Slugs", "text": "Slugs like water."},
        {"id": HOSTILE, "url": "javascript:alert(3)", "title": "Nettle", "text": "Bindweed, too."},
    ]
    (folder / "notes.jsonl").write_text("\n".join(map(json.dumps, records)))
    engine = Engine(folder / "data")
    engine.crawl(garden_url)
    engine.import_paths(folder / "notes.jsonl")
    engine.index()
    return engine.data


@pytest.fixture
def data(garden_data, tmp_path):
    return shutil.copytree(garden_data, tmp_path / "data")


@pytest.fixture
def make_client(data, tmp_path_factory):
    """Makes a test client of a site with these settings. `client.site` is that site."""
    sites = []

    def make(folder=data, *, store=None, password="", **settings):
        chosen = WebSettings(**settings)
        backend = backend_of(Engine(folder, store=store), read_only=chosen.read_only)
        site = Site(backend, chosen, Secrets(TOKEN, password), tmp_path_factory.mktemp("scratch"))
        sites.append(site)
        client = create_app(site).test_client()
        client.site = site
        return client

    yield make
    for site in sites:
        site.close()


@pytest.fixture
def client(make_client):
    return make_client()
