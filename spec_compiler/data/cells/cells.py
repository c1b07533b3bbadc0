"""Cells as texts and keys, and the error for one that is not what its reader needs."""

from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask, first_and_count
from spec_compiler.data.table import HEADER, MANY_ROWS, Table
from spec_compiler.diagnostics import Diagnostic, Label, Span, SpecError, error, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir.declarations import Declaration

NOT_CALCULATED = "#NOT CALCULATED"
_SPREADSHEET_ERROR = rf"^(#(N/A|NV|NAME\?|[A-Z/0]+!)|{NOT_CALCULATED})$"
_BLANKS = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff"


class Reader(NamedTuple):
    """A declaration or a condition that reads a column."""

    title: str
    span: Span
    unit: str | None = None

    @staticmethod
    def of(declared: Declaration) -> "Reader":
        return Reader(declared.title, declared.span, declared.unit)


def trimmed(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String).fill_null("").str.strip_chars(_BLANKS)


def tidy(cells: pl.Series) -> pl.Series:
    """Cells as keys: trimmed, with composed accents, and `1001.0` as `1001`."""
    text = trimmed(cells).str.normalize("NFC").str.replace_all("[\u00a0\u202f]", " ")
    return text.str.replace(r"^(-?[0-9]+)(\.0+|,00?)$", "${1}")


def distinct(cells: pl.Series) -> tuple[pl.Series, Ints]:
    """Each text once, and each cell's place among them."""
    text = cells.cast(pl.String).fill_null("")
    if len(text) >= MANY_ROWS:  # in one pass, on all cores, and so in no fixed order
        categories = pl.Categories.random()
        codes = text.to_frame().select(pl.first().cast(pl.Categorical(categories))).to_series()
        return categories.to_series(), codes.to_physical().to_numpy()
    texts = text.unique(maintain_order=True)
    return texts, text.cast(pl.Enum(texts)).to_physical().to_numpy()


def is_missing(text: pl.Series) -> Mask:
    """Empty, or the lone dash of a spreadsheet's accounting format."""
    return text.str.contains(r"^[€$£¥₹]? *[-–—−]? *[€$£¥₹]?$").to_numpy()


def is_error(cells: pl.Series) -> pl.Series:
    return cells.str.contains(_SPREADSHEET_ERROR)


def refuse_errors(table: Table, column: int, reader: Reader, among: Mask | None = None) -> None:
    """A spreadsheet's error is never a key or a text."""
    wrong = is_error(trimmed(table.columns[column].cells)).to_numpy()
    if (wrong if among is None else wrong & among).any():
        raise not_a(table, column, wrong if among is None else wrong & among, reader, "a value", "")


def key_at(table: Table, row: int, column: int) -> str:
    if row == HEADER:
        return table.headers[column]
    return str(tidy(table.columns[column].cells.slice(row, 1))[0])


def first_text(table: Table, column: int, rows: Mask) -> str:
    return str(trimmed(table.columns[column].cells.slice(int(np.argmax(rows)), 1))[0])


def cell_warning(code: str, cell: Span, message: str, hint: str, reader: Span) -> Diagnostic:
    """A warning at a cell, which a comment on the statement that reads it can silence."""
    message += f", in {cell.cell}" if cell.cell else ""
    return warning(code, cell, message, hint, Label(reader, "read here"))


def not_a(
    table: Table, column: int, wrong: Mask, reader: Reader, what: str, hint: str
) -> SpecError:
    (row, count), cell = first_and_count(wrong), first_text(table, column, wrong)
    found = f"`{cell[:60]}`"
    if cell == NOT_CALCULATED:
        found = "a formula with no saved value"
        hint = "open the workbook in a spreadsheet, and save it"
    elif is_error(pl.Series([cell]))[0]:
        found, hint = f"the spreadsheet error {found}", "mend the formula that gives it"
    message = f"`{reader.title}` needs {what}, but this is {found}{and_alike(count)}"
    return error(
        "bad-cell", table.locate(row, column), message, hint, Label(reader.span, "read here")
    )
