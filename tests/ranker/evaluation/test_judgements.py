import pytest

from crawler import LinkvaneError
from ranker.evaluation.judgements import PageFinder, match_judgements
from tests.support.corpus import index_of

SITE = "https://example.org/docs/"
PATHS = ("", "guide/", "guide/caf%C3%A9%20au%20lait.html", "api:v2.html", "find?page=2")


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    pages = {SITE + path: f"<title>Page {n}</title><p>Text {n}" for n, path in enumerate(PATHS)}
    aliases = {f"{SITE}old.html": f"{SITE}guide/"}
    return index_of(tmp_path_factory.mktemp("site"), pages, aliases=aliases)


@pytest.mark.parametrize(
    ("name", "path"),
    [
        (f"{SITE}guide/", "guide/"),
        ("HTTPS://EXAMPLE.org:443/docs/guide/#setup", "guide/"),
        (f"{SITE}old.html", "guide/"),
        ("old.html", "guide/"),
        ("guide", "guide/"),
        ("./guide/index.html", "guide/"),
        ("/guide/", "guide/"),
        ("/docs/guide/", "guide/"),
        ("index.html", ""),
        ("/", ""),
        ("guide/café au lait.html", PATHS[2]),
        ("guide\\café au lait.html", PATHS[2]),
        ("api:v2.html", "api:v2.html"),
        ("find?page=2", "find?page=2"),
    ],
)
def test_ways_to_name_a_page(index, name, path):
    assert PageFinder(index).id_of(name) == SITE + path


@pytest.mark.parametrize("name", ["nothing.html", "https://example.net/docs/guide/", "find", "#"])
def test_names_of_no_page(index, name):
    assert PageFinder(index).id_of(name) is None


def test_reports_all_that_does_not_match(index):
    queries = {"1": "one", "2": "two", "3": "three", "4": "four"}
    qrels = {
        "1": {"guide/": 1, "old.html": 2, "gone.html": 1},
        "two": {"/": 1},
        "4": {"/": 0},
        "9": {"/": 1},
    }
    judged = match_judgements(index, queries, qrels)
    assert list(judged.queries) == ["1", "2", "4"]
    assert judged.qrels["1"] == {f"{SITE}guide/": 2, "gone.html": 1}
    assert judged.unmatched == ["gone.html"]
    endings = [notice.rpartition(": ")[2] for notice in judged.notices]
    assert endings == ["1 ('gone.html').", "1 ('3').", "1 ('9').", "1 ('4')."]


@pytest.mark.parametrize("name", ["051", "51", "51.0", "Green tea", "green tea"])
def test_ways_to_name_a_query(index, name):
    judged = match_judgements(index, {"051": "Green tea", "5.1": "milk"}, {name: {"/": 1}})
    assert judged.qrels == {"051": {SITE: 1}}


@pytest.mark.parametrize(
    ("qrels", "message"),
    [({"q1": {"/": 1}}, "Use the same ids in both"), ({"1": {"x": 1}}, f"such as '{SITE}'")],
)
def test_judgements_of_something_else_are_refused(index, qrels, message):
    with pytest.raises(LinkvaneError, match=message):
        match_judgements(index, {"1": "one"}, qrels)
