import gzip
import random
import re
import secrets

import brotli
import pytest

from tests.support.sites import Raw, Reply, page, redirect


def test_endless_spaces_end_and_the_real_pages_are_kept(serve, data):
    def endless(asked):
        path = asked.path
        if month := re.fullmatch(r"/calendar/(\d+)/(\d+)", path):
            now = int(month[1]) * 12 + int(month[2]) - 1
            near = (f"/calendar/{m // 12}/{m % 12 + 1}" for m in (now - 1, now + 1))
            return page(f"Events in {month[2]}/{month[1]}", *near, text="No events.")
        if number := re.fullmatch(r"/list\?page=(\d+)", path):
            return page("List", f"?page={int(number[1]) + 1}", text=f"Nothing on page {number[1]}")
        if number := re.fullmatch(r"/counter/(\d+)", path):
            return page(f"Counter {number[1]}", str(int(number[1]) + 1))
        if path.startswith("/grow?"):
            return page("Growing", f"{path}&more=1")
        if path.startswith("/deep/"):
            return page(f"Deep {len(path)}", "again/")
        return page("Mirror", "x/", "y/", "z/") if path.startswith("/mirror/") else None

    starts = ("/calendar/2024/5", "/list?page=1", "/counter/1", "/grow?a=1", "/deep/", "/mirror/")
    site = serve({"/": page("Start", *starts, "/real"), "/real": page("Real"), "*": endless})
    report = data.crawl(site.url, prepare=lower_the_limits)
    assert {"/real", *starts} <= data.paths(site)
    assert {"endless series", "repeating path"} <= set(report.skipped)
    assert len(site.paths) < 170
    assert "go on without end" in report.notices[0]


def test_a_page_that_is_served_at_any_depth_with_other_bytes_ends(serve, data):
    def shop(asked):
        echo = f'<meta property="og:url" content="{asked.path}">'
        return asked.path.startswith("/shop/") and page("Shop", "a/", "b/", "c/", "d/", head=echo)

    site = serve({"/": page("Start", "/shop/"), "*": shop})
    for _ in range(2):
        site.requests.clear()
        assert data.crawl(site.url).skipped == {"endless series": 64}
        assert len(site.paths) < 30


def test_folders_of_one_shape_with_something_to_say_are_no_trap(serve, data):
    topics = {"/": "Root", "/a/": "Trunk", "/a/a/": "Branch", "/a/a/a/": "Twig"}
    site = serve({path: page("Tree", "a/", text=topic) for path, topic in topics.items()})
    assert data.crawl(site.url).stored == 4


def test_two_series_that_lead_to_each_other_end(serve, data):
    def view(asked):
        if found := re.fullmatch(r"/(day|week)\?n=(\d+)", asked.path):
            other = "week" if found[1] == "day" else "day"
            return page(f"{found[1]} {found[2]}", f"/{other}?n={int(found[2]) + 1}")
        return None

    site = serve({"/": page("Start", "/day?n=0"), "*": view})
    data.crawl(site.url, prepare=lower_the_limits)
    assert len(site.paths) < 35


def test_a_fresh_token_in_every_link_ends_and_folds(serve, either):
    topics = {"/": "Start", "/a": "Apples", "/b": "Beans"}

    def with_tokens(asked):
        topic = topics.get(asked.path.partition("?")[0])
        links = (f'<a href="{path}?visit={secrets.token_hex(4)}">More</a>' for path in topics)
        return topic and page(topic) + "".join(links)

    site = serve({"*": with_tokens})
    assert either.crawl(site.url).stored == 3
    assert sorted(path.partition("?")[0] for path in either.paths(site)) == list(topics)
    assert "/" in either.paths(site)
    assert len(site.paths) < 150


def test_pages_with_one_text_that_each_lead_to_something_new_are_no_trap(serve, data):
    site = serve({f"/photo?id={n}": page("Photo", text=f"Number {n}") for n in range(12)})
    for n in range(12):
        links = f'<a href="/photo?id={n}"><img></a><a href="?page={n + 1}">Older</a>'
        site.pages[f"/?page={n}"] = page("Gallery") + links
    data.crawl(f"{site.url}?page=0")
    assert "/photo?id=11" in data.paths(site)


