"""The quick way through a delimited file: by Polars, if every quote opens or closes a cell."""

import codecs
from collections.abc import Iterator
from mmap import mmap
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array, Ints, Mask

_PIECE = 1 << 20  # bytes that are looked at together, and fit the processor's cache
_QUOTE = ord('"')
_LINE_FEED = ord("\n")


class Cells(NamedTuple):
    """The filled rows under a header."""

    columns: list[pl.Series]
    filled: Mask | None = None  # which of the file's rows they are, unless they are all
    lengths: Ints | None = None  # how many cells each has, unless all have as many as the header
    has_line_breaks: bool = False  # whether a quoted cell may run over several lines

    @staticmethod
    def of_rows(rows: list[list[str]], width: int) -> "Cells":
        """The first `width` cells of rows of any lengths."""
        columns = [
            pl.Series([row[at] if at < len(row) else "" for row in rows], dtype=pl.String)
            for at in range(width)
        ]
        lengths = np.fromiter(map(len, rows), dtype=np.int64, count=len(rows))
        return Cells(columns, lengths=lengths)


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


def _regular_quotes(raw: bytes | mmap, gap: int) -> int | None:
    """How many quotes there are, if each opens or closes a cell."""
    count = 0
    for before, after in _neighbours(raw, b'"'):
        # Two quotes in a quoted cell count as one that closes and one that opens.
        opening, closing = before[count % 2 :: 2], after[1 - count % 2 :: 2]
        if not (
            np.isin(opening, (gap, 10, 34)).all() and np.isin(closing, (gap, 10, 13, 34)).all()
        ):
            return None
        count += len(before)
    return None if count % 2 else count


def _pieces(raw: bytes | mmap) -> Iterator[Array]:
    for start in range(0, len(raw), _PIECE):
        yield np.frombuffer(raw[start : start + _PIECE], dtype=np.uint8)


def _count(raw: bytes | mmap, byte: int) -> int:
    return sum(int(np.count_nonzero(piece == byte)) for piece in _pieces(raw))


def _bits(mask: Mask) -> Array:
    """A mask as 64-bit words, the first place in the lowest bit."""
    packed = np.packbits(mask, bitorder="little")
    return np.append(packed, np.zeros(-len(packed) % 8, dtype=np.uint8)).view("<u8")


def _count_unquoted(raw: bytes | mmap, byte: int) -> int:
    """How often a byte stands outside quotes, which is after an even number of them."""
    count = 0
    starts_quoted = False
    for piece in _pieces(raw):
        quoted = _bits(piece == _QUOTE)
        for shift in (1, 2, 4, 8, 16, 32):  # each bit becomes the parity of those up to it
            quoted ^= quoted << np.uint64(shift)
        is_odd = (quoted >> np.uint64(63)).astype(bool)
        ends_quoted = np.logical_xor.accumulate(is_odd) ^ starts_quoted
        unquoted = np.where(ends_quoted ^ is_odd, quoted, ~quoted)
        count += int(np.bitwise_count(_bits(piece == byte) & unquoted).sum())
        starts_quoted = bool(ends_quoted[-1])
    return count


def _row_lengths(raw: bytes | mmap, gap: int) -> Ints:
    """How many cells each row has, which Polars does not tell: it fills short rows up."""
    ends: list[Ints] = []  # how many cells there are up to each row's end
    cells = 0
    quotes = 0
    for piece in _pieces(raw):
        marks = piece[np.flatnonzero((piece == gap) | (piece == _LINE_FEED) | (piece == _QUOTE))]
        is_quote = marks == _QUOTE
        is_quoted = np.logical_xor.accumulate(is_quote) ^ bool(quotes % 2)
        marks = marks[~(is_quoted | is_quote)]
        ends.append(cells + 1 + np.flatnonzero(marks == _LINE_FEED))
        cells += len(marks)
        quotes += int(np.count_nonzero(is_quote))
    if raw[-1] != _LINE_FEED:
        ends.append(np.array([cells + 1]))
    return np.diff(np.concatenate(ends), prepend=0)


def regular_columns(
    raw: bytes | mmap, separator: str, width: int, path: Path | None = None
) -> Cells | None:
    """Reads the rows, unless the quotes are irregular or a row is too long.

    `raw` starts with the header. If it is a whole file's, `path` names that.
    """
    gap = ord(separator)
    quotes = _regular_quotes(raw, gap)
    if quotes is None:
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
    lengths = None
    count = _count_unquoted if quotes else _count
    has_short_rows = frame.to_series(-1).has_nulls() and count(raw, gap) < frame.height * (
        width - 1
    )
    if has_short_rows or raw[-1] == gap:  # Polars lets the very last row be an empty cell too long
        lengths = _row_lengths(raw, gap)[1:]
        if len(lengths) != frame.height - 1:
            return None
    row_ends = frame.height - (raw[-1] != _LINE_FEED)
    has_line_breaks = quotes > 0 and _count(raw, _LINE_FEED) > row_ends
    frame = frame.slice(1)
    filled = _filled_rows(frame)
    if filled is not None:
        frame = frame.filter(filled)
        lengths = None if lengths is None else lengths[filled]
    return Cells(frame.get_columns(), filled, lengths, has_line_breaks)


def _filled_rows(frame: pl.DataFrame) -> Mask | None:
    # Only a row whose first cell is empty can be so throughout.
    first = frame.to_series()
    is_plain = not first.has_nulls() and str(first.min()) >= "!"
    if is_plain and (str(first.max()) < "\x7f" or (first.str.strip_chars_start() != "").all()):
        return None
    filled = frame.select(pl.any_horizontal(pl.all().fill_null("").str.strip_chars() != ""))
    return filled.to_series().to_numpy()
