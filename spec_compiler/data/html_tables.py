"""Reading the tables of an HTML page or a web archive, which many systems export as .xls."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from email import message_from_bytes
from html.parser import HTMLParser

import polars as pl

from spec_compiler.data.books import Book, MergedRange
from spec_compiler.data.decoding import Lines
from spec_compiler.data.formats import Content, Format, no_table
from spec_compiler.data.grids import Grid, cell_text, grid_table, is_filled, padded
from spec_compiler.data.headers import MOST_ABOVE_HEADER, header_score
from spec_compiler.data.numerals import looks_numeric
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Label, Span, SpecError, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir.tables import Area

_WIDEST_SPAN = 1_000  # columns, as in browsers
_HIDDEN = ("script", "style", "title", "xml")
# What these tags put in a cell's text, so that the digits on either side do not run together.
_BREAKS = dict.fromkeys(("br", "p", "div", "li"), "\n") | {"sup": "^"}
Position = tuple[int, int]  # a line from 1, and a column from 0


@dataclass
class _Cell:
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
class _HtmlTable:
    position: Position
    name: str
    rows: list[list[_Cell]] = field(default_factory=list)
    footer: list[list[_Cell]] = field(default_factory=list)  # it is shown last, wherever it stands
    section: str = "tbody"
    row: list[_Cell] | None = None  # the row and the cell that are open
    cell: _Cell | None = None
    caption: _Cell | None = None


class _Parser(HTMLParser):
    """Collects the tables. As in a browser, a cell or a row ends where the next one starts."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_HtmlTable] = []
        self.unclosed: list[_HtmlTable] = []
        self._hidden_by = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.unclosed.append(_HtmlTable(self.getpos(), dict(attrs).get("id") or ""))
            self.tables.append(self.unclosed[-1])
        if not self.unclosed:
            return
        table = self.unclosed[-1]
        if tag in _HIDDEN:
            self._hidden_by = tag
        elif tag in ("thead", "tbody", "tfoot"):
            table.section = tag
            table.row = table.cell = None
        elif tag == "caption":
            table.caption = table.cell = _Cell(self.getpos(), {})
        elif tag in ("tr", "td", "th"):
            if tag == "tr" or table.row is None:
                table.row = []
                table.cell = None
                (table.footer if table.section == "tfoot" else table.rows).append(table.row)
            if tag != "tr":
                table.cell = _Cell(self.getpos(), dict(attrs))
                table.row.append(table.cell)
        elif table.cell is not None:
            shown = dict(attrs)
            is_field = tag == "input" and shown.get("type") in (None, "text", "number")
            table.cell.parts.append(shown.get("value") or "" if is_field else _BREAKS.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        if tag == self._hidden_by:
            self._hidden_by = ""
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
        if self.unclosed and not self._hidden_by and (cell := self.unclosed[-1].cell) is not None:
            cell.parts.append(re.sub(r"[ \t\r\n\f]+", " ", data))


@dataclass
class _Layout:
    """Tables as a grid, one under another, with the position of each cell's tag."""

    grid: Grid = field(default_factory=list)
    positions: list[dict[int, Position]] = field(default_factory=list)
    merged: list[MergedRange] = field(default_factory=list)

    def add(self, table: _HtmlTable) -> None:
        rows = [*table.rows, *table.footer]
        end = len(self.grid) + len(rows)
        covered_until: dict[int, int] = {}  # by column, the first row that no rowspan covers
        for row, cells in enumerate(rows, len(self.grid)):
            values: list[object] = []
            positions = {0: cells[0].position if cells else table.position}
            for cell in cells:
                while covered_until.get(len(values), 0) > row:
                    values.append("")
                column = len(values)
                width = cell.span("colspan", _WIDEST_SPAN)
                height = cell.span("rowspan", end - row)
                values += [cell.value, *[""] * (width - 1)]
                positions[column] = cell.position
                if width > 1 or height > 1:
                    self.merged.append(((row, column), (row + height - 1, column + width - 1)))
                    covered_until |= dict.fromkeys(range(column, column + width), row + height)
            self.grid.append(values)
            self.positions.append(positions)


class HtmlPage(Book):
    """A page's tables. Those with a caption or an id are its `sheets`."""

    def __init__(self, text: str, file: str, is_archived: bool = False) -> None:
        """The lines of a page that `is_archived` are not those of the file."""
        self.file = file
        self._text = text
        self._is_archived = is_archived
        parser = _Parser()
        with suppress(AssertionError):  # how Python's parser gives up; open tables then tell of it
            parser.feed(text)
            parser.close()
        self._tables = [table for table in parser.tables if is_filled(_texts(table))]
        if not self._tables:
            remedy = "it may be a login or an error page; export the table again"
            if re.search(r"(?i)<frame\b", text):
                remedy = "its sheets are in a folder beside it; save the workbook as .xlsx"
            raise no_table(file, Content(Format.HTML, "an HTML page with no table", remedy))
        if parser.unclosed and not re.search(r"(?i)</(tr|tbody|body|html)>\s*$", text[-200:]):
            message = "this HTML table does not end, so the file may have been cut short"
            hint = "export it again, or if it is whole, end it with `</table>`"
            raise error("bad-table", self._span(parser.unclosed[-1].position), message, hint)
        self.sheets = [*dict.fromkeys(filter(None, map(_name, self._tables)))]

    def read(self, name: str, request: Request) -> Table:
        return self._read([table for table in self._tables if _name(table) == name], request)

    def read_as_one(self, request: Request) -> Table:
        """Reads the table of that name, or the only one with the columns that are wanted.

        With `cells`, the page is a sheet on which the tables stand one under another.
        """
        if names := self.sheets_named(request.name):
            return self.read(names[0], request)
        return self._read(self._tables, request)

    def _read(self, tables: list[_HtmlTable], request: Request) -> Table:
        chosen = tables if request.cells else [self._choose(tables, request)]
        layout = _Layout()
        for table in chosen:
            layout.add(table)

        def place(row: int, column: int) -> Span:
            positions = layout.positions[min(row, len(layout.positions) - 1)]
            span = self._span(positions[max(at for at in positions if at <= column)])
            return span if span.text else span._replace(cell=f"row {row + 1}, column {column + 1}")

        result = grid_table(request, padded(layout.grid), place, layout.merged)
        others = sum(len(table.rows) for table in tables) - sum(len(t.rows) for t in chosen)
        outside = result.passed_over.outside + others
        return replace(result, passed_over=result.passed_over._replace(outside=outside))

    def _choose(self, tables: list[_HtmlTable], request: Request) -> _HtmlTable:
        scores = [_score(table, request) for table in tables]
        best = scores.index(max(scores))
        rivals = [
            at
            for at in range(best + 1, len(tables))
            if scores[at] == scores[best] and scores[best][0]
        ]
        if best + 1 < len(tables) and _continues(tables[best], tables[best + 1]):
            rivals = sorted({best + 1, *rivals})
        if rivals:
            raise self._ambiguous(tables, [best, *rivals], request)
        return tables[best]

    def _ambiguous(self, tables: list[_HtmlTable], rivals: list[int], asked: Request) -> SpecError:
        layout = _Layout()
        tops = [0]
        for table in tables:
            layout.add(table)
            tops.append(len(layout.grid))
        right = max(map(len, layout.grid)) - 1

        def clause(first: int, last: int) -> str:
            area = Area(top=tops[first], left=0, bottom=tops[last + 1] - 1, right=right)
            return f'`cells "{area.text}"`'

        message = f"this HTML page has {counted(len(rivals), 'table')} that may be `{asked.name}`"
        hint = (
            f"in a `table` statement, {clause(rivals[0], rivals[0])} reads the first, "
            f"{clause(rivals[1], rivals[1])} the second, and "
            f"{clause(rivals[0], rivals[-1])} all as one"
        )
        span = self._span(tables[rivals[1]].position)
        return error("ambiguous", span, message, hint, Label(asked.span, "read here"))

    def _span(self, position: Position) -> Span:
        if self._is_archived:
            return Span.start_of(self.file)
        line, column = position
        start = sum(len(text) + 1 for text in self._text.split("\n", line)[: line - 1])
        return Lines(self._text, self.file).span(start + column, len("<td"))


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


def _name(table: _HtmlTable) -> str:
    return table.caption.text if table.caption else table.name


def _texts(table: _HtmlTable) -> list[str]:
    return [cell.text for row in table.rows[:MOST_ABOVE_HEADER] for cell in row]


def _score(table: _HtmlTable, request: Request) -> tuple[int, int]:
    """How like the wanted header the best of its first rows is."""
    rows = ([cell_text(cell.value) for cell in row] for row in table.rows[:MOST_ABOVE_HEADER])
    return max(header_score(row, request.wanted.names) for row in rows)


def _continues(table: _HtmlTable, following: _HtmlTable) -> bool:
    """Whether the next table goes on with this one's rows, without a header of its own."""
    last = [cell.text for cell in table.rows[-1]]
    first = [cell.text for cell in following.rows[0]]
    if len(last) != len(first) or not last:
        return False
    numbers = looks_numeric(pl.Series(first))
    is_alike = bool(numbers.any()) and bool((numbers == looks_numeric(pl.Series(last))).all())
    return is_alike or len(table.rows) == 1
