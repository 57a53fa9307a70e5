from urllib.parse import unquote

import pytest

from tests.support.corpus import SOURCE
from tests.support.ranking import page, site_searcher

FILLER = "<p>Nothing much happens along this stretch of the page.</p>" * 30


def site_of(folder, pages):
    """Each page's filler is its own, or it would be left out as the site's template."""
    own = {path: html.replace("of the page", f"of {len(html)}") for path, html in pages.items()}
    return site_searcher(folder, own)


def defined(identifier, term, text="Does a thing."):
    return f'<dl><dt id="{identifier}">{term}</dt><dd>{text}</dd></dl>{FILLER}'


PAGES = {
    "queue.html": page(
        '<section id="module-queue"><h1>queue — Waiting lines</h1><p>A queue keeps order.</p>'
        f'{FILLER}<h2 id="extending-queue">Extending queue</h2><p>A queue, a queue.</p>{FILLER}'
        + defined("queue.Line.full", "Line.full()", "Full when full.")
        + defined("queue.Full", "exception queue.Full", "Raised at the limit.")
        + defined("queue.parent_worker", "queue.parent_worker()", "The worker of a worker.")
        + defined("queue.Worker", "class queue.Worker(name, target, daemon)", "Runs jobs.")
        + defined("queue.line", "queue.line", "The default one.")
        + defined("queue.Queue", "class queue.Queue(size)", "Makes one."),
        "queue — Waiting lines",
    ),
    "docbook.html": page(
        f"<h1>Settings</h1>{FILLER}"
        + defined("GUC-TURBO-COST", "turbo_cost (integer)", "A setting for costs.")
        + defined("GUC-TURBO", "turbo (boolean)", "Switches the setting. " + "And so on. " * 40)
        + f'<h2 id="maths">Maths</h2><p>Call cbrt, as cbrt is quick.</p>{FILLER}<table>'
        '<tr><td><a id="id-1.1"></a>abs ( x )<td>Drops the sign.'
        '<tr><td><a id="id-1.2"></a>cbrt ( x )<td>Cube root.</table>',
        "Settings",
    ),
    "folders.html": page(
        f"<h1>Library</h1>{FILLER}"
        + defined(
            "load",
            "load(name)",
            "Reads a module by its name, and keeps it for as long as the program runs. It looks "
            "in the working folder, unless that working folder is empty.",
        )
        + defined("here", "here()", "Gives the working folder. " + "And so on. " * 9),
        "Library",
    ),
    "stow.html": page(
        "<h1>stow(1) Manual Page</h1><h2>Name</h2><p>stow - put away</p>"
        f"<h2 id=use>Use</h2><p>cmd [--deep] [--deep=N] [--deep=all]</p>{FILLER}"
        "<dl><dt>--deep=N<dd>Goes down so far.</dl>",
        "stow(1)",
    ),
    "maps.html": page(
        f"<p>They map keys.</p>{FILLER}"
        + defined("x1", "g_hash_table_copy ()", "Copies a hash table, a hash table."),
        "Hash Tables",
    ),
    "latch.html": page(
        "<h1>Struct Latch</h1><p>1.0 · source<pre>struct Latch { }</pre>"
        "<p>A latch holds threads back.</p>",
        "Latch",
    ),
    "texinfo.html": page(
        f'<h2 id="Marks">Marks</h2><p>Set a bookmark, any bookmark.</p>{FILLER}'
        '<span id="index-bookmark"></span><span id="index-saved-place"></span>'
        "<p>A bookmark is a saved place.</p>",
        "Editing",
    ),
    "javadoc.html": page(
        f"<h1>Basket</h1><p>Use weigh to weigh. Weigh often.</p>{FILLER}"
        '<section id="new"><h3>Basket</h3><p>Makes a basket to weigh.</p></section>'
        '<section id="weigh(int,long)"><h3>weigh</h3><p>Gives grams.</p></section>',
        "Basket",
    ),
    "doxygen.html": page(
        f'<h1>Shapes</h1>{FILLER}<a id="a1f"></a><h2>◆ rotate_all()</h2><p>To rotate, rotate.</p>'
        f'{FILLER}<a id="a2e"></a><h2>◆ rotate()</h2><p>Turns it by an angle.</p>',
        "Shapes",
    ),
    "levels.html": page(
        f'<h1>Levels</h1><p>A phantom is rare.</p>{FILLER}<p id="x7">Rows may come and go.</p>',
        "Levels",
    ),
    "guide.html": page('<p>Beware of the <a href="levels.html#x7">phantom</a> here.</p>', "Guide"),
    "essay.html": page(
        f'<h1>Essay</h1><p>An otter swims.</p><h2 id="later">Later</h2>{FILLER}'
        f"<p>At last the walrus, well-fed, sleeps on the ice until the spring comes.</p>{FILLER}"
        f'<p hidden id="unseen">Gone.</p><p id="later">The puffin nests.</p>{FILLER}'
        "<h3>Narwhals</h3><p>They have one long tooth.</p>",
        "Essay",
    ),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return site_of(tmp_path_factory.mktemp("places"), PAGES)


def hit_of(site, query, path):
    return next(hit for hit in site.search(query).hits if hit.id == SOURCE + path)


@pytest.mark.parametrize(
    ("query", "address", "snippet"),
    [
        ("queue", "queue.html", "A queue keeps order."),
        ("Queue", "queue.html#queue.Queue", "class queue.Queue(size) – Makes one."),
        ("Full", "queue.html#queue.Full", "exception queue.Full – Raised"),
        ("full()", "queue.html#queue.Line.full", "Line.full() – Full when"),
        ("worker", "queue.html#queue.Worker", "class queue.Worker("),
        ("parent worker", "queue.html#queue.parent_worker", "queue.parent_worker()"),
        ("turbo", "docbook.html#GUC-TURBO", "turbo (boolean) – Switches"),
        ("turbo setting", "docbook.html#GUC-TURBO", "turbo (boolean) – Switches"),
        ("cbrt", "docbook.html#id-1.2", "cbrt ( x ) Cube root."),
        ("what is my working folder", "folders.html#here", "here() – Gives the working"),
        ("stow", "stow.html", "Name – stow - put away"),
        ("--deep", "stow.html#use:~:text=%2D%2Ddeep%3DN,-Goes%20down%20so", "--deep=N Goes"),
        ("hash table", "maps.html", "They map keys."),
        ("latch", "latch.html", "A latch holds"),
        ("bookmark", "texinfo.html#index-bookmark", "A bookmark is a saved place."),
        ("weigh", "javadoc.html#weigh(int,long)", "weigh – Gives grams."),
        ("Basket weigh", "javadoc.html#weigh(int,long)", "weigh – Gives grams."),
        ("waiting lines", "queue.html", "A queue keeps order."),
        ("waiting line", "queue.html", "A queue keeps order."),
        ("rotate", "doxygen.html#a2e", "◆ rotate() – Turns"),
        ("phantom", "levels.html#x7", "Rows may come and go."),
    ],
)
def test_a_hit_opens_at_what_the_query_names_and_shows_that_text(site, query, address, snippet):
    hit = hit_of(site, query, address.partition("#")[0])
    assert hit.url == SOURCE + address
    assert hit.snippet.startswith(snippet)


def test_the_first_label_is_that_of_the_place(site):
    hit = hit_of(site, "cbrt", "docbook.html")
    assert hit.sections[0] == ("Maths", hit.url)


@pytest.mark.parametrize(
    ("query", "fragment"),
    [
        ("otter", ""),
        ("walrus", "later:~:text=walrus%2C%20well%2Dfed%2C%20sleeps%20on%20the"),
        ("puffin", "later:~:text=The%20puffin%20nests.,-Nothing%20much"),
        ("narwhals", "later:~:text=Narwhals,-They%20have%20one"),
    ],
)
def test_a_place_far_from_any_anchor_that_a_browser_would_find_gets_a_text_fragment(
    site, query, fragment
):
    hit = hit_of(site, query, "essay.html")
    assert hit.url.partition("#")[2] == fragment
    assert query in hit.snippet.lower()


def test_a_text_fragment_is_long_enough_to_pass_over_earlier_text(tmp_path):
    twice = "<p>The gannet dives from a great height into the {}.</p>"
    body = twice.format("bay") + FILLER + twice.format("herring shoal")
    [hit] = site_of(tmp_path, {"p": page(body)}).search("gannet height herring").hits
    assert "herring" in unquote(hit.url)


def test_of_the_fragments_that_links_with_one_text_have_the_commonest_is_used(tmp_path):
    body = f'{FILLER}<p id="a">First.</p>{FILLER}<p id="b">Second.</p><p>A heron.</p>'
    pages = {
        f"from{number}": page(f'<p>Page {number} has a <a href="to#{fragment}">heron</a>.</p>')
        for number, fragment in enumerate("abb")
    }
    site = site_of(tmp_path, pages | {"to": page(body)})
    assert hit_of(site, "heron", "to").url == SOURCE + "to#b"


def test_a_comment_is_the_place_only_if_the_article_lacks_the_words(tmp_path):
    body = (
        f'<article><h1>Soup</h1><p>Add leeks to the pot.</p>{FILLER}</article><div id="comments">'
        '<ol class="comment-list"><li id="comment-1" class="comment"><p>Leeks</p>'
        "<p>Leeks, leeks and more leeks. I also add saffron.</p></li></ol></div>"
    )
    site = site_of(tmp_path, {"p": page(body, "Soup")})
    [hit] = site.search("leeks").hits
    assert (hit.url, hit.snippet[:9]) == (SOURCE + "p", "Add leeks")
    [hit] = site.search("saffron").hits
    assert hit.url.startswith(SOURCE + "p#comment")
    assert "saffron" in hit.snippet
