import pytest

from crawler.policies.content import Content


def differs(template, one, other):
    first, second = (Content.of(template.replace("@", each)) for each in (one, other))
    return (first.lines, first.markup) != (second.lines, second.markup)


@pytest.mark.parametrize(
    "template",
    [
        "<script nonce=@>var t = '@'</script><p id=x@ data-time=@>Text<!-- @ -->",
        "<meta name=csrf-token content=@><form><input type=hidden value=@></form>",
        "<link rel=stylesheet href='a.css?v=@'><img src='a.png?@'><a href='/?_wpnonce=@'>Out</a>",
        "<p>Text<p>Page generated in 0.@ seconds",
        "<main>Text</main><div>2026-01-01 10:15:@</div>",
        "<p>Text<footer>This page has been accessed @ times.</footer>",
        "<header>Seen last: <a href=/@>Page @</a></header><main>Text</main>",
        "<p>Posted @ minutes ago",
    ],
)
def test_tokens_and_clocks_are_no_content(template):
    assert not differs(template, "17", "42")


@pytest.mark.parametrize(
    "template",
    [
        "<title>Version @</title>",
        "<main>The winner took 2:03:@.</main>",
        "<p>Open from 9:@<article>A review</article>",
        "<main><nav><a href=/@>Chapter</a></nav></main>",
        "<p>SHA-256: 0a1b2c3d4e5f@",
        "<p>Text<footer>Call 555 01@</footer>",
        "<a href='/item?id=@'>Item</a>",
        "<img alt='Size @'>",
        "<meta name=description content='Only @ left'>",
        '<script type="application/ld+json">{"price": @}</script>',
    ],
)
def test_a_changed_figure_is_content(template):
    assert differs(template, "17", "42")
