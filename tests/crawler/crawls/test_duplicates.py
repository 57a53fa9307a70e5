from tests.support.sites import Reply, page, redirect

ESSAY = " ".join(f"word{chr(97 + n % 26)}{chr(97 + n // 26)}" for n in range(200))


def canonical(target):
    return f'<link rel="canonical" href="{target}">'


def test_the_addresses_of_one_page_fold_into_its_best(serve, either):
    folder = page("Folder")
    others = {
        "/a": folder,
        "/a/index.html": folder,
        "/old": redirect("/older", 301),
        "/older": redirect("/a/index.html"),
        "/copy-of-the-folder": folder,
        "/essay?print=1": page("Essay", text=f"{ESSAY} printed", head=canonical("/essay")),
        "/b/essay": Reply(
            page("Essay", text=f"Hi {ESSAY}"), headers={"Link": "</essay>; rel=canonical"}
        ),
    }
    noise = ("/a/#top", "/a/?utm_source=x&fbclid=1", "/a/;jsessionid=12AB", "/%61/")
    start = page("Start", *others, *noise)
    site = serve({"/": start, "/a/": folder, "/essay": page("Essay", text=ESSAY)} | others)
    report = either.crawl(site.url)

    assert either.paths(site) == {"/", "/a/", "/essay"}
    assert (report.stored, report.skipped) == (3, {"duplicate": 5, "redirect": 2})
    assert site.paths.count("/a/") == 1
    assert either.ask("aliases") == {
        site.origin + path: site.origin + ("/essay" if "essay" in path else "/a/")
        for path in others
    }


def test_a_wrong_canonical_never_loses_a_page(serve, data):
    targets = ["/", "/missing", "file:///build/x.html", "https://live.invalid/", "/5", "/4", "/hid"]
    site = serve(
        {f"/{n}": page(f"Topic {'abcdefg'[n]}", head=canonical(to)) for n, to in enumerate(targets)}
    )
    site.pages["/"] = page("Start", *site.pages)
    site.pages["/hid"] = page("Topic g", head="<meta name=robots content=noindex>")
    data.crawl(site.url)
    assert data.paths(site) == {"/", *(f"/{n}" for n in range(7))}


def test_pages_that_differ_stay_apart_whatever_their_addresses(serve, data):
    paths = ("/a", "/a/", "/a/index.html", "/A/", "/a/?page=2", "/a/?sid=7")
    site = serve({path: page(f"Topic {'uvwxyz'[n]}") for n, path in enumerate(paths)})
    site.pages["/"] = page("Start", *paths)
    data.crawl(site.url)
    assert data.paths(site) == {"/", *paths}


def test_a_twin_comes_back_when_it_changes(serve, either):
    site = serve({"/": page("Start", "/a", "/bb"), "/a": page("Same"), "/bb": page("Same")})
    either.crawl(site.url)
    assert either.paths(site) == {"/", "/a"}
    site.pages["/a"] = page("Different")
    either.crawl(site.url)
    assert either.paths(site) == {"/", "/a", "/bb"}
