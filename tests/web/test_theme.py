"""The owner's name, logo, colours, style sheet and templates, as linkvane.toml gives them."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from selectolax.lexbor import LexborHTMLParser

from crawler import UsageError
from linkvane.settings import load_settings
from tests.docs.test_docs import code_blocks
from web.colours import Colours, contrast

LOGO = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle r="9"/></svg>'


@pytest.fixture
def themed(make_client, data):
    def make(toml, files=(), encoding="utf-8", **options):
        for name, text in {"linkvane.toml": toml, **dict(files)}.items():
            (data / name).parent.mkdir(exist_ok=True)
            (data / name).write_text(text, encoding)
        return make_client(**load_settings(data).serve, **options)

    return make


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_example_in_the_docs(themed, data, encoding):
    (toml,) = (block for block in code_blocks("docs/web.md", "toml") if "logo_file" in block)
    (template,) = code_blocks("docs/web.md", "jinja")
    (data / "logo.svg").write_text(LOGO)
    css = 'h1::after { content: "→"; }'
    client = themed(toml, {"search.css": css, "templates/base.html": template}, encoding)
    page = LexborHTMLParser(client.get("/?q=water").text)
    assert page.css_first(".brand").text(strip=True) == "Example docs"
    assert page.css_first("nav a").text() == "Back to example.org"
    assert len(page.css(".hit")) == 10

    logo = client.get(page.css_first(".brand img").attributes["src"])
    assert (logo.mimetype, logo.text) == ("image/svg+xml", LOGO)
    sheet = client.get(page.css("[rel=stylesheet]")[-1].attributes["href"])
    assert sheet.mimetype == "text/css"
    assert "--accent: #0b6b4f;" in sheet.text and sheet.text.endswith(css)
    assert "--accent: #0b6b4f;" in client.get("/dialog.js").text
    assert client.get("/theme.css", headers={"If-None-Match": sheet.get_etag()[0]}).data == b""
    assert not [*client.site.theme.colours.warnings()]


def test_a_visitor_without_the_password_sees_no_logo(themed):
    client = themed('[serve]\nlogo_file = "logo.svg"', {"logo.svg": LOGO}, password="sesame")
    assert "/logo" not in client.get("/").text
    assert client.get("/logo").status_code == 401


@pytest.mark.parametrize(
    ("line", "files", "message"),
    [
        ('colours = "red"', {}, "colours is a table"),
        ('colours.acent = "#fff"', {}, "no 'acent'. Choose from: accent"),
        ('dark_colours.ink = "red; }"', {}, 'dark_colours.ink takes a colour like "#'),
        ('logo_file = "gone.png"', {}, "logo_file takes a file .*gone.png"),
        ('logo_file = "logo.txt"', {"logo.txt": "x"}, "takes an image"),
        ('logo_file = "logo.png"', {"logo.png": ""}, "is empty"),
        ('style_file = "index"', {}, "style_file takes a file"),
        ('templates_folder = "gone"', {}, "folder with .html files"),
        ('templates_folder = "t"', {"t/help.html": "\n{% if %}"}, "line 2 of help.html"),
        ('templates_folder = "t"', {"t/help.html": "{% extends 'bass.html' %}"}, "uses bass.html"),
        ('templates_folder = "t"', {"t/base.html": "{% extends 'base.html' %}"}, "linkvane/base"),
    ],
)
def test_a_mistake_stops_the_start_and_is_named(themed, line, files, message):
    with pytest.raises(UsageError, match=message):
        themed(f"[serve]\n{line}", files)


def test_a_colour_that_is_hard_to_read_gets_a_warning():
    assert contrast("#000", "#ffffff") == pytest.approx(21)
    assert contrast("#767676", "#fff") == pytest.approx(4.54, abs=0.005)
    assert not [*Colours({}, {}).warnings()]
    (warning,) = Colours({"accent": "#fc0"}, {}).warnings()
    assert "in colours, accent on" in warning


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.binary(min_size=3, max_size=3))
@example(b"\xff\xff\xff")
def test_what_follows_from_any_accent_can_be_read(channels):
    colours = Colours({"accent": f"#{channels.hex()}"}, {})
    assert not [warning for warning in colours.warnings() if "dark_colours" in warning]
    for rule in colours.css().splitlines():
        palette = dict(re.findall(r"--([\w-]+): (#\w+)", rule))
        assert contrast(palette["accent"], palette["on-accent"]) >= 4.5
