"""A column's cells as numbers, in the spellings that people and exports use."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask, first_and_count
from spec_compiler.data.cells.cells import (
    Reader,
    cell_warning,
    distinct,
    first_text,
    is_missing,
    not_a,
    trimmed,
)
from spec_compiler.data.cells.measures import names_unit
from spec_compiler.data.table import Column, Table
from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.ir.units import SECONDS_IN
from spec_compiler.semantics.sets import WITH_YEAR

SIGN = "[€$£¥₹]"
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
    read = _read(table, at, reader)
    for doubt in read.doubts if reader.title else ():
        table.whole.cached(("warned", at, doubt.code), partial(_warn, table, at, doubt, reader))
    return read.values, read.empty


def currency_signs(table: Table, at: int, reader: Reader) -> dict[str, Mask]:
    """The currency signs that `numbers` has dropped from a column, each with its rows."""
    return _read(table, at, reader).signs


class _Doubt(NamedTuple):
    """A warning about a row's cell, which is given only if a declaration reads the column."""

    code: str
    row: int
    message: str
    hint: str


def _warn(table: Table, at: int, doubt: _Doubt, reader: Reader) -> None:
    cell = table.locate(doubt.row, at)
    table.request.note(cell_warning(doubt.code, cell, doubt.message, doubt.hint, reader.span))


class _Numbers(NamedTuple):
    values: Floats
    empty: Mask
    signs: dict[str, Mask]
    doubts: list[_Doubt]


def _read(table: Table, at: int, reader: Reader) -> _Numbers:
    plain = table.cached(("plain numbers", at), lambda: _as_they_stand(table, table.column(at)))
    if plain is not None:
        return _Numbers(*plain, {}, [])
    return table.cached(("numbers", at, reader.unit), lambda: _by_spelling(table, at, reader))


def _by_spelling(table: Table, at: int, reader: Reader) -> _Numbers:
    column = table.column(at)
    spelled, places = distinct(_texts(column))
    text = _bare(_without_unit(trimmed(spelled), reader.unit) if reader.unit else spelled)
    decimal = table.request.options.decimal
    doubts: list[_Doubt] = []
    if decimal is None:
        decimal, doubts = _decimal_mark(table, at, text, places, reader)
    parsed = _parsed(text, decimal)
    values = parsed[places]
    empty = is_missing(trimmed(spelled))[places]
    if column.seconds is not None and (length := SECONDS_IN.get((reader.unit or "").lower())):
        values = np.where(np.isnan(column.seconds), values, column.seconds / length)
    if column.typed is not None:
        values = np.where(np.isnan(column.typed), values, column.typed)
    if (has_sign := text.str.ends_with("%").to_numpy()).any():
        doubts += _bare_percentages(table, at, values, has_sign[places])
    signs = spelled.str.extract(f"({SIGN})").set(pl.Series(np.isnan(parsed)), None)
    rows = {
        sign: (signs == sign).fill_null(False).to_numpy()[places]
        for sign in signs.drop_nulls().unique().sort()
    }
    return _Numbers(values, empty & np.isnan(values), rows, doubts)


def _without_unit(text: pl.Series, unit: str) -> pl.Series:
    """The cells without the declared unit before or after their number, in any of its spellings."""
    before = text.str.extract(r"^([^\d\s(.,+-]+) ?[-+(.,]?\d")
    after = text.str.extract(r"\d[ \u00a0\u202f]?([\p{L}\p{Sc}/][^+-]*)$")
    prefixes = [word for word in before.drop_nulls().unique() if names_unit(word, unit)]
    suffixes = [word for word in after.drop_nulls().unique() if names_unit(word, unit)]
    cell = pl.col("cell")
    cell = (
        pl.when(before.is_in(prefixes)).then(cell.str.strip_prefix(pl.lit(before))).otherwise(cell)
    )
    cell = pl.when(after.is_in(suffixes)).then(cell.str.strip_suffix(pl.lit(after))).otherwise(cell)
    return text.to_frame("cell").select(cell).to_series()


def _bare_percentages(table: Table, at: int, values: Floats, has_sign: Mask) -> Iterator[_Doubt]:
    """Doubts a `7` among `5%` and `8%`, which is read as 700%."""
    is_percentage = has_sign & ~np.isnan(values)
    bare = ~is_percentage & (np.abs(values) > 1)
    if bare.any() and is_percentage.any() and np.abs(values[is_percentage]).max() <= 1:
        row, count = first_and_count(bare)
        message = f"`{first_text(table, at, bare)}` is read as {figure(100 * values[row])}%"
        message += f"{and_alike(count)}, beside `{first_text(table, at, is_percentage)}`"
        yield _Doubt("mixed-units", row, message, "write every number of the column with `%`")


