"""A column's cells as the values of a param, in the spellings that people and exports use."""

import math
import re

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Mask, first_and_count
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir.declarations import Declaration, Param
from spec_compiler.options import TRUTHS

NOT_CALCULATED = "#NOT CALCULATED"
_SPREADSHEET_ERROR = rf"^(#(N/A|NV|NAME\?|[A-Z/0]+!)|{NOT_CALCULATED})$"
_BLANKS = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff"
_EXPONENT = r"([eE][+-]?\d+)?"


def _spelling(decimal: str) -> str:
    """A number with this decimal mark, and perhaps separators between its thousands."""
    groups = r"[.' ]" if decimal == "," else r"[,' ]"
    whole = rf"(\d*|[1-9]\d{{0,2}}({groups}\d\d\d?)*{groups}\d{{3}})"
    return rf"^[+-]?{whole}([{decimal}]\d*)?{_EXPONENT}$"


def trimmed(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String).fill_null("").str.strip_chars(_BLANKS)


def numbers(table: Table, column: int, param: Param) -> tuple[Floats, Mask]:
    """The values, and which cells are empty."""
    cells = table.columns[column]
    values = table.typed.get(column)
    if cells.dtype != pl.String or (table.plain and table.request.options.decimal != ","):
        values = cells.cast(pl.Float64, strict=False).to_numpy()
    if values is not None and not np.isnan(values).any():
        return values, np.zeros(len(values), dtype=bool)
    text = trimmed(cells)
    empty, exact = (text == "").to_numpy(), table.typed.get(column)
    if cells.dtype == pl.String:
        values = _parsed(table, column, param)
    assert values is not None
    values = values if exact is None else np.where(np.isnan(exact), values, exact)
    if (wrong := np.isnan(values) & ~empty).any():
        hint = "write a number or `inf`, or leave the cell empty for a missing value"
        raise _not_a(table, column, wrong, param, "a number", hint)
    return values, empty


def _bare(cells: pl.Series, typed: Floats | None) -> pl.Series:
    """The text cells without currency signs, and with plain spaces and minus signs in front."""
    text = trimmed(cells).str.replace_many(
        {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "–": "-", "∞": "inf"}
        | dict(zip("０１２３４５６７８９．，－％", "0123456789.,-%", strict=True))
    )
    text = text.str.replace(r"^'", "").str.replace(r" ?[€$£¥₹] ?", "")
    text = text.str.replace(r"^\((\d[^()]*)\)$", "-${1}").str.replace(r"^(\d[^-]*)-$", "-${1}")
    return text if typed is None else text.scatter(np.flatnonzero(~np.isnan(typed)), "")


def _readings(text: pl.Series) -> tuple[Mask, Mask]:
    """Which cells with a mark in them can be read with a decimal point, and which with a comma."""
    digits, marked = (
        text.str.replace(r" ?%$", ""),
        text.str.contains(r"[.,]") & text.str.contains(r"\d"),
    )
    point, comma = ((marked & digits.str.contains(_spelling(mark))).to_numpy() for mark in ".,")
    return point, comma


def _parsed(table: Table, column: int, param: Param) -> Floats:
    text = _bare(table.columns[column], table.typed.get(column))
    decimal = table.request.options.decimal or _decimal_mark(table, column, text, param)
    percent, digits = text.str.ends_with("%"), text.str.replace(r" ?%$", "")
    fits = digits.str.contains(_spelling(decimal)) | digits.str.contains(r"(?i)^[+-]?inf(inity)?$")
    digits = digits.str.replace_all(r"[.' ]" if decimal == "," else r"[,' ]", "").str.replace(
        ",", "."
    )
    # Moving the point in the text keeps 7.1% exactly the number that 0.071 is.
    values = (digits + "e-2").zip_with(percent, digits).cast(pl.Float64, strict=False).to_numpy()
    return np.where(fits.to_numpy(), values, np.nan)