def lower_the_limits():
    from crawler.policies import traps

    traps.MAX_SIMILAR_PAGES, traps.MAX_DEPTH = 10, 80


def test_a_long_series_with_something_to_say_is_no_trap(serve, data):
    words = [a + b + "ish" for a in "bcdfgh" for b in "aeiou"]
    site = serve(
        {f"/?id={n}": page("Item", f"?id={n + 1}", text=word) for n, word in enumerate(words)}
    )
    assert data.crawl(f"{site.url}?id=0", prepare=lower_the_limits).stored == 30


@pytest.mark.parametrize(
    "missing",
    [
        lambda asked: page("Acme", "/", text=f"Wir haben {asked.path} leider nirgends."),
        lambda asked: (
            redirect("/oops") if asked.path != "/oops" else page("Oops", text="Error 404")
        ),
    ],
)
def test_soft_404s_are_not_stored(serve, data, missing):
    site = serve(
        {
            "/": page("Acme", "/real", "/nowhere.html", "/about-404"),
            "/real": page("Acme", "/", text="A real page with the same title."),
            "/about-404": page("404 Not Found", text="This status tells a client that. " * 10),
            "*": missing,
        }
    )
    assert data.crawl(site.url).failed == {"soft 404": 1}
    assert data.paths(site) == {"/", "/real", "/about-404"}


def test_a_site_that_answers_everything_with_its_start_page_keeps_it(serve, data):
    site = serve({"*": page("Home", "/a", "/b")})
    for _ in range(2):
        data.crawl(site.url)
        assert data.paths(site) == {"/"}


def test_each_way_to_misbehave_costs_one_page_and_has_its_reason(serve, data):
    head = b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n"
    huge = b"<p>" + b" " * 3_000_000
    bad = {
        "/loop": (redirect("/loop"), "redirect loop"),
        "/ping": (redirect("/pong"), "redirect loop"),
        "/pong": (redirect("/ping"), "redirect loop"),
        "/to-file": (redirect("file:///etc/passwd"), "bad redirect"),
        "/to-nothing": (Reply(status=302), "bad redirect"),
        "/silent": (Raw(stall=30), "timeout"),
        "/stalls": (Raw(head + b"Content-Length: 99\r\n\r\n<p>", stall=30), "timeout"),
        "/hangs-up": (Raw(), "connection failed"),
        "/short": (Raw(head + b"Content-Length: 99\r\n\r\n<p>"), "broken response"),
        "/not-gzip": (Reply("plain", headers={"Content-Encoding": "gzip"}), "broken response"),
        "/large": (Reply(huge), "too large"),
        "/large-unannounced": (Raw(head + b"\r\n" + huge), "too large"),
        "/gzip": (Reply(gzip.compress(huge), headers={"Content-Encoding": "gzip"}), "too large"),
        "/br": (
            Reply(brotli.compress(huge, quality=1), headers={"Content-Encoding": "br"}),
            "too large",
        ),
        "/damaged.pdf": (Reply(b"%PDF-1.4 no more", type="application/pdf"), "unreadable"),
        "/empty": (Reply(status=204), "HTTP 204"),
        "/picture": (Reply(huge, type="image/png"), "file type"),
        "/data": (Reply(huge, type="application/json"), "file type"),
        "/stream": (Raw(head.replace(b"text/html", b"x/y") + b"\r\n" + huge), "file type"),
        "/short-404": (Raw(b"HTTP/1.1 404 No\r\nContent-Length: 99\r\n\r\n<p>"), "HTTP 404"),
        "/secretly-gzip": (Reply(gzip.compress(huge)), "too large"),
    }
    odd = {
        "/zipped": Reply(gzip.compress(b"<p>Zipped"), headers={"Content-Encoding": "gzip"}),
        "/old-http": Raw(b"HTTP/1.0 200\nContent-type: text/html\n\n<p>Old"),
        "/long-header": Reply("<p>Long", headers={"Content-Security-Policy": "x" * 20_000}),
        "/odd-headers": Reply("<p>Odd", headers={"ETag": "\xff\xfe", "Content-Language": "\xe9"}),
        "/no-type": Reply("<!doctype html><p>Untyped", type=None),
        "/soup": Reply(b"<title>\0\xff</title><a href=\0><<<a href='/'" + b"<div>" * 20_000),
    }
    site = serve({path: reply for path, (reply, _) in bad.items()} | odd)
    site.pages["/"] = page("Start", *site.pages, "/on/1")
    site.pages["*"] = lambda asked: (
        asked.path[:4] == "/on/" and redirect(str(int(asked.path[4:]) + 1))
    )
    report = data.crawl(site.url, timeout=2, max_megabytes=1)

    assert {path: data.why(site.origin + path).reason for path in bad} == {
        path: reason for path, (_, reason) in bad.items()
    }
    assert data.paths(site) == {"/", *odd}
    assert report.failed["redirect loop"] == 4
    assert data.ask("check") == []


