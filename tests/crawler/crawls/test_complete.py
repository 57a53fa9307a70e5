import gzip

import pytest

from crawler import LinkvaneError
from tests.support.sites import Reply, in_turn, page, redirect, text, tree


def urlset(*paths, root="urlset", entry="url"):
    entries = "".join(f"<{entry}><loc>{path}</loc></{entry}>" for path in paths)
    return f'<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">{entries}</{root}>'


def pages(*paths):
    return {path: page(f"The page {number}") for number, path in enumerate(paths)}


def test_sitemaps_of_every_kind_lead_to_unlinked_pages_in_scope(serve, data):
    site = serve(pages(*(f"/docs/{name}" for name in "abcde"), "/outside"))
    other = serve({"/list.txt": text(f"{site.origin}/docs/c\n{{origin}}/foreign")})
    index = urlset(
        "{origin}/one.xml.gz", other.url + "list.txt", root="sitemapindex", entry="sitemap"
    )
    zipped = gzip.compress(urlset(f"{site.origin}/docs/a", f"{site.origin}/outside").encode())
    site.pages |= {
        "/robots.txt": text("Sitemap: /index.xml"),
        "/index.xml": Reply(index, type="text/xml"),
        "/one.xml.gz": Reply(zipped, type="application/gzip"),
        "/sitemap.xml": redirect("/real.xml"),
        "/real.xml": Reply(urlset("{origin}/docs/b"), type="text/html"),
        "/docs/sitemap.xml": Reply(urlset("{origin}/docs/e"), type="text/xml"),
        "/docs/": page("Docs", head='<link rel=alternate type="application/rss+xml" href="/feed">'),
        "/feed": Reply("<rss><channel><item><link>{origin}/docs/d</link></item></channel></rss>"),
    }
    for _ in range(2):
        report = data.crawl(f"{site.url}docs/")
        assert data.paths(site) == {"/docs/", *(f"/docs/{name}" for name in "abcde")}
        assert (report.skipped, report.failed) == ({"out of scope": 2}, {})
    assert "/outside" not in site.paths
    assert "/foreign" not in other.paths
    data.crawl(f"{site.url}docs/", sitemaps=False)
    assert data.paths(site) == {"/docs/"}


def test_an_address_that_was_tried_as_a_sitemap_can_still_be_a_page(serve, data):
    site = serve(tree(30) | {"/sitemap.xml": redirect("/p29.html")})
    assert data.crawl(site.url).stored == 30


def test_a_sitemap_can_be_the_start_url_and_gives_dates(serve, data):
    listed = "<urlset><url><loc>{origin}/a</loc><lastmod>2020-01-01</lastmod></url></urlset>"
    site = serve(pages("/a") | {"/map.xml": Reply(listed, type="application/xml")})
    assert data.crawl(f"{site.url}map.xml").stored == 1
    assert next(data.ask("pages", [f"{site.url}a"])).modified == 1577836800


def test_links_of_every_kind_are_followed(serve, data):
    found = [
        "/b/rel",
        "/map",
        "/inner",
        "/left",
        "/b/caf%C3%A9%20x",
        "/next",
        "/moved",
        "/by-header",
    ]
    body = """<a href=" rel\n">.</a><map><area href="/map"></map><iframe src="/inner"></iframe>
        <a href="café x">.</a><a href="\\frames">.</a><a href="/refresh">.</a>
        <a href="/header">.</a>
        <a href="mailto:a@b.test">.</a><a href="file:///etc/passwd">.</a><a href="http://[">.</a>
        <a href="/latin">.</a><a href="/notes.md">.</a><!-- <a href="/comment"> -->"""
    site = serve(pages(*found, "/caf%E9", "/from-markdown"))
    site.pages |= {
        "/": f"<head><!--{' ' * 5000}--><base href=/b/><link rel=next href=/next></head>{body}",
        "/frames": '<frameset><frame src="left"></frameset>',
        "/refresh": """<META HTTP-EQUIV=Refresh CONTENT="0;URL='moved'">""",
        "/header": Reply("Wait", headers={"Refresh": "2; url=/by-header"}),
        "/latin": redirect("/caf\xe9"),
        "/notes.md": text("# Notes\n\nSee [more](from-markdown)."),
    }
    report = data.crawl(site.url)
    assert data.paths(site) == {"/", "/frames", "/caf%E9", "/notes.md", "/from-markdown", *found}
    assert (report.skipped, report.failed) == ({"redirect": 3}, {})


@pytest.mark.parametrize(
    ("start", "answer", "scope"),
    [
        ("/", redirect("/docs/a"), "/"),
        ("/docs", redirect("/docs/", 301), "/docs/"),
        ("/old/", redirect("/docs/"), "/docs/"),
        ("/old/", '<meta http-equiv="refresh" content="0; url=/docs/a">', "/docs/"),
        ("/docs", page("No slash", "/docs/a", "/top"), "/docs/"),
        ("/about", page("A page, not a folder", "/docs/a"), "/"),
    ],
)
def test_the_scope_follows_the_start_url(serve, data, start, answer, scope):
    site = serve({"/docs/": page("Docs", "a", "/top"), "/docs/a": page("A", "./"), start: answer})
    site.pages |= pages("/top")
    first = data.crawl(site.origin + start)
    assert [source.name for source in data.ask("sources")] == [site.origin + scope]
    assert {"/docs/", "/docs/a"} <= data.paths(site)
    assert ("/top" in site.paths) == (scope == "/")
    again = data.crawl(site.origin + start)
    assert (again.stored, again.unchanged, again.removed) == (0, first.stored, 0)


