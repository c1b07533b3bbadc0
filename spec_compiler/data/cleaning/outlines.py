"""Finding the sums of an outline, in which a family's members are indented under it."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.data.cleaning.blocks import Block
from spec_compiler.data.cleaning.hidden_sums import LIKELY, NO_SUMS, Sums


def outline_sums(block: Block, rows: Ints) -> Sums:
    """Find the rows with others indented under them, if each of them adds those up.

    The indents say which rows belong together, so round or small numbers are no accident here.
    """
    for at in block.keys:
        labels = block.table.columns[at].cells
        if labels.dtype != pl.String:
            continue
        labels = labels.gather(rows).fill_null("")
        depths = (
            labels.str.len_chars() - labels.str.strip_chars_start().str.len_chars()
        ).to_numpy()
        heads = np.flatnonzero(depths[1:] > depths[:-1])
        if len(heads) and _add_up(np.nan_to_num(block.read_numbers[rows]), depths, heads):
            return Sums(heads, LIKELY)
    return NO_SUMS


def _add_up(values: Floats, depths: Ints, heads: Ints) -> bool:
    """Tell whether each head is the sum of the innermost rows under it, and some has several."""
    is_part = np.ones(len(depths), dtype=bool)
    is_part[heads] = False
    has_several = False
    for head in heads.tolist():
        end = head + 1
        while end < len(depths) and depths[end] > depths[head]:
            end += 1
        parts = values[head:end][is_part[head:end]]
        if not np.allclose(parts.sum(axis=0), values[head]):
            return False
        has_several |= int(np.count_nonzero(parts.any(axis=1))) > 1
    return has_several
