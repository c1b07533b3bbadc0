"""A column's cells as numbers, in the spellings that people and exports use."""

import re
from contextlib import suppress

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask, first_and_count
from spec_compiler.data.cells import Reader, distinct, is_missing, not_a, trimmed
from spec_compiler.data.table import Column, Table
from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir.units import SECONDS_IN

_EXPONENT = r"([eE][+-]?\d+)?"
_DECIMAL_POINT = r"\.(\d{1,2}|\d{4,})$|^-?0\."  # which cannot stand between thousands


def _spelling(decimal: str) -> str:
    """A number with this decimal mark, and perhaps separators between its thousands."""
    groups = r"[.' ]" if decimal == "," else r"[,' ]"
    whole = rf"(\d*|[1-9]\d{{0,2}}({groups}\d\d\d?)*{groups}\d{{3}})"
    return rf"^[+-]?{whole}([{decimal}]\d*)?{_EXPONENT}$"


def looks_numeric(text: pl.Series) -> pl.Series:
    return _bare(text).str.contains(r"^[+-]?[.,]?\d[\d.,' ]*([eE][+-]?\d+)? ?%?$")


def numbers(table: Table, at: int, reader: Reader) -> tuple[Floats, Mask]:
    """The values, with NaN for any other cell, and which cells are missing."""
    return table.cached(("numbers", at, reader.unit), lambda: _numbers(table, at, reader))


def _numbers(table: Table, at: int, reader: Reader) -> tuple[Floats, Mask]:
    column = table.column(at)
    if (plain := _as_they_stand(table, column)) is not None:
        return plain
    spelled, places = distinct(_texts(column))
    text = _bare(spelled)
    if reader.unit:
        text = text.str.replace(rf"(?i)(\d) ?{re.escape(reader.unit)}$", "${1}")
    decimal = table.request.options.decimal or _decimal_mark(table, at, text, places, reader)
    values, empty = _parsed(text, decimal)[places], is_missing(trimmed(spelled))[places]
    if column.seconds is not None and (length := SECONDS_IN.get((reader.unit or "").lower())):
        values = np.where(np.isnan(column.seconds), values, column.seconds / length)
    if column.typed is not None:
        values = np.where(np.isnan(column.typed), values, column.typed)
    return values, empty & np.isnan(values)


def numbers_if_any(table: Table, at: int) -> Floats:
    """For a column that may hold anything."""
    with suppress(SpecError):
        return numbers(table, at, Reader("", table.request.span, "s"))[0]
    return _parsed(_bare(table.columns[at].cells), "," if table.semicolons else ".")


def _as_they_stand(table: Table, column: Column) -> tuple[Floats, Mask] | None:
    """The quick way, for a column with nothing but plain numbers and empty cells."""
    cells, decimal = column.cells, table.request.options.decimal
    if column.typed is not None:
        given = ~np.isnan(column.typed)
        return (column.typed, ~given) if given.all() else None
    numbers = cells.to_frame().select(pl.first().cast(pl.Float64, strict=False)).to_series()
    if cells.dtype == pl.String:
        if numbers.null_count() > cells.null_count():
            return None
        is_sure = decimal != "," and (
            table.plain or decimal == "." or cells.head(1000).str.contains(_DECIMAL_POINT).any()
        )
        if not is_sure and cells.str.contains(".", literal=True).any():
            return None
    return numbers.to_numpy(), cells.is_null().to_numpy()


def _texts(column: Column) -> pl.Series:
    """Without the cells that the source holds as numbers."""
    if column.typed is None:
        return column.cells
    return column.cells.clone().scatter(np.flatnonzero(~np.isnan(column.typed)), "")


def _bare(cells: pl.Series) -> pl.Series:
    """The cells without currency signs, and with plain spaces and minus signs in front."""
    text = trimmed(cells).str.replace_many(
        {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "–": "-", "∞": "inf"}
        | dict(zip("０１２３４５６７８９．，－％", "0123456789.,-%", strict=True))
    )
    text = text.str.replace(r"^'", "").str.replace(r" ?[€$£¥₹] ?", "")
    return text.str.replace(r"^\((\d[^()]*)\)$", "-${1}").str.replace(r"^(\d[^-]*)-$", "-${1}")


def _readings(text: pl.Series) -> tuple[Mask, Mask]:
    """Which cells with a mark in them can be read with a decimal point, and which with a comma."""
    digits, marked = (
        text.str.replace(r" ?%$", ""),
        text.str.contains(r"[.,]") & text.str.contains(r"\d"),
    )
    point, comma = ((marked & digits.str.contains(_spelling(mark))).to_numpy() for mark in ".,")
    return point, comma


def _parsed(text: pl.Series, decimal: str) -> Floats:
    percent, digits = text.str.ends_with("%"), text.str.replace(r" ?%$", "")
    fits = digits.str.contains(_spelling(decimal)) | digits.str.contains(r"(?i)^[+-]?inf(inity)?$")
    digits = digits.str.replace_all(r"[.' ]" if decimal == "," else r"[,' ]", "").str.replace(
        ",", "."
    )
    # Moving the point in the text keeps 7.1% exactly the number that 0.071 is.
    values = (digits + "e-2").zip_with(percent, digits).cast(pl.Float64, strict=False).to_numpy()
    return np.where(fits.to_numpy(), values, np.nan)


def _decimal_mark(table: Table, at: int, text: pl.Series, places: Ints, reader: Reader) -> str:
    """Infers the mark from unambiguous cells: those of this column, or else of the others.

    `text` has the column's distinct cells, and `places` each row's place among them.
    """
    point, comma = _readings(text)
    only_point, only_comma = (point & ~comma)[places], (comma & ~point)[places]
    if only_point.any() and only_comma.any():
        fewer = only_point if only_point.sum() < only_comma.sum() else only_comma
        hint = "write every number of a column with the same decimal mark"
        raise not_a(table, at, fewer, reader, "a number like the others in its column", hint)
    if only_point.any() or only_comma.any() or not (unclear := point & comma).any():
        return "," if only_comma.any() else "."
    if table.plain:
        return "."
    marks = set()
    for column in table.whole.columns:
        bare = _bare(_texts(column).unique()) if column.cells.dtype == pl.String else text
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
    row, count = first_and_count(unclear[places])
    cell = text[int(places[row])]
    either = f"{cell.replace(',', '.')} or {cell.replace(',', '').replace('.', '')}"
    message = f"`{cell}` may be {either}, and nothing else in the table tells{and_alike(count)}"
    hint = 'say which mark is the decimal one in the spec: `option decimal = ","` or `"."`'
    raise error("ambiguous", table.locate(row, at), message, hint, Label(reader.span, "read here"))
