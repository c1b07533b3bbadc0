"""Rows that only lay a table out: rulers, a row of units, and headers that come again."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells.cells import trimmed
from spec_compiler.data.cells.numerals import looks_numeric
from spec_compiler.data.cells.row_labels import RULER
from spec_compiler.data.cleaning.blocks import Block, some_rows, stacked
from spec_compiler.data.hints import in_table
from spec_compiler.data.table import HEADER, MANY_ROWS, Table
from spec_compiler.diagnostics import Diagnostic, Label, warning
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import Area, FromTable

# What a row of units has under a column of texts.
_NO_UNIT = re.compile(
    r"(?i)[-–—]?|\[.*\]|\(.*\)|units?:?|uom|einheit|unit[ée]s?|unidad|text|date|id|yyyy.mm.dd"
)
_SAMPLE = 20  # rows that tell whether a column holds numbers


def _texts(table: Table, rows: Ints, columns: Sequence[int]) -> pl.Series:
    """Give the cells of some rows, column by column."""
    return trimmed(stacked(some_rows(table, rows), columns))


def _by_row(tests: pl.Series, columns: Sequence[int]) -> Mask:
    return tests.to_numpy().reshape(len(columns), len(tests) // max(len(columns), 1)).T


def is_ruler(block: Block, rows: Ints) -> Mask:
    """Tell which rows have nothing but dashes or the like, and empty cells."""
    texts = _texts(block.table, rows, block.columns)
    return np.asarray(_by_row(texts.str.contains(RULER) | (texts == ""), block.columns).all(axis=1))


def is_header(block: Block, rows: Ints) -> Mask:
    """Tell which rows repeat the header. In one column, that may be chance."""
    headers = block.table.short_headers or block.table.headers
    names = pl.Series(headers).gather(np.repeat(block.columns, len(rows)))
    same = _by_row(_texts(block.table, rows, block.columns) == names, block.columns)
    return np.asarray(same.all(axis=1) & (len(block.columns) > 1))


def is_empty(table: Table, rows: Ints, columns: Sequence[int]) -> Mask:
    """Tell which rows are empty in all these columns."""
    return np.asarray(_by_row(_texts(table, rows, columns) == "", columns).all(axis=1))


def first_filled(block: Block, rows: Ints) -> Ints:
    """Give the column of each row's first filled cell."""
    filled = _by_row(_texts(block.table, rows, block.columns) != "", block.columns)
    return np.asarray(np.array(block.columns)[filled.argmax(axis=1)])


def may_have_blanks(table: Table, at: int) -> bool:
    """Tell quickly whether a column has empty cells. Spaces count only at a long one's ends."""
    if table.height >= MANY_ROWS and table.part_of and not may_have_blanks(table.whole, at):
        return False
    cells = table.columns[at].cells
    if cells.has_nulls() or cells.dtype != pl.String:
        return cells.has_nulls()
    if table.height and table.byte_lengths(at)[0] == 0:
        return True
    if table.height >= MANY_ROWS:
        cells = pl.concat([cells.head(1000), cells.tail(1000)])
    # Every kind of space sorts before `!` or after `~`.
    if str(cells.min()) >= "!" and str(cells.max()) < "\x7f":
        return False
    return bool((trimmed(cells) == "").any())


def _row(table: Table, row: int) -> list[str]:
    return _texts(table, np.array([row]), range(len(table.headers))).to_list()


def _numeric_columns(table: Table, first: int, end: int) -> list[int]:
    """List the columns that have mostly numbers in the first of these rows."""
    columns = range(len(table.headers))
    texts = _texts(table, np.arange(first, min(end, first + _SAMPLE)), columns)
    is_number = _by_row(looks_numeric(texts), columns)
    is_filled = _by_row(~(texts.is_in(["", "-"]) | texts.str.contains(RULER)), columns)
    return np.flatnonzero(2 * is_number.sum(axis=0) > is_filled.sum(axis=0)).tolist()


def is_units_row(table: Table, row: int) -> bool:
    """Tell whether a row has words over numbers, and nothing that could be a key."""
    keys = table.named(table.request.wanted.keys)
    if table.height < row + 2 or not keys:
        return False
    if not any(_NO_UNIT.fullmatch(str(table.columns[at].cells[row] or "").strip()) for at in keys):
        return False
    texts = _row(table, row)
    numeric = _numeric_columns(table, row + 1, table.height)
    has_units = any(texts[at] for at in numeric)
    has_numbers = looks_numeric(pl.Series(texts)).any()
    others = (texts[at] for at in keys if at not in numeric)
    return has_units and not has_numbers and all(map(_NO_UNIT.fullmatch, others))


def second_block(table: Table, source: FromTable) -> Iterator[Diagnostic]:
    """A warning if rows that are read stand under an empty row and a header of their own."""
    whole = table.whole
    if not len(whole.after_gaps) or not table.height:
        return
    numeric = _numeric_columns(whole, 0, int(whole.after_gaps[0]))
    starts = whole.after_gaps[whole.after_gaps < table.rows[-1]]
    if not numeric or not len(starts):
        return
    has_numbers = _by_row(looks_numeric(_texts(whole, starts, numeric)), numeric).any(axis=1)
    block = Block(whole, range(len(whole.headers)))
    starts = starts[~has_numbers & ~is_ruler(block, starts) & ~is_header(block, starts)]
    for start in starts.tolist()[:1]:
        area = area_of(whole, start - 1)
        label = next(filter(None, _row(whole, start)), "")
        yield warning(
            "second-block",
            whole.locate(start, 0),
            f"`{label}` seems to head another table, which is read as part of `{source.table}`",
            f"to read only the first, {in_table(source, f'cells {quoted(area.text)}')}",
            Label(source.span, "read here"),
        )


def area_of(table: Table, last: int) -> Area:
    """Give the part of its sheet that a table takes, from its header down to one of its rows."""
    left = table.request.cells.left if table.request.cells else 0
    return Area(
        top=max(table.locate(HEADER, 0).line - table.request.header_rows, 0),
        left=left,
        bottom=table.locate(last, 0).line - 1,
        right=left + len(table.headers) - 1,
    )
