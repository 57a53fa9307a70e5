"""Writes the HTML of a page's content as Markdown, and cuts long Markdown into pages."""

import re
from collections.abc import Iterator
from itertools import islice

from bs4 import BeautifulSoup, Tag
from markdownify import MarkdownConverter

MAX_SPAN = 100  # columns or rows that one cell may cover

_MARKUP = re.compile(r"[*`]|\\(?=[^\w\s])|<(?=[A-Za-z/!])|(?<!\w)_+|_+(?!\w)|\](?=\()")
_LANGUAGE = re.compile(r"(?:^|\s)(?:language|lang|highlight)-(?!default|none)([\w+#-]+)")
_FENCE = re.compile(r"([ >]*(?:(?:[-*+]|\d+\.) +)*)(`{3,})[^`]*")
_TABLE_RULE = re.compile(r"\s*(?:\| --- )+\|")
_HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
_TABLE_PARTS = ["caption", "thead", "tbody", "tfoot", "tr", "td", "th"]
_PLAIN_BLOCKS = "address aside center dd details figure footer form header main nav summary"
_MAX_REPEATED = 2000  # characters of a table's head that are repeated on each page


def escaped(text: str) -> str:
    """Escapes only what would be read as markup, so that `snake_case` stays as it is."""
    return _MARKUP.sub(lambda found: "".join(f"\\{each}" for each in found[0]), text)


class _Converter(MarkdownConverter):
    def escape(self, text: str, parent_tags: set[str]) -> str:
        return escaped(text)

    def convert_pre(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        code = text.strip("\n").rstrip()
        if "_inline" in parent_tags:
            return f" `` {' '.join(code.split())} `` "
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
        return f"\n\n{fence}{_language(el)}\n{code}\n{fence}\n\n" if code else ""

    def convert_br(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        return "\n" if "pre" in parent_tags else " " if "_inline" in parent_tags else "  \n"

    def convert_sup(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        """Without a sign, 2 to the power of 31 would read as 231."""
        power = text.strip()
        if not power or el.a or el.find_parent("a"):  # a footnote's link is set apart already
            return text
        return f"^{power}" if power.isalnum() else f"^({power})"

    def convert_td(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        return " " + " ".join(text.split()).replace("|", "\\|") + " |"

    convert_th = convert_td


def to_markdown(html: str) -> str:
    soup = BeautifulSoup(html, "html.parser")
    for link in soup.select("a[href*='#']"):
        if not link.img and not re.search(r"\w", link.get_text()):
            link.decompose()  # a permalink's sign
    for image in soup.select("img:not([alt]), img:not([src])"):
        image.replace_with(str(image.get("alt", "")))
    for table in soup.find_all("table"):
        _simplify_table(soup, table)
    for term in soup.find_all("dt"):
        for emphasis in term.find_all(["b", "strong", "em", "i", "p", "div"]):
            emphasis.unwrap()
        term.name = "strong"
        term.wrap(soup.new_tag("p"))
    for name, tags in (("code", "tt"), ("em", "var dfn cite"), ("div", _PLAIN_BLOCKS)):
        for element in soup.find_all(tags.split()):
            element.name = name
    for line in soup.select("pre div, pre p"):
        line.name = "span"
        line.append("" if line.get_text().endswith("\n") else "\n")
    converter = _Converter(
        heading_style="atx", bullets="-", table_infer_header=True, wrap=True, wrap_width=None
    )
    markdown = str(converter.convert_soup(soup)).strip()
    return markdown.removeprefix("---\n\n").removesuffix("\n\n---")  # rules beside the menus


def _language(code: Tag) -> str:
    for element in (*code.find_all("code", limit=1), code, *islice(code.parents, 2)):
        classes = " ".join(element.get_attribute_list("class"))
        if found := _LANGUAGE.search(f"language-{element.get('data-lang', '')} {classes}"):
            return found[1]
    return ""


def _simplify_table(soup: BeautifulSoup, table: Tag) -> None:
    """Markdown's tables are grids of single lines. Any other table becomes a run of blocks."""
    parts = [part for part in table.find_all(_TABLE_PARTS) if part.find_parent("table") is table]
    rows = []
    for row in (part for part in parts if part.name == "tr"):
        if row.get_text(strip=True) or row.img:
            rows.append(row)
        else:
            row.extract()
    grid = [row.find_all(["td", "th"], recursive=False) for row in rows]
    is_layout = table.find(["table", *_HEADINGS]) or (table.pre and not table.th)
    if is_layout or max(map(len, grid), default=0) < 2:
        for part in (table, *parts):
            part.name = "div"
        return
    covered: set[tuple[int, int]] = set()
    for number, (row, cells) in enumerate(zip(rows, grid, strict=True)):
        row.clear()
        for cell in cells:
            while (number, len(row)) in covered:
                row.append(soup.new_tag(cell.name))
            down, across = (range(_span(cell, name)) for name in ("rowspan", "colspan"))
            covered |= {(number + y, len(row) + x) for y in down for x in across}
            row.append(cell)
    width = max(map(len, rows))
    rows[0].extend([soup.new_tag("th") for _ in range(width - len(rows[0]))])
    if caption := table.find("caption"):
        caption.name = "p"
        table.insert_before(caption)
    table.clear()
    table.extend(rows)


def _span(cell: Tag, name: str) -> int:
    value = str(cell.attrs.pop(name, ""))
    return min(int(value), MAX_SPAN) if re.fullmatch("[1-9][0-9]{0,5}", value) else 1


def paginate(markdown: str, size: int) -> list[str]:
    """Pages of at most `size` characters, which end between blocks where they can."""
    pages = [""]
    for block in _blocks(markdown, size):
        if pages[-1] and len(pages[-1]) + len(block) > size:
            pages.append("")
        pages[-1] += block
    return [page.strip("\n") for page in pages]


def _blocks(markdown: str, size: int) -> Iterator[str]:
    """A block that has to be cut closes and reopens its code fence, or repeats its table's head."""
    block = opening = closing = previous = ""
    for line in _lines(markdown, size // 2):
        if len(block) + len(line) + len(closing) >= size:
            yield block + closing
            block = opening if len(opening) <= min(_MAX_REPEATED, size // 4) else ""
        block += line
        if fence := _FENCE.fullmatch(line):
            indent = re.sub("[^>]", " ", fence[1])
            if not closing:
                opening, closing = indent + line[len(indent) :], f"{indent}{fence[2]}\n"
            elif closing.strip(" >\n") in fence[2]:
                opening = closing = ""
        elif not closing and _TABLE_RULE.match(line):
            opening = previous + line
        elif not closing and line == "\n" and not previous.startswith("#"):
            yield block
            block = opening = ""
        previous = line
    yield block


def _lines(text: str, longest: int) -> Iterator[str]:
    for line in text.split("\n"):
        while len(line) > longest:
            cut = line.rfind(" ", 0, longest) + 1 or longest
            yield line[:cut]
            line = line[cut:]
        yield line + "\n"
