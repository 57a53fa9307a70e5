"""The official client searches and reads, through `linkvane mcp` and in this process."""

import asyncio
import os
import shutil
import sys

import pytest
from mcp import Client, StdioServerParameters

from linkvane import Engine
from linkvane.mcp.markdown import paginate, to_markdown
from linkvane.mcp.reading import PAGE_SIZE
from linkvane.mcp.server import make_server
from ranker import Steering
from tests.support.commands import COMMAND, linkvane

SITE = "https://bikes.example/"
LAYOUT = """<!doctype html><title>{title}</title><nav><a href="/">Workshop home</a></nav>
{body}<div>Printed by the village cycling club.</div><script>track()</script>"""
BRAKES = """<h1>Brakes</h1><p>Stop <b>safely</b>. See <a href="chain.html">the chain</a>.</p>
<p hidden>An unseen draft.</p><p class="advert">Buy our lamps.</p>
<h2 id="pads">Pads<a href="#pads">¶</a></h2><ol><li>Open the caliper<ul><li>gently</ul></ol>
<pre><code class="language-sh">torque --nm 6
  tighten *</code></pre>
<h3 id="größe">Sizes</h3><table><tr><th>Kind<th>Wear<tr id="disc"><td>Disc<td>1 | 2 mm</table>
<h2 id="cables">Cables</h2>Loose text about housing.
<dl><dt id="barrel">barrel_adjuster</dt><dd>Takes up slack.</dd>
<dt id="ferrule">ferrule</dt><dd>Caps the end.</dd></dl>"""
DIARY = "<h1>Diary</h1><h2 id='rides'>Rides</h2>" + "".join(
    f"<p>On day {day} we rode {'past a walrus' if day == 700 else 'along the river'} and home.</p>"
    for day in range(900)
)
PAGES = {"brakes": BRAKES, "diary": DIARY} | {
    name: f"<h1>{name}</h1><p>All about the {name}, and how to keep a {name} going.</p>"
    for name in ("chain", "saddle", "bell", "pump", "lamp", "rack", "secret")
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bikes")
    (folder / "site").mkdir()
    for name, body in PAGES.items():
        page = LAYOUT.format(title=name.title(), body=body)
        (folder / "site" / f"{name}.html").write_text(page, "utf-8")
    (folder / "notes.jsonl").write_text(
        '{"id": "n#1", "url": "https://notes.example/1", "title": "Note", '
        '"text": "# Oil\\n\\n- *wet* lube\\n- dry lube"}'
    )
    engine = Engine(folder / "data")
    engine.import_paths(folder / "site", base_url=SITE)
    engine.import_paths(folder / "notes.jsonl")
    engine.index(drop=[".advert"])
    return engine.data


@pytest.fixture(params=["with a store", "index alone"])
def data(request, indexed, tmp_path):
    if request.param == "with a store":
        return indexed
    shutil.copytree(indexed / "index", tmp_path / "copy" / "index")
    return tmp_path / "copy"


def call(engine, tool, **arguments):
    async def ask():
        async with Client(make_server(engine)) as client:
            return await client.call_tool(tool, arguments)

    return asyncio.run(ask())


def read(data, url, **more):
    result = call(Engine(data), "read", url=url, **more)
    assert not result.is_error, result.content
    return result.content[0].text


def error_of(engine, tool, **arguments):
    result = call(engine, tool, **arguments)
    assert result.is_error
    return result.content[0].text


def test_the_official_client_searches_and_reads_through_the_command(indexed, caplog):
    arguments = [*COMMAND[1:], "mcp", "--data", str(indexed)]
    command = StdioServerParameters(command=COMMAND[0], args=arguments, env=dict(os.environ))

    async def converse():
        async with Client(command) as client:
            tools = await client.list_tools()
            found = await client.call_tool("search", {"query": "calipre"})
            url = found.structured_content["hits"][0]["url"]
            return tools.tools, found, await client.call_tool("read", {"url": url})

    tools, found, section = asyncio.run(converse())
    required = {tool.name: tool.input_schema["required"] for tool in tools}
    assert required == {"search": ["query"], "read": ["url"]}
    (hit,) = found.structured_content["hits"]
    assert (hit["title"], found.structured_content["corrected"]) == ("Brakes", "caliper")
    assert "caliper" in hit["passage"]
    assert "1. Open the caliper" in section.content[0].text
    assert not caplog.records  # the client logs any line that is not the protocol


def test_a_page_is_its_content_as_markdown(indexed):
    assert read(indexed, f"{SITE}brakes.html").split("\n\n") == [
        f"Title: Brakes\nURL: {SITE}brakes.html",
        "# Brakes",
        f"Stop **safely**. See [the chain]({SITE}chain.html).",
        "## Pads",
        "1. Open the caliper\n   - gently",
        "```sh\ntorque --nm 6\n  tighten *\n```",
        "### Sizes",
        "| Kind | Wear |\n| --- | --- |\n| Disc | 1 \\| 2 mm |",
        "## Cables",
        "Loose text about housing.",
        "**barrel_adjuster**",
        "Takes up slack.",
        "**ferrule**",
        "Caps the end.",
    ]


@pytest.mark.parametrize(
    ("fragment", "first", "last"),
    [
        ("pads", "## Pads", "2 mm"),
        ("gr%C3%B6%C3%9Fe", "### Sizes", "2 mm"),
        ("disc", "### Sizes", "2 mm"),
        ("barrel", "**barrel_adjuster**", "Takes up slack."),
        (":~:text=about%20housing", "## Cables", "Caps the end."),
        ("pads:~:text=the-,end,-", "**ferrule**", "Caps the end."),
        ("pads:~:text=no%20such%20words", "## Pads", "2 mm"),
        ("gone", "# Brakes", "Caps the end."),
    ],
)
def test_a_fragment_selects_its_section(data, fragment, first, last):
    head, _, text = read(data, f"{SITE}brakes.html#{fragment}").partition("\n\n")
    assert text.startswith(first)
    assert text.rstrip(" |").endswith(last)
    assert ("has no place" in head) == (fragment == "gone")


def test_a_long_section_opens_at_the_passage_and_its_pages_hold_all_of_it(data):
    url = Engine(data).search("walrus").hits[0].url
    assert ":~:text=" in url
    assert "Page 2 of 3" in read(data, url)
    assert "walrus" in read(data, url)
    pages = [read(data, url, page=page).partition("\n\n")[2] for page in (1, 2, 3)]
    assert max(map(len, pages)) <= PAGE_SIZE
    assert "".join(pages).count("On day") == 900
    assert "from 1 to 3" in error_of(Engine(data), "read", url=url, page=4)


@pytest.mark.parametrize("name", ["n#1", "https://notes.example/1"])
def test_a_record_is_read_as_it_was_given(data, name):
    assert read(data, name).endswith("# Oil\n- *wet* lube\n- dry lube")


def test_a_hidden_page_is_like_an_unknown_one(indexed, monkeypatch):
    engine = Engine(indexed)
    hidden = Steering(hidden=(f"{SITE}secret", "https://notes.example/"))
    for method in ("current", "refresh"):
        monkeypatch.setattr(engine.live_steering, method, lambda: hidden)
    assert call(engine, "search", query="secret").structured_content["hits"] == []
    for url in (f"{SITE}secret.html#a", "HTTPS://BIKES.example/secret.html", "n#1", SITE, "", "#"):
        assert "The index has no page" in error_of(engine, "read", url=url)


def test_a_missing_index_is_a_tool_error(tmp_path):
    assert "linkvane " in error_of(Engine(tmp_path), "search", query="chain")
    assert "no index" in error_of(Engine(tmp_path), "read", url=SITE)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "mcp.server.mcpserver", None)
    outcome = linkvane("mcp")
    assert (outcome.status, outcome.out) == (1, "")
    assert "linkvane[mcp]" in outcome.err


