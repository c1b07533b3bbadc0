"""Reading a workbook in the XML format of Excel 2003, which many systems export as .xls."""

from contextlib import suppress
from datetime import datetime
from xml.etree import ElementTree

from spec_compiler.data.cells.cells import NOT_CALCULATED
from spec_compiler.data.sources.books import MergedRange, Sheet, Spreadsheet
from spec_compiler.data.sources.grids import Grid, is_filled
from spec_compiler.data.sources.sparse_sheets import Axis
from spec_compiler.diagnostics import Span, error

_NAMESPACE = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DAY_ZERO = datetime(1899, 12, 31)  # a time of day or a duration is saved as a time since then


class SpreadsheetXml(Spreadsheet):
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.named_tables = {}
        try:
            root = ElementTree.fromstring(text.lstrip())
        except ElementTree.ParseError as fault:
            line, column = fault.position
            line += text[: len(text) - len(text.lstrip())].count("\n")
            span = Span(file, line, column + 1, line, column + 2)
            reason = str(fault).partition(":")[0]
            message = f"`{file}` is an Excel 2003 XML workbook, but a damaged one: {reason}"
            raise error("bad-table", span, message, "export it again") from None
        self._sheets = {
            _attribute(sheet, "Name") or f"Sheet{number}": sheet
            for number, sheet in enumerate(root.iterfind("{*}Worksheet"), 1)
        }
        self.sheets = list(self._sheets)
        if not self.sheets:
            message = f"`{file}` is an Excel 2003 XML workbook with no sheet"
            raise error("bad-table", Span.start_of(file), message, "export it again")

    def sheet(self, name: str) -> Sheet:
        cells, merged = self._cells(name)
        rows = Axis({row for row, _ in cells})
        columns = Axis({column for _, column in cells})
        height = max((rows.packed(row) + 1 for row, _ in cells), default=0)
        width = max((columns.packed(column) + 1 for _, column in cells), default=0)
        grid: Grid = [[""] * width for _ in range(height)]
        for (row, column), value in cells.items():
            grid[rows.packed(row)][columns.packed(column)] = value
        return Sheet(grid, merged, rows, columns)

    def _cells(self, name: str) -> tuple[dict[tuple[int, int], object], list[MergedRange]]:
        """The filled cells by their row and column, and the merged ranges."""
        cells: dict[tuple[int, int], object] = {}
        merged: list[MergedRange] = []
        row = 0
        for row_element in self._sheets[name].iterfind("{*}Table/{*}Row"):
            row = max(_number(row_element, "Index") - 1, row)
            column = 0
            for cell in row_element.iterfind("{*}Cell"):
                column = max(_number(cell, "Index") - 1, column)
                if is_filled([value := _value(cell)]):
                    cells[row, column] = value
                last = (row + _number(cell, "MergeDown"), column + _number(cell, "MergeAcross"))
                if last != (row, column):
                    merged.append(((row, column), last))
                column = last[1] + 1
            row += 1 + _number(row_element, "Span")
        return cells, merged


def _attribute(element: ElementTree.Element, name: str) -> str:
    return element.get(_NAMESPACE + name) or element.get(name, "")


def _number(element: ElementTree.Element, name: str) -> int:
    text = _attribute(element, name).strip()
    return int(text) if text.isdecimal() and len(text) < 9 else 0


def _value(cell: ElementTree.Element) -> object:
    data = cell.find("{*}Data")
    text = "" if data is None else "".join(data.itertext())
    kind = "" if data is None else _attribute(data, "Type")
    if not text and kind != "String" and _attribute(cell, "Formula"):
        return NOT_CALCULATED
    with suppress(ValueError):  # a cell that is not what it says stays text
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
            return moment - _DAY_ZERO if moment < datetime(1900, 3, 1) else moment
    return text.strip() == "1" if kind == "Boolean" and text.strip() in ("0", "1") else text
