"""Totals that have no label: rows with an empty key, or with nothing but amounts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cleaning import clutter, totals
from spec_compiler.data.cleaning.blocks import Block, is_blank, last_digit
from spec_compiler.data.cleaning.doubts import ADDS_UP
from spec_compiler.data.cleaning.hidden_sums import LIKELY

_TELLING = 4.0  # the bits from which a sum with no label is hardly chance
_MOST = 0.75  # the share of such rows that must add up others


class Blanks(NamedTuple):
    """Rows that are empty in a `column`. If they `are_bare`, they have no name in any other."""

    column: int
    are_bare: bool
    rows: Mask


def sorts_of_blanks(block: Block, filled: frozenset[int]) -> Iterator[Blanks]:
    """Give the rows that lack each key which is not `filled`, and then those with no name."""
    if not block.amounts or not block.names:
        return
    table = block.table
    for at in reversed(block.keys if len(block.names) > 1 else []):
        if at not in filled and clutter.may_have_blanks(table, at):
            yield Blanks(at, False, is_blank(table, at))
    if all(clutter.may_have_blanks(table, at) for at in block.names):
        bare = np.all([is_blank(table, at) for at in block.names], axis=0)
        yield Blanks((block.keys or block.names)[0], True, np.asarray(bare))


def judged(
    block: Block, blanks: Blanks, labelled: pl.DataFrame, aside: Mask, is_filled: bool
) -> tuple[pl.DataFrame, str | None]:
    """Give the blank rows that seem to be totals, and why they are in doubt, if they are.

    If their column `is_filled`, the spec has said what an empty cell means, so it takes more.
    """
    is_free = ~aside & ~np.isnan(block.read_numbers).all(axis=1)
    is_free[labelled["row"].to_numpy()] = False
    rows = np.flatnonzero(blanks.rows & is_free)
    candidates = totals.unlabelled(rows, blanks.column)
    if not 0 < len(rows) <= 2 * np.count_nonzero(is_free & ~blanks.rows):
        return candidates.clear(), None
    both = pl.concat([labelled, candidates]).sort("row")
    counts = totals.Adder(block, both, aside).counts()[np.isin(both["row"], rows)]
    is_zero = block.sizes[rows] == 0  # which adds up any other zeros, and so shows nothing
    telling = counts[~is_zero]
    if telling.max(initial=0) < 2 or np.mean(telling > 0) < _MOST:
        if blanks.are_bare and len(rows) == 1 and totals.is_grand(block, rows, is_free)[0]:
            return candidates, "has no label and is about as large as a total"
        return candidates.clear(), None
    bits = _bits(block, rows[counts > 1], is_free)
    later = [at for at in block.names if at > blanks.column]
    if not blanks.are_bare and any(not is_blank(block.table, at)[rows].all() for at in later):
        # A row with an inner key is more often a line under a label, so it takes far more.
        if not telling.all() or np.mean(telling > 1) < _MOST or bits < _TELLING:
            return candidates.clear(), None
        return candidates, None if bits >= LIKELY else ADDS_UP
    is_pattern = np.count_nonzero(telling > 1) > 1 or (blanks.are_bare and len(block.names) > 1)
    if not is_filled:
        return candidates, None if is_pattern or bits >= _TELLING else ADDS_UP
    if is_pattern and bits >= LIKELY:
        return candidates, None
    return (candidates, ADDS_UP) if bits >= _TELLING else (candidates.clear(), None)


def _bits(block: Block, rows: Ints, is_data: Mask) -> float:
    """Weigh the digits that agree in some totals, in the column that has most."""
    numbers = np.nan_to_num(block.read_numbers)
    digit = last_digit(numbers[is_data][:1000]).min(axis=0)
    units = np.round(numbers / digit).clip(-(2**53), 2**53).astype(np.int64)
    step = np.maximum(np.gcd.reduce(units[is_data], axis=0), 1)
    return float(np.log2(np.maximum(abs(units[rows]) / step, 1)).sum(axis=0).max())