def test_faults_of_http_that_a_browser_forgives_lose_no_page(serve, data):
    def sloppy(headers, body):
        return Raw(b"HTTP/1.1 200 OK\r\n%bContent-Type: text/html\r\n\r\n%b" % (headers, body), 60)

    length, chunked = b"Content-Length: 4\r\n", b"Transfer-Encoding: chunked\r\n"
    pages = {
        "/a": sloppy(length + length, b"<p>a"),
        "/b": sloppy(length + chunked, b"4\r\n<p>b\r\n0\r\n\r\n"),
        "/c": sloppy(b"no colon\r\nA Name : 1\r\n" + length, b"<p>c"),
        "/d": sloppy(length, b"<p>d and more than was announced"),
        "/e": Reply(gzip.compress(b"<p>e"), headers={"Content-Encoding": "x-gzip"}),
    }
    site = serve(pages | {"/": page("Start", *pages, "/ssh"), "/ssh": Raw(b"SSH-2.0\r\n\r\n")})
    assert data.crawl(site.url).failed == {"broken response": 1}
    assert [data.body(site.origin + path) for path in pages] == [f"<p>{c}" for c in "abcde"]


def test_no_link_stops_the_crawl(serve, either):
    hosts = ["a" * 9000, "a." * 4500 + "x", secrets.token_hex(2000), "a" * 100, "[::1", "a..b"]
    links = [f"http://{host}/" for host in hosts]
    links += [f"/{secrets.token_hex(5000)}", "/%00", "/&#0;", "/[", "//", "/\\", "/?%"]
    feed = f'<link rel=alternate type="application/rss+xml" href="/{"f" * 9000}">'
    site = serve({"/": page("Start", *links, "/away", "/real", head=feed), "/real": page("Real")})
    site.pages["/away"] = redirect(links[0])
    site.pages["/robots.txt"] = Reply(f"Sitemap: {links[0]}", type="text/plain")
    either.crawl(site.url)
    assert either.paths(site) == {"/", "/real"}


def watch_growth_early():
    from crawler.policies import traps

    traps._UNWATCHED_PAGES, traps.MAX_HOLLOW_PAGES, traps.MAX_HOLLOW_LINKS = 0, 10, 20


def test_endless_new_paths_end_and_a_site_with_new_words_is_read_whole(serve, data):
    def maze(asked):
        names = ("".join(secrets.choice("ghjklmnpqr") for _ in range(9)) for _ in range(2))
        links = (f"/maze/{name}" for name in names)
        return asked.path[:6] == "/maze/" and page(asked.path, *links, text=secrets.token_hex(4))

    words = [a + b + c for a in "ghjk" for b in "aeiou" for c in "lmn"]
    real = {
        f"/{n}": page("Topic", *(f"/{m}" for m in (2 * n + 1, 2 * n + 2) if m < 60), text=word)
        for n, word in enumerate(words)
    }
    site = serve(real | {"/": page("Start", "/0", "/maze/in"), "*": maze})
    report = data.crawl(site.url, prepare=watch_growth_early)
    assert set(real) <= data.paths(site)
    assert "go on without end" in report.notices[0]


def test_a_catalogue_with_few_words_in_many_combinations_is_read_whole(serve, data):
    chance, words = random.Random(1), [f"part{n}" for n in range(300)]

    def product(n):
        children = (f"/{m}" for m in range(3 * n + 1, 3 * n + 4) if m < 120)
        return page("Product", *children, text=" ".join(chance.sample(words, 40)))

    products = {f"/{n}": product(n) for n in range(120)}
    site = serve(products | {"/": page("Start", "/0")})
    data.crawl(site.url, prepare=watch_growth_early)
    assert set(products) <= data.paths(site)
