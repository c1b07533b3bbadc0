"""Reading the tables of an HTML page or a web archive, which many systems export as .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from spec_compiler.data.cells import row_labels
from spec_compiler.data.cells.numerals import looks_numeric
from spec_compiler.data.sources.alignment import Alignment
from spec_compiler.data.sources.books import Book, MergedRange
from spec_compiler.data.sources.decoding import Lines
from spec_compiler.data.sources.formats import Content, Format, no_table
from spec_compiler.data.sources.grids import Grid, cell_text, grid_table, is_filled, padded
from spec_compiler.data.sources.headers import MOST_ABOVE_HEADER, header_row, header_score
from spec_compiler.data.sources.html_parsing import HtmlTable, Position, TableParser
from spec_compiler.data.sources.regular_csv import Cells
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Diagnostic, Label, Span, error, warning
from spec_compiler.ir.tables import Area

_WIDEST_SPAN = 1_000  # columns, as in browsers


@dataclass
class _Layout:
    """Tables as a grid, one under another, with the position of each cell's tag."""

    grid: Grid = field(default_factory=list)
    positions: list[dict[int, Position]] = field(default_factory=list)
    merged: list[MergedRange] = field(default_factory=list)

    def add(self, table: HtmlTable) -> None:
        rows = table.rows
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
        parser = TableParser()
        parser.parse(text)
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

    def _read(self, tables: list[HtmlTable], request: Request) -> Table:
        chosen = tables if request.cells else self._choose(tables, request)
        layout = _Layout()
        for table in chosen:
            layout.add(table)

        def place(row: int, column: int) -> Span:
            positions = layout.positions[min(row, len(layout.positions) - 1)]
            span = self._span(positions[max(at for at in positions if at <= column)])
            return span if span.text else span._replace(cell=f"row {row + 1}, column {column + 1}")

        rows = [[*map(cell_text, cells)] for cells in layout.grid]
        result = grid_table(request, padded(layout.grid), place, layout.merged)
        notes: tuple[Diagnostic, ...] = ()
        if not request.has_layout:
            notes = _misaligned(rows, result)
        if not request.cells:
            notes += tuple(self._continuation(tables, chosen[-1], request))
        others = sum(len(table.rows) for table in tables) - len(rows)
        passed_over = result.passed_over._replace(outside=result.passed_over.outside + others)
        return replace(result, passed_over=passed_over, notes=notes)

    def _choose(self, tables: list[HtmlTable], request: Request) -> list[HtmlTable]:
        """The table with the wanted header, and the next one if that has the rows for it."""
        scores = [_score(table, request) for table in tables]
        best = [at for at, score in enumerate(scores) if score == max(scores)]
        if len(best) > 1 and max(scores)[0]:
            message = f"this HTML page has {len(best)} tables that may be `{request.name}`"
            span = self._span(tables[best[1]].position)
            label = Label(request.span, "read here")
            raise error("ambiguous", span, message, _how_to_choose(tables, best), label)
        pair = tables[best[0] : best[0] + 2]
        is_header_alone = len(pair[0].rows) == 1 and len(pair[0].rows[0]) == len(pair[-1].rows[0])
        return pair if is_header_alone else pair[:1]

    def _continuation(
        self, tables: list[HtmlTable], read: HtmlTable, request: Request
    ) -> Iterator[Diagnostic]:
        """A warning if a later table seems to go on with the rows, without a header of its own."""
        first = next(at for at, table in enumerate(tables) if table is read)
        later = [at for at in range(first + 1, len(tables)) if _continues(read, tables[at])]
        if later:
            yield warning(
                "table-goes-on",
                self._span(tables[later[0]].position),
                f"this HTML table looks like more rows of `{request.name}`, but is not read",
                _how_to_choose(tables, [first, *later]),
                Label(request.span, "read here"),
            )

    def _span(self, position: Position) -> Span:
        if self._is_archived:
            return Span.start_of(self.file)
        line, column = position
        start = sum(len(text) + 1 for text in self._text.split("\n", line)[: line - 1])
        return Lines(self._text, self.file).span(start + column, len("<td"))


def _how_to_choose(tables: list[HtmlTable], rivals: list[int]) -> str:
    layout = _Layout()
    tops = [0]
    for table in tables:
        layout.add(table)
        tops.append(len(layout.grid))
    right = max(map(len, layout.grid)) - 1

    def clause(first: int, last: int) -> str:
        area = Area(top=tops[first], left=0, bottom=tops[last + 1] - 1, right=right)
        return f'`cells "{area.text}"`'

    return (
        f"in a `table` statement, {clause(rivals[0], rivals[0])} reads the first, "
        f"{clause(rivals[1], rivals[1])} the second, and {clause(rivals[0], rivals[-1])} all as one"
    )


def _misaligned(rows: list[list[str]], table: Table) -> tuple[Diagnostic, ...]:
    """What is to be said of rows with more or fewer cells than the header."""
    header = header_row(rows[:MOST_ABOVE_HEADER], table.request.wanted.names) or 0
    body = [row for row in rows[header + 1 :] if is_filled(row)]
    cells = Cells.of_rows(body, len(table.headers))
    return Alignment(table.request, "", rows[header], cells, table.locate).diagnostics()


def _name(table: HtmlTable) -> str:
    return table.caption.text if table.caption else table.name


def _texts(table: HtmlTable) -> list[str]:
    return [cell.text for row in table.rows[:MOST_ABOVE_HEADER] for cell in row]


def _score(table: HtmlTable, request: Request) -> tuple[int, int]:
    """How like the wanted header the best of its first rows is."""
    rows = ([cell_text(cell.value) for cell in row] for row in table.rows[:MOST_ABOVE_HEADER])
    return max(header_score(row, request.wanted.names) for row in rows)


def _continues(table: HtmlTable, following: HtmlTable) -> bool:
    """Whether a table starts with a row that has its numbers where this one's last row has."""
    last = [cell.text for cell in table.rows[-1]]
    first = [cell.text for cell in following.rows[0]]
    if len(last) != len(first) or not last:
        return False
    numbers = looks_numeric(pl.Series(first))
    is_summary = first[0].endswith(":") or row_labels.kinds(pl.Series(first)).is_not_null().any()
    is_alike = numbers.any() and (numbers == looks_numeric(pl.Series(last))).all()
    return bool(is_alike and not is_summary)