def _decimal_mark(table: Table, column: int, text: pl.Series, param: Param) -> str:
    """Infers the mark from unambiguous cells: those of this column, or else of the others."""
    point, comma = _readings(text)
    only_point, only_comma = point & ~comma, comma & ~point
    if only_point.any() and only_comma.any():
        fewer = only_point if only_point.sum() < only_comma.sum() else only_comma
        hint = "write every number of a column with the same decimal mark"
        raise _not_a(table, column, fewer, param, "a number like the others in its column", hint)
    if only_point.any() or only_comma.any() or not (unclear := point & comma).any():
        return "," if only_comma.any() else "."
    if table.plain:
        return "."
    marks = set()
    for at, cells in enumerate((*table.columns, *table.around)):
        bare = _bare(cells, table.typed.get(at)) if cells.dtype == pl.String else text
        as_point, as_comma = _readings(bare)
        # Only a column of numbers counts: a code such as 1.10 may stand among names.
        if bare.str.contains(r"^[-+\d.,' %eE]*$").all():
            marks |= {
                m
                for m, sure in ((".", as_point & ~as_comma), (",", as_comma & ~as_point))
                if sure.any()
            }
    if len(marks) == 1:
        return marks.pop()
    if not marks and not table.semicolons and not text.str.contains(",").any():
        return "."
    row, count = first_and_count(unclear)
    cell = text[row]
    either = f"{cell.replace(',', '.')} or {cell.replace(',', '').replace('.', '')}"
    message = f"`{cell}` may be {either}, and nothing else in the table tells{and_alike(count)}"
    hint = 'say which mark is the decimal one in the spec: `option decimal = ","` or `"."`'
    raise error(
        "ambiguous", table.locate(row, column), message, hint, Label(param.span, "read here")
    )


def truths(table: Table, column: int, param: Param) -> tuple[Mask, Mask]:
    text = trimmed(table.columns[column]).str.to_lowercase().str.replace(r"^([01])[.,]0+$", "${1}")
    empty = (text == "").to_numpy()
    if (wrong := ~text.is_in(list(TRUTHS)).to_numpy() & ~empty).any():
        raise _not_a(
            table, column, wrong, param, "a bool", "write 1 or 0, true or false, yes or no"
        )
    return text.is_in([word for word, value in TRUTHS.items() if value]).to_numpy(), empty


def is_total(table: Table, key: str) -> bool:
    """Whether the last row, which has this key, adds up the rows above it."""
    if not re.fullmatch(r"(grand |sub)?totals?:?|sum:?|summe|gesamt", key.casefold()):
        return False
    for cells in table.columns:
        *others, last = _bare(cells, None).str.replace(",", ".").cast(pl.Float64, strict=False)
        if last and others[1:] and math.isclose(last, sum(filter(None, others)), rel_tol=1e-3):
            return True
    return False


def is_error(cells: pl.Series) -> pl.Series:
    return cells.str.contains(_SPREADSHEET_ERROR)


def refuse_errors(table: Table, column: int, reader: Declaration) -> None:
    """A spreadsheet's error is never a key or a text."""
    if (wrong := is_error(trimmed(table.columns[column])).to_numpy()).any():
        raise _not_a(table, column, wrong, reader, "a value", "")


def _not_a(
    table: Table, column: int, wrong: Mask, reader: Declaration, what: str, hint: str
) -> SpecError:
    row, count = first_and_count(wrong)
    cell = trimmed(table.columns[column].slice(row, 1))
    found = f"`{cell[0][:60]}`"
    if cell[0] == NOT_CALCULATED:
        found, hint = (
            "a formula with no saved value",
            "open the workbook in a spreadsheet, and save it",
        )
    elif is_error(cell)[0]:
        found, hint = f"the spreadsheet error {found}", "mend the formula that gives it"
    message = f"`{reader.title}` needs {what}, but this is {found}{and_alike(count)}"
    return error(
        "bad-cell", table.locate(row, column), message, hint, Label(reader.span, "read here")
    )
