"""Rows that are labelled as totals but add up nothing: some are out of date, and some are names."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells import row_labels
from spec_compiler.data.cleaning import clutter, totals
from spec_compiler.data.cleaning.blocks import Block, is_blank


def are_likely(
    block: Block, labelled: pl.DataFrame, confirmed: pl.DataFrame, is_data: Mask
) -> Mask:
    """Tell which of these rows are more likely totals than members such as `Total Care`."""
    rows = labelled["row"].to_numpy()
    is_name = labelled["label"].str.contains(row_labels.WILDCARD).to_numpy()
    if not _are_named_in_front(confirmed).any():
        is_name = is_name | (_are_named_in_front(labelled) & ~totals.is_grand(block, rows, is_data))
    is_first = labelled["column"].to_numpy() == clutter.first_filled(block, rows)
    are_few = len(rows) <= np.count_nonzero(is_data)
    is_label = labelled["keyed"].to_numpy() | (is_first & are_few)
    return np.asarray(is_label & ~is_name & _stand_out(block, rows, is_data))


def _are_named_in_front(labelled: pl.DataFrame) -> Mask:
    in_front = labelled["label"].str.contains(row_labels.TOTAL_IN_FRONT)
    return (in_front & ~labelled["sure"]).to_numpy()


def _stand_out(block: Block, rows: Ints, is_data: Mask) -> Mask:
    """Tell which rows are above or below all data, lack a name, or are larger than most."""
    data = np.flatnonzero(is_data)
    if not len(data):
        return np.zeros(len(rows), dtype=bool)
    is_large = block.sizes[rows] > np.median(block.sizes[data])
    stand_out = (rows < data[0]) | (rows > data[-1]) | is_large
    for at in block.names:
        blank = is_blank(block.table, at)
        stand_out |= blank[rows] & ~blank[data].any()
    return np.asarray(stand_out)
