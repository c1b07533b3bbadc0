"""Finding the tables, rows and cells in HTML, and the HTML in a web archive."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from email import message_from_bytes
from html.parser import HTMLParser

_HIDDEN = ("script", "style", "title", "xml")
# What these tags put in a cell's text, so that the digits on either side do not run together.
_BREAKS = dict.fromkeys(("br", "p", "div", "li"), "\n") | {"sup": "^"}
Position = tuple[int, int]  # a line from 1, and a column from 0


@dataclass
class HtmlCell:
    position: Position
    attributes: dict[str, str | None]
    parts: list[str] = field(default_factory=list)

    def span(self, name: str, most: int) -> int:
        """How many rows or columns it covers. A `rowspan` of 0 covers all that follow."""
        digits = re.match(r"\s*(\d{1,9})", self.attributes.get(name) or "1")
        count = int(digits[1]) if digits else 1
        return min(count or (most if name == "rowspan" else 1), most)

    @property
    def text(self) -> str:
        return re.sub(r" *\n[ \n]*", "\n", re.sub(" +", " ", "".join(self.parts))).strip()

    @property
    def value(self) -> object:
        """The text, or the exact number that a spreadsheet saved beside a rounded one."""
        text = self.text
        with suppress(ValueError):
            number = float(self.attributes.get("x:num") or self.attributes.get("sdval") or "")
            if ":" not in text and (not number.is_integer() or "E+" in text or "##" in text):
                return number
        return text


@dataclass
class HtmlTable:
    position: Position
    name: str
    rows: list[list[HtmlCell]] = field(default_factory=list)
    footer: list[list[HtmlCell]] = field(default_factory=list)  # shown last, wherever it stands
    section: str = "tbody"
    row: list[HtmlCell] | None = None  # the row and the cell that are open
    cell: HtmlCell | None = None
    caption: HtmlCell | None = None


class TableParser(HTMLParser):
    """Collects the tables. As in a browser, a cell or a row ends where the next one starts."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[HtmlTable] = []
        self.unclosed: list[HtmlTable] = []
        self._hiding: list[str] = []  # the open tags whose text is not shown

    def parse(self, text: str) -> None:
        with suppress(AssertionError):  # how Python's parser gives up; open tables then tell of it
            self.feed(text)
            self.close()
        for table in self.tables:
            table.rows += table.footer

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.unclosed.append(HtmlTable(self.getpos(), dict(attrs).get("id") or ""))
            self.tables.append(self.unclosed[-1])
        if not self.unclosed:
            return
        table = self.unclosed[-1]
        style = (dict(attrs).get("style") or "").replace(" ", "").lower()
        is_hidden = tag in _HIDDEN or (tag == "span" and "display:none" in style)
        if is_hidden or tag in self._hiding:
            self._hiding.append(tag)
        elif tag in ("thead", "tbody", "tfoot"):
            table.section = tag
            table.row = table.cell = None
        elif tag == "caption":
            table.caption = table.cell = HtmlCell(self.getpos(), {})
        elif tag in ("tr", "td", "th"):
            if tag == "tr" or table.row is None:
                table.row = []
                table.cell = None
                (table.footer if table.section == "tfoot" else table.rows).append(table.row)
            if tag != "tr":
                self._hiding.clear()
                table.cell = HtmlCell(self.getpos(), dict(attrs))
                table.row.append(table.cell)
        elif table.cell is not None:
            shown = dict(attrs)
            is_field = tag == "input" and shown.get("type") in (None, "text", "number")
            table.cell.parts.append(shown.get("value") or "" if is_field else _BREAKS.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        if tag in self._hiding:
            self._hiding.remove(tag)
        if not self.unclosed:
            return
        table = self.unclosed[-1]
        if tag in ("td", "th", "caption"):
            table.cell = None
        elif tag in ("tr", "thead", "tbody", "tfoot"):
            table.row = table.cell = None
            table.section = table.section if tag == "tr" else "tbody"
        elif tag == "table":
            self._close_table()
        elif tag in ("p", "div") and table.cell is not None:
            table.cell.parts.append("\n")

    def _close_table(self) -> None:
        """A table of one value inside a cell only lays that value out."""
        table = self.unclosed.pop()
        if self.unclosed and (outer := self.unclosed[-1].cell) is not None:
            texts = [cell.text for row in table.rows for cell in row if cell.text]
            if len(texts) == 1 and self.tables[-1] is table:
                outer.parts.append(f"\n{texts[0]}\n")
                self.tables.pop()

    def handle_data(self, data: str) -> None:
        if self.unclosed and not self._hiding and (cell := self.unclosed[-1].cell) is not None:
            cell.parts.append(re.sub(r"[ \t\r\n\f]+", " ", data))


def archived_pages(raw: bytes) -> bytes:
    """The HTML pages of a web archive, one after another, in UTF-8 if they name their encoding."""
    pages = []
    for part in message_from_bytes(raw.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            with suppress(LookupError, UnicodeError):
                page = page.decode(part.get_content_charset() or "utf-8").encode()
            pages.append(page)
    return b"\n".join(pages)
