"""Writing workbooks. Text is always written as text, so nothing becomes a formula or a link."""

import io
import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import xlsxwriter

from spec_compiler.diagnostics import Span, error

MOST_ROWS = 1_048_575  # under the header
MOST_COLUMNS = 16_384
LONGEST_TEXT = 32_767
_MOST_FROZEN = 10  # rows


class Book:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._styles: dict[object, Any] = {}
        self.text, self.percent = self.style(num_format="@"), self.style(num_format="0.00%")
        self.amount = self.style(num_format="#,##0.00##")

    def style(self, **look: object) -> Any:
        if (key := tuple(sorted(look.items()))) not in self._styles:
            self._styles[key] = self.workbook.add_format(look)
        return self._styles[key]

    def for_printing(self, sheet: Any, pages_wide: int = 1, landscape: bool = True) -> None:
        """Its first row heads every page."""
        if landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(pages_wide, 0)
        sheet.repeat_rows(0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.set_footer(f"&L&F, &A&C{date.today().isoformat()}&RPage &P of &N")

    def sheet(
        self,
        name: str,
        headers: Sequence[object],
        rows: Iterable[Sequence[object]],
        formats: Sequence[Any] = (),
        top: int = 0,
        left: int = 0,
    ) -> Any:
        """A table with its header at `top` and `left`. `formats` are those of its first columns.

        If there is a sheet of that name, the table is added to it.
        """
        if len(headers) > MOST_COLUMNS:
            message = f"`{name}` has {len(headers):,} columns, and a sheet holds {MOST_COLUMNS:,}"
            raise error(
                "too-large", Span.start_of("scm"), message, "save it as CSV, with `--out FOLDER`"
            )
        there = self.workbook.get_worksheet_by_name(name)
        sheet = there or self.workbook.add_worksheet(name)
        widths = [len(str(header)) + 2 for header in headers]
        self.heading(sheet, top, left, headers)
        count = 0
        for count, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                write(sheet, top + count, left + column, cell, None)
                if count < 200 and cell is not None:
                    widths[column] = max(
                        widths[column], 14 if isinstance(cell, float) else len(str(cell))
                    )
        for column, width in enumerate(widths):
            style = formats[column] if column < len(formats) else None
            sheet.set_column(left + column, left + column, min(width, 70) + 2, style)
        if there is None and top < _MOST_FROZEN:
            sheet.freeze_panes(top + 1, 0)
            sheet.autofilter(top, left, top + count, left + max(len(headers) - 1, 0))
        return sheet

    def heading(
        self, sheet: Any, row: int, left: int, headers: Sequence[object], align: str = "left"
    ) -> None:
        look = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "align": align}
        for column, header in enumerate(headers, left):
            dated = {"num_format": "yyyy-mm-dd"} if isinstance(header, date) else {}
            write(sheet, row, column, header, self.style(**look, **dated))

    def content(self) -> bytes:
        self.workbook.close()
        return self._buffer.getvalue()


def write(sheet: Any, row: int, column: int, cell: object, style: Any) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
    elif isinstance(cell, date) and cell.year > 1900:
        sheet.write_datetime(row, column, cell, style)
    elif cell is None or cell == "":
        if style is not None:
            sheet.write_blank(row, column, None, style)
    else:
        text = str(cell)
        _refuse_long(text, sheet.name)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take such a string for its own markup.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text, style)


def _refuse_long(text: str, sheet: str) -> None:
    """Raise an error for a text that a cell would cut short."""
    if len(text) > LONGEST_TEXT:
        message = f"the text `{text[:30]}…` on the sheet `{sheet}` has {len(text):,} characters, "
        message += f"and a cell holds {LONGEST_TEXT:,}"
        hint = "shorten it, or save the result as JSON or as a folder"
        raise error("too-large", Span.start_of("--out"), message, hint)
