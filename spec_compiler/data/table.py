"""A table as any source gives it: named columns, and a way back to each cell."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.diagnostics import Diagnostic, Label, Span, SpecError, error
from spec_compiler.ir.model import Options
from spec_compiler.ir.tables import Area, folded

HEADER = -1
MANY_ROWS = 50_000  # from which work is shared among the cores
T = TypeVar("T")


class Wanted(NamedTuple):
    """The folded names of the columns that a spec reads: all, the keys, and the params' values.

    With a `wide` reading, any column that is no key may hold values.
    """

    names: set[str]
    keys: set[str]
    values: set[str]
    wide: bool = False


@dataclass(frozen=True)
class Request:
    """What a reader is told: who asks, for which columns, and how the table is laid out.

    `note` takes the warnings and notes that come up later, when a column is converted.
    """

    name: str
    span: Span
    wanted: Wanted
    options: Options
    cells: Area | None = None
    header_rows: int = 1
    note: Callable[[Diagnostic], None] = field(default=lambda _: None, compare=False)

    @property
    def has_layout(self) -> bool:
        return self.cells is not None or self.header_rows > 1


class Column(NamedTuple):
    """Where the cells are texts, `typed` has those that the source holds as numbers, and `seconds`
    those that it holds as durations. Both have NaN for the rest. Reading it raises its `fault`.
    """

    cells: pl.Series
    typed: Floats | None = None
    seconds: Floats | None = None
    fault: SpecError | None = None

    def take(self, rows: Ints | Mask) -> "Column":
        cells = self.cells.filter(rows) if rows.dtype == bool else self.cells.gather(rows)
        typed, seconds = (None if a is None else a[rows] for a in (self.typed, self.seconds))
        return Column(cells, typed, seconds, self.fault)


class Columns:
    """Each is made when it is first asked for, so one that is not read costs nothing."""

    def __init__(self, width: int, make: Callable[[int], Column]) -> None:
        self._width, self._make = width, make
        self._made: dict[int, Column] = {}

    def __getitem__(self, at: int) -> Column:
        if at not in self._made:
            self._made[at] = self._make(at)
        return self._made[at]

    def __iter__(self) -> Iterator[Column]:
        return map(self.__getitem__, range(self._width))


class PassedOver(NamedTuple):
    """How many lines of a file or sheet are neither the table's header nor one of its rows."""

    titles: int = 0  # filled lines above the header, and the page headings of a printed list
    blank: int = 0  # empty lines above the last row, and the rulers of a printed list
    outside: int = 0  # filled rows above or below the table's `cells`


def _no_rows() -> Ints:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Table:
    """`locate(row, column)` is slow, and only for messages. The row `HEADER` is the header's."""

    request: Request
    headers: list[str]
    columns: Columns
    height: int
    locate: Callable[[int, int], Span]
    separator: str = ""  # between the cells, if the source is delimited text
    counts_from_1904: bool = False  # whether a workbook's serial dates do, and not from 1900
    notes: tuple[Diagnostic, ...] = ()
    origin: str = ""  # the file, and the sheet or table in it
    short_headers: tuple[str, ...] = ()  # the last row of a header that has several
    after_gaps: Ints = field(default_factory=_no_rows)  # the rows that follow an empty one
    passed_over: PassedOver = field(default_factory=PassedOver)
    # For a column, the currency that each cell's number format names, in the rows of the whole.
    format_currencies: Callable[[int], list[str]] | None = None
    loose: frozenset[int] = frozenset()
    ignored: frozenset[int] = frozenset()
    # If this is a part of a table: that table, and this one's rows in it.
    part_of: "tuple[Table, Callable[[], Ints]] | None" = None
    # What is worked out once for all its readers. A set and its params mostly share a table.
    cache: dict[object, Any] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def whole(self) -> "Table":
        return self if self.part_of is None else self.part_of[0]

    @property
    def rows(self) -> Ints:
        """The number of each row in the whole."""
        return (
            np.arange(self.height) if self.part_of is None else self.cached("rows", self.part_of[1])
        )

    def column(self, at: int) -> Column:
        """A column that is to be read."""
        if (fault := self.columns[at].fault) is not None:
            raise fault
        return self.columns[at]

    def byte_lengths(self, at: int) -> tuple[int, int]:
        """The lengths of a text column's shortest and longest cells, in bytes."""

        def measure() -> tuple[int, int]:
            lengths = self.columns[at].cells.str.len_bytes()
            return cast(int, lengths.min() or 0), cast(int, lengths.max() or 0)

        return self.cached(("lengths", at), measure)

    def cached(self, key: object, make: Callable[[], T]) -> T:
        if key not in self.cache:
            self.cache[key] = make()
        found: T = self.cache[key]
        return found

    def prepare(self, tasks: Iterable[Callable[[], object]]) -> None:
        """Runs tasks that fill a cache side by side. A fault shows when its result is asked for."""
        if self.height >= MANY_ROWS:
            from concurrent.futures import ThreadPoolExecutor

            with ThreadPoolExecutor(pl.thread_pool_size()) as threads:
                for task in tasks:
                    threads.submit(task)

    def changed(self, change: Callable[[int, Column], Column], **fields: Any) -> "Table":
        columns = Columns(len(self.headers), lambda at: change(at, self.columns[at]))
        return replace(self, columns=columns, **fields)

    def only(self, kept: Mask) -> "Table":
        if kept.all():
            return self
        return self.changed(
            lambda _, column: column.take(kept),
            height=int(np.count_nonzero(kept)),
            locate=lambda row, at: self.locate(_nth(kept, row), at),
            part_of=(self.whole, lambda: self.rows[kept] if self.part_of else np.flatnonzero(kept)),
        )

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of these names that the table has."""
        for name in names:
            for headers in (self.headers, self.short_headers):
                found = [at for at, header in enumerate(headers) if folded(header) == folded(name)]
                if found[1:]:
                    raise error(
                        "duplicate",
                        self.locate(HEADER, found[1]),
                        f"the table `{self.name}` has two columns named `{name}`",
                        "rename one; letter case, spaces, hyphens and underscores do not count",
                        Label(self.locate(HEADER, found[0]), "first here"),
                    )
                if found:
                    return found[0]
        return None

    def named(self, names: set[str]) -> list[int]:
        """All the columns that have one of these folded names."""
        short = self.short_headers or self.headers
        pairs = enumerate(zip(self.headers, short, strict=True))
        return [at for at, pair in pairs if names.intersection(map(folded, pair))]


def _nth(kept: Mask, row: int) -> int:
    return row if row == HEADER else int(np.flatnonzero(kept)[row])
