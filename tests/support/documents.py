"""Small files of each zipped format, as bytes."""

import io
import zipfile


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def rewritten(body, old, new):
    archive = zipfile.ZipFile(io.BytesIO(body))
    return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def workbook(**sheets):
    import xlsxwriter

    file = io.BytesIO()
    options = {"strings_to_urls": False, "default_date_format": "dd.mm.yyyy"}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def slide_show():
    import pptx

    show = pptx.Presentation()
    show.slides.add_slide(show.slide_layouts[0]).shapes.title.text = "Kettles"
    slide = show.slides.add_slide(show.slide_layouts[5])
    slide.shapes.title.text = "Care"
    box = slide.shapes.add_group_shape().shapes.add_textbox(0, 0, 9, 9)
    run = box.text_frame.paragraphs[0].add_run()
    run.text, run.hyperlink.address = "our shop", "https://example.org/shop"
    slide.shapes.add_table(1, 1, 0, 0, 9, 9).table.cell(0, 0).text = "vinegar"
    slide.notes_slide.notes_text_frame.text = "limescale"
    file = io.BytesIO()
    show.save(file)
    return file.getvalue()


def open_document(kind):
    import odfdo

    document = odfdo.Document(kind)
    document.meta.title = "Kettles"
    document.body.clear()
    text = odfdo.Paragraph("vinegar\tlimescale ")
    text.append(odfdo.Link("https://example.org/shop", text="our shop"))
    if kind == "text":
        document.body.extend([odfdo.Header(2, "Care"), text])
    elif kind == "spreadsheet":
        table, cell = odfdo.Table("Care"), odfdo.Cell()
        cell.append(text)
        table.set_cell("A1", cell)
        document.body.append(table)
    else:
        slide = odfdo.DrawPage("one")
        slide.append(odfdo.Frame.text_frame("Care", presentation_class="title"))
        slide.append(odfdo.Frame.text_frame(text))
        document.body.append(slide)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def book(more=None):
    xhtml = '<?xml version="1.0"?><html><head><title/></head><body><main>{}</main></body></html>'
    items = {"b": "two.xhtml", "a": "text/first%20one.xhtml"}
    manifest = "".join(
        f'<item id="{key}" href="{href}" media-type="application/xhtml+xml"/>'
        for key, href in items.items()
    )
    return zipped(
        {
            "mimetype": "application/epub+zip",
            "META-INF/container.xml": '<container><rootfile full-path="in/a.opf"/></container>',
            "in/a.opf": '<package xmlns="http://www.idpf.org/2007/opf"><metadata>'
            '<title xmlns="http://purl.org/dc/elements/1.1/">Kettles</title></metadata>'
            f'<manifest>{manifest}</manifest><spine><itemref idref="a"/><itemref idref="b"/>'
            "</spine></package>",
            "in/two.xhtml": xhtml.format(
                'limescale <a href="https://example.org/shop">our shop</a>'
            ),
            "in/text/first one.xhtml": xhtml.format(
                '<h2>Care</h2><a href="../two.xhtml">vinegar</a>'
            ),
            **(more or {}),
        }
    )
