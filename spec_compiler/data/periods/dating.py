"""Reading a table's cells as moments in time."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells.cells import cell_warning, distinct, tidy
from spec_compiler.data.periods import moments, readings
from spec_compiler.data.periods.moments import Moment
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Diagnostic, Span, SpecError
from spec_compiler.diagnostics.diagnostic import Severity
from spec_compiler.diagnostics.phrases import and_alike

# Reads distinct keys. If told that they are meant as dates, it also reads 20260304 and 46085.
Dating = Callable[[list[str], bool], list[Moment | None]]
_ISO_START = re.compile(r"\d{4}-\d\d-\d\d")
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


@dataclass(frozen=True)
class KeyColumn:
    """A `Dating` that also knows where its keys stand: in a column, a header or a param.

    `all_keys` gives every spelling there, also those of the rows that are left out. A workbook's
    serial dates count from the `epoch`; with none, they are not read.
    """

    all_keys: Callable[[], list[str]]
    locate: Callable[[str], Span]
    date_order: str | None
    report: Callable[[Diagnostic], None]
    reader: Span
    heading: str = ""
    is_header: bool = False
    epoch: date | None = None

    @cached_property
    def spellings(self) -> list[str]:
        return self.all_keys()

    def __call__(self, keys: list[str], as_dates: bool) -> list[Moment | None]:
        """Reads the keys, by the conventions of the whole column where their own do not tell."""
        read = None
        if not any(map(moments.month_and_number, keys)):
            with suppress(SpecError):
                read = moments.moments(keys, self.date_order, Span.start_of, as_dates, self.epoch)
        if read is None:
            every = [*keys, *self.spellings]
            read = moments.moments(every, self.date_order, self.locate, as_dates, self.epoch)
        if _resist_swapping(keys):
            self.check_swapped()
        if as_dates and self.epoch == moments.EPOCH_1904:
            self._note_epoch(keys, read)
        return read[: len(keys)]

    def periods(self, keys: list[str], unit: str) -> list[Moment | None]:
        """Reads the keys as dates, and `202614` or `11/2026` as what the column or `unit` says."""
        read = dict(zip(keys, self(keys, True), strict=True))
        labels = [key for key, moment in read.items() if moment is None or moment.kind == "month"]
        if not any(any(readings.label_readings(label)) for label in labels):
            return [read[key] for key in keys]
        patterns = set(map(readings.pattern, labels))
        column = [key for key in self.spellings if readings.pattern(key) in patterns]
        shared = readings.kinds_allowed(readings.shared_readings(column), self.heading, unit)
        forms = [form for form in shared if not form.is_fiscal and form.kind != "period"]
        if len(forms) == 1 and "y" in forms[0].layout and not readings.says_fiscal(self.heading):
            for label, (year, number) in shared[forms[0]].items():
                read[label] = readings.moment_of(forms[0].kind, year or 0, number)
        return [read[key] for key in keys]

    def warn(
        self, code: str, key: str, message: str, hint: str, severity: Severity = "warning"
    ) -> None:
        """Warns of the first cell that has this key."""
        warning = cell_warning(code, self.locate(key), message, hint, self.reader)
        self.report(replace(warning, severity=severity))

    def check_swapped(self) -> None:
        """Warns if a spreadsheet seems to have read the dates with day and month swapped.

        It then makes dates of the cells whose day is 12 or less, and leaves the rest as text.
        """
        if not _resist_swapping(self.spellings):
            return
        made = [key for key in self.spellings if _ISO_START.match(key) or moments.is_serial(key)]
        read = moments.moments(made, "dmy", self.locate, True, self.epoch)
        days = {key: moment.place[:3] for key, moment in zip(made, read, strict=True) if moment}
        swappable = [key for key, (_, month, day) in days.items() if day != month]
        if not swappable or any(day > 12 for _, _, day in days.values()):
            return
        key = min(swappable)
        year, month, day = days[key]
        text = min(key for key in self.spellings if moments.day_and_month(key))
        setting = "month" if (moments.day_and_month(text) or (0, 0))[0] > 12 else "day"
        message = (
            f"`{key}` may be {year}-{day:02}-{month:02}{and_alike(len(swappable))}: "
            f"a spreadsheet set to {setting} first seems to have swapped day and month, "
            f"and left `{text}` as text"
        )
        hint = "export the file again with its dates year first, or import that column as text"
        self.warn("damaged-cell", key, message, hint)

    def _note_epoch(self, keys: list[str], read: list[Moment | None]) -> None:
        pairs = zip(keys, read, strict=False)
        serials = {key: moment for key, moment in pairs if moment and moments.is_serial(key)}
        if serials:
            key = min(serials)
            message = f"`{key}` is read as {serials[key].stamp}: its workbook counts days from 1904"
            hint = "give the cells a date format, and check the dates that the workbook then shows"
            self.warn("doubtful-cell", key, message, hint, "note")


def _resist_swapping(keys: list[str]) -> bool:
    """Whether there are dates such as 16/03/2026, and none of them could be read the other way."""
    pairs = [pair for key in keys if (pair := moments.day_and_month(key))]
    return bool(pairs) and all(max(pair) > 12 for pair in pairs)


def of_column(table: Table, at: int) -> KeyColumn:
    def all_keys() -> list[str]:
        keys = distinct_days(table.whole.columns[at].cells)[0]
        return keys.unique().sort().to_list()

    def locate(key: str) -> Span:
        holder = table if _starts_with(table.columns[at].cells, key).any() else table.whole
        return holder.locate(_first(holder.columns[at].cells, key), at)

    return table.cached(
        ("dating", at),
        lambda: replace(_of_table(table, all_keys, locate), heading=table.headers[at]),
    )


def of_headers(table: Table) -> KeyColumn:
    headers = pl.Series([*table.headers, *table.short_headers], dtype=pl.String)

    def locate(key: str) -> Span:
        return table.locate(HEADER, _first(headers, key) % len(table.headers))

    keys = tidy(headers.head(len(table.headers)))
    return replace(_of_table(table, keys.to_list, locate), is_header=True)


def _of_table(
    table: Table, all_keys: Callable[[], list[str]], locate: Callable[[str], Span]
) -> KeyColumn:
    request = table.request
    epoch = moments.EPOCH_1904 if table.counts_from_1904 else moments.EPOCH
    order = request.options.date_order
    return KeyColumn(all_keys, locate, order, request.note, request.span, epoch=epoch)


def _starts_with(cells: pl.Series, key: str) -> Mask:
    return tidy(cells).str.starts_with(key).to_numpy()


def _first(cells: pl.Series, key: str) -> int:
    """The first cell that is this key, or else that has it with a time of day."""
    exact = (tidy(cells) == key).to_numpy()
    return int((exact if exact.any() else _starts_with(cells, key)).argmax())
