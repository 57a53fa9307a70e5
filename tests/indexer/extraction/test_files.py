"""Each format other than HTML, from its bytes to a document."""

import io
import zipfile

import pytest

from crawler import UnreadableError
from crawler.formats import office
from crawler.formats.media import DOCX, MARKDOWN, PDF, TEXT
from indexer import Field
from tests.support.reading import links_of, pdf_file, read, section_text, text_of, word_file


def outline(document):
    return [(s.anchor, s.heading, section_text(s)) for s in document.sections]


def test_plain_text():
    text = "Tea\r\n===\r\n\r\nUse <water> &\r\nsee https://example.org/pots.\r\n\r\nCare\r\n----\r\nRinse."
    document = read(text.encode("utf-16"), media_type=TEXT)
    assert (document.title, document.kind) == ("Tea", "text")
    assert outline(document) == [
        ("", "Tea", "Use <water> & see https://example.org/pots."),
        ("", "Care", "Rinse."),
    ]
    assert links_of(document).keys() == {"pots"}


def test_markdown():
    text = (
        "# Tea & pots\n\nSee [the *care* page](care.md). A `Vec<T>`.\n\n"
        "## Use\n\n|a|b|\n|-|-|\n|c|d|\n\n## Use\n\n## Menu {#today}\n\n## Navigation\n[x](y)"
    )
    document = read(text, media_type=MARKDOWN)
    assert document.title == "Tea & pots"
    assert outline(document) == [
        ("tea--pots", "Tea & pots", "See the care page. A Vec<T>."),
        ("use", "Use", "a\nb\nc\nd"),
        ("use-1", "Use", ""),
        ("today", "Menu", ""),
        ("navigation", "Navigation", "x"),
    ]
    assert links_of(document) == {"care.md": "the care page", "y": "x"}


@pytest.mark.parametrize(
    "front_matter",
    [
        "---\nTitle: 'Te: kopp'\nlang: no\ndate: 1970-01-02\n---\n",
        "+++\ntitle = 'Te: kopp'\nlang = 'no'\ndate = 1970-01-02\n+++\n",
        "---\ntitle: Te: kopp\nlang: no\ndate: 1970-01-02\n---\n",
    ],
)
def test_front_matter_is_metadata_and_not_text(front_matter):
    document = read(front_matter + "Varm.", media_type=MARKDOWN)
    assert (document.title, document.language, document.date) == ("Te: kopp", "no", 86400)
    assert text_of(document) == "Varm."


def test_text_between_two_rules_is_not_front_matter():
    assert text_of(read("---\nJust a thought.\n\n---\nMore.", media_type=MARKDOWN)) == (
        "Just a thought. More."
    )


def test_pdf():
    first = [("Kettles", 24), ("Vinegar removes lime-", 11), ("scale from a well-", 11)]
    first += [("used kettle, used well.", 11), ("our shop", 11, "https://example.org/shop")]
    second = [("and rinse it twice.", 11), ("Storage", 16), ("Keep it <dry>.", 11)]
    document = read(pdf_file([first, second], title="Kettle care"), media_type=PDF)
    assert (document.title, document.kind) == ("Kettle care", "pdf")
    assert outline(document) == [
        (
            "page=1",
            "Kettles",
            "Vinegar removes limescale from a well-used kettle, used well. our shop",
        ),
        ("page=2", "", "and rinse it twice."),
        ("page=2", "Storage", "Keep it <dry>."),
    ]
    assert links_of(document) == {"shop": "our shop"}


