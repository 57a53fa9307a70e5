import pytest

from crawler.policies.shapes import shape_of


@pytest.mark.parametrize(
    ("referrer", "url", "shape"),
    [
        ("/w/Green_tea", "/w?title=Green_tea&oldid=7", "/w?title={page}&oldid=*"),
        ("/w/Help:Tea", "/w/Special:Links/Help:Tea", "/w/Special:Links/{page}"),
        ("/w/Green_tea", "/w?title=Login&to=Green+tea", "/w?title=Login&to={page}"),
        ("/doku.php?id=a:b", "/doku.php?id=a:b&do=edit", "{page}?do=edit"),
        ("/2020/tea/", "/2020/tea/?replytocom=12", "{page}?replytocom=*"),
        ("/a/tea.html", "/login?next=%2Fa%2Ftea.html", "/login?next={page}"),
        ("/node/5", "/node/5/revisions", "/{page}/revisions"),
        ("/", "/item?id=5", "/item?id=*"),
        ("/w/Tea", "/w/Coffee", None),
        ("/a/os.html", "/a/os.path.html", None),
    ],
)
def test_only_the_linking_pages_name_and_numbers_are_left_open(referrer, url, shape):
    assert shape_of(f"http://a.test{url}", f"http://a.test{referrer}") == shape
