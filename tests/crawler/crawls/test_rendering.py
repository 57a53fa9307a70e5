import json
import shutil

import pytest

from crawler import LinkvaneError
from tests.support.sites import Reply, page, redirect, text

PROSE = " and so on" * 10
APP = """
fetch("/api" + location.pathname, {method: "POST", body: "q"}).then(r => r.json()).then(data => {
    setTimeout(() => { document.getElementById("app").innerHTML = data.html }, 150)
})"""


def shell(script="/app.js"):
    return f'<title>App</title><div id="app">Loading</div><script src="{script}"></script>'


def api(html):
    return Reply(json.dumps({"html": html + PROSE}), type="application/json")


@pytest.fixture
def _chromium():
    pytest.importorskip("scrapy_playwright", reason="needs the extra 'render'")
    if not any(map(shutil.which, ("chromium", "chromium-browser", "chrome"))):
        pytest.skip("Chromium is not on PATH")


def test_a_crawl_of_empty_shells_suggests_rendering(serve, data):
    report = data.crawl(serve({"*": shell()}).url)
    assert report.stored == 1
    assert "--render" in report.notices[0]


@pytest.mark.usefixtures("_chromium")
def test_rendering_reads_what_scripts_build_under_the_rules_of_the_crawl(serve, data, monkeypatch):
    monkeypatch.setenv("LINKVANE_HEADER", "X-Key: secret")
    other = serve({"/app.js": Reply(APP, type="text/javascript")})
    links = "".join(
        f'<a href="/{name}">{name}</a>' for name in ("second", "moves", "nosy", "plain")
    )
    nosy = f"""<script>fetch("/private"); new WebSocket("ws{other.origin[4:]}/socket");
        new Image().src = "/pixel"; window.open("{other.origin}/popup"); alert(1)</script>"""
    site = serve(
        {
            "/robots.txt": text("User-agent: *\nDisallow: /private"),
            "/": shell(),
            "/second": Reply(shell(), type="text/html; charset=latin1"),
            "/app.js": redirect(f"{other.origin}/app.js"),
            "/api/": api(f"Built by a script {links}"),
            "/api/second": api("Zweite Seite, größer, 日本語"),
            "/moves": '<script>location.replace("/target")</script>',
            "/target": page("Target"),
            "/nosy": page("Nosy", text=PROSE) + nosy,
            "/plain": page("Plain"),
        }
    )
    report = data.crawl(site.url, render=True)

    assert data.paths(site) == {"/", "/second", "/target", "/nosy", "/plain"}
    assert (report.failed, report.notices) == ({}, [])
    assert "Zweite Seite, größer, 日本語" in data.body(f"{site.url}second")
    assert data.ask("aliases") == {f"{site.url}moves": f"{site.url}target"}
    assert site.paths.count("/") == site.paths.count("/app.js") == 1
    assert not {"/private", "/pixel"} & set(site.paths)
    assert all(asked.headers["X-Key"] == "secret" for asked in site.requests)
    assert [(asked.path, asked.headers["X-Key"]) for asked in other.requests] == [("/app.js", None)]


def impatient():
    from crawler.fetch import rendering
    from crawler.policies import retries

    rendering.MAX_RENDERING_SECONDS, retries.ATTEMPTS = 0, 1


@pytest.mark.usefixtures("_chromium")
def test_a_script_that_never_ends_costs_only_its_page(serve, data):
    site = serve({"/": page("Start", "/busy"), "/busy": "<script>while (true) {}</script>"})
    report = data.crawl(site.url, render=True, timeout=3, prepare=impatient)
    assert (report.stored, report.failed) == (1, {"rendering failed": 1})


@pytest.mark.usefixtures("_chromium")
@pytest.mark.parametrize(
    ("program", "message"), [("/no/such/browser", "Install one"), ("false", "does not start")]
)
def test_a_missing_or_broken_browser_is_explained(serve, data, monkeypatch, program, message):
    monkeypatch.setenv("LINKVANE_CHROMIUM", program)
    with pytest.raises(LinkvaneError, match=message):
        data.crawl(serve({"/": shell()}).url, render=True)


@pytest.mark.usefixtures("_chromium")
def test_shadow_trees_and_routes_are_read(serve, data):
    app = f"""<title>Docs</title><a href="#/">Home</a><a href="#/guide/deploy">Deploy</a>
        <x-box><b>slotted</b></x-box><main></main><p>{PROSE}<script>
        document.querySelector("x-box").attachShadow({{mode: "closed"}}).innerHTML =
            "<p>before <slot></slot> after</p><a href='#!/inner'>Inner</a>"
        document.querySelector("main").innerHTML = `<h2 id=top>View ${{location.hash.slice(1)}}</h2>
            <a href="#/guide/deploy?id=top">Top</a>`</script>"""
    site = serve({"/": app})
    data.crawl(site.url, render=True)
    assert data.paths(site) == {"/", "/#/guide/deploy", "/#!/inner"}
    assert "before <slot><b>slotted</b></slot> after" in data.body(site.url)
    assert "View /guide/deploy<" in data.body(f"{site.url}#/guide/deploy")
    assert data.why(f"{site.url}#!/inner").id == f"{site.url}#!/inner"