@pytest.mark.parametrize(
    ("html", "markdown"),
    [
        ("<p>__init__ a_b *c* &lt;div&gt;</p>", r"\_\_init\_\_ a_b \*c\* \<div>"),
        ("<hr><p>2<sup>31</sup> or 2<sup>n-1</sup></p><hr>", "2^31 or 2^(n-1)"),
        ("<pre>```\na<br>b</pre>", "````\n```\na\nb\n````"),
        ("<table><tr><td><h2>A</h2></td><td>b</td></tr></table>", "## A\n\nb"),
        (
            "<table><tr><td rowspan=2>a</td><td>b</td></tr><tr><td>c</td></tr></table>",
            "| a | b |\n| --- | --- |\n|  | c |",
        ),
    ],
)
def test_markdown(html, markdown):
    assert to_markdown(html) == markdown


@pytest.mark.parametrize(("start", "end"), [("```py\n", "```"), ("| a |\n| --- |\n", "| row |")])
def test_each_page_of_a_long_block_is_whole_markdown(start, end):
    pages = paginate(start + "| row |\n" * 99 + end, 200)
    assert len(pages) > 3
    assert all(page.startswith(start) and page.endswith(end) and len(page) <= 200 for page in pages)
    assert "".join(pages).count("row") == 99 + end.count("row")
