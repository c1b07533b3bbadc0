"""Reading a table's cells as moments in time."""

from collections.abc import Callable

import polars as pl

from spec_compiler.data import moments
from spec_compiler.data.arrays import Ints, first_and_count
from spec_compiler.data.cells import distinct, tidy
from spec_compiler.data.moments import Moment
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Span, SpecError

# Reads distinct keys. If told that they are meant as dates, it also reads 20260304 and 46085.
Dating = Callable[[list[str], bool], list[Moment | None]]
_ISO_DAY = r"^(\d{4}-\d\d-\d\d[ T]?)?$"
_TIME_OF_DAY = r"(?i)([\d.])[ T]\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$"


def distinct_days(cells: pl.Series, with_clock: bool = False) -> tuple[pl.Series, Ints]:
    """The tidied cells, mostly once each, and each cell's place among them.

    Times of day are cut off, or every line of an order book might be a key of its own.
    """
    text = cells.cast(pl.String)
    if not with_clock and text.head(1000).str.contains(":", literal=True).any():
        days, places = distinct(text.str.head(11))
        if days.str.contains(_ISO_DAY).all():
            return days.str.head(10), places
        text = text.str.replace(_TIME_OF_DAY, "${1}")
    keys, places = distinct(text)
    return tidy(keys), places


def of_column(table: Table, at: int) -> Dating:
    def locate(key: str) -> Span:
        return table.locate(_first(table.columns[at].cells, key), at)

    def read(keys: list[str], as_dates: bool) -> list[Moment | None]:
        order = table.request.options.date_order
        try:
            return moments.moments(keys, order, Span.start_of, as_dates)
        except SpecError:  # the rows that were left out may tell whether the day comes first
            others = distinct_days(table.whole.columns[at].cells)[0].to_list()
            return moments.moments([*keys, *others], order, locate, as_dates)[: len(keys)]

    return read


def of_headers(table: Table) -> Dating:
    def locate(key: str) -> Span:
        return table.locate(HEADER, _first(pl.Series(table.headers), key))

    order = table.request.options.date_order
    return lambda keys, as_dates: moments.moments(keys, order, locate, as_dates)


def _first(cells: pl.Series, key: str) -> int:
    return first_and_count(tidy(cells).str.starts_with(key).to_numpy())[0]
