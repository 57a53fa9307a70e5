import pytest

from tests.support.browser import accessibility_faults, tab
from tests.support.serving import AS_OWNER, TOKEN

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 800}


@pytest.mark.parametrize(
    ("colours", "size", "locale"), [("light", DESKTOP, "de"), ("dark", PHONE, "ar")]
)
def test_no_page_has_a_fault_or_overflows(browser, server, garden_url, colours, size, locale):
    kale = garden_url + "plants/kale.html"
    server.json("api/owner/judgements", {"q": "kale", "id": kale, "grade": "1"}, AS_OWNER)
    steering = {
        "pins": [{"q": "kale", "id": kale}, {"q": "kale", "id": garden_url + "gone.html"}],
        "synonyms": [{"words": ["kale", "borecole"]}],
        "hidden": [{"prefix": garden_url + "private/"}],
    }
    server.json("api/owner/steering", steering, AS_OWNER)
    paths = [
        "owner",
        f"owner?token={TOKEN}",
        "",
        "?q=greenhouse+heap+bindweed+النباتات+pitchfrok&not_relevant=note&type=html",
        "?q=xylophonist",
        "?q=water&limit=none",
        "compare?q=pruning+soil&link_weight=1",
        f"explain?q=kale&id={kale}",
        f"similar?id={kale}&limit=2",
        f"page?id={kale}",
        "links?limit=3",
        "links/graph?limit=6",
        "links/broken",
        "links/orphans",
        "help",
        "profile",
        "owner/judge?q=soil",
        f"owner/why?url={kale}",
        "owner/judgements",
        "owner/queries",
        "owner/steering",
        "owner/pin?q=soil",
    ]
    with tab(browser, color_scheme=colours, viewport=size, locale=locale) as page:
        mark = {"q": "kale", "id": kale, "mark": "relevant"}
        page.request.post(server.url + "api/profile/marks", data=mark)
        faults = {}
        for path in paths:
            page.goto(server.url + path)
            faults[path] = accessibility_faults(page)
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], path
    assert {path: found for path, found in faults.items() if found} == {}
