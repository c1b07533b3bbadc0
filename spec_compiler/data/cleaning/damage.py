"""Warnings about cells that a spreadsheet has turned into numbers, dates or times."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import first_and_count
from spec_compiler.data.cells import cells
from spec_compiler.data.periods import dating, labels, moments
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Span
from spec_compiler.diagnostics.phrases import and_alike

_EXPONENT = r"^[0-9]([.,][0-9]+)?(E\+[0-9]{2,3}|e\+(1[1-9]|[2-9][0-9]))$"
# What is left of a long code that was saved with an exponent, or that has over 15 digits.
_ROUNDED = r"^([1-9][0-9]{2,4}[1-9]0{6,}|[1-9][0-9]{14}0+)$"
_DAY = r"(19|20)\d\d-\d\d-\d\d( 00:00:00)?|\d\d?[/.]\d\d?[/.](19|20)\d\d"
_WITH_MONTH = r"\d\d?(-|\. ?)\p{Lu}\p{Ll}{2}(-\d\d)?|\p{Lu}\p{Ll}{2}[- ]\d\d"
_DATE = rf"^({_DAY}|{_WITH_MONTH})$"
_TIME = r"^\d\d:\d\d:\d\d$"
_DIGITS_APART = r"^\d{1,4}[-/.]\d{1,4}$"  # a code that a spreadsheet could make no date of
_SUSPECT = "|".join((_EXPONENT, _ROUNDED, _DATE, _TIME))
_HINT = "export the file again, and import this column as text if it passes through a spreadsheet"


def check_codes(table: Table, at: int, keys: pl.Series, members: pl.Series, reader: Span) -> None:
    """Warns of those distinct `keys` of a column that look damaged beside a set's `members`.

    A damaged code matches nothing in other tables, and two of them may have become one.
    """
    suspects = keys.filter(keys.str.contains(_SUSPECT))
    if suspects.is_empty():
        return
    column = table.columns[at]
    cut = suspects.str.contains(_EXPONENT)
    if column.typed is not None and _are_few(members, members.str.contains(_ROUNDED)):
        cut |= suspects.str.contains(_ROUNDED)
    damaged = {
        "a long code that a spreadsheet has rounded": suspects.filter(cut).to_list(),
        "a code that a spreadsheet has made a date of": _dates(suspects, members),
    }
    if column.seconds is not None and _are_few(members, members.str.contains(_TIME)):
        times = suspects.filter(suspects.str.contains(_TIME))
        damaged["a code that a spreadsheet has made a time of"] = times.to_list()
    for what, texts in damaged.items():
        if texts:
            message = f"`{texts[0]}` looks like {what}{and_alike(len(texts))}"
            cell = dating.of_column(table, at).locate(texts[0])
            table.request.note(cells.cell_warning("damaged-cell", cell, message, _HINT, reader))


def check_truths(table: Table, at: int, reader: Span) -> None:
    """Warns of a workbook's TRUE or FALSE among numbers other than 0 and 1."""
    column = table.columns[at]
    if column.typed is None:
        return
    is_truth = column.cells.is_in(["true", "false"]).fill_null(False).to_numpy()
    if is_truth.any() and (np.abs(column.typed - 0.5) > 0.5).any():
        row, count = first_and_count(is_truth)
        message = f"`{column.cells[row]}` stands among numbers{and_alike(count)}"
        hint = "write the number that is meant: a truth counts as 1 or 0"
        cell = table.locate(row, at)
        table.request.note(cells.cell_warning("doubtful-cell", cell, message, hint, reader))


def _are_few(members: pl.Series, alike: pl.Series) -> bool:
    """Whether such members are the odd ones out, and not what the set is made of."""
    return bool(2 * alike.sum() <= len(members))


def _dates(suspects: pl.Series, members: pl.Series) -> list[str]:
    """The suspects that are dates, unless the members are dates, or codes of the same shape."""
    dates = [key for key in suspects.filter(suspects.str.contains(_DATE)) if _is_date(key)]
    if not dates:
        return []
    candidates = members.filter(members.str.contains(_DATE))
    is_date = members.is_in([key for key in candidates if _is_date(key)])
    codes = members.filter(~is_date)
    if not _are_few(members, is_date) and not codes.str.contains(_DIGITS_APART).any():
        return []
    shapes = {_outline(code) for code in codes}
    return [key for key in dates if _outline(key) not in shapes]


def _outline(key: str) -> tuple[int, str | None]:
    return len(key), labels.shape("".join("a" if char.isalpha() else char for char in key))


def _is_date(key: str) -> bool:
    readings = (moments.moments([key], order, Span.start_of)[0] for order in ("dmy", "mdy"))
    return moments.month_and_number(key) is not None or any(readings)
