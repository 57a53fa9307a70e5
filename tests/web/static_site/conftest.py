from contextlib import closing

import pytest

from linkvane import Engine
from ranker import Steering
from tests.support.browser import chromium, tab
from tests.support.serving import files_served
from web.records.database import Database
from web.records.steering import change_steering

FILLER = " ".join(f"Boats of class {n} pass the outer buoy at slack water." for n in range(700))
HOSTILE = "<img src=x onerror=alert(1)>"


def html(title, body, lang="en", head=""):
    return f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><title>{title}</title>{head}<main>{body}</main>'  # noqa: E501


PAGES = {
    "index.html": html(
        "Harbour guide",
        '<p>Read about the <a href="guide/lighthouse.html">lighthouse</a>, the '
        '<a href="guide/parking.html">car park</a> and the <a href="api.html">API</a>.</p>',
    ),
    "guide/lighthouse.html": html(
        "The lighthouse",
        "<h1>The lighthouse</h1><p>The lighthouse keeper paints the tower in a bright colour.</p>"
        f'<h2 id="traffic">Traffic</h2><p>{FILLER}</p><p>A walrus was seen here in May.</p>'
        '<h2 id="lamp">Cleaning the lamp</h2><p>The lamp is cleaned with 750 ml of spirit.</p>',
        head='<meta property="article:modified_time" content="2024-05-31T00:00:00Z">',
    ),
    "guide/parking.html": html(
        "Car park", "<p>The car park is beside the slipway. A keeper lends you a wheelbarrow.</p>"
    ),
    "guide/waste.html": html("Waste", "<p>Put rubbish in the dustbin by the park, not a car.</p>"),
    "api.html": html(
        "Tide API",
        '<dl><dt id="tides.dump">tides.dump(table, sort_keys)</dt><dd>Writes the table.</dd>'
        '<dt id="tides.table">tides.table(year, port, height, units)</dt><dd>Makes one.</dd></dl>'
        "<p>Part KX 410 B has the option --dry-run. 🌊 Surges are left out.</p>",
    ),
    "de/hafen.html": html("Häfen", "<p>Die Fahrradwerkstatt öffnet für Bücher.</p>", "de"),
    "zh/library.html": html("图书馆", "<p>港口的图书馆，每天开放。</p>", "zh"),
    "hostile.html": html(
        "Nettle &lt;img src=x onerror=alert(1)&gt;", "<p>Nettles sting à la wasp.</p>"
    ),
    "staff/rota.html": html(
        "Rota", '<p>The keeper zanzibar is away. See <a href="../api.html">quokka</a>.</p>'
    ),
}


def write_pages(folder):
    for name, text in PAGES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    with tab(browser) as opened:
        yield opened


@pytest.fixture(scope="package")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("host")


@pytest.fixture(scope="package")
def host(root):
    policy = "<meta http-equiv=Content-Security-Policy content=\"default-src 'self'\">"
    (root / "blank.html").write_text(f"<!doctype html>{policy}<title>Blank</title>")
    with files_served(root) as url:
        yield url


@pytest.fixture(scope="package")
def engine(root, host, tmp_path_factory):
    """The harbour site, steered, and exported to /a b/search/."""
    data = tmp_path_factory.mktemp("data")
    steering = {
        "pins": [{"q": "moorings", "id": f"{host}site/guide/waste.html"}],
        "synonyms": [{"words": ["trash can", "dustbin"]}],
        "hidden": [{"prefix": f"{host}site/staff/"}],
    }
    made = Engine(data)
    made.import_paths(write_pages(root / "site"), base_url=f"{host}site/")
    made.index()
    with closing(Database(made.store_location)) as database:
        change_steering(database, lambda _: Steering.from_json(steering))
    made.export(root / "a b" / "search", "site")
    return made


@pytest.fixture(scope="package")
def search(browser, host, engine):
    with tab(browser) as opened:
        opened.goto(f"{host}blank.html")

        def ask(text, folder="a b/search", **options):
            script = "async ([url, ...given]) => (await import(url)).search(...given)"
            return opened.evaluate(script, [f"{host}{folder}/linkvane.js", text, options])

        yield ask
