"""What a reader can see or unfold is read, word for word, and nothing else."""

import pytest

from crawler import parse_html
from indexer import Field
from tests.support.reading import read, text_of


@pytest.mark.parametrize(
    "html",
    [
        "<p>oats</p><p>rye</p>",
        "<div>oats<div>rye</div></div>",
        "<div><div>oats</div>rye</div>",
        "oats<br>rye",
        "oats<hr>rye",
        "<ul><li>oats<li>rye</ul>",
        "<dl><dt>oats<dd>rye</dl>",
        "<table><tr><th>oats<td>rye</table>",
        "<h2>oats</h2>rye",
        "<details><summary>oats</summary>rye</details>",
        "<select><option>oats<option>rye</select>",
        "<button>oats</button><button>rye</button>",
        "<label>oats</label><label>rye</label>",
        "<a href=a>oats</a><a href=b>rye</a>",
        "<grain-card>oats</grain-card><grain-card>rye</grain-card>",
        "oats<img src=dot.png>rye",
        "oats<span style='display: block'>rye</span>",
        "oats<span class=badge>rye</span>",
        "oats<span class='block text-sm'>rye</span>",
        "<div class='flex gap-2'><span>oats</span><span>rye</span></div>",
        "<a href=a class=d-inline-flex><b>oats</b>rye</a>",
        "<p style='display: grid'>oats<i>rye</i></p>",
        "oats<div hidden>barley</div>rye",
        "oats&nbsp;rye",
        "<svg><text>oats</text><text>rye</text></svg>",
    ],
)
def test_words_do_not_glue(html):
    assert text_of(read(html)) == "oats rye"


@pytest.mark.parametrize(
    "html",
    [
        "<span class=initial>H</span>arbour",
        "<b>H</b>arbour",
        "H<em>arbour</em>",
        "<i>Har</i><b>bour</b>",
        "Har<wbr>bour",
        "Har<!-- note -->bour",
        "Har<?php echo 1 ?>bour",
        "Har<script>x</script>bour",
        "Har<span id=here></span>bour",
        "Har<a name=here></a>bour",
        "Har<span hidden>x</span>bour",
        "<a href=a>Har</a>bour",
        "<font color=red>Har</font><u>bo</u><small>ur</small>",
        "H<sub>a</sub>r<sup>b</sup>our",
    ],
)
def test_words_do_not_break_at_inline_markup(html):
    [section] = read(f"<p>{html}</p>").sections
    assert [run.text for run in section.runs] == ["Harbour"]


@pytest.mark.parametrize(
    "html",
    [
        "<script>var unseen</script>",
        '<script type=application/ld+json>{"name": "unseen"}</script>',
        "<style>.unseen {}</style>",
        "<!-- unseen -->",
        "<template><p>unseen</p></template>",
        "<noscript>unseen</noscript>",
        "<iframe>unseen</iframe>",
        "<video>unseen</video>",
        "<canvas>unseen</canvas>",
        "<datalist><option>unseen</datalist>",
        "<input type=hidden value=unseen>",
        "<svg><title>unseen</title><desc>unseen</desc></svg>",
        "<math><annotation>unseen</annotation></math>",
        "<p hidden>unseen</p>",
        "<h2 hidden>unseen</h2>",
        "<div style='color: red; DISPLAY : none'><p>unseen</p></div>",
        "<span style=visibility:hidden>unseen</span>",
        "<span class='icon sr-only'>unseen</span>",
        "<span title=unseen data-note=unseen></span>",
        "<button>Copy</button>",
    ],
)
def test_what_is_never_rendered_is_not_read(html):
    assert text_of(read(f"<p>before</p>{html}<p>after</p>")) == "before after"


