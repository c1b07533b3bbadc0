"""Searching a table for sums that have ordinary names, such as `Fasteners` or `Network`."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.data.cells import cells, row_labels
from spec_compiler.data.cleaning.blocks import Block
from spec_compiler.data.cleaning.hidden_sums import LIKELY, NO_SUMS, Sums, hidden_sums
from spec_compiler.data.cleaning.outlines import outline_sums
from spec_compiler.data.table import Table

_HEAD = 2000  # rows at the top of a long table that tell whether all of it must be searched
_TAIL = 200
_MOST_CELLS = 2_000_000  # in a long table that is laid out as a wide one


def sums_among(block: Block, aside: Mask, stated: Ints) -> Sums:
    """Find the sums among the rows that are not set `aside`. `stated` rows claim to be totals."""
    height = block.table.height
    if not block.amounts or (height > 2 * _HEAD and not _ends_show_sums(block, aside)):
        return NO_SUMS
    return _search(block, np.flatnonzero(~aside), block.numbers[stated], block.names[:4])


def _ends_show_sums(block: Block, aside: Mask) -> bool:
    """Tell whether the first and last rows have sums of small groups, or a row that dwarfs them."""
    height = block.table.height
    rows = np.r_[:_HEAD, height - _TAIL : height]
    sample = block.sample(rows[~aside[rows]])
    if not sample.amounts:
        return False
    sizes = np.nan_to_num(abs(sample.read_numbers))
    if (4 * sizes.max(axis=0) > sizes.sum(axis=0)).mean() >= 0.5:
        return True
    return _search(sample, np.arange(len(sizes)), None, sample.keys).bits >= LIKELY


def _search(block: Block, rows: Ints, stated: Floats | None, columns: list[int]) -> Sums:
    """Search some rows as they stand, and then by the members of each of the `columns`."""
    values = block.numbers[rows]
    results = [hidden_sums(values, block.is_read, stated), outline_sums(block, rows)]
    results.append(_hinted_sum(block, rows))
    for at in columns if len(block.names) > 1 and len(rows) > 5 else ():
        results.append(_among_members(block, rows, at))
    best = max(results, key=lambda sums: sums.bits)
    return best._replace(rows=rows[best.rows])


def _hinted_sum(block: Block, rows: Ints) -> Sums:
    """Find a first or last row with a name like `All depots` that adds up three or more others."""
    if len(rows) < 4:
        return NO_SUMS
    values = np.nan_to_num(block.read_numbers[rows])
    has_parts = np.count_nonzero(values.any(axis=1)) > 3
    for place in (len(rows) - 1, 0):
        if has_parts and np.allclose(2 * values[place], values.sum(axis=0)):
            labels = [cells.key_at(block.table, int(rows[place]), at) for at in block.names]
            if pl.Series(labels, dtype=pl.String).str.contains(row_labels.MAYBE_TOTAL).any():
                return Sums(np.array([place]), LIKELY)
    return NO_SUMS


def _among_members(block: Block, rows: Ints, at: int) -> Sums:
    """Find the members of a column whose rows add up other members', wherever they stand.

    The table is laid out with a row for each member, and a column for each set of other keys.
    """
    members = _codes(block, rows, [at])
    height = int(members.max()) + 1
    if not 2 < height <= len(rows) / 2:
        return NO_SUMS
    others = [key for key in block.keys if key != at] or [n for n in block.names if n != at][:1]
    groups = _codes(block, rows, others)
    width = int(groups.max()) + 1
    if height * width > min(4 * len(rows), _MOST_CELLS):
        return NO_SUMS
    amounts = np.nan_to_num(block.numbers[rows, int(block.is_read.argmax())])
    grid = np.bincount(members * width + groups, amounts, height * width).reshape(height, width)
    sums = hidden_sums(grid.astype(float), np.ones(width, dtype=bool))
    return sums._replace(rows=np.flatnonzero(np.isin(members, sums.rows)))


def _codes(block: Block, rows: Ints, columns: list[int]) -> Ints:
    """Number the rows by their cells in some columns, in the order of first occurrence."""
    numbers = np.zeros(len(rows), dtype=np.int64)
    for at in columns:
        codes = _cell_codes(block.table, at)[rows]
        # An empty cell counts as the one above it.
        codes = codes[np.maximum.accumulate(np.where(codes > 0, np.arange(len(rows)), 0))]
        combined = numbers * (int(codes.max()) + 1) + codes
        _, firsts, places = np.unique(combined, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(firsts))[places]
    return numbers


def _cell_codes(table: Table, at: int) -> Ints:
    """Number a column's cells by their trimmed texts, with 0 for the empty one."""

    def number() -> Ints:
        texts, places = cells.distinct(cells.trimmed(table.columns[at].cells))
        return np.where((texts == "").to_numpy(), 0, np.arange(1, len(texts) + 1))[places]

    return table.cached(("cell codes", at), number)
