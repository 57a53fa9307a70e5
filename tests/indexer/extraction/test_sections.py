import pytest

from indexer import Field
from tests.support.reading import read, section_text


def outline(html):
    return [(s.anchor, s.heading, section_text(s)) for s in read(html).sections]


def test_every_heading_starts_a_section_of_its_level():
    sections = read("intro<h1>a</h1><h2>b</h2><h3>c</h3><h6>d</h6>").sections
    assert [(s.heading, s.heading_field) for s in sections[1:]] == [
        ("a", Field.HEADING1),
        ("b", Field.HEADING2),
        ("c", Field.HEADING3),
        ("d", Field.HEADING3),
    ]
    assert (sections[0].heading, section_text(sections[0])) == ("", "intro")


@pytest.mark.parametrize(
    "html",
    [
        "<h2 id=care>Care</h2>",
        "<h2><span id=care>Care</span></h2>",
        "<h2><a name=care></a>Care</h2>",
        "<h2><a name=care>Care</a></h2>",
        "<a id=care></a><h2>Care</h2>",
        "<p><a name=care></a></p>\n<h2>Care</h2>",
        "<a name=care><h2>Care</h2></a>",
        "<section id=care><h2>Care</h2>",
        "<section id=care><span id=index-3></span><h2>Care</h2>",
        "<div id=care><div><div><h2>Care</h2></div></div>",
        "<section id=care><p>Step two</p><h2>Care</h2>",
        "<section id=other><h2 id=care>Care</h2>",
        "<h2 id=care>Care<a class=headerlink href=#care>¶</a></h2>",
        "<div><a href=#top><img src=up.gif alt='To the top'></a></div><h2 id=care>Care</h2>",
        "<h2 id=care><a href=#care>#</a> Care</h2>",
        "<h2 id=care>Care<a href=#care>\u200b</a></h2>",
        "<h2 id=care><a href=#care>Care</a></h2>",
        "<h2 id=care>Care<span class=mw-editsection>[<a href=?edit>edit</a>]</span></h2>",
    ],
)
def test_the_anchor_is_found_wherever_it_is_written(html):
    page = f"<h1 id=top>Toaster</h1><p id=lead-in>Read this.</p>{html}<p>Shake it.</p>"
    assert outline(page)[-1] == ("care", "Care", "Shake it.")


def test_an_id_that_belongs_to_other_text_is_no_anchor():
    page = "<div id=content><h1>A</h1><a id=x></a><p id=y>text</p><h2>B</h2></div>"
    assert [anchor for anchor, *_ in outline(page)] == ["", ""]


def test_a_heading_without_an_anchor_links_to_the_section_around_it():
    page = "<div id=a><h2>A</h2><h3>Note</h3></div><h2>B</h2>"
    assert [anchor for anchor, *_ in outline(page)] == ["a", "a", ""]


def test_a_heading_without_an_anchor_links_to_the_higher_one_before_it():
    page = "<h2 id=a>A</h2><h3 id=b>B</h3><h3>C</h3><h2>D</h2><h3>E</h3>"
    assert [anchor for anchor, *_ in outline(page)] == ["a", "b", "a", "", ""]


def test_a_boxed_note_does_not_end_its_section():
    page = "<h2 id=a>A</h2>One<div class=note><h3>Note</h3>Two</div>Three"
    assert outline(page) == [("a", "A", "One\nNote\nTwo\nThree")]


@pytest.mark.parametrize(
    "term", ["<dt id=wal>wal_level", "<dt><a id=wal></a>wal_level", "<a id=wal></a><dt>wal_level"]
)
def test_a_term_with_an_id_starts_a_section(term):
    section = read(f"<h1>Settings</h1><dl>{term}<dd>How much to log.</dl>").sections[-1]
    assert (section.anchor, section.heading) == ("wal", "wal_level")
    assert section.heading_field is Field.DEFINITION


def test_other_terms_are_runs_unless_they_are_a_table_of_contents():
    [section] = read(
        "<dl><dt>Sextant<dd>Measures<dt><a href=next.html>Next chapter</a></dl>"
    ).sections
    assert section.runs == [(Field.DEFINITION, "Sextant\n"), (Field.BODY, "Measures\nNext chapter")]


def test_a_heading_is_one_line_and_never_the_rest_of_the_page():
    assert outline("<h1>Tea<br>kettles</h1>") == [("", "Tea kettles", "")]
    prose = "Boil the water first. " * 20
    assert outline(f"<h1>Kettles<p>{prose}") == [("", "Kettles", prose.strip())]


@pytest.mark.parametrize(
    "html",
    [
        "<div class=abstract><p>In brief.</p></div>",
        "<p class=lead>In brief.</p>",
        "<section role=doc-abstract>In brief.</section>",
        "<h2>Abstract</h2><p>In brief.</p>",
    ],
)
def test_an_abstract_is_a_field(html):
    runs = [run for s in read(f"{html}<h2>Method</h2>At length.").sections for run in s.runs]
    assert runs == [(Field.ABSTRACT, "In brief."), (Field.BODY, "At length.")]


def test_a_long_summary_is_no_abstract():
    [section] = read(f"<div class=summary>{'<p>A row of a table.</p>' * 300}</div>").sections
    assert [run.field for run in section.runs] == [Field.BODY]


@pytest.mark.parametrize(
    ("html", "anchors"),
    [
        ("<p>one<table><tr id=row><td>two<td>three</table>", [(2, "row")]),
        ("<p>one</p><a name=x></a><span id=y></span><p>two", [(2, "x"), (2, "y")]),
        ("<p id=x>one<p id=x>two", [(1, "x")]),
        ("<p hidden id=x>unseen<p>one", []),
        (f"<pre>{'code ' * 100}<span id=deep>more</span></pre>", []),
        ("<p>one</p><section id=next><p>source<h3>Next</h3></section>", []),
    ],
)
def test_the_ids_that_a_browser_can_go_to_are_kept_with_their_lines(html, anchors):
    assert read(f"<h2 id=own>Care</h2>{html}").sections[0].inner_anchors == anchors
