"""Writing a large text as a stream of numbered pieces.

Names and numbers are spelled once each. A chunk of the file is then an array of piece numbers,
which Polars gathers and joins.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import BinaryIO, TypeVar

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.writers.names import Names

T = TypeVar("T")
CHUNK = 50_000  # lines; small enough for a chunk's arrays to stay in the processor's cache


class Pieces:
    def __init__(self) -> None:
        self._parts: list[pl.Series] = []
        self._count = 0

    def add(self, texts: pl.Series | Sequence[str]) -> np.uint32:
        """The number of the first of these pieces."""
        first = np.uint32(self._count)
        self._parts.append(pl.Series(texts, dtype=pl.String))
        self._count += len(texts)
        return first

    def add_names(
        self, names: Names, before: str = "", after: str = ""
    ) -> tuple[np.uint32, np.uint32]:
        heads = before + names.head_texts if before else names.head_texts
        return self.add(heads), self.add(names.tail_texts + after)

    def rendering(self, numbers: Callable[[slice], Ints]) -> Callable[[slice], bytes]:
        """From the piece numbers of a chunk to its text."""
        texts = pl.concat(self._parts, rechunk=True)

        def render(part: slice) -> bytes:
            text: bytes = texts.gather(numbers(part).ravel()).str.join("").cast(pl.Binary).item()
            return text

        return render


class Numbers:
    """The distinct numbers of an array, as text: the shortest that reads back the same."""

    def __init__(self, values: Array) -> None:
        values = values.ravel()
        # Neighbours are mostly equal, and comparing them is cheaper than hashing.
        changes = np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])
        self.values = np.sort(pl.Series(changes, dtype=pl.Float64).unique().to_numpy())

    @property
    def texts(self) -> pl.Series:
        return spelled(self.values)

    def codes(self, values: Array) -> Ints:
        if len(self.values) > 8:
            return np.searchsorted(self.values, values).astype(np.uint32)
        codes = np.zeros(len(values), dtype=np.uint8)
        for value in self.values[1:]:
            codes += values >= value
        return codes


def spelled(values: Array) -> pl.Series:
    return pl.Series(values + 0.0, dtype=pl.Float64).cast(pl.String).str.strip_suffix(".0")


def lines(*places: Ints | np.uint32) -> Ints:
    """Piece numbers for lines that each have one piece from every place."""
    numbers = np.empty((np.broadcast(*places).size, len(places)), dtype=np.uint32)
    for at, place in enumerate(places):
        numbers[:, at] = place
    return numbers


class Stream:
    """Renders chunks on a few threads, and writes them in order."""

    def __init__(self, file: BinaryIO, pool: ThreadPoolExecutor) -> None:
        self._file, self._pool = file, pool
        self._pending: deque[Future[bytes] | bytes] = deque()

    def text(self, text: str) -> None:
        self._pending.append(text.encode())

    def meanwhile(self, work: Callable[[], T]) -> Future[T]:
        return self._pool.submit(work)

    def chunk(self, render: Callable[[slice], bytes], part: slice) -> None:
        self._pending.append(self._pool.submit(render, part))
        self.flush(keep=4)

    def chunks(self, end: int, render: Callable[[slice], bytes], first: int = 0) -> None:
        for start in range(first, end, CHUNK):
            self.chunk(render, slice(start, min(start + CHUNK, end)))

    def names(self, before: str, names: Names, at: Ints) -> None:
        """Some of the names, one to a line."""
        if len(at):
            pieces = Pieces()
            head, tail = pieces.add_names(names, before, "\n")

            def chunk(part: slice) -> Ints:
                return lines(head + names.heads[at[part]], tail + names.tails[at[part]])

            self.chunks(len(at), pieces.rendering(chunk))

    def flush(self, keep: int = 0) -> None:
        while len(self._pending) > keep:
            ready = self._pending.popleft()
            self._file.write(ready if isinstance(ready, bytes) else ready.result())


@contextmanager
def streaming(file: BinaryIO) -> Iterator[Stream]:
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        stream = Stream(file, pool)
        yield stream
        stream.flush()
