"""The checksum of a var's saved values, which tells where in a workbook they were changed."""

import zlib
from collections.abc import Sequence

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.data.cells import cells

CHECKSUM = "checksum"  # its section of the summary


def weights(keys: Sequence[pl.Series], count: int) -> Floats:
    """Give each of `count` entries a number from 1 to 2, which depends only on its members."""
    mixed = np.zeros(count, dtype=np.int64)
    for column in keys:
        texts, places = cells.distinct(cells.tidy(column))
        marks = np.array([zlib.crc32(text.encode()) for text in texts], dtype=np.int64)
        mixed = (mixed * 48_271 + marks[places]) % (2**31 - 1)
    return 1 + mixed**2 % (2**31 - 1) / 2**31


def checksum(frame: pl.DataFrame) -> float:
    """Add up the values in a frame's last column, each times its weight."""
    *keys, values = frame.get_columns()
    return float((values.cast(pl.Float64).to_numpy() * weights(keys, frame.height)).sum())
