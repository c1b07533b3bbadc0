"""Rows that are no data: rulers, a row of units, headers that repeat, and totals.

All but the row of units show as keys that are no members. So a clean table is never searched.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from spec_compiler.data import totals
from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells import trimmed
from spec_compiler.data.hints import in_table
from spec_compiler.data.numerals import looks_numeric
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Diagnostic, Label, warning
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import Area, FromTable

_RULER = r"^[-=_+:| ]*(---|===|___)[-=_+:| ]*$"
# What a row of units has under a column of texts.
_NO_UNIT = re.compile(
    r"(?i)[-–—]?|\[.*\]|\(.*\)|units?:?|uom|einheit|unit[ée]s?|unidad|text|date|id|yyyy.mm.dd"
)
_SAMPLE = 20  # rows that tell whether a column holds numbers


def may_be_clutter(table: Table, at: int, keys: pl.Series) -> Mask:
    """Which of a column's tidied keys might stand in such a row."""
    plain = keys.str.contains(_RULER) | keys.is_in(["", table.headers[at]])
    return (plain | totals.is_label(keys)).to_numpy()


def is_decoration(table: Table, rows: Ints) -> Mask:
    """Which of those rows are rulers, or repeat the header."""
    cells = [trimmed(column.cells.gather(rows)) for column in table.columns]
    ruled, blank = [text.str.contains(_RULER) for text in cells], [text == "" for text in cells]
    ruler = np.any(ruled, axis=0) & np.all(np.array(ruled) | np.array(blank), axis=0)
    names = table.short_headers or table.headers
    again = np.all([text == name for text, name in zip(cells, names, strict=True)], axis=0)
    return np.asarray(ruler | (again & (len(names) > 1)))


def is_empty(table: Table, rows: Ints, columns: Sequence[int]) -> Mask:
    blank = [trimmed(table.columns[at].cells.gather(rows)) == "" for at in columns]
    return np.asarray(np.all(blank, axis=0))


def _row(table: Table, row: int) -> list[str]:
    return [trimmed(column.cells.slice(row, 1))[0] for column in table.columns]


def _numeric_columns(table: Table, first: int, end: int) -> list[int]:
    """Those that have numbers in the first of these rows, and nothing else."""
    found = []
    for at, column in enumerate(table.columns):
        text = trimmed(column.cells.slice(first, min(end - first, _SAMPLE)))
        filled = text.filter(~text.is_in(["", "-"]))
        found += [at] if len(filled) and looks_numeric(filled).all() else []
    return found


def has_units_row(table: Table) -> bool:
    """Whether the first row has words over numbers, and nothing that could be a key."""
    keys = table.named(table.request.wanted.keys)
    if table.height < 2 or not keys:
        return False
    first = [str(table.columns[at].cells[0] or "").strip() for at in keys]
    if not any(map(_NO_UNIT.fullmatch, first)):
        return False
    row, numeric = _row(table, 0), _numeric_columns(table, 1, table.height)
    units = [row[at] for at in numeric]
    others = (row[at] for at in keys if at not in numeric)
    has_numbers = looks_numeric(pl.Series(row)).any()
    return any(units) and not has_numbers and all(map(_NO_UNIT.fullmatch, others))


def second_block(table: Table, source: FromTable) -> Iterator[Diagnostic]:
    """A warning if rows that are read stand under an empty row and a header of their own."""
    whole = table.whole
    if not len(whole.after_gaps) or not table.height:
        return
    numeric = _numeric_columns(whole, 0, int(whole.after_gaps[0]))
    starts = whole.after_gaps[whole.after_gaps < table.rows[-1]]
    if not numeric or not len(starts):
        return
    cells = (trimmed(whole.columns[at].cells.gather(starts)) for at in numeric)
    starts = starts[~np.any([looks_numeric(text) for text in cells], axis=0)]
    for start in starts[~is_decoration(whole, starts)].tolist()[:1]:
        left = whole.request.cells.left if whole.request.cells else 0
        area = Area(
            top=max(whole.locate(HEADER, 0).line - whole.request.header_rows, 0),
            left=left,
            bottom=whole.locate(start - 1, 0).line - 1,
            right=left + len(whole.headers) - 1,
        )
        label = next(filter(None, _row(whole, start)), "")
        yield warning(
            "second-block",
            whole.locate(start, 0),
            f"`{label}` seems to head another table, which is read as part of `{source.table}`",
            f"to read only the first, {in_table(source, f'cells {quoted(area.text)}')}",
            Label(source.span, "read here"),
        )
