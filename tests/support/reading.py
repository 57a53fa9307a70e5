"""Reads small pages and sites the way a build does, and makes PDF and Word files to read."""

import io

from crawler import StoredPage
from indexer import ReadingSettings, Template, learn_template, read_page

SITE = "https://example.org/"


def stored(body, path="page.html", media_type="text/html", headers=None, modified=None):
    body = body.encode() if isinstance(body, str) else body
    return StoredPage(
        SITE + path, SITE + path, SITE, media_type, body, headers or {}, modified, False
    )


def read(body, keep=(), drop=(), **page):
    return read_page(stored(body, **page), Template(), ReadingSettings(keep, drop))


def read_site(pages):
    """The documents of a site given as a list of HTML pages, with its template taken out."""
    pages = [stored(html, f"{number}.html") for number, html in enumerate(pages)]
    template = learn_template(pages, ReadingSettings())
    return [read_page(page, template, ReadingSettings()) for page in pages]


def section_text(section):
    return "".join(run.text for run in section.runs)


def words_of(document):
    return [
        word
        for section in document.sections
        for word in f"{section.heading} {section_text(section)}".split()
    ]


def text_of(document):
    return " ".join(words_of(document))


def links_of(document, in_content=True):
    return {
        link.target.removeprefix(SITE): link.text
        for link in document.links
        if link.in_content == in_content
    }


def pdf_file(pages, title="", password=None):
    """Each page is a list of (text, size) or (text, size, link) lines."""
    from fpdf import FPDF

    pdf = FPDF()
    pdf.set_title(title)
    if password is not None:
        pdf.set_encryption(owner_password="owner", user_password=password)
    for lines in pages:
        pdf.add_page()
        for text, size, *link in lines:
            pdf.set_font("helvetica", size=size)
            pdf.cell(text=text, link=link[0] if link else "", new_x="LMARGIN", new_y="NEXT")
    return bytes(pdf.output())


def word_file(fill):
    """`fill` is given an empty python-docx document."""
    import docx

    document = docx.Document()
    fill(document)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()
