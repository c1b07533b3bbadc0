"""The quick way through a delimited file: by Polars, if every quote opens or closes a cell."""

import codecs
from collections.abc import Iterator
from mmap import mmap
from pathlib import Path

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array, Mask

# The columns under the header, and which of the file's rows are filled, unless all are.
Cells = tuple[list[pl.Series], Mask | None]
_PIECE = 1 << 20  # bytes that are looked at together, and fit the processor's cache


def _neighbours(raw: bytes | mmap, mark: bytes) -> Iterator[tuple[Array, Array]]:
    """The bytes before and after each mark, piece by piece. A line feed stands at either end."""
    start = len(codecs.BOM_UTF8) * (raw[:3] == codecs.BOM_UTF8)
    at = raw.find(mark, start)
    while at >= 0:
        before = raw[at - 1 : at] if at > start else b"\n"
        piece = np.frombuffer(before + raw[at : at + _PIECE + 1] + b"\n", dtype=np.uint8)
        places = np.flatnonzero(piece[1 : min(_PIECE + 1, len(piece) - 1)] == mark[0])
        yield piece[places], piece[places + 2]
        at = raw.find(mark, at + _PIECE)


def has_bare_returns(raw: bytes | mmap) -> bool:
    return raw[-1:] == b"\r" or any((after != 10).any() for _, after in _neighbours(raw, b"\r"))


def _quotes_are_regular(raw: bytes | mmap, gap: int) -> bool:
    count = 0
    for before, after in _neighbours(raw, b'"'):
        # Two quotes in a quoted cell count as one that closes and one that opens.
        opening, closing = before[count % 2 :: 2], after[1 - count % 2 :: 2]
        if not (
            np.isin(opening, (gap, 10, 34)).all() and np.isin(closing, (gap, 10, 13, 34)).all()
        ):
            return False
        count += len(before)
    return count % 2 == 0


def regular_columns(
    raw: bytes | mmap, separator: str, width: int, path: Path | None = None
) -> Cells | None:
    """`raw` starts with the header. If it is a whole file's, `path` names that."""
    if not _quotes_are_regular(raw, ord(separator)):
        return None
    source = raw[:] if path is None else path.absolute()
    try:
        frame = pl.read_csv(
            source, separator=separator, has_header=False, infer_schema=False, glob=False
        )
    except (pl.exceptions.PolarsError, ValueError):
        return None
    if frame.width != width:
        return None
    frame = frame.slice(1)
    # Only a row whose first cell is empty can be so throughout.
    first = frame.to_series()
    is_plain = not first.has_nulls() and str(first.min()) >= "!"
    if is_plain and (str(first.max()) < "\x7f" or (first.str.strip_chars_start() != "").all()):
        return frame.get_columns(), None
    filled = frame.select(pl.any_horizontal(pl.all().fill_null("").str.strip_chars() != ""))
    return frame.filter(filled.to_series()).get_columns(), filled.to_series().to_numpy()
