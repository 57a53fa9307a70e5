"""The cells of a workbook, by calamine: as HTML for a page, or as JSON for a table of records."""

import io
import json
import re
from datetime import datetime, time
from html import escape

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from crawler.errors import UnreadableError
from crawler.formats.office import package_head
from crawler.formats.plain import linked_text

_DEFAULT_NAME = re.compile(r"Sheet|\w+ ?1")  # in any language


def workbook_to_html(body: bytes) -> str:
    html = [package_head(body)]
    for number, (name, rows) in enumerate(_sheets(body).items()):
        texts = [list(filter(None, cells)) for _, cells in rows]
        if number == 0 and len(texts[0]) == 1 and any(len(row) > 1 for row in texts):
            html.append(f"<h1>{escape(texts.pop(0)[0])}</h1>")  # a title above the table
        if number or not _DEFAULT_NAME.fullmatch(name):
            html.append(f"<h2>{escape(name)}</h2>")
        html += (f"<p>{linked_text(' · '.join(row))}</p>" for row in texts)
    return "\n".join(html)


def workbook_to_json(body: bytes) -> str:
    return json.dumps(_sheets(body))


def _sheets(body: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    """The rows that hold anything, with their numbers, of each visible sheet that has some."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(body))
    except PasswordError as error:
        raise UnreadableError("the spreadsheet is protected by a password") from error
    sheets = {}
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(about.name)
            if sheet.start:
                texts = ([_as_text(cell) for cell in row] for row in sheet.to_python())
                rows = enumerate(texts, sheet.start[0] + 1)
                sheets[about.name] = [(number, cells) for number, cells in rows if any(cells)]
    return {name: rows for name, rows in sheets.items() if rows}


def _as_text(cell: object) -> str:
    if isinstance(cell, float):  # every number is one, so the id 7 arrives as 7.0
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell).strip()
