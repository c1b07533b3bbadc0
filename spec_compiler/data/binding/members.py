"""The members of a root set. Everywhere else a member is its code: its position here."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.data.cells.cells import distinct, tidy
from spec_compiler.data.periods import label_matching, readings
from spec_compiler.data.periods.calendar import AFTER, BEFORE, Dates
from spec_compiler.data.periods.dating import Dating, KeyColumn, distinct_days
from spec_compiler.data.periods.moments import Moment, moments
from spec_compiler.data.table import Column
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, did_you_mean, listing
from spec_compiler.ir.printer import plain_member

# A key that is no member has a negative code: this, or one of those in calendar.py.
UNKNOWN = -1


class Members:
    def __init__(
        self,
        name: str,
        keys: pl.Series,
        time: bool = False,
        date_order: str | None = None,
        dates: Dates | None = None,
    ) -> None:
        """`dates` are given for a calendar that the spec makes, and else found from the keys."""
        self.name, self.keys, self.time = name, keys, time
        self._date_order, self._dates = date_order, dates

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def codes(self) -> dict[str, int]:
        return dict(zip(self.keys.to_list(), range(len(self)), strict=True))

    @cached_property
    def numbers(self) -> Array:
        """The number that each is written as, or NaN."""
        written = self.keys.str.extract(r"^([+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)$")
        return written.cast(pl.Float64).to_numpy()

    @cached_property
    def plain(self) -> Array:
        """As results hold them: whole numbers as ints, and the rest as text."""
        return np.array([plain_member(key) for key in self.keys], dtype=object)

    @cached_property
    def dates(self) -> Dates | None:
        return (self._dates or Dates.of(self._moments)) if len(self) else None

    @cached_property
    def _moments(self) -> list[Moment | None]:
        if self.time and self.keys.cast(pl.Int64, strict=False).has_nulls():
            with suppress(SpecError):  # a period that the spec spells 03/04/2026 has no sure date
                return moments(self.keys.to_list(), self._date_order, Span.start_of)
        return []

    @cached_property
    def _enum(self) -> pl.Enum:
        return pl.Enum(self.keys)

    def exactly(self, cells: pl.Series) -> Ints:
        codes = cells.cast(pl.String).cast(self._enum, strict=False).to_physical()
        return codes.cast(pl.Int64).fill_null(UNKNOWN).to_numpy(writable=True)

    def encode(self, column: Column, dating: Dating, loose: bool = False) -> Ints:
        """The code of each cell. Only cells that miss as they stand are looked at more closely."""
        if self.time and (self.exactly(column.cells.head(100)) < 0).any():
            return self._by_spelling(column, dating, loose)
        codes = self.exactly(column.cells)
        if (missed := codes == UNKNOWN).any():
            codes[missed] = self._by_spelling(column.take(missed), dating, loose)
        return codes

    def _by_spelling(self, column: Column, dating: Dating, loose: bool) -> Ints:
        if self.dates is not None:
            keys, places = distinct_days(column.cells, self.dates.has_clock)
        else:
            spelled, places = distinct(column.cells)
            keys = tidy(spelled)
        codes = self.exactly(keys)
        if self.time and (missed := np.flatnonzero(codes == UNKNOWN)).size:
            self._in_time(keys, codes, missed, dating)
        if loose:
            return np.where(codes < 0, self.loosely(keys, codes), codes)[places]
        if column.typed is None and not column.cells.dtype.is_numeric():
            return codes[places]
        # A spreadsheet makes a number of the code 00471.
        padded = np.where(codes == UNKNOWN, self.loosely(keys, codes), codes)
        is_number = np.True_ if column.typed is None else ~np.isnan(column.typed)
        return np.where(is_number, padded[places], codes[places])

    def loosely(self, keys: pl.Series, otherwise: Ints | int = UNKNOWN) -> Ints:
        """The one member that differs from each key only in case or leading zeros."""
        own = loosened(self.keys)
        alone = own.is_unique()
        places = Members(self.name, own.filter(alone)).exactly(loosened(keys))
        codes = np.append(np.flatnonzero(alone.to_numpy()), UNKNOWN)
        return np.where(places < 0, otherwise, codes[places])

    def _in_time(self, keys: pl.Series, codes: Ints, missed: Ints, dating: Dating) -> None:
        """Fills in the codes of the keys that were `missed`: as moments, and then as labels."""
        spelled = keys.gather(missed)
        dates = self.dates
        if self.dates is None and not any(self._moments):
            codes[missed] = self._outside_numbers(spelled)
            is_label = np.ones(len(missed), dtype=bool)
        else:
            read = dating(spelled.to_list(), self.dates is not None)
            codes[missed] = [UNKNOWN if moment is None else self._code(moment) for moment in read]
            # What reads as a month may yet be a week, a quarter or a day.
            is_label = np.array([moment is None or "month" in moment.kind for moment in read])
            if isinstance(dating, KeyColumn) and self._may_be_no_months:
                is_label = np.array([moment is None or moment.kind != "day" for moment in read])
                codes[missed[is_label]] = UNKNOWN
                self._note_months(spelled, codes[missed], dating)
                dates = None
        if not isinstance(dating, KeyColumn) or not is_label.any() or not len(self):
            return
        if dates is None:
            is_label &= codes[missed] < 0
        places = missed[is_label]
        labels = keys.gather(places).to_list()
        taken = set(np.delete(codes, places).tolist())
        horizon = label_matching.Horizon(self.name, self.keys.to_list(), dates)
        matches = label_matching.matched(labels, dating, horizon, taken)
        for place, label in zip(places, labels, strict=True):
            codes[place] = matches.get(label, codes[place])

    @cached_property
    def _may_be_no_months(self) -> bool:
        """Whether members such as `2026-01` are called weeks or quarters."""
        is_read = self._dates is None and self.dates is not None
        return is_read and readings.only_look_like_months(self.keys.to_list(), self.name)

    def _note_months(self, days: pl.Series, codes: Ints, column: KeyColumn) -> None:
        """Says that a date was put in such a member as in a month."""
        for at in np.flatnonzero(codes >= 0)[:1].tolist():
            member = self.keys[int(codes[at])]
            message = (
                f"`{days[at]}` is put in `{member}` of `{self.name}`, which is read as a month"
            )
            hint = "if it is a week or a quarter, write the periods as in 2026-W05 or 2026-Q2"
            column.warn("doubtful-cell", days[at], message, hint, "note")

    def _outside_numbers(self, keys: pl.Series) -> Ints:
        own, numbers = (cells.cast(pl.Int64, strict=False) for cells in (self.keys, keys))
        if own.has_nulls() or not len(own):
            return np.full(len(keys), UNKNOWN)
        given, known = numbers.to_numpy(), own.to_numpy()
        return np.select([given < known.min(), given > known.max()], [BEFORE, AFTER], UNKNOWN)

    def _code(self, moment: Moment) -> int:
        if self.dates is None or self.dates.ends is None:
            for spelling in moment.spellings:
                if spelling in self._spellings:
                    return self._spellings[spelling]
        if self.dates is None or moment.days is None:
            return UNKNOWN
        return self.dates.holding(*moment.days)

    @cached_property
    def _spellings(self) -> dict[object, int]:
        found = ((code, moment) for code, moment in enumerate(self._moments) if moment is not None)
        return {spelling: code for code, moment in found for spelling in moment.spellings}


def loosened(keys: pl.Series) -> pl.Series:
    """Without letter case, and without the zeros in front of a number."""
    return keys.str.to_lowercase().str.replace_all(r"(^|[^0-9.,])0+([0-9])", "${1}${2}")


def unknown_member(key: str, members: Members, span: Span, count: int = 1) -> SpecError:
    """For a member that the spec names."""
    known = members.keys.head(5000).to_list()
    hint = f"add it to `{members.name}`, which has {listing(known, most=5)}"
    message = f"`{key}` is not a member of `{members.name}`{and_alike(count)}"
    # One number or date is much like another, so the nearest spelling would be no help.
    alike = () if key[:1].isdigit() else known
    return error("unknown-member", span, message, did_you_mean(key, alike, hint))