@pytest.mark.parametrize(
    "html",
    [
        "<details><p>folded</p></details>",
        "<div hidden=until-found>folded</div>",
        "<div role=tabpanel hidden>folded</div>",
        "<div class=tabcontent style='display:none'>folded</div>",
        "<div class=accordion-body hidden>folded</div>",
        "<button aria-controls=more></button><div id=more hidden>folded</div>",
        "<span onclick=\"show('a1')\"></span><div id=a1 style='display:none'>folded</div>",
        "<div class=faq-body style='display:none'>folded</div>",
        "<div x-show=open style='display:none'>folded</div>",
        "<div data-state=closed hidden>folded</div>",
        "<div hidden id=S:1a>folded</div>",
        "<a-card><template shadowrootmode=open><p>folded</p></template></a-card>",
        "<p aria-hidden=true>folded</p>",
        "<p class='hidden md:block'>folded</p>",
        "<p class='sr-only md:not-sr-only'>folded</p>",
        "<form><p>folded</p></form>",
        "<textarea>folded</textarea>",
    ],
)
def test_what_can_be_seen_or_unfolded_is_read(html):
    assert text_of(read(f"<p>shown</p>{html}")) == "shown folded"


@pytest.mark.parametrize("wrapper", ["<noscript>", "<div id=app hidden>"])
def test_a_page_that_shows_nothing_without_scripts_is_read_as_revealed(wrapper):
    post = "Pruning starts in February. " * 10
    assert text_of(read(f"<body>{wrapper}<p>{post}")) == post.strip()
    assert text_of(read(f"<body>{wrapper}Please enable JavaScript.")) == ""


@pytest.mark.parametrize("empty", ["<title/>", '<script src="a/b.js" />', "<textarea/>"])
def test_an_empty_element_of_xhtml_does_not_swallow_the_page(empty):
    page = f'<html xmlns="http://www.w3.org/1999/xhtml"><head>{empty}</head><body><p>rye</p>'
    assert text_of(read(page)) == "rye"


def test_a_box_is_known_by_its_id_before_its_layout():
    page = "<div id=navbar class=flex><a href=a>Home</a><a href=b>Shop</a></div><p>Rye is sown."
    assert text_of(read(page)) == "Rye is sown."


def test_a_body_hidden_until_it_has_loaded_is_read():
    assert text_of(read("<body style='visibility:hidden'>ready")) == "ready"


def test_ruby_and_descriptions_of_images_follow_their_line():
    ruby = "<ruby>図<rp>(</rp><rt>と</rt><rp>)</rp></ruby><ruby>書<rt>しょ</rt></ruby>館"
    assert text_of(read(ruby)) == "図書館 と しょ"
    assert text_of(read("paper <img alt='a red kite'> lantern")) == "paper lantern a red kite"


def test_a_footnote_number_is_not_part_of_the_word():
    assert text_of(read("treaty<sup><a href=#n>1</a></sup> 5 m<sup>2</sup> 1<sup>st</sup>")) == (
        "treaty 1 5 m2 1st"
    )


def test_emphasis_is_a_field_of_whole_words():
    [section] = read("<p>Hang a <b>paper <i>lantern</i></b>, <em>t</em>hen wait.</p>").sections
    assert section.runs == [
        (Field.BODY, "Hang a"),
        (Field.EMPHASIS, " paper lantern,"),
        (Field.BODY, " then wait."),
    ]


def test_null_characters_cannot_pose_as_markup():
    [section] = read("<p>a \0b&#0; c\0</p><svg><text>\0d</text></svg>").sections
    assert {run.field for run in section.runs} == {Field.BODY}


@pytest.mark.parametrize("tag", ["div", "font", "b", "section", "a-b", "h2><span", "table><tr><td"])
def test_any_depth_of_nesting_keeps_text_headings_and_links(tag):
    document = read(f"<{tag}>deep " * 2000 + "<h3>Bottom</h3><a href=up.html>up</a><script>x")
    assert text_of(document) == "deep " * 2000 + "Bottom up"
    assert [link.text for link in document.links] == ["up"]


def test_unclosed_fonts_do_not_multiply():
    page = "".join(f"<p><font color=#{number:06}>word" for number in range(300))
    assert len(parse_html(page).css("font")) <= 4 * 300
    assert text_of(read(page)).split() == ["word"] * 300


@pytest.mark.parametrize("html", ["", "<!", "</html>", "<frameset>", "\0\0\0", "<a href='"])
def test_a_page_with_no_text_still_has_a_title_and_a_section(html):
    document = read(html)
    assert (document.title, len(document.sections)) == ("page.html", 1)