def test_a_pdf_that_opens_without_a_password_is_read_and_titled_by_its_heading():
    pages = [[("Kettles", 24), ("Vinegar removes limescale.", 11)]]
    body = pdf_file(pages, title="Microsoft Word - draft3.doc", password="")
    assert read(body, media_type=PDF).title == "Kettles"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"%PDF-1.7 and no more", "damaged"),
        (lambda: pdf_file([[("secret", 11)]], password="sesame"), "password"),
        (lambda: pdf_file([[]]), "no text"),
    ],
)
def test_an_unreadable_pdf_says_why(make, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(make(), media_type=PDF)


def kettle_manual(document):
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    document.core_properties.title = "Kettle care"
    document.add_heading("Kettles", 1)
    paragraph = document.add_paragraph("Vine")
    paragraph.add_run("gar <removes>\t")
    paragraph.add_run("limescale").bold = True
    paragraph.add_run("unseen").font.hidden = True
    document.add_heading("Parts", 2)
    cells = document.add_table(1, 2).rows[0].cells
    cells[0].text, cells[1].text = "lid", "spout"
    paragraph = document.add_paragraph()
    link = OxmlElement("w:hyperlink")
    link.set(qn("r:id"), document.part.relate_to("https://example.org/shop", "hyperlink", True))
    link.append(paragraph.add_run("our shop").element)
    paragraph._p.append(link)


def test_word_file():
    document = read(word_file(kettle_manual), media_type=DOCX)
    assert (document.title, document.kind) == ("Kettle care", "docx")
    assert outline(document) == [
        ("", "Kettles", "Vinegar <removes> limescale"),
        ("", "Parts", "lid\nspout\nour shop"),
    ]
    assert document.sections[0].runs[-1] == (Field.EMPHASIS, " limescale")
    assert links_of(document) == {"shop": "our shop"}


def test_an_unreadable_word_file_says_why(monkeypatch):
    with pytest.raises(UnreadableError, match="damaged"):
        read(word_file(kettle_manual)[:-100], media_type=DOCX)
    with pytest.raises(UnreadableError, match="password"):
        read(b"\xd0\xcf\x11\xe0", media_type=DOCX)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", " " * 2**21)
    monkeypatch.setattr(office, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(UnreadableError, match="unpacks to more than 1 MB"):
        office.plain_package(packed.getvalue(), ".docx")


@pytest.mark.parametrize("tag", ["script", "template", "title", "TEXTAREA", "nav", "file-name"])
@pytest.mark.parametrize("line", ["Run {} now", "{} is run", "{}", "<div>Run {}</div>"])
def test_a_placeholder_in_markdown_is_a_word_and_hides_nothing(tag, line):
    text = line.format(f"<{tag}>") + "\n\n## Later\n\nWalrus"
    document = read(text, media_type=MARKDOWN)
    assert f"<{tag}>" in text_of(document)
    assert outline(document)[-1] == ("later", "Later", "Walrus")


def test_real_html_in_markdown_stays_html():
    text = "<script>\ntrack()\n\n</script>\n\n<!-- a\n\nnote -->\n\nPress <kbd>A</kbd><br>now"
    assert text_of(read(text, media_type=MARKDOWN)).split() == ["Press", "A", "now"]


def test_mdx_keeps_its_text_and_its_code_samples():
    text = (
        'import {\n  Tabs,\n} from "@theme/Tabs";\nexport const a = {\n  b: 1}\n\n'
        "<Tabs when={a > 1}>\n\n    Run **it**.\n\n</Tabs>\n\n{/* note */}\n\n"
        '<Card title="Start" href="/start" />\n\nimport duties apply\n\n```\nimport A from "a"\n```'
    )
    document = read(text, media_type=MARKDOWN)
    assert (
        " ".join(text_of(document).split()) == 'Run it. Start import duties apply import A from "a"'
    )
    assert links_of(document) == {"start": "Start"}


@pytest.mark.parametrize("title", ["(anonymous)", "Untitled", "Document1", "scan_01.pdf", " "])
def test_a_title_that_a_program_made_up_is_passed_over(title):
    pages = [[("Kettle manual", 24), ("Rinse it.", 11)]]
    assert read(pdf_file(pages, title=title), media_type=PDF).title == "Kettle manual"


def test_a_pdf_s_outline_gives_sections_and_its_columns_stay_apart():
    from fpdf import FPDF

    file = FPDF()
    file.set_font("helvetica", size=11)
    for bookmark, heading in [("Care", "1.2 Care"), ("Unprinted", "Plain")]:
        file.add_page()
        file.start_section(bookmark)
        file.text(10, 30, heading)
        for x, column in [(10, ["left", "one"]), (110, ["right", "two"])]:
            for number, word in enumerate(column):
                file.text(x, 40 + 5 * number, word)
    assert outline(read(bytes(file.output()), media_type=PDF)) == [
        ("page=1", "1.2 Care", "left one right two"),
        ("page=2", "Unprinted", "Plain left one right two"),
    ]