def numbers_if_any(table: Table, at: int) -> Floats:
    """For a column that may hold anything."""
    unit = None if table.columns[at].seconds is None else "s"
    with suppress(SpecError):
        return numbers(table, at, Reader("", table.request.span, unit))[0]
    return _parsed(_bare(table.columns[at].cells), "," if table.separator == ";" else ".")


def _as_they_stand(table: Table, column: Column) -> tuple[Floats, Mask] | None:
    """The quick way, for a column with nothing but plain numbers and empty cells."""
    cells = column.cells
    if column.typed is not None:
        given = ~np.isnan(column.typed)
        return (column.typed, ~given) if given.all() else None
    is_text = cells.dtype == pl.String
    if is_text and not cells.head(1000).str.contains(".", literal=True).any():
        whole = _cast(cells, pl.Int64)
        if whole.null_count() == cells.null_count():
            return whole.cast(pl.Float64).to_numpy(), cells.is_null().to_numpy()
    numbers = _cast(cells, pl.Float64)
    if is_text:
        if numbers.null_count() > cells.null_count():
            return None
        if not _has_decimal_points(table, cells) and cells.str.contains(".", literal=True).any():
            return None
    return numbers.to_numpy(), cells.is_null().to_numpy()


def _has_decimal_points(table: Table, cells: pl.Series) -> bool:
    """Whether the spec or a column's first cells show that its dots are decimal points."""
    if (decimal := table.request.options.decimal) is not None:
        return decimal == "."
    first = cells.head(1000)
    if table.separator == "," and first.str.contains(".", literal=True).any():
        return first.str.contains(_DECIMAL_POINT).any() or not _looks_grouped(first)
    return first.str.contains(_DECIMAL_POINT).any()


def _cast(cells: pl.Series, kind: type[pl.DataType]) -> pl.Series:
    """Casts on all cores, with null for a cell that does not fit."""
    return cells.to_frame().select(pl.first().cast(kind, strict=False)).to_series()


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
    text = text.str.replace(r"^'", "").str.replace(f" ?{SIGN} ?", "")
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


def _decimal_mark(
    table: Table, at: int, text: pl.Series, places: Ints, reader: Reader
) -> tuple[str, list[_Doubt]]:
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
        return "," if only_comma.any() else ".", []
    has_commas = text.str.contains(",", literal=True).any()
    if table.separator == "," and not has_commas and not _looks_grouped(text):
        return ".", []
    if len(marks := _marks_elsewhere(table)) == 1:
        return marks.pop(), []
    row, count = first_and_count(unclear[places])
    cell = text[int(places[row])]
    either = f"{cell.replace(',', '.')} or {cell.replace(',', '').replace('.', '')}"
    message = f"`{cell}` may be {either}, and nothing else in the table tells{and_alike(count)}"
    hint = 'say which mark is the decimal one in the spec: `option decimal = ","` or `"."`'
    if has_commas or table.separator == ";" or (marks and table.separator != ","):
        here = Label(reader.span, "read here")
        raise error("ambiguous", table.locate(row, at), message, hint, here)
    # A file that marks its thousands would do so in 1500 too.
    if text.str.contains(r"^[+-]?\d{4,}$").any():
        return ".", []
    return ".", [_Doubt("doubtful-cell", row, f"{message}; it is read as {cell}", hint)]


def _looks_grouped(text: pl.Series) -> bool:
    """Whether there is a `1.200` beside a `250`, which no program writes for fractions."""
    has_zeros = text.str.contains(r"\.\d\d0$").any()
    return has_zeros and text.str.contains(r"^[+-]?[1-9]\d\d$").any()


def _marks_elsewhere(table: Table) -> set[str]:
    """The decimal marks that the table's columns of numbers are sure to have."""
    marks = set()
    for column in table.whole.columns:
        if column.cells.dtype != pl.String:
            continue
        bare = _bare(_texts(column).unique())
        # Only a column of numbers counts: a code such as 1.10 may stand among names.
        if (
            bare.str.contains(r"^[-+\d.,' %eE]*$").all()
            and not bare.str.contains(f"^$|{WITH_YEAR}").all()
        ):
            as_point, as_comma = _readings(bare)
            marks |= {"."} if (as_point & ~as_comma).any() else set()
            marks |= {","} if (as_comma & ~as_point).any() else set()
    return marks