def test_a_start_url_may_move_to_another_origin_of_its_site_but_a_page_may_not(serve, data):
    new, third = serve(tree(3)), serve(pages("/"))
    new.pages["/p2.html"] = redirect(third.url)
    old = serve({"/": redirect(new.url, 301)})
    report = data.crawl(old.url)
    assert data.paths(new) == {"/", "/p1.html"}
    assert f"the crawl covers {new.url}" in report.notices[0]
    assert third.paths == []
    assert data.crawl(new.url).unchanged == 2
    assert len(data.ask("sources")) == 1


def test_a_start_url_that_leads_to_another_site_says_where(serve, data):
    site = serve({"/": redirect("https://elsewhere.invalid/")})
    with pytest.raises(LinkvaneError, match=r"another site \(https://elsewhere.invalid/\)"):
        data.crawl(site.url)


def test_redirects_that_set_a_cookie_and_come_back(serve, data):
    def gate(title, cookie, detour, *links):
        return lambda asked: (
            page(title, *links) if cookie in asked.headers.get("Cookie", "") else detour
        )

    site = serve(
        {
            "/": gate("Start", "a=1", redirect("/", **{"Set-Cookie": "a=1"}), "/second", "/third"),
            "/second": gate("Second", "b=2", redirect("/consent?back=second")),
            "/consent?back=second": redirect("/second", **{"Set-Cookie": "b=2; Path=/"}),
            "/third": redirect("/third?PHPSESSID=abc"),
            "/third?PHPSESSID=abc": page("Third"),
        }
    )
    assert data.crawl(site.url).failed == {}
    assert data.paths(site) == {"/", "/second", "/third"}


def test_several_sites_share_a_store_and_one_may_fail(serve, either):
    one, two, dead = serve(tree(3)), serve(tree(4) | pages("/unlinked.html")), serve()
    report = either.crawl(
        one.url, f"{two.url}gone.html", f"{two.url}unlinked.html", two.url, dead.url
    )
    assert (len(either.paths(one)), len(either.paths(two))) == (3, 5)
    assert report.failed == {"HTTP 404": 2}
    assert f"No page was stored from {dead.url}" in report.notices[0]


def test_include_and_exclude_patterns(serve, data):
    paths = ("/blog/a", "/blog/draft-b", "/shop/c", "/blog/logo.png")
    site = serve({"/": page("Start", *paths)} | pages(*paths))
    report = data.crawl(site.url, include=("/blog/*",), exclude=("draft",))
    assert data.paths(site) == {"/", "/blog/a"}
    assert report.skipped == {"excluded": 1, "not included": 1, "file type": 1}
    assert not set(paths[1:]) & set(site.paths)


def test_max_pages_goes_breadth_first_and_is_exact(serve, either):
    site = serve(tree(100))
    report = either.crawl(site.url, max_pages=5)
    assert either.paths(site) == set(tree(5))
    assert (report.stored, report.skipped) == (5, {"max pages": 16})


def test_max_depth_counts_the_shortest_way_and_no_redirect(serve, data):
    site = serve(
        {
            "/": page("Start", "/flaky", "/long"),
            "/flaky": in_turn(Reply(status=503), page("Flaky", "/near")),
            "/long": page("Long", "/way"),
            "/way": page("Way", "/near", "/far"),
            "/near": redirect("/target"),
            "/target": page("Target", "/last"),
            "/last": page("Last", "/beyond"),
            "/far": page("Far"),
        }
    )
    report = data.crawl(site.url, max_depth=3)
    assert data.paths(site) == {"/", "/flaky", "/long", "/way", "/target", "/last", "/far"}
    assert report.skipped == {"max depth": 1, "redirect": 1}


def test_embedded_documents_are_fetched(serve, data):
    tags = "<embed src=/a><object data=/b></object><iframe src=/c></iframe><iframe data-src=/d>"
    site = serve(pages("/a", "/b", "/c", "/d") | {"/": page("Start") + tags})
    assert data.crawl(site.url).stored == 5


def test_feeds_give_pages_and_dates_that_outlast_them(serve, either):
    def rss(*paths, year=2020):
        date = f"<pubDate>01 Jan {year} 00:00:00 GMT</pubDate>"
        items = "".join(f"<item><link>{{origin}}{path}</link>{date}</item>" for path in paths)
        return Reply(f"<rss><channel>{items}</channel></rss>", type="application/rss+xml")

    item = '{"url": "{origin}/c", "date_published": "2020-01-01T00:00:00Z"}'
    head = '<link rel=alternate type="application/rss+xml" href="/blog/rss">'
    site = serve(
        pages("/a", "/b", "/c")
        | {
            "/": page("Start", "/blog/", "/comments.xml", "/feed.json"),
            "/blog/": page("Blog", head=head),
            "/blog/rss": rss("/a", "/b"),
            "/comments.xml": rss("/a#comment-1", year=2024),
            "/feed.json": Reply(
                f'{{"version": "https://jsonfeed.org/version/1.1", "items": [{item}]}}',
                type="application/feed+json",
            ),
            "/sitemap.xml": text("{origin}/a\n{origin}/b"),
        }
    )
    for _ in range(2):
        either.crawl(site.url)
        found = either.ask("pages", [site.url + name for name in "abc"])
        assert [each.modified for each in found] == [1577836800] * 3
        site.pages["/blog/rss"] = rss("/b")
